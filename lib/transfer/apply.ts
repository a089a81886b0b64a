// Carries out a plan, and keeps a true record of what has been done.

import { inPool } from '../disk/pace.js';
import { folderOf, lastName } from '../disk/paths.js';
import type { Stat } from '../disk/stat.js';
import { TransferError } from '../errors.js';
import { SavedFiles } from '../state/saved.js';
import { asideOf, Files, keepAttributes, newTag, statNow } from './files.js';
import type { Journal } from './journal.js';
import { Mover } from './move.js';
import { isNewer } from './plan.js';
import type { Chain, FolderCopy, Plan } from './plan.js';
import type { Step } from './select.js';
import { respell } from './system.js';
import type { TransferOptions } from './transfer.js';

export async function apply(plan: Plan, options: TransferOptions, journal?: Journal): Promise<void> {
  let ended = false;
  try {
    await new Applier(plan, options, journal).all();
    ended = true;
  } finally {
    journal?.close(ended);
  }
}

/** Whether `update` replaces a file that may be somebody's later work, as it does where the sizes differ. */
export function replacesNewer({ action, stat, target }: Step, { ifExists }: TransferOptions): boolean {
  return ifExists === 'update' && action === 'replace' && isNewer(target.stat as Stat, stat);
}

class Applier {
  readonly #files: Files;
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
    journal: Journal | undefined,
  ) {
    this.#files = new Files(journal?.tag ?? newTag(), plan.steps.length);
    this.#mover = new Mover(this.#files, journal);
    this.#saved = new SavedFiles(options);
    this.#done = new Uint8Array(plan.steps.length);
  }

  async all(): Promise<void> {
    const { operation, steps, chains, folderCopies, respelled } = this.plan;
    try {
      const folders: [FolderCopy, Stat][] = [];
      for (const folder of folderCopies) folders.push([folder, await this.#prepare(folder)]);
      const followers = new Set([...chains.values()].flatMap((chain) => chain.steps.slice(1)));
      await inPool(followers.size > 0 ? steps.filter((step) => !followers.has(step)) : steps, (step) => {
        const chain = chains.get(step);
        return chain?.cycle ? this.#cycle(chain) : this.#chain(chain?.steps ?? [step]);
      });
      if (this.#unsaved) throw this.#unsaved;
      for (const [{ target, takesMode }, stat] of folders.reverse()) {
        await (takesMode && operation === 'move'
          ? keepAttributes(target, stat, true)
          : this.#files.finishFolder(target, stat, takesMode));
      }
      for (const [from, to] of respelled) await respell(from, to, asideOf(from, this.#files.tag, 'case'));
      for (const error of this.#files.troubles.values()) throw error;
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  async #prepare({ source, target, isNew }: FolderCopy): Promise<Stat> {
    this.options.signal?.throwIfAborted();
    const stat = statNow(source, true);
    if (!isNew) return stat;
    await this.#files.ensureFolder(folderOf(target));
    // It is no more open than its source while it is filled, and no less, which is how a later run knows it.
    await this.#files.ensureFolder(target, stat.mode | 0o700);
    return stat;
  }

  async #chain(steps: Step[]): Promise<void> {
    for (const step of steps) {
      this.options.signal?.throwIfAborted();
      try {
        if (replacesNewer(step, this.options))
          await this.#saved.keep(step.target.path, step.pair.to, 'was newer than its source', step.source.path);
      } catch (error) {
        return void (this.#unsaved ??= error);
      }
      await this.#perform(step);
      this.#report(step);
    }
  }

  /** A cycle has no good place to stop, so it runs to its end, or after a failure is undone. */
  async #cycle({ steps }: Chain): Promise<void> {
    this.options.signal?.throwIfAborted();
    await this.#mover.setAside(steps.at(-1) as Step);
    try {
      for (const step of steps) await this.#perform(step);
    } catch (error) {
      await this.#rollBack(steps).catch(() => {});
      throw error;
    }
    for (const step of steps) this.#report(step);
  }

  async #rollBack(steps: Step[]): Promise<void> {
    for (const step of steps.filter(({ id }) => this.#done[id]).reverse()) {
      await this.#mover.move({ ...step, source: step.target, target: step.source });
      this.#done[step.id] = 0;
    }
    await this.#mover.putBack(steps.at(-1) as Step);
  }

  async #perform(step: Step): Promise<void> {
    const { operation } = this.plan;
    await this.#files.ensureFolder(step.target.folder.path);
    if (!step.children) await (operation === 'move' ? this.#mover.move(step) : this.#files[operation](step));
    this.#done[step.id] = 1;
  }

  #report({ pair: { from, to } }: Step): void {
    this.options.onProgress?.({ done: ++this.#reported, total: this.plan.steps.length, from, to });
  }

  #failure(cause: unknown): TransferError {
    const { steps } = this.plan;
    const { aside } = this.#mover;
    const isDone = (step: Step): boolean => this.#done[step.id] === 1 && !aside.has(step.id);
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
