// Carries out a plan, and keeps a true record of what has been done.

import fs from 'node:fs';
import { folderOf, lastName } from '../disk/paths.js';
import { exactStatOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { TransferError } from '../errors.js';
import { SavedFiles } from '../state/saved.js';
import { tagOfCopy } from './abandoned.js';
import {
  asideOf,
  Files,
  Folders,
  isSmall,
  keepAttributes,
  newTag,
  setTimes,
  setTimesAtOnce,
  statNow,
} from './files.js';
import type { Journal } from './journal.js';
import { Mover } from './move.js';
import type { TransferOptions } from './options.js';
import { isNewer } from './plan.js';
import type { Chain, FolderCopy, Plan } from './plan.js';
import { respell } from './system.js';
import type { Task } from './task.js';

/** What lets a move be taken back. */
export interface Safety {
  journal?: Journal;
  /** What it overwrites is saved first, although no journal could be kept. With a journal, it always is. */
  saves?: boolean;
  /** More work, which must be done before the journal says that all is. */
  afterwards?(files: Files): Promise<void>;
}

export async function apply(plan: Plan, options: TransferOptions, safety: Safety = {}): Promise<void> {
  let ended = false;
  try {
    await new Applier(plan, options, safety).all();
    ended = true;
  } finally {
    safety.journal?.close(ended);
  }
}

/** Whether `update` replaces a file that may be somebody's later work, as it does where the sizes differ. */
export function replacesNewer({ action, stat, target }: Task, { ifExists }: TransferOptions): boolean {
  return ifExists === 'update' && action === 'replace' && isNewer(target.stat as Stat, stat);
}

/** With what its source was before anything was taken from it. */
type OpenFolder = FolderCopy & { stat: Stat };

class Applier {
  readonly #files: Files;
  readonly #folders = new Folders();
  readonly #mover: Mover;
  readonly #saved: SavedFiles;
  /** By id: 1 for each step that is done. */
  readonly #done: Uint8Array;
  #reported = 0;
  /** The error for the first step that stayed undone because what it would replace could not be saved. */
  #unsaved: unknown;

  constructor(
    private readonly plan: Plan,
    private readonly options: TransferOptions,
    private readonly safety: Safety,
  ) {
    const { journal } = safety;
    this.#files = new Files(journal?.tag ?? (plan.operation === 'copy' ? tagOfCopy() : newTag()));
    this.#mover = new Mover(this.#files, journal);
    this.#saved = new SavedFiles(options);
    this.#done = new Uint8Array(plan.steps.length);
  }

  async all(): Promise<void> {
    const { respelled } = this.plan;
    try {
      const folders = await this.#prepareFolders();
      await this.#sendAll();
      if (this.#unsaved) throw this.#unsaved;
      await this.#finishFolders(folders.reverse());
      for (const [from, to] of respelled) await respell(from, to, asideOf(from, this.#files.tag, 'case'));
      await this.safety.afterwards?.(this.#files);
      for (const error of this.#files.troubles.values()) throw error;
    } catch (cause) {
      throw this.#failure(cause);
    } finally {
      this.#saved.tell();
    }
  }

  /** Makes the folders that go entry by entry, parents first. */
  async #prepareFolders(): Promise<OpenFolder[]> {
    const { signal } = this.options;
    const folders = this.plan.folderCopies.map((folder) => ({ ...folder, stat: statNow(folder.source, true) }));
    // It is no more open than its source while it is filled, and no less, which is how a later run knows it.
    const modeOf = ({ mode }: Stat): number => mode | 0o700;
    const blocking = ({ target, stat }: OpenFolder): boolean => {
      signal?.throwIfAborted();
      this.#folders.makeAtOnce(folderOf(target));
      this.#folders.makeAtOnce(target, modeOf(stat));
      return true;
    };
    const pooled = async ({ target, stat }: OpenFolder): Promise<void> => {
      signal?.throwIfAborted();
      await this.#folders.make(folderOf(target));
      await this.#folders.make(target, modeOf(stat));
    };
    const missing = folders.filter(({ isNew }) => isNew);
    await this.#files.pace.each(missing, { isShort: () => true, blocking, pooled }, 1);
    return folders;
  }

  /** Gives each folder the times of its source, and perhaps its mode. */
  #finishFolders(folders: readonly OpenFolder[]): Promise<void> {
    const moves = this.plan.operation === 'move';
    const blocking = ({ target, stat, takesMode }: OpenFolder): boolean => {
      setTimesAtOnce(target, stat);
      if (takesMode) fs.chmodSync(target, stat.mode);
      return true;
    };
    const pooled = ({ target, stat, takesMode }: OpenFolder): Promise<void> =>
      takesMode ? keepAttributes(target, stat, moves) : setTimes(target, stat);
    return this.#files.pace.each(folders, { isShort: () => !moves, blocking, pooled }, 1);
  }

  #sendAll(): Promise<void> {
    const { operation, steps, chains } = this.plan;
    const followers = new Set([...chains.values()].flatMap((chain) => chain.steps.slice(1)));
    const isShort = (step: Task): boolean =>
      operation === 'copy' && isSmall(step.stat, step.target.stat) && !replacesNewer(step, this.options);
    const blocking = (step: Task): boolean => {
      this.options.signal?.throwIfAborted();
      if (!this.#files.copyAtOnce(step, this.#folders)) return false;
      this.#done[step.id] = 1;
      this.#report(step);
      return true;
    };
    const pooled = (step: Task): Promise<void> => {
      const chain = chains.get(step);
      return chain?.cycle ? this.#cycle(chain) : this.#chain(chain?.steps ?? [step]);
    };
    const firsts = followers.size > 0 ? steps.filter((step) => !followers.has(step)) : steps;
    return this.#files.pace.each(firsts, { isShort, blocking, pooled });
  }

  async #chain(steps: Task[]): Promise<void> {
    for (const step of steps) {
      this.options.signal?.throwIfAborted();
      try {
        if (step.action === 'replace') await this.#saveTarget(step);
      } catch (error) {
        // The rest of the chain waits for this step, but other steps can go on.
        this.#unsaved ??= error;
        return;
      }
      await this.#perform(step);
      this.#report(step);
    }
  }

  async #saveTarget(step: Task): Promise<void> {
    const { source, target, pair } = step;
    const { journal, saves } = this.safety;
    if (journal || saves) {
      const stat = exactStatOf(target.path);
      const copy = await this.#saved.keep(target.path, pair.to, 'was in the way of a move');
      if (stat && copy) journal?.noteSaved(step.id, copy, stat);
    } else if (replacesNewer(step, this.options)) {
      await this.#saved.keep(target.path, pair.to, 'was newer than its source', source.path);
    }
  }

  /** A cycle has no good place to stop, so it runs to its end, or after a failure is undone. */
  async #cycle({ steps }: Chain): Promise<void> {
    this.options.signal?.throwIfAborted();
    await this.#mover.setAside(steps.at(-1) as Task);
    try {
      for (const step of steps) await this.#perform(step);
    } catch (error) {
      await this.#rollBack(steps).catch(() => {});
      throw error;
    }
    for (const step of steps) this.#report(step);
  }

  async #rollBack(steps: Task[]): Promise<void> {
    for (const step of steps.filter(({ id }) => this.#done[id]).reverse()) {
      await this.#mover.move({ ...step, source: step.target, target: step.source });
      this.#done[step.id] = 0;
    }
    await this.#mover.putBack(steps.at(-1) as Task);
  }

  async #perform(step: Task): Promise<void> {
    await this.#folders.make(step.target.folder.path);
    if (!step.children) await this.#send(step);
    this.#done[step.id] = 1;
  }

  #send(step: Task): Promise<void> {
    const { operation } = this.plan;
    if (operation === 'copy') return this.#files.copy(step, this.#folders);
    return operation === 'move' ? this.#mover.move(step) : this.#files.link(step);
  }

  #report({ pair: { from, to } }: Task): void {
    this.options.onProgress?.({ done: ++this.#reported, total: this.plan.steps.length, from, to });
  }

  #failure(cause: unknown): TransferError {
    const { steps } = this.plan;
    const { aside } = this.#mover;
    const isDone = (step: Task): boolean => this.#done[step.id] === 1 && !aside.has(step.id);
    // A source that is set aside is pending from there: beside its old name, or after a failed rollback its new one.
    const pending = steps
      .filter((step) => !isDone(step))
      .map((step) => {
        const { pair, id } = step;
        const path = aside.get(id);
        const beside = this.#done[step.id] === 1 ? pair.to : pair.from;
        return path ? { ...pair, from: beside.replace(/[^/]+\/?$/, () => lastName(path)) } : pair;
      });
    return new TransferError(
      cause,
      steps.filter(isDone).map(({ pair }) => pair),
      pending,
      [...[...aside].map(([id, path]) => `${steps[id]?.pair.from} is now at ${path}`), ...this.#files.troubles.keys()],
    );
  }
}
