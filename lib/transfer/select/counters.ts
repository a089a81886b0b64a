// The values of :{@n} and :{@hash}.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { ValueError } from '../../errors.js';
import type { Mapping } from '../../pattern/mapping.js';
import { quote } from '../../printable.js';
import { inFull } from '../../walk/paths.js';
import { sortNaturally } from '../../walk/sort.js';
import { factsOf } from '../facts.js';
import type { Pausable } from '../pace.js';

const CHUNK_BYTES = 1 << 18;

/** The values for each source's path, as far as `to` uses them. */
export function* countersFor(
  { counters: used }: Mapping,
  sources: readonly { path: string }[],
  cwd: string,
): Pausable<Map<string, Record<string, string>>> {
  const counters = new Map<string, Record<string, string>>();
  if (used.length === 0) return counters;
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (const { path } of used.includes('@n') ? sortNaturally([...sources]) : sources) {
    const hash = used.includes('@hash') ? yield* hashOf(path, inFull(cwd, path), chunk) : '';
    counters.set(path, { '@n': String(counters.size + 1), '@hash': hash });
  }
  return counters;
}

function* hashOf(shown: string, path: string, chunk: Buffer): Pausable<string> {
  const kind = factsOf(path, true)?.kind;
  if (kind !== 'file') {
    const what = kind === 'folder' ? 'a folder' : kind ? 'a FIFO, a socket or a device' : 'a link to nothing';
    throw new ValueError(`${quote(shown)} is ${what}, which has no hash. With :{@hash}, match only files.`);
  }
  const hash = createHash('sha256');
  const file = fs.openSync(path, 'r');
  try {
    for (let length; (length = fs.readSync(file, chunk)) > 0; yield) hash.update(chunk.subarray(0, length));
  } finally {
    fs.closeSync(file);
  }
  return hash.digest('hex').slice(0, 8);
}
