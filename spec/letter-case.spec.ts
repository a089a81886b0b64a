// Disks that ignore letter case, as those of Windows and macOS do.

import fs from 'node:fs';
import { copy, find, findSync, mirror, move, undo } from '../lib/api';
import { killedAt } from './support/command';
import { STRIDE } from './support/generators';
import { needs } from './support/system';
import { expectChanges, refusalOf } from './support/transfer';
import { listTree, makeTree, readTree } from './support/tree';
import { WALKS } from './support/walks';

const test = needs('a disk that ignores case');
const TREE = ['Src/App.js', 'Src/vendor/v.js', 'photo.jpg'];
const APP = [{ path: 'Src/App.js', params: { n: 'App' } }];

describe.each(WALKS)('%s', (_, walk) => {
  test.each([
    ['photo.{jpg,JPG}', {}, [{ path: 'photo.jpg', params: {} }]],
    ['SRC/:n.js', {}, APP],
    [['src/:n.js', 'SRC/:n.js'], {}, APP],
    ['src/:n.JS', { nocase: true }, APP],
    [':d/App.js', { where: { d: 'src' } }, [{ path: 'Src/App.js', params: { d: 'Src' } }]],
    [['SRC/**/:n.js', '!src/vendor/**'], {}, APP],
    ['SRC/**/:n.js', { ignore: 'src/VENDOR/**' }, APP],
    ['SRC/**/:n.js', { exclude: 'Vendor' }, APP],
  ])('%j with %j gives the spelling on disk, once', async (pattern, options, found) => {
    const all = { ...walk, ...options, cwd: makeTree(TREE) };
    expect([findSync(pattern, all), await find(pattern, all)]).toEqual([found, found]);
  });
});

test('an exclusion holds for a move, in any spelling', () =>
  expectChanges('move SRC/:r+ !src/vendor/** o/:r+', {}, TREE, { 'Src/App.js': null, 'o/App.js': 'Src/App.js' }));

test('a second run leaves its own output out', async () => {
  const cwd = makeTree(['a.js', 'Site/']);
  for (const _ of [1, 2]) await copy(':r*.js', 'site/:r*.js', { cwd, ifExists: 'overwrite' });
  expect(readTree(cwd)).toEqual({ 'a.js': 'a.js', 'Site/a.js': 'a.js' });
});

test.each([
  ['copy :d/:r+ o/:r+', ['x/A', 'y/a/b']],
  ['copy :d/:n o/:n', ['x/A', 'y/a']],
  ['move Src src/inner', ['Src/a']],
])('%s is refused', async (line, tree) => {
  expect(await refusalOf(line, {}, tree)).toMatchObject({ code: 'ERR_CONFLICT' });
});

test.each([
  ['Src', 'src', ['src/', 'src/Deep/', 'src/Deep/A']],
  ['Src/:r*', 'src/:r*', ['src/', 'src/Deep/', 'src/Deep/A']],
  [':r+', ':{r|lower}+', ['src/', 'src/deep/', 'src/deep/a']],
])('a move of %s to %s takes effect, and so does its undo', async (from, to, after) => {
  const cwd = makeTree(['Src/Deep/A']);
  const journal = `${makeTree()}/journal`;
  await move(from, to, { cwd, journal });
  expect(listTree(cwd)).toEqual(after);
  await undo(journal);
  expect(listTree(cwd)).toEqual(['Src/', 'Src/Deep/', 'Src/Deep/A']);
});

test('after a kill at any call of a move that changes the case of folders, undo restores every name', async () => {
  for (let at = 1, status; status !== 0; at += STRIDE) {
    const cwd = makeTree(['Src/Deep/a', 'Src/B']);
    const journal = `${makeTree()}/journal`;
    ({ status } = killedAt(at, ['move', ':r+', ':{r|lower}+', '--journal', journal], { cwd }));
    expect(status === 0 && at < 5).toBe(false);
    if (fs.existsSync(journal)) await undo(journal);
    expect(listTree(cwd)).toEqual(['Src/', 'Src/B', 'Src/Deep/', 'Src/Deep/a']);
  }
});

test('a mirror follows a source that only changes case', async () => {
  const cwd = makeTree({ 'in/d/a': 'text' });
  await mirror('in/:f+', 'out/:f+', { cwd });
  await move('in/:f+', 'in/:{f|upper}+', { cwd });
  await mirror('in/:f+', 'out/:f+', { cwd });
  expect(readTree(`${cwd}/out`)).toEqual({ 'D/A': 'text' });
});
