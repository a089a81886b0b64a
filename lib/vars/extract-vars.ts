// `extractVars`: a pattern as plain data.

import { isRecord } from '../checks.js';
import { OptionError } from '../errors.js';
import { checkSearchOptions } from '../option-checks.js';
import { callsOf, OPTIONS, SWITCH } from '../options.js';
import type { SORTS } from '../options.js';
import { checkNames, readWhere } from '../pattern/matcher.js';
import { parse } from '../pattern/parse.js';
import { readSettings } from '../pattern/settings.js';
import type { MatchOptions, SyntaxOptions } from '../pattern/settings.js';
import { isMagic } from '../pattern/tree.js';
import type { ParsedPattern, WrittenSegment } from '../pattern/tree.js';
import type { Names, Patterns } from '../pattern/types.js';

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

/** The options of a search that JSON can hold. */
export interface KeptOptions<P extends string = string> extends Omit<MatchOptions<P>, 'onWarning' | 'where'> {
  where?: { readonly [Name in Names<P>]?: string | number | readonly (string | number)[] };
  cwd?: string;
  root?: string;
  ignore?: string | string[];
  exclude?: string | readonly string[];
  gitignore?: boolean;
  follow?: boolean;
  nodir?: boolean;
  maxDepth?: number;
  allowEmpty?: boolean;
  absolute?: boolean;
  dotRelative?: boolean;
  mark?: boolean;
  posix?: boolean;
  realpath?: boolean;
  includeChildMatches?: boolean;
  sort?: (typeof SORTS)[number];
  nosort?: boolean;
  strict?: boolean;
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
  /** The search options that `extractVars` was given, if any. `extractValues` obeys them. */
  options?: KeptOptions;
}

/**
 * Describes a pattern and its variables, as a search object for `extractValues`. It touches no disk.
 *
 * @example
 * const search = extractVars('modules/:module/public/:rest*');
 * search.named; // => ['module', 'rest']
 */
export function extractVars<P extends string>(
  pattern: P,
  options?: (KeptOptions<NoInfer<P>> & Pick<SyntaxOptions, 'onWarning'>) | null,
): SearchVars<P> {
  checkSearchOptions(options ?? {});
  const settings = readSettings(options ?? {});
  const parsed = parse(pattern, settings);
  const kept = searchOptionsIn(options ?? {});
  for (const [name, value] of Object.entries(kept)) {
    if (isPlainJson(value)) continue;
    throw new OptionError(`A search object is plain JSON, which cannot hold this ${name}. Give it to extractValues.`);
  }
  readWhere(settings, parsed.names);
  checkNames('has', settings.has, parsed.names);
  const search = describePattern(parsed) as SearchVars<P>;
  if (Object.keys(kept).length > 0) search.options = JSON.parse(JSON.stringify(kept)) as KeptOptions;
  return search;
}

/** Without `onWarning`, and without the options that are the caller's own. */
export function searchOptionsIn(options: object): Record<string, unknown> {
  const found: Record<string, unknown> = {};
  for (const name in options) {
    const value: unknown = options[name as keyof object] ?? undefined;
    if (value === undefined || name === 'onWarning' || !callsOf(name).includes('find')) continue;
    found[name] = OPTIONS.get(name)?.check === SWITCH ? !!value : value;
  }
  return found;
}

function isPlainJson(value: unknown): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return true;
  if (Array.isArray(value)) return value.every(isPlainJson);
  // In any realm, the prototype of a plain object is the last of its chain.
  const isPlainObject = isRecord(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype);
  return isPlainObject && Object.values(value).every((inner) => inner === undefined || isPlainJson(inner));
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

/**
 * Whether a pattern, or any in a list, has a variable, a wildcard or a brace set.
 *
 * @example
 * ['src/:name.js', 'src/a.js'].map((pattern) => hasMagic(pattern)); // => [true, false]
 */
export function hasMagic(patterns: Patterns, options?: SyntaxOptions | null): boolean {
  checkSearchOptions(options ?? {});
  const settings = readSettings(options ?? {});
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
