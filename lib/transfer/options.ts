// What a transfer is given, and what it gives.

import type { Pair } from '../errors.js';
import type { IF_EXISTS } from '../options.js';
import type { Params, Patterns } from '../pattern/index.js';
import type { FindOptions } from '../search/options.js';
import type { FilterOptions } from '../template/filters.js';

export type Operation = 'copy' | 'move' | 'link';

/** How far a transfer is. `from` and `to` are the pair that has just been finished. */
export interface Progress {
  done: number;
  total: number;
  from: string;
  to: string;
}

/** The options of `mapPaths`. */
export interface MapOptions<P extends Patterns = string> extends FindOptions<P>, FilterOptions {}

/** The options of `copy`, `move` and `link`. */
export interface TransferOptions<P extends Patterns = string> extends MapOptions<P> {
  /** What to do where a destination exists. `'update'` overwrites if the source is newer or differs in size. */
  ifExists?: (typeof IF_EXISTS)[number];
  /** Checks and returns the plan, and changes nothing. */
  dryRun?: boolean;
  /** Called after each pair. */
  onProgress?: (progress: Progress) => void;
  /** Every source goes inside `to`, folders too. */
  into?: boolean;
  /** For `copy`: where several sources have one destination, that of the later pattern wins. */
  overlay?: boolean;
  /** For `copy`: copies what each link leads to, inside folders too. */
  dereference?: boolean;
  /** For `move`: removes the folders that it has emptied, below the fixed folder of `from`. */
  prune?: boolean;
  /** For `move`: the file to write the plan to before it acts, for `undo`. */
  journal?: string;
  /** The folder for stored state. The default is `NAMED_GLOB_STATE`, or else the platform's usual one. */
  stateDir?: string;
}

/** The outcome of a transfer. In a dry run, `done` is what would be done. */
export interface TransferResult<P extends Patterns = string> {
  done: Pair<Params<P>>[];
  skipped: Pair<Params<P>>[];
}
