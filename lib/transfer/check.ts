// For a caller that decides by itself what to write: which files there are, and which of them could be copied.

import { eachWithPauses, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import type { Stat } from '../disk/stat.js';
import type { Conflict } from '../errors.js';
import type { Alternative, PathMatch } from '../pattern/index.js';
import type { PathFilter } from '../search/filter.js';
import type { Run } from '../search/selector.js';
import { checkCollisions, whyForbidden } from './conflicts.js';
import { Places } from './places.js';
import { settle } from './plan.js';
import { GONE, select } from './select.js';
import type { Batch, FoundBatch } from './select.js';
import type { Sources } from './sources.js';
import { locate } from './task.js';
import type { Step, Task } from './task.js';
import { Listings, warnOfBrokenLink, warnOfIgnoredInside, warnOfNames, warnOfSelection } from './warnings.js';

export interface Selection {
  /** Every file and link, with whole folders opened. */
  steps: Step[];
  /** The sources that cannot go. One that has gone since the search is as good as never found. */
  conflicts: Conflict[];
  filter: PathFilter;
  /** What each alternative has matched itself, before any folder was opened. A link counts as a file. */
  readonly sent: Map<Alternative, Set<'file' | 'folder'>>;
  /** Gives the warnings about what was found and left out, if they were asked for. */
  warn(): void;
}

export interface Verdict {
  /** What stands at the destination. */
  there: Stat | undefined;
  /** The destination is the source. Only as a hard link can it be replaced and the source stay. */
  same?: 'itself' | 'hard link';
  conflict?: string;
}

export async function selectFiles(sources: Sources, run: Run, warns: boolean): Promise<Selection> {
  const listings = warns ? new Listings() : undefined;
  const batch = await select('copy', sources, { ...run, onListing: listings?.note });
  const steps = await runInSlices(filesOf(batch), sources.options.signal);
  return {
    steps,
    conflicts: batch.conflicts.filter(({ reason }) => reason !== GONE),
    filter: batch.filter,
    get sent() {
      return kindsOf(batch.steps);
    },
    warn() {
      if (listings) warnOfSelection(batch, listings);
    },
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

/** The warnings about files and links that are about to be copied. */
export function* warnOfSteps(steps: readonly Step[], sources: Sources): Pausable<void> {
  if (!sources.options.onWarning) return;
  yield* warnOfNames(sources, steps);
  warnOfIgnoredInside(sources, steps);
  if (!steps.some(({ stat }) => stat.kind === 'link')) return;
  const places = new Places();
  const tasks: Task[] = [];
  yield* eachWithPauses(steps, (step) => tasks.push(locate(step, places)));
  yield* warnOfBrokenLink(sources, 'copy', tasks);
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
