// A mirror of many files may take short cuts where it has nothing to do. None of them may hide a change.

import { mirror } from '../../../lib/api';
import { project } from '../../support/mirror';

const FILES = Array.from({ length: 200 }, (_, index) => `a/${index}`);
const FROM = ['a/*', 'b/*'];

async function mirrored(options = {}) {
  const made = project([...FILES, 'b/x', 'input']);
  const again = (more = {}, from = FROM) => made.run(from, 'dist/', { ...options, ...more });
  await again();
  return { ...made, again };
}

test('each run with nothing to do gives every pair as skipped, and the same warnings', async () => {
  const { cwd, stateDir } = await mirrored();
  const run = async () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    return { ...(await mirror([...FROM, '*.css'], 'dist/', { cwd, stateDir, onWarning })), warnings };
  };
  const first = await run();
  expect(first).toMatchObject({ done: [], removed: [], warnings: [{ code: 'WARN_NO_MATCH' }] });
  expect(first.skipped).toHaveLength(201);
  expect(await run()).toEqual(first);
});

test.each([
  ['a source is edited', { 'a/7': 'new' }, ['+dist/7']],
  ['a source comes', { 'a/y': '' }, ['+dist/y']],
  ['a source goes', { 'a/7': null }, ['-dist/7']],
  ['the last source goes', { 'b/x': null }, ['-dist/x']],
  ['an output is edited', { 'dist/7': 'mine' }, ['+dist/7']],
  ['an output goes', { 'dist/7': null }, ['+dist/7']],
])('when %s, one run deals with just that', async (_, changes, expected) => {
  const { again, write } = await mirrored();
  write(changes);
  expect([await again(), await again()]).toEqual([expected, []]);
});

test.each([{ force: true }, { key: 'other' }, { transform: String }])('%p makes all again', async (options) => {
  expect(await (await mirrored()).again(options)).toHaveLength(201);
});

test('clean, a manifest and what a transform depends on still count', async () => {
  const { again, write, outputs } = await mirrored();
  write({ 'dist/foreign': '' });
  expect(await again({ clean: true })).toEqual(['-dist/foreign']);
  await again({ manifest: 'dist/m.json' });
  expect(JSON.parse(outputs()['m.json']).x).toBe('x');
  const other = await mirrored({
    transform: (content, { from }, build) => (build.depend(...(from === 'b/x' ? ['input'] : [])), content),
  });
  other.write({ input: 'new' });
  expect(await other.again()).toEqual(['+dist/x']);
});

test('an entry that another from has added is found', async () => {
  const { again, write } = await mirrored();
  write({ 'b/y': '' });
  await again({}, ['b/y']);
  write({ 'b/y': null });
  expect(await again()).toEqual(['-dist/y']);
});

test('a source folder that goes is refused, even one that had no source', async () => {
  const { again, write } = await mirrored();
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
