// A process that has built before may have caches. And the wrappers leave no trace in it.

import childProcess from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import threads from 'node:worker_threads';
import { node } from '../../support/command';
import { CONFIG, configured, giving } from '../../support/configured';
import { project } from '../../support/mirror';
import { needs } from '../../support/system';
import { makeTree, PROJECT } from '../../support/tree';
import { until } from '../../support/wait';

/** A project whose `again` runs one rule, and whose `read` is that of a compiler. */
function observing(tree, transform) {
  const made = project(tree);
  const at = (path: string) => `${made.cwd}/${path}`;
  const read = (path: string) => fs.readFileSync(at(path), 'utf8');
  const rule = {
    from: 'src/*',
    to: 'dist/',
    depends: [],
    transform: async (_, { from }, build) => String(await transform({ at, read, from, build })),
  };
  const config = { rules: [rule] };
  return { ...made, config, again: (options = {}) => made.run({ ...config, ...options }) };
}

const TREE = { 'src/a': '', 'src/b': '', part: 'old' };

test('a library call publishes nothing that a cache holds, and names the file', async () => {
  let cache: string;
  const { again, write, outputs } = observing(TREE, ({ read, from }) => from + (cache ??= read('part')));
  await again();
  write({ part: 'new', 'dist/b': null });
  await expect(again()).rejects.toThrow(/part" has changed.*cache/);
  expect(outputs()).toEqual({ a: 'src/aold' });
  cache = undefined;
  expect([await again(), outputs(), await again()]).toEqual([
    ['+dist/a', '+dist/b'],
    { a: 'src/anew', b: 'src/bnew' },
    [],
  ]);
});

test.each([1, 16])('an output waits until another has read the file anew, with %i at once', async (concurrency) => {
  const { again, write, outputs } = observing(TREE, async ({ read, from }) =>
    from === 'src/a' ? 'plain' : sleep(20).then(() => read('part')),
  );
  await again();
  write({ part: 'new' });
  await again({ concurrency });
  expect(outputs()).toEqual({ a: 'plain', b: 'new' });
});

test('the output that reads it anew may ask for one that waits', async () => {
  const { again, write, outputs } = observing(TREE, async ({ read, from, build }) =>
    from === 'src/a' ? 'plain' : build.outputOf('src/a').then(() => read('part')),
  );
  await again();
  write({ part: 'new' });
  await again();
  expect(outputs()).toEqual({ a: 'plain', b: 'new' });
});

test('where that one does not read it either, the call fails', async () => {
  let cache: string;
  const { again, write } = observing(TREE, async ({ read, from, build }) =>
    from === 'src/a' ? (cache ??= read('part')) : build.outputOf('src/a'),
  );
  await again();
  write({ part: 'new' });
  await expect(again()).rejects.toThrow(/part" has changed.*cache/);
});

test('a file that is changed and put back during a try, as by a stash, is still an input', async () => {
  let stashes = true;
  const { again, write, outputs } = observing({ 'src/a': '', part: 'mine' }, async ({ at, read }) => {
    const part = at('part');
    if (!stashes) return read('part');
    stashes = false;
    read('part');
    // Another process would do this, so it must not be seen as the transform's own writing.
    childProcess.execFileSync(process.execPath, ['-e', `fs.writeFileSync(${JSON.stringify(part)}, 'stashed')`]);
    const text = read('part');
    childProcess.execFileSync(process.execPath, ['-e', `fs.writeFileSync(${JSON.stringify(part)}, 'mine')`]);
    return text;
  });
  await again();
  expect(outputs()).toEqual({ a: 'mine' });
  write({ part: 'later' });
  await again();
  expect(outputs()).toEqual({ a: 'later' });
});

test('under a watch, an edit costs no look at the inputs that it does not touch', async () => {
  const stat = jest.spyOn(fs, 'statSync');
  const { watch, write, config, outputs } = observing(
    ['src/a', 'src/b', 'a/part', 'b/part'],
    ({ read, from, build }) => {
      build.depend(`${from.at(-1)}/part`);
      return read(`${from.at(-1)}/part`);
    },
  );
  const { stop } = await watch(config);
  const edit = async (text: string) => {
    write({ 'c/part': text, 'src/c': text });
    await until(() => expect(outputs().c).toBe(text));
  };
  await edit('first');
  await sleep(300);
  stat.mockClear();
  await edit('second');
  await stop();
  const looked = stat.mock.calls.map(([path]) => String(path).slice(-6));
  expect(new Set(looked.filter((path) => path.endsWith('/part')))).toEqual(new Set(['c/part']));
});

describe('under the command', () => {
  const signals = needs('POSIX signals');

  signals('what a watch has made after its first run is made again by the next process', async () => {
    const { watch, write, has, build } = configured({ 'src/a': 'a', 'src/b': 'b', [CONFIG]: giving('content') });
    const { child, ended } = await watch();
    write({ 'src/b': 'new' });
    await has({ a: 'a', b: 'new' });
    child.kill();
    await ended;
    expect([build(), build()]).toEqual([['+dist/b'], []]);
  });

  signals.each([
    ['a file', "(cache.part ??= fs.readFileSync('part'))", 'part'],
    ['a source by its name', '(cache.a ??= content)', 'src/a'],
  ])('a watch loads afresh where a cache holds %s', async (_, expression, path) => {
    const { watch, write, has } = configured({
      'src/a': 'old',
      part: 'old',
      [CONFIG]: giving(expression, 'const cache = {};'),
    });
    await watch();
    for (const text of ['one', 'two']) {
      write({ [path]: text });
      await has({ a: text });
    }
  });
});

describe('the wrappers', () => {
  test('keep each property, and are gone after calls that overlap or fail', async () => {
    const wrappable = () => [
      ...[fs.readFileSync, fs.exists, fs.promises.stat, fs.realpath.native, childProcess.spawnSync],
      ...[threads.Worker, process.env, process.argv],
    ];
    const before = wrappable();
    const shapeOf = (one) => Reflect.ownKeys(one).map((key) => one[key]);
    const slow = observing(['src/a'], async ({ at }) => {
      await sleep(100);
      expect(fs.readFileSync).not.toBe(before[0]);
      expect(wrappable().map(shapeOf)).toEqual(before.map(shapeOf));
      expect(() => fs.readFileSync(at('none'))).toThrow('ENOENT');
    });
    const failing = observing(['src/a'], () => Promise.reject(new Error('It fails.')));
    const ends = await Promise.allSettled([slow.again(), failing.again()]);
    expect(ends.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    wrappable().forEach((one, index) => expect(one).toBe(before[index]));
  });

  test('change no result', () => {
    const script = `const fs = require('fs'), { promisify, inspect } = require('util'), { execFile } = require('child_process');
      const results = async () => inspect([
        { ...fs.statSync('part'), atimeMs: 0, atime: 0 }, fs.statSync('part') instanceof fs.Stats, fs.statSync('part').isFile(),
        fs.statSync('none', { throwIfNoEntry: false }), (await fs.promises.lstat('part', { bigint: true })).size,
        await promisify(fs.exists)('part'), await promisify(fs.stat)('none').catch(({ code }) => code),
        fs.readdirSync('src', { withFileTypes: true }), { ...process.env }, 'HOME' in process.env, process.argv.slice(1),
        Array.isArray(process.argv), await promisify(execFile)(process.execPath, ['-p', '1']),
      ], { depth: 5 });
      results().then(async (plain) => {
        await require(${JSON.stringify(PROJECT)}).mirror('src/*', 'dist/', { transform: results });
        console.log(fs.readFileSync('dist/a', 'utf8') === plain);
      });`;
    expect(node(['-e', script], { cwd: makeTree(['src/a', 'part']) })).toMatchObject({ stdout: 'true\n', stderr: '' });
  });

  test('are not loaded by a call with no transform', () => {
    const script = `require('.').mirror('a', 'dist/', { cwd: process.argv[1] })
      .then(() => console.log(Object.keys(require.cache).filter((path) => /chunks.(mirror|observe)/.test(path)).length))`;
    expect(node(['-e', script, makeTree(['a'])]).stdout).toBe('1\n');
  });
});
