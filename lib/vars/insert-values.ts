// `insertValues`. It finds the values for each segment of a template, and joins the filled segments.

import { checkPattern, checkRecord, own, toText } from '../checks.js';
import { checkSearchOptions } from '../option-checks.js';
import { hasNoEscapes } from '../pattern/escape.js';
import { parse } from '../pattern/parse.js';
import { INSERT } from '../pattern/scan-filters.js';
import { readSettings } from '../pattern/settings.js';
import type { Settings, SyntaxOptions } from '../pattern/settings.js';
import { keyOf, numberedKeys, variablesOf, widthsOf } from '../pattern/tree.js';
import type { NumberedKeys, ParsedPattern, Variable, WrittenSegment } from '../pattern/tree.js';
import { readFilters } from '../template/filters.js';
import type { ApplyFilters, FilterOptions } from '../template/filters.js';
import { refuseCounters, refuseEscapedVariable } from '../template/to-checks.js';
import { asPath, asPattern, blanksOf } from './blanks.js';
import type { Blank, Filling } from './blanks.js';
import { Constraints, refuseMissing, refuseReshaped, refuseUnsafe } from './wrong-values.js';

/** The options of `insertValues`. The `options` of a search object fit here. */
export interface InsertOptions extends FilterOptions, SyntaxOptions {
  /** The result is a pattern and not a path: values are escaped, and what has no value stays. */
  partial?: boolean;
}

type Given = Readonly<Record<string, unknown>>;

/** A template, made ready to be filled many times. */
interface Form {
  pattern: ParsedPattern;
  /** The options that it was read with, as text. */
  syntax: string;
  settings: Settings;
  blanks: Blank[];
  /** For each variable, the keys that can hold its value, the likeliest first. */
  keys: Map<Variable, string[]>;
  numbered: Map<WrittenSegment, NumberedKeys>;
  widths: Map<string, number>;
  hasFilters: boolean;
  constraints: Constraints | undefined;
}

const NO_OPTIONS: InsertOptions = {};

// Callers fill one template once for each path that a search found.
let last: Form | undefined;

/**
 * Puts values into a template, and gives the path. A variable is filled from the key `':name'`, `':name*'` or `'name'`,
 * and another segment from the key of its text. It throws ERR_VALUE where a value is missing.
 *
 * @example
 * insertValues('dist/:module/:rest*', { ':module': 'shop', ':rest*': 'css/a.css' }); // => 'dist/shop/css/a.css'
 * insertValues('app/:dir/*.tsx', { dir: '[id]' }, { partial: true }); // => 'app/\\[id\\]/*.tsx'
 */
export function insertValues(
  pattern: string,
  values?: Readonly<Record<string, string | number | null | undefined>> | null,
  options?: InsertOptions,
): string {
  checkPattern(pattern);
  // As the callback of map or forEach, this gets an index in place of options.
  const given: InsertOptions =
    options === undefined || options === null || typeof options === 'number' ? NO_OPTIONS : options;
  if (given !== NO_OPTIONS) checkSearchOptions(given, 'insertValues');
  if ((values === undefined || values === null) && given.partial !== false) return pattern;
  const record = values ?? {};
  checkRecord(record, 'values');
  const form = formFor(pattern, given);
  refuseEscapedVariable(pattern, form.settings, (name) => keysFor(name).some((key) => has(record, key)));

  const applyFilters = form.hasFilters ? readFilters(form.pattern, given, form.settings) : undefined;
  const texts = form.blanks.map((blank) => {
    if (blank.plain !== undefined) return given.partial ? (blank.around[0] as string) : blank.plain;
    const filling = fillingOf(blank, form, record, applyFilters);
    const path = asPath(filling);
    refuseUnsafe(filling, path, form.pattern, form.settings);
    if (given.partial) return asPattern(filling, form.settings);
    return path ?? refuseMissing(filling, form.pattern, record);
  });
  return joinSegments(texts, form.blanks, !!given.partial);
}

function formFor(source: string, options: InsertOptions): Form {
  const { nobrace, noext, noglobstar, braceExpandMax, platform } = options;
  const syntax =
    options === NO_OPTIONS ? '' : [nobrace, noext, noglobstar, hasNoEscapes(options), braceExpandMax, platform].join();
  if (last?.pattern.source === source && last.syntax === syntax) return last;

  const read = { nobrace, noext, noglobstar, braceExpandMax, platform, windowsPathsNoEscape: hasNoEscapes(options) };
  const settings = { ...readSettings(read), template: INSERT };
  const pattern = parse(source, settings);
  refuseCounters(pattern);
  const variables = variablesOf(pattern);
  return (last = {
    pattern,
    syntax,
    settings,
    blanks: blanksOf(pattern, settings),
    keys: new Map(variables.map((variable) => [variable, [keyOf(variable), ...keysFor(variable.name)]])),
    numbered: numberedKeys(pattern.written),
    widths: widthsOf(variables),
    hasFilters: variables.some(({ filters }) => filters.length > 0),
    constraints: variables.some(({ constraint }) => constraint !== undefined)
      ? new Constraints(pattern, settings)
      : undefined,
  });
}

function keysFor(name: string): string[] {
  return [`:${name}`, `:${name}*`, `:${name}+`, `:${name}?`, name];
}

function fillingOf(blank: Blank, form: Form, values: Given, applyFilters: ApplyFilters | undefined): Filling {
  const { segment } = blank;
  const texts = segment.variables.map((variable) => {
    const key = form.keys.get(variable)?.find((one) => has(values, one));
    const given = key === undefined ? undefined : toText(values[key], key, form.widths.get(variable.name));
    const value = applyFilters ? applyFilters(variable, given) : given;
    if (value !== undefined && value !== given) refuseReshaped(variable, given ?? '', value);
    return value;
  });
  const key = segment.wild || texts.includes(undefined) ? keyOfSegment(segment, form, values) : undefined;
  if (key !== undefined && has(values, key)) return { blank, texts, whole: toText(values[key], key) };
  return { blank, texts: form.constraints?.allowed(segment, texts) ?? texts, whole: undefined };
}

/** The numbered keys count only if they come from a pattern with as many segments of this text: for three, `*#2` and no `*#3`. */
function keyOfSegment(segment: WrittenSegment, { numbered }: Form, values: Given): string {
  const keys = numbered.get(segment);
  return keys && has(values, keys.highest) && !has(values, keys.oneMore) ? keys.key : segment.text;
}

function has(values: Given, key: string): boolean {
  return (own(values, key) ?? undefined) !== undefined;
}

/** A segment that is filled with nothing goes, with one slash. */
function joinSegments(texts: string[], blanks: readonly Blank[], isPattern: boolean): string {
  const kept: string[] = [];
  const stays = (isPlain: boolean, index: number): boolean => {
    // `a/**` gives `a/`. But as a pattern that would match only a folder.
    if (index === blanks.length - 1) return isPlain || !isPattern || !kept.some(Boolean);
    // The template's own slashes stay, though in `:dir?//a` the second must not become a root.
    return isPlain && (index === 0 || kept.length > 0);
  };
  for (let index = 0; index < texts.length; index++) {
    const text = texts[index] as string;
    if (text !== '' || stays(blanks[index]?.plain !== undefined, index)) kept.push(text);
  }
  // The first value may be a root, or a folder with its slash.
  if (kept.length > 1 && kept[0]?.endsWith('/')) kept[0] = kept[0].slice(0, -1);
  return kept.join('/');
}
