// Watches the folders that a search enters, and says where to search again. An event is only a hint: what has
// happened is for the next search to find out.

import fs from 'node:fs';
import { append, folderOf, lastName, PathMap, Scope, withSlashes } from '../disk/paths.js';
import { checkOption } from '../options.js';
import type { Run } from '../search/searcher.js';
import { FolderWatch } from './folder-watch.js';
import type { Listener } from './folder-watch.js';

// A search waits for this much quiet, so that the steps of one save are seen as one, but no longer than the second.
const QUIET_MS = 30;
const LONGEST_WAIT_MS = 100;
const POLL_MS = 200;
// Linux drops events without a word once 16,384 are queued. After half as many, nothing is trusted.
const FLOOD = 8_192;

export interface PollOption {
  /** Searches again and again, for mounts that send no events. A number is the pause in milliseconds. */
  poll?: boolean | number;
}

export class Hints {
  readonly #open = new PathMap<{ watch: FolderWatch; listener: Listener }>();
  readonly #entered = new Set<string>();
  readonly #hinted = new Set<string>();
  readonly #replaced = new Set<string>();
  readonly #pollMs: number | undefined;
  #scope: Scope | undefined;
  /** Folders that are not there, and have no watched folder above them that would tell when they are. */
  #unseen: string[] = [];
  #events = 0;
  #wake: (() => void) | undefined;
  #stopped = false;

  constructor({ poll }: PollOption) {
    checkOption(
      'poll',
      poll,
      typeof poll === 'boolean' || (Number.isFinite(poll) && Number(poll) > 0),
      'true, false or a number of milliseconds',
    );
    this.#pollMs = poll === true ? POLL_MS : poll || undefined;
  }

  /** Gives one run for each search that is due, the first of them a full one. `survey` enters the folders that they will. */
  async *runs(survey: (run: Run) => Promise<unknown>): AsyncGenerator<Run, void> {
    const onFolder = (folder: string): void => void this.#entered.add(folder);
    try {
      if (!this.#pollMs) await survey({ onFolder }).then(() => this.#watchEntered());
      this.#hinted.clear();
      while (!this.#stopped) {
        yield { scope: this.#scope, onFolder };
        if (this.#pollMs) await this.#sleep(this.#pollMs);
        else await this.#watchEntered().then(() => this.#collect());
      }
    } finally {
      for (const folder of this.#open.keys()) this.#close(folder, false);
    }
  }

  stop(): void {
    this.#stopped = true;
    this.#wake?.();
  }

  /** A new watch has missed what came before it, so its folder is searched once more. */
  async #watchEntered(): Promise<void> {
    for (const folder of this.#open.pathsIn(this.#scope)) if (!this.#entered.has(folder)) this.#close(folder, false);
    const fresh = [...this.#entered].filter((folder) => !this.#open.has(folder));
    this.#entered.clear();
    const opened = fresh.flatMap((folder) => this.#watch(folder) ?? []);
    for (const outcome of await Promise.allSettled(opened.map(({ ready }) => ready))) {
      if (outcome.status === 'rejected') throw outcome.reason;
    }
    for (const folder of fresh) if (this.#open.has(folder)) this.#hinted.add(folder);
    const waiting = new Set([...this.#unseen, ...fresh]);
    this.#unseen = [...waiting].filter(
      (folder) => !this.#open.has(folder) && !this.#open.has(folderOf(folder)) && !waiting.has(folderOf(folder)),
    );
  }

  #watch(folder: string): FolderWatch | undefined {
    const real = realFolder(folder);
    if (!real) return undefined;
    const listener: Listener = (name, replaced) => {
      // Linux gives a folder's own name for what happens to the folder itself.
      const isItself = name === undefined || (name === lastName(real) && !this.#open.has(folderOf(folder)));
      if (name !== undefined) this.#hint(append(folder, withSlashes(name)), replaced);
      if (isItself || name === '.gitignore') this.#hint(folder, isItself, true);
    };
    const watch = FolderWatch.join(real, listener);
    this.#open.set(folder, { watch, listener });
    return watch;
  }

  #hint(path: string, replaced: boolean, whole = false): void {
    // Windows reports a change of a folder for each change in it, which that folder's own watch has told already.
    if (!replaced && !whole && this.#open.has(path)) return;
    this.#hinted.add(path);
    if (replaced) this.#replaced.add(path);
    if (this.#events++ === 0) this.#wake?.();
  }

  async #collect(): Promise<void> {
    while (this.#hinted.size === 0 && !this.#stopped) {
      this.#events = 0;
      await this.#sleep(this.#unseen.length > 0 ? POLL_MS : undefined);
      for (const folder of this.#unseen) if (realFolder(folder)) this.#hinted.add(folder);
    }
    for (let waited = 0, seen = 0; seen < this.#events && waited < LONGEST_WAIT_MS; waited += QUIET_MS) {
      seen = this.#events;
      await this.#sleep(QUIET_MS);
    }
    const flooded = this.#events >= FLOOD;
    // A watch stays with its folder, and not with its path.
    for (const folder of this.#open.pathsIn(flooded ? undefined : new Scope(this.#replaced))) this.#close(folder, true);
    this.#scope = flooded ? undefined : new Scope(this.#hinted);
    this.#hinted.clear();
    this.#replaced.clear();
    this.#events = 0;
  }

  #close(folder: string, outdated: boolean): void {
    const open = this.#open.get(folder);
    this.#open.delete(folder);
    open?.watch.leave(open.listener, outdated);
  }

  /** The first event, or a stop, ends it early. */
  #sleep(ms: number | undefined): Promise<void> {
    return new Promise((resolve) => {
      const timer = ms === undefined ? undefined : setTimeout(resolve, ms);
      this.#wake = () => resolve(clearTimeout(timer));
      if (this.#stopped) this.#wake();
    });
  }
}

function realFolder(path: string): string | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()
      ? withSlashes(fs.realpathSync.native(path))
      : undefined;
  } catch {
    return undefined;
  }
}
