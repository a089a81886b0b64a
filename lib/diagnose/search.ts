// The notices about the results of a search.

import type { Scope } from '../disk/paths.js';
import type { PathMatch } from '../pattern/list.js';
import type { Searcher } from '../search/searcher.js';
import { among, tellOf } from './doubt.js';
import type { Doubts } from './doubt.js';
import { doubtsOfDepth } from './exclusions.js';
import { warnOfNoMatch } from './no-match.js';
import { doubtsOfSpelling } from './spellings.js';
import { detectorsOfValues } from './values.js';
import type { Destination } from './values.js';

type AnySearcher = Searcher<{ path: string }>;

interface Found {
  matches: readonly PathMatch[];
  /** What goes along inside the folders among the matches. It has no values of its own. */
  inside?: readonly PathMatch[];
  scope?: Scope;
}

/** The doubts that any search can have. */
export function doubtsOfSearch(searcher: AnySearcher, found: Found, destination?: Destination): Doubts[] {
  const { list, options } = searcher;
  const { matches, inside = [], scope } = found;
  const all = [...matches, ...inside];
  return [
    ...doubtsOfSpelling(searcher, all, scope),
    ...doubtsOfDepth(list, options, all),
    ...detectorsOfValues(list, destination).map((detect) => among(matches, detect)),
  ];
}

export function warnOfSearch(searcher: AnySearcher, matches: readonly PathMatch[]): void {
  const { settings, patterns } = searcher.list;
  if (!settings.warn) return;
  if (matches.length === 0) warnOfNoMatch(searcher, patterns);
  tellOf(doubtsOfSearch(searcher, { matches }), settings.warn);
}
