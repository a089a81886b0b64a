import fs from 'node:fs';
import { append, folderOf, lastName } from './paths.js';

type LookUp = (path: string) => fs.Stats | undefined;

// How many names of a folder are read to find one with a letter.
const PEEK = 32;

/**
 * Whether the disk that holds this absolute path, or would hold it, ignores letter case. It does if a name there is
 * also found with its case swapped. That takes three lookups and writes nothing.
 */
export function ignoresCase(path: string, lookUp: LookUp = lookUpOnDisk): boolean {
  const stat = (at: string): fs.Stats | undefined => {
    try {
      return lookUp(at);
    } catch {
      return undefined;
    }
  };
  const answersToBoth = (folder: string, name: string, own: fs.Stats | undefined): boolean =>
    !!own && stat(append(folder, swapCase(name)))?.ino === own.ino;

  for (let folder; (folder = folderOf(path)) !== path; path = folder) {
    const own = stat(path);
    if (!own) continue;
    // The name of a link or of a mount point is on another disk than what is in it.
    if (own.isSymbolicLink() || own.dev !== stat(append(folder, '.'))?.dev) break;
    if (hasCase(lastName(path))) return answersToBoth(folder, lastName(path), own);
  }
  const name = lookUp === lookUpOnDisk ? nameWithCaseIn(path) : undefined;
  if (name === undefined) return process.platform === 'win32' || process.platform === 'darwin';
  return answersToBoth(path, name, stat(append(path, name)));
}

function lookUpOnDisk(path: string): fs.Stats | undefined {
  return fs.lstatSync(path, { throwIfNoEntry: false });
}

function hasCase(name: string): boolean {
  return /[a-z]/i.test(name);
}

function swapCase(name: string): string {
  return name.replace(/[a-z]/gi, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
}

function nameWithCaseIn(folder: string): string | undefined {
  let dir: fs.Dir | undefined;
  try {
    dir = fs.opendirSync(folder, { bufferSize: PEEK });
    for (let count = 0, entry; count < PEEK && (entry = dir.readSync()); count++) {
      if (hasCase(entry.name)) return entry.name;
    }
    return undefined;
  } catch {
    return undefined;
  } finally {
    dir?.closeSync();
  }
}
