// One segment of a template for `insertValues`, and the three ways to write it with its values.

import { escapeText } from '../pattern/escape.js';
import { expandBraces } from '../pattern/scan.js';
import { onlyMemberOf } from '../pattern/segment.js';
import type { Settings } from '../pattern/settings.js';
import { isMagic, literalOf, matchesEmpty } from '../pattern/tree.js';
import type { Part, WrittenSegment } from '../pattern/tree.js';

/** A segment, cut at its variables. `a-:x.js` has the spelling `:x`, with `a-` and `.js` around it. */
export interface Blank {
  segment: WrittenSegment;
  spellings: string[];
  around: string[];
}

/** What the values give for a blank. */
export interface Filling {
  blank: Blank;
  /** For each variable. */
  texts: (string | undefined)[];
  /** For all of the segment, where its variables alone do not fill it. */
  whole: string | undefined;
}

export function blankOf(segment: WrittenSegment, source: string, settings: Settings): Blank {
  const { text, start, variables, wild } = segment;
  const ends = variables.map(({ end, modifier }) => end + modifier.length);
  const around = [start, ...ends].map((from, index) =>
    text.slice(from - start, (variables[index]?.start ?? Infinity) - start),
  );
  // A set with one choice, such as {1..1}, has no key in the values. To expand it would also take out escapes.
  const withoutSets = (piece: string): string => {
    const choices = wild || piece.includes('\\') ? [] : expandBraces(piece, settings);
    return choices.length === 1 ? (choices[0] as string) : piece;
  };
  const spellings = variables.map((variable, index) => source.slice(variable.start, ends[index]));
  return { segment, spellings, around: around.map(withoutSets) };
}

/** With the template's escapes, and with the values as they are. */
export function asWritten(filling: Filling): string {
  return filling.whole ?? joinPieces(filling, (value) => value);
}

/** With the template's escapes, and with the values escaped. */
export function asPattern(filling: Filling, { noEscape }: Settings): string {
  if (filling.whole !== undefined) return escapeText(filling.whole, noEscape);
  const hasBraces = filling.blank.around.some((piece) => piece.includes('{'));
  const asText = (char: string): string => (noEscape || char === '$' ? `[${char}]` : `\\${char}`);
  // What is plain by itself can still make syntax with the text beside it.
  return joinPieces(filling, (value, before, after) => {
    let text = escapeText(value, noEscape);
    // `a:` and `b` would be a variable.
    if (/(?<!\\)(?:\\\\)*:$/.test(before)) text = text.replace(/^\w/, asText);
    // `:{a}` and `+` would be a modifier.
    if (before.startsWith(':')) text = text.replace(/^\+/, asText);
    // `@` and `(x)` would be an extglob.
    if (after.startsWith('(')) text = text.replace(/(?<!^\\)[+@!]$/, asText);
    // `$` would keep `{a,b}` from being a set.
    if (after.startsWith('{')) text = text.replace(/\$$/, asText);
    // `1..3` between braces would be a range.
    return hasBraces ? text.replaceAll('..', '.[.]') : text;
  });
}

function joinPieces(
  { blank: { spellings, around }, texts }: Filling,
  writeValue: (value: string, before: string, after: string) => string,
): string {
  let result = around[0] as string;
  for (const [index, spelling] of spellings.entries()) {
    const [value, after] = [texts[index], around[index + 1] as string];
    // A variable that stays must not take the next value for more of its name.
    const touchesValue = after === '' && texts[index + 1] !== undefined;
    const before = around[index] || (texts[index - 1] === undefined ? (spellings[index - 1] ?? '') : '');
    if (value !== undefined) result += writeValue(value, before, after);
    else result += touchesValue ? spelling.replace(/^:(\w+)$/, ':{$1}') : spelling;
    result += after;
  }
  return result;
}

/** With no escapes. It is undefined if a value is missing. */
export function asPath(filling: Filling): string | undefined {
  const { text, parts } = filling.blank.segment;
  // A segment with a brace set has no parts, and only its own key can fill it.
  if (filling.whole !== undefined || !parts) return filling.whole;
  if (!isMagic(filling.blank.segment)) return literalOf({ parts }) ?? text;
  const texts = parts.map((part) => textOf(part, filling));
  return texts.includes(undefined) ? undefined : texts.join('');
}

/** What a part stands for in a path, if that is known. */
export function textOf(part: Part, { blank: { segment }, texts }: Filling): string | undefined {
  if (part.kind === 'text') return part.text;
  if (part.kind === 'char') return onlyMemberOf(part.source);
  const isAlone = segment.parts?.length === 1;
  if (part.kind !== 'variable') return isAlone && segment.globstar ? '' : undefined;
  const { modifier } = part.variable;
  const takesNoSegment = isAlone && segment.globstar && modifier === '*';
  const mayBeEmpty = modifier === '?' || takesNoSegment || (!isAlone && matchesEmpty(part));
  return texts[segment.variables.indexOf(part.variable)] ?? (mayBeEmpty ? '' : undefined);
}
