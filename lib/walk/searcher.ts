import type { Path } from 'glob';
import { asLimitError, withinLimits } from '../pattern/limits.js';
import type { Hit, PatternList } from '../pattern/match/list.js';
import { canWalkDirectly, DirectWalk } from './direct-walk.js';
import { Disk } from './disk.js';
import type { FolderCache } from './disk.js';
import { GlobWalk } from './glob-walk.js';
import { Judge } from './judge.js';
import { cwdOf } from './options.js';
import type { FindOptions } from './options.js';
import { routesOf } from './routes.js';
import { sortByPath } from './sort.js';
import type { Walk } from './visitor.js';

// Reads under way at once: so many that the thread pool never sleeps, or few where the caller may stop at any result.
// A read holds a folder open only while a thread runs it, so these do not count against the limit on open files.
const WIDTH = { all: 1024, lazy: 4 };

export interface Search<T> {
  list: PatternList;
  options: FindOptions;
  /** Makes one result. `path` is as it is to be shown. */
  make(hit: Hit, path: string, entry: Path | undefined): T;
  cache?: FolderCache;
  /** The absolute path of a folder to leave out, with all that is in it. */
  without?: string;
}

/** Runs a search on disk, in each of the four ways. */
export class Searcher<T extends { path: string }> {
  readonly #cwd: string;

  constructor(private readonly search: Search<T>) {
    this.#cwd = cwdOf(search.options);
  }

  allSync(): T[] {
    const results: T[] = [];
    withinLimits(() => {
      for (const walk of this.#walks(results)) {
        for (const _ of walk.runSync()) this.#checkSignal();
      }
    });
    return this.#sorted(results);
  }

  async all(): Promise<T[]> {
    const results: T[] = [];
    try {
      for (const walk of this.#walks(results)) {
        for await (const _ of walk.run(WIDTH.all)) this.#checkSignal();
      }
    } catch (error) {
      throw asLimitError(error);
    }
    return this.#sorted(results);
  }

  *iterateSync(): Generator<T, void> {
    const results: T[] = [];
    try {
      for (const walk of this.#walks(results)) {
        for (const _ of walk.runSync()) yield* this.#drain(results);
      }
    } catch (error) {
      throw asLimitError(error);
    }
  }

  async *iterate(): AsyncGenerator<T, void> {
    const results: T[] = [];
    try {
      for (const walk of this.#walks(results)) {
        for await (const _ of walk.run(WIDTH.lazy)) yield* this.#drain(results);
      }
    } catch (error) {
      throw asLimitError(error);
    }
  }

  /** One walk for each route, all of which add to `results`. */
  *#walks(results: T[]): Generator<Walk> {
    const { list, options, make, cache, without } = this.search;
    this.#checkSignal();
    const disk = new Disk(options.fs, cache);
    const routes = routesOf(list);
    // A walk reports a path once, but two paths can be shown as the same.
    const seen = routes.length > 1 || options.realpath ? new Set<string>() : undefined;
    const judge = new Judge(list, options, this.#cwd, disk, without, (hit, path, entry) => {
      if (seen?.has(path)) return;
      seen?.add(path);
      results.push(make(hit, path, entry));
    });
    for (const route of routes) {
      const visitor = judge.visitorFor(route.start);
      yield canWalkDirectly(options)
        ? new DirectWalk(route, list.settings.dot, disk, visitor)
        : new GlobWalk(route, options, list.settings, disk, visitor, this.#cwd);
      this.#checkSignal();
    }
  }

  *#drain(results: T[]): Generator<T> {
    this.#checkSignal();
    for (const result of results.splice(0)) {
      yield result;
      this.#checkSignal();
    }
  }

  #checkSignal(): void {
    this.search.options.signal?.throwIfAborted();
  }

  #sorted(results: T[]): T[] {
    return this.search.options.nosort ? results : sortByPath(results);
  }
}
