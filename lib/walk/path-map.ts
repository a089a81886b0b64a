import { folderOf } from './paths.js';
import type { Scope } from './scope.js';

/** A map by absolute path, which can tell what it has in a scope. Only a folder in the scope costs a look at all. */
export class PathMap<T> extends Map<string, T> {
  readonly #folders = new Set<string>();

  override set(path: string, value: T): this {
    for (let folder = folderOf(path); !this.#folders.has(folder); folder = folderOf(folder)) this.#folders.add(folder);
    return super.set(path, value);
  }

  pathsIn(scope: Scope | undefined): string[] {
    if (!scope) return [...this.keys()];
    const paths = [...scope.paths];
    if (!paths.some((path) => this.#folders.has(path))) return paths.filter((path) => this.has(path));
    const starts = paths.filter((path) => this.#folders.has(path));
    // To compare the start first is far quicker, as long as there are few.
    const isBelow = (path: string): boolean =>
      (starts.length > 8 || starts.some((start) => path.startsWith(start))) && scope.covers(path);
    return [...this.keys()].filter((path) => scope.paths.has(path) || isBelow(path));
  }
}
