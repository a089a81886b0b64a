// Removes and writes the outputs of one pass. One failure does not stop the others.

import { setTimeout as sleep } from 'node:timers/promises';
import { inPool } from '../disk/pace.js';
import { append, folderOf, foldersAbove, inFull, isAtOrInside } from '../disk/paths.js';
import { isFresh, statOf, TICK_MS } from '../disk/stat.js';
import { codeOf, systemError, TransferError } from '../errors.js';
import type { Pair } from '../errors.js';
import {
  Files,
  newTag,
  partOf,
  partPrefix,
  removeEmptyFolders,
  removeIfEmpty,
  removeTree,
  setTimes,
  statNow,
} from '../transfer/files.js';
import type { Action, Plan } from '../transfer/plan.js';
import type { Sources } from '../transfer/sources.js';
import { rename, unlink } from '../transfer/system.js';
import { mayList, outputStampOf } from './compare.js';
import type { Maker } from './maker.js';
import type { MirrorOptions } from './options.js';
import type { MirrorRecord } from './record.js';

export class Writer {
  readonly #files = new Files(newTag());
  readonly #finished = new Set<Pair>();
  readonly #failures = new Map<Pair, unknown>();

  constructor(
    private readonly sources: Sources,
    private readonly record: MirrorRecord,
    private readonly maker: Maker | undefined,
    private readonly options: MirrorOptions,
  ) {}

  /** Removes the temporary files of a run that was killed, from the folders of these outputs. */
  async sweep(outputs: () => string[]): Promise<void> {
    const { tag } = this.record;
    if (!tag) return;
    for (const folder of new Set(outputs().map((to) => folderOf(inFull(this.sources.cwd, to))))) {
      for (const name of mayList(folder) ?? [])
        if (name.startsWith(partPrefix(tag))) await this.#files.discard(append(folder, name));
    }
    this.record.note({ tag: null });
  }

  /** Those that are `gone` may have been removed by a run that was killed before it came to their folders. */
  async remove(pairs: readonly Pair[], gone: readonly Pair[]): Promise<void> {
    await inPool(gone, (pair) => this.#tidyAfter(pair));
    await inPool(pairs, (pair) =>
      this.#attempt(pair, () => unlink(inFull(this.sources.cwd, pair.to)).then(() => this.#tidyAfter(pair))),
    );
  }

  async #tidyAfter({ to }: Pair): Promise<void> {
    const { cwd, fixed = cwd } = this.sources;
    for (const folder of foldersAbove(inFull(cwd, to))) {
      const stays = isAtOrInside(fixed, folder) || isAtOrInside(cwd, folder);
      if (stays || !(await removeIfEmpty(folder).catch(() => false))) break;
    }
    this.record.note({ forget: to });
  }

  async write({ actions, newFolders }: Plan, inputs: ReadonlyMap<Pair, string>): Promise<void> {
    if (actions.length === 0) return;
    const { concurrency, onProgress } = this.options;
    // A second write in the same tick of the clock leaves a source's stamp as it is. After the tick, a read has it.
    if (actions.some(({ stat }) => isFresh(stat))) await sleep(TICK_MS);
    this.record.note({ tag: this.#files.tag });
    let done = 0;
    const one = async (action: Action): Promise<void> => {
      const { pair } = action;
      await this.#attempt(pair, () => this.#writeOne(action, inputs.get(pair) ?? ''));
      if (this.#finished.has(pair)) onProgress?.({ done: ++done, total: actions.length, from: pair.from, to: pair.to });
    };
    await inPool(actions, one, concurrency);
    // No record knows a folder that was made for nothing, and it could later be in the way of a file.
    if (done < actions.length) await removeEmptyFolders(newFolders).catch(() => {});
    if (this.#files.troubles.size === 0) this.record.note({ tag: null });
  }

  finished(pairs: readonly Pair[]): Pair[] {
    return pairs.filter((pair) => this.#finished.has(pair));
  }

  /** ERR_TRANSFER, unless all of these are finished. */
  failure(written: readonly Pair[], removed: readonly Pair[]): TransferError | undefined {
    const pending = [...written, ...removed].filter((pair) => !this.#finished.has(pair));
    if (pending.length === 0) return undefined;
    const { signal } = this.options;
    const failures = [...this.#failures];
    const notes = failures
      .slice(1, 10)
      .map(([{ from }, error]) => `${from}: ${error instanceof Error ? error.message : String(error)}`);
    const cause: unknown = signal?.aborted ? signal.reason : failures[0]?.[1];
    return new TransferError(cause, this.finished(written), pending, [
      ...(signal?.aborted ? [] : notes),
      ...this.#files.troubles.keys(),
    ]);
  }

  async #attempt(pair: Pair, work: () => Promise<void>): Promise<void> {
    if (this.options.signal?.aborted) return;
    try {
      await work();
      this.#finished.add(pair);
    } catch (error) {
      // Under watch, a source that has just gone is no failure. Its event is on the way.
      const hasGone = this.options.watch && codeOf(error) === 'ENOENT' && !statOf(inFull(this.sources.cwd, pair.from));
      if (!hasGone) this.#failures.set(pair, error);
    }
  }

  get hasFailures(): boolean {
    return this.#failures.size > 0;
  }

  async #writeOne(action: Action, inputs: string): Promise<void> {
    const { maker, record } = this;
    const { pair, target, replaces } = action;
    const before = record.get(record.keyOf(pair.to));
    const note = (path: string): void => {
      const found = replaces && outputStampOf(replaces);
      const stamp = outputStampOf(statOf(path) ?? statNow(path));
      const earlier = found && (found === before?.[4] || found === before?.[5]) ? ([found] as const) : ([] as const);
      record.note({ outputs: [[pair.from, pair.to, pair.params, inputs, stamp, ...earlier]] });
    };
    const make = async (path: string): Promise<void> => {
      await maker?.make(action, path);
      const stat = statOf(path);
      if (stat?.kind !== 'file') throw systemError('ENOENT', 'no file was written', target);
      // An edit within this tick of the clock must not leave the time as it is.
      await setTimes(path, { ...stat, modified: stat.modified - TICK_MS * 1000 });
      note(path);
    };
    await this.#files.ensureFolder(folderOf(target));
    try {
      if (!maker) await this.#files.copy(action, note);
      else await (maker.needsRealPath ? this.#makeInPlace(action, make) : this.#files.build(action, 'file', make));
    } catch (error) {
      record.note(before ? { outputs: [before] } : { forget: pair.to });
      throw error;
    }
  }

  /** The old output steps aside, and comes back after a failure. */
  async #makeInPlace({ target, id, replaces }: Action, make: (path: string) => Promise<void>): Promise<void> {
    const old = partOf(target, this.#files.tag, id);
    if (replaces) await rename(target, old);
    else if (statOf(target)) throw systemError('EEXIST', 'file already exists', target);
    try {
      await make(target);
    } catch (error) {
      await removeTree(target, () => true);
      if (replaces) await rename(old, target);
      throw error;
    }
    if (replaces) await this.#files.discard(old);
  }
}
