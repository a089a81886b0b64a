import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { node } from './support/command';
import { makeTree, PROJECT, readTree } from './support/tree';

test('the asset pipeline builds dist/, and then copies only what has changed', () => {
  const cwd = makeTree({
    'modules/shop/public/css/s.css': 'shop',
    'modules/blog/public/logo.svg': 'logo',
    'modules/blog/private.txt': 'private',
    'src/home.ts': 'console.log("home" as string);',
    'src/blog/post.ts': 'console.log("post");',
    'src/types.d.ts': '',
  });
  const run = () => node([join(PROJECT, 'examples/asset-pipeline.mjs')], { cwd }).stdout;
  expect(run()).toBe('Copied 2 files, and 0 were up to date.\nBuilt 2 pages.\n');
  fs.writeFileSync(join(cwd, 'modules/shop/public/css/s.css'), 'changed');
  expect(run()).toContain('Copied 1 files, and 1 were up to date.');
  expect(readTree(join(cwd, 'dist'))).toEqual({
    'shop/css/s.css': 'changed',
    'blog/logo.svg': 'logo',
    'home.js': expect.stringContaining('console.log("home")'),
    'blog/post.js': expect.stringContaining('console.log("post")'),
  });
});

test('the static server serves public files, and nothing else', async () => {
  const cwd = makeTree({
    'modules/shop/public/css/my café.css': 'style',
    'modules/shop/public/100%.txt': 'percent',
    'modules/shop/public/.env': 'secret',
    'modules/shop/secret': 'secret',
    'modules/.hidden/public/a': 'secret',
  });
  const server = spawn(process.execPath, [join(PROJECT, 'examples/static-server.mjs')], { cwd, env: { PORT: '0' } });
  try {
    const port = /:(\d+)/.exec(await once(server.stdout, 'data').then(String))[1];
    // Not fetch, which would resolve the dots before the server saw them.
    const ask = async (path) => {
      const [response] = await once(get({ host: '127.0.0.1', port, path: `/assets/${path}` }), 'response');
      const body = await text(response);
      return response.statusCode === 200 ? body : response.statusCode;
    };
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
  } finally {
    server.kill();
  }
});
