import { insertValues } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  ['f/:module/public/**', { ':module': 'Irish-Pub', '**': 'css/bundle.css' }, 'f/Irish-Pub/public/css/bundle.css'],
  ['f/:module/public/**', { ':module': 'Irish-Pub', '**': '' }, 'f/Irish-Pub/public/'],
  ['out/:m/:x', { ':m': 'a' }, 'out/a/:x'],
  ['out/:m', null, 'out/:m'],
  ['out/:m', { m: 'a' }, 'out/a'],
  ['out/:m', { m: 0 }, 'out/0'],
  [':m(\\d{2})-:d(\\d{2})', { m: 6, d: '6' }, '06-6'],
  ['nm/:pkg(@*/*|[!@]*)/x', { pkg: '@s/ui' }, 'nm/@s/ui/x'],
  ['out/:m', { m: undefined }, 'out/:m'],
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
  ['out/constructor/:toString', { ':m': 'a' }, 'out/constructor/:toString'],
  ['out/:a/:b', { ':a': ':b', ':b': 'c$&d' }, 'out/:b/c$&d'],
  [':a:b(x|y)', { b: 'x' }, ':{a}x'],
  ['o/*/*', { '*#1': 'a', '*': 'b' }, 'o/a/b'],
  ['o/*/*', { '*#1': 'a' }, 'o/a/*'],
  ['o/*', { '*#1': 'a', '*': 'b' }, 'o/b'],
  ['o/*/*/*', { '*#1': 'a', '*': 'b' }, 'o/b/b/b'],
  ['o/*/*', { '*#1': 'a', '*#2': 'b', '*': 'c' }, 'o/c/c'],
  ['out/:p+.html', { ':p+': 'a/b' }, 'out/a/b.html'],
  ['out/:{p|upper}+.html', { ':p+': 'a/b' }, 'out/A/B.html'],
  ['out/:p?.html', { ':p?': 'a' }, 'out/a.html'],
  ['out/:p+:q', { ':p+': 'a', q: 'b' }, 'out/ab'],
  ['out/:p+.html', { p: 'a' }, 'out/a+.html'],
  ['out/:p+.html', { ':p?': 'a' }, 'out/a+.html'],
  ['app/\\[:p\\]/x', { p: 'id' }, 'app/\\[id\\]/x'],
])('%j with %j is %j', (pattern, values, result) => {
  expect(insertValues(pattern, values)).toBe(result);
});

test.each([
  ['out/:m', { ':m': '../../x' }],
  ['out/**', { '**': 'a/../b' }],
  ['out/.:m', { m: '.' }],
  ['out/:m', { m: 'a\0' }],
])('%j refuses %j', (pattern, values) => {
  expect(thrownBy(() => insertValues(pattern, values)).code).toBe('ERR_VALUE');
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
  ['a::p', { p: 'b' }, 'a:b', 'a:\\b'],
  ['a/:dir*/:lang?/**/x', {}, 'a/x', 'a/:dir*/:lang?/**/x'],
  ['app:min(.min|).js', null, 'app.js', 'app:min(.min|).js'],
  [':{lang|default(en)}/x', {}, 'en/x', 'en/x'],
  ['out/:p?.html', { ':p?': '[a]' }, 'out/[a].html', 'out/\\[a\\].html'],
])('%j with %j is the path %j and the pattern %j', (pattern, values, path, exact) => {
  expect([false, true].map((partial) => insertValues(pattern, values, { partial }))).toEqual([path, exact]);
});

test.each([
  ['a/{b,c}/:x', { nobrace: true, partial: false }, 'a/{b,c}/[x]'],
  ['a/+(b)/:x', { noext: true, partial: false }, 'a/+(b)/[x]'],
  ['a\\[[]:x]', { windowsPathsNoEscape: true, partial: false }, 'a/[[x]]'],
  ['a\\:x\\:n(\\d+)', { windowsPathsNoEscape: true, partial: true }, 'a/[[]x[]]/:n(\\d+)'],
  ['{1..20000}/:x', { braceExpandMax: 20_000 }, '{1..20000}/[x]'],
])('%j under %j is %j', (pattern, options, result) => {
  expect(insertValues(pattern, { x: '[x]' }, options)).toBe(result);
});

test.each([
  ['out/:modul', { ':module': 'a' }, { partial: false }, 'ERR_VALUE', 'nearest key is ":module"'],
  ['out/:name', { dir: 'a' }, { partial: false }, 'ERR_VALUE', 'The values have "dir"'],
  ['out/:name', null, { partial: false }, 'ERR_VALUE', 'No value for :name'],
  ['out/*.css', { '*.scss': 'a' }, { partial: false }, 'ERR_VALUE', 'nearest key is "*.scss"'],
  ['out/{a,b}', {}, { partial: false }, 'ERR_VALUE', 'the segment "{a,b}"'],
  ['out/:r*.js', {}, { partial: false }, 'ERR_VALUE', 'No value for :r'],
  ['out/:r+', {}, { partial: false }, 'ERR_VALUE', 'No value for :r'],
  ['out/**', {}, { partial: false, noglobstar: true }, 'ERR_VALUE', 'the segment "**"'],
  ['out/\\.:m', { m: '.' }, { partial: false }, 'ERR_VALUE', 'a .. segment'],
  ['out/\\.:m', { m: '.' }, { partial: true }, 'ERR_VALUE', 'a .. segment'],
  ['{../a,b}', { '{../a,b}': '../../a' }, {}, 'ERR_VALUE', 'a .. segment'],
  [':m', { m: 'a' }, { partial: 'no' }, 'ERR_OPTION', 'partial must be true or false'],
  [':m', { m: 'a' }, { braceExpandMax: 0 }, 'ERR_OPTION', 'braceExpandMax must be'],
])('%j with %j and %j is %s', (pattern, values, options, code, part) => {
  const error = thrownBy(() => insertValues(pattern, values, options));
  expect(error).toMatchObject({ code, message: expect.stringContaining(part) });
});

test.each([
  ['app/\\[:p\\]/x', { p: 'id' }, 'partial: false'],
  ['out/:a/:b', { a: 'Talk:b' }, 'as Talk\\:b, set partial: true'],
  ['pages/:a/*.js', { a: '[slug]' }, 'as \\[slug\\], set partial: true'],
  ['{:a,b}/x', { a: '1,2' }, 'partial: true'],
  ['out/:modul', { ':module': 'a' }, 'write :module'],
  ['app/\\[:p\\]/:q', { p: 'id' }, undefined],
  ['app/\\[:p\\]/**', { p: 'id' }, undefined],
  ['out/:a', { a: '[slug]' }, undefined],
  ['out/:a/:b', { a: '(group), 12:30' }, undefined],
  ['out/:name/:names', { name: 'a' }, undefined],
  ['out/:lang/:page', { lang: 'en', other: 'x' }, undefined],
])('with no partial, %j with %j warns of %j', (pattern, values, part) => {
  const onWarning = jest.fn();
  for (const partial of [undefined, true]) insertValues(pattern, values, { onWarning, partial });
  const warning = { code: 'WARN_SYNTAX', message: expect.stringContaining(part ?? '') };
  expect(onWarning.mock.calls).toEqual(part ? [[warning]] : []);
});
