// An unmounted disk leaves an empty folder. A remount only gives the device a new number.

import fs from 'node:fs';
import { project } from '../../support/mirror';

/** Gives all that is at or below `top` the device `dev`. */
function mountAt(top: string, dev: number) {
  for (const call of ['statSync', 'lstatSync'] as const) {
    const real = fs[call];
    jest.spyOn(fs, call).mockImplementation(((path, options) => {
      const stats = real(path, options);
      if (stats && `${path}/`.startsWith(`${top}/`)) Object.assign(stats, { dev: options?.bigint ? BigInt(dev) : dev });
      return stats;
    }) as never);
  }
}

// The source folder, where the mount is, its device in the second run if it is there, and what that run does.
test.each([
  ['src', '', 2, 'removes'],
  ['src', '/src', 2, 'removes'],
  ['disk/src', '/disk', 2, 'removes'],
  ['src', '/src', undefined, 'refuses'],
  ['disk/src', '/disk', undefined, 'refuses'],
])('with the last source of %s gone, and the mount at %j now %j, a mirror %s', async (folder, top, dev, outcome) => {
  const { cwd, run, write } = project([`${folder}/a`]);
  const again = () => run(`${folder}/*`, 'dist/');
  mountAt(cwd + top, 1);
  await again();
  jest.restoreAllMocks();
  if (dev) mountAt(cwd + top, dev);
  write({ [`${folder}/a`]: null });
  if (outcome === 'removes') expect(await again()).toEqual(['-dist/a']);
  else await expect(again()).rejects.toThrow('Mount its disk');
});
