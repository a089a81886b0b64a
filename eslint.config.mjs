import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point back along this line and never forward.
const LAYERS = ['pattern', 'disk', 'search', 'serve', 'state', 'transfer', 'watch', 'mirror', 'cli'];

const NO_NODE = 'named-glob/pattern runs in browsers, so it cannot use Node or glob.';
const nodeImports = { regex: `^(node:.*|glob|${builtinModules.join('|')})$`, message: NO_NODE };
const nodeGlobals = ['process', 'Buffer', 'require', '__dirname'].map((name) => ({ name, message: NO_NODE }));

const pastIndex = { regex: '/pattern/(?!index\\.js$)', message: 'Import it from pattern/index.js.' };

function layerRules(files, later, portable) {
  const forward = {
    regex: `^\\.\\.?/(\\.\\./)*(${[...later.map((layer) => `${layer}/`), '(api|calls|function|portable)\\.js'].join('|')})`,
    message: `Imports run one way: ${LAYERS.join(' < ')}.`,
  };
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: [forward, pastIndex, ...(portable ? [nodeImports] : [])] }],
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
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
    },
  },
  layerRules(['lib/{checks,errors,messages,option-checks,options}.ts'], LAYERS, true),
  layerRules(['lib/portable.ts'], LAYERS.slice(1), true),
  LAYERS.map((layer, index) => layerRules([`lib/${layer}/**`], LAYERS.slice(index + 1), layer === 'pattern')),
  { files: ['**/*.cts', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
