import { checkPattern, checkRecord } from '../pattern/arguments.js';
import type { SearchVars } from '../pattern/extract-vars.js';
import { PatternList } from '../pattern/match/list.js';
import type { Matcher } from '../pattern/match/matcher.js';
import { searchValuesReader } from '../pattern/match/values.js';
import type { ValuesReader } from '../pattern/match/values.js';
import { withoutMistyped } from '../pattern/passed-through.js';
import { warnOfSyntax } from '../pattern/syntax/doubts.js';
import { parse } from '../pattern/syntax/parse.js';
import type { ParsedPattern } from '../pattern/syntax/tree.js';
import type { Values } from '../pattern/types.js';
import { readFindSettings } from '../walk/options.js';
import type { FindOptions } from '../walk/options.js';
import { Searcher } from '../walk/searcher.js';
import { callBack } from './callback.js';
import type { Callback } from './callback.js';

/** The result of a search. `values[i]` belongs to `paths[i]`. It is plain data, and can be stored as JSON. */
export interface Search<P extends string = string> extends SearchVars<P> {
  paths: string[];
  values: Values<P>[];
}

/** Options that are not known here are ignored, so that a caller can pass its own through. */
export type SearchOptions<P extends string> =
  FindOptions<NoInfer<P>> | (FindOptions<NoInfer<P>> & Record<string, unknown>) | null;

interface Result {
  path: string;
  values: Record<string, string>;
}

/** Searches the disk for the pattern of a search object, and adds `paths` and `values` to that object. */
export function extractValues<P extends string>(search: SearchVars<P>, callback: Callback<Search<P>>): void;
export function extractValues<P extends string>(
  search: SearchVars<P>,
  options: SearchOptions<P> | undefined,
  callback: Callback<Search<P>>,
): void;
export function extractValues<P extends string>(search: SearchVars<P>, options?: SearchOptions<P>): Promise<Search<P>>;
export function extractValues(search: SearchVars, second?: unknown, third?: unknown): Promise<Search> | undefined {
  return callBack(second, third, async (options) =>
    fill(search, await prepare(patternOf(search), options).searcher.all()),
  );
}

/** Like `extractValues`, but blocks, and returns the same object, filled. */
export function extractValuesSync<P extends string>(search: SearchVars<P>, options?: SearchOptions<P>): Search<P> {
  return fill(search, prepare(patternOf(search), options ?? {}).searcher.allSync()) as Search<P>;
}

// Only `pattern` is read, so a stored search object keeps working whatever else it holds.
function patternOf(search: SearchVars): string {
  checkRecord(search, 'search');
  checkPattern(search.pattern, 'search.pattern');
  return search.pattern;
}

/** This is one pattern and not a list, so a leading `!` is text. */
export function prepare(pattern: string, given: FindOptions): { parsed: ParsedPattern; searcher: Searcher<Result> } {
  const options = withoutMistyped(given);
  const settings = readFindSettings(options);
  const parsed = parse(pattern, settings);
  warnOfSyntax(parsed, settings);
  const readers = new Map<Matcher, ValuesReader>();
  const searcher = new Searcher<Result>({
    list: new PatternList([parsed], settings),
    options,
    make({ matcher, texts }, path) {
      let read = readers.get(matcher);
      if (!read) readers.set(matcher, (read = searchValuesReader(matcher, parsed)));
      return { path, values: read(texts) };
    },
  });
  return { parsed, searcher };
}

export function fill(search: SearchVars, results: Result[]): Search {
  return Object.assign(search, { paths: results.map(({ path }) => path), values: results.map(({ values }) => values) });
}
