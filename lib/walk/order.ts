import { textsOf } from '../pattern/match/list.js';
import type { PatternList, Split } from '../pattern/match/list.js';
import { rootOf } from '../pattern/syntax/root.js';
import type { FindOptions } from './options.js';
import { sortByPath, sortNaturally } from './sort.js';

/** Puts results in the order that the options ask for. `located` has the split of each, for the order by patterns. */
export function sortResults<T extends { path: string }>(
  results: T[],
  located: readonly { path: string; split: Split }[],
  list: PatternList,
  { sort, nosort }: FindOptions,
): T[] {
  if (nosort && !sort) return results;
  if (sort === 'natural') return sortNaturally(results);
  sortByPath(results);
  if (sort !== 'patterns') return results;
  const ranks = new Map(located.map(({ path, split }) => [path, firstPattern(list, split)]));
  return results.sort((a, b) => (ranks.get(a.path) as number) - (ranks.get(b.path) as number));
}

/** The place in the list of the first pattern that matches. The split is by the last one. */
function firstPattern(list: PatternList, { path, matcher }: Split): number {
  const target = { path, root: rootOf(path, list.settings.windows), folder: matcher.alternative.folder, work: 0 };
  const first = list.matchers.findLast(
    (one) => !one.pattern.excludes && (target.folder || !one.alternative.folder) && textsOf(one, target),
  );
  return list.patterns.indexOf((first ?? matcher).pattern);
}
