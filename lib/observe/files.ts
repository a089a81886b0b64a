// The wrappers that tell which files are read, written and loaded.

import fs from 'node:fs';
import Module from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { context, tell, telling, undoings, wrap } from './listener.js';
import type { Access, Around, Listener } from './listener.js';

/** What a function does with each of its leading arguments. */
const ACCESSES: Record<string, (Access | undefined)[]> = {
  readFile: ['content'],
  open: ['content'],
  openAsBlob: ['content'],
  readdir: ['names'],
  opendir: ['names'],
  exists: ['exists'],
  access: ['exists'],
  realpath: ['link'],
  readlink: ['link'],
  writeFile: ['write'],
  appendFile: ['write'],
  truncate: ['write'],
  mkdir: ['write'],
  rm: ['write'],
  rmdir: ['write'],
  unlink: ['write'],
  rename: ['write', 'write'],
  copyFile: ['content', 'write'],
  cp: ['content', 'write'],
  link: ['content', 'write'],
  symlink: [undefined, 'write'],
};

export function wrapFiles(): void {
  const wrapEach = (name: string, around: Around): void => {
    wrap(fs, name, around);
    wrap(fs, `${name}Sync`, around);
    wrap(fs.promises, name, around);
  };
  const forCall = (name: string): Around => telling((listener, args) => tellOfCall(listener, name, args));
  for (const realpath of [fs.realpath, fs.realpathSync]) wrap(realpath, 'native', forCall('realpath'));
  for (const name of Object.keys(ACCESSES)) wrapEach(name, forCall(name));
  for (const name of ['stat', 'lstat']) wrapEach(name, aroundStat);
  wrap(
    process,
    'loadEnvFile',
    telling((listener, [path = '.env']) => tellOfCall(listener, 'readFile', [path])),
  );
  wrap(Module, '_findPath', aroundRequire);
  hookImports();
}

function tellOfCall(listener: Listener, name: string, args: unknown[]): void {
  const isRecursive = name === 'cp' || (args[1] as { recursive?: boolean } | undefined)?.recursive;
  for (const [index, usual] of (ACCESSES[name] ?? []).entries()) {
    const path = pathOf(args[index]);
    if (path === undefined || !usual) continue;
    if (name === 'open' && opensToWrite(args[1])) listener.onAccess(path, 'write');
    else listener.onAccess(path, name === 'readFile' && isLoad(path, args[0]) ? 'load' : usual);
    const goesDown = isRecursive && (usual === 'names' || (name === 'cp' && usual === 'content'));
    if (!goesDown || !fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) continue;
    for (const entry of fs.readdirSync(path, { recursive: true, withFileTypes: true }))
      if (entry.isDirectory() || name === 'cp') listener.onAccess(join(entry.parentPath, entry.name), usual);
  }
}

/** A resolver asks only whether a file is there, so its size and time count only if they are used. */
const aroundStat: Around = (call, args) => {
  const listener = context.getStore();
  let path: string | undefined;
  tell((one) => (path = pathOf(args[0])) && one.onAccess(path, 'exists'));
  if (path === undefined) return call();
  const onUse = (access: Access): void => tell((one) => one.onAccess(path as string, access), listener);
  const watched = (stats: unknown): unknown =>
    typeof stats === 'object' && stats ? watchedStats(stats, onUse) : stats;
  const callback = args.at(-1);
  if (typeof callback === 'function')
    args[args.length - 1] = (error: unknown, ...rest: unknown[]) => callback(error, ...rest.map(watched));
  const result = call() as Partial<Promise<unknown>> | undefined;
  return result?.then ? result.then(watched) : watched(result);
};

const KINDS = ['File', 'Directory', 'SymbolicLink', 'BlockDevice', 'CharacterDevice', 'FIFO', 'Socket'];

/** A copy with getters. A Proxy would be shorter, but cannot be cloned. */
function watchedStats(stats: object, onUse: (access: Access) => void): object {
  const fields = stats as Record<string | symbol, unknown>;
  const copy = Object.create(Object.getPrototypeOf(stats) as object) as typeof fields;
  for (const field of Reflect.ownKeys(stats)) {
    const access =
      field === 'size' || field === 'mode' ? 'size' : typeof field === 'string' && field.includes('time') && 'time';
    const get = (): unknown => (onUse(access as Access), fields[field]);
    const set = (value: unknown): unknown => (fields[field] = value);
    if (access) Object.defineProperty(copy, field, { get, set, enumerable: true, configurable: true });
    else copy[field] = fields[field];
  }
  const hide = (key: string | symbol, value: () => unknown): unknown =>
    Object.defineProperty(copy, key, { value, writable: true, configurable: true });
  // `isFile` reads the mode, though it asks only for the kind.
  for (const kind of KINDS) hide(`is${kind}`, () => (fields[`is${kind}`] as () => boolean)());
  hide(Symbol.for('nodejs.util.inspect.custom'), () => stats);
  return copy;
}

function pathOf(given: unknown): string | undefined {
  if (typeof given === 'string' || Buffer.isBuffer(given)) return resolve(String(given));
  return (given as URL | undefined)?.protocol === 'file:' ? fileURLToPath(String(given)) : undefined;
}

/** With `r+`, it may only be read. */
function opensToWrite(flags: unknown): boolean {
  const { O_WRONLY, O_TRUNC, O_APPEND } = fs.constants;
  return typeof flags === 'number'
    ? (flags & (O_WRONLY | O_TRUNC | O_APPEND)) !== 0
    : typeof flags === 'string' && /[wa]/.test(flags);
}

/** Node 20 loads modules with `readFile`: by their URL for `import`, and for `require` once they are in its cache. */
function isLoad(path: string, given: unknown): boolean {
  const { _cache: cache = {} } = Module as { _cache?: Record<string, { loaded: boolean }> };
  return typeof given === 'string' ? cache[path]?.loaded === false : /\.[cm]?[jt]s$/.test(path);
}

/** A file that comes, or a link that changes, can make the same `require` give another module. */
const aroundRequire: Around = (call, [request, folders]) => {
  const found = call();
  tell((listener) => {
    if (typeof found === 'string') listener.onAccess(found, 'module');
    const name = String(request);
    const isRelative = /^\.|^\/|^[a-z]:/i.test(name);
    const starts = (folders as string[] | null)?.length ? (folders as string[]) : [''];
    if (found && (!isRelative || starts[0]?.includes('node_modules'))) return;
    for (const start of starts)
      tellOfLookUp(listener, resolve(start, name), ['', '.js', '.json', '.node', '/index.js']);
  });
  return found;
};

function tellOfLookUp(listener: Listener, path: string, endings: string[]): void {
  for (const ending of endings) listener.onAccess(path + ending, 'link');
}

type Next = (...args: unknown[]) => { url: string };

/** Later versions of Node load modules by other ways, and have hooks for that. */
function hookImports(): void {
  const tellOfUrl = (url: string, access: Access): void =>
    tell((listener) => url.startsWith('file:') && listener.onAccess(fileURLToPath(url), access));
  const hooks = {
    resolve(specifier: string, given: { parentURL?: string }, next: Next): object {
      const isOwn = /^\.\.?\/|^\/|^file:/.test(specifier) && !given.parentURL?.includes('/node_modules/');
      if (isOwn) tell((listener) => tellOfLookUp(listener, fileURLToPath(new URL(specifier, given.parentURL)), ['']));
      const resolved = next(specifier, given);
      tellOfUrl(resolved.url, 'module');
      return resolved;
    },
    load(url: string, given: unknown, next: Next): object {
      tellOfUrl(url, 'load');
      return next(url, given);
    },
  };
  try {
    const registered = (Module as { registerHooks?(hooks: object): { deregister(): void } }).registerHooks?.(hooks);
    if (registered) undoings.push(() => registered.deregister());
  } catch {
    // Jest refuses hooks, since it loads modules by itself.
  }
}
