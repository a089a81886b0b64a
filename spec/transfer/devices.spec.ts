// Moves between two real devices, and what a copy keeps of owners and modes.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { copy, move } from '../../lib/api';
import { node } from '../support/command';
import { intercept } from '../support/intercept';
import { needs, SECOND_DEVICE } from '../support/system';
import { listTree, makeTree, readTree, writeTree } from '../support/tree';

const NOBODY = 65534;
const across = needs('a second device');
const asRoot = needs('a second device', 'root');

const twoDevices = (tree) => ({ cwd: makeTree(tree), far: makeTree({}, SECOND_DEVICE) });

function attributesOf(path: string) {
  const { uid, gid, mode } = fs.lstatSync(path);
  return [uid, gid, (mode & 0o7777).toString(8)];
}

/** Moves `in` as a plain user. The dry run loads the code while that may still be read. */
function moveAsNobody(cwd: string, far: string) {
  const script = `
    const { move } = require('named-glob');
    const run = (dryRun) => move('in', '${far}/out', { cwd: '${cwd}', dryRun });
    run(true).then(() => (process.setgid(${NOBODY}), process.setuid(${NOBODY}), run(false)))
      .then(() => 'done', (error) => error.message).then(console.log);`;
  return node(['-e', script]).stdout.trim();
}

across.each([
  ['a new file', { 'in/d/new': 'N' }],
  ['an edit', { 'in/d/a': 'edited' }],
])('%s that comes after its folder was copied stays behind, and is reported', async (_, change) => {
  const { cwd, far } = twoDevices({ 'in/d/a': 'A', 'in/b': 'B' });
  intercept((call, [from]) => call === 'rename' && from === `${cwd}/in` && writeTree(cwd, change));
  const error = await move('in', `${far}/out`, { cwd }).catch((reason) => reason);
  expect(error).toMatchObject({ code: 'ERR_TRANSFER', message: expect.stringContaining(Object.keys(change)[0]) });
  expect([readTree(cwd), readTree(far)]).toEqual([change, { 'out/d/a': 'A', 'out/b': 'B' }]);
});

across('the source goes only after the copy and its folders are flushed', async () => {
  const { cwd, far } = twoDevices(['a']);
  const calls = [];
  intercept((call, [first, second]) => void calls.push(`${call} ${call === 'link' ? second : first}`));
  await move('a', `${far}/new/a`, { cwd });
  const order = [/^open .*\.part$/, `link ${far}/new/a`, `open ${far}/new`, `open ${far}`, `unlink ${cwd}/a.named`];
  const places = order.map((wanted) => calls.findLastIndex((call) => call.search(wanted) === 0));
  expect(Math.min(...places)).toBe(places[0]);
  expect(places[0]).toBeGreaterThan(-1);
  expect(places[1]).toBeLessThan(Math.min(places[2], places[3]));
  expect(Math.max(...places)).toBe(places[4]);
});

across.each([
  ['in', 'out'],
  ['in/**', 'out/'],
])('a move of %s keeps hard links together', async (from, to) => {
  const { cwd, far } = twoDevices(['in/a', 'in/d/']);
  fs.linkSync(`${cwd}/in/a`, `${cwd}/in/d/b`);
  await move(from, `${far}/${to}`, { cwd });
  expect(fs.statSync(`${far}/out/a`).ino).toBe(fs.statSync(`${far}/out/d/b`).ino);
});

asRoot.each([
  ['a copy drops the set-id bits with the owner', copy, [0, 0, '755']],
  ['a move keeps both', move, [NOBODY, NOBODY, '6755']],
])('%s', async (_, transfer, expected) => {
  const { cwd, far } = twoDevices(['tool']);
  fs.chownSync(`${cwd}/tool`, NOBODY, NOBODY);
  fs.chmodSync(`${cwd}/tool`, 0o6755);
  await transfer('tool', `${far}/tool`, { cwd });
  expect(attributesOf(`${far}/tool`)).toEqual(expected);
});

across('a FIFO inside a folder is a conflict', async () => {
  const { cwd, far } = twoDevices(['in/a', 'in/d/b']);
  execFileSync('mkfifo', [`${cwd}/in/d/pipe`]);
  await expect(move('in/*', `${far}/`, { cwd })).rejects.toThrow(/^Nothing was changed[^]*in\/d\/pipe.*FIFO/);
  expect(listTree(far)).toEqual([]);
});

asRoot.each([
  ['its own', NOBODY, /^done$/],
  ["another's", 0, /^Nothing was changed[^]*may not be emptied/],
])('a plain user moves a folder with a read-only one of %s in it wholly or not at all', (_, owner, outcome) => {
  const { cwd, far } = twoDevices({ 'in/a': 'A', 'in/locked/b': 'B' });
  for (const path of [far, cwd, ...listTree(cwd).map((name) => `${cwd}/${name}`)]) fs.chownSync(path, NOBODY, NOBODY);
  fs.chownSync(`${cwd}/in/locked`, owner, owner);
  fs.chmodSync(`${cwd}/in/locked`, 0o555);
  expect(moveAsNobody(cwd, far)).toMatch(outcome);
  const [full, empty] = owner === NOBODY ? [`${far}/out`, cwd] : [`${cwd}/in`, far];
  expect([readTree(full), listTree(empty)]).toEqual([{ a: 'A', 'locked/b': 'B' }, []]);
  expect(attributesOf(`${full}/locked`)).toEqual([owner, owner, '555']);
  expect(listTree(dirname(full))).toHaveLength(4);
});
