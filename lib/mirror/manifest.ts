// The JSON file that gives the real name of each output by its plain name.

import fs from 'node:fs';
import { relative } from 'node:path';
import { append, folderOf, isInside, withSlashes } from '../disk/paths.js';
import { mayRead, mayStat } from '../disk/stat.js';
import { partOf } from '../transfer/files.js';
import type { Files } from '../transfer/files.js';
import { plainNameOf } from '../transfer/sources.js';
import { rename } from '../transfer/system.js';
import type { Ownership } from './ownership.js';
import type { Entry } from './record.js';

export class Manifest {
  readonly #entries = new Map<string, Entry>();
  /** As it was last found or written, and whether an entry has changed since. */
  #text: string | undefined;
  #changed = true;

  constructor(readonly path: string) {}

  add(entry: Entry): void {
    this.#changed = true;
    this.#entries.set(this.#plainNameOf(entry), entry);
  }

  delete(entry: Entry): void {
    this.#changed = true;
    if (this.#entries.get(this.#plainNameOf(entry)) === entry) this.#entries.delete(this.#plainNameOf(entry));
  }

  /** The entry that has the plain name of this absolute path. */
  rivalOf(name: string): Entry | undefined {
    return this.#entries.get(this.#fromFolder(plainNameOf(name)));
  }

  get isLost(): boolean {
    return this.#text !== undefined && !mayStat(this.path);
  }

  get needsWriting(): boolean {
    return this.#changed || this.isLost;
  }

  /** Replaces the file whole, if it differs. Another kind of file in its place is saved first. */
  async write(files: Files, ownership: Ownership): Promise<void> {
    if (this.isLost) this.#text = undefined;
    else if (!this.#changed) return;
    this.#changed = false;
    const text = manifestText([...this.#entries].map(([plain, { path }]) => [plain, this.#fromFolder(path)]));
    const old = this.#text ?? mayRead(this.path);
    const part = partOf(this.path, files.tag, -1);
    try {
      if (text !== old) {
        if (old && !this.#text && !isManifest(old)) await ownership.keep(this.path, this.path, 'was no manifest');
        await fs.promises.mkdir(folderOf(this.path), { recursive: true });
        await fs.promises.writeFile(part, text);
        await rename(part, this.path);
      }
      this.#text = text;
    } catch (error) {
      this.#changed = true;
      await files.discard(part);
      throw error;
    }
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
function manifestText(names: string[][]): string {
  names.sort((a, b) => ((a[0] as string) < (b[0] as string) ? -1 : 1));
  return `{${names.map((pair) => `\n  ${JSON.stringify(pair[0])}: ${JSON.stringify(pair[1])}`).join(',')}\n}\n`;
}

function isManifest(text: string): boolean {
  try {
    return (
      manifestText(Object.entries(JSON.parse(text) as object).map(([plain, real]) => [plain, String(real)])) === text
    );
  } catch {
    return false;
  }
}
