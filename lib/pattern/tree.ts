// What the parser makes of a pattern. Matching, formatting, RegExps and the walk all read this one tree.

import { flatMap } from '../many.js';
import { hasAccents, writeSpellings } from './text.js';

/** One `|name(args)` of a variable in a template. */
export interface FilterCall {
  name: string;
  /** What stands between its parentheses: as written, and as arguments. */
  text: string;
  args: string[];
  start: number;
}

/** One form of `:{@n}`. It counts the values of the variables in `of`, or else sources, and starts again for each of `per`. */
export interface Numbering {
  name: string;
  of: string[];
  per: string[];
}

/** A variable as it stands in the source, from its colon up to any modifier. */
export interface Variable {
  name: string;
  start: number;
  end: number;
  /** The text between its parentheses. */
  constraint: string | undefined;
  /** Its constraint as a plain glob, which may match more. */
  glob?: string;
  /** Its constraint is no glob, and is read with counts. */
  counted?: boolean;
  /** Where its constraint is of digits: the width that a number is padded to. */
  width?: number;
  filters: FilterCall[];
  numbering?: Numbering;
  /** Set by the parser, because only the expanded segment shows whether a `*`, `+` or `?` is one. */
  modifier: '' | '*' | '+' | '?';
}

/** An extglob, or a constraint. */
export interface Group {
  kind: 'group';
  /** The character before its parenthesis, or `''` for a whole segment that the matcher hands to minimatch. */
  type: string;
  choices: Part[][];
  name?: string;
}

export interface VariablePart {
  kind: 'variable';
  name: string;
  variable: Variable;
  constraint: Group | undefined;
  /** In place of `constraint`, for one that has slashes: each alternative, segment by segment. */
  paths?: Group[][];
}

/** `\d{2,4}` or `[a-z]+`. It stands only in a constraint, in a choice that has nothing else but text and counts. */
export interface Count {
  kind: 'count';
  /** The class that is counted, or `?` for any character. */
  source: string;
  least: number;
  most: number;
}

export const DIGIT = '[0-9]';

/** `?`, or a class. */
export interface Char {
  kind: 'char';
  source: string;
  /** It also matches its own text, as `[id]` does in the name of a folder. */
  mayBeText?: boolean;
  name?: string;
}

/** A part of one segment. A star, a class or a group has a name where `to` takes its text. */
export type Part =
  { kind: 'text'; text: string } | Char | { kind: 'star'; name?: string } | VariablePart | Group | Count;

/**
 * How many segments of a path a segment takes: exactly one, `:name?`, `:name*` or `**`, `:name+`,
 * any folders and then one more (`prefix`, as in `:name*.txt`), or as many as a constraint with slashes has (`path`).
 */
export type Takes = 'one' | 'optional' | 'any' | 'some' | 'prefix' | 'path';

const COUNTS: Record<Takes, { least: number; most: number }> = {
  one: { least: 1, most: 1 },
  optional: { least: 0, most: 1 },
  any: { least: 0, most: Infinity },
  some: { least: 1, most: Infinity },
  prefix: { least: 1, most: Infinity },
  path: { least: 1, most: 4096 },
};

/** One segment of an alternative. Where it takes several, they go to its first part. */
export interface ParsedSegment {
  parts: Part[];
  takes: Takes;
  /** The index of the written segment that it came from, or -1 if it was added, as by matchBase. */
  writtenAt: number;
  /** In the `to` of a URL: it follows the path, as the query does. The first of these has no slash before it. */
  isTail?: true;
}

/** One alternative of a pattern after brace expansion, with `.`, `..` and repeated slashes resolved. */
export interface Alternative {
  /** `''`, `/`, `C:/` or `//host/share/`. */
  root: string;
  segments: ParsedSegment[];
  /** All that were written, where the root or a `..` has taken some of them out of `segments`. */
  unresolved?: ParsedSegment[];
  /** It starts with `./`. */
  dotSlash: boolean;
  /** It ends with a slash. */
  folder: boolean;
  /** The slashes after the first segment, which are several in a URL. */
  firstSlashes: string;
  /** Its place among those of its pattern when a path is matched, where that is not the place at which it is written. */
  rank?: number;
  /** It was not written, and stands for what is in the folder that an exclusion names. */
  isContents?: boolean;
  /** Under `noteChoices`: the text of each outermost brace set, in order, and what this alternative took from it. */
  choices?: { set: string; choice: string }[];
}

/** The text between two slashes that are outside every brace set. */
export interface WrittenSegment {
  text: string;
  start: number;
  variables: Variable[];
  /** It has a wildcard or a brace set, so its variables alone do not make it plain text. */
  wild: boolean;
  globstar: boolean;
  /** Undefined where a brace set gives it several readings. */
  parts: Part[] | undefined;
}

export interface ParsedPattern {
  source: string;
  /** It is a `!` pattern of a list. */
  excludes: boolean;
  written: WrittenSegment[];
  alternatives: Alternative[];
  /** Every variable's name, once, in order. */
  names: string[];
}

export function isMagic(segment: WrittenSegment): boolean {
  return segment.wild || segment.variables.length > 0;
}

export function variablesOf({ written }: ParsedPattern): Variable[] {
  return flatMap(written, ({ variables }) => variables);
}

export function inMatchOrder(alternatives: readonly Alternative[]): readonly Alternative[] {
  return alternatives[0]?.rank === undefined
    ? alternatives
    : alternatives.toSorted((a, b) => (a.rank ?? 0) - (b.rank ?? 0));
}

export function partsOf({ segments }: Pick<Alternative, 'segments'>): Part[] {
  return flatMap(segments, ({ parts }) => parts);
}

/** The width that a number is padded to, for each name that has a constraint of digits. */
export function widthsOf(variables: readonly Variable[]): Map<string, number> {
  const widths = new Map<string, number>();
  for (const { name, width } of variables) if (width) widths.set(name, Math.max(width, widths.get(name) ?? 0));
  return widths;
}

/** The key of a variable in the values of a search object. */
export function keyOf(variable: Variable): string {
  return `:${variable.name}${variable.modifier}`;
}

/**
 * Segments with a wildcard or a set can have one text and different values. In the values of a search object the last
 * has the text as its key, and this gives the keys of the earlier ones. So three stars have `*#1`, `*#2` and `*`.
 */
export function numberedKeys(written: readonly WrittenSegment[]): Map<WrittenSegment, NumberedKeys> {
  const byText = new Map(written.map(({ text }): [string, WrittenSegment[]] => [text, []]));
  for (const segment of written) if (segment.wild) byText.get(segment.text)?.push(segment);
  const keys = new Map<WrittenSegment, NumberedKeys>();
  for (const [text, same] of byText) {
    const numbered = (number: number): string => {
      let stem = `${text}#`;
      // The pattern may have a segment `*#1` too.
      while (byText.has(stem + number)) stem += '#';
      return stem + number;
    };
    for (const [index, segment] of same.slice(0, -1).entries())
      keys.set(segment, {
        key: numbered(index + 1),
        highest: numbered(same.length - 1),
        oneMore: numbered(same.length),
      });
  }
  return keys;
}

export interface NumberedKeys {
  key: string;
  /** The highest numbered key of that text, and the one that a further segment would add. They show the count. */
  highest: string;
  oneMore: string;
}

export function nameOf(part: Part): string | undefined {
  return (part as { name?: string }).name;
}

export function namesOf(alternative: Pick<Alternative, 'segments'>): string[] {
  return [...new Set(partsOf(alternative).map(nameOf))].filter((name) => name !== undefined);
}

export function literalSegment(text: string): ParsedSegment {
  return { parts: [{ kind: 'text', text }], takes: 'one', writtenAt: -1 };
}

/** The text of a segment that has nothing else. */
export function literalOf({ parts }: Pick<ParsedSegment, 'parts'>): string | undefined {
  const first = parts[0];
  return first?.kind === 'text' && parts.length === 1 ? first.text : undefined;
}

export function isGlobstar({ takes }: Pick<ParsedSegment, 'takes'>): boolean {
  return COUNTS[takes].most === Infinity;
}

/** It may take no segment at all. */
export function isSkippable({ takes }: Pick<ParsedSegment, 'takes'>): boolean {
  return COUNTS[takes].least === 0;
}

/** The extglob or constraint that a part stands for. */
export function groupOf(part: Part): Group | undefined {
  return part.kind === 'group' ? part : part.kind === 'variable' ? part.constraint : undefined;
}

/** The count, if that is all that the constraint or the group allows. */
export function countOf(part: Part): Count | undefined {
  const [choice, other] = groupOf(part)?.choices ?? [];
  return !other && choice?.length === 1 && choice[0]?.kind === 'count' ? choice[0] : undefined;
}

export function digitsOf(part: Part): Count | undefined {
  const count = countOf(part);
  return count?.source === DIGIT ? count : undefined;
}

/** Whether a name is one that was given to a wildcard, as in `* 2`. No variable has a space in its name. */
export function isWildcardName(name: string): boolean {
  return name.includes(' ');
}

/** Whether the parts can start with a dot that is written out. As in bash, none counts that follows `*` or `!(…)`. */
export function spellsDot(parts: readonly Part[]): boolean {
  for (const part of parts) {
    if (part.kind === 'text') return part.text.startsWith('.');
    if (part.kind === 'variable' && part.paths) return part.paths.flat().some((name) => spellsDot([name]));
    const group = groupOf(part);
    if (group && group.type !== '!' && group.choices.some(spellsDot)) return true;
    if (!mayBeLeftOut(part)) return false;
  }
  return false;
}

function mayBeLeftOut(part: Part): boolean {
  if (part.kind === 'count') return part.least === 0;
  const group = groupOf(part);
  if (!group || group.type === '!') return false;
  return group.type === '?' || group.type === '*' || group.choices.some((choice) => choice.every(mayBeLeftOut));
}

/** Whether the part can match no text at all. */
export function matchesEmpty(part: Part): boolean {
  if (part.kind === 'star') return true;
  if (part.kind === 'count') return part.least === 0;
  const group = groupOf(part);
  if (!group) return false;
  const hasEmptyChoice = group.choices.some((choice) => choice.every(matchesEmpty));
  return group.type === '!' ? !hasEmptyChoice : hasEmptyChoice || group.type === '?' || group.type === '*';
}

/** The fixed folder that all matches of the alternatives lie under, or `.`. With `inside`, `dist/` is such a folder. */
export function baseOf(alternatives: readonly Alternative[], inside = false): string {
  const root = alternatives[0]?.root ?? '';
  if (alternatives.some((alternative) => alternative.root !== root)) return '.';
  const folders = alternatives.map((one) => (inside && one.folder ? leadingLiterals(one) : fixedFolders(one)));
  const [first = []] = folders;
  const differ = first.findIndex((name, index) => folders.some((other) => other[index] !== name));
  const shared = differ < 0 ? first : first.slice(0, differ);
  // Alternatives that climb to different heights meet at the highest.
  const climb = folders.reduce((most, names) => Math.max(most, names.lastIndexOf('..') + 1), 0);
  if (climb > shared.length) return root + Array(climb).fill('..').join('/');
  return root + shared.join('/').replace('/', alternatives[0]?.firstSlashes ?? '/') || '.';
}

/** The literal segments that an alternative starts with. */
export function leadingLiterals({ segments }: Alternative): string[] {
  const literals = segments.map(literalOf);
  const magic = literals.indexOf(undefined);
  return literals.slice(0, magic < 0 ? undefined : magic) as string[];
}

function fixedFolders(alternative: Alternative): string[] {
  const literals = leadingLiterals(alternative);
  return literals.length === alternative.segments.length && literals.at(-1) !== '..' ? literals.slice(0, -1) : literals;
}

/**
 * Writes parts as a glob for minimatch, to be read with extglobs on and braces off.
 * A variable becomes its constraint or `*`, and accented text becomes a choice of spellings.
 */
export function printParts(parts: readonly Part[]): string {
  const glob = parts.map(printPart).join('');
  return glob === '**' ? '*' : glob;
}

function printPart(part: Part): string {
  switch (part.kind) {
    case 'text':
      return hasAccents(part.text) ? writeSpellings(part.text, '@(', escapeGlob) : escapeGlob(part.text);
    case 'char':
      return part.source;
    case 'star':
      return '*';
    case 'count':
      // A glob has no counts, so a range of them is printed as any number.
      return part.least === part.most && part.most > 0 && part.most <= 32
        ? part.source.repeat(part.most)
        : `${part.least > 0 ? '+' : '*'}(${part.source})`;
    case 'variable':
      return part.constraint ? printPart(part.constraint) : '*';
    case 'group':
      if (part.type === '') return printParts(part.choices.flat());
      // The bar keeps an empty group from being read as text.
      return `${part.type}(${part.choices.map(printParts).join('|') || '|'})`;
  }
}

/** The same, with each class that may be text as a choice of both. */
export function printWithOwnTexts(parts: readonly Part[]): string {
  const widen = (part: Part): Part => {
    if (part.kind === 'group') return { ...part, choices: part.choices.map((choice) => choice.map(widen)) };
    if (part.kind !== 'char' || !part.mayBeText) return part;
    return { kind: 'group', type: '@', choices: [[part], [{ kind: 'text', text: part.source }]] };
  };
  return printParts(parts.map(widen));
}

/** The same, to be read with braces on. */
export function printWithBraces(parts: readonly Part[]): string {
  return printParts(parts).replace(/[{},]/g, '\\$&');
}

export function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]()|]/g, '\\$&');
}

/** The count as a RegExp writes it after its class. */
export function quantifierOf({ least, most }: Count): string {
  return `{${least}${most === least ? '' : `,${most < Infinity ? most : ''}`}}`;
}
