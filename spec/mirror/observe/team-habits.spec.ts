// What teams do between two builds, each of which could leave an output stale.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { command, node } from '../../support/command';
import { CONFIG, configured, giving } from '../../support/configured';
import { needs, table } from '../../support/system';
import { makeTree, PROJECT, readTree, writeTree } from '../../support/tree';

const CHILD = "import { execFile, execFileSync } from 'node:child_process'; import { promisify } from 'node:util';";

describe('a copy of a project', () => {
  const TRANSFORMS = {
    reads: giving("fs.readFileSync('../common/x')"),
    declares: `import fs from 'node:fs'; export default { rules: [{ from: 'src/*', to: 'dist/', key: '1',
      transform: (_, __, build) => (build.depend('../common/x'), fs.readFileSync('../common/x')) }] };`,
  };
  const buildIn = (cwd: string) => {
    const env = { ...process.env, NAMED_GLOB_STATE: '', XDG_STATE_HOME: makeTree(), LOCALAPPDATA: makeTree() };
    return command(['mirror'], { cwd, env }).stdout !== '';
  };

  describe.each(Object.keys(TRANSFORMS))('that %s a file above its package', (name) => {
    test.each([
      ['in a workspace', { 'package-lock.json': '{}' }, false],
      ['with no lockfile there', {}, true],
    ])('follows its own, %s', (_, more, isMadeAgain) => {
      const first = makeTree({
        'p/package.json': '{}',
        'p/src/a': '',
        [`p/${CONFIG}`]: TRANSFORMS[name],
        'common/x': 'one',
        ...more,
      });
      buildIn(`${first}/p`);
      const copy = makeTree(readTree(first));
      expect([buildIn(`${copy}/p`), buildIn(`${copy}/p`)]).toEqual([isMadeAgain, false]);
      writeTree(copy, { 'common/x': 'two' });
      buildIn(`${copy}/p`);
      expect(readTree(`${copy}/p/dist`)).toEqual({ a: 'two' });
    });
  });

  test('makes an output again that holds its absolute path', () => {
    const first = makeTree({ 'src/a': '', [CONFIG]: giving('import.meta.url') });
    buildIn(first);
    const copy = makeTree(readTree(first));
    expect([buildIn(copy), buildIn(copy)]).toEqual([true, false]);
  });
});

table([
  [
    'the config has seeded',
    giving("fs.readFileSync('part')", "if (!fs.existsSync('part')) fs.writeFileSync('part', 'one');"),
  ],
  [
    'a transform has seeded',
    giving("(fs.existsSync('part') || fs.writeFileSync('part', 'one'), fs.readFileSync('part'))"),
  ],
])('an edit counts of a file that %s', (_, config) => {
  const { build, write, outputs } = configured({ 'src/a': '', [CONFIG]: config });
  expect([build(), build()]).toEqual([['+dist/a'], []]);
  write({ part: 'two' });
  expect([build(), outputs(), build()]).toEqual([['+dist/a'], { a: 'two' }, []]);
});

test.each([
  ['one log', "'calls.log'"],
  ['a new log each time', "process.pid + '.log'"],
])("a program that writes %s comes to rest, and a person's edit of that still counts", (_, name) => {
  const exec = JSON.stringify([process.execPath, '-p', `fs.appendFileSync(${name}, 'x')`]);
  const { root, run, build, write } = configured({
    'src/a': '',
    [CONFIG]: `export default { rules: [{ from: 'src/*', to: 'dist/', exec: ${exec} }] };`,
  });
  expect([run().stderr, build()]).toEqual([expect.stringContaining('.log" changes whenever'), []]);
  for (const log of fs.readdirSync(root).filter((one) => one.endsWith('.log'))) write({ [log]: 'edited' });
  expect(run().stdout).toContain('dist/a');
});

test('a run from another folder reads other files', () => {
  const { root, build, outputs } = configured({
    'src/a': '',
    'more/x': '',
    [CONFIG]: giving("String(fs.existsSync('src'))"),
  });
  build(['--config', `${root}/${CONFIG}`], { cwd: 'more' });
  expect([build(), outputs()]).toEqual([['+dist/a'], { a: 'true' }]);
});

needs('POSIX tools').each([
  ['a transform', giving("execFileSync('git', ['log', '-1', '--format=%s'])", CHILD, 'depends: []')],
  [
    'the config',
    giving(
      'stdout',
      `${CHILD} const { stdout } = await promisify(execFile)('git', ['log', '-1', '--format=%s']);`,
      'depends: []',
    ),
  ],
])('a new commit counts where %s runs git', (_, config) => {
  const { root, build, outputs } = configured({ 'src/a': '', [CONFIG]: config });
  const git = (line: string) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...line.split(' ')], { cwd: root });
  git('init -q');
  git('commit -q --allow-empty -m one');
  expect([build(), build()]).toEqual([['+dist/a'], []]);
  git('commit -q --allow-empty -m two');
  expect([build(), outputs()]).toEqual([['+dist/a'], { a: 'two\n' }]);
});

test('a new variable counts where the config has a package list them all', () => {
  const { build, outputs } = configured({
    'src/a': '',
    'node_modules/prefixed/index.js':
      "module.exports = () => Object.keys(process.env).filter((name) => name.startsWith('SITE_'));",
    [CONFIG]: giving('names.join()', "import prefixed from 'prefixed'; const names = prefixed();"),
  });
  expect([build(), build()]).toEqual([['+dist/a'], []]);
  expect([build([], { env: { SITE_A: '1' } }), outputs()]).toEqual([['+dist/a'], { a: 'SITE_A' }]);
});

test('the npm script that runs a library call counts', () => {
  const script = `const mode = process.env.npm_lifecycle_event; require(${JSON.stringify(PROJECT)}).mirror('src/*', 'dist/', { transform: () => mode });`;
  const { optionsOf, outputs } = configured({ 'src/a': '', 'build.cjs': script });
  for (const mode of ['dev', 'build']) node(['build.cjs'], optionsOf({ env: { npm_lifecycle_event: mode } }));
  expect(outputs()).toEqual({ a: 'build' });
});

test('an output that a cache holds fails the output that inlines it, and the next run has it', () => {
  const config = `import fs from 'node:fs'; let cache;
    const slowly = (text) => new Promise((resolve) => setTimeout(resolve, 100, text));
    export default { rules: [
      { from: 'sheet', to: 'dist/', transform: slowly },
      { from: 'page', to: 'dist/', transform: (text) => text + (cache ??= fs.readFileSync('dist/sheet')) }] };`;
  const { run, write, outputs } = configured({ sheet: 'old', 'dist/sheet': 'old', page: '1', [CONFIG]: config });
  run();
  run();
  write({ sheet: 'new', page: '2' });
  expect(run()).toMatchObject({ status: 3, stderr: expect.stringContaining('build.outputOf') });
  expect([run().status, outputs().page]).toEqual([0, '2new']);
});

test('what the wrappers give can be cloned', () => {
  const clone = "structuredClone({ env: process.env, argv: process.argv, stats: fs.statSync('src/a') })";
  const { build, outputs } = configured({ 'src/a': 'abc', [CONFIG]: giving(`JSON.stringify(${clone})`) });
  build([], { env: { WORD: 'one' } });
  expect(JSON.parse(outputs().a)).toMatchObject({
    env: { WORD: 'one' },
    argv: expect.arrayContaining(['mirror']),
    stats: { size: 3 },
  });
});
