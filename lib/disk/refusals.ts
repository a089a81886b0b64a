// What each system means by the errors with which it refuses a call.

import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';

const NO_FLUSH = new Set<unknown>(['EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EACCES', 'EBADF']);
const NO_OWNER = new Set<unknown>(['EPERM', 'EACCES', 'EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS']);
// How Windows says that another program, such as a virus scanner, holds a file open, or that it is being deleted.
const HELD_OPEN = new Set<unknown>(['EPERM', 'EBUSY', 'EACCES']);
const RETRY_MS = [10, 20, 50, 100, 200, 400, 800];

/** Disks refuse a hard link with all kinds of codes. Only a name that exists is sure to stop a rename too. */
export function refusesHardLink(error: unknown): boolean {
  return codeOf(error) !== 'EEXIST';
}

/** It must be copied instead: to another device, or out of a lower layer of an overlay. */
export function refusesRename(error: unknown): boolean {
  return codeOf(error) === 'EXDEV';
}

/** The disk cannot flush a folder, or this user may not open the folder to do so. */
export function refusesFlush(error: unknown): boolean {
  return NO_FLUSH.has(codeOf(error));
}

/** The disk has no owners, or this user may not give that one. */
export function refusesOwner(error: unknown): boolean {
  return NO_OWNER.has(codeOf(error));
}

/** Tries a call again while its file is held, which mostly passes. */
export async function patiently<T>(call: () => T | Promise<T>): Promise<T> {
  for (const delay of ON_WINDOWS ? RETRY_MS : []) {
    try {
      return await call();
    } catch (error) {
      if (!HELD_OPEN.has(codeOf(error))) throw error;
    }
    await sleep(delay);
  }
  return call();
}
