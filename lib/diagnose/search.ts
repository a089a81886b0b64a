// The notices about the results of a search.

import type { Scope } from '../disk/paths.js';
import type { PathMatch } from '../pattern/list.js';
import type { Searcher } from '../search/searcher.js';
import { among, tellOf } from './doubt.js';
import type { Doubts } from './doubt.js';
import { detectorsOfDepth } from './exclusions.js';
import { warnOfNoMatch } from './no-match.js';
import { doubtsOfSpelling } from './spellings.js';
import { detectorsOfValues } from './values.js';

type AnySearcher = Searcher<{ path: string }>;

/** The doubts that any search can have. `matters` is as for `detectorsOfValues`. */
export function doubtsOfSearch(
  searcher: AnySearcher,
  { matches, inside = [], scope }: { matches: readonly PathMatch[]; inside?: readonly PathMatch[]; scope?: Scope },
  matters?: (match: PathMatch, other: PathMatch) => boolean,
): Doubts[] {
  const { list, options, cwd } = searcher;
  const all = inside.length > 0 ? [...matches, ...inside] : matches;
  return [
    ...doubtsOfSpelling(searcher, all, scope),
    ...detectorsOfDepth(list, options, cwd).map((detect) => among(all, detect)),
    ...detectorsOfValues(list, matters).map((detect) => among(matches, detect)),
  ];
}

export function warnOfSearch(searcher: AnySearcher, matches: readonly PathMatch[]): void {
  const { settings, patterns } = searcher.list;
  if (!settings.warn) return;
  if (matches.length === 0) warnOfNoMatch(searcher, patterns);
  tellOf(doubtsOfSearch(searcher, { matches }), settings.warn);
}
