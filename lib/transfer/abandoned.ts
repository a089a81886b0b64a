// The temporary files of a copy. A copy keeps no journal, so their names must tell whether their run still lives.

import fs from 'node:fs';
import { append, lastName } from '../disk/paths.js';
import { mayStat } from '../disk/stat.js';
import { checksumOf } from '../state/files.js';
import { isIdInUse, processSpace } from '../state/processes.js';
import { newTag } from './files.js';
import type { Folder } from './places.js';
import type { Plan } from './plan.js';
import { unlink } from './system.js';

// A process in another container cannot be asked. A file that it is still writing has changed within this time.
const IDLE_MS = 30_000;

const PART_OF_COPY = /^\.named-glob-copy-(\w{6})-(\d+)-\w+-\d+\.part$/;

/** This process may have the id of one that was killed. The files of that one are older than this. */
const START = Date.now() - process.uptime() * 1000;

export function tagOfCopy(): string {
  return `copy-${spaceOfProcess()}-${process.pid}-${newTag()}`;
}

function spaceOfProcess(): string {
  return checksumOf(processSpace()).slice(0, 6);
}

/** Removes what killed copies have left in the folders that this one goes to. */
export async function removeAbandonedParts({ steps, skipped }: Plan): Promise<void> {
  const folders = new Set<Folder>();
  for (const tasks of [steps, skipped]) for (const { target } of tasks) folders.add(target.folder);
  for (const folder of [...folders].filter(({ exists }) => exists)) {
    const names = await fs.promises.readdir(folder.path).catch(() => []);
    const paths = names.filter((name) => name.endsWith('.part')).map((name) => append(folder.path, name));
    // It is a spare copy, so the work can go on where it cannot be removed.
    for (const path of paths.filter(isAbandoned)) await unlink(path).catch(() => {});
  }
}

function isAbandoned(path: string): boolean {
  const [, space, pid] = PART_OF_COPY.exec(lastName(path)) ?? [];
  const changed = space && mayStat(path)?.changed;
  if (!changed) return false;
  if (space !== spaceOfProcess()) return Date.now() - changed > IDLE_MS;
  return Number(pid) === process.pid ? changed < START : !isIdInUse(Number(pid));
}
