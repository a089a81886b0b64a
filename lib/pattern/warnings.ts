// The warnings about patterns, and about the values that they gave.

import { NamedGlobError } from '../errors.js';
import { optionName, printable, quote, setting } from '../messages.js';
import { own } from '../options.js';
import type { PathMatch, PatternList } from './list.js';
import type { CompiledPart } from './matcher.js';
import { expandBraces, parse } from './parse.js';
import type { Settings } from './settings.js';
import { escape } from './text.js';
import { digitsOf, variablesOf } from './tree.js';
import type { ParsedPattern, ParsedSegment, Part } from './tree.js';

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

/** Syntax of other tools, and its spelling here. What is `sure` can hardly be meant as it is read here. */
const COLON = 'A variable starts with a colon';
const OTHER_SYNTAX: { is: RegExp; write: string; because: string; sure?: boolean }[] = [
  { is: /(?<!\\)[[\]]/g, write: '\\$&', because: 'Brackets make a class, unless they are escaped' },
  { is: /(?<!\\)\{\{ ?([A-Za-z_]\w*) ?\}\}/g, write: ':{$1}', because: COLON, sure: true },
  { is: /(?<![:\\${])\{([A-Za-z_]\w*)\}/g, write: ':{$1}', because: COLON, sure: true },
  { is: /(?<!\\)<([A-Za-z_]\w*)>/g, write: ':{$1}', because: COLON, sure: true },
  { is: /(?<!\\)\[([A-Za-z_]\w+)\]/g, write: ':{$1}', because: COLON },
  { is: /(?<!\\)\$\{?([A-Za-z_]\w*)\}?/g, write: ':{$1}', because: COLON },
  { is: /(?<!\\)\$(\d)/g, write: ':{v$1}', because: 'A variable is a colon and a name', sure: true },
  { is: /(?<!\\)%(?![\dA-F]{2})/g, write: ':{stem}', because: 'A variable is a colon and a name' },
  {
    is: /(?<![:\\$])\{((?=[^{},]{0,99}(?::|\/\*)[A-Za-z_])[^{},]{1,99})\}/g,
    write: '{$1,}',
    because: 'Braces with no comma are text, and an optional part has an empty alternative',
    sure: true,
  },
  {
    is: /(?<=^|(?<!\*\*)\/)\*([A-Za-z_]\w*)(?=$|\/|,\})/g,
    write: ':$1+',
    because: 'A * is a wildcard inside one segment, and the name after it is text',
    sure: true,
  },
  { is: /(?<=^|\/)(:\w+|:\{\w+\})\+(?=[^/(,}])/g, write: '$1*', because: 'Before more text, + is text', sure: true },
  {
    is: /(?<=[^/\\{,])(:[A-Za-z_]\w*|:\{\w+\})\+$/g,
    write: '$1/:more*',
    because: 'After other text in its segment, a variable takes no +',
    sure: true,
  },
  { is: /\\(?![[\](){}]|d[^A-Za-z.])/g, write: '/', because: 'A backslash is an escape, and / the separator' },
  ...(
    [
      [/(?<=^|\/)\(\.[*+]\)(?=$|\/)/g, '**'],
      [/(?<=(?:^|\/):\w{1,99})\(\.\*\)[*?]?/g, '*'],
      [/(?<=:\w{1,99})\(\.\*\)/g, ''],
      [/(?<![\\?*+@!])\(\.[*+]\)/g, '*'],
    ] as const
  ).map(([is, write]) => ({ is, write, because: 'A pattern is a glob, and no regular expression', sure: true })),
];

/** The pattern as it was probably meant, with the reason. It is one that `works`, or else one that is sure. */
export function translate(source: string, settings: Settings, works?: (fixed: string) => boolean): string | undefined {
  const sure = OTHER_SYNTAX.filter((one) => one.sure);
  const fitting = (works ? OTHER_SYNTAX : sure)
    .filter(({ is }) => source.search(is) >= 0)
    .map((one) => {
      const fixed = [one, ...sure].reduce((text, { is, write }) => text.replace(is, write), source);
      // The braces of a variable are needed only before a letter, a digit or _.
      return { ...one, fixed: fixed.replace(/:\{(\w+)\}(?!\w)/g, ':$1') };
    });
  const best =
    fitting.find(({ fixed }) => works?.(fixed)) ?? fitting.find((one) => one.sure && mayParse(one.fixed, settings));
  return best && `${best.because}: write ${printable(best.fixed)}`;
}

/** WARN_SYNTAX, for what is probably the syntax of a router. On disk, that shows when nothing matches. */
export function warnOfOtherSyntax({ positive, settings }: PatternList): void {
  for (const { source } of settings.warn ? positive : []) {
    const advice = translate(source, settings);
    if (advice)
      settings.warn?.({
        code: 'WARN_SYNTAX',
        message: `${quote(source)} looks like the syntax of another tool. ${advice}`,
      });
  }
}

/** WARN_SYNTAX, for a brace set of which `expand` fills only the first alternative. */
export function warnOfBraceSet({ positive, settings, names }: PatternList): void {
  for (const pattern of settings.warn ? positive : []) {
    const { source, alternatives } = pattern;
    const isInConstraint = (index: number): boolean =>
      variablesOf(pattern).some(({ start, end }) => start < index && index < end);
    const set = [...source.matchAll(/(?<![\\$])\{[^{}:*]+\}/g)].find(
      ({ 0: text, index }) => /,|\.\./.test(text) && !isInConstraint(index),
    );
    if (!set || alternatives.length === 1) continue;
    const [before, after] = [source.slice(0, set.index), source.slice(set.index + set[0].length)];
    const choices = expandBraces(set[0], settings);
    let name = before.endsWith('.') ? 'ext' : 'kind';
    while (names.includes(name)) name += '2';
    const variable = `:${name}(${choices.map((one) => escape(one)).join('|')})`;
    const fixed = before + (choices.length > 9 ? `:{${name}}` : variable) + after;
    const example = mayParse(fixed, settings)
      ? `: write ${fixed} and give ${name}: ${JSON.stringify(choices.slice(0, 9))}`
      : '.';
    const message = `expand fills only the first alternative of ${set[0]}. For each of them, use a variable with a list of values${example}`;
    settings.warn?.({ code: 'WARN_SYNTAX', message: printable(message) });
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

/** Gives a function to show each match to. It warns once of a split that is a guess, and of a name that runs on too far. */
export function valueWarnings(list: PatternList): ((match: PathMatch) => void) | undefined {
  const { warn, split } = list.settings;
  if (!warn) return undefined;
  const contested = new Set(split ? [] : list.alternatives.filter(({ segments }) => segments.some(isContested)));
  const joined = new Set(list.names.filter((name) => /[^_]_./.test(name)));
  if (contested.size + joined.size === 0) return undefined;
  return (match) => {
    const guess = contested.has(match.alternative) && whyAGuess(match);
    if (guess) contested.clear();
    if (guess) warn({ code: 'WARN_SPLIT', message: guess });
    for (const name of joined) {
      const message = whyRunsOn(match, name);
      if (message && joined.delete(name)) warn({ code: 'WARN_SYNTAX', message });
    }
  };
}

/** Gives a function to show each path of `format` to. It warns once of one that matches back to other values. */
export function formatWarning(list: PatternList): ((path: string, values: Map<string, string>) => void) | undefined {
  const { warn, split } = list.settings;
  if (!warn || split) return undefined;
  let warned = false;
  return (path, values) => {
    const back = warned ? undefined : list.matchPath(path)?.params();
    const names = [...values.keys()].filter((name) => back && own(back, name) !== values.get(name));
    const [given, read] = [
      names.map((name) => values.get(name) ?? ''),
      names.map((name) => (back && own(back, name)) ?? ''),
    ];
    if (differInDotsAlone(given, read)) return;
    warned = true;
    const message = `${quote(path)} was built from ${reading(names, given)}, but matches back as ${reading(names, read)}. ${howToChoose()}, or give the variables constraints.`;
    warn({ code: 'WARN_SPLIT', message });
  };
}

/** Whether two parts of a segment can each take more or less, and one of its parts has a name. */
function isContested({ parts }: ParsedSegment): boolean {
  const isLoose = (part: Part): boolean =>
    part.kind !== 'text' && part.kind !== 'char' && (digitsOf(part)?.least ?? 0) !== (digitsOf(part)?.most ?? 1);
  return parts.filter(isLoose).length > 1 && parts.some(({ kind }) => kind === 'variable');
}

function whyAGuess(match: PathMatch): string | undefined {
  const other = match.otherSplit();
  const { parts } = match.matcher;
  const moved = parts.filter(({ slot }) => slot > 0 && (match.texts[slot] ?? '') !== (other.texts[slot] ?? ''));
  const textsOf = ({ texts }: PathMatch, some: CompiledPart[]): string[] => some.map(({ slot }) => texts[slot] ?? '');
  const named = moved.filter(({ source, repeats }) => source.kind === 'variable' && repeats < 0);
  const isDots = ({ segment }: CompiledPart): boolean => {
    const own = parts.filter((part) => part.slot > 0 && part.segment === segment);
    return differInDotsAlone(textsOf(match, own), textsOf(other, own));
  };
  if (named.every(isDots)) return undefined;
  const names = named.map(({ name }) => name as string);
  const constrained = withConstraints(other, moved);
  return (
    `${quote(match.path)} can be split in more than one way. It is read as ${reading(names, textsOf(match, named))}, ` +
    `and could be ${reading(names, textsOf(other, named))}. ${howToChoose()}, or use constraints${constrained ? `, as in ${constrained}` : '.'}`
  );
}

/** The pattern with constraints that keep each variable from running past the text after it, as in this match. */
function withConstraints({ pattern, matcher: { parts }, texts }: PathMatch, moved: CompiledPart[]): string | undefined {
  let fixed = pattern.source;
  for (const [index, part] of [...moved.entries()].reverse()) {
    const { source, slot, segment } = part;
    if (source.kind !== 'variable' || moved[index + 1]?.segment !== segment) continue;
    const { end, constraint, modifier } = source.variable;
    const [value = '', separator = ''] = [texts[slot], parts[parts.indexOf(part) + 1]?.text[0]];
    if (constraint !== undefined || modifier || !/^[\w.+@=#~ -]$/.test(separator) || value.includes(separator))
      return undefined;
    fixed = `${fixed.slice(0, end)}(${/^\d+$/.test(value) && !/\d/.test(separator) ? '\\d+' : `+([!${separator}])`})${fixed.slice(end)}`;
  }
  return fixed === pattern.source ? undefined : printable(fixed);
}

/** `:sample_R1` is one variable, which shows where its value ends in `_R1`. */
function whyRunsOn(match: PathMatch, name: string): string | undefined {
  const value = own(match.params(), name) ?? '';
  const cut = [...name.matchAll(/(?<=[^_])_(?=.)/g)].find(({ index }) => value.endsWith(name.slice(index)))?.index;
  if (cut === undefined) return undefined;
  const tail = name.slice(cut);
  const fixed = match.pattern.source.replace(
    new RegExp(`:${name}\\b(?![(*+?])`, 'g'),
    `:{${name.slice(0, cut)}}${tail}`,
  );
  if (fixed === match.pattern.source) return undefined;
  return `:${name} is one variable, so it took all of ${quote(value)} and matches names without ${tail} too. If ${tail} is text, write ${printable(fixed)}`;
}

function differInDotsAlone(a: string[], b: string[]): boolean {
  return a.join('.') === b.join('.') || (a.join('') === b.join('') && startsAtDots(a) && startsAtDots(b));
}

function startsAtDots(texts: string[]): boolean {
  return texts.slice(1).every((text) => text.startsWith('.'));
}

function reading(names: string[], values: string[]): string {
  return names.map((name, index) => `:${name} ${quote(values[index] as string)}`).join(' ');
}

function howToChoose(): string {
  return `To choose, add ${setting('split', 'shortest')} or ${setting('split', 'longest')}`;
}

function mayParse(source: string, settings: Settings): boolean {
  try {
    return !!parse(source, settings);
  } catch (error) {
    if (error instanceof NamedGlobError) return false;
    throw error;
  }
}
