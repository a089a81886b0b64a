// The ways in which a watch could go deaf. The sweep is off wherever the system sends an event.

import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { hashOf, project } from '../../support/mirror';
import { systemError } from '../../support/outcome';
import { needs, table } from '../../support/system';
import { readTree } from '../../support/tree';
import { until } from '../../support/wait';

const rules = [{ from: 'src/**', to: 'dist/' }];
const SWEEP = { sweep: 20 };
const folderGoes = needs('a watched folder to go, which Wine keeps');
const LINKED = { 'src/l': '-> ../real', 'real/a': '1' };

// The options, the tree, and then changes, each with the outputs that they lead to.
table(
  [
    ['follow', { follow: true }, { 'src/a': '1' }, [{ 'src/a': '2' }, { a: '2' }]],
    [
      'dereference',
      { dereference: true },
      LINKED,
      [
        { 'real/a': '2', 'src/b': '3' },
        { 'l/a': '2', b: '3' },
      ],
    ],
    [
      'a target that is made again',
      { follow: true },
      LINKED,
      [{ real: null }, { l: '-> ../real' }],
      [{ 'real/b': '2' }, { 'l/b': '2' }],
      [{ 'real/b': '3' }, { 'l/b': '3' }],
    ],
    [
      'a fixed folder whose target is made again',
      {},
      { src: '-> x/real', 'x/real/a': '1' },
      [{ x: null }, { a: '1' }],
      [{ 'x/real/b': '2' }, { b: '2' }],
      [{ 'x/real/b': '3' }, { b: '3' }],
    ],
    [
      'a link that is retargeted',
      { follow: true },
      { ...LINKED, 'other/b': '2' },
      [{ 'src/l': null }, {}],
      [{ 'src/l': '-> ../other' }, { 'l/b': '2' }],
      [{ 'other/b': '3' }, { 'l/b': '3' }],
    ],
    [
      'a link on the way',
      SWEEP,
      { src: '-> now/src', now: '-> v1', 'v1/src/a': '1', 'v2/src/a': '2' },
      [{ now: null }, { a: '1' }],
      [{ now: '-> v2' }, { a: '2' }],
    ],
    [
      'the file behind a link',
      { ...SWEEP, dereference: true },
      { 'src/a': '-> ../far/a', 'far/a': '1' },
      [{ 'far/a': '2' }, { a: '2' }],
    ],
    ['a backslash', {}, { 'src/a\\b/c': '1' }, [{ 'src/a\\b/c': '2' }, { 'a\\b/c': '2' }]],
    ['a wiped dist', SWEEP, { 'src/d/a': '1' }, [{ dist: null }, { 'd/a': '1' }]],
    [
      'a wiped dist, and an edit',
      {},
      { 'src/a': '1', 'src/b': '1' },
      [
        { dist: null, 'src/a': '2' },
        { a: '2', b: '1' },
      ],
    ],
    ['a fixed folder that comes later', {}, {}, [{ 'src/a': '1' }, { a: '1' }]],
    [
      'a .gitignore',
      { gitignore: true },
      { 'src/a': '1', 'src/b': '1', '.gitignore': 'b' },
      [{ '.gitignore': '' }, { a: '1', b: '1' }],
    ],
  ],
  ([name]) => (name === 'a backslash' ? ['names that Windows forbids'] : []),
)('it follows %s', async (_, options, tree, ...steps) => {
  const { watch, write, has } = project(tree);
  await watch({ rules, ...options });
  for (const [changes, outputs] of steps) {
    write(changes);
    // Where the outputs stay as they are, the watch must still get to see this state.
    await setTimeout(60);
    await has(outputs);
  }
});

test('other watches in the process, and the variables of chokidar, make no difference', async () => {
  const { cwd, watch, write, has } = project({ 'src/a': '1' });
  jest.replaceProperty(process, 'env', { ...process.env, CHOKIDAR_USEPOLLING: '1' });
  const other = fs.watch(`${cwd}/src`);
  await watch({ rules });
  other.close();
  write({ 'src/a': '2' });
  await has({ a: '2' });
});

describe('the sweep finds', () => {
  test('a write through a hard link', async () => {
    const { cwd, watch, write, has } = project({ 'src/a': '1', 'far/': '' });
    fs.linkSync(`${cwd}/src/a`, `${cwd}/far/a`);
    await watch({ rules, ...SWEEP });
    write({ 'far/a': '2' });
    await has({ a: '2' });
  });

  folderGoes('that a folder above cwd was swapped, and then events come from the new one', async () => {
    const { cwd, watch, rename, outputs } = project({ 'up/app/src/a': '1', 'new/app/src/a': '2' });
    const spy = jest.spyOn(fs, 'watch');
    await watch({ rules, ...SWEEP, cwd: `${cwd}/up/app` });
    rename('up', 'old');
    rename('new', 'up');
    await until(() => expect(outputs('up/app/dist')).toEqual({ a: '2' }));
    expect(spy.mock.calls.filter(([path]) => path === `${cwd}/up/app/src`)).toHaveLength(2);
  });

  test('a change of a .gitignore above cwd', async () => {
    const { cwd, watch, write, outputs } = project({ '.git/HEAD': '', '.gitignore': 'a', 'app/src/a': '1' });
    await watch({ rules, ...SWEEP, gitignore: true, cwd: `${cwd}/app` });
    write({ '.gitignore': '' });
    await until(() => expect(outputs('app/dist')).toEqual({ a: '1' }));
  });

  test.each([
    ['that sends no events, as after a remount', () => ({ on: () => ({ close() {} }) })],
    [
      'that cannot be watched, as with the mode 711',
      () => {
        throw systemError('EACCES');
      },
    ],
  ])('a change in a folder %s', async (_, standIn) => {
    const { watch, write, has } = project({ 'src/a': '1' });
    jest.spyOn(fs, 'watch').mockImplementation(standIn as never);
    await watch({ rules, ...SWEEP });
    write({ 'src/a': '2' });
    await has({ a: '2' });
  });
});

test('a sweep that finds nothing says, tries and writes nothing, and leaves an edited output alone', async () => {
  const { cwd, stateDir, watch, write, warnings, outputs } = project({ 'src/a': 'good', 'src/b': 'bad' });
  const transform = jest.fn((content) =>
    String(content) === 'bad' ? Promise.reject(new Error('It is bad.')) : content,
  );
  const seen = await watch({ rules, transform, ...SWEEP });
  write({ 'dist/a': 'edited' });
  const state = readTree(stateDir);
  const listing = jest.spyOn(fs, 'readdir');
  await until(() =>
    expect(listing.mock.calls.filter(([path]) => String(path).startsWith(`${cwd}/src`)).length).toBeGreaterThan(1),
  );
  expect([transform.mock.calls.length, seen.updates.length, seen.errors.length, warnings]).toEqual([2, 1, 1, []]);
  expect([outputs(), readTree(stateDir)]).toEqual([{ a: 'edited' }, state]);
});

test('a folder that cannot be read is reported once, its outputs stay, and the rest goes on', async () => {
  const { watch, write, has } = project({ 'src/a': '1', 'src/locked/b': '1' });
  const { errors } = await watch({ rules, ...SWEEP });
  const { readdir, readdirSync } = fs;
  const refuse = (path) => {
    if (/src.locked.?$/.test(path)) throw systemError('EACCES');
  };
  jest.spyOn(fs, 'readdirSync').mockImplementation((path, options) => (refuse(path), readdirSync(path, options)));
  jest
    .spyOn(fs, 'readdir')
    .mockImplementation((path, options, done) =>
      /src.locked.?$/.test(String(path)) ? done(systemError('EACCES'), []) : readdir(path, options, done),
    );
  await until(() => expect(errors).toHaveLength(1));
  write({ 'src/a': '2' });
  await has({ a: '2', 'locked/b': '1' });
  expect(errors).toMatchObject([{ code: 'EACCES' }]);
});

test('settle holds a file back while it grows', async () => {
  const { cwd, watch, has } = project(['src/']);
  const transform = jest.fn(String);
  await watch({ rules, transform, settle: 700 });
  for (const piece of 'abc') {
    fs.appendFileSync(`${cwd}/src/a`, piece);
    await setTimeout(60);
  }
  await has({ a: 'abc' });
  expect(transform).toHaveBeenCalledTimes(1);
});

test('each edit removes the output with the old hash, also after another run has used the record', async () => {
  const { watch, write, has, run } = project({ 'src/a': '0', 'more/b': 'B' });
  await watch({ rules: [{ from: 'src/:n', to: 'dist/:n.:{@hash}' }] });
  for (const content of '123') {
    await run('more/:n', 'dist/:n.:{@hash}', { force: true });
    write({ 'src/a': content });
    await has({ [`a.${hashOf(content)}`]: content, [`b.${hashOf('B')}`]: 'B' });
  }
});

test('a failed output is tried again when a file changes that only its last good try had named', async () => {
  const { cwd, watch, write, has } = project({ 'src/a': '', 'parts/p': '1' });
  const transform = (_, __, build) => {
    const value = JSON.parse(fs.readFileSync(`${cwd}/parts/p`, 'utf8'));
    build.depend('parts/p');
    return String(value);
  };
  const { errors } = await watch({ rules, transform });
  write({ 'parts/p': '{' });
  await until(() => expect(errors).not.toEqual([]));
  write({ 'parts/p': '2' });
  await has({ a: '2' });
});

test('the signal of a transform aborts when its source changes again', async () => {
  const { watch, write, has } = project({ 'src/a': '1' });
  const signals = [];
  const transform = (content, _, { signal }) =>
    String(content) === 'hang' ? new Promise(() => signals.push(signal)) : content;
  await watch({ rules, transform });
  write({ 'src/a': 'hang' });
  await until(() => expect(signals).not.toEqual([]));
  write({ 'src/a': '2' });
  await has({ a: '2' });
  expect(signals[0].aborted).toBe(true);
});
