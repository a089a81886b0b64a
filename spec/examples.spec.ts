import { get } from 'node:http';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { node, start } from './support/command';
import { needs } from './support/system';
import { makeTree, PROJECT, readTree, writeTree } from './support/tree';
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
  const env = { ...process.env, PORT: '0' };
  const { seen } = start([join(PROJECT, 'examples/static-server.mjs'), ...args], { cwd, env });
  await until(() => expect(seen.stdout).toContain('/assets/'));
  const port = /:(\d+)/.exec(seen.stdout)[1];
  // Not fetch, which would resolve the dots before the server saw them.
  return async (path) => {
    const [response] = await once(get({ host: '127.0.0.1', port, path: `/assets/${path}` }), 'response');
    const body = await text(response);
    return response.statusCode === 200 ? body : response.statusCode;
  };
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
