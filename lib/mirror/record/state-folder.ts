// The state folder of a call. One that lies inside the project goes wherever the project is moved or copied. So its
// paths are stored as if the project still lay where the folder was first used, and are turned into today's as they are read.

import fs from 'node:fs';
import { isAbsolute } from 'node:path';
import { append, folderOf, foldersAbove, isInside, lastName } from '../../disk/paths.js';
import { mayRead, mayStat, realPathOf } from '../../disk/stat.js';
import { cwdOf } from '../../search/options.js';
import { checksumOf, readLines, StoredFile } from '../../state/files.js';
import { givenStateFolder, isWritable, stateFolder } from '../../state/folder.js';
import type { MirrorOptions } from '../config.js';
import { PLACE } from '../inputs/marks.js';
import { isFile, packageAround, projectAround } from '../inputs/project.js';
import { moved } from './entry.js';

const FORMAT = { kind: 'place', version: 1 };
const IN_PROJECT = '.named-glob';
const IN_INSTALL = 'node_modules/.cache/named-glob';

export class StateFolder {
  /** The folder of the records. */
  readonly path: string;
  /** That of the saved files and the locks, which `git clean` must not reach. */
  readonly safePath: string;
  /** The folders in which earlier versions kept the records. */
  readonly earlier: string[] = [];
  /** The real path of the project that it lies in, if it does, and what that was at first. */
  readonly #project: string | undefined;
  readonly #first: string | undefined;

  /** `config` is the path of the config file. */
  constructor(options: MirrorOptions, config?: string) {
    const cwd = cwdOf(options);
    const isGiven = givenStateFolder(options.stateDir) !== undefined;
    const usual = stateFolder(options.stateDir);
    const top = isGiven ? undefined : config ? folderOf(config) : packageAround(cwd);
    const own = top && append(top, IN_PROJECT);
    this.path = own && isWritable(own) ? own : usual;
    this.safePath = this.path === usual || isWritable(usual) ? usual : this.path;
    const installs = isGiven ? [] : [cwd, ...foldersAbove(cwd)].map((folder) => append(folder, IN_INSTALL));
    const install = installs.find((folder) => mayStat(folder));
    if (install) this.earlier.push(install);
    const nearest = projectWith(realPathOf(this.path), realPathOf(cwd));
    // A package of a monorepo most often moves with all of that.
    const tops = nearest === undefined ? [] : [projectAround(nearest) ?? nearest, nearest];
    const noted = tops.length > 0 ? [this.path, ...this.earlier].find(readPlace) : undefined;
    const [wasAt, isAt] = noted ? [readPlace(noted) as string, realPathOf(noted)] : ['', ''];
    const moving = tops.find((one) => isInside(isAt, one) && wasAt.endsWith(isAt.slice(one.length)));
    this.#project = moving ?? tops[0];
    if (moving !== undefined && wasAt !== isAt) this.#first = wasAt.slice(0, moving.length - isAt.length);
    // Once the project has moved, what the user's folder has under the same names is of the project at the old place.
    if (this.path !== usual && this.#first === undefined) this.earlier.push(usual);
  }

  /** A file beside the project may have been reached by `..`. Then the place of the project is an input, and this gives that. */
  placeFor(path: string): string | undefined {
    const project = this.#project;
    if (project === undefined || isInside(path, project) || path.includes('/node_modules/')) return undefined;
    const isNear = [...foldersAbove(project)].some((one) => one !== folderOf(one) && isInside(path, one));
    return isNear && !isInside(realPathOf(path), project) && isFile(path) ? project + PLACE : undefined;
  }

  /** The same for an output that has the absolute path of the project in it, as a source map may. */
  placeIn(output: string): string | undefined {
    const project = this.#project;
    const isNamed = (text: string): boolean =>
      text.includes(project as string) || text.includes(encodeURI(project as string));
    return project !== undefined && isNamed(mayRead(output)) ? project + PLACE : undefined;
  }

  /** The path of the lock of a record. */
  lockOf(record: string): string {
    if (this.safePath === this.path) return `${record}.lock`;
    return `${this.safePath}/mirrors/${checksumOf(realPathOf(record))}.lock`;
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
  prepare(): void {
    const [place, ignore] = [append(this.path, 'place'), append(this.path, '.gitignore')];
    try {
      if (this.#project !== undefined && readPlace(this.path) === undefined)
        StoredFile.create(place, FORMAT, [{ folder: this.stored(realPathOf(this.path)) }]).close();
      if (lastName(this.path) !== IN_PROJECT || mayStat(ignore)) return;
      fs.mkdirSync(this.path, { recursive: true });
      fs.writeFileSync(ignore, '*\n');
    } catch {
      // The record will say that no state can be kept.
    }
  }
}

function readPlace(folder: string): string | undefined {
  try {
    const path = append(folder, 'place');
    const [line] = readLines(fs.readFileSync(path), path, FORMAT) as Iterable<{ folder: string }>;
    return line?.folder;
  } catch {
    return undefined;
  }
}

/** The nearest folder that has both the state and the cwd, if that is the cwd or the top of a project. */
function projectWith(state: string, cwd: string): string | undefined {
  const folder = [cwd, ...foldersAbove(cwd)].find((one) => isInside(state, one));
  if (folder === undefined || folder === folderOf(folder)) return undefined;
  const hasMarker = ['package.json', '.git'].some((name) => mayStat(append(folder, name)));
  return folder === cwd || state === append(folder, IN_PROJECT) || hasMarker ? folder : undefined;
}

function withMoved<T>(value: T, folder: string, other: string): T {
  if (typeof value === 'string')
    return (value === folder ? other : isAbsolute(value) ? moved(value, folder, other) : value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((one: unknown) => withMoved(one, folder, other)) as T;
  return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, withMoved(one, folder, other)])) as T;
}
