// Under `watch`: which failed outputs are to be tried again, though none of their known inputs has changed.

import type { Dirent } from 'node:fs';
import { folderOf, isAtOrInside } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { mayStat, stampOf, TICK_MS } from '../disk/stat.js';
import { checksumOf } from '../state/files.js';
import type { BuildState, Failed } from './known/outputs.js';
import { inputsBelow, mayListEntries } from './rules/depends.js';

/** A checksum of the files in and below a folder, and when the last of them changed. */
interface Look {
  checksum: string;
  changed: number;
}

export class Retries {
  /** The keys of the failed outputs, and of those that have failed since the last report and since the last pass ended. */
  readonly #failed = new Set<string>();
  readonly #unreported = new Set<string>();
  readonly #recent = new Set<string>();
  /** A compiler that fails names no inputs, but the fix is most likely near its source. */
  readonly #checksums = new Map<string, string>();

  constructor(private readonly build: BuildState) {}

  note(key: string): void {
    for (const keys of [this.#failed, this.#unreported, this.#recent]) keys.add(key);
  }

  /** For a pass: those whose folder has changed, and in a sweep those whose cause may have passed. */
  dueIn(scope: Scope | undefined, retrying: readonly string[]): string[] {
    const failures = this.#failures();
    const changed = new Set<string>();
    for (const folder of this.#foldersOf(failures)) {
      const before = this.#checksums.get(folder);
      if (before === undefined || (scope && !scope.touches(folder))) continue;
      const { checksum } = this.#look(folder);
      // Two failures that each write a file there must not set each other off.
      if (retrying.some((origin) => isAtOrInside(origin, folder) || isAtOrInside(folder, folderOf(origin)))) continue;
      if (checksum !== before) changed.add(folder);
      this.#checksums.set(folder, checksum);
    }
    const isDue = ({ mayPass, origin, endedAt }: Failed): boolean =>
      (mayPass && !scope) || (endedAt !== undefined && changed.has(folderOf(origin)));
    return failures.filter(([, state]) => isDue(state)).map(([key]) => key);
  }

  /** Call it before failures are reported. It gives those whose folder has changed between their end and now. */
  dueAtOnce(): string[] {
    const failures = this.#failures();
    const fresh = failures.filter(([key]) => this.#unreported.has(key));
    this.#unreported.clear();
    // What a retry has written is no news for any failure.
    const folders = this.#foldersOf(fresh.some(([, { wasRetry }]) => wasRetry) ? failures : fresh);
    const looks = new Map(folders.map((folder) => [folder, this.#look(folder)]));
    for (const [folder, { checksum }] of looks) this.#checksums.set(folder, checksum);
    const hasMissedChange = ({ origin, endedAt = Infinity, wasRetry }: Failed): boolean => {
      const changed = looks.get(folderOf(origin))?.changed ?? 0;
      return !wasRetry && changed > endedAt + 1 && changed < Date.now() + TICK_MS;
    };
    return failures.filter(([, state]) => hasMissedChange(state)).map(([key]) => key);
  }

  /** At the end of a pass. Its work may have mended the failures of earlier ones. */
  dueAfter(hasWorked: boolean): string[] {
    const due = hasWorked ? this.#failures().filter(([key]) => !this.#recent.has(key)) : [];
    this.#recent.clear();
    return due.map(([key]) => key);
  }

  #failures(): [string, Failed][] {
    const failures: [string, Failed][] = [];
    for (const key of this.#failed) {
      const state = this.build.outputs.stateOf(key);
      if (state?.kind === 'failed') failures.push([key, state]);
      else if (state?.kind !== 'running') this.#failed.delete(key);
    }
    if (this.#failed.size === 0) this.#checksums.clear();
    return failures;
  }

  #foldersOf(failures: readonly [string, Failed][]): string[] {
    return [...new Set(failures.flatMap(([, { origin, endedAt }]) => (endedAt === undefined ? [] : folderOf(origin))))];
  }

  /** It has the watch hear of changes there too. */
  #look(top: string): Look {
    const { call, outputs } = this.build;
    const counts = (path: string, entry: Dirent): boolean => {
      // An error that is logged there must not set off the next.
      if (!entry.isDirectory()) return !outputs.isOwn(path) && !/\.log$|^nohup\.out$/.test(entry.name);
      return !/^\.|^node_modules$/.test(entry.name) && !call.folders.includes(path) && path !== call.state.path;
    };
    const list = (folder: string): Dirent[] => mayListEntries(folder, call.events);
    const lines: string[] = [];
    let changed = 0;
    for (const [path] of inputsBelow(top, counts, list)) {
      const stat = mayStat(path, true);
      if (stat?.kind !== 'file') continue;
      lines.push(`${path}\0${stampOf(stat)}`);
      changed = Math.max(changed, stat.changed);
    }
    return { checksum: checksumOf(lines.sort().join('\0')), changed };
  }
}
