import fs from 'node:fs';
import fc from 'fast-check';
import { findSync, resolver } from '../../lib/api';
import { runs, tally } from '../support/generators';
import { has, needs, table } from '../support/system';
import { makeTree } from '../support/tree';

const WWW = 'www/:f*';
const YAML = { exclude: '*.yaml' };

// The templates of `/:f*`, the options, the URL, the tree, and the file.
table([
  [WWW, YAML, '/a.yaml', ['www/a.yaml'], null],
  [WWW, { exclude: '/a' }, '/a', ['www/a'], 'www/a'],
  [WWW, { exclude: '/www/a' }, '/a', ['www/a'], null],
  [WWW, { exclude: ['*.yaml', '!open.yaml'] }, '/open.yaml', ['www/open.yaml'], 'www/open.yaml'],
  [WWW, { ignore: { ignored: ({ name }) => name === 'a' } }, '/a', ['www/a'], null],
  [WWW, { exclude: 'index.html' }, '/', ['www/index.html'], null],
  [WWW, { exclude: '*.html', index: ['a.html', 'b.htm'] }, '/', ['www/a.html', 'www/b.htm'], 'www/b.htm'],
  [WWW, YAML, '/a', { 'www/a': '-> b.yaml', 'www/b.yaml': '' }, null],
  [WWW, YAML, '/a.yaml', { 'www/a.yaml': '-> b', 'www/b': '' }, null],
  [WWW, { exclude: '/www/b' }, '/a', { www: '-> store', 'store/a': '-> b', 'store/b': '' }, null],
  [WWW, { ...YAML, follow: true }, '/a', { 'www/a': '-> ../b.yaml', 'b.yaml': '' }, null],
  [[WWW, 'old/:f*'], { exclude: '/www' }, '/a', ['www/a', 'old/a'], 'old/a'],
  [[WWW, '!**/*.map'], {}, '/a.map', ['www/a.map'], null],
  [['!**/*.map', WWW], {}, '/a.map', ['www/a.map'], null],
  [[WWW, '!**/*.map'], { dot: true }, '/.d/a.map', ['www/.d/a.map'], null],
  [['www/:{f|lower}*', '!**/*.map'], {}, '/A.MAP', ['www/a.map'], null],
  [['www/:{f|lower}*', '!**/*.map'], {}, '/A.JS', ['www/a.js'], 'www/a.js'],
  [[WWW, '!**/*.html', 'www/app.html'], {}, '/a.html', ['www/a.html', 'www/app.html'], 'www/app.html'],
  ['www/:f*{,.html}', { exclude: 'draft.html' }, '/draft', ['www/draft.html'], null],
])('%j with %j turns %j, in %j, into %j', async (templates, options, url, tree, expected) => {
  const cwd = makeTree(tree);
  const hit = await resolver({ '/:f*': templates }, { ...options, cwd })(url);
  expect(hit?.path ?? null).toBe(expected && `${cwd}/${expected}`);
});

const FILES = ['a.js', 'a.yaml', 'd/a.js', 'd/a.yaml', 'd/e/a.js', 'private/a.js'];

describe.each(['www', '../www', '<root>/www'])('below %s', (folder) => {
  test.each([
    [[], YAML],
    [[], { exclude: 'private/' }],
    [[], { ignore: '**/*.yaml' }],
    [[], { ignore: '<folder>/d/**' }],
    [['!**/*.yaml'], {}],
    [['!<folder>/d/**'], {}],
    [['!<folder>/:name.js'], {}],
  ])('%j with %j leaves out what a search does, for url() too', async (...row) => {
    const root = makeTree(['app/', ...FILES.map((file) => `www/${file}`)]);
    const [list, given] = JSON.parse(JSON.stringify(row).replaceAll('<folder>', folder).replaceAll('<root>', root));
    const patterns = [`${folder.replace('<root>', root)}/:f*`, ...list];
    const options = { ...given, cwd: folder === 'www' ? root : `${root}/app` };
    const found = findSync(patterns, { ...options, nodir: true }).map(({ params }) => params.f);
    const assets = resolver({ '/:f*': patterns }, options);
    expect(found.length).toBeLessThan(FILES.length);
    for (const file of FILES) {
      const answers = [file, !!(await assets(`/${file}`)), !!assets.url(`${root}/www/${file}`)];
      expect(answers).toEqual([file, found.includes(file), found.includes(file)]);
    }
  });
});

needs('a disk that tells case apart')('a name in other letter case is another file', async () => {
  const assets = resolver({ '/:f*': WWW }, { exclude: 'secret', cwd: makeTree(['www/secret', 'www/SECRET']) });
  expect([await assets('/secret'), await assets('/SECRET')]).toEqual([null, expect.anything()]);
});

/** Below `root`, where all names are in lower case, any spelling finds a file. As on Linux, a real path keeps it. */
function ignoreCaseBelow(root: string) {
  const fold = (path) => root + path.slice(root.length).normalize().toUpperCase().toLowerCase();
  const onDisk = (path) => (String(path).startsWith(root) ? fold(path) : path);
  const { stat, realpath } = fs.promises;
  const { lstatSync } = fs;
  jest.spyOn(fs, 'lstatSync').mockImplementation((path, options) => lstatSync(onDisk(path), options));
  jest.spyOn(fs.promises, 'stat').mockImplementation((path) => stat(onDisk(path)));
  jest.spyOn(fs.promises, 'realpath').mockImplementation(async (path) => {
    const real = await realpath(onDisk(path));
    return real === onDisk(path) ? String(path) : real;
  });
}

const OPEN = ['a.js', 'docs/index.html', 'docs/list.txt'];
const CLOSED = ['keys.yaml', 'docs/keys.yaml', 'secrets/a.js', 'secrets/index.html', 'draft/index.html', 'café.txt'];
const LINKS = { 'www/alias': '-> keys.yaml', 'www/door': '-> secrets', 'www/via/index.html': '-> ../keys.yaml' };
const TARGETS = [...OPEN, ...OPEN, ...CLOSED, 'docs', 'secrets', 'draft', 'alias', 'door', 'door/a.js', 'via'];
const GLOBS = ['**/*.yaml', 'www/secrets/**', 'www/draft/index.html', 'www/café.txt'];

const percent = (text: string) => Buffer.from(text).toString('hex').replace(/../g, '%$&');
const SPELLINGS = [
  (char) => char.toUpperCase(),
  (char) => (char === '/' ? '//' : percent(char)),
  (char) => percent(char.toUpperCase()),
  (char) => ({ s: 'ſ', k: '\u212a', '/': '/./' })[char] ?? char.normalize('NFD'),
];
const spelling = fc.oneof({ arbitrary: fc.constant(String), weight: 3 }, fc.constantFrom(...SPELLINGS));
const url = fc
  .tuple(
    fc.constantFrom('/', '/', '//', 'http://host/', '/docs/../'),
    fc.constantFrom(...TARGETS),
    fc.array(spelling, { minLength: 20, maxLength: 20 }),
    fc.constantFrom('', '', '', '', '/', '?a.js', '#a.js', '.', '%20', '%00', '::$DATA'),
  )
  .map(([start, path, ways, end]) => start + [...path].map((char, index) => ways[index](char)).join('') + end);

describe.each([
  ['this disk', () => {}],
  ['a simulated disk that ignores case', ignoreCaseBelow],
])('on %s', (_, prepare) => {
  test.each([
    ['exclude', [], { exclude: ['*.yaml', 'secrets/', '/www/draft/index.html', 'café.txt'] }],
    ['ignore', [], { ignore: GLOBS }],
    ['!', GLOBS.map((glob) => `!${glob}`), {}],
  ])('no spelling of a URL gets past %s', async (_, list, options) => {
    const files = [...OPEN.map((path) => [`www/${path}`, 'o']), ...CLOSED.map((path) => [`www/${path}`, 'closed'])];
    const cwd = makeTree({ ...Object.fromEntries(files), ...(has('symbolic links') && LINKS) });
    prepare(cwd);
    const unguarded = resolver({ '/:f*': WWW }, { cwd });
    const guarded = resolver({ '/:f*': [WWW, ...list] }, { ...options, cwd });
    const stopped = tally();
    await fc.assert(
      fc.asyncProperty(url, async (text) => {
        const reached = await unguarded(text);
        const isClosed = reached?.stats.size === 'closed'.length;
        stopped.add(isClosed);
        expect((await guarded(text))?.path).toBe(isClosed ? undefined : reached?.path);
      }),
      runs(4000),
    );
    expect(stopped.share()).toBeGreaterThan(0.02);
  });
});
