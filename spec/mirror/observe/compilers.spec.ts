// With nothing declared, an edit of what a real compiler reads reaches every output that uses it.

import fs from 'node:fs';
import { COMMAND, command, start } from '../../support/command';
import { needs } from '../../support/system';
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

// The config, the tree, and the edit, if that is not of the last file. Each output has 1111 before it, and 2222 after.
const CASES = {
  Sass: [
    configOf('', "load('sass').compile(source).css"),
    { ...pages('.scss', "@use 'part';"), 'src/_part.scss': 'a { b: 1111 }' },
  ],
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
};

function projectOf(config: string, tree: Record<string, string>, given?: object) {
  const cwd = makeTree({ [CONFIG]: config, ...tree });
  const [path, text] = Object.entries(tree).at(-1);
  const expectAll = (part: string) =>
    expect(Object.values(readTree(`${cwd}/dist`))).toEqual([0, 1].map(() => expect.stringContaining(part)));
  return { cwd, expectAll, edit: () => writeTree(cwd, given ?? { [path]: text.replace('1111', '2222') }) };
}

describe.each(Object.keys(CASES))('%s', (name) => {
  const check = name.includes('workspace') ? needs('symbolic links') : test;
  const make = () => projectOf(...(CASES[name] as Parameters<typeof projectOf>));

  check('run by run', () => {
    const { cwd, expectAll, edit } = make();
    const run = () => command(['mirror'], { cwd });
    expect(run()).toMatchObject({ status: 0, stderr: '' });
    expectAll('1111');
    edit();
    run();
    expectAll('2222');
    expect(run().stdout).toBe('');
  });

  needs('POSIX signals')('under a watch', async () => {
    const { cwd, expectAll, edit } = make();
    const { child, ended } = start([COMMAND, 'mirror', '--watch'], { cwd });
    await until(() => expectAll('1111'));
    edit();
    await until(() => expectAll('2222'));
    await until(() => expect(command(['mirror', '--dry-run'], { cwd }).stdout).toBe(''));
    child.kill();
    await ended;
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
