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
import type { Step } from './select.js';
import { placeBeside, symlink, unlink } from './system.js';

// Up to this size, a file is written in less time than a blocking call may take. Fewer files than this gain nothing by it.
const SMALL_BYTES = 1 << 17;
const MANY_FILES = 64;

export class Files {
  /** What went wrong beside the work, which is done all the same: a note for the user, and its error. */
  readonly troubles = new Map<string, unknown>();
  readonly #folders = new Map<string, Promise<unknown>>();
  readonly #pace: Pace | undefined;

  /** `count` is how many files there are to write. */
  constructor(
    readonly tag: string,
    count: number,
  ) {
    if (count >= MANY_FILES && !ON_WINDOWS) this.#pace = new Pace();
  }

  /** Does a short job in one of two ways: where there are many, by blocking calls, since that takes less time. */
  #shortJob(blocking: () => unknown, pooled: () => Promise<unknown>): Promise<unknown> {
    return this.#pace?.run(() => (blocking(), true), pooled) ?? pooled();
  }

  /** With a `mode`, a new folder gets exactly that. */
  ensureFolder(path: string, mode?: number): Promise<unknown> {
    let made = this.#folders.get(path);
    if (made) return made;
    made = this.#shortJob(
      () => {
        fs.mkdirSync(path, { recursive: true, mode });
        if (mode) fs.chmodSync(path, mode);
      },
      async () => {
        await fs.promises.mkdir(path, { recursive: true, mode });
        if (mode) await fs.promises.chmod(path, mode);
      },
    );
    this.#folders.set(path, made);
    return made;
  }

  /** Gives a copied folder the times of its source, and perhaps its mode. */
  finishFolder(path: string, stat: Stat, takesMode: boolean): Promise<unknown> {
    return this.#shortJob(
      () => {
        fs.lutimesSync(path, inSeconds(stat.accessed), inSeconds(stat.modified));
        if (takesMode) fs.chmodSync(path, stat.mode);
      },
      () => (takesMode ? keepAttributes(path, stat, false) : setTimes(path, stat)),
    );
  }

  /** `isWhole` hears of the copy just before it gets its final name. It is waited for only where a file is replaced. */
  copy(step: Step, isWhole?: (part: string) => unknown): Promise<void> {
    const { source, target, stat, action } = step;
    const pooled = (): Promise<void> =>
      this.build(step, stat.kind, async (part) => {
        // The source is a link that is to be followed, if the plan has the stat of a file for it.
        await duplicate(source.path, part, statNow(source.path, stat.kind === 'file'), false);
        await isWhole?.(part);
      });
    const isSmall = stat.kind === 'file' && stat.size + (target.stat?.size ?? 0) < SMALL_BYTES;
    if (!this.#pace || !isSmall || (isWhole && action === 'replace')) return pooled();
    return this.#pace.run(() => this.#copyAtOnce(step, isWhole), pooled);
  }

  /** The same steps by blocking calls. At anything out of the ordinary it gives up, and leaves nothing behind. */
  #copyAtOnce({ source, target, id, action }: Step, isWhole: ((part: string) => unknown) | undefined): boolean {
    const part = partOf(target.path, this.tag, id);
    let isDone = false;
    try {
      if (!writeSmall(source.path, part)) return false;
      isWhole?.(part);
      (action === 'replace' ? fs.renameSync : fs.linkSync)(part, target.path);
      isDone = true;
      if (action === 'replace') return true;
    } catch {
      // The copy through the pool meets the cause again, and deals with it.
    }
    try {
      fs.unlinkSync(part);
    } catch (error) {
      if (mayStat(part)) this.troubles.set(`${part} is a spare copy that could not be removed`, error);
    }
    return isDone;
  }

  link(step: Step): Promise<void> {
    const { source, target, stat, action } = step;
    const make = (path: string): Promise<void> =>
      symlink(relative(target.folder.path, source.path) || '.', path, leadsToFolder(source.path, stat));
    return action === 'replace' ? this.build(step, 'link', make) : make(target.path);
  }

  async build({ target, id, action }: Step, kind: Stat['kind'], write: (part: string) => Promise<void>): Promise<void> {
    const part = partOf(target.path, this.tag, id);
    let remains = true;
    try {
      await write(part);
      remains = await placeBeside(part, target.path, kind, action === 'replace');
    } finally {
      if (remains) await this.discard(part);
    }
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
const SET_GROUP_ID = 0o2000;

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
    await fs.promises.copyFile(source, target, fs.constants.COPYFILE_EXCL);
  }
  await keepAttributes(target, stat, keepsOwner);
}

let smallBuffer: Buffer | undefined;

/** Copies a small, plain file, in two thirds of the time that copyFile and utimes take. It says whether it was one. */
function writeSmall(source: string, target: string): boolean {
  const buffer = (smallBuffer ??= Buffer.allocUnsafe(SMALL_BYTES));
  // A FIFO may have taken its place, and to open that would wait for a writer.
  const input = fs.openSync(source, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  let stats;
  try {
    stats = fs.fstatSync(input, { bigint: true });
    if (!stats.isFile() || Number(stats.mode) & SET_ID || fs.readSync(input, buffer) !== Number(stats.size))
      return false;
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
  return true;
}

export async function keepAttributes(path: string, stat: Stat, keepsOwner: boolean): Promise<void> {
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

/** A fraction may be rounded down on the way, so it gets half a microsecond more. Node takes a time before 1970 only as text. */
function inSeconds(microseconds: number): number | string {
  const seconds = (microseconds + (microseconds % 1e6 ? 0.5 : 0)) / 1e6;
  return seconds < 0 ? String(seconds) : seconds;
}

async function mayChown(path: string, owner: number, group: number): Promise<boolean> {
  try {
    await fs.promises.lchown(path, owner, group);
    return true;
  } catch (error) {
    if (['EPERM', 'EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS'].includes(codeOf(error) ?? '')) return false;
    throw error;
  }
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
