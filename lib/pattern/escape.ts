import { checkString } from './arguments.js';
import { readSettings } from './options.js';
import type { SyntaxOptions } from './options.js';
import { BANG_CLASS } from './syntax/lexeme.js';

type EscapeOptions = Pick<SyntaxOptions, 'windowsPathsNoEscape'>;

/** Makes a pattern that matches exactly this text. Slashes stay separators. */
export function escape(text: string, options?: EscapeOptions): string {
  checkString(text, 'text');
  if (!readSettings(options).noEscape) return text.replace(/[\\*?[\](){},:|]|^!/g, '\\$&');
  // A class of one character is text too. The colon of a drive starts no variable.
  return text.replace(/[*?[\](){}]|:(?![\\/])/g, '[$&]').replace(/^!/, BANG_CLASS);
}

/** Undoes `escape`. */
export function unescape(pattern: string, options?: EscapeOptions): string {
  checkString(pattern, 'pattern');
  if (readSettings(options).noEscape)
    return pattern.replace(/^(?:\[b-a!\]|@\(!\))/, '!').replace(/\[([^\\/])\]/gu, '$1');
  return pattern.replace(/\\([^/])|\[([^\\/!^])\]/gu, '$1$2');
}
