import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { copy, link, mapPaths, mapPathsSync, move } from '../../lib/api';
import { needs, table } from '../support/system';
import { expectChanges, refusalOf, run } from '../support/transfer';
import { listTree, makeTree, readTree } from '../support/tree';

const SKIP = { ifExists: 'skip' };
const FORCE = { ifExists: 'overwrite' };
const MODULE = { 'm/a/public/i.html': 'A', 'm/a/public/css/s.css': 'B' };
const JPEGS = { 'a.jpeg': 'A', 'a.jpg': 'B', 'b.jpeg': 'C' };

// The tree, and what changes in it. A path that is null has gone.
table([
  ['copy m/:m/public dist/:m', {}, MODULE, { 'dist/a/i.html': 'A', 'dist/a/css/s.css': 'B' }],
  ['copy m/:m/public dist/:m', SKIP, { ...MODULE, 'dist/a/i.html': 'old' }, { 'dist/a/css/s.css': 'B' }],
  ['copy src/:r* out/:r*', { ignore: '**/*.map' }, { 'src/d/a': 'A', 'src/d/b.map': 'B' }, { 'out/d/a': 'A' }],
  ['copy src/:r* out/:r*', {}, { 'src/l': '-> ../d', 'd/a': 'A' }, { 'out/l': '-> ../d' }],
  ['copy src/:r* out/:r*', { follow: true }, { 'src/l': '-> ../d', 'd/a': 'A' }, { 'out/l/a': 'A' }],
  ['copy src/:r+ out/:r+', {}, { 'src/l': '-> ../d', 'd/a': 'A' }, { 'out/l': '-> ../d' }],
  ['copy src out', {}, { 'src/.a': 'A', 'src/l': '-> gone' }, { 'out/.a': 'A', 'out/l': '-> gone' }],
  ['copy :d*/:n.js site/:d*/:n.js', FORCE, { 'docs/a.js': 'A', 'site/docs/a.js': 'old' }, { 'site/docs/a.js': 'A' }],
  ['copy a b', FORCE, { a: 'A', b: '-> c', c: 'C' }, { b: 'A' }],
  ['copy a b', FORCE, { a: 'A', b: '-> gone' }, { b: 'A' }],
  ['copy a b', FORCE, { a: '-> b', b: 'B' }, {}],
  ['copy d/:f l/:f', FORCE, { 'd/a': 'A', l: '-> d' }, {}],
  ['copy :n :n', {}, { a: 'A' }, {}],
  ['copy a d out', { into: true }, ['a', 'd/b'], { 'out/a': 'a', 'out/d/b': 'd/b' }],
  [
    'copy base/** theme/** out/',
    { overlay: true },
    ['base/x', 'base/y', 'theme/x'],
    { 'out/x': 'theme/x', 'out/y': 'base/y' },
  ],
  [
    'copy base theme out',
    { overlay: true },
    ['base/d/x', 'base/y', 'theme/d/x'],
    { 'out/d/x': 'theme/d/x', 'out/y': 'base/y' },
  ],
  ['move :n :n.bak', {}, { f: 'A', 'f.bak': 'B' }, { f: null, 'f.bak': 'A', 'f.bak.bak': 'B' }],
  ['move :a-:b.txt :b-:a.txt', {}, { 'x-y.txt': 'A', 'y-x.txt': 'B' }, { 'x-y.txt': 'B', 'y-x.txt': 'A' }],
  ['move :a-:b :b-:a', {}, { 'x-y/f': 'A', 'y-x/f': 'B' }, { 'x-y/f': 'B', 'y-x/f': 'A' }],
  ['move :n.jpeg :n.jpg', SKIP, JPEGS, { 'b.jpeg': null, 'b.jpg': 'C' }],
  ['move :n.jpeg :n.jpg', FORCE, JPEGS, { 'a.jpeg': null, 'a.jpg': 'A', 'b.jpeg': null, 'b.jpg': 'C' }],
  ['move :n(a|ax) :{n}x', SKIP, { a: 'A', ax: 'B', axx: 'C' }, {}],
  ['move :n.JPG :n.jpg', {}, { 'a.JPG': 'A' }, { 'a.JPG': null, 'a.jpg': 'A' }],
  ['move :n out/:n', {}, { l: '-> gone' }, { l: null, 'out/l': '-> gone' }],
  ['link m/:m/public static/:m', {}, MODULE, { 'static/a': '-> ../m/a/public' }],
  ['link m/:m/public static/:m', {}, { ...MODULE, 'static/a': '-> ../m/a/public' }, {}],
  ['link a out/a', {}, { a: 'A', out: '-> x/y', 'x/y/': '' }, { 'x/y/a': '-> ../../a' }],
  ['link a b', FORCE, { a: 'A', b: 'B' }, { b: '-> a' }],
])('%s with %j in %j', expectChanges);

table([
  ['move :d/:f out/:f', FORCE, { 'a/p': 'A', 'b/p': 'B', 'b/q': 'C' }, ['same destination', 'same destination']],
  ['move :n.jpeg :n.jpg', {}, { ...JPEGS, 'b.jpg': 'D' }, ['destination exists', 'destination exists']],
  ['copy in/:a/:b* out/:b*/x', {}, { 'in/p': 'A', 'in/q/x': 'B' }, ['also the destination']],
  ['copy :d/:f out/:f', { overlay: true }, { 'a/p': 'A', 'b/p': 'B' }, ['same destination', 'same destination']],
  ['move :d :d/sub', {}, { 'a/f': 'A' }, ['into itself']],
  ['move :r*/ ../:r*', {}, { 'a/b/f': 'A' }, ['goes whole', 'also the destination']],
  ['copy :n :n.bak', FORCE, { f: 'A', 'f.bak': 'B' }, ['also a source']],
  ['move a b', FORCE, { a: 'A', 'b/keep': 'B' }, ['never replaced']],
  ['move a b', FORCE, { 'a/f': 'A', b: 'B' }, ['cannot replace the file']],
  ['copy a b/c', FORCE, { a: 'A', b: 'B' }, ['in the way']],
  ['copy a b', {}, { a: 'A', b: '-> gone' }, ['destination exists']],
  ['copy in/:d/:f out/:d/:f', FORCE, { 'in/a/f': 'A', 'out/a': '-> ../x', 'x/f': 'X' }, ['through the link']],
])('%s with %j in %j is refused', async (line, options, tree, reasons) => {
  const root = makeTree(Object.fromEntries(Object.entries(tree).map(([path, content]) => [`w/${path}`, content])));
  const before = [readTree(root), listTree(root)];
  await expect(run(line, { ...options, cwd: join(root, 'w') })).rejects.toMatchObject({
    code: 'ERR_CONFLICT',
    conflicts: reasons.map((reason) => ({ reason: expect.stringContaining(reason) })),
  });
  expect([readTree(root), listTree(root)]).toEqual(before);
});

test('mapPaths gives sorted pairs, and changes nothing', async () => {
  const cwd = makeTree(JPEGS);
  const pairs = ['a', 'b'].map((n) => ({ from: `${n}.jpeg`, to: `${n}.jpg`, params: { n } }));
  expect(await mapPaths(':n.jpeg', ':n.jpg', { cwd })).toEqual(pairs);
  expect(mapPathsSync(':n.jpeg', ({ n }) => `${n}.jpg`, { cwd })).toEqual(pairs);
  expect(readTree(cwd)).toEqual(JPEGS);
});

test('a copy keeps modes, times and empty folders', async () => {
  const cwd = makeTree(['in/run', 'in/empty/']);
  const attributes = (top) =>
    ['', 'run', 'empty'].map((name) => fs.statSync(join(cwd, top, name))).map(({ mode, mtimeMs }) => [mode, mtimeMs]);
  for (const name of ['run', 'empty', '']) {
    fs.chmodSync(join(cwd, 'in', name), 0o750);
    fs.utimesSync(join(cwd, 'in', name), 1e9, 1e9);
  }
  await copy('in', 'out', { cwd });
  expect(attributes('out')).toEqual(attributes('in'));
});

test.each(['0', '-86400', '1000000000.0000015', '1700000000.1230005', '1700000000.9999995'])(
  'a copy keeps the time %s to the microsecond',
  async (seconds) => {
    const cwd = makeTree(['in']);
    const modified = (name) => String(fs.statSync(join(cwd, name), { bigint: true }).mtimeNs / 1000n);
    fs.utimesSync(join(cwd, 'in'), seconds, seconds);
    await copy('in', 'out', { cwd });
    expect(modified('out')).toBe(modified('in'));
  },
);

test('update copies only what is newer or differs in size', async () => {
  const cwd = makeTree({ 'in/newer': 'A', 'in/older': 'A', 'in/same': 'A', 'in/size': 'A' });
  await copy('in', 'out', { cwd });
  const edit = (name, content, seconds) => {
    fs.writeFileSync(join(cwd, 'in', name), content);
    fs.utimesSync(join(cwd, 'in', name), seconds, seconds);
  };
  edit('newer', 'B', 4e9);
  edit('older', 'B', 1e9);
  edit('size', 'BB', 1e9);
  const { done, skipped } = await copy('in', 'out', { cwd, ifExists: 'update' });
  expect([done, skipped].map((pairs) => pairs.map(({ to }) => to))).toEqual([
    ['out/newer', 'out/size'],
    ['out/older', 'out/same'],
  ]);
  expect(readTree(join(cwd, 'out'))).toEqual({ newer: 'B', older: 'A', same: 'A', size: 'BB' });
});

test.each([copy, move, link])('two names of one file are skipped', async (transfer) => {
  const cwd = makeTree({ a: 'A' });
  fs.linkSync(join(cwd, 'a'), join(cwd, 'b'));
  expect(await transfer('a', 'b', { cwd, ...FORCE })).toEqual({
    done: [],
    skipped: [{ from: 'a', to: 'b', params: {} }],
  });
  expect(readTree(cwd)).toEqual({ a: 'A', b: 'A' });
});

needs('POSIX tools').each(['in/:r*', 'in/:r'])(
  'a copy of %j refuses a FIFO, and does not wait for it',
  async (from) => {
    const cwd = makeTree(['in/d/a']);
    execFileSync('mkfifo', [join(cwd, 'in/d/pipe')]);
    await expect(copy(from, 'out/:r*', { cwd })).rejects.toThrow(/in\/d\/pipe.*FIFO/);
  },
);

test('onProgress counts every pair', async () => {
  const onProgress = jest.fn();
  await copy(':n', 'out/:n', { cwd: makeTree(JPEGS), onProgress });
  expect(onProgress.mock.calls.map(([{ done, total }]) => `${done}/${total}`)).toEqual(['1/3', '2/3', '3/3']);
});

test('a name that is too long for a new folder is a conflict', async () => {
  const error = await refusalOf(`copy :n new/:{n|pad(300)}`, {}, ['a']);
  expect(error).toMatchObject({ code: 'ERR_CONFLICT', message: expect.stringContaining('too long') });
});

needs('POSIX modes')('a folder copy that is resumed with skip gives the folders their mode and time', async () => {
  const cwd = makeTree(Array.from({ length: 50 }, (_, index) => `in/d/${index}`));
  const attributes = (top) =>
    ['', 'd'].map((name) => fs.statSync(join(cwd, top, name))).map((one) => [one.mode, one.mtimeMs]);
  for (const name of ['d', '']) {
    fs.chmodSync(join(cwd, 'in', name), 0o750);
    fs.utimesSync(join(cwd, 'in', name), 1e9, 1e9);
  }
  const stop = new AbortController();
  await expect(copy('in', 'out', { cwd, signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow();
  await copy('in', 'out', { cwd, ...SKIP });
  expect(attributes('out')).toEqual(attributes('in'));
});

test('update saves a newer file before it replaces it', async () => {
  const [cwd, stateDir, onWarning] = [makeTree({ old: 'old', new: 'the work of today' }), makeTree(), jest.fn()];
  fs.utimesSync(`${cwd}/old`, 1e9, 1e9);
  await move('old', 'new', { cwd, stateDir, onWarning, ifExists: 'update' });
  expect([readTree(cwd), Object.values(readTree(stateDir))]).toEqual([{ new: 'old' }, ['the work of today']]);
  expect(onWarning.mock.calls).toMatchObject([[{ code: 'WARN_REPLACED' }]]);
});
