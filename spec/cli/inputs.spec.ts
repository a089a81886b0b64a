// What goes into an output besides its source: the code, the project and the environment.

import fs from 'node:fs';
import { node } from '../support/command';
import { needs, table } from '../support/system';
import { PROJECT, readTree } from '../support/tree';
import { CONFIG, configured, giving } from '../support/configured';

const SOURCE = { 'src/a': 'a' };
const [ESM, CJS] = ["export default 'one';", "module.exports = 'one';"];
const REQUIRE = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
const JOIN = "import { join } from 'node:path';";
const PRINT = "process.stdout.write('one');";
const NODE = JSON.stringify(process.execPath);

/** The output says `one`, and comes to rest. Once `file` says `two`, so does the output. */
function expectToFollow(file: string, tree, args: string[] = []) {
  const { build, write, outputs } = configured({ ...SOURCE, ...tree });
  expect([build(args), outputs(), build(args)]).toEqual([['+dist/a'], { a: 'one' }, []]);
  write({ [file]: tree[file].replace('one', 'two') });
  expect([build(args), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
}

describe('the code', () => {
  table([
    ['a constant of the config', CONFIG, { [CONFIG]: giving('word', "const word = 'one';") }],
    ['an import', 'tools/a.mjs', { [CONFIG]: giving('word', "import word from './tools/a.mjs';"), 'tools/a.mjs': ESM }],
    [
      'an import of an import, in a circle',
      'b.mjs',
      {
        [CONFIG]: giving('word', "import word from './tools/a.mjs';"),
        'tools/a.mjs': "export { default } from '../b.mjs';",
        'b.mjs': `import './tools/a.mjs'; ${ESM}`,
      },
    ],
    [
      'an import within the transform',
      'a.mjs',
      { [CONFIG]: giving("(await import('./a.mjs')).default"), 'a.mjs': ESM },
    ],
    [
      'a require with no ending, from a CommonJS config',
      'tools/index.js',
      {
        'named-glob.config.cjs': `module.exports = { rules: [{ from: 'src/*', to: 'dist/', transform: () => require('./tools') }] };`,
        'tools/index.js': CJS,
      },
    ],
    ['required JSON', 'a.json', { [CONFIG]: giving("require('./a.json')", REQUIRE), 'a.json': '"one"' }],
    [
      'an import by #name',
      'a.mjs',
      {
        [CONFIG]: giving('word', "import word from '#word';"),
        'package.json': '{ "imports": { "#word": "./a.mjs" } }',
        'a.mjs': ESM,
      },
    ],
    [
      'a package of the workspace',
      'packages/tools/word.js',
      {
        [CONFIG]: giving('word', "import word from '@team/tools';"),
        'node_modules/@team/tools': '-> ../../packages/tools',
        'packages/tools/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
        'packages/tools/main.js': "export { default } from './word.js';",
        'packages/tools/word.js': ESM,
      },
    ],
    ['a file that is read', 'banner.txt', { [CONFIG]: giving("fs.readFileSync('banner.txt')"), 'banner.txt': 'one' }],
    [
      'a file that is read by a joined name',
      'text/banner',
      { [CONFIG]: giving("fs.readFileSync(join(process.cwd(), 'text', 'banner'))", JOIN), 'text/banner': 'one' },
    ],
    [
      'a file that a helper reads from its own folder',
      'tools/banner.txt',
      {
        [CONFIG]: giving('word', "import word from './tools/a.cjs';"),
        'tools/a.cjs': "// It's read once.\nmodule.exports = require('fs').readFileSync(`${__dirname}/banner.txt`);",
        'tools/banner.txt': 'one',
      },
    ],
  ])('%s counts', (_, file, tree) => expectToFollow(file, tree));

  table([
    ['a script in its line', 'a.cjs', { 'a.cjs': PRINT }, ['a.cjs']],
    [
      'what that script imports',
      'b.cjs',
      { 'a.cjs': "process.stdout.write(require('./b.cjs'));", 'b.cjs': CJS },
      ['a.cjs'],
    ],
    [
      'a file that it is given',
      'word.txt',
      { 'a.cjs': "process.stdout.write(require('fs').readFileSync(process.argv[2].slice(7)));", 'word.txt': 'one' },
      ['a.cjs', '--word=word.txt'],
    ],
  ])('for a program, %s counts', (_, file, tree, args) =>
    expectToFollow(file, tree, ['src/*', 'dist/', '--exec', process.execPath, ...args]),
  );

  needs('POSIX tools').each([[['./conv']], [['conv']], [['sh', '-c', 'sh conv.sh | cat']]])(
    'the file behind the program %j counts',
    (line) => {
      const script = (word) => ({ conv: `#!/bin/sh\nprintf ${word}`, 'conv.sh': `printf ${word}` });
      const { root, build, write, outputs } = configured({ ...SOURCE, ...script('one') });
      fs.chmodSync(`${root}/conv`, 0o755);
      const again = () =>
        build(['src/*', 'dist/', '--exec', ...line], { env: { PATH: `${root}:${process.env.PATH}` } });
      expect([again(), again()]).toEqual([['+dist/a'], []]);
      write(script('two'));
      expect([again(), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
    },
  );

  test('that of a library call is the script that Node started with', () => {
    const { write, outputs, optionsOf } = configured({
      ...SOURCE,
      'word.cjs': CJS,
      'build.cjs': `require(${JSON.stringify(PROJECT)}).mirror('src/*', 'dist/', { transform: () => word })
        .then(({ done }) => console.log(done.length)); const word = require('./word.cjs');`,
    });
    const count = () => Number(node(['build.cjs'], optionsOf({})).stdout);
    expect([count(), count()]).toEqual([1, 0]);
    write({ 'word.cjs': CJS.replace('one', 'two') });
    expect([count(), outputs()]).toEqual([1, { a: 'two' }]);
  });

  test('a file counts though it is also a source, and the other sources do not', () => {
    const { build, write } = configured({ ...SOURCE, 'src/b': 'b', [CONFIG]: giving("fs.readFileSync('src/b')") });
    build();
    write({ 'src/a': 'new' });
    expect(build()).toEqual(['+dist/a']);
    write({ 'src/b': 'new' });
    expect(build()).toEqual(['+dist/a', '+dist/b']);
  });

  test('a name in from or depends counts only for the outputs that it concerns', () => {
    const { build, write } = configured({
      ...{ 'a.txt': 'a', 'b.txt': 'b', 'part.txt': 'part' },
      [CONFIG]: `export default { transform: String, rules: [
        { from: 'a.txt', to: 'dist/' }, { from: 'b.txt', to: 'dist/', depends: ['part.txt'] }] };`,
    });
    build();
    write({ 'a.txt': 'new' });
    expect(build()).toEqual(['+dist/a.txt']);
    write({ 'part.txt': 'new' });
    expect(build()).toEqual(['+dist/b.txt']);
  });
});

describe('the project', () => {
  const RULES = `export default { rules: [
    { from: 'src/*', to: 'dist/made/', transform: String },
    { from: 'src/*', to: 'dist/run/', exec: [${NODE}, '-p', '1'], depends: [] },
    { from: 'src/*', to: 'dist/keyed/', transform: String, key: 'slow' },
    { from: 'src/*', to: 'dist/copied/' },
  ] };`;
  const MADE = ['+dist/made/a', '+dist/run/a'];

  test("each file of settings counts for a program, and a lockfile or the config's package.json for a transform too", () => {
    const files = `package.json package-lock.json pnpm-lock.yaml yarn.lock bun.lock bun.lockb tsconfig.json
      tsconfig.build.json .env .env.local .browserslistrc .babelrc.json .postcssrc.yml svgo.config.mjs
      tailwind.config.ts`.split(/\s+/);
    const { build, run, write } = configured({ ...SOURCE, [CONFIG]: RULES });
    build();
    for (const file of files) {
      write({ [file]: '{ }' });
      const made = run(['--dry-run']).stdout.match(/dist.*/g);
      expect([file, made]).toEqual([file, /lock|^package/.test(file) ? ['dist/made/a', 'dist/run/a'] : ['dist/run/a']]);
      write({ [file]: file.startsWith('package') ? '{}' : null });
    }
    expect(build()).toEqual([]);
  });

  test('a file counts by its content, and when it goes. Other files do not count', () => {
    const { build, write } = configured({ ...SOURCE, [CONFIG]: RULES, '.env': 'A=1' });
    build();
    write({ [CONFIG]: RULES, 'package.json': '{}', 'README.md': '', 'docs/tsconfig.json': '', 'a.config.txt': '' });
    expect(build()).toEqual([]);
    write({ '.env': null });
    expect(build()).toEqual(['+dist/run/a']);
  });

  test('in a workspace, the lockfile lies higher up, and the other packages do not count', () => {
    const { build, write } = configured({ 'app/src/a': 'a', 'app/package.json': '{}', [`app/${CONFIG}`]: RULES });
    const after = (changes) => (write(changes), build([], { cwd: 'app' }));
    after({});
    expect(after({ 'other/package.json': '{}' })).toEqual([]);
    expect(after({ 'package-lock.json': '{ }' })).toEqual(MADE);
    expect(after({ 'app/package.json': '{ }' })).toEqual(MADE);
  });

  table([
    ['that the config imports', { [CONFIG]: giving('word', "import word from 'compiler';") }, []],
    [
      'that a script imports',
      { 'a.cjs': "process.stdout.write(require('compiler'));" },
      ['src/*', 'dist/', '--exec', process.execPath, 'a.cjs'],
    ],
  ])('an install of a package %s counts, whatever the lockfile says', (_, tree, args) => {
    const installed = (word, version) => ({
      'node_modules/compiler/index.js': CJS.replace('one', word),
      'node_modules/.package-lock.json': JSON.stringify({ version }),
    });
    const { build, write, outputs } = configured({ ...SOURCE, ...tree, ...installed('one', '1.0.0') });
    expect([build(args), build(args)]).toEqual([['+dist/a'], []]);
    write(installed('two', '2.0.0'));
    expect([build(args), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
  });

  needs('POSIX tools')('so does that of the package of a program', () => {
    const { root, build, write } = configured({
      ...SOURCE,
      'node_modules/.bin/conv': '-> ../@team/conv/bin/conv',
      'node_modules/@team/conv/bin/conv': '#!/bin/sh\ncat',
      'node_modules/@team/conv/package.json': '{ "version": "1.0.0" }',
    });
    fs.chmodSync(`${root}/node_modules/.bin/conv`, 0o755);
    const again = () => build(['src/*', 'dist/', '--exec', 'node_modules/.bin/conv']);
    expect([again(), again()]).toEqual([['+dist/a'], []]);
    write({ 'node_modules/@team/conv/package.json': '{ "version": "2.0.0" }' });
    expect(again()).toEqual(['+dist/a']);
  });

  test('so does a patch of a package that the config imports', () => {
    const { build, write, outputs } = configured({
      ...SOURCE,
      [CONFIG]: giving('word', "import word from 'compiler';"),
      'node_modules/compiler/index.js': CJS,
    });
    build();
    write({ 'node_modules/compiler/index.js': CJS.replace('one', 'two') });
    expect([build(), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
  });

  test('key takes the place of the code and the environment too', () => {
    const config = (word, key) => ({ [CONFIG]: giving(`'${word}' + process.env.NODE_ENV`, '', `key: '${key}'`) });
    const { build, write, outputs } = configured({ ...SOURCE, ...config('one', 'first') });
    build();
    write(config('two', 'first'));
    expect(build([], { env: { NODE_ENV: 'other' } })).toEqual([]);
    write(config('two', 'second'));
    expect([build([], { env: { NODE_ENV: '!' } }), outputs()]).toEqual([['+dist/a'], { a: 'two!' }]);
  });

  test('plain copies read none of it', () => {
    const { run } = configured({
      ...SOURCE,
      'spy.cjs': `const fs = require('fs');
        for (const call of ['openSync', 'readFileSync']) {
          const real = fs[call];
          fs[call] = (path, ...more) => (/package-lock/.test(path) && console.error(call), real(path, ...more));
        }`,
      [CONFIG]: "export default { rules: [{ from: 'src/*', to: 'dist/' }] };",
      'made.mjs': giving('content'),
    });
    const looks = (...args) => run(args, { env: { NODE_OPTIONS: '-r ./spy.cjs' } }).stderr !== '';
    expect([looks('src/*', 'dist/'), looks(), looks('--config', 'made.mjs')]).toEqual([false, false, true]);
  });
});

describe('the environment', () => {
  test.each([
    ['NODE_ENV', ['+dist/a']],
    ['IN_TRANSFORM', ['+dist/a']],
    ['IN_HELPER', ['+dist/a']],
    ['IN', []],
    ['_', []],
  ])('a new value of %s makes %j', (name, made) => {
    const { build } = configured({
      ...SOURCE,
      [CONFIG]: giving('`${process.env.IN_TRANSFORM}`', "import _ from './a.mjs';"),
      'a.mjs': 'const { IN_HELPER } = process.env; export default IN_HELPER;',
    });
    build();
    expect(build([], { env: { [name]: 'new' } })).toEqual(made);
    expect(build()).toEqual(made);
  });

  test('only checksums are stored', () => {
    const { build, state } = configured({
      ...SOURCE,
      [CONFIG]: giving("`${!process.env.TOKEN} ${fs.readFileSync('.env').length}`"),
      '.env': 'hidden',
    });
    build([], { env: { TOKEN: 'hidden' } });
    const stored = Object.values(readTree(state)).join();
    expect([stored.includes('TOKEN'), stored.includes('.env'), stored.includes('hidden')]).toEqual([true, true, false]);
  });
});

describe('a build comes to rest', () => {
  table([
    ['its output', { [CONFIG]: giving('String(Math.random())', "const output = 'dist/a';") }, []],
    ['its manifest', { [CONFIG]: giving('content', "const list = 'list.json';") }, ['--manifest', 'list.json']],
    ['a file that it writes', { [CONFIG]: giving("(fs.appendFileSync('calls.log', 'x'), content)") }, []],
    [
      'a file that it writes through a constant',
      { [CONFIG]: giving("(await fs.promises.appendFile(LOG, 'x'), content)", "const LOG = 'calls.log';") },
      [],
    ],
  ])('though it names %s', (_, tree, args) => {
    const { build } = configured({ ...SOURCE, ...tree });
    expect(build(args)).toContain('+dist/a');
    expect([build(args), build(args)]).toEqual([[], []]);
  });

  test('a file that is edited while the config loads fails that run, and the next has it', () => {
    const { build, run, outputs } = configured({
      ...SOURCE,
      [CONFIG]: giving('word', "import word from './a.mjs'; import 'editor';"),
      'a.mjs': ESM,
      'node_modules/editor/index.js': `const fs = require('fs'); const text = fs.readFileSync('a.mjs', 'utf8');
        if (text.includes('one')) fs.writeFileSync('a.mjs', text.replace('one', 'two'));`,
    });
    expect(run()).toMatchObject({ status: 3, stderr: expect.stringContaining('a.mjs" has changed') });
    expect([build(), outputs(), build()]).toEqual([['+dist/a'], { a: 'two' }, []]);
  });
});

describe('--why', () => {
  const TREE = {
    ...SOURCE,
    'parts/x': 'x',
    'parts/y': 'y',
    'read/x': 'x',
    [CONFIG]: `export default { rules: [{ from: 'src/*', to: 'dist/', depends: 'parts/*',
      transform: (content, pair, build) => (build.depend('read/x'), content + process.env.TARGET) }] };`,
  };

  test.each([
    ['dist/b: it is new', { 'src/b': 'b' }, {}],
    ['dist/a: it is missing', { 'dist/a': null }, {}],
    ['dist/a: src/a has changed', { 'src/a': 'new' }, {}],
    ['dist/a: package.json has changed', { 'package.json': '{ "version": "2.0.0" }' }, {}],
    [`dist/a: ${CONFIG} has changed`, { [CONFIG]: `${TREE[CONFIG]}\n` }, {}],
    ['dist/a: parts/x has changed', { 'parts/x': 'new' }, {}],
    ['dist/a: a file has gone from parts/*', { 'parts/x': null }, {}],
    ['dist/a: read/x has changed', { 'read/x': 'new' }, {}],
    ['dist/a: the variable TARGET has changed', {}, { TARGET: 'new' }],
  ])('says %j', (line, changes, env) => {
    const { build, run, write } = configured(TREE);
    build();
    write(changes);
    expect(run(['--why'], { env })).toMatchObject({ status: 0, stderr: `${line}\n` });
  });

  test('says nothing of what is up to date, and is no option of a config', () => {
    const { build, run, write } = configured(TREE);
    build();
    expect(build(['--why'])).toEqual([]);
    write({ [CONFIG]: TREE[CONFIG].replace('rules', 'why: true, rules') });
    expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining('why') });
  });
});

describe('code that is less plain', () => {
  const EXEC = "import { execFileSync } from 'node:child_process';";
  const CHAIN = { 'a.mjs': "export { default } from './b.mjs';", 'b.mjs': ESM };

  table([
    [
      'a file whose name is the value of a key such as manifest',
      'extension.json',
      {
        [CONFIG]: giving('fs.readFileSync(paths.manifest)', "const paths = { manifest: 'extension.json' };"),
        'extension.json': 'one',
      },
    ],
    [
      'a file whose namesake in another folder is written',
      'meta.json',
      {
        [CONFIG]: giving(
          'meta',
          `${JOIN} const meta = fs.readFileSync('meta.json'); fs.writeFileSync(join('out', 'meta.json'), meta);`,
        ),
        'meta.json': 'one',
        'out/': '',
      },
    ],
    [
      "what require('..') gives",
      'tools/index.js',
      {
        [CONFIG]: giving("require('./tools/more/a.js')", REQUIRE),
        'tools/more/a.js': "module.exports = require('..');",
        'tools/index.js': CJS,
      },
    ],
    [
      'the main file of a required folder',
      'tools/lib/a.js',
      {
        [CONFIG]: giving("require('./tools')", REQUIRE),
        'tools/package.json': '{ "main": "lib/a.js" }',
        'tools/lib/a.js': CJS,
      },
    ],
    [
      'an import of a module that a constant names',
      'b.mjs',
      { [CONFIG]: giving('(await import(HELPER)).default', "const HELPER = './a.mjs';"), ...CHAIN },
    ],
    [
      'an import of a script that a transform runs',
      'b.cjs',
      {
        [CONFIG]: giving("execFileSync(process.execPath, ['a.cjs'])", EXEC, 'depends: []'),
        'a.cjs': "process.stdout.write(require('./b.cjs'));",
        'b.cjs': CJS,
      },
    ],
    [
      'a file of the workspace that is exported by a pattern',
      'tools/src/word.js',
      {
        [CONFIG]: giving('word', "import word from 'tools/word';"),
        'node_modules/tools': '-> ../tools',
        'tools/package.json': '{ "type": "module", "exports": { "./*": { "import": "./src/*.js" } } }',
        'tools/src/word.js': ESM,
      },
    ],
    [
      'a file that is imported by the name of its own package',
      'a.mjs',
      {
        [CONFIG]: giving('word', "import word from 'site/word';"),
        'package.json': '{ "name": "site", "exports": { "./word": "./a.mjs" } }',
        'a.mjs': ESM,
      },
    ],
  ])('%s counts', (_, file, tree) => expectToFollow(file, tree));

  needs('POSIX tools').each([
    ['a script with no ending', 'a.cjs', { conv: "require('./a.cjs');", 'a.cjs': PRINT }, [process.execPath, 'conv']],
    ['a shell script', 'banner.txt', { 'conv.sh': 'cat banner.txt', 'banner.txt': 'one' }, ['sh', 'conv.sh']],
  ])('a file that %s names counts', (_, file, tree, line) =>
    expectToFollow(file, tree, ['src/*', 'dist/', '--exec', ...line]),
  );

  test.each([
    ['a setting that it writes', { [CONFIG]: giving('content', "fs.writeFileSync('tsconfig.paths.json', '{}');") }],
    [
      'a file that it opens to append',
      { [CONFIG]: giving("(fs.writeSync(log, 'x'), content)", "const log = fs.openSync('calls.log', 'a');") },
    ],
  ])('a build comes to rest though its config names %s', (_, tree) => {
    const { build } = configured({ ...SOURCE, ...tree });
    expect([build(), build(), build()]).toEqual([['+dist/a'], [], []]);
  });
});
