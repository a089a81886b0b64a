import type { Pair } from '../pair.js';
import type { Target } from '../pattern/mapping.js';
import type { Params, Patterns } from '../pattern/types.js';
import { apply } from './apply/apply.js';
import { gather, planBatch } from './gather.js';
import { checkTransferOptions, OPTIONS_OF } from './options.js';
import type { Operation, TransferOptions } from './options.js';
import type { Plan } from './plan/plan.js';
import { Sources } from './select/sources.js';
import { applyWithJournal, Journal } from './undo/journal.js';

/** The outcome of a transfer. In a dry run, `done` is what would be done. */
export interface TransferResult<P extends Patterns = string> {
  done: Pair<Params<P>>[];
  skipped: Pair<Params<P>>[];
}

/** How the command keeps its journals: in which folder, and with none if they cannot be written. */
export interface History {
  state: string;
  start(plan: Plan, cwd: string): Journal | undefined;
}

export async function transfer(
  operation: Operation,
  from: Patterns,
  to: Target,
  given: TransferOptions = {},
  history?: History,
): Promise<TransferResult> {
  checkTransferOptions(operation, given, OPTIONS_OF[operation]);
  // Under realpath, a link would stand for what it leads to, and that would be moved.
  const options = { ...given, realpath: false, dereference: operation === 'copy' && given.dereference };
  const sources = new Sources(from, to, options, true, history?.state);
  const planned = await planBatch(sources, await gather(operation, sources, { reviewed: true }));
  if (!options.dryRun) {
    const file = operation === 'move' ? options.journal : undefined;
    const journal = file ? Journal.ofMove(file, planned, sources.cwd) : history?.start(planned, sources.cwd);
    await (journal ? applyWithJournal(planned, options, journal) : apply(planned, options));
  }
  return { done: planned.actions.map(({ pair }) => pair), skipped: planned.skipped };
}
