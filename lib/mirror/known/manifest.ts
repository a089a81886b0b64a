// The text of the JSON file that gives the real name of each output by its plain name.

import { relative } from 'node:path';
import { absolutePath, append, folderOf, isInside, withSlashes } from '../../disk/paths.js';
import { plainNameOf } from '../../transfer/sources.js';
import type { Entry } from '../record/entry.js';

interface Listed {
  key: string;
  path: string;
  line: string;
}

export class Manifest {
  /** Whether it may differ from the file. */
  hasChanged = true;
  readonly #byPlainName = new Map<string, Listed>();
  readonly #plainNamesOf = new Map<string, string[]>();
  #order: string[] = [];

  constructor(readonly path: string) {}

  /** Lists these files, and no others, for the output with this key. */
  set(key: string, files: readonly Entry[]): void {
    for (const plain of this.#plainNamesOf.get(key) ?? [])
      if (this.#byPlainName.get(plain)?.key === key) this.#byPlainName.delete(plain);
    const plainNames = files.map(({ name, path }) => {
      const plain = this.plainNameOf(name ?? path);
      this.#byPlainName.set(plain, { key, path, line: lineOf(plain, this.#fromFolder(path)) });
      return plain;
    });
    if (files.length > 0) this.#plainNamesOf.set(key, plainNames);
    else this.#plainNamesOf.delete(key);
    this.hasChanged = true;
  }

  /** Takes out one file that is about to go. */
  delete({ name, path }: Entry): void {
    const plain = this.plainNameOf(name ?? path);
    if (this.#byPlainName.get(plain)?.path === path) this.#byPlainName.delete(plain);
    this.hasChanged = true;
  }

  /** The key of the output that is listed under the plain name of this name. */
  keyListedAs(name: string): string | undefined {
    return this.#byPlainName.get(this.plainNameOf(name))?.key;
  }

  /** The lines of a text that has a manifest's form, as plain names with absolute paths. */
  linesOf(text: string): [plain: string, path: string][] | undefined {
    try {
      const names = JSON.parse(text) as Record<string, unknown>;
      const lines = Object.keys(names)
        .sort()
        .map((plain) => [plain, String(names[plain])] as const);
      if (text !== textOf(lines.map(([plain, real]) => lineOf(plain, real)))) return undefined;
      return lines.map(([plain, real]) => [plain, absolutePath(folderOf(this.path), real)]);
    } catch {
      return undefined;
    }
  }

  lists(plain: string): boolean {
    return this.#byPlainName.has(plain);
  }

  text(): string {
    const listed = this.#byPlainName;
    // An edit changes few lines, and rarely their order.
    if (this.#order.length !== listed.size || !this.#order.every((plain) => listed.has(plain)))
      this.#order = [...listed.keys()].sort();
    return textOf(this.#order.map((plain) => (listed.get(plain) as Listed).line));
  }

  plainNameOf(name: string): string {
    return this.#fromFolder(plainNameOf(name));
  }

  #fromFolder(path: string): string {
    const folder = folderOf(this.path);
    return isInside(path, folder) ? path.slice(append(folder, '').length) : withSlashes(relative(folder, path));
  }
}

/** By hand, since an object would put names that are numbers first. */
function textOf(lines: string[]): string {
  return `{${lines.join(',')}\n}\n`;
}

function lineOf(plain: string, real: string): string {
  return `\n  ${JSON.stringify(plain)}: ${JSON.stringify(real)}`;
}
