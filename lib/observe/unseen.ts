// The wrappers that tell when work is handed to a process, a thread or an addon. A compiler may have started one of
// those long before, so each message to it counts, and not just its start.

import childProcess from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import threads from 'node:worker_threads';
import { notingAllChanges } from './environment.js';
import { tell, telling, wrap, wrapped } from './listener.js';
import type { Around } from './listener.js';

const aroundUse = telling((listener) => listener.onUnseen());
const aroundAddonUse = telling((listener) => listener.onUnseen(undefined, true));

/** The arguments are a command and perhaps a list, or for the `spawn` of a child, an object that has both. */
const aroundStart = telling((listener, [first, list]) =>
  listener.onUnseen(
    typeof first === 'string' ? [first, ...(Array.isArray(list) ? list : [])] : (first as { args: string[] }).args,
  ),
);

export function wrapUnseen(): void {
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) wrap(childProcess, name, aroundSyncChild);
  wrap(childProcess.ChildProcess.prototype, 'spawn', aroundSpawn);
  wrap(threads.Worker.prototype, 'postMessage', aroundUse);
  wrap(threads.MessagePort.prototype, 'postMessage', aroundUse);
  wrap(threads, 'Worker', aroundUse);
  wrap(process, 'dlopen', aroundAddon);
}

type Ending = { stdout?: unknown; status?: number } | null;

const aroundSyncChild: Around = (call, args, self) => {
  let result: Ending = { status: -1 };
  try {
    return (result = aroundStart(call, args, self) as Ending);
  } finally {
    tell((listener) => listener.onPrinted?.(`${result?.status} ${String(result?.stdout ?? result)}`));
  }
};

const aroundSpawn: Around = (call, args, self) => {
  const result = aroundStart(call, args, self);
  const child = self as ChildProcess;
  // These go with the child, so nothing has to take them away.
  for (const [holder, name] of [[child.stdin, 'write'] as const, [child, 'send'] as const]) {
    const original: unknown = holder && Reflect.get(holder, name);
    if (typeof original !== 'function') continue;
    Object.defineProperty(holder, name, { value: wrapped(original, aroundUse), writable: true, configurable: true });
  }
  return result;
};

const aroundAddon: Around = (call, args) => {
  const result = notingAllChanges(call);
  const module = args[0] as { exports: object };
  wrapFunctionsOf(module.exports, 2);
  if (typeof module.exports === 'function') module.exports = wrapped(module.exports, aroundAddonUse);
  return result;
};

/** Also the methods of its classes, and what its namespaces have, down to this depth. */
function wrapFunctionsOf(holder: unknown, depth: number): void {
  if (Object(holder) !== holder || ArrayBuffer.isView(holder) || depth < 0) return;
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
    if (name === 'constructor') continue;
    wrapFunctionsOf(value, depth - 1);
    if (typeof value === 'function') wrap(holder as object, name, aroundAddonUse);
  }
}
