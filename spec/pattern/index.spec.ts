// The index only says which patterns to try, so a long list gives what the plain loop over its patterns gives.

import fc from 'fast-check';
import { compileList } from '../../lib/pattern/list';
import { PatternIndex } from '../../lib/pattern/pattern-index';
import { readSettings } from '../../lib/pattern/settings';
import { toNormalPath } from '../../lib/pattern/text';
import { compile } from '../../lib/portable';
import { anyCase, matchOptions, runs, tally } from '../support/generators';

const entries = fc.array(fc.tuple(fc.constantFrom('', '', '', '!'), anyCase), { minLength: 5, maxLength: 14 });
const more = fc.constantFrom({}, {}, { normalize: 'NFKC' }, { matchBase: true }, { platform: 'win32' });
const spell = fc.constantFrom(...[(path) => path, (path) => path.toUpperCase(), (path) => path.normalize('NFD')]);

test('a list gives what its patterns give one by one', () => {
  const matches = tally();
  fc.assert(
    fc.property(
      entries,
      matchOptions,
      more,
      fc.constantFrom('', '/', 'C:/'),
      spell,
      (all, flags, extra, root, write) => {
        const options = { ...flags, ...extra };
        const sources = all.map(([sign, { pattern }]) => sign + (root || './') + pattern);
        const list = compile(sources, options);
        // An exclusion matches nothing by itself, so each is tried after each earlier pattern alone.
        const exclusionsAfter = (place: number) => sources.slice(place + 1).filter((one) => one.startsWith('!'));
        const each = sources.map((source) => compile(source, options));
        const takes = (source: string, place: number, path: string) =>
          each[place].test(path) && exclusionsAfter(place).every((one) => compile([source, one], options).test(path));
        for (const path of all.map(([, one]) => root + write(one.path))) {
          const place = sources.findLastIndex((source, index) => takes(source, index, path));
          const params = place < 0 ? null : compile([sources[place], ...exclusionsAfter(place)], options).match(path);
          matches.add(place >= 0);
          expect([list.which(path), list.match(path)]).toEqual([place, params]);
          const folders = path.split('/').map((_, depth, names) => names.slice(0, depth).join('/'));
          if (place >= 0) expect(folders.filter((folder) => folder && !list.couldContain(folder))).toEqual([]);
        }
      },
    ),
    runs(800),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

test('patterns that differ only past the steps that the index keeps are told apart', () => {
  const start = 'a-:x-b/'.repeat(30);
  const list = compile([1, 2, 3, 4, 5, 6].map((n) => start + n));
  expect(list.which(`${'a-1-b/'.repeat(30)}3`)).toBe(2);
});

// Each shape has # for the number of the pattern. The path is one for pattern 7.
test.each([
  ['/old-#/about', '/old-7/about', {}],
  ['/:lang/page-#', '/en/page-7', {}],
  ['/:lang?/page-#/:rest*', '/page-7/a', {}],
  ['**/name-#', 'a/b/name-7', {}],
  ['**/*.e#', 'a/b.e7', {}],
  ['**/dir-#/**', 'a/dir-7/b', {}],
  ['p#-:id', 'p7-1', {}],
  ['/Café-#', '/CAFE\u0301-7', { nocase: true }],
])('of a thousand patterns %s, only one is tried for %s', (shape, path, options) => {
  const settings = readSettings(options);
  const sources = Array.from({ length: 1000 }, (_, n) => shape.replace('#', String(n)));
  const index = new PatternIndex(settings);
  compileList(sources, settings).alternatives.forEach((alternative, place) => index.add(place, alternative));
  expect(index.find(toNormalPath(path, false))).toEqual([7]);
});

test.each([
  [['docs/**', 'docs/api/**'], 'docs/api/a.md', {}, 1],
  [['docs/**', 'docs/api/**'], 'docs/a.md', {}, 0],
  [['docs/**', '!docs/api/**'], 'docs/api/a.md', {}, -1],
  [['!a', '{a,b}'], 'a', {}, 1],
  [[':a/:b?'], 'a', { has: ['b'] }, -1],
  ['a', 'a', {}, 0],
])('of %j, which has %s under %j is %i', (patterns, path, options, place) => {
  expect(compile(patterns, options).which(path)).toBe(place);
});
