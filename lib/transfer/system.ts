// The file-system calls that need more than Node gives them, mostly on Windows.

import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { absolutePath, folderOf, lastName } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, systemError } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';

// How a file system says that it has no hard links, or will make none for this file.
const NO_HARD_LINK = new Set<unknown>(['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EMLINK', 'EISDIR']);
// How it says that it cannot flush a folder, or that this user may not open the folder to do so.
const NO_FLUSH = new Set<unknown>(['EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EACCES', 'EBADF']);
// How Windows says that another program, such as a virus scanner, holds a file open. That mostly passes.
const HELD_OPEN = new Set<unknown>(['EPERM', 'EBUSY', 'EACCES']);
const RETRY_MS = [10, 20, 50, 100, 200, 400, 800];

export function rename(source: string, target: string): Promise<void> {
  return patiently(() => fs.promises.rename(source, target));
}

/** Changes only the letter case of a name. Some disks take that for nothing to do, and there it goes by way of `aside`. */
export async function respell(source: string, target: string, aside: string): Promise<void> {
  await rename(source, target);
  if ((await fs.promises.readdir(folderOf(target))).includes(lastName(target))) return;
  await rename(source, aside);
  await rename(aside, target).catch((error: unknown) => rename(aside, source).then(() => Promise.reject(error)));
}

export function unlink(path: string): Promise<void> {
  return patiently(() => fs.promises.unlink(path));
}

/**
 * Gives `source` the name `target`, and returns whether the old name is still there too.
 * A rename would replace whatever has appeared since the plan was made. A hard link fails instead.
 */
export async function place(source: string, target: string, kind: Stat['kind'], replace: boolean): Promise<boolean> {
  if (replace) {
    // Windows replaces no read-only file.
    if (ON_WINDOWS && isReadOnly(target)) await fs.promises.chmod(target, 0o666);
    return rename(source, target).then(() => false);
  }
  if (!goesByHardLink(kind)) return renameIfFree(source, target);
  try {
    await fs.promises.link(source, target);
    return true;
  } catch (error) {
    if (!NO_HARD_LINK.has(codeOf(error))) throw error;
    return renameIfFree(source, target);
  }
}

/** Like `place`, for two names in one folder, where some layered file systems still refuse a hard link. */
export function placeBeside(source: string, target: string, kind: Stat['kind'], replace: boolean): Promise<boolean> {
  return place(source, target, kind, replace).catch((error: unknown) => {
    if (codeOf(error) !== 'EXDEV' || replace) throw error;
    return renameIfFree(source, target);
  });
}

/** Only Linux is sure to link a symbolic link itself, and not what it leads to. */
export function goesByHardLink(kind: Stat['kind']): boolean {
  return kind !== 'folder' && (kind !== 'link' || process.platform === 'linux');
}

/** Windows must be told the kind. Where it lets this user make no symbolic link, a folder gets a junction. */
export async function symlink(text: string | Buffer, path: string, toFolder: boolean): Promise<void> {
  if (!ON_WINDOWS) return fs.promises.symlink(text, path);
  try {
    await fs.promises.symlink(String(text), path, toFolder ? 'dir' : 'file');
  } catch (error) {
    if (codeOf(error) !== 'EPERM') throw error;
    if (!toFolder)
      throw systemError('EPERM', 'to link to a file, Windows needs Developer Mode or an administrator', path);
    await fs.promises.symlink(absolutePath(folderOf(path), String(text)), path, 'junction');
  }
}

/** Waits until a file is on its device. */
export async function flushFile(path: string): Promise<void> {
  // Windows flushes only what is open for writing.
  const locked = ON_WINDOWS && isReadOnly(path);
  if (locked) await fs.promises.chmod(path, 0o666);
  await flush(path, ON_WINDOWS ? 'r+' : 'r');
  if (locked) await fs.promises.chmod(path, 0o444);
}

/** Waits until the names in a folder are on its device, where the system can tell. */
export async function flushFolder(path: string): Promise<void> {
  if (ON_WINDOWS) return;
  await flush(path, 'r').catch((error: unknown) => {
    if (!NO_FLUSH.has(codeOf(error))) throw error;
  });
}

async function flush(path: string, flags: string): Promise<void> {
  const file = await fs.promises.open(path, flags);
  await file.sync().finally(() => file.close());
}

async function renameIfFree(source: string, target: string): Promise<false> {
  if (statOf(target)) throw systemError('EEXIST', 'file already exists', target);
  await rename(source, target);
  return false;
}

function isReadOnly(path: string): boolean {
  const stat = statOf(path);
  return stat?.kind === 'file' && (stat.mode & 0o200) === 0;
}

function patiently(call: () => Promise<void>, tries = 0): Promise<void> {
  if (!ON_WINDOWS || tries === RETRY_MS.length) return call();
  return call().catch(async (error: unknown) => {
    if (!HELD_OPEN.has(codeOf(error))) throw error;
    await sleep(RETRY_MS[tries]);
    return patiently(call, tries + 1);
  });
}
