// A script whose `stat` is refused stands in for an alias of the Microsoft Store.

import fs from 'node:fs';
import { findProgram, Program } from '../../lib/exec/program';
import { systemError } from '../support/outcome';
import { needs } from '../support/system';
import { makeTree, readTree } from '../support/tree';

jest.mock('../../lib/pattern/index', () => ({ ...jest.requireActual('../../lib/pattern/index'), ON_WINDOWS: true }));

const test = needs('POSIX tools');

function withAlias(more = {}, refused = ['statSync']) {
  const cwd = makeTree({ 'store/python.exe': '#!/bin/sh\necho "$1" >said; exit $2\n', ...more });
  const alias = `${cwd}/store/python.exe`;
  fs.chmodSync(alias, 0o755);
  jest.replaceProperty(process, 'env', { ...process.env, PATH: `${cwd}/store:${cwd}/bin`, PATHEXT: '.exe' });
  for (const call of refused) {
    const original = fs[call];
    jest.spyOn(fs, call as 'statSync').mockImplementation((path, options) => {
      if (path === alias) throw systemError('EACCES');
      return original(path, options);
    });
  }
  return cwd;
}

test.each([
  ['0', undefined],
  ['1', 'python exited with 1'],
])('an alias runs, and its exit code %s is its own', async (status, failure) => {
  const cwd = withAlias();
  const program = new Program(['python', 'a & b', status], [], [], cwd, undefined);
  expect(await program.run({ values: {}, signal: new AbortController().signal })).toBe(failure);
  expect(readTree(cwd).said).toBe('a & b\n');
});

test('a program that is installed goes before an alias', () => {
  const cwd = withAlias({ 'bin/python.exe': '' });
  expect(findProgram('python', cwd)).toBe(`${cwd}/bin/python.exe`);
});

test('a name in a folder that may not be entered is no alias', () => {
  expect(findProgram('python', withAlias({}, ['statSync', 'lstatSync']))).toBeUndefined();
});
