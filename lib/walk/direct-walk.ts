// The walk for ordinary searches. It finds what glob finds, without glob's tree of Path objects. Each folder is visited
// once, with all the cursors that reach it, so each path is reported once.

import type { Dirent } from 'node:fs';
import { isRecord } from '../pattern/arguments.js';
import type { Settings } from '../pattern/options.js';
import type { Cursor } from './cursors.js';
import { isMissing } from './disk.js';
import type { Disk } from './disk.js';
import type { FindOptions } from './options.js';
import { parentOf } from './paths.js';
import type { Kind, Visitor, Walk } from './visitor.js';
import { SharedWays } from './ways.js';
import type { Ways } from './ways.js';

/** A folder to list for its ways, or with none, a path to look up. */
interface Read {
  path: string;
  ways: Ways | undefined;
  behindLink: boolean;
}

type Answer = Dirent[] | Kind | undefined;

/** Whether the direct walk serves these options. The others need Path objects, or glob's ways with links. */
export function canWalkDirectly(options: FindOptions): boolean {
  const { follow, maxDepth, normalize, platform, realpath, scurry, stat, withFileTypes } = options;
  const foreign = platform && platform !== process.platform;
  const needsGlob = follow || normalize || foreign || realpath || scurry || stat || withFileTypes;
  return !needsGlob && maxDepth === undefined && !isRecord(options.ignore);
}

export class DirectWalk implements Walk {
  readonly #reads: Read[] = [];

  constructor(
    start: string,
    first: Cursor,
    settings: Settings,
    private readonly disk: Disk,
    private readonly visitor: Visitor,
  ) {
    const { ends, below } = new SharedWays(settings, start === '' ? first.globstar : undefined).leadOf([first]);
    if (ends && start !== '') this.#reads.push({ path: '', ways: undefined, behindLink: false });
    if (below) this.#enter('', below, false);
  }

  *runSync(): Generator<void> {
    for (let read; (read = this.#reads.pop()); yield) this.#runOne(read);
  }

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
      if (read.ways) this.disk.list(this.visitor.folder + read.path, done);
      else this.disk.lookUp(this.visitor.folder + read.path, done);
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
    const { disk, visitor } = this;
    const path = visitor.folder + read.path;
    let answer: Answer;
    try {
      answer = read.ways ? disk.listSync(path) : visitor.needsKind ? disk.lookUpSync(path) : disk.findSync(path);
    } catch (error) {
      return this.#finish(read, error, undefined);
    }
    this.#finish(read, undefined, answer);
  }

  #finish(read: Read, error: unknown, answer: Answer): void {
    const { path, ways } = read;
    const reads = this.#reads;
    const before = reads.length;
    if (error && !isMissing(error, this.visitor.folder + path)) {
      if (!ways || ways.wild) this.visitor.failed(ways ? path : parentOf(path), error);
      // A folder that cannot be listed may still be passed through.
      if (ways) this.#jump(read);
    } else if (!answer) {
      this.visitor.missed(path);
    } else if (ways) {
      this.#meet(read, ways, answer as Dirent[]);
    } else {
      this.visitor.found(path, answer as Kind);
    }
    // The stack gives these back in the order of the listing, so the results are close to sorted.
    for (let low = before, high = reads.length - 1; low < high; low++, high--) {
      const swapped = reads[low] as Read;
      reads[low] = reads[high] as Read;
      reads[high] = swapped;
    }
  }

  #meet({ path, behindLink }: Read, ways: Ways, entries: Dirent[]): void {
    // join gives one flat string. With +, each path in the folder would be put together from all its parts again.
    const prefix = path === '' ? '' : [path, '/'].join('');
    for (const entry of entries) {
      const { name } = entry;
      if (ways.mayMatch(name, behindLink)) this.visitor.found(prefix + name, entry);
      const isFolder = entry.isDirectory();
      if (!isFolder && !entry.isSymbolicLink()) continue;
      const below = ways.below(name, !isFolder);
      if (below) this.#enter(prefix + name, below, behindLink || !isFolder);
    }
  }

  #enter(path: string, ways: Ways, behindLink: boolean): void {
    if (!this.visitor.enters(path)) return;
    if (ways.lists) this.#reads.push({ path, ways, behindLink });
    else this.#jump({ path, ways, behindLink });
  }

  /** Goes to the literal names below a folder with no listing, as far as that is possible. */
  #jump(from: Read): void {
    const { behindLink } = from;
    const folders = [from];
    for (const folder of folders) {
      for (const name of (folder.ways as Ways).literals) {
        const path = folder.path === '' ? name : `${folder.path}/${name}`;
        const { ends, below } = (folder.ways as Ways).jump(name);
        if (ends) this.#reads.push({ path, ways: undefined, behindLink });
        if (below && this.visitor.enters(path))
          (below.lists ? this.#reads : folders).push({ path, ways: below, behindLink });
      }
    }
  }
}
