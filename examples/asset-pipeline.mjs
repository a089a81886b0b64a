// Gathers every module's public files into dist/, and bundles each page with esbuild.
// Run it in the project's folder. A second run copies only what has changed.

import { build } from 'esbuild';
import { copy, find } from 'named-glob';

const { done, skipped } = await copy('modules/:module/public/:file+', 'dist/:module/:file+', { ifExists: 'update' });
console.log(`Copied ${done.length} files, and ${skipped.length} were up to date.`);

const pages = await find(['src/:page*.ts', '!**/*.d.ts']);
await build({
  entryPoints: pages.map(({ path, params }) => ({ in: `./${path}`, out: params.page })),
  outdir: 'dist',
  bundle: true,
});
console.log(`Built ${pages.length} pages.`);
