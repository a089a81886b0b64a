// What Windows does to files that are held, read-only or being deleted, simulated on any system.

import childProcess from 'node:child_process';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { copy, mirror, move } from '../../lib/api';
import { takeLock } from '../../lib/state/lock';
import { systemError } from '../support/outcome';
import { has } from '../support/system';
import { makeTree, readTree } from '../support/tree';

jest.mock('../../lib/pattern/settings', () => ({
  ...jest.requireActual('../../lib/pattern/settings'),
  ON_WINDOWS: true,
}));

const LARGE = 'x'.repeat(1 << 18);

test.each([
  ['small', 'A'],
  ['large', LARGE],
])('a %s source that is held for a moment is copied', async (_, content) => {
  const cwd = makeTree({ a: content });
  const { openSync } = fs;
  jest.spyOn(fs, 'openSync').mockImplementation((path, ...rest) => {
    if (path === `${cwd}/a` && copyFile.mock.calls.length < 2) throw systemError('EBUSY');
    return openSync(path, ...rest);
  });
  const copyFile = jest.spyOn(fs.promises, 'copyFile');
  copyFile.mockRejectedValueOnce(systemError('EBUSY')).mockRejectedValueOnce(systemError('EBUSY'));
  await copy('a', 'b', { cwd });
  expect(readTree(cwd)).toEqual({ a: content, b: content });
});

test('a source that is held for a moment is transformed', async () => {
  const cwd = makeTree({ a: 'A' });
  jest.spyOn(fs.promises, 'readFile').mockRejectedValueOnce(systemError('EBUSY'));
  await mirror('a', 'out/b', { cwd, transform: (content) => `${content}!` });
  expect(readTree(cwd)).toEqual({ a: 'A', 'out/b': 'A!' });
});

test.each([
  ['gathered', 'out/b', { gather: true }],
  ['hashed', 'out/:{@hash}', {}],
])('a large file is %s though the first read of each file is refused', async (_, to, options) => {
  const cwd = makeTree({ a: LARGE });
  const { openSync } = fs;
  const refused = new Set();
  jest.spyOn(fs, 'openSync').mockImplementation((path, flags, mode) => {
    if (flags !== 'r' || refused.has(path) || !String(path).startsWith(cwd)) return openSync(path, flags, mode);
    refused.add(path);
    throw Object.assign(systemError('EBUSY'), { syscall: 'open' });
  });
  await mirror('a', to, { cwd, ...options });
  expect(refused).toContain(`${cwd}/a`);
  jest.restoreAllMocks();
  expect(Object.values(readTree(`${cwd}/out`))).toEqual([LARGE]);
});

test('a source that stays held fails the copy', async () => {
  const cwd = makeTree({ a: LARGE });
  jest.spyOn(fs.promises, 'copyFile').mockRejectedValue(systemError('EBUSY'));
  await expect(copy('a', 'b', { cwd })).rejects.toMatchObject({ cause: { code: 'EBUSY' } });
});

test.each([
  ['a copy of a small file', copy, 'A'],
  ['a copy of a large file', copy, LARGE],
  ['a move', move, 'A'],
])('%s stays read-only, though unlink clears that', async (_, transfer, content) => {
  const cwd = makeTree({ a: content });
  fs.chmodSync(`${cwd}/a`, 0o444);
  const { unlinkSync } = fs;
  const unlink = (path) => {
    fs.chmodSync(path, 0o666);
    unlinkSync(path);
  };
  jest.spyOn(fs, 'unlinkSync').mockImplementation(unlink);
  jest.spyOn(fs.promises, 'unlink').mockImplementation(async (path) => unlink(path));
  await transfer('a', 'b', { cwd });
  expect(fs.statSync(`${cwd}/b`).mode & 0o777).toBe(0o444);
});

describe('a lock', () => {
  const denied = () => {
    throw systemError('EPERM');
  };

  test('that is being deleted is taken once it has gone', async () => {
    const path = `${makeTree()}/lock`;
    jest.spyOn(fs, 'writeFileSync').mockImplementationOnce(denied).mockImplementationOnce(denied);
    const release = await takeLock(path, undefined, () => {});
    expect(fs.readFileSync(path, 'utf8')).toMatch(`${process.pid}\n`);
    release();
  });

  test('that may never be written is an error', async () => {
    const path = `${makeTree()}/lock`;
    jest.spyOn(fs, 'writeFileSync').mockImplementation(denied);
    await expect(takeLock(path, undefined, () => {})).rejects.toMatchObject({ code: 'EPERM' });
  });

  /** Its holder has the id of a process that may be neither signalled nor asked when it started. */
  function lockOfSystemProcess() {
    const space = `${hostname()} ${has('Linux') ? fs.readlinkSync('/proc/self/ns/pid') : ''}`;
    const path = `${makeTree({ lock: `4\n\n${space}` })}/lock`;
    jest.spyOn(process, 'kill').mockImplementation(denied);
    jest.spyOn(childProcess, 'spawnSync').mockReturnValue({ stdout: '' } as never);
    return path;
  }

  test.each([
    ['is taken, if it is old', 60, 'taken'],
    ['is waited for and named, if it is fresh', 0, expect.stringMatching(/^process 4 .*named-glob-.*lock/)],
  ])('whose id a system process has %s', async (_, seconds, expected) => {
    const path = lockOfSystemProcess();
    const time = Date.now() / 1000 - seconds;
    fs.utimesSync(path, time, time);
    const stop = new AbortController();
    const outcome = await takeLock(path, stop.signal, (holder) => stop.abort(holder)).then(
      (release) => (release(), 'taken'),
      (reason) => reason,
    );
    expect(outcome).toEqual(expected);
  });
});
