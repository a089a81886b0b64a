// The temporary files of a call, and the folders that it makes. The record hears of each folder first, so that the next
// run can clear up after a kill.

import fs from 'node:fs';
import { append, folderOf, foldersAbove, isAtOrInside, isInside } from '../../disk/paths.js';
import { mayList, mayStat } from '../../disk/stat.js';
import { codeOf } from '../../errors.js';
import { Files, newTag, partOf, partPrefix } from '../../transfer/files.js';
import type { RecordSet } from '../known/record-set.js';
import type { Author } from '../record/entry.js';
import type { MirrorRecord } from '../record/record.js';

export class TempFiles {
  readonly files = new Files(newTag());
  readonly #noted = new Map<MirrorRecord, Set<string>>();
  /** The folders that no file has been given its name in. No entry knows them, and they could later be in a file's way. */
  readonly #unused = new Map<string, Author>();
  /** The fixed folders of `to`, and those above them, that were not there before. */
  readonly #newFolders = new Set<string>();
  #count = 0;

  constructor(private readonly records: RecordSet) {}

  /** Call it before anything is written in these folders. */
  willWriteIn(record: MirrorRecord, folders: Iterable<string>): void {
    const { spelling } = record;
    if (!this.#noted.has(record)) {
      this.#noted.set(record, new Set());
      for (const folder of [spelling.fixed, ...foldersAbove(spelling.fixed)])
        if (!mayStat(folder)) this.#newFolders.add(folder);
    }
    const noted = this.#noted.get(record) as Set<string>;
    const fresh = [...new Set(folders)].filter((folder) => !noted.has(folder));
    for (const folder of fresh) {
      noted.add(folder);
      this.#unused.set(folder, spelling);
    }
    if (fresh.length > 0) record.note({ writing: [this.files.tag, fresh] });
  }

  /** A free temporary name in this folder. */
  nameIn(folder: string): string {
    return partOf(append(folder, 'part'), this.files.tag, this.#count++);
  }

  hasPlaced(path: string): void {
    this.#unused.delete(folderOf(path));
  }

  /** Removes the empty folders that it has made at or below these paths, where files are to be. */
  tidyIn(paths: ReadonlySet<string>): void {
    if (paths.size === 0) return;
    for (const [{ spelling }, folders] of this.#noted) {
      const inTheWay = [...folders].filter((folder) => [folder, ...foldersAbove(folder)].some((one) => paths.has(one)));
      for (const folder of inTheWay) this.tidy(folder, spelling);
    }
  }

  /** Call it once nothing is being made. */
  end(): void {
    for (const [folder, author] of this.#unused) this.tidy(folder, author);
    // A temporary file that could not be removed is left to the next run.
    for (const record of this.files.troubles.size === 0 ? this.#noted.keys() : [])
      record.note({ writing: [this.files.tag, null] });
    for (const all of [this.#noted, this.#unused, this.#newFolders]) all.clear();
  }

  /** Removes the temporary files and the empty folders of the runs that were killed. */
  async recover(record: MirrorRecord): Promise<void> {
    for (const [tag, folders] of record.writing) {
      for (const folder of folders) {
        const names = (mayList(folder) ?? []).filter((name) => name.startsWith(partPrefix(tag)));
        for (const name of names) await this.files.discard(append(folder, name));
      }
      for (const folder of folders) this.tidy(folder, record.spelling);
      record.note({ writing: [tag, null] });
    }
  }

  /** Removes the folder if it is empty, and so on upwards, up to a fixed folder of `to` that was there before. */
  tidy(folder: string, author: Author): void {
    // It blocks, so that no program can start to use the folder in between.
    for (; !this.#mustStay(folder, author); folder = folderOf(folder)) {
      try {
        fs.rmdirSync(folder);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') return;
      }
    }
  }

  #mustStay(folder: string, { cwd, fixed }: Author): boolean {
    if (isAtOrInside(cwd, folder) || (isAtOrInside(fixed, folder) && !this.#newFolders.has(folder))) return true;
    return this.records.all.some(({ making }) => [...making.keys()].some((path) => isInside(path, folder)));
  }
}
