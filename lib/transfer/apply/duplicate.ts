// Copies one file or link, and gives copies the attributes of their sources.

import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { codeOf, systemError } from '../../errors.js';
import { ON_WINDOWS } from '../../pattern/options.js';
import { findBadName } from '../../walk/encoding.js';
import { exactFactsOf, factsOf, leadsToFolder } from '../facts.js';
import type { Facts } from '../facts.js';
import { symlink } from './calls.js';

const SET_ID = 0o6000;
const SET_GROUP_ID = 0o2000;

/** What a source is now, which may differ from what the plan saw. */
export function factsNow(source: string, follow = false): Facts {
  const facts = exactFactsOf(source, follow);
  if (facts) return facts;
  throw findBadName(source) ?? systemError('ENOENT', 'no such file or directory', source);
}

/** Copies to a path that is free. */
export async function duplicate(source: string, target: string, facts: Facts, keepsOwner: boolean): Promise<void> {
  if (facts.kind === 'link') {
    await symlink(await fs.promises.readlink(source, 'buffer'), target, ON_WINDOWS && leadsToFolder(source, facts));
  } else if (facts.kind !== 'file') {
    throw systemError('ENOTSUP', 'this is no file or link, and cannot be copied', source);
  } else if (facts.mode & SET_ID) {
    // copyFile would set these bits at once, on a file that is not yet its owner's.
    await pipeline(fs.createReadStream(source), fs.createWriteStream(target, { flags: 'wx', mode: 0o600 }));
  } else {
    await fs.promises.copyFile(source, target, fs.constants.COPYFILE_EXCL);
  }
  await keepAttributes(target, facts, keepsOwner);
}

export async function keepAttributes(path: string, facts: Facts, keepsOwner: boolean): Promise<void> {
  const { kind, mode, owner, group } = facts;
  if (keepsOwner && !ON_WINDOWS && !(await mayChown(path, owner, group))) await mayChown(path, -1, group);
  await setTimes(path, facts);
  if (kind === 'folder') await fs.promises.chmod(path, mode);
  // copyFile has set any other mode already.
  if (kind !== 'file' || !(mode & SET_ID)) return;
  const copy = factsOf(path);
  const lost = copy?.owner !== owner ? SET_ID : copy.group !== group ? SET_GROUP_ID : 0;
  await fs.promises.chmod(path, mode & ~lost);
}

export function setTimes(path: string, { accessed, modified }: Pick<Facts, 'accessed' | 'modified'>): Promise<void> {
  // A fraction of a second may be rounded down on the way, so it gets half a microsecond more.
  // As text, Node also takes a time before 1970.
  const seconds = (microseconds: number): string => String((microseconds + (microseconds % 1e6 ? 0.5 : 0)) / 1e6);
  return fs.promises.lutimes(path, seconds(accessed), seconds(modified));
}

async function mayChown(path: string, owner: number, group: number): Promise<boolean> {
  try {
    await fs.promises.lchown(path, owner, group);
    return true;
  } catch (error) {
    if (['EPERM', 'EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS'].includes(codeOf(error) ?? '')) return false;
    throw error;
  }
}
