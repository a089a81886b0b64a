// These run the built package, which `npm test` builds first.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterThisTest, PROJECT } from './tree';

export const COMMAND = join(PROJECT, 'dist/cli/main.js');

export function node(args: string[], options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: PROJECT, encoding: 'utf8', ...options });
  return { status, stdout, stderr };
}

export function command(args: string[], options = {}) {
  return node([COMMAND, ...args], options);
}

/** Starts Node. `seen` grows with what it prints, and `ended` resolves to that with its exit code. */
export function start(args: string[], options = {}) {
  const child = spawn(process.execPath, args, { cwd: PROJECT, ...options });
  afterThisTest(() => child.kill('SIGKILL'));
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  return { child, seen, ended: once(child, 'close').then(([status]) => ({ status, ...seen })) };
}
