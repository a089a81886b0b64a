// A list of patterns, compiled, and the match that it gives.

import { flatMap } from '../many.js';
import {
  contentsOf,
  copiesBelow,
  endsInName,
  folderOfGlobstar,
  keepsContents,
  outsideFoldersOf,
} from './exclusions.js';
import { shortcutFor } from './fast.js';
import type { Shortcut } from './fast.js';
import { GlobTests } from './glob-tests.js';
import { leadsBelow, otherSplitOf, splitPath } from './match.js';
import type { Texts } from './match.js';
import { checkNames, compileAlternative, lackedBy, NO_WHERE, readWhere, takeNothing } from './matcher.js';
import type { CompiledPart, Condition, Matcher, Where } from './matcher.js';
import { parseList } from './parse.js';
import { PatternIndex } from './pattern-index.js';
import { settingsFor } from './settings.js';
import type { Settings } from './settings.js';
import { isAscii, toNormalPath } from './text.js';
import type { NormalPath } from './text.js';
import { inMatchOrder, namesOf, printParts } from './tree.js';
import type { Alternative, ParsedPattern, Part } from './tree.js';
import type { Patterns } from './types.js';
import { paramsReader } from './values.js';
import type { ValuesReader } from './values.js';

// With up to four alternatives, to try each costs less than to ask the index.
const FEW_RANKS = [[], [0], [0, 1], [0, 1, 2], [0, 1, 2, 3]];

/** A matcher with its place in a list. It makes its shortcut and its readers when they are first needed. */
export interface ListedMatcher extends Matcher {
  pattern: ParsedPattern;
  /** That of its pattern in the list. */
  place: number;
  excludes: boolean;
  /** The conditions on the variables that only other alternatives of its pattern have. */
  lacks: Condition[] | undefined;
  shortcut: Shortcut | undefined | null;
  readParams: ValuesReader | null;
}

/** A path that matched: by which alternative, and what each part of that took. */
export class PathMatch {
  /** The path as it is shown. */
  declare path: string;
  /** The path as the patterns see it. */
  declare readonly normal: string;
  declare readonly matcher: ListedMatcher;
  declare readonly texts: Texts;

  constructor(matcher: ListedMatcher, normal: string, texts: Texts) {
    this.path = this.normal = normal;
    this.matcher = matcher;
    this.texts = texts;
  }

  get pattern(): ParsedPattern {
    return this.matcher.pattern;
  }

  get alternative(): Alternative {
    return this.matcher.alternative;
  }

  /** A new object with the value of each variable. */
  params(): Record<string, string> {
    return (this.matcher.readParams ??= paramsReader(this.matcher))(this.texts);
  }

  /** The match in which earlier parts of each segment take the least. */
  otherSplit(): PathMatch {
    const { matcher, normal } = this;
    return new PathMatch(matcher, normal, otherSplitOf(matcher, toNormalPath(normal || '/', matcher.settings.windows)));
  }

  /** See `keepsContents`. */
  staysInside(isExcluded: (folder: string) => boolean): boolean {
    return keepsContents(this.alternative, this.normal, this.texts.at(-1) ?? '', isExcluded);
  }

  /** The same match, standing for a path inside the folder that matched. */
  inside(name: string): PathMatch {
    const match = new PathMatch(this.matcher, `${this.normal}/${name}`, this.texts);
    match.path = this.path.endsWith('/') ? this.path + name : `${this.path}/${name}`;
    return match;
  }
}

/** One pattern or several, compiled. Every entry point matches through this. */
export class PatternList {
  /** The patterns that are not exclusions. */
  readonly positive: ParsedPattern[];
  /** All of theirs. */
  readonly alternatives: Alternative[];
  readonly names: string[];
  readonly where: Where;
  /** In the order in which they decide: the last pattern first, and within a pattern its first alternative. */
  readonly matchers: ListedMatcher[];
  /** Under `normalize`: the list without that, which is quicker and gives the same for ASCII. */
  readonly #forAscii: PatternList | undefined;
  /** Of all `matchers`, and of those that are no exclusions. Each is made when it is first needed. */
  #fullIndex: PatternIndex | undefined;
  #positiveIndex: PatternIndex | undefined;
  /** Where there are few matchers: the ranks of all. */
  readonly #few: number[] | undefined;
  #sparing: Set<Alternative> | undefined;

  constructor(
    readonly patterns: readonly ParsedPattern[],
    readonly settings: Settings,
  ) {
    this.positive = patterns.filter(({ excludes }) => !excludes);
    this.alternatives = flatMap(this.positive, ({ alternatives }) => alternatives);
    this.names = [...new Set(flatMap(this.positive, ({ names }) => names))];
    this.where = readWhere(settings, this.names);
    checkNames('has', settings.has, this.names);

    this.matchers = this.#compileAll();
    if (settings.normalize && this.matchers.every(({ parts }) => parts.every(({ source }) => isAsciiPart(source))))
      this.#forAscii = this.with({ normalize: undefined });
    this.#few = FEW_RANKS[this.matchers.length];
  }

  #compileAll(): ListedMatcher[] {
    const { patterns, settings, where } = this;
    const ofPatterns = { settings, where, globTests: new GlobTests(settings) };
    // An exclusion sees dot files, and no condition narrows it, since either would let more through.
    const withDots = this.hasExclusions ? { ...settings, dot: true } : settings;
    const ofExclusions = { settings: withDots, where: NO_WHERE, globTests: new GlobTests(withDots) };
    const outside = this.hasExclusions ? outsideFoldersOf(this.positive) : [];
    return flatMap(patterns.toReversed(), (pattern, fromEnd) => {
      const place = patterns.length - 1 - fromEnd;
      if (!pattern.excludes)
        return inMatchOrder(pattern.alternatives).map((one) => listMatcher(one, pattern, place, ofPatterns));
      const own = [...pattern.alternatives, ...copiesBelow(outside, pattern.alternatives)];
      return [...own, ...contentsOf(own)].map((one) => listMatcher(one, pattern, place, ofExclusions));
    });
  }

  /** The same patterns under other settings, which must not change how they are parsed. */
  with(changes: Partial<Settings>): PatternList {
    return new PatternList(this.patterns, { ...this.settings, ...changes });
  }

  get hasExclusions(): boolean {
    return this.patterns.length > this.positive.length;
  }

  /** Whether a pattern ends in a slash, so that it matters if a path is a folder. */
  get tellsFolders(): boolean {
    return this.matchers.some(({ alternative }) => alternative.folder);
  }

  /** Whether `couldContain` can rule out a folder that each segment, taken alone, lets through. */
  get prunes(): boolean {
    return this.where.size > 0 || this.hasExclusions || this.matchers.some(({ parts }) => parts.some(repeatsInFolder));
  }

  /** Matches a path as people and other programs write it. */
  matchPath(path: string): PathMatch | undefined {
    const match = this.match(toNormalPath(path, this.settings.windows));
    if (match) match.path = path;
    return match;
  }

  /** The last pattern that matches decides. */
  match(target: NormalPath): PathMatch | undefined {
    if (this.#forAscii && isAscii(target.path)) return this.#forAscii.match(target);
    let match = this.#decidingMatch(target);
    if (match?.matcher.excludes && match.alternative.isContents) match = this.#matchThatStays(target);
    const { has } = this.settings;
    return match && !match.matcher.excludes && (has.length === 0 || hasValues(match.params(), has)) ? match : undefined;
  }

  #decidingMatch(target: NormalPath): PathMatch | undefined {
    const first = this.#few ? 0 : this.#index().first(target);
    if (first >= this.matchers.length) return undefined;
    let match = matchBy(this.matchers[first] as ListedMatcher, target);
    if (match || this.matchers.length === 1) return match;
    for (const rank of this.#ranksFor(target))
      if (rank > first && (match = matchBy(this.matchers[rank] as ListedMatcher, target))) break;
    return match;
  }

  /** For a path in a folder that an exclusion names. */
  #matchThatStays(target: NormalPath): PathMatch | undefined {
    if (this.#sparingAlternatives().size === 0) return undefined;
    for (const match of this.everyMatch(target)) {
      if (match.alternative.isContents) continue;
      const isLaterName = ({ matcher, alternative }: PathMatch): boolean =>
        matcher.excludes && matcher.place > match.matcher.place && endsInName(alternative);
      const isExcluded = (folder: string): boolean =>
        this.everyMatch(toNormalPath(`${folder}/`, this.settings.windows)).some(isLaterName);
      if (match.matcher.excludes || match.staysInside(isExcluded)) return match;
    }
    return undefined;
  }

  /** Those for the contents of a folder that may not leave out all of it, since a closing globstar starts there. */
  #sparingAlternatives(): Set<Alternative> {
    if (this.#sparing) return this.#sparing;
    const folders = this.alternatives.flatMap((alternative) => folderOfGlobstar(alternative) || []);
    const matches = folders.flatMap((folder) => this.everyMatch(toNormalPath(`${folder}/x`, this.settings.windows)));
    return (this.#sparing = new Set(matches.map(({ alternative }) => alternative).filter((one) => one.isContents)));
  }

  /** The match by each alternative that has one, exclusions included, in the order in which they decide. */
  everyMatch(target: NormalPath): PathMatch[] {
    return this.#ranksFor(target).flatMap((rank) => matchBy(this.matchers[rank] as ListedMatcher, target) ?? []);
  }

  /** False only if nothing below the folder can match. */
  couldContain(folder: NormalPath): boolean {
    const { matchers } = this;
    const excludedFrom = this.hasExclusions ? this.#firstToCover(folder) : Infinity;
    for (const rank of this.#few ?? (this.#positiveIndex ??= this.#indexOf(false)).below(folder)) {
      const matcher = matchers[rank] as ListedMatcher;
      if (rank < excludedFrom && !matcher.excludes && leadsInto(matcher, folder)) return true;
    }
    return false;
  }

  /** The rank of the first exclusion that leaves out all that is below the folder. */
  #firstToCover(folder: NormalPath): number {
    const covers = (rank: number): boolean => {
      const matcher = this.matchers[rank] as ListedMatcher;
      if (!matcher.excludes || !coversAllBelow(matcher, folder)) return false;
      return !matcher.alternative.isContents || !this.#sparingAlternatives().has(matcher.alternative);
    };
    return Math.min(...[folder, anyNameIn(folder)].map((target) => this.#ranksFor(target).find(covers) ?? Infinity));
  }

  /** The places in `matchers` of those that could match. */
  #ranksFor(target: NormalPath): readonly number[] {
    return this.#few ?? this.#index().find(target);
  }

  #index(): PatternIndex {
    return (this.#fullIndex ??= this.#indexOf(true));
  }

  #indexOf(withExclusions: boolean): PatternIndex {
    const index = new PatternIndex(this.settings);
    for (const [rank, { excludes, alternative }] of this.matchers.entries())
      if (withExclusions || !excludes) index.add(rank, alternative);
    return index;
  }
}

function listMatcher(
  alternative: Alternative,
  pattern: ParsedPattern,
  place: number,
  { settings, where, globTests }: { settings: Settings; where: Where; globTests: GlobTests },
): ListedMatcher {
  const { rigid, root, folder, parts, linear, readsBrackets } = compileAlternative(
    alternative,
    settings,
    where,
    globTests,
  );
  const lacks = lackedBy(alternative, pattern, where);
  // Not by a spread, which would take several times as long.
  return {
    rigid,
    root,
    folder,
    excludes: pattern.excludes,
    lacks: lacks.length > 0 ? lacks : undefined,
    settings,
    readParams: null,
    shortcut: null,
    alternative,
    parts,
    linear,
    readsBrackets,
    pattern,
    place,
  };
}

export function shortcutOf(matcher: ListedMatcher): Shortcut | undefined {
  return matcher.shortcut === null ? (matcher.shortcut = shortcutFor(matcher)) : matcher.shortcut;
}

/** Splits by the shortcut where that applies, and else by the general matcher. */
function textsOf(matcher: ListedMatcher, target: NormalPath): Texts | undefined {
  // Where many patterns take turns, a RegExp for each costs more than it saves.
  if (matcher.rigid) return splitPath(matcher, target);
  const shortcut = shortcutOf(matcher);
  const { path, root } = target;
  if (!shortcut || path === '' || path.length > shortcut.longest || root.length > 1) return splitPath(matcher, target);
  return shortcut.regexp.exec(path) ?? undefined;
}

export function matchBy(matcher: ListedMatcher, target: NormalPath): PathMatch | undefined {
  const texts = matcher.folder && !target.folder ? undefined : textsOf(matcher, target);
  if (!texts || (matcher.lacks && !takeNothing(matcher.lacks))) return undefined;
  return new PathMatch(matcher, target.path, texts);
}

export function compileList(patterns: Patterns, settings: Settings): PatternList {
  return new PatternList(parseList(patterns, settings), settings);
}

/** A list of one segment, to test a name with. */
export function listOfSegment(parts: Part[], settings: Settings): PatternList {
  const segments = [{ parts, takes: 'one' as const, writtenAt: 0 }];
  return listOf([{ root: '', segments, dotSlash: false, folder: false, firstSlashes: '/' }], settings);
}

/** A list of alternatives that were built and not parsed. Conditions hold for the names that they have. */
export function listOf(alternatives: Alternative[], settings: Settings): PatternList {
  const names = [...new Set(alternatives.flatMap(namesOf))];

  const pattern = { source: '', excludes: false, written: [], alternatives, names };
  return new PatternList([pattern], { ...settingsFor(names, settings), has: [] });
}

/** A repeated name can rule out a folder, unless it is in the last segment. */
function repeatsInFolder(part: CompiledPart, _: number, parts: CompiledPart[]): boolean {
  return part.repeats >= 0 && (part.shape !== 'run' || part.segment !== parts.at(-1)?.segment);
}

function hasValues(params: Record<string, string>, names: readonly string[]): boolean {
  return names.every((name) => Object.hasOwn(params, name) && params[name] !== '');
}

function isAsciiPart(part: Part): boolean {
  return isAscii(printParts(part.kind === 'variable' && part.paths ? part.paths.flat() : [part]));
}

/** True only if it matches every path below the folder. It must end in `**`, or in `**` and `*`. */
function coversAllBelow(matcher: ListedMatcher, folder: NormalPath): boolean {
  const [before, last] = [matcher.parts.at(-2), matcher.parts.at(-1)];
  if (matcher.folder || !last || last.checked) return false;
  if (last.shape === 'any' && textsOf(matcher, folder)) return true;
  const anyName = last.shape === 'run' && last.opens && before?.shape === 'any' && !before.checked;
  if (!(last.shape === 'some' || anyName) || !matcher.linear) return false;
  // The last part must take this name, and would take any other as well.
  return !!textsOf(matcher, anyNameIn(folder));
}

function anyNameIn(folder: NormalPath): NormalPath {
  return { ...folder, path: folder.path === '' && folder.root === '' ? 'x' : `${folder.path}/x` };
}

function leadsInto(matcher: ListedMatcher, folder: NormalPath): boolean {
  const { root } = matcher.alternative;
  const aboveShare = folder.root === '//' && root.toLowerCase().startsWith(`${folder.path.toLowerCase()}/`);
  return (aboveShare && matcher.parts.length > 0) || leadsBelow(matcher, folder);
}
