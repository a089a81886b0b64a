// One word of the command line as a pattern or a path, and the error for a wrong one.

import { homedir } from 'node:os';
import { withSlashes } from '../disk/paths.js';
import { escape, ON_WINDOWS, shortenWindowsRoot } from '../pattern/index.js';

/** The command line or the input is wrong. */
export class UsageError extends Error {}

export function readPattern(text: string): string {
  return withSeparators(text).replace(/^(!?)~(?=\/|$)/, (_, not: string) => not + escape(withSlashes(homedir())));
}

/** On Windows a backslash separates, unless it escapes a bracket, a brace or a parenthesis, is in a filter, or is that of `\d`, `\w` or `\.` in a constraint. */
export function withSeparators(text: string): string {
  if (!ON_WINDOWS) return text;
  const separators =
    /:\{(?:[^{}]|\{[\d,]+\})*\}|(?<=:\{?\w+\}?\([^()]*)\\(?:[dw](?![a-z\d])|\.(?![a-z]))|\\[[\](){}]?/g;
  return shortenWindowsRoot(text.replace(separators, (found) => (found === '\\' ? '/' : found)));
}

export function readPath(text: string): string {
  return text.replace(ON_WINDOWS ? /^~(?=[\\/]|$)/ : /^~(?=\/|$)/, () => homedir());
}
