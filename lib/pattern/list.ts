// A list of patterns, compiled, and the match that it gives.

import { candidatePicker, shortcutFor } from './fast.js';
import type { Shortcut } from './fast.js';
import { leadsBelow, otherSplitOf, splitPath } from './match.js';
import type { Texts } from './match.js';
import { checkNames, compileAlternative, GlobTests, readWhere } from './matcher.js';
import type { CompiledPart, Matcher, Where } from './matcher.js';
import { settingsFor } from './settings.js';
import type { Settings } from './settings.js';
import { hasAccents, isAscii, toNormalPath } from './text.js';
import type { NormalPath } from './text.js';
import {
  baseOf,
  isMagic,
  keyOf,
  literalOf,
  literalSegment,
  namesOf,
  numberedKeys,
  printParts,
  spellsDot,
} from './tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part } from './tree.js';

// With fewer alternatives than this, to try each costs less than to pick among them.
const MANY = 5;

/** A matcher with its place in a list. It makes its shortcut and its readers when they are first needed. */
interface ListedMatcher extends Matcher {
  pattern: ParsedPattern;
  shortcut: Shortcut | undefined | null;
  readParams: ValuesReader | null;
  readValues: ValuesReader | null;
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

  /** The values of a search object: one for each magic segment, and one for each variable. */
  values(): Record<string, string> {
    return (this.matcher.readValues ??= valuesReader(this.matcher))(this.texts);
  }

  /** The names in the path that each segment of the alternative took. */
  namesBySegment(): string[][] {
    const { alternative, parts } = this.matcher;
    const names = this.normal.split('/');
    const taken = alternative.segments.map(() => 0);
    for (const { slot, text, segment } of parts) {
      const own = slot > 0 ? this.texts[slot] : text;
      if (own) taken[segment] = Math.max(taken[segment] as number, own.includes('/') ? own.split('/').length : 1);
    }
    // The path has the spelling on disk, which a literal part may not. Its start, if it is absolute, is no segment's.
    return taken
      .reverse()
      .map((count) => (count === 0 ? [] : names.splice(-count)))
      .reverse();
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
  readonly #candidates: ((path: string) => readonly ListedMatcher[]) | undefined;

  constructor(
    readonly patterns: readonly ParsedPattern[],
    readonly settings: Settings,
  ) {
    this.positive = patterns.filter(({ excludes }) => !excludes);
    this.alternatives = this.positive.flatMap(({ alternatives }) => alternatives);
    this.names = [...new Set(this.positive.flatMap(({ names }) => names))];
    this.where = readWhere(settings, this.names);
    checkNames('has', settings.has, this.names);

    const globTests = new GlobTests(settings);
    this.matchers = patterns.toReversed().flatMap((pattern) => {
      const { excludes, alternatives } = pattern;
      // To narrow an exclusion would widen the result.
      const where: Where = excludes ? new Map() : this.where;
      const outside = excludes ? this.positive.flatMap((one) => outsideFolders(one.alternatives)) : [];
      return [...alternatives, ...copiesBelow(outside, alternatives)].map((alternative) => ({
        ...compileAlternative(alternative, settings, where, globTests),
        pattern,
        shortcut: null,
        readParams: null,
        readValues: null,
      }));
    });
    const { nocase, foldLiterals, normalize } = settings;
    if (normalize && this.matchers.every(({ parts }) => parts.every(({ source }) => isAsciiPart(source))))
      this.#forAscii = this.with({ normalize: undefined });
    if (this.matchers.length >= MANY && !nocase && !normalize) {
      const literals = new Set(foldLiterals ? this.matchers.flatMap(spelledTexts) : []);
      const isExact = (text: string): boolean => !hasAccents(text) && !literals.has(text);
      this.#candidates = candidatePicker(this.matchers, ({ alternative }) => alternative, isExact);
    }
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
    const { has } = this.settings;
    for (const matcher of this.#candidates?.(target.path) ?? this.matchers) {
      const match = matchBy(matcher, target);
      if (!match) continue;
      return !matcher.pattern.excludes && (has.length === 0 || hasValues(match.params(), has)) ? match : undefined;
    }
    return undefined;
  }

  /** The match by each alternative that has one, exclusions included, in the order in which they decide. */
  everyMatch(target: NormalPath): PathMatch[] {
    return this.matchers.flatMap((matcher) => matchBy(matcher, target) ?? []);
  }

  /** False only if nothing below the folder can match. */
  couldContain(folder: NormalPath): boolean {
    let excluded = false;
    for (const matcher of this.matchers) {
      if (matcher.pattern.excludes) excluded ||= coversAllBelow(matcher, folder);
      else if (leadsInto(matcher, folder)) {
        // Without `dot`, an exclusion passes over dot files, and a pattern that spells out the dot still finds them.
        if (!excluded || (!this.settings.dot && spellsDotBelow(matcher.alternative, folder))) return true;
      }
    }
    return false;
  }
}

export function shortcutOf(matcher: ListedMatcher): Shortcut | undefined {
  return matcher.shortcut === null ? (matcher.shortcut = shortcutFor(matcher)) : matcher.shortcut;
}

/** Splits by the shortcut where that applies, and else by the general matcher. */
function textsOf(matcher: ListedMatcher, target: NormalPath): Texts | undefined {
  const shortcut = shortcutOf(matcher);
  const { path, root } = target;
  if (!shortcut || path === '' || path.length > shortcut.longest || root.length > 1) return splitPath(matcher, target);
  return shortcut.regexp.exec(path) ?? undefined;
}

export function matchBy(matcher: ListedMatcher, target: NormalPath): PathMatch | undefined {
  const texts = matcher.alternative.folder && !target.folder ? undefined : textsOf(matcher, target);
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

function spelledTexts({ parts }: Matcher): string[] {
  return parts.filter(({ shape }) => shape === 'spelled').map(({ text }) => text);
}

function isAsciiPart(part: Part): boolean {
  return isAscii(printParts(part.kind === 'variable' && part.paths ? part.paths.flat() : [part]));
}

type ValuesReader = (texts: Texts) => Record<string, string>;

/** Reads `{ name: value }`. */
export function paramsReader({ parts }: Matcher): ValuesReader {
  const named = firstUses(parts);
  const names = [...named.keys()];
  const slots = [...named.values()].map(({ slot }) => slot);
  // To assign this key would set the prototype.
  if (named.has('__proto__')) {
    return (texts) => Object.fromEntries([...named].map(([name, { slot }]) => [name, texts[slot] ?? '']));
  }
  const [first, second, third] = names;
  return (texts) => {
    const params: Record<string, string> = {};
    // V8 speeds up a statement that sees few keys, so the first names each have their own.
    if (first) params[first] = texts[slots[0] as number] ?? '';
    if (second) params[second] = texts[slots[1] as number] ?? '';
    if (third) params[third] = texts[slots[2] as number] ?? '';
    for (let index = 3; index < names.length; index++) {
      params[names[index] as string] = texts[slots[index] as number] ?? '';
    }
    return params;
  };
}

/** Text in a path: that which a part took, or with the slot 0 its own. */
type Stretch = Pick<CompiledPart, 'slot' | 'text' | 'closes'>;

function valuesReader(matcher: ListedMatcher): ValuesReader {
  const { written } = matcher.pattern;
  const named = firstUses(matcher.parts);
  const byWritten = stretchesByWritten(matcher);
  const numbered = numberedKeys(written);
  const byKey = new Map<string, Stretch[]>();
  written.forEach((segment, index) => {
    if (isMagic(segment)) byKey.set(numbered.get(segment)?.own ?? segment.text, byWritten[index] ?? []);
    for (const variable of segment.variables) {
      const part = named.get(variable.name);
      if (part) byKey.set(keyOf(variable), [part]);
    }
  });
  const fields = [...byKey].map(([key, own]) => ({ key, own }));
  const blank = Object.fromEntries(fields.map(({ key }) => [key, '']));
  return (texts) => {
    const values = { ...blank };
    for (const { key, own } of fields) values[key] = joinTexts(own, texts);
    return values;
  };
}

/** What each written segment stands for. That may be text which no part takes, as in `{/tmp,out}` or `a/{..,b}`. */
function stretchesByWritten({ parts, alternative, pattern }: ListedMatcher): Stretch[][] {
  const { root, segments, unresolved = segments } = alternative;
  const partsOf = new Map(segments.map((segment): [ParsedSegment, Stretch[]] => [segment, []]));
  for (const part of parts) partsOf.get(segments[part.segment] as ParsedSegment)?.push(part);
  const byWritten = pattern.written.map((): Stretch[] => []);
  byWritten[0]?.push({ slot: 0, text: root.replace(/[^/].*/s, ''), closes: false });
  for (const segment of unresolved) {
    const own = partsOf.get(segment) ?? [{ slot: 0, text: literalOf(segment) ?? '', closes: true }];
    for (const stretch of own) byWritten[segment.writtenAt]?.push(stretch);
  }
  return byWritten.map((own) => own.filter(({ slot, text }) => slot > 0 || text !== ''));
}

/** The stretches follow each other. */
function joinTexts(stretches: readonly Stretch[], texts: Texts): string {
  let joined = '';
  let slash = false;
  for (const { slot, text: own, closes } of stretches) {
    const text = slot > 0 ? texts[slot] : own;
    if (text) joined += slash ? `/${text}` : text;
    slash = closes ? joined !== '' && joined !== '/' : slash && !text;
  }
  return joined;
}

function firstUses(parts: CompiledPart[]): Map<string, CompiledPart> {
  return new Map(parts.flatMap((part) => (part.name !== undefined && part.repeats < 0 ? [[part.name, part]] : [])));
}

/** True only if it matches every path below the folder, dot files aside. It must end in `**`, or in `**` and `*`. */
function coversAllBelow(matcher: ListedMatcher, folder: NormalPath): boolean {
  const [before, last] = [matcher.parts.at(-2), matcher.parts.at(-1)];
  if (matcher.alternative.folder || !last || last.checked) return false;
  if (last.shape === 'any' && textsOf(matcher, folder)) return true;
  const anyName = last.shape === 'run' && last.opens && before?.shape === 'any' && !before.checked;
  if (!(last.shape === 'some' || anyName) || !matcher.linear) return false;
  // The last part must take this name, and would take any other as well.
  const path = folder.path === '' && folder.root === '' ? 'x' : `${folder.path}/x`;
  return !!textsOf(matcher, { ...folder, path });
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

// An exclusion that starts with a globstar is relative, so by itself it never meets a path outside the cwd.

/** A folder, as the start of an alternative. */
export type Anchor = Pick<Alternative, 'root' | 'segments'>;

/** The fixed folder of each of a pattern's absolute or climbing groups of alternatives. */
export function outsideFolders(alternatives: readonly Alternative[]): Anchor[] {
  const groups = new Map<string, Alternative[]>();
  for (const alternative of alternatives) {
    const start = startOf(alternative);
    if (start !== '' && !groups.get(start)?.push(alternative)) groups.set(start, [alternative]);
  }
  return [...groups.values()].map((group) => anchorAt(group[0]?.root ?? '', baseOf(group)));
}

/** `''`, or the root and the `..` segments that an alternative starts with, each with its slash. */
export function startOf({ root, segments }: Alternative): string {
  return root + '../'.repeat(segments.findLastIndex((segment) => literalOf(segment) === '..') + 1);
}

export function anchorAt(root: string, folder: string): Anchor {
  return { root, segments: folder.slice(root.length).split('/').filter(Boolean).map(literalSegment) };
}

export function below({ root, segments }: Anchor, alternative: Alternative): Alternative {
  return { ...alternative, root, segments: [...segments, ...alternative.segments] };
}

/** For each alternative that starts with a globstar, a copy below each of the folders. */
export function copiesBelow(folders: readonly Anchor[], alternatives: readonly Alternative[]): Alternative[] {
  const floating = alternatives.filter(({ root, segments }) => root === '' && segments[0]?.takes === 'any');
  return folders.flatMap((folder) => floating.map((alternative) => below(folder, alternative)));
}
