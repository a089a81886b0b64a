// Rare turns of events, in which a mirror could lose a file, keep an old output, repeat itself or grow without end.

import fs from 'node:fs';
import { hashOf, project } from '../support/mirror';
import { needs, SECOND_DEVICE } from '../support/system';
import { makeTree, readTree } from '../support/tree';
import { until } from '../support/wait';

describe('a removal', () => {
  needs('a second device', 'symbolic links')(
    'does not lose a source that was moved onto its output from another device',
    async () => {
      const far = makeTree({ a: 'A', logo: 'the only copy' }, SECOND_DEVICE);
      const { cwd, run, write, rename, age, outputs, saved } = project({ src: `-> ${far}` });
      age('src/logo');
      await run('src/**', 'dist/');
      // This is how a file is moved between devices.
      fs.cpSync(`${far}/logo`, `${cwd}/moving`, { preserveTimestamps: true });
      rename('moving', 'dist/logo');
      write({ 'src/logo': null });
      await run('src/**', 'dist/');
      expect([outputs().logo, ...saved()]).toContain('the only copy');
    },
  );

  needs('symbolic links').each([
    ['its folder', 'dist/d/e', '-> ../../kept', { a: 'src/d/e/a' }],
    ['a folder further up', 'dist/d', '-> ../kept', { 'e/a': 'src/d/e/a' }],
  ])('spares an output once %s has been moved away, with a link in its place', async (_, folder, link, kept) => {
    const { run, write, rename, outputs } = project(['src/d/e/a', 'src/b']);
    await run('src/**', 'dist/');
    rename(folder, 'kept');
    write({ [folder]: link, 'src/d': null });
    expect([await run('src/**', 'dist/'), outputs('kept')]).toEqual([[], kept]);
  });
});

describe('under watch', () => {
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

test('the state does not grow with the number of runs, and still knows every output', async () => {
  const { stateDir, run, write } = project(Array.from({ length: 10 }, (_, index) => `src/${index}`));
  const largestSizeIn = async (runs: number) => {
    const sizes = [];
    while (sizes.length < runs) {
      await run('src/*', 'dist/', { force: true });
      sizes.push(Object.values(readTree(stateDir)).join('').length);
    }
    return Math.max(...sizes);
  };
  const early = await largestSizeIn(60);
  expect(await largestSizeIn(60)).toBeLessThan(early * 1.5);
  write({ src: null, 'src/': '' });
  expect(await run('src/*', 'dist/')).toHaveLength(10);
});

test.each([
  ['has no hash', 'dist/:n.svg', 'dist/logo.svg'],
  ['gets the same hash', 'dist/:n.:{@hash}.svg', `dist/logo.${hashOf('logo')}.svg`],
])('what asks for an output that is made again and %s is left as it is', async (_, to, answer) => {
  const { run, write, outputs } = project({ 'src/logo.svg': 'logo', 'src/page.html': '' });
  const ask = jest.fn((_, __, build) => build.outputOf('src/logo.svg'));
  const rules = [
    { from: 'src/:n.svg', to, transform: (content) => String(content).trim() },
    { from: 'src/page.html', to: 'dist/page.html', transform: ask },
  ];
  await run({ rules });
  write({ 'src/logo.svg': 'logo\n' });
  expect(await run({ rules })).toEqual([`+${answer}`]);
  expect([ask.mock.calls.length, outputs()['page.html']]).toEqual([1, answer]);
});

describe('a file that is edited between its read and depend', () => {
  function editedOnce() {
    const made = project({ 'src/a': '', 'parts/p': 'old' });
    const transform = (_, __, build) => {
      const text = made.outputs('parts').p;
      if (text === 'old') made.write({ 'parts/p': 'new' });
      build.depend('parts/p');
      return text;
    };
    return { ...made, rules: [{ from: 'src/*', to: 'dist/', transform }] };
  }

  test('makes the output again in the next run', async () => {
    const { run, rules, outputs } = editedOnce();
    await run({ rules });
    await run({ rules });
    expect(outputs()).toEqual({ a: 'new' });
  });

  test('makes the output again under watch, although its folder was not yet watched', async () => {
    const { watch, rules, has } = editedOnce();
    await watch({ rules });
    await has({ a: 'new' });
  });

  test('lets the build come to rest, where the transform itself writes it each time', async () => {
    const { run, write } = project(['src/a']);
    const transform = (content, _, build) => {
      write({ 'cache/c': 'the same' });
      build.depend('cache/c');
      return content;
    };
    const again = () => run('src/*', 'dist/', { transform });
    await again();
    await again();
    expect(await again()).toEqual([]);
  });
});
