import type { Pair } from '../errors.js';
import type { Target } from '../pattern/rewrite.js';
import type { Params, Patterns } from '../pattern/types.js';
import { apply } from './apply.js';
import { findSources } from './map-paths.js';
import { checkTransferOptions } from './options.js';
import type { Operation, TransferOptions } from './options.js';
import { plan } from './plan.js';

/** The outcome of a transfer. In a dry run, `done` is what would be done. */
export interface TransferResult<P extends Patterns = string> {
  done: Pair<Params<P>>[];
  skipped: Pair<Params<P>>[];
}

type Transfer = <const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
) => Promise<TransferResult<P>>;

/** Copies each match of `from` to its new path, with its mode and modification time. The whole batch is checked first. */
export const copy = transferBy('copy');

/** Moves each match of `from` to its new path. The whole batch is checked first, and chains and swaps lose nothing. */
export const move = transferBy('move');

/** Makes a relative symbolic link to each match of `from` at its new path. The whole batch is checked first. */
export const link = transferBy('link');

function transferBy(operation: Operation): Transfer {
  async function transfer(from: Patterns, to: Target, options: TransferOptions = {}): Promise<TransferResult> {
    checkTransferOptions(options);
    // Under realpath, a link would stand for what it leads to, and that would be moved.
    const sources = findSources(from, to, { ...options, realpath: false });
    const planned = await plan(operation, sources, options);
    if (!options.dryRun) await apply(operation, planned, options);
    return { done: planned.jobs.flatMap(({ actions }) => actions.map(({ pair }) => pair)), skipped: planned.skipped };
  }
  return transfer as Transfer;
}
