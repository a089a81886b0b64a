// Tells what some work reads, writes and starts, by wrappers on Node's own functions. They change no result or error.

import fs from 'node:fs';
import Module from 'node:module';
import { wrapEnvironment } from './environment.js';
import { wrapFiles } from './files.js';
import { context, undoings } from './listener.js';
import { wrapUnseen } from './unseen.js';

let users = 0;

/** Puts the wrappers in place, and gives the function that takes them away. Undefined where that cannot be done. */
export function startObserving(): (() => void) | undefined {
  // There, an `import` of node:fs keeps the functions that it started with.
  if (process.versions.bun ?? process.versions.deno) return undefined;
  if (users++ > 0) return stop;
  try {
    wrapFiles();
    wrapUnseen();
    wrapEnvironment();
    Module.syncBuiltinESMExports();
  } catch {
    return void stop();
  }
  // Somebody may have frozen node:fs.
  return Object.isFrozen(fs) ? void stop() : stop;
}

function stop(): void {
  if (--users > 0) return;
  for (const undo of undoings.splice(0).reverse()) undo();
  Module.syncBuiltinESMExports();
  // While it is on, every promise costs more.
  context.disable();
}
