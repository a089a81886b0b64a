// With no config file, only a new exclusion makes leftovers.

import { project } from '../../support/mirror';

const SOURCES = { 'src/a.css': 'a', 'src/b.map': 'b', '.gitignore': '*.map' };
const [FROM, TO] = ['src/:name.:ext', 'dist/:name.:ext'];

test.each([
  [FROM, { exclude: '*.map' }],
  [FROM, { ignore: '**/*.map' }],
  [FROM, { gitignore: true }],
  [[FROM, '!**/*.map'], {}],
])('%j with %j leaves one, which prune decides on', async (from, options) => {
  const { run, codes, outputs, saved } = project(SOURCES);
  await run(FROM, TO);
  const after = async (prune) => [await run(from, TO, { ...options, prune }), codes()];
  expect(await after(undefined)).toEqual([[], ['WARN_STATE']]);
  expect(await after(undefined)).toEqual([[], ['WARN_STATE']]);
  expect(await after(false)).toEqual([[], []]);
  expect(await after(true)).toEqual([['-dist/b.map'], []]);
  expect([await after(undefined), outputs(), saved()]).toEqual([[[], []], { 'a.css': 'a' }, []]);
});

test.each([
  ['where', FROM, TO, { where: { ext: 'css' } }],
  ['another from', 'src/:name.:ext(css)', TO, { exclude: '*.map' }],
  ['another to', FROM, 'out/:name.:ext', { exclude: '*.map' }],
])('%s leaves none', async (_, from, to, options) => {
  const { run, codes, outputs } = project(SOURCES);
  await run(FROM, TO);
  await run(from, to, { ...options, prune: true });
  expect([outputs(), codes()]).toEqual([{ 'a.css': 'a', 'b.map': 'b' }, []]);
});

test('has leaves none', async () => {
  const { run, codes } = project({ 'src/a.css': 'a', 'src/b': 'b' });
  const from = 'src/:name{.:ext,}';
  await run(from, 'dist/');
  expect([await run(from, 'dist/', { has: ['ext'], prune: true }), codes()]).toEqual([[], []]);
});

test('a function to leaves none', async () => {
  const { run, codes } = project(SOURCES);
  const to = ({ name }) => `dist/${name}`;
  await run(FROM, to);
  expect([await run(FROM, to, { exclude: '*.map', prune: true }), codes()]).toEqual([[], []]);
});

test('a stale output goes whatever prune says', async () => {
  const { run, write } = project(SOURCES);
  await run(FROM, TO);
  write({ 'src/b.map': null });
  expect(await run(FROM, TO, { prune: false })).toEqual(['-dist/b.map']);
});

test('what a leftover has emitted goes with it', async () => {
  const { run } = project(SOURCES);
  const transform = (content, { params }, build) => (build.emit(`${params.name}.extra`, ''), content);
  await run(FROM, TO, { transform });
  expect(await run(FROM, TO, { transform, exclude: '*.map', prune: true })).toEqual(['-dist/b.extra', '-dist/b.map']);
});
