// Disks that refuse hard links, and versions of Node that give a copy the owner of its source.

import fs from 'node:fs';
import { copy, mirror, move } from '../../lib/api';
import { systemError } from '../support/outcome';
import { needs } from '../support/system';
import { expectChanges } from '../support/transfer';
import { makeTree, readTree, writeTree } from '../support/tree';

const NOBODY = 65534;
const LARGE = 'x'.repeat(1 << 18);

function refuseHardLinks(code: string, meanwhile = () => {}) {
  const refuse = () => {
    meanwhile();
    throw systemError(code);
  };
  jest.spyOn(fs, 'linkSync').mockImplementation(refuse);
  jest.spyOn(fs.promises, 'link').mockImplementation(async () => refuse());
}

describe.each(['UNKNOWN', 'EACCES', 'EINVAL', 'EXDEV'])('where a hard link fails with %s', (code) => {
  test.each([
    ['copy a out/a', { 'out/a': 'A' }],
    ['move a out/a', { a: null, 'out/a': 'A' }],
  ])('%s works', (line, changes) => {
    refuseHardLinks(code);
    return expectChanges(line, {}, { a: 'A' }, changes);
  });

  test.each([copy, move])('%p leaves a file that has appeared', async (transfer) => {
    const cwd = makeTree({ a: 'A' });
    refuseHardLinks(code, () => writeTree(cwd, { b: 'new' }));
    await expect(transfer('a', 'b', { cwd })).rejects.toMatchObject({ cause: { code: 'EEXIST' } });
    expect(readTree(cwd)).toEqual({ a: 'A', b: 'new' });
  });
});

function takeOwnerInCopyFile() {
  const { copyFile } = fs.promises;
  jest.spyOn(fs.promises, 'copyFile').mockImplementation(async (source, target, mode) => {
    await copyFile(source, target, mode);
    const { uid, gid } = fs.statSync(source);
    fs.chownSync(target, uid, gid);
  });
}

describe.each([
  ['this Node', () => {}],
  ['a Node whose copyFile takes the owner', takeOwnerInCopyFile],
])('on %s', (_, setUp) => {
  needs('root').each([
    ['copy', 'a plain folder', copy, 0o755],
    ['copy', 'a folder that hands down its group', copy, 0o2755],
    ['mirror', 'a plain folder', mirror, 0o755],
  ])('%s into %s gives each file the owner and group of a new one', async (_, __, transfer, mode) => {
    const cwd = makeTree({ 'in/small': 'S', 'in/large': LARGE, 'out/': '' });
    for (const name of ['small', 'large']) fs.chownSync(`${cwd}/in/${name}`, NOBODY, NOBODY);
    fs.chownSync(`${cwd}/out`, 0, 1234);
    fs.chmodSync(`${cwd}/out`, mode);
    writeTree(cwd, ['out/new']);
    setUp();
    await transfer('in/:n', 'out/:n', { cwd });
    const ownerOf = (name: string) => [fs.statSync(`${cwd}/out/${name}`).uid, fs.statSync(`${cwd}/out/${name}`).gid];
    expect([ownerOf('small'), ownerOf('large')]).toEqual([ownerOf('new'), ownerOf('new')]);
  });
});
