// An ESLint rule that refuses a circle of imports. The usual plugins pass over imports of types, which count here.

import fs from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import typescript from 'typescript';

const importsByFile = new Map();

function fileOf(name, importer) {
  return resolve(dirname(importer), name.replace(/\.js$/, '.ts'));
}

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
    const names = typescript.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    importsByFile.set(
      file,
      names.filter((name) => name.startsWith('.')).map((name) => fileOf(name, file)),
    );
  }
  return importsByFile.get(file);
}

/** The shortest chain of imports from one file to another, both included. */
function wayBetween(start, goal) {
  const ways = new Map([[start, [start]]]);
  // A map visits what is added on the way.
  for (const [file, way] of ways) {
    if (file === goal) return way;
    for (const next of importsOf(file)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

export default {
  create(context) {
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const way = wayBetween(fileOf(source.value, context.filename), context.filename);
      const shown = way?.map((file) => relative(context.cwd, file)).join(' -> ');
      if (way) context.report({ node: source, message: `This closes a circle: ${shown}. Move what both need.` });
    }
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};
