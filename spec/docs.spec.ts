// Holds the README, docs/ and the help to the product: their examples run, their links work, and their tables are whole.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as api from '../lib/api';
import { FLAGS } from '../lib/cli/flags';
import { PAGES as HELP } from '../lib/cli/commands/help';
import { COMMAND, command, node } from './support/command';
import { needs, table } from './support/system';
import { listTree, makeTree, PROJECT, readTree, writeTree } from './support/tree';

const PAGES = ['README.md', 'CHANGELOG.md', ...fs.readdirSync(join(PROJECT, 'docs')).map((name) => `docs/${name}`)];
const read = (path: string) => fs.readFileSync(join(PROJECT, path), 'utf8');

/** What the examples expect to find, besides fixtures/. */
const FILES = `README.md a.jpeg assets/CNAME reads/liver_R1.fq reads/liver_R2.fq reads/lung_R1.fq
  assets/css/app.css assets/logo.svg img/logo-16.png in/2024-cat.jpg locales/en/shop.json
  locales/fr/shop.json modules/shop/main.scss modules/shop/public/css/a.css node_modules/@scope/tool/package.json
  node_modules/plain/package.json app/page.tsx app/(shop)/cart/page.tsx app/users/[id]/page.tsx
  packages/ui/src/button.css table/year=2024/city=Oslo/a.csv photos/IMG_9.jpg photos/IMG_10.jpg
  src/home.ts src/img/a.png src/site.css src/ui/UserCard.tsx`.split(/\s+/);

/** Above the tree, stand-ins for the installed packages. They are no links, since Wine makes none. */
function exampleTree() {
  const built = pathToFileURL(join(PROJECT, 'dist/index.mjs'));
  const above = makeTree({
    'node_modules/named-glob/package.json': '{ "exports": "./index.mjs" }',
    'node_modules/named-glob/index.mjs': `export * from '${built}'; export { default } from '${built}';`,
    ...Object.fromEntries(
      ['postcss', 'postcss-import', 'nunjucks'].flatMap((name) => [
        [`node_modules/${name}/package.json`, '{ "main": "index.js" }'],
        [
          `node_modules/${name}/index.js`,
          `module.exports = require(${JSON.stringify(join(PROJECT, 'node_modules', name))});`,
        ],
      ]),
    ),
    'node_modules/sass/package.json': '{ "exports": "./index.mjs" }',
    'node_modules/sass/index.mjs': `export * from '${pathToFileURL(join(PROJECT, 'node_modules/sass/sass.node.mjs'))}';`,
  });
  const cwd = makeTree(FILES, above);
  writeTree(cwd, {
    'modules/shop/main.scss': 'a { color: red }',
    'src/site.css': 'a { color: red }',
    'layouts/base.njk': '{{ page }}',
    'pages/about.njk': "{% extends 'base.njk' %}",
  });
  fs.cpSync(join(PROJECT, 'fixtures'), join(cwd, 'fixtures'), { recursive: true });
  return cwd;
}

function blocks(language: string): [string, string][] {
  const fence = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm');
  return PAGES.flatMap((page) => [...read(page).matchAll(fence)].map(([, code]) => [page, code]));
}

/** Runs a command line. One that would never end, or that needs another program, only shows its plan. */
function runLine(line: string, cwd: string) {
  const words = line.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, ''));
  const [name, ...args] = words.filter((word) => word !== '--watch');
  const dry = words.includes('--exec') ? ['--dry-run'] : [];
  if (name === 'watch') return command(['find', ...args.slice(0, dry[0] && args.indexOf('--exec'))], { cwd });
  return command([name, ...dry, ...args], { cwd });
}

const isConfig = ([, code]) => code.startsWith('// named-glob.config.mjs\n');

/** These have a spec of their own, with the real tools. */
const DECLARING = /^## Make less again$[^]*?^## /m.exec(read('docs/pipeline.md'))[0];

test.each(blocks('js').filter((block) => isConfig(block) && !DECLARING.includes(block[1])))(
  '%s, config %# builds with no warning, and then has nothing to do',
  (_, code) => {
    const cwd = exampleTree();
    fs.writeFileSync(join(cwd, 'named-glob.config.mjs'), code);
    expect(command(['mirror'], { cwd })).toEqual({ status: 0, stdout: expect.stringContaining('dist/'), stderr: '' });
    expect(command(['mirror'], { cwd })).toEqual({ status: 0, stdout: '', stderr: '' });
  },
);

describe('the recipes for CI', () => {
  const blockWith = (language: string, word: string) => blocks(language).find(([, code]) => code.includes(word))[1];
  function projectWith(files: object) {
    const config = "export default { rules: [{ from: 'src/*', to: 'dist/' }] };";
    const bin = makeTree({ 'named-glob': `#!/bin/sh\nexec node ${COMMAND} "$@"`, npx: '#!/bin/sh\nexec "$@"' });
    for (const name of fs.readdirSync(bin)) fs.chmodSync(`${bin}/${name}`, 0o755);
    const cwd = makeTree({ 'named-glob.config.mjs': config, 'src/a': 'A', 'src/b': 'B', ...files });
    const env = {
      ...process.env,
      PATH: `${bin}:${PROJECT}/node_modules/.bin:${process.env.PATH}`,
      WIREIT_CACHE: 'local',
      NAMED_GLOB_STATE: undefined,
      XDG_STATE_HOME: makeTree(),
    };
    return { cwd, shell: (lines: string) => spawnSync('sh', ['-ec', lines], { cwd, env }).status };
  }

  needs('POSIX tools', 'git').each([
    [{}, 0],
    [{ 'src/a': 'new' }, 1],
    [{ 'src/b': null }, 1],
    [{ 'src/c': 'C' }, 1],
  ])('committed outputs, after %j, give %i', (edit, status) => {
    const { cwd, shell } = projectWith({ 'dist/a': 'A', 'dist/b': 'B' });
    shell('git init -q && git add .');
    writeTree(cwd, edit);
    expect(shell(blockWith('sh', 'git diff'))).toBe(status);
  });

  needs('POSIX tools')('wireit restores outputs and state that fit each other', () => {
    const { cwd, shell } = projectWith({ 'package.json': blockWith('json', 'wireit') });
    const after = (edit) => (writeTree(cwd, edit), shell('npm run assets'), readTree(`${cwd}/dist`));
    expect([after({}), after({ 'src/b': null }), after({ 'src/b': 'B' }), after({ 'src/a': null })]).toEqual([
      { a: 'A', b: 'B' },
      { a: 'A' },
      { a: 'A', b: 'B' },
      { b: 'B' },
    ]);
    expect(shell('test -d .named-glob')).toBe(0);
  });
});

/** A line that ends in `// => value` is checked against that value, and must be reached. */
function runExample(code: string) {
  const claim = /^(.+); \/\/ => (.+)$/gm;
  const checked = code.replace(
    claim,
    (_, got, wanted, at) => `assert.deepStrictEqual(${got}, ${wanted}); reached.add(${at});`,
  );
  expect(checked).not.toBe(code);
  const start = `import assert from 'node:assert';
    const reached = new Set();
    process.on('exit', () => assert.equal(reached.size, ${code.match(claim).length}));`;
  const args = ['--input-type=module', '-e', `${start}\n${checked}`];
  expect(node(args, { cwd: exampleTree() })).toEqual({ status: 0, stdout: '', stderr: '' });
}

test.each(blocks('js').filter((block) => !isConfig(block)))('%s, example %#', (_, code) => runExample(code));

const SOURCES = listTree(join(PROJECT, 'lib')).filter((name) => name.endsWith('.ts'));
const COMMENTS = SOURCES.flatMap((name) =>
  [...read(`lib/${name}`).matchAll(/\* @example\n([^]*?) *\*\//g)].map(([, code]) => [
    name,
    code.replace(/^ *\* ?/gm, ''),
  ]),
);

test.each(COMMENTS)('lib/%s, @example %#', (_, code) => {
  runExample(`import { ${Object.keys(api)} } from 'named-glob';\n${code}`);
});

// A terminal shows a header and aligned columns, where a pipe has tabs.
test.each(blocks('console'))('%s, session %#', (_, code) => {
  const cwd = exampleTree();
  const rows = (text) => text.replace(/^(path|from) {2}.*\n/, '').replace(/ {2,}|\t/g, '\t');
  for (const step of code.split('$ npx named-glob ').slice(1)) {
    const [, line, shown] = /(.*)\n([^]*)/.exec(step);
    const { stdout, stderr } = runLine(line, cwd);
    expect([rows(stdout), stderr]).toEqual([rows(shown), '']);
  }
});

const LINES = [
  ...PAGES.flatMap((page) =>
    [...read(page).matchAll(/(?:^|`)(?:npx )?named-glob (\w+ '[^`#\n]*)/gm)].map(([, line]) => line),
  ),
  ...Object.entries(HELP).flatMap(([name, { examples }]) =>
    name === 'undo' ? [] : examples.map((one) => `${name} ${one}`),
  ),
];

table(LINES.map((line) => [line.replaceAll('\\|', '|')]))('named-glob %s works, and does not warn', (line) => {
  expect(runLine(line, exampleTree())).toMatchObject({ status: 0, stderr: expect.not.stringContaining('named-glob:') });
});

test.each(PAGES)('every link in %s leads to something in the package', (page) => {
  const packed = ['README.md', 'LICENSE', ...JSON.parse(read('package.json')).files];
  const anchors = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = read(page).replace(/```[^]*?```|`[^`]*`/g, '');
  const broken = [...prose.matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    const isThere = packed.includes(path.split(/[\\/]/)[0]) && fs.existsSync(join(PROJECT, path));
    return !isThere || (anchor && !anchors(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each([
  ['flags', 'docs/command.md', /(?<=^\|[^|]*)--[a-z][a-z-]+/gm, FLAGS.map(({ name }) => `--${name}`)],
  ['errors', 'docs/errors.md', /(?<=^\| `)ERR_\w+/gm, read('lib/errors.ts').match(/ERR_\w+/g)],
  ['warnings', 'docs/errors.md', /(?<=^\| `)WARN_\w+/gm, read('lib/errors.ts').match(/WARN_\w+/g)],
])('the %s in %s are those that exist', (_, page, listed, real) => {
  expect(new Set(read(page).match(listed))).toEqual(new Set(real));
});
