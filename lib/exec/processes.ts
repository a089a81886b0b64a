// Ends a process with its descendants.

import { spawnSync } from 'node:child_process';
import { ON_WINDOWS } from '../pattern/index.js';
import { listParents } from '../state/processes.js';

/** Signals a process and the descendants that can still be found, and returns their ids. */
export function killTree(pid: number, signal: NodeJS.Signals): number[] {
  if (ON_WINDOWS && spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']).status === 0) return [];
  const tree = [pid];
  const parents = listParents();
  for (const one of tree) for (const [child, parent] of parents) if (parent === one) tree.push(child as number);
  for (const one of tree) mayKill(one, signal);
  return tree;
}

export function mayKill(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}
