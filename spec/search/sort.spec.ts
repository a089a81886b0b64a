import fc from 'fast-check';
import { findSync } from '../../lib/api';
import { runAtOnce } from '../../lib/disk/pace';
import { sortByPath, sortWithPauses } from '../../lib/search/sort';
import { runs } from '../support/generators';
import { makeTree } from '../support/tree';

test.each([
  ['*', undefined, ['a', 'f1', 'f10', 'f2', 'Z']],
  ['*', 'natural', ['a', 'f1', 'f2', 'f10', 'Z']],
  [['Z', 'f?', '*'], 'patterns', ['Z', 'f1', 'f2', 'a', 'f10']],
])('%j by %s', (patterns, sort, expected) => {
  expect(findSync(patterns, { sort, cwd: makeTree(expected) }).map(({ path }) => path)).toEqual(expected);
});

test('the order is that of the collator, with or without starting it', () => {
  const { compare } = new Intl.Collator('en');
  const ascii = fc.integer({ min: 32, max: 126 }).map(String.fromCharCode);
  const unit = fc.oneof(ascii, fc.constantFrom('a', 'A', 'b', 'B', '/'));
  const odd = fc.constantFrom([], [], [], ['é', 'e\u0301', '\t', 'E']);
  fc.assert(
    fc.property(fc.uniqueArray(fc.string({ unit, maxLength: 4 }), { minLength: 20 }), odd, (plain, more) => {
      const paths = [...new Set([...plain, ...more])];
      const expected = paths.toSorted((a, b) => compare(a, b) || (a < b ? -1 : 1));
      expect(sortByPath(paths.map((path) => ({ path }))).map(({ path }) => path)).toEqual(expected);
    }),
    runs(1000),
  );
});

test('to sort in turns gives the same order', () => {
  const results = Array.from({ length: 4321 }, (_, index) => ({
    path: `${'aBé'[index % 3]}/${(index * 7919) % 4321}`,
  }));
  expect(runAtOnce(sortWithPauses([...results]))).toEqual(sortByPath(results));
});
