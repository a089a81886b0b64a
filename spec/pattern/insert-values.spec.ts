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
