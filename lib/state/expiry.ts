// When state is dropped.

import fs from 'node:fs';
import { append } from '../disk/paths.js';
import { mayList, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { folderNamedIn } from './files.js';

const KEPT_MS = 30 * 24 * 3_600_000;
export const MOST_SAVED_BYTES = 2 ** 30;
/** It follows the hash in the name of a copy that is the first to go. */
export const OLDER = '.older';

/**
 * Drops saved files that are old, and the records and journals that have long been unused and whose folder is gone.
 * `actual` gives today's path of a folder that a file names.
 */
export function dropOldState(state: string, actual = (folder: string): string => folder): void {
  dropOldCopies(append(state, 'saved'));
  for (const record of pathsIn(append(state, 'mirrors'))) dropIfOld(record, actual);
  const folders = [...pathsIn(append(state, 'journals')), ...pathsIn(append(state, 'configs'))];
  for (const folder of folders) for (const path of pathsIn(folder)) dropIfOld(path, actual, folder);
}

/**
 * Drops the copies that are past their time. With `spared`, it also drops others until the folder is within its size:
 * those of older files first, and of each kind the earliest. No copy of an older file pushes out any other kind.
 */
export function dropOldCopies(folder: string, spared?: ReadonlySet<string>): void {
  try {
    const copies = (mayList(folder) ?? []).map((name) => {
      const path = append(folder, name);
      return { path, stat: statOf(path) as Stat, isOlder: name.startsWith(OLDER, 16) };
    });
    copies.sort((a, b) => Number(b.isOlder) - Number(a.isOlder) || a.stat.modified - b.stat.modified);
    let bytes = copies.reduce((sum, { stat }) => sum + stat.size, 0);
    for (const { path, stat, isOlder } of copies) {
      const goes = !spared?.has(path) && (isPastItsTime(stat) || (!!spared && bytes > MOST_SAVED_BYTES));
      if (goes) fs.rmSync(path, { force: true });
      if (goes || isOlder) bytes -= stat.size;
    }
  } catch {
    // Another run is doing the same.
  }
}

/** Its `ownFolder` goes with the last file in it. */
function dropIfOld(path: string, actual: (folder: string) => string, ownFolder?: string): void {
  try {
    if (!isPastItsTime(statOf(path) as Stat)) return;
    const folder = folderNamedIn(path);
    if (!folder || statOf(folder) || statOf(actual(folder))) return;
    fs.rmSync(path);
    if (ownFolder) fs.rmdirSync(ownFolder);
  } catch {
    // It is still in use, the folder has other files, or another run has dropped it.
  }
}

function isPastItsTime({ modified }: Stat): boolean {
  return Date.now() - modified / 1000 > KEPT_MS;
}

function pathsIn(folder: string): string[] {
  return (mayList(folder) ?? []).map((name) => append(folder, name));
}
