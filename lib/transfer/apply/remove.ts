import fs from 'node:fs';
import { codeOf } from '../../errors.js';
import { append } from '../../walk/paths.js';
import { exactFactsOf } from '../facts.js';
import type { Facts } from '../facts.js';
import { unlink } from './calls.js';

/** It gets the path below the top, which is `''` or starts with a slash. */
export type MayRemove = (below: string, facts: Facts) => boolean;

/** Removes what it may of a file or a tree, and returns what it had to leave, as paths below the top. */
export async function removeTree(top: string, mayRemove: MayRemove, below = ''): Promise<string[]> {
  const path = top + below;
  const facts = exactFactsOf(path);
  if (!facts) return [];
  if (!mayRemove(below, facts)) return [below];
  if (facts.kind !== 'folder') return unlink(path).then(() => []);

  const isLocked = (facts.mode & 0o700) !== 0o700 && facts.owner === process.geteuid?.();
  if (isLocked) await fs.promises.chmod(path, facts.mode | 0o700);
  const left: string[][] = [];
  for (const name of await fs.promises.readdir(path))
    left.push(await removeTree(top, mayRemove, append(below || '/', name)));
  if (await removeIfEmpty(path)) return [];
  if (isLocked) await fs.promises.chmod(path, facts.mode);
  return left.some((paths) => paths.length > 0) ? left.flat() : [below];
}

/** Takes the deepest first, so that a folder that holds only empty ones goes too. */
export async function removeEmptyFolders(folders: readonly string[]): Promise<void> {
  for (const folder of folders.toSorted((a, b) => b.length - a.length)) await removeIfEmpty(folder);
}

/** Whether the folder is gone. */
export async function removeIfEmpty(folder: string): Promise<boolean> {
  try {
    await fs.promises.rmdir(folder);
    return true;
  } catch (error) {
    if (['ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EBUSY'].includes(codeOf(error) ?? '')) return false;
    if (codeOf(error) === 'ENOENT') return !exactFactsOf(folder);
    throw error;
  }
}
