import fs from 'node:fs';
import fc from 'fast-check';
import { resolver } from '../../lib/api';
import { runs, tally } from '../support/generators';
import { systemError } from '../support/outcome';
import { has, needs, table } from '../support/system';
import { makeTree } from '../support/tree';

const ROUTES = { '/a/:m(@*/*|[!@]*)/:file*': ['theme/:m/:file*', 'mods/:m/www/:file*'] };
const WWW = 'mods/m/www';
const inWww = (...names: string[]) => names.map((name) => `${WWW}/${name}`);
const OUT = { [`${WWW}/out`]: '-> ../secret', 'mods/m/secret': 'S' };

// The URL, the tree, the options, and the file with any redirect.
table([
  ['http://host:80/a/m/x?q#f', inWww('x'), {}, `${WWW}/x`],
  ['/a/m/x#?', inWww('x'), {}, `${WWW}/x`],
  ['/a/m/%2541', inWww('%41', 'A'), {}, `${WWW}/%41`],
  ['/a/m/x', ['theme/m/x/no-index', `${WWW}/x`], {}, `${WWW}/x`],
  ['/a/m', inWww('index.html'), {}, `${WWW}/index.html ./m/`],
  ['//a/m/d?a b\n', inWww('d/index.html'), {}, `${WWW}/d/index.html ./d/?a%20b%0A`],
  ['/a/m/', inWww('index.html', 'home.htm'), { index: 'home.htm' }, `${WWW}/home.htm`],
  ['/a/m/', inWww('index.html'), { index: false }, null],
  ['/a/m/', inWww('index.html/x'), {}, null],
  ['/a/m/.env', inWww('.env'), { dot: true }, `${WWW}/.env`],
  ['/a/m/../m/x', inWww('x'), { dot: true }, null],
  ['/a/m/x', inWww('x'), { where: { m: 'other' } }, null],
  ['a/m/x', inWww('x'), {}, null],
  ['/a/m/in', { [`${WWW}/in`]: '-> d/x', [`${WWW}/d/x`]: 'X' }, {}, `${WWW}/in`],
  ['/a/m/x', { [WWW]: '-> ../../store', 'store/x': 'X' }, {}, `${WWW}/x`],
  ['/a/m/out', OUT, {}, null],
  ['/a/m/out', OUT, { follow: true }, `${WWW}/out`],
  ['/a/m/up/secret', { ...OUT, [`${WWW}/up`]: '-> ..' }, {}, null],
  ['/a/m/', { ...OUT, [`${WWW}/index.html`]: '-> ../secret' }, {}, null],
  ['/a/m/loop', { [`${WWW}/loop`]: '-> loop' }, {}, null],
])('%j in %j with %j gives %j', async (url, tree, options, expected) => {
  const cwd = makeTree(tree);
  const hit = await resolver(ROUTES, { ...options, cwd })(url);
  expect(hit && `${hit.path.slice(cwd.length + 1)} ${hit.redirect ?? ''}`.trim()).toBe(expected);
});

table([
  [{ '/x-:name': ':name' }, '/x-.env', ['.env'], null],
  [{ '/:a-:b': 'www/:a/:b' }, '/x-..', ['www/index.html', 'www/x/y'], null],
  [{ '/.well-known/:f': '.cache/.well-known/:f' }, '/.well-known/a', ['.cache/.well-known/a'], '.cache/.well-known/a'],
  [{ '/:f*': ['www/:f*', 'app.html'] }, '/users/1/', ['app.html'], 'app.html'],
  [{ '/': 'home.html' }, 'http://host', ['home.html'], 'home.html'],
  [{ '/a.css': 'www/a.css' }, '/a.css/', ['www/a.css'], null],
  [{ '/:page': 'a/:page', '/:other': 'b/:other' }, '/x', ['a/y', 'b/x'], 'b/x'],
  [{ '/:page': 'www/:page' }, '/out', { 'www/out': '-> ../secret', secret: 'S' }, null],
  [{ '/**': 'www/**' }, '/d/out', { 'www/d/out': '-> ../../secret', secret: 'S' }, null],
])('%j turns %j, in %j, into %j', async (routes, url, tree, expected) => {
  const cwd = makeTree(tree);
  expect((await resolver(routes, { cwd })(url))?.path ?? null).toBe(expected && `${cwd}/${expected}`);
});

test('a hit has the values and the stats, and a fault of the disk rejects', async () => {
  const assets = resolver(ROUTES, { cwd: makeTree({ 'mods/@s/p/www/d/x': 'XYZ' }) });
  expect(await assets(new URL('http://host/a/@s/p/d/x'))).toMatchObject({
    params: { m: '@s/p', file: 'd/x' },
    stats: { size: 3 },
  });
  jest.spyOn(fs.promises, 'stat').mockRejectedValue(systemError('EIO'));
  await expect(assets('/a/m/x')).rejects.toMatchObject({ code: 'EIO' });
});

needs('names that Windows forbids').each(['nul', 'CON.txt', 'x::$DATA', 'x.', 'x '])(
  'for Windows, %j is no file',
  async (name) => {
    const cwd = makeTree(inWww(name));
    const hitOn = (platform) => resolver(ROUTES, { cwd, platform })(`/a/m/${name}`);
    expect([await hitOn('win32'), await hitOn('linux')]).toEqual([null, expect.anything()]);
  },
);

needs('Windows')('the short name of a dot file is no file, and a long name that looks like one is', async () => {
  const assets = resolver({ '/:file': ':file' }, { cwd: makeTree(['.env', 'old~1.txt']) });
  const { promises } = fs;
  const real = { ...promises };
  // Not every disk makes short names.
  for (const call of ['stat', 'realpath'] as const)
    jest.spyOn(promises, call).mockImplementation((path) => real[call](String(path).replace('ENV~1', '.env')));
  expect([await assets('/ENV~1'), await assets('/old~1.txt')]).toEqual([null, expect.anything()]);
});

test.each([
  [ROUTES, 'mods/@s/p/www/my logo#1.svg', '/a/@s/p/my%20logo%231.svg'],
  [ROUTES, './theme/m/x', '/a/m/x'],
  [ROUTES, `${process.cwd()}/theme/m/x`, '/a/m/x'],
  [ROUTES, 'mods/m/secret', null],
  [ROUTES, 'mods/m/www/.env', null],
  [{ '/v/:id(\\d+)': 'v/:id.html' }, 'v/a.html', null],
  [{ '/:n': ['low/:{n|lower}', 'low/:n.txt'] }, 'low/a', null],
  [{ '/:a-:b': ':a/:b' }, 'x/y-z', null],
  [{ '/img/*.{png,gif}': '../i/*.{png,gif}' }, '../i/a.gif', '/img/a.gif'],
  [{ '/:pkg(@*/*|[!@]*)/main': 'js/:pkg.js' }, 'js/@s/p.js', '/@s/p/main'],
  [{ '/:n{,.html}': 'www/:n.md' }, 'www/a.md', '/a'],
  [{ '/:n': 'app/[id]/:n' }, 'app/[id]/a', '/a'],
  [{ '/:n+.js': 'js/:n+.mjs' }, 'js/a/b.mjs', '/a/b.js'],
  [{ '/docs': 'site/docs' }, 'site/docs/index.html', '/docs/'],
])('under %j, the URL of %j is %j', (routes, path, url) => {
  expect(resolver(routes).url(path)).toBe(url);
});

test('no URL throws, or reaches a file outside the mapped folders', async () => {
  const open = ['theme/m/x', 'mods/m/www/d/index.html', 'mods/m/www/d/x', 'mods/m/www/index.html'];
  const closed = ['x', 'mods/x', 'mods/m/x', 'mods/m/index.html', 'mods/m/www/.x', 'mods/.m/www/x'];
  const links = has('symbolic links') ? { 'mods/m/www/up': '-> ..', 'mods/m/www/d/out': '-> ../../x' } : {};
  const assets = resolver(ROUTES, {
    cwd: makeTree({ ...Object.fromEntries([...open, ...closed].map((path) => [path, path])), ...links }),
  });
  const hits = tally();
  const odd = fc.constantFrom(
    '..',
    '.',
    '%2e',
    '%2E%2e',
    '%2f',
    '%5c',
    '\\',
    '%00',
    '\0',
    '%',
    '%c0%ae',
    '\ud800',
    '?',
    '#',
    '',
    'C:',
    'y'.repeat(300),
    '.x',
    '.m',
    'up',
    'out',
  );
  const name = fc.oneof(
    fc.constantFrom('x', 'd', 'x', 'd', 'm'),
    fc.array(odd, { maxLength: 2 }).map((parts) => parts.join('')),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('/a/m/', '/a/m/', 'http://h/a/m/', '/a/', ''),
      fc.array(name, { maxLength: 4 }),
      async (start, names) => {
        const hit = await assets(start + names.join('/'));
        hits.add(hit);
        if (hit) expect(open).toContain(fs.readFileSync(hit.path, 'utf8'));
        if (hit?.redirect) expect(hit.redirect).toMatch(/^\.\/[!-~]+$/);
      },
    ),
    runs(4000),
  );
  expect(hits.share()).toBeGreaterThan(0.1);
});

test('url and the resolver undo each other', async () => {
  const name = fc
    .array(fc.constantFrom(...'a%#&+=@;[({$é😀', ' b', '%41', '.c'), { minLength: 1, maxLength: 3 })
    .map((parts) => `n${parts.join('')}`);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('', '@s/'),
      name,
      fc.array(name, { minLength: 1, maxLength: 3 }),
      async (scope, module, names) => {
        const path = `mods/${scope}${module}/www/${names.join('/')}`;
        const cwd = makeTree([path]);
        const assets = resolver(ROUTES, { cwd });
        const url = assets.url(path);
        const hit = await assets(url);
        expect([hit.path, assets.url(hit.path), new URL(url, 'http://host').pathname]).toEqual([
          `${cwd}/${path}`,
          url,
          url,
        ]);
      },
    ),
    runs(200),
  );
});

const CLEAN = { '/:page*': 'www/:page*{,.html}' };
const APP = { '/:file*': 'www/:file*', '/**/!(*.*)': 'www/index.html' };

table([
  [CLEAN, {}, '/d/a', ['www/d/a.html'], 'www/d/a.html'],
  [CLEAN, {}, '/a', ['www/a', 'www/a.html'], 'www/a'],
  [CLEAN, {}, '/a', ['www/a/x', 'www/a.html'], 'www/a.html'],
  [CLEAN, {}, '/', ['www/.html', 'www.html'], null],
  [CLEAN, {}, '/d/a', { 'www/d': '-> ../out', 'out/a.html': '' }, null],
  [{ '/:f': '{b,a}/:f.{y,x}' }, {}, '/n', ['a/n.y', 'b/n.x'], 'b/n.x'],
  [{ '/:f.{js,css}': '{b,a}/:f.{js,css}' }, {}, '/n.css', ['b/n.js', 'a/n.css'], 'a/n.css'],
  [APP, {}, '/users/7/', ['www/index.html'], 'www/index.html'],
  [APP, {}, '/users/a.js', ['www/index.html'], null],
  [APP, { index: ['b', 'a'] }, '/', ['www/a', 'www/b'], 'www/b'],
  [APP, { index: ['b', 'a'] }, '/', ['www/a', 'www/b/x'], 'www/a'],
])('%j with %j turns %j, in %j, into %j', async (routes, options, url, tree, expected) => {
  const cwd = makeTree(tree);
  expect((await resolver(routes, { ...options, cwd })(url))?.path ?? null).toBe(expected && `${cwd}/${expected}`);
});

function warningsFor(routes, cwd: string) {
  const warnings = [];
  resolver(routes, { cwd, onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

test.each([
  ['/assets', 'public', '/assets/d/a.css'],
  ['/assets/', 'public', '/assets/d/a.css'],
  ['/assets/**', 'public/', '/assets/d/a.css'],
  ['/assets/*', 'public', '/assets/d/a.css'],
  ['/assets/:file', './public', '/assets/d/a.css'],
  ['/assets/**/*.css', 'public', '/assets/d/a.css'],
  ['/', 'public', '/d/a.css'],
  ['/m/:file/**', ':file/', '/m/public/d/a.css'],
])('%j: %j is warned of, with a route that serves %j', async (route, template, url) => {
  const cwd = makeTree(['public/d/a.css']);
  const warnings = warningsFor({ [route]: template }, cwd);
  expect(warnings).toMatchObject([{ code: 'WARN_SYNTAX' }]);
  const [, from, to] = /write '(.*)': '(.*)'$/.exec(warnings[0].message);
  expect(warningsFor({ [from]: to }, cwd)).toEqual([]);
  expect(await resolver({ [from]: to }, { cwd })(url)).toMatchObject({ path: `${cwd}/public/d/a.css` });
});

test.each([CLEAN, APP, { '/**': 'LICENSE' }, { '/**': 'not/built.html' }])('%j is not warned of', (routes) => {
  expect(warningsFor(routes, makeTree(['LICENSE', 'www/index.html']))).toEqual([]);
});
