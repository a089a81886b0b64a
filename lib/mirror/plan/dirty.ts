// What a pass has to do: the judgement of each output that it has touched, and of those that have read one of them.

import { eachWithPauses } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { mayStat } from '../../disk/stat.js';
import type { Conflict } from '../../errors.js';
import type { Verdict } from '../../transfer/check.js';
import { ALL_IN, pathOfInput } from '../inputs/marks.js';
import { judge } from '../judge/judge.js';
import type { Reason } from '../judge/why.js';
import type { BuildState, State } from '../known/outputs.js';
import { sourcesOf } from '../known/wanted.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Entry, Inputs } from '../record/entry.js';
import type { Planned } from './conflicts.js';
import { isWhole } from './gather.js';

export interface Dirty {
  /** What is to be made. */
  changed: { want: WantedOutput; reason: Reason }[];
  current: WantedOutput[];
  /** These need nothing now, but have read an output that is being made, and are judged again once it is. */
  maybeDirty: Set<WantedOutput>;
  /** The keys of those that stay as they are though they are not up to date, and of those that are no longer wanted. */
  waiting: string[];
  gone: string[];
  renewed: Entry[];
  conflicts: Conflict[];
}

/** An output that is to be made. With no `reason`, it may be dirty. The step has the hash that a copy is expected to have. */
export interface Task extends Planned {
  reason: Reason | undefined;
  inputs: Inputs;
  /** Its state before, apart from any try that this one takes the place of. */
  before: State | undefined;
  hash?: string;
  verdict?: Verdict;
}

/** `running` has the keys of the outputs that are being made already. */
export function* findDirty(touched: Iterable<string>, running: Iterable<string>, build: BuildState): Pausable<Dirty> {
  const { wanted, outputs, records } = build;
  const dirty: Dirty = {
    changed: [],
    current: [],
    maybeDirty: new Set(),
    waiting: [],
    gone: [],
    renewed: [],
    conflicts: [],
  };
  yield* eachWithPauses(touched, (key) => {
    const want = wanted.byKey.get(key);
    if (!want) return dirty.gone.push(key);
    if (want.conflicts) {
      for (const conflict of want.conflicts) dirty.conflicts.push(conflict);
      return dirty.waiting.push(key);
    }
    const state = outputs.stateOf(key);
    const { reason, renewed } = judge(want, state, outputs, records);
    if (reason && !isSettling(want, build) && isWhole(want, build)) return dirty.changed.push({ want, reason });
    if (reason || (state && state.kind !== 'current')) return dirty.waiting.push(key);
    if (renewed) dirty.renewed.push(...renewed);
    return dirty.current.push(want);
  });
  if (outputs.hasDependents) addMaybeDirty(dirty, running, build);
  return dirty;
}

/** What has read an output that is to be made may be dirty, and so may what has read that. */
function addMaybeDirty(
  { changed, gone, maybeDirty }: Dirty,
  running: Iterable<string>,
  { wanted, outputs }: BuildState,
): void {
  const pending = new Set([...changed.map(({ want }) => want.key), ...gone, ...running]);
  // A set visits what is added on the way.
  for (const key of pending) {
    for (const dependent of outputs.dependentsOfOutput(key)) {
      const want = wanted.byKey.get(dependent);
      if (!want || want.conflicts || pending.has(dependent)) continue;
      pending.add(dependent);
      maybeDirty.add(want);
    }
  }
}

/** Under `settle`: whether its source, or a file that it has read, is still changing. */
function isSettling(want: WantedOutput, { call: { events, options }, outputs }: BuildState): boolean {
  const { key, rule } = want;
  if (!options.settle || !events) return false;
  if (sourcesOf(want).some((step) => events.holdsBack(step.origin, rule.statOf(step)))) return true;
  const inputs = outputs.stateOf(key)?.inputs ?? outputs.latestOf(key)?.inputs;
  return !!inputs?.files?.some(([path]) => {
    if (path.endsWith(ALL_IN)) {
      const [latest] = outputs.stamps.treeAt(pathOfInput(path)).members;
      return latest && events.holdsBack(...latest);
    }
    const stat = mayStat(path, true);
    return stat && events.holdsBack(path, stat);
  });
}
