// `find` and `Glob`.

import { Readable } from 'node:stream';
import type { Path } from 'glob';
import { checkOption, isRecord } from './checks.js';
import { warnOfSearch } from './diagnose/search.js';
import type { FolderCache } from './disk/reading.js';
import { checkOptions } from './option-checks.js';
import { compileList } from './pattern/index.js';
import type { Match, Params, Patterns } from './pattern/index.js';
import { readFindSettings } from './search/options.js';
import type { FindOptions } from './search/options.js';
import { Searcher } from './search/searcher.js';

/** A match on disk. Under `withFileTypes` it has `entry`, the `Path` object of the `glob` package. */
export type Found<P extends Patterns = string, Typed = false> = [Typed] extends [true]
  ? Match<P> & { entry: Path }
  : Match<P> & { entry?: Path };

/**
 * Searches the disk, and resolves to the sorted paths with the values of their variables.
 *
 * @example
 * await find('modules/:module/public'); // => [{ path: 'modules/shop/public', params: { module: 'shop' } }]
 */
export async function find<const P extends Patterns, Typed extends boolean = false>(
  patterns: P,
  options?: FindOptions<NoInfer<P>> & { withFileTypes?: Typed },
): Promise<Found<P, Typed>[]> {
  return createSearcher<P, Typed>(patterns, options).all();
}

/**
 * Like `find`, but blocks until it is done.
 *
 * @example
 * findSync(['locales/:lang', '!locales/en']); // => [{ path: 'locales/fr', params: { lang: 'fr' } }]
 */
export function findSync<const P extends Patterns, Typed extends boolean = false>(
  patterns: P,
  options?: FindOptions<NoInfer<P>> & { withFileTypes?: Typed },
): Found<P, Typed>[] {
  return createSearcher<P, Typed>(patterns, options).allSync();
}

function createSearcher<P extends Patterns, Typed>(
  patterns: P,
  options: FindOptions = {},
  cache?: FolderCache,
): Searcher<Found<P, Typed>> {
  checkOptions('find', options);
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

/**
 * A search that can be walked, iterated or streamed, and that remembers the folders it has listed.
 *
 * @example
 * for await (const { params } of new Glob('modules/:module/public')) {
 *   params.module; // => 'shop'
 * }
 */
export class Glob<const P extends Patterns = string, Typed extends boolean = false> {
  /** The pattern or list, as it was given. */
  readonly pattern: P;
  /** A copy of the options. */
  readonly options: Readonly<FindOptions & { withFileTypes?: Typed }>;
  private readonly cache: FolderCache;
  private readonly searcher: Searcher<Found<P, Typed>>;

  /**
   * Nothing is read until the search is run. Given another Glob in place of options, this one shares its folder cache,
   * and its options apart from `signal`.
   *
   * @example
   * const styles = new Glob('src/:name.css', { nodir: true });
   * new Glob('src/:name.ts', styles).options; // => { nodir: true }
   */
  constructor(
    patterns: P,
    options: (FindOptions<NoInfer<P>> & { withFileTypes?: Typed }) | Glob<Patterns, Typed> = {},
  ) {
    checkOption('options', options, isRecord(options), 'an object or another Glob');
    const own: FindOptions & { withFileTypes?: Typed } = { ...(options instanceof Glob ? options.options : options) };
    if (options instanceof Glob) delete own.signal;
    this.pattern = patterns;
    this.options = own;
    this.cache = options instanceof Glob ? options.cache : new Map();
    this.searcher = createSearcher(patterns, own, this.cache);
  }

  /**
   * Resolves to all matches, sorted.
   *
   * @example
   * (await new Glob('src/:name.css').walk())[0].params; // => { name: 'site' }
   */
  walk(): Promise<Found<P, Typed>[]> {
    return this.searcher.all();
  }

  /**
   * Returns all matches, sorted.
   *
   * @example
   * new Glob('src/:name.css').walkSync()[0].params; // => { name: 'site' }
   */
  walkSync(): Found<P, Typed>[] {
    return this.searcher.allSync();
  }

  /**
   * Gives matches as they are found. To leave the loop stops the walk.
   *
   * @example
   * (await new Glob('src/:name.css').iterate().next()).value.path; // => 'src/site.css'
   */
  iterate(): AsyncGenerator<Found<P, Typed>, void> {
    return this.searcher.iterate();
  }

  /**
   * Like `iterate`, with blocking reads.
   *
   * @example
   * [...new Glob('src/:name.css').iterateSync()][0].path; // => 'src/site.css'
   */
  iterateSync(): Generator<Found<P, Typed>, void> {
    return this.searcher.iterateSync();
  }

  /**
   * An object-mode stream of matches, as they are found.
   *
   * @example
   * (await new Glob('src/:name.css').stream().toArray())[0].path; // => 'src/site.css'
   */
  stream(): Readable {
    return Readable.from(this.iterate());
  }

  /**
   * Like `stream`, with blocking reads.
   *
   * @example
   * (await new Glob('src/:name.css').streamSync().toArray())[0].path; // => 'src/site.css'
   */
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
