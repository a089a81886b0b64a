// A file that no mirror made is saved before it is replaced, however old it is.

import fs from 'node:fs';
import { project } from '../../support/mirror';
import { needs, SECOND_DEVICE, table } from '../../support/system';
import { makeTree, writeTree } from '../../support/tree';

/** The path with which the message of a warning ends. */
const pathIn = ({ message }) => /"([^"]+)"$/.exec(message)[1];
const read = (path: string) => fs.readFileSync(path, 'utf8');

/** Each source has an older, unknown file in the place of its output. Each file holds its own path. */
function withOlderFiles(names: string[]) {
  const made = project(names.flatMap((name) => [`src/${name}`, `dist/${name}`]));
  for (const name of names) made.age(`dist/${name}`);
  return made;
}

describe('an older unknown file', () => {
  table(
    [
      ['a copy', {}],
      ['a transform', { transform: String }],
      ['a program that prints', { exec: ['cat'] }],
      ['a program with {to}', { exec: ['cp', '{from}', '{to}'] }],
    ],
    ([, options]) => (options.exec ? ['POSIX tools'] : []),
  )('is saved before %s replaces it, unless it has the same content', async (_, options) => {
    const { run, write, age, outputs, saved, warnings } = withOlderFiles(['a', 'same']);
    write({ 'dist/same': 'src/same' });
    age('dist/same');
    await run('src/*', 'dist/', options);
    expect([outputs(), saved()]).toEqual([{ a: 'src/a', same: 'src/same' }, ['dist/a']]);
    expect(warnings).toEqual([{ code: 'WARN_REPLACED', message: expect.stringContaining('"dist/a"') }]);
    expect(read(pathIn(warnings[0]))).toBe('dist/a');
  });

  test('is saved before an emitted file replaces it', async () => {
    const { run, age, saved } = project(['src/a', 'dist/a.map']);
    age('dist/a.map');
    await run('src/*', 'dist/', { transform: (content, _, build) => (build.emit('a.map', 'map'), content) });
    expect(saved()).toEqual(['dist/a.map']);
  });

  test('is named by a dry run, which saves nothing', async () => {
    const { run, codes, saved, outputs } = withOlderFiles(['a']);
    await run('src/*', 'dist/', { dryRun: true });
    expect([codes(), saved(), outputs()]).toEqual([['WARN_REPLACED'], [], { a: 'dist/a' }]);
  });

  test('stays if the state folder can be written, and only its copy cannot', async () => {
    const { run, stateDir, outputs } = withOlderFiles(['a']);
    writeTree(stateDir, ['saved']);
    await expect(run('src/*', 'dist/')).rejects.toMatchObject({ code: 'ERR_TRANSFER', pending: [{ to: 'dist/a' }] });
    expect(outputs()).toEqual({ a: 'dist/a' });
  });
});

describe('where the state folder cannot be written at all', () => {
  const belowAFile = () => ({ stateDir: `${makeTree(['file'])}/file/state` });

  test('an older unknown file stays, and fails its output', async () => {
    const { run, outputs } = withOlderFiles(['a']);
    await expect(run('src/*', 'dist/', belowAFile())).rejects.toMatchObject({ pending: [{ to: 'dist/a' }] });
    expect(outputs()).toEqual({ a: 'dist/a' });
  });

  test('a newer one stays, and fails that one output', async () => {
    const { run, age, outputs } = project(['src/a', 'src/b', 'dist/a']);
    age('src/a');
    await expect(run('src/*', 'dist/', belowAFile())).rejects.toMatchObject({ pending: [{ to: 'dist/a' }] });
    expect(outputs()).toEqual({ a: 'dist/a', b: 'src/b' });
  });
});

describe('the warning', () => {
  const namesOf = (count: number) => Array.from({ length: count }, (_, index) => `photo-${index}.jpg`);

  test('is one for each of three saved files', async () => {
    const { run, warnings } = withOlderFiles(namesOf(3));
    await run('src/*', 'dist/');
    expect(warnings.map(pathIn).map(read).sort()).toEqual(namesOf(3).map((name) => `dist/${name}`));
  });

  test.each([4, 100])('is one for %i, with their count, an example and a list of their old paths', async (count) => {
    const { run, stateDir, warnings, saved } = withOlderFiles(namesOf(count));
    const paths = namesOf(count).map((name) => `dist/${name}`);
    await run('src/*', 'dist/');
    expect(saved().sort()).toEqual(paths.toSorted());
    expect(warnings).toEqual([{ code: 'WARN_REPLACED', message: expect.stringMatching(/dist\/photo-\d+\.jpg/) }]);
    expect(warnings[0].message.split(/\s/)).toContain(String(count));
    const list = pathIn(warnings[0]);
    expect([list.startsWith(`${stateDir}/saved/`), list.endsWith('.list.txt')]).toEqual([true, true]);
    expect(paths.filter((path) => !read(list).includes(path))).toEqual([]);
  });

  test('counts edited outputs too, and a later list leaves the earlier one as it is', async () => {
    const { run, write, warnings } = project(namesOf(8).map((name) => `src/${name}`));
    const halves = [namesOf(8).slice(0, 4), namesOf(8).slice(4)];
    await run('src/*', 'dist/');
    for (const half of halves) {
      write(half.map((name) => `dist/${name}`));
      await run('src/*', 'dist/');
    }
    const listed = (warning) => namesOf(8).filter((name) => read(pathIn(warning)).includes(`dist/${name}`));
    expect(warnings.map(listed)).toEqual(halves);
  });
});

// The kinds of file that are saved, each by a run of its own, and which of the first two copies are left.
needs('Linux').each([
  [
    ['newer', 'older', 'newer'],
    [true, false],
  ],
  [
    ['edited', 'older', 'older'],
    [true, false],
  ],
  [
    ['older', 'older', 'newer'],
    [false, true],
  ],
  [
    ['newer', 'edited', 'newer'],
    [false, true],
  ],
])('past 1 GB, copies of older unknown files go first, and then the oldest: %j', async (kinds, left) => {
  const { run, write, age, warnings } = project({});
  const copies = [];
  for (const [index, kind] of kinds.entries()) {
    write([`src/${index}`]);
    if (kind === 'edited') await run('src/*', 'dist/');
    write([`dist/${index}`]);
    if (kind !== 'edited') age(kind === 'older' ? `dist/${index}` : `src/${index}`);
    if (index === 2) copies.forEach(inflate);
    await run('src/*', 'dist/');
    expect(warnings).toHaveLength(1);
    copies.push(pathIn(warnings.pop()));
  }
  expect(copies.map((path) => fs.existsSync(path))).toEqual([...left, true]);
});

/** The file is sparse, and so takes no room. */
function inflate(path: string) {
  const { atime, mtime } = fs.statSync(path);
  fs.truncateSync(path, 600_000_000);
  fs.utimesSync(path, atime, mtime);
}

needs('a second device', 'symbolic links').each([
  ['a copy', 'dist/:n', {}],
  ['a hashed copy', 'dist/:n.:{@hash}', {}],
  ['a transform', 'dist/:n', { transform: String }],
])('across devices, %s is removed with no saved copy', async (_, to, options) => {
  const { run, write, outputs, saved } = project({ src: `-> ${makeTree(['kept', 'gone'], SECOND_DEVICE)}` });
  await run('src/:n', to, options);
  write({ 'src/gone': null });
  await run('src/:n', to, options);
  expect([Object.values(outputs()), saved()]).toEqual([['kept'], []]);
});
