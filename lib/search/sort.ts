// The order of results, which is the same on every host: that of Intl.Collator('en'), and then by code units.

import type { Pausable } from '../disk/pace.js';
import { toNormalPath } from '../pattern/index.js';
import type { PathMatch, PatternList } from '../pattern/index.js';
import type { FindOptions } from './options.js';

// Printable ASCII in that order, up to the letters. A capital ranks with its small letter, and comes second in a tie.
const BEFORE_LETTERS = ' _-,;:!?.\'"()[]{}@*/\\&#%`^+<=>|~$0123456789';

// Starting the collator takes several milliseconds. Up to this many paths, doing without it is quicker.
const FEW = 1_000;

// So many are sorted without a pause.
const RUN = 4 * FEW;

let natural: Intl.Collator | undefined;

/** Sorts in place. */
export function sortByPath<T extends { path: string }>(results: T[]): T[] {
  const plain = results.length <= FEW && results.every(({ path }) => /^[ -~]*$/.test(path));
  if (!plain) return results.sort((a, b) => collate(a.path, b.path));
  const keyed = results.map((result) => ({ result, key: keyOf(result.path) }));
  keyed.sort((a, b) => ((a.key === b.key ? a.result.path > b.result.path : a.key < b.key) ? -1 : 1));
  keyed.forEach(({ result }, index) => (results[index] = result));
  return results;
}

/** The same order, with places to pause: it sorts short runs, and merges those. */
export function* sortWithPauses<T extends { path: string }>(results: T[]): Pausable<T[]> {
  yield;
  if (results.length <= RUN) return sortByPath(results);
  const half = results.length >> 1;
  const [first, second] = [yield* sortWithPauses(results.slice(0, half)), yield* sortWithPauses(results.slice(half))];
  for (let a = 0, b = 0; a + b < results.length;) {
    const one = first[a];
    const other = second[b];
    results[a + b] = (!other || (one && collate(one.path, other.path) < 0) ? first[a++] : second[b++]) as T;
    if ((a + b) % FEW === 0) yield;
  }
  return results;
}

/** Like `sortByPath`, with runs of digits compared as numbers. */
export function sortNaturally<T extends { path: string }>(results: T[]): T[] {
  const { compare } = (natural ??= new Intl.Collator('en', { numeric: true }));
  return results.sort((a, b) => compare(a.path, b.path) || collate(a.path, b.path));
}

function collate(a: string, b: string): number {
  // V8 has a fast path for this that a collator object lacks.
  return a.localeCompare(b, 'en') || (a < b ? -1 : 1);
}

/** A text whose code units are in the collator's order, apart from letter case. */
function keyOf(ascii: string): string {
  return ascii.toLowerCase().replace(/[^a-z]/g, (char) => String.fromCharCode(BEFORE_LETTERS.indexOf(char)));
}

/** Puts results in the order that the options ask for. The order by patterns needs their `matches`. */
export function sortResults<T extends { path: string }>(
  results: T[],
  matches: readonly PathMatch[],
  list: PatternList,
  { sort, nosort }: FindOptions,
): T[] {
  if (nosort && !sort) return results;
  if (sort === 'natural') return sortNaturally(results);
  sortByPath(results);
  if (sort !== 'patterns') return results;
  const ranks = new Map(matches.map((match) => [match.path, firstPattern(list, match)]));
  return results.sort((a, b) => (ranks.get(a.path) as number) - (ranks.get(b.path) as number));
}

/** The place in the list of the first pattern that matches. The match is by the last one. */
export function firstPattern(list: PatternList, match: PathMatch): number {
  const target = { ...toNormalPath(match.normal, list.settings.windows), folder: match.alternative.folder };
  return (list.everyMatch(target).findLast(({ pattern }) => !pattern.excludes) ?? match).matcher.place;
}
