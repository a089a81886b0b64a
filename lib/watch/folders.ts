// Opens the watches on folders. Linux and Windows get one for each folder. On macOS all watches of a process share one
// stream of events, which takes 4,096 paths and is rebuilt whenever one is opened or closed, so there they are few.

import fs from 'node:fs';
import type { FSWatcher } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { append, folderOf, foldersAbove, isAtOrInside, isInside, lastName } from '../disk/paths.js';
import { birthOf, mayStat, realPathOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, systemError } from '../errors.js';
import { addTo, deleteFrom } from '../groups.js';
import { setting } from '../messages.js';

// Rebuilds that are closer together than this are made up for by one search.
const REBUILD_MS = 100;
// So many watches stay open with no listener, since a folder that one search leaves out is often in the next.
const MOST_IDLE = 64;

/** As that of `fs.watch`. With no name, the folder itself may be gone. */
export type Listener = (type: string, name: string | null) => void;

export interface Reports {
  /** The system has no watch left. */
  onLimit(error: Error): void;
  /** Events of any folder may have been lost. */
  onGap(): void;
}

export interface FolderWatches {
  /** Tells of the names in a folder, which is given by its real path. It returns nothing if that cannot be watched. */
  open(folder: string, stat: Stat, listener: Listener): { close(): void } | undefined;
  end(): void;
}

export function watchFolders(reports: Reports): FolderWatches {
  if (process.platform === 'darwin') return new SharedWatches(reports);
  return {
    open: (folder, _, listener) => openWatch(folder, false, listener, () => listener('rename', null), reports),
    end: () => {},
  };
}

/** Tells a folder from one that has taken its place. */
export function identityOfFolder(stat: Stat | undefined): string | undefined {
  return stat?.kind === 'folder' ? `${stat.device}:${birthOf(stat)}` : undefined;
}

interface Root {
  watcher: FSWatcher;
  stat: Stat;
  isRecursive: boolean;
}

/** The first folder of a tree gets a recursive watch, which serves all that are entered below it. */
class SharedWatches implements FolderWatches {
  /** Each of them loses events when any of them has the stream rebuilt. */
  static readonly #all = new Set<SharedWatches>();

  readonly #roots = new Map<string, Root>();
  /** By real path. Links can give one folder several. */
  readonly #listeners = new Map<string, Set<Listener>>();
  /** The same, under their folder and each above it. Where a folder goes, no event comes for those in it. */
  readonly #within = new Map<string, Set<Listener>>();
  readonly #busy = busyFolders();
  #catchingUp: NodeJS.Timeout | undefined;

  constructor(private readonly reports: Reports) {}

  open(folder: string, stat: Stat, listener: Listener): { close(): void } | undefined {
    if (!this.#isServed(folder, stat)) this.#addRoot(folder, stat);
    if (!this.#isServed(folder, stat)) return undefined;
    const atOrAbove = [folder, ...foldersAbove(folder)];
    addTo(this.#listeners, folder, listener);
    for (const path of atOrAbove) addTo(this.#within, path, listener);
    return {
      close: (): void => {
        deleteFrom(this.#listeners, folder, listener);
        for (const path of atOrAbove) deleteFrom(this.#within, path, listener);
      },
    };
  }

  end(): void {
    const isRebuilt = this.#roots.size > 0;
    clearTimeout(this.#catchingUp);
    SharedWatches.#all.delete(this);
    for (const path of this.#roots.keys()) this.#closeRoot(path);
    if (isRebuilt) SharedWatches.#reportGap();
  }

  static #reportGap(): void {
    for (const one of SharedWatches.#all) one.reports.onGap();
  }

  #isServed(folder: string, stat: Stat): boolean {
    if (identityOfFolder(this.#roots.get(folder)?.stat) === identityOfFolder(stat)) return true;
    return [...foldersAbove(folder)].some((above) => {
      const root = this.#roots.get(above);
      return !!root?.isRecursive && root.stat.device === stat.device;
    });
  }

  #addRoot(path: string, stat: Stat): void {
    const isRecursive = !this.#isBusy(path);
    const listener: Listener = (type, name) => this.#route(path, type, name);
    const watcher = openWatch(path, isRecursive, listener, () => this.#lose(path), this.reports);
    if (!watcher) return;
    SharedWatches.#all.add(this);
    for (const old of this.#idleRoots().slice(0, -MOST_IDLE)) this.#closeRoot(old);
    for (const [other, root] of this.#roots) {
      const isTakenOver = isRecursive && isInside(other, path) && root.stat.device === stat.device;
      if (other === path || isTakenOver) this.#closeRoot(other);
    }
    this.#roots.set(path, { watcher, stat, isRecursive });
    this.#catchUpSoon();
  }

  /** All that happens on the machine would come through a recursive watch of such a folder. */
  #isBusy(folder: string): boolean {
    return folderOf(folder) === '/' || this.#busy.some((busy) => isAtOrInside(busy, folder));
  }

  /** The oldest first. */
  #idleRoots(): string[] {
    return [...this.#roots.keys()].filter((path) => !this.#within.has(path));
  }

  /** An event from a folder that was not entered ends here, at the cost of two look-ups in a map. */
  #route(root: string, type: string, name: string | null): void {
    if (!name) return this.#tellOfLoss(root);
    const path = append(root, name);
    for (const listener of this.#listeners.get(folderOf(path)) ?? []) listener(type, lastName(path));
    if (type === 'rename') this.#tellOfLoss(path);
    // What happens to the root comes under its own name, and even its removal may be called a change.
    if (name === lastName(root) && this.#isReplaced(root)) this.#tellOfLoss(root);
  }

  #isReplaced(root: string): boolean {
    return identityOfFolder(mayStat(root)) !== identityOfFolder(this.#roots.get(root)?.stat);
  }

  /** This folder may be gone, and so may each in it. */
  #tellOfLoss(folder: string): void {
    for (const listener of this.#within.get(folder) ?? []) listener('rename', null);
  }

  /** After an error, each folder that the watch served has to be entered again. */
  #lose(root: string): void {
    this.#closeRoot(root);
    this.#catchUpSoon();
    this.#tellOfLoss(root);
  }

  #closeRoot(path: string): void {
    this.#roots.get(path)?.watcher.close();
    this.#roots.delete(path);
  }

  #catchUpSoon(): void {
    this.#catchingUp ??= setTimeout(() => {
      this.#catchingUp = undefined;
      waitForStream(this.#roots.keys());
      SharedWatches.#reportGap();
    }, REBUILD_MS);
  }
}

/** Another thread rebuilds the stream, and only the closing of a watch waits until the new one runs. */
function waitForStream(folders: Iterable<string>): void {
  for (const folder of folders) {
    try {
      return fs.watch(folder).close();
    } catch {
      // It is gone, and any other will do.
    }
  }
}

function busyFolders(): string[] {
  try {
    return [tmpdir(), homedir()].map(realPathOf);
  } catch {
    // This user has no home.
    return [realPathOf(tmpdir())];
  }
}

/** A limit may be thrown, or come later as an event. `onBroken` hears of any other error that comes so. */
function openWatch(
  folder: string,
  recursive: boolean,
  listener: Listener,
  onBroken: () => void,
  { onLimit }: Reports,
): FSWatcher | undefined {
  try {
    return fs.watch(folder, { recursive }, listener).on('error', (error) => {
      const limit = explainLimit(error, folder);
      if (limit) onLimit(limit);
      else onBroken();
    });
  } catch (error) {
    // Any other folder that cannot be watched, such as one of mode 711, is left to the sweep.
    const limit = explainLimit(error, folder);
    if (limit) onLimit(limit);
    return undefined;
  }
}

function explainLimit(error: unknown, folder: string): Error | undefined {
  const code = codeOf(error) ?? '';
  const first = {
    ENOSPC: 'Raise fs.inotify.max_user_watches',
    EMFILE:
      process.platform === 'darwin'
        ? 'End other watches, raise ulimit -n'
        : 'Raise fs.inotify.max_user_instances or ulimit -n',
  }[code];
  if (!first) return undefined;
  const fix = `${first}, leave folders out with ${setting('exclude', 'node_modules')}, or use ${setting('poll')}`;
  return Object.assign(systemError(code, `the system has no watch left. ${fix}. It stopped at`, folder), {
    cause: error,
  });
}
