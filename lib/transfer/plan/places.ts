import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { foldCase } from '../pattern/syntax/spelling.js';
import { leadsNowhere } from '../walk/disk.js';
import { withSeparator } from '../walk/show.js';

/** What is at a path. A link is not followed. */
export interface Facts {
  kind: 'file' | 'folder' | 'link' | 'special';
  /** The same for every name of one file. */
  identity: string;
  /** It has several names. */
  shared: boolean;
  size: number;
  mode: number;
  /** In whole microseconds, which is as fine as Node can set them. */
  accessed: number;
  modified: number;
}

/** A path whose folders are all real, so that one spelling leads to it. */
export interface Place {
  path: string;
  facts: Facts | undefined;
  /** Equal for two paths that are one entry of a folder, also on a file system that ignores letter case. */
  key: string;
  /** A file, or a link that leads to no folder, that stands where one of its folders should be. */
  blocker: string | undefined;
}

interface Folder {
  path: string;
  exists: boolean;
  blocker: string | undefined;
  /** The deepest link on the way to it, as that was spelled. */
  link: string | undefined;
}

// The usual file systems there ignore case and the spelling of accents.
const HOST_FOLDS = process.platform === 'darwin' || process.platform === 'win32';

/** Looks at paths for one plan, and at each folder only once. */
export class Places {
  readonly #folders = new Map<string, Promise<Folder>>();

  async find(absolute: string): Promise<Place> {
    const folder = await this.folder(dirname(absolute));
    const path = join(folder.path, basename(absolute));
    const facts = folder.exists ? await factsOf(path) : undefined;
    // A file with one name that answers to two spellings shows that its file system ignores the difference.
    const folds = HOST_FOLDS || (facts && !facts.shared);
    const key = (facts?.identity ?? '') + (folds ? foldCase(path).normalize() : path);
    return { path, facts, key, blocker: folder.blocker };
  }

  folder(absolute: string): Promise<Folder> {
    let folder = this.#folders.get(absolute);
    if (!folder) this.#folders.set(absolute, (folder = this.#resolve(absolute)));
    return folder;
  }

  async #resolve(absolute: string): Promise<Folder> {
    if (dirname(absolute) === absolute) return { path: absolute, exists: true, blocker: undefined, link: undefined };
    // The wait keeps a deep path from growing the stack.
    await Promise.resolve();
    const parent = await this.folder(dirname(absolute));
    const path = join(parent.path, basename(absolute));
    const facts = parent.exists ? await factsOf(path) : undefined;
    if (!facts) return { ...parent, path, exists: false };
    if (facts.kind === 'folder') return { ...parent, path };
    if (facts.kind === 'link' && (await factsOf(path, true))?.kind === 'folder') {
      return { ...parent, path: await fs.promises.realpath(path), link: absolute };
    }
    return { ...parent, path, exists: false, blocker: absolute };
  }
}

export async function factsOf(path: string, follow = false): Promise<Facts | undefined> {
  try {
    const stats = await (follow ? fs.promises.stat(path, { bigint: true }) : fs.promises.lstat(path, { bigint: true }));
    const other = stats.isSymbolicLink() ? 'link' : 'special';
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : other;
    return {
      kind,
      identity: `${stats.dev}:${stats.ino}`,
      shared: kind !== 'folder' && stats.nlink > 1,
      size: Number(stats.size),
      mode: Number(stats.mode) & 0o7777,
      accessed: Number(stats.atimeNs / 1000n),
      modified: Number(stats.mtimeNs / 1000n),
    };
  } catch (error) {
    if (leadsNowhere(error)) return undefined;
    throw error;
  }
}

/** Whether `path` lies below `folder`. Both are absolute. */
export function isInside(path: string, folder: string): boolean {
  return path !== folder && path.startsWith(withSeparator(folder));
}

/** The folders above an absolute path, from the nearest up. */
export function* foldersAbove(path: string): Generator<string> {
  for (let above = dirname(path); above !== path; above = dirname(path)) yield (path = above);
}
