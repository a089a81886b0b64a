import { insertValues } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  ['f/:module/public/**', { ':module': 'Irish-Pub', '**': 'css/bundle.css' }, 'f/Irish-Pub/public/css/bundle.css'],
  ['f/:module/public/**', { ':module': 'Irish-Pub', '**': '' }, 'f/Irish-Pub/public/'],
  ['out/:m', null, 'out/:m'],
  ['out/:m', { m: 'a' }, 'out/a'],
  ['out/:m', { m: 0 }, 'out/0'],
  [':m(\\d{2})-:d(\\d{2})', { m: 6, d: '07' }, '06-07'],
  ['nm/:pkg(@*/*|[!@]*)/x', { pkg: '@s/ui' }, 'nm/@s/ui/x'],
  ['out/:rest', { ':rest*': 'a/b' }, 'out/a/b'],
  ['out/:n.webp', { ':n.png': 'logo.png', ':n': 'logo' }, 'out/logo.webp'],
  ['out/:n.png', { ':n.png': 'logo.png' }, 'out/logo.png'],
  ['out/:n.png', { ':n.png': 'old.png', ':n': 'new' }, 'out/new.png'],
  ['out/*.css', { '*.css': 'a.css' }, 'out/a.css'],
  ['out/:n(a|b)-:{m}x', { n: 'a', m: 'b' }, 'out/a-bx'],
  [':rest*/z', { ':rest*': '' }, 'z'],
  ['/a/:rest*/z', { ':rest*': '' }, '/a/z'],
  ['../:m', { m: 'a' }, '../a'],
  ['http://host/:m', { m: 'a' }, 'http://host/a'],
  ['out/:a/:b', { ':a': ':b', ':b': 'c$&d' }, 'out/:b/c$&d'],
  ['o/*/*', { '*#1': 'a', '*': 'b' }, 'o/a/b'],
  ['o/*', { '*#1': 'a', '*': 'b' }, 'o/b'],
  ['o/*/*/*', { '*#1': 'a', '*': 'b' }, 'o/b/b/b'],
  ['o/*/*', { '*#1': 'a', '*#2': 'b', '*': 'c' }, 'o/c/c'],
  ['out/:p+.html', { ':p+': 'a/b' }, 'out/a/b.html'],
  ['out/:{p|upper}+.html', { ':p+': 'a/b' }, 'out/A/B.html'],
  ['out/:p?.html', { ':p?': 'a' }, 'out/a.html'],
  ['out/:p+:q', { ':p+': 'a', q: 'b' }, 'out/a+b'],
  ['out/:p+.html', { p: 'a/b' }, 'out/a/b.html'],
  ['out/:p+.html', { ':p?': 'a' }, 'out/a.html'],
  ['out/:p?.html', { p: 'a' }, 'out/a.html'],
  ['out/:v+build', { ':v+': 'a' }, 'out/a+build'],
  ['app/\\[:p\\]/x', { p: 'id' }, 'app/[id]/x'],
  ['app/[id]/[x]/[[...all]]/:m[.]js', { m: 'a' }, 'app/[id]/[x]/[[...all]]/a.js'],
  ['app/[ab]/:m', { m: 'a', '[ab]': 'b' }, 'app/b/a'],
  // What a value may be.
  ['out/:m', { m: 'a/b' }, 'out/a/b'],
  ['out/:m', { m: 'a/' }, 'out/a/'],
  ['out/x:m', { m: '' }, 'out/x'],
  ['out/:dir*/x', { dir: '.' }, 'out/./x'],
  [':root/x', { root: '/srv/a' }, '/srv/a/x'],
  [':root/x', { root: '/' }, '/x'],
  [':root/x', { root: '.' }, './x'],
  [':root/x', { root: './a/' }, './a/x'],
  ['o/{.,b}/x', { '{.,b}': '.' }, 'o/./x'],
  ['o/{,b}/x', { '{,b}': '' }, 'o/x'],
  [':n(a|b)', { n: 'A' }, 'A'],
  [':n(*rc)', { n: '.npmrc' }, '.npmrc'],
  [':n(?)', { n: 'e\u0301' }, 'e\u0301'],
  // Brace sets with variables.
  [':f{.:ext,}', { f: 'a' }, 'a'],
  [':f{.:ext,}', { f: 'a', ext: '' }, 'a'],
  [':f{,.:ext}', { f: 'a', ext: 'b' }, 'a.b'],
  ['{:lang/,}x', { lang: 'en' }, 'en/x'],
  ['{:lang/,}x', {}, 'x'],
  ['{:a.js,x/:b.ts}', { b: 'q' }, 'x/q.ts'],
  ['{:n(a),x-:n(b)}', { n: 'b' }, 'x-b'],
])('%j with %j is %j', (pattern, values, result) => {
  expect(insertValues(pattern, values)).toBe(result);
});

test.each([
  ['C:\\app\\out/:m', 'C:/app/out/a'],
  ['C:\\app\\out\\:m', 'C:/app/out/a'],
  ['c:\\My (x86)\\[id]\\.cache/\\[:m\\]', 'c:/My (x86)/[id]/.cache/[a]'],
  ['\\\\host\\share\\out/:m', '//host/share/out/a'],
])('after the root of %s, backslashes are separators up to the first slash', (pattern, path) => {
  for (const platform of ['win32', 'linux'] as const)
    expect(insertValues(pattern, { m: 'a' }, { platform })).toBe(path);
});

test('on Windows, an escaped colon is refused only before a name that has a value', () => {
  const fill = (values, options) => () => insertValues('out\\:m', values, { platform: 'win32', ...options });
  expect(fill({ m: 'a' }, {})).toThrow('windowsPathsNoEscape');
  expect(fill({ m: 'a' }, { windowsPathsNoEscape: true })()).toBe('out/a');
  expect([fill({}, {})(), fill({ m: 'a' }, { platform: 'linux' })()]).toEqual(['out:m', 'out:m']);
});

// The pattern, the values, and what partial: true leaves.
test.each([
  ['out/:m/:x', { ':m': 'a' }, 'out/a/:x'],
  ['out/:m', { m: undefined }, 'out/:m'],
  ['out/constructor/:toString', { ':m': 'a' }, 'out/constructor/:toString'],
  [':a:b(x|y)', { b: 'x' }, ':{a}x'],
  ['o/*/*', { '*#1': 'a' }, 'o/a/*'],
  ['{:a,:b}', { a: '1', b: '2' }, '{1,2}'],
  [':n{,.min}.js', { n: 'a' }, 'a{,.min}.js'],
])('%j with %j is no path, but the pattern %j', (pattern, values, rest) => {
  expect(thrownBy(() => insertValues(pattern, values)).code).toBe('ERR_VALUE');
  expect(insertValues(pattern, values, { partial: true })).toBe(rest);
});

test.each([
  ['out/:m/x', { m: '' }],
  ['out/:m', { m: '' }],
  [':m/x', { m: '' }],
  ['out/*', { '*': '' }],
  ['out/:m+', { m: '' }],
  ['out/:m/x', { m: '.' }],
  ['out/:m', { m: '/a' }],
  ['out/:m/x', { m: 'a/' }],
  ['out/:m*', { m: 'a//b' }],
  ['out/:m*', { m: 'a/./b' }],
  [':id(\\d+)', { id: '1 OR 1' }],
  [':d(\\d{2})', { d: '6' }],
  [':n(a|b)+', { n: 'a/c' }],
  [':pkg(@*/*|[!@]*)', { pkg: 'a/b' }],
  ['{:n(a),x-:n(b)}', { n: 'c' }],
  ['out/:m', { ':m': '../../x' }],
  ['out/**', { '**': 'a/../b' }],
  ['out/.:m', { m: '.' }],
  ['out/:m', { m: 'a\0' }],
])('%j refuses %j', (pattern, values) => {
  for (const partial of [undefined, true])
    expect(thrownBy(() => insertValues(pattern, values, { partial })).code).toBe('ERR_VALUE');
});

// The pattern, the values, the result as a path, and the result as a pattern.
test.each([
  ['app/\\[:p\\]/x', { p: 'id' }, 'app/[id]/x', 'app/\\[id\\]/x'],
  ['a/[[]id]/:p', { p: '[slug]' }, 'a/[id]/[slug]', 'a/[[]id]/\\[slug\\]'],
  [':p/a[.]js', { p: 'x' }, 'x/a.js', 'x/a[.]js'],
  ['(group)/:p', { p: 'Talk:b' }, '(group)/Talk:b', '(group)/Talk\\:b'],
  ['a/**/*', { '**': '(x)/y', '*': '*' }, 'a/(x)/y/*', 'a/\\(x\\)/y/\\*'],
  ['a/:rest*', { rest: '' }, 'a/', 'a'],
  ['/:rest*', { rest: '' }, '/', '/'],
  ['a::p', { p: 'b' }, 'a:b', 'a\\:b'],
  ['a/:dir*/:lang?/**/x', {}, 'a/x', 'a/:dir*/:lang?/**/x'],
  ['app:min(.min|).js', null, 'app.js', 'app:min(.min|).js'],
  [':{lang|default(en)}/x', {}, 'en/x', 'en/x'],
  ['out/:p?.html', { ':p?': '[a]' }, 'out/[a].html', 'out/\\[a\\].html'],
])('%j with %j is the path %j and the pattern %j', (pattern, values, path, exact) => {
  // On Windows, a backslash before a colon and a name would look like a separator.
  const spelled = process.platform === 'win32' ? exact.replace(/\\:(?=\w)/g, '[:]') : exact;
  expect([false, true].map((partial) => insertValues(pattern, values, { partial }))).toEqual([path, spelled]);
});

test.each([
  ['a/{b,c}/:x', { nobrace: true }, 'a/{b,c}/[x]'],
  ['a/+(b)/:x', { noext: true }, 'a/+(b)/[x]'],
  ['a\\[[]:x]', { windowsPathsNoEscape: true }, 'a/[[x]]'],
  ['a\\:x\\:n(\\d+)', { windowsPathsNoEscape: true, partial: true }, 'a/[[]x[]]/:n(\\d+)'],
  ['{1..20000}/:x', { braceExpandMax: 20_000, partial: true }, '{1..20000}/\\[x\\]'],
])('%j under %j is %j', (pattern, options, result) => {
  expect(insertValues(pattern, { x: '[x]' }, options)).toBe(result);
});

test.each([
  ['out/:modul', { ':module': 'a' }, {}, 'ERR_VALUE', 'nearest key is ":module"'],
  ['out/:name', { dir: 'a' }, {}, 'ERR_VALUE', 'The values have "dir"'],
  ['out/:name', null, { partial: false }, 'ERR_VALUE', 'No value for :name'],
  ['out/*.css', { '*.scss': 'a' }, {}, 'ERR_VALUE', 'nearest key is "*.scss"'],
  ['out/{a,b}', {}, {}, 'ERR_VALUE', 'the segment "{a,b}"'],
  ['out/:r*.js', {}, {}, 'ERR_VALUE', 'No value for :r'],
  ['out/:r+', {}, {}, 'ERR_VALUE', 'No value for :r'],
  ['out/**', {}, { noglobstar: true }, 'ERR_VALUE', 'the segment "**"'],
  ['out/\\.:m', { m: '.' }, {}, 'ERR_VALUE', 'a .. segment'],
  ['out/\\.:m', { m: '.' }, { partial: true }, 'ERR_VALUE', 'a .. segment'],
  ['{../a,b}', { '{../a,b}': '../../a' }, {}, 'ERR_VALUE', 'a .. segment'],
  [':m', { m: 'a' }, { partial: 'no' }, 'ERR_OPTION', 'partial must be true or false'],
  [':m', { m: 'a' }, { braceExpandMax: 0 }, 'ERR_OPTION', 'braceExpandMax must be'],
])('%j with %j and %j is %s', (pattern, values, options, code, part) => {
  const error = thrownBy(() => insertValues(pattern, values, options));
  expect(error).toMatchObject({ code, message: expect.stringContaining(part) });
});
