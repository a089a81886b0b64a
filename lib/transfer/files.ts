// Writes under a temporary name, so that a final name never shows a part, and nothing is replaced unless it may be.

import fs from 'node:fs';
import { relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Pace } from '../disk/pace.js';
import { append, folderOf, lastName } from '../disk/paths.js';
import { exactStatOf, findBadName, leadsToFolder, mayStat, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, systemError } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';
import { copyFile, goesByHardLink, mayChown, place, SET_GROUP_ID, symlink, unlink, unlocksAtUnlink } from './system.js';
import type { Task } from './task.js';

// Up to this size, a file is written in less time than a blocking call may take.
const SMALL_BYTES = 1 << 17;

/** A file or link to copy, and the free temporary path to copy it to. */
export interface Copy {
  source: string;
  stat: Stat;
  part: string;
}

/** A whole file or link under its temporary name, and the path beside it that it is to get. */
export interface Part {
  part: string;
  path: string;
  kind: Stat['kind'];
  replaces: boolean;
}

export class Files {
  /** What went wrong beside the work, which is done all the same: a note for the user, and its error. */
  readonly troubles = new Map<string, unknown>();
  readonly pace = new Pace();

  constructor(readonly tag: string) {}

  /**
   * `onEach` hears of each copy at once. It gets the content where that is in hand, and may not keep it. A failure
   * leaves no part and stops no other copy. After an abort no more are started, and `onEach` does not hear of those.
   */
  writeParts<T extends Copy>(
    copies: readonly T[],
    { width, signal }: { width?: number; signal?: AbortSignal },
    onEach: (copy: T, error: unknown, bytes?: Buffer) => void,
  ): Promise<void> {
    const folders = new Folders();
    const blocking = (copy: T): boolean => {
      if (signal?.aborted) return true;
      const bytes = this.#writeAtOnce(copy.source, copy.part, folders);
      if (bytes) onEach(copy, undefined, bytes);
      return bytes !== undefined;
    };
    const pooled = async (copy: T): Promise<void> => {
      if (signal?.aborted) return;
      onEach(copy, await failureOf(this.#write(copy, folders)));
    };
    return this.pace.each(copies, { isShort: ({ stat }) => isSmall(stat), blocking, pooled }, width);
  }

  /** A name that is taken is EEXIST, unless the part `replaces`. Placed or not, no part is left. */
  placeParts<T extends Part>(parts: readonly T[], onEach: (part: T, error: unknown) => void): Promise<void> {
    const blocking = (one: T): boolean => {
      const isPlaced = this.#placeAtOnce(one.part, one.path, one.replaces);
      if (isPlaced) onEach(one, undefined);
      return isPlaced;
    };
    const pooled = async (one: T): Promise<void> => onEach(one, await failureOf(this.#place(one)));
    return this.pace.each(parts, { isShort: ({ kind }) => goesByHardLink(kind), blocking, pooled });
  }

  async copy({ source, target, stat, id, action }: Task, folders: Folders): Promise<void> {
    const part = partOf(target.path, this.tag, id);
    await this.#write({ source: source.path, stat, part }, folders);
    await this.#place({ part, path: target.path, kind: stat.kind, replaces: action === 'replace' });
  }

  /** The same by blocking calls, for a small file. It says whether that has worked, and otherwise leaves nothing. */
  copyAtOnce({ source, target, id, action }: Task, folders: Folders): boolean {
    const part = partOf(target.path, this.tag, id);
    if (!this.#writeAtOnce(source.path, part, folders)) return false;
    const isPlaced = this.#placeAtOnce(part, target.path, action === 'replace');
    if (!isPlaced) this.#discardAtOnce(part);
    return isPlaced;
  }

  link({ source, target, stat, action, id }: Task): Promise<void> {
    const make = (path: string): Promise<void> =>
      symlink(relative(target.folder.path, source.path) || '.', path, leadsToFolder(source.path, stat));
    return action === 'replace'
      ? this.build({ path: target.path, id, replaces: true }, 'link', make)
      : make(target.path);
  }

  /** Has `write` make a file under a temporary name, and then gives that its path. */
  async build(
    { path, id, replaces }: { path: string; id: number; replaces: boolean },
    kind: Stat['kind'],
    write: (part: string) => Promise<void>,
  ): Promise<void> {
    const part = partOf(path, this.tag, id);
    await this.#fill(part, write);
    await this.#place({ part, path, kind, replaces });
  }

  /** Gives what has a temporary name its final one. A name that is taken is EEXIST, unless it `replaces`. */
  async rename(temporary: string, path: string, kind: Stat['kind'], replaces: boolean): Promise<void> {
    const unlocks = unlocksAtUnlink(temporary);
    const hasBothNames = await place(temporary, path, kind, replaces);
    if (!hasBothNames) return;
    await this.discard(temporary);
    if (!unlocks) return;
    await fs.promises
      .chmod(path, 0o444)
      .catch((error: unknown) => this.troubles.set(`${path} is no longer read-only`, error));
  }

  /** Removes a temporary name whose content is safe elsewhere. */
  async discard(path: string): Promise<void> {
    try {
      await unlink(path);
    } catch {
      await removeTree(path, () => true).catch((error: unknown) =>
        this.troubles.set(`${path} is a spare copy that could not be removed`, error),
      );
    }
  }

  async #write({ source, stat, part }: Copy, folders: Folders): Promise<void> {
    await folders.make(folderOf(part));
    // The source is a link that is to be followed, if the plan has the stat of a file for it.
    await this.#fill(part, () => duplicate(source, part, statNow(source, stat.kind === 'file'), false));
  }

  async #fill(part: string, write: (part: string) => Promise<void>): Promise<void> {
    try {
      await write(part);
    } catch (error) {
      await this.discard(part);
      throw error;
    }
  }

  async #place({ part, path, kind, replaces }: Part): Promise<void> {
    try {
      await this.rename(part, path, kind, replaces);
    } catch (error) {
      await this.discard(part);
      throw error;
    }
  }

  // The blocking ways only give up at a failure. The way through the pool then meets the cause again, and deals with it.

  #writeAtOnce(source: string, part: string, folders: Folders): Buffer | undefined {
    try {
      folders.makeAtOnce(folderOf(part));
      return writeSmall(source, part);
    } catch {
      this.#discardAtOnce(part);
      return undefined;
    }
  }

  #placeAtOnce(part: string, path: string, replaces: boolean): boolean {
    try {
      if (unlocksAtUnlink(part)) return false;
      if (replaces) fs.renameSync(part, path);
      else fs.linkSync(part, path);
    } catch {
      return false;
    }
    if (!replaces) this.#discardAtOnce(part);
    return true;
  }

  #discardAtOnce(part: string): void {
    try {
      fs.unlinkSync(part);
    } catch (error) {
      if (mayStat(part)) this.troubles.set(`${part} is a spare copy that could not be removed`, error);
    }
  }
}

/** Makes each folder once. It is for one batch, since a folder may be gone by the next. */
export class Folders {
  readonly #made = new Map<string, Promise<void> | undefined>();

  /** With a `mode`, a new folder gets exactly that. */
  make(path: string, mode?: number): Promise<void> | undefined {
    if (!this.#made.has(path)) this.#made.set(path, makeFolder(path, mode));
    return this.#made.get(path);
  }

  /** A folder that `make` has begun may not be there yet. */
  makeAtOnce(path: string, mode?: number): void {
    if (this.#made.has(path)) return;
    fs.mkdirSync(path, { recursive: true, mode });
    if (mode) fs.chmodSync(path, mode);
    this.#made.set(path, undefined);
  }
}

async function makeFolder(path: string, mode: number | undefined): Promise<void> {
  await fs.promises.mkdir(path, { recursive: true, mode });
  if (mode) await fs.promises.chmod(path, mode);
}

/** `replaced` is what it takes the place of, which takes time to free. */
export function isSmall({ kind, size }: Stat, replaced?: Stat): boolean {
  return kind === 'file' && size + (replaced?.size ?? 0) < SMALL_BYTES;
}

function failureOf(work: Promise<void>): Promise<unknown> {
  return work.catch((error: unknown) => error);
}

/** Temporary names follow from a run's tag and a step's id, so a later run can find them. */
export function newTag(): string {
  // It keeps runs apart, and is no secret: every temporary name is made by a call that fails where one exists.
  return Math.floor((1 + Math.random()) * 2 ** 32)
    .toString(16)
    .slice(1);
}

/** Where a source is while it is moved. The name starts with the old one. */
export function asideOf(source: string, tag: string, id: number | 'case'): string {
  let name = lastName(source);
  while (name.length > 70 && Buffer.byteLength(name) > 220) name = [...name].slice(0, -1).join('');
  return append(folderOf(source), `${name}.named-glob-${tag}-${id}`);
}

/** Where a copy is until it is whole. */
export function partOf(target: string, tag: string, id: number): string {
  return append(folderOf(target), `${partPrefix(tag)}${id}.part`);
}

export function partPrefix(tag: string): string {
  return `.named-glob-${tag}-`;
}

const SET_ID = 0o6000;

/** What a source is now, which may differ from what the plan saw. */
export function statNow(source: string, follow = false): Stat {
  const stat = exactStatOf(source, follow);
  if (stat) return stat;
  throw findBadName(source) ?? systemError('ENOENT', 'no such file or directory', source);
}

/** Copies to a path that is free. */
export async function duplicate(source: string, target: string, stat: Stat, keepsOwner: boolean): Promise<void> {
  if (stat.kind === 'link') {
    await symlink(await fs.promises.readlink(source, 'buffer'), target, ON_WINDOWS && leadsToFolder(source, stat));
  } else if (stat.kind !== 'file') {
    throw systemError('ENOTSUP', 'this is no file or link, and cannot be copied', source);
  } else if (stat.mode & SET_ID) {
    // copyFile would set these bits at once, on a file that is not yet its owner's.
    await pipeline(fs.createReadStream(source), fs.createWriteStream(target, { flags: 'wx', mode: 0o600 }));
  } else {
    await copyFile(source, target);
  }
  await keepAttributes(target, stat, keepsOwner);
}

let smallBuffer: Buffer | undefined;

/** Copies a small, plain file, in two thirds of the time that copyFile and utimes take. If it was one, it gives the content. */
function writeSmall(source: string, target: string): Buffer | undefined {
  const buffer = (smallBuffer ??= Buffer.allocUnsafe(SMALL_BYTES));
  // A FIFO may have taken its place, and to open that would wait for a writer.
  const input = fs.openSync(source, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  let stats;
  try {
    stats = fs.fstatSync(input, { bigint: true });
    if (!stats.isFile() || Number(stats.mode) & SET_ID || fs.readSync(input, buffer) !== Number(stats.size))
      return undefined;
  } finally {
    fs.closeSync(input);
  }
  const output = fs.openSync(target, 'wx', 0o600);
  try {
    for (let done = 0, size = Number(stats.size); done < size;) done += fs.writeSync(output, buffer, done, size - done);
    fs.fchmodSync(output, Number(stats.mode) & 0o7777);
    fs.futimesSync(output, inSeconds(Number(stats.atimeNs / 1000n)), inSeconds(Number(stats.mtimeNs / 1000n)));
  } finally {
    fs.closeSync(output);
  }
  return buffer.subarray(0, Number(stats.size));
}

export type Attributes = Pick<Stat, 'kind' | 'mode' | 'owner' | 'group' | 'accessed' | 'modified'>;

export async function keepAttributes(path: string, stat: Attributes, keepsOwner: boolean): Promise<void> {
  const { kind, mode, owner, group } = stat;
  if (keepsOwner && !ON_WINDOWS && !(await mayChown(path, owner, group))) await mayChown(path, -1, group);
  await setTimes(path, stat);
  if (kind === 'folder') await fs.promises.chmod(path, mode);
  // copyFile has set any other mode already.
  if (kind !== 'file' || !(mode & SET_ID)) return;
  const copy = statOf(path);
  const lost = copy?.owner !== owner ? SET_ID : copy.group !== group ? SET_GROUP_ID : 0;
  await fs.promises.chmod(path, mode & ~lost);
}

export function setTimes(path: string, { accessed, modified }: Pick<Stat, 'accessed' | 'modified'>): Promise<void> {
  return fs.promises.lutimes(path, inSeconds(accessed), inSeconds(modified));
}

export function setTimesAtOnce(path: string, { accessed, modified }: Stat): void {
  fs.lutimesSync(path, inSeconds(accessed), inSeconds(modified));
}

/** A fraction may be rounded down on the way, so it gets half a microsecond more. Node takes a time before 1970 only as text. */
function inSeconds(microseconds: number): number | string {
  const seconds = (microseconds + (microseconds % 1e6 ? 0.5 : 0)) / 1e6;
  return seconds < 0 ? String(seconds) : seconds;
}

/** It gets the path below the top, which is `''` or starts with a slash. */
type MayRemove = (below: string, stat: Stat) => boolean;

/** Removes what it may of a file or a tree, and returns what it had to leave, as paths below the top. */
export async function removeTree(top: string, mayRemove: MayRemove, below = ''): Promise<string[]> {
  const path = top + below;
  const stat = exactStatOf(path);
  if (!stat) return [];
  if (!mayRemove(below, stat)) return [below];
  if (stat.kind !== 'folder') return unlink(path).then(() => []);

  const isLocked = (stat.mode & 0o700) !== 0o700 && stat.owner === process.geteuid?.();
  if (isLocked) await fs.promises.chmod(path, stat.mode | 0o700);
  const left: string[][] = [];
  for (const name of await fs.promises.readdir(path))
    left.push(await removeTree(top, mayRemove, append(below || '/', name)));
  if (await removeIfEmpty(path)) return [];
  if (isLocked) await fs.promises.chmod(path, stat.mode);
  return left.some((paths) => paths.length > 0) ? left.flat() : [below];
}

/** Takes the deepest first, so that a folder that holds only empty ones goes too. */
export async function removeEmptyFolders(folders: readonly string[]): Promise<void> {
  for (const folder of folders.toSorted((a, b) => b.length - a.length)) await removeIfEmpty(folder);
}

/** Whether the folder is gone. */
async function removeIfEmpty(folder: string): Promise<boolean> {
  try {
    await fs.promises.rmdir(folder);
    return true;
  } catch (error) {
    if (['ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EBUSY'].includes(codeOf(error) ?? '')) return false;
    if (codeOf(error) === 'ENOENT') return !exactStatOf(folder);
    throw error;
  }
}
