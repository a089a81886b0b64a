import { rootOf, shortenWindowsRoot } from '../syntax/root.js';

/** A path in the one form that the matcher reads: single forward slashes, and none at the end. */
export interface NormalPath {
  path: string;
  root: string;
  /** It is known to be a folder. */
  folder: boolean;
  /** Work spent on it so far, by matchers that are not linear. */
  work: number;
}

/** Reads a path as people and other programs write it. */
export function toNormalPath(given: string, windows: boolean): NormalPath {
  let path = windows ? shortenWindowsRoot(given.replaceAll('\\', '/')) : given;
  const root = rootOf(path, windows);
  if (path.includes('//')) path = (root === '//' ? '/' : '') + path.replace(/\/+/g, '/');
  if (path[0] === '.') path = path.replace(/^(?:\.(?:\/|$))+/, '');
  const folder = path[path.length - 1] === '/';
  return { path: folder ? path.slice(0, -1) : path, root, folder, work: 0 };
}
