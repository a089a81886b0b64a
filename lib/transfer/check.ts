// For a caller that decides by itself what to write: which files there are, and which of them could be copied.

import { eachWithPauses, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { foldersAbove, inFull } from '../disk/paths.js';
import type { Stat } from '../disk/stat.js';
import type { Conflict } from '../errors.js';
import type { Alternative, PathMatch } from '../pattern/index.js';
import type { PathFilter } from '../search/filter.js';
import type { Run } from '../search/selector.js';
import { checkCollisions, whyForbidden } from './conflicts.js';
import { findDoubts } from './doubts.js';
import type { DoubtOptions } from './doubts.js';
import { warnOfSelection } from './notices.js';
import { Places } from './places.js';
import { settle } from './plan.js';
import { GONE, select } from './select.js';
import type { Batch, FoundBatch } from './select.js';
import type { Sources } from './sources.js';
import { locate } from './task.js';
import type { Step, Task } from './task.js';

export interface Selection {
  /** Every file and link, with whole folders opened. */
  steps: Step[];
  /** The sources that cannot go, or are in doubt. One that has gone since the search is as good as never found. */
  conflicts: Conflict[];
  filter: PathFilter;
  /** What each alternative has matched itself, before any folder was opened. A link counts as a file. */
  readonly sent: Map<Alternative, Set<'file' | 'folder'>>;
  /** Gives the notices about what was not found. */
  warn(): void;
}

export interface Verdict {
  /** What stands at the destination. */
  there: Stat | undefined;
  /** The destination is the source. Only as a hard link can it be replaced and the source stay. */
  same?: 'itself' | 'hard link';
  conflict?: string;
}

export async function selectFiles(sources: Sources, run: Run, doubting: DoubtOptions): Promise<Selection> {
  const { signal } = sources.options;
  const batch = await select('copy', sources, run);
  const doubts = await runInSlices(findDoubts(batch, doubting), signal);
  const all = await runInSlices(filesOf(batch), signal);
  const doubted = new Set(doubts.map(({ from }) => inFull(sources.cwd, from)));
  const isDoubted = ({ origin }: Step): boolean => [origin, ...foldersAbove(origin)].some((path) => doubted.has(path));
  return {
    steps: doubted.size > 0 ? all.filter((step) => !isDoubted(step)) : all,
    conflicts: [...batch.conflicts.filter(({ reason }) => reason !== GONE), ...doubts],
    filter: batch.filter,
    get sent() {
      return kindsOf(batch.steps);
    },
    warn: () => warnOfSelection(batch),
  };
}

/**
 * What a copy that overwrites would make of each of these files and links. What is `vacated` counts as not there. It
 * gets absolute paths with their links unresolved.
 */
export function* checkSteps(
  steps: readonly Step[],
  sources: Sources,
  vacated?: (path: string) => boolean,
): Pausable<Verdict[]> {
  const batch: Batch = {
    operation: 'copy',
    steps,
    options: { ...sources.options, ifExists: 'overwrite', overlay: false },
    cwd: sources.cwd,
    places: new Places(vacated),
    conflicts: [],
    sources,
  };
  const located: (Task | string)[] = [];
  yield* eachWithPauses(steps, (step) => located.push(whyForbidden(step.pair.to) ?? locate(step, batch.places)));
  const tasks = located.filter((task) => typeof task !== 'string');
  yield* settle(yield* checkCollisions(tasks, batch), batch);
  return located.map((task) => (typeof task === 'string' ? { there: undefined, conflict: task } : verdictOf(task)));
}

function* filesOf({ steps, contents }: FoundBatch): Pausable<Step[]> {
  if (!steps.some(({ stat }) => stat.kind === 'folder')) return steps;
  const files: Step[] = [];
  const stack = steps.toReversed();
  for (let step = stack.pop(); step; step = stack.pop()) {
    if (step.stat.kind !== 'folder') files.push(step);
    else for (const inner of (yield* contents.of(step)).reverse()) stack.push(inner);
    yield;
  }
  return files;
}

function kindsOf(steps: readonly Step[]): Selection['sent'] {
  const kinds: Selection['sent'] = new Map();
  for (const { match, stat } of steps) {
    const { alternative } = match as PathMatch;
    const own = kinds.get(alternative) ?? new Set();
    kinds.set(alternative, own.add(stat.kind === 'folder' ? 'folder' : 'file'));
  }
  return kinds;
}

function verdictOf({ stat, source, target, action, conflict }: Task): Verdict {
  const there = target.stat;
  if (action === 'refuse') return { there, conflict };
  if (action !== 'skip') return { there };
  const isHardLink = stat.kind === 'file' && source.comparable !== target.comparable && there?.shared;
  return { there, same: isHardLink ? 'hard link' : 'itself' };
}
