import { folderOf, foldersAbove, lastName } from './paths.js';

/** The absolute paths that a search is limited to, each with all that is below it. */
export class Scope {
  readonly paths: ReadonlySet<string>;
  /** For each folder above them, the names in it that lead there. */
  readonly #ways = new Map<string, Set<string>>();

  constructor(paths: Iterable<string>) {
    this.paths = new Set(paths);
    for (let path of this.paths) {
      for (let folder; (folder = folderOf(path)) !== path; path = folder) {
        if (this.#ways.get(folder)?.add(lastName(path))) break;
        this.#ways.set(folder, new Set([lastName(path)]));
      }
    }
  }

  covers(path: string): boolean {
    return this.paths.has(path) || [...foldersAbove(path)].some((folder) => this.paths.has(folder));
  }

  /** Whether the path is covered, or lies on the way to one that is. */
  touches(path: string): boolean {
    return this.#ways.has(path) || this.covers(path);
  }

  /** The names that matter in a folder, or undefined if all do. */
  namesIn(folder: string): ReadonlySet<string> | undefined {
    return this.covers(folder) ? undefined : (this.#ways.get(folder) ?? new Set());
  }
}
