// Where the benchmark's files are. The scratch folder goes when the process ends.

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { filesOf, makeTree } from './tree.mjs';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const code = (text) => `\`${text}\``;
export const COMMAND = here('../dist/cli/main.js');

export const scratch = fs.mkdtempSync(join(tmpdir(), 'named-glob-bench-'));
process.env.NAMED_GLOB_STATE = join(scratch, 'state');
// With this set, each new Node process first reads a file of certificates, which can take longer than its work.
delete process.env.NODE_EXTRA_CA_CERTS;
process.on('exit', () => fs.rmSync(scratch, { recursive: true }));

export function treeOf(modules) {
  const root = join(scratch, String(modules));
  return fs.existsSync(root) ? root : makeTree(root, filesOf(modules));
}
