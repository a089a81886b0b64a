import type { Path } from 'glob';
import { compileList } from '../pattern/compile.js';
import type { Match } from '../pattern/compile.js';
import { paramsOf } from '../pattern/match/list.js';
import type { Params, Patterns } from '../pattern/types.js';
import type { FolderCache } from './disk.js';
import { readFindSettings } from './options.js';
import type { FindOptions } from './options.js';
import { Searcher } from './searcher.js';

/** A match on disk. Under `withFileTypes` it has `entry`, the `Path` object of the `glob` package. */
export type Found<P extends Patterns, Typed> = [Typed] extends [true]
  ? Match<P> & { entry: Path }
  : Match<P> & { entry?: Path };

/** `FindOptions`, with the value of `withFileTypes` kept for the type of the results. */
export type OptionsWith<P extends Patterns, Typed> = FindOptions<NoInfer<P>> & { withFileTypes?: Typed };

/** Searches the disk, and resolves to the sorted paths with the values of their variables. */
export async function find<const P extends Patterns, Typed extends boolean = false>(
  patterns: P,
  options?: OptionsWith<P, Typed>,
): Promise<Found<P, Typed>[]> {
  return createSearcher<P, Typed>(patterns, options).all();
}

/** Like `find`, but blocks until it is done. */
export function findSync<const P extends Patterns, Typed extends boolean = false>(
  patterns: P,
  options?: OptionsWith<P, Typed>,
): Found<P, Typed>[] {
  return createSearcher<P, Typed>(patterns, options).allSync();
}

export function createSearcher<P extends Patterns, Typed>(
  patterns: P,
  options: FindOptions = {},
  cache?: FolderCache,
): Searcher<Found<P, Typed>> {
  return new Searcher({
    list: compileList(patterns, readFindSettings(options)),
    options,
    cache,
    make(split, path, entry) {
      const params = paramsOf(split) as Params<P>;
      return (options.withFileTypes ? { path, params, entry } : { path, params }) as Found<P, Typed>;
    },
  });
}
