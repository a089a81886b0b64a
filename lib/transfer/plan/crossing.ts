// A move to another device is a copy and a removal, either of which can be impossible where a rename is not.

import fs from 'node:fs';
import { quote } from '../../printable.js';
import { findBadName } from '../../walk/encoding.js';
import { append } from '../../walk/paths.js';
import { factsOf } from '../facts.js';
import type { Pausable } from '../pace.js';
import type { Item } from './items.js';

const { R_OK, W_OK, X_OK } = fs.constants;

export function crossesDevices({ source, target }: Item): boolean {
  return source.folder.device !== target.folder.device;
}

export function* whyCannotCross({ source, pair }: Item): Pausable<string | undefined> {
  for (let paths = [source.path], path; (path = paths.pop()); yield) {
    const facts = factsOf(path);
    const shown = quote(pair.from.replace(/\/$/, '') + path.slice(source.path.length));
    const problem = findBadName(path)?.message;
    if (problem) return problem;
    if (!facts || facts.kind === 'link') continue;
    if (facts.kind === 'special')
      return `${shown} is a FIFO, a socket or a device, which cannot go to another device; leave it out`;
    if (!may(path, facts.kind === 'file' ? R_OK : R_OK | X_OK))
      return `${shown} may not be read, so it cannot go to another device`;
    if (facts.kind === 'file') continue;
    const names = fs.readdirSync(path);
    // Its owner can make a folder writable.
    if (names.length > 0 && facts.owner !== process.geteuid?.() && !may(path, W_OK)) {
      return `${shown} may not be emptied, so it cannot go to another device`;
    }
    for (const name of names) paths.push(append(path, name));
  }
  return undefined;
}

function may(path: string, access: number): boolean {
  try {
    fs.accessSync(path, access);
    return true;
  } catch {
    return false;
  }
}
