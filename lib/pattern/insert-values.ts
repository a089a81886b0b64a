import { ValueError } from '../errors.js';
import { quote } from '../printable.js';
import { checkPattern, checkRecord, isRecord, own, toText } from './arguments.js';
import { ON_WINDOWS, readSettings } from './options.js';
import type { SyntaxOptions } from './options.js';
import { parse } from './syntax/parse.js';
import { isMagic, keyOf } from './syntax/tree.js';
import type { WrittenSegment, ParsedPattern, Variable } from './syntax/tree.js';
import { refuseCounters } from './template.js';
import { readFilters } from './write/filters.js';
import type { ApplyFilters, FilterOptions } from './write/filters.js';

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
  const applyFilters = readFilters(last, isRecord(options) ? options : {});

  const { written: segments } = last;
  const filled = segments.flatMap((segment, index) => {
    if (!isMagic(segment)) return segment.text;
    const text = fillSegment(segment, values, applyFilters);
    refuseUnsafe(segment.text, text);
    // An empty segment goes with its slash, except the last.
    return text === '' && index < segments.length - 1 ? [] : text;
  });
  return filled.join('/') || (pattern.startsWith('/') ? '/' : '');
}

function fillSegment(
  { text, start, variables, wild }: WrittenSegment,
  values: Record<string, unknown>,
  applyFilters: ApplyFilters,
): string {
  const lookUp = (keys: string[]): string | undefined => {
    const key = keys.find((candidate) => (own(values, candidate) ?? undefined) !== undefined);
    return key === undefined ? undefined : toText(values[key], key);
  };
  let result = '';
  let index = 0;
  let unfilled = wild;
  for (const [position, variable] of variables.entries()) {
    const { name } = variable;
    const given = lookUp([keyOf(variable), `:${name}`, `:${name}*`, `:${name}+`, `:${name}?`, name]);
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
