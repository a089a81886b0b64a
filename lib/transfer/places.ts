import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { append, folderOf, lastName, withSlashes } from '../disk/paths.js';
import { hasInode, identityOf, ignoresCase, leadsToFolder, refuseBadName, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { foldCase } from '../pattern/index.js';

/** A path whose folders are all real, so that no link is on the way to it. */
export class Place {
  constructor(
    readonly path: string,
    readonly stat: Stat | undefined,
    readonly folder: Folder,
  ) {}

  /** The path in the form in which its disk compares names. */
  get comparable(): string {
    return comparableIn(this.folder, this.path);
  }

  /** Equal for two paths that are one entry of a folder. */
  get key(): string {
    const { stat, path } = this;
    if (!stat || !hasInode(stat)) return this.comparable;
    // A file with one name that answers to two spellings shows that its own folder ignores the difference.
    return identityOf(stat) + (stat.shared ? this.comparable : fold(path));
  }
}

export interface Folder {
  path: string;
  exists: boolean;
  parent: Folder | undefined;
  /** The device that holds it, or would. */
  device: number;
  ignoresCase: boolean;
  /** A file, or a link that leads to no folder, that stands where it or one of its folders should be. */
  blocker: string | undefined;
  /** The deepest link on the way to it, as that was spelled. */
  link: string | undefined;
}

/** Looks at paths for one plan, and at each folder only once. */
export class Places {
  readonly #folders = new Map<string, Folder>();
  readonly #ignoresCase = new Map<number, boolean>();

  /** What is `vacated` counts as not there. It gets absolute paths with their links unresolved. */
  constructor(private readonly vacated?: (path: string) => boolean) {}

  find(absolute: string, known?: Stat): Place {
    const spelled = folderOf(absolute);
    const folder = this.#folders.get(spelled) ?? this.#folder(spelled);
    const path = folder.path === spelled ? absolute : append(folder.path, lastName(absolute));
    return new Place(path, known ?? this.#statIn(folder, path, absolute), folder);
  }

  #statIn(folder: Folder, path: string, absolute: string): Stat | undefined {
    const stat = folder.exists && !this.vacated?.(absolute) ? statOf(path) : undefined;
    // Node would make a look-alike of a name that it has misread.
    if (!stat && folder.exists) refuseBadName(path);
    return stat;
  }

  #folder(absolute: string): Folder {
    const unknown: string[] = [];
    let folder: Folder | undefined;
    for (let path = absolute; !(folder = this.#folders.get(path)); path = folderOf(path)) {
      if (unknown.at(-1) === path) break;
      unknown.push(path);
    }
    for (const path of unknown.reverse()) this.#folders.set(path, (folder = this.#resolve(path, folder)));
    return folder as Folder;
  }

  #resolve(absolute: string, parent: Folder | undefined): Folder {
    if (!parent) {
      const root = { path: absolute, parent, blocker: undefined, link: undefined };
      return { ...root, exists: true, ...this.#diskOf(absolute, statOf(absolute)) };
    }
    const path = append(parent.path, lastName(absolute));
    const stat = this.#statIn(parent, path, absolute);
    if (!stat) return { ...parent, parent, path, exists: false };
    if (stat.kind === 'folder') return { ...parent, parent, path, ...this.#diskOf(path, stat) };
    if (!leadsToFolder(path, stat)) return { ...parent, parent, path, exists: false, blocker: absolute };
    const bytes = fs.realpathSync.native(path, 'buffer');
    const real = withSlashes(bytes.toString());
    if (!isUtf8(bytes)) refuseBadName(real);
    return { ...parent, parent, path: real, link: absolute, ...this.#diskOf(real, statOf(real)) };
  }

  #diskOf(folder: string, stat: Stat | undefined): Pick<Folder, 'device' | 'ignoresCase'> {
    const device = stat?.device ?? -1;
    if (!this.#ignoresCase.has(device)) this.#ignoresCase.set(device, ignoresCase(folder));
    return { device, ignoresCase: this.#ignoresCase.get(device) as boolean };
  }
}

/** A path in the form in which the disk of this folder compares names. */
export function comparableIn(folder: Folder, path: string): string {
  if (folder.ignoresCase) return fold(path);
  return process.platform === 'darwin' ? path.normalize() : path;
}

function fold(path: string): string {
  // Windows tells the two spellings of an accent apart.
  return process.platform === 'win32' ? foldCase(path) : foldCase(path).normalize();
}
