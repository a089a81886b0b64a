// What `extractValues` finds, `insertValues` gives back.

import fs from 'node:fs';
import { join, posix } from 'node:path';
import fc from 'fast-check';
import { compile, extractValues, extractValuesSync, extractVars, insertValues, sync } from '../../lib/api';
import { anyCase, name, oddCase, paths, runs, tally, treeOf } from '../support/generators';
import { needs, table } from '../support/system';
import { makeTree, PROJECT } from '../support/tree';

const throughJson = (value) => JSON.parse(JSON.stringify(value));
const fileOf = (path: string, nocase = false) =>
  posix
    .normalize(nocase ? path.toLowerCase() : path)
    .replace(/(?<=.)\/$/, '')
    .normalize();

const odd = fc.constantFrom('[id]', '(group)', 'a:b', '{a,b}', '*', '!a', 'a+', '$', 'a\\b', '@(a)');
const others = fc.array(paths(fc.oneof(name, odd)), { maxLength: 8, size: 'max' });
const syntax = fc.constantFrom({}, {}, {}, {}, { nobrace: true }, { noext: true }, { noglobstar: true });
const flags = fc.record({
  dot: fc.boolean(),
  nocase: fc.constantFrom(false, false, true),
  split: fc.constantFrom(undefined, 'shortest' as const),
});

needs('names that Windows forbids', 'a disk that tells case apart')(
  'every result comes back, also through JSON',
  () => {
    const found = tally();
    fc.assert(
      fc.property(fc.oneof(anyCase, oddCase), others, syntax, flags, ({ pattern, path }, more, kept, options) => {
        let search;
        try {
          search = throughJson(extractVars(pattern, kept));
        } catch (error) {
          return fc.pre(error.code !== 'ERR_PATTERN');
        }
        const cwd = makeTree(treeOf([path, ...more].map((one) => [one, ''])));
        const { paths, values } = throughJson(extractValuesSync(search, { ...options, cwd }));
        const filled = (more) => values.map((own) => insertValues(pattern, own, more));
        const files = (all) => all.map((one) => fileOf(one, options.nocase));
        found.add(paths.length);
        // Only a pattern that was read with options needs any.
        expect(files(filled(search.options))).toEqual(files(paths));
        for (const [index, exact] of filled({ ...search.options, partial: true }).entries()) {
          const again = sync(exact, { ...search.options, nocase: options.nocase, cwd }).paths;
          expect(new Set(files(again))).toEqual(new Set([fileOf(paths[index], options.nocase)]));
        }
      }),
      runs(1200),
    );
    expect(found.share()).toBeGreaterThan(0.5);
  },
);

test('filling in steps with partial: true gives what one step gives', () => {
  const value = fc.oneof(odd, fc.constantFrom('a', '1', '+', '@', '1..3', 'a,b', ':b', 'Talk:b', 'x|y'));
  const glue = fc.constantFrom('-', '/', ':', '\\:', '$', '(x)', '\\(', '{', '}', '@', '+', '\\[', ',');
  fc.assert(
    fc.property(fc.array(glue, { minLength: 3, maxLength: 3 }), value, value, fc.boolean(), (glues, a, b, aFirst) => {
      const template = `x${glues[0]}:{a|same}${glues[1]}:{b|same}${glues[2]}.js`;
      fc.pre(glues.join('') !== '{,}');
      const filters = { same: (text) => text };
      const half = insertValues(template, aFirst ? { a } : { b }, { filters, partial: true });
      const whole = insertValues(template, { a, b }, { filters });
      expect(insertValues(half, aFirst ? { b } : { a }, { filters })).toBe(whole);
      expect(compile(insertValues(template, { a, b }, { filters, partial: true })).format({})).toBe(whole);
    }),
    runs(2000),
  );
});

// The tree, the pattern, and the values of its first result. ROOT stands for the folder of the tree.
table([
  [['m/a/src/x.js'], 'm/*/**/*.js', { '*': 'a', '**': 'src', '*.js': 'x.js' }],
  [['a/b/c'], '*/*/*', { '*#1': 'a', '*#2': 'b', '*': 'c' }],
  [['a/x/b/c'], '**/x/**/c', { '**#1': 'a', '**': 'b' }],
  [['a/b'], '{a,b}/{a,b}', { '{a,b}#1': 'a', '{a,b}': 'b' }],
  [['a-1/a-2'], ':n-*/:n-*', { ':n-*#1': 'a-1', ':n-*': 'a-2', ':n': 'a' }],
  [['a/a'], ':n/:n', { ':n': 'a' }],
  [['a/b/c#1'], '*/*/*#1', { '*##1': 'a', '*': 'b', '*#1': 'c#1' }],
  [['a/b/c#2'], '*/*/*#2', { '*#1': 'a', '*': 'b', '*#2': 'c#2' }],
  [['a/b.html'], ':p+.html', { ':p+.html': 'a/b.html', ':p+': 'a/b' }],
  [['a/a+x'], ':p+/:p+x', { ':p+': 'a', ':p+x': 'a+x', ':p': 'a' }],
  [['[id]/(a)'], '\\[:p\\]/\\(a\\)', { '\\[:p\\]': '[id]', ':p': 'id' }],
  [['[id]/a'], '[id]/:n', { '[id]': '[id]', ':n': 'a' }],
  [['a.min.js'], ':n{,.min}.js', { ':n{,.min}.js': 'a.min.js', ':n': 'a' }],
  [['p1/x'], 'p{1..1}/:n', { ':n': 'x' }],
  [['x'], ':d?//x', { ':d?': '' }],
  [['a/b/', 'x'], 'a/{..,b}/x', { '{..,b}': '..' }],
  [['a/', 'x'], '{a,b}/../x', { '{a,b}': 'a' }],
  [['a/x'], '{ROOT/a,b}/x', { '{ROOT/a,b}': 'ROOT/a' }],
  [['a/x'], '{../NAME/a,b}/x', { '{../NAME/a,b}': '../NAME/a' }],
])('in %j, %s gives %j and comes back', (tree, written, expected) => {
  const cwd = makeTree(tree);
  const place = (text) => text.replaceAll('ROOT', cwd).replaceAll('NAME', posix.basename(cwd));
  const { pattern, paths, values } = sync(place(written), { cwd });
  expect(values[0]).toEqual(JSON.parse(place(JSON.stringify(expected))));
  expect(values.map((own) => fileOf(insertValues(pattern, own)))).toEqual(paths.map((one) => fileOf(one)));
});

test.each(['*/*/**/*', ':pkg/:dir*/:name.:ext'])('all that %s finds in node_modules comes back', async (pattern) => {
  const { paths, values } = await extractValues(extractVars(pattern), { cwd: join(PROJECT, 'node_modules') });
  expect(paths.length).toBeGreaterThan(1000);
  expect(paths.filter((path, index) => insertValues(pattern, values[index]) !== path)).toEqual([]);
});

describe('the options of a search object', () => {
  const TREE = ['a/{b,c}/x', 'a/b/y'];

  test.each([
    [{ nobrace: true, noext: 0, braceExpandMax: 5 }, { options: { nobrace: true, noext: false, braceExpandMax: 5 } }],
    [{ noglobstar: true, windowsPathsNoEscape: true }, { options: { noglobstar: true, windowsPathsNoEscape: true } }],
    [{ dot: true, platform: 'linux', nobrace: undefined }, { options: { dot: true, platform: 'linux' } }],
    [{ force: true, cwd: null }, {}],
    [null, {}],
  ])('of %j it keeps %j', (options, more) => {
    expect(extractVars('a', options)).toStrictEqual({ ...extractVars('a'), ...more });
  });

  test.each([
    [{ nobrace: true }, {}, 'a/{b,c}/x'],
    [{ nobrace: true }, { nobrace: undefined }, 'a/{b,c}/x'],
    [{ nobrace: true }, { nobrace: false }, 'a/b/y'],
    [{ cwd: '/', nodir: 'x', other: 'many' }, {}, 'a/b/y'],
    ['text', {}, 'a/b/y'],
  ])('with %j kept and %j given, it finds %s', (options, given, path) => {
    const search = { ...extractVars('a/{b,c}/:n'), options };
    expect(extractValuesSync(search, { ...given, cwd: makeTree(TREE) }).paths).toEqual([path]);
  });

  test('those that were stored are checked too', () => {
    const search = { ...extractVars('a'), options: { braceExpandMax: 0 } };
    expect(() => extractValuesSync(search)).toThrow('braceExpandMax must be');
  });

  test('glob keeps none', () => {
    expect(sync('a', { nobrace: true })).not.toHaveProperty('options');
  });

  test('a stored one with options and numbered keys opens', () => {
    const text = fs.readFileSync(join(PROJECT, 'spec/stored/search-with-options.json'), 'utf8');
    const { pattern, values, options, paths } = JSON.parse(text);
    expect(values.map((own) => insertValues(pattern, own, options))).toEqual(paths);
    expect(extractValuesSync(JSON.parse(text), { cwd: makeTree(TREE) })).toEqual(JSON.parse(text));
  });
});
