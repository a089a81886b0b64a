import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import noCircles from './scripts/no-circles.mjs';

// Imports point back along this line and never forward.
const IN_MEMORY = ['pattern', 'template', 'regexp', 'rewrite'];
// prettier-ignore
const LAYERS = [...IN_MEMORY, 'disk', 'search', 'diagnose', 'vars', 'serve', 'state', 'transfer', 'watch', 'exec', 'observe', 'mirror', 'cli'];
// The public fronts stand above all that they join.
const FRONTS = '(api|calls|compile|find|function|portable|rewrite)\\.js';
// So they do inside mirror/. Its config.ts comes right after the first of these, and its other files after them all.
const MIRROR_LAYERS = ['inputs', 'record', 'rules', 'known', 'judge', 'remove', 'plan', 'make'];

const NO_NODE = 'named-glob/pattern runs in browsers, so it cannot use Node or glob.';
const nodeImports = { regex: `^(node:.*|glob|${builtinModules.join('|')})$`, message: NO_NODE };
const nodeGlobals = ['process', 'Buffer', 'require', '__dirname'].map((name) => ({ name, message: NO_NODE }));

const diskImports = { regex: '/(disk|search|serve|state|transfer|watch|exec|observe|mirror|cli)/', message: NO_NODE };

const pastIndex = { regex: '/pattern/(?!index\\.js$)', message: 'Import it from pattern/index.js.' };

function mirrorRules(files, later) {
  const top = String.raw`(?!config\.js$)[\w-]+\.js$`;
  const up = {
    regex: `^\\.${files.endsWith('**') ? '\\.' : ''}/(${[...later.map((layer) => `${layer}/`), top].join('|')})`,
    message: `In mirror/, imports run one way: ${MIRROR_LAYERS.toSpliced(1, 0, 'config.ts').join(' < ')} < the other files.`,
  };
  return layerRules([files], ['cli'], false, [pastIndex, up]);
}

function layerRules(files, later, portable, more = [pastIndex]) {
  const forward = {
    regex: `^\\.\\.?/(\\.\\./)*(${[...later.map((layer) => `${layer}/`), ...(later.length > 0 ? [FRONTS] : ['api\\.js'])].join('|')})`,
    message: `Imports run one way: ${LAYERS.join(' < ')}.`,
  };
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: [forward, ...more, ...(portable ? [nodeImports] : [])] }],
      'no-restricted-globals': ['error', ...(portable ? nodeGlobals : [])],
    },
  };
}

export default defineConfig(
  { ignores: ['**/dist/', 'fixtures/', 'coverage/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-control-regex': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { varsIgnorePattern: '^_$' }],
    },
  },
  {
    files: ['lib/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-circles': noCircles } } },
    rules: {
      'local/no-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // This also refuses the globals `escape` and `unescape`, which a lost import of ours would silently become.
      '@typescript-eslint/no-deprecated': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
    },
  },
  layerRules(['lib/{checks,errors,groups,many,messages,option-checks,options}.ts'], LAYERS, true),
  LAYERS.map((layer, index) => {
    const isPortable = IN_MEMORY.includes(layer);
    const seesInside = isPortable || layer === 'diagnose' || layer === 'vars';
    return layerRules([`lib/${layer}/**`], LAYERS.slice(index + 1), isPortable, seesInside ? [] : [pastIndex]);
  }),
  {
    // These run in browsers too, though their neighbours need a disk.
    files: [
      'lib/{compile,portable,rewrite}.ts',
      'lib/vars/!(extract-values).ts',
      'lib/diagnose/{doubt,split,values}.ts',
    ],
    rules: {
      'no-restricted-imports': ['error', { patterns: [nodeImports, diskImports] }],
      'no-restricted-globals': ['error', ...nodeGlobals],
    },
  },
  mirrorRules('lib/mirror/config.ts', MIRROR_LAYERS.slice(1)),
  MIRROR_LAYERS.map((layer, index) => mirrorRules(`lib/mirror/${layer}/**`, MIRROR_LAYERS.slice(index + 1))),
  { files: ['**/*.cts', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
