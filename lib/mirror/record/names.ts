// When two paths are one, and when two destinations are one output.

import { folderOf } from '../../disk/paths.js';
import { foldCase } from '../../pattern/index.js';
import { UNKNOWN_HASH } from '../../template/mapping.js';
import { plainNameOf } from '../../transfer/sources.js';
import type { Entry } from './entry.js';

/** The name of an output is its absolute path with UNKNOWN_HASH for any hash. Its key tells it from all other outputs. */
export class Names {
  /** With `byPlainName`, as under a manifest or an overlay, `a.[hash].css` and `a.css` are one output. */
  constructor(
    private readonly ignoresCase: boolean,
    private readonly byPlainName: boolean,
  ) {}

  /** The same text for all the spellings that the disk takes for one path. */
  readonly comparable = (path: string): string => (this.ignoresCase ? foldCase(path) : path);

  /**
   * `a.css` is one output, whichever sources lead there. `a.[hash].css` is one for each source, since only the hashes
   * will tell whether two of them have one path. A group has no `origin`.
   */
  keyOf(name: string, origin: string): string {
    if (!isOpen(name)) return this.comparable(name);
    if (this.byPlainName) return this.comparable(plainNameOf(name));
    return `${name}\0${origin}`;
  }

  /** The key of the output that a file is part of. */
  keyOfEntry(entry: Entry): string {
    return this.keyOf(nameOfOutput(entry), entry.inputs.gathered ? '' : entry.origin);
  }
}

/** The name of the output that a file is part of. */
export function nameOfOutput({ main, name, path }: Entry): string {
  return main ?? name ?? path;
}

/** Whether it has a hash that is not known. */
export function isOpen(path: string): boolean {
  return path.includes(UNKNOWN_HASH);
}

/** The folder that an output is made in: its own, or the last above it whose name is known. */
export function workFolderOf(name: string): string {
  return folderOf(isOpen(name) ? name.slice(0, name.indexOf(UNKNOWN_HASH) + 1) : name);
}
