// Look-ups on disk: what is at a path, and how its disk treats names.

import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import type { BigIntStats, Stats } from 'node:fs';
import { codeOf } from '../errors.js';
import { printable } from '../messages.js';
import { append, folderOf, lastName, withSlashes } from './paths.js';

/** What is at a path. */
export interface Stat {
  kind: 'file' | 'folder' | 'link' | 'special';
  device: number;
  /** With the device, the same for every name of one file. It is text where a number cannot hold it, and 0 if unknown. */
  inode: number | string;
  /** It has several names, which its inode tells from those of other files. */
  shared: boolean;
  size: number;
  mode: number;
  owner: number;
  group: number;
  /** In microseconds, which is as fine as Node can set them. */
  accessed: number;
  modified: number;
  /** When anything about it last changed, and when it was made, in milliseconds. Some disks give 0 for the second. */
  changed: number;
  born: number;
}

/** The clocks that give files their times move in steps of up to this much. */
export const TICK_MS = 20;

const QUICK = { throwIfNoEntry: false } as const;
const EXACT = { throwIfNoEntry: false, bigint: true } as const;

/** By the highest bits of the mode. */
const KINDS: Record<number, Stat['kind']> = { 0o10: 'file', 0o4: 'folder', 0o12: 'link' };

/** It blocks, because a lookup takes a tenth of the time that way. Its times may be off by a microsecond. */
export function statOf(path: string, follow = false): Stat | undefined {
  try {
    const stats = follow ? fs.statSync(path, QUICK) : fs.lstatSync(path, QUICK);
    if (!stats) return undefined;
    if (!Number.isSafeInteger(stats.ino)) return exactStatOf(path, follow);
    const stat = toStat(stats, Math.round(stats.atimeMs * 1000), Math.round(stats.mtimeMs * 1000));
    return withoutFalseInode(stat, path, follow);
  } catch (error) {
    return unlessMissing(error);
  }
}

/** With times that are fit to be given to a copy. */
export function exactStatOf(path: string, follow = false): Stat | undefined {
  try {
    const stats = lookUpExactly(path, follow);
    if (!stats) return undefined;
    const stat = toStat(stats, Number(stats.atimeNs / 1000n), Number(stats.mtimeNs / 1000n));
    return withoutFalseInode(stat, path, follow);
  } catch (error) {
    return unlessMissing(error);
  }
}

/** Undefined also where it may not be looked at. */
export function mayStat(path: string, follow = false): Stat | undefined {
  try {
    return statOf(path, follow);
  } catch {
    return undefined;
  }
}

/** Some network disks give 0 for every file, and others a new number at each look, which is read as 0. */
export function hasInode({ inode }: Pick<Stat, 'inode'>): boolean {
  return inode !== 0;
}

/** An unknown inode is the same as no other. */
export function hasSameInode(a: Pick<Stat, 'inode'>, b: Pick<Stat, 'inode'>): boolean {
  return hasInode(a) && a.inode === b.inode;
}

/** Whether they are known to be one file. */
export function isOneFile(a: Stat, b: Stat): boolean {
  return hasSameInode(a, b) && a.device === b.device;
}

/** Only for a file that has an inode. */
export function identityOf({ device, inode }: Stat): string {
  return `${device}:${inode}`;
}

/** Tells a file from one that has taken its place, even with the same inode. A rename leaves it as it is. */
export function birthOf({ inode, born }: Stat): string {
  return [inode, born].join(':');
}

/** A text that changes with any write to a file, and when another file takes its place. */
export function stampOf({
  size,
  modified,
  inode,
  mode,
  changed,
}: Pick<Stat, 'size' | 'modified' | 'inode' | 'mode' | 'changed'>): string {
  return [size, modified, inode, mode, changed].join(':');
}

/** Whether it changed within the present tick of the file system's clock. */
export function isFresh({ changed }: Stat): boolean {
  return Math.abs(Date.now() - changed) < TICK_MS;
}

/** Whether a copy that kept the attributes of one would look like the other. */
export function looksTheSame(a: Stat, b: Stat): boolean {
  return a.kind === b.kind && a.size === b.size && a.modified === b.modified;
}

export function leadsToFolder(path: string, { kind }: Stat): boolean {
  if (kind !== 'link') return kind === 'folder';
  // This is false, and no error, for a link into a folder that may not be entered.
  return fs.existsSync(path) && statOf(path, true)?.kind === 'folder';
}

/** An absolute path with no links in it. What does not exist of it stays as it is. */
export function realPathOf(path: string): string {
  try {
    return withSlashes(fs.realpathSync.native(path));
  } catch {
    return folderOf(path) === path ? path : append(realPathOf(folderOf(path)), lastName(path));
  }
}

function lookUpExactly(path: string, follow: boolean): BigIntStats | undefined {
  return follow ? fs.statSync(path, EXACT) : fs.lstatSync(path, EXACT);
}

/** By device, whether its inodes stay the same from one look to the next. */
const steadyDevices = new Map<number, boolean>();

/** The number of a device can pass to another disk. So a search calls this, and so does an undo, which has none. */
export function forgetDevices(): void {
  steadyDevices.clear();
}

function withoutFalseInode(stat: Stat, path: string, follow: boolean): Stat {
  const isReal = hasInode(stat) && (steadyDevices.get(stat.device) ?? probeDevice(stat, path, follow));
  return isReal ? stat : { ...stat, inode: 0, shared: false };
}

function probeDevice({ device, inode }: Stat, path: string, follow: boolean): boolean {
  const second = lookUpExactly(path, follow)?.ino;
  // A file that has gone says nothing of its disk.
  if (second === undefined) return true;
  // Another file may just have taken its place, but hardly twice.
  const isSteady = String(second) === String(inode) || lookUpExactly(path, follow)?.ino === second;
  steadyDevices.set(device, isSteady);
  return isSteady;
}

function toStat(stats: Stats | BigIntStats, accessed: number, modified: number): Stat {
  const mode = Number(stats.mode);
  const kind = KINDS[mode >> 12] ?? 'special';
  return {
    kind,
    device: small(stats.dev),
    inode: stats.ino > Number.MAX_SAFE_INTEGER ? String(stats.ino) : small(stats.ino),
    shared: kind !== 'folder' && stats.nlink > 1,
    size: small(stats.size),
    mode: mode & 0o7777,
    owner: small(stats.uid),
    group: small(stats.gid),
    accessed,
    modified,
    changed: Number(stats.ctimeMs),
    born: Number(stats.birthtimeMs),
  };
}

/** Node gives each number as a float. One that V8 knows to be a small integer takes no memory of its own, and prints quickly. */
function small(value: number | bigint): number {
  const number = Number(value);
  return (number | 0) === number ? number | 0 : number;
}

function unlessMissing(error: unknown): undefined {
  if (!leadsNowhere(error) && codeOf(error) !== 'ENAMETOOLONG') throw error;
  return undefined;
}

/** Whether a look-up gives the real device and inode of this folder, or else of the nearest one that exists. */
export function isRealDisk(
  folder: string,
  lookUp: (path: string) => Partial<Pick<Stats, 'dev' | 'ino'>> | undefined,
): boolean {
  let seen;
  try {
    seen = lookUp(folder);
  } catch {
    // It is not there on that disk.
  }
  const real = mayStat(folder);
  if (!seen && !real) return folderOf(folder) !== folder && isRealDisk(folderOf(folder), lookUp);
  if (!seen || !real) return false;
  return Number(seen.dev) === real.device && (!hasInode(real) || Number(seen.ino) === Number(real.inode));
}

type LookUp = (path: string) => fs.Stats | undefined;

// How many names of a folder are read to find one with a letter.
const PEEK = 32;

/**
 * Whether the disk that holds this absolute path, or would hold it, ignores letter case. It does if a name there is
 * also found with its case swapped. That takes three lookups and writes nothing.
 */
export function ignoresCase(path: string, lookUp: LookUp = lookUpOnDisk): boolean {
  const stat = (at: string): fs.Stats | undefined => {
    try {
      return lookUp(at);
    } catch {
      return undefined;
    }
  };
  const answersToBoth = (folder: string, name: string, own: fs.Stats | undefined): boolean => {
    const swapped = swapCase(name);
    const other = own && stat(append(folder, swapped));
    if (!own || !other) return false;
    const hasRealInode = own.ino !== 0 && (other.ino === own.ino || stat(append(folder, name))?.ino === own.ino);
    if (hasRealInode) return other.ino === own.ino;
    // Then only the listing tells one file with two spellings from two files.
    const names = mayList(folder) ?? [];
    return !names.includes(name) || !names.includes(swapped);
  };

  for (let folder; (folder = folderOf(path)) !== path; path = folder) {
    const own = stat(path);
    if (!own) continue;
    // The name of a link or of a mount point is on another disk than what is in it.
    if (own.isSymbolicLink() || own.dev !== stat(append(folder, '.'))?.dev) break;
    if (hasCase(lastName(path))) return answersToBoth(folder, lastName(path), own);
  }
  const name = lookUp === lookUpOnDisk ? nameWithCaseIn(path) : undefined;
  if (name === undefined) return process.platform === 'win32' || process.platform === 'darwin';
  return answersToBoth(path, name, stat(append(path, name)));
}

function lookUpOnDisk(path: string): fs.Stats | undefined {
  return fs.lstatSync(path, { throwIfNoEntry: false });
}

function hasCase(name: string): boolean {
  return /[a-z]/i.test(name);
}

function swapCase(name: string): string {
  return name.replace(/[a-z]/gi, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
}

function nameWithCaseIn(folder: string): string | undefined {
  let dir: fs.Dir | undefined;
  try {
    dir = fs.opendirSync(folder, { bufferSize: PEEK });
    for (let count = 0, entry; count < PEEK && (entry = dir.readSync()); count++) {
      if (hasCase(entry.name)) return entry.name;
    }
    return undefined;
  } catch {
    return undefined;
  } finally {
    dir?.closeSync();
  }
}

/**
 * Node puts U+FFFD in place of the bytes of a name that is not UTF-8, and the path that results leads nowhere.
 * This returns an error that shows the real name, if the absolute path has such a name in it.
 */
export function findBadName(path: string): Error | undefined {
  if (!path.includes('\ufffd') || process.platform === 'win32') return undefined;
  const names = path.split('/');
  for (const [index, name] of names.entries()) {
    if (!name.includes('\ufffd')) continue;
    const folder = `${names.slice(0, index).join('/')}/`;
    const bytes = listBytes(folder).find((entry) => !isUtf8(entry) && entry.toString() === name);
    if (!bytes) continue;
    const shown = bytes.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
    const message = `EILSEQ: the name of '${printable(folder + shown)}' is not valid UTF-8. Rename it, or ignore it.`;
    return Object.assign(new Error(message), { code: 'EILSEQ', path: folder + name });
  }
  return undefined;
}

/** Throws EILSEQ if the absolute path has such a name in it. */
export function refuseBadName(path: string): void {
  const error = findBadName(path);
  if (error) throw error;
}

function listBytes(folder: string): Buffer[] {
  try {
    return fs.readdirSync(folder, 'buffer');
  } catch {
    return [];
  }
}

/** Whether an error only says that nothing is at the path, or that it is a link loop. */
export function leadsNowhere(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'ENOENT' || code === 'ENOTDIR' || code === 'ELOOP';
}

/** For a search, a name that is too long for any file is missing too. */
export function isMissing(error: unknown, path: string): boolean {
  if (codeOf(error) !== 'ENAMETOOLONG') return leadsNowhere(error);
  return path.split(/[\\/]/).some((name) => Buffer.byteLength(name) > 255);
}

export function mayList(folder: string): string[] | undefined {
  try {
    return fs.readdirSync(folder);
  } catch {
    return undefined;
  }
}

/** `''` if it cannot be read. */
export function mayRead(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}
