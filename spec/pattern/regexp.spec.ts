import { toRegExp, toSegmentRegExps } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  ['src/:n.js', {}, ['src/a.js'], ['src/a/b.js', 'src/.a.js', 'src/a.js\n']],
  ['lang/{en,fr}/?.json', {}, ['lang/en/a.json'], ['lang/de/a.json']],
  ['+([ab])/aa', {}, ['abb/aa', 'abb/aa'], ['abc/aa']],
  ['a[+-9]b', {}, ['a.b'], ['a/b']],
  ['/top/*', { globstar: false }, ['/top/a/b.txt', '/top/.a'], ['/other/a']],
  ['*.js', { globstar: false }, ['a/b.js', '/a/.b.js'], ['a.jsx']],
  ['a?{b,c}', { extended: false }, ['a?{b,c}'], ['axb']],
  ['[a]+(b)*', { extended: false }, ['[a]+(b)c'], ['abc']],
  ['min', { flags: 'g' }, ['app.min.js'], ['app.js']],
  ['*.JS', { flags: 'i' }, ['app.js'], ['app.ts']],
  ['!(a)', { noext: false }, ['b'], ['a']],
])('%j with %j', (pattern, options, yes, no) => {
  const regexp = toRegExp(pattern, options);
  expect([...yes, ...no].filter((path) => path.search(regexp) >= 0)).toEqual(yes);
});

test.each([
  ['!a', {}, 'ERR_PATTERN'],
  ['!(a)', { noext: true }, 'ERR_PATTERN'],
  [':1', {}, 'ERR_PATTERN'],
  ['[z-a]', {}, 'ERR_PATTERN'],
  [':a', { where: { a: /x/ } }, 'ERR_OPTION'],
  [':a', { normalize: true }, 'ERR_OPTION'],
])('%j with %j has no exact RegExp', (pattern, options, code) => {
  expect(thrownBy(() => toRegExp(pattern, options)).code).toBe(code);
});

test('toSegmentRegExps gives one RegExp for each segment', () => {
  const segments = toSegmentRegExps('/src/**/:name.{js,ts}');
  const samples = ['', 'src', 'a/b', 'x.ts', '.x.ts'];
  expect(segments.map((regexp) => samples.filter((sample) => regexp.test(sample)))).toEqual([
    [''],
    ['src'],
    ['', 'src', 'a/b', 'x.ts'],
    ['x.ts'],
  ]);
  expect(segments[3].exec('x.ts').groups.name).toBe('x');
});

test.each(['{a,b/c}', '{a/b,c/d}', ':a/:a'])('%j does not split into segments', (pattern) => {
  expect(thrownBy(() => toSegmentRegExps(pattern)).code).toBe('ERR_PATTERN');
});
