// What a shell would have done to an argument, had it not been in quotes, or had it not been cmd.exe.

import { homedir } from 'node:os';
import { escape } from '../pattern/escape.js';
import { ON_WINDOWS } from '../pattern/options.js';
import { shortenWindowsRoot } from '../pattern/syntax/root.js';
import { withSlashes } from '../walk/paths.js';

/** cmd.exe knows no single quotes. It leaves them in, and splits what is between them at its spaces. */
export function withoutSingleQuotes(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (let first = 0; first < args.length; first++) {
    const [, flag = '', rest] = /^(--[\w-]+=|\w+=)?'([^]*)$/.exec(args[first] as string) ?? [];
    const pieces = rest === undefined ? [] : [rest, ...args.slice(first + 1)];
    const last = pieces.findIndex((piece) => piece.endsWith("'"));
    joined.push(
      last < 0
        ? (args[first] as string)
        : flag +
            pieces
              .slice(0, last + 1)
              .join(' ')
              .slice(0, -1),
    );
    first += Math.max(0, last);
  }
  return joined;
}

export function readPattern(text: string): string {
  return withSeparators(text).replace(/^(!?)~(?=\/|$)/, (_, not: string) => not + escape(withSlashes(homedir())));
}

/** On Windows a backslash separates, unless it escapes a bracket, a brace or a parenthesis, or is in a filter. */
export function withSeparators(text: string): string {
  if (!ON_WINDOWS) return text;
  return shortenWindowsRoot(text.replace(/:\{[^{}]*\}|\\[[\](){}]?/g, (found) => (found === '\\' ? '/' : found)));
}

export function readPath(text: string): string {
  return text.replace(ON_WINDOWS ? /^~(?=[\\/]|$)/ : /^~(?=\/|$)/, () => homedir());
}
