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
  const fields = [...ranges].map(([key, range]) => ({ key, range }));
  const hasProto = ranges.has('__proto__');
  return (path, split) => {
    // A computed key makes __proto__ an own property, which is then set like any other.
    const values: Record<string, string> = hasProto ? { ['__proto__']: '' } : {};
    for (const { key, range } of fields)
      values[key] = range ? textOf(path, tokens, split, range.first, range.last) : '';
    return values;
  };
}
