// An output is known by its content. Where only its time or its inode has changed, it is still the mirror's own.

import fs from 'node:fs';
import { project } from '../../support/mirror';
import { needs, table } from '../../support/system';

const upper = (content) => String(content).toUpperCase();
const withMap = (content, { params }, build) => (build.emit(`${params.n}.map`, `map of ${content}`), upper(content));

const RULES = {
  'a copy': {},
  'a hashed copy': { to: 'dist/:n.:{@hash}' },
  'a transform that emits': { transform: withMap },
  'a program that prints': { exec: ['cat'] },
  'a program with {to}': { exec: ['cp', '{from}', '{to}'] },
};

function writeAnew(path: string) {
  fs.writeFileSync(`${path}.new`, fs.readFileSync(path));
  fs.renameSync(`${path}.new`, path);
}

const DISTURBANCES = {
  'checked out again': writeAnew,
  'unpacked with its time cut to seconds': (path: string) => {
    const seconds = Math.floor(fs.statSync(path).mtimeMs / 1000);
    writeAnew(path);
    fs.utimesSync(path, seconds, seconds);
  },
  touched: (path: string) => fs.utimesSync(path, 2e9, 2e9),
};

/** A project that has been mirrored once, and whose outputs have each been disturbed since. */
async function disturbed(tree, rule: object, disturb: (path: string) => void) {
  const made = project(tree);
  const again = (more = {}) => made.run({ rules: [{ from: 'src/:n', to: 'dist/:n', ...rule }], ...more });
  const paths = () => Object.keys(made.outputs()).map((name) => `${made.cwd}/dist/${name}`);
  await again();
  paths().forEach((path) => disturb(path));
  const stamps = () => paths().map((path) => [fs.statSync(path).ino, fs.statSync(path).mtimeMs]);
  return { ...made, again, stamps };
}

describe.each(Object.entries(DISTURBANCES))('an output that was %s', (_, disturb) => {
  const forEachRule = table(Object.entries(RULES), ([, rule]) => (rule.exec ? ['POSIX tools'] : []));

  forEachRule('is up to date, for %s', async (_, rule) => {
    const { again, stamps, warnings, saved } = await disturbed(['src/a'], rule, disturb);
    const before = stamps();
    expect([await again({ dryRun: true }), await again(), await again()]).toEqual([[], [], []]);
    expect([stamps(), warnings, saved()]).toEqual([before, [], []]);
  });

  forEachRule('is replaced and removed with no warning and no saved copy, for %s', async (_, rule) => {
    const { again, write, outputs, warnings, saved } = await disturbed(['src/a', 'src/b'], rule, disturb);
    write({ 'src/a': 'new', 'src/b': null });
    await again();
    const fresh = await disturbed({ 'src/a': 'new' }, rule, disturb);
    expect([outputs(), warnings, saved()]).toEqual([fresh.outputs(), [], []]);
  });

  test('is still saved, or stays, if it was edited too, even with the same size', async () => {
    const { cwd, again, write, outputs, codes, saved } = await disturbed(['src/a', 'src/b'], {}, disturb);
    write({ 'dist/a': 'own a', 'dist/b': 'own b', 'src/b': null });
    for (const name of ['a', 'b']) disturb(`${cwd}/dist/${name}`);
    expect(await again()).toEqual(['+dist/a']);
    expect([outputs(), saved()]).toEqual([{ a: 'src/a', b: 'own b' }, ['own a']]);
    expect(codes().sort()).toEqual(['WARN_REPLACED', 'WARN_STATE']);
  });

  test('stays once its source has been moved onto it, and touched', async () => {
    const { again, rename, age, outputs } = await disturbed(['src/a', 'src/logo'], {}, disturb);
    await again();
    rename('src/logo', 'dist/logo');
    age('dist/logo');
    expect([await again(), await again(), outputs().logo]).toEqual([[], [], 'src/logo']);
  });
});

test.each([
  ['an empty file', { 'src/a': '' }],
  ['a file of 8 MB', { 'src/a': 'x'.repeat(8_000_000) }],
  ['many small files', Array.from({ length: 100 }, (_, index) => `src/${index}`)],
])('it knows the content of %s', async (_, tree) => {
  const { again, write, outputs, warnings, saved } = await disturbed(tree, {}, writeAnew);
  write({ src: null, 'src/': '' });
  await again({ allowEmpty: true });
  expect([Object.keys(outputs()), warnings, saved().length]).toEqual([[], [], 0]);
});

test('a watch replaces and removes outputs that were checked out again meanwhile', async () => {
  const { cwd, watch, write, has, warnings, saved } = project(['src/a', 'src/b']);
  await watch({ rules: [{ from: 'src/*', to: 'dist/' }] });
  for (const name of ['a', 'b']) writeAnew(`${cwd}/dist/${name}`);
  write({ 'src/a': 'new', 'src/b': null });
  await has({ a: 'new' });
  expect([warnings, saved()]).toEqual([[], []]);
});

needs('POSIX modes')('a source that was saved anew and then moved onto its output is not lost', async () => {
  const { run, write, rename, saved, outputs } = project({ 'src/a': 'A', 'src/logo': 'the only copy' });
  await run('src/*', 'dist/');
  write({ 'src/logo~': 'the only copy' });
  rename('src/logo~', 'src/logo');
  await new Promise((resolve) => globalThis.setTimeout(resolve, 1_100));
  rename('src/logo', 'dist/logo');
  await run('src/*', 'dist/');
  expect([...Object.values(outputs()), ...saved()]).toContain('the only copy');
});
