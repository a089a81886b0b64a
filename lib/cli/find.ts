import { own } from '../checks.js';
import { warnOfSearch } from '../diagnose/search.js';
import { compileList } from '../pattern/index.js';
import type { Match, PathMatch } from '../pattern/index.js';
import { readFindSettings } from '../search/options.js';
import { Searcher } from '../search/searcher.js';
import type { Invocation } from './arguments.js';
import { matchInput } from './commands/input.js';
import { writeResults } from './output.js';
import type { Layout } from './output.js';

export async function runFind(invocation: Invocation): Promise<number> {
  const { patterns, options, stdin } = invocation;
  const list = compileList(patterns, readFindSettings(options));
  const make = (match: PathMatch): Match => ({ path: match.path, params: match.params() });
  const batches = stdin
    ? matchInput(list, invocation, make)
    : [new Searcher({ list, options, make, review: warnOfSearch }).allSync()];
  return (await writeResults(batches, matchLayout(list.names), invocation)) > 0 || options.allowEmpty ? 0 : 1;
}

export function matchLayout(names: readonly string[]): Layout<Match> {
  return {
    header: ['path', ...names.map((name) => `:${name}`)],
    cells: ({ path, params }) => [path, ...names.map((name) => (own(params, name) as string | undefined) ?? '')],
    paths: 1,
  };
}
