// A list of patterns, compiled, and the match that it gives.

import { flatMap } from '../many.js';
import { copiesBelow, outsideFoldersOf } from './anchors.js';
import { shortcutFor } from './fast.js';
import type { Shortcut } from './fast.js';
import { GlobTests } from './glob-tests.js';
import { leadsBelow, otherSplitOf, splitPath } from './match.js';
import type { Texts } from './match.js';
import { checkNames, compileAlternative, NO_WHERE, readWhere } from './matcher.js';
import type { CompiledPart, Matcher, Where } from './matcher.js';
import { PatternIndex } from './pattern-index.js';
import { settingsFor } from './settings.js';
import type { Settings } from './settings.js';
import { isAscii, toNormalPath } from './text.js';
import type { NormalPath } from './text.js';
import { namesOf, printParts, spellsDot } from './tree.js';
import type { Alternative, ParsedPattern, Part } from './tree.js';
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

  constructor(
    readonly patterns: readonly ParsedPattern[],
    readonly settings: Settings,
  ) {
    this.positive = patterns.filter(({ excludes }) => !excludes);
    this.alternatives = flatMap(this.positive, ({ alternatives }) => alternatives);
    this.names = [...new Set(flatMap(this.positive, ({ names }) => names))];
    this.where = readWhere(settings, this.names);
    checkNames('has', settings.has, this.names);

    const globTests = new GlobTests(settings);
    const outside = this.hasExclusions ? outsideFoldersOf(this.positive) : [];
    this.matchers = flatMap(patterns.toReversed(), (pattern, fromEnd) => {
      const { excludes, alternatives } = pattern;
      // To narrow an exclusion would widen the result.
      const where = excludes ? NO_WHERE : this.where;
      return (excludes ? [...alternatives, ...copiesBelow(outside, alternatives)] : alternatives).map((alternative) => {
        const { rigid, root, folder, parts, linear } = compileAlternative(alternative, settings, where, globTests);
        const place = patterns.length - 1 - fromEnd;
        // Not by a spread, which would take several times as long.
        return {
          rigid,
          root,
          folder,
          excludes,
          settings,
          readParams: null,
          shortcut: null,
          alternative,
          parts,
          linear,
          pattern,
          place,
        };
      });
    });
    if (settings.normalize && this.matchers.every(({ parts }) => parts.every(({ source }) => isAsciiPart(source))))
      this.#forAscii = this.with({ normalize: undefined });
    this.#few = FEW_RANKS[this.matchers.length];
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
    const match = this.#decidingMatch(target);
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
      if (matcher.excludes || !leadsInto(matcher, folder)) continue;
      // Without `dot`, an exclusion passes over dot files, and a pattern that spells out the dot still finds them.
      if (rank < excludedFrom || (!this.settings.dot && spellsDotBelow(matcher.alternative, folder))) return true;
    }
    return false;
  }

  /** The rank of the first exclusion that leaves out all that is below the folder. */
  #firstToCover(folder: NormalPath): number {
    const covers = (rank: number): boolean => {
      const matcher = this.matchers[rank] as ListedMatcher;
      return matcher.excludes && coversAllBelow(matcher, folder);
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
    for (const [rank, { pattern, alternative }] of this.matchers.entries())
      if (withExclusions || !pattern.excludes) index.add(rank, alternative);
    return index;
  }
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
  return texts && new PathMatch(matcher, target.path, texts);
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

/** True only if it matches every path below the folder, dot files aside. It must end in `**`, or in `**` and `*`. */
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

function spellsDotBelow({ segments, root }: Alternative, folder: NormalPath): boolean {
  const depth = folder.path.slice(root.length).split('/').filter(Boolean).length;
  const loose = segments.findIndex((segment) => segment.takes !== 'one');
  return segments.slice(loose < 0 ? depth : Math.min(depth, loose)).some(({ parts }) => spellsDot(parts));
}
