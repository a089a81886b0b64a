import { checkPattern, checkRecord } from '../pattern/arguments.js';
import type { SearchVars } from '../pattern/extract-vars.js';
import { PatternList } from '../pattern/match/list.js';
import type { Rule } from '../pattern/match/list.js';
import { valuesReader } from '../pattern/match/reader.js';
import type { Reader } from '../pattern/match/reader.js';
import type { Tree } from '../pattern/syntax/tree.js';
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
  return callBack(second, third, async (options) => fill(search, await createSearcher(search, options).all()));
}

/** Like `extractValues`, but blocks, and returns the same object, filled. */
export function extractValuesSync<P extends string>(search: SearchVars<P>, options?: SearchOptions<P>): Search<P> {
  return fill(search, createSearcher(search, options ?? {}).allSync()) as Search<P>;
}

// Only `pattern` is read, so a stored search object keeps working whatever else it holds.
function createSearcher(search: SearchVars, options: FindOptions): Searcher<Result> {
  checkRecord(search, 'search');
  checkPattern(search.pattern, 'search.pattern');
  // This is one pattern and not a list, so a leading `!` is text.
  const list = new PatternList(search.pattern, { ...readFindSettings(options), nonegate: true });
  const readers = new Map<Rule, Reader>();
  return new Searcher({
    list,
    options,
    make({ rule, path: matched, split }, path) {
      let read = readers.get(rule);
      if (!read) readers.set(rule, (read = valuesReader(rule.program, list.trees[0] as Tree)));
      return { path, values: read(matched, split) };
    },
  });
}

function fill(search: SearchVars, results: Result[]): Search {
  return Object.assign(search, { paths: results.map(({ path }) => path), values: results.map(({ values }) => values) });
}
