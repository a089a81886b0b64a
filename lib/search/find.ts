// `find` and `Glob`.

import { Readable } from 'node:stream';
import type { Path } from 'glob';
import type { FolderCache } from '../disk/reading.js';
import { checkOption, isRecord } from '../options.js';
import { compileList } from '../pattern/index.js';
import type { Match, Params, Patterns } from '../pattern/index.js';
import { readFindSettings } from './options.js';
import type { FindOptions } from './options.js';
import { Searcher } from './searcher.js';
import { warnOfSearch } from './warnings.js';

/** A match on disk. Under `withFileTypes` it has `entry`, the `Path` object of the `glob` package. */
export type Found<P extends Patterns = string, Typed = false> = [Typed] extends [true]
  ? Match<P> & { entry: Path }
  : Match<P> & { entry?: Path };

/** `FindOptions`, with the value of `withFileTypes` kept for the type of the results. */
type OptionsWith<P extends Patterns, Typed> = FindOptions<NoInfer<P>> & { withFileTypes?: Typed };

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

function createSearcher<P extends Patterns, Typed>(
  patterns: P,
  options: FindOptions = {},
  cache?: FolderCache,
): Searcher<Found<P, Typed>> {
  return new Searcher({
    list: compileList(patterns, readFindSettings(options)),
    options,
    cache,
    review: warnOfSearch,
    make(match, entry) {
      const { path } = match;
      const params = match.params() as Params<P>;
      return (options.withFileTypes ? { path, params, entry } : { path, params }) as Found<P, Typed>;
    },
  });
}

/** A search that can be walked, iterated or streamed, and that remembers the folders it has listed. */
export class Glob<const P extends Patterns = string, Typed extends boolean = false> {
  /** The pattern or list, as it was given. */
  readonly pattern: P;
  /** A copy of the options. */
  readonly options: Readonly<FindOptions & { withFileTypes?: Typed }>;
  private readonly cache: FolderCache;
  private readonly searcher: Searcher<Found<P, Typed>>;

  /** Given another Glob in place of options, this one shares its folder cache, and its options apart from `signal`. */
  constructor(patterns: P, options: OptionsWith<P, Typed> | Glob<Patterns, Typed> = {}) {
    checkOption('options', options, isRecord(options), 'an object or another Glob');
    const own: FindOptions & { withFileTypes?: Typed } = { ...(options instanceof Glob ? options.options : options) };
    if (options instanceof Glob) delete own.signal;
    this.pattern = patterns;
    this.options = own;
    this.cache = options instanceof Glob ? options.cache : new Map();
    this.searcher = createSearcher(patterns, own, this.cache);
  }

  /** Resolves to all matches, sorted. */
  walk(): Promise<Found<P, Typed>[]> {
    return this.searcher.all();
  }

  /** Returns all matches, sorted. */
  walkSync(): Found<P, Typed>[] {
    return this.searcher.allSync();
  }

  /** Gives matches as they are found. To leave the loop stops the walk. */
  iterate(): AsyncGenerator<Found<P, Typed>, void> {
    return this.searcher.iterate();
  }

  /** Like `iterate`, with blocking reads. */
  iterateSync(): Generator<Found<P, Typed>, void> {
    return this.searcher.iterateSync();
  }

  /** An object-mode stream of matches, as they are found. */
  stream(): Readable {
    return Readable.from(this.iterate());
  }

  /** Like `stream`, with blocking reads. */
  streamSync(): Readable {
    return Readable.from(this.iterateSync());
  }

  [Symbol.asyncIterator](): AsyncGenerator<Found<P, Typed>, void> {
    return this.iterate();
  }

  [Symbol.iterator](): Generator<Found<P, Typed>, void> {
    return this.iterateSync();
  }
}
