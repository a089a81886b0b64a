import type { Settings } from '../options.js';
import { hasAccents } from '../syntax/spelling.js';
import type { Alternative, ParsedPattern } from '../syntax/tree.js';
import { candidatePicker } from './candidates.js';
import { GlobTests } from './glob-tests.js';
import { compileAlternative } from './matcher.js';
import type { Matcher } from './matcher.js';
import { toNormalPath } from './normal-path.js';
import type { NormalPath } from './normal-path.js';
import { copiesBelow, outsideFolders } from './outside.js';
import { shortcutFor } from './shortcut.js';
import type { Shortcut } from './shortcut.js';
import { splitPath } from './split.js';
import type { Texts } from './split.js';
import { paramsReader } from './values.js';
import type { ValuesReader } from './values.js';
import { checkNames, readWhere } from './where.js';
import type { Where } from './where.js';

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
