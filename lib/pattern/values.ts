// Reads the values of a match from the texts that its parts took.

import { shared } from '../many.js';
import type { Texts } from './match.js';
import type { CompiledPart, Matcher } from './matcher.js';
import { isMagic, keyOf, literalOf, numberedKeys } from './tree.js';
import type { ParsedPattern, ParsedSegment, WrittenSegment } from './tree.js';

export type ValuesReader = (texts: Texts) => Record<string, string>;

/** Reads `{ name: value }`. */
export function paramsReader({ parts }: Matcher): ValuesReader {
  const named = firstUses(parts);
  const names = [...named.keys()];
  const slots = [...named.values()].map(({ slot }) => slot);
  return shared(['reader', ...names, ...slots].join('/'), readerOf(names, slots));
}

function readerOf(names: string[], slots: number[]): ValuesReader {
  // To assign this key would set the prototype.
  if (names.includes('__proto__'))
    return (texts) => Object.fromEntries(names.map((name, index) => [name, texts[slots[index] as number] ?? '']));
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

/** Reads the values of a search object: one for each magic segment, and one for each variable. */
export function valuesReader(matcher: Matcher, { written }: ParsedPattern): ValuesReader {
  const named = firstUses(matcher.parts);
  const byWritten = stretchesByWritten(matcher, written);
  const numbered = numberedKeys(written);
  const byKey = new Map<string, Stretch[]>();
  written.forEach((segment, index) => {
    if (isMagic(segment)) byKey.set(numbered.get(segment)?.key ?? segment.text, byWritten[index] ?? []);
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
function stretchesByWritten({ parts, alternative }: Matcher, written: readonly WrittenSegment[]): Stretch[][] {
  const { root, segments, unresolved = segments } = alternative;
  const partsOf = new Map(segments.map((segment): [ParsedSegment, Stretch[]] => [segment, []]));
  for (const part of parts) partsOf.get(segments[part.segment] as ParsedSegment)?.push(part);
  const byWritten = written.map((): Stretch[] => []);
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
  return new Map(
    parts.filter(({ name, repeats }) => name !== undefined && repeats < 0).map((part) => [part.name as string, part]),
  );
}

/** The names in the path that each segment of the alternative took. */
export function namesBySegment({
  matcher,
  normal,
  texts,
}: {
  matcher: Matcher;
  normal: string;
  texts: Texts;
}): string[][] {
  const { alternative, parts } = matcher;
  const names = normal.split('/');
  const taken = alternative.segments.map(() => 0);
  for (const { slot, text, segment } of parts) {
    const own = slot > 0 ? texts[slot] : text;
    if (own) taken[segment] = Math.max(taken[segment] as number, own.includes('/') ? own.split('/').length : 1);
  }
  // The path has the spelling on disk, which a literal part may not. Its start, if it is absolute, is no segment's.
  return taken
    .reverse()
    .map((count) => (count === 0 ? [] : names.splice(-count)))
    .reverse();
}
