// The walk for ordinary searches. It finds what glob finds, without glob's tree of Path objects. Each folder is visited
// once, with all the routes that reach it, so each path is reported once.

import type { Dirent } from 'node:fs';
import { isRecord } from '../checks.js';
import { nextTurn } from '../disk/pace.js';
import { depthOf, foldersAbove, parentOf } from '../disk/paths.js';
import type { Disk, Kind } from '../disk/reading.js';
import { isMissing } from '../disk/stat.js';
import type { FindOptions } from './options.js';
import { RouteSets } from './route.js';
import type { Route, RouteSet } from './route.js';
import type { Selector } from './selector.js';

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
      if (arrived.length === 0) await new Promise((resolve) => (wake = () => nextTurn().then(resolve)));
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
