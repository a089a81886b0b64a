// Watches the folders that a search enters, and says where to search again. An event is only a hint: what has
// happened is for the next search to find out. Some events never come, so now and then a sweep searches everything.

import { isAbsolute } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { nextTurn } from '../disk/pace.js';
import { append, folderOf, foldersAbove, isAtOrInside, lastName, PathMap, Scope, withSlashes } from '../disk/paths.js';
import { mayStat, realPathOf, stampOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import type { Run } from '../search/selector.js';
import { identityOfFolder, watchFolders } from './folders.js';

// A search waits for this much quiet, so that the steps of one save are seen as one, but no longer than the second.
const QUIET_MS = 25;
const LONGEST_WAIT_MS = 100;
const POLL_MS = 200;
const SWEEP_MS = 2_000;
// The pause after a sweep is so many times the processor time that it took, which keeps an idle watch under 3% of a core.
const SWEEP_FACTOR = 55;
// Linux drops events without a word once 16,384 are queued. After half as many, nothing is trusted.
const FLOOD = 8_192;

/** How `watch` and `mirror` hear of changes. */
export interface EventOptions {
  /** Searches again and again, for mounts that send no events. A number is the pause in milliseconds. */
  poll?: boolean | number;
  /** The least pause between two sweeps, in milliseconds, or `false` for none. */
  sweep?: boolean | number;
  /** Holds a file back until it has not changed for so many milliseconds. */
  settle?: number;
}

export class Events {
  readonly #watches = watchFolders({
    onLimit: (error) => {
      this.#failure ??= error;
      this.#searchAll();
    },
    onGap: () => this.#searchAll(),
  });
  readonly #open = new PathMap<{ watcher: { close(): void }; identity: string }>();
  readonly #entered = new Set<string>();
  readonly #hinted = new Set<string>();
  readonly #replaced = new Set<string>();
  /** Folders that are not there, and of whose coming no watch would tell. */
  readonly #unseen = new PathMap<true>();
  /** Those that the present search could not read, and those that have been reported. */
  readonly #unreadable = new Set<string>();
  readonly #reported = new PathMap<true>();
  /** Paths to look at again when their time has come, with the stamp of one that is settling. */
  readonly #later = new Map<string, { due: number; stamp?: string }>();
  /** Those of them that the present run is for. */
  #settled = new Map<string, { due: number; stamp?: string }>();
  #sweepAt = Infinity;
  #started: { wall: number; cpu: NodeJS.CpuUsage; isFirst: boolean } | undefined;
  #count = 0;
  #heardAt = 0;
  #missed = false;
  /** Events have been lost since the last search began. */
  #hasGap = false;
  #failure: unknown;
  #wake: (() => void) | undefined;
  #stopped = false;

  constructor(
    private readonly options: EventOptions,
    private readonly onUnreadable: (folder: string, error: Error) => void,
  ) {}

  /** Gives one run for each search that is due, the first of them a full one. */
  async *runs(): AsyncGenerator<Run, void> {
    const onUnreadable = (folder: string, error: Error): void => {
      this.#unreadable.add(folder);
      if (!this.#reported.has(folder)) this.onUnreadable(folder, error);
      this.#reported.set(folder, true);
    };
    try {
      for (let scope: Scope | undefined, isFirst = true; !this.#stopped; scope = await this.#next(), isFirst = false) {
        this.#entered.clear();
        this.#unreadable.clear();
        this.#missed = false;
        this.#started = scope ? undefined : { wall: performance.now(), cpu: process.cpuUsage(), isFirst };
        yield { scope, onFolder: this.enter, onUnreadable };
        this.searched();
        if (this.#missed) continue;
        for (const folder of this.#open.pathsIn(scope)) if (!this.#entered.has(folder)) this.#close(folder);
        for (const folder of this.#unseen.pathsIn(scope)) if (!this.#entered.has(folder)) this.#unseen.delete(folder);
        for (const folder of this.#reported.pathsIn(scope))
          if (!this.#unreadable.has(folder)) this.#reported.delete(folder);
      }
    } finally {
      for (const folder of this.#open.keys()) this.#close(folder);
      this.#watches.end();
    }
  }

  /** Call it before a folder is read, so that no change falls between the read and the watch. */
  readonly enter = (folder: string): void => {
    if (this.options.poll || this.#stopped || this.#entered.has(folder)) return;
    this.#entered.add(folder);
    const stat = mayStat(folder, true);
    // A watch stays with its folder, and not with its path.
    const identity = identityOfFolder(stat);
    if (identity && this.#open.get(folder)?.identity === identity) return;
    this.#close(folder);
    this.#unseen.delete(folder);
    if (stat && identity) return this.#watch(folder, stat, identity);
    // The folder above tells of a new name in it, but not of the coming of what a link leads to.
    const isTold = this.#unseen.has(folderOf(folder)) || (this.#entered.has(folderOf(folder)) && !mayStat(folder));
    if (!stat && !isTold) this.#unseen.set(folder, true);
  };

  /** Ends the part of a run that an idle sweep has too, and throws if a watch could not be opened. */
  searched(): void {
    if (this.#failure) throw this.#failure;
    if (!this.#started) return;
    const { poll, sweep = true } = this.options;
    const wall = performance.now() - this.#started.wall;
    const { user, system } = process.cpuUsage(this.#started.cpu);
    // Other work in this process is not the sweep's, and neither is the loading of code in the first run.
    const cost = Math.min(
      (user + system) / 1000,
      wall * 1.5,
      this.#started.isFirst ? 30 + this.#entered.size : Infinity,
    );
    const least = typeof sweep === 'number' ? sweep : sweep ? SWEEP_MS : Infinity;
    this.#sweepAt = performance.now() + (poll === true ? POLL_MS : poll || Math.max(least, cost * SWEEP_FACTOR));
    this.#started = undefined;
  }

  /** A run has broken off, so what it would have seen is unknown, and the next one looks at all. */
  missed(): void {
    this.#missed = true;
  }

  /** Whether the path lies where the present search could not look. */
  isUnreadable(path: string): boolean {
    return this.#unreadable.size > 0 && [path, ...foldersAbove(path)].some((one) => this.#unreadable.has(one));
  }

  /** Whether a folder at or below this one could not be read when it was last tried. */
  hasUnreadableIn(folder: string): boolean {
    return [...this.#reported.keys()].some((one) => isAtOrInside(one, folder));
  }

  /** Whether a file that has changed must still wait, under `settle`. It is then looked at again. */
  holdsBack(path: string, stat: Stat): boolean {
    const { settle } = this.options;
    if (!settle) return false;
    const [seen, stamp, now] = [this.#later.get(path) ?? this.#settled.get(path), stampOf(stat), performance.now()];
    const age = seen?.stamp ? 0 : Math.max(0, Date.now() - stat.changed);
    const due = seen?.stamp === stamp ? seen.due : now + settle - age;
    if (due > now) this.#later.set(path, { due, stamp });
    return due > now;
  }

  hint(path: string): void {
    this.#hinted.add(path);
    this.#wake?.();
  }

  stop(): void {
    this.#stopped = true;
    this.#wake?.();
  }

  #searchAll(): void {
    this.#hasGap = true;
    this.#wake?.();
  }

  #watch(folder: string, stat: Stat, identity: string): void {
    const real = realPathOf(folder);
    const listener = (type: string, name: string | null): void => {
      // For what happens to the folder itself, Linux and macOS give its own name, and Windows its whole path or none.
      const isInside = !!name && !isAbsolute(name);
      if (isInside) this.#hear(append(folder, withSlashes(name)), type !== 'change');
      if (!isInside || (name === lastName(real) && type !== 'change')) this.#hear(folder, true);
      else if (name === '.gitignore') this.hint(folder);
    };
    const watcher = this.#watches.open(real, stat, listener);
    if (watcher) this.#open.set(folder, { watcher, identity });
  }

  /** With `replaced`, the name may be that of a new file. */
  #hear(path: string, replaced: boolean): void {
    // Windows reports a change of a folder for each change in it, which that folder's own watch has told already.
    if (!replaced && this.#open.has(path)) return;
    this.#hinted.add(path);
    if (replaced) this.#replaced.add(path);
    this.#heardAt = performance.now();
    if (this.#count++ === 0) this.#wake?.();
  }

  /** Waits until a search is due, and gives its scope. */
  async #next(): Promise<Scope | undefined> {
    for (let isPolled = false; !this.#stopped; isPolled = true) {
      const now = performance.now();
      let next = Math.min(this.#sweepAt, now + (this.#unseen.size > 0 ? POLL_MS + this.#unseen.size : 2 ** 30));
      for (const [path, { due }] of this.#later) {
        if (due <= now) this.#hinted.add(path);
        else next = Math.min(next, due);
      }
      for (const folder of isPolled ? this.#unseen.keys() : []) if (mayStat(folder, true)) this.#hinted.add(folder);
      if (this.#hinted.size > 0 || this.#hasGap || this.#sweepAt <= now) break;
      this.#count = 0;
      await this.#sleep(next - now);
    }
    const latest = performance.now() + LONGEST_WAIT_MS;
    const left = (): number => Math.min(this.#heardAt + QUIET_MS, latest) - performance.now();
    while (this.#count > 0 && !this.#stopped && left() > 0) {
      await sleep(Math.max(1, Math.ceil(left())));
      // Timers go first, so events may be waiting.
      await nextTurn();
    }
    const now = performance.now();
    const flooded = this.#count >= FLOOD;
    const isInDoubt = flooded || this.#missed || this.#hasGap;
    // An edit goes before a sweep that is due, but a stream of them must not keep it off for good.
    const isFull = isInDoubt || this.#hinted.size === 0 || now > this.#sweepAt + SWEEP_MS;
    for (const folder of this.#open.pathsIn(flooded ? undefined : new Scope(this.#replaced))) this.#close(folder);
    const scope = isFull ? undefined : new Scope(this.#hinted);
    this.#settled = new Map([...this.#later].filter(([path, { due }]) => due <= now && this.#hinted.has(path)));
    for (const path of this.#settled.keys()) this.#later.delete(path);
    this.#hinted.clear();
    this.#replaced.clear();
    this.#hasGap = false;
    this.#count = 0;
    return scope;
  }

  #close(folder: string): void {
    this.#open.get(folder)?.watcher.close();
    this.#open.delete(folder);
  }

  /** A hint or a stop ends it early. Its timer keeps the process alive while nothing is watched. */
  #sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.ceil(ms));
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }
}
