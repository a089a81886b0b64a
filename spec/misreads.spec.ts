// Patterns that are valid and do not say what they seem to. Each gets a warning, whose fix is then tried.

import { compile, find, mirror, resolver, rewrite } from '../lib/api';
import { command } from './support/command';
import { thrownBy } from './support/outcome';
import { table } from './support/system';
import { run } from './support/transfer';
import { makeTree } from './support/tree';

async function warningsOf(call: (options) => unknown) {
  const warnings = [];
  await call({ onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

const fixIn = ({ message }) => /write (\S+?),?(?: |$)/.exec(message)[1];
const PAGES = ['pages/[id]/a.js', 'pages/[[...all]]/a.js', 'pages/b.js'];

describe('brackets in an exclusion', () => {
  const ask = (option, source) => (option === '!' ? [['**/*.js', source], {}] : [['**/*.js'], { [option]: source }]);

  test.each([
    ['!', '!pages/[id]/**', '!pages/\\[id\\]/**', '[id]'],
    ['!', '![id]', '!**/\\[id\\]/**', '[id]'],
    ['!', '!pages/[id]/[ab].js', '!pages/\\[id\\]/[ab].js', '[id]'],
    ['exclude', '[id]', '\\[id\\]', '[id]'],
    ['exclude', '[[...all]]', '\\[\\[...all\\]\\]', '[[...all]]'],
    ['ignore', 'pages/[id]', 'pages/\\[id\\]/**', '[id]'],
    ['ignore', '**/[id]/*.[jt]s', '**/\\[id\\]/*.[jt]s', '[id]'],
  ])('%s %s is to be written %s', async (option, source, fix, name) => {
    const cwd = makeTree(PAGES);
    const search = ([patterns, more], options) => find(patterns, { ...more, ...options, cwd });
    const warnings = await warningsOf((options) => search(ask(option, source), options));
    expect(warnings.map((one) => [one.code, fixIn(one)])).toEqual([['WARN_IGNORE', fix]]);
    const onWarning = jest.fn();
    const paths = (await search(ask(option, fix), { onWarning })).map(({ path }) => path);
    expect([paths.sort(), onWarning.mock.calls]).toEqual([PAGES.filter((path) => !path.includes(name)).sort(), []]);
  });

  test('under windowsPathsNoEscape, the fix has no backslash', async () => {
    const options = { cwd: makeTree(PAGES), windowsPathsNoEscape: true, nodir: true };
    const [warning] = await warningsOf((own) => find('**', { ...options, ...own, exclude: '[id]' }));
    expect(await find('**', { ...options, exclude: fixIn(warning) })).toHaveLength(2);
  });

  table([['copy pages out'], ['move pages out'], ['link pages out'], ['move pages/** out/']])(
    '%s warns once',
    async (line) => {
      const options = { cwd: makeTree(PAGES), exclude: '[id]' };
      expect(await warningsOf((own) => run(line, { ...options, ...own }))).toMatchObject([{ code: 'WARN_IGNORE' }]);
    },
  );

  test.each([
    ['mirror', (options) => mirror('pages', 'out', { ...options, exclude: '[id]' })],
    ['compile', ({ onWarning }) => PAGES.map(compile(['**', '!**/[id]/**'], { onWarning }).match)],
    ['rewrite', ({ onWarning }) => PAGES.map(rewrite(['**', '!**/[id]/**'], 'out/**', { onWarning }))],
    ['resolver', (options) => resolver({ '/:f*': 'pages/:f*' }, { ...options, exclude: '[id]' })('/%5Bid%5D/a.js')],
    ['a route', (options) => resolver({ '/:f*': ['pages/:f*', '!pages/[id]/**'] }, options)('/[id]/a.js')],
  ])('%s warns', async (_, call) => {
    const warning = { code: 'WARN_IGNORE', message: expect.stringContaining('\\[id\\]') };
    expect(await warningsOf((options) => call({ ...options, cwd: makeTree(PAGES) }))).toEqual([warning]);
  });

  test('the command gives a flag to paste', () => {
    const { stderr } = command(['find', '--stdin', '**', '--exclude', '[id]'], { input: PAGES.join('\n') });
    expect(stderr).toMatch(/WARN_IGNORE.*write --exclude '\\\[id\\\]'/);
  });
});

test.each([
  [['pages/[id]/*', 'pages/b.js'], 'pages/[id]/a.js'],
  [['pages/[id]/*.[jt]s', 'gone'], 'pages/[id]/a.js'],
  [['**/[[...all]]/*', 'pages/b.js'], 'pages/[[...all]]/a.js'],
  [['pages/[:param]/a.js', 'pages/b.js'], 'pages/[id]/a.js'],
  [['[pq]ages/[id]/[ab].js', 'top.js'], 'pages/[id]/a.js'],
  [['**.js'], 'pages/b.js'],
])('in a search for %j, the fix finds %s', async (patterns, path) => {
  const cwd = makeTree([...PAGES, 'top.js']);
  const warnings = await warningsOf((options) => find(patterns, { ...options, cwd }));
  const [warning, ...more] = warnings.filter(({ code }) => code === 'WARN_SYNTAX');
  const onWarning = jest.fn();
  expect(await find(fixIn(warning), { cwd, onWarning })).toContainEqual(expect.objectContaining({ path }));
  expect([more, onWarning.mock.calls]).toEqual([[], []]);
});

test.each([
  ['/(about|about.html)', '/@(about|about.html)', '/about'],
  ['/a(.html|.htm)?', '/a?(.html|.htm)', '/a'],
  ['/(a/b|:c(\\d+))/x', '/{a/b,:c(\\d+)}/x', '/1/x'],
  ['/(?:en|fr)/x', '/@(en|fr)/x', '/fr/x'],
  ['/(\\d+|new)', '/:name(\\d+|new)', '/12'],
  ['/(a,b|c/d)', '/{a\\,b,c/d}', '/a,b'],
  ['**.page.tsx', '**/*.page.tsx', 'a/b.page.tsx'],
  ['app/[:param]/x', 'app/\\[:param\\]/x', 'app/[id]/x'],
  ['app/[...:rest]', 'app/\\[...:rest\\]', 'app/[...slug]'],
  ['d/city=:city?/x', 'd{/city=:city,}/x', 'd/x'],
  ['d/city=:city?', 'd{/city=:city,}', 'd'],
  ['city=:city?/x', '{city=:city/,}x', 'x'],
  ['/city=:city?/x', '/{city=:city/,}x', '/x'],
  ['run_n=:n?.csv', 'run{_n=:n,}.csv', 'run.csv'],
])('%s is to be written %s, which matches %s', async (pattern, fix, path) => {
  const warnings = await warningsOf((options) => compile(pattern, options));
  expect(warnings.map((one) => [one.code, fixIn(one)])).toEqual([['WARN_SYNTAX', fix]]);
  expect(await warningsOf((options) => expect(compile(fix, options).test(path)).toBe(true))).toEqual([]);
});

test.each([
  ['@:p*', '@:first/:p*', '@a/b/c'],
  [':a:b*', ':a/:b*', 'a/b/c'],
  [':sample_S:n_L', ':{sample}_S:{n}_L', 'liver_S1_L'],
  [':my_run_S:n_L:lane_001', ':{my_run}_S:{n}_L:{lane}_001', 'a_S1_L2_001'],
  [':id_:file_name', ':{id}_:file_name', '1_a'],
])('%s is refused with the fix %s, which matches %s', (pattern, fix, path) => {
  expect(fixIn(thrownBy(() => compile(pattern)))).toBe(fix);
  expect(compile(fix).test(path)).toBe(true);
});

test.each([
  ['pages/(group)/*'],
  ['pages/\\(a\\|b\\)'],
  ['pages/@(a|b)/:n(x|y)'],
  ['pages/[a-z:_]*/[[:alpha:]]*.[jt]s'],
  ['pages/[Bb].js'],
  ['pages/[xy]/*'],
  ['pages/\\[id\\]/*'],
  ['pages/[[]id]/*'],
  ['!**/*.[oa]'],
  ['!pages/\\[id\\]/**'],
  [':pkg/:dir*/:name.:ext'],
  [':dir*/:name'],
  [':a*/\\[id\\]/:b*'],
  ['**/:name+'],
  [':year/:month?/:day?'],
  [':top(pages)?/:rest*'],
])('%s gets no warning', async (pattern) => {
  const cwd = makeTree(PAGES);
  expect(await warningsOf((options) => find(['**', pattern], { ...options, cwd }))).toEqual([]);
});

test.each([
  ['/lib/:scope?/:pkg/:file*', '/lib/react/umd/x.js'],
  ['/m/:module+/:file+', '/m/a/b/c'],
])('%s on %s is one reading of several', async (pattern, path) => {
  const calls = [
    (options) => compile(pattern, options).match(path),
    (options) => resolver({ [pattern]: 'x/:file*' }, options)(path),
  ];
  for (const call of calls) {
    expect(await warningsOf(call)).toEqual([{ code: 'WARN_SPLIT', message: expect.stringContaining('shortest') }]);
    expect(await warningsOf((options) => call({ ...options, split: 'longest' }))).toEqual([]);
  }
});

const LINKED = { 'mods/a/public/x.css': '', 'real/public/y.css': '', 'mods/b': '-> ../real' };

table([
  ['mods/:m+/public/:f.css', {}, LINKED, ['WARN_LINK']],
  ['mods/:m+/public/:f.css', { follow: true }, LINKED, []],
  ['mods/:m+/public/:f.css', { follow: false }, LINKED, []],
  ['mods/:m/public/:f.css', {}, LINKED, []],
])('from %s with %j in %j, copy and mirror give %j', async (from, more, tree, codes) => {
  for (const call of [
    (options) => run(`copy ${from} out/:f.css`, options),
    (options) => mirror(from, 'out/:f.css', options),
  ]) {
    const warnings = await warningsOf((options) => call({ ...options, ...more, cwd: makeTree(tree) }));
    expect(warnings).toEqual(codes.map((code) => ({ code, message: expect.stringContaining('follow: true') })));
  }
});

test.each([
  [{}, null, ['WARN_LEFT_OUT']],
  [{ dot: false }, null, []],
  [{ dot: true }, '/new/.well-known/x', []],
])('under url with %j, a dot gives %j and %j', async (more, result, codes) => {
  const warnings = await warningsOf((options) => {
    const moved = rewrite('/:p*', '/new/:p*', { url: true, ...more, ...options });
    expect(['/.well-known/x', '/.well-known/x'].map(moved)).toEqual([result, result]);
  });
  expect(warnings).toEqual(codes.map((code) => ({ code, message: expect.stringContaining('dot: true') })));
});

test.each([
  [['o/:n', '!o/a'], ['WARN_IGNORE']],
  [['o/:n', '!o/c'], []],
  [['!o/a', 'o/:n'], []],
])('expand of %j gives all paths, with %j', async (patterns, codes) => {
  const warnings = await warningsOf((options) =>
    expect(compile(patterns, options).expand({ n: ['a', 'b', 'a'] })).toEqual(['o/a', 'o/b', 'o/a']),
  );
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test.each([
  ['s3://bucket/a/:x', 's3://bucket/a'],
  ['file:///a/b/*', 'file:///a/b'],
  ['a//b/:x', 'a/b'],
])('the base of %s is %s', (pattern, base) => {
  expect(compile(pattern).base).toBe(base);
});
