// Finds the other ways to split a path that are as likely to be meant as the one that the matcher gives.

import { own } from '../checks.js';
import { flatMap } from '../many.js';
import { matchBy, PathMatch, PatternList } from '../pattern/list.js';
import type { ListedMatcher } from '../pattern/list.js';
import type { Texts } from '../pattern/match.js';
import type { CompiledPart } from '../pattern/matcher.js';
import { settingsFor, unlessTooHard } from '../pattern/settings.js';
import { toNormalPath } from '../pattern/text.js';
import type { NormalPath } from '../pattern/text.js';
import { digitsOf, literalOf, nameOf } from '../pattern/tree.js';
import type { Alternative, ParsedSegment, Part } from '../pattern/tree.js';

/** Gives another match of the same path, if it finds one. */
type Look = (match: PathMatch) => PathMatch | undefined;

// Each match is tried on the later alternatives of its pattern, so a pattern with more than this is not looked at.
const MOST_ALTERNATIVES = 64;

/** Gives a function that finds the other splits of a match, unless no match of the list can have one. */
export function splitFinder(list: PatternList): ((match: PathMatch) => PathMatch[]) | undefined {
  if (list.settings.split) return undefined;
  const looks = new Map<Alternative, Look[]>();
  for (const [rank, matcher] of list.matchers.entries()) {
    if (matcher.excludes) continue;
    const all = [lookInSegments(matcher), lookAcrossSegments(list, matcher), lookAtAlternatives(list, rank)];
    const needed = all.filter((look) => look !== undefined);
    if (needed.length > 0) looks.set(matcher.alternative, needed);
  }
  if (looks.size === 0) return undefined;
  return (match) =>
    flatMap(looks.get(match.alternative) ?? [], (look) => {
      const other = unlessTooHard(() => look(match));
      if (other) other.path = match.path;
      return other ? [other] : [];
    });
}

/** The path of a match, to be matched again. */
function targetOf({ normal, alternative, matcher }: PathMatch): NormalPath {
  return { ...toNormalPath(normal || '/', matcher.settings.windows), folder: alternative.folder };
}

// Inside one segment: `:name-:size` on `app-logo-16`.

function lookInSegments({ alternative, parts, settings }: ListedMatcher): Look | undefined {
  const contested = alternative.segments.flatMap((segment, index) =>
    isContested(segment) ? [parts.filter((part) => part.segment === index)] : [],
  );
  if (contested.length === 0) return undefined;
  const pins = settings.nocase ? undefined : contested.map(pinTestOf);
  return (match) => (pins?.every((isPinned) => isPinned(match.texts)) ? undefined : splitOtherwise(match));
}

/**
 * A quick test that a segment has no other split worth a look. That is so where there is text between all its loose
 * parts, and either each such text is a dot, or no value has a character that one of them starts with.
 */
function pinTestOf(parts: CompiledPart[]): (texts: Texts) => boolean {
  if (parts.some(({ shape }, index) => shape !== 'text' && index > 0 && parts[index - 1]?.shape !== 'text'))
    return () => false;
  const between = parts.slice(1, -1).flatMap(({ text }) => text || []);
  if (between.every((text) => text === '.')) return () => true;
  const marks = [...new Set(between.map((text) => text.charAt(0)))];
  const slots = parts.flatMap(({ slot }) => slot || []);
  return (texts) => slots.every((slot) => marks.every((mark) => !texts[slot]?.includes(mark)));
}

/** Whether two parts of a segment can each take more or less, and one of its parts has a name. */
function isContested({ parts }: ParsedSegment): boolean {
  const isLoose = (part: Part): boolean =>
    part.kind !== 'text' && part.kind !== 'char' && (digitsOf(part)?.least ?? 0) !== (digitsOf(part)?.most ?? 1);
  return parts.filter(isLoose).length > 1 && parts.some(({ kind }) => kind === 'variable');
}

function splitOtherwise(match: PathMatch): PathMatch | undefined {
  const other = otherTextsOf(match);
  const isDots = ({ segment }: CompiledPart): boolean => {
    const slots = match.matcher.parts
      .filter((part) => part.slot > 0 && part.segment === segment)
      .map(({ slot }) => slot);
    const textsIn = (texts: Texts): string[] => slots.map((slot) => texts[slot] ?? '');
    return differInDotsAlone(textsIn(match.texts), textsIn(other));
  };
  const counts = (part: CompiledPart): boolean => part.source.kind === 'variable' && part.repeats < 0 && !isDots(part);
  return movedParts(match, other).some(counts) ? new PathMatch(match.matcher, match.normal, other) : undefined;
}

/** The split in which earlier parts of each segment take the least, though a number gives no digits to a wildcard. */
function otherTextsOf(match: PathMatch): Texts {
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
function movedParts({ matcher, texts }: PathMatch, other: Texts): CompiledPart[] {
  return matcher.parts.filter(({ slot }) => slot > 0 && (texts[slot] ?? '') !== (other[slot] ?? ''));
}

function differInDotsAlone(a: string[], b: string[]): boolean {
  return a.join('.') === b.join('.') || (a.join('') === b.join('') && startsAtDots(a) && startsAtDots(b));
}

function startsAtDots(texts: string[]): boolean {
  return texts.slice(1).every((text) => text.startsWith('.'));
}

// Between segments: a globstar takes the name that `:lang?` after it could have had, or `:scope?` takes the `react`
// of `react/umd/x.js` from `:pkg/:file*`.

function lookAcrossSegments(list: PatternList, { pattern, alternative }: ListedMatcher): Look | undefined {
  const { segments } = alternative;
  const losers = segments
    .filter((segment, index) => canLoseItsStart(segment, segments[index - 1]))
    .flatMap(({ parts }) => parts.flatMap((part) => nameOf(part) ?? []));
  const takers = takersIn(segments).filter((name) => !list.where.has(name));
  if (losers.length + takers.length === 0) return undefined;
  let shortest: PatternList | undefined;
  return (match) => {
    shortest ??= new PatternList([pattern], { ...settingsFor(pattern.names, list.settings), split: 'shortest' });
    const found = shortest.match(targetOf(match));
    const [params, other] = [match.params(), found?.params() ?? {}];
    const hasLost = (name: string): boolean => {
      const [value = '', whole = ''] = [own(params, name), own(other, name)];
      return value === '' ? whole !== '' : whole.endsWith(`/${value}`);
    };
    const hasTaken = (name: string): boolean => own(params, name) !== (own(other, name) ?? own(params, name));
    return losers.some(hasLost) || takers.some(hasTaken) ? found : undefined;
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

// Between alternatives: the first of `:name{.js,.min.js}` matches all that the second does, and `:name` takes the rest.

function lookAtAlternatives(list: PatternList, rank: number): Look | undefined {
  const { pattern, alternative } = list.matchers[rank] as ListedMatcher;
  const { names, alternatives } = pattern;
  if (names.length === 0 || alternatives.length === 1 || alternatives.length > MOST_ALTERNATIVES) return undefined;
  const later = list.matchers.slice(rank + 1, rank + alternatives.length).filter((one) => one.pattern === pattern);
  const longer = later.filter((matcher) => lengthOf(matcher.alternative) > lengthOf(alternative));
  if (longer.length === 0) return undefined;
  return (match) => {
    const target = targetOf(match);
    return longer.map((matcher) => matchBy(matcher, target)).find((other) => other && takesLess(other, match));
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
