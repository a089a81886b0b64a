// WARN_SYNTAX: what a pattern says here, and what its writer probably meant.

import { own } from '../checks.js';
import { NamedGlobError } from '../errors.js';
import { printable, quote } from '../messages.js';
import { SHORTHANDS } from '../pattern/counts.js';
import { escape } from '../pattern/escape.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import { parse } from '../pattern/parse.js';
import { expandBraces, lexemeAt, opensGroup } from '../pattern/scan.js';
import type { Settings } from '../pattern/settings.js';
import { variablesOf } from '../pattern/tree.js';
import type { ParsedPattern } from '../pattern/tree.js';
import { variableInClass } from './brackets.js';

/** A message for each thing in the pattern that is read otherwise than it looks. */
export function misreadingsOf(pattern: ParsedPattern, settings: Settings): string[] {
  const checks = [lostBackslash, countAsText, starAsCount, groupAsText, globstarBesideText, variableInClass];
  const messages = [...questionMarks(pattern), ...checks.map((check) => check(pattern, settings))];
  return messages.filter((message) => message !== undefined).map(printable);
}

/** For each `?` that looks like "optional" and is a wildcard. */
function questionMarks(pattern: ParsedPattern): string[] {
  const { source } = pattern;
  return variablesOf(pattern).flatMap(({ start, end, modifier }) => {
    if (modifier || source[end] !== '?' || source[end + 1] === '(') return [];
    const optional = withOptional(source.slice(0, start), source.slice(start, end), source.slice(end + 1));
    const wildcard = `${source.slice(0, end)}@(?)${source.slice(end + 1)}`;
    return (
      `In ${source}, the ? after ${source.slice(start, end)} takes one character away from its value. ` +
      `For an optional part, write ${optional} and for any one character, write ${wildcard}`
    );
  });
}

/** What belongs to the variable is optional with it: a separator, a `key=`, and the slash of a segment that has no more. */
function withOptional(before: string, variable: string, after: string): string {
  const fillsSegment = /(?:^|\/)[\w-]+=$/.test(before) && /^(?:\/|$)/.test(after);
  const lead = (fillsSegment ? /\/?[\w-]+=$/ : /[._-]?[a-z\d]+=$|[._-]?$/i).exec(before.slice(-99))?.[0] ?? '';
  const rest = before.slice(0, before.length - lead.length);
  if (fillsSegment && rest === '' && after !== '')
    return lead.startsWith('/')
      ? `/{${lead.slice(1)}${variable}/,}${after.slice(1)}`
      : `{${lead}${variable}/,}${after.slice(1)}`;
  return `${rest}{${lead}${variable},}${after}`;
}

/** For `/(about|about.html)`. */
function groupAsText({ source }: ParsedPattern, settings: Settings): string | undefined {
  const pattern = source.includes('|') && tryParse(source.replaceAll('(?:', '('), settings);
  if (!pattern) return undefined;
  const lexemes = lexemesOf(pattern, settings);
  const open: number[] = [];
  for (const [index, lexeme] of lexemes.entries()) {
    if (lexeme === '(' || opensGroup(lexeme)) open.push(index);
    const start = lexeme === ')' ? (open.pop() ?? -1) : -1;
    const inside = lexemes[start] === '(' ? lexemes.slice(start + 1, index) : [];
    if (!inside.includes('|')) continue;
    const isOptional = lexemes[index + 1] === '?';
    lexemes.fill('', start, index + (isOptional ? 2 : 1))[start] = asChoice(inside, isOptional);
  }
  const fixed = lexemes.join('');
  if (fixed === pattern.source || !tryParse(fixed, settings)) return undefined;
  return `In ${source}, the parentheses and the | are text. For one of several, write ${fixed}`;
}

/** An extglob, unless that cannot hold it: a slash or a variable needs braces, and a count a constraint. */
function asChoice(lexemes: string[], isOptional: boolean): string {
  const text = lexemes.join('');
  if (lexemes.some((one) => /^(?:\/|:.)/.test(one)))
    return `{${lexemes.map((one) => (one === '|' ? ',' : one === ',' ? '\\,' : one)).join('')}${isOptional ? ',' : ''}}`;
  if (/\\[dw]|\][+{]/.test(text)) return isOptional ? `{:name(${text}),}` : `:name(${text})`;
  return `${isOptional ? '?' : '@'}(${text})`;
}

/** For `**.page.tsx`. */
function globstarBesideText(pattern: ParsedPattern, settings: Settings): string | undefined {
  const { source, written } = pattern;
  if (settings.noglobstar || (settings.matchBase && written.length === 1)) return undefined;
  const fixed = source.replace(/(?<=^!?|[/{,])\*\*(?=[\w.[-]|\{\.)/g, '**/*');
  if (fixed === source || !tryParse(fixed, settings)) return undefined;
  return `In ${source}, a ** beside other text is a plain *, which stays in one folder. For any depth, write ${fixed}`;
}

const COUNT = String.raw`\+(?!\()|\{\d{1,3}(?:,\d{0,3})?\}`;
const CLASS = String.raw`\[[!^]?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]`;
const ESCAPE_OR_CLASS = new RegExp(String.raw`\\.|(${CLASS})(${COUNT})?`, 'g');
/** One alternative of a constraint, or one segment of that. */
const CHOICE = /(?:\([^()]*\)|[^|/])+/g;
/** What a JavaScript string leaves of `\d{4}`, `v\d+\.\d+` or `\w+`. */
const BARE_SHORTHANDS = new RegExp(String.raw`^v?(?:[dw](?:${COUNT}|\*)?[-._]?)+$`);

/** For `':m(\d\d)'` or `':s([\w-]+)'` in a JavaScript string, which arrive as `:m(dd)` and `:s([w-]+)`. */
function lostBackslash(pattern: ParsedPattern): string | undefined {
  const restored = (write: (letter: string, isInClass: boolean) => string): string =>
    withEachConstraint(pattern, (constraint, counted) =>
      constraint.replace(counted ? new RegExp(CLASS, 'g') : CHOICE, (text) => {
        // The `d` of `(d|h|m)`, the glob `d*` and the class `[dhm]` are likely to be meant.
        const isLost = counted
          ? text.length > 3 && /^[dw]$/.test(text.replace(/\\.|\w-\w|[\W\d_]/g, ''))
          : constraint === 'd' || (BARE_SHORTHANDS.test(text) && /dd|[+{]/.test(text));
        const letters = counted ? /\\.|\w-\w|[dw]/g : /[dw]/g;
        return isLost
          ? text.replace(letters, (one) => (one[1] ? one : write(one, counted))).replace(/(?<=\])\*/g, '{0,}')
          : text;
      }),
    );
  const escaped = restored((letter) => `\\${letter}`);
  if (escaped === pattern.source) return undefined;
  const classes = restored((letter, isInClass) => {
    const members = SHORTHANDS[`\\${letter}`] as string;
    return isInClass ? members : `[${members}]`;
  });
  return (
    `In ${pattern.source}, a constraint has plain letters where a JavaScript string may have dropped a backslash. ` +
    `If the letters are meant, put them in @(…). If not, double the backslash, as in '${escaped.replace(/['\\]/g, '\\$&')}', or write ${classes}`
  );
}

/** For `:word([^-]*)`, and for `[\w-]*`, in which `\w` is the letter. */
function starAsCount(pattern: ParsedPattern): string | undefined {
  const fixed = withEachConstraint(pattern, (constraint) =>
    constraint.replace(/^(\[(?:\^|[^\]]*\\[dw])[^\]]*\])\*$/, '$1+'),
  );
  if (fixed === pattern.source) return undefined;
  return `In ${pattern.source}, a class and a * are a glob: one character, and then any text. To repeat the class, write ${fixed}`;
}

/** For `[[:alpha:]]+`, which is a valid glob, and so is not read with counts. */
function countAsText(pattern: ParsedPattern): string | undefined {
  const fixed = withEachConstraint(pattern, (constraint, counted) =>
    counted ? constraint : constraint.replace(CHOICE, spellCounts),
  );
  if (fixed === pattern.source) return undefined;
  return `In ${pattern.source}, a + or {…} after a class is no count, and is matched as text. To repeat the class, write ${fixed}`;
}

/** One choice of a constraint, with each class that has a count as a constraint can spell it. */
function spellCounts(choice: string): string {
  const digits = choice.replaceAll('[[:digit:]]', '[0-9]');
  const isDigitsAlone = /^(?:(?:\[0-9\]|\\d)(?:[+*]|\{\d+(?:,\d*)?\})?)+$/.test(digits);
  // Digits alone may have counts.
  if (isDigitsAlone && /[+{]/.test(digits)) return digits;
  return choice.replace(ESCAPE_OR_CLASS, (text, one?: string, count?: string) =>
    one && count ? repeated(one, count) : text,
  );
}

function repeated(one: string, count: string): string {
  if (count === '+') return `+(${one})`;
  const [least = '', most = least] = count.slice(1, -1).split(',');
  const more = most === '' ? `*(${one})` : `?(${one})`.repeat(Math.max(0, Number(most) - Number(least)));
  return one.repeat(Number(least)) + more;
}

function withEachConstraint(pattern: ParsedPattern, change: (constraint: string, counted: boolean) => string): string {
  let { source } = pattern;
  for (const { constraint, end, counted } of variablesOf(pattern).toSorted((a, b) => b.start - a.start)) {
    if (constraint)
      source = source.slice(0, end - 1 - constraint.length) + change(constraint, !!counted) + source.slice(end - 1);
  }
  return source;
}

/** For a brace set of which `expand` fills only the first alternative. */
export function whyOnlyFirst(pattern: ParsedPattern, { settings, names }: PatternList): string | undefined {
  const { source, alternatives } = pattern;
  const isInConstraint = (index: number): boolean =>
    variablesOf(pattern).some(({ start, end }) => start < index && index < end);
  const set = [...source.matchAll(/(?<![\\$])\{[^{}:*]+\}/g)].find(
    ({ 0: text, index }) => /,|\.\./.test(text) && !isInConstraint(index),
  );
  if (!set || alternatives.length === 1) return undefined;
  const [before, after] = [source.slice(0, set.index), source.slice(set.index + set[0].length)];
  const choices = expandBraces(set[0], settings);
  let name = before.endsWith('.') ? 'ext' : 'kind';
  while (names.includes(name)) name += '2';
  const variable = `:${name}(${choices.map((one) => escape(one)).join('|')})`;
  const fixed = before + (choices.length > 9 ? `:{${name}}` : variable) + after;
  const example = tryParse(fixed, settings)
    ? `: write ${fixed} and give ${name}: ${JSON.stringify(choices.slice(0, 9))}`
    : '.';
  const message = `expand fills only the first alternative of ${set[0]}. For each of them, use a variable with a list of values${example}`;
  return printable(message);
}

/** `:sample_R1` is one variable, which shows where its value ends in `_R1`. */
export function whyRunsOn(match: PathMatch, name: string): string | undefined {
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

export function tryParse(source: string, settings: Settings): ParsedPattern | undefined {
  try {
    return parse(source, settings);
  } catch (error) {
    if (error instanceof NamedGlobError) return undefined;
    throw error;
  }
}

/** A variable is one of them, so the braces of `:{name}` and `\d{2,4}` make no set. */
export function lexemesOf(pattern: ParsedPattern, settings: Settings): string[] {
  const { source } = pattern;
  const variables = new Map(variablesOf(pattern).map(({ start, end }) => [start, source.slice(start, end)]));
  const lexemes: string[] = [];
  for (let index = 0; index < source.length;) {
    const lexeme = variables.get(index) ?? lexemeAt(source, index, settings);
    lexemes.push(lexeme);
    index += lexeme.length;
  }
  return lexemes;
}
