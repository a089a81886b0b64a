// A lock that is held for as long as its process lives.

import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { folderOf } from '../disk/paths.js';
import { patiently } from '../disk/refusals.js';
import { mayRead, mayStat } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { quote } from '../messages.js';
import { isIdInUse, processSpace, startedAt, startTimeOf, statusOf } from './processes.js';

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
  if (!isIdInUse(pid)) return true;
  if (started) return statusOf(pid).length > 0 && startTimeOf(pid) !== started;
  if (!asks) return false;
  const start = startedAt(pid);
  // Windows does not tell when a process of the system started, and one may have got the id of a dead holder.
  if (Number.isNaN(start)) return ageOf(path) > STALE_MS;
  return start > Date.now() - ageOf(path) + TOUCH_MS;
}

function holderOf(path: string): string[] {
  return mayRead(path).split('\n');
}

function ageOf(path: string): number {
  return Date.now() - (mayStat(path)?.modified ?? Infinity) / 1000;
}
