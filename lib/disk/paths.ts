// Paths as text. Outside the calls into `node:path`, this package writes every path with forward slashes.

import { isAbsolute, relative, resolve, sep } from 'node:path';
import { quote } from '../messages.js';

export function withSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** `resolve`, with forward slashes. Only a root ends in one. */
export function absolutePath(...paths: string[]): string {
  return withSlashes(resolve(...paths));
}

/** The absolute path of one that may be relative to `cwd`. It saves the cost of `resolve` where that has nothing to do. */
export function inFull(cwd: string, path: string): string {
  return /^$|(?:^|\/)\.{0,2}(?:\/|$)|[\\:]/.test(path) ? absolutePath(cwd, path) : append(cwd, path);
}

/** The other way: the path from `cwd`. */
export function fromCwd(cwd: string, path: string): string {
  if (!path.startsWith('..') && !isAbsolute(path)) return path;
  const full = inFull(cwd, path);
  return isInside(full, cwd) ? full.slice(append(cwd, '').length) : withSlashes(relative(cwd, full));
}

export function append(folder: string, name: string): string {
  return folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

export function lastName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** How many segments a relative path has. */
export function depthOf(path: string): number {
  let depth = path === '' ? 0 : 1;
  for (let index = -1; (index = path.indexOf('/', index + 1)) >= 0;) depth++;
  return depth;
}

/** The folder of a relative path, or `''`. */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** The folder of an absolute path. That of a root is the root. */
export function folderOf(path: string): string {
  const parent = parentOf(path);
  const isRoot = parent === '' || (sep !== '/' && /^(?:[a-z]:|\/\/[^/]+\/[^/]+)$/i.test(parent));
  return isRoot ? `${parent}/` : parent;
}

/** The folders above an absolute path, from the nearest up. */
export function* foldersAbove(path: string): Generator<string> {
  for (let above = folderOf(path); above !== path; above = folderOf(path)) yield (path = above);
}

/** Whether `path` lies below `folder`. Both are absolute. */
export function isInside(path: string, folder: string): boolean {
  return (
    path.length > folder.length && (path[folder.length] === '/' || folder.endsWith('/')) && path.startsWith(folder)
  );
}

export function isAtOrInside(path: string, folder: string): boolean {
  return path === folder || isInside(path, folder);
}

/** The absolute paths that a search is limited to, each with all that is below it. */
export class Scope {
  readonly paths: ReadonlySet<string>;
  /** For each folder above them, the names in it that lead there. */
  readonly #ways = new Map<string, Set<string>>();

  constructor(paths: Iterable<string>) {
    this.paths = new Set(paths);
    for (let path of this.paths) {
      for (let folder; (folder = folderOf(path)) !== path; path = folder) {
        if (this.#ways.get(folder)?.add(lastName(path))) break;
        this.#ways.set(folder, new Set([lastName(path)]));
      }
    }
  }

  covers(path: string): boolean {
    for (let below = ''; below !== path; path = folderOf((below = path))) if (this.paths.has(path)) return true;
    return false;
  }

  /** Whether the path is covered, or lies on the way to one that is. */
  touches(path: string): boolean {
    return this.#ways.has(path) || this.covers(path);
  }

  /** The names that matter in a folder, or undefined if all do. */
  namesIn(folder: string): ReadonlySet<string> | undefined {
    return this.covers(folder) ? undefined : (this.#ways.get(folder) ?? new Set());
  }
}

/** A map by absolute path, which can tell what it has in a scope. Only a folder in the scope costs a look at all. */
export class PathMap<T> extends Map<string, T> {
  #folders: Set<string> | undefined;

  override set(path: string, value: T): this {
    if (this.#folders) noteFolders(path, this.#folders);
    return super.set(path, value);
  }

  pathsIn(scope: Scope | undefined): string[] {
    if (!scope) return [...this.keys()];
    const paths = [...scope.paths];
    const folders = this.index();
    const starts = paths.filter((path) => folders.has(path));
    if (starts.length === 0) return paths.filter((path) => this.has(path));
    // To compare the start first is far quicker, as long as there are few.
    const isBelow = (path: string): boolean =>
      (starts.length > 8 || starts.some((start) => path.startsWith(start))) && scope.covers(path);
    return [...this.keys()].filter((path) => scope.paths.has(path) || isBelow(path));
  }

  /** The folders above its paths. They are noted from the first call on, which few runs make. */
  index(): ReadonlySet<string> {
    if (this.#folders) return this.#folders;
    const folders = (this.#folders = new Set<string>());
    for (const path of this.keys()) noteFolders(path, folders);
    return folders;
  }
}

/** Adds the folders above a path to a set that has the folders above each of its own. */
export function noteFolders(path: string, folders: Set<string>): void {
  while (!folders.has((path = folderOf(path)))) folders.add(path);
}

const DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[1-9¹²³]|conin\$|conout\$) *(?:\.|$)/i;

export function whyWindowsForbids(name: string): string | undefined {
  const character = /[<>:"|?*\0-\x1f]/.exec(name)?.[0];
  if (character) return `Windows allows no ${quote(character)} in a name; choose another, or use the replace filter`;
  if (DEVICE.test(name)) return `Windows keeps the name ${quote(name)} for a device; choose another`;
  return /[. ]$/.test(name) && !/^\.\.?$/.test(name)
    ? 'Windows allows no dot or space at the end of a name; choose another'
    : undefined;
}
