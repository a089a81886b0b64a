// The package as a user's own tests call it: with a disk in memory, and under fake timers.

import fs from 'node:fs';
import { Glob as PackageGlob } from 'glob';
import { memfs } from 'memfs';
import { copy, extractValues, extractVars, find, Glob, glob, link, mapPaths, mirror, move } from '../lib/api';
import { needs } from './support/system';
import { makeTree, readTree } from './support/tree';
import { WALKS } from './support/walks';

describe('with a disk in memory', () => {
  const inMemory = needs('a disk in memory that knows drives');

  describe.each([copy, move, link, mirror])('$name', (call) => {
    inMemory.each([
      ['the same files', (cwd) => ({ fs: memfs({ 'a.txt': '' }, cwd).fs })],
      ['other files', () => ({ fs: memfs({ '/elsewhere/a.txt': '' }).fs })],
      ['a cwd of its own', (cwd) => ({ fs: memfs({ 'in/a.txt': '' }, cwd).fs, cwd: `${cwd}/in` })],
      ['a scurry', (cwd) => ({ scurry: new PackageGlob([], { cwd, fs: memfs({ 'a.txt': '' }, cwd).fs }).scurry })],
    ])('refuses one with %s, and changes nothing', async (_, optionsIn) => {
      const cwd = makeTree(['a.txt']);
      const outcome = call(':n.txt', 'out/:n.txt', { cwd, stateDir: `${cwd}/state`, ...optionsIn(cwd) });
      await expect(outcome).rejects.toMatchObject({ code: 'ERR_OPTION', message: expect.stringContaining('mapPaths') });
      expect(fs.readdirSync(cwd)).toEqual(['a.txt']);
    });
  });

  test.each([copy, move, mirror])('$name takes a wrapper of the real disk', async (call) => {
    const cwd = makeTree(['a.txt']);
    await call(':n.txt', 'out/:n.txt', { cwd, fs: { lstatSync: (path) => fs.lstatSync(path) } });
    expect(readTree(`${cwd}/out`)).toEqual({ 'a.txt': 'a.txt' });
  });

  inMemory.each(WALKS)('gitignore is read from it, in %s', async (_, walk) => {
    const cwd = makeTree({ '.gitignore': 'a.txt' });
    const files = { '.git/HEAD': '', '.git/info/exclude': 'c.txt', '.gitignore': 'b.txt' };
    const { fs } = memfs({ ...files, 'a.txt': '', 'b.txt': '', 'c.txt': '' }, cwd);
    expect(await find(':n.txt', { cwd, fs, gitignore: true, ...walk })).toMatchObject([{ path: 'a.txt' }]);
  });

  inMemory.each([
    ['all of its functions', (all) => all],
    ['only readFileSync', (all) => ({ ...all, openSync: undefined })],
  ])('a hash is read from it, with %s', async (_, pick) => {
    const cwd = makeTree({ 'd/a.txt': 'real' });
    const fs = pick(memfs({ 'd/a.txt': 'abc', 'd/e/': null }, cwd).fs);
    expect(await mapPaths('d/:p+', ':{@hash}', { cwd, fs })).toMatchObject([{ to: 'ba7816bf' }]);
  });
});

describe.each(WALKS)('under fake timers, %s', (_, walk) => {
  beforeEach(() => void jest.useFakeTimers());
  afterEach(() => void jest.useRealTimers());

  const all = async (items) => {
    const found = [];
    for await (const item of items) found.push(item);
    return found;
  };

  test.each([
    ['find', (options) => find('**/*.txt', options)],
    ['extractValues', async (options) => (await extractValues(extractVars('**/*.txt'), options)).paths],
    ['a callback', (options) => new Promise((resolve) => glob('**/*.txt', options, (_, { paths }) => resolve(paths)))],
    ['iterate', (options) => all(new Glob('**/*.txt', options))],
    ['stream', (options) => all(new Glob('**/*.txt', options).stream())],
    ['mapPaths', (options) => mapPaths('**/*.txt', 'out/**/*.txt', options)],
    ['copy', async (options) => (await copy('**/*.txt', 'out/', options)).done],
  ])('%s finishes, and leaves no timer', async (_, call) => {
    const cwd = makeTree(Array.from({ length: 100 }, (_, index) => `${index % 7}/${index}.txt`));
    expect(await call({ cwd, ...walk })).toHaveLength(100);
    expect(jest.getTimerCount()).toBe(0);
  });
});
