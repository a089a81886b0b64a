// Paths that pass from one output to another, and hashes that must fit their content.

import fs from 'node:fs';
import { hashOf, project } from '../../support/mirror';
import { needs } from '../../support/system';
import { listTree } from '../../support/tree';
import { until } from '../../support/wait';

/** It emits a file at each name that the source holds. */
const emitNamed = (content, { from }, build) => {
  for (const name of String(content).split(' ').filter(Boolean)) build.emit(name, `emitted by ${from}`);
  return content;
};
const EMITS = { from: 'src/:n.txt', to: 'dist/:n.txt', transform: emitNamed };
const HASHED = { from: 'src/*.png', to: 'dist/:{@hash}.png' };
const OVERLAID = {
  overlay: true,
  allowEmpty: true,
  rules: [
    { from: 'base/*', to: 'dist/' },
    { from: 'theme/:n.css', to: 'dist/:n.:{@hash}.css' },
  ],
};

// A config, a tree, and changes to it.
describe.each([
  [
    'a counter moves on, and what was emitted stays with its source',
    { rules: [{ ...EMITS, to: 'dist/:{@n}.txt' }] },
    { 'src/b.txt': 'b.map', 'src/c.txt': 'c.map' },
    [{ 'src/a.txt': 'a.map' }, { 'src/b.txt': null }, { 'src/a.txt': null }],
  ],
  [
    'two copies swap content, and so their names',
    { rules: [HASHED] },
    { 'src/a.png': 'one', 'src/b.png': 'two' },
    [{ 'src/a.png': 'two', 'src/b.png': 'one' }, { 'src/a.png': null }],
  ],
  [
    'three transformed files pass their content on',
    { rules: [{ ...HASHED, transform: String }] },
    { 'src/a.png': 'one', 'src/b.png': 'two', 'src/c.png': 'three' },
    [{ 'src/a.png': 'two', 'src/b.png': 'three', 'src/c.png': 'one' }, { 'src/b.png': null }],
  ],
  [
    'an emitted file becomes a folder, and a file again',
    { rules: [EMITS] },
    { 'src/a.txt': 'x' },
    [{ 'src/a.txt': 'x/y' }, { 'src/a.txt': 'x/y/z' }, { 'src/a.txt': 'x' }],
  ],
  [
    'two sources swap the names that they emit',
    { rules: [EMITS] },
    { 'src/a.txt': 'x', 'src/b.txt': 'y' },
    [{ 'src/a.txt': 'y', 'src/b.txt': 'x' }, { 'src/a.txt': null }],
  ],
  [
    'a hashed rule overlays a plain copy, and gives way again',
    OVERLAID,
    { 'base/x.css': 'plain', 'theme/': '' },
    [{ 'theme/x.css': 'themed' }, { 'theme/x.css': null }, { 'theme/x.css': 'again' }],
  ],
  [
    'a hashed rule overlays a plain copy, with a manifest',
    { ...OVERLAID, manifest: 'dist/manifest.json' },
    { 'base/x.css': 'plain', 'theme/': '' },
    [{ 'theme/x.css': 'themed' }, { 'base/x.css': null }],
  ],
])('the outputs are those of a build from nothing where %s', (_, config, tree, steps) => {
  async function builtAfter(count: number) {
    const { run, write, outputs } = project(tree);
    steps.slice(0, count).forEach(write);
    await run(config);
    return outputs();
  }

  test('run by run', async () => {
    const { run, write, outputs, warnings } = project(tree);
    await run(config);
    for (const [index, changes] of steps.entries()) {
      write(changes);
      await run(config);
      expect([outputs(), await run(config), warnings]).toEqual([await builtAfter(index + 1), [], []]);
    }
  });

  test('under a watch with no sweep', async () => {
    const { watch, write, has } = project(tree);
    const { errors } = await watch(config);
    for (const [index, changes] of steps.entries()) {
      write(changes);
      await has(await builtAfter(index + 1));
    }
    expect(errors).toEqual([]);
  });
});

describe.each([
  ['a copy', 'more/x', {}],
  ['a transformed file', 'more/x', { transform: String }],
  ['a folder', 'more/x/y', {}],
])("a new source that would put %s in the place of another rule's emitted file is a conflict", (_, source, options) => {
  const rules = [
    { ...EMITS, key: '1' },
    { from: 'more/**', to: 'dist/', ...options },
  ];
  const tree = { 'src/a.txt': 'x', 'more/other': '' };
  const OUTPUTS = { 'a.txt': 'x', x: 'emitted by src/a.txt', other: '' };
  // A conflict that shows only once an output is made is the cause of that one's failure.
  const codeOf = (error) => (error.cause ?? error).code;

  test('in each run, until that source goes', async () => {
    const { run, write, outputs } = project(tree);
    await run({ rules });
    write([source]);
    for (const _ of [1, 2]) expect([await run({ rules }).catch(codeOf), outputs()]).toEqual(['ERR_CONFLICT', OUTPUTS]);
    write({ 'more/x': null });
    await run({ rules });
    expect(outputs()).toEqual(OUTPUTS);
  });

  test('under watch', async () => {
    const { watch, write, outputs } = project(tree);
    const { errors } = await watch({ rules });
    write([source]);
    await until(() => expect(errors.map(codeOf)).toEqual(['ERR_CONFLICT']));
    expect(outputs()).toEqual(OUTPUTS);
  });
});

describe('a folder whose outputs were deleted by hand', () => {
  async function emptied(source: string, options = {}) {
    const made = project([`src/${source}`, 'src/k']);
    const again = (more = {}) => made.run('src/**', 'dist/', { ...options, ...more });
    await again();
    made.write({ [`dist/${source}`]: null, 'src/a': null });
    made.write({ 'src/a': 'a file' });
    return { ...made, again };
  }

  test.each([
    ['a/x', {}],
    ['a/b/c/x', {}],
    ['a/x', { transform: String, depends: [] }],
  ])('makes way for a file, after %s with %p', async (source, options) => {
    const { cwd, again } = await emptied(source, options);
    expect([await again({ dryRun: true }), await again()]).toEqual([['+dist/a'], ['+dist/a']]);
    expect(listTree(`${cwd}/dist`)).toEqual(['a', 'k']);
  });

  test("stays if it holds somebody's file", async () => {
    const { again, write, outputs } = await emptied('a/b/x');
    write({ 'dist/a/b/own': 'O' });
    await expect(again()).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
    expect(outputs()).toEqual({ 'a/b/own': 'O', k: 'src/k' });
  });
});

test.each([
  ['a small file', 0, 0],
  ['a large file', 300_000, 0],
  ['one of many files', 0, 100],
])('the hash of %s that is edited before each read is that of what was written', async (_, size, others) => {
  const { cwd, run, write, outputs } = project(Array.from({ length: others }, (_, index) => `src/${index}`));
  write({ 'src/a': 'x'.repeat(size) });
  // The edits end, in case a mirror tries until the file is at rest.
  let edits = 0;
  const edit = (path) => {
    if (path !== `${cwd}/src/a` || edits === 3) return;
    edits++;
    fs.appendFileSync(path, '!');
  };
  for (const [owner, names] of [
    [fs, ['open', 'openSync', 'readFileSync', 'copyFileSync']],
    [fs.promises, ['open', 'readFile', 'copyFile']],
  ] as const) {
    for (const name of names) {
      const call = owner[name];
      jest.spyOn(owner, name as never).mockImplementation(((...args) => (edit(args[0]), call(...args))) as never);
    }
  }
  const hashes = () => Object.entries(outputs()).map(([name, content]) => [name.split('.')[1], hashOf(content)]);
  await run('src/:n', 'dist/:n.:{@hash}');
  jest.restoreAllMocks();
  expect([edits > 0, hashes().filter(([named, real]) => named !== real)]).toEqual([true, []]);
  await run('src/:n', 'dist/:n.:{@hash}');
  expect(Object.keys(outputs()).filter((name) => name.startsWith('a'))).toEqual([`a.${hashOf(outputs('src').a)}`]);
});

describe('a hashed copy of a link gets a new hash when its target is edited', () => {
  const rules = [{ from: 'src/:n', to: 'dist/:n.:{@hash}' }];
  const tree = { 'src/a': '-> ../real/a', 'real/a': 'one' };

  needs('symbolic links')('in the next run', async () => {
    const { run, write, outputs } = project(tree);
    await run({ rules });
    write({ 'real/a': 'two' });
    await run({ rules });
    expect([Object.keys(outputs()), await run({ rules })]).toEqual([[`a.${hashOf('two')}`], []]);
  });

  needs('symbolic links')('in a sweep', async () => {
    const { watch, write, outputs } = project(tree);
    await watch({ rules, sweep: 20 });
    write({ 'real/a': 'two' });
    await until(() => expect(Object.keys(outputs())).toEqual([`a.${hashOf('two')}`]));
  });
});

needs('a watched folder to go, which Wine keeps')(
  'under watch, a folder that becomes a file while an output in it is being made gives no conflict',
  async () => {
    const { watch, write, has } = project(['src/other']);
    const started = [];
    const transform = (content, { from }) => (
      started.push(from),
      from.includes('slow') ? new Promise(() => {}) : content
    );
    const { errors } = await watch({ rules: [{ from: 'src/**', to: 'dist/', transform }] });
    write({ 'src/a/b/slow': '' });
    await until(() => expect(started).toContain('src/a/b/slow'));
    write({ 'src/a': null });
    write({ 'src/a': 'file' });
    await has({ other: 'src/other', a: 'file' });
    expect(errors).toEqual([]);
  },
);

needs('POSIX tools').each([
  ['is new', ['src/other']],
  ['was there before', ['src/other', 'src/a']],
])(
  'under watch, a file that becomes a folder while a program writes its output, which %s, gives no conflict',
  async (_, tree) => {
    const { watch, write, has, outputs } = project(tree);
    const script = `trap 'sleep 0.2; exit 1' TERM; cp "$0" "$1"; grep -q hang "$0" || exit 0; sleep 100 & wait`;
    const exec = ['sh', '-c', script, '{from}', '{to}'];
    const { errors } = await watch({ rules: [{ from: 'src/**', to: 'dist/', nodir: true, exec }] });
    write({ 'src/a': 'hang' });
    await until(() => expect(outputs().a).toBe('hang'));
    write({ 'src/a': null, 'src/a/inside': 'inside' });
    await has({ other: 'src/other', 'a/inside': 'inside' });
    expect(errors).toEqual([]);
  },
);
