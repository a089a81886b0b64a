// `extractValues` and `glob`: the search object of glob-var, filled from the disk.

import { callbackify } from 'node:util';
import { checkOption, checkPattern, checkRecord, isRecord } from '../checks.js';
import { warnOfSearch } from '../diagnose/search.js';
import { checkSearchOptions } from '../option-checks.js';
import { PatternList } from '../pattern/list.js';
import type { PathMatch } from '../pattern/list.js';
import { parse } from '../pattern/parse.js';
import type { ParsedPattern } from '../pattern/tree.js';
import type { Values } from '../pattern/types.js';
import { valuesReader } from '../pattern/values.js';
import type { ValuesReader } from '../pattern/values.js';
import { readFindSettings } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import { Searcher } from '../search/searcher.js';
import { describePattern, searchOptionsIn } from './extract-vars.js';
import type { SearchVars } from './extract-vars.js';

/** The result of a search. `values[i]` belongs to `paths[i]`. It is plain data, and can be stored as JSON. */
export interface Search<P extends string = string> extends SearchVars<P> {
  paths: string[];
  values: Values<P>[];
}

/** A caller can pass its own options through. Only a name that is nearly one of these is refused. */
export type SearchOptions<P extends string = string> =
  FindOptions<NoInfer<P>> | (FindOptions<NoInfer<P>> & Record<string, unknown>) | null;

interface Result {
  path: string;
  values: Record<string, string>;
}

/**
 * Searches the disk for the pattern of a search object, adds `paths` and `values` to that object, and calls back with
 * it.
 *
 * @example
 * extractValues(extractVars('modules/:module/public'), (error, search) => {
 *   search.values; // => [{ ':module': 'shop' }]
 * });
 */
export function extractValues<P extends string>(search: SearchVars<P>, callback: Callback<Search<P>>): void;
/**
 * Searches the disk for the pattern of a search object with these options, and calls back with that object, filled.
 *
 * @example
 * extractValues(extractVars(':module/public'), { cwd: 'modules' }, (error, search) => {
 *   search.paths; // => ['shop/public']
 * });
 */
export function extractValues<P extends string>(
  search: SearchVars<P>,
  options: SearchOptions<P> | undefined,
  callback: Callback<Search<P>>,
): void;
/**
 * Searches the disk for the pattern of a search object, and resolves to that object with `paths` and `values` added.
 *
 * @example
 * const { paths, values } = await extractValues(extractVars('modules/:module/public'));
 * [paths[0], values[0]]; // => ['modules/shop/public', { ':module': 'shop' }]
 */
export function extractValues<P extends string>(search: SearchVars<P>, options?: SearchOptions<P>): Promise<Search<P>>;
export function extractValues(search: SearchVars, second?: unknown, third?: unknown): Promise<Search> | undefined {
  return callBack(second, third, async (options) => fill(search, await searcherOf(search, options).all()));
}

/**
 * Like `extractValues`, but blocks, and returns the same object, filled.
 *
 * @example
 * extractValuesSync(extractVars('modules/:module/public')).values; // => [{ ':module': 'shop' }]
 */
export function extractValuesSync<P extends string>(search: SearchVars<P>, options?: SearchOptions<P>): Search<P> {
  return fill(search, searcherOf(search, options ?? {}).allSync()) as Search<P>;
}

// Only `pattern` and `options` are read, so a stored search object keeps working whatever else it holds.
function searcherOf(search: SearchVars, given: FindOptions): Searcher<Result> {
  checkRecord(search, 'search');
  checkPattern(search.pattern, 'search.pattern');
  if (!isRecord(search.options) || !isRecord(given)) return prepareSearch(search.pattern, given).searcher;
  const options = { ...given, ...searchOptionsIn(search.options), ...searchOptionsIn(given) };
  return prepareSearch(search.pattern, options).searcher;
}

/** This is one pattern and not a list, so a leading `!` is text. */
function prepareSearch(pattern: string, options: FindOptions): { parsed: ParsedPattern; searcher: Searcher<Result> } {
  checkSearchOptions(options);
  const settings = readFindSettings(options);
  const parsed = parse(pattern, settings);
  const list = new PatternList([parsed], settings);
  const readers = new Map<PathMatch['matcher'], ValuesReader>();
  const make = ({ path, matcher, texts }: PathMatch): Result => {
    let read = readers.get(matcher);
    if (!read) readers.set(matcher, (read = valuesReader(matcher, parsed)));
    return { path, values: read(texts) };
  };
  const searcher = new Searcher({ list, options, make, review: warnOfSearch });
  return { parsed, searcher };
}

function fill(search: SearchVars, results: Result[]): Search {
  return Object.assign(search, { paths: results.map(({ path }) => path), values: results.map(({ values }) => values) });
}

/**
 * Searches the disk, and calls back with the paths and what each variable matched.
 *
 * @example
 * glob('modules/:module/public', (error, search) => {
 *   search.values; // => [{ ':module': 'shop' }]
 * });
 */
export function glob<P extends string>(pattern: P, callback: Callback<Search<P>>): void;
/**
 * Searches the disk with these options, and calls back with the paths and what each variable matched.
 *
 * @example
 * glob(':module/public', { cwd: 'modules' }, (error, search) => {
 *   search.paths; // => ['shop/public']
 * });
 */
export function glob<P extends string>(
  pattern: P,
  options: SearchOptions<P> | undefined,
  callback: Callback<Search<P>>,
): void;
/**
 * Searches the disk, and resolves to the paths and what each variable matched.
 *
 * @example
 * const { paths, values } = await glob('modules/:module/public');
 * [paths[0], values[0]]; // => ['modules/shop/public', { ':module': 'shop' }]
 */
export function glob<P extends string>(pattern: P, options?: SearchOptions<P>): Promise<Search<P>>;
export function glob(pattern: string, second?: unknown, third?: unknown): Promise<Search> | undefined {
  return callBack(second, third, async (options) => {
    const { parsed, searcher } = prepareSearch(pattern, options);
    return fill(describePattern(parsed), await searcher.all());
  });
}

/**
 * Like `glob`, but blocks, and returns the search object.
 *
 * @example
 * glob.sync('modules/:module/public').values; // => [{ ':module': 'shop' }]
 */
export function sync<P extends string>(pattern: P, options?: SearchOptions<P>): Search<P> {
  const { parsed, searcher } = prepareSearch(pattern, options ?? {});
  return fill(describePattern(parsed), searcher.allSync()) as Search<P>;
}

/** Called once, and never before the call that was given it has returned. `result` is there only if `error` is null. */
export type Callback<T> = (error: NodeJS.ErrnoException | null, result: T) => void;

/** Sorts out the arguments `(options?, callback?)`. The outcome goes to the callback, or with none into a promise. */
function callBack<T>(
  second: unknown,
  third: unknown,
  run: (options: FindOptions) => Promise<T>,
): Promise<T> | undefined {
  const [options, callback] =
    typeof second === 'function' ? [undefined, second] : [second ?? undefined, third ?? undefined];
  checkOption('callback', callback, typeof callback === 'function', 'a function');
  const outcome = run((options ?? {}) as FindOptions);
  if (typeof callback !== 'function') return outcome;
  // It calls outside the promise, so what the callback throws is an uncaught exception. Fake timers do not hold it up.
  callbackify(() => outcome)(callback as Callback<T>);
  return undefined;
}
