import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { printable } from '../printable.js';

/**
 * Node puts U+FFFD in place of the bytes of a name that is not UTF-8, and the path that results leads nowhere.
 * This returns an error that shows the real name, if the absolute path has such a name in it.
 */
export function findBadName(path: string): Error | undefined {
  if (!path.includes('\ufffd') || process.platform === 'win32') return undefined;
  const names = path.split('/');
  for (const [index, name] of names.entries()) {
    if (!name.includes('\ufffd')) continue;
    const folder = `${names.slice(0, index).join('/')}/`;
    const bytes = listBytes(folder).find((entry) => !isUtf8(entry) && entry.toString() === name);
    if (!bytes) continue;
    const shown = bytes.toString('latin1').replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
    const message = `EILSEQ: the name of '${printable(folder + shown)}' is not valid UTF-8. Rename it, or ignore it.`;
    return Object.assign(new Error(message), { code: 'EILSEQ', path: folder + name });
  }
  return undefined;
}

/** Throws EILSEQ if the absolute path has such a name in it. */
export function refuseBadName(path: string): void {
  const error = findBadName(path);
  if (error) throw error;
}

function listBytes(folder: string): Buffer[] {
  try {
    return fs.readdirSync(folder, 'buffer');
  } catch {
    return [];
  }
}
