// `insertValues`. It finds the values for each segment of a template, and joins the filled segments.

import { checkPattern, checkRecord, isRecord, own, toText } from '../checks.js';
import { variableInClass } from '../diagnose/brackets.js';
import { ValueError } from '../errors.js';
import { printable, quote } from '../messages.js';
import { checkOptions, warnOfSearchOptions } from '../option-checks.js';
import { parse } from '../pattern/parse.js';
import { INSERT } from '../pattern/scan-filters.js';
import { haveSameKeptOptions, keptOptionsOf, ON_WINDOWS, readSettings } from '../pattern/settings.js';
import type { KeptOptions, Settings, SyntaxOptions } from '../pattern/settings.js';
import { isMagic, keyOf, literalOf, numberedKeys, variablesOf, widthsOf } from '../pattern/tree.js';
import type { NumberedKeys, ParsedPattern, Variable, WrittenSegment } from '../pattern/tree.js';
import { readFilters, whyReplaceMisses } from '../template/filters.js';
import type { ApplyFilters, FilterOptions } from '../template/filters.js';
import { refuseCounters } from '../template/mapping.js';
import { asPath, asPattern, asWritten, blankOf } from './blanks.js';
import type { Blank, Filling } from './blanks.js';
import { refuseMissing, whyPartial } from './insert-messages.js';

/** The options of `insertValues`. */
export interface InsertOptions extends FilterOptions, KeptOptions, Pick<SyntaxOptions, 'onWarning'> {
  /**
   * With `false` the result is a path: escapes go, and a missing value is an error. With `true` it is a pattern: values
   * are escaped, and what has no value stays. If it is not set, escapes are neither taken out nor added.
   */
  partial?: boolean;
}

type Given = Readonly<Record<string, unknown>>;

/** A pattern, made ready to be filled many times. */
interface Form {
  pattern: ParsedPattern;
  options: KeptOptions;
  settings: Settings;
  blanks: Blank[];
  widths: Map<string, number>;
  numbered: Map<WrittenSegment, NumberedKeys>;
  /** Each `:p+` and `:p?` that has more text in its segment, where the sign is no modifier unless the values say so. */
  signs: { key: string; segment: string }[];
  /** The form in which some of those are modifiers, as it was last needed. */
  modified?: { keys: string; form: Form };
}

const NO_OPTIONS: InsertOptions = {};

// Callers fill one pattern once for each path that a search found.
let last: Form | undefined;

/**
 * Puts values into a pattern. A variable is filled from the key `':name'`, `':name*'` or `'name'`, and another segment
 * from the key of its text. What has no value stays as written, unless `partial` is `false`.
 *
 * @example
 * insertValues('dist/:module/:rest*', { ':module': 'shop', ':rest*': 'css/a.css' }); // => 'dist/shop/css/a.css'
 * insertValues('app/\\[:param\\]/page.tsx', { param: 'id' }, { partial: false }); // => 'app/[id]/page.tsx'
 */
export function insertValues(
  pattern: string,
  values?: Readonly<Record<string, string | number | null | undefined>> | null,
  options?: InsertOptions,
): string {
  return fillPattern(pattern, values, options);
}

function fillPattern(pattern: string, values: unknown, options: unknown): string {
  checkPattern(pattern);
  // As the callback of map or forEach, this gets an index in place of options.
  const given: InsertOptions = isRecord(options) ? options : NO_OPTIONS;
  if (given !== NO_OPTIONS) checkOptions('insertValues', given);
  const { onWarning } = given;
  const partial = given.partial ?? undefined;
  if ((values === undefined || values === null) && partial !== false) return pattern;
  const record = values ?? {};
  checkRecord(record, 'values');
  const form = formFor(pattern, record, keptOptionsOf(given));
  warnOfSearchOptions('insertValues', given);

  const applyFilters = readFilters(form.pattern, given, form.settings);
  const fillings = form.blanks.map((blank) => fillingOf(blank, form, record, applyFilters));
  const texts = fillings.map((filling) => write(filling, form, record, partial));
  if (typeof onWarning === 'function') {
    const misread = variableInClass(form.pattern, form.settings) ?? whyReplaceMisses(form.pattern, given);
    const messages = misread
      ? [printable(misread)]
      : partial === undefined
        ? whyPartial(fillings, record, form.settings)
        : [];
    for (const message of messages) onWarning({ code: 'WARN_SYNTAX', message });
  }
  return joinSegments(texts, form.pattern.written, !!partial);
}

function formFor(source: string, values: Given, options: KeptOptions): Form {
  if (last?.pattern.source !== source || !haveSameKeptOptions(last.options, options)) last = toForm(source, options);
  if (last.signs.length === 0) return last;
  // Values with the key of the whole segment come from a search for this very text, in which the sign was no modifier.
  const modifiers = last.signs.flatMap(({ key, segment }) => (has(values, key) && !has(values, segment) ? key : []));
  if (modifiers.length === 0) return last;
  const keys = modifiers.join();
  if (last.modified?.keys !== keys) last.modified = { keys, form: toForm(source, options, new Set(modifiers)) };
  return last.modified.form;
}

function toForm(source: string, options: KeptOptions, modified?: ReadonlySet<string>): Form {
  const settings = { ...readSettings(options), modified, template: INSERT };
  const pattern = parse(source, settings);
  refuseCounters(pattern);
  const { written } = pattern;
  return {
    pattern,
    options,
    settings,
    blanks: written.map((segment) => blankOf(segment, source, settings)),
    widths: widthsOf(variablesOf(pattern)),
    numbered: numberedKeys(written),
    signs: written.flatMap(({ text, variables }) =>
      variables
        .filter(({ modifier, end }) => !modifier && /[+?]/.test(source.charAt(end)))
        .map(({ name, end }) => ({ key: `:${name}${source[end]}`, segment: text })),
    ),
  };
}

function fillingOf(blank: Blank, form: Form, values: Given, applyFilters: ApplyFilters): Filling {
  const { segment } = blank;
  const texts = segment.variables.map((variable) => {
    const { name } = variable;
    const key = [keyOf(variable), `:${name}`, `:${name}*`, `:${name}+`, `:${name}?`, name].find((one) =>
      has(values, one),
    );
    const given = key === undefined ? undefined : toText(values[key], key, form.widths.get(name));
    const value = applyFilters(variable, given);
    if (value !== undefined && value !== given) refuseReshaped(variable, given ?? '', value);
    return value;
  });
  const key = segment.wild || texts.includes(undefined) ? keyOfSegment(segment, form, values) : undefined;
  return { blank, texts, whole: key !== undefined && has(values, key) ? toText(values[key], key) : undefined };
}

/** The numbered keys count only if they come from a pattern with as many segments of this text: for three, `*#2` and no `*#3`. */
function keyOfSegment(segment: WrittenSegment, { numbered }: Form, values: Given): string {
  const keys = numbered.get(segment);
  return keys && has(values, keys.highest) && !has(values, keys.oneMore) ? keys.key : segment.text;
}

function has(values: Given, key: string): boolean {
  return (own(values, key) ?? undefined) !== undefined;
}

function write(filling: Filling, { pattern, settings }: Form, values: Given, partial: boolean | undefined): string {
  if (partial === undefined) {
    const text = asWritten(filling);
    refuseUnsafe(filling, text, pattern);
    return text;
  }
  const path = asPath(filling);
  refuseUnsafe(filling, path ?? asWritten(filling), pattern);
  return partial ? asPattern(filling, settings) : (path ?? refuseMissing(filling, pattern, values, settings));
}

/** A segment that is filled with nothing goes, with one slash. */
function joinSegments(texts: string[], written: readonly WrittenSegment[], isPattern: boolean): string {
  const kept: string[] = [];
  const stays = (segment: WrittenSegment, index: number): boolean => {
    if (texts[index] !== '') return true;
    // `a/**` gives `a/`. But as a pattern that would match only a folder.
    if (index === written.length - 1) return !isMagic(segment) || !isPattern || !kept.some(Boolean);
    // The template's own slashes stay, though in `:dir?//a` the second must not become a root.
    return !isMagic(segment) && (index === 0 || kept.length > 0);
  };
  for (const [index, segment] of written.entries()) if (stays(segment, index)) kept.push(texts[index] as string);
  // A root that a brace set gave, as in `{,a}/b`, is the slash that follows.
  if (kept[0] === '/' && kept.length > 1) kept[0] = '';
  return kept.join('/');
}

/** A filter may change a value's text, but not give it slashes or empty segments that its variable rules out. */
function refuseReshaped({ name, modifier }: Variable, given: string, value: string): void {
  const [before, after] = [given.split('/'), value.split('/')];
  const emptyIn = (names: string[]): number => names.filter((one) => one === '' || one === '.').length;
  const skipped = value === '' && (modifier === '*' || modifier === '?');
  const takesSeveral = modifier === '*' || modifier === '+';
  const problem =
    (emptyIn(after) > emptyIn(before) && !skipped && 'has an empty or . segment') ||
    (after.length > before.length && !takesSeveral && 'has a slash. For several segments, put * after the }');
  if (problem)
    throw new ValueError(`The filters of :${name} turn ${quote(given)} into ${quote(value)}, which ${problem}.`);
}

function refuseUnsafe({ blank: { segment }, whole }: Filling, text: string, pattern: ParsedPattern): void {
  if (!isMagic(segment)) return;
  const refuse = (problem: string): never => {
    const result = `${quote(segment.text)} into ${quote(text)}`;
    throw new ValueError(`The values turn ${result}, which has ${problem}. Use plain names.`);
  };
  if (text.includes('\0')) refuse('a NUL character');
  if (!text.includes('..') || climbsIn(text) <= climbsIn(segment.text)) return;
  if (whole === undefined || climbsIn(text) > mostClimbsOf(segment, pattern)) refuse('a .. segment');
}

function climbsIn(text: string): number {
  return text.split(ON_WINDOWS ? /[\\/]/ : '/').filter((name) => name === '..').length;
}

/** A set such as `{../lib,src}` may itself have given a value with `..` in it. */
function mostClimbsOf(segment: WrittenSegment, { written, alternatives }: ParsedPattern): number {
  const index = written.indexOf(segment);
  return alternatives.reduce((most, { segments, unresolved = segments }) => {
    const climbs = unresolved.filter((one) => one.writtenAt === index && literalOf(one) === '..');
    return Math.max(most, climbs.length);
  }, 0);
}
