// What a plan does to folders, besides sending them whole.

import fs from 'node:fs';
import { literalOf } from '../../pattern/syntax/tree.js';
import { lastName } from '../../walk/paths.js';
import type { Item } from './items.js';
import { comparableIn } from './places.js';
import type { Folder } from './places.js';

/** A folder that gets the time of its source when all is in it, and perhaps the mode. */
export interface FolderCopy {
  source: string;
  target: string;
  isNew: boolean;
  takesMode: boolean;
}

/** Parents first. A folder that is there counts if it holds nothing but the copy, as after a run that was cut short. */
export function folderCopiesOf(items: readonly Item[], resumes: boolean): FolderCopy[] {
  return items.flatMap(({ source, target, children }) => {
    if (!children) return [];
    const { path, facts } = target;
    const copy = { source: source.path, target: path, isNew: !facts, takesMode: true };
    if (!facts) return copy;
    const user = process.geteuid?.() ?? 0;
    if (!resumes || (user !== 0 && facts.owner !== user)) return [];
    const names = new Set(children.map((child) => lastName(child.target.path)));
    if (!fs.readdirSync(path).every((name) => names.has(name) || name.startsWith('.named-glob-'))) return [];
    // A folder that someone has closed to others is not opened again.
    return { ...copy, takesMode: (source.facts.mode & ~facts.mode & 0o777) === 0 };
  });
}

/** The folders that are not there yet, and that these items need or are. */
export function newFoldersOf(going: readonly Item[]): string[] {
  const made = new Set<string>();
  for (const { target, children } of going) {
    if (children) made.add(target.path);
    for (let folder = target.folder; !folder.exists && !made.has(folder.path); folder = folder.parent as Folder)
      made.add(folder.path);
  }
  return [...made];
}

/**
 * On a disk that ignores letter case, a file that goes from `Src` to `src` stays in one folder, so that folder must be
 * renamed. These are the old and new paths of such folders.
 */
export function respelledFoldersOf(going: readonly Item[]): [from: string, to: string][] {
  const respelled = new Map<string, [string, string]>();
  for (const { source, target, entry } of going) {
    if (!target.folder.ignoresCase) continue;
    const [old, wanted] = [source.folder.path.split('/'), target.folder.path.split('/')];
    // A name that `from` spells in the same way is only how the user writes the one on disk.
    const written = entry.split?.matcher.alternative.segments.map(literalOf) ?? wanted;
    for (const [index, name] of wanted.entries()) {
      if (comparableIn(target.folder, old[index] ?? '') !== comparableIn(target.folder, name)) break;
      const path = old.slice(0, index + 1).join('/');
      if (index === 0 || old[index] === name || written.includes(name) || respelled.has(path)) continue;
      respelled.set(path, [path, [...old.slice(0, index), name].join('/')]);
    }
  }
  return [...respelled.values()];
}
