// Tells one process from another, and ends one with its descendants.

import { spawnSync } from 'node:child_process';
import { mayList } from '../disk/stat.js';
import { ON_WINDOWS } from '../pattern/index.js';
import { startTimeOf, statusOf } from '../state/lock.js';

/** With its id, this tells a process from any that had the id before. It is `''` where the system does not say. */
export function startOfProcess(pid: number): string {
  if (ON_WINDOWS) return '';
  if (process.platform === 'linux') return startTimeOf(pid);
  // The run that compares this text may have another language or time zone.
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC0' };
  const { status, stdout } = spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { env, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : '';
}

/** Signals a process and the descendants that can still be found, and returns their ids. */
export function killTree(pid: number, signal: NodeJS.Signals): number[] {
  if (ON_WINDOWS && spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']).status === 0) return [];
  const tree = [pid];
  const parents = ON_WINDOWS ? [] : listParents();
  for (const one of tree) for (const [child, parent] of parents) if (parent === one) tree.push(child as number);
  for (const one of tree) mayKill(one, signal);
  return tree;
}

function listParents(): number[][] {
  if (process.platform === 'linux') {
    return (mayList('/proc') ?? []).filter(Number).map((pid) => [Number(pid), Number(statusOf(pid)[1])]);
  }
  const lines = String(spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=']).stdout).split('\n');
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

export function mayKill(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}
