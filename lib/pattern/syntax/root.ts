/** Drops the `//?/` of a long Windows path, which names the same place as the short one. */
export function shortenWindowsRoot(path: string): string {
  return path.replace(/^\/\/\?\/(?=[a-z]:(?:\/|$))/i, '').replace(/^\/\/\?\/UNC\//i, '//');
}

/** How a path starts: `''` if it is relative, `/`, or on Windows a drive (`C:/`) or a network path (`//`). */
export function rootOf(path: string, windows: boolean): string {
  if (windows && /^[a-z]:(?:\/|$)/i.test(path)) return `${path.slice(0, 2)}/`;
  if (windows && /^\/\/[^/]/.test(path)) return '//';
  return path[0] === '/' ? '/' : '';
}
