// A lock that is held for as long as its process lives, and what is known of other processes.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { folderOf } from '../disk/paths.js';
import { patiently } from '../disk/refusals.js';
import { mayRead, mayStat } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { quote } from '../messages.js';
import { ON_WINDOWS } from '../pattern/index.js';

// A holder in another container cannot be asked. It touches its lock this often, and counts as gone once that has stopped.
const TOUCH_MS = 2_000;
const STALE_MS = 30_000;
const RETRY_MS = 25;
const PATIENCE_MS = 2_000;

/** Waits until no other run holds the lock, takes it, and returns the function that gives it up. */
export async function takeLock(
  path: string,
  signal: AbortSignal | undefined,
  onWait: (holder: string) => void,
): Promise<() => void> {
  fs.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
  const holder = [process.pid, startTimeOf(process.pid), processSpace()].join('\n');
  let askAt = performance.now() + PATIENCE_MS;
  let told = false;
  while (!(await tryToCreate(path, holder))) {
    signal?.throwIfAborted();
    const isLate = performance.now() > askAt;
    if (isAbandoned(path, isLate)) {
      // Two that find it so must not both remove it, since the first may have taken it anew by then.
      const guard = `${path}.break`;
      const isFirst = await tryToCreate(guard, '');
      if (isFirst && isAbandoned(path, isLate)) await remove(path);
      if (isFirst || ageOf(guard) > TOUCH_MS) await remove(guard);
      if (isFirst) continue;
    } else if (isLate) {
      if (!told) onWait(`process ${holderOf(path)[0]} (with the lock ${quote(path)})`);
      told = true;
      askAt = performance.now() + STALE_MS;
    }
    await sleep(RETRY_MS);
  }
  const timer = setInterval(() => fs.utimes(path, new Date(), new Date(), () => {}), TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    fs.rmSync(path, { force: true });
  };
}

/** With its id, this tells a process from any that had the id before. It is `''` for one that is gone, or where there is no /proc. */
export function startTimeOf(pid: number): string {
  const [state, ...fields] = statusOf(pid);
  return state && state !== 'Z' ? `${fields[18]} ${mayRead('/proc/sys/kernel/random/boot_id').trim()}` : '';
}

/** The fields of /proc/PID/stat after the name: the state, the parent, and so on. */
export function statusOf(pid: number | string): string[] {
  const text = mayRead(`/proc/${pid}/stat`);
  return text ? text.slice(text.lastIndexOf(')') + 2).split(' ') : [];
}

function remove(path: string): Promise<void> {
  return patiently(() => fs.rmSync(path, { force: true }));
}

async function tryToCreate(path: string, text: string): Promise<boolean> {
  try {
    await patiently(() => fs.writeFileSync(path, text, { flag: 'wx', mode: 0o600 }));
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** With `asks`, a program is run to learn when the holder started, where the system has no /proc. */
function isAbandoned(path: string, asks: boolean): boolean {
  const [id, started, space = processSpace()] = holderOf(path);
  const pid = Number(id);
  // An empty lock is about to get its id, unless its holder was killed just then. One that may not be read is another user's.
  if (!(pid > 0)) return ageOf(path) > (mayStat(path)?.size ? STALE_MS : TOUCH_MS);
  if (space !== processSpace()) return ageOf(path) > STALE_MS;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return true;
  }
  if (started) return statusOf(pid).length > 0 && startTimeOf(pid) !== started;
  if (!asks) return false;
  const start = startedAt(pid);
  // Windows does not tell when a process of the system started, and one may have got the id of a dead holder.
  if (Number.isNaN(start)) return ageOf(path) > STALE_MS;
  return start > Date.now() - ageOf(path) + TOUCH_MS;
}

/** NaN where the system does not say. */
function startedAt(pid: number): number {
  const { stdout } = ON_WINDOWS
    ? spawnSync('powershell', ['-NoProfile', '-Command', `(Get-Process -Id ${pid}).StartTime.ToString('o')`], {
        timeout: 10_000,
      })
    : spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { env: { ...process.env, LC_ALL: 'C' } });
  return Date.parse(String(stdout).trim());
}

/** Ids mean the same only to processes for which this is the same. */
function processSpace(): string {
  try {
    return `${hostname()} ${process.platform === 'linux' ? fs.readlinkSync('/proc/self/ns/pid') : ''}`;
  } catch {
    return '';
  }
}

function holderOf(path: string): string[] {
  return mayRead(path).split('\n');
}

function ageOf(path: string): number {
  return Date.now() - (mayStat(path)?.modified ?? Infinity) / 1000;
}
