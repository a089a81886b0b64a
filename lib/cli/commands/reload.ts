// A module cannot be loaded anew. So a watch with a config runs in a child process, and a new child takes over when the
// config must be loaded afresh.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import util from 'node:util';
import { folderOf } from '../../disk/paths.js';
import { mayRead, mayStat } from '../../disk/stat.js';
import { killPrograms } from '../../exec/program.js';
import type { Loading } from '../../mirror/inputs/loading.js';
import { compare, contentOfInput, markBefore, NAMES_IN, stampOfInput } from '../../mirror/inputs/marks.js';
import { envFiles, filesBelow, lockfilesAround, projectAround } from '../../mirror/inputs/project.js';
import { isOwnCode } from '../../observe/scripts.js';
import { hasWarned, noteWarning } from '../output.js';
import { interruptibly, SIGNALS } from './interrupt.js';

const VARIABLE = 'NAMED_GLOB_LOAD';
// A config that changes its own files each time it loads must not be loaded for ever.
const MOST_RACY_LOADS = 8;
const POLL_MS = 200;
const MAY_BE_LOADED = /\.(?:[cm]?[jt]s|json|ya?ml)$|\/\.env[^/]*$/;
// The command may be back before the packages that it needs.
const REST_OF_INSTALL_MS = 1_000;

/** What a child is told. */
export interface Load {
  isReload: boolean;
  /** How many loads in a row were racy. The parent may be of an earlier version, so the name stays. */
  doubts: number;
  /** An earlier child has given a warning. */
  hasWarned?: boolean;
  /** The child before, which started at this time, has died as it loaded the config. This one only waits for an edit. */
  diedSince?: number;
}

/** What a child tells: that it now answers a signal itself, or what the next one is to be told. */
type Message = 'ready' | Load;

let isChild = false;
// Before a config can change it, or an edit can change the files.
const ENVIRONMENT = withoutEnvFiles();

/** A variable of the environment wins over that of an `--env-file`, so a child must not inherit the old values. */
function withoutEnvFiles(): NodeJS.ProcessEnv {
  const ofFiles = Object.assign({}, ...envFiles().map((path) => util.parseEnv?.(mayRead(path)))) as NodeJS.ProcessEnv;
  return Object.fromEntries(Object.entries(process.env).filter(([name, value]) => ofFiles[name] !== value));
}

/** In a child: says which load this is, and from then on takes signals from the parent, and ends with it. */
export function joinParent(): Load | undefined {
  const text = process.env[VARIABLE];
  if (text === undefined || !process.send) return undefined;
  isChild = true;
  // A program that the config starts may be another named-glob.
  delete process.env[VARIABLE];
  process.on('message', (signal: NodeJS.Signals) => {
    const isHandled = process.emit(signal, signal);
    if (!isHandled) process.kill(process.pid, signal);
  });
  process.on('disconnect', () => {
    killPrograms();
    process.kill(process.pid, 'SIGKILL');
  });
  process.channel?.unref();
  const load = JSON.parse(text) as Load;
  if (load.hasWarned) noteWarning();
  return load;
}

export function mayReloadIfRacy(load: Load | undefined): boolean {
  return (load?.doubts ?? 0) < MOST_RACY_LOADS;
}

export function tellReady(): void {
  if (isChild) process.send?.('ready' satisfies Message);
}

/** Has a new child load the config. This process may have a server or a compiler running, and does not wait for those. */
export function reload(load: Load | undefined, wasRacy: boolean): Promise<number> {
  const next = { isReload: true, doubts: wasRacy ? (load?.doubts ?? 0) + 1 : 0, hasWarned: hasWarned() };
  // Where the config sets `watch` in a way that its text does not show, its first load was in the parent.
  if (!isChild) return runInChildren(next);
  return new Promise(() =>
    process.send?.(next satisfies Message, () => process.stdout.write('', () => process.exit(0))),
  );
}

/** Runs this command line in one child after another, and resolves to the exit code of the last. */
export async function runInChildren(first: Load): Promise<number> {
  let load = first;
  for (;;) {
    if (load.isReload && isCommandAway()) {
      if (!(await waitForCommand())) return 0;
      load = { ...load, diedSince: undefined };
    }
    const start = Date.now();
    const { status, signal, said, isInterrupted } = await runChild(load);
    if (isInterrupted && said !== 'ready') return 0;
    if (typeof said === 'object') load = said;
    else if (status && !isInterrupted && isCommandAway()) load = { ...load, isReload: true };
    else if (!said && !signal && load.isReload && !load.diedSince) load = { ...load, diedSince: start };
    else {
      if (signal) process.kill(process.pid, signal);
      return status ?? 3;
    }
  }
}

/** `npm ci` removes this very command, and installs it anew. */
function isCommandAway(): boolean {
  return !fs.existsSync(process.argv[1] as string);
}

/** False if a signal comes first. It calls no other part of the package, since that could not be loaded now. */
function waitForCommand(): Promise<boolean> {
  return interruptibly(async ({ signal }) => {
    process.stderr.write('Waiting for named-glob to be installed again.\n');
    while (isCommandAway() && !signal.aborted) await sleep(POLL_MS);
    if (!signal.aborted) await sleep(REST_OF_INSTALL_MS);
    return !signal.aborted;
  });
}

/**
 * After a load has failed: waits for the next edit, and gives undefined if the signal comes first. The load may not have
 * come to the file that is to be mended, so any script or file of data in the project counts.
 */
export async function waitForEdit(
  places: string[],
  loading: Loading,
  load: Load,
  signal: AbortSignal,
): Promise<'edit' | 'racy' | undefined> {
  const folder = folderOf(places[0] as string);
  const listings: string[] = [];
  const files = filesBelow(
    [projectAround(folder) ?? folder],
    () => true,
    (one) => listings.push(one + NAMES_IN),
  );
  const near = files?.filter((path) => MAY_BE_LOADED.test(path)) ?? [];
  const inputs = [...places, ...lockfilesAround(folder), ...near, ...listings];
  const marks = new Map(inputs.map((input) => [input, markBefore(input)]));
  for (const [input, mark] of loading.marks) if (isOwnCode(input)) marks.set(input, mark);
  const hasChanged = (): boolean =>
    [...marks].some(([input, mark]) => compare(mark, stampOfInput(input), () => contentOfInput(input)) === 'changed');
  const isNewer = (path: string): boolean => (mayStat(path, true)?.changed ?? 0) > (load.diedSince ?? Infinity);
  if (mayReloadIfRacy(load) && (hasChanged() || [...places, ...near].some(isNewer))) return 'racy';
  while (!signal.aborted) {
    await sleep(POLL_MS);
    if (hasChanged()) return 'edit';
  }
  return undefined;
}

interface Ending {
  status: number | null;
  signal: NodeJS.Signals | null;
  said?: Message;
  isInterrupted: boolean;
}

async function runChild(load: Load): Promise<Ending> {
  const env = { ...ENVIRONMENT, [VARIABLE]: JSON.stringify(load) };
  const args = [...process.execArgv, ...process.argv.slice(1)];
  const child = spawn(process.execPath, args, { env, stdio: ['inherit', 'inherit', 'inherit', 'ipc'] });
  let said: Message | undefined;
  let isInterrupted = false;
  // The config may send messages of its own.
  child.on('message', (message: Message) => {
    if (message === 'ready' || (message as Load | null)?.isReload) said = message;
  });
  const pass = (signal: NodeJS.Signals): void => {
    isInterrupted = true;
    child.send(signal, () => {});
  };
  for (const signal of SIGNALS) process.on(signal, pass);
  const [status, signal] = (await once(child, 'close')) as [number | null, NodeJS.Signals | null];
  // After a signal the handlers stay, so that its echo cannot change the exit code.
  if (signal || !isInterrupted) for (const one of SIGNALS) process.off(one, pass);
  return { status, signal, said, isInterrupted };
}
