// The wrappers that tell which variables are looked up, and whether the arguments of the process are.

import threads from 'node:worker_threads';
import { context, replace, tell, unobserved, wrap } from './listener.js';
import type { Around } from './listener.js';

/** The variables that observed code has set, each with the value that it had before. That code is an input itself. */
const overwritten = new Map<string, { given: string | undefined; set: string | undefined }>();

export function givenVariable(name: string): string | undefined {
  const [value, known] = [unobserved(() => process.env[name]), overwritten.get(name)];
  return known && known.set === value ? known.given : value;
}

function notingChanges<T>(names: () => string[], change: () => T): T {
  if (!context.getStore()) return change();
  const given = new Map(unobserved(names).map((name) => [name, givenVariable(name)]));
  const result = change();
  for (const name of unobserved(names))
    overwritten.set(name, { given: given.get(name), set: unobserved(() => process.env[name]) });
  return result;
}

/** For what sets variables past the wrappers, as libvips does when it loads. */
export function notingAllChanges<T>(change: () => T): T {
  return notingChanges(() => Object.keys(process.env), change);
}

/** To copy the environment is to list its names, and then to look each up in that order. This is how far one has come. */
let copy: { names: (string | symbol)[]; next: number } | undefined;

function tellOfName(name: string | symbol): void {
  if (copy && copy.names[copy.next] === name) return void copy.next++;
  const names = [...(copy && copy.next < copy.names.length ? copy.names.slice(0, copy.next) : []), name];
  copy = undefined;
  for (const one of names) if (typeof one === 'string' && one !== '') tell((listener) => listener.onVariable(one));
}

const TRAPS: ProxyHandler<NodeJS.ProcessEnv> = {
  get(env, name) {
    if (context.getStore() && (Object.hasOwn(env, name) || !(name in env))) tellOfName(name);
    return Reflect.get(env, name) as unknown;
  },
  has(env, name) {
    if (context.getStore() && !copy) tellOfName(name);
    return name in env;
  },
  getOwnPropertyDescriptor(env, name) {
    if (context.getStore() && !copy) tellOfName(name);
    return Reflect.getOwnPropertyDescriptor(env, name);
  },
  ownKeys(env) {
    const names = Reflect.ownKeys(env);
    if (!context.getStore()) return names;
    tell((listener) => listener.onVariable(''));
    copy = { names, next: 0 };
    queueMicrotask(() => (copy = undefined));
    return names;
  },
  set: (env, name, value) =>
    notingChanges(
      () => [String(name)],
      () => Reflect.set(env, name, value),
    ),
  deleteProperty: (env, name) =>
    notingChanges(
      () => [String(name)],
      () => Reflect.deleteProperty(env, name),
    ),
};

export function wrapEnvironment(): void {
  const tellOfArguments = (list: string[], key: string | symbol): unknown => {
    if (key !== '0' && key !== '1') tell((listener) => listener.onArguments());
    return Reflect.get(list, key);
  };
  const [env, argv] = [new Proxy(process.env, TRAPS), new Proxy(process.argv, { get: tellOfArguments })];
  replace(process, 'env', env);
  replace(process, 'argv', argv);
  // A Proxy cannot be cloned. These two are looked for as deep as in `{ workerData: { env } }`.
  const plain = (value: unknown, depth: number): unknown => {
    if (value === env || value === argv) return value === env ? { ...env } : [...argv];
    if (depth === 0 || !value || Object.getPrototypeOf(value) !== Object.prototype) return value;
    const changed = Object.entries(value).flatMap(([key, one]) => {
      const copy = plain(one, depth - 1);
      return Object.is(copy, one) ? [] : [[key, copy]];
    });
    return changed.length > 0 ? { ...value, ...Object.fromEntries(changed) } : value;
  };
  const aroundClone: Around = (call, args) => {
    for (const [index, one] of args.entries()) args[index] = plain(one, 2);
    return call();
  };
  wrap(globalThis, 'structuredClone', aroundClone);
  wrap(threads, 'Worker', aroundClone);
  for (const kind of [threads.Worker, threads.MessagePort]) wrap(kind.prototype, 'postMessage', aroundClone);
  wrap(process, 'loadEnvFile', notingAllChanges);
}
