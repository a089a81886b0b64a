import { checkOption, isRecord } from '../pattern/arguments.js';
import type { Patterns } from '../pattern/types.js';
import type { FindOptions } from '../walk/options.js';

export type Operation = 'copy' | 'move' | 'link';

export const IF_EXISTS = ['error', 'skip', 'overwrite', 'update'] as const;
export type IfExists = (typeof IF_EXISTS)[number];

/** How far a transfer is. `from` and `to` are the pair that has just been finished. */
export interface Progress {
  done: number;
  total: number;
  from: string;
  to: string;
}

/** The options of `copy`, `move` and `link`. */
export interface TransferOptions<P extends Patterns = string> extends FindOptions<P> {
  /** What to do where a destination exists. `'update'` overwrites if the source is newer or differs in size. */
  ifExists?: IfExists;
  /** Checks and returns the plan, and changes nothing. */
  dryRun?: boolean;
  /** Called after each pair. */
  onProgress?: (progress: Progress) => void;
}

export function checkTransferOptions(options: TransferOptions): void {
  checkOption('options', options, isRecord(options), 'an object');
  const { ifExists, onProgress } = options;
  checkOption('ifExists', ifExists, IF_EXISTS.includes(ifExists as IfExists), `one of ${IF_EXISTS.join(', ')}`);
  checkOption('onProgress', onProgress, typeof onProgress === 'function', 'a function');
}
