// Moves of folders that an overlay will not rename, as those of an image's layers in Docker.

import fs from 'node:fs';
import { move, undo } from '../../lib/api';
import { readJournal } from '../../lib/transfer/journal';
import { intercept } from '../support/intercept';
import { systemError } from '../support/outcome';
import { mountOverlay, needs, unmount } from '../support/system';
import { afterThisTest, listTree, makeTree, readTree, writeTree } from '../support/tree';

const TREE = { 'a/one': '1', 'a/d/two': '22', 'b/three': '333' };

function mounted() {
  const cwd = mountOverlay(makeTree(TREE), makeTree());
  afterThisTest(() => unmount(cwd));
  return { cwd, refuse: () => {} };
}

/** A folder is of the lower layer until it has been removed. */
function simulated() {
  const cwd = makeTree(TREE);
  const lower = new Set([`${cwd}/a`, `${cwd}/b`]);
  const refuse = (call: string, [path]: string[]) => {
    if (call === 'rename' && lower.has(path)) throw systemError('EXDEV');
    if (call === 'rmdir' && fs.readdirSync(path).length === 0) lower.delete(path);
  };
  return { cwd, refuse };
}

/** Once this folder is removed, the next one that is made has its inode, as is usual on ext4. */
function reuseInodeOf(folder: string) {
  const realLstat = fs.lstatSync;
  const freed = realLstat(folder, { bigint: true }).ino;
  // While it is open, the real disk cannot give its inode to another.
  const descriptor = fs.openSync(folder, 'r');
  afterThisTest(() => fs.closeSync(descriptor));
  const realMkdir = jest.mocked(fs.promises.mkdir).getMockImplementation();
  let heir: bigint | undefined;
  jest.spyOn(fs.promises, 'mkdir').mockImplementation(async (path, options) => {
    const made = await realMkdir(path, options);
    if (!fs.existsSync(folder)) heir ??= realLstat(path, { bigint: true }).ino;
    return made;
  });
  jest.spyOn(fs, 'lstatSync').mockImplementation(((path, options) => {
    const stats = realLstat(path, options);
    const like = options?.bigint ? BigInt : Number;
    if (stats && heir && stats.ino === like(heir)) Object.assign(stats, { ino: like(freed) });
    return stats;
  }) as never);
}

describe.each([
  ['a real overlay', mounted, needs('an overlay mount')],
  ['a simulated overlay', simulated, needs('Linux')],
])('on %s', (_, setUp, test) => {
  const BATCHES = [
    ['a folder', { a: 'new/c' }, { 'new/c/one': '1', 'new/c/d/two': '22', 'b/three': '333' }],
    ['a chain', { a: 'b', b: 'c' }, { 'b/one': '1', 'b/d/two': '22', 'c/three': '333' }],
    ['a swap', { a: 'b', b: 'a' }, { 'b/one': '1', 'b/d/two': '22', 'a/three': '333' }],
  ] as const;
  const moveAll = (pairs, options) => move(Object.keys(pairs), (_, path) => pairs[path], options);

  test.each(BATCHES)('%s is moved, and moved back', async (_, pairs, after) => {
    const { cwd, refuse } = setUp();
    const [before, journal] = [listTree(cwd).sort(), `${makeTree()}/journal`];
    intercept(refuse);
    await expect(fs.promises.rename(`${cwd}/a`, `${cwd}/z`)).rejects.toMatchObject({ code: 'EXDEV' });
    await moveAll(pairs, { cwd, journal });
    expect(readTree(cwd)).toEqual(after);
    await undo(journal);
    expect([readTree(cwd), listTree(cwd).sort()]).toEqual([TREE, before]);
  });

  test.each(BATCHES)('%s is put back by undo, at whichever call it stopped', async (_, pairs) => {
    for (let stopAt = 1, calls = 1; calls >= stopAt - 1; stopAt++) {
      const { cwd, refuse } = setUp();
      const journal = `${makeTree()}/journal`;
      calls = 0;
      intercept((call, args) => {
        if (++calls >= stopAt) throw systemError('EIO');
        refuse(call, args);
      });
      await moveAll(pairs, { cwd, journal }).catch((error) => expect(error.code).toBe('ERR_TRANSFER'));
      intercept(refuse);
      await undo(journal);
      expect([stopAt, readTree(cwd)]).toEqual([stopAt, TREE]);
    }
  });

  test('a file that comes after its folder was copied stays, is reported, and is not lost to undo', async () => {
    const { cwd, refuse } = setUp();
    const journal = `${makeTree()}/journal`;
    intercept((call, args) => {
      if (call === 'rename' && args[0].endsWith('.part')) writeTree(cwd, { 'a/d/new': 'N' });
      refuse(call, args);
    });
    await expect(move('a', 'c', { cwd, journal })).rejects.toThrow('a/d/new came or changed');
    await expect(undo(journal)).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
    expect(readTree(cwd)).toEqual({ 'a/d/new': 'N', 'c/one': '1', 'c/d/two': '22', 'b/three': '333' });
  });
});

needs('Linux')(
  'undo does not take a copy with a reused inode for the remains of the folder that had its name',
  async () => {
    const { cwd, refuse } = simulated();
    const journal = `${makeTree()}/journal`;
    for (const name of ['one', 'd']) fs.rmSync(`${cwd}/a/${name}`, { recursive: true });
    const before = listTree(cwd).sort();
    intercept(refuse);
    reuseInodeOf(`${cwd}/b`);
    await move(['a', 'b'], (_, path) => ({ a: 'b', b: 'c' })[path], { cwd, journal });
    const inodes = Object.fromEntries(readJournal(journal).moves.map(({ pair, inodes }) => [pair.from, inodes]));
    expect(inodes.a).toEqual([expect.anything(), inodes.b[0]]);

    // As after a kill before the last line.
    const lines = fs.readFileSync(journal, 'utf8').trimEnd().split('\n');
    fs.writeFileSync(journal, `${lines.slice(0, -1).join('\n')}\n`);
    await undo(journal);
    expect(listTree(cwd).sort()).toEqual(before);
  },
);
