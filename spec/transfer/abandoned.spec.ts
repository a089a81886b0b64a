// A copy removes the temporary files that a killed copy has left, and no others.

import fs from 'node:fs';
import { copy } from '../../lib/api';
import { tagOfCopy } from '../../lib/transfer/abandoned';
import { command, killedAt } from '../support/command';
import { tally } from '../support/generators';
import { needs } from '../support/system';
import { listTree, makeTree, readTree, writeTree } from '../support/tree';

const partsIn = (cwd: string) => listTree(cwd).filter((path) => path.endsWith('.part'));

needs('POSIX signals').each([
  ['s o', 'overwrite'],
  ['s/** o/', 'skip'],
])('copy %s with %s leaves no part of a run that was killed at any call', (line, ifExists) => {
  const left = tally();
  const args = ['copy', ...line.split(' '), '--if-exists', ifExists];
  for (let at = 1, status; status !== 0; at += 2) {
    const cwd = makeTree({ 's/a': 'A', 's/d/large': 'x'.repeat(200_000) });
    ({ status } = killedAt(at, args, { cwd }));
    left.add(partsIn(cwd).length > 0);
    expect(command(args, { cwd }).status).toBe(0);
    expect(readTree(`${cwd}/o`)).toEqual(readTree(`${cwd}/s`));
  }
  // Otherwise the kills would have left nothing to tidy up.
  expect(left.share()).toBeGreaterThan(0.2);
});

const [, SPACE] = tagOfCopy().split('-');
const NO_PROCESS = 2 ** 30;
const partOf = (space: string, pid: number) => `.named-glob-copy-${space}-${pid}-0a1b2c3d-0.part`;

// The name, how many seconds later the copy runs, its options, and whether the part stays.
test.each([
  ['a copy that is dead', partOf(SPACE, NO_PROCESS), 0, {}, false],
  ['a copy that is dead, in a dry run', partOf(SPACE, NO_PROCESS), 0, { dryRun: true }, true],
  ['a copy that lives', partOf(SPACE, process.ppid), 3600, {}, true],
  ['a copy in this process', partOf(SPACE, process.pid), 3600, {}, true],
  ['a copy in another container that has just written', partOf('000000', NO_PROCESS), 0, {}, true],
  ['a copy in another container that has long been idle', partOf('000000', NO_PROCESS), 3600, {}, false],
  ['a mirror or a move', '.named-glob-0a1b2c3d-0.part', 3600, {}, true],
  ['a download', 'film.mp4.part', 3600, {}, true],
])('the part of %s', async (_, name, later, options, stays) => {
  const cwd = makeTree(['s/a']);
  writeTree(cwd, [`o/${name}`]);
  jest.spyOn(Date, 'now').mockReturnValue(Date.now() + later * 1000);
  await copy('s/*', 'o/', { ...options, cwd });
  expect(fs.existsSync(`${cwd}/o/${name}`)).toBe(stays);
});
