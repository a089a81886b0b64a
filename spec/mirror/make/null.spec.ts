// A transform that gives null makes no output.

import { mirror } from '../../../lib/api';
import { command, killedAt } from '../../support/command';
import { STRIDE } from '../../support/generators';
import { hashOf, project } from '../../support/mirror';
import { needs } from '../../support/system';

function unlessDraft(content, { params }, build) {
  build.emit(`${params.n}.map`, 'map');
  return String(content).startsWith('draft') ? null : content;
}

describe.each([
  ['a plain name', 'dist/:n', (name) => name],
  ['a hash', 'dist/:n.:{@hash}', (name, content) => `${name}.${hashOf(content)}`],
  ['a hash as its folder', 'dist/:{@hash}/:n', (name, content) => `${hashOf(content)}/${name}`],
])('for an output with %s,', (_, to, nameOf) => {
  const filesOf = (name: string, content: string) => {
    const path = nameOf(name, content);
    return { [path]: content, [path.replace(/[^/]*$/, `${name}.map`)]: 'map' };
  };
  const signed = (sign: string, files: object) => Object.keys(files).map((path) => `${sign}dist/${path}`);

  function drafts(tree, options = {}) {
    const made = project(tree);
    const transform = jest.fn(unlessDraft);
    const config = { rules: [{ from: 'src/:n', to, transform, depends: [] }], ...options };
    return { ...made, transform, config, again: (more = {}) => made.run({ ...config, ...more }) };
  }

  test('nothing is written or emitted, and the pair is skipped in each run', async () => {
    const { cwd, stateDir, config, outputs } = drafts({ 'src/a': 'draft' });
    const run = () => mirror({ ...config, cwd, stateDir });
    const skipped = [{ from: 'src/a', to: to.replace(':n', 'a').replace(':{@hash}', '[hash]'), params: { n: 'a' } }];
    expect([await run(), await run()]).toEqual(Array(2).fill({ done: [], skipped, removed: [] }));
    expect(outputs()).toEqual({});
  });

  test('an earlier one goes with what it emitted, and comes back', async () => {
    const { again, write, outputs, warnings, saved } = drafts({ 'src/a': 'A' });
    await again();
    write({ 'src/a': 'draft' });
    expect([await again(), outputs()]).toEqual([signed('-', filesOf('a', 'A')).sort(), {}]);
    write({ 'src/a': 'A' });
    expect([await again(), await again()]).toEqual([signed('+', filesOf('a', 'A')).sort(), []]);
    expect([outputs(), warnings, saved()]).toEqual([filesOf('a', 'A'), [], []]);
  });

  test('the transform is called again only when an input changes', async () => {
    const { again, write, transform } = drafts({ 'src/a': 'draft', note: '1' }, { depends: 'note' });
    const counts = [];
    for (const [change, options] of [
      [{}],
      [{}],
      [{ 'src/a': 'draft 2' }],
      [{ note: '2' }],
      [{}, { force: true }],
      [{}],
    ]) {
      write(change);
      await again(options);
      counts.push(transform.mock.calls.length);
    }
    expect(counts).toEqual([1, 1, 2, 3, 4, 4]);
  });

  test('a source that goes leaves nothing to remove or to warn of', async () => {
    const { again, write, warnings } = drafts({ 'src/a': 'draft', 'src/b': 'B' });
    await again();
    write({ 'src/a': null });
    expect([await again({ dryRun: true }), await again(), warnings]).toEqual([[], [], []]);
  });

  test('the manifest loses its entries', async () => {
    const { again, write, outputs } = drafts({ 'src/a': 'A', 'src/b': 'B' }, { manifest: 'dist/manifest.json' });
    await again();
    write({ 'src/a': 'draft' });
    for (const run of [again, again]) {
      await run();
      expect(Object.keys(JSON.parse(outputs()['manifest.json']))).toEqual(['b', 'b.map']);
    }
  });

  test('outputOf gives undefined, and what has asked follows', async () => {
    const { config, run, write, outputs } = drafts({ 'src/a': 'draft', page: '' });
    const transform = async (content, pair, build) => String(await build.outputOf('src/a'));
    const answers = [];
    for (const content of ['draft', 'A', 'draft']) {
      write({ 'src/a': content });
      await run({ rules: [{ from: 'page', to: 'out/page', transform }, ...config.rules] });
      answers.push(outputs('out').page);
    }
    expect(answers).toEqual(['undefined', `dist/${nameOf('a', 'A')}`, 'undefined']);
  });

  test('an earlier one that was edited stays, with a warning', async () => {
    const { again, write, outputs, codes } = drafts({ 'src/a': 'A' });
    await again();
    write({ 'src/a': 'draft', [`dist/${nameOf('a', 'A')}`]: 'edited' });
    await again();
    expect([outputs(), codes()]).toEqual([{ [nameOf('a', 'A')]: 'edited' }, ['WARN_STATE']]);
  });

  test('a file that no record has stays, and goes with clean', async () => {
    const old = { [nameOf('a', 'old')]: 'old' };
    const { again, write, outputs } = drafts({ 'src/a': 'draft', 'src/b': 'B' });
    write({ [`dist/${nameOf('a', 'old')}`]: 'old' });
    await again();
    expect(outputs()).toEqual({ ...old, ...filesOf('b', 'B') });
    await again({ clean: true });
    expect(outputs()).toEqual(filesOf('b', 'B'));
  });

  test('clean removes an old file in the first run, as in a fresh clone', async () => {
    const { again, outputs } = drafts({ 'src/a': 'draft', 'src/b': 'B', [`dist/${nameOf('a', 'old')}`]: 'old' });
    await again({ clean: true });
    expect(outputs()).toEqual(filesOf('b', 'B'));
  });

  test('a watch removes it and brings it back, and its sweeps call no transform', async () => {
    const { config, watch, write, has, transform } = drafts({ 'src/a': 'A' });
    const { errors } = await watch({ ...config, sweep: 20 });
    write({ 'src/a': 'draft' });
    await has({});
    write({ 'src/b': 'B' });
    await has(filesOf('b', 'B'));
    transform.mockClear();
    // Only a sweep puts back an output that is missing.
    write({ [`dist/${nameOf('b', 'B')}`]: null });
    await has(filesOf('b', 'B'));
    expect(transform.mock.calls.map(([, { from }]) => from)).toEqual(['src/b']);
    write({ 'src/a': 'A' });
    await has({ ...filesOf('a', 'A'), ...filesOf('b', 'B') });
    expect(errors).toEqual([]);
  });
});

test('a file that it has named with depend counts', async () => {
  const { run, write } = project({ 'src/a': 'A', flag: 'off' });
  const transform = jest.fn((content, pair, build) => (build.depend('flag'), null));
  for (const change of [{}, {}, { flag: 'on' }]) {
    write(change);
    await run('src/*', 'dist/', { transform });
  }
  expect(transform).toHaveBeenCalledTimes(2);
});

test('null from gather is the same, and reaches no transform', async () => {
  const { run, write, outputs } = project(['src/a', 'src/b']);
  const options = { gather: (all) => (all.length > 1 ? 'both' : null), transform: jest.fn(String) };
  await run('src/*', 'dist/all', options);
  write({ 'src/a': null });
  expect([await run('src/*', 'dist/all', options), outputs()]).toEqual([['-dist/all'], {}]);
  expect(options.transform).toHaveBeenCalledTimes(1);
});

test('undefined is an error, and the earlier output stays', async () => {
  const { run, outputs } = project(['src/a']);
  await run('src/*', 'dist/', { transform: String });
  const message = expect.stringContaining('transform must return');
  await expect(run('src/*', 'dist/', { transform() {} })).rejects.toMatchObject({ code: 'ERR_TRANSFER', message });
  expect(outputs()).toEqual({ a: 'src/a' });
});

needs('POSIX signals').each([
  ['stay so', {}, { b: 'B', 'b.map': 'map' }],
  ['change back', { 'src/a': 'A', 'src/b': 'draft' }, { a: 'A', 'a.map': 'map' }],
])('after a kill while one output goes and another comes, all is put right if they %s', (_, change, files) => {
  const rule = `{ from: 'src/:n', to: 'dist/:n', transform: ${unlessDraft} }`;
  const config = `export default { manifest: 'manifest.json', rules: [${rule}] }`;
  let kills = 0;
  for (let at = 1; ; at += STRIDE) {
    const { cwd, stateDir, write, outputs } = project({
      'src/a': 'A',
      'src/b': 'draft',
      'named-glob.config.mjs': config,
    });
    const line = ['mirror', '--state-dir', stateDir];
    command(line, { cwd });
    write({ 'src/a': 'draft', 'src/b': 'B' });
    if (killedAt(at, line, { cwd }).status === 0) break;
    kills++;
    write(change);
    expect(command(line, { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect([outputs(), Object.keys(JSON.parse(outputs('.')['manifest.json']))]).toEqual([
      files,
      Object.keys(files).map((name) => `dist/${name}`),
    ]);
  }
  expect(kills).toBeGreaterThan(1);
});
