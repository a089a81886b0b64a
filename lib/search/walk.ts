// The walk for ordinary searches. It finds what glob finds, without glob's tree of Path objects. Each folder is visited
// once, with all the routes that reach it, so each path is reported once.

import fs from 'node:fs';
import type { Dirent, Stats } from 'node:fs';
import type { FSOption } from 'glob';
import { absolutePath, append, depthOf, foldersAbove, parentOf } from '../disk/paths.js';
import { isMissing, leadsNowhere } from '../disk/stat.js';
import { isRecord } from '../options.js';
import type { FindOptions } from './options.js';
import { RouteSets } from './route.js';
import type { Route, RouteSet } from './route.js';
import type { Kind, Run, Selector } from './selector.js';

/** A folder to list for its routes, or with none, a path to look up. */
interface Read {
  path: string;
  routes: RouteSet | undefined;
  behindLink: boolean;
}

type Answer = Dirent[] | Kind | undefined;

/** Whether the direct walk serves these options. The others need the Path objects of glob. */
export function canWalkDirectly({ ignore, platform, realpath, scurry, stat, withFileTypes }: FindOptions): boolean {
  const foreign = platform && platform !== process.platform;
  return !(foreign || realpath || scurry || stat || withFileTypes || isRecord(ignore));
}

/** Its generators pause after each piece of work, and read nothing more once they are left. */
export class DirectWalk {
  readonly #reads: Read[] = [];
  private readonly disk: Disk;
  /** Under `follow`: how deep the first globstar starts. */
  readonly #followsFrom: number | undefined;

  constructor(
    start: string,
    first: Route,
    private readonly selector: Selector,
  ) {
    const { disk, filter, options } = selector.selection;
    this.disk = disk;
    if (options.follow) this.#followsFrom = first.depthOfGlobstar();
    const routes = new RouteSets(filter.list.settings, start === '' ? first.globstar : undefined).of([first]);
    if (routes.ends && start !== '') this.#reads.push({ path: '', routes: undefined, behindLink: false });
    if (routes.leadsOn) this.#enter('', routes, false);
  }

  *runSync(): Generator<void> {
    for (let read; (read = this.#reads.pop()); yield) this.#runOne(read);
  }

  /** `width` is the most reads that it may have under way. */
  async *run(width: number): AsyncGenerator<void> {
    const arrived: [Read, unknown, Answer][] = [];
    let running = 0;
    let wake: () => unknown = () => {};
    const start = (read: Read): void => {
      const done = (error: unknown, answer?: Answer): void => {
        // The wait ends after the callbacks of all reads that are ready, which costs less than a turn for each.
        if (arrived.push([read, error, answer]) === 1) wake();
      };
      running++;
      if (read.routes) this.disk.list(this.selector.folder + read.path, done);
      else this.disk.lookUp(this.selector.folder + read.path, done);
    };
    for (;;) {
      for (let read; running < width && (read = this.#reads.pop());) start(read);
      if (running === 0) return;
      if (arrived.length === 0) await new Promise((resolve) => (wake = () => setImmediate(resolve)));
      running -= arrived.length;
      for (const [read, error, answer] of arrived.splice(0)) this.#finish(read, error, answer);
      yield;
    }
  }

  #runOne(read: Read): void {
    const { disk, selector } = this;
    const path = selector.folder + read.path;
    let answer: Answer;
    try {
      answer = read.routes ? disk.listSync(path) : selector.needsKind ? disk.lookUpSync(path) : disk.findSync(path);
    } catch (error) {
      return this.#finish(read, error, undefined);
    }
    this.#finish(read, undefined, answer);
  }

  #finish(read: Read, error: unknown, answer: Answer): void {
    const { path, routes } = read;
    const reads = this.#reads;
    const before = reads.length;
    if (error && !isMissing(error, this.selector.folder + path)) {
      if (!routes || routes.wild) this.selector.failed(routes ? path : parentOf(path), error);
      // A folder that cannot be listed may still be passed through.
      if (routes) this.#jump(read);
    } else if (!answer) {
      this.selector.missed(path);
    } else if (routes) {
      this.#meet(read, routes, answer as Dirent[]);
    } else {
      this.selector.found(path, answer as Kind);
    }
    // The stack gives these back in the order of the listing, so the results are close to sorted.
    for (let low = before, high = reads.length - 1; low < high; low++, high--) {
      const swapped = reads[low] as Read;
      reads[low] = reads[high] as Read;
      reads[high] = swapped;
    }
  }

  #meet({ path, behindLink }: Read, routes: RouteSet, entries: Dirent[]): void {
    // join gives one flat string. With +, each path in the folder would be put together from all its parts again.
    const prefix = path === '' ? '' : [path, '/'].join('');
    for (const entry of entries) {
      const { name } = entry;
      if (routes.mayMatch(name, behindLink)) this.selector.found(prefix + name, entry);
      const isFolder = entry.isDirectory();
      if (!isFolder && !entry.isSymbolicLink()) continue;
      const stops = !isFolder && this.#followsFrom === undefined;
      const below = routes.below(name, stops);
      if (!below?.leadsOn || (!isFolder && !stops && this.#isLoop(prefix + name))) continue;
      this.#enter(prefix + name, below, behindLink || stops);
    }
  }

  /** Whether a link leads back to a folder that a globstar came through. To follow it would never end. */
  #isLoop(link: string): boolean {
    const steps = depthOf(link) - (this.#followsFrom as number);
    const path = this.selector.folder + link;
    const target = steps > 0 ? this.disk.realPath(path) : undefined;
    return !!target && [...foldersAbove(path)].slice(0, steps).some((above) => this.disk.realPath(above) === target);
  }

  #enter(path: string, routes: RouteSet, behindLink: boolean): void {
    if (!this.selector.enters(path)) return;
    if (routes.lists) this.#reads.push({ path, routes, behindLink });
    else this.#jump({ path, routes, behindLink });
  }

  /** Goes to the literal names below a folder with no listing, as far as that is possible. */
  #jump(from: Read): void {
    const { behindLink } = from;
    const folders = [from];
    for (const folder of folders) {
      for (const name of (folder.routes as RouteSet).literals) {
        const path = folder.path === '' ? name : `${folder.path}/${name}`;
        const below = (folder.routes as RouteSet).jump(name);
        if (below.ends) this.#reads.push({ path, routes: undefined, behindLink });
        if (below.leadsOn && this.selector.enters(path))
          (below.lists ? this.#reads : folders).push({ path, routes: below, behindLink });
      }
    }
  }
}

/** Folder listings by path, finished or on their way. Globs that were made from one another share one. */
export type FolderCache = Map<string, Dirent[] | Promise<Dirent[]>>;

interface Reading extends Pick<Run, 'scope' | 'onListing'> {
  fs?: FSOption;
  cache?: FolderCache;
  /** A lookup then finds a name that is spelled otherwise, so only a listing shows what is there. */
  ignoresCase?: boolean;
}

type Done<T> = (error: NodeJS.ErrnoException | null, value?: T) => void;

const WITH_TYPES = { withFileTypes: true } as const;
const UNKNOWN_KIND: Kind = { isDirectory: () => false, isSymbolicLink: () => false };

/** The reads that a walk makes: through the `fs` option, the cache and the scope, where there are such. */
export class Disk {
  readonly #fs: FSOption;
  readonly #realPaths = new Map<string, string | undefined>();

  constructor(private readonly reading: Reading = {}) {
    this.#fs = reading.fs ?? {};
  }

  listSync(folder: string): Dirent[] {
    const { cache, scope, ignoresCase, onListing } = this.reading;
    const names = scope?.namesIn(absolutePath(folder));
    if (names && !ignoresCase) return this.#lookUpEach(folder, names);
    const cached = cache?.get(folder);
    const entries = Array.isArray(cached) ? cached : this.#readSync(folder);
    cache?.set(folder, entries);
    if (names) return entries.filter(({ name }) => names.has(name));
    onListing?.(folder, entries);
    return entries;
  }

  list(folder: string, done: Done<Dirent[]>): void {
    const { cache, scope } = this.reading;
    if (scope) return settle(Promise.resolve(folder).then(this.listSync.bind(this)), done);
    if (!cache) return this.#read(folder, done);
    let listing = cache.get(folder);
    if (!listing) {
      listing = new Promise((resolve, reject) => {
        this.#read(folder, (error, entries = []) => (error ? reject(error) : resolve(entries)));
      });
      cache.set(folder, listing);
      listing.then(
        (entries) => cache.set(folder, entries),
        () => cache.delete(folder),
      );
    }
    settle(Promise.resolve(listing), done);
  }

  /** Undefined, or an error, if nothing is there. The first costs far less. */
  lookUpSync(path: string): Stats | undefined {
    return this.#fs.lstatSync ? this.#fs.lstatSync(path) : fs.lstatSync(path, { throwIfNoEntry: false });
  }

  /** Like `lookUpSync`, with a kind that may be wrong. It saves making a Stats, which costs more than the lookup. */
  findSync(path: string): Kind | undefined {
    return !this.#fs.lstatSync && fs.existsSync(path) ? UNKNOWN_KIND : this.lookUpSync(path);
  }

  lookUp(path: string, done: Done<Stats>): void {
    if (this.#fs.promises?.lstat) settle(this.#fs.promises.lstat(path), done);
    else fs.lstat(path, done);
  }

  /** Whether a symbolic link ends at a folder. The `/.` makes the lookup go through it. */
  leadsToFolder(link: string): boolean {
    try {
      const behind = process.platform === 'win32' ? fs.realpathSync(link) : `${link}/.`;
      return this.lookUpSync(behind)?.isDirectory() ?? false;
    } catch {
      return false;
    }
  }

  /** Undefined if it leads nowhere. */
  realPath(path: string): string | undefined {
    try {
      if (!this.#realPaths.has(path))
        this.#realPaths.set(path, (this.#fs.realpathSync ?? fs.realpathSync.native)(path));
    } catch {
      this.#realPaths.set(path, undefined);
    }
    return this.#realPaths.get(path);
  }

  #readSync(folder: string): Dirent[] {
    try {
      return (this.#fs.readdirSync ?? fs.readdirSync)(folder, WITH_TYPES);
    } catch (error) {
      return this.#afterFailure(folder, error);
    }
  }

  #read(folder: string, done: Done<Dirent[]>): void {
    (this.#fs.readdir ?? fs.readdir)(folder, WITH_TYPES, (error, entries = []) => {
      try {
        if (error) entries = this.#afterFailure(folder, error);
        this.reading.onListing?.(folder, entries);
      } catch (failure) {
        return done(failure as NodeJS.ErrnoException);
      }
      done(null, entries);
    });
  }

  /** Where a file system gives no types, Node looks each entry up, and one that has vanished fails the whole listing. */
  #afterFailure(folder: string, error: unknown): Dirent[] {
    if ((error as NodeJS.ErrnoException).syscall !== 'lstat' || !leadsNowhere(error)) throw error;
    return this.#lookUpEach(folder, fs.readdirSync(folder));
  }

  #lookUpEach(folder: string, names: Iterable<string>): Dirent[] {
    return [...names].flatMap((name) => {
      try {
        const stats = this.lookUpSync(append(folder, name));
        return stats ? (Object.assign(stats, { name }) as unknown as Dirent) : [];
      } catch (error) {
        if (leadsNowhere(error)) return [];
        throw error;
      }
    });
  }
}

function settle<T>(promise: Promise<T>, done: Done<T>): void {
  promise.then((value) => done(null, value), done);
}
