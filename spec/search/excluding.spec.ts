// An exclusion excludes: the same in a search, in memory and in a resolver.

import fc from 'fast-check';
import { compile, findSync, resolver } from '../../lib/api';
import { plainCase, runs, tally, treeOf } from '../support/generators';
import { spellingsOf } from '../support/spellings';
import { needs } from '../support/system';
import { makeTree } from '../support/tree';
import { THROUGH_GLOB, WALKS } from '../support/walks';

const FILES = ['w/.env', 'w/[id]/a', 'w/a.map', 'w/d/.b.map', 'w/d/s/k', 'w/i/a', 'w/s/.key', 'w/s/k'];
const pathsOf = (found: { path: string }[]) => found.map(({ path }) => path);

// A glob, and the files that it leaves out.
describe.each([
  ['w/s', ['w/s/.key', 'w/s/k']],
  ['./w/s/', ['w/s/.key', 'w/s/k']],
  ['**/s', ['w/d/s/k', 'w/s/.key', 'w/s/k']],
  ['w/{s,i}', ['w/i/a', 'w/s/.key', 'w/s/k']],
  ['w/s/*', ['w/s/.key', 'w/s/k']],
  ['**/*.map', ['w/a.map', 'w/d/.b.map']],
  ['w/*', ['w/.env', 'w/a.map']],
  ['w/s*', []],
  ['w/[id]', ['w/[id]/a', 'w/d/.b.map', 'w/d/s/k', 'w/i/a']],
  ['w/[id]/a', ['w/[id]/a', 'w/i/a']],
  ['w/\\[id\\]/**', ['w/[id]/a']],
])('%s', (glob, out) => {
  const kept = FILES.filter((path) => !out.includes(path));
  const forms = [
    [[`!${glob}`], {}],
    [[], { ignore: glob }],
  ] as const;

  test.each(WALKS)('holds in %s', (_, walk) => {
    const options = { ...walk, cwd: makeTree(FILES), dot: true, nodir: true };
    for (const [list, more] of forms)
      expect(pathsOf(findSync(['w/:f*', ...list], { ...options, ...more }))).toEqual(kept);
  });

  test('holds in memory, also for dot files that a pattern spells out', () => {
    expect(FILES.filter(compile(['w/:f*', `!${glob}`], { dot: true }).test)).toEqual(kept);
    expect(FILES.filter(compile(['w/**', 'w/**/.*', `!${glob}`]).test)).toEqual(kept);
  });

  test('holds in a resolver', async () => {
    const cwd = makeTree(FILES);
    for (const [list, more] of forms) {
      const assets = resolver({ '/w/:f*': ['w/:f*', ...list] }, { ...more, cwd, dot: true });
      const hits = await Promise.all(FILES.map((path) => assets(`/${path}`)));
      expect([FILES.filter((_, index) => hits[index]), FILES.filter(assets.url)]).toEqual([kept, kept]);
    }
  });
});

const MODULES = ['m/', 'm/a/', 'm/a/x', 'm/b/', 'm/b/m/', 'm/b/m/y'];

// The pattern, the globs to leave out, and what is found.
describe.each([
  ['m/**', ['m'], ['m/a', 'm/a/x', 'm/b', 'm/b/m', 'm/b/m/y']],
  ['m/:rest+', ['./m'], ['m/a', 'm/a/x', 'm/b', 'm/b/m', 'm/b/m/y']],
  ['m/**', ['m', 'm/b'], ['m/a', 'm/a/x']],
  ['m/**', ['**/m'], ['m/a', 'm/a/x', 'm/b']],
  ['m/a/**', ['m'], []],
  ['m/**/x', ['m'], []],
  ['m/*', ['m'], []],
  ['**', ['m'], []],
  ['m/*/**', ['m/b'], ['m/a', 'm/a/x']],
])('of %s without %j', (pattern, globs, expected) => {
  const list = [pattern, ...globs.map((glob) => `!${glob}`)];

  test.each(WALKS)('%s keeps only the contents at which a closing globstar starts', (_, walk) => {
    const options = { ...walk, cwd: makeTree(MODULES) };
    expect(pathsOf(findSync(list, options))).toEqual(expected);
    expect(pathsOf(findSync(pattern, { ...options, ignore: globs }))).toEqual(expected);
  });

  test('so does compile', () => {
    expect(MODULES.map((path) => path.replace(/\/$/, '')).filter(compile(list).test)).toEqual(expected);
  });
});

test('a later pattern takes back what is in an excluded folder', () => {
  const list = ['w/**', '!w/d', 'w/d/s/*'];
  expect(pathsOf(findSync(list, { cwd: makeTree(FILES), nodir: true }))).toContain('w/d/s/k');
  expect([compile(list).couldContain('w/d'), compile(list.slice(0, 2)).couldContain('w/d')]).toEqual([true, false]);
});

test('a resolver serves nothing of an excluded folder, though its globstar starts there', async () => {
  const assets = resolver({ '/:f*': ['w/:f*', '!./w'] }, { cwd: makeTree(FILES) });
  expect(await assets('/s/k')).toBeNull();
});

needs('a disk that tells case apart')('ignore leaves out what a ! pattern does, in both walks', () => {
  const narrowed = tally();
  const start = fc.constantFrom('**', '*/**', 'a/**', '**/a/**', '**/*', 'a/*/**');
  fc.assert(
    fc.property(start, plainCase, fc.boolean(), (pattern, { pattern: glob, path }, dot) => {
      const paths = [`${path}/a/b`, `a/${path}/.a`, `b/a/${path}`];
      const options = { dot, cwd: makeTree(treeOf(paths.map((one) => [one, '']))) };
      const expected = findSync([pattern, `!./${glob}`], options);
      narrowed.add(expected.length < findSync(pattern, options).length);
      for (const walk of [{}, THROUGH_GLOB])
        expect(findSync(pattern, { ...options, ...walk, ignore: `./${glob}` })).toEqual(expected);
    }),
    runs(600),
  );
  expect(narrowed.share()).toBeGreaterThan(0.2);
});

describe('a rule of exclude', () => {
  const SITE = ['private/k', 'public/[id]/k', 'public/d/private/k', 'public/private/k'];

  // The rules, and what they leave out of public.
  describe.each([
    ['private/**', ['public/private/k']],
    ['private/k', ['public/private/k']],
    ['public/private/**', ['public/private/k']],
    ['/private/**', []],
    ['./private/**', []],
    [['k', '!private/k'], SITE],
    ['private/', ['public/d/private/k', 'public/private/k']],
    ['[id]', ['public/[id]/k', 'public/d/private/k']],
    ['[id]/k', ['public/[id]/k']],
  ])('%j', (exclude, out) => {
    const kept = SITE.slice(1).filter((path) => !out.includes(path));

    test.each(WALKS)('holds in %s', (_, walk) => {
      expect(pathsOf(findSync('public/:f*', { ...walk, exclude, nodir: true, cwd: makeTree(SITE) }))).toEqual(kept);
    });

    test('holds in a resolver', async () => {
      const assets = resolver({ '/public/:f*': 'public/:f*' }, { exclude, cwd: makeTree(SITE) });
      const hits = await Promise.all(SITE.map((path) => assets(`/${path}`)));
      expect(SITE.filter((_, index) => hits[index])).toEqual(kept);
    });
  });

  test('holds from the cwd too, and gitignore from its own folder alone, with plain classes', () => {
    const cwd = makeTree({ ...treeOf(SITE.map((path) => [path, ''])), '.gitignore': 'private/**\n[id]\n' });
    const search = (options) => pathsOf(findSync(['private/*', 'public/**'], { ...options, nodir: true, cwd }));
    expect(search({ exclude: 'private/**' })).toEqual(['public/[id]/k', 'public/d/private/k']);
    expect(search({ gitignore: true })).toEqual(['public/[id]/k', 'public/private/k']);
  });
});

describe('a glob with no slash', () => {
  const TREE = ['a.map', 'd/b.map', 'd/secret/k', 'top', 'd/top'];
  const search = (glob: string, cwd: string) => {
    const codes = [];
    const onWarning = ({ code }) => codes.push(code);
    const found = pathsOf(findSync(['**', `!${glob}`], { cwd, nodir: true, onWarning }));
    expect(pathsOf(findSync('**', { cwd, nodir: true, onWarning, ignore: glob }))).toEqual(found);
    return [TREE.filter((path) => !found.includes(path)), codes];
  };

  test.each([
    ['*.map', ['a.map'], ['WARN_IGNORE', 'WARN_IGNORE']],
    ['./*.map', ['a.map'], []],
    ['**/*.map', ['a.map', 'd/b.map'], []],
    ['secret', [], ['WARN_IGNORE', 'WARN_IGNORE']],
    ['top', ['top'], []],
    ['*.txt', [], []],
  ])('in a search, %s leaves out %j, with %j', (glob, out, codes) => {
    expect(search(glob, makeTree(TREE))).toEqual([out, codes]);
  });

  test.each([
    ['!*.map', 'a.map', (glob, cwd) => resolver({ '/:f*': [':f*', glob] }, { cwd })],
    ['!secret', 'secret/k', (glob, cwd) => resolver({ '/:f*': [':f*', glob] }, { cwd })],
    ['*.map', 'a.map', (ignore, cwd) => resolver({ '/:f*': ':f*' }, { cwd, ignore })],
    ['secret', 'secret/k', (ignore, cwd) => resolver({ '/:f*': ':f*' }, { cwd, ignore })],
  ])('a resolver refuses %s, with a spelling for each depth', async (glob, path, create) => {
    const cwd = makeTree([path, `d/${path}`]);
    const served = {};
    for (const [meaning, one] of Object.entries(spellingsOf(() => create(glob, cwd))))
      served[meaning] = [!!(await create(one, cwd)(`/${path}`)), !!(await create(one, cwd)(`/d/${path}`))];
    expect(served).toEqual({ 'For any depth': [false, false], 'For the top folder': [false, true] });
  });
});
