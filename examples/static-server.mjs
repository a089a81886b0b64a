// Serves /assets/:module/:file+ from modules/:module/public/:file+.
// Run it in the project's folder. PORT sets the port. With --dist, it serves what asset-pipeline.mjs has written.

import express from 'express';
import { rewrite } from 'named-glob';

const files = process.argv.includes('--dist') ? 'dist/:module/:file+' : 'modules/:module/public/:file+';
// No variable matches `..` or a dot file, and a value with a NUL is refused.
const toFile = rewrite('/assets/:module/:file+', files);

const app = express();

app.use((request, response, next) => {
  if (request.method !== 'GET' && request.method !== 'HEAD') return next();
  // Once it is decoded, an encoded slash could not be told from a real one.
  if (/%2f|%5c/i.test(request.path)) return response.sendStatus(400);
  let file;
  try {
    file = toFile(decodeURIComponent(request.path));
  } catch {
    return response.sendStatus(400);
  }
  if (!file) return next();
  response.sendFile(file, { root: process.cwd() }, (error) => {
    if (error && !response.headersSent) response.sendStatus(error.status ?? 404);
  });
});

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Serving http://127.0.0.1:${server.address().port}/assets/`);
});
