// Carries out a plan, and keeps a true record of what has been done.

import fs from 'node:fs';
import { inPool } from '../disk/pace.js';
import { folderOf, lastName } from '../disk/paths.js';
import type { Stat } from '../disk/stat.js';
import { TransferError } from '../errors.js';
import { asideOf, Files, keepAttributes, newTag, setTimes, statNow } from './files.js';
import { Mover } from './move.js';
import type { Action, FolderCopy, Job, Plan } from './plan.js';
import { respell } from './system.js';
import type { TransferOptions } from './transfer.js';

/** What keeps a journal of a move. */
export interface Witness {
  tag: string;
  onCopy(id: number, copy: Stat): void;
}

export async function apply(plan: Plan, options: TransferOptions, witness?: Witness): Promise<void> {
  await new Applier(plan, options, witness).all();
}

class Applier {
  readonly #files: Files;
  readonly #mover: Mover;
  readonly #done = new Set<Action>();

  constructor(
    private readonly plan: Plan,
    private readonly options: TransferOptions,
    witness: Witness | undefined,
  ) {
    this.#files = new Files(witness?.tag ?? newTag());
    this.#mover = new Mover(this.#files, witness?.onCopy.bind(witness));
  }

  async all(): Promise<void> {
    const { operation, jobs, folderCopies, respelled } = this.plan;
    try {
      const folders: [FolderCopy, Stat][] = [];
      for (const folder of folderCopies) folders.push([folder, await this.#prepare(folder)]);
      await inPool(jobs, (job) => (job.cycle ? this.#cycle(job) : this.#chain(job)));
      for (const [{ target, takesMode }, stat] of folders.reverse()) {
        await (takesMode ? keepAttributes(target, stat, operation === 'move') : setTimes(target, stat));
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
    await fs.promises.mkdir(target, { recursive: true, mode: stat.mode | 0o700 });
    await fs.promises.chmod(target, stat.mode | 0o700);
    return stat;
  }

  async #chain({ actions }: Job): Promise<void> {
    for (const action of actions) {
      this.options.signal?.throwIfAborted();
      await this.#perform(action);
      this.#report(action, this.#done.size);
    }
  }

  /** A cycle has no good place to stop, so it runs to its end, or after a failure is undone. */
  async #cycle({ actions }: Job): Promise<void> {
    this.options.signal?.throwIfAborted();
    await this.#mover.setAside(actions.at(-1) as Action);
    try {
      for (const action of actions) await this.#perform(action);
    } catch (error) {
      await this.#rollBack(actions).catch(() => {});
      throw error;
    }
    actions.forEach((action, index) => this.#report(action, this.#done.size - actions.length + index + 1));
  }

  async #rollBack(actions: Action[]): Promise<void> {
    for (const action of actions.filter((one) => this.#done.has(one)).reverse()) {
      await this.#mover.move({ ...action, source: action.target, target: action.source });
      this.#done.delete(action);
    }
    await this.#mover.putBack(actions.at(-1) as Action);
  }

  async #perform(action: Action): Promise<void> {
    const { operation } = this.plan;
    await this.#files.ensureFolder(folderOf(action.target));
    if (!action.isEmpty) await (operation === 'move' ? this.#mover.move(action) : this.#files[operation](action));
    this.#done.add(action);
  }

  #report({ pair: { from, to } }: Action, done: number): void {
    this.options.onProgress?.({ done, total: this.plan.actions.length, from, to });
  }

  #failure(cause: unknown): TransferError {
    const { actions } = this.plan;
    const { aside } = this.#mover;
    const isDone = (action: Action): boolean => this.#done.has(action) && !aside.has(action.id);
    // A source that is set aside is pending from there: beside its old name, or after a failed rollback its new one.
    const pending = actions
      .filter((action) => !isDone(action))
      .map((action) => {
        const { pair, id } = action;
        const path = aside.get(id);
        const beside = this.#done.has(action) ? pair.to : pair.from;
        return path ? { ...pair, from: beside.replace(/[^/]+\/?$/, () => lastName(path)) } : pair;
      });
    return new TransferError(
      cause,
      actions.filter(isDone).map(({ pair }) => pair),
      pending,
      [
        ...[...aside].map(([id, path]) => `${actions[id]?.pair.from} is now at ${path}`),
        ...this.#files.troubles.keys(),
      ],
    );
  }
}
