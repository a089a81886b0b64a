import { compile } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  ['out/:m/:rest*', { m: 'a', rest: 'js/my main.js' }, 'out/a/js/my main.js'],
  ['out/:m/:rest*', { m: 'a', rest: '' }, 'out/a'],
  [':d(\\d{2})/:d-:n([0-9][0-9][0-9])', { d: 6, n: 7 }, '06/06-007'],
  [':v(latest|\\d{2,})/:p(\\d\\d)+', { v: 6, p: [1, 2] }, '06/01/02'],
  ['nm/:pkg(@*/*|[!@]*)', { pkg: '@s/ui' }, 'nm/@s/ui'],
  [':rest*/z', { rest: [] }, 'z'],
  ['docs/:lang?/a.md', { lang: '' }, 'docs/a.md'],
  ['v:n/:rest*', { n: 3, rest: ['a', 'b.md'] }, 'v3/a/b.md'],
  ['pages/:route*.tsx', { route: 'blog/post' }, 'pages/blog/post.tsx'],
  [':m/x', { m: '.hidden', unused: '..' }, '.hidden/x'],
  [':a/:b', { a: ':b', b: '$&*' }, ':b/$&*'],
  ['./\\[id\\]/:a/', { a: 'x' }, './[id]/x/'],
  ['/srv/:a', { a: 'x' }, '/srv/x'],
  ['https://host/:page', { page: 'x' }, 'https://host/x'],
  ['{:a.js,x/:b.ts}', { b: 'q' }, 'x/q.ts'],
  ['app/[id]/:m', { m: 'a' }, 'app/[id]/a'],
  [':n{,.min}.js', { n: 'a' }, 'a.js'],
  [':n+.js', { n: 'a/b' }, 'a/b.js'],
  ['{:a,:a/:b}', { a: 'p', b: 'q' }, 'p/q'],
])('%j with %j is %j', (pattern, params, path) => {
  expect(compile(pattern).format(params)).toBe(path);
});

test.each(
  [
    ['out/:mod/index.js', { mod: '' }, 'one or more characters'],
    ['out/:mod/index.js', {}, 'No value for :mod'],
    [':a/:b/:c', { b: 'x' }, 'No value for :a, :c'],
    [':constructor', {}, 'No value for :constructor'],
    ['out/:m', { m: 'a/b' }, 'it is one segment'],
    ['out/:m', { m: '..' }, '. or .. segment'],
    ['out/.:m', { m: '.' }, '. or .. segment'],
    ['out/:m', { m: 'a\0' }, 'NUL'],
    ['out/:m', { m: NaN }, 'a string or a number'],
    ['out/:m', { m: ['a'] }, 'a string or a number'],
    ['out/:rest*', { rest: 'a/../../b' }, '. or .. segment'],
    ['out/:rest*', { rest: 'a//b' }, 'empty'],
    ['out/:rest*', { rest: ['a/b'] }, 'each item'],
    ['out/:rest+', { rest: '' }, 'one or more characters'],
    [':rest*', { rest: '/etc/passwd' }, 'empty'],
    [':id(+([0-9]))', { id: 'x' }, 'it must match (+([0-9]))'],
    [':d(\\d{2})', { d: '6' }, 'it must match'],
    [':d(\\d{2})', { d: -6 }, 'it must match'],
    [':pkg(@*/*|[!@]*)', { pkg: 'a/b' }, 'it must match'],
    [':pkg(@*/*|[!@]*)', { pkg: '@s/..' }, '. or .. segment'],
    ['*/:a', { a: 'x' }, 'A wildcard has no name'],
    [':a', { a: 'x' }, 'where option', { where: { a: 'y' } }],
    [['o/:n+', '!o/a'], { n: 'a/b' }, '"!o/a" leaves that out'],
    ['a{_:run,}', {}, 'lacks a variable', { where: { run: 2 } }],
    ['out/:a', { a: '..\\x' }, 'backslash', { platform: 'win32' }],
    [':a/x', { a: 'C:' }, 'drive', { platform: 'win32' }],
  ].map(([pattern, params, reason, options]) => [pattern, params, reason, options]),
)('%j refuses %j', (pattern, params, reason, options) => {
  const error = thrownBy(() => compile(pattern, options).format(params));
  expect(error).toMatchObject({ code: 'ERR_VALUE', message: expect.stringContaining(reason) });
});

test.each([
  [{ a: ['x', 'y'], b: [1, 2] }, ['x/1', 'x/2', 'y/1', 'y/2']],
  [{ b: [1, 2], a: 'x' }, ['x/1', 'x/2']],
  [{ a: ['x'], b: [['p', 'q'], ''] }, ['x/p/q', 'x']],
  [{ a: [], b: [1] }, []],
])('expand(%j) is %j', (values, paths) => {
  expect(compile(':a/:b*').expand(values)).toEqual(paths);
});

test.each([
  [':n.{png,webp}', ['a.png', 'a.webp', 'b.png', 'b.webp']],
  ['{x,y}/:n{-:v,}', ['x/a', 'y/a', 'x/b', 'y/b']],
  [['o/:n', '!o/a'], ['o/b']],
  [
    ['!o/a', 'o/:n'],
    ['o/a', 'o/b'],
  ],
  [
    [':n.{png,webp}', '!a.png'],
    ['a.webp', 'b.png', 'b.webp'],
  ],
])('%j expands to %j', (patterns, paths) => {
  expect(compile(patterns).expand({ n: ['a', 'b'] })).toEqual(paths);
});
