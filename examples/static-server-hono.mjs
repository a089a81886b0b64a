// Serves the public files of modules and packages with Hono. Run it in the project's folder. PORT sets the port.

import { serve } from '@hono/node-server';
import { serveStatic } from '@hono/node-server/serve-static';
import { Hono } from 'hono';
import { resolver } from 'named-glob';
import { routes } from './routes.mjs';

const assets = resolver(routes);

const app = new Hono().get('/assets/*', async (context, next) => {
  // As the client sent it. In context.req.url, the dots are resolved already.
  const hit = await assets(context.env.incoming.url);
  if (!hit) return next();
  return hit.redirect ? context.redirect(hit.redirect, 301) : serveStatic({ path: hit.path })(context, next);
});

serve({ fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 3000) }, ({ port }) =>
  console.log(`Serving http://127.0.0.1:${port}/assets/`),
);
