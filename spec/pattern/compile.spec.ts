import { compile, escape, hasMagic } from '../../lib/portable';

test.each([
  [
    ['*', '!two'],
    ['one', 'two', 'three'],
    ['one', 'three'],
  ],
  [['!one'], ['one', 'two'], []],
  [[], ['one'], []],
  [['!(one)'], ['one', 'two'], ['two']],
  [
    ['p/:rest*', '!p/q/*', 'p/q/:n.json'],
    ['p/a.js', 'p/q/b.js', 'p/q/c.json'],
    ['p/a.js', 'p/q/c.json'],
  ],
  [[':dir*/:f', '!**/*.{sh,bat}'], ['x.sh', 'a/x.sh', 'a/b/x.sh', 'a/b/k.js'], ['a/b/k.js']],
  [
    [':d/:f', '!:d/:d.js'],
    ['z/z.js', 'z/a.js', './a/b.js'],
    ['z/a.js', './a/b.js'],
  ],
])('the list %j filters %j', (patterns, paths, kept) => {
  expect(
    compile(patterns)
      .filter(paths)
      .map(({ path }) => path),
  ).toEqual(kept);
});

test('the values come from the last pattern that matches', () => {
  expect(compile([':file', ':name.js']).filter(new Set(['a.js', 'b']))).toEqual([
    { path: 'a.js', params: { name: 'a' } },
    { path: 'b', params: { file: 'b' } },
  ]);
});

test('where leaves the patterns alone that do not have its variable', () => {
  const { test } = compile(['a{_:run,}.nii', 'b.nii'], { where: { run: 2 } });
  expect(['a.nii', 'a_2.nii', 'a_3.nii', 'b.nii'].filter(test)).toEqual(['a_2.nii', 'b.nii']);
});

test('filter looks at each path once for each pattern at most', () => {
  const accept = jest.fn(() => true);
  const paths = Array.from({ length: 5000 }, (_, index) => `f${index}`);
  expect(compile([':name', '!*0'], { where: { name: accept } }).filter(paths)).toHaveLength(4500);
  expect(accept).toHaveBeenCalledTimes(4500);
});

test.each([
  ['img/:name-:size.png', 'img/*-*.png'],
  [':{sample}_:lane.fq', '*_*.fq'],
  [':id(+([0-9])).:ext(js|ts)', '@(+([0-9])).@(js|ts)'],
  ['public/:rest*', 'public/**'],
  ['public/:file+', 'public/**/*'],
  ['docs/:lang?/index.md', 'docs/{*/,}index.md'],
  ['docs/:lang?/:page?', 'docs{/*,}{/*,}'],
  ['/:lang?/:page?', '/{*/,}{*,}'],
  ['pages/:route*.tsx', 'pages/**/*.tsx'],
  ['pages/:route+.tsx', 'pages/**/*.tsx'],
  ['pages/[id]/:f', 'pages/[id]/*'],
  ['*:a', '*'],
  [':y(\\d{2})-:n(a|\\d{2,5})', '@([0-9][0-9])-@(a|+([0-9]))'],
  ['nm/:pkg(@*/*|[!@]*)', 'nm/{@*/*,[!@]*}'],
])('%j compiles to the glob %j', (pattern, glob) => {
  expect(compile(pattern).globs).toEqual([glob]);
});

test.each([
  ['modules/:m/public', 'modules'],
  [':m/public', '.'],
  ['./a/b/*.js', 'a/b'],
  ['a/b.js', 'a'],
  ['/srv/:x', '/srv'],
  ['/:x', '/'],
  ['a/\\[id\\]/:x', 'a/[id]'],
  ['a/{b,c}/:x', 'a'],
  [['a/b/:x', 'a/c/:y', '!z/*'], 'a'],
  [['a/:x', '../b/:x'], '..'],
])('the base of %j is %j', (patterns, base) => {
  expect(compile(patterns).base).toBe(base);
});

test('names has each variable once, and none from an exclusion', () => {
  expect(compile([':b/:a/:b', '!:no', '{:c,:a}']).names).toEqual(['b', 'a', 'c']);
});

test.each([
  ['m/:m/public/:rest*', '.', true],
  ['m/:m/public/:rest*', 'm/a', true],
  ['m/:m/public/:rest*', 'm/a/public/css/', true],
  ['m/:m/public/:rest*', 'm/a/src', false],
  ['m/:m/public/:rest*', 'm/.git', false],
  ['m/:m', 'm/a', false],
  ['nm/:pkg(@*/*|[!@]*)', 'nm/@s', true],
  ['nm/:pkg(@*/*|[!@]*)', 'nm/plain', false],
  [':d/:d/*', 'a/b', false],
  [['**', '!**/node_modules/**'], 'a/node_modules', false],
  [['**', '!**/node_modules/**', '**/node_modules/keep'], 'a/node_modules', true],
  [['**/.env', '!a/**'], 'a', false],
])('%j could match below %j: %s', (patterns, folder, expected) => {
  expect(compile(patterns).couldContain(folder)).toBe(expected);
});

test.each([{}, { noext: true }])('an escaped ! is plain text under windowsPathsNoEscape, with %j', (more) => {
  const options = { ...more, windowsPathsNoEscape: true };
  const pattern = escape('!a', options);
  expect([hasMagic(pattern, options), compile(pattern, options).test('!a')]).toEqual([false, true]);
});

test.each([
  [':a', true],
  ['a/*', true],
  ['{a,b}', true],
  ['+(a)', true],
  ['a/b', false],
  ['12:30', false],
  ['', false],
  [escape('!:a/{b,c}/[d]*'), false],
])('hasMagic(%j) is %s', (pattern, expected) => {
  expect(hasMagic(pattern)).toBe(expected);
});
