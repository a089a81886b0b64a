import fc from 'fast-check';
import { compile, copy, find, findSync } from '../../lib/api';
import { anyCase, matchOptions, name, paths, runs, tally, treeOf } from '../support/generators';
import { needs } from '../support/system';
import { listTree, makeTree } from '../support/tree';
import { THROUGH_GLOB } from '../support/walks';

const list = fc.tuple(anyCase, fc.array(fc.tuple(fc.constantFrom('', '!'), anyCase), { maxLength: 2 }));
const where = fc.constantFrom(undefined, undefined, 'a', ['a', 'a-b', '.a', ''], /[ab].*/);

function scenario(names: fc.Arbitrary<string>, content: fc.Arbitrary<string>) {
  const entries = fc.array(fc.tuple(paths(names), content), { maxLength: 12, size: 'max' });
  return fc
    .tuple(list, entries, where, fc.constantFrom('', '', '', '/'))
    .map(([[first, more], others, condition, end]) => {
      const patterns = [first.pattern + end, ...more.map(([sign, { pattern }]) => sign + pattern)];
      const [variable] = compile(patterns).names;
      const fitted = [first, ...more.map(([, one]) => one)].map(({ path }): [string, string] => [path, '']);
      return { patterns, tree: treeOf([...fitted, ...others]), where: variable ? { [variable]: condition } : {} };
    });
}

needs('a disk that tells case apart')('a search on disk equals filter over a full listing, values included', () => {
  const matches = tally();
  fc.assert(
    fc.property(scenario(name, fc.constant('')), matchOptions, ({ patterns, tree, where }, flags) => {
      const cwd = makeTree(tree);
      const byPath = (found: { path: string; params: object }[]) =>
        new Map(found.map(({ path, params }) => [path.replace(/\/$/, ''), params]));
      const expected = byPath(compile(patterns, { ...flags, where }).filter(listTree(cwd)));
      matches.add(expected.size);
      expect(byPath(findSync(patterns, { ...flags, where, cwd }))).toEqual(expected);
      expect(byPath(findSync(patterns, { ...flags, where, cwd, ...THROUGH_GLOB }))).toEqual(expected);
    }),
    runs(400),
  );
  expect(matches.share()).toBeGreaterThan(0.4);
});

needs('symbolic links', 'names that Windows forbids')(
  'the direct walk equals glob on trees with dot files, odd names and links',
  async () => {
    const matches = tally();
    const names = fc.oneof(
      { arbitrary: name, weight: 5 },
      { arbitrary: fc.constantFrom('[a]', 'a b', '*', 'a\\b', '\n', 'ª'), weight: 1 },
    );
    const content = fc.constantFrom('', '', '', '-> a', '-> b', '-> .', '-> ../a', '-> a/b', '-> missing', '-> .a');
    const flags = fc.record({
      dot: fc.boolean(),
      nodir: fc.constantFrom(false, false, true),
      mark: fc.boolean(),
      ignore: fc.constantFrom([], [], ['a/**'], ['**/b'], ['**/a/**', '*.b'], ['../**'], ['../in/a/**']),
      exclude: fc.constantFrom([], [], ['b']),
      follow: fc.constantFrom(false, false, true),
      maxDepth: fc.constantFrom(undefined, undefined, 1, 2),
      normalize: fc.constantFrom(false, false, true),
    });
    const starts = fc.constantFrom('', '', 'ROOT/in/', '../in/', '../*/');
    await fc.assert(
      fc.asyncProperty(
        scenario(names, content),
        flags,
        starts,
        async ({ patterns: written, tree, where }, chosen, start) => {
          // One level down, so that no link leads out of the tree.
          const root = makeTree({
            'in/': '',
            ...Object.fromEntries(Object.entries(tree).map(([k, v]) => [`in/${k}`, v])),
          });
          const patterns = written.map((one) => one.replace(/^(!(?!\())?/, (not) => not + start.replace('ROOT', root)));
          const options = { ...chosen, where, cwd: `${root}/in` };
          const expected = findSync(patterns, { ...options, ...THROUGH_GLOB });
          matches.add(expected.length);
          expect(findSync(patterns, options)).toEqual(expected);
          expect(await find(patterns, options)).toEqual(expected);
          // An ignore object is one more option that only glob serves.
          const copied = (ignore) =>
            copy(patterns, (_, path) => `${root}/out/${encodeURIComponent(path)}`, {
              ...options,
              ignore,
              dereference: true,
              dryRun: true,
            }).catch((error) => error.conflicts);
          expect(await copied(undefined)).toEqual(await copied({}));
          expect(await find(patterns, { ...options, ...THROUGH_GLOB })).toEqual(expected);
        },
      ),
      runs(600),
    );
    expect(matches.share()).toBeGreaterThan(0.3);
  },
);
