// What a mirror has written. Each output is noted before it gets its name, so a kill leaves none that is unknown.

import fs from 'node:fs';
import { inFull, PathMap } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { stampOf, statOf } from '../disk/stat.js';
import type { Pair } from '../errors.js';
import { printable } from '../messages.js';
import { readLines, StoredFile, warnOfState } from '../state/files.js';
import { takeLock } from '../state/lock.js';
import type { Sources } from '../transfer/sources.js';

const FORMAT = { kind: 'mirror', version: 1 };

/**
 * `inputs` stands for all that it was made from. `stamp` is its own size and time, and `earlier` those of the output
 * that it replaces, which is still there if the run was killed just then.
 */
export type Output = [
  from: string,
  to: string,
  params: Pair['params'],
  inputs: string,
  stamp: string,
  earlier?: string,
];

/** `tag` is that of a run that has started to write, or null when it has tidied up. */
type Line = { outputs?: Output[]; forget?: string; tag?: string | null };

export class MirrorRecord {
  /** The tag of a run that was killed, whose temporary files may be left. */
  tag: string | undefined;
  readonly #outputs = new Map<string, Output>();
  #bySource: PathMap<Set<string>> | undefined;
  #file: StoredFile | undefined;
  /** The stamp of the file when this last saw it, and how many lines it has. */
  #seen: string | undefined;
  #lines = 0;
  #writable: boolean;

  constructor(
    private readonly path: string,
    private readonly sources: Sources,
  ) {
    this.#writable = !sources.options.dryRun;
  }

  /** Runs `work` while no other mirror has this record. */
  async use<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.sources.options;
    const release = await (this.#writable ? takeLock(`${this.path}.lock`, signal) : undefined)?.catch(
      (error: unknown) => {
        signal?.throwIfAborted();
        return this.#giveUp(error);
      },
    );
    try {
      this.#load();
      return await work();
    } finally {
      this.#finish();
      release?.();
    }
  }

  keyOf(to: string): string {
    return this.sources.comparable(inFull(this.sources.cwd, to));
  }

  get(key: string): Output | undefined {
    return this.#outputs.get(key);
  }

  /** The keys of the outputs whose sources are in the scope. */
  keysIn(scope: Scope | undefined): string[] {
    if (!scope) return [...this.#outputs.keys()];
    if (!this.#bySource) {
      this.#bySource = new PathMap();
      for (const [key, output] of this.#outputs) this.#index(key, output);
    }
    return this.#bySource.pathsIn(scope).flatMap((path) => [...(this.#bySource?.get(path) ?? [])]);
  }

  note(line: Line): void {
    try {
      if (this.#writable) {
        this.#file ??= this.#lines === 0 ? this.#rewrite() : StoredFile.open(this.path);
        this.#file.append(line);
        this.#lines++;
      }
    } catch (error) {
      this.#giveUp(error);
    }
    this.#take(line);
  }

  #take({ outputs = [], forget, tag }: Line): void {
    if (tag !== undefined) this.tag = tag ?? undefined;
    if (forget !== undefined) this.#put(this.keyOf(forget), undefined);
    for (const output of outputs) this.#put(this.keyOf(output[1]), output);
  }

  #put(key: string, output: Output | undefined): void {
    const old = this.#bySource && this.#outputs.get(key);
    if (old) this.#bySource?.get(inFull(this.sources.cwd, old[0]))?.delete(key);
    if (!output) return void this.#outputs.delete(key);
    this.#outputs.set(key, output);
    this.#index(key, output);
  }

  #index(key: string, [from]: Output): void {
    if (!this.#bySource) return;
    const origin = inFull(this.sources.cwd, from);
    this.#bySource.set(origin, (this.#bySource.get(origin) ?? new Set<string>()).add(key));
  }

  #load(): void {
    try {
      const stamp = this.#stamp();
      if (stamp === this.#seen) return;
      [this.#seen, this.#bySource, this.#lines] = [stamp, undefined, 0];
      this.#outputs.clear();
      if (!stamp) return;
      const text = fs.readFileSync(this.path, 'utf8');
      const lines = readLines(text, this.path, FORMAT) as Line[];
      for (const line of lines) this.#take(line);
      // Nothing can be added to a line that is cut short, so such a file is written anew.
      if (text.endsWith('\n')) this.#lines = lines.length;
    } catch (error) {
      const message = `${printable((error as Error).message)} Every output is written again, and no old one is removed.`;
      this.sources.options.onWarning?.({ code: 'WARN_STATE', message });
    }
  }

  #finish(): void {
    if (!this.#file) return;
    try {
      this.#file.close();
      if (this.#writable && this.#lines > 100 + this.#outputs.size / 10) this.#rewrite().close();
      this.#seen = this.#stamp();
    } catch (error) {
      this.#giveUp(error);
    }
    this.#file = undefined;
  }

  #rewrite(): StoredFile {
    this.#lines = 1;
    return StoredFile.create(this.path, FORMAT, [{ tag: this.tag, outputs: [...this.#outputs.values()] }]);
  }

  #stamp(): string | undefined {
    const stat = statOf(this.path);
    return stat && stampOf(stat);
  }

  #giveUp(error: unknown): undefined {
    this.#writable = false;
    warnOfState(
      this.sources.options.onWarning,
      'No record can be kept, so a later run will not remove these outputs',
      error,
    );
    return undefined;
  }
}
