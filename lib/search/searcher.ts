// Runs a search on disk: blocking or not, and whole or match by match.

import type { Path } from 'glob';
import { runInSlices } from '../disk/pace.js';
import { Disk } from '../disk/reading.js';
import type { FolderCache } from '../disk/reading.js';
import { forgetDevices, ignoresCase } from '../disk/stat.js';
import { asLimitError } from '../pattern/index.js';
import type { PathMatch, PatternList } from '../pattern/index.js';
import { PathFilter } from './filter.js';
import type { Reserved } from './filter.js';
import { GlobWalk } from './glob-package.js';
import { cwdOf, fixedFoldersOf } from './options.js';
import type { FindOptions } from './options.js';
import { routesOf } from './route.js';
import type { Route } from './route.js';
import { Selector } from './selector.js';
import type { Run } from './selector.js';
import { sortResults, sortWithPauses } from './sort.js';
import { canWalkDirectly, DirectWalk } from './walk.js';

// Reads under way at once: so many that the thread pool never sleeps, fewer where their answers must not block for long,
// and few where the caller may stop at any result.
// A read holds a folder open only while a thread runs it, so these do not count against the limit on open files.
const WIDTH = { all: 1024, inSlices: 128, lazy: 4 };

interface SearchRequest<T> {
  list: PatternList;
  options: FindOptions;
  make(match: PathMatch, entry: Path | undefined): T;
  cache?: FolderCache;
  reserved?: Reserved;
  /** Gets all matches at the end of a search, where there is someone to warn. */
  review?(searcher: Searcher<{ path: string }>, matches: PathMatch[]): void;
}

export class Searcher<T extends { path: string }> {
  readonly cwd: string;
  readonly options: FindOptions;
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
    const folds = fixedFoldersOf(list, options, this.cwd).some((folder) => ignoresCase(folder, options.fs?.lstatSync));
    return (this.#list = folds ? list.with({ foldLiterals: true }) : list);
  }

  newFilter(): PathFilter {
    return new PathFilter(this.list, this.options, this.cwd, this.request.reserved);
  }

  /** The same search with other patterns and options. */
  variant(list: PatternList, options: FindOptions): Searcher<PathMatch> {
    return matchSearcher(list, options, this.request.reserved);
  }

  allSync(run: Run = {}): T[] {
    const [results, matches]: [T[], PathMatch[]] = [[], []];
    try {
      for (const walk of this.#walks(run, results, matches)) for (const _ of walk.runSync()) this.#checkSignal();
    } catch (error) {
      throw asLimitError(error);
    }
    return sortResults(results, matches, this.list, this.options);
  }

  /** With `inSlices` it takes a little longer, and never blocks for long. */
  async all(run: Run = {}, inSlices = false): Promise<T[]> {
    forgetDevices();
    const [results, matches]: [T[], PathMatch[]] = [[], []];
    try {
      for (const walk of this.#walks(run, results, matches))
        for await (const _ of walk.run(inSlices ? WIDTH.inSlices : WIDTH.all)) this.#checkSignal();
    } catch (error) {
      throw asLimitError(error);
    }
    const { sort, nosort, signal } = this.options;
    if (inSlices && !sort && !nosort) return runInSlices(sortWithPauses(results), signal);
    return sortResults(results, matches, this.list, this.options);
  }

  *iterateSync(run: Run = {}): Generator<T, void> {
    const results: T[] = [];
    try {
      for (const walk of this.#walks(run, results, [])) for (const _ of walk.runSync()) yield* this.#drain(results);
    } catch (error) {
      throw asLimitError(error);
    }
  }

  async *iterate(run: Run = {}): AsyncGenerator<T, void> {
    const results: T[] = [];
    try {
      for (const walk of this.#walks(run, results, []))
        for await (const _ of walk.run(WIDTH.lazy)) yield* this.#drain(results);
    } catch (error) {
      throw asLimitError(error);
    }
  }

  /** One walk for each start. Each adds to `results`, and to `matches` where the warnings or the order need those. */
  *#walks(run: Run, results: T[], matches: PathMatch[]): Generator<DirectWalk | GlobWalk> {
    this.#checkSignal();
    const { make, cache } = this.request;
    const { list, options, cwd } = this;
    const { settings } = list;
    const review = settings.warn && this.request.review;
    const keeps = review || options.sort === 'patterns';
    const starts = (this.#routes ??= routesOf(list));
    const disk = new Disk({ ...run, fs: options.fs, cache, ignoresCase: settings.foldLiterals });
    const filter = run.filter ?? this.newFilter();
    // A walk reports a path once, but two paths can be shown as the same.
    const seen = starts.size > 1 || options.realpath ? new Set<string>() : undefined;
    const accept = (match: PathMatch, entry: Path | undefined): void => {
      if (seen?.has(match.path)) return;
      seen?.add(match.path);
      if (keeps) matches.push(match);
      results.push(make(match, entry));
    };
    for (const [start, first] of starts) {
      const selector = new Selector(start, { ...run, filter, options, cwd, disk, accept });
      yield canWalkDirectly(options) ? new DirectWalk(start, first, selector) : new GlobWalk(start, first, selector);
      this.#checkSignal();
    }
    review?.(this, matches);
  }

  *#drain(results: T[]): Generator<T> {
    this.#checkSignal();
    for (const result of results.splice(0)) {
      yield result;
      this.#checkSignal();
    }
  }

  #checkSignal(): void {
    this.options.signal?.throwIfAborted();
  }
}

/** A search that gives the matches themselves, and no warnings. */
export function matchSearcher(list: PatternList, options: FindOptions, reserved?: Reserved): Searcher<PathMatch> {
  return new Searcher({ list, options, reserved, make: (match) => match });
}
