import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Alternative } from '../pattern/syntax/tree.js';
import type { FindOptions } from './options.js';
import { withSlashes } from './paths.js';

/**
 * Writes a result as the pattern and the options ask. `path` is absolute, or relative to the cwd.
 * The result is `''` for the starting folder itself, which is never returned.
 */
export function show(
  path: string,
  { root, dotSlash, folder }: Alternative,
  isFolder: boolean,
  options: FindOptions,
  cwd: string,
): string {
  const absolute = options.absolute ?? root !== '';
  let shown = path;
  if (absolute !== isAbsolute(path) || options.absolute || (absolute && sep !== '/' && /^\/[^/]/.test(path))) {
    shown = withSlashes(absolute ? resolve(cwd, path) : relative(cwd, path));
  }
  if (shown === '') return shown;
  if (absolute && options.posix && /^[a-z]:/i.test(shown)) shown = `//?/${shown}`;
  if (!absolute && (dotSlash || options.dotRelative) && !`${shown}/`.startsWith('../')) shown = `./${shown}`;
  return (folder || (isFolder && options.mark)) && !shown.endsWith('/') ? `${shown}/` : shown;
}
