import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { folderOf } from '../disk/paths.js';
import { codeOf } from '../errors.js';

// A holder touches its lock this often. One that is much older was left by a process whose id has been given out again.
const TOUCH_MS = 2_000;
const STALE_MS = 30_000;
const RETRY_MS = 25;

/** Waits until no other run holds the lock, takes it, and returns the function that gives it up. */
export async function takeLock(path: string, signal: AbortSignal | undefined): Promise<() => void> {
  fs.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
  while (!tryToTake(path)) {
    signal?.throwIfAborted();
    if (isAbandoned(path)) fs.rmSync(path, { force: true });
    else await sleep(RETRY_MS);
  }
  const timer = setInterval(() => fs.utimes(path, new Date(), new Date(), () => {}), TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    fs.rmSync(path, { force: true });
  };
}

function tryToTake(path: string): boolean {
  try {
    fs.writeFileSync(path, String(process.pid), { flag: 'wx', mode: 0o600 });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function isAbandoned(path: string): boolean {
  try {
    const age = Date.now() - fs.statSync(path).mtimeMs;
    const holder = Number(fs.readFileSync(path, 'utf8'));
    // An empty lock is about to get its id, unless its holder was killed just then.
    if (!(holder > 0)) return age > TOUCH_MS;
    process.kill(holder, 0);
    return age > STALE_MS;
  } catch (error) {
    return codeOf(error) !== 'ENOENT';
  }
}
