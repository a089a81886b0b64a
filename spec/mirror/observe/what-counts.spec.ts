// Which observed reads make which outputs again, and that the wrappers leave no trace.

import childProcess from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { node } from '../../support/command';
import { project } from '../../support/mirror';
import { needs, SECOND_DEVICE } from '../../support/system';
import { makeTree, writeTree } from '../../support/tree';
import { until } from '../../support/wait';

/** A project whose `again` runs one rule, and whose `read` is that of a compiler. */
function observing(tree, transform, more = {}) {
  const made = project(tree);
  const at = (path: string) => `${made.cwd}/${path}`;
  const read = (path: string) => fs.readFileSync(at(path), 'utf8');
  const rule = {
    from: 'src/*',
    to: 'dist/',
    transform: async (_, { from }, build) => String(await transform({ at, read, from, build })),
    ...more,
  };
  const config = { observe: true, rules: [rule] };
  return { ...made, config, again: (options = {}) => made.run({ ...config, ...options }) };
}

test.each([
  ['a file', ({ read }) => read('p/x'), { 'p/x': 'new' }],
  ['a stream', ({ at }) => fs.createReadStream(at('p/x')).toArray(), { 'p/x': 'new' }],
  ['a promise', ({ at }) => fs.promises.readFile(at('p/x')), { 'p/x': 'new' }],
  ['a callback', ({ at }) => promisify(fs.readFile)(at('p/x')), { 'p/x': 'new' }],
  ['a listing', ({ at }) => fs.readdirSync(at('p')), { 'p/y': '' }],
  ['a deep listing', ({ at }) => fs.readdirSync(at('p'), { recursive: true }), { 'p/d/y': '' }],
  ['a look for a path', ({ at }) => fs.existsSync(at('p/y')), { 'p/y': '' }],
  ['a read that fails', ({ at }) => fs.promises.readFile(at('p/y')).catch(() => ''), { 'p/y': 'new' }],
  ['a size', ({ at }) => fs.statSync(at('p/x')).size, { 'p/x': 'longer' }],
])('%s counts', async (_, transform, edit) => {
  const { again, write, codes } = observing(['src/a', 'p/x', 'p/d/x'], transform);
  expect([await again(), await again()]).toEqual([['+dist/a'], []]);
  write(edit);
  expect([await again(), await again(), codes()]).toEqual([['+dist/a'], [], []]);
});

test.each([
  ['an installed file', ({ read }) => read('node_modules/m/x'), { 'node_modules/m/x': 'new' }, {}],
  ['the content of a file that is only looked for', ({ at }) => fs.existsSync(at('p/x')), { 'p/x': 'new' }, {}],
  ['a file that it writes', ({ at, read }) => (read('p/x'), fs.writeFileSync(at('p/x'), `${Math.random()}`)), {}, {}],
  ['anything, with a key', ({ read }) => read('p/x'), { 'p/x': 'new' }, { key: 'k' }],
])('%s does not', async (_, transform, edit, more) => {
  const { again, write } = observing(['src/a', 'src/b', 'p/x', 'node_modules/m/x'], transform, more);
  await again();
  write(edit);
  expect(await again()).toEqual([]);
});

test('nor does the temporary folder outside the project', async () => {
  const outside = fs.mkdtempSync(`${tmpdir()}/outside-`);
  const { again } = observing(['src/a'], () => fs.readdirSync(outside));
  await again();
  fs.rmdirSync(outside);
  expect(await again()).toEqual([]);
});

needs('a second device')('a file in /dev/shm counts, since projects lie there too', async () => {
  const far = makeTree({ x: 'old' }, SECOND_DEVICE);
  const { again } = observing(['src/a'], () => fs.readFileSync(`${far}/x`));
  await again();
  writeTree(far, { x: 'new' });
  expect(await again()).toEqual(['+dist/a']);
});

test('a file that is given to depend counts for that output alone, though others run meanwhile', async () => {
  const { again, write } = observing(['src/a', 'src/b', 'p/a', 'p/b'], async ({ read, from, build }) => {
    const part = from.replace('src', 'p');
    const text = read(part);
    await sleep(from === 'src/a' ? 50 : 0);
    build.depend(part);
    return text;
  });
  await again();
  write({ 'p/a': 'new' });
  expect(await again()).toEqual(['+dist/a']);
});

test('a read of its own source counts for the outputs that name it', async () => {
  const { again, write } = observing(
    { 'src/base-page.x': '', 'src/b.x': 'extends base-page', 'src/c.x': 'base' },
    ({ read, from }) => read(from),
  );
  await again({ concurrency: 1, sort: 'path' });
  write({ 'src/c.x': 'new' });
  expect(await again()).toEqual(['+dist/c.x']);
  write({ 'src/b.x': 'extends base-page again' });
  expect(await again()).toEqual(['+dist/b.x']);
  write({ 'src/base-page.x': 'new' });
  expect(await again()).toEqual(['+dist/b.x', '+dist/base-page.x']);
});

test('a read counts for other rules where their outputs have the same ending', async () => {
  const { run, write, config } = observing(['src/a.css', 'more/b.css', 'more/c.png', 'p/x'], ({ read }) => read('p/x'));
  const both = {
    ...config,
    concurrency: 1,
    rules: [...config.rules, { from: 'more/*', to: 'dist/', transform: String }],
  };
  await run(both);
  write({ 'p/x': 'new' });
  expect(await run(both)).toEqual(['+dist/a.css', '+dist/b.css']);
});

test('the first observed run makes again what was made without', async () => {
  const { again } = observing(['src/a'], () => '');
  await again({ observe: false });
  expect([await again(), await again(), await again({ observe: false })]).toEqual([['+dist/a'], [], []]);
});

test('under a watch, an edit costs no look at the inputs that it does not touch', async () => {
  const stat = jest.spyOn(fs, 'statSync');
  const { watch, write, config, outputs } = observing(['src/a', 'src/b', 'a/part', 'b/part'], ({ read, from }) =>
    read(`${from.at(-1)}/part`),
  );
  const { stop } = await watch({ ...config, sweep: false });
  const edit = async (text: string) => {
    write({ 'src/c': text, 'c/part': text });
    await until(() => expect(outputs().c).toBe(text));
  };
  await edit('first');
  await sleep(300);
  stat.mockClear();
  await edit('second');
  await stop();
  const looked = stat.mock.calls.map(([path]) => String(path).slice(-6));
  stat.mockRestore();
  expect(new Set(looked.filter((path) => path.endsWith('/part')))).toEqual(new Set(['c/part']));
});

/** In the first run `src/a` fills the cache. In later ones it is slow, so `src/b` would be the one. */
function sharingCache(beforeRead?) {
  let cache: string;
  let slow = 'src/b';
  const made = observing(['src/a', 'src/b', 'p/x'], async ({ read, from, build }) => {
    await sleep(from === slow ? 50 : 0);
    await beforeRead?.({ from, build });
    return (cache ??= read('p/x'));
  });
  const edit = () => {
    made.write({ 'p/x': 'new' });
    [cache, slow] = [undefined, 'src/a'];
  };
  return { ...made, edit };
}

test('the output that has filled a cache fills it again, so none is taken for cached', async () => {
  const { again, edit, codes, outputs } = sharingCache();
  await again();
  edit();
  expect([await again(), await again(), codes()]).toEqual([['+dist/a', '+dist/b'], [], []]);
  expect(outputs()).toEqual({ a: 'new', b: 'new' });
});

test('the output that fills a cache may ask for one that waits for it', async () => {
  let asks = false;
  const { again, edit, outputs } = sharingCache(async ({ from, build }) => {
    if (asks && from === 'src/a') await build.outputOf('src/b');
  });
  await again();
  edit();
  asks = true;
  await again();
  expect(outputs()).toEqual({ a: 'new', b: 'new' });
});

test('a watch of a library call warns of a cache, comes to rest, and leaves the outputs to the next run', async () => {
  let cache: string;
  const { watch, write, config, warnings, again, outputs } = observing(
    ['src/a', 'src/b', 'p/x'],
    ({ read }) => (cache ??= read('p/x')),
  );
  const { stop, updates } = await watch(config);
  write({ 'p/x': 'new' });
  await until(() => expect(warnings).toMatchObject([{ code: 'WARN_STATE', message: expect.stringContaining('p/x') }]));
  await sleep(200);
  await stop();
  expect(updates.length).toBeLessThan(4);
  cache = undefined;
  await again();
  expect([outputs(), await again()]).toEqual([{ a: 'new', b: 'new' }, []]);
});

test.each([
  [{}, ['WARN_STATE']],
  [{ depends: [] }, []],
])('a transform that starts a process, with %j, gets %j', async (more, expected) => {
  const { again, codes } = observing(
    ['src/a', 'src/b'],
    () => childProcess.execFileSync(process.execPath, ['-v']),
    more,
  );
  await again();
  expect(codes()).toEqual(expected);
});

test('the wrappers keep each property, and are gone after calls that overlap or fail', async () => {
  const functions = () => [fs.readFileSync, fs.exists, fs.promises.stat, fs.realpath.native, childProcess.spawnSync];
  const before = functions();
  const shapeOf = (one) => Reflect.ownKeys(one).map((key) => one[key]);
  const slow = observing(['src/a'], async ({ at }) => {
    await sleep(100);
    expect(fs.readFileSync).not.toBe(before[0]);
    expect(functions().map(shapeOf)).toEqual(before.map(shapeOf));
    expect(() => fs.readFileSync(at('none'))).toThrow('ENOENT');
  });
  const failing = observing(['src/a'], () => Promise.reject(new Error('It fails.')));
  const ends = await Promise.allSettled([slow.again(), failing.again()]);
  expect(ends.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  functions().forEach((one, index) => expect(one).toBe(before[index]));
});

test('a call with no transform loads no wrappers', () => {
  const script = `require('.').mirror('a', 'dist/', { observe: true, cwd: process.argv[1] })
    .then(() => console.log(Object.keys(require.cache).filter((path) => /chunks.(mirror|observe)/.test(path)).length))`;
  expect(node(['-e', script, makeTree(['a'])]).stdout).toBe('1\n');
});

test('a cached file that has gone leaves its outputs to the next run, unless it was looked for', async () => {
  let cache: string;
  const cached = observing(['src/a', 'p/x'], ({ read }) => (cache ??= read('p/x')));
  const looking = observing(['src/a', 'p/x'], ({ at, read }) => fs.existsSync(at('p/x')) && read('p/x'));
  for (const { again, write } of [cached, looking]) {
    await again();
    write({ 'p/x': null });
    await again();
  }
  expect([cached.codes(), looking.codes(), await looking.again()]).toEqual([['WARN_STATE'], [], []]);
  cache = undefined;
  await expect(cached.again()).rejects.toThrow('ENOENT');
});

test('the names in a folder count, though the transform makes sure that it is there', async () => {
  const { again, write } = observing(['src/a', 'p/x'], ({ at }) => {
    fs.mkdirSync(at('p'), { recursive: true });
    return fs.readdirSync(at('p'));
  });
  await again();
  write({ 'p/y': '' });
  expect(await again()).toEqual(['+dist/a']);
});

test.each([
  ['before', 'src/b'],
  ['after', 'src/a'],
])(
  'a page that comes whole from a cache is not taken as fresh, if another reads its partial anew %s',
  async (_, last) => {
    const pages = new Map();
    const { again, write, codes, outputs } = observing(['src/a', 'src/b', 'p/x'], async ({ read, from }) => {
      if (from === last) await sleep(100);
      if (!pages.has(from)) pages.set(from, read('p/x'));
      return pages.get(from);
    });
    await again();
    write({ 'p/x': 'new' });
    pages.delete('src/a');
    await again();
    expect([outputs(), codes()]).toEqual([{ a: 'new', b: 'p/x' }, ['WARN_STATE']]);
    pages.clear();
    await again();
    expect([outputs(), await again(), codes()]).toEqual([{ a: 'new', b: 'new' }, [], []]);
  },
);
