import type { Alternative } from '../syntax/tree.js';

// As many as a small integer has bits.
const MOST_TEXTS = 30;
const MOST_REMEMBERED = 4096;

/**
 * Picks, from many alternatives, those that a path could match: a path that lacks one of an alternative's texts cannot.
 * Optional parts multiply the alternatives but only add to the texts, so a path costs one search for each text.
 */
export function candidatePicker<T>(
  items: readonly T[],
  alternativeOf: (item: T) => Alternative,
  isExact: (text: string) => boolean,
): (path: string) => readonly T[] {
  const textsOf = items.map((item) =>
    alternativeOf(item).segments.flatMap(({ parts }) => parts.map((part) => (part.kind === 'text' ? part.text : ''))),
  );
  const counts = new Map<string, number>();
  for (const text of textsOf.flat()) counts.set(text, (counts.get(text) ?? 0) + 1);
  const texts = [...counts]
    .filter(([text]) => text !== '' && isExact(text))
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_TEXTS)
    .map(([text]) => text);
  const bits = new Map(texts.map((text, bit) => [text, 1 << bit]));
  const needs = textsOf.map((own) => own.reduce((mask, text) => mask | (bits.get(text) ?? 0), 0));

  const remembered = new Map<number, T[]>();
  return (path) => {
    let lacks = 0;
    for (let bit = 0; bit < texts.length; bit++) if (!path.includes(texts[bit] as string)) lacks |= 1 << bit;
    let candidates = remembered.get(lacks);
    if (!candidates) {
      candidates = items.filter((_, index) => ((needs[index] as number) & lacks) === 0);
      if (remembered.size < MOST_REMEMBERED) remembered.set(lacks, candidates);
    }
    return candidates;
  };
}
