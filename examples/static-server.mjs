// Serves the public files of modules and packages with Express. Run it in the project's folder. PORT sets the port.
// With --dist, it serves what a pipeline has written instead.

import express from 'express';
import { resolver } from 'named-glob';
import { routes } from './routes.mjs';

const assets = resolver(process.argv.includes('--dist') ? { '/assets/:file*': 'dist/:file*' } : routes);
const app = express();

app.use(assets.middleware());
// To the resolver, a URL with bad encoding is a miss like any other.
app.get(/^\/assets\//, (request, response, next) => {
  if (/%(2f|5c|00|.?[^\da-f])/i.test(request.path)) response.sendStatus(400);
  else next();
});

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Serving http://127.0.0.1:${server.address().port}/assets/`);
});
