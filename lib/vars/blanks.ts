// One segment of a template for `insertValues`, and the two ways to write it with its values: as a path, and as a pattern.

import { groupBy } from '../groups.js';
import { escapeMark, escapeText } from '../pattern/escape.js';
import { expandBraces } from '../pattern/scan.js';
import type { Settings } from '../pattern/settings.js';
import { isMagic, isSkippable, literalOf, literalSegment, matchesEmpty, partsOf } from '../pattern/tree.js';
import type { ParsedPattern, ParsedSegment, Part, VariablePart, WrittenSegment } from '../pattern/tree.js';
import { withClassesAsText } from '../template/format.js';

/** A segment, cut at its variables. `a-:x.js` has the spelling `:x`, with `a-` and `.js` around it. */
export interface Blank {
  segment: WrittenSegment;
  spellings: string[];
  around: string[];
  /** What it is in each alternative. With no brace set, that is one segment. */
  readings: ParsedSegment[][];
  /** Its name in a path, where it has no magic. */
  plain: string | undefined;
}

/** What the values give for a blank. */
export interface Filling {
  blank: Blank;
  /** For each variable. */
  texts: (string | undefined)[];
  /** For all of the segment, where its variables alone do not fill it. */
  whole: string | undefined;
}

export function blanksOf({ source, written, alternatives }: ParsedPattern, settings: Settings): Blank[] {
  const byPlace = alternatives.map(({ segments, unresolved = segments }) =>
    groupBy(unresolved, (one) => one.writtenAt),
  );
  return written.map((segment, place) => {
    const { text, start, variables, wild, parts } = segment;
    const ends = variables.map(({ end, modifier }) => end + modifier.length);
    const around = [start, ...ends].map((from, index) =>
      text.slice(from - start, (variables[index]?.start ?? Infinity) - start),
    );
    // A set with one choice, such as {1..1}, has no key in the values. To expand it would also take out escapes.
    const withoutSets = (piece: string): string => {
      const choices = wild || piece.includes('\\') ? [] : expandBraces(piece, settings);
      return choices.length === 1 ? (choices[0] as string) : piece;
    };
    const readings = byPlace.slice(0, parts ? 1 : undefined).map((all, index) => {
      const root = place === 0 && alternatives[index]?.root === '/' ? [literalSegment('')] : [];
      return [...root, ...(all.get(place) ?? []).map(withClassesAsText)];
    });
    return {
      segment,
      spellings: variables.map((variable, index) => source.slice(variable.start, ends[index])),
      around: around.map(withoutSets),
      readings,
      plain: isMagic(segment) ? undefined : (literalOf({ parts: parts ?? [] }) ?? text),
    };
  });
}

/** With no escapes. It is undefined if a value is missing, or if nothing tells which alternative of a set is meant. */
export function asPath(filling: Filling): string | undefined {
  const { blank, whole } = filling;
  if (whole !== undefined) return whole;
  const [first, second] = blank.readings;
  if (!second) return first && pathOf(first, filling);
  // As in `format`, the alternative that takes the most values is meant.
  const filled = blank.readings.flatMap((reading) => {
    const parts = partsOf({ segments: reading });
    const texts = parts.flatMap((part) => (part.kind === 'variable' ? valueFor(part, filling) : []));
    const path = parts.some((part) => isEmptyWhereNeeded(part, filling)) ? undefined : pathOf(reading, filling);
    return path === undefined ? [] : { path, count: texts.filter(Boolean).length };
  });
  const most = filled.reduce((max, { count }) => Math.max(max, count), 0);
  const paths = new Set(filled.filter(({ count }) => count === most).map(({ path }) => path));
  return paths.size === 1 ? [...paths][0] : undefined;
}

function pathOf(segments: readonly ParsedSegment[], filling: Filling): string | undefined {
  let path: string | undefined;
  for (const segment of segments) {
    let name = '';
    for (const part of segment.parts) {
      const text = textOf(part, segment, filling);
      if (text === undefined) return undefined;
      name += text;
    }
    if (name !== '' || !isSkippable(segment)) path = path === undefined ? name : `${path}/${name}`;
  }
  return path ?? '';
}

/** What a part stands for in a path, if that is known. */
export function textOf(part: Part, segment: ParsedSegment, filling: Filling): string | undefined {
  if (part.kind === 'text') return part.text;
  const value = part.kind === 'variable' ? valueFor(part, filling) : undefined;
  if (value !== undefined) return value;
  if (isSkippable(segment)) return '';
  const isOptional = part.kind === 'variable' && (part.variable.modifier === '?' || matchesEmpty(part));
  return isOptional && segment.parts.length > 1 ? '' : undefined;
}

function valueFor({ variable }: VariablePart, { blank, texts }: Filling): string | undefined {
  return texts[blank.segment.variables.indexOf(variable)];
}

function isEmptyWhereNeeded(part: Part, filling: Filling): boolean {
  if (part.kind !== 'variable' || valueFor(part, filling) !== '') return false;
  return part.variable.modifier !== '?' && part.variable.modifier !== '*' && !matchesEmpty(part);
}

/** With the template's escapes, and with the values escaped. */
export function asPattern(filling: Filling, { noEscape, windows }: Settings): string {
  const pattern = withEscapes(filling, noEscape);
  // On Windows, `\:name` is refused, since it may be meant as a separator and a variable.
  return windows && !noEscape
    ? pattern.replace(/\\(?::(?=\w)|[^:])/g, (found) => (found === '\\:' ? '[:]' : found))
    : pattern;
}

function withEscapes(filling: Filling, noEscape: boolean): string {
  if (filling.whole !== undefined) return escapeText(filling.whole, noEscape);
  const { spellings, around } = filling.blank;
  const hasBraces = around.some((piece) => piece.includes('{'));
  let result = around[0] as string;
  for (const [index, spelling] of spellings.entries()) {
    const [value, after] = [filling.texts[index], around[index + 1] as string];
    if (value === undefined) {
      // A variable that stays must not take the next value for more of its name.
      const touchesValue = after === '' && filling.texts[index + 1] !== undefined;
      result += (touchesValue ? spelling.replace(/^:(\w+)$/, ':{$1}') : spelling) + after;
      continue;
    }
    const followsVariable = index > 0 && around[index] === '' && filling.texts[index - 1] === undefined;
    // `1..3` between braces would be a range.
    const text = hasBraces ? escapeText(value, noEscape).replaceAll('..', '.[.]') : escapeText(value, noEscape);
    result = joinAsText(result, text, after, followsVariable, noEscape);
  }
  return result;
}

/** A value that is plain by itself can still make syntax with the text beside it. */
function joinAsText(before: string, value: string, after: string, followsVariable: boolean, noEscape: boolean): string {
  const asText = (mark: string): string => escapeMark(mark, noEscape || mark === '$');
  // `:{a}` and `+` would be a modifier.
  if (followsVariable) value = value.replace(/^\+/, asText);
  // `@` and `(x)` would be an extglob.
  if (after.startsWith('(')) value = value.replace(/(?<!^\\)[+@!]$/, asText);
  // `$` would keep `{a,b}` from being a set.
  if (after.startsWith('{')) value = value.replace(/\$$/, asText);
  // `a:` and `b` would be a variable, and `a:` and an escape would be a drive.
  if (/(?<!\\)(?:\\\\)*:$/.test(before) && /^[\w\\]/.test(value)) before = before.slice(0, -1) + asText(':');
  return before + value + after;
}
