import { compile, toRegExp } from '../../lib/portable';
import { matchBothWays } from '../support/general';

const WIN = { platform: 'win32' };
const SHORTEST = { split: 'shortest' };

// Pattern, path, values or null, options.
const CASES: Record<string, [string, string, object | null, object?][]> = {
  'variables in a segment': [
    ['img/:name-:size.png', 'img/my-icon-16.png', { name: 'my-icon', size: '16' }],
    [':name.:ext', 'chart-2.3.0.js', { name: 'chart-2.3.0', ext: 'js' }],
    [':id.txt', 'out/b.txt', null],
    ['log:n', 'log22', { n: '22' }],
    ['log:n', 'log', null],
    [':{sample}_:lane.fq', 'liver_a_L1.fq', { sample: 'liver_a', lane: 'L1' }],
    ['*-:n', 'a-b-c', { n: 'c' }],
    [':a@(?)b', 'xyzb', { a: 'xy' }],
    [':a+b', 'x+b', { a: 'x' }],
    [':a+(b|c)', 'xbc', { a: 'xb' }],
    [':a(?):b', '😀😀', { a: '😀', b: '😀' }],
    [':constructor/:toString', 'a/b', { constructor: 'a', toString: 'b' }],
  ],
  constraints: [
    [':name(+([!.])).:ext', 'data.tar.gz', { name: 'data', ext: 'tar.gz' }],
    [':y(????):m(??):day([0-9][0-9]).csv', '20240129.csv', { y: '2024', m: '01', day: '29' }],
    [':id(+([0-9])).:ext(js|ts)', '12.ts', { id: '12', ext: 'ts' }],
    [':id(+([0-9])).:ext(js|ts)', '1a.ts', null],
    [':a(x|xy):b', 'xyz', { a: 'xy', b: 'z' }],
    [':n({1..3}).log', '2.log', { n: '2' }],
    [':name(!(index)).js', 'index.js', null],
    [':name(!(index)).js', 'indexes.js', { name: 'indexes' }],
    ['app:min(.min|).js', 'app.js', { min: '' }],
    [':lang(en|fr)?/:page', 'home', { lang: '', page: 'home' }],
    [':lang(en|fr)?/:page', 'de/home', null],
  ],
  digits: [
    [':y(\\d{4})-:m(\\d\\d)-:slug.md', '2021-05-a-b.md', { y: '2021', m: '05', slug: 'a-b' }],
    [':y([0-9]{4}):m(\\d{1,2}):rest', '2021123x', { y: '2021', m: '12', rest: '3x' }],
    [':n(\\d{2,})', '1', null],
    [':n(\\d+)', '١', null],
    ['v:n(\\d*)', 'v', { n: '' }],
    [':n(@([0-9])*)', '1a', { n: '1a' }],
    [':n([0-9]{0,})', '1a', null],
    [':n([0-9]{2}[0-9]*)', '12a', null],
    [':v(latest|\\d{2,3}|{a,b})', '123', { v: '123' }],
    [':v(latest|\\d{2,3}|{a,b})', 'b', { v: 'b' }],
    [':n(\\d\\d)+', '01/02', { n: '01/02' }],
    ['a\\:n(\\d+)', 'a/12', { n: '12' }, { windowsPathsNoEscape: true }],
  ],
  'constraints with slashes': [
    ['nm/:pkg(@*/*|[!@]*)/:rest*', 'nm/@s/ui/a/b', { pkg: '@s/ui', rest: 'a/b' }],
    ['nm/:pkg(@*/*|[!@]*)/:rest*', 'nm/ui/a/b', { pkg: 'ui', rest: 'a/b' }],
    ['nm/:pkg(@*/*|[!@]*)', 'nm/@s', null],
    ['nm/:pkg(@*/*|[!@]*)', 'nm/@s/.ui', null],
    ['nm/:pkg(@*/*|[!@]*)', 'nm/@s/..', null, { dot: true }],
    [':day(\\d{4}/\\d\\d)/:f', '2021/05/a', { day: '2021/05', f: 'a' }],
    [':p({a/b,.c/d})', '.c/d', { p: '.c/d' }, { matchBase: true }],
    ['**/:pkg(@*/*|[!@]*)/public', 'nm/@acme/ui/public', { pkg: '@acme/ui' }],
    ['**/:pkg(@*/*|[!@]*)/public', 'nm/acme/ui/public', { pkg: 'ui' }],
    [':dir+/:pkg(@*/*|[!@]*)', 'nm/@acme/ui', { dir: 'nm', pkg: '@acme/ui' }],
    [':dir+/:pkg(@*/*|[!@]*)', '@acme/ui', { dir: '@acme', pkg: 'ui' }],
    [':dir*/:pkg(@*/*|[!@]*)', '@acme/ui', { dir: '@acme', pkg: 'ui' }, { where: { dir: '@acme' } }],
  ],
  'the shortest split': [
    [':y-:m-:slug.md', '1-2-a-b.md', { y: '1', m: '2', slug: 'a-b' }, SHORTEST],
    [':a*/x/:b*', 'p/x/q/x/r', { a: 'p', b: 'q/x/r' }, SHORTEST],
    ['*-:n', 'a-b-c', { n: 'b-c' }, SHORTEST],
    [':file*.:ext', 'a.b/c.min.js', { file: 'a.b/c', ext: 'min.js' }, SHORTEST],
    [':a(xy|x):b', 'xyz', { a: 'x', b: 'yz' }, SHORTEST],
    [':p(a/b|a)/:r*', 'a/b/c', { p: 'a', r: 'b/c' }, SHORTEST],
  ],
  'whole segments': [
    [':dir*/:name.cpp', 'src/path/file.cpp', { dir: 'src/path', name: 'file' }],
    [':dir*/:name.cpp', 'top.cpp', { dir: '', name: 'top' }],
    [':a*/x/:b*', 'p/x/q/x/r', { a: 'p/x/q', b: 'r' }],
    [':a*/:b.:c/:d*', 'x/lib.v1/p/q/r', { a: 'x', b: 'lib', c: 'v1', d: 'p/q/r' }],
    ['**/:a+', 'p/q/r', { a: 'r' }],
    ['a/:rest*', 'a', { rest: '' }],
    ['a/:rest*', 'a-other', null],
    ['a/:rest+', 'a', null],
    ['docs/:lang?/index.md', 'docs/index.md', { lang: '' }],
    ['docs/:lang?/index.md', 'docs/fr/index.md', { lang: 'fr' }],
    ['docs/:lang?/index.md', 'docs/fr/ca/index.md', null],
    ['pages/:route*.tsx', 'pages/blog/post.tsx', { route: 'blog/post' }],
    ['pages/:route*.tsx', 'pages/home.tsx', { route: 'home' }],
    ['pages/:route*.tsx', 'pages/blog/.tsx', null, { dot: true }],
  ],
  'a + before a dot': [
    [':n+.js', 'a.js', { n: 'a' }],
    [':n+.js', 'a/b.js', { n: 'a/b' }],
    [':n+.js', 'a+.js', { n: 'a+' }],
    [':n+.:ext', 'a/b.js', { n: 'a/b', ext: 'js' }],
    [':n+{.js,.ts}', 'a/b.ts', { n: 'a/b' }],
    [':v+build', '1+build', { v: '1' }],
    ['x:n+.js', 'xa+.js', { n: 'a' }],
    [':n\\+.js', 'a+.js', { n: 'a' }],
  ],
  'a class as its own text': [
    ['pages/[id]/:f', 'pages/[id]/a', { f: 'a' }],
    ['pages/[id]/:f', 'pages/d/a', { f: 'a' }],
    ['pages/[id]/:f', 'pages/id/a', null],
    ['[[...slug]]/[user-id].:ext', '[[...slug]]/[user-id].js', { ext: 'js' }],
    [':a[id]', 'x[id]', { a: 'x' }],
    ['[ID]', '[id]', {}, { nocase: true }],
    ['!([id])', '[id]', null],
    [':n([id])', '[id]', null],
    ['a[.]js', 'a[.]js', null],
  ],
  'an empty alternative': [
    [':lang{,_:region}.xml', 'pt_BR.xml', { lang: 'pt', region: 'BR' }],
    [':lang{,_:region}.xml', 'pt.xml', { lang: 'pt' }],
    [':name{,.min}.js', 'app.min.js', { name: 'app' }],
    [':a{,-:b{,+:c}}', 'x-y+z', { a: 'x', b: 'y', c: 'z' }],
    ['{,en/}:page+', 'en/a', { page: 'a' }],
  ],
  'repeated names': [
    [':dir/:dir.md', 'bar/bar.md', { dir: 'bar' }],
    [':dir/:dir.md', 'bar/other.md', null],
    [':a-:b/:a', 'x-y-z/x', { a: 'x', b: 'y-z' }],
    [':p+/to/:p+', 'a/b/to/a/b', { p: 'a/b' }],
  ],
  braces: [
    ['{pkg,lib/core}/:n.json', 'lib/core/b.json', { n: 'b' }],
    ['{:a.js,x/:b.ts}', 'x/q.ts', { b: 'q' }],
    ['{:a.js,:b.:c}', 'q.js', { a: 'q' }],
    ['v{1..12}/:f', 'v10/a', { f: 'a' }],
    ['host:{80,443}/:f', 'host:443/a', { f: 'a' }],
  ],
  'colons that are text': [
    ['t/12:30/:f', 't/12:30/a', { f: 'a' }],
    ['\\:x/:f', ':x/a', { f: 'a' }],
    [':a,[[:digit:]]', 'x,1', { a: 'x' }],
    ['[a:]x', 'ax', {}],
    ['http://host:8080/:page', 'http://host:8080/home', { page: 'home' }],
  ],
  dots: [
    [':m/index.js', '.git/index.js', null],
    [':m/index.js', '.git/index.js', { m: '.git' }, { dot: true }],
    ['.:name', '.env', { name: 'env' }],
    ['a/:rest*', 'a/b/.c/d', null],
    ['a/:rest*', 'a/../etc/passwd', null, { dot: true }],
    ['a/:x', 'a/..', null, { dot: true }],
    ['a/.:x', 'a/..', null],
    ['!(test).env', '.env', null, { nonegate: true }],
    [':n(!(test)).env', '.env', null],
    [':n(!(test)).env', '.env', { n: '' }, { dot: true }],
    ['../:x', '../a', { x: 'a' }],
  ],
  'slashes and roots': [
    ['./src/:n.js', 'src/a.js', { n: 'a' }],
    ['src/:n.js', './src/a.js', { n: 'a' }],
    ['a//:n', 'a///b', { n: 'b' }],
    ['a/b/../:n', 'a/c', { n: 'c' }],
    ['a/:n/', 'a/b/', { n: 'b' }],
    ['a/:n/', 'a/b', null],
    ['a/:n', 'a/b/', { n: 'b' }],
    ['/a/:n', 'a/b', null],
    [':rest*', '/etc/passwd', null],
    [':rest*', '.', null],
  ],
  accents: [
    ['café-:n.md', 'cafe\u0301-1.md', { n: '1' }],
    ['cafe\u0301/:n', 'café/e\u0301', { n: 'e\u0301' }],
    [':w(thé|café)', 'the\u0301', { w: 'the\u0301' }],
  ],
  options: [
    ['IMG/:n.JPG', 'img/Cat.jpg', { n: 'Cat' }, { nocase: true }],
    ['/:x?/:rest*', '/a/b', { x: '', rest: 'a/b' }, SHORTEST],
    ['{/:x,}/:rest*', '/a/b', { x: 'a', rest: 'b' }, SHORTEST],
    [':n.js', 'a/b/c.js', { n: 'c' }, { matchBase: true }],
    ['{a,b}/:n', '{a,b}/c', { n: 'c' }, { nobrace: true }],
    ['@(a)/:n', '@(a)/c', { n: 'c' }, { noext: true }],
    ['a/:rest*', 'a/b/c', null, { noglobstar: true }],
    ['!:n', '!a', { n: 'a' }, { nonegate: true }],
  ],
  where: [
    ['a{_:run,}.nii', 'a.nii', null, { where: { run: '2' } }],
    ['a{_:run,}.nii', 'a.nii', {}, { where: { run: ['2', ''] } }],
    ['a/:run?', 'a', null, { where: { run: '2' } }],
    [':a-:b.txt', 'x-y-z.txt', { a: 'x', b: 'y-z' }, { where: { a: ['x', 'q'] } }],
    [':m/public', 'ab/public', null, { where: { m: 'a*' } }],
    [':m/public', 'a*/public', { m: 'a*' }, { where: { m: 'a*' } }],
    [':m/public', '.git/public', null, { where: { m: '.git' } }],
    [':m/public', 'a/public', null, { where: { m: [] } }],
    [':dir*/:rest+', 'a/b/c/d', { dir: 'a/b', rest: 'c/d' }, { where: { dir: 'a/b' } }],
  ],
  Windows: [
    ['src/:m/:n.js', 'src\\a\\b.js', { m: 'a', n: 'b' }, WIN],
    ['C:/work/:n', 'c:\\work\\a', { n: 'a' }, WIN],
    ['C:/work/:n', 'D:\\work\\a', null, WIN],
    ['C:/work/:n', '\\\\?\\C:\\work\\a', { n: 'a' }, WIN],
    [':a/:b', 'C:\\work', null, WIN],
    ['//server/share/:n', '\\\\SERVER\\share\\a', { n: 'a' }, WIN],
    ['//server/share/:n', '\\server\\share\\a', null, WIN],
    ['C:\\work\\:m\\*.js', 'C:\\work\\a\\b.js', { m: 'a' }, { ...WIN, windowsPathsNoEscape: true }],
    ['a/:rest*', 'a\\..\\secret', null, { ...WIN, dot: true }],
    [':n', 'a\\b', { n: 'a\\b' }, { platform: 'linux' }],
  ],
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.each(cases.map(([pattern, path, params, options]) => [pattern, path, params, options]))(
    '%j on %j gives %j',
    (pattern, path, params, options) => {
      const compiled = compile(pattern, options);
      expect(matchBothWays(pattern, path, options)).toStrictEqual(params);
      expect(compiled.test(path)).toBe(params !== null);
      const found = toRegExp(pattern, options).exec(path);
      expect(found && { ...found.groups }).toEqual(params);
    },
  );
});

test('a segment that is only a number after the colon is a variable', () => {
  expect(compile(':1/:2nd').match('a/:2nd')).toEqual({ 1: 'a' });
});

test('a variable can be called __proto__', () => {
  expect(Object.entries(compile(':__proto__').match('a'))).toEqual([['__proto__', 'a']]);
});

test.each([
  [/\d/, { a: '1', b: '2-3' }],
  [/\d|x/g, { a: '1', b: '2-3' }],
  [/2/, null],
  [(value) => value.length === 1, { a: '1', b: '2-3' }],
  [undefined, { a: '1-2', b: '3' }],
])('the condition %p steers the split', (a, params) => {
  const { match } = compile(':a-:b', { where: { a } });
  expect([match('1-2-3'), match('1-2-3')]).toEqual([params, params]);
});
