// Finds the matches whose values are a guess, because the path has another reading that is as likely to be meant.

import { own } from '../checks.js';
import { LimitError } from '../errors.js';
import { matchBy, PatternList } from '../pattern/list.js';
import type { ListedMatcher, PathMatch } from '../pattern/list.js';
import type { Texts } from '../pattern/match.js';
import type { CompiledPart } from '../pattern/matcher.js';
import { settingsFor } from '../pattern/settings.js';
import type { Settings } from '../pattern/settings.js';
import { toNormalPath } from '../pattern/text.js';
import type { NormalPath } from '../pattern/text.js';
import { digitsOf, literalOf, nameOf } from '../pattern/tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part } from '../pattern/tree.js';

type Test = (match: PathMatch) => boolean;

// Each match is tried on the later alternatives of its pattern, so a pattern with more than this is not looked at.
const MOST_ALTERNATIVES = 64;

/** Gives the test for a guess, unless no match of the list can be one. */
export function guessFinder(list: PatternList): Test | undefined {
  if (list.settings.split) return undefined;
  const tests = new Map<Alternative, Test[]>();
  for (const [rank, { pattern, alternative }] of list.matchers.entries()) {
    if (pattern.excludes) continue;
    const all = [
      alternative.segments.some(isContested) ? splitsOtherwise : undefined,
      globstarTest(list, pattern, alternative),
      alternativesTest(list, rank),
    ].filter((test) => test !== undefined);
    if (all.length > 0) tests.set(alternative, all);
  }
  if (tests.size === 0) return undefined;
  return (match) => tests.get(match.alternative)?.some((test) => unlessTooHard(() => test(match))) ?? false;
}

/** A look for another reading must not fail the match that it is about. */
export function unlessTooHard<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

/** One pattern by itself, under the settings of a list. */
export function listFor(pattern: ParsedPattern, { settings }: PatternList, split: Settings['split']): PatternList {
  return new PatternList([pattern], { ...settingsFor(pattern.names, settings), split });
}

/** The path of a match, to be matched again. */
export function targetOf({ normal, alternative, matcher }: PathMatch): NormalPath {
  return { ...toNormalPath(normal || '/', matcher.settings.windows), folder: alternative.folder };
}

// Inside one segment: `:name-:size` on `app-logo-16`.

/** Whether two parts of a segment can each take more or less, and one of its parts has a name. */
function isContested({ parts }: ParsedSegment): boolean {
  const isLoose = (part: Part): boolean =>
    part.kind !== 'text' && part.kind !== 'char' && (digitsOf(part)?.least ?? 0) !== (digitsOf(part)?.most ?? 1);
  return parts.filter(isLoose).length > 1 && parts.some(({ kind }) => kind === 'variable');
}

function splitsOtherwise(match: PathMatch): boolean {
  const other = otherTextsOf(match);
  const isDots = ({ segment }: CompiledPart): boolean => {
    const slots = match.matcher.parts
      .filter((part) => part.slot > 0 && part.segment === segment)
      .map(({ slot }) => slot);
    const textsIn = (texts: Texts): string[] => slots.map((slot) => texts[slot] ?? '');
    return differInDotsAlone(textsIn(match.texts), textsIn(other));
  };
  return movedParts(match, other).some((part) => part.source.kind === 'variable' && part.repeats < 0 && !isDots(part));
}

/** The split in which earlier parts of each segment take the least, though a number gives no digits to a wildcard. */
export function otherTextsOf(match: PathMatch): Texts {
  const texts = [...match.otherSplit().texts];
  const { parts } = match.matcher;
  for (const [index, { source, slot, closes }] of parts.entries()) {
    const next = parts[index + 1];
    if (source.kind !== 'variable' || closes || !next || ['variable', 'text'].includes(next.source.kind)) continue;
    const [whole, least] = [match.texts[slot] ?? '', texts[slot] ?? ''];
    const lost = whole.slice(least.length);
    if (!whole.startsWith(least) || !/^\d+$/.test(lost) || /\D$/.test(least)) continue;
    texts[slot] = whole;
    texts[next.slot] = texts[next.slot]?.slice(lost.length);
  }
  return texts;
}

/** The parts that take other text in the other split. */
export function movedParts({ matcher, texts }: PathMatch, other: Texts): CompiledPart[] {
  return matcher.parts.filter(({ slot }) => slot > 0 && (texts[slot] ?? '') !== (other[slot] ?? ''));
}

export function differInDotsAlone(a: string[], b: string[]): boolean {
  return a.join('.') === b.join('.') || (a.join('') === b.join('') && startsAtDots(a) && startsAtDots(b));
}

function startsAtDots(texts: string[]): boolean {
  return texts.slice(1).every((text) => text.startsWith('.'));
}

// Between segments: a globstar takes the `@acme` that `:pkg(@*/*|[!@]*)` after it could have had, or `:scope?` takes
// the `react` of `react/umd/x.js` from `:pkg/:file*`.

function globstarTest(list: PatternList, pattern: ParsedPattern, { segments }: Alternative): Test | undefined {
  const losers = segments
    .filter((segment, index) => canLoseItsStart(segment, segments[index - 1]))
    .flatMap(({ parts }) => parts.flatMap((part) => nameOf(part) ?? []));
  const takers = takersIn(segments).filter((name) => !list.where.has(name));
  if (losers.length + takers.length === 0) return undefined;
  let shortest: PatternList | undefined;
  return (match) => {
    shortest ??= listFor(pattern, list, 'shortest');
    const [params, other] = [match.params(), shortest.match(targetOf(match))?.params() ?? {}];
    const hasLost = (name: string): boolean => {
      const [value = '', whole = ''] = [own(params, name), own(other, name)];
      return value === '' ? whole !== '' : whole.endsWith(`/${value}`);
    };
    return losers.some(hasLost) || takers.some((name) => own(params, name) !== (own(other, name) ?? own(params, name)));
  };
}

/** The variables that can take whole segments from a later one: no constraint holds them, and no text segment is between. */
function takersIn(segments: readonly ParsedSegment[]): string[] {
  const takers: string[] = [];
  let open: string | undefined;
  for (const [index, segment] of segments.entries()) {
    const [first] = segment.parts;
    if (literalOf(segment) !== undefined) open = undefined;
    if (segment.takes === 'one' || first?.kind !== 'variable') continue;
    // Nobody expects `:month?/:day?` to be filled from the right.
    const isInRow = segment.takes === 'optional' && segments[index - 1]?.takes === 'optional';
    if (open !== undefined && segment.takes !== 'path' && !isInRow) takers.push(open);
    if (first.variable.constraint === undefined) open = segment.takes === 'prefix' ? undefined : first.name;
  }
  return takers;
}

function canLoseItsStart({ takes }: ParsedSegment, before: ParsedSegment | undefined): boolean {
  if (before?.takes === 'optional') return takes === 'path';
  return (before?.takes === 'any' || before?.takes === 'some') && (takes === 'path' || takes === 'optional');
}

// Between alternatives: the first of `:lang{,_:region}` matches all that the second does, and `:lang` takes the rest.

export function alternativesTest(list: PatternList, rank: number): Test | undefined {
  const { pattern, alternative } = list.matchers[rank] as ListedMatcher;
  const { names, alternatives } = pattern;
  if (names.length === 0 || alternatives.length === 1 || alternatives.length > MOST_ALTERNATIVES) return undefined;
  const later = list.matchers.slice(rank + 1, rank + alternatives.length - alternatives.indexOf(alternative));
  const longer = later.filter((matcher) => lengthOf(matcher.alternative) > lengthOf(alternative));
  if (longer.length === 0) return undefined;
  return (match) => {
    const target = targetOf(match);
    return longer.some((matcher) => {
      const other = matchBy(matcher, target);
      return !!other && takesLess(other, match);
    });
  };
}

/** How much an alternative asks for: the characters of its text, and one for each other part and each slash. */
function lengthOf({ segments }: Alternative): number {
  const parts = segments.flatMap((segment) => segment.parts);
  return parts.reduce((sum, part) => sum + (part.kind === 'text' ? part.text.length : 1), segments.length);
}

/** Whether, of the variables that both have, one has a shorter value and none a longer one. */
function takesLess(match: PathMatch, than: PathMatch): boolean {
  const [params, others] = [match.params(), than.params()];
  const differences = match.pattern.names.flatMap((name) => {
    const [value, other] = [own(params, name), own(others, name)];
    return value === undefined || other === undefined ? [] : value.length - other.length;
  });
  return differences.some((difference) => difference < 0) && differences.every((difference) => difference <= 0);
}
