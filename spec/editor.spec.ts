// What an editor shows of the built declarations, by the language service that editors use.

import { join, sep } from 'node:path';
import ts from 'typescript';
import * as api from '../lib/api';
import { PROJECT } from './support/tree';

const IMPORT = "import * as named from 'named-glob';";
const REQUIRE = "import named = require('named-glob');";

const texts = new Map<string, string>();
const service = ts.createLanguageService({
  getCompilationSettings: () => ({
    module: ts.ModuleKind.Node16,
    target: ts.ScriptTarget.ES2023,
    strict: true,
    types: ['node'],
  }),
  getScriptFileNames: () => [...texts.keys()],
  getScriptVersion: (name) => texts.get(name) ?? '',
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(texts.get(name) ?? ts.sys.readFile(name) ?? ''),
  getCurrentDirectory: () => PROJECT,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  fileExists: ts.sys.fileExists,
  readFile: ts.sys.readFile,
});

/** Opens a file with this code, and gives its name and the place of the `^`. */
function open(code: string, start = IMPORT) {
  const name = join(PROJECT, `spec/typed.${start === IMPORT ? 'mts' : 'cts'}`).replaceAll(sep, '/');
  const text = `${start} declare const root: string; ${code}`;
  texts.set(name, text.replace('^', ''));
  return [name, text.indexOf('^')] as const;
}

const CALLS = [
  ...Object.keys(api).flatMap((name) => (/^[a-z]/.test(name) ? `named.${name}` : [])),
  'new named.Glob',
  ...['walk', 'iterate', 'stream'].flatMap((name) => [name, `${name}Sync`]).map((name) => `new named.Glob('').${name}`),
  ...['test', 'match', 'which', 'filter', 'couldContain', 'format', 'expand'].map(
    (name) => `named.compile('').${name}`,
  ),
  "named.rewrite('', '').match",
  ...['url', 'middleware'].map((name) => `named.resolver({}).${name}`),
];

test.each([...CALLS.map((call) => [call, IMPORT]), ['named', REQUIRE], ['named.sync', REQUIRE]])(
  'each signature of %s has a text and an example, after %s',
  (call, start) => {
    const { items } = service.getSignatureHelpItems(...open(`${call}(^)`, start), {});
    for (const { documentation, tags } of items)
      expect([documentation.length > 0, tags.map(({ name }) => name)]).toEqual([true, ['example']]);
  },
);

test.each([
  ['named.findSync(`${root}/:module/public`)[0].params.^', ['module']],
  ['named.findSync(`${root}/:module/public`, { where: { ^ } })', ['module']],
  ['named.compile(`${root}/:module`).format({ ^ })', ['module']],
  ["named.sync(`${root}/:module`).values[0]['^']", [':module']],
  ["named.sync('*/*').values[0]['^']", ['*', '*#1']],
  ['named.resolver({}).middleware({ ^ })', expect.arrayContaining(['maxAge', 'immutable', 'headers'])],
])('%s offers %j', (code, names) => {
  const { entries } = service.getCompletionsAtPosition(...open(code), {});
  expect(entries.map(({ name }) => name).sort()).toEqual(names);
});

test('follow has a text of its own', () => {
  const { documentation } = service.getQuickInfoAtPosition(...open("named.find('', { ^follow: true })"));
  expect(ts.displayPartsToString(documentation)).toContain(':name*');
});

test('each type in a public signature is exported', () => {
  const [name] = open('');
  const program = service.getProgram();
  const checker = program.getTypeChecker();
  const real = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const { moduleSpecifier } = program.getSourceFile(name).statements[0] as ts.ImportDeclaration;
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)).map(real);
  const hidden = new Set();
  const visit = (node) => {
    const used = node.typeName ?? (ts.isExpressionWithTypeArguments(node) && node.expression);
    const symbol = used && real(checker.getSymbolAtLocation(used));
    const isOurs = symbol && /dist\/types\//.test(symbol.declarations[0].getSourceFile().fileName);
    if (isOurs && !(symbol.flags & ts.SymbolFlags.TypeParameter) && !exported.includes(symbol)) hidden.add(symbol.name);
    ts.forEachChild(node, visit);
  };
  // How the compiler reads a pattern is its own affair.
  const declarations = exported.flatMap((symbol) => symbol.declarations);
  declarations.filter((node) => !node.getSourceFile().fileName.endsWith('pattern/types.d.ts')).forEach(visit);
  expect([exported.length > 50, [...hidden]]).toEqual([true, []]);
});
