// Several rules, overlay, hashes, the manifest, and what a transform can ask for.

import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { command } from '../../support/command';
import { intercept } from '../../support/intercept';
import { hashOf, project } from '../../support/mirror';
import { makeTree, readTree, writeTree } from '../../support/tree';

const upper = (content) => String(content).toUpperCase();
const IMAGES = { from: 's/:n.svg', to: 'dist/:n.:{@hash}.svg' };
const sheets = (transform) => ({ from: 's/:n.css', to: 'dist/:n.css', transform });

test('a source feeds several rules, shared options hold for each, and no output is a source', async () => {
  const { run, outputs } = project(['a.txt', 'b.txt']);
  const rules = [
    { from: '**/:n.txt', to: 'dist/:n.txt' },
    { from: '**/:n.txt', to: 'dist/up/:n.txt', transform: upper },
  ];
  expect([(await run({ rules, exclude: 'b.*' })).length, await run({ rules, exclude: 'b.*' })]).toEqual([2, []]);
  expect(outputs()).toEqual({ 'a.txt': 'a.txt', 'up/a.txt': 'A.TXT' });
});

test.each([
  [
    'rules',
    [
      { from: 'base/*', to: 'dist/' },
      { from: 'theme/:n', to: 'dist/:n' },
    ],
  ],
  ['patterns', [{ from: ['base/*', 'theme/*'], to: 'dist/' }]],
])('of two %s the later wins under overlay, and the output is never missing', async (_, rules) => {
  const { run, write, outputs, codes } = project(['base/x', 'theme/x', 'theme/y']);
  await expect(run({ rules })).rejects.toMatchObject({
    code: 'ERR_CONFLICT',
    message: expect.stringContaining('overlay'),
  });
  await run({ rules, overlay: true });
  const seen = new Set([outputs().x]);
  write({ 'theme/x': null });
  intercept(() => seen.add(outputs().x));
  expect([await run({ rules, overlay: true }), await run({ rules, overlay: true })]).toEqual([['+dist/x'], []]);
  expect([[...seen.add(outputs().x)], codes()]).toEqual([['theme/x', 'base/x'], []]);
});

test('the hash is that of the output, and an unchanged source is not read again', async () => {
  const { cwd, run } = project(['s/a.css', 's/b.svg']);
  const transform = jest.fn(upper);
  const rules = [IMAGES, { ...sheets(transform), to: 'dist/:n.:{@hash}.css' }];
  expect(await run({ rules, dryRun: true })).toEqual(['+dist/a.[hash].css', `+dist/b.${hashOf('s/b.svg')}.svg`]);
  expect(transform).not.toHaveBeenCalled();
  expect(await run({ rules })).toContain(`+dist/a.${hashOf('S/A.CSS')}.css`);
  const reads = [jest.spyOn(fs, 'openSync'), jest.spyOn(fs.promises, 'readFile')];
  expect(await run({ rules })).toEqual([]);
  expect(reads.flatMap(({ mock }) => mock.calls).filter(([path]) => String(path).startsWith(cwd))).toEqual([]);
  expect(transform.mock.calls.map(([, { to }]) => to)).toEqual(['dist/a.[hash].css']);
});

describe('the manifest', () => {
  const manifest = 'dist/manifest.json';

  test.each([
    [':n.:{@hash}.svg', 'a.#.svg'],
    [':{@hash}-:n.svg', '#-a.svg'],
    [':{@hash}/:n.svg', '#/a.svg'],
    [':n.svg', 'a.svg'],
  ])('has the plain name for %s', async (to, real) => {
    const { run, outputs } = project(['s/a.svg']);
    await run('s/:n.svg', `dist/${to}`, { manifest });
    expect(JSON.parse(outputs()['manifest.json'])).toEqual({ 'a.svg': real.replace('#', hashOf('s/a.svg')) });
  });

  test('names only files that exist at every call, changes only when it must, and keeps the entry of a failure', async () => {
    const { cwd, run, write, outputs } = project(['s/10.svg', 's/9.svg', 's/a.css', 's/gone.svg']);
    const transform = (content) =>
      String(content) === 'bad' ? Promise.reject(new Error('1 | bad\n  | ^^^')) : content;
    const config = { manifest, rules: [IMAGES, { ...sheets(transform), to: 'dist/:n.:{@hash}.css' }] };
    await run(config);
    const { ino } = fs.statSync(`${cwd}/${manifest}`);
    await run(config);
    expect(fs.statSync(`${cwd}/${manifest}`).ino).toBe(ino);
    write({ 's/9.svg': 'new', 's/gone.svg': null, 's/a.css': 'bad' });
    const missing = [];
    intercept(() =>
      missing.push(
        ...Object.values<string>(JSON.parse(outputs()['manifest.json'])).filter(
          (name) => !fs.existsSync(`${cwd}/dist/${name}`),
        ),
      ),
    );
    await expect(run(config)).rejects.toThrow('1 | bad\n  | ^^^');
    expect([missing, outputs()['manifest.json'].match(/(?<=: ")[^"]+/g)]).toEqual([
      [],
      [`10.${hashOf('s/10.svg')}.svg`, `9.${hashOf('new')}.svg`, `a.${hashOf('s/a.css')}.css`],
    ]);
    expect(Object.keys(outputs())).toHaveLength(4);
  });

  test('gives two outputs with one plain name one destination', async () => {
    const { run } = project(['a/x', 'b/x']);
    await expect(run(':d/:n', 'dist/:n.:{@hash}', { manifest })).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
  });
});

test('several sources for a `to` with no slash get the hint to write one', async () => {
  const { run } = project(['s/a.css', 's/b.css']);
  await expect(run('s/*.css', 'dist')).rejects.toThrow('write dist/');
});

test('depend makes an output again when a file changes, comes or goes', async () => {
  const { cwd, run, write } = project(['s/a.css', 's/b.css', 'a.in']);
  const rules = [
    sheets((content, { params }, build) => (build.depend(`${params.n}.in`, pathToFileURL(`${cwd}/all`)), content)),
  ];
  await run({ rules });
  for (const [changes, expected] of [
    [{ 'a.in': 'new' }, 'a'],
    [{ 'b.in': 'comes' }, 'b'],
    [{ 'a.in': null }, 'a'],
    [{ all: '' }, 'ab'],
  ] as const) {
    write(changes);
    expect(await run({ rules })).toEqual([...expected].map((name) => `+dist/${name}.css`));
  }
});

test('what is emitted comes and goes with the main output', async () => {
  const { run, write, outputs } = project({ 's/a.css': 'one two' });
  const transform = (content, _, build) => (
    String(content)
      .split(' ')
      .forEach((name) => build.emit(`maps/${name}.[hash]`, name)),
    content
  );
  const rules = [{ ...sheets(transform), to: 'dist/:{@hash}.css' }];
  await run({ rules });
  write({ [`dist/maps/two.${hashOf('one two')}`]: null });
  expect(await run({ rules })).toHaveLength(3);
  write({ 's/a.css': 'one' });
  await run({ rules });
  expect(outputs()).toEqual({ [`${hashOf('one')}.css`]: 'one', [`maps/one.${hashOf('one')}`]: 'one' });
  write({ 's/a.css': null });
  await run({ rules });
  expect(outputs()).toEqual({});
});

test.each([
  ['../up', 'ERR_VALUE'],
  ['/top', 'ERR_VALUE'],
  ['shared', 'ERR_CONFLICT'],
  ['b.css', 'ERR_CONFLICT'],
])('to emit %s fails with %s', async (name, code) => {
  const { run } = project(['s/a.css', 's/b.css']);
  await expect(run({ rules: [sheets((content, _, build) => (build.emit(name, ''), content))] })).rejects.toMatchObject({
    cause: { code },
  });
});

test('outputOf waits for an output at concurrency 1, and the asker is made again when the answer changes', async () => {
  const { run, write, outputs } = project({ 's/a.css': 's/b.css', 's/b.css': 's/c.svg', 's/d.css': 's/a.css' });
  const ask = async (content, _, build) => String(await build.outputOf(String(content)));
  const config = { concurrency: 1, rules: [{ ...sheets(ask), to: 'dist/:n.:{@hash}' }, IMAGES] };
  await run(config);
  expect(outputs()[`b.${hashOf('undefined')}`]).toBe('undefined');
  write({ 's/c.svg': 'C' });
  expect([(await run(config)).length, await run(config)]).toEqual([7, []]);
  expect(outputs()[`a.${hashOf(`dist/b.${hashOf(`dist/c.${hashOf('C')}.svg`)}`)}`]).toBeDefined();
  write({ 's/b.css': 's/d.css' });
  await expect(run(config)).rejects.toThrow(/circle: (s\/[abd]\.css -> ){3}/);
});

describe('a config file', () => {
  const RULE = "{ from: 's/*', to: 'dist/', transform: (content) => word + content }";

  test('is found by --config, has its folder as cwd, is part of the key, and yields to flags', () => {
    const cwd = makeTree({ 'app/s/a': 'A', 'app/s/b': 'B' });
    const run = (word, ...flags) => {
      writeTree(cwd, { 'app/rules.cjs': `const word = '${word}'; module.exports = { rules: [${RULE}] };` });
      return command(['mirror', '--config', 'app/rules.cjs', ...flags], { cwd }).stdout;
    };
    expect([run('1', '--exclude', 'b'), run('1'), run('2', '--exclude', 'a')]).toEqual([
      's/a\tdist/a\n',
      's/b\tdist/b\n',
      's/b\tdist/b\n',
    ]);
    expect(readTree(`${cwd}/app/dist`)).toEqual({ a: '1A', b: '2B' });
  });

  test.each([
    [undefined, /no named-glob\.config\.mjs.*export default/],
    ['export default {', /config\.mjs" could not be loaded/],
    ['export const rules = [];', /default export of .*config\.mjs.*rules/],
    ['export default { rules: [] };', /config\.mjs.*at least one rule/],
    [`export default { manifets: 'm', rules: [${RULE}] };`, /config\.mjs.*Did you mean manifest/],
    [`export default { manifest: 's', rules: [${RULE}] };`, /is a folder.*s.manifest\.json/],
    [`export default { manifest: 'dist', rules: [${RULE}] };`, /is a folder.*dist.manifest\.json/],
    [`export default { rules: [${RULE}, { from: 'a' }] };`, /config\.mjs.*Rule 2: .*from and to/],
    [
      `export default { rules: [${RULE}, { from: ':a', to: ':b' }] };`,
      /config\.mjs.*Rule 2: .*has no :b[^]*Use one of :a/,
    ],
    [`export default { rules: [{ from: 'a', to: 'b', manifest: 'm' }] };`, /config\.mjs.*Rule 1: .*beside rules/],
  ])('%j is refused', (text, message) => {
    const cwd = makeTree({ 's/a': 'A', ...(text && { 'named-glob.config.mjs': text }) });
    expect(command(['mirror'], { cwd })).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(fs.existsSync(`${cwd}/dist`)).toBe(false);
  });
});
