// The writes of a transfer. Each is whole or undone, and none replaces anything unless it is told to.

import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { findBadName } from '../walk/encoding.js';
import { factsOf } from './places.js';
import type { Facts } from './places.js';

// How a file system says that it has no hard links, or will make none for this file.
const NO_HARD_LINK = new Set(['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EMLINK', 'EISDIR']);

export class Files {
  /** Temporary names that could not be removed, each with the error. The work that they were for is not affected. */
  readonly leftovers = new Map<string, unknown>();
  readonly #tag = randomBytes(4).toString('hex');
  #count = 0;

  /** Copies under a temporary name, so that the final name never shows a part. */
  async copy(source: string, target: string, facts: Facts, replace: boolean): Promise<void> {
    await this.#build(target, facts.kind, replace, (temporary) => duplicate(source, temporary, facts));
  }

  async link(source: string, target: string, replace: boolean): Promise<void> {
    const make = (path: string): Promise<void> => fs.promises.symlink(relative(dirname(target), source) || '.', path);
    await (replace ? this.#build(target, 'link', true, make) : make(target));
  }

  /** If this throws, the source is where it was, or else `stranded` has been told where it is. */
  async move(
    source: string,
    target: string,
    facts: Facts,
    replace: boolean,
    stranded: (path: string) => void,
  ): Promise<void> {
    try {
      if (!(await place(source, target, facts.kind, replace))) return;
    } catch (error) {
      if (codeOf(error) !== 'EXDEV') throw error;
      return this.#moveAcross(source, target, facts, replace, stranded);
    }
    try {
      await fs.promises.unlink(source);
    } catch (error) {
      // If the source has gone all the same, the new name is the only one.
      if (codeOf(error) === 'ENOENT') return;
      await this.#discard(target);
      throw error;
    }
  }

  /** Renames to a temporary name that starts with the old one, and returns that. */
  async setAside(source: string): Promise<string> {
    const name = [...basename(source)];
    while (Buffer.byteLength(name.join('')) > 220) name.pop();
    const aside = join(dirname(source), `${name.join('')}.${this.#unique()}`);
    await fs.promises.rename(source, aside);
    return aside;
  }

  // The source is set aside before its copy gets the final name. That shows that it can be removed, while the move
  // can still be undone.
  async #moveAcross(
    source: string,
    target: string,
    facts: Facts,
    replace: boolean,
    stranded: (path: string) => void,
  ): Promise<void> {
    let aside: string | undefined;
    try {
      await this.#build(target, facts.kind, replace, async (temporary) => {
        await duplicate(source, temporary, facts);
        if (facts.kind === 'file') await flush(temporary);
        aside = await this.setAside(source);
      });
    } catch (error) {
      const path = aside;
      if (path) await fs.promises.rename(path, source).catch(() => stranded(path));
      throw error;
    }
    await this.#discard(aside as string);
  }

  async #build(
    target: string,
    kind: Facts['kind'],
    replace: boolean,
    write: (temporary: string) => Promise<void>,
  ): Promise<void> {
    const temporary = join(dirname(target), `.${this.#unique()}.part`);
    let remains = true;
    try {
      await write(temporary);
      remains = await place(temporary, target, kind, replace).catch((error: unknown) => {
        // Some layered file systems refuse a hard link even inside one folder.
        if (codeOf(error) !== 'EXDEV' || replace) throw error;
        return renameIfFree(temporary, target);
      });
    } finally {
      if (remains) await this.#discard(temporary);
    }
  }

  async #discard(path: string): Promise<void> {
    await fs.promises
      .unlink(path)
      .catch(() => fs.promises.rm(path, { recursive: true, force: true }))
      .catch((error: unknown) => this.leftovers.set(path, error));
  }

  #unique(): string {
    return `named-glob-${this.#tag}-${++this.#count}`;
  }
}

/**
 * Gives `source` the name `target`, and returns whether the old name is still there too.
 * A rename would replace whatever has appeared since the plan was made. A hard link fails instead.
 */
async function place(source: string, target: string, kind: Facts['kind'], replace: boolean): Promise<boolean> {
  if (replace) return fs.promises.rename(source, target).then(() => false);
  // Only Linux is sure to link a symbolic link itself, and not what it leads to.
  if (kind === 'folder' || (kind === 'link' && process.platform !== 'linux')) return renameIfFree(source, target);
  try {
    await fs.promises.link(source, target);
    return true;
  } catch (error) {
    if (!NO_HARD_LINK.has(codeOf(error))) throw error;
    return renameIfFree(source, target);
  }
}

async function renameIfFree(source: string, target: string): Promise<false> {
  if (await factsOf(target)) throw systemError('EEXIST', 'file already exists', target);
  await fs.promises.rename(source, target);
  return false;
}

/** Copies a file, a link or a whole folder to a path that is free, with its mode and times. */
async function duplicate(source: string, target: string, facts: Facts): Promise<void> {
  if (facts.kind === 'special') throw systemError('ENOTSUP', 'a FIFO, a socket or a device cannot be copied', source);
  if (facts.kind === 'file') await fs.promises.copyFile(source, target, fs.constants.COPYFILE_EXCL);
  if (facts.kind === 'link') await fs.promises.symlink(await fs.promises.readlink(source, 'buffer'), target);
  if (facts.kind === 'folder') {
    await fs.promises.mkdir(target, facts.mode | 0o700);
    for (const name of await fs.promises.readdir(source)) {
      const path = join(source, name);
      const inner = await factsOf(path);
      if (!inner) throw findBadName(path) ?? systemError('ENOENT', 'no such file or directory', path);
      await duplicate(path, join(target, name), inner);
      if (inner.kind === 'file') await flush(join(target, name));
    }
  }
  await keepAttributes(target, facts);
}

export async function keepAttributes(path: string, { kind, mode, accessed, modified }: Facts): Promise<void> {
  // A fraction of a second may be rounded down on the way, so it gets half a microsecond more.
  // As text, Node also takes a time before 1970.
  const seconds = (microseconds: number): string => String((microseconds + (microseconds % 1e6 ? 0.5 : 0)) / 1e6);
  await fs.promises.lutimes(path, seconds(accessed), seconds(modified));
  // copyFile has set the mode of a file already.
  if (kind === 'folder') await fs.promises.chmod(path, mode);
}

/** Waits until a copy is on its device, before its source is removed from another. */
async function flush(path: string): Promise<void> {
  const file = await fs.promises.open(path, process.platform === 'win32' ? 'r+' : 'r');
  await file.sync().finally(() => file.close());
}

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? '';
}

function systemError(code: string, problem: string, path: string): Error {
  return Object.assign(new Error(`${code}: ${problem}, '${path}'`), { code, path });
}
