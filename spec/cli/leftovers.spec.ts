// Outputs that are no longer made, after an edit of the config or a new exclusion.

import fs from 'node:fs';
import { checksumOf } from '../../lib/state/files';
import { listTree, PROJECT, readTree } from '../support/tree';
import { CONFIG, configured } from '../support/configured';

const SOURCES = { 'src/a.css': 'a', 'src/b.map': 'b', 'img/c.png': 'c' };
const [STYLES, IMAGES] = ["{ from: 'src/*', to: 'dist/css/' }", "{ from: 'img/*', to: 'dist/img/' }"];
const MOVED = STYLES.replace('css/', 'styles/');
const config = (...rules: string[]) => ({ [CONFIG]: `export default { rules: [${rules.join()}] };` });

/** A project that has been built by two rules, and then gets these changes. */
function edited(changes) {
  const site = configured({ ...SOURCES, ...config(STYLES, IMAGES) });
  site.build();
  site.write(changes);
  return site;
}

test.each([
  ['a changed to', [MOVED, IMAGES], ['dist/css/a.css', 'dist/css/b.map']],
  ['a deleted rule', [STYLES], ['dist/img/c.png']],
  ['a narrowed from', [STYLES.replace('*', '*.css'), IMAGES], ['dist/css/b.map']],
  ['a new exclusion', [STYLES.replace('}', ", exclude: '*.map' }"), IMAGES], ['dist/css/b.map']],
])('after %s, each run warns until prune is chosen', (_, rules, leftovers) => {
  const { root, run, build } = edited(config(...rules));
  const warning = new RegExp(`^.*${leftovers.length} output.*${leftovers[0]}.*prune: true.*prune: false.*\\n$`);
  for (const { status, stderr } of [run(), run()]) {
    expect([status, stderr]).toEqual([0, expect.stringMatching(warning)]);
    expect(stderr).toContain('WARN_STATE');
  }
  expect(build(['--no-prune'])).toEqual([]);
  expect(run(['--prune', '--dry-run']).stdout.match(/removed/g)).toHaveLength(leftovers.length);
  expect(leftovers.filter((path) => fs.existsSync(`${root}/${path}`))).toEqual(leftovers);
  expect([build(['--prune']), build()]).toEqual([leftovers.map((path) => `-${path}`), []]);
  const fresh = configured({ ...SOURCES, ...config(...rules) });
  fresh.build();
  expect(listTree(`${root}/dist`)).toEqual(listTree(`${fresh.root}/dist`));
});

test('those of several earlier versions all go', () => {
  const { run, build, write } = edited(config(MOVED, IMAGES));
  run();
  write(config(IMAGES));
  expect(build(['--prune'])).toEqual([
    '-dist/css/a.css',
    '-dist/css/b.map',
    '-dist/styles/a.css',
    '-dist/styles/b.map',
  ]);
});

test('an edit of a helper is an edit of the config', () => {
  const { build, write } = configured({
    ...SOURCES,
    [CONFIG]: "import rule from './rule.mjs'; export default { prune: true, rules: [rule] };",
    'rule.mjs': `export default ${IMAGES};`,
  });
  build();
  write({ 'rule.mjs': `export default ${IMAGES.replace('dist/img', 'out')};` });
  expect(build()).toEqual(['+out/c.png', '-dist/img/c.png']);
});

test('one that was edited stays, as does a stranger, and one whose source is gone is saved first', () => {
  const { run, outputs, saved } = edited({
    ...config(IMAGES),
    ...{ 'dist/css/a.css': 'edited', 'dist/css/stranger': 'stranger', 'src/b.map': null },
  });
  expect(run(['--prune']).status).toBe(0);
  expect([outputs('dist/css'), saved()]).toEqual([{ 'a.css': 'edited', stranger: 'stranger' }, ['b']]);
});

test('one that a rule now reads stays', () => {
  const { run, outputs } = edited(config(STYLES, "{ from: 'dist/img/*', to: 'out/' }"));
  expect(run(['--prune'])).toMatchObject({ status: 0, stderr: expect.stringContaining('read by a rule') });
  expect([outputs('dist/img'), outputs('out')]).toEqual([{ 'c.png': 'c' }, { 'c.png': 'c' }]);
});

test('the old output of a failure is none', () => {
  const failing = MOVED.replace('}', ", transform: (content) => (content == 'a' ? content : null.length) }");
  const { run, build, write, outputs } = edited(config(failing, IMAGES));
  expect([run(['--prune']).status, outputs('dist/css')]).toEqual([3, { 'b.map': 'b' }]);
  write(config(MOVED, IMAGES));
  expect(build(['--prune'])).toContain('-dist/css/b.map');
});

test('nor are those of a rule whose folder is missing', async () => {
  const { run, watch, outputs } = edited({ ...config(MOVED, IMAGES), img: null });
  expect(run(['--prune']).status).toBe(3);
  await watch(['--prune']);
  expect(outputs()).toEqual({ 'styles/a.css': 'a', 'styles/b.map': 'b', 'img/c.png': 'c' });
});

test.each(['--where n=a', '--has n', '--exclude *.map', '--ignore **/*.map', '--gitignore', '--no-dot'])(
  'a run with %s has none, and leaves them for the next',
  (flags) => {
    const { build } = edited({ ...config(STYLES.replace('*', ':n.*')), '.gitignore': '*.map' });
    expect([build(['--prune', ...flags.split(' ')]), build(['--prune'])]).toEqual([[], ['-dist/img/c.png']]);
  },
);

test('a config that picks its folder by a variable has none until it is edited', () => {
  const text = "export default { prune: true, rules: [{ from: 'img/*', to: `dist/${process.env.TARGET}/` }] };";
  const { build, write } = configured({ ...SOURCES, [CONFIG]: text });
  const target = (TARGET) => build([], { env: { TARGET } });
  const [chrome, firefox] = ['dist/chrome/c.png', 'dist/firefox/c.png'];
  expect(['chrome', 'firefox', 'chrome'].map(target)).toEqual([[`+${chrome}`], [`+${firefox}`], []]);
  write({ [CONFIG]: `${text}\n` });
  expect(['chrome', 'firefox', 'chrome'].map(target)).toEqual([[`-${firefox}`], [`+${firefox}`], []]);
});

describe('a config that builds to one place by a variable', () => {
  const [img, src] = [{ env: { TARGET: 'img' } }, { env: { TARGET: 'src' } }];
  const warned = { status: 0, stderr: expect.stringMatching(/^.*WARN_STATE.*dist\/c\.png.*clean: true.*\n$/) };
  function builtForImages(rules) {
    const site = configured({
      ...SOURCES,
      'img/a.css': 'other',
      [CONFIG]: `export default { prune: true, rules: [${rules}] };`,
    });
    site.build([], img);
    return site;
  }

  test('warns of the other build, which clean removes', () => {
    const { run, build, outputs } = builtForImages("{ from: process.env.TARGET + '/*.{css,png}', to: 'dist/' }");
    expect(run([], src)).toMatchObject(warned);
    expect([build(['--no-prune'], src), build(['--clean'], src), outputs()]).toEqual([
      [],
      ['-dist/c.png'],
      { 'a.css': 'a' },
    ]);
  });

  test('keeps what the rule that cleans could not have made', () => {
    const images = "process.env.TARGET === 'img' ? [{ from: 'img/*.png', to: 'dist/' }] : []";
    const { run, outputs } = builtForImages(`{ from: 'src/*.css', to: 'dist/' }, ...(${images})`);
    expect(run(['--clean'], src)).toMatchObject(warned);
    expect(outputs()).toEqual({ 'a.css': 'a', 'c.png': 'c' });
  });
});

const cleaning = (path: string) => ({
  status: 0,
  stdout: `m/shop/a.css\tdist/shop/a.css\n\t${path}\tremoved\n`,
  stderr: expect.stringMatching(`^named-glob: WARN_REPLACED: "${path}".*\n$`),
});

test.each(['dist/:m/', 'dist/:m/:rest*'])('clean for %s spares a file where the rule has a folder', (to) => {
  const { run, outputs, saved } = configured({
    'm/shop/a.css': 'a',
    'dist/index.html': 'mine',
    'dist/shop/old.css': 'old',
  });
  expect(run(['m/:m/:rest*', to, '--clean'])).toEqual(cleaning('dist/shop/old.css'));
  expect([outputs(), saved()]).toEqual([{ 'index.html': 'mine', 'shop/a.css': 'a' }, ['old']]);
});

test('clean removes a file where an output needs a folder', () => {
  const { run, outputs, saved } = configured({ 'm/shop/a.css': 'a', 'dist/shop': 'old' });
  expect(run(['m/:m/**', 'dist/:m/', '--clean'])).toEqual(cleaning('dist/shop'));
  expect([outputs(), saved()]).toEqual([{ 'shop/a.css': 'a' }, ['old']]);
});

test('the outputs of another config, another cwd and a plain call are none', () => {
  const { build, write } = configured({
    ...{ ...SOURCES, 'other/img/d.png': 'd', 'doc/e': 'e' },
    ...config(IMAGES),
    'second.mjs': "export default { rules: [{ from: 'src/*', to: 'dist/img/' }] };",
  });
  for (const args of [[], ['--config', 'second.mjs'], ['--config', CONFIG, '--cwd', 'other'], ['doc/*', 'dist/img/']])
    build(args);
  write(config(IMAGES.replace('dist/img', 'out')));
  expect(build(['--prune'])).toEqual(['+out/c.png', '-dist/img/c.png']);
});

test('a watch looks for them at its start and after a reload', async () => {
  const { watch, write, has } = edited(config(STYLES));
  await watch(['--prune']);
  await has({ 'css/a.css': 'a', 'css/b.map': 'b' });
  write(config(MOVED));
  await has({ 'styles/a.css': 'a', 'styles/b.map': 'b' });
});

test('with no config, the warning names the flags', () => {
  const { run, build } = configured(SOURCES);
  build(['src/*', 'dist/']);
  expect(run(['src/*', 'dist/', '--exclude', '*.map']).stderr).toMatch(/dist\/b\.map.*--prune.*--no-prune/);
});

test('a stored note of version 1 opens', () => {
  const { root, state, build, write } = configured({ ...SOURCES, ...config(IMAGES) });
  build();
  const [note] = Object.keys(readTree(`${state}/configs`));
  // This file is the stored format. Keep it as it is, and add another if the format grows.
  const sample = fs.readFileSync(`${PROJECT}/spec/stored/config-1.txt`, 'utf8');
  const here = (json) => json.replaceAll('/sample', root);
  const put = (text) => fs.writeFileSync(`${state}/configs/${note}`, text);
  write(config(IMAGES.replace('dist/img', 'out')));
  // Its checksum is not that of these paths, and damaged state is never acted on.
  put(here(sample));
  expect(build(['--prune'])).toEqual(['+out/c.png']);
  put(sample.replace(/^\w{16} (.*)/gm, (_, json) => `${checksumOf(here(json))} ${here(json)}`));
  expect(build(['--prune'])).toEqual(['-dist/img/c.png']);
});

test('what a config makes while it is being edited is of the earlier version', () => {
  const text = `import 'editor'; export default { prune: true, rules: [${IMAGES}] };`;
  const { build } = configured({
    ...SOURCES,
    [CONFIG]: text,
    'node_modules/editor/index.js': `const fs = require('fs'); const text = fs.readFileSync('${CONFIG}', 'utf8');
      if (text.includes('dist/img')) fs.writeFileSync('${CONFIG}', text.replace('dist/img', 'out'));`,
  });
  expect([build(), build()]).toEqual([['+dist/img/c.png'], ['+out/c.png', '-dist/img/c.png']]);
});

test.each([
  ['the outputs of both', "const icons = ['dist/chrome/c.png', 'dist/firefox/c.png'];", '', {}],
  ['a script that keeps a log', '', `exec: [${JSON.stringify(process.execPath)}, 'a.cjs']`, {}],
  ['package.json, and is run from two folders', "const file = 'package.json';", '', { cwd: '..' }],
])(
  'two environments keep their outputs though the config names %s',
  (_, head, more, { cwd = '.' }: { cwd?: string }) => {
    const { root, build } = configured({
      'app/img/c.png': 'c',
      'app/package.json': '{}',
      'app/.cache/': '',
      'app/a.cjs': "require('fs').appendFileSync('.cache/calls.log', 'x');",
      [`app/${CONFIG}`]: `${head}
      export default { prune: true, rules: [{ from: 'img/*', to: 'dist/' + process.env.TARGET + '/', ${more} }] };`,
    });
    const args = ['--config', `${root}/app/${CONFIG}`];
    build(args, { cwd: 'app', env: { TARGET: 'chrome' } });
    expect(build(args, { cwd: `app/${cwd}`, env: { TARGET: 'firefox' } })).toEqual(['+dist/firefox/c.png']);
  },
);
