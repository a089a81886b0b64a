// Disks whose inodes say nothing, simulated by a patched `fs`.

import fs from 'node:fs';
import { move, undo } from '../../lib/api';
import { ignoresCase } from '../../lib/disk/stat';
import { intercept, refuseCrossing } from '../support/intercept';
import { project } from '../support/mirror';
import { systemError } from '../support/outcome';
import { needs, table } from '../support/system';
import { expectChanges, refusalOf } from '../support/transfer';
import { listTree, makeTree, readTree } from '../support/tree';
import { until } from '../support/wait';

let count = 0;

describe.each([
  ['are all 0', () => 0],
  ['vary from call to call', () => ++count],
])('where inodes %s', (_, nextInode) => {
  /** Such a disk has no times of birth either. */
  function loseInodes() {
    for (const call of ['statSync', 'lstatSync'] as const) {
      const real = fs[call];
      jest.spyOn(fs, call).mockImplementation(((path, options) => {
        const stats = real(path, options);
        const like = options?.bigint ? BigInt : Number;
        return stats && Object.assign(stats, { ino: like(nextInode()), birthtimeMs: like(0) });
      }) as never);
    }
  }
  beforeEach(loseInodes);
  const overwrite = { ifExists: 'overwrite' };

  table([
    ['copy a b', overwrite, { a: 'A', b: 'B' }, { b: 'A' }],
    ['move a b', overwrite, { a: 'A', b: 'B' }, { a: null, b: 'A' }],
    ['link a b', overwrite, { a: 'A', b: 'B' }, { b: '-> a' }],
    ['link a b', {}, { a: 'A', b: '-> a' }, {}],
    ['copy in out', overwrite, { 'in/a': 'A', 'out/a': 'B' }, { 'out/a': 'A' }],
    ['move :a-:b :b-:a', {}, { 'p-q': 'A', 'q-p': 'B' }, { 'p-q': 'B', 'q-p': 'A' }],
    ['move l a', overwrite, { a: 'A', l: '-> a' }, {}],
    ['move d/a l/a', overwrite, { 'd/a': 'A', l: '-> d' }, {}],
  ])('%s with %j on %j', expectChanges);

  test('a destination that exists is refused', async () => {
    expect(await refusalOf('copy a b', {}, ['a', 'b'])).toMatchObject({ code: 'ERR_CONFLICT' });
  });

  needs('a disk that tells case apart')('two names that differ in case are two files', async () => {
    expect(ignoresCase(`${makeTree(['d/', 'D/'])}/d`)).toBe(false);
    await expectChanges('copy a A', overwrite, ['a', 'A'], { A: 'a' });
  });

  test('one name that answers to both cases shows that case is ignored', () => {
    const lookUp = (path: string) => fs.lstatSync(path.replace(/D$/, 'd'));
    expect(ignoresCase(`${makeTree(['d/'])}/d`, lookUp)).toBe(true);
  });

  test.each([
    ['a swap', ':a/:b', ':b/:a', ['p/q', 'q/p'], () => {}],
    ['a chain', ':n', ':n.x', ['a', 'a.x'], () => {}],
    ['a swap across devices', ':a/:b', ':b/:a', ['p/q', 'q/p'], refuseCrossing],
    ['a folder across devices', 'in/d', 'out/d', ['in/d/a', 'in/d/e/b'], refuseCrossing],
  ])('undo of %s of files that look alike loses none, wherever it stopped', async (_, from, to, names, devices) => {
    for (let stopAt = 1, isWhole = false; !isWhole; stopAt++) {
      const [cwd, journal] = [makeTree(names), `${makeTree()}/journal`];
      for (const name of names) fs.utimesSync(`${cwd}/${name}`, 1e9, 1e9);
      let calls = 0;
      intercept((call, args) => {
        if (++calls >= stopAt) throw systemError('EIO');
        devices(call, args);
      });
      loseInodes();
      await move(from, to, { cwd, journal }).catch((error) => expect(error.code).toBe('ERR_TRANSFER'));
      isWhole = calls < stopAt;
      intercept(devices);
      loseInodes();
      await undo(journal).catch((error) => expect(error.code).toBe('ERR_CONFLICT'));
      expect(Object.values(readTree(cwd))).toEqual(expect.arrayContaining(names));
      if (isWhole) expect(readTree(cwd)).toEqual(Object.fromEntries(names.map((name) => [name, name])));
    }
  });

  test('a mirror updates what has changed, and otherwise writes nothing', async () => {
    const { run, write, outputs, stateDir, warnings } = project({ 'src/a': 'A', 'src/b': 'B' });
    expect(await run('src/:n', 'dist/:n')).toEqual(['+dist/a', '+dist/b']);
    const record = readTree(stateDir);
    expect(await run('src/:n', 'dist/:n')).toEqual([]);
    expect(readTree(stateDir)).toEqual(record);
    write({ 'src/a': 'new', 'src/b': null });
    expect(await run('src/:n', 'dist/:n')).toEqual(['+dist/a', '-dist/b']);
    expect([outputs(), warnings]).toEqual([{ a: 'new' }, []]);
  });

  test.each([
    ['an edited output', ({ write }) => write({ 'dist/a': 'edited', 'src/a': 'new' }), 'edited'],
    ['a source that was moved onto its output', ({ rename }) => rename('src/a', 'dist/a'), 'A'],
  ])('a mirror saves %s', async (_, change, content) => {
    const mirrored = project({ 'src/a': 'A', 'src/b': 'B' });
    await mirrored.run('src/:n', 'dist/:n');
    change(mirrored);
    await mirrored.run('src/:n', 'dist/:n');
    expect(mirrored.saved()).toEqual([content]);
  });

  test('a watch that sweeps reports only what has changed', async () => {
    const { watch, write, cwd } = project({ 'src/a': 'A', 'src/b': 'B' });
    const { updates } = await watch({ rules: [{ from: 'src/:n', to: 'dist/:n' }], sweep: 10 });
    const looks = () => jest.mocked(fs.lstatSync).mock.calls.filter(([path]) => path === `${cwd}/src/a`).length;
    const before = looks();
    await until(() => expect(looks()).toBeGreaterThan(before + 6));
    write({ 'src/c': 'C' });
    await until(() => expect(updates.flat()).toContain('+dist/c'));
    expect(updates.flat().filter((one) => one !== '+dist/c')).toEqual(['+dist/a', '+dist/b']);
    expect(listTree(`${cwd}/dist`)).toEqual(['a', 'b', 'c']);
  });
});
