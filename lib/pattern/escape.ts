// `escape` and `unescape`. They import little, so that a bundle of them alone stays small.

import { checkOption, checkString, isRecord } from '../checks.js';

/** The class that holds only `!`. As `[!]` would not close, an empty range comes first. */
export const BANG_CLASS = '[b-a!]';

/**
 * Makes a pattern that matches exactly this text. Slashes stay separators.
 *
 * @example
 * escape('pages/[id]'); // => 'pages/\\[id\\]'
 */
export function escape(text: string, options?: { windowsPathsNoEscape?: boolean }): string {
  checkString(text, 'text');
  return escapeText(text, hasNoEscapes(options));
}

export function escapeText(text: string, noEscape: boolean): string {
  if (!noEscape) return text.replace(/[\\*?[\](){},:|]|^!/g, '\\$&');
  // A class of one character is text too. The colon of a drive starts no variable.
  return text.replace(/[*?[\](){}]|:(?![\\/])/g, '[$&]').replace(/^!/, BANG_CLASS);
}

/**
 * Undoes `escape`.
 *
 * @example
 * unescape('pages/\\[id\\]'); // => 'pages/[id]'
 */
export function unescape(pattern: string, options?: { windowsPathsNoEscape?: boolean }): string {
  checkString(pattern, 'pattern');
  if (hasNoEscapes(options)) return pattern.replace(/^(?:\[b-a!\]|@\(!\))/, '!').replace(/\[([^\\/])\]/gu, '$1');
  return pattern.replace(/\\([^/])|\[([^\\/!^])\]/gu, '$1$2');
}

/** Whether a backslash is a separator under these options. */
export function hasNoEscapes(options: { windowsPathsNoEscape?: boolean; allowWindowsEscape?: boolean } = {}): boolean {
  checkOption('options', options, isRecord(options), 'an object');
  return !!options.windowsPathsNoEscape || options.allowWindowsEscape === false;
}
