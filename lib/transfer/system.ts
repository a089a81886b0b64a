// The file-system calls that need more than Node gives them, mostly on Windows.

import fs from 'node:fs';
import { absolutePath, folderOf, lastName } from '../disk/paths.js';
import { patiently, refusesFlush, refusesHardLink, refusesOwner } from '../disk/refusals.js';
import { statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, systemError } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';

export const SET_GROUP_ID = 0o2000;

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
    if (!refusesHardLink(error)) throw error;
    return renameIfFree(source, target);
  }
}

/**
 * Whether this file stops being read-only when one of its names is removed. On Windows, all names share the attribute,
 * and Node 20 clears it to remove one. Later versions do so on disks that leave them no other way.
 */
export function unlocksAtUnlink(path: string): boolean {
  return ON_WINDOWS && isReadOnly(path);
}

/** Only Linux is sure to link a symbolic link itself, and not what it leads to. */
export function goesByHardLink(kind: Stat['kind']): boolean {
  return kind !== 'folder' && (kind !== 'link' || process.platform === 'linux');
}

/** Copies a file to a path that is free. The copy has the owner and group of any new file there. */
export async function copyFile(source: string, target: string): Promise<void> {
  let tries = 0;
  await patiently(() => {
    // The try before may have written a part.
    if (tries++ > 0) fs.rmSync(target, { force: true });
    return fs.promises.copyFile(source, target, fs.constants.COPYFILE_EXCL);
  });
  // Since Node 22, it has been given those of its source, where the system allows that.
  const [owner, ownGroup] = [process.geteuid?.(), groupOfProcess()];
  if (owner === undefined || ownGroup === undefined) return;
  const [copy, folder] = await Promise.all([fs.promises.lstat(target), fs.promises.stat(folderOf(target))]);
  const takesGroupOfFolder = (folder.mode & SET_GROUP_ID) !== 0 || /darwin|bsd/.test(process.platform);
  const group = takesGroupOfFolder ? folder.gid : ownGroup;
  if (copy.uid !== owner || copy.gid !== group) await mayChown(target, owner, group);
}

/** Windows has none. Deno tells it only with a permission of its own, which a copy must not need. */
function groupOfProcess(): number | undefined {
  try {
    return process.getegid?.();
  } catch {
    return undefined;
  }
}

/** False where the system does not allow it. */
export async function mayChown(path: string, owner: number, group: number): Promise<boolean> {
  try {
    await fs.promises.lchown(path, owner, group);
    return true;
  } catch (error) {
    if (refusesOwner(error)) return false;
    throw error;
  }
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
    if (!refusesFlush(error)) throw error;
  });
}

async function flush(path: string, flags: string): Promise<void> {
  const file = await patiently(() => fs.promises.open(path, flags));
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
