// `extractVars` and `insertValues`: a pattern as plain data, and values put into its text.

import { ValueError } from '../errors.js';
import { quote } from '../messages.js';
import { checkPattern, checkRecord, isRecord, own, toText, warnOfOptions, withoutMistyped } from '../options.js';
import { parse } from './parse.js';
import { ON_WINDOWS, readSettings } from './settings.js';
import type { SyntaxOptions } from './settings.js';
import { isMagic, keyOf, variablesOf, widthsOf } from './tree.js';
import type { ParsedPattern, Variable, WrittenSegment } from './tree.js';
import type { Patterns } from './types.js';
import { warnOfSyntax } from './warnings.js';
import { readFilters } from './write/filters.js';
import type { ApplyFilters, FilterOptions } from './write/filters.js';
import { refuseCounters } from './write/template.js';

/** One segment of a pattern. A brace set that has slashes in it is part of one segment. */
export interface Segment {
  /** As written. */
  segment: string;
  /** As a plain glob. */
  compiled: string;
  type: 'text' | 'named' | 'unnamed';
  /** Its first variable, or the text of an unnamed segment. */
  name: string | undefined;
  globstar: boolean;
  index: number;
}

/** A search object before the disk is searched. It is plain data, and can be stored as JSON. */
export interface SearchVars<P extends string = string> {
  pattern: P;
  /** The pattern as a plain glob. */
  glob: string;
  /** How many segments can take several folders. */
  globstars: number;
  /** Every variable's name, once, in order. */
  named: string[];
  /** The text of each magic segment that has no variable. */
  unnamed: string[];
  /** The entries of `segments` that are not text. */
  vars: Segment[];
  segments: Segment[];
}

/** Describes a pattern and its variables. It touches no disk. */
export function extractVars<P extends string>(pattern: P, options?: SyntaxOptions | null): SearchVars<P> {
  const settings = readSettings(withoutMistyped(options ?? {}));
  warnOfOptions('extractVars', options ?? {});
  const parsed = parse(pattern, settings);
  warnOfSyntax(parsed, settings);
  return describePattern(parsed) as SearchVars<P>;
}

export function describePattern(parsed: ParsedPattern): SearchVars {
  const segments = parsed.written.map((source, index): Segment => {
    const { text, variables, wild, globstar } = source;
    const name = variables[0]?.name ?? (wild ? text : undefined);
    const type = variables.length > 0 ? 'named' : wild ? 'unnamed' : 'text';
    return { segment: text, compiled: segmentToGlob(source), type, name, globstar, index };
  });
  return {
    pattern: parsed.source,
    glob: patternToGlob(parsed),
    globstars: segments.filter(({ globstar }) => globstar).length,
    named: [...parsed.names],
    unnamed: segments.filter(({ type }) => type === 'unnamed').map(({ segment }) => segment),
    vars: segments.filter(({ type }) => type !== 'text'),
    segments,
  };
}

/** Whether a pattern, or any in a list, has a variable, a wildcard or a brace set. */
export function hasMagic(patterns: Patterns, options?: SyntaxOptions | null): boolean {
  const settings = readSettings(withoutMistyped(options ?? {}));
  return [patterns].flat().some((pattern) => pattern !== '' && parse(pattern, settings).written.some(isMagic));
}

/** The segment as written, with each variable turned into glob syntax. */
function segmentToGlob({ text, start, variables }: WrittenSegment): string {
  let glob = '';
  let index = 0;
  for (const variable of variables) {
    glob += text.slice(index, variable.start - start);
    index = variable.end - start + variable.modifier.length;
    const one = variable.glob ?? '*';
    const endsSegment = /^(?:$|[/,}])/.test(text.slice(index));
    if (variable.modifier === '?') glob += text[index] === '/' ? `{${one}${text[index++]},}` : `{${one},}`;
    else if (variable.modifier === '*' && endsSegment) glob += '**';
    else glob += variable.modifier ? `**/${one}` : one;
  }
  glob += text.slice(index);
  // A variable beside a star must not turn into a globstar.
  const besideStar = variables.length > 0 && !/^:\{?\w+\}?\*$/.test(text);
  return besideStar ? glob.replace(/(?<=^|^\*\*\/)\*{2,}$/, '*') : glob;
}

/** A plain glob that matches at least what the pattern matches. */
export function patternToGlob({ written: segments }: ParsedPattern): string {
  const globs = segments.map(segmentToGlob);
  const optional = segments.map(
    ({ text, variables: [first] }) => first?.modifier === '?' && text.startsWith(':') && text.endsWith('?'),
  );
  // An optional segment takes a slash into its braces: the one after it, or at the end of the pattern the one before.
  const lastSure = optional.lastIndexOf(false);
  const tail = segments[lastSure]?.text ? lastSure : segments.length - 1;
  return globs
    .map((glob, index) => {
      if (index > tail) return `{/${glob.slice(1)}`;
      if (index === tail) return glob;
      return optional[index] ? `${glob.slice(0, -2)}/,}` : `${glob}/`;
    })
    .join('');
}

// Callers fill one pattern once for each path that a search found.
let last: ParsedPattern | undefined;

/**
 * Puts values into a pattern, as text. A variable is filled from `':name'`, `':name*'` or `'name'`, and a segment
 * that this leaves unfilled is taken whole from the key of its text. What has no value stays as written.
 */
export function insertValues(
  pattern: string,
  values?: Readonly<Record<string, string | number | null | undefined>> | null,
  options: FilterOptions & Pick<SyntaxOptions, 'onWarning'> = {},
): string {
  checkPattern(pattern);
  if (values === undefined || values === null) return pattern;
  checkRecord(values, 'values');
  if (last?.source !== pattern) last = parse(pattern, { ...readSettings(), template: 'insert' });

  refuseCounters(last);
  // As the callback of map or forEach, this gets an index in place of options.
  const given = isRecord(options) ? options : {};
  warnOfOptions('insertValues', given);
  const applyFilters = readFilters(last, given);

  const { written: segments } = last;
  const widths = widthsOf(variablesOf(last));
  const filled = segments.flatMap((segment, index) => {
    if (!isMagic(segment)) return segment.text;
    const text = fillSegment(segment, values, widths, applyFilters);
    refuseUnsafe(segment.text, text);
    // An empty segment goes with its slash, except the last.
    return text === '' && index < segments.length - 1 ? [] : text;
  });
  return filled.join('/') || (pattern.startsWith('/') ? '/' : '');
}

function fillSegment(
  { text, start, variables, wild }: WrittenSegment,
  values: Record<string, unknown>,
  widths: ReadonlyMap<string, number>,
  applyFilters: ApplyFilters,
): string {
  const lookUp = (keys: string[], width?: number): string | undefined => {
    const key = keys.find((candidate) => (own(values, candidate) ?? undefined) !== undefined);
    return key === undefined ? undefined : toText(values[key], key, width);
  };
  let result = '';
  let index = 0;
  let unfilled = wild;
  for (const [position, variable] of variables.entries()) {
    const { name } = variable;
    const given = lookUp([keyOf(variable), `:${name}`, `:${name}*`, `:${name}+`, `:${name}?`, name], widths.get(name));
    const value = applyFilters(variable, given);
    if (value !== undefined && value !== given) refuseReshaped(variable, given ?? '', value);
    if (value === undefined) {
      unfilled = true;
    } else {
      // A variable that stays must not take the value for more of its name.
      const touches = variables[position - 1]?.end === variable.start;
      const before = text.slice(index, variable.start - start);
      result += (touches ? before.replace(/:(\w+)$/, ':{$1}') : before) + value;
      index = variable.end - start + variable.modifier.length;
    }
  }
  return (unfilled ? lookUp([text]) : undefined) ?? result + text.slice(index);
}

/** A filter may change a value's text, but not give it slashes or empty segments that its variable rules out. */
function refuseReshaped({ name, modifier }: Variable, given: string, value: string): void {
  const count = (text: string, what: RegExp): number => text.split('/').filter((one) => what.test(one)).length;
  const more = (what: RegExp): boolean => count(value, what) > count(given, what);
  const skipped = value === '' && (modifier === '*' || modifier === '?');
  const problem =
    (more(/^\.?$/) && !skipped && 'has an empty or . segment') ||
    (more(/^/) && modifier !== '*' && modifier !== '+' && 'has a slash. For several segments, put * after the }');
  if (problem)
    throw new ValueError(`The filters of :${name} turn ${quote(given)} into ${quote(value)}, which ${problem}.`);
}

function refuseUnsafe(written: string, filled: string): void {
  const climbs = (text: string): number =>
    text.split(ON_WINDOWS ? /[\\/]/ : '/').filter((name) => name === '..').length;
  const problem = filled.includes('\0')
    ? 'a NUL character'
    : climbs(filled) > climbs(written)
      ? 'a .. segment'
      : undefined;
  if (problem) {
    throw new ValueError(
      `The values turn ${quote(written)} into ${quote(filled)}, which has ${problem}. Use plain names.`,
    );
  }
}
