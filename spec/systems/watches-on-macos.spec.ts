import fs from 'node:fs';
import os from 'node:os';
import { relative } from 'node:path';
import { watch } from '../../lib/api';
import { Events } from '../../lib/watch/events';
import { watchFolders } from '../../lib/watch/folders';
import { statOf } from '../../lib/disk/stat';
import { asOnMacOS } from '../support/fsevents';
import { project } from '../support/mirror';
import { systemError } from '../support/outcome';
import { needs } from '../support/system';
import { afterThisTest, makeTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const test = needs('POSIX tools');
const system = asOnMacOS();
const rules = [{ from: 'src/**', to: 'dist/' }];

const recursiveIn = (cwd: string) =>
  [...system.stream.handles].filter(({ recursive }) => recursive).map(({ path }) => relative(cwd, path));

/** Resolves once the stream is known to run, which is after a watch was closed again. */
const caughtUp = () => until(() => expect(system.stream.rebuilds).toBeGreaterThan(system.stream.handles.size));

async function watched(pattern: string, options) {
  const watcher = watch(pattern, { nodir: true, sweep: false, ...options });
  afterThisTest(() => watcher.close());
  const paths = [];
  void (async () => {
    for await (const { path } of watcher) paths.push(path);
  })();
  await watcher.ready;
  return { watcher, sees: (path: string) => until(() => expect(paths).toContain(path)) };
}

test('a root has one watch, and so has each link that leads out of it', async () => {
  const top = makeTree({ 'app/a/b/x': '', 'app/in': '-> a/b', 'app/out': '-> ../far', 'far/d/x': '' });
  const { sees } = await watched('**', { cwd: `${top}/app`, follow: true });
  await caughtUp();
  expect(recursiveIn(top)).toEqual(['app', 'far']);
  const { rebuilds } = system.stream;
  writeTree(top, ['app/a/b/new/y', 'far/d/y']);
  for (const path of ['a/b/new/y', 'in/new/y', 'out/d/y']) await sees(path);
  expect(system.stream.rebuilds).toBe(rebuilds);
});

test('a tree may have more folders than the stream takes paths', async () => {
  system.stream.mostPaths = 8;
  const cwd = makeTree(Array.from({ length: 20 }, (_, index) => `${index}/public/`));
  const { sees } = await watched(':module/public/*', { cwd });
  await caughtUp();
  writeTree(cwd, ['19/public/a']);
  await sees('19/public/a');
  expect([system.stream.handles.size, recursiveIn(cwd)]).toEqual([1, ['']]);
});

test('the folders on the way to a root, and the home folder, get no recursive watch', async () => {
  const home = makeTree(['app/src/a']);
  jest.spyOn(os, 'homedir').mockReturnValue(home);
  const { sees } = await watched(`${home}/**`, { cwd: '/' });
  expect(recursiveIn(home)).toEqual(['app']);
  await caughtUp();
  writeTree(home, ['b']);
  await sees(`${home}/b`);
});

test('a folder that only some searches enter does not have the stream rebuilt', async () => {
  const [cwd, far] = [makeTree(), makeTree()];
  const events = new Events({ sweep: false }, () => {});
  const spy = jest.spyOn(fs, 'watch');
  let count = 0;
  for await (const run of events.runs()) {
    run.onFolder(cwd);
    if (count % 2 === 0) events.enter(far);
    if (++count === 6) break;
    events.hint(far);
  }
  expect(spy.mock.calls.filter(([path]) => path === far)).toHaveLength(1);
  expect(system.stream.handles.size).toBe(0);
});

test('events below a folder that was not entered reach no listener, and cost no look-up', () => {
  const cwd = makeTree(['node_modules/']);
  const listener = jest.fn();
  const watches = watchFolders({ onLimit() {}, onGap() {} });
  afterThisTest(() => watches.end());
  for (const folder of [cwd, `${cwd}/node_modules`]) watches.open(folder, statOf(folder), listener);
  const lookUps = [jest.spyOn(fs, 'lstatSync'), jest.spyOn(fs, 'statSync')];
  for (let index = 0; index < 10_000; index++) system.stream.send(`${cwd}/node_modules/p/${index}`, true);
  system.stream.send(`${cwd}/node_modules/p`, true);
  expect([listener, ...lookUps].map(({ mock }) => mock.calls)).toEqual([[['rename', 'p']], [], []]);
});

test('a change is found that is made before the stream runs, however long that takes', async () => {
  system.stream.startMs = 600_000;
  const cwd = makeTree();
  const { sees } = await watched('*', { cwd });
  writeTree(cwd, ['a']);
  await sees('a');
  writeTree(cwd, ['b']);
  await sees('b');
});

test('a change is found that is lost as another watch starts or ends', async () => {
  const cwd = makeTree();
  const { sees } = await watched('*', { cwd });
  await caughtUp();
  const other = watchFolders({ onLimit() {}, onGap() {} });
  writeTree(cwd, ['a']);
  other.open(cwd, statOf(cwd), () => {});
  await sees('a');
  writeTree(cwd, ['b']);
  other.end();
  await sees('b');
});

test('after a folder above cwd was swapped, the new root is watched', async () => {
  const { cwd, watch, rename, outputs } = project({ 'up/app/src/a': '1', 'new/app/src/a': '2' });
  await watch({ rules, sweep: 20, cwd: `${cwd}/up/app` });
  const [old] = [...system.stream.handles].filter(({ path }) => path === `${cwd}/up/app`);
  rename('up', 'old');
  rename('new', 'up');
  await until(() => expect([outputs('up/app/dist'), system.stream.handles.has(old)]).toEqual([{ a: '2' }, false]));
  expect(recursiveIn(cwd)).toContain('up/app');
});

test.each([
  ['removed', (cwd: string) => fs.rmSync(`${cwd}/x`, { recursive: true })],
  ['renamed', (cwd: string) => fs.renameSync(`${cwd}/x`, `${cwd}/old`)],
])('a folder behind a link is followed after one above it was %s', async (_, takeAway) => {
  const { cwd, watch, write, has } = project({ src: '-> x/y/real', 'x/y/real/a': '1' });
  await watch({ rules });
  await caughtUp();
  // Once this has arrived, no search of everything is still to come.
  write({ 'x/y/real/a': '2' });
  await has({ a: '2' });
  takeAway(cwd);
  write({ 'x/y/real/b': '3' });
  await has({ b: '3' });
});

test('a watch that breaks is opened again', async () => {
  const cwd = makeTree(['d/a']);
  const { sees } = await watched('**', { cwd });
  const [broken] = system.stream.handles;
  broken.emit('error', systemError('EIO'));
  await until(() => expect([system.stream.handles.has(broken), recursiveIn(cwd)]).toEqual([false, ['']]));
  writeTree(cwd, ['d/b']);
  await sees('d/b');
});

test('a stream with too many paths ends the watch with an error', async () => {
  const cwd = makeTree(['a']);
  for (let count = 0; count < 4096; count++) fs.watch(cwd).on('error', () => {});
  const watcher = watch('*', { cwd, sweep: false });
  await expect(watcher[Symbol.asyncIterator]().next()).rejects.toMatchObject({
    code: 'EMFILE',
    message: expect.stringMatching(/End other watches.*poll/),
  });
});
