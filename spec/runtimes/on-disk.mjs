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

// Nothing can be observed here, so a file that a transform reads counts as a part of the project.
const transform = () => fs.readFileSync(`${cwd}/part`);
const make = async () => (await mirror('m/**', 'made/', { cwd, stateDir: `${cwd}.state`, transform })).done.length;
fs.writeFileSync(`${cwd}/part`, 'old');
assert.equal(await make(), 1);
fs.writeFileSync(`${cwd}/part`, 'newer');
assert.equal(await make(), 1);
console.log(`${cwd}: passed`);
