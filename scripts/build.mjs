// Builds dist/. docs/architecture.md says what each part of it is for.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { rollup } from 'rollup';

const require = createRequire(import.meta.url);
const { dependencies } = require('../package.json');

/** Each folder of lib/ is one file for Node, which loads at its first use. These share one, as do all in mirror/. */
const SHARED = { '.': 'pattern', disk: 'search', exec: 'watch' };
/** These files go with what is used along with them, so that a plain search loads two chunks and little else. */
const PLACED = {
  'find.js': 'search',
  'vars/extract-values.js': 'search',
  'diagnose/search.js': 'search',
  'vars/extract-vars.js': 'pattern',
  'vars/insert-values.js': 'pattern',
  'regexp/to-regexp.js': 'pattern',
  'diagnose/values.js': 'pattern',
  'search/gitignore.js': 'search-options',
  'search/glob-package.js': 'search-options',
  'search/ignore.js': 'search-options',
  'pattern/misreadings.js': 'misreadings',
  'disk/hash.js': 'state',
};
const ENTRIES = { index: 'function.js', pattern: 'portable.js', 'cli/main': 'cli/main.js' };

function chunkOf(id) {
  const path = id.replaceAll('\\', '/').split('/dist/esm/').at(-1);
  if ([...Object.values(ENTRIES), 'api.js', 'calls.js'].includes(path)) return undefined;
  const folder = dirname(path).replace(/^mirror\/.*/, 'mirror');
  return PLACED[path] ?? SHARED[folder] ?? folder.replaceAll('/', '-');
}

function tsc(...args) {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...args], { stdio: 'inherit' });
}

/** Puts off each `require` until the first use of what it gives. The stand-in then replaces itself. */
function requireOnFirstUse(code, { name }) {
  // The wrappers must go on Node's modules themselves, and not on stand-ins.
  if (name === 'observe') return code;
  const lazy = code.replace(/^const ([\w$]+) = (require\('[^']+'\));$/gm, 'let $1 = onFirstUse(() => ($1 = $2));');
  const helper = `const onFirstUse = (load) =>
  new Proxy(() => {}, {
    get: (_, key) => load()[key],
    set: (_, key, value) => Reflect.set(load(), key, value),
    apply: (_, self, args) => load()(...args),
  });`;
  return lazy === code ? code : lazy.replace("'use strict';", `$&\n\n${helper}`);
}

/** V8 reads a file that is all ASCII in less time. */
function escapeBeyondAscii(code) {
  return code.replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

async function bundleForNode() {
  const bundle = await rollup({
    input: Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, `dist/esm/${file}`])),
    external: (id) => isBuiltin(id) || id in dependencies,
    treeshake: { moduleSideEffects: false },
    onwarn(warning) {
      if (warning.code !== 'CIRCULAR_DEPENDENCY' && warning.code !== 'CIRCULAR_CHUNK') throw new Error(warning.message);
    },
  });
  await bundle.write({
    dir: 'dist',
    format: 'cjs',
    exports: 'auto',
    generatedCode: { constBindings: true },
    chunkFileNames: 'chunks/[name].js',
    hoistTransitiveImports: false,
    onlyExplicitManualChunks: true,
    manualChunks: chunkOf,
    plugins: [{ name: 'quick-start', renderChunk: (code, chunk) => escapeBeyondAscii(requireOnFirstUse(code, chunk)) }],
  });
}

/** A function cannot carry types, so for `require` a namespace of the same name does. */
function typesForRequire() {
  const read = (name) => fs.readFileSync(`dist/types/${name}.d.ts`, 'utf8');
  const names = [...(read('api') + read('portable')).matchAll(/\{([^}]*)\}/g)].flatMap(([, list]) =>
    list.match(/\w+/g),
  );
  const overloads = read('vars/extract-values').match(/\/\*\*(?:(?!\*\/)[^])*\*\/\nexport declare function glob\b.*/g);
  return `import { ${names.join(', ')} } from './types/api.js';
${overloads.join('\n').replaceAll('export declare function glob', 'declare function namedGlob')}
declare namespace namedGlob {
  export { ${names.join(', ')} };
}
export = namedGlob;
`;
}

fs.rmSync('dist', { recursive: true, force: true });
tsc('--emitDeclarationOnly', '--outDir', 'dist/types');
tsc(
  ...'--noCheck --removeComments --declaration false --module esnext --moduleResolution bundler --outDir dist/esm'.split(
    ' ',
  ),
);
await bundleForNode();
for (const folder of ['dist/esm/cli', 'dist/types/cli']) fs.rmSync(folder, { recursive: true });

const values = Object.keys(require('../dist/index.js')).join(', ');
const files = {
  'index.d.ts': typesForRequire(),
  'index.d.mts': "export * from './types/api.js';\nexport { default } from './index.js';\n",
  'index.mjs': `import { createRequire } from 'node:module';
const namedGlob = createRequire(import.meta.url)('./index.js');
export const { ${values} } = namedGlob;
export default namedGlob;
`,
  'esm/package.json': '{ "type": "module", "sideEffects": false }\n',
  'esm/require.cjs': "module.exports = require('./function.js').default;\n",
};
for (const [name, text] of Object.entries(files)) fs.writeFileSync(`dist/${name}`, text);
fs.chmodSync('dist/cli/main.js', 0o755);
