// With nothing declared, an edit of what a real compiler reads reaches every output that uses it.

import fs from 'node:fs';
import { delimiter } from 'node:path';
import { COMMAND, command, node, start } from '../../support/command';
import { needs } from '../../support/system';
import type { Feature } from '../../support/system';
import { makeTree, PROJECT, readTree, writeTree } from '../../support/tree';
import { until } from '../../support/wait';

const CONFIG = 'named-glob.config.mjs';
const configOf = (setup: string, transform: string) => `import fs from 'node:fs';
  import { createRequire } from 'node:module';
  const load = createRequire(${JSON.stringify(`${PROJECT}/`)});
  ${setup}
  export default { rules: [{ from: 'src/page-*', to: 'dist/', transform: async (text, { from }, { source }) => ${transform} }] };`;
const pages = (ending: string, text: string) => ({ [`src/page-a${ending}`]: text, [`src/page-b${ending}`]: text });
const NUNJUCKS = "const env = load('nunjucks').configure('src');";
const BABEL = configOf('', "(await load('@babel/core').transformFileAsync(source)).code");
const TAILWIND = configOf(
  "const processor = load('postcss')([load('@tailwindcss/postcss')()]);",
  '(await processor.process(text, { from: source })).css',
);
const BUNDLE = '{ entryPoints: [source], bundle: true, write: false }';
const SHEETS = { ...pages('.scss', "@use 'part';"), 'src/_part.scss': 'a { b: 1111 }' };
const SCRIPTS = { ...pages('.js', "import './part.js';"), 'src/part.js': 'console.log(1111);' };
const pixel = (fill: string) => `<svg width="1" height="1"><rect width="1" height="1" fill="${fill}"/></svg>`;
const exec = (...line: string[]) => [COMMAND, 'mirror', 'src/page-*', 'dist/', '--exec', ...line];

// The config or the arguments of Node, the tree, and the edit, if that is not of the last file.
// Each output has 1111 before it, and 2222 after.
type Case = [how: string | string[], tree: Record<string, string>, edit?: Record<string, string>];

const CASES: Record<string, Case> = {
  Sass: [configOf('', "load('sass').compile(source).css"), SHEETS],
  Less: [
    configOf('', "(await load('less').render(String(text), { filename: source })).css"),
    { ...pages('.less', "@import 'part';"), 'src/part.less': 'a { b: 1111 }' },
  ],
  Pug: [
    configOf('', "load('pug').renderFile(source, { cache: true })"),
    { ...pages('.pug', 'include part'), 'src/part.pug': 'p 1111' },
  ],
  Nunjucks: [
    configOf(NUNJUCKS, 'env.renderString(String(text))'),
    { ...pages('.njk', "{% include 'part.njk' %}"), 'src/part.njk': '1111' },
  ],
  'Nunjucks, with a page as the layout': [
    configOf(NUNJUCKS, 'env.render(from.slice(4))'),
    { 'src/page-b.njk': "{% extends 'page-a.njk' %}", 'src/page-a.njk': '1111' },
  ],
  EJS: [
    configOf('', "load('ejs').render(String(text), {}, { filename: source, cache: true })"),
    { ...pages('.ejs', "<%- include('part') %>"), 'src/part.ejs': '1111' },
  ],
  Handlebars: [
    configOf(
      `const bars = load('handlebars');
       for (const name of fs.readdirSync('parts')) bars.registerPartial(name, fs.readFileSync('parts/' + name, 'utf8'));`,
      'bars.compile(String(text))()',
    ),
    { ...pages('.hbs', '{{> head}}'), 'parts/head': '1111' },
  ],
  'postcss-import': [
    configOf('', "(await load('postcss')([load('postcss-import')]).process(text, { from: source })).css"),
    { ...pages('.css', "@import 'part.css';"), 'src/part.css': 'a { b: 1111 }' },
  ],
  'a nested .browserslistrc': [
    configOf(
      '',
      "load('browserslist')(undefined, { path: source }).join().replace('11', '1111').replace('10', '2222')",
    ),
    { ...pages('.css', ''), 'src/.browserslistrc': 'ie 11' },
    { 'src/.browserslistrc': 'ie 10' },
  ],
  'a local plugin of Babel': [
    BABEL,
    {
      ...pages('.js', 'x'),
      'package.json': '{}',
      'src/.babelrc': '{ "plugins": ["./plugin.cjs"] }',
      'src/plugin.cjs': "module.exports = () => ({ visitor: { Identifier({ node }) { node.name = 'x1111'; } } });",
    },
  ],
  'a nested .babelrc': [
    BABEL,
    {
      ...pages('.js', 'x'),
      'package.json': '{}',
      'src/plugin.cjs':
        'module.exports = (_, { name }) => ({ visitor: { Identifier({ node }) { node.name = name; } } });',
      'src/.babelrc': '{ "plugins": [["./plugin.cjs", { "name": "x1111" }]] }',
    },
  ],
  'import() of data': [
    configOf('', "(await import(['./da', 'ta/site.mjs'].join(''))).default"),
    { ...pages('.txt', ''), 'data/site.mjs': "export default '1111';" },
  ],
  'graceful-fs, loaded by the config': [
    configOf("const graceful = load('graceful-fs');", "graceful.readFileSync(source.replace(/page-.*/, 'part'))"),
    { ...pages('.txt', ''), 'src/part': '1111' },
  ],
  'graceful-fs, with a callback': [
    configOf(
      '',
      "new Promise((done) => load('graceful-fs').readFile(source.replace(/page-.*/, 'part'), (_, text) => done(text)))",
    ),
    { ...pages('.txt', ''), 'src/part': '1111' },
  ],
  'a service that the config has started, as the plugins of esbuild have': [
    configOf(
      'let asked, answer; setInterval(() => (answer = asked && fs.readFileSync(asked)), 5).unref();',
      "((asked = source.replace(/page-.*/, 'part')), new Promise((done) => setTimeout(() => done(answer), 50)))",
    ),
    { ...pages('.txt', ''), 'src/part': '1111' },
  ],
  'a dual package of the workspace': [
    configOf("import helper from 'helper';", 'helper'),
    {
      ...pages('.txt', ''),
      'node_modules/helper': '-> ../packages/helper',
      'packages/helper/package.json': '{ "exports": { "require": "./a.cjs", "import": "./a.mjs" } }',
      'packages/helper/a.cjs': '',
      'packages/helper/a.mjs': "export default '1111';",
    },
  ],
  'a script that exec runs, with a helper': [
    exec(process.execPath, 'tools/page.mjs', '{from}'),
    {
      ...pages('.txt', ''),
      'tools/page.mjs': "import text from './helper.mjs'; console.log(text);",
      'tools/helper.mjs': "export default '1111';",
    },
  ],
  'a library call with Less': [
    ['build.cjs'],
    {
      'build.cjs': `const less = require(${JSON.stringify(`${PROJECT}/node_modules/less`)});
        require(${JSON.stringify(PROJECT)}).mirror('src/page-*', 'dist/', {
          transform: async (text, _, { source }) => (await less.render(String(text), { filename: source })).css,
          ...(process.argv.includes('--watch') && { watch: true, sweep: 50, onUpdate: print }),
        }).then(print);
        function print({ done }) { for (const { from, to } of done) console.log(from + '\\t' + to); }`,
      ...pages('.less', "@import 'part';"),
      'src/part.less': 'a { b: 1111 }',
    },
  ],
};

/** These read in a process or an addon, built for the system that has installed them. */
const NATIVE: Record<string, Case> = {
  'Tailwind, with a class in a page': [
    TAILWIND,
    { ...pages('.css', '@tailwind utilities;'), 'views/home.html': '<p class="w-[1111px]">' },
  ],
  'Tailwind, with a page in the place of another': [
    TAILWIND,
    { ...pages('.css', '@tailwind utilities;'), 'views/home.html': '<p class="w-[1111px]">' },
    { views: null, 'more/new.html': '<p class="w-[2222px]">' },
  ],
  'Tailwind, with an import': [
    TAILWIND,
    { ...pages('.css', "@import './part.css'; @tailwind utilities;"), 'src/part.css': 'a { b: 1111 }' },
  ],
  'esbuild.build': [configOf('', `(await load('esbuild').build(${BUNDLE})).outputFiles[0].text`), SCRIPTS],
  'esbuild.buildSync': [configOf('', `load('esbuild').buildSync(${BUNDLE}).outputFiles[0].text`), SCRIPTS],
  'esbuild, started by the config': [
    configOf("await load('esbuild').transform('');", `(await load('esbuild').build(${BUNDLE})).outputFiles[0].text`),
    SCRIPTS,
  ],
  'sass-embedded': [configOf('', "(await load('sass-embedded').compileAsync(source)).css"), SHEETS],
  lightningcss: [
    configOf('', "load('lightningcss').bundle({ filename: source }).code"),
    { ...pages('.css', "@import 'part.css';"), 'src/part.css': 'a { b: 1111 }' },
  ],
  'sharp, with an overlay': [
    configOf('', "(await load('sharp')(text).composite([{ input: 'mark.svg' }]).raw().toBuffer()).toString('hex')"),
    { ...pages('.svg', pixel('#000000')), 'mark.svg': pixel('#111100') },
  ],
  '--exec sass': [exec('sass', '{from}'), SHEETS],
};

function projectOf(...[how, tree, given]: Case) {
  const cwd = makeTree(typeof how === 'string' ? { [CONFIG]: how, ...tree } : tree);
  const line = typeof how === 'string' ? [COMMAND, 'mirror'] : how;
  const env = { ...process.env, PATH: `${PROJECT}/node_modules/.bin${delimiter}${process.env.PATH}` };
  const [path, text] = Object.entries(tree).at(-1);
  const marksIn = (output: string) => [...new Set(output.match(/1111|2222/g))].join();
  const expectAll = (mark: string) => expect(Object.values(readTree(`${cwd}/dist`)).map(marksIn)).toEqual([mark, mark]);
  return {
    cwd,
    expectAll,
    edit: () => writeTree(cwd, given ?? { [path]: text.replace('1111', '2222') }),
    run: () => node(line, { cwd, env }),
    watch: () => start([...line.slice(0, 2), '--watch', '--sweep', '50', ...line.slice(2)], { cwd, env }),
  };
}

describe.each(Object.entries({ ...CASES, ...NATIVE }))('%s', (name, row) => {
  const features: Feature[] = name.includes('workspace') ? ['symbolic links'] : [];
  if (name in NATIVE) features.push('esbuild, which Wine cannot run');

  needs(...features)('run by run', () => {
    const { expectAll, edit, run } = projectOf(...row);
    expect(run()).toMatchObject({ status: 0, stderr: '' });
    expectAll('1111');
    edit();
    expect(run()).toMatchObject({ status: 0, stderr: '' });
    expectAll('2222');
    expect(run()).toEqual({ status: 0, stdout: '', stderr: '' });
  });

  needs('POSIX signals', ...features)('under a watch', async () => {
    const { cwd, expectAll, edit, run, watch } = projectOf(...row);
    const { child, seen, ended } = watch();
    await until(() => expectAll('1111'));
    edit();
    // Tailwind keeps each class that it has met, as under its own watch. The next process must drop the old one.
    const keepsOld = /^Tailwind.*page/.test(name);
    const expectNew = () => expectAll(keepsOld ? expect.stringContaining('2222') : '2222');
    await until(expectNew);
    // It is at rest when two sweeps in a row put back a missing output, and make no other.
    const output = fs.readdirSync(`${cwd}/dist`).find((one) => !one.startsWith('.'));
    await until(async () => {
      seen.stdout = '';
      for (const count of [1, 2]) {
        fs.rmSync(`${cwd}/dist/${output}`);
        await until(() => fs.accessSync(`${cwd}/dist/${output}`));
        await until(() => expect(seen.stdout.split(`dist/${output}`).length).toBeGreaterThan(count));
      }
      expect(seen.stdout).toBe(`src/${output}\tdist/${output}\n`.repeat(2));
    });
    expectNew();
    child.kill();
    await ended;
    if (keepsOld) expect(run().status).toBe(0);
    expectAll('2222');
  });
});

needs('POSIX tools').each(['module', 'commonjs'])('a config under tsx with paths, in a project of type %s', (type) => {
  const cwd = makeTree({
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
    'named-glob.config.ts':
      "import text from '@lib/text'; export default { rules: [{ from: 'a', to: 'dist/', transform: (): string => text }] };",
    'lib/text.ts': "export default '1111';",
    a: '',
  });
  const env = {
    ...process.env,
    NODE_OPTIONS: `--import ${fs.realpathSync(`${PROJECT}/node_modules/tsx/dist/loader.mjs`)}`,
  };
  const run = () => command(['mirror'], { cwd, env }).stdout;
  expect([run(), run()]).toEqual(['a\tdist/a\n', '']);
  writeTree(cwd, { 'lib/text.ts': "export default '2222';" });
  run();
  expect(readTree(`${cwd}/dist`)).toEqual({ a: '2222' });
});

test('a build comes to rest where a transform reads what the config writes each time', () => {
  const setup = "const made = ['ma', 'de'].join(''); fs.writeFileSync(made, 'x');";
  const cwd = makeTree({ [CONFIG]: configOf(setup, 'fs.readFileSync(made)'), ...pages('.txt', '') });
  expect([1, 2].map(() => command(['mirror'], { cwd }).stdout !== '')).toEqual([true, false]);
});

test('a variable counts where a module that a transform loads has its name', () => {
  const cwd = makeTree({
    [CONFIG]: configOf('', "(await import(['./da', 'ta.mjs'].join(''))).default"),
    ...pages('.txt', ''),
    'data.mjs': 'export default process.env.SITE_TITLE;',
  });
  const run = (SITE_TITLE: string) => command(['mirror'], { cwd, env: { ...process.env, SITE_TITLE } }).stdout !== '';
  expect(['a', 'a', 'b'].map(run)).toEqual([true, false, true]);
  expect(Object.values(readTree(`${cwd}/dist`))).toEqual(['b', 'b']);
});

const TIME_OF_PART = "String(fs.statSync('src/part.css').mtimeMs)";

test.each([
  ['the cache of postcss-import', CASES['postcss-import'][0], false],
  ['a package that reads nothing else of it', configOf("import timeOf from 'time';", "timeOf('src/part.css')"), true],
  ['a transform that reads it too', configOf('', `fs.readFileSync('src/part.css') + ${TIME_OF_PART}`), true],
  [
    'a transform that declares it',
    configOf('', TIME_OF_PART).replace("to: 'dist/',", "$& depends: 'src/part.css',"),
    true,
  ],
])('whether the time of a file counts, where it is used by %s', (_, config, counts) => {
  const { cwd, run } = projectOf(config, {
    ...CASES['postcss-import'][1],
    'node_modules/time/index.js': "module.exports = (path) => String(require('fs').statSync(path).mtimeMs);",
    'node_modules/time/package.json': '{ "main": "index.js" }',
  });
  expect(run()).toMatchObject({ status: 0, stderr: '' });
  fs.utimesSync(`${cwd}/src/part.css`, 1e9, 1e9);
  const { stdout, ...rest } = run();
  expect([stdout !== '', rest]).toEqual([counts, { status: 0, stderr: '' }]);
});
