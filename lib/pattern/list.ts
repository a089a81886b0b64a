// A list of patterns, compiled, and the match that it gives.

import { candidatePicker, shortcutFor } from './fast.js';
import type { Shortcut } from './fast.js';
import { leadsBelow, splitPath } from './match.js';
import type { Texts } from './match.js';
import { checkNames, compileAlternative, GlobTests, readWhere } from './matcher.js';
import type { CompiledPart, Matcher, Where } from './matcher.js';
import type { Settings } from './settings.js';
import { hasAccents, toNormalPath } from './text.js';
import type { NormalPath } from './text.js';
import { baseOf, isGlobstar, isMagic, keyOf, literalOf, literalSegment, spellsDot } from './tree.js';
import type { Alternative, ParsedPattern } from './tree.js';

// With fewer alternatives than this, to try each costs less than to pick among them.
const MANY = 5;

/** A matcher with its place in a list. It makes its shortcut and its reader when they are first needed. */
export interface ListedMatcher extends Matcher {
  pattern: ParsedPattern;
  shortcut: Shortcut | undefined | null;
  readParams: ValuesReader | null;
}

/** How a path matched: by which alternative, and what each part of that took. */
export interface Split {
  matcher: ListedMatcher;
  path: string;
  texts: Texts;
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
      }));
    });
    const { nocase, foldLiterals, normalize } = settings;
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

  /** Matches a path as people and other programs write it. */
  matchPath(path: string): Split | undefined {
    return this.match(toNormalPath(path, this.settings.windows));
  }

  match(target: NormalPath): Split | undefined {
    const split = this.decide(target);
    if (!split || split.matcher.pattern.excludes) return undefined;
    const { has } = this.settings;
    return has.length === 0 || hasValues(paramsOf(split), has) ? split : undefined;
  }

  /** The split by the last pattern that matches, which may be an exclusion. */
  decide(target: NormalPath): Split | undefined {
    for (const matcher of this.#candidates?.(target.path) ?? this.matchers) {
      const texts = matcher.alternative.folder && !target.folder ? undefined : textsOf(matcher, target);
      if (texts) return { matcher, path: target.path, texts };
    }
    return undefined;
  }
}

export function shortcutOf(matcher: ListedMatcher): Shortcut | undefined {
  return matcher.shortcut === null ? (matcher.shortcut = shortcutFor(matcher)) : matcher.shortcut;
}

/** Splits by the shortcut where that applies, and else by the general matcher. */
export function textsOf(matcher: ListedMatcher, target: NormalPath): Texts | undefined {
  const shortcut = shortcutOf(matcher);
  const { path, root } = target;
  if (!shortcut || path === '' || path.length > shortcut.longest || root.length > 1) return splitPath(matcher, target);
  return shortcut.regexp.exec(path) ?? undefined;
}

export function paramsOf({ matcher, texts }: Split): Record<string, string> {
  return (matcher.readParams ??= paramsReader(matcher))(texts);
}

function hasValues(params: Record<string, string>, names: readonly string[]): boolean {
  return names.every((name) => Object.hasOwn(params, name) && params[name] !== '');
}

function spelledTexts({ parts }: Matcher): string[] {
  return parts.filter(({ shape }) => shape === 'spelled').map(({ text }) => text);
}

// Turns the texts that the parts took into objects of values.

export type ValuesReader = (texts: Texts) => Record<string, string>;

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

/** Reads the values of a search object: one key for each magic segment, and one for each variable. */
export function searchValuesReader({ parts, alternative }: Matcher, { written }: ParsedPattern): ValuesReader {
  const named = firstUses(parts);
  const byWritten = written.map((): CompiledPart[] => []);
  for (const part of parts) byWritten[alternative.segments[part.segment]?.writtenAt ?? -1]?.push(part);

  const byKey = new Map<string, CompiledPart[]>();
  written.forEach((segment, index) => {
    if (isMagic(segment)) byKey.set(segment.text, byWritten[index] ?? []);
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

/** The stretch of the path that these parts took. They follow each other. */
function joinTexts(parts: readonly CompiledPart[], texts: Texts): string {
  let joined = '';
  let slash = false;
  for (const part of parts) {
    const text = part.slot > 0 ? texts[part.slot] : part.text;
    if (text) joined += slash ? `/${text}` : text;
    slash = part.closes ? joined !== '' : slash && !text;
  }
  return joined;
}

/** The names in the path that each segment of the alternative took. */
export function namesBySegment({ matcher: { alternative, parts }, texts, path }: Split): string[][] {
  const names = path.split('/');
  const taken = alternative.segments.map((_, index) =>
    joinTexts(
      parts.filter(({ segment }) => segment === index),
      texts,
    ),
  );
  // The path has the spelling on disk, which a literal part may not. Its start, if it is absolute, is no segment's.
  return taken
    .reverse()
    .map((text) => (text === '' ? [] : names.splice(-text.split('/').length)))
    .reverse();
}

function firstUses(parts: CompiledPart[]): Map<string, CompiledPart> {
  return new Map(parts.flatMap((part) => (part.name !== undefined && part.repeats < 0 ? [[part.name, part]] : [])));
}

/** False only if nothing below the folder can match. */
export function couldContain(list: PatternList, folder: NormalPath): boolean {
  let excluded = false;
  for (const matcher of list.matchers) {
    if (matcher.pattern.excludes) excluded ||= coversAllBelow(matcher, folder);
    else if (leadsInto(matcher, folder)) {
      // Without `dot`, an exclusion passes over dot files, and a pattern that spells out the dot still finds them.
      if (!excluded || (!list.settings.dot && spellsDotBelow(matcher.alternative, folder))) return true;
    }
  }
  return false;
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
  const loose = segments.findIndex((segment) => isGlobstar(segment) || segment.takes === 'optional');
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
