// WARN_SYNTAX: what a pattern says here, and what its writer probably meant.

import { own } from '../../checks.js';
import { NamedGlobError } from '../../errors.js';
import { printable, quote } from '../../messages.js';
import { escape } from '../escape.js';
import type { PathMatch, PatternList } from '../list.js';
import { expandBraces, parse } from '../parse.js';
import { lexemeAt, opensGroup } from '../scan.js';
import type { Settings } from '../settings.js';
import { variablesOf } from '../tree.js';
import type { ParsedPattern } from '../tree.js';
import { variableInClass } from './brackets.js';

/** A message for each thing in the pattern that is read otherwise than it looks. */
export function misreadingsOf(pattern: ParsedPattern, settings: Settings): string[] {
  const checks = [
    lostBackslash,
    lostInClass,
    countAsText,
    starAsCount,
    groupAsText,
    globstarBesideText,
    variableInClass,
  ];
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

/** For `':m(\d\d)'` in a JavaScript string, which arrives as `:m(dd)`. */
function lostBackslash(pattern: ParsedPattern, settings: Settings): string | undefined {
  const restored = (restore: (choice: string) => string): string =>
    withEachConstraint(pattern, (constraint) =>
      constraint.replace(CHOICE, (choice) => {
        // The `d` of `(d|h|m)` and the glob `d*` are likely to be meant.
        const isLost = constraint === 'd' || (BARE_SHORTHANDS.test(choice) && /dd|[+{]/.test(choice));
        return isLost ? restore(choice) : choice;
      }),
    );
  const escaped = restored((choice) => choice.replace(/[dw]/g, '\\$&'));
  if (escaped === pattern.source) return undefined;
  const asClass = (letter: string): string => (letter === 'd' ? '[0-9]' : '[[:word:]]');
  const glob = restored((choice) => spellCounts(choice.replaceAll('*', '{0,}').replace(/[dw]/g, asClass)));
  const double = tryParse(escaped, settings)
    ? `double the backslash, as in '${escaped.replace(/['\\]/g, '\\$&')}', or `
    : '';
  return (
    `In ${pattern.source}, a constraint has plain letters where a JavaScript string may have dropped a backslash. ` +
    `If the letters are meant, put them in @(…). If not, ${double}write ${glob}`
  );
}

/** For `':s([\w-]+)'` in a JavaScript string, which arrives as `:s([w-]+)`. */
function lostInClass(pattern: ParsedPattern): string | undefined {
  const restore = (written: string): string => {
    const letters = written.replace(/\\.|\w-\w|[\W\d_]/g, '');
    return /^[dw]$/.test(letters) && written.length > 3
      ? written.replace(/\\.|\w-\w|[dw]/g, (one) => (one[1] ? one : `\\${one}`))
      : written;
  };
  const fixed = withEachConstraint(pattern, (constraint) => constraint.replace(new RegExp(CLASS, 'g'), restore), true);
  if (fixed === pattern.source) return undefined;
  return `In ${pattern.source}, a class may have lost a backslash. In a JavaScript string, write '${fixed.replace(/['\\]/g, '\\$&')}'`;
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
  const fixed = withEachConstraint(pattern, (constraint) => constraint.replace(CHOICE, spellCounts));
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

function withEachConstraint(
  pattern: ParsedPattern,
  change: (constraint: string) => string,
  withCounts = false,
): string {
  let { source } = pattern;
  for (const { constraint, end, counted } of variablesOf(pattern).toSorted((a, b) => b.start - a.start)) {
    if (constraint && !!counted === withCounts)
      source = source.slice(0, end - 1 - constraint.length) + change(constraint) + source.slice(end - 1);
  }
  return source;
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
    is: /(?<=[^/\\{,])(?<!\/,?\})(:[A-Za-z_]\w*|:\{\w+\})\+$/g,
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
    fitting.find(({ fixed }) => works?.(fixed)) ?? fitting.find((one) => one.sure && tryParse(one.fixed, settings));
  return best && `${best.because}: write ${printable(best.fixed)}`;
}

/** For what is probably the syntax of a router. */
export function whyOtherSyntax({ source }: ParsedPattern, settings: Settings): string | undefined {
  const advice = translate(source, settings);
  return advice && `${quote(source)} looks like the syntax of another tool. ${advice}`;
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
