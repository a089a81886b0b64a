// The example servers, each with its real framework.

import { serve } from '../support/command';
import { has, WINDOWS } from '../support/system';
import { makeTree, writeTree } from '../support/tree';

const LINKS = has('symbolic links');
const TREE = {
  'modules/shop/public/my café 100%.txt': '0123456789',
  'modules/shop/public/logo.svg': 'plain',
  'modules/shop/public/docs/index.html': 'docs',
  'modules/shop/public/.env': 'secret',
  'modules/shop/public/.version': '1.0',
  'modules/shop/secret': 'secret',
  'modules/.hidden/public/a': 'secret',
  'theme/shop/logo.svg': 'themed',
  'node_modules/@acme/ui/public/a.css': 'scoped',
  'node_modules/.pnpm/linked/public/a.css': 'linked',
  ...(LINKS && { 'node_modules/linked': '-> .pnpm/linked', 'modules/shop/public/out': '-> ../secret' }),
};
const REFUSED = [
  ...[
    '%E0%A4%A',
    'logo.svg%00',
    'docs%2Findex.html',
    'docs%5Cindex.html',
    'docs\\index.html',
    '../secret',
    '%2e%2E/secret',
  ],
  ...['./logo.svg', 'docs/../logo.svg', '.env', '%2eenv', '../.hidden/a', 'x'.repeat(300), 'logo.svg/', 'out'],
  ...(WINDOWS ? ['NUL', 'logo.svg::$DATA', 'logo.svg.', 'logo.svg%20', 'ENV~1'] : []),
];

test.each(['static-server.mjs', 'static-server-fastify.mjs', 'static-server-hono.mjs'])('%s', async (example) => {
  const cwd = makeTree(TREE);
  const send = await serve(example, cwd);
  const ask = (path, headers?) => send(`/assets/${path}`, headers);
  const plain = 'shop/my%20caf%C3%A9%20100%25.txt';
  expect(await ask(`${plain}?v=1`)).toEqual({ status: 200, body: '0123456789' });
  expect(await ask(plain, { range: 'bytes=2-4' })).toEqual({ status: 206, body: '234' });
  expect(await ask('@acme/ui/a.css')).toEqual({ status: 200, body: 'scoped' });
  if (LINKS) expect(await ask('linked/a.css')).toEqual({ status: 200, body: 'linked' });
  expect(await ask('shop/logo.svg')).toEqual({ status: 200, body: 'themed' });
  expect(await ask('shop/.version')).toEqual({ status: 200, body: '1.0' });
  expect(await ask('shop/docs/')).toEqual({ status: 200, body: 'docs' });
  expect(await ask('shop/docs?v=1')).toMatchObject({ status: 301, location: './docs/?v=1' });
  expect(await ask('late/a')).toMatchObject({ status: 404 });
  writeTree(cwd, { 'modules/late/public/a': 'late' });
  expect(await ask('late/a')).toEqual({ status: 200, body: 'late' });
  for (const path of REFUSED) expect(`${path} ${(await ask(`shop/${path}`)).status}`).toMatch(/ 40[04]$/);
});

test('the Express example answers bad encoding with 400', async () => {
  const send = await serve('static-server.mjs', makeTree(TREE));
  for (const path of ['%zz', 'logo.svg%00', 'docs%2Findex.html', 'docs%5Cindex.html'])
    expect([path, (await send(`/assets/shop/${path}`)).status]).toEqual([path, 400]);
});
