import { node } from './support/command';
import { WINDOWS } from './support/system';

// Each expression runs in a process of its own, with a small heap. The time limit only turns a hang into a failure.
function evaluate(expression: string) {
  const script = `
    const { compile, extractVars, findSync, hasMagic, insertValues, rewrite, sync, toRegExp } = require('named-glob');
    const outcome = (call) => { try { return call(); } catch (error) { return error.code ?? String(error).slice(0, 99); } };
    const cwd = 'fixtures';
    console.log(JSON.stringify(outcome(() => ${expression})));`;
  const { stdout, stderr } = node(['--max-old-space-size=256', '-e', script], { timeout: 60_000 });
  return stdout ? JSON.parse(stdout) : stderr;
}

test.each([
  [`compile(':a-:b-:c-:d-:e@:f.json').test('a-'.repeat(2500))`, false],
  [`compile(':a-:b-:c-:d-:e@:f.json').match('a-'.repeat(2500) + 'e@f.json').e`, 'e'],
  [`compile('**/a/'.repeat(30) + 'b').test('a/'.repeat(400) + 'c')`, false],
  [`compile('**/a/'.repeat(30) + ':b').match('a/'.repeat(400) + 'c')`, { b: 'c' }],
  [`compile(':a-:b-:c-:d-:e@:f.json', { split: 'shortest' }).test('a-'.repeat(2500))`, false],
  [`compile(':a-:b-:c-:d-:e(\\\\d)@:f.json', { split: 'shortest' }).match('a-'.repeat(500) + '1@f.json').c`, 'a'],
  [`compile('**/a/'.repeat(30) + 'b/:c*', { split: 'shortest' }).match('a/'.repeat(400) + 'b/b')`, { c: 'b' }],
  [`compile(':a(\\\\d{1,999999999})').test('1'.repeat(5000))`, true],
  [`compile(':a(\\\\d{999999999})')`, 'ERR_LIMIT'],
  [`compile('*a'.repeat(1000) + 'b').test('a'.repeat(5000))`, false],
  [`compile(':a-:b-:c-:d-:e/:a-:b-:c-:d-:e').match('1-2-3-4-5-6/1-2-3-4-5-6').a`, '1-2'],
  [`compile(':a-:b-:c-:d-:e/:a-:b-:c-:d-:e').test('a-'.repeat(2500) + 'a/' + 'a-'.repeat(2500) + 'b')`, 'ERR_LIMIT'],
  [`compile(':a(+(a|aa)):b(+(a|aa)):c(+(a|aa))b').test('a'.repeat(255))`, false],
  [`compile('{a,b}'.repeat(13)).test('ab'.repeat(6) + 'a')`, true],
  [`compile('É'.repeat(4000), { nocase: true }).test('é'.repeat(4000))`, true],
  [`compile('É'.repeat(60000), { nocase: true }).test('é'.repeat(60000))`, 'ERR_LIMIT'],
  // Windows reports such a path as missing.
  [`findSync('a/'.repeat(30000) + ':b', { cwd })`, WINDOWS ? [] : 'ENAMETOOLONG'],
  [`findSync('a/'.repeat(30000) + ':b', { cwd, stat: true })`, 'ERR_LIMIT'],
  [`findSync('**/'.repeat(20000) + ':b.md', { cwd }).length`, 2],
  [`findSync('{1..9999}/' + 'x'.repeat(80) + '/:b', { cwd })`, []],
  [
    `compile(':a/:b/:c').expand(Object.fromEntries([...'abc'].map((name) => [name, Array(1000).fill('x')])))`,
    'ERR_LIMIT',
  ],
  [`compile(':a/:b').expand({ a: Array(1000).fill('x'), b: Array(1000).fill('y') }).length`, 1_000_000],
  [`compile(':a(' + '[a-z]*'.repeat(200) + '\\\\d)').test('a'.repeat(5000))`, false],
  [`rewrite('/:p', '/:{p|strip(*b)}', { url: true })('/' + 'a'.repeat(16000))`, null],
  [
    `rewrite(Array(99).fill({ from: '/:a-:b-:c-:d-:e/:a-:b-:c-:d-:e', to: '/' }), { url: true })('/' + 'a-'.repeat(999) + 'a/' + 'a-'.repeat(999) + 'b')`,
    null,
  ],
  [`rewrite(Array(200001).fill({ from: 'a', to: 'b' }))`, 'ERR_LIMIT'],
  [`rewrite(Array(30).fill({ from: '{1..9999}', to: 'b' }))`, 'ERR_LIMIT'],
  [
    `((all) => all.map((n) => '/a/' + n + '/b').map(rewrite(all.map((n) => ({ from: '/:x/' + n + '/:y', to: n + ':y' })))).at(-1))([...Array(100000).keys()])`,
    '99999b',
  ],
  [`compile(':a' + '[id]'.repeat(200) + 'x').test('[id]'.repeat(1000))`, false],
  [`compile('**/:p(*/*|*)/**/:q(*/*|*)/b').test('a/'.repeat(400) + 'c')`, false],
  [`compile('(a|b)'.repeat(12000))`, 'ERR_PATTERN'],
  [`compile('('.repeat(20000) + 'a|b' + ')'.repeat(20000))`, 'ERR_PATTERN'],
  [`compile('-:a?'.repeat(12000))`, 'ERR_PATTERN'],
  [`compile(':a([0-9]*)/'.repeat(5000))`, 'ERR_PATTERN'],
  [
    `findSync('**', { cwd, exclude: [...'abcdefghijklmnopqrstuvwxyz'].map((c) => '[' + c + ']').join('') }).length > 0`,
    true,
  ],
  [`findSync('*', { cwd, ignore: '{a,b}'.repeat(40) })`, 'ERR_LIMIT'],
])('%s', (expression, expected) => {
  expect(evaluate(expression)).toEqual(expected);
});

test.each([
  `'{a,b}'.repeat(40)`,
  `'{a,b}'.repeat(13000)`,
  `'{1..100000000}'`,
  `':n({1..100000000})'`,
  `'{1..9999}' + 'x'.repeat(60000)`,
  `'+('.repeat(5000) + 'a' + ')'.repeat(5000)`,
  `'{a,'.repeat(5000) + '}'.repeat(5000)`,
  `'['.repeat(60000)`,
  `'a'.repeat(10_000_000)`,
])('every entry point refuses %s', (pattern) => {
  const calls = [
    'compile(p)',
    'extractVars(p)',
    'hasMagic(p)',
    'insertValues(p, {})',
    'toRegExp(p)',
    'sync(p)',
    'findSync([p])',
    'rewrite("a", p)',
  ];
  const each = `[${calls.map((call) => `(p) => ${call}`).join()}].map((call) => outcome(() => call(${pattern})))`;
  expect(evaluate(each)).toEqual(calls.map(() => 'ERR_LIMIT'));
});
