// Serves the public files of modules and packages with Fastify. Run it in the project's folder. PORT sets the port.

import { basename, dirname } from 'node:path';
import fastifyStatic from '@fastify/static';
import fastify from 'fastify';
import { resolver } from 'named-glob';
import { routes } from './routes.mjs';

const assets = resolver(routes);
const app = fastify().register(fastifyStatic, { serve: false });

app.get('/assets/*', async (request, reply) => {
  const hit = await assets(request.url);
  if (!hit) return reply.callNotFound();
  if (hit.redirect) return reply.redirect(hit.redirect, 301);
  // The resolver has judged dot files already.
  return reply.sendFile(basename(hit.path), dirname(hit.path), { dotfiles: 'allow' });
});

console.log(`Serving ${await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) })}/assets/`);
