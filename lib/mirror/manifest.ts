// The JSON file that gives the real name of each output by its plain name.

import fs from 'node:fs';
import { relative } from 'node:path';
import { append, folderOf, isAtOrInside, isInside, withSlashes } from '../disk/paths.js';
import { mayRead, mayStat } from '../disk/stat.js';
import { OptionError } from '../errors.js';
import { quote } from '../messages.js';
import type { Files } from '../transfer/files.js';
import { plainNameOf } from '../transfer/sources.js';
import { rename } from '../transfer/system.js';
import type { Ownership } from './ownership.js';
import type { Entry } from './record.js';

export class Manifest {
  /** By plain name, each with its line of the file. */
  readonly #entries = new Map<string, { entry: Entry; line?: string }>();
  #order: string[] = [];
  /** As it was last found or written, and whether an entry has changed since. */
  #text: string | undefined;
  #changed = true;

  constructor(readonly path: string) {}

  /** `folders` are the fixed ones of the rules' `to`s. */
  checkPlace(folders: readonly string[]): void {
    const { path } = this;
    if (mayStat(path, true)?.kind !== 'folder' && !folders.some((folder) => isAtOrInside(folder, path))) return;
    const file = quote(append(path, 'manifest.json'));
    throw new OptionError(`The manifest ${quote(path)} is a folder. Name a file, such as ${file}.`);
  }

  add(entry: Entry): void {
    this.#changed = true;
    this.#entries.set(this.#plainNameOf(entry), { entry });
  }

  delete(entry: Entry): void {
    this.#changed = true;
    if (this.#entries.get(this.#plainNameOf(entry))?.entry === entry) this.#entries.delete(this.#plainNameOf(entry));
  }

  /** The entry that has the plain name of this absolute path. */
  rivalOf(name: string): Entry | undefined {
    return this.#entries.get(this.#fromFolder(plainNameOf(name)))?.entry;
  }

  get isLost(): boolean {
    return this.#text !== undefined && !mayStat(this.path);
  }

  get needsWriting(): boolean {
    return this.#changed || this.isLost;
  }

  /** Replaces the file whole, if it differs. Another kind of file in its place is saved first. */
  async write(files: Files, ownership: Ownership, partIn: (folder: string) => string): Promise<void> {
    if (this.isLost) this.#text = undefined;
    else if (!this.#changed) return;
    this.#changed = false;
    const text = manifestText(this.#lines());
    const old = this.#text ?? mayRead(this.path);
    let part;
    try {
      if (text !== old) {
        if (old && !this.#text && !isManifest(old)) await ownership.keep(this.path, this.path, 'was no manifest');
        await fs.promises.mkdir(folderOf(this.path), { recursive: true });
        await fs.promises.writeFile((part = partIn(folderOf(this.path))), text);
        await rename(part, this.path);
      }
      this.#text = text;
    } catch (error) {
      this.#changed = true;
      if (part) await files.discard(part);
      throw error;
    }
  }

  /** An edit changes few lines, and rarely their order. */
  #lines(): string[] {
    const entries = this.#entries;
    if (this.#order.length !== entries.size || !this.#order.every((plain) => entries.has(plain)))
      this.#order = [...entries.keys()].sort();
    return this.#order.map((plain) => {
      const listed = entries.get(plain) as { entry: Entry; line?: string };
      return (listed.line ??= manifestLine(plain, this.#fromFolder(listed.entry.path)));
    });
  }

  #plainNameOf({ path, details }: Entry): string {
    return this.#fromFolder(details?.name ? plainNameOf(details.name) : path);
  }

  #fromFolder(path: string): string {
    const folder = folderOf(this.path);
    return isInside(path, folder) ? path.slice(append(folder, '').length) : withSlashes(relative(folder, path));
  }
}

/** By hand, since an object would put names that are numbers first. */
function manifestText(lines: string[]): string {
  return `{${lines.join(',')}\n}\n`;
}

function manifestLine(plain: string, real: unknown): string {
  return `\n  ${JSON.stringify(plain)}: ${JSON.stringify(String(real))}`;
}

function isManifest(text: string): boolean {
  try {
    const names = JSON.parse(text) as Record<string, unknown>;
    return (
      manifestText(
        Object.keys(names)
          .sort()
          .map((plain) => manifestLine(plain, names[plain])),
      ) === text
    );
  } catch {
    return false;
  }
}
