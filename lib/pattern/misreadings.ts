// Refuses the text that can be read in two ways, and gives a spelling for each reading.

import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { CHOICE, CLASS, EACH_CLASS, endsInClassWithSign, SHORTHANDS } from './counts.js';
import { escapeMark } from './escape.js';
import type { Settings } from './settings.js';
import { variablesOf } from './tree.js';
import type { ParsedPattern, Variable } from './tree.js';

/** What may have been meant, and the whole pattern that says so. */
export type Reading = [meaning: string, spelling: string];

export function twoReadings(cause: string, source: string, index: number, readings: Reading[]): PatternError {
  const fixes = readings.map(([meaning, spelling]) => `${meaning}, write ${printable(spelling)}`);
  return new PatternError(printable(cause), source, index, fixes.join('\n'));
}

export function refuseMisreadings(pattern: ParsedPattern, settings: Settings): void {
  const error =
    lostBackslash(pattern) ??
    dotAsWildcard(pattern) ??
    classWithSign(pattern, settings) ??
    questionMark(pattern, settings) ??
    bareGroup(pattern, settings) ??
    variableInClass(pattern, settings);
  if (error) throw error;
}

/** The source with NULs in place of its variables and escapes, so that a RegExp finds only what is outside those. */
export function maskOf(pattern: ParsedPattern, { noEscape }: Settings): string {
  let mask = '';
  for (const { start, end } of variablesOf(pattern))
    mask += pattern.source.slice(mask.length, start) + '\0'.repeat(end - start);
  mask += pattern.source.slice(mask.length);
  return noEscape ? mask : mask.replace(/\\[^/\0]/g, '\0\0');
}

// Inside a constraint.

type Change = (choice: string, variable: Variable) => string;

function startOfConstraint({ end, constraint = '' }: Variable): number {
  return end - ')'.length - constraint.length;
}

/** The source with each choice of each constraint changed. */
function withEachChoice(pattern: ParsedPattern, change: Change): string {
  let changed = '';
  let done = 0;
  for (const variable of variablesOf(pattern)) {
    if (!variable.constraint) continue;
    const start = startOfConstraint(variable);
    changed += pattern.source.slice(done, start);
    done = variable.end - 1;
    changed += pattern.source.slice(start, done).replace(CHOICE, (choice) => change(choice, variable));
  }
  return changed + pattern.source.slice(done);
}

/** Refuses the pattern if it has a choice that `isMisread`. Each reading is a change to all such choices. */
function refusalOfChoices(
  pattern: ParsedPattern,
  isMisread: (choice: string, variable: Variable) => boolean,
  cause: string,
  changes: [meaning: string, change: Change][],
  more: Reading[] = [],
): PatternError | undefined {
  const first = variablesOf(pattern).find((variable) =>
    variable.constraint?.match(CHOICE)?.some((choice) => isMisread(choice, variable)),
  );
  if (!first) return undefined;
  const readings = changes.map(([meaning, change]): Reading => [
    meaning,
    withEachChoice(pattern, (choice, variable) => (isMisread(choice, variable) ? change(choice, variable) : choice)),
  ]);
  return twoReadings(cause, pattern.source, startOfConstraint(first), [...readings, ...more]);
}

/** What a JavaScript string leaves of `\d{4}`, `v\d+\.\d+` or `\w+`. */
const BARE_SHORTHANDS = /^v?(?:[dw](?:[+*]|\{\d+,?\d*\})?[-._]?)+$/;

/** `[w-]` or `[a-fd]`: a `d` or `w` is its only letter outside a range. `[dhm]` is likely to be meant. */
function isLostClass(text: string): boolean {
  return text.length > 3 && /^[dw]$/.test(text.replace(/\\.|\w-\w|[\W\d_]/g, ''));
}

/** The choices of `(d|h|m)` and `(dd|mm)` are likely to be meant, and so is the glob `d*`. */
function isLostText(choice: string, { constraint }: Variable): boolean {
  if (!BARE_SHORTHANDS.test(choice)) return false;
  return /[+{]/.test(choice) || (choice === constraint && /^d$|dd/.test(choice));
}

function hasLostBackslash(choice: string, variable: Variable): boolean {
  if (isLostText(choice, variable)) return true;
  return (variable.counted || endsInClassWithSign(choice)) && !!choice.match(EACH_CLASS)?.some(isLostClass);
}

type Respell = (text: string) => string;

/** `inClass` gets each such letter of a class, and `asChoice` a whole choice that has them outside a class. */
function restoring(inClass: Respell, asChoice: Respell): Change {
  const restore: Respell = (text) => text.replace(/\\.|\w-\w|[dw]/g, (one) => (one.length > 1 ? one : inClass(one)));
  return (choice, variable) => {
    if (isLostText(choice, variable)) return asChoice(choice);
    return withCounts(choice.replace(EACH_CLASS, (text) => (isLostClass(text) ? restore(text) : text)));
  };
}

/** For `':m(\d\d)'` or `':s([\w-]+)'` in a JavaScript string, which arrive as `:m(dd)` and `:s([w-]+)`. */
function lostBackslash(pattern: ParsedPattern): PatternError | undefined {
  const withBackslash: Respell = (text) => text.replace(/[dw]/g, '\\$&');
  const members: Respell = (letter) => SHORTHANDS[`\\${letter}`] as string;
  const withClasses: Respell = (choice) => withCounts(choice.replace(/[dw]/g, (one) => `[${members(one)}]`));
  const asRange: Respell = (letter) => `${letter}-${letter}`;
  const cause = 'A d or w is a plain letter here. Perhaps a JavaScript string or a shell has dropped its backslash.';
  return refusalOfChoices(pattern, hasLostBackslash, cause, [
    ['For \\d or \\w, with each backslash doubled in JavaScript', restoring(withBackslash, withBackslash)],
    ['For the same with no backslash', restoring(members, withClasses)],
    ['For the letter', restoring(asRange, asGlob)],
  ]);
}

/** Inside an extglob, a choice is always read as a glob. */
function asGlob(choice: string): string {
  return `@(${choice})`;
}

/** With each `*` and `?` after a class as the count that no glob has. */
function withCounts(choice: string): string {
  return choice.replace(/(?<=\])[*?]/g, (sign) => (sign === '*' ? '{0,}' : '{0,1}'));
}

/** `.*`, `.{2}`, or `.*\.js`. The globs `*.*`, `index.*` and `1.{2,3}` are none of these. */
const DOT_WITH_COUNT = /^\.(?:\*\??|\?)$|^\.\{\d+,?\d*\}|\.\{\d+,?\}|\.\*.*\\\.|\\\..*\.\*/;

/** For `:y(.*)` and `:k(.{2})`. */
function dotAsWildcard(pattern: ParsedPattern): PatternError | undefined {
  const isMisread = (choice: string, { counted }: Variable): boolean =>
    !counted && !choice.includes('(') && DOT_WITH_COUNT.test(choice.slice(0, 200));
  const cause = 'In a constraint a dot is text, and not any character as in a RegExp.';
  const spanning = pattern.source.replace(/(?<=(?:^|\/):\{?\w{1,99}\}?)\(\.\*\)[*?]?(?![^./])/g, '*');
  const changes: [string, Change][] = [
    ['For any text inside one segment', withDotsAsWildcards],
    ['For the dot itself', asGlob],
  ];
  const canSpan = spanning !== pattern.source && !spanning.includes('(.*)');
  const more: Reading[] = canSpan ? [['For any number of segments', spanning]] : [];
  return refusalOfChoices(pattern, isMisread, cause, changes, more);
}

function withDotsAsWildcards(choice: string, { constraint }: Variable): string {
  // A count cannot stand beside a glob. There, `.{1,2}` is spelled out as `??(?)`.
  const mayCount = choice === constraint && !/[*?]/.test(choice);
  const repeat = (text: string, times: number): string => text.repeat(Math.min(99, Math.max(0, times)));
  return choice.replace(/(?<!\\)\.(?:\*\??|\?|\{(\d+)(?:,(\d*))?\})/g, (text, least?: string, most?: string) => {
    if (least === undefined) return text === '.?' ? '?(?)' : '*';
    if (mayCount) return `[^/]${text.slice(1)}`;
    return repeat('?', +least) + (most === '' ? '*' : repeat('?(?)', +(most ?? least) - +least));
  });
}

/** For `:id([0-9]*)`, which as a glob takes `1 OR 1`. */
function classWithSign(pattern: ParsedPattern, { noclass }: Settings): PatternError | undefined {
  const isMisread = (choice: string, { counted }: Variable): boolean =>
    !counted && !noclass && endsInClassWithSign(choice);
  // Counts cannot stand beside globs or slashes, and there an extglob repeats.
  const repeated: Change = (choice, { constraint = '' }) => {
    const others = constraint.replace(CHOICE, (one) => (endsInClassWithSign(one) ? '' : one));
    return /[*?+(){}/$^\\]/.test(others)
      ? choice.replace(new RegExp(`(${CLASS})([*?])`, 'g'), '$2($1)')
      : withCounts(choice);
  };
  const cause = 'After a class, a * or ? is a count in a RegExp, but a wildcard in a glob.';
  return refusalOfChoices(pattern, isMisread, cause, [
    ['For a count', repeated],
    ['For the class and then a wildcard', (choice) => asGlob(choice.slice(0, -1)) + choice.slice(-1)],
  ]);
}

// Outside the variables.

/** For `:f.:ext?`, where the wildcard would take a character off the value. In the `to` of a URL, `?` starts the query. */
function questionMark(pattern: ParsedPattern, settings: Settings): PatternError | undefined {
  const { source } = pattern;
  const { noclass, noext, noEscape, template } = settings;
  const marked = variablesOf(pattern).filter(
    ({ modifier, end }) => !modifier && source[end] === '?' && (noext || source[end + 1] !== '('),
  );
  if (!marked[0] || noclass || template?.isUrl) return undefined;
  const mask = maskOf(pattern, settings);
  const replaced = (text: string): string =>
    marked.reduceRight((all, { end }) => all.slice(0, end) + text + all.slice(end + 1), source);
  const optional = marked.reduceRight((all, variable) => withOptional(all, mask, variable), source);
  const readings: Reading[] = [
    template ? ['For the ? as text', replaced(escapeMark('?', noEscape))] : ['For any one character', replaced('@(?)')],
  ];
  // In `:a?:b`, nothing but the `?` parts the two variables.
  const touches = marked.some(({ end, constraint }) => constraint === undefined && source[end + 1] === ':');
  if (!touches) readings.unshift(['For an optional part', optional]);
  return twoReadings('Inside a segment, a ? does not make a variable optional.', source, marked[0].end, readings);
}

/** What belongs to the variable is optional with it: a separator, a `key=`, and the slash of a segment that has no more. */
function withOptional(source: string, mask: string, { start, end }: Variable): string {
  const before = mask.slice(Math.max(0, start - 99), start);
  const after = source.slice(end + 1);
  const fillsSegment = /(?:^|\/)[\w-]+=$/.test(before) && /^(?:\/|$)/.test(after);
  const lead = (fillsSegment ? /\/?[\w-]+=$/ : /[._-]?[a-z\d]+=$|[._-]?$/i).exec(before)?.[0] ?? '';
  const rest = source.slice(0, start - lead.length);
  const part = lead + source.slice(start, end);
  if (!fillsSegment || rest !== '' || after === '') return `${rest}{${part},}${after}`;
  return part.startsWith('/') ? `/{${part.slice(1)}/,}${after.slice(1)}` : `{${part}/,}${after.slice(1)}`;
}

/** A pair of parentheses with no sign before it, and the bars and commas that are straight inside it. */
interface BareGroup {
  open: number;
  bars: number[];
  commas: number[];
  close: number;
}

/** For `(js|ts)`. In the query of a URL, that is plain text. */
function bareGroup(pattern: ParsedPattern, settings: Settings): PatternError | undefined {
  const { source } = pattern;
  if (!source.includes('|') || settings.noext || settings.template?.isUrl) return undefined;
  const mask = maskOf(pattern, settings).replace(EACH_CLASS, (text) => '\0'.repeat(text.length));
  const groups = bareGroupsIn(mask);
  const choices = groups.filter(({ bars }) => bars.length > 0);
  if (!choices[0]) return undefined;
  const [asChoice, asText] = [source.split(''), source.split('')];
  for (const group of groups) {
    // With no bar, `(group)` is the name of a folder, unless it is part of a choice or is optional.
    const isInChoice = choices.some(({ open, close }) => open <= group.open && group.close <= close);
    if (isInChoice || source[group.close + 1] === '?') writeAsChoice(asChoice, group, source, settings);
  }
  for (const index of choices.flatMap(({ open, bars, close }) => [open, ...bars, close]))
    asText[index] = escapeMark(source.charAt(index), settings.noEscape);
  return twoReadings('These parentheses have no sign before them, so they make no choice.', source, choices[0].open, [
    ['For one of several', asChoice.join('')],
    ['For text', asText.join('')],
  ]);
}

/** In the order in which they open. */
function bareGroupsIn(mask: string): BareGroup[] {
  const groups: BareGroup[] = [];
  const unclosed: BareGroup[] = [];
  const withoutSets = mask.replace(/\{[^{}()|]*\}/g, (set) => '\0'.repeat(set.length));
  for (const { 0: char, index } of withoutSets.matchAll(/[(|,)]/g)) {
    if (char === '(') unclosed.push({ open: index, bars: [], commas: [], close: -1 });
    if (char === '|') unclosed.at(-1)?.bars.push(index);
    if (char === ',') unclosed.at(-1)?.commas.push(index);
    const group = char === ')' ? unclosed.pop() : undefined;
    if (group && !/[?*+@!]/.test(mask.charAt(group.open - 1))) groups.push({ ...group, close: index });
  }
  return groups.sort((a, b) => a.open - b.open);
}

/** As an extglob, unless that cannot hold it: a slash or a variable needs braces, and a count a constraint. */
function writeAsChoice(chars: string[], group: BareGroup, source: string, { noEscape }: Settings): void {
  const { open, bars, commas, close } = group;
  const start = open + (source.startsWith('(?:', open) ? 3 : 1);
  const inside = source.slice(start, close);
  const isOptional = source[close + 1] === '?';
  chars.fill('', open, start);
  if (isOptional) chars[close + 1] = '';
  let ends = [isOptional ? '?(' : '@(', ')'];
  if (/\/|:[A-Za-z_{]/.test(inside)) {
    ends = isOptional || bars.length > 0 ? ['{', isOptional ? ',}' : '}'] : ['', ''];
    for (const bar of bars) chars[bar] = ',';
    for (const comma of commas) chars[comma] = escapeMark(',', noEscape);
  } else if (/\\[dw]|\][+{]/.test(inside)) {
    ends = isOptional ? [`{:choice${open}(`, '),}'] : [`:choice${open}(`, ')'];
  }
  [chars[open], chars[close]] = ends as [string, string];
}

/** `[id]`, `[...slug]` or `[[...slug]]`. */
const BRACKETS = /(?<!\[)\[+[^[\]/]+\]+/g;

/** For `app/[:param]/x`. */
function variableInClass(pattern: ParsedPattern, settings: Settings): PatternError | undefined {
  const { source } = pattern;
  if (!source.includes(':') || settings.novariables || settings.noclass) return undefined;
  const hasVariable = (run: string): boolean =>
    /(?:[[.]:[a-z]\w*|:[a-z]\w+|:\{\w+\})(?![\w:])/i.test(run) && !/(?<![a-z])[a-z]-[a-z]|\d-\d/i.test(run);
  const runs = [...maskOf(pattern, settings).matchAll(BRACKETS)].filter(([run]) => hasVariable(run));
  if (!runs[0]) return undefined;
  const replaced = (change: (run: string) => string): string =>
    runs.reduceRight(
      (all, { 0: { length }, index }) =>
        all.slice(0, index) + change(all.slice(index, index + length)) + all.slice(index + length),
      source,
    );
  return twoReadings('Brackets make a class, in which a colon starts no variable.', source, runs[0].index, [
    [
      'For a variable between brackets',
      replaced((run) => run.replace(/[[\]]/g, (one) => escapeMark(one, settings.noEscape))),
    ],
    ['For the class', replaced((run) => run.replaceAll(':', '').replace(']', ':]'))],
  ]);
}
