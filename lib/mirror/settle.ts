// Once all jobs of a pass have ended: looks again at what they were made from, and notes the contents of that.

import type { Pausable } from '../disk/pace.js';
import { groupBy } from '../groups.js';
import { contentsOf } from './judge/stamps.js';
import type { BuildState } from './known/outputs.js';
import type { WantedOutput } from './known/wanted.js';
import { errorOfCache } from './plan/follow.js';
import type { Entry } from './record/entry.js';
import type { Report } from './report.js';

/** Gives the keys of the outputs that a single run must judge again. A watch hears of those by its events. */
export function* settle(
  made: readonly WantedOutput[],
  hasTried: boolean,
  report: Report,
  build: BuildState,
): Pausable<string[]> {
  const { call, outputs, records } = build;
  outputs.stamps.forget();
  const leftBehind =
    hasTried && !call.events ? [...outputs.refresh(undefined), ...outputs.dependentsIn(undefined)] : [];
  const entries: Entry[] = [];
  for (const want of made) {
    const entry = outputs.isCurrent(want.key) ? outputs.latestOf(want.key) : undefined;
    if (!entry) continue;
    // Another job has waited for it, so it could not be held back until this was known.
    const cached = outputs.shared?.cachedInputOf(want.rule, entry.inputs);
    if (cached) report.fail(entry.pair, errorOfCache(cached, call));
    entry.inputs.contents = contentsOf(want, entry.inputs, outputs);
    if (entry.inputs.contents) entries.push(entry);
    yield;
  }
  for (const [record, own] of groupBy(entries, (entry) => records.holding(entry))) record?.add(own);
  if (outputs.shared) yield* outputs.shared.finish();
  return leftBehind.filter((key) => outputs.isCurrent(key));
}
