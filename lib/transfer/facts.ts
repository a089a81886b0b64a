import fs from 'node:fs';
import type { BigIntStats, Stats } from 'node:fs';
import { codeOf } from '../errors.js';
import { leadsNowhere } from '../walk/disk.js';

/** What is at a path. */
export interface Facts {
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
export function factsOf(path: string, follow = false): Facts | undefined {
  try {
    const stats = follow ? fs.statSync(path, QUICK) : fs.lstatSync(path, QUICK);
    if (stats && !Number.isSafeInteger(stats.ino)) return exactFactsOf(path, follow);
    return stats && toFacts(stats, Math.round(stats.atimeMs * 1000), Math.round(stats.mtimeMs * 1000));
  } catch (error) {
    return unlessMissing(error);
  }
}

/** With times that are fit to be given to a copy. */
export function exactFactsOf(path: string, follow = false): Facts | undefined {
  try {
    const stats = follow ? fs.statSync(path, EXACT) : fs.lstatSync(path, EXACT);
    return stats && toFacts(stats, Number(stats.atimeNs / 1000n), Number(stats.mtimeNs / 1000n));
  } catch (error) {
    return unlessMissing(error);
  }
}

export function identityOf({ device, inode }: Facts): string {
  return `${device}:${inode}`;
}

/** A text that changes with any write to a file, and when another file takes its place. */
export function stampOf({ size, modified, inode, mode }: Facts): string {
  return `${size}:${modified}:${inode}:${mode}`;
}

/** Whether it was written within the present tick of the file system's clock. */
export function isFresh({ modified }: Facts): boolean {
  return Math.abs(Date.now() - modified / 1000) < TICK_MS;
}

/** Whether a copy that kept the attributes of one would look like the other. */
export function looksTheSame(a: Facts, b: Facts): boolean {
  return a.kind === b.kind && a.size === b.size && a.modified === b.modified;
}

export function leadsToFolder(path: string, { kind }: Facts): boolean {
  if (kind !== 'link') return kind === 'folder';
  // This is false, and no error, for a link into a folder that may not be entered.
  return fs.existsSync(path) && factsOf(path, true)?.kind === 'folder';
}

function toFacts(stats: Stats | BigIntStats, accessed: number, modified: number): Facts {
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
