// A module cannot be loaded anew. So a watch with a config runs in a child process, and a new child takes over when the
// config must be loaded afresh.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { changesBetween, hasChangedSinceStart } from '../../mirror/project.js';
import type { Project } from '../../mirror/project.js';
import { SIGNALS } from './interrupt.js';

const VARIABLE = 'NAMED_GLOB_LOAD';
// A config that changes its own files each time it loads must not be loaded for ever.
const MOST_DOUBTS = 2;
const POLL_MS = 200;

/** How many loads came before this one, and how many of the last ones ended in doubt. */
export interface Load {
  count: number;
  doubts: number;
}

type Message = 'ready' | 'changed' | 'doubt';

let isChild = false;

/** In a child: says which load this is, and from then on takes signals from the parent, and ends with it. */
export function joinParent(): Load | undefined {
  const text = process.env[VARIABLE];
  if (text === undefined || !process.send) return undefined;
  // A program that the config starts may be another named-glob.
  delete process.env[VARIABLE];
  isChild = true;
  process.on('message', (signal: NodeJS.Signals) => process.emit(signal, signal) || process.kill(process.pid, signal));
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
  return JSON.parse(text) as Load;
}

export function mayReloadInDoubt(load: Load | undefined): boolean {
  return (load?.doubts ?? 0) < MOST_DOUBTS;
}

/** From here on, the child answers a signal itself. */
export function tellReady(): void {
  if (isChild) process.send?.('ready' satisfies Message);
}

/** The config may have left a server or a compiler running, so the child does not wait for its work to end. */
export function leaveForReload(isInDoubt: boolean): Promise<never> {
  return new Promise(() => {
    process.send?.((isInDoubt ? 'doubt' : 'changed') satisfies Message, () =>
      process.stdout.write('', () => process.exit(0)),
    );
  });
}

/** Runs this command line in one child after another, and resolves to the exit code of the last. */
export async function runInChildren(first: Load): Promise<number> {
  let load = first;
  let isInterrupted = false;
  for (;;) {
    const env = { ...process.env, [VARIABLE]: JSON.stringify(load) };
    const args = [...process.execArgv, ...process.argv.slice(1)];
    const child = spawn(process.execPath, args, { env, stdio: ['inherit', 'inherit', 'inherit', 'ipc'] });
    let last: Message | undefined;
    child.on('message', (message: Message) => (last = message));
    const pass = (signal: NodeJS.Signals): void => {
      isInterrupted = true;
      child.send(signal, () => {});
    };
    for (const signal of SIGNALS) process.on(signal, pass);
    const [status, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals | null];
    const isOver = last !== 'changed' && last !== 'doubt';
    if (isInterrupted && last !== 'ready') return 0;
    if (isOver && !signal) return status ?? 0;
    for (const one of SIGNALS) process.off(one, pass);
    if (isOver && signal) return process.kill(process.pid, signal) && 3;
    load = { count: load.count + 1, doubts: last === 'doubt' ? load.doubts + 1 : 0 };
  }
}

/** After a load has failed: waits for the next edit. It says whether there was one, and whether that is in doubt. */
export async function waitForEdit(
  project: Project,
  load: Load,
  signal: AbortSignal,
): Promise<'changed' | 'doubt' | undefined> {
  if (mayReloadInDoubt(load) && [...project.atStart.keys()].some(hasChangedSinceStart)) return 'doubt';
  while (!signal.aborted) {
    if (changesBetween(project.atStart, project.now()).length > 0) return 'changed';
    await sleep(POLL_MS);
  }
  return undefined;
}
