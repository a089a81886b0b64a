// Keeps dist/ in step with the modules: their public files as they are, and their scripts compiled by esbuild.
// Run it in the project's folder. With --watch, it goes on until Ctrl-C.

import { transform, version } from 'esbuild';
import { mirror } from 'named-glob';

const watch = process.argv.includes('--watch');
const stop = new AbortController();
process.once('SIGINT', () => stop.abort());

async function keep(what, from, to, options) {
  const onUpdate = ({ done, skipped, removed }) =>
    console.log(`${what}: ${done.length} written, ${removed.length} removed, ${skipped.length} up to date.`);
  const onError = (error) => console.error(error.message);
  try {
    const result = await mirror(from, to, { ...options, watch, signal: stop.signal, onUpdate, onError });
    if (!watch) onUpdate(result);
  } catch (error) {
    onError(error);
    process.exitCode = 1;
  }
}

await Promise.all([
  keep('Files', 'modules/:module/public/:file+', 'dist/:module/:file+'),
  keep('Scripts', ['modules/:module/src/:script*.ts', '!**/*.d.ts'], 'dist/:module/:script*.js', {
    // Each script needs only its source. With no key, any edit in the project would make all of them again.
    // Raise the number when you change the transform.
    key: `1, esbuild ${version}`,
    transform: async (content, { from }) => (await transform(content, { loader: 'ts', sourcefile: from })).code,
  }),
]);
