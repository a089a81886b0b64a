// Under a watch, a failed output is tried again though none of its known inputs has changed.

import fs from 'node:fs';
import { project } from '../../support/mirror';
import { systemError } from '../../support/outcome';
import { until } from '../../support/wait';

// These tests count sweeps, and the pause after one grows with the processor time that it took. So here it takes none.
beforeEach(() => {
  jest.spyOn(process, 'cpuUsage').mockReturnValue({ user: 0, system: 0 });
});

/** A watch whose one transform names no inputs, and fails for as long as `compile` throws. */
async function failing(tree, compile: (cwd: string) => string, options = {}) {
  const site = project({ 'app/main.scss': '', 'tick/now': '0', ...tree });
  const transform = jest.fn(() => compile(site.cwd));
  const searched = jest.fn(() => true);
  const rules = [
    { from: 'app/*.scss', to: 'app/out/', transform, depends: [] },
    { from: 'tick/:name', to: 'dist/', where: { name: searched } },
  ];
  const { errors } = await site.watch({ rules, ...options });
  await until(() => expect(errors).toHaveLength(1));
  const made = () => until(() => expect(site.outputs('app/out')).toEqual({ 'main.scss': 'fixed' }));
  /** Resolves after some more sweeps, each of which asks the other rule's `where`. */
  const sweeps = () => {
    searched.mockClear();
    return until(() => expect(searched.mock.calls.length).toBeGreaterThan(3));
  };
  return { ...site, transform, errors, made, sweeps };
}

const reading = (path: string) => (cwd: string) => fs.readFileSync(`${cwd}/${path}`, 'utf8');

test.each(['app/part', 'app/old/part', 'app/new/deep/part'])('a new %s mends it', async (path) => {
  const { write, made, errors } = await failing({ 'app/old/': '' }, reading(path));
  write({ [path]: 'fixed' });
  await made();
  expect(errors).toHaveLength(1);
});

test('a retry that fails in the same way says nothing, and one that fails in another way does', async () => {
  const { write, transform, errors } = await failing({ 'app/part': 'first' }, (cwd) => {
    throw new Error(reading('app/part')(cwd) || 'first');
  });
  transform.mockClear();
  write({ 'app/other': '' });
  await until(() => expect(transform).toHaveBeenCalled());
  write({ 'app/part': 'second' });
  await until(() => expect(errors.at(-1).message).toContain('second'));
  expect(errors).toHaveLength(2);
});

test('a change elsewhere, in node_modules, a dot folder or the folder of to is no reason to try', async () => {
  const places = ['other/x', 'app/node_modules/x', 'app/.cache/x', 'app/out/x'];
  const filled = (content) => Object.fromEntries(places.map((path) => [path, content]));
  const { sweeps, write, transform } = await failing(filled('old'), reading('app/part'), { sweep: 10 });
  await sweeps();
  transform.mockClear();
  write(filled('new'));
  await sweeps();
  expect(transform).not.toHaveBeenCalled();
});

test('a compiler that writes a log beside its source as it fails does not set itself off', async () => {
  const compile = (cwd) => {
    fs.appendFileSync(`${cwd}/app/errors.log`, 'x');
    return reading('app/part')(cwd);
  };
  const { sweeps, write, transform, made } = await failing({}, compile, { sweep: 10 });
  await sweeps();
  transform.mockClear();
  await sweeps();
  expect(transform).not.toHaveBeenCalled();
  write({ 'app/part': 'fixed' });
  await made();
});

test.each(['EACCES', 'EPERM', 'EBUSY', 'EMFILE', 'ENOSPC'])('each sweep tries again after %s', async (code) => {
  let tries = 0;
  const compile = () => {
    if (++tries < 4) throw systemError(code);
    return 'fixed';
  };
  const { made, errors } = await failing({}, compile, { sweep: 10 });
  await made();
  expect(errors).toHaveLength(1);
});

test('a failure that is logged beside its source, in new words each time, comes to rest', async () => {
  const { cwd, watch } = project({ 'main.scss': '', 'tick/now': '' });
  let [tries, searches] = [0, 0];
  const transform = () => {
    throw new Error(`Try ${++tries} has failed.`);
  };
  const rules = [
    { from: '*.scss', to: 'dist/', transform },
    { from: 'tick/:name', to: 'dist/', where: { name: () => ++searches > 0 } },
  ];
  const { errors } = await watch({ rules, sweep: 10 });
  // As with `2> watch.log`, each error is written only once it has been reported.
  await until(() => {
    for (const { message } of errors.splice(0)) fs.appendFileSync(`${cwd}/watch.log`, message);
    expect(searches).toBeGreaterThan(30);
  });
  expect(tries).toBeLessThan(6);
});

describe('a trouble that lasts', () => {
  test('a conflict is reported once, stops only its own pairs, and is reported anew when it comes back', async () => {
    const { watch, write, has, outputs } = project(['src/a/x', 'src/a/other']);
    const { errors } = await watch({ rules: [{ from: 'src/:folder/:name', to: 'dist/:name' }], sweep: 20 });
    // Only a sweep puts a deleted output back, and the first has ended by the time of the second.
    const twoSweeps = async () => {
      for (const _ of [1, 2]) {
        write({ 'dist/other': null });
        await until(() => expect(outputs()).toHaveProperty('other'));
      }
    };
    write({ 'src/b/x': 'rival', 'src/b/new': 'N' });
    await has({ x: 'src/a/x', other: 'src/a/other', new: 'N' });
    await twoSweeps();
    expect(errors).toMatchObject([{ code: 'ERR_CONFLICT', message: expect.stringContaining('src/b/x') }]);
    write({ 'src/b/x': null });
    await twoSweeps();
    write({ 'src/b/x': 'rival' });
    await until(() => expect(errors).toMatchObject([{ code: 'ERR_CONFLICT' }, { code: 'ERR_CONFLICT' }]));
  });

  test('a failed output is tried again after other work, and the same failure is not reported twice', async () => {
    const { watch, write, has } = project({ 'src/a': 'A', 'src/b': '1' });
    const compiler = { isBroken: true, tries: 0 };
    const transform = (content, { from }) => {
      if (from === 'src/b' || !compiler.isBroken) return content;
      compiler.tries++;
      throw new Error('It is broken.');
    };
    const { errors } = await watch({ rules: [{ from: 'src/*', to: 'dist/', transform }] });
    write({ 'src/b': '2' });
    await until(() => expect(compiler.tries).toBeGreaterThan(1));
    compiler.isBroken = false;
    write({ 'src/b': '3' });
    await has({ a: 'A', b: '3' });
    expect(errors).toMatchObject([{ code: 'ERR_TRANSFER' }]);
  });
});
