// The warnings about patterns, and about the values that they gave.

import { optionName, printable, quote, setting } from '../messages.js';
import type { PathMatch, PatternList } from './list.js';
import type { Settings } from './settings.js';
import { variablesOf } from './tree.js';
import type { ParsedPattern } from './tree.js';

/** WARN_SYNTAX, for a `?` that looks like "optional" and is a wildcard. */
export function warnOfSyntax(pattern: ParsedPattern, { warn }: Settings): void {
  if (!warn) return;
  const { source } = pattern;
  for (const { start, end, modifier } of variablesOf(pattern)) {
    if (modifier || source[end] !== '?' || source[end + 1] === '(') continue;
    const from = /[._-]/.test(source.charAt(start - 1)) ? start - 1 : start;
    const optional = `${source.slice(0, from)}{${source.slice(from, end)},}${source.slice(end + 1)}`;
    const wildcard = `${source.slice(0, end)}@(?)${source.slice(end + 1)}`;
    const message =
      `In ${source}, the ? after ${source.slice(start, end)} takes one character away from its value. ` +
      `For an optional part, write ${optional} and for any one character, write ${wildcard}`;
    warn({ code: 'WARN_SYNTAX', message: printable(message) });
  }
}

/** WARN_WHERE, for results whose alternative lacks a variable that `where` names. */
export function warnOfWhere(list: PatternList, matches: readonly PathMatch[]): void {
  const { warn } = list.settings;
  if (!warn) return;
  for (const name of list.where.keys()) {
    const lacking = matches.find((match) => !Object.hasOwn(match.params(), name));
    if (!lacking) continue;
    const message =
      `${quote(lacking.path)} has no :${name}, so ${optionName('where')} lets it through. ` +
      `To keep only the paths that have one, add ${setting('has', [name])}`;
    warn({ code: 'WARN_WHERE', message });
  }
}
