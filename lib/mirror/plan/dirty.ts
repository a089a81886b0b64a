// What a pass has to do: the judgement of each output that it has touched, and of those that have read one of them.

import { inTurns } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { mayStat } from '../../disk/stat.js';
import type { Conflict } from '../../errors.js';
import type { Verdict } from '../../transfer/check.js';
import { judge } from '../judge/judge.js';
import type { Reason } from '../judge/judge.js';
import type { Known, State } from '../known/outputs.js';
import { sourcesOf } from '../known/wanted.js';
import type { Want } from '../known/wanted.js';
import type { Entry, Inputs } from '../record/entry.js';
import type { Planned } from './conflicts.js';
import { isWhole } from './gather.js';

export interface Difference {
  /** What is to be made. */
  changed: { want: Want; reason: Reason }[];
  current: Want[];
  /** These need nothing now, but have read an output that is being made, and are judged again once it is. */
  unsure: Set<Want>;
  /** The keys of those that stay as they are though they are not up to date, and of those that are no longer wanted. */
  waiting: string[];
  gone: string[];
  renewed: Entry[];
  conflicts: Conflict[];
}

/** An output that is to be made. With no `reason`, it is unsure. The step has the hash that a copy is expected to have. */
export interface Task extends Planned {
  reason: Reason | undefined;
  inputs: Inputs;
  /** Its state before, apart from any try that this one takes the place of. */
  before: State | undefined;
  hash?: string;
  verdict?: Verdict;
}

/** `running` has the keys of the outputs that are being made already. */
export function* differenceOf(
  touched: Iterable<string>,
  running: Iterable<string>,
  known: Known,
): Pausable<Difference> {
  const { wanted, outputs, records } = known;
  const difference: Difference = {
    changed: [],
    current: [],
    unsure: new Set(),
    waiting: [],
    gone: [],
    renewed: [],
    conflicts: [],
  };
  yield* inTurns(touched, (key) => {
    const want = wanted.byKey.get(key);
    if (!want) return difference.gone.push(key);
    if (want.conflicts) {
      for (const conflict of want.conflicts) difference.conflicts.push(conflict);
      return difference.waiting.push(key);
    }
    const state = outputs.stateOf(key);
    const { reason, renewed } = judge(want, state, outputs, records);
    if (reason && !isSettling(want, known) && isWhole(want, known)) return difference.changed.push({ want, reason });
    if (reason || (state && state.kind !== 'current')) return difference.waiting.push(key);
    if (renewed) difference.renewed.push(...renewed);
    return difference.current.push(want);
  });
  if (outputs.hasReaders) addUnsure(difference, running, known);
  return difference;
}

/** What has read an output that is to be made is unsure, and so is what has read that. */
function addUnsure({ changed, gone, unsure }: Difference, running: Iterable<string>, { wanted, outputs }: Known): void {
  const pending = new Set([...changed.map(({ want }) => want.key), ...gone, ...running]);
  // A set visits what is added on the way.
  for (const key of pending) {
    for (const reader of outputs.readersOfOutput(key)) {
      const want = wanted.byKey.get(reader);
      if (!want || want.conflicts || pending.has(reader)) continue;
      pending.add(reader);
      unsure.add(want);
    }
  }
}

/** Under `settle`: whether its source, or a file that it has read, is still changing. */
function isSettling(want: Want, { call: { events, options }, outputs }: Known): boolean {
  const { key, rule } = want;
  if (!options.settle || !events) return false;
  if (sourcesOf(want).some((step) => events.holdsBack(step.origin, rule.statOf(step)))) return true;
  const inputs = outputs.stateOf(key)?.inputs ?? outputs.latestOf(key)?.inputs;
  return !!inputs?.files?.some(([path]) => {
    const stat = mayStat(path, true);
    return stat && events.holdsBack(path, stat);
  });
}
