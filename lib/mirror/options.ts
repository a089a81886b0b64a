import type { Pair } from '../errors.js';
import { checkOption, isStrings } from '../options.js';
import type { Params, Patterns } from '../pattern/index.js';
import { checkTransferOptions, SHARED_OPTIONS } from '../transfer/transfer.js';
import type { TransferOptions, TransferResult } from '../transfer/transfer.js';
import type { PollOption } from '../watch/hints.js';

/** The outcome of one pass of `mirror`. `skipped` has what was up to date. */
export interface MirrorResult<P extends Patterns = string> extends TransferResult<P> {
  removed: Pair<Params<P>>[];
}

/** The options of `mirror`. */
export interface MirrorOptions<P extends Patterns = string>
  extends Omit<TransferOptions<P>, 'ifExists' | 'journal'>, PollOption {
  /** Makes each output from the content of its source. */
  transform?: (content: Buffer, pair: Pair<Params<P>>) => string | Uint8Array | Promise<string | Uint8Array>;
  /** All outputs are made again when it changes. The default is the text of `transform`. */
  key?: string;
  /** The most outputs that are made at once. The default is 16. */
  concurrency?: number;
  /** Further inputs. Where one changes, the outputs that agree with it on their shared variables are made again. */
  depends?: Patterns;
  /** Goes on until `signal` aborts. */
  watch?: boolean;
  /** Under `watch`: called after the first pass, and after each later one that did something. */
  onUpdate?: (result: MirrorResult<P>) => void;
  /** Under `watch`: called for each pass that had a failure. */
  onError?: (error: Error) => void;
}

const TYPES = {
  transform: 'function',
  onUpdate: 'function',
  onError: 'function',
  key: 'string',
  watch: 'boolean',
} as const;

export function checkMirrorOptions(options: MirrorOptions): void {
  checkTransferOptions('mirror', options, [
    ...SHARED_OPTIONS,
    ...Object.keys(TYPES),
    'dereference',
    'concurrency',
    'depends',
    'poll',
  ]);
  for (const [name, type] of Object.entries(TYPES)) {
    const value = options[name as keyof typeof TYPES];
    checkOption(name, value, typeof value === type, `a ${type}`);
  }
  const { concurrency, depends } = options;
  const isCount = (Number.isInteger(concurrency) || concurrency === Infinity) && Number(concurrency) > 0;
  checkOption('concurrency', concurrency, isCount, 'a whole number above 0');
  checkOption('depends', depends, isStrings(depends), 'a pattern or an array of patterns');
}
