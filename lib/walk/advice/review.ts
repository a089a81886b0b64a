// The warnings about the results of a search.

import { paramsOf } from '../../pattern/match/list.js';
import { warnOfWhere } from '../../pattern/match/where-doubts.js';
import type { Located, Searcher } from '../searcher.js';
import { warnOfIgnore } from './ignore.js';
import { warnOfNoMatch } from './no-match.js';

export function reviewSearch(searcher: Searcher<{ path: string }>, results: readonly Located[]): void {
  const { list, options } = searcher;
  if (results.length === 0) return warnOfNoMatch(searcher, list.patterns);
  if (options.ignore || list.patterns.length > list.positive.length) warnOfIgnore(searcher, results);
  if (list.where.size === 0) return;
  warnOfWhere(
    list,
    results.map(({ path, split }) => ({ path, params: paramsOf(split) })),
  );
}
