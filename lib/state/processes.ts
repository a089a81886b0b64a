// What is known of other processes, and how each system is asked for it.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { mayList, mayRead } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';

/** Whether any process has this id, even another user's. */
export function isIdInUse(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Ids mean the same only to processes for which this is the same. */
export function processSpace(): string {
  try {
    return `${hostname()} ${process.platform === 'linux' ? fs.readlinkSync('/proc/self/ns/pid') : ''}`;
  } catch {
    return '';
  }
}

/** The fields of /proc/PID/stat after the name: the state, the parent, and so on. */
export function statusOf(pid: number | string): string[] {
  const text = mayRead(`/proc/${pid}/stat`);
  return text ? text.slice(text.lastIndexOf(')') + 2).split(' ') : [];
}

/** With its id, this tells a process from any that had the id before. It is `''` for one that is gone, or where there is no /proc. */
export function startTimeOf(pid: number): string {
  const [state, ...fields] = statusOf(pid);
  return state && state !== 'Z' ? `${fields[18]} ${mayRead('/proc/sys/kernel/random/boot_id').trim()}` : '';
}

/** As `startTimeOf`, but with no /proc it runs a program. It is `''` where the system does not say. */
export function startOfProcess(pid: number): string {
  if (ON_WINDOWS) return '';
  return process.platform === 'linux' ? startTimeOf(pid) : startByPs(pid);
}

/** A time to compare with the clock, for which a program is run. It is NaN where the system does not say. */
export function startedAt(pid: number): number {
  if (ON_WINDOWS) return Date.parse(startByPowerShell(pid));
  const start = startByPs(pid);
  return start ? Date.parse(`${start} UTC`) : NaN;
}

/** The id of each process, with that of its parent. There are none on Windows. */
export function listParents(): number[][] {
  if (ON_WINDOWS) return [];
  if (process.platform === 'linux') {
    return (mayList('/proc') ?? []).filter(Number).map((pid) => [Number(pid), Number(statusOf(pid)[1])]);
  }
  const lines = String(spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=']).stdout).split('\n');
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

function startByPs(pid: number): string {
  // The run that compares this text may have another language or time zone.
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC0' };
  const { status, stdout } = spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { env, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : '';
}

function startByPowerShell(pid: number): string {
  const command = `(Get-Process -Id ${pid}).StartTime.ToString('o')`;
  const { stdout } = spawnSync('powershell', ['-NoProfile', '-Command', command], { timeout: 10_000 });
  return String(stdout).trim();
}
