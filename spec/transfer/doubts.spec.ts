// A doubt is a pattern that has the usual meaning of a glob, where the files suggest another.

import { find, mapPaths, mirror } from '../../lib/api';
import { setting } from '../../lib/messages';
import { command } from '../support/command';
import { project } from '../support/mirror';
import { has, needs, table } from '../support/system';
import type { Feature } from '../support/system';
import { refusalOf, run } from '../support/transfer';
import { makeTree, readTree } from '../support/tree';
import { until } from '../support/wait';

const OPERATIONS = ['copy', 'move', 'mirror', ...(has('symbolic links') ? ['link'] : [])];
const needsOf = ([, , tree]): Feature[] => (/\w:\w/.test(String(tree)) ? ['names that Windows forbids'] : []);

/** What a line has put below `o`. */
async function madeBy(line: string, options: object, tree) {
  const cwd = makeTree(tree);
  await run(line, { ...options, cwd });
  const made = Object.keys(readTree(cwd)).filter((path) => /^o(\/|$)/.test(path));
  return made.map((path) => path.replace(/^o\//, '')).sort();
}

/** A fix is another line or an option. All that is new in it must stand in the message, just as it is used here. */
function pasted(fix: string | object, line: string, options: object, message: string): [string, object] {
  if (typeof fix === 'string') {
    const added = fix.split(' ').filter((word) => !line.split(' ').includes(word));
    expect(message.split(/\s/)).toEqual(expect.arrayContaining(added));
    return [fix, options];
  }
  for (const [name, value] of Object.entries(fix)) expect(message).toContain(setting(name, value));
  return [line, { ...options, ...fix }];
}

async function noticesOf(line: string, options: object, tree) {
  const [onWarning, from] = [jest.fn(), line.split(' ')];
  // It only fills `to`, so a folder would be the new path of every file.
  const to = from.pop().replace(/\/$/, '/:{@n}');
  await mapPaths(from, to, { ...options, cwd: makeTree(tree), onWarning });
  return onWarning.mock.calls.map(([warning]) => warning);
}

const [LONGEST, SHORTEST] = [{ split: 'longest' }, { split: 'shortest' }];
const JS = ['a.js', 's/b.js'];
const MAPS = ['s/a.js', 's/a.map'];
const VENDORED = { 's/a.js': 'A', 's/v': '-> ../other', 'other/b.js': 'B' };

// The line, its options, the tree, the file that shows the doubt, the notice of a call that only reads, and each fix
// with what it makes.
// prettier-ignore
const DOUBTS = [
  [':a-:b.js o/:b/:a', {}, ['x-y-z.js'], 'x-y-z.js', 'WARN_SPLIT', [[LONGEST, 'z/x-y'], [SHORTEST, 'y-z/x']]],
  ['s/**/:lang?/a o/:lang?/b', {}, ['s/de/a'], 's/de/a', 'WARN_SPLIT', [[LONGEST, 'b'], [SHORTEST, 'de/b']]],
  [':s_R1.fq o/', {}, ['a_R1.fq', 'a_R2.fq'], 'a_R1.fq', 'WARN_SYNTAX',
    [[':{s}_R1.fq o/', 'a_R1.fq'], [':{s_R1}.fq o/', 'a_R1.fq a_R2.fq']]],
  [':s_R1.fq o/:s_R1', {}, ['a_R1.fq', 'a_R2.fq'], 'a_R1.fq', 'WARN_SYNTAX',
    [[':{s}_R1.fq o/:{s}_R1', 'a_R1'], [':{s_R1}.fq o/:s_R1', 'a_R1 a_R2']]],
  ['**.js o/', {}, JS, 's/b.js', 'WARN_SYNTAX', [['**/*.js o/', 'a.js s/b.js'], ['*.js o/', 'a.js']]],
  ['s/**/*.js !s/**.t.js o/', {}, ['s/a.js', 's/a.t.js', 's/d/b.t.js'], 's/d/b.t.js', 'WARN_IGNORE',
    [['s/**/*.js !s/**/*.t.js o/', 'a.js'], ['s/**/*.js !s/*.t.js o/', 'a.js d/b.t.js']]],
  ['*(1).jpg o/', {}, ['1.jpg', 'cat(1).jpg'], 'cat(1).jpg', 'WARN_SYNTAX',
    [['*\\(1\\).jpg o/', 'cat(1).jpg'], ['*(1|1).jpg o/', '1.jpg']]],
  ['s/* !s/*(1).jpg o/', {}, ['s/a.jpg', 's/a(1).jpg'], 's/a(1).jpg', 'WARN_IGNORE',
    [['s/* !s/*\\(1\\).jpg o/', 'a.jpg'], ['s/* !s/*(1|1).jpg o/', 'a(1).jpg a.jpg']]],
  ['r[1].txt o/', {}, ['r[1].txt', 'r1.txt'], 'r1.txt', 'WARN_SYNTAX',
    [['r\\[1\\].txt o/', 'r[1].txt'], ['.//r[1].txt o/', 'r1.txt r[1].txt']]],
  ['note:a.txt o/', {}, ['note:a.txt', 'notes.txt'], 'notes.txt', 'WARN_SYNTAX',
    [['note\\:a.txt o/', 'note:a.txt'], ['note:{a}.txt o/', 'note:a.txt notes.txt']]],
  ['*.jpg o/*', {}, ['a.jpg'], 'a.jpg', 'WARN_SYNTAX', [['*.jpg o/*.jpg', 'a.jpg'], [':{star1}.jpg o/:{star1}', 'a']]],
  ['*.{jpg,png} o/*', {}, ['a.jpg', 'b.png'], 'a.jpg', 'WARN_SYNTAX',
    [['*.{jpg,png} o/*.{jpg,png}', 'a.jpg b.png'], [':{star1}.{jpg,png} o/:{star1}', 'a b']]],
  ['*.* o/*', {}, ['a.jpg'], 'a.jpg', 'WARN_SYNTAX', [['*.* o/*.*', 'a.jpg'], [':{star1}.:{star2} o/:{star1}', 'a']]],
  ['s/*/*.jpg o/*.jpg', {}, ['s/d/a.jpg'], 's/d/a.jpg', 'WARN_SYNTAX',
    [['s/:{star1}/:{star2}.jpg o/:{star2}.jpg', 'a.jpg'], ['s/:{star1}/:{star2}.jpg o/:{star1}.jpg', 'd.jpg']]],
  ['s/*/*.jpg o/*', {}, ['s/d/a.jpg'], 's/d/a.jpg', 'WARN_SYNTAX',
    [['s/:{star1}/:{star2}.jpg o/:{star2}.jpg', 'a.jpg'], ['s/:{star1}/:{star2}.jpg o/:{star2}', 'a']]],
  ['s/** o/', {}, ['s/a', 's/.htaccess'], 's/.htaccess', '', [[{ dot: true }, '.htaccess a'], [{ dot: false }, 'a']]],
  ['s/**/* o/', {}, ['s/a', 's/d/.known/b'], 's/d/.known/b', '', [[{ dot: true }, 'a d/.known/b'], [{ dot: false }, 'a']]],
  ['s/:p+ o/:p+', {}, ['s/a', 's/.b'], 's/.b', '', [[{ dot: true }, '.b a'], [{ dot: false }, 'a']]],
  ['s/**/*.js o/', {}, VENDORED, 's/v/b.js', '', [[{ follow: true }, 'a.js v/b.js'], [{ follow: false }, 'a.js']]],
  ['s/** !*.map o/', {}, MAPS, 's/a.map', 'WARN_IGNORE', [['s/** !**/*.map o/', 'a.js'], ['s/** !./*.map o/', 'a.js a.map']]],
  ['s/** !**.map o/', {}, MAPS, 's/a.map', 'WARN_IGNORE', [['s/** !**/*.map o/', 'a.js'], ['s/** !./*.map o/', 'a.js a.map']]],
  ['s/** !tmp o/', {}, ['tmp/x', 's/a', 's/tmp/b'], 's/tmp/b', 'WARN_IGNORE', [['s/** !**/tmp o/', 'a'], ['s/** !./tmp o/', 'a tmp/b']]],
  ['s/**/*.js o/', { ignore: 'secret' }, ['s/a.js', 's/secret/k.js'], 's/secret/k.js', 'WARN_IGNORE',
    [[{ ignore: '**/secret' }, 'a.js'], [{ ignore: './secret' }, 'a.js secret/k.js']]],
];

/** Gives the message, which is the same whether or not the run is dry and anybody listens. */
async function expectDoubt(line: string, options: object, tree, path: string) {
  const error = await refusalOf(line, options, tree);
  expect(error).toMatchObject({ code: 'ERR_CONFLICT', conflicts: [{ from: path }] });
  for (const more of [{ dryRun: true }, { onWarning() {} }])
    expect((await refusalOf(line, { ...options, ...more }, tree)).message).toBe(error.message);
  return error.message;
}

async function expectFixes(operation: string, line: string, options: object, tree, path: string, fixes) {
  const message = await expectDoubt(`${operation} ${line}`, options, tree, path);
  for (const [fix, made] of fixes) {
    const [newLine, newOptions] = pasted(fix, line, options, message);
    expect(await madeBy(`${operation} ${newLine}`, newOptions, tree)).toEqual(made.split(' '));
  }
}

describe.each(OPERATIONS)('%s', (operation) => {
  table(DOUBTS, needsOf)('refuses %s with %j in %j, and each fix works', (line, options, tree, path, _, fixes) =>
    expectFixes(operation, line, options, tree, path, fixes),
  );

  test('lists all its doubts at once, with one example of each, beside its other conflicts', async () => {
    const tree = ['a-b-c.js', 'd-e-f.js', 'g-h.js', 's/.one', 's/.two', 's/a.map', 's/b.map', 'o/h'];
    const { conflicts } = await refusalOf(`${operation} :a-:b.js :b(s)/** !*.map o/:b/`, {}, tree);
    expect(conflicts.map(({ from }) => from)).toEqual(['s/a.map', 'a-b-c.js', 's/.one', 'g-h.js']);
  });
});

table(DOUBTS, needsOf)('mapPaths of %s with %j in %j goes on, and may give a notice', async (...row) => {
  const [line, options, tree, path, code, fixes] = row;
  const notices = await noticesOf(line, options, tree);
  expect(notices).toEqual(code ? [{ code, message: expect.stringContaining(`"${path}"`) }] : []);
  for (const [fix] of code ? fixes : [])
    expect(await noticesOf(...pasted(fix, line, options, notices[0].message), tree)).toEqual([]);
});

test('find gives the usual result and a notice', async () => {
  const onWarning = jest.fn();
  const found = await find('**.js', { cwd: makeTree(JS), onWarning });
  expect([found, onWarning.mock.calls]).toMatchObject([[{ path: 'a.js' }], [[{ code: 'WARN_SYNTAX' }]]]);
});

test.each(['copy', 'move', 'mirror'])('%s sees a doubt inside a folder that goes whole', (operation) =>
  expectFixes(operation, 's !*.map o', {}, MAPS, 's/a.map', [
    ['s !**/*.map o', 'a.js'],
    ['s !./*.map o', 'a.js a.map'],
  ]),
);

test('the second split of two alternatives is had by their order', async () => {
  const line = 'copy :n{.js,.min.js} o/:n';
  expect(await expectDoubt(line, {}, ['a.min.js'], 'a.min.js')).toContain('put that alternative first');
  expect(await madeBy(line, LONGEST, ['a.min.js'])).toEqual(['a.min']);
  expect(await madeBy('copy :n{.min.js,.js} o/:n', {}, ['a.min.js'])).toEqual(['a']);
});

needs('symbolic links')('link refuses a folder that holds something excluded', async () => {
  expect(await expectDoubt('link s o', { exclude: '*.map' }, MAPS, 's')).toContain("write 's/**' 'o/'");
  expect(await madeBy('link s/** o/', { exclude: '*.map' }, MAPS)).toEqual(['a.js']);
  expect(await madeBy('link s o', { exclude: '*.css' }, MAPS)).toEqual(['o']);
});

describe('a link that would lead nowhere from its new place', () => {
  const TREE = { a: 'A', 's/l': '-> ../a' };

  needs('symbolic links').each([
    [true, 'A'],
    [false, '-> ../a'],
  ])('is refused by a mirror, unless dereference is %p', async (dereference, content) => {
    expect(await expectDoubt('mirror s/* o/d/', {}, TREE, 's/l')).toContain(`dereference: ${dereference}`);
    const { run, outputs } = project(TREE);
    await run('s/*', 'o/d/', { dereference });
    expect(outputs('o/d')).toEqual({ l: content });
  });

  table([
    ['mirror s/* o/', {}, TREE, 'l'],
    ['mirror s o/d', {}, { 's/l': '-> e/a', 's/m': '-> e', 's/e/a': 'A' }, 'd/e/a d/l d/m'],
    ['mirror s/* o/d/', {}, { 's/l': '-> gone' }, 'd/l'],
    ['mirror s/* o/d/', { transform: String }, TREE, 'd/l'],
    ['copy s/* o/d/', {}, TREE, 'd/l'],
    ['move s/* o/d/', {}, TREE, 'd/l'],
  ])('is no doubt for %s with %j in %j', async (line, options, tree, made) => {
    expect(await madeBy(line, options, tree)).toEqual(made.split(' '));
  });
});

const CLUTTER = '.git/HEAD .gitignore .env.local .named-glob/x .vscode/x .idea/x .a.swp .#a .DS_Store ._a'.split(' ');

describe.each(OPERATIONS)('%s has no doubt', (operation) => {
  // prettier-ignore
  table([
    [':name.:ext o/:ext/:name', {}, ['a.b.js'], 'js/a.b'],
    [':a-:b.js o/:a-:b.ts', {}, ['x-y-z.js'], 'x-y-z.ts'],
    [':a-:b.js o/', {}, ['x-y-z.js'], 'x-y-z.js'],
    [':a-:b.js o/:b/:a', {}, ['x-y.js'], 'y/x'],
    [':a(\\d+)-:b.js o/:b/:a', {}, ['1-y-z.js'], 'y-z/1'],
    [':first_name.txt o/:first_name', {}, ['ada_l.txt'], 'ada_l'],
    ['**.js o/', {}, ['a.js', 's/b.css'], 'a.js'],
    ['**.js s/*.js o/', {}, JS, 'a.js b.js'],
    ['**.js o/', { exclude: 's' }, JS, 'a.js'],
    ['*(1).jpg o/', {}, ['1.jpg', 'cat.jpg'], '1.jpg'],
    ['cat(1).jpg o/', {}, ['cat(1).jpg', 'cat1.jpg'], 'cat(1).jpg'],
    ['r[1].txt o/', {}, ['r[1].txt', 'r2.txt'], 'r[1].txt'],
    ['r[1].txt o/', {}, ['r1.txt'], 'r1.txt'],
    ['*.bak o/*', {}, ['a.txt.bak'], 'a.txt'],
    ['s/* o/*', {}, ['s/a.jpg'], 'a.jpg'],
    ['s/*/*.jpg o/*/', {}, ['s/d/a.jpg'], 'd/a.jpg'],
    ['s/**/*.jpg o/*.jpg', {}, ['s/d/a.jpg'], 'a.jpg'],
    ['s/app-*.js o/app.js', {}, ['s/app-1f.js'], 'app.js'],
    ['s/** o/', {}, ['a', ...CLUTTER, '.config/.DS_Store', '.empty/', 'empty/'].map((name) => `s/${name}`), 'a'],
    ['s/** o/', { exclude: '.htaccess' }, ['s/a', 's/.htaccess'], 'a'],
    ['s/** !s/.known o/', {}, ['s/a', 's/.known/b'], 'a'],
    ['s/** o/', { gitignore: true }, { 's/a': '', 's/.cache/b': '', '.gitignore': '.cache' }, 'a'],
    ['s/** s/.htaccess o/', {}, ['s/a', 's/.htaccess'], '.htaccess a'],
    ['s/* o/', {}, ['s/a', 's/.htaccess'], 'a'],
    ['s/**/*.js o/', {}, ['s/a.js', 's/.eslintrc.js'], 'a.js'],
    ['s/**/*.js o/', {}, { ...VENDORED, 's/v': '-> ../empty', 'empty/': '' }, 'a.js'],
    ['s/*/*.js o/', {}, VENDORED, 'v/b.js'],
    ['s/** !*.css o/', {}, MAPS, 'a.js a.map'],
    ['s/** !*.map !**/*.map o/', {}, MAPS, 'a.js'],
    ['** !a.map o/', {}, [...MAPS, 'a.map'], 's/a.js s/a.map'],
    ['s/lib/** !lib o/', {}, ['s/lib/a'], 'a'],
    ['s/** o/', { exclude: '*.map' }, MAPS, 'a.js'],
  ])('of %s with %j in %j', async (line, options, tree, made) => {
    const onWarning = jest.fn();
    expect(await madeBy(`${operation} ${line}`, { ...options, onWarning }, tree)).toEqual(made.split(' '));
    expect(onWarning.mock.calls).toEqual([]);
  });
});

test.each(['copy', 'move', 'mirror'])('%s has no doubt of a folder that another pattern takes whole', async (call) => {
  expect(await madeBy(`${call} s/** s/.known o`, { into: true }, ['s/a', 's/.known/b'])).toEqual(['.known/b', 'a']);
  expect(await madeBy(`${call} **.js s o`, { into: true }, JS)).toEqual(['a.js', 's/b.js']);
});

describe('in a config', () => {
  const ALL = { from: 's/**', to: 'dist/' };
  const TREE = ['s/a', 's/.htaccess', 's/.known/b'];

  test('a dot file that another rule takes is no doubt, and any other still is', async () => {
    const { run, outputs } = project(TREE);
    const rules = [ALL, { from: 's/.htaccess', to: 'dist/' }];
    await expect(run({ rules })).rejects.toMatchObject({ conflicts: [{ from: 's/.known/b' }] });
    await run({ rules: [...rules, { from: 's/.known', to: 'dist/known' }] });
    expect(Object.keys(outputs())).toEqual(['.htaccess', 'a', 'known/b']);
  });

  test('an option settles a doubt from a rule or from beside the rules', async () => {
    const { run } = project(TREE);
    expect(await run({ rules: [{ ...ALL, dot: false }], dryRun: true })).toEqual(['+dist/a']);
    expect(await run({ rules: [ALL], dot: false, dryRun: true })).toEqual(['+dist/a']);
  });

  test('a rule that gathers may leave stars unused', async () => {
    const { run } = project(['s/de/a.txt', 's/de/b.txt']);
    expect(await run({ rules: [{ from: 's/*/*.txt', to: 'dist/*.txt', gather: true }] })).toContain('+dist/de.txt');
  });
});

describe('under a watch', () => {
  test('a doubt at the start refuses the call', async () => {
    const call = mirror('s/**', 'o/', { cwd: makeTree(['s/a', 's/.htaccess']), watch: true });
    await expect(call).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
  });

  table([
    [
      { from: 's/:a-:b', to: 'dist/:b-:a' },
      { 's/c-d-e': '', 's/f-g-h': '' },
    ],
    [
      { from: ['s/**', '!*.map'], to: 'dist/' },
      { 's/a.map': '', 's/d/b.map': '' },
    ],
    [{ from: ['s', '!*.map', '!s/.env'], to: 'dist' }, { 's/a.map': '' }],
    [{ from: 's/**', to: 'dist/' }, { 's/.htaccess': '' }],
    [{ from: 's/**', to: 'dist/' }, { 's/d/.known/a': '' }],
    [{ from: 's/*-*', to: 'dist/' }, { 's/l-l': '-> .env' }],
  ])('with %j, a later doubt fails only %j', async (rule, later) => {
    const { watch, write, has } = project({ 's/x-x': 'old', 's/.env': '' });
    const { errors } = await watch({ rules: [rule], sweep: 50 });
    write({ ...later, 's/y-y': 'new' });
    const refused = () => errors.flatMap(({ conflicts }) => conflicts.map(({ from }) => from));
    await until(() => expect(refused().sort()).toEqual(Object.keys(later)));
    write({ 's/x-x': 'edited' });
    await has({ 'x-x': 'edited', 'y-y': 'new' });
    expect(refused().sort()).toEqual(Object.keys(later));
  });
});

table([
  ['move :a-:b o/:b', '--split shortest', { 'x-y-z': '' }, 'x-y-z\to/y-z\n'],
  ['copy s/** o/', '--no-dot', { 's/a': '', 's/.b': '' }, 's/a\to/a\n'],
  ['copy s/**/*.js o/', '--no-follow', VENDORED, 's/a.js\to/a.js\n'],
  ['mirror s/* o/d/', '--no-dereference', { a: '', 's/l': '-> ../a' }, 's/l\to/d/l\n'],
])('the command refuses %s, and names %s', (line, flag, tree, stdout) => {
  const cwd = makeTree(tree);
  const refusal = { status: 3, stdout: '', stderr: expect.stringContaining(flag) };
  expect(command(`${line} --no-warnings`.split(' '), { cwd })).toEqual(refusal);
  expect(command(`${line} ${flag}`.split(' '), { cwd })).toEqual({ status: 0, stdout, stderr: '' });
});
