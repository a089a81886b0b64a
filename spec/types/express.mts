// Compiled by package.spec.ts against the built declarations, and never run.

import express from 'express';
import { resolver, rewrite } from 'named-glob';

const assets = resolver({ '/:file*': 'public/:file*' }, { exclude: '*.map', index: ['index.html', 'index.htm'] });

// An interface has no index signature, and must still be taken.
interface Caching {
  maxAge: string;
}
declare const caching: Caching;

const app = express();
app.use(assets.middleware());
app.use('/assets', assets.middleware(caching));
express.Router().use(assets.middleware(({ params }) => (params.file.endsWith('.js') ? caching : undefined)));
// @ts-expect-error: not a variable
assets.middleware(({ params }) => ({ immutable: params.other === '' }));
// @ts-expect-error: a slip
assets.middleware({ maxage: '1y' });
// @ts-expect-error: not a boolean
assets.middleware(() => ({ immutable: 'yes' }));
// @ts-expect-error: not the options of sendFile
assets.middleware('1y');

export const moved: string | null = rewrite('/a/:x', '/b/:x', { url: true })('/a/1?q=2');
