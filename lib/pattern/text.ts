// Text as patterns see it: the spellings of a letter, and the forms of a path.

// An accented letter has two spellings: one character, or a plain letter and a combining mark.

export function hasAccents(text: string): boolean {
  return !isAscii(text) && (text !== text.normalize('NFC') || text !== text.normalize('NFD'));
}

export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

/** Writes text letter by letter. One that has several spellings becomes a choice that starts with `opener`. */
export function writeSpellings(text: string, opener: string, escape: (text: string) => string): string {
  // Hangul vowels and final consonants join their letter as marks do. As a literal, \p would slow every start.
  return text.replace(new RegExp('[^][\\p{M}\\u1160-\\u11ff]*', 'gu'), (letter) => {
    const ways = [...new Set([letter, letter.normalize('NFC'), letter.normalize('NFD')])];
    return ways.length > 1 ? `${opener}${ways.map(escape).join('|')})` : escape(letter);
  });
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** The source of a RegExp for exactly this text, in any spelling. */
export function textToRegExp(text: string): string {
  return writeSpellings(text, '(?:', escapeRegExp);
}

export function splitsPair(path: string, index: number): boolean {
  return (
    index < path.length &&
    (path.charCodeAt(index) & 0xfc00) === 0xdc00 &&
    (path.charCodeAt(index - 1) & 0xfc00) === 0xd800
  );
}

/** Gives texts that differ only in letter case the same form. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}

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

export function segmentEnd(path: string, start: number): number {
  const slash = path.indexOf('/', start);
  return slash < 0 ? path.length : slash;
}
