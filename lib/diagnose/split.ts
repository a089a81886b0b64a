// The text of WARN_SPLIT. Each fix is tried on the path before it is offered, so what is said of it is true.

import { own } from '../checks.js';
import { printable, quote, setting } from '../messages.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import type { Texts } from '../pattern/match.js';
import type { CompiledPart } from '../pattern/matcher.js';
import type { Settings } from '../pattern/settings.js';
import type { ParsedPattern } from '../pattern/tree.js';
import {
  alternativesTest,
  differInDotsAlone,
  guessFinder,
  listFor,
  movedParts,
  otherTextsOf,
  targetOf,
  unlessTooHard,
} from './readings.js';
import { lexemesOf, tryParse } from './syntax.js';

type Values = Record<string, string>;

/** Another pattern, a `split`, or both. */
interface Change {
  source?: string;
  split?: Settings['split'];
}

/** A change, and the values that it gives. */
interface Fix extends Change {
  values: Values;
}

export function whyAGuess(list: PatternList, match: PathMatch): string {
  const cause = isShadowing(list, match)
    ? 'matches several alternatives, and the first one counts, so a longer one must come first'
    : 'can be split in more than one way';
  return `${quote(match.path)} ${cause}. ${howToChoose(list, match, [])}`;
}

/** For a path of `format` that matches back to other values than it was given. */
export function whyNotBack(list: PatternList, path: string, values: Map<string, string>): string | undefined {
  const match = list.matchPath(path);
  if (!match) return undefined;
  const [given, read] = [Object.fromEntries(values), match.params()];
  const names = [...values.keys()].filter((name) => own(read, name) !== values.get(name));
  const textsIn = (params: Values): string[] => names.map((name) => own(params, name) ?? '');
  if (differInDotsAlone(textsIn(given), textsIn(read))) return undefined;
  return (
    `${quote(path)} was built from ${reading(names, given)}, but matches back to other values, ` +
    `since no constraint keeps them apart. ${howToChoose(list, match, names)}`
  );
}

/** Each reading with the fixes that give it, the present one first. It shows the `named` values and all that differ. */
function howToChoose(list: PatternList, match: PathMatch, named: string[]): string {
  const fixes = fixesFor(list, match);
  const present = match.params();
  const names = match.pattern.names.filter(
    (name) => named.includes(name) || fixes.some(({ values }) => own(values, name) !== own(present, name)),
  );
  const byReading = new Map<string, string[]>();
  for (const fix of fixes) {
    const text = reading(names.length > 0 ? names : match.pattern.names, fix.values);
    byReading.set(text, [...(byReading.get(text) ?? []), wordsFor(fix)]);
  }
  return [...byReading]
    .map(([text, ways], index) => `${index === 0 ? 'To keep' : 'and for'} ${text}, ${ways.join(' or ')}`)
    .join(' ');
}

function reading(names: string[], values: Values): string {
  return names
    .map((name) => {
      const value = own(values, name);
      return value === undefined ? `no :${name}` : `:${name} ${quote(value)}`;
    })
    .join(' ');
}

function wordsFor({ source, split }: Change): string {
  const option = split && setting('split', split);
  if (!source) return `add ${option}`;
  return option ? `write ${printable(source)} with ${option}` : `write ${printable(source)}`;
}

function fixesFor(list: PatternList, match: PathMatch): Fix[] {
  const present = match.params();
  const differs = ({ values }: Fix): boolean =>
    match.pattern.names.some((name) => own(values, name) !== own(present, name));
  const tried = (changes: Change[]): Fix[] =>
    changes.flatMap((change) => unlessTooHard(() => tryChange(change, list, match)) ?? []);

  const other = unlessTooHard(() => otherTextsOf(match)) ?? match.texts;
  const moved = movedParts(match, other);
  const constrained = [withConstraints(match, match.texts, moved, -1), withConstraints(match, other, moved, 1)];
  const orders = isShadowing(list, match) ? withLongerFirst(match.pattern, list.settings) : [];
  // The longer alternative may have several splits of its own.
  const reordered = tried(
    [undefined, 'longest' as const].flatMap((split) => orders.map((source) => ({ source, split }))),
  );
  return [
    { split: 'longest', values: present },
    ...reordered.filter(differs).slice(0, 1),
    ...tried([{ split: 'shortest' }]).filter(differs),
    ...tried(constrained.flatMap((source) => (source ? { source } : []))),
  ];
}

/** The change as a fix, if the path then still matches, and its values are no guess. */
function tryChange(change: Change, list: PatternList, match: PathMatch): Fix | undefined {
  const pattern = change.source ? tryParse(change.source, list.settings) : match.pattern;
  if (!pattern) return undefined;
  const changed = listFor(pattern, list, change.split);
  const again = changed.match(targetOf(match));
  return again && !guessFinder(changed)?.(again) ? { ...change, values: again.params() } : undefined;
}

function isShadowing(list: PatternList, match: PathMatch): boolean {
  return !!unlessTooHard(() =>
    alternativesTest(
      list,
      list.matchers.findIndex(({ alternative }) => alternative === match.alternative),
    )?.(match),
  );
}

/** The pattern with constraints that keep each variable to its text, by ruling out the separator before (-1) or after it. */
function withConstraints(
  { pattern, matcher: { parts } }: PathMatch,
  texts: Texts,
  moved: CompiledPart[],
  side: -1 | 1,
): string | undefined {
  let fixed = pattern.source;
  for (const [index, part] of [...moved.entries()].reverse()) {
    const { source, slot, segment } = part;
    if (source.kind !== 'variable' || moved[index + side]?.segment !== segment) continue;
    const { end, constraint, modifier } = source.variable;
    const value = texts[slot] ?? '';
    const separator = parts[parts.indexOf(part) + side]?.text.at(side < 0 ? -1 : 0) ?? '';
    if (constraint !== undefined || modifier || !/^[\w.+@=#~ -]$/.test(separator) || value.includes(separator))
      return undefined;
    const isNumber = /^\d+$/.test(value) && !/\d/.test(separator);
    fixed = `${fixed.slice(0, end)}(${isNumber ? '[0-9]+' : `+([!${separator}])`})${fixed.slice(end)}`;
  }
  return fixed === pattern.source ? undefined : fixed;
}

/** The pattern with the longer alternatives first: in each brace set by itself, and then in all. */
function withLongerFirst(pattern: ParsedPattern, settings: Settings): string[] {
  const lexemes = lexemesOf(pattern, settings);
  const ends = [...lexemes.keys()].filter((index) => lexemes[index] === '}');
  const sources = [...ends.map((end) => [end]), ends].map((some) => sortSets(lexemes, some));
  return [...new Set(sources)].filter((source) => source !== pattern.source);
}

/** Joins the lexemes, with the longer alternatives first in each set that closes at one of `ends`. */
function sortSets(lexemes: string[], ends: number[]): string {
  /** For each open set: the text before it, and its finished alternatives. */
  const open: { before: string; choices: string[] }[] = [];
  let text = '';
  for (const [index, lexeme] of lexemes.entries()) {
    const set = open.at(-1);
    if (lexeme === '{') {
      open.push({ before: text, choices: [] });
      text = '';
    } else if (set && lexeme === ',') {
      set.choices.push(text);
      text = '';
    } else if (set && lexeme === '}') {
      const choices = [...set.choices, text];
      if (ends.includes(index)) choices.sort((a, b) => b.length - a.length);
      text = `${set.before}{${choices.join()}}`;
      open.pop();
    } else {
      text += lexeme;
    }
  }
  return open.length === 0 ? text : lexemes.join('');
}
