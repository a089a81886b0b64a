// Which folders a search reads, and what it does when a read fails.

import fs from 'node:fs';
import { relative, sep } from 'node:path';
import { find, findSync, Glob, glob, sync } from '../../lib/api';
import { systemError, thrownBy } from '../support/outcome';
import { needs } from '../support/system';
import { makeTree } from '../support/tree';
import { WALKS } from '../support/walks';

const TREE = ['a', 'b', 'c'].flatMap((name) => [
  `modules/${name}/public/css/s.css`,
  `modules/${name}/node_modules/x/y`,
]);
const PUBLIC = 'modules/:module/public/:rest*';

describe.each(WALKS)('%s', (_, walk) => {
  /** Options that record each listing, and make those of `failing` throw. */
  function watch(tree = TREE, failing = {}) {
    const cwd = makeTree(tree);
    const listed: string[] = [];
    const readdirSync = (path, options) => {
      const folder = relative(cwd, path).replaceAll(sep, '/');
      listed.push(folder);
      if (failing[folder]) throw Object.assign(systemError(failing[folder]), { path });
      return fs.readdirSync(path, options);
    };
    const readdir = (path, options, done) =>
      new Promise(setImmediate).then(() => readdirSync(path, options)).then((entries) => done(null, entries), done);
    // With a look-up in the thread pool, the count of listings before the first match would depend on the load.
    const promises = { lstat: (path) => new Promise(setImmediate).then(() => fs.lstatSync(path)) };
    return { listed, options: { ...walk, cwd, fs: { readdirSync, readdir, promises } } };
  }

  describe.each([find, findSync])('%p', (search) => {
    needs('a disk that tells case apart').each([
      ['a', []],
      [['a', 'gone'], []],
      [/a/, ['modules']],
      [(name) => name === 'a', ['modules']],
    ])('where %p reads only that module', async (module, above) => {
      const { listed, options } = watch();
      expect(await search(PUBLIC, { ...options, where: { module } })).toHaveLength(3);
      expect(listed.filter((folder) => !folder.includes('gone'))).toEqual([
        ...above,
        'modules/a/public',
        'modules/a/public/css',
      ]);
    });

    test.each([
      [['**', '!**/node_modules/**'], {}, []],
      [['**'], { ignore: '**/node_modules/**' }, []],
      [['**', '!**/node_modules/**', 'modules/b/node_modules/:x'], {}, ['modules/b/node_modules']],
    ])('%j with %j stays out of node_modules', async (patterns, flags, entered) => {
      const { listed, options } = watch();
      expect(await search(patterns, { ...options, ...flags })).toHaveLength(13 + entered.length);
      expect(listed.filter((folder) => folder.includes('node_modules'))).toEqual(entered);
    });

    test('a constraint with a slash lists only the folders that can match', async () => {
      const { listed, options } = watch(['n/@s/p/w', 'n/q/w', 'n/q/deep/w']);
      expect(await search('n/:pkg(@*/*|[!@]*)/', options)).toHaveLength(2);
      expect(listed.filter(Boolean)).toEqual(['n', 'n/@s']);
    });

    test.each(['EACCES', 'EIO'])('%s is an error that names the folder, unless strict is off', async (code) => {
      const { options } = watch(TREE, { 'modules/b/public': code });
      const run = async (flags) => search(PUBLIC, { ...options, nodir: true, ...flags });
      await expect(run({})).rejects.toMatchObject({ code, path: expect.stringMatching(/modules.b.public/) });
      expect(await run({ strict: false })).toHaveLength(2);
      expect(await run({ ignore: 'modules/b/**' })).toHaveLength(2);
    });

    test.each(['ENOENT', 'ENOTDIR', 'ELOOP'])('%s midway is no error', async (code) => {
      const { options } = watch(TREE, { 'modules/b/public/css': code });
      expect(await search(PUBLIC, { ...options, nodir: true })).toHaveLength(2);
    });
  });

  test('a Glob made from another reads nothing twice, and takes its options apart from the signal', async () => {
    const { listed, options } = watch();
    const stop = new AbortController();
    const first = new Glob(PUBLIC, { ...options, nodir: true, signal: stop.signal });
    await first.walk();
    stop.abort();
    const second = new Glob('**/:name.css', first);
    expect(second.walkSync().map(({ params }) => params)).toEqual(Array(3).fill({ name: 's' }));
    expect(await second.walk()).toHaveLength(3);
    expect([second.pattern, second.options.nodir]).toEqual(['**/:name.css', true]);
    expect(listed).toEqual([...new Set(listed)]);
  });

  const FORMS = {
    iterate: (search) => search.iterate(),
    iterateSync: (search) => search.iterateSync(),
    stream: (search) => search.stream(),
    streamSync: (search) => search.streamSync(),
    'for await': (search) => search,
    'for of': (search) => search[Symbol.iterator](),
  };
  const WIDE = Array.from({ length: 300 }, (_, index) => `d${index}/e/f`);
  const collect = async (source) => {
    const all = [];
    for await (const match of source) all.push(match);
    return all;
  };

  describe.each(Object.entries(FORMS))('%s', (_, open) => {
    test('gives the matches of walk', async () => {
      const search = new Glob(PUBLIC, watch().options);
      expect(new Set(await collect(open(search)))).toEqual(new Set(await search.walk()));
    });

    test('stops the walk when it is left', async () => {
      const { listed, options } = watch(WIDE);
      for await (const _ of open(new Glob('*/**/f', options))) break;
      await new Promise((resolve) => setTimeout(resolve, 50));
      expect(listed.length).toBeLessThan(WIDE.length / 2);
    });

    test('ends with the reason of its signal', async () => {
      const stop = new AbortController();
      const loop = async () => {
        for await (const _ of open(new Glob('**', { ...watch(WIDE).options, signal: stop.signal })))
          stop.abort(systemError('STOP'));
      };
      await expect(loop()).rejects.toMatchObject({ code: 'STOP' });
    });
  });

  test.each([find, findSync, glob, sync])('a signal aborts %p before and during the walk', async (search) => {
    const { listed, options } = watch(WIDE);
    const stop = new AbortController();
    const where = { top: () => !stop.abort(systemError('STOP')) };
    const run = async () => search(':top/**', { ...options, where, signal: stop.signal });
    await expect(run()).rejects.toMatchObject({ code: 'STOP' });
    expect(listed.splice(0).length).toBeLessThan(WIDE.length / 2);
    await expect(run()).rejects.toMatchObject({ code: 'STOP' });
    expect(listed).toEqual([]);
  });
});

test('withFileTypes adds the Path object', () => {
  const [{ path, entry }] = findSync(':name', { cwd: makeTree(['a/']), withFileTypes: true });
  expect([path, entry.name, entry.isDirectory()]).toEqual(['a', 'a', true]);
});

test.each([
  { withFileTypes: true, absolute: true },
  { matchBase: true, noglobstar: true },
])('%j is refused at construction', (options) => {
  expect(thrownBy(() => new Glob('a', options)).code).toBe('ERR_OPTION');
});

test.each(WALKS)('%s lists a folder although an entry vanished while Node asked for its type', async (_, walk) => {
  const vanished = Object.assign(systemError('ENOENT'), { syscall: 'lstat' });
  const readdirSync = () => {
    throw vanished;
  };
  const options = { ...walk, cwd: makeTree(['a', 'b']), fs: { readdirSync, readdir: (...args) => args[2](vanished) } };
  for (const search of [find, findSync]) expect(await search('*', options)).toHaveLength(2);
});

test('a Path object can list its folder after the search', async () => {
  const [{ entry }] = await find('a', { cwd: makeTree(['a/b']), withFileTypes: true });
  const entries = await new Promise((resolve) => entry.readdirCB((_, children) => resolve(children)));
  expect(entries).toMatchObject([{ name: 'b' }]);
});
