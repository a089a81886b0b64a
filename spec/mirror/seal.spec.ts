// A large mirror that finds all as it left it does not read its record. Any change must break that seal.

import fs from 'node:fs';
import { mirror } from '../../lib/api';
import { project } from '../support/mirror';
import { listTree } from '../support/tree';

const FILES = Array.from({ length: 200 }, (_, index) => `a/${index}`);
const FROM = ['a/*', 'b/*'];

async function sealed(options = {}) {
  const made = project([...FILES, 'b/x', 'input']);
  const again = (more = {}, from = FROM) => made.run(from, 'dist/', { ...options, ...more });
  await again();
  const read = jest.spyOn(fs, 'readFileSync');
  const hasReadRecord = () => read.mock.calls.some(([path]) => /mirrors.\w+$/.test(String(path)));
  return { ...made, again, hasReadRecord };
}

test('a run with nothing to do gives the same result and warnings with no look at the record', async () => {
  const { cwd, stateDir, hasReadRecord, write } = await sealed();
  write({ 'a/.hidden': '' });
  const run = async () => {
    const onWarning = jest.fn();
    return [await mirror(['a/**', 'b/*'], 'dist/', { cwd, stateDir, onWarning }), onWarning.mock.calls];
  };
  const full = await run();
  expect([hasReadRecord(), full[1]]).toEqual([true, [[expect.objectContaining({ code: 'WARN_LEFT_OUT' })]]]);
  jest.mocked(fs.readFileSync).mockClear();
  expect([await run(), hasReadRecord()]).toEqual([full, false]);
});

test.each([
  ['a source is edited', { 'a/7': 'new' }, ['+dist/7']],
  ['a source comes', { 'a/y': '' }, ['+dist/y']],
  ['a source goes', { 'a/7': null }, ['-dist/7']],
  ['the last source goes', { 'b/x': null }, ['-dist/x']],
  ['an output is edited', { 'dist/7': 'mine' }, ['+dist/7']],
  ['an output goes', { 'dist/7': null }, ['+dist/7']],
])('the seal breaks when %s, and is made anew', async (_, changes, expected) => {
  const { again, write, hasReadRecord } = await sealed();
  write(changes);
  expect(await again()).toEqual(expected);
  jest.mocked(fs.readFileSync).mockClear();
  expect([await again(), hasReadRecord()]).toEqual([[], false]);
});

test.each([{ force: true }, { key: 'other' }, { transform: String }])('%o makes all again', async (options) => {
  expect(await (await sealed()).again(options)).toHaveLength(201);
});

test('clean, a manifest and what a transform depends on still count', async () => {
  const { again, write, outputs } = await sealed();
  write({ 'dist/foreign': '' });
  expect(await again({ clean: true })).toEqual(['-dist/foreign']);
  await again({ manifest: 'dist/m.json' });
  expect(JSON.parse(outputs()['m.json']).x).toBe('x');
  const other = await sealed({
    transform: (content, { from }, build) => (from === 'b/x' && build.depend('input'), content),
  });
  other.write({ input: 'new' });
  expect(await other.again()).toEqual(['+dist/x']);
});

test('an entry that another from has added is found', async () => {
  const { again, write } = await sealed();
  write({ 'b/y': '' });
  await again({}, ['b/y']);
  write({ 'b/y': null });
  expect(await again()).toEqual(['-dist/y']);
});

test('a source folder that goes is refused, even one that had no source', async () => {
  const { again, write } = await sealed();
  write({ 'b/x': null });
  await again();
  write({ b: null });
  await expect(again()).rejects.toMatchObject({ code: 'ENOENT' });
});

test('a failed output is tried again', async () => {
  const { run } = project([...FILES, 'a/bad']);
  const options = {
    transform: (content, { from }) => (from === 'a/bad' ? Promise.reject(new Error('Bad.')) : content),
  };
  for (const _ of [1, 2]) await expect(run('a/*', 'dist/', options)).rejects.toThrow('Bad.');
});

test('an old seal is dropped', async () => {
  const { stateDir, run } = await sealed();
  const [name] = listTree(`${stateDir}/seals`);
  fs.utimesSync(`${stateDir}/seals/${name}`, 1e9, 1e9);
  await run('input', 'other/');
  expect(listTree(`${stateDir}/seals`)).toEqual([]);
});
