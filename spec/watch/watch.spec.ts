import fs from 'node:fs';
import { relative } from 'node:path';
import { watch } from '../../lib/api';
import { COMMAND, node, start } from '../support/command';
import { systemError, thrownBy } from '../support/outcome';
import { needs } from '../support/system';
import { afterThisTest, makeTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const PATTERN = 'apps/:app/www/:file+';
const TREE = ['apps/a/www/x', 'apps/a/src/y', 'other/z'];

async function watched(options, tree = TREE) {
  const cwd = makeTree(tree);
  // A file that was written just now counts as changed at its next event, since its time may not have moved.
  for (const path of tree) fs.utimesSync(`${cwd}/${path}`, 1e9, 1e9);
  const watcher = watch(PATTERN, { nodir: true, ...options, cwd });
  afterThisTest(() => watcher.close());
  const events = [];
  void (async () => {
    for await (const event of watcher) events.push(event);
  })();
  await watcher.ready;
  const lines = () => [...new Set(events.map(({ type, path }) => `${type} ${path}`))];
  return {
    cwd,
    events,
    rename: (from, to) => fs.renameSync(`${cwd}/${from}`, `${cwd}/${to}`),
    /** Waits for exactly these events, and forgets them. A write that comes in two steps may add a change. */
    async sees(...expected: string[]) {
      const wanted = (line) => expected.includes(line) || !line.startsWith('change') || expected.length === 0;
      await until(() => expect(lines().filter(wanted)).toEqual(expected));
      events.length = 0;
    },
  };
}

describe.each([{}, { poll: 20 }])('with %j', (options) => {
  test('it reports the matches that come, change and go, with their values', async () => {
    const { cwd, events, sees } = await watched({ ...options, initial: true, exclude: '*.map' });
    await until(() => expect(events).toEqual([{ type: 'add', path: 'apps/a/www/x', params: { app: 'a', file: 'x' } }]));
    events.length = 0;
    writeTree(cwd, ['apps/a/src/no', 'apps/a/www/.no', 'apps/a/www/no.map', 'apps/b/www/deep/new']);
    await sees('add apps/b/www/deep/new');
    writeTree(cwd, { 'apps/a/www/x': 'edited' });
    await sees('change apps/a/www/x');
    writeTree(cwd, { 'apps/b/www/deep/new': null });
    await sees('unlink apps/b/www/deep/new');
  });

  test('a save by rename is one change, and a file that is made again is still watched', async () => {
    const { cwd, events, rename, sees } = await watched(options);
    writeTree(cwd, ['apps/a/www/x.tmp']);
    fs.utimesSync(`${cwd}/apps/a/www/x.tmp`, 2e9, 2e9);
    rename('apps/a/www/x.tmp', 'apps/a/www/x');
    await until(() => expect(events).toHaveLength(1));
    writeTree(cwd, ['apps/a/www/last']);
    await until(() => expect(events.slice(0, 2)).toMatchObject([{ type: 'change' }, { type: 'add' }]));
    events.length = 0;
    for (const content of ['again', 'and again']) {
      writeTree(cwd, { 'apps/a/www/x': null });
      writeTree(cwd, { 'apps/a/www/x': content });
      await sees('change apps/a/www/x');
    }
  });

  test('it follows a folder that is renamed', async () => {
    const { cwd, rename, sees } = await watched(options);
    rename('apps/a', 'apps/b');
    await sees('unlink apps/a/www/x', 'add apps/b/www/x');
    writeTree(cwd, ['apps/b/www/y']);
    await sees('add apps/b/www/y');
  });

  needs('a watched folder to go, which Wine keeps')(
    'it follows folders that are removed and made again, the fixed one too',
    async () => {
      const { cwd, sees } = await watched(options, ['apps/b/www/x', 'apps/b/www/y']);
      writeTree(cwd, { apps: null });
      await sees('unlink apps/b/www/x', 'unlink apps/b/www/y');
      writeTree(cwd, ['apps/b/www/z']);
      await sees('add apps/b/www/z');
      writeTree(cwd, { 'apps/b/www/z': 'edited' });
      await sees('change apps/b/www/z');
    },
  );

  test('it waits for a fixed folder that is not there yet', async () => {
    const { cwd, sees } = await watched(options, []);
    writeTree(cwd, TREE);
    await sees('add apps/a/www/x');
  });
});

test('it watches only the folders that could hold a match', async () => {
  const spy = jest.spyOn(fs, 'watch');
  const tree = [...TREE, 'apps/a/www/deps/x', 'apps/a/www/css/x', 'apps/b/www/x', 'apps/.git/www/x'];
  const { cwd } = await watched({ exclude: 'deps', where: { app: /a/ } }, tree);
  const folders = spy.mock.calls.map(([path]) => relative(cwd, path as string).replaceAll('\\', '/'));
  expect(folders.sort()).toEqual(['', 'apps', 'apps/a', 'apps/a/www', 'apps/a/www/css']);
});

test('an event with the whole path of its folder, as Windows sends for a deleted one, frees that folder', async () => {
  const spy = jest.spyOn(fs, 'watch');
  await watched({});
  const index = spy.mock.calls.findIndex(([path]) => String(path).endsWith('www'));
  const close = jest.spyOn(spy.mock.results[index].value, 'close');
  spy.mock.results[index].value.emit('change', 'rename', spy.mock.calls[index][0]);
  await until(() => expect(close).toHaveBeenCalled());
});

test('to run out of watches is an error that names the fix', async () => {
  jest.spyOn(fs, 'watch').mockImplementation(() => {
    throw systemError('ENOSPC');
  });
  await expect(watch(PATTERN, { cwd: makeTree(TREE) }).ready).rejects.toMatchObject({
    code: 'ENOSPC',
    message: expect.stringMatching(/max_user_watches.*poll/),
  });
});

test.each([
  ['close', 'watcher.ready.then(() => watcher.close())'],
  ['close, before it is ready', 'watcher.close()'],
  ['its signal', 'watcher.ready.then(() => stop.abort())'],
  ['leaving the loop', '(async () => { for await (const _ of watcher) break; })()'],
])('after %s the process exits', (_, ending) => {
  const script = `
    const stop = new AbortController();
    const watcher = require('named-glob').watch('**', { cwd: '${makeTree(TREE)}', initial: true, signal: stop.signal });
    ${ending}.then(() => console.log('ended'));`;
  expect(node(['-e', script], { timeout: 60_000 })).toEqual({ status: 0, stdout: 'ended\n', stderr: '' });
});

needs('POSIX signals').each([
  [[], 'add\tapps/a/www/x\ta\tx\n'],
  [['--json'], '{"type":"add","path":"apps/a/www/x","params":{"app":"a","file":"x"}}\n'],
])('the command with %j prints a line for each event, until Ctrl-C', async (flags, stdout) => {
  const { child, seen, ended } = start([COMMAND, 'watch', PATTERN, '--initial', ...flags], { cwd: makeTree(TREE) });
  await until(() => expect(seen.stdout).toBe(stdout));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

describe('a pattern that names a folder', () => {
  async function firstEventsOf(patterns, count: number) {
    const watcher = watch(patterns, { cwd: makeTree(['src/a', 'lib/b']), initial: true });
    const paths = [];
    for await (const { path } of watcher) if (paths.push(path) === count) break;
    await watcher.close();
    return paths;
  }

  test.each([
    ['src', ['src', 'src/a'], ['src']],
    ['src/', ['src', 'src/a'], ['src']],
    ['{src,lib}', ['lib', 'lib/b', 'src', 'src/a'], ['lib', 'src']],
  ])('is refused, as %s is, and each fix works', async (pattern, inside, itself) => {
    const { code, message } = thrownBy(() => watch(pattern, { cwd: makeTree(['src/a', 'lib/b']) }));
    const [forInside, forItself] = message.match(/(?<=, write ).*/g);
    expect(code).toBe('ERR_PATTERN');
    expect(await firstEventsOf(forInside, inside.length)).toEqual(inside);
    expect(await firstEventsOf(forItself, itself.length)).toEqual(itself);
  });

  test.each([
    [['src/a'], ['src/a']],
    [['*'], ['lib', 'src']],
    [
      ['src', 'src/*'],
      ['src', 'src/a'],
    ],
  ])('is not %j', async (patterns, paths) => {
    expect(await firstEventsOf(patterns, paths.length)).toEqual(paths);
  });
});
