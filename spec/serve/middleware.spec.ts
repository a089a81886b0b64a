// The middleware on a real server, under both versions of Express.

import { once } from 'node:events';
import fs from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import express5 from 'express';
import express4 from 'express4';
import { resolver } from '../../lib/api';
import { systemError } from '../support/outcome';
import { afterThisTest, makeTree } from '../support/tree';

// The project lies in a dot folder, which sendFile would refuse by default.
const TREE = {
  '.site/public/index.html': 'home',
  '.site/public/docs/index.html': 'docs',
  '.site/public/a.txt': '0123456789',
  '.site/public/café 100%41.txt': 'odd',
  '.site/public/app.1cd669c1.js': 'hashed',
  '.site/public/secret.yaml': 'secret',
  '.site/public/.env': 'secret',
  '.site/public/.well-known/a': 'known',
};
const ROUTES = { '/:file*': 'public/:file*', '/.well-known/:file': 'public/.well-known/:file' };

describe.each([
  [4, '', express4],
  [4, '/in/here', express4],
  [5, '', express5],
  [5, '/in/here', express5],
])('Express %i, mounted at %j', (_, mount, express) => {
  async function listen(options?) {
    const assets = resolver(ROUTES, { cwd: `${makeTree(TREE)}/.site`, exclude: '*.yaml' });
    const app = express().use(mount || '/', assets.middleware(options));
    app.use((_, response) => response.status(404).send('passed on'));
    app.use((error, _, response, next) => (error.code ? response.status(500).send(error.code) : next(error)));
    const server = app.listen(0, '127.0.0.1');
    afterThisTest(() => once(server.close(), 'close'));
    await once(server, 'listening');
    return async (path: string, method = 'GET', headers = {}) => {
      const target = { host: '127.0.0.1', port: server.address().port, path: mount + path, agent: false };
      const [response] = await once(request({ ...target, method, headers }).end(), 'response');
      return { ...response.headers, status: response.statusCode, body: await text(response) };
    };
  }

  const passed = { status: 404, body: 'passed on' };
  test.each([
    ['GET', '/a.txt?v=1', { status: 200, body: '0123456789' }],
    ['GET', '/caf%C3%A9%20100%2541.txt', { status: 200, body: 'odd' }],
    ['GET', '/', { status: 200, body: 'home' }],
    ['GET', '/docs/', { status: 200, body: 'docs' }],
    ['GET', '/docs?v=1', { status: 301, location: './docs/?v=1' }],
    ['GET', '/.well-known/a', { status: 200, body: 'known' }],
    ['HEAD', '/a.txt', { status: 200, body: '', 'content-length': '10' }],
    ['POST', '/a.txt', passed],
    ['DELETE', '/a.txt', passed],
    ['OPTIONS', '/docs', passed],
    ['GET', '/missing', passed],
    ['GET', '/secret.yaml', passed],
    ['GET', '/.env', passed],
    ['GET', '/%E0%A4%A', passed],
  ])('%s %s gives %j', async (method, path, expected) => {
    const ask = await listen();
    expect(await ask(path, method)).toMatchObject(expected);
  });

  test('only a mount point is redirected to its closing slash', async () => {
    const ask = await listen();
    const expected = mount ? { status: 301, location: './here/?v=1' } : { status: 200, body: 'home' };
    expect(await ask(mount ? '?v=1' : '/?v=1')).toMatchObject(expected);
  });

  test('ranges and conditional requests work', async () => {
    const ask = await listen();
    const { etag, 'last-modified': modified } = await ask('/a.txt');
    expect(await ask('/a.txt', 'GET', { range: 'bytes=2-4' })).toMatchObject({ status: 206, body: '234' });
    expect(await ask('/a.txt', 'GET', { range: 'bytes=50-' })).toMatchObject({ status: 416 });
    expect(await ask('/a.txt', 'GET', { 'if-none-match': etag })).toMatchObject({ status: 304, body: '' });
    expect(await ask('/a.txt', 'GET', { 'if-modified-since': modified })).toMatchObject({ status: 304 });
    expect(await ask('/a.txt', 'GET', { 'if-none-match': '"other"' })).toMatchObject({ status: 200 });
  });

  test('a fault of the disk goes to the error handler, and the server goes on', async () => {
    const ask = await listen();
    jest.spyOn(fs.promises, 'stat').mockRejectedValueOnce(systemError('EIO'));
    expect(await ask('/a.txt')).toMatchObject({ status: 500, body: 'EIO' });
    expect(await ask('/a.txt')).toMatchObject({ status: 200 });
  });

  test('options go to sendFile', async () => {
    const ask = await listen({ maxAge: '1h' });
    expect(await ask('/a.txt')).toMatchObject({ status: 200, 'cache-control': 'public, max-age=3600' });
  });

  test('a function gives the options for each hit', async () => {
    const ask = await listen(({ params }) =>
      params.file.endsWith('.js') ? { maxAge: '1d', immutable: true } : undefined,
    );
    expect(await ask('/app.1cd669c1.js')).toMatchObject({ 'cache-control': 'public, max-age=86400, immutable' });
    expect(await ask('/a.txt')).toMatchObject({ 'cache-control': 'public, max-age=0' });
  });

  test('a wrong option from that function goes to the error handler', async () => {
    const ask = await listen(() => ({ root: 'elsewhere' }));
    expect(await ask('/a.txt')).toMatchObject({ status: 500, body: 'ERR_OPTION' });
  });

  test('what that function throws goes to the error handler', async () => {
    const ask = await listen(() => {
      throw systemError('EMINE');
    });
    expect(await ask('/a.txt')).toMatchObject({ status: 500, body: 'EMINE' });
  });
});

test('other options are refused at once', () => {
  expect(() => resolver(ROUTES).middleware('1y' as never)).toThrow('an object or a function');
});
