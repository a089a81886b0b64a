import type { Path } from 'glob';
import type { Scope } from '../disk/paths.js';
import { ignoresCase } from '../disk/stat.js';
import { asLimitError, baseOf } from '../pattern/index.js';
import type { PatternList, Split } from '../pattern/index.js';
import { Exclusions } from './filter.js';
import { GlobWalk } from './lazy/glob-package.js';
import { cwdOf, locate } from './options.js';
import type { FindOptions } from './options.js';
import { routesOf } from './route.js';
import type { Route } from './route.js';
import { Selector } from './selector.js';
import type { LeftOut, Walk } from './selector.js';
import { sortResults } from './sort.js';
import { canWalkDirectly, DirectWalk, Disk } from './walk.js';
import type { FolderCache, Reading } from './walk.js';
import { reviewSearch } from './warnings.js';

// Reads under way at once: so many that the thread pool never sleeps, or few where the caller may stop at any result.
// A read holds a folder open only while a thread runs it, so these do not count against the limit on open files.
const WIDTH = { all: 1024, lazy: 4 };

interface SearchRequest<T> {
  list: PatternList;
  options: FindOptions;
  /** Makes one result. `path` is as it is to be shown. */
  make(split: Split, path: string, entry: Path | undefined): T;
  cache?: FolderCache;
  /** Whether a run ends with the warnings about its results, unless it says otherwise. The default is true. */
  reviewed?: boolean;
}

/** What differs from one run of a search to the next. */
export interface Run extends Pick<Reading, 'onListing'> {
  scope?: Scope;
  reviewed?: boolean;
  onFolder?(folder: string): void;
}

/** A result, with how it matched. */
export interface Located {
  path: string;
  split: Split;
}

/** Runs a search on disk, in each of the four ways. */
export class Searcher<T extends { path: string }> {
  readonly cwd: string;
  readonly options: FindOptions;
  leftOut: LeftOut | undefined;
  #list: PatternList | undefined;
  #routes: Map<string, Route> | undefined;

  constructor(private readonly request: SearchRequest<T>) {
    this.options = request.options;
    this.cwd = cwdOf(request.options);
  }

  /** The patterns, as they match on this disk. */
  get list(): PatternList {
    if (this.#list) return this.#list;
    const { list, options } = this.request;
    const fixed = list.positive.map(({ alternatives }) => locate(baseOf(alternatives), options, this.cwd));
    const folds = [...new Set(fixed)].some((folder) => ignoresCase(folder, options.fs?.lstatSync));
    return (this.#list = folds ? list.with({ foldLiterals: true }) : list);
  }

  /** The same search with other patterns and options, which gives no warnings. */
  variant(list: PatternList, options: FindOptions): Searcher<Located> {
    const variant = locator(list, options);
    variant.leftOut = this.leftOut;
    return variant;
  }

  allSync(run: Run = {}): T[] {
    const findings = this.#findings(run);
    try {
      for (const walk of this.#walks(findings, run)) for (const _ of walk.runSync()) this.#checkSignal();
    } catch (error) {
      throw asLimitError(error);
    }
    return this.#sorted(findings);
  }

  async all(run: Run = {}): Promise<T[]> {
    const findings = this.#findings(run);
    try {
      for (const walk of this.#walks(findings, run)) for await (const _ of walk.run(WIDTH.all)) this.#checkSignal();
    } catch (error) {
      throw asLimitError(error);
    }
    return this.#sorted(findings);
  }

  *iterateSync(run: Run = {}): Generator<T, void> {
    const findings = this.#findings(run);
    try {
      for (const walk of this.#walks(findings, run)) for (const _ of walk.runSync()) yield* this.#drain(findings);
    } catch (error) {
      throw asLimitError(error);
    }
  }

  async *iterate(run: Run = {}): AsyncGenerator<T, void> {
    const findings = this.#findings(run);
    try {
      for (const walk of this.#walks(findings, run)) {
        for await (const _ of walk.run(WIDTH.lazy)) yield* this.#drain(findings);
      }
    } catch (error) {
      throw asLimitError(error);
    }
  }

  #findings(run: Run): Findings<T> {
    const { list, options } = this.request;
    const reviewed = !!list.settings.warn && (run.reviewed ?? this.request.reviewed ?? true);
    return { reviewed, results: [], located: reviewed || options.sort === 'patterns' ? [] : undefined };
  }

  /** One walk for each start, all of which add to the findings. After the last come the warnings. */
  *#walks({ results, located, reviewed }: Findings<T>, { scope, onFolder, onListing }: Run): Generator<Walk> {
    this.#checkSignal();
    const { make, cache } = this.request;
    const { list, options, cwd, leftOut } = this;
    const { settings } = list;
    const starts = (this.#routes ??= routesOf(list));
    const disk = new Disk({ fs: options.fs, cache, scope, ignoresCase: settings.foldLiterals, onListing });
    const exclusions = Exclusions.read(list, options, cwd);
    // A walk reports a path once, but two paths can be shown as the same.
    const seen = starts.size > 1 || options.realpath ? new Set<string>() : undefined;
    const accept = (split: Split, path: string, entry: Path | undefined): void => {
      if (seen?.has(path)) return;
      seen?.add(path);
      located?.push({ path, split });
      results.push(make(split, path, entry));
    };
    for (const [start, first] of starts) {
      const selector = new Selector(start, { list, options, cwd, disk, exclusions, leftOut, scope, onFolder, accept });
      yield canWalkDirectly(options)
        ? new DirectWalk(start, first, settings, disk, selector)
        : new GlobWalk(start, first, options, settings, disk, selector, cwd);
      this.#checkSignal();
    }
    if (located && reviewed) reviewSearch(this, located);
  }

  *#drain({ results }: Findings<T>): Generator<T> {
    this.#checkSignal();
    for (const result of results.splice(0)) {
      yield result;
      this.#checkSignal();
    }
  }

  #checkSignal(): void {
    this.options.signal?.throwIfAborted();
  }

  #sorted({ results, located }: Findings<T>): T[] {
    return sortResults(results, located ?? [], this.list, this.options);
  }
}

/** A search that gives how each result matched, and warns only where a run asks for it. */
export function locator(list: PatternList, options: FindOptions): Searcher<Located> {
  return new Searcher({ list, options, reviewed: false, make: (split, path) => ({ path, split }) });
}

interface Findings<T> {
  reviewed: boolean;
  results: T[];
  /** The same results, where the warnings or the order need them. */
  located: Located[] | undefined;
}
