// A rule hides from the other rules its outputs and what it could have made, and nothing else.

import { project } from '../../support/mirror';

const VENDOR = { from: 'vendor/*.txt', to: 'src/css/' };

test.each([
  ['a globstar', 'src/**/*.css', { 'css/a.css': 'src/css/a.css' }],
  ['a folder that goes whole', 'src/*', { 'css/a.css': 'src/css/a.css' }],
  ['all files', 'src/**', { 'css/a.css': 'src/css/a.css' }],
])('sources beside the outputs of another rule are found by %s', async (_, from, expected) => {
  const { run, outputs, codes } = project(['src/css/a.css', 'vendor/v.txt']);
  const config = { prune: true, rules: [{ from, to: 'dist/' }, VENDOR] };
  await run(config);
  expect([await run(config), outputs(), codes()]).toEqual([[], expected, []]);
});

test('a new rule with a folder above the sources of another removes none of its outputs', async () => {
  const { run } = project(['packages/ui/src/i.svg', 'LICENSE']);
  const icons = { from: 'packages/:p/src/*.svg', to: 'packages/:p/lib/' };
  await run({ prune: true, rules: [icons] });
  expect(await run({ prune: true, rules: [icons, { from: 'LICENSE', to: 'packages/ui/' }] })).toEqual([
    '+packages/ui/LICENSE',
  ]);
});

test('a file that another rule could have made, and does not make, is left out with a warning', async () => {
  const { run, outputs, warnings } = project(['src/css/mine.txt', 'src/css/v.txt', 'src/a.txt', 'vendor/v.txt']);
  await run({ rules: [{ from: 'src/**', to: 'dist/' }, VENDOR] });
  expect(outputs()).toEqual({ 'a.txt': 'src/a.txt' });
  const leftOut = warnings.filter(({ code }) => code === 'WARN_STATE');
  expect(leftOut).toMatchObject([{ message: expect.stringMatching(/src\/css\/mine\.txt.*rule 2/) }]);
});

test('so is what a folder that goes whole could hold, with no record', async () => {
  const { run, outputs } = project(['src/lib/v/v.js', 'src/a.js', 'vendor/v.js']);
  await run({
    rules: [
      { from: 'src/**', to: 'dist/' },
      { from: 'vendor', to: 'src/lib/v' },
    ],
  });
  expect(outputs()).toEqual({ 'a.js': 'src/a.js' });
});

test('an emitted file and the manifest are no sources', async () => {
  const { run, outputs, codes } = project(['src/a.css', 'vendor/v.txt']);
  const transform = (content, _, build) => (build.emit('v.css', ''), content);
  const config = {
    manifest: 'src/css/m.css',
    rules: [
      { from: 'src/**/*.css', to: 'dist/' },
      { ...VENDOR, transform },
    ],
  };
  await run(config);
  expect([await run(config), outputs(), codes()]).toEqual([[], { 'a.css': 'src/a.css' }, []]);
});
