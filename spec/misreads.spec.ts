// Text that can be read in two ways is refused. Each test pastes every spelling that the message offers, and tries it.

import {
  compile,
  extractVars,
  find,
  findSync,
  hasMagic,
  insertValues,
  mapPathsSync,
  resolver,
  rewrite,
  sync,
  toRegExp,
  watch,
} from '../lib/api';
import { thrownBy } from './support/outcome';
import { spellingsOf } from './support/spellings';
import { refusalOf } from './support/transfer';
import { afterThisTest, makeTree } from './support/tree';

/** A path or several, in one string. */
const words = (text: string) => text.split(' ').filter(Boolean);

// The meanings that the message names. Then each pattern, some paths, and the ones that each spelling takes of those.
const REFUSED: [meanings: string[], rows: [pattern: string, paths: string, ...taken: string[]][]][] = [
  [
    ['For a count', 'For the class and then a wildcard'],
    [
      [':id([0-9]*)', '12 1OR1 x', '12', '12 1OR1'],
      [':w([a-z][a-z0-9]*)', 'a a1 a1- 1a', 'a a1', 'a1 a1-'],
      [':w([^-]*)', 'ab a-b -a', 'ab', 'ab a-b'],
      ['x:c([A-Z]?)', 'x xA xAb', 'x xA', 'xAb'],
      [':n([a-z]*|EN)', 'ab a1 EN', 'ab EN', 'ab a1 EN'],
      [':n([a-z]*|X*)', 'ab a1 X1', 'ab X1', 'ab a1 X1'],
      [':n(a/[0-9]*)', 'a/12 a/1x', 'a/12', 'a/12 a/1x'],
      [':a([0-9]*)/:b([a-z]*)', '1/ab 1x/a1', '1/ab', '1/ab 1x/a1'],
    ],
  ],
  [
    ['For any text inside one segment', 'For the dot itself'],
    [
      ['x-:id(.*)', 'x-1 x-.1 x-1/2', 'x-1 x-.1', 'x-.1'],
      [':a(.*)/x:b(.*)', 'a/xb .a/x.b', 'a/xb', '.a/x.b'],
      [':k(.{2})', 'ab abc .{2}', 'ab', '.{2}'],
      [':k(.{2,3})', 'a ab abc abcd .2', 'ab abc', '.2'],
      [':k(.{1,2}x|b)', 'x ax abx abcx b .1x', 'ax abx b', 'b .1x'],
      [':k(a.{2,}|b)', 'ax axy axyz a.', 'axy axyz', 'a.'],
      [':k(.*\\.js)', 'a.js .a.js a.ts', 'a.js', '.a.js'],
    ],
  ],
  [
    ['For any text inside one segment', 'For the dot itself', 'For any number of segments'],
    [['/:path(.*)', '/a /.a /a/b', '/a', '/.a', '/a /a/b']],
  ],
  [
    ['For \\d or \\w, with each backslash doubled in JavaScript', 'For the same with no backslash', 'For the letter'],
    [
      [':m(dd)', '03 3 dd', '03', '03', 'dd'],
      [':m(d)', '3 d', '3', '3', 'd'],
      [':y(d{4})-:n(d+|new)', '2024-12 2024-new 202-12 d{4}-d+', '2024-12 2024-new', '2024-12 2024-new', 'd{4}-d+'],
      [':day(d{4}/d{1,2})', '2024/3 2024/123 d{4}/d1', '2024/3', '2024/3', 'd{4}/d1'],
      [':n(dd*)', '123 1a dda', '123', '123', 'dda'],
      [':v(vd+.d+)', 'v1.20 v1. vd+.d+', 'v1.20', 'v1.20', 'vd+.d+'],
      [':w(w+)', 'a_1 a-1 w+', 'a_1', 'a_1', 'w+'],
      [':w([w-]+)', 'a-1 a.1 w-w', 'a-1 w-w', 'a-1 w-w', 'w-w'],
      [':w([w-]*)', 'a-1 a.1 w-w', 'a-1 w-w', 'a-1 w-w', 'w-w'],
      [':w([a-cd]{2})', 'a1 ad ag', 'a1', 'a1', 'ad'],
    ],
  ],
  [
    ['For an optional part', 'For any one character'],
    [
      [':f.:ext?', 'a a.b a.bc', 'a a.b a.bc', 'a.bc'],
      ['a:x(.txt)?', 'a a.txt a.txtx', 'a a.txt', 'a.txtx'],
      ['y-:m?-:d?', 'y y-1 y-11-22', 'y y-1 y-11-22', 'y-11-22'],
      ['d/city=:city?/x', 'd/x d/city=a/x d/city=ab/x', 'd/x d/city=a/x d/city=ab/x', 'd/city=ab/x'],
      ['d/city=:city?', 'd d/city=ab', 'd d/city=ab', 'd/city=ab'],
      ['city=:city?/x', 'x city=ab/x', 'x city=ab/x', 'city=ab/x'],
      ['/city=:city?/x', '/x /city=ab/x', '/x /city=ab/x', '/city=ab/x'],
      ['run_n=:n?.csv', 'run.csv run_n=12.csv', 'run.csv run_n=12.csv', 'run_n=12.csv'],
    ],
  ],
  [['For any one character'], [[':a?:b', 'xy xyz', 'xyz']]],
  [
    ['For one of several', 'For text'],
    [
      ['*.(t|j)s', 'a.ts a.js a.(t|j)s', 'a.ts a.js', 'a.(t|j)s'],
      ['/a(.html|.htm)?', '/a /a.htm /a(.html|.htm)x', '/a /a.htm', '/a(.html|.htm)x'],
      ['/(a/b|:c(\\d+))/x', '/1/x /a/b/x /(a/b|1)/x', '/1/x /a/b/x', '/(a/b|1)/x'],
      ['/(?:1|2)/x', '/2/x /(a:1|2)/x', '/2/x', '/(a:1|2)/x'],
      ['/(\\d+|new)', '/12 /new /(d+|new)', '/12 /new', '/(d+|new)'],
      ['(a,b|c/d)', 'a a,b c/d (a,b|c/d)', 'a,b c/d', '(a,b|c/d)'],
      ['(a{1,2}|c/d)', 'a2 c/d (a1|c/d)', 'a2 c/d', '(a1|c/d)'],
      ['(a|b(.*)?).json', 'a.json b.json b.x.json (a|b(.x)y).json', 'a.json b.json b.x.json', '(a|b(.x)y).json'],
      ['((d/*)|(A|B)).md', 'd/x.md B.md ((d/x)|(A|B)).md', 'd/x.md B.md', '((d/x)|(A|B)).md'],
      ['t(-d)?.(c|m)js', 't.cjs t-d.mjs t(-d)x.(c|m)js', 't.cjs t-d.mjs', 't(-d)x.(c|m)js'],
      ['(app)/(a|b)', '(app)/a app/a (app)/(a|b)', '(app)/a', '(app)/(a|b)'],
    ],
  ],
  [
    ['For a variable between brackets', 'For the class'],
    [
      ['app/[:param]/x', 'app/[id]/x app/p/x app/:/x', 'app/[id]/x', 'app/p/x app/:/x'],
      ['[...:rest]', '[...slug] r', '[...slug]', 'r'],
      ['[[...:rest]]', '[[...slug]] r]', '[[...slug]]', 'r]'],
    ],
  ],
];

describe.each(REFUSED)('%j', (meanings, rows) => {
  test.each(rows)('%s', (pattern, paths, ...taken) => {
    const spellings = spellingsOf(() => compile(pattern));
    expect(Object.keys(spellings)).toEqual(meanings);
    const pasted = Object.values(spellings);
    expect(pasted.map((one) => words(paths).filter(compile(one).test))).toEqual(taken.map(words));
    expect(pasted.map((one) => words(paths).filter((path) => toRegExp(one).test(path)))).toEqual(taken.map(words));
  });
});

test.each([
  ['(a|c/d)', 'a', '(a|c/d)'],
  ['[:p]', '[id]', 'p'],
])('under windowsPathsNoEscape, the spellings for %s have no backslash', (pattern, ...paths) => {
  const options = { windowsPathsNoEscape: true };
  const pasted = Object.values(spellingsOf(() => compile(pattern, options)));
  expect(pasted.map((one) => paths.filter(compile(one, options).test))).toEqual(paths.map((path) => [path]));
});

test('the spellings for an exclusion keep its !', () => {
  const pasted = Object.values(spellingsOf(() => compile(['*', '!(a)x', '!x(a|b)'])));
  expect(pasted.map((one) => ['xa', 'x(a|b)'].filter(compile(['*', one]).test))).toEqual([['x(a|b)'], ['xa']]);
});

test.each([':id([0-9]*)', ':y(.*)', ':y(d{4})', ':f.:ext?', '(a|b)', '[:param]'])(
  'every call refuses %s, before any work',
  async (pattern) => {
    const calls = [
      () => compile(['a', `!x/${pattern}`]),
      () => extractVars(pattern),
      () => hasMagic(pattern),
      () => toRegExp(pattern),
      () => insertValues(pattern, {}),
      () => rewrite(pattern, 'x'),
      () => resolver({ [`/${pattern}`]: 'x' }),
      () => sync(pattern),
      () => findSync(pattern),
    ];
    expect(calls.map((call) => thrownBy(call).code)).toEqual(calls.map(() => 'ERR_PATTERN'));
    expect(await refusalOf(`move ${pattern} out/`, {}, ['1', 'a.bc'])).toMatchObject({ code: 'ERR_PATTERN' });
  },
);

test.each([
  'pages/(group)/*',
  'pages/\\(a\\|b\\)',
  'pages/@(a|b)/:n(x|y)',
  'pages/[a-z:_]*/[[:alpha:]]*.[jt]s',
  '[(|)]',
  '[0-9]*',
  '*.js?',
  ':a?(x|y)',
  ':year/:month?/:day?',
  ':top(pages)?/:rest*',
  ':u(d|h|m)',
  ':n(d*)',
  ':n(add|odd)',
  ':n(www)',
  ':n([dhm]+)',
  ':n([a-z]+-[a-d]{2})',
  ':n([!-]*)',
  ':n(v[0-9]*)',
  ':n(*.*)',
  ':n(index.*)',
  ':n(.*rc)',
  ':n(1.{2,3})',
  ':n(@(a|dd|b))',
  ':n(d+(x))',
  ':n([[:alpha:]]\\+)',
  ':n([[:alpha:]]+(x))',
  ':n([[:digit:]])',
  ':n([[:alpha:]]{a,b})',
])('%s has one reading, and gets no word', (pattern) => {
  const onWarning = jest.fn();
  findSync(['**', pattern], { cwd: makeTree(['pages/[id]/a.js']), onWarning });
  expect(onWarning).not.toHaveBeenCalled();
});

test.each([
  ['@:p*', '@:first/:p*', '@a/b/c'],
  [':a:b*', ':a/:b*', 'a/b/c'],
  [':sample_S:n_L', ':{sample}_S:{n}_L', 'liver_S1_L'],
  [':my_run_S:n_L:lane_001', ':{my_run}_S:{n}_L:{lane}_001', 'a_S1_L2_001'],
  [':id_:file_name', ':{id}_:file_name', '1_a'],
])('%s is refused with the fix %s, which matches %s', (pattern, fix, path) => {
  expect(Object.values(spellingsOf(() => compile(pattern)))).toEqual([fix]);
  expect(compile(fix).test(path)).toBe(true);
});

describe('in to', () => {
  const value = (result: string, text: string) => ({ 'For the value': result, 'For text': text });

  // From, to, a path, and the new path by each spelling.
  test.each([
    [':a-:b.js', '$2/$1.ts', 'x-y.js', value('y/x.ts', '$2/$1.ts')],
    [':a*.js', 'o/$1.ts', 'x/y.js', value('o/x/y.ts', 'o/$1.ts')],
    ['*.js', '$1.ts', 'x.js', { 'For text': '$1.ts' }],
    [':n', 'o/{n}.js', 'x', value('o/x.js', 'o/{n}.js')],
    [':n+', 'o/{n}', 'x/y', value('o/x/y', 'o/{n}')],
    [':n', '{{n}}/{{ n }}/${n}', 'x', value('x/x/x', '{{n}}/{{ n }}/${n}')],
    [':n', '[n]/<n>/$n', 'x', value('x/x/x', '[n]/<n>/$n')],
    [':f.:e', ':f.:e?', 'a.b', { 'For an optional part': 'a.b', 'For the ? as text': 'a.b?' }],
    [':n', ':{n|replace(\\s,-)}', 'a b\\s', { 'For each space': 'a-b\\s', 'For that very text': 'a b-' }],
    [':n', ':{n|replace(.*,-)}', 'a.*', { 'For that very text': 'a-' }],
    [
      ':n',
      ':{n|replace(^\\d+-,)}',
      '1-a^\\d+-',
      { 'To take it off the start of each segment': 'a^\\d+-', 'For that very text': '1-a' },
    ],
    [
      ':n',
      ':{n|replace([0-9]+,)}',
      '1a[0-9]+',
      { 'To take it off the start of each segment': 'a[0-9]+', 'For that very text': '1a' },
    ],
  ])('from %s, %s is refused', (from, to, path, results) => {
    const options = { platform: 'linux' } as const;
    const spellings = Object.entries(spellingsOf(() => rewrite(from, to, options)));
    const pasted = spellings.map(([meaning, one]) => [meaning, rewrite(from, one, options)(path)]);
    expect(Object.fromEntries(pasted)).toEqual(results);
  });

  test.each([
    ['strip([0-9]*)', '12ab', ['ab', '12ab']],
    ['drop(.*)', '.a/b', [undefined, 'b']],
  ])('the constraint of %s is refused, with the filter to write', (filter, path, results) => {
    const pasted = Object.values(spellingsOf(() => rewrite(':n+', `o/:{n|${filter}}*`)));
    const moved = pasted.map((one) => rewrite(':n+', `o/:{n|${one}}*`, { dot: true })(path));
    expect(moved).toEqual(results.map((result) => (result ? `o/${result}` : 'o')));
  });

  test('the hash of webpack is refused', () => {
    const cwd = makeTree(['a.js']);
    const pasted = Object.values(spellingsOf(() => mapPathsSync(':n.js', ':n.[contenthash:8].js', { cwd })));
    expect(pasted.map((one) => mapPathsSync(':n.js', one, { cwd })[0].to)).toEqual([
      expect.stringMatching(/^a\.[\da-f]{8}\.js$/),
      'a.[contenthash:8].js',
    ]);
  });

  test.each([
    ['a', '$1.ts', '$1.ts'],
    [':n', 'price-$10/:n', 'price-$10/a'],
    [':n', '{other}/$other/:n', '{other}/$other/a'],
    [':n', 'routes/$n/:n', 'routes/$n/a'],
    [':n', '[hash]/:n', '[hash]/a'],
    [':n', ':{n|replace([,_)}', 'a'],
  ])('from %s, %s is text', (from, to, result) => {
    expect(rewrite(from, to)('a')).toBe(result);
  });
});

// The template, the options, and the path by each spelling.
test.each([
  ['o/:f.:m?', {}, { 'For an optional part': 'o/a.b', 'For the ? as text': 'o/a.b?' }],
  ['out\\:m', { platform: 'win32' }, { 'For a separator': 'out/b', 'For a colon as text': 'out:m' }],
  ['..\\d\\@s\\:m', { platform: 'win32' }, { 'For a separator': '../d/@s/b', 'For a colon as text': '..d@s:m' }],
  ['o\\:m(\\w)', { platform: 'win32' }, { 'For a separator': 'o/b', 'For a colon as text': 'o:m(w)' }],
  ['C:\\o/x\\:m', {}, { 'For a separator': 'C:/o/x/b', 'For a colon as text': 'C:/o/x:m' }],
] as const)('insertValues refuses %s with %j', (template, options, results) => {
  const fill = (one: string) => insertValues(one, { f: 'a', m: 'b' }, options);
  const spellings = Object.entries(spellingsOf(() => fill(template)));
  expect(Object.fromEntries(spellings.map(([meaning, one]) => [meaning, fill(one)]))).toEqual(results);
});

test('a watch of a folder is refused, with the pattern for what is in it', async () => {
  const cwd = makeTree(['src/a']);
  const first = async (pattern: string) => {
    const watcher = watch(pattern, { cwd, initial: true, nodir: true });
    afterThisTest(() => watcher.close());
    for await (const { path } of watcher) return path;
  };
  const pasted = await first('src').catch(({ message }) => [...message.matchAll(/write (\S+)$/gm)]);
  expect(await first(pasted[0][1])).toBe('src/a');
});

test('in a search for **.js, the spelling for any depth finds what was missed', async () => {
  const [cwd, onWarning] = [makeTree(['top.js', 'pages/b.js']), jest.fn()];
  await find('**.js', { cwd, onWarning });
  const [[{ code, message }], ...more] = onWarning.mock.calls;
  expect([code, more]).toEqual(['WARN_SYNTAX', []]);
  const [, ...pasted] = /write (\S+) and for one folder, (\S+)$/.exec(message);
  const found = pasted.map((one) => findSync(one, { cwd, onWarning }).map(({ path }) => path));
  expect([found, onWarning.mock.calls.length]).toEqual([[['pages/b.js', 'top.js'], ['top.js']], 1]);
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
    const onWarning = jest.fn();
    for (const split of [undefined, 'longest']) await call({ onWarning, split });
    expect(onWarning.mock.calls).toEqual([[{ code: 'WARN_SPLIT', message: expect.stringContaining('shortest') }]]);
  }
});

test.each([
  ['s3://bucket/a/:x', 's3://bucket/a'],
  ['file:///a/b/*', 'file:///a/b'],
  ['a//b/:x', 'a/b'],
])('the base of %s is %s', (pattern, base) => {
  expect(compile(pattern).base).toBe(base);
});
