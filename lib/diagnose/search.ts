// The notices about the results of a search.

import type { Scope } from '../disk/paths.js';
import type { PathMatch } from '../pattern/list.js';
import { among, tellOf } from './doubt.js';
import type { Doubts } from './doubt.js';
import { doubtsOfDepth } from './exclusions.js';
import { warnOfNoMatch } from './no-match.js';
import type { AnySearcher } from './no-match.js';
import { doubtsOfSpelling } from './spellings.js';
import { detectorsOfValues } from './values.js';
import type { Destination } from './values.js';

/** The doubts that any search can have. `inside` is what goes along in the folders among the matches. */
export function doubtsOfSearch(
  searcher: AnySearcher,
  matches: readonly PathMatch[],
  { inside = [], scope, destination }: { inside?: readonly PathMatch[]; scope?: Scope; destination?: Destination } = {},
): Doubts[] {
  const { list, options } = searcher;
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
  tellOf(doubtsOfSearch(searcher, matches), settings.warn);
}
