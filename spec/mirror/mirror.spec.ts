import fs from 'node:fs';
import { mirror } from '../../lib/api';
import { COMMAND, killedAt, start } from '../support/command';
import { STRIDE } from '../support/generators';
import { project } from '../support/mirror';
import { needs } from '../support/system';
import { refusalOf } from '../support/transfer';
import { listTree, makeTree, PROJECT, readTree, writeTree } from '../support/tree';

const FROM = 'apps/:app/www/:file+';
const TO = 'out/:app/:file+';
const TREE = { 'apps/a/www/x': 'X', 'apps/a/www/css/y': 'Y', 'apps/b/www/z': 'Z' };
const OUTPUTS = { 'a/x': 'X', 'a/css/y': 'Y', 'b/z': 'Z' };
const lower = (content) => String(content).toLowerCase();

/** A tree that has been mirrored once. `again` resolves to what a further run writes and removes. */
async function mirrored(options = {}) {
  const [cwd, stateDir] = [makeTree(TREE), makeTree()];
  const again = async (more = {}) => {
    const { done, removed } = await mirror(FROM, TO, { cwd, stateDir, ...options, ...more });
    return [...done.map(({ to }) => `+${to}`), ...removed.map(({ to }) => `-${to}`)];
  };
  expect(await again()).toHaveLength(3);
  return { cwd, stateDir, again, outputs: () => readTree(`${cwd}/out`) };
}

test.each([
  ['nothing', {}, [], {}],
  ['a new source', { 'apps/b/www/n': 'N' }, ['+out/b/n'], { 'b/n': 'N' }],
  ['an edit that keeps the size', { 'apps/a/www/x': 'E' }, ['+out/a/x'], { 'a/x': 'E' }],
  ['a source that is gone', { 'apps/a/www/x': null }, ['-out/a/x'], { 'a/x': undefined }],
  ['an output that is gone', { 'out/a/x': null }, ['+out/a/x'], {}],
  ['an output that was changed', { 'out/a/x': 'E' }, ['+out/a/x'], {}],
  ["someone else's file", { 'out/b/own': 'O', 'apps/b': null }, ['-out/b/z'], { 'b/own': 'O', 'b/z': undefined }],
  ['a changed output whose source is gone', { 'out/b/z': 'edited', 'apps/b': null }, [], { 'b/z': 'edited' }],
  [
    'a file that became a folder, and the reverse',
    { 'apps/a/www': null, 'apps/a/www/x/in': 'I', 'apps/a/www/css': 'C' },
    ['+out/a/css', '+out/a/x/in', '-out/a/css/y', '-out/a/x'],
    { 'a/x': undefined, 'a/css/y': undefined, 'a/x/in': 'I', 'a/css': 'C' },
  ],
])('after %s', async (_, changes, expected, outputChanges) => {
  const { cwd, again, outputs } = await mirrored();
  writeTree(cwd, changes);
  const before = readTree(cwd);
  expect((await again({ dryRun: true })).sort()).toEqual(expected);
  expect(readTree(cwd)).toEqual(before);
  expect((await again()).sort()).toEqual(expected);
  expect(outputs()).toEqual({ ...OUTPUTS, ...outputChanges });
  expect(await again()).toEqual([]);
});

test('an older source counts as changed, and replaces a read-only output', async () => {
  const { cwd, again, outputs } = await mirrored();
  fs.chmodSync(`${cwd}/out/a/x`, 0o444);
  writeTree(cwd, { 'apps/a/www/x': 'O' });
  fs.utimesSync(`${cwd}/apps/a/www/x`, 1e9, 1e9);
  expect([await again(), outputs()['a/x']]).toEqual([['+out/a/x'], 'O']);
});

test('the folders that a removal empties go, up to the fixed one', async () => {
  const { cwd, again } = await mirrored();
  writeTree(cwd, { 'apps/a': null, 'apps/b': null });
  await again();
  expect(listTree(cwd)).toEqual(['apps/', 'out/']);
});

test.each([
  ['there is no record', (stateDir) => writeTree(stateDir, { mirrors: null })],
  ['the record is damaged', (stateDir) => fs.appendFileSync(`${stateDir}/${listTree(stateDir)[1]}`, 'x\n')],
])('it removes nothing if %s', async (_, lose) => {
  const { cwd, stateDir, again, outputs } = await mirrored();
  lose(stateDir);
  writeTree(cwd, { 'apps/b': null });
  await again();
  expect(outputs()).toEqual(OUTPUTS);
});

test('it removes nothing that is only left out of this run, or whose fixed folder is missing', async () => {
  const { cwd, again, outputs } = await mirrored();
  expect(await again({ where: { app: 'a' } })).toEqual([]);
  writeTree(cwd, { apps: null });
  await expect(again()).rejects.toThrow('the source folder is missing');
  expect(outputs()).toEqual(OUTPUTS);
});

test('a stored record of version 1 opens', async () => {
  const [cwd, stateDir] = [makeTree(), makeTree()];
  const run = () => mirror(':year/:name.log', 'out/:name.txt', { cwd, stateDir });
  writeTree(cwd, { '2019/a.log': 'a', '2020/b.log': 'b' });
  for (const path of Object.keys(readTree(cwd))) fs.utimesSync(`${cwd}/${path}`, 1e9, 1e9);
  await run();
  // This file is the stored format. Keep it as it is, and add another if the format grows.
  fs.copyFileSync(`${PROJECT}/spec/stored/mirror-1.txt`, `${stateDir}/${listTree(stateDir)[1]}`);
  writeTree(cwd, { 2019: null });
  expect((await run()).removed).toEqual([{ from: '2019/a.log', to: 'out/a.txt', params: { year: '2019', name: 'a' } }]);
});

test.each([
  ['mirror :n.js :n.min.js', {}, 'ERR_CONFLICT', 'would itself be a source'],
  ['mirror :n.js out/:{@hash}', { exec: ['cp', '{from}', '{to}'] }, 'ERR_OPTION', ':{@hash}'],
  ['mirror :n.js out/', { concurrency: 0 }, 'ERR_OPTION', 'concurrency'],
  ['mirror :n.js out/', { dryrun: true }, 'ERR_OPTION', 'dryRun'],
])('%s with %j is refused', async (line, options, code, message) => {
  expect(await refusalOf(line, options, ['a.js'])).toMatchObject({ code, message: expect.stringContaining(message) });
});

test.each([
  [[':n.js', '!*.min.js'], ':n.min.js'],
  ['**/*.js', 'out/'],
])('%j leaves its own outputs at %s out of the search', async (from, to) => {
  const cwd = makeTree(['a.js']);
  for (const count of [1, 0]) expect((await mirror(from, to, { cwd })).done).toHaveLength(count);
});

describe('transform', () => {
  test('makes each output, and all again when the key changes', async () => {
    const { again, outputs } = await mirrored({ transform: lower });
    expect([outputs()['a/x'], await again()]).toEqual(['x', []]);
    const transform = async (content, { params }) => Buffer.from(params.app + content);
    expect([(await again({ transform })).length, outputs()['a/x']]).toEqual([3, 'aX']);
    expect(await again({ key: 'two' })).toHaveLength(3);
    expect(await again({ key: 'two', transform })).toEqual([]);
  });

  test('is bounded by concurrency', async () => {
    const counts = [0];
    const transform = async () => {
      counts.push(counts.at(-1) + 1);
      await new Promise((resolve) => setTimeout(resolve, 20));
      return String(counts.push(counts.at(-1) - 1));
    };
    await mirrored({ transform, concurrency: 1 });
    expect(counts).toEqual([0, 1, 0, 1, 0, 1, 0]);
  });

  test('a failure keeps the old output, stops no other, and is tried again', async () => {
    const { again, outputs } = await mirrored();
    const transform = (content) => (String(content) === 'Y' ? Promise.reject(new Error('no Y')) : lower(content));
    await expect(again({ transform, key: 'k' })).rejects.toMatchObject({
      code: 'ERR_TRANSFER',
      cause: { message: 'no Y' },
      pending: [{ to: 'out/a/css/y' }],
    });
    expect(outputs()).toEqual({ 'a/x': 'x', 'a/css/y': 'Y', 'b/z': 'z' });
    expect(await again({ transform: lower, key: 'k' })).toEqual(['+out/a/css/y']);
  });

  test('depends makes again what agrees with an input that comes, changes or goes', async () => {
    const { cwd, again } = await mirrored({ transform: lower, depends: ['apps/:app/parts/**', 'config'] });
    for (const content of ['comes', 'changes', null]) {
      writeTree(cwd, { 'apps/b/parts/p': content });
      expect(await again()).toEqual(['+out/b/z']);
    }
    writeTree(cwd, ['config']);
    expect(await again()).toHaveLength(3);
  });
});

needs('POSIX signals')('after a kill at any call, the next run puts things right', async () => {
  for (let at = 1, status; status !== 0; at += STRIDE) {
    const { cwd, stateDir, again, outputs } = await mirrored();
    writeTree(cwd, { 'apps/a/www/x': 'edited', 'apps/a/www/css': null, 'apps/b/www/new': 'N', 'out/b/own': 'O' });
    ({ status } = killedAt(at, ['mirror', FROM, TO, '--state-dir', stateDir], { cwd }));
    expect(status === 0 && at < 8).toBe(false);
    writeTree(cwd, { 'apps/a/www/x': null, 'apps/b/www/new': null });
    await again();
    expect([outputs(), listTree(`${cwd}/out`)]).toEqual([{ 'b/z': 'Z', 'b/own': 'O' }, ['b/', 'b/own', 'b/z']]);
  }
});

test('a failed output leaves no folder that was made for it', async () => {
  const cwd = makeTree(['in/d/e/a', 'out/']);
  const transform = () => Promise.reject(new Error('It is bad.'));
  await expect(mirror('in/:f+', 'out/:f+', { cwd, transform })).rejects.toMatchObject({ code: 'ERR_TRANSFER' });
  expect(listTree(`${cwd}/out`)).toEqual([]);
  await expect(mirror('in/:f+', 'out/new/dist/:f+', { cwd, transform })).rejects.toThrow('It is bad.');
  expect(listTree(`${cwd}/out`)).toEqual([]);
});

test('a transform still gets its output where the empty folder is removed meanwhile', async () => {
  const cwd = makeTree(['in/a']);
  await mirror('in/:f', 'out/:f', { cwd, transform: () => (fs.rmdirSync(`${cwd}/out`), 'made') });
  expect(fs.readFileSync(`${cwd}/out/a`, 'utf8')).toBe('made');
});

test('an error of onProgress ends the call, and what was written stays known', async () => {
  const cwd = makeTree(['in/a']);
  const error = new Error('It is bad.');
  const onProgress = () => {
    throw error;
  };
  await expect(mirror('in/:f', 'out/:f', { cwd, onProgress })).rejects.toBe(error);
  fs.rmSync(`${cwd}/in/a`);
  expect((await mirror('in/:f', 'out/:f', { cwd })).removed).toHaveLength(1);
});

test('a depends that matches nothing gets a warning', async () => {
  const onWarning = jest.fn();
  await mirror('in/:f', 'out/:f', { cwd: makeTree(['in/a', 'parts/b']), depends: 'parts/*.css', onWarning });
  expect(onWarning.mock.calls).toEqual([
    [{ code: 'WARN_NO_MATCH', message: expect.stringContaining('"parts/*.css"') }],
  ]);
});

test('of two mirrors at once, one does the work', async () => {
  const cwd = makeTree(Array.from({ length: 100 }, (_, index) => `in/${index}`));
  const both = await Promise.all([1, 2].map(() => start([COMMAND, 'mirror', 'in/*', 'out/'], { cwd }).ended));
  expect(both).toMatchObject([{ status: 0 }, { status: 0 }]);
  expect(both.map(({ stdout }) => stdout.split('\n').length - 1).sort()).toEqual([0, 100]);
  expect(readTree(`${cwd}/out`)).toEqual(readTree(`${cwd}/in`));
});

test('the state does not grow with the number of runs, and still knows every output', async () => {
  const { stateDir, run, write } = project(Array.from({ length: 10 }, (_, index) => `src/${index}`));
  const largestSizeIn = async (runs: number) => {
    const sizes = [];
    while (sizes.length < runs) {
      await run('src/*', 'dist/', { force: true });
      sizes.push(Object.values(readTree(stateDir)).join('').length);
    }
    return Math.max(...sizes);
  };
  const early = await largestSizeIn(60);
  expect(await largestSizeIn(60)).toBeLessThan(early * 1.5);
  write({ src: null, 'src/': '' });
  expect(await run('src/*', 'dist/')).toHaveLength(10);
});
