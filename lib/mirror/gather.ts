// `gather`: the sources of one rule that have one destination are a group, and make one output.

import { foldersAbove, isInside } from '../disk/paths.js';
import { mayList, mayStat } from '../disk/stat.js';
import type { PathMatch } from '../pattern/index.js';
import { firstPattern, sortByPath, sortNaturally } from '../search/sort.js';
import type { Step } from '../transfer/select.js';
import type { Rule } from './rule.js';

/** The sources in their order, and the step of the whole: that of the first, with only the values that `to` uses. */
export function groupOf(
  steps: readonly Step[],
  { sources, options: { sort } }: Rule,
): { step: Step; gathered: Step[] } {
  const { list } = sources.searcher;
  const byPattern = (sort ?? 'patterns') === 'patterns' && list.positive.length > 1;
  const ranked = steps.map((step) => ({
    step,
    path: step.pair.from,
    rank: byPattern ? firstPattern(list, step.match as PathMatch) : 0,
  }));
  const sorted = (sort ?? 'natural') === 'natural' ? sortNaturally(ranked) : sortByPath(ranked);
  const gathered = sorted.sort((a, b) => a.rank - b.rank).map(({ step }) => step);

  const first = gathered[0] as Step;
  // A function does not say which values it uses, so those count that all the sources share.
  const isOfGroup = ([name, value]: [string, string]): boolean =>
    sources.mapping.template?.names.includes(name) ?? gathered.every(({ pair }) => pair.params[name] === value);
  const params = Object.fromEntries(Object.entries(first.pair.params).filter(isOfGroup));
  return { step: { ...first, pair: { ...first.pair, params } }, gathered };
}

/** The folder that hides an earlier source of a group from the search, if one does. */
export function unreadableFolderOf(origin: string, rule: Rule): string | undefined {
  const { fixed } = rule.sourceFolders();
  const isSearched = (folder: string): boolean => fixed.some((top) => folder === top || isInside(folder, top));
  return [...foldersAbove(origin)]
    .filter(isSearched)
    .find((folder) => !mayList(folder) && mayStat(folder, true)?.kind === 'folder');
}
