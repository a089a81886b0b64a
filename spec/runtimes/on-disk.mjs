// The smoke test for Bun and Deno. The argument names the runtime, and the folder that it works in.

import assert from 'node:assert/strict';
import fs from 'node:fs';
import process from 'node:process';
import namedGlob, { copy, find, mirror, move, undo } from 'named-glob';

const cwd = process.argv[2];
fs.mkdirSync(`${cwd}/m/shop`, { recursive: true });
fs.writeFileSync(`${cwd}/m/shop/LogoBig.svg`, 'logo');

assert.deepEqual(namedGlob.sync('m/:m/*.{svg,png}', { cwd, follow: true }).paths, ['m/shop/LogoBig.svg']);
await copy('m/:m/:f', 'copied/:m/', { cwd, exclude: '*.map' });
await move('copied/:m/:f', 'copied/:m/:{f|kebab}', { cwd, journal: `${cwd}.journal` });
await mirror('copied/**', 'mirrored/', { cwd, stateDir: `${cwd}.state` });
await undo(`${cwd}.journal`);
assert.deepEqual(
  (await find(':top/shop/:file', { cwd })).map(({ params }) => `${params.top} ${params.file}`),
  ['copied LogoBig.svg', 'm LogoBig.svg', 'mirrored logo-big.svg'],
);

const codes = [];
const observing = { observe: true, transform: String, onWarning: ({ code }) => codes.push(code) };
const { done } = await mirror('m/**', 'made/', { cwd, stateDir: `${cwd}.state`, ...observing });
assert.deepEqual([done.length, codes], [1, ['WARN_STATE']]);
console.log(`${cwd}: passed`);
