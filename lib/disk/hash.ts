// The SHA-256 of content, in hex.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { Pausable } from './pace.js';
import { Disk } from './reading.js';
import type { Stat } from './stat.js';

/** The SHA-256 of a file, in hex. It is read in pieces, so its size makes no difference to the memory. */
export function* hashOfFile(path: string, disk = new Disk()): Pausable<string> {
  const hash = createHash('sha256');
  for (const piece of disk.readPieces(path)) {
    hash.update(piece);
    yield;
  }
  return hash.digest('hex');
}

/** Of a link, it is that of its text. */
export function* contentHashOf(path: string, kind: Stat['kind']): Pausable<string> {
  return kind === 'link' ? hashOf(fs.readlinkSync(path)) : yield* hashOfFile(path);
}

export function hashOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}
