import fs from 'node:fs';
import { dirname } from 'node:path';
import { systemError } from './outcome';

const CALLS = `chmod copyFile lchown link lstat lutimes mkdir open readdir readlink rename rm rmdir symlink
  unlink`.split(/\s+/);
const real = { ...fs.promises };

/** Runs the file-system calls one at a time, each after `before`. What that throws is the call's failure. */
export function intercept(before: (call: string, args: string[]) => unknown) {
  jest.restoreAllMocks();
  let last: Promise<unknown> = Promise.resolve();
  for (const call of CALLS) {
    jest.spyOn(fs.promises, call as 'rm').mockImplementation((...args) => {
      const outcome = last.then(() => before(call, args as string[])).then(() => real[call](...args));
      last = outcome.catch(() => {});
      return outcome;
    });
  }
}

/** Makes each folder a device of its own. */
export function refuseCrossing(call: string, [from, to]: string[]) {
  if ((call === 'rename' || call === 'link') && dirname(from) !== dirname(to)) throw systemError('EXDEV');
}
