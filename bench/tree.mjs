// The generated tree: modules of 60 entries each.

import fs from 'node:fs';
import { dirname, join } from 'node:path';

const several = (count, name) => Array.from({ length: count }, (_, index) => name(index));

const MODULE = [
  'package.json',
  'README.md',
  'public/index.html',
  ...several(5, (index) => `public/css/style${index}.css`),
  ...several(6, (index) => `public/js/chunk${index}.js`),
  ...several(4, (index) => `public/img/photo${index}.jpg`),
  ...several(8, (index) => `public/img/icons/icon${index >> 1}-${index % 2 ? 32 : 16}.png`),
  ...several(8, (index) => `src/file${index}.ts`),
  ...several(8, (index) => `src/components/view${index}.ts`),
  ...several(4, (index) => `src/components/forms/field${index}.ts`),
  ...several(4, (index) => `test/case${index}.js`),
];

/** The files of that many modules. */
export function filesOf(modules) {
  return several(modules, (index) => MODULE.map((file) => `modules/module-${index}/${file}`)).flat();
}

export function makeTree(root, files, content = '') {
  for (const folder of new Set(files.map(dirname))) fs.mkdirSync(join(root, folder), { recursive: true });
  for (const file of files) fs.writeFileSync(join(root, file), content);
  return root;
}
