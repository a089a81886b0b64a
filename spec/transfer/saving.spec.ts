// A move with a journal saves what it overwrites, and an undo brings that back.

import fs from 'node:fs';
import { copy, mirror, move, undo } from '../../lib/api';
import { intercept } from '../support/intercept';
import { project } from '../support/mirror';
import { systemError } from '../support/outcome';
import { needs, table } from '../support/system';
import { run } from '../support/transfer';
import { listTree, makeTree, readTree, writeTree } from '../support/tree';

function scene(tree) {
  const { cwd, stateDir, warnings, saved, codes } = project(tree);
  const options = { cwd, stateDir, onWarning: (warning) => warnings.push(warning) };
  const journals = makeTree();
  return {
    ...{ cwd, stateDir, warnings, saved, codes },
    files: () => readTree(cwd),
    move: (line: string, more = {}, name = 'j') =>
      run(`move ${line}`, { ...options, ifExists: 'overwrite', journal: `${journals}/${name}`, ...more }),
    undo: (more = {}, name = 'j') => undo(`${journals}/${name}`, { ...options, ...more }),
  };
}

table([
  ['a file', 'a b', { a: 'A', b: 'B' }, { b: 'A' }],
  ['an empty file', 'a b', { a: 'A', b: '' }, { b: 'A' }],
  ['a file with the same content', 'a b', { a: 'A', b: 'A' }, { b: 'A' }],
  ['a link', 'a b', { a: 'A', b: '-> c', c: 'C' }, { b: 'A', c: 'C' }],
  ['a broken link', 'a b', { a: 'A', b: '-> gone' }, { b: 'A' }],
  ['a file, by a link', 'a b', { a: '-> c', b: 'B', c: 'C' }, { b: '-> c', c: 'C' }],
  ['the end of a chain', '{a,ax} {a,ax}x', { a: '1', ax: '2', axx: '3' }, { ax: '1', axx: '2' }],
  [
    'files of one name',
    's/:d/a o/:d/a',
    { 's/x/a': '1', 's/y/a': '2', 'o/x/a': 'X', 'o/y/a': 'Y' },
    { 'o/x/a': '1', 'o/y/a': '2' },
  ],
])('%s that is overwritten comes back', async (_, line, tree, after) => {
  const { move, undo, files, codes } = scene(tree);
  await move(line);
  expect([files(), [...new Set(codes())]]).toEqual([after, ['WARN_REPLACED']]);
  await undo({ dryRun: true });
  expect(files()).toEqual(after);
  await undo();
  expect([files(), codes()]).toEqual([tree, []]);
});

needs('POSIX modes').each([0o640, 0o400, 0o2755])('it comes back with its times and the mode %i', async (mode) => {
  const { move, undo, cwd } = scene(['a', 'b']);
  fs.chmodSync(`${cwd}/b`, mode);
  fs.utimesSync(`${cwd}/b`, 1e9, 1.5e9);
  const before = fs.statSync(`${cwd}/b`);
  await move('a b');
  await undo();
  expect(fs.statSync(`${cwd}/b`)).toMatchObject({ mode: before.mode, mtimeMs: 1.5e12, atimeMs: 1e12 });
});

needs('root')('it comes back with its owner', async () => {
  const { move, undo, cwd } = scene(['a', 'b']);
  fs.chownSync(`${cwd}/b`, 1234, 5678);
  await move('a b');
  await undo();
  expect(fs.statSync(`${cwd}/b`)).toMatchObject({ uid: 1234, gid: 5678 });
});

test.each([
  ['overwrite', {}, ['b']],
  ['update', { ifExists: 'update' }, ['b']],
  ['skip', { ifExists: 'skip' }, []],
  ['a dry run', { dryRun: true }, []],
  ['no journal', { journal: undefined }, []],
])('with %s, a move saves %j', async (_, options, contents) => {
  const { move, saved, cwd } = scene(['a', 'b']);
  fs.utimesSync(`${cwd}/b`, 1e9, 1e9);
  await move('a b', options);
  expect(saved()).toEqual(contents);
});

test('two moves onto one path are undone in turn', async () => {
  const { move, undo, files } = scene(['a', 'b', 'c']);
  await move('a c', {}, 'first');
  await move('b c', {}, 'second');
  await undo({}, 'second');
  expect(files()).toEqual({ b: 'b', c: 'a' });
  await undo({}, 'first');
  expect(files()).toEqual({ a: 'a', b: 'b', c: 'c' });
});

test('a second undo does not bring back what has been deleted since the first', async () => {
  const { move, undo, files, cwd } = scene(['s/a', 's/d/c', 'o/a']);
  await move('s/** o/');
  // The new folder then stays, so the second undo has something to look at.
  writeTree(cwd, ['o/d/mine']);
  await undo();
  writeTree(cwd, { 'o/a': null });
  await undo();
  expect(Object.keys(files())).toEqual(['o/d/mine', 's/a', 's/d/c']);
});

test('what a skipped file has overwritten comes back at a later undo', async () => {
  const { move, undo, files, cwd } = scene(['s/a', 's/b', 'o/a', 'o/b']);
  await move('s/* o/');
  writeTree(cwd, { 's/a': 'new' });
  await undo({ ifExists: 'skip' });
  expect(files()).toEqual({ 'o/a': 's/a', 'o/b': 'o/b', 's/a': 'new', 's/b': 's/b' });
  writeTree(cwd, { 's/a': null, 'o/b': null });
  await undo();
  expect(files()).toEqual({ 'o/a': 'o/a', 's/a': 's/a', 's/b': 's/b' });
});

test('an undo that overwrites saves that too', async () => {
  const { move, undo, files, cwd, saved } = scene(['a', 'b']);
  await move('a b');
  writeTree(cwd, { a: 'new' });
  await undo({ ifExists: 'overwrite' });
  expect([files(), saved().sort()]).toEqual([{ a: 'a', b: 'b' }, ['b', 'new']]);
});

test('where the copy has expired, the undo goes on and says so', async () => {
  const { move, undo, files, stateDir, warnings } = scene(['a', 'b']);
  await move('a b');
  writeTree(stateDir, { saved: null });
  await undo();
  expect(files()).toEqual({ a: 'a' });
  expect(warnings.slice(1)).toEqual([{ code: 'WARN_STATE', message: expect.stringMatching(/"b".*no saved copy/) }]);
});

test('an undo that cannot write the file back fails, and can be run again', async () => {
  const { move, undo, files } = scene(['a', 'b']);
  await move('a b');
  jest.spyOn(fs.promises, 'copyFile').mockRejectedValueOnce(systemError('ENOSPC'));
  await expect(undo()).rejects.toMatchObject({ code: 'ERR_TRANSFER', cause: { code: 'ENOSPC' } });
  await undo();
  expect(files()).toEqual({ a: 'a', b: 'b' });
});

describe.each([
  ['ENOSPC', 'copyFile'],
  ['EROFS', 'mkdir'],
  ['ENOENT', 'mkdir'],
])('where the state folder gives %s at %s', (code, failing) => {
  function spoil(stateDir: string) {
    intercept((call, paths) => {
      if (call !== failing || !paths.some((path) => String(path).startsWith(`${stateDir}/saved`))) return;
      if (call === 'copyFile') fs.writeFileSync(paths[1], 'half');
      throw systemError(code);
    });
  }
  const failure = (to: string) => ({
    code: 'ERR_TRANSFER',
    message: expect.stringContaining('so it stays'),
    pending: [{ to }],
  });

  test('a move fails for that pair alone, and the rest can be undone', async () => {
    const tree = { 's/a': 'A', 's/b': 'B', 'o/a': 'mine' };
    const { move, undo, files, stateDir, saved } = scene(tree);
    spoil(stateDir);
    await expect(move('s/* o/')).rejects.toMatchObject(failure('o/a'));
    expect([files(), saved()]).toEqual([{ 's/a': 'A', 'o/a': 'mine', 'o/b': 'B' }, []]);
    await undo();
    expect(files()).toEqual(tree);
  });

  test('a chain stays whole', async () => {
    const { move, files, stateDir } = scene(['a', 'ax', 'axx']);
    spoil(stateDir);
    await expect(move('{a,ax} {a,ax}x')).rejects.toMatchObject({ done: [] });
    expect(files()).toEqual({ a: 'a', ax: 'ax', axx: 'axx' });
  });

  test.each([
    ['replace', 'dist/a', { a: 'mine', b: 's/b' }],
    ['clean away', 'dist/c', { a: 's/a', b: 's/b', c: 'mine' }],
  ])('a mirror does not %s a file, and makes the rest', async (_, path, after) => {
    const { run, write, stateDir, outputs } = project(['s/a', 's/b']);
    write({ [path]: 'mine' });
    spoil(stateDir);
    await expect(run('s/*', 'dist/', { clean: true })).rejects.toMatchObject(failure(path));
    expect(outputs()).toEqual(after);
  });
});

test('a journal whose line was cut short by a full disk can still be undone', async () => {
  const tree = { 's/a': 'A', 's/b': 'B', 's/c': 'C', 'o/a': '1', 'o/b': '2' };
  const { move, undo, files } = scene(tree);
  const { writeFileSync } = fs;
  let isFull = true;
  jest.spyOn(fs, 'writeFileSync').mockImplementation((file, text: string, options) => {
    if (!isFull || !String(text).includes('{"saved":')) return writeFileSync(file, text, options);
    isFull = false;
    writeFileSync(file, text.slice(0, 30));
    throw systemError('ENOSPC');
  });
  await expect(move('s/* o/')).rejects.toMatchObject({ done: [{ to: 'o/c' }] });
  await undo();
  expect(files()).toEqual(tree);
});

test("clean saves each file but the mirror's own", async () => {
  const { run, write, saved, outputs, codes } = project(['s/a', 's/own', 's/edited']);
  await run('s/*', 'dist/');
  write({ 's/own': null, 's/edited': null, 'dist/edited': 'edited', 'dist/hand': 'by hand' });
  await run('s/*', 'dist/', { clean: true, dryRun: true });
  expect([saved(), codes()]).toEqual([[], []]);
  await run('s/*', 'dist/', { clean: true });
  expect([outputs(), saved().sort()]).toEqual([{ a: 's/a' }, ['by hand', 'edited']]);
  expect(codes()).toEqual(['WARN_REPLACED', 'WARN_REPLACED']);
});

test.each([
  ['move', (options) => move('s/a', 'o/a', { ...options, ifExists: 'overwrite', journal: `${makeTree()}/j` })],
  ['copy', (options) => copy('s/a', 'o/a', { ...options, ifExists: 'update' })],
  ['mirror', (options) => mirror('s/*', 'o/', options)],
])('%s tells Node of a saved file, unless it has an onWarning', async (_, call) => {
  const emitWarning = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  for (const onWarning of [() => {}, undefined]) {
    const cwd = makeTree({ 's/a': 'A', 'o/a': 'mine' });
    fs.utimesSync(`${cwd}/s/a`, 1e9, 1e9);
    await call({ cwd, onWarning });
    expect(listTree(`${cwd}/o`)).toEqual(['a']);
  }
  expect(emitWarning.mock.calls).toEqual([[expect.stringContaining('"o/a"'), { code: 'WARN_REPLACED' }]]);
});
