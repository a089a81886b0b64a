// What can be an input: a file, something about a path, or a variable. Each is one text, and has a stamp.

import { tmpdir } from 'node:os';
import { hashOf } from '../../disk/hash.js';
import { folderOf, foldersAbove, isAtOrInside, withSlashes } from '../../disk/paths.js';
import { mayList, mayStat, realPathOf, stampOf } from '../../disk/stat.js';
import type { Access } from '../../observe/wrappers.js';
import { checksumOf } from '../../state/files.js';
import { isOfProject, YARN_FOLDER } from './code.js';

/** An input is the absolute path of a file, or a path with one of these after it. */
export const NAMES_IN = '/.';
export const ALL_IN = '/./.';
const EXISTS = '/./exists';
const SIZE_AND_TIME = '/./stat';
/** Or it is this, and the name of a variable. */
export const VARIABLE = '$';

export function inputOf(path: string, access: Exclude<Access, 'write'>): string {
  return path + { content: '', module: '', names: NAMES_IN, exists: EXISTS, stat: SIZE_AND_TIME }[access];
}

export function pathOfInput(input: string): string {
  return input.replace(/\/\.(?:\/\.|\/exists|\/stat)?$/, '');
}

/** `''` while it is missing. A folder stands for the names in it. */
export function stampOfInput(input: string): string {
  if (input.startsWith(VARIABLE)) return stampOfVariable(input.slice(VARIABLE.length));
  const path = pathOfInput(input) || '/';
  const stat = mayStat(path, true);
  if (!stat) return '';
  if (input.endsWith(EXISTS)) return stat.kind;
  if (input.endsWith(SIZE_AND_TIME)) return stat.kind === 'file' ? `${stat.size}:${stat.modified}` : stat.kind;
  if (stat.kind === 'special') return stat.kind;
  if (stat.kind !== 'folder') return stampOf(stat);
  const names = (mayList(path) ?? []).filter((name) => !name.startsWith('.named-glob'));
  return checksumOf(names.sort().join('/'));
}

/** The words that are names of variables which are set. `_` is the shell's, and stands in all code. */
export function variablesAmong(words: Iterable<string>): string[] {
  return [...new Set(words)].filter((word) => word !== '_' && Object.hasOwn(process.env, word));
}

/** A value may be a secret, so only a checksum is kept. */
export function stampOfVariable(name: string): string {
  if (!Object.hasOwn(process.env, name)) return '';
  return hashOf((process.env[name] ?? '').replace(new RegExp(YARN_FOLDER, 'g'), '')).slice(0, 16);
}

/** Which of the paths that were seen to be read can be inputs. */
export class InputFilter {
  /** By the folder of an installed package: where that really is. */
  readonly #packages = new Map<string, string>();
  readonly #temporary = [tmpdir(), realPathOf(withSlashes(tmpdir()))].map(withSlashes);
  /** The project may itself lie in the temporary folder, or in a `node_modules`. */
  readonly #tops: string[];

  constructor(cwds: readonly string[]) {
    const topOf = (cwd: string): string =>
      [cwd, ...foldersAbove(cwd)].find((one) => this.#temporary.includes(folderOf(one))) ?? cwd;
    this.#tops = [...new Set(cwds.flatMap((cwd) => [cwd, realPathOf(cwd)]).flatMap((cwd) => [cwd, topOf(cwd)]))];
  }

  /** The path that counts for this one, if any does. A linked package counts by its real path. */
  pathOf(given: string): string | undefined {
    const path = this.#behindLink(withSlashes(given));
    const top = this.#tops.find((one) => isAtOrInside(path, one));
    if (top === undefined && this.#temporary.some((folder) => isAtOrInside(path, folder))) return undefined;
    return isOfProject(path, top) ? path : undefined;
  }

  #behindLink(path: string): string {
    const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0];
    if (folder === undefined) return path;
    if (!this.#packages.has(folder)) this.#packages.set(folder, realPathOf(folder));
    return this.#packages.get(folder) + path.slice(folder.length);
  }
}
