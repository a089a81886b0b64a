// The routes of docs/resolver.md, as they are written there, on a real server.

import fs from 'node:fs';
import { join } from 'node:path';
import { start } from '../support/command';
import { makeTree, PROJECT } from '../support/tree';

const PAGE = fs.readFileSync(join(PROJECT, 'docs/resolver.md'), 'utf8');
const FILES = [
  ...['index.html', 'about.html', 'app.1cd669c1.js', '.env', '.well-known/security.txt'].map(
    (name) => `public/${name}`,
  ),
  ...['a.css', 'a.css.map'].map((name) => `modules/shop/public/${name}`),
];

/** A script that serves the first example under this heading, and prints the answer to each URL. */
function scriptFor(heading: string, cwd: string, urls: string[]) {
  const [, code] = /```js\n([^]*?)```/.exec(PAGE.slice(PAGE.indexOf(`# ${heading}\n`)));
  return `${code}
    import { once } from 'node:events';
    import { get } from 'node:http';
    import { text } from 'node:stream/consumers';
    import express from 'express';
    const app = express();
    ${code.includes('const serve') ? 'serve(app)' : 'app.use(site.middleware())'};
    const server = app.listen(0, '127.0.0.1', async () => {
      for (const url of ${JSON.stringify(urls)}) {
        // Not fetch, which cannot connect under Wine.
        const [response] = await once(get('http://127.0.0.1:' + server.address().port + url), 'response');
        const forGood = /max-age=31536000, immutable/.test(response.headers['cache-control']) ? ' for good' : '';
        console.log(response.statusCode === 200 ? (await text(response)) + forGood : String(response.statusCode));
      }
      server.close().closeAllConnections();
    });`.replace(/^const /m, `process.chdir(${JSON.stringify(cwd)});\nconst `);
}

test.each([
  ['Static servers', { '/assets/shop/a.css': 'modules/shop/public/a.css', '/assets/shop/a.css.map': '404' }],
  ['Clean URLs', { '/': 'public/index.html', '/about': 'public/about.html', '/other': '404' }],
  [
    'A single-page app',
    {
      '/': 'public/index.html',
      '/users/7': 'public/index.html',
      '/about.html': 'public/about.html',
      '/js/a.js': '404',
    },
  ],
  ['`.well-known`', { '/.well-known/security.txt': 'public/.well-known/security.txt', '/.env': '404' }],
  [
    'Long caching of hashed files',
    { '/app.1cd669c1.js': 'public/app.1cd669c1.js for good', '/about.html': 'public/about.html' },
  ],
])('%s gives %j', async (heading, answers) => {
  const script = scriptFor(heading, makeTree(FILES), Object.keys(answers));
  const { ended } = start(['--input-type=module', '-e', script]);
  expect(await ended).toEqual({ status: 0, stdout: `${Object.values(answers).join('\n')}\n`, stderr: '' });
});
