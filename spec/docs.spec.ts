// Runs the examples in the README and in docs/. A line that ends in `// => value` is checked against that value.

import fs from 'node:fs';
import { join } from 'node:path';
import { command, node } from './support/command';
import { makeTree, PROJECT } from './support/tree';

const PAGES = ['README.md', ...fs.readdirSync(join(PROJECT, 'docs')).map((name) => `docs/${name}`)];

function blocks(language: string) {
  const fence = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm');
  return PAGES.flatMap((page) =>
    [...fs.readFileSync(join(PROJECT, page), 'utf8').matchAll(fence)].map(([, code]) => [page, code]),
  );
}

test.each(blocks('js'))('%s, example %#', (_, code) => {
  const cwd = makeTree({ 'node_modules/named-glob': `-> ${PROJECT}`, fixtures: `-> ${PROJECT}/fixtures` });
  const checked = code.replace(/^(.+); \/\/ => (.+)$/gm, 'assert.deepStrictEqual($1, $2);');
  expect(checked).not.toBe(code);
  const script = `import assert from 'node:assert';\n${checked}`;
  expect(node(['--input-type=module', '-e', script], { cwd })).toEqual({ status: 0, stdout: '', stderr: '' });
});

test.each(blocks('console').flatMap(([, code]) => code.split('$ npx named-glob ').slice(1)))(
  'named-glob %s',
  (session) => {
    const [line, , ...rows] = session.split('\n');
    expect(command(line.replaceAll("'", '').split(' ')).stdout).toBe(rows.join('\n').replace(/ {2,}/g, '\t'));
  },
);
