// These run the built package, which `npm test` builds first.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { PROJECT } from './tree';

export const COMMAND = join(PROJECT, 'dist/cli/main.js');

export function node(args: string[], options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: PROJECT, encoding: 'utf8', ...options });
  return { status, stdout, stderr };
}

export function command(args: string[], options = {}) {
  return node([COMMAND, ...args], options);
}
