// A mirror destroys only what it made, and its outputs equal those of a build from nothing.

import fs from 'node:fs';

import { checksumOf } from '../../../lib/state/files';
import { statePath } from '../../../lib/state/folder';
import { COMMAND, start } from '../../support/command';
import { hashOf, project } from '../../support/mirror';
import { needs, SECOND_DEVICE, table } from '../../support/system';
import { listTree, makeTree, PROJECT, readTree, writeTree } from '../../support/tree';
import { until } from '../../support/wait';

const upper = (content) => String(content).toUpperCase();

test.each([
  ['a function', (lang) => [({ n }) => `dist/${lang}/${n}`]],
  ['filters', (lang) => ['dist/:{n|inside}*', { filters: { inside: (n) => `${lang}/${n}` } }]],
])('mirrors whose to is the same code, as %s, keep what the other made until its source goes', async (_, to) => {
  const { run, outputs, write } = project(['src/a.txt', 'src/b.txt']);
  const all = async () => [await run('src/:n.txt', ...to('en')), await run('src/:n.txt', ...to('de'))].flat();
  await all();
  expect(await all()).toEqual([]);
  write({ 'src/a.txt': 'new', 'src/b.txt': null });
  await all();
  expect(outputs()).toEqual({ 'en/a': 'new', 'de/a': 'new' });
});

test.each(['dist/', 'dist/:file+'])(
  'a source that goes from one mirror to another with the to %s keeps its output',
  async (to) => {
    const { run, outputs, rename, codes } = project(['a/x', 'b/y', 'b/logo']);
    const both = async () => [await run('a/:file+', 'dist/'), await run('b/:file+', to)];
    await both();
    rename('b/logo', 'a/logo');
    await both();
    expect([outputs(), codes()]).toEqual([{ x: 'a/x', y: 'b/y', logo: 'b/logo' }, []]);
  },
);

test('a source that was moved to the place of its output stays', async () => {
  const { run, outputs, rename } = project(['src/a', 'src/logo']);
  await run('src/**', 'dist/');
  rename('src/logo', 'dist/logo');
  expect([await run('src/**', 'dist/'), outputs().logo]).toEqual([[], 'src/logo']);
});

test('outputs that were restored from a cache are still its own', async () => {
  const { cwd, run, rename, write, age } = project(['src/a', 'src/b']);
  ['src/a', 'src/b'].forEach(age);
  await run('src/**', 'dist/');
  rename('dist', 'old');
  fs.cpSync(`${cwd}/old`, `${cwd}/dist`, { recursive: true, preserveTimestamps: true });
  write({ 'src/b': null });
  expect(await run('src/**', 'dist/')).toEqual(['-dist/b']);
});

test.each([
  ['./src/**', './dist/', ['-dist/d/b']],
  ['src/**', 'ROOT/dist/', ['-dist/d/b']],
  ['{src,more}/../src/**', 'dist/', ['-dist/d/b']],
  ['src/:any*', 'dist/', ['-dist/d/b']],
  ['src/a*', 'dist/', []],
  ['other/**', 'dist/', ['+dist/c']],
])('after src/** to dist/, and a source that has gone, %s to %s does %j', async (from, to, expected) => {
  const { cwd, run, write } = project(['src/a', 'src/d/b', 'other/c']);
  await run('src/**', 'dist/');
  write({ 'src/d/b': null });
  expect(await run(from, to.replace('ROOT', cwd))).toEqual(expected);
});

test("to replace another mirror's live output is a warning that names overlay", async () => {
  const { run, warnings } = project(['a/x', 'b/x']);
  await run('a/*', 'dist/');
  await run('b/:n', 'dist/:n');
  expect(warnings).toEqual([{ code: 'WARN_REPLACED', message: expect.stringContaining('overlay') }]);
});

needs('a second device', 'symbolic links')('an unmounted disk is refused, unless allowEmpty is set', async () => {
  const { run, write, outputs } = project({ src: `-> ${makeTree(['a'], SECOND_DEVICE)}` });
  await run('src/**', 'dist/');
  write({ src: null, 'src/': '' });
  await expect(run('src/**', 'dist/')).rejects.toThrow('another device');
  expect(outputs()).toEqual({ a: 'a' });
  expect(await run('src/**', 'dist/', { allowEmpty: true })).toEqual(['-dist/a']);
});

describe("somebody's work", () => {
  test('is saved where FROM and TO were swapped, and a dry run says so', async () => {
    const { run, write, saved, codes, age } = project(['src/a', 'src/same']);
    ['src/a', 'src/same'].forEach(age);
    await run('src/**', 'dist/');
    write({ 'src/a': 'edited' });
    await run('dist/**', 'src/', { dryRun: true });
    expect([codes(), saved()]).toEqual([expect.arrayContaining(['WARN_REPLACED']), []]);
    await run('dist/**', 'src/');
    expect([codes(), saved()]).toEqual([['WARN_REPLACED'], ['edited']]);
  });

  table(
    [{}, { transform: upper }, { exec: ['cp', '{from}', '{to}'] }].map((options) => [options]),
    ([options]) => (options.exec ? ['POSIX tools'] : []),
  )('in an output is saved under %j', async (options) => {
    const { run, write, saved, warnings } = project(['src/a']);
    await run('src/*', 'dist/', options);
    write({ 'dist/a': 'edited' });
    expect([await run('src/*', 'dist/', options), saved()]).toEqual([['+dist/a'], ['edited']]);
    expect(fs.readFileSync(/"([^"]+)"$/.exec(warnings[0].message)[1], 'utf8')).toBe('edited');
  });

  test('that cannot be saved fails that one output', async () => {
    const { run, write, outputs, stateDir } = project(['src/a', 'src/b']);
    writeTree(stateDir, ['saved']);
    write({ 'dist/a': 'newer' });
    await expect(run('src/*', 'dist/')).rejects.toMatchObject({ code: 'ERR_TRANSFER', pending: [{ to: 'dist/a' }] });
    expect(outputs()).toEqual({ a: 'newer', b: 'src/b' });
  });

  test('goes after 30 days, and so does the record of a folder that is gone', async () => {
    const { run, write, stateDir } = project(['src/a']);
    write({ 'dist/a': 'newer' });
    await run('src/*', 'dist/');
    await run('src/*', 'kept/');
    for (const name of listTree(stateDir)) fs.utimesSync(`${stateDir}/${name}`, 1e9, 1e9);
    write({ dist: null });
    expect(await run('src/*', 'kept/')).toEqual([]);
    expect(Object.keys(readTree(stateDir))).toEqual([expect.stringMatching(/^mirrors/)]);
  });
});

describe('an output is made again', () => {
  needs('POSIX modes')('for a source that differs only in its change time, as from a tarball', async () => {
    const { run, write, age, outputs } = project({ 'src/a': '1.0' });
    age('src/a');
    await run('src/*', 'dist/');
    write({ 'src/a': '1.1' });
    age('src/a');
    await run('src/*', 'dist/');
    expect(outputs()).toEqual({ a: '1.1' });
  });

  test('but not for a change time that its own making has moved', async () => {
    const { cwd, run } = project(['src/a']);
    const transform = (content) => (fs.chmodSync(`${cwd}/src/a`, fs.statSync(`${cwd}/src/a`).mode), content);
    await run('src/*', 'dist/', { transform });
    expect(await run('src/*', 'dist/', { transform })).toEqual([]);
  });

  test.each([
    ['parts', 'parts/deep/p'],
    ['dist/vars.*', 'dist/vars.json'],
    ['dist', 'dist/vars.json'],
  ])('where depends is %s, and %s changes', async (depends, input) => {
    const { run, write } = project(['src/a', input]);
    const again = () => run('src/*', 'dist/', { transform: upper, depends });
    expect([await again(), await again()]).toEqual([['+dist/a'], []]);
    write({ [input]: 'changed' });
    expect([await again(), await again()]).toEqual([['+dist/a'], []]);
  });

  test('when NODE_ENV changes, and under force', async () => {
    const { run } = project(['src/a']);
    const again = (more?) => run('src/*', 'dist/', { transform: upper, ...more });
    await again();
    jest.replaceProperty(process, 'env', { ...process.env, NODE_ENV: 'production' });
    expect([await again(), await again(), await again({ force: true })]).toEqual([['+dist/a'], [], ['+dist/a']]);
  });

  test('if it is a hard link to its source, which stays as it is', async () => {
    const { cwd, run } = project(['src/a', 'dist/']);
    fs.linkSync(`${cwd}/src/a`, `${cwd}/dist/a`);
    await run('src/*', 'dist/', { transform: upper });
    expect(readTree(cwd)).toEqual({ 'src/a': 'src/a', 'dist/a': 'SRC/A' });
  });
});

describe('clean', () => {
  const HASHED = `a.${hashOf('src/a.css')}.css`;

  // FROM and TO, options, the files that it removes, and those that it spares.
  table([
    ['src/**/*.css', 'dist/', {}, ['old.css', 'd/old.css'], ['app.js', '.old.css', '.d/old.css']],
    ['src/:n.css', 'dist/:n.css', { where: { n: /a.*/ } }, ['ab.css'], ['b.css', 'd/ab.css']],
    ['src/:n.css', 'dist/:n.:{@hash}.css', {}, ['a.0123abcd.css'], ['a.css', 'a.print.css', HASHED]],
    ['src/:n.css', 'dist/:{n|upper}-:{@n}.css', {}, ['any-12.css'], ['any-x.css']],
    [
      'src/**',
      'dist/',
      { exclude: 'keep', depends: 'dist/vars', manifest: 'dist/m.json' },
      ['old'],
      ['keep/x', 'vars'],
    ],
    ['src', 'dist', { dot: true }, ['.old', 'd/old'], []],
  ])('of %s to %s with %j removes %j', async (from, to, options, removed, spared) => {
    const { run, outputs } = project(['src/a.css', ...[...removed, ...spared].map((name) => `dist/${name}`)]);
    const plan = await run(from, to, { ...options, clean: true, dryRun: true });
    expect(await run(from, to, { ...options, clean: true })).toEqual(plan);
    expect(plan.filter((line) => line[0] === '-')).toEqual(removed.map((name) => `-dist/${name}`).sort());
    expect(Object.keys(outputs())).toEqual(expect.arrayContaining(spared));
  });

  needs('symbolic links')('follows no link', async () => {
    const { run, outputs } = project({ 'src/d/a': 'A', 'dist/link': '-> ../other', 'other/a': 'O' });
    await run('src/:d/a', 'dist/:d/a', { clean: true });
    expect(outputs('other')).toEqual({ a: 'O' });
  });

  test.each([
    ['src/**', './'],
    ['src/**', '../'],
    ['dist/in/**', 'dist/'],
    ['src/*.none', 'dist/'],
    ['src/**', () => 'dist/'],
  ])('of %s to %p is refused', async (from, to) => {
    const { cwd, run } = project(['src/a', 'dist/in/b', 'dist/c.none']);
    const before = readTree(cwd);
    await expect(run(from, to, { clean: true })).rejects.toThrow('clean is refused');
    expect(readTree(cwd)).toEqual(before);
  });
});

needs('POSIX signals')('a lock stays with a process that blocks, however old it looks, until that ends', async () => {
  const { cwd, stateDir, run, warnings, outputs } = project(['src/a']);
  const line = [
    'mirror',
    'src/*',
    'dist/',
    '--state-dir',
    stateDir,
    '--exec',
    'sh',
    '-c',
    'kill -STOP $PPID; touch stopped',
  ];
  const { child } = start([COMMAND, ...line], { cwd });
  await until(() => fs.statSync(`${cwd}/stopped`));
  for (const name of listTree(stateDir)) fs.utimesSync(`${stateDir}/${name}`, 1e9, 1e9);
  const second = run('src/*', 'dist/');
  await until(() => expect(warnings).toMatchObject([{ message: expect.stringContaining(`process ${child.pid}`) }]));
  expect(outputs()).not.toHaveProperty('a');
  child.kill('SIGKILL');
  await second;
  expect(outputs()).toEqual({ a: 'src/a' });
});

// These files are the stored formats. Keep them as they are, and add another if the format grows.
test.each([1, 2, 3])(
  'a record of version %i, at its own place, still has its stale outputs removed',
  async (version) => {
    const { cwd, stateDir, run, write, age } = project({ '2019/a.log': 'a', '2020/b.log': 'b' });
    const [from, to] = [':year/:name.log', 'out/:name.txt'];
    ['2019/a.log', '2020/b.log'].forEach(age);
    await run(from, to);
    const now = `${stateDir}/${listTree(stateDir)[1]}`;
    fs.rmSync(now);
    const sample = fs.readFileSync(`${PROJECT}/spec/stored/mirror-${version}.txt`, 'utf8');
    const here = (json) => json.replaceAll('/sample', cwd);
    const path = version === 1 ? statePath(stateDir, 'mirrors', cwd, [from], to, undefined) : now;
    fs.writeFileSync(
      path,
      sample.replace(/^\w{16} (.*)/gm, (_, json) => `${checksumOf(here(json))} ${here(json)}`),
    );
    write({ 2019: null });
    // From version 3 on, a copy is known by its content and mode.
    const isKnown = version === 3 && (fs.statSync(`${cwd}/2020/b.log`).mode & 0o777) === 0o644;
    expect(await run(from, to)).toEqual([...(isKnown ? [] : ['+out/b.txt']), '-out/a.txt']);
    expect([await run(from, to), listTree(stateDir)]).toEqual([[], ['mirrors/', now.slice(stateDir.length + 1)]]);
  },
);

test('what version 2 has made is made once more, and is known by its content from then on', async () => {
  const { cwd, stateDir, run, write, outputs } = project({ 'src/a': 'a' });
  const again = () => run('src/:n', 'dist/:n', { transform: upper, key: 'slow' });
  await again();
  const record = `${stateDir}/${listTree(stateDir)[1]}`;
  const author = JSON.parse(/"author":(\{.*?\})/.exec(fs.readFileSync(record, 'utf8'))[1]);
  const [source, output] = ['src/a', 'dist/a'].map((path) => fs.statSync(`${cwd}/${path}`));
  const stamp = ({ size, mtimeMs }) => `${size}:${Math.round(mtimeMs * 1000)}`;
  const birth = ({ ino, birthtimeMs }) => `${ino}:${birthtimeMs}`;
  const inputs = `${stamp(source)}:${source.ino}:${source.mode & 0o7777}:${source.ctimeMs} ${checksumOf('[null,"slow"]')}`;
  const entry = ['src/a', 'dist/a', { n: 'a' }, inputs, stamp(output), birth(output), birth(source), 1];
  const lines = [{ folder: `${cwd}/dist` }, { author, entries: [entry] }].map((line) => JSON.stringify(line));
  fs.writeFileSync(record, `named-glob mirror 2\n${lines.map((json) => `${checksumOf(json)} ${json}\n`).join('')}`);
  expect([await again(), await again()]).toEqual([['+dist/a'], []]);
  write({ dist: null, 'dist/a': 'A', 'src/a': null });
  expect([await again(), outputs()]).toEqual([['-dist/a'], {}]);
});
