// The records that a config file has written to, so that it finds their leftovers once it has another `to`.

import fs from 'node:fs';
import { append, lastName } from '../../disk/paths.js';
import { mayList, realPathOf } from '../../disk/stat.js';
import { readLines, StoredFile } from '../../state/files.js';
import type { Author } from '../record/entry.js';
import type { Call } from '../rules/call.js';

const FORMAT = { kind: 'config', version: 1 };

/** What a config keeps for each `to` that it has had. `cwd` comes first, as `dropOldState` needs. */
interface Note {
  cwd: string;
  version: string;
  /** The spelling of the paths in that record. */
  reader: Author;
}

export class ConfigHistory {
  /** The last is the one that is written to. */
  readonly #folders: string[];
  /** By the name of the record. */
  readonly #notes = new Map<string, Note>();

  constructor(
    private readonly call: Call,
    private readonly config: NonNullable<Author['config']>,
  ) {
    this.#folders = [...call.state.earlier, call.state.path].map((folder) => `${folder}/configs/${config.id}`);
    for (const path of this.#folders.flatMap((folder) => (mayList(folder) ?? []).map((name) => append(folder, name)))) {
      try {
        const name = lastName(path);
        if (/^\w+(\.code)?$/.test(name))
          this.#notes.set(name, call.state.actual([...readLines(fs.readFileSync(path), path, FORMAT)][0] as Note));
      } catch {
        // Damaged state is never acted on. Its outputs stay.
      }
    }
  }

  /** Those that an earlier version of the config wrote to. Those of the present one are of another environment. */
  get earlier(): [name: string, spelling: Author][] {
    return [...this.#notes].flatMap(([name, note]) =>
      note && note.version !== this.config.version ? [[name, stillValid(note.reader)]] : [],
    );
  }

  /** Call it before anything is written to that record. */
  add(name: string, spelling: Author): void {
    const { version } = this.config;
    if (this.#notes.get(name)?.version === version) return;
    const note = { cwd: spelling.cwd, version, reader: spelling };
    this.#notes.set(name, note);
    const path = append(this.#folders.at(-1) as string, name);
    this.#mayWrite(() => StoredFile.create(path, FORMAT, [this.call.state.stored(note)]).close());
  }

  delete(name: string): void {
    for (const folder of this.#folders) this.#mayWrite(() => fs.rmSync(append(folder, name), { force: true }));
  }

  #mayWrite(write: () => void): void {
    try {
      if (!this.call.options.dryRun) write();
    } catch {
      // The record has said that no state can be kept.
    }
  }
}

/** A path with a link in it may lead to another project by now, such as the one that this is a copy of. */
function stillValid(spelling: Author): Author {
  const { cwd, realCwd, real } = spelling;
  return realPathOf(cwd) === realCwd ? spelling : { ...spelling, cwd: realCwd, fixed: real };
}
