// The state folder of a call. One that lies inside the project goes wherever the project is moved or copied. So its
// paths are stored as if the project still lay where the folder was first used, and are turned into today's as they are read.

import fs from 'node:fs';
import { isAbsolute } from 'node:path';
import { append, folderOf, foldersAbove, isInside } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { cwdOf } from '../../search/options.js';
import { checksumOf, readLines, StoredFile } from '../../state/files.js';
import { stateFolder } from '../../state/folder.js';
import type { MirrorOptions } from '../config.js';
import { moved } from './entry.js';

const FORMAT = { kind: 'place', version: 1 };

export class StateFolder {
  readonly path: string;
  /** The real path of the project that it lies in, if it does, and what that was at first. */
  readonly #project: string | undefined;
  readonly #first: string | undefined;

  constructor(options: MirrorOptions) {
    const cwd = cwdOf(options);
    this.path = stateFolder(options.stateDir, cwd);
    const real = realPathOf(this.path);
    this.#project = projectAround(real, realPathOf(cwd));
    if (this.#project === undefined) return;
    const [wasAt, inside] = [this.#readPlace(), real.slice(this.#project.length)];
    if (wasAt !== real && wasAt?.endsWith(inside)) this.#first = wasAt.slice(0, -inside.length);
  }

  /** A value with each absolute path in it as that is stored. */
  stored<T>(value: T): T {
    return this.#first === undefined ? value : withMoved(value, this.#project as string, this.#first);
  }

  /** The reverse. */
  actual<T>(value: T): T {
    return this.#first === undefined ? value : withMoved(value, this.#first, this.#project as string);
  }

  /** A checksum of some values, which stays the same when the project moves. */
  idOf(value: unknown): string {
    return checksumOf(JSON.stringify(this.stored(value)));
  }

  /** Call it before anything is stored. */
  notePlace(): void {
    if (this.#project === undefined || this.#readPlace() !== undefined) return;
    try {
      StoredFile.create(append(this.path, 'place'), FORMAT, [{ folder: realPathOf(this.path) }]).close();
    } catch {
      // The record will say that no state can be kept.
    }
  }

  #readPlace(): string | undefined {
    try {
      const path = append(this.path, 'place');
      const [line] = readLines(fs.readFileSync(path), path, FORMAT) as Iterable<{ folder: string }>;
      return line?.folder;
    } catch {
      return undefined;
    }
  }
}

/** The nearest folder that has both the state and the cwd, if that is the cwd or the top of a package or a repository. */
function projectAround(state: string, cwd: string): string | undefined {
  const folder = [cwd, ...foldersAbove(cwd)].find((one) => isInside(state, one));
  if (folder === undefined || folder === folderOf(folder)) return undefined;
  const isTop = folder === cwd || ['package.json', '.git'].some((name) => mayStat(append(folder, name)));
  return isTop ? folder : undefined;
}

function withMoved<T>(value: T, folder: string, other: string): T {
  if (typeof value === 'string')
    return (value === folder ? other : isAbsolute(value) ? moved(value, folder, other) : value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((one: unknown) => withMoved(one, folder, other)) as T;
  return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, withMoved(one, folder, other)])) as T;
}
