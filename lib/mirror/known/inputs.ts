// The stamps of the files and folders that transforms have read. Many outputs share an input, so each is looked at once
// while a pass judges, and once more while it makes.

import type { Dirent } from 'node:fs';
import { append, inFull } from '../../disk/paths.js';
import { mayStat, stampOf } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { checksumOf } from '../../state/files.js';
import { ALL_IN, contentOfInput, isFreshStamp, pathOfInput, stampOfInput } from '../inputs/marks.js';
import type { Call } from '../rules/call.js';
import { inputsBelow, mayListEntries } from '../rules/depends.js';

/** A folder with all that is below it. Of the mirror's own files, only the names count. */
export interface Tree {
  stamp: string;
  /** The top and what counts below it, the last to have changed first. */
  members: [path: string, stat: Stat][];
  /** All below it, by their paths from the top. Only a file that counts has a stamp. */
  stamps: [path: string, stamp: string][];
}

export class InputStamps {
  /** Whether a file that was read could still be written again, and keep its stamp. */
  hasMetFresh = false;
  readonly #contents = new Map<string, string | undefined>();
  readonly #stamps = new Map<string, string>();
  readonly #trees = new Map<string, Tree>();

  constructor(
    private readonly call: Call,
    private readonly isOwn: (path: string) => boolean,
  ) {}

  forget(): void {
    this.#stamps.clear();
    this.#trees.clear();
    this.#contents.clear();
    this.hasMetFresh = false;
  }

  of(input: string): string {
    if (input.endsWith(ALL_IN)) return this.treeAt(pathOfInput(input)).stamp;
    if (!this.#stamps.has(input)) this.#stamps.set(input, stampOfInput(input));
    return this.#stamps.get(input) as string;
  }

  /** What an input holds, in a form that is the same in every checkout. Undefined unless it still has this stamp. */
  contentAt(input: string, stamp: string): string | undefined {
    if (input.endsWith(ALL_IN)) {
      const tree = this.treeAt(pathOfInput(input));
      return tree.stamp === stamp ? this.contentOfAll(stamp, pathOfInput(input), tree.stamps) : undefined;
    }
    return this.#once(input + stamp, () => {
      this.hasMetFresh ||= isFreshStamp(stamp);
      const content = contentOfInput(input) ?? stamp;
      return stampOfInput(input) === stamp ? content : undefined;
    });
  }

  /** The same for some files, whose paths start at a folder. `id` stands for them and their stamps. */
  contentOfAll(id: string, folder: string, files: Iterable<[path: string, stamp: string]>): string | undefined {
    return this.#once(id + folder, () => {
      const lines: string[] = [];
      for (const [path, stamp] of files) {
        const content = stamp && this.contentAt(inFull(folder, path), stamp);
        if (content === undefined) return undefined;
        lines.push(`${path}\0${content}`);
      }
      return checksumOf(lines.sort().join('\0'));
    });
  }

  #once(key: string, contentOf: () => string | undefined): string | undefined {
    if (!this.#contents.has(key)) this.#contents.set(key, contentOf());
    return this.#contents.get(key);
  }

  /** It has a watch hear of changes there too. */
  treeAt(top: string): Tree {
    if (!this.#trees.has(top)) this.#trees.set(top, this.#look(top));
    return this.#trees.get(top) as Tree;
  }

  #look(top: string): Tree {
    const own = mayStat(top, true);
    if (own?.kind !== 'folder') return { stamp: '', members: [], stamps: [] };
    const members: Tree['members'] = [[top, own]];
    const stamps: Tree['stamps'] = [];
    const list = (folder: string): Dirent[] => mayListEntries(folder, this.call.events);
    for (const [path, entry] of inputsBelow(top, (one) => !this.call.isBookkeeping(one), list)) {
      const stat = this.isOwn(path) ? undefined : mayStat(path, true);
      stamps.push([path.slice(append(top, '').length), stat?.kind === 'file' ? stampOf(stat) : '']);
      if (stat && (stat.kind === 'file' || entry.isDirectory())) members.push([path, stat]);
    }
    members.sort(([, a], [, b]) => b.changed - a.changed);
    const lines = stamps.map(([path, stamp]) => `/${path}\0${stamp}`);
    return { stamp: checksumOf(lines.sort().join('\0')), members, stamps };
  }
}
