import { describePattern } from '../pattern/extract-vars.js';
import { callBack } from './callback.js';
import type { Callback } from './callback.js';
import { fill, prepare } from './extract-values.js';
import type { Search, SearchOptions } from './extract-values.js';

/** Searches the disk, and gives the paths with what each variable matched: to the callback, or as a promise. */
export function glob<P extends string>(pattern: P, callback: Callback<Search<P>>): void;
export function glob<P extends string>(
  pattern: P,
  options: SearchOptions<P> | undefined,
  callback: Callback<Search<P>>,
): void;
export function glob<P extends string>(pattern: P, options?: SearchOptions<P>): Promise<Search<P>>;
export function glob(pattern: string, second?: unknown, third?: unknown): Promise<Search> | undefined {
  return callBack(second, third, async (options) => {
    const { parsed, searcher } = prepare(pattern, options);
    return fill(describePattern(parsed), await searcher.all());
  });
}

/** Like `glob`, but blocks, and returns the search object. */
export function sync<P extends string>(pattern: P, options?: SearchOptions<P>): Search<P> {
  const { parsed, searcher } = prepare(pattern, options ?? {});
  return fill(describePattern(parsed), searcher.allSync()) as Search<P>;
}
