// What a mirror says of a config, and of a manifest or a `depends` that cannot work as it is meant.

import { defineConfig } from '../../lib/api';
import { until } from '../support/wait';
import { CONFIG, configured, giving } from '../support/configured';

const SOURCE = { 'src/a': 'a' };
const COPY = "export default { rules: [{ from: 'src/*', to: 'dist/' }] };";

test('a mirror that drops the live entries of another from a manifest names the config', () => {
  const { run, build, write } = configured({ 'css/a.css': 'a', 'js/b.js': 'b', 'js/c.js': 'c' });
  const line = (folder) => [`${folder}/*`, 'dist/', '--manifest', 'dist/list.json'];
  build(line('css'));
  const { status, stderr } = run(line('js'));
  expect([status, stderr]).toEqual([0, expect.stringMatching(/a\.css.*one config/)]);
  expect(stderr).toContain('WARN_REPLACED');
  write({ 'js/c.js': null });
  expect(build(line('js'))).toEqual(['-dist/c.js']);
});

test('the fix for a dot file is an option under a config, and a flag without', () => {
  const config = "export default { rules: [{ from: 'src/**', to: 'dist/' }] };";
  const { run, write } = configured({ ...SOURCE, [CONFIG]: config, 'src/.htaccess': '' });
  expect(run(['src/**', 'out/']).stderr).toContain('--no-dot');
  expect(run().stderr).toContain('dot: false');
  write({ [CONFIG]: config.replace('rules', 'dot: false, rules') });
  expect(run()).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['**/*.part', { 'dist/x.part': '' }, true],
  ['**/*.part', { 'dist/x.part': '', 'y.part': '' }, false],
  ['dist/*.part', { 'dist/x.part': '' }, false],
])('depends %s in %j is passed over with a warning: %s', (pattern, tree, warns) => {
  const { status, stderr } = configured({ ...SOURCE, ...tree }).run(['src/*', 'dist/', '--depends', pattern]);
  expect([status, stderr.includes('WARN_NO_MATCH'), stderr.includes('dist/x.part')]).toEqual([0, warns, warns]);
});

test.each([
  ['a config that does not parse', { [CONFIG]: '\n\nexport default { rules: ) };' }, `${CONFIG}:3`, 2],
  ['a CommonJS one', { 'named-glob.config.cjs': '\nmodule.exports = );' }, 'named-glob.config.cjs:2', 2],
  ['a helper that does not parse', { [CONFIG]: "import './a.mjs';", 'a.mjs': '\n\n\n)' }, 'a.mjs:4', 2],
  ['an error as it loads', { [CONFIG]: '\nnull.rules;' }, `${CONFIG}:2:`, 2],
  ['an error in a transform', { [CONFIG]: giving('content.no.such') }, `${CONFIG}:3:`, 3],
  [
    'an error in a helper',
    { [CONFIG]: giving('make()', "import make from './a.mjs';"), 'a.mjs': '\nexport default () => unknown;' },
    'a.mjs:2:',
    3,
  ],
  ['an error in a function to', { [CONFIG]: `\n${COPY.replace("'dist/'", '() => null.name')}` }, `${CONFIG}:2:`, 3],
])('%s is reported with its place', (_, tree, place, status) => {
  expect(configured({ ...SOURCE, ...tree }).run()).toMatchObject({ status, stderr: expect.stringContaining(place) });
});

test('under a watch, a failure has its place, and nothing says Stopped', async () => {
  const { begin, write, has } = configured({
    ...SOURCE,
    [CONFIG]: giving("content == 'b' ? content : content.no.such"),
  });
  const { seen } = begin(['--watch']);
  await until(() => expect(seen.stderr).toContain(`${CONFIG}:3:`));
  write({ 'src/a': 'b' });
  await has({ a: 'b' });
  expect(seen.stderr).not.toContain('Stopped');
});

test('a missing source folder names the allowEmpty of its rule', () => {
  const second = (more) => ({ [CONFIG]: COPY.replace('}]', `}, { from: 'gone/*', to: 'dist/', ${more} }]`) });
  const { run, write } = configured({ ...SOURCE, ...second('') });
  expect(run()).toMatchObject({ status: 3, stderr: expect.stringContaining('allowEmpty: true to rule 2') });
  write(second('allowEmpty: true'));
  expect(run()).toMatchObject({ status: 0, stdout: 'src/a\tdist/a\n' });
});

test('defineConfig gives its argument back', () => {
  const config = { rules: [{ from: 'src/*', to: 'dist/' }] };
  expect(defineConfig(config)).toBe(config);
});

// Where Node cannot run TypeScript, the error shows that the file was found.
const RUNS_TYPESCRIPT = !!(process.features as { typescript?: unknown }).typescript;

test('named-glob.config.mts is looked for', () => {
  const { status, stderr } = configured({ ...SOURCE, 'named-glob.config.mts': `type A = 1; ${COPY}` }).run();
  expect([status, /config\.mts.*could not be loaded/.test(stderr)]).toEqual(RUNS_TYPESCRIPT ? [0, false] : [2, true]);
});

test.each(RUNS_TYPESCRIPT ? ['js', 'ts'] : ['js'])('export in a CommonJS .%s names the ending that works', (ending) => {
  const { run } = configured({ 'package.json': '{ "type": "commonjs" }', [`named-glob.config.${ending}`]: COPY });
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining(`name it named-glob.config.m${ending}`) });
});

test.each([
  ['is missing', {}],
  ['is there', { 'dist/b': 'b' }],
])('a rule that is to take the outputs of another, whose folder %s, is told that it cannot', (_, tree) => {
  const text = "export default { rules: [{ from: 'src/*', to: 'dist/' }, { from: 'dist/*', to: 'min/' }] };";
  const { status, stderr } = configured({ ...SOURCE, ...tree, [CONFIG]: text }).run();
  expect([status, stderr]).toEqual([3, expect.stringContaining('No rule takes the outputs of another')]);
});
