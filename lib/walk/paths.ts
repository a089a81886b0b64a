// Paths as text. Outside the calls into `node:path`, this package writes every path with forward slashes.

import { resolve, sep } from 'node:path';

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

export function append(folder: string, name: string): string {
  return folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

export function lastName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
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
  return path !== folder && path.startsWith(append(folder, ''));
}

export function isAtOrInside(path: string, folder: string): boolean {
  return path === folder || isInside(path, folder);
}
