import { Readable } from 'node:stream';
import { checkOption, isRecord } from '../pattern/arguments.js';
import type { Patterns } from '../pattern/types.js';
import type { FolderCache } from './disk.js';
import { createSearcher } from './find.js';
import type { Found, OptionsWith } from './find.js';
import type { FindOptions } from './options.js';
import type { Searcher } from './searcher.js';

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
