// The doubt about an exclusion with no slash. It is for the top folder, but in `.gitignore` it would be for any depth.

import { lastName } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { printable, setting } from '../messages.js';
import { endsInName, isOnlyForTop, spellingsOfDepth } from '../pattern/exclusions.js';
import { listOf } from '../pattern/list.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import type { Settings } from '../pattern/settings.js';
import { leadingLiterals } from '../pattern/tree.js';
import type { Alternative, ParsedPattern } from '../pattern/tree.js';
import { parseIgnore, settingsOfIgnore } from '../search/ignore.js';
import { cwdOf } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import { among } from './doubt.js';
import type { Detector, Doubts } from './doubt.js';

/** A `!` pattern, or a glob of `ignore`. */
export interface Exclusion {
  pattern: ParsedPattern;
  settings: Settings;
  /** It holds for the patterns before this place in the list. */
  place: number;
}

export function exclusionsOf(list: PatternList, { ignore }: FindOptions): Exclusion[] {
  if (!list.hasExclusions && !ignore) return [];
  const ofList = { ...list.settings, dot: true, where: {}, has: [] };
  const ofIgnore = settingsOfIgnore(list.settings);
  return [
    ...list.patterns.flatMap((pattern, place) => (pattern.excludes ? { pattern, settings: ofList, place } : [])),
    ...parseIgnore(ignore, ofIgnore).map((pattern) => ({ pattern, settings: ofIgnore, place: Infinity })),
  ];
}

export function holdsFor({ place }: Exclusion, { matcher }: PathMatch): boolean {
  return matcher.place < place;
}

export function doubtsOfDepth(list: PatternList, options: FindOptions, matches: readonly PathMatch[]): Doubts[] {
  let namesAtTop: string[] | undefined;
  const isSearched = (name: string): boolean =>
    list.alternatives.some((one) => (leadingLiterals(one)[0] ?? name) === name);
  const isAtTop = (name: PatternList): boolean =>
    (namesAtTop ??= new Disk({ fs: options.fs }).mayList(cwdOf(options)) ?? []).some(
      (one) => name.matchPath(`${one}/`) && isSearched(one),
    );
  return exclusionsOf(list, options).flatMap((exclusion) => {
    const { pattern, settings } = exclusion;
    const forTop = pattern.alternatives.filter(isOnlyForTop);
    // A plain name that the top folder has is meant for that, if the search goes there.
    const names = forTop.filter((one) => endsInName(one) && !isAtTop(listOf([one], settings)));
    const wildcards = forTop.filter((one) => !endsInName(one));
    return names.length + wildcards.length > 0 ? [among(matches, depthDetector(exclusion, names, wildcards))] : [];
  });
}

/** A plain name would also leave out what is in such a folder, and a wildcard would not. */
function depthDetector(exclusion: Exclusion, names: Alternative[], wildcards: Alternative[]): Detector {
  const { pattern, settings } = exclusion;
  const [ofFolders, ofPaths] = [listOf(names, settings), listOf([...names, ...wildcards], settings)];
  const spelled = (glob: string): string => (pattern.excludes ? printable(glob) : setting('ignore', glob));
  const [top, anywhere] = spellingsOfDepth(pattern).map(spelled);
  const reason =
    `it is not left out, since ${spelled(pattern.source)} has no slash, and so is for the top folder alone. ` +
    `For any depth, write ${anywhere} and for the top folder, ${top}`;
  return (match) => {
    const { normal, alternative, path } = match;
    if (!normal.includes('/') || !holdsFor(exclusion, match)) return undefined;
    // The folders that a pattern spells out are meant to be searched.
    const spelledOut = leadingLiterals(alternative).length + alternative.root.split('/').length - 1;
    const folders = names.length > 0 ? normal.split('/').slice(Math.max(1, spelledOut), -1) : [];
    const hasName = ofPaths.matchPath(lastName(normal)) ?? folders.some((name) => ofFolders.matchPath(`${name}/`));
    return hasName ? { code: 'WARN_IGNORE', path, reason, match } : undefined;
  };
}
