import { isMagic, keyOf } from '../syntax/tree.js';
import type { Tree } from '../syntax/tree.js';
import { textOf } from './matcher.js';
import type { Split } from './matcher.js';
import type { Program } from './tokens.js';

/** Turns the split of a path into an object of values. */
export type Reader = (path: string, split: Split) => Record<string, string>;

/** A key, and the first and last token whose text it holds. */
type Ranges = Map<string, { first: number; last: number } | undefined>;

/** Reads `{ name: value }`. */
export function paramsReader(program: Program): Reader {
  return reader(program, nameRanges(program));
}

/** Reads the values of a search object: one key for each magic segment, and one for each variable. */
export function valuesReader(program: Program, tree: Tree): Reader {
  const names = nameRanges(program);
  const segments = new Map<number, { first: number; last: number }>();
  program.tokens.forEach(({ segment }, last) =>
    segments.set(segment, { first: segments.get(segment)?.first ?? last, last }),
  );

  const ranges: Ranges = new Map();
  tree.segments.forEach((segment, index) => {
    if (isMagic(segment)) ranges.set(segment.text, segments.get(index));
    for (const variable of segment.variables) {
      if (names.has(variable.name)) ranges.set(keyOf(variable), names.get(variable.name));
    }
  });
  return reader(program, ranges);
}

function nameRanges({ tokens }: Program): Ranges {
  const ranges: Ranges = new Map();
  tokens.forEach(({ name, twin }, index) => {
    if (name !== undefined && twin < 0) ranges.set(name, { first: index, last: index });
  });
  return ranges;
}

function reader({ tokens }: Program, ranges: Ranges): Reader {
  // Each copy has every key as its own already, so that a variable named __proto__ is set like any other.
  const blank = Object.fromEntries([...ranges.keys()].map((key) => [key, '']));
  const fields = [...ranges].flatMap(([key, range]) => (range ? [{ key, ...range }] : []));
  return (path, split) => {
    const values = { ...blank };
    for (const { key, first, last } of fields) values[key] = textOf(path, tokens, split, first, last);
    return values;
  };
}
