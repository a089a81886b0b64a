// Look-ups on disk: what is at a path, and how its disk treats names.

import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import type { BigIntStats, Stats } from 'node:fs';
import { codeOf } from '../errors.js';
import { printable } from '../messages.js';
import { append, folderOf, lastName } from './paths.js';

/** What is at a path. */
export interface Stat {
  kind: 'file' | 'folder' | 'link' | 'special';
  device: number;
  /** With the device, the same for every name of one file. It is text where a number cannot hold it. */
  inode: number | string;
  /** It has several names. */
  shared: boolean;
  size: number;
  mode: number;
  owner: number;
  group: number;
  /** In microseconds, which is as fine as Node can set them. */
  accessed: number;
  modified: number;
}

/** The clocks that give files their times move in steps of up to this much. */
export const TICK_MS = 20;

const QUICK = { throwIfNoEntry: false } as const;
const EXACT = { throwIfNoEntry: false, bigint: true } as const;

/** It blocks, because a lookup takes a tenth of the time that way. Its times may be off by a microsecond. */
export function statOf(path: string, follow = false): Stat | undefined {
  try {
    const stats = follow ? fs.statSync(path, QUICK) : fs.lstatSync(path, QUICK);
    if (stats && !Number.isSafeInteger(stats.ino)) return exactStatOf(path, follow);
    return stats && toStat(stats, Math.round(stats.atimeMs * 1000), Math.round(stats.mtimeMs * 1000));
  } catch (error) {
    return unlessMissing(error);
  }
}

/** With times that are fit to be given to a copy. */
export function exactStatOf(path: string, follow = false): Stat | undefined {
  try {
    const stats = follow ? fs.statSync(path, EXACT) : fs.lstatSync(path, EXACT);
    return stats && toStat(stats, Number(stats.atimeNs / 1000n), Number(stats.mtimeNs / 1000n));
  } catch (error) {
    return unlessMissing(error);
  }
}

export function identityOf({ device, inode }: Stat): string {
  return `${device}:${inode}`;
}

/** A text that changes with any write to a file, and when another file takes its place. */
export function stampOf({ size, modified, inode, mode }: Stat): string {
  return `${size}:${modified}:${inode}:${mode}`;
}

/** Whether it was written within the present tick of the file system's clock. */
export function isFresh({ modified }: Stat): boolean {
  return Math.abs(Date.now() - modified / 1000) < TICK_MS;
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

function toStat(stats: Stats | BigIntStats, accessed: number, modified: number): Stat {
  const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : stats.isSymbolicLink() ? 'link' : 'special';
  return {
    kind,
    device: Number(stats.dev),
    inode: stats.ino > Number.MAX_SAFE_INTEGER ? String(stats.ino) : Number(stats.ino),
    shared: kind !== 'folder' && stats.nlink > 1,
    size: Number(stats.size),
    mode: Number(stats.mode) & 0o7777,
    owner: Number(stats.uid),
    group: Number(stats.gid),
    accessed,
    modified,
  };
}

function unlessMissing(error: unknown): undefined {
  if (!leadsNowhere(error) && codeOf(error) !== 'ENAMETOOLONG') throw error;
  return undefined;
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
  const answersToBoth = (folder: string, name: string, own: fs.Stats | undefined): boolean =>
    !!own && stat(append(folder, swapCase(name)))?.ino === own.ino;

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
