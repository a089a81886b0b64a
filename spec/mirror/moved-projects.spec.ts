// Projects that are moved or cloned, that lie in a monorepo, or that run where the home folder cannot be written.

import fs from 'node:fs';
import { COMMAND, command, start } from '../support/command';
import { needs } from '../support/system';
import { makeTree, PROJECT, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const CONFIG = 'named-glob.config.mjs';
const configOf = (rules: string, more = '') =>
  `import fs from 'node:fs';\nexport default { ${more} rules: [${rules}] };`;
const mirrorIn = (cwd: string, ...args: string[]) => command(['mirror', ...args], { cwd });

describe('a state folder inside the project', () => {
  const configFor = (to: string) =>
    configOf(`{ from: 'src/**', to: '${to}' }`, "prune: true, stateDir: '.named-glob',");
  function built() {
    const top = makeTree({ [`one/${CONFIG}`]: configFor('dist/'), 'one/src/a': 'A', 'one/src/b': 'B' });
    mirrorIn(`${top}/one`);
    return top;
  }

  test('holds after a move, and after a second one', () => {
    const top = built();
    fs.renameSync(`${top}/one`, `${top}/two`);
    writeTree(top, { 'two/src/b': null, 'two/src/c': 'C' });
    expect(mirrorIn(`${top}/two`)).toMatchObject({ stdout: 'src/c\tdist/c\nsrc/b\tdist/b\tremoved\n', stderr: '' });
    fs.renameSync(`${top}/two`, `${top}/three`);
    writeTree(top, { 'three/src/c': null });
    expect(mirrorIn(`${top}/three`)).toMatchObject({ stdout: 'src/c\tdist/c\tremoved\n', stderr: '' });
  });

  test('lets a copy prune its own outputs, and leave those of the original', () => {
    const top = built();
    fs.cpSync(`${top}/one`, `${top}/two`, { recursive: true });
    writeTree(top, { 'two/src/b': null, [`two/${CONFIG}`]: configFor('out/') });
    expect(mirrorIn(`${top}/two`).status).toBe(0);
    expect([readTree(`${top}/one/dist`), readTree(`${top}/two/out`)]).toEqual([{ a: 'A', b: 'B' }, { a: 'A' }]);
    expect([fs.existsSync(`${top}/two/dist`), mirrorIn(`${top}/one`).stdout]).toEqual([false, '']);
  });

  test('opens with the stored sample of its place', () => {
    const cwd = makeTree({ [CONFIG]: configFor('dist/'), 'src/a': 'A' });
    writeTree(cwd, { '.named-glob/place': fs.readFileSync(`${PROJECT}/spec/stored/place-1.txt`, 'utf8') });
    mirrorIn(cwd);
    expect(Object.values(readTree(`${cwd}/.named-glob/mirrors`)).join()).toContain('"folder":"/project/dist"');
    expect(mirrorIn(cwd)).toMatchObject({ status: 0, stdout: '' });
  });

  test('is no source', () => {
    const cwd = makeTree(['a']);
    for (const _ of [1, 2]) mirrorIn(cwd, '**', 'dist/', '--dot', '--state-dir', 'state');
    expect(readTree(`${cwd}/dist`)).toEqual({ a: 'a' });
  });
});

test.each([
  ['outputs and another file', ['dist/a.css', 'dist/old.css'], /WARN_STATE.*dist\/old\.css.*--clean/],
  ['only outputs', ['dist/a.css'], /^$/],
  ['a file that it could not have made', ['dist/a.css', 'dist/old.js'], /^$/],
  ['no output yet', ['dist/old.css'], /^$/],
])('prune with no record, and with %s', (_, there, stderr) => {
  const cwd = makeTree({ 'src/a.css': '', ...Object.fromEntries(there.map((path) => [path, ''])) });
  expect(mirrorIn(cwd, 'src/*.css', 'dist/', '--prune').stderr).toMatch(stderr);
  expect(Object.keys(readTree(cwd))).toEqual(expect.arrayContaining(there));
});

test('under prune, the outputs of a rule that matches nothing stay until their sources go', () => {
  const configFor = (from: string) => configOf(`{ from: '${from}', to: 'dist/' }`, 'prune: true,');
  const cwd = makeTree({ [CONFIG]: configFor('src/*.css'), 'src/a.css': '', 'src/b.css': '' });
  mirrorIn(cwd);
  writeTree(cwd, { [CONFIG]: configFor('src/*.cs'), 'src/b.css': null });
  expect(mirrorIn(cwd).stderr).toMatch(/WARN_STATE.*matches nothing/);
  expect(readTree(`${cwd}/dist`)).toEqual({ 'a.css': '' });
});

test('clean works after a folder of sources has become a file', () => {
  const cwd = makeTree(['src/a/x', 'src/k']);
  mirrorIn(cwd, 'src/**', 'dist/', '--clean');
  writeTree(cwd, { 'src/a': null });
  writeTree(cwd, { 'src/a': 'file' });
  expect(mirrorIn(cwd, 'src/**', 'dist/', '--clean').status).toBe(0);
});

test.each([
  ['build.source', { status: 0, stderr: '' }],
  ["build.cwd + '/' + from", { status: 0, stderr: '' }],
  ['from', { status: 3, stderr: expect.stringContaining('use build.source') }],
])('a config in another folder reads %s', (path, result) => {
  const rule = `{ from: 'src/*', to: 'dist/', transform: (_, { from }, build) => fs.readFileSync(${path}) }`;
  const cwd = makeTree({ [`pkg/${CONFIG}`]: configOf(rule), 'pkg/src/a': 'A' });
  expect(mirrorIn(cwd, '--config', `pkg/${CONFIG}`)).toMatchObject(result);
});

needs('POSIX tools')('with no home folder, the saved files are in the project too', () => {
  const cwd = makeTree({ 'src/a': 'A', 'src/b': '', 'dist/a': 'mine', 'package.json': '{}' });
  const env = { PATH: process.env.PATH, HOME: '/dev/null' };
  const run = () => command(['mirror', 'src/*', 'dist/'], { cwd, env });
  expect(run().stderr).toMatch(/\.named-glob\/saved/);
  writeTree(cwd, { 'src/b': null });
  expect(run()).toMatchObject({ status: 0, stdout: 'src/b\tdist/b\tremoved\n' });
});

needs('POSIX tools').each([
  ['Yarn', (run: number) => `.cache/xfs-${run}abc`, (cwd: string) => `${cwd}/node_modules/tool/cli.js`],
  ['pnpm', () => 'node_modules/.bin', () => '$basedir/../tool/cli.js'],
])('behind the shim of %s, a program is made again only after an upgrade', (_, folderOf, targetIn) => {
  const cwd = makeTree({ 'src/a': '', 'node_modules/tool/cli.js': 'console.log(1)' });
  const run = (count: number) => {
    const folder = `${cwd}/${folderOf(count)}`;
    writeTree(folder, { tool: `#!/bin/sh\nbasedir=$(dirname "$0")\nexec node "${targetIn(cwd)}" "$@"\n` });
    fs.chmodSync(`${folder}/tool`, 0o755);
    const env = { ...process.env, PATH: `${folder}:${process.env.PATH}` };
    return command(['mirror', 'src/*', 'dist/', '--exec', 'tool'], { cwd, env }).stdout;
  };
  expect([run(1), run(2)]).toEqual(['src/a\tdist/a\n', '']);
  writeTree(cwd, { 'node_modules/tool/cli.js': 'console.log(2)' });
  expect(run(3)).toBe('src/a\tdist/a\n');
});

test('a config that was compiled to CommonJS loads', () => {
  const text = "exports.__esModule = true; exports.default = { rules: [{ from: 'a', to: 'dist/' }] };";
  expect(mirrorIn(makeTree({ a: '', 'named-glob.config.cjs': text }))).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  [['copy', 'src/*', '*.css', 'dist/'], 3],
  [['copy', 'src/*', '*.css', 'dist/', '--no-warnings'], 3],
  [['copy', 'src/*', '*.css', 'dist/', '--allow-empty'], 0],
  [['mirror'], 3],
])('%j with --fail-on-warning does its work, and exits with %i', (args, status) => {
  const cwd = makeTree({
    'src/a': '',
    [CONFIG]: configOf("{ from: ['src/*', '*.css'], to: 'dist/' }", 'onWarning() {},'),
  });
  expect([command([...args, '--fail-on-warning'], { cwd }).status, readTree(`${cwd}/dist`)]).toEqual([
    status,
    { a: '' },
  ]);
});

describe('under a watch', () => {
  needs('POSIX signals').each([
    ['the flag', ['--watch'], ''],
    ['the config', [], 'watch: true,'],
  ])('that %s asks for, a reload and SIGTERM end the timers of the config', async (_, flags, more) => {
    const configFor = (name: string) =>
      `${configOf("{ from: 'src/*', to: 'dist/' }", more)} setInterval(() => console.error('${name}'), 10);`;
    const cwd = makeTree({ [CONFIG]: configFor('first'), 'src/a': '' });
    const { child, seen, ended } = start([COMMAND, 'mirror', ...flags], { cwd });
    await until(() => expect(seen.stdout).toContain('dist/a'));
    writeTree(cwd, { [CONFIG]: configFor('second') });
    await until(() => expect(seen.stderr).toMatch(/(second\n){20}$/));
    writeTree(cwd, { 'src/b': '' });
    await until(() => expect(seen.stdout).toContain('dist/b'));
    child.kill('SIGTERM');
    expect((await ended).status).toBe(0);
  });

  test('an edit of the --env-file reaches the outputs', async () => {
    const rule = "{ from: 'src/*', to: 'dist/', transform: () => process.env.GREETING }";
    const cwd = makeTree({ [CONFIG]: configOf(rule), 'src/a': '', 'settings/dev.env': 'GREETING=old' });
    start(['--env-file=settings/dev.env', COMMAND, 'mirror', '--watch'], { cwd });
    await until(() => expect(readTree(`${cwd}/dist`)).toEqual({ a: 'old' }));
    writeTree(cwd, { 'settings/dev.env': 'GREETING=new' });
    await until(() => expect(readTree(`${cwd}/dist`)).toEqual({ a: 'new' }));
  });
});
