// Many small files are copied by blocking calls. All that holds for a few must hold for them.

import fs from 'node:fs';
import { copy, mirror } from '../../lib/api';
import { command, killedAt } from '../support/command';
import { STRIDE } from '../support/generators';
import { systemError } from '../support/outcome';
import { needs } from '../support/system';
import { listTree, makeTree, readTree } from '../support/tree';

const NAMES = Array.from({ length: 70 }, (_, index) => `in/d${index % 3}/${index}`);
const test = needs('POSIX modes');

/** A busy machine would pass for a slow disk, where no call blocks. With this, no call takes any time. */
function stopTheClock() {
  const now = performance.now();
  jest.spyOn(performance, 'now').mockReturnValue(now);
}

test.each([
  ['in', 'out'],
  ['in/**', 'out/'],
])('a copy of %s keeps content, modes and times, whatever the size', async (from, to) => {
  const cwd = makeTree({
    ...Object.fromEntries(NAMES.map((name) => [name, name])),
    'in/empty': '',
    'in/large': 'x'.repeat(200_000),
    'in/link': '-> gone',
  });
  NAMES.forEach((name, index) => {
    fs.chmodSync(`${cwd}/${name}`, [0o777, 0o400, 0o4755][index % 3]);
    fs.utimesSync(`${cwd}/${name}`, 0, ['-86400', '1700000000.9999995'][index % 2]);
  });
  const attributes = (top) =>
    listTree(`${cwd}/${top}`)
      .filter((name) => from === 'in' || !name.endsWith('/'))
      .map((name) => {
        const { mode, mtimeNs } = fs.lstatSync(`${cwd}/${top}/${name}`, { bigint: true });
        return `${name} ${mode} ${mtimeNs / 1000n}`;
      });
  stopTheClock();
  const spy = jest.spyOn(fs, 'linkSync');
  await copy(from, to, { cwd });
  expect(spy).toHaveBeenCalled();
  expect([readTree(`${cwd}/out`), attributes('out')]).toEqual([readTree(`${cwd}/in`), attributes('in')]);
});

describe.each([copy, mirror])('%p', (transfer) => {
  test.each(['readSync', 'writeSync', 'futimesSync', 'linkSync'] as const)(
    'gets round a failure of %s',
    async (call) => {
      const cwd = makeTree(NAMES);
      const real = fs[call];
      let count = 0;
      stopTheClock();
      jest.spyOn(fs, call).mockImplementation((...args) => {
        if (++count === 2 && call !== 'writeSync') throw systemError('EIO');
        if (call === 'writeSync' && String(args[1]).startsWith(NAMES[0])) throw systemError('ENOSPC');
        return real(...args);
      });
      await transfer('in/**', 'out/', { cwd, stateDir: makeTree() });
      expect([count > 1, readTree(`${cwd}/out`)]).toEqual([true, readTree(`${cwd}/in`)]);
    },
  );

  test('leaves a file that appears after the check', async () => {
    const cwd = makeTree(NAMES);
    const onProgress = ({ done }) => done === 1 && fs.writeFileSync(`${cwd}/out/d0/9`, 'new');
    await expect(transfer('in/**', 'out/', { cwd, onProgress })).rejects.toMatchObject({
      code: 'ERR_TRANSFER',
      cause: { code: 'EEXIST' },
    });
    expect(readTree(cwd)['out/d0/9']).toBe('new');
    expect(listTree(cwd).filter((name) => name.includes('named-glob'))).toEqual([]);
  });
});

test('a slow disk is left to the thread pool', async () => {
  const cwd = makeTree(NAMES);
  const { linkSync, mkdirSync } = fs;
  const slowly =
    (call) =>
    (...args) => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5), call(...args));
  jest.spyOn(fs, 'mkdirSync').mockImplementation(slowly(mkdirSync));
  const spy = jest.spyOn(fs, 'linkSync').mockImplementation(slowly(linkSync));
  await copy('in/**', 'out/', { cwd });
  expect(spy.mock.calls.length).toBeLessThan(5);
  expect(readTree(`${cwd}/out`)).toEqual(readTree(`${cwd}/in`));
});

needs('POSIX signals')('after a kill, each final name has a whole file, and the next mirror puts things right', () => {
  for (let at = 30, status; status !== 0; at += 23 * STRIDE) {
    const cwd = makeTree(NAMES);
    ({ status } = killedAt(at, ['mirror', 'in/**', 'out/'], { cwd }));
    expect(at < NAMES.length ? [null] : [null, 0]).toContain(status);
    const whole = Object.entries(readTree(`${cwd}/out`)).filter(([name]) => !name.endsWith('.part'));
    expect(whole.map(([name]) => `in/${name}`)).toEqual(whole.map(([, content]) => content));
    fs.rmSync(`${cwd}/in/d0`, { recursive: true });
    expect(command(['mirror', 'in/**', 'out/'], { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect([readTree(`${cwd}/out`), listTree(`${cwd}/out`)]).toEqual([readTree(`${cwd}/in`), listTree(`${cwd}/in`)]);
  }
});
