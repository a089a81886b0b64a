// Tells what some work reads, writes and starts, by wrappers on Node's own functions. They change no result, error or
// property. What another process, a thread or native code does cannot be seen.

import { AsyncLocalStorage } from 'node:async_hooks';
import childProcess from 'node:child_process';
import fs from 'node:fs';
import Module from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** `module` is for a file that is loaded, and `exists` for a path that is only looked for. */
export type Access = 'content' | 'module' | 'names' | 'exists' | 'stat' | 'write';

/** It hears of each call just before that is made. Paths are absolute. What it does itself is not observed. */
export interface Listener {
  onAccess(path: string, access: Access): void;
  onProcess(): void;
}

/** What a function does with each of its leading arguments. */
const ACCESSES: Record<string, Access[]> = {
  readFile: ['content'],
  open: ['content'],
  openAsBlob: ['content'],
  readdir: ['names'],
  opendir: ['names'],
  exists: ['exists'],
  access: ['exists'],
  stat: ['stat'],
  lstat: ['stat'],
  writeFile: ['write'],
  appendFile: ['write'],
  mkdir: ['write'],
  copyFile: ['content', 'write'],
  rename: ['write', 'write'],
};

type Holder = Record<string, unknown>;
type Hooks = { registerHooks?(hooks: object): { deregister(): void } };

const context = new AsyncLocalStorage<Listener | undefined>();
let users = 0;
let undoings: (() => void)[] = [];

/** Puts the wrappers in place, and gives the function that takes them away. Undefined where that cannot be done. */
export function startObserving(): (() => void) | undefined {
  // There, an `import` of node:fs keeps the functions that it started with.
  if (process.versions.bun ?? process.versions.deno) return undefined;
  if (users++ === 0 && !wrapAll()) return void stop();
  return stop;
}

export function observed<T>(listener: Listener, work: () => T): T {
  return context.run(listener, work);
}

export function unobserved<T>(work: () => T): T {
  return context.getStore() ? context.run(undefined, work) : work();
}

function stop(): void {
  if (--users > 0) return;
  for (const undo of undoings) undo();
  undoings = [];
  Module.syncBuiltinESMExports();
  // While it is on, every promise costs more.
  context.disable();
}

function wrapAll(): boolean {
  try {
    for (const [name, accesses] of Object.entries(ACCESSES)) {
      const tell = (listener: Listener, args: unknown[]): void => tellOfCall(listener, name, accesses, args);
      for (const [holder, key] of [
        [fs, name],
        [fs, `${name}Sync`],
        [fs.promises, name],
      ] as const)
        wrap(holder, key, tell);
    }
    for (const name of ['spawnSync', 'execSync', 'execFileSync'])
      wrap(childProcess, name, (listener) => listener.onProcess());
    wrap(childProcess.ChildProcess.prototype, 'spawn', (listener) => listener.onProcess());
    hookModules();
    Module.syncBuiltinESMExports();
    return true;
  } catch {
    return false;
  }
}

function wrap(object: object, name: string, tell: (listener: Listener, args: unknown[]) => void): void {
  const holder = object as Holder;
  const original = holder[name];
  if (typeof original !== 'function') return;
  const wrapper = new Proxy(original, {
    apply(target, self, args): unknown {
      withListener((listener) => tell(listener, args));
      return Reflect.apply(target, self, args);
    },
  });
  holder[name] = wrapper;
  // Where somebody has wrapped it again, theirs stays. Ours then only passes calls on.
  undoings.push(() => {
    if (holder[name] === wrapper) holder[name] = original;
  });
}

function withListener(tell: (listener: Listener) => void): void {
  const listener = context.getStore();
  try {
    if (listener) unobserved(() => tell(listener));
  } catch {
    // The function itself says what is wrong with its arguments.
  }
}

function tellOfCall(listener: Listener, name: string, accesses: Access[], args: unknown[]): void {
  for (const [index, usual] of accesses.entries()) {
    const path = pathOf(args[index]);
    if (path === undefined) continue;
    listener.onAccess(path, name === 'open' && opensToWrite(args[1]) ? 'write' : usual);
    if (name === 'readFile' && isLoad(path, args[0])) listener.onAccess(path, 'module');
    if (usual === 'names' && (args[1] as { recursive?: boolean } | undefined)?.recursive) {
      const folders = fs.readdirSync(path, { recursive: true, withFileTypes: true }).filter((one) => one.isDirectory());
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- Node before 20.12 has no `parentPath`.
      for (const one of folders) listener.onAccess(resolve(one.parentPath ?? one.path, one.name), 'names');
    }
  }
}

function pathOf(given: unknown): string | undefined {
  if (typeof given === 'string' || Buffer.isBuffer(given)) return resolve(String(given));
  return (given as URL | undefined)?.protocol === 'file:' ? fileURLToPath(String(given)) : undefined;
}

function opensToWrite(flags: unknown): boolean {
  const { O_WRONLY, O_RDWR } = fs.constants;
  return typeof flags === 'number'
    ? (flags & (O_WRONLY | O_RDWR)) !== 0
    : typeof flags === 'string' && /[wa+]/.test(flags);
}

/** Node 20 loads modules with `readFile`: by their URL for `import`, and for `require` once they are in its cache. */
function isLoad(path: string, given: unknown): boolean {
  const { _cache: cache = {} } = Module as { _cache?: Record<string, { loaded: boolean }> };
  return typeof given === 'string' ? cache[path]?.loaded === false : /\.[cm]?[jt]s$/.test(path);
}

/** Later versions of Node load modules by other ways. */
function hookModules(): void {
  try {
    const hooks = (Module as Hooks).registerHooks?.({
      resolve(specifier: string, given: unknown, next: (...args: unknown[]) => { url: string }) {
        const resolved = next(specifier, given);
        if (resolved.url.startsWith('file:'))
          withListener((listener) => listener.onAccess(fileURLToPath(resolved.url), 'module'));
        return resolved;
      },
    });
    if (hooks) undoings.push(() => hooks.deregister());
  } catch {
    // Jest refuses hooks, since it loads modules by itself.
  }
}

/** The scripts that a loader such as tsx has brought in. It reads them in a thread, so only the engine can list them. */
export async function scriptsOfLoaders(): Promise<string[]> {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  if (!process.features.inspector || !/--(?:import|(?:experimental-)?loader)\b/.test(flags)) return [];
  const session = new (await import('node:inspector')).Session();
  const urls: string[] = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  return urls.filter((url) => url.startsWith('file:')).map((url) => fileURLToPath(url));
}
