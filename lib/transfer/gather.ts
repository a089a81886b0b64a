// The steps from a search to a plan, with their warnings. Every transfer and every pass of a mirror takes them.

import type { Conflict } from '../pair.js';
import type { Run } from '../walk/searcher.js';
import { reviewItems } from './advice/items.js';
import { LeftBehind, reviewMatches, warnOfNothingToSend } from './advice/matches.js';
import type { Operation } from './options.js';
import { runInSlices } from './pace.js';
import type { Batch } from './plan/items.js';
import { Places } from './plan/places.js';
import { plan } from './plan/plan.js';
import type { Plan } from './plan/plan.js';
import { Contents } from './select/contents.js';
import { entriesOf } from './select/entries.js';
import type { Sources } from './select/sources.js';

/** Searches, and says which matches go where. */
export async function gather(operation: Operation, sources: Sources, run: Run): Promise<Batch> {
  const { options, cwd, fixed, mapping } = sources;
  const leftBehind = options.onWarning && run.reviewed ? new LeftBehind(sources) : undefined;
  const found = await sources.searcher.all({ ...run, reviewed: false, onListing: leftBehind?.onListing });
  const conflicts: Conflict[] = [];
  const entries = await runInSlices(entriesOf(sources, found, conflicts), options.signal);
  if (leftBehind) {
    reviewMatches(sources, found);
    if (found[0] && entries.length === 0) warnOfNothingToSend(sources, found[0]);
    leftBehind.warn(found);
  }
  const template = mapping.template?.source;
  return {
    operation,
    entries,
    conflicts,
    options,
    cwd,
    fixed,
    template,
    places: new Places(),
    contents: new Contents(sources, run),
  };
}

export function planBatch(sources: Sources, batch: Batch): Promise<Plan> {
  const { onWarning, signal } = sources.options;
  return runInSlices(plan(batch, onWarning && ((going) => reviewItems(sources, batch, going))), signal);
}
