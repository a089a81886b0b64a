import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Row } from '../pattern/syntax/tree.js';
import type { FindOptions } from './options.js';

/**
 * Writes a result as the pattern and the options ask. `path` is absolute, or relative to the cwd.
 * The result is `''` for the starting folder itself, which is never returned.
 */
export function show(path: string, row: Row, isFolder: boolean, options: FindOptions, cwd: string): string {
  const absolute = options.absolute ?? row.root !== '';
  let shown = path;
  if (absolute !== isAbsolute(path) || (absolute && options.absolute)) {
    shown = withSlashes(absolute ? resolve(cwd, path) : relative(cwd, path));
  }
  if (shown === '') return shown;
  if (absolute && options.posix && /^[a-z]:/i.test(shown)) shown = `//?/${shown}`;
  if (!absolute && (row.dotSlash || options.dotRelative) && !`${shown}/`.startsWith('../')) shown = `./${shown}`;
  return (row.folder || (isFolder && options.mark)) && !shown.endsWith('/') ? `${shown}/` : shown;
}

export function withSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

export function withSeparator(folder: string): string {
  return folder.endsWith(sep) ? folder : folder + sep;
}
