// These run the built package, which `npm test` builds first.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterThisTest, PROJECT } from './tree';
import { until } from './wait';

export const COMMAND = join(PROJECT, 'dist/cli/main.js');

export function node(args: string[], options = {}) {
  const run = () => spawnSync(process.execPath, args, { cwd: PROJECT, encoding: 'utf8', ...options });
  const first = run();
  // Under load, Wine now and then fails to start a process at all.
  const { status, stdout, stderr } = process.env.WINEPREFIX && !first.pid ? run() : first;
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

/** Starts one of the example servers, and resolves to a function that sends it a path as it is. */
export async function serve(example: string, cwd: string, ...args: string[]) {
  const { seen } = start([join(PROJECT, 'examples', example), ...args], { cwd, env: { ...process.env, PORT: '0' } });
  await until(() => expect(seen.stdout + seen.stderr).toContain('/assets/'));
  const port = /:(\d+)/.exec(seen.stdout)[1];
  // Not fetch, which would resolve the dots before the server saw them.
  return async (path: string, headers = {}) => {
    const [response] = await once(get({ host: '127.0.0.1', port, path, headers }), 'response');
    return { status: response.statusCode, body: await text(response), location: response.headers.location };
  };
}

/** Runs the command, and ends it as a power switch would, just before that write. */
export function killedAt(
  call: number,
  args: string[],
  { env = process.env, ...options }: { env?: object; cwd: string },
) {
  return node(['-r', `${PROJECT}/spec/support/kill.cjs`, COMMAND, ...args], {
    ...options,
    env: { ...env, KILL_AT: call },
  });
}
