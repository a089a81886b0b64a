// What a transform names to `depend` counts, also where that is another output, or has gone by then.

import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { mirror } from '../../../lib/api';
import { hashOf, project } from '../../support/mirror';
import { until } from '../../support/wait';

describe.each([
  ['a copy', {}],
  ['a transformed file', { transform: (content) => String(content).trim() }],
  ['a hashed copy', { to: 'dist/:n.:{@hash}.css' }],
])('a page that inlines %s, and one that inlines that page, follow it', (_, sheets) => {
  function inlining() {
    // A page holds the path of the source whose output it inlines.
    const made = project({ 'src/a.css': 'old', 'src/inner.html': 'src/a.css', 'src/outer.html': 'src/inner.html' });
    const transform = async (content, _, build) => {
      const path = await build.outputOf(String(content));
      build.depend(path);
      return `<${fs.readFileSync(`${made.cwd}/${path}`)}>`;
    };
    const rules = [
      { from: 'src/*.html', to: 'dist/pages/', transform },
      { from: 'src/:n.css', to: 'dist/:n.css', ...sheets },
    ];
    return { ...made, rules };
  }
  const pagesWith = (text: string) => ({ 'inner.html': `<${text}>`, 'outer.html': `<<${text}>>` });

  test('in one run, after which the build is at rest', async () => {
    const { run, rules, write, outputs } = inlining();
    for (const text of ['old', 'new', 'end']) {
      write({ 'src/a.css': text });
      await run({ rules });
      expect([outputs('dist/pages'), await run({ rules })]).toEqual([pagesWith(text), []]);
    }
  });

  test('after a run that made only the sheet', async () => {
    const { run, rules, write, outputs } = inlining();
    await run({ rules });
    write({ 'src/a.css': 'new' });
    await run({ rules: rules.slice(1) });
    await run({ rules });
    expect(outputs('dist/pages')).toEqual(pagesWith('new'));
  });

  test('under watch', async () => {
    const { watch, rules, write, outputs } = inlining();
    const { errors } = await watch({ rules });
    for (const text of ['new', 'end']) {
      write({ 'src/a.css': text });
      await until(() => expect(outputs('dist/pages')).toEqual(pagesWith(text)));
    }
    expect(errors).toEqual([]);
  });
});

describe.each([
  ['a file is deleted', 'parts/deep/p', 'parts/deep/p'],
  ['the folder of a file is deleted', 'parts/deep', 'parts/deep/p'],
  ['a file in a folder that is named is deleted', 'parts/deep/p', 'parts/deep'],
])('an output is made again where %s between the read and depend', (_, deleted, named) => {
  function deletedOnce() {
    const made = project({ 'src/a': '', 'parts/deep/p': 'the part' });
    const transform = (_, __, build) => {
      const text = made.outputs('parts')['deep/p'];
      if (text) made.write({ [deleted]: null });
      build.depend(named);
      return text ?? 'no part';
    };
    return { ...made, rules: [{ from: 'src/*', to: 'dist/', transform }] };
  }

  test('by the next run, and then comes to rest', async () => {
    const { run, rules, outputs } = deletedOnce();
    await run({ rules });
    await run({ rules });
    expect(outputs()).toEqual({ a: 'no part' });
    await run({ rules });
    expect(await run({ rules })).toEqual([]);
  });

  test('under watch', async () => {
    const { watch, rules, has } = deletedOnce();
    await watch({ rules });
    await has({ a: 'no part' });
  });
});

test('an output that is read with no outputOf is up to date after one run', async () => {
  const { cwd, run, write, outputs } = project({ 'src/part': '1', 'src/page': 'p' });
  const transform = async (content, { from }, build) => {
    if (from === 'src/part') return new Promise((resolve) => globalThis.setTimeout(resolve, 100, content));
    const part = fs.existsSync(`${cwd}/dist/part`) ? fs.readFileSync(`${cwd}/dist/part`) : '';
    build.depend('dist/part');
    return `${content}${part}`;
  };
  await run('src/*', 'dist/', { transform });
  write({ 'src/part': '2', 'src/page': 'q' });
  await run('src/*', 'dist/', { transform });
  expect(outputs()).toEqual({ part: '2', page: 'q2' });
});

test('clean spares a file that a transform names for the first time', async () => {
  const { run, outputs } = project(['src/a', 'dist/vendor']);
  await run('src/*', 'dist/', {
    clean: true,
    transform: (content, _, build) => (build.depend('dist/vendor'), content),
  });
  expect(Object.keys(outputs())).toEqual(['a', 'vendor']);
});

describe('a transform has read an old output that the same run removes', () => {
  async function withoutSource(orElse) {
    const made = project({ 'lib/v.css': 'old', 'lib/w.css': 'w', 'src/a.css': 'a' });
    const transform = (content, _, build) => {
      build.depend('vendor/v.css');
      const path = `${made.cwd}/vendor/v.css`;
      return fs.existsSync(path) ? fs.readFileSync(path) : orElse();
    };
    const rules = [
      { from: 'lib/*', to: 'vendor/' },
      { from: 'src/*', to: 'dist/', transform },
    ];
    await made.run({ rules });
    made.write({ 'lib/v.css': null });
    return { ...made, again: () => made.run({ rules }) };
  }

  test('so it is made once more', async () => {
    const { again, outputs } = await withoutSource(() => 'none');
    expect(await again()).toEqual(['+dist/a.css', '-vendor/v.css']);
    expect(outputs()).toEqual({ 'a.css': 'none' });
  });

  test('so the run fails, as a build from nothing does', async () => {
    const { again } = await withoutSource(() => Promise.reject(new Error('no part')));
    await expect(again()).rejects.toMatchObject({ code: 'ERR_TRANSFER', removed: [{ to: 'vendor/v.css' }] });
  });
});

describe('a transform that lists a folder of outputs', () => {
  function listing(folder: string, to: string, sheets) {
    const made = project({ 'src/a.css': 'a', 'src/list': '' });
    const transform = jest.fn((content, _, build) => {
      build.depend(folder);
      return fs
        .readdirSync(`${made.cwd}/${folder}`)
        .filter((name) => name[0] !== '.')
        .join();
    });
    const rules = [
      { from: 'src/*.css', ...sheets },
      { from: 'src/list', to, transform },
    ];
    return { ...made, transform, again: () => mirror({ cwd: made.cwd, stateDir: made.stateDir, rules }) };
  }

  test.each([
    ['copies', { to: 'dist/css/' }, ['a.css', 'a.css,b.css', 'b.css']],
    [
      'slow transforms',
      { to: 'dist/css/', transform: (content) => sleep(50, content) },
      ['a.css', 'a.css,b.css', 'b.css'],
    ],
    ['numbered files', { to: 'dist/css/:{@n}' }, ['1', '1,2', '1']],
  ])('has the %s of the same run, and is reported once', async (_, sheets, lists) => {
    const { again, write, outputs } = listing('dist/css', 'dist/list', sheets);
    for (const [index, change] of [{}, { 'src/b.css': 'b' }, { 'src/a.css': null }].entries()) {
      write(change);
      const { done, skipped } = await again();
      expect(outputs().list).toBe(lists[index]);
      expect([...done, ...skipped].map(({ to }) => to).sort()).toEqual(
        Object.keys(outputs())
          .map((path) => `dist/${path}`)
          .sort(),
      );
    }
  });

  test('is made at most twice in a run, though its own hash is in the list', async () => {
    const { again, transform } = listing('dist', 'dist/list.:{@hash}', { to: 'dist/' });
    await again();
    await again();
    expect(transform.mock.calls.length).toBeLessThanOrEqual(4);
  });
});

test.each([
  ['has no hash', 'dist/:n.svg', 'dist/logo.svg'],
  ['gets the same hash', 'dist/:n.:{@hash}.svg', `dist/logo.${hashOf('logo')}.svg`],
])('what asks for an output that is made again and %s is left as it is', async (_, to, answer) => {
  const { run, write, outputs } = project({ 'src/logo.svg': 'logo', 'src/page.html': '' });
  const ask = jest.fn((_, __, build) => build.outputOf('src/logo.svg'));
  const rules = [
    { from: 'src/:n.svg', to, transform: (content) => String(content).trim() },
    { from: 'src/page.html', to: 'dist/page.html', transform: ask, depends: [] },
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

test.each([
  ['in the first try', []],
  ['though the try before has missed it too', ['earlier']],
])('a file that comes between depend and its read, and then goes, makes the output again %s', async (_, earlier) => {
  const { run, write, outputs } = project({ 'src/a': '', 'parts/': '' });
  let comes = false;
  const transform = (_, __, build) => {
    build.depend('parts/p');
    if (comes) write({ 'parts/p': 'the part' });
    comes = false;
    return outputs('parts').p ?? 'no part';
  };
  // The file goes as soon as the output is written, so no pass ever sees it.
  const onProgress = () => outputs().a === 'the part' && outputs('parts').p && write({ 'parts/p': null });
  const again = () => run('src/*', 'dist/', { transform, onProgress, key: 'k' });
  for (const content of [...earlier, 'latest']) {
    write({ 'src/a': content });
    // So that the folder has not just changed when the try begins.
    await sleep(50);
    comes = content === 'latest';
    await again();
  }
  await again();
  expect([outputs('parts'), outputs()]).toEqual([{}, { a: 'no part' }]);
});
