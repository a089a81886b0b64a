// `escape` and `unescape`. They import little, so that a bundle of them alone stays small.

import { checkString } from '../checks.js';
import { checkOptions } from '../option-checks.js';

/** The class that holds only `!`. As `[!]` would not close, an empty range comes first. */
const BANG_CLASS = '[b-a!]';

/** The punctuation mark that is all that a class has. Such a class is a way to write that mark. */
export function markOfClass(source: string): string | undefined {
  if (source === BANG_CLASS) return '!';
  return /^\[(?:\\|(?![!^]))([!-/:-@[-`{-~])\]$/.exec(source)?.[1];
}

/** One character as text, in the way that works under these settings. */
export function escapeMark(mark: string, noEscape: boolean): string {
  return noEscape ? `[${mark}]` : `\\${mark}`;
}

/**
 * Makes a pattern that matches exactly this text. Slashes stay separators.
 *
 * @example
 * escape('pages/[id]'); // => 'pages/\\[id\\]'
 */
export function escape(text: string, options?: { windowsPathsNoEscape?: boolean }): string {
  checkString(text, 'text');
  checkOptions('escape', options);
  return escapeText(text, hasNoEscapes(options));
}

/** `$1`, `$name` and `<name>` are plain text in a pattern, but `to` would refuse them as placeholders. */
export function escapeText(text: string, noEscape: boolean): string {
  if (!noEscape) return text.replace(/[\\*?[\](){},:|]|^!|\$(?=\w)|<(?=\w+>)/g, '\\$&');
  // A class of one punctuation mark is text too. The colon of a drive starts no variable.
  return text.replace(/[*?[\](){}]|:(?![\\/])|\$(?=\w)|<(?=\w+>)/g, '[$&]').replace(/^!/, BANG_CLASS);
}

/**
 * Undoes `escape`.
 *
 * @example
 * unescape('pages/\\[id\\]'); // => 'pages/[id]'
 */
export function unescape(pattern: string, options?: { windowsPathsNoEscape?: boolean }): string {
  checkString(pattern, 'pattern');
  checkOptions('escape', options);
  if (hasNoEscapes(options)) return pattern.replace(/^(?:\[b-a!\]|@\(!\))/, '!').replace(/\[([^\\/\da-z])\]/giu, '$1');
  return pattern.replace(/\\([^/])|\[([^\\/!^\da-z])\]/giu, '$1$2');
}

/** Whether a backslash is a separator under these options. */
export function hasNoEscapes(options: { windowsPathsNoEscape?: boolean; allowWindowsEscape?: boolean } = {}): boolean {
  return !!options.windowsPathsNoEscape || options.allowWindowsEscape === false;
}
