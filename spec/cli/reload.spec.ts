// A watch follows its config.

import fs from 'node:fs';
import { COMMAND, start } from '../support/command';
import { needs } from '../support/system';
import { PROJECT } from '../support/tree';
import { until } from '../support/wait';
import { CONFIG, configured, giving } from '../support/configured';

const SOURCE = { 'src/a': 'a' };
const saying = (word: string) => ({ [CONFIG]: giving(`'${word}'`) });
const BROKEN = { [CONFIG]: 'export default {\n  rules: [,,(\n};' };
/** The head of a config that notes the id of each process that loads it. */
const NOTE_LOAD = "fs.appendFileSync('loads.log', process.pid + '\\n');";
const loadsIn = (root: string) => fs.readFileSync(`${root}/loads.log`, 'utf8').match(/\d+/g).map(Number);
const shows = (seen, text: string) => until(() => expect(seen.stderr).toContain(text));

test.each([
  ['the config', CONFIG, saying('one')],
  [
    'a helper',
    'tools/b.cjs',
    {
      [CONFIG]: giving('word', "import word from './tools/a.mjs';"),
      'tools/a.mjs': "export { default } from './b.cjs';",
      'tools/b.cjs': "module.exports = 'one';",
    },
  ],
  [
    'the version',
    'package.json',
    {
      [CONFIG]: giving('version', "const { version } = JSON.parse(fs.readFileSync('package.json'));"),
      'package.json': '{ "version": "one" }',
    },
  ],
  [
    'a setting that a compiler reads as it loads',
    '.compilerrc',
    {
      [CONFIG]: giving('word', "import word from 'compiler';"),
      'node_modules/compiler/index.js': "module.exports = require('fs').readFileSync('.compilerrc');",
      '.compilerrc': 'one',
    },
  ],
  [
    'a file that depends names in full',
    'data/word.txt',
    {
      [CONFIG]: giving('word', "const word = fs.readFileSync('data/word' + '.txt');", "depends: 'data/word.txt'"),
      'data/word.txt': 'one',
    },
  ],
])('each edit of %s is followed, and leaves nothing for the next run', async (_, file, tree) => {
  const { watch, write, has, build } = configured({ ...SOURCE, ...tree });
  const { seen } = await watch();
  for (const word of ['two', 'three']) {
    write({ [file]: tree[file].replace('one', word) });
    await has({ a: word });
  }
  expect([build(), seen.stderr]).toEqual([[], '']);
});

test('a source, a wildcard of depends, an output and an unchanged save load nothing', async () => {
  const config = giving(
    "content + fs.readFileSync('parts/' + fs.readdirSync('parts')[0])",
    `${NOTE_LOAD} // 'dist/a'`,
    "depends: 'parts/*'",
  );
  const { root, watch, write, has } = configured({ ...SOURCE, 'parts/x': '1', [CONFIG]: config });
  await watch();
  fs.utimesSync(`${root}/${CONFIG}`, 1e9, 1e9);
  write({ 'README.md': '', 'src/a': 'b' });
  await has({ a: 'b1' });
  write({ 'parts/x': '2' });
  await has({ a: 'b2' });
  expect(loadsIn(root)).toHaveLength(1);
});

test('a config that sets watch itself is followed too', async () => {
  const config = (word) => ({ [CONFIG]: giving(`'${word}'`).replace('rules', 'watch: true, rules') });
  const { begin, write, has } = configured({ ...SOURCE, ...config('one') });
  begin();
  for (const [word, next] of [
    ['one', 'two'],
    ['two', 'three'],
  ]) {
    await has({ a: word });
    write(config(next));
  }
  await has({ a: 'three' });
});

test('an edit of the script of a program is followed, with no config', async () => {
  const { watch, write, has } = configured({ ...SOURCE, 'tools/a.cjs': "process.stdout.write('one');" });
  await watch(['src/*', 'dist/', '--exec', process.execPath, 'tools/a.cjs']);
  write({ 'tools/a.cjs': "process.stdout.write('two');" });
  await has({ a: 'two' });
});

test('--force holds only for the start', async () => {
  const config = (more) => ({ [CONFIG]: `export default { rules: [{ from: 'src/*', to: 'dist/' }, ${more}] };` });
  const { watch, write } = configured({ ...SOURCE, 'more/b': 'b', ...config('') });
  const { seen } = await watch(['--force']);
  write(config("{ from: 'more/*', to: 'dist/' }"));
  await until(() => expect(seen.stdout).toBe('src/a\tdist/a\nmore/b\tdist/b\n'));
});

test('an edit while the config loads is not missed', async () => {
  const head = `import word from './a.mjs'; ${NOTE_LOAD}
    while (!fs.existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 10));`;
  const { root, begin, write, has } = configured({
    ...SOURCE,
    [CONFIG]: giving('word', head),
    'a.mjs': "export default 'one';",
  });
  begin(['--watch', '--no-sweep']);
  await until(() => loadsIn(root));
  write({ 'a.mjs': "export default 'two';", 'go/': '' });
  await has({ a: 'two' });
});

test('a config that rewrites a setting each time it loads is not loaded for ever', async () => {
  const head = `${NOTE_LOAD} fs.writeFileSync('.tool' + 'rc', String(process.pid));`;
  const { root, watch, write, has } = configured({ ...SOURCE, [CONFIG]: giving('content', head) });
  await watch();
  const loads = loadsIn(root);
  write({ 'src/a': 'new' });
  await has({ a: 'new' });
  expect(loadsIn(root)).toEqual(loads);
});

test.each([
  ['does not parse', BROKEN, `${CONFIG}:3`, saying('two')],
  ['throws', { [CONFIG]: 'null.rules;' }, `${CONFIG}:1`, saying('two')],
  ['has an unknown key', { [CONFIG]: giving('content', '', 'tranfsorm: 1') }, 'tranfsorm', saying('two')],
  ['is deleted', { [CONFIG]: null }, CONFIG, saying('two')],
  [
    'imports a file that is yet to be written',
    { [CONFIG]: giving('word', "import word from './tools/new.mjs';") },
    'new.mjs',
    { 'tools/new.mjs': "export default 'two';" },
  ],
  [
    'has a conflict',
    { [CONFIG]: "export default { rules: [{ from: '*.json', to: 'dist/x' }] };" },
    'dist/x',
    saying('two'),
  ],
])('a config that %s is reported, the outputs stay, and the next edit is tried', async (_, broken, text, mended) => {
  const { watch, write, has, outputs } = configured({ ...SOURCE, ...saying('one') });
  const { seen } = await watch();
  write(broken);
  await shows(seen, text);
  expect(outputs()).toEqual({ a: 'one' });
  write(mended);
  await has({ a: 'two' });
  expect(seen.stderr).not.toContain('Stopped');
});

describe('its end', () => {
  test.each([
    ['does not parse', BROKEN, 2],
    ['has a conflict', { [CONFIG]: "export default { rules: [{ from: '*.json', to: 'dist/x' }] };" }, 3],
    ['exits by itself', { [CONFIG]: 'process.exit(7);' }, 7],
  ])('a config that %s at the start ends it as it ends a single run', async (_, tree, status) => {
    const { begin, run } = configured(tree);
    expect(await begin(['--watch']).ended).toEqual({ ...run(), status });
  });

  const STATES: [string, object, (seen) => unknown][] = [
    ['at first', {}, () => {}],
    ['after a reload', saying('two'), (seen) => expect(seen.stdout).toMatch(/\n.*\n/)],
    [
      'while its config is broken',
      { [CONFIG]: giving('content', `throw new Error('broken');`) },
      (seen) => expect(seen.stderr).toContain('broken'),
    ],
    [
      'while its config loads',
      {
        [CONFIG]: giving('content', `console.error('loading'); await new Promise(() => setInterval(() => {}, 1000));`),
      },
      (seen) => expect(seen.stderr).toContain('loading'),
    ],
  ];

  // `ended` waits for the pipes to close, and so for each process that has inherited them.
  describe.each(STATES)('%s', (_, changes, isThere) => {
    needs('POSIX signals').each([
      ['Ctrl-C', 'SIGINT', 0],
      ['SIGTERM', 'SIGTERM', 0],
      ['SIGKILL', 'SIGKILL', null],
    ])('%s leaves no process', async (name, signal, status) => {
      const { optionsOf, write } = configured({ ...SOURCE, ...saying('one') });
      const { child, seen, ended } = start([COMMAND, 'mirror', '--watch'], { ...optionsOf({}), detached: true });
      await until(() => expect(seen.stdout).not.toBe(''));
      write(changes);
      await until(() => isThere(seen));
      const { stderr } = seen;
      // A terminal sends Ctrl-C to the whole group.
      process.kill(name === 'Ctrl-C' ? -child.pid : child.pid, signal);
      expect(await ended).toMatchObject({ status, stderr });
    });
  });

  needs('POSIX signals')('a second Ctrl-C ends a transform that ignores the first', async () => {
    const stuck = "new Promise(() => (console.error('stuck'), setInterval(() => {}, 1000)))";
    const { begin } = configured({ ...SOURCE, [CONFIG]: giving(stuck) });
    const { child, seen, ended } = begin(['--watch']);
    await shows(seen, 'stuck');
    await until(() => {
      child.kill('SIGINT');
      expect(child.signalCode).toBe('SIGINT');
    });
    await ended;
  });
});

test('a watch of a library call publishes nothing from code that has changed, and the next run makes it again', async () => {
  const { write, has, outputs, optionsOf } = configured({
    ...SOURCE,
    'word.cjs': "module.exports = 'one';",
    'build.cjs': `const word = require('./word.cjs');
      require(${JSON.stringify(PROJECT)}).mirror('src/*', 'dist/', {
        transform: (content) => word + content,
        watch: process.argv.length > 2,
        onError: ({ message }) => console.error(message),
      });`,
  });
  const { seen, child, ended } = start(['build.cjs', 'watch'], optionsOf({}));
  await has({ a: 'onea' });
  write({ 'word.cjs': "module.exports = 'two';", 'src/a': 'b' });
  await shows(seen, 'word.cjs" has changed');
  child.kill();
  await ended;
  expect(outputs()).toEqual({ a: 'onea' });
  await start(['build.cjs'], optionsOf({})).ended;
  expect(outputs()).toEqual({ a: 'twob' });
});

test('the log of a program loads nothing', async () => {
  const exec = JSON.stringify([process.execPath, 'a.cjs', '{from}', 'calls.log']);
  const { root, watch, write, has } = configured({
    ...SOURCE,
    [CONFIG]: `import fs from 'node:fs'; ${NOTE_LOAD}
      export default { rules: [{ from: 'src/*', to: 'dist/', exec: ${exec} }] };`,
    'a.cjs': `const fs = require('fs'); fs.appendFileSync(process.argv[3], 'x');
      process.stdout.write(fs.readFileSync(process.argv[2]));`,
  });
  await watch();
  write({ 'src/a': 'new' });
  await has({ a: 'new' });
  expect(loadsIn(root)).toHaveLength(1);
});

test('an edit during each of several loads in a row is not missed', async () => {
  const { begin, has } = configured({
    ...SOURCE,
    [CONFIG]: giving('`${count}`', "import count from './a.mjs'; import 'editor';"),
    'a.mjs': 'export default 1;',
    'node_modules/editor/index.js': `const fs = require('fs');
      const count = Number(/\\d/.exec(fs.readFileSync('a.mjs', 'utf8')));
      if (count < 4) fs.writeFileSync('a.mjs', 'export default ' + (count + 1));`,
  });
  begin(['--watch']);
  await has({ a: '4' });
});

test('a load that fails on a file that depends names is tried again once that is mended', async () => {
  const head = "const word = JSON.parse(fs.readFileSync('data/word' + '.json'));";
  const { watch, write, has } = configured({
    ...SOURCE,
    [CONFIG]: giving('word', head, "depends: 'data/word.json'"),
    'data/word.json': '"one"',
  });
  const { seen } = await watch();
  write({ 'data/word.json': '"' });
  await shows(seen, 'could not be loaded');
  write({ 'data/word.json': '"two"' });
  await has({ a: 'two' });
});

test.each([
  ['waits for nothing', 'await new Promise(() => {});'],
  ['leaves a rejection unhandled', "Promise.reject(new Error('broken')); await new Promise(setImmediate);"],
])('a config that %s as it loads afresh is reported, and the next edit is tried', async (_, head) => {
  const { watch, write, has } = configured({ ...SOURCE, ...saying('one') });
  const { seen, ended } = await watch();
  write({ [CONFIG]: giving('content', head) });
  await Promise.race([ended, until(() => expect(seen.stderr).not.toBe(''))]);
  write(saying('two'));
  expect(await Promise.race([ended, has({ a: 'two' })])).toBeUndefined();
});

test('a retry does not repeat what a program has said', async () => {
  const { root, begin, write, has } = configured({
    ...SOURCE,
    'a.cjs': `const fs = require('fs');
      if (fs.readdirSync('src').includes('fix')) process.exit(0);
      console.error('no part'); fs.appendFileSync('loads.log', process.pid + '\\n'); process.exit(1);`,
  });
  const { seen } = begin(['--watch', 'src/a', 'dist/', '--key', '1', '--exec', process.execPath, 'a.cjs']);
  await shows(seen, 'exited with 1');
  write({ 'src/other': '' });
  await until(() => expect(loadsIn(root).length).toBeGreaterThan(1));
  // A change during a try is no reason for another.
  await until(() => {
    write({ 'src/fix': '' });
    expect(seen.stdout).not.toBe('');
  });
  await has({ a: '' });
  expect(seen.stderr.match(/no part/g)).toHaveLength(1);
});

needs('symbolic links', 'POSIX signals').each(['goes on', 'can be stopped'])(
  'a watch whose package is removed by an install %s',
  async (end) => {
    const { root, optionsOf, write, has } = configured({ ...SOURCE, ...saying('one') });
    const install = () => {
      fs.cpSync(`${PROJECT}/dist`, `${root}/new/named-glob/dist`, { recursive: true });
      write({ 'new/.package-lock.json': '{}', 'new/minimatch': `-> ${PROJECT}/node_modules/minimatch` });
      fs.renameSync(`${root}/new`, `${root}/node_modules`);
    };
    install();
    const { child, seen, ended } = start(
      ['node_modules/named-glob/dist/cli/main.js', 'mirror', '--watch'],
      optionsOf({}),
    );
    await has({ a: 'one' });
    fs.renameSync(`${root}/node_modules`, `${root}/old`);
    await shows(seen, 'to be installed again');
    if (end === 'goes on') {
      write(saying('two'));
      install();
      await has({ a: 'two' });
    }
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 0 });
  },
);
