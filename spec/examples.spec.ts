import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { COMMAND, command, node, serve as serveExample, start } from './support/command';
import { needs } from './support/system';
import { afterThisTest, makeTree, PROJECT, readTree, writeTree } from './support/tree';
import { until } from './support/wait';

const PIPELINE = join(PROJECT, 'examples/asset-pipeline.mjs');
const SITE = {
  'modules/shop/public/css/s.css': 'shop',
  'modules/blog/public/logo.svg': 'logo',
  'modules/blog/private.txt': 'private',
  'modules/shop/src/home.ts': 'console.log("home" as string);',
  'modules/shop/src/types.d.ts': '',
};

/** Starts the static server, and resolves to a function that gives the body of an asset, or else the status. */
async function serve(cwd: string, ...args: string[]) {
  const ask = await serveExample('static-server.mjs', cwd, ...args);
  return (path) => ask(`/assets/${path}`).then(({ status, body }) => (status === 200 ? body : status));
}

needs('esbuild, which Wine cannot run')('the asset pipeline builds dist/, and then only what has changed', () => {
  const cwd = makeTree(SITE);
  expect(node([PIPELINE], { cwd })).toMatchObject({ status: 0, stderr: '' });
  writeTree(cwd, { 'modules/shop/public/css/s.css': 'changed', 'modules/blog/public': null });
  expect(node([PIPELINE], { cwd }).stdout.trim().split('\n').sort()).toEqual([
    'Files: 1 written, 1 removed, 0 up to date.',
    'Scripts: 0 written, 0 removed, 1 up to date.',
  ]);
  expect(readTree(join(cwd, 'dist'))).toEqual({
    'shop/css/s.css': 'changed',
    'shop/home.js': 'console.log("home");\n',
  });
  writeTree(cwd, { 'modules/shop/src/home.ts': 'let = ;' });
  expect(node([PIPELINE], { cwd })).toMatchObject({ status: 1, stderr: expect.stringContaining('home.ts') });
});

needs('esbuild, which Wine cannot run', 'POSIX signals')('under --watch, an edit shows over HTTP', async () => {
  const cwd = makeTree(SITE);
  const pipeline = start([PIPELINE, '--watch'], { cwd });
  const ask = await serve(cwd, '--dist');
  const shows = (path, answer) => until(async () => expect(await ask(path)).toBe(answer));
  await shows('shop/home.js', 'console.log("home");\n');
  writeTree(cwd, { 'modules/shop/src/home.ts': 'let = ;' });
  await until(() => expect(pipeline.seen.stderr).toContain('home.ts'));
  writeTree(cwd, { 'modules/shop/src/home.ts': 'alert(1 as number);', 'modules/new/public/a.txt': 'new' });
  await shows('shop/home.js', 'alert(1);\n');
  await shows('new/a.txt', 'new');
  writeTree(cwd, { 'modules/new': null });
  await shows('new/a.txt', 404);
  pipeline.child.kill('SIGINT');
  expect((await pipeline.ended).status).toBe(0);
});

test('the static server serves public files, and nothing else', async () => {
  const cwd = makeTree({
    'modules/shop/public/css/my café.css': 'style',
    'modules/shop/public/100%.txt': 'percent',
    'modules/shop/public/.env': 'secret',
    'modules/shop/secret': 'secret',
    'modules/.hidden/public/a': 'secret',
  });
  const ask = await serve(cwd);
  const answers = {
    'shop/css/my%20caf%C3%A9.css': 'style',
    'shop/100%25.txt?v=1': 'percent',
    'shop/missing': 404,
    'shop/css': 404,
    'shop/../secret': 404,
    'shop/%2e%2e/secret': 404,
    'shop/%252e%252e/secret': 404,
    'shop/..%2fsecret': 400,
    'shop/css%2Fmy%20caf%C3%A9.css': 400,
    'shop/100%25.txt%00': 400,
    'shop/%zz': 400,
    'shop/.env': 404,
    'shop/%2eenv': 404,
    '.hidden/a': 404,
  };
  const asked = await Promise.all(Object.keys(answers).map(async (path) => [path, await ask(path)]));
  expect(Object.fromEntries(asked)).toEqual(answers);
});

needs('esbuild, which Wine cannot run', 'POSIX signals')(
  'the config builds a site, and under --watch remakes only what an edit concerns',
  async () => {
    const cwd = makeTree({
      'node_modules/named-glob': `-> ${PROJECT}`,
      'node_modules/esbuild': `-> ${PROJECT}/node_modules/esbuild`,
      'node_modules/sass': `-> ${PROJECT}/node_modules/sass`,
      'named-glob.config.mjs': fs.readFileSync(join(PROJECT, 'examples/named-glob.config.mjs'), 'utf8'),
      'modules/shop/main.scss':
        '@use "colours"; a { color: colours.$link; background: url(public/logo.svg), url("public/img/a b.png?v") }',
      'modules/shop/_colours.scss': '$link: red;',
      'modules/shop/index.ts': 'import { word } from "./word"; console.log(word);',
      'modules/shop/word.ts': 'export const word: string = "one";',
      'modules/shop/public/logo.svg': 'plain logo',
      'modules/shop/public/img/a b.png': 'image',
      'modules/blog/main.scss': 'b { top: 0 }',
      'modules/blog/public/CNAME': 'name',
      'theme/shop/logo.svg': 'themed logo',
    });
    const manifest = () => JSON.parse(fs.readFileSync(`${cwd}/dist/manifest.json`, 'utf8'));
    const ask = await serve(cwd, '--dist');
    const site = async () => {
      const [css, js] = [await ask(manifest()['shop.css']), await ask(manifest()['shop.js'])];
      const images = await Promise.all([...css.matchAll(/url\("?([^")]+)/g)].map(([, url]) => ask(url)));
      const map = JSON.parse(await ask(/sourceMappingURL=(.*)/.exec(js)[1]));
      return [/color: (\w+)/.exec(css)[1], /"(\w+)"/.exec(js)[1], ...images, map.sources.length].join();
    };
    expect(command(['mirror'], { cwd })).toMatchObject({ status: 0, stderr: '' });
    expect(await site()).toBe('red,one,themed logo,image,2');
    expect(Object.keys(manifest()).join()).toBe(
      'blog.css,blog/CNAME,shop.css,shop.js,shop.js.map,shop/img/a b.png,shop/logo.svg',
    );

    const { seen, child, ended } = start([COMMAND, 'mirror', '--watch', '--no-sweep'], { cwd });
    const missing = [];
    const timer = setInterval(() => {
      const before = manifest();
      const gone = Object.values(before).filter((name) => !fs.existsSync(`${cwd}/dist/${name}`));
      missing.push(...gone.filter((name) => Object.values(manifest()).includes(name)));
    }, 2);
    afterThisTest(() => clearInterval(timer));
    const edit = async (changes, shown, sources) => {
      seen.stdout = '';
      writeTree(cwd, changes);
      await until(async () => expect(await site()).toBe(shown));
      // A partial that was only seen to be read may count for the other sheet of its rule too.
      const isOfPartial = Object.keys(changes).some((path) => path.endsWith('.scss'));
      const written = () =>
        [...new Set(seen.stdout.match(/^[^\t]+(?=\t[^\t\n]+$)/gm))]
          .filter((path) => !isOfPartial || path !== 'modules/blog/main.scss')
          .sort();
      await until(() => expect(written()).toEqual(sources.map((source) => `modules/shop/${source}`)));
    };
    await edit({ 'modules/shop/_colours.scss': '$link: blue;' }, 'blue,one,themed logo,image,2', ['main.scss']);
    await edit({ 'modules/shop/word.ts': 'export const word = "two";' }, 'blue,two,themed logo,image,2', ['index.ts']);
    await edit({ 'modules/shop/public/img/a b.png': 'new' }, 'blue,two,themed logo,new,2', [
      'main.scss',
      'public/img/a b.png',
    ]);
    await edit({ 'theme/shop/logo.svg': null }, 'blue,two,plain logo,new,2', ['main.scss', 'public/logo.svg']);
    writeTree(cwd, { 'modules/shop/_colours.scss': '$link: ;' });
    await until(() => expect(seen.stderr).toMatch(/\n1 . \$link: ;\n/));
    await edit({ 'modules/shop/_colours.scss': '$link: green;' }, 'green,two,plain logo,new,2', ['main.scss']);
    writeTree(cwd, {
      'modules/shop/word.ts': 'export { word } from "./later";',
      'modules/shop/_colours.scss': '@forward "later";',
    });
    await until(() =>
      expect(seen.stderr.match(/Could not resolve|find stylesheet/g)).toEqual(
        expect.arrayContaining(['Could not resolve', 'find stylesheet']),
      ),
    );
    const later = {
      'modules/shop/later.ts': 'export const word = "three";',
      'modules/shop/_later.scss': '$link: pink;',
    };
    await edit(later, 'pink,three,plain logo,new,2', ['index.ts', 'main.scss']);
    const expectNoOldFile = () =>
      expect(Object.keys(readTree(`${cwd}/dist`)).sort()).toEqual(
        [...Object.values(manifest()), 'manifest.json'].sort(),
      );
    // An output may be made a second time, and its old file stays until then.
    await until(expectNoOldFile);
    child.kill('SIGINT');
    expect([(await ended).status, missing]).toEqual([0, []]);
    expectNoOldFile();
  },
);

needs('Vite, which Wine cannot run')(
  'the Vite plugin gives values and lazy imports in a build, and follows a new page in the dev server',
  () => {
    const root = makeTree({
      'main.js': 'export { default } from "virtual:pages";',
      'package.json': '{ "type": "module" }',
      'pages/about.js': 'export default "About";',
      'pages/users/[id].js': 'export default "User";',
    });
    const script = `
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { build, createServer } from 'vite';
import { matches } from '${pathToFileURL(join(PROJECT, 'examples/vite-plugin.mjs'))}';
const config = () => ({ root: '${root}', logLevel: 'error', plugins: [matches('virtual:pages', 'pages/:route*.js')] });
await build({ ...config(), build: { lib: { entry: 'main.js', formats: ['es'], fileName: 'main' } } });
for (const { params, load } of (await import('${root}/dist/main.js')).default) console.log(params.route, (await load()).default);
const server = await (await createServer({ ...config(), server: { host: '127.0.0.1', port: 0 } })).listen();
const routes = async () => (await (await fetch(server.resolvedUrls.local[0] + '@id/__x00__virtual:pages')).text()).match(/(?<="route":")[^"]+/g);
console.log(String(await routes()));
while (!server.watcher.getWatched()['${root}/pages']?.length) await setTimeout(20);
fs.writeFileSync('${root}/pages/new.js', '');
while ((await routes()).length < 3) await setTimeout(20);
console.log(String(await routes()));
await server.close();`;
    expect(node(['--input-type=module', '-e', script], { timeout: 60_000 })).toMatchObject({
      status: 0,
      stdout: 'about About\nusers/[id] User\nabout,users/[id]\nabout,new,users/[id]\n',
    });
    expect(fs.readdirSync(`${root}/dist`)).toHaveLength(3);
  },
);
