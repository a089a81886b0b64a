// Turns the texts that the parts took into objects of values.

import { isMagic, keyOf } from '../syntax/tree.js';
import type { ParsedPattern } from '../syntax/tree.js';
import type { Split } from './list.js';
import type { CompiledPart, Matcher } from './matcher.js';
import type { Texts } from './split.js';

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
export function joinTexts(parts: readonly CompiledPart[], texts: Texts): string {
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
