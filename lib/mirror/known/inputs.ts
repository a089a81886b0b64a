// The stamps of the files and folders that transforms have read. Many outputs share an input, so each is looked at once
// while a pass judges, and once more while it makes.

import type { Dirent } from 'node:fs';
import { mayStat, stampOf } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { checksumOf } from '../../state/files.js';
import { ALL_IN, pathOfInput, stampOfInput } from '../recipe/input.js';
import type { Call } from '../rules/call.js';
import { inputsBelow, mayListEntries } from '../rules/depends.js';

/** A folder with all that is below it. Of the mirror's own files, only the names count. */
export interface Tree {
  stamp: string;
  /** The top and what counts below it, the last to have changed first. */
  members: [path: string, stat: Stat][];
}

export class InputStamps {
  readonly #stamps = new Map<string, string>();
  readonly #trees = new Map<string, Tree>();

  constructor(
    private readonly call: Call,
    private readonly isOwn: (path: string) => boolean,
  ) {}

  forget(): void {
    this.#stamps.clear();
    this.#trees.clear();
  }

  of(input: string): string {
    if (input.endsWith(ALL_IN)) return this.treeAt(pathOfInput(input)).stamp;
    if (!this.#stamps.has(input)) this.#stamps.set(input, stampOfInput(input));
    return this.#stamps.get(input) as string;
  }

  /** It has a watch hear of changes there too. */
  treeAt(top: string): Tree {
    if (!this.#trees.has(top)) this.#trees.set(top, this.#look(top));
    return this.#trees.get(top) as Tree;
  }

  #look(top: string): Tree {
    const own = mayStat(top, true);
    if (own?.kind !== 'folder') return { stamp: '', members: [] };
    const members: Tree['members'] = [[top, own]];
    const lines: string[] = [];
    const list = (folder: string): Dirent[] => mayListEntries(folder, this.call.events);
    for (const [path, entry] of inputsBelow(top, (one) => !this.call.isBookkeeping(one), list)) {
      const stat = this.isOwn(path) ? undefined : mayStat(path, true);
      lines.push(`${path.slice(top.length)}\0${stat?.kind === 'file' ? stampOf(stat) : ''}`);
      if (stat && (stat.kind === 'file' || entry.isDirectory())) members.push([path, stat]);
    }
    members.sort(([, a], [, b]) => b.changed - a.changed);
    return { stamp: checksumOf(lines.sort().join('\0')), members };
  }
}
