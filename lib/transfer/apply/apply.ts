// Carries out a plan, and keeps a true record of what has been done.

import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { TransferError } from '../errors.js';
import { Files, keepAttributes } from './files.js';
import type { Operation, TransferOptions } from './options.js';
import type { Action, Job, Plan } from './plan.js';
import { inPool } from './pool.js';

export async function apply(operation: Operation, plan: Plan, options: TransferOptions): Promise<void> {
  await new Run(operation, plan, options).all();
}

class Run {
  readonly #files = new Files();
  readonly #actions: Action[];
  readonly #done = new Set<Action>();
  /** Sources that are under a temporary name, because they could not be put back. */
  readonly #stranded = new Map<Action, string>();
  readonly #folders = new Map<string, Promise<unknown>>();

  constructor(
    private readonly operation: Operation,
    private readonly plan: Plan,
    private readonly options: TransferOptions,
  ) {
    this.#actions = plan.jobs.flatMap(({ actions }) => actions);
  }

  async all(): Promise<void> {
    const { jobs, folders } = this.plan;
    try {
      for (const { target, facts } of folders) {
        this.options.signal?.throwIfAborted();
        await this.#ensureFolder(dirname(target));
        // It is no more open than its source while it is filled.
        await this.#ensureFolder(target, facts.mode | 0o700);
      }
      await inPool(jobs, (job) => (job.cycle ? this.#cycle(job) : this.#chain(job)));
      for (const { target, facts } of folders.toReversed()) await keepAttributes(target, facts);
      for (const error of this.#files.leftovers.values()) throw error;
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  async #chain({ actions }: Job): Promise<void> {
    for (const action of actions) {
      this.options.signal?.throwIfAborted();
      await this.#perform(action, action.source);
      this.#report(action, this.#done.size);
    }
  }

  /** A cycle has no good place to stop, so it runs to its end, or after a failure is undone. */
  async #cycle({ actions }: Job): Promise<void> {
    this.options.signal?.throwIfAborted();
    const last = actions.at(-1) as Action;
    const aside = await this.#files.setAside(last.source);
    try {
      for (const action of actions) await this.#perform(action, action === last ? aside : action.source);
    } catch (error) {
      await this.#undo(actions, aside).catch(() => this.#stranded.has(last) || this.#stranded.set(last, aside));
      throw error;
    }
    actions.forEach((action, index) => this.#report(action, this.#done.size - actions.length + index + 1));
  }

  async #undo(actions: Action[], aside: string): Promise<void> {
    const moveBack = (action: Action, from: string): Promise<void> =>
      this.#files.move(from, action.source, action.facts, false, (path) => this.#stranded.set(action, path));
    for (const action of actions.filter((one) => this.#done.has(one)).reverse()) {
      await moveBack(action, action.target);
      this.#done.delete(action);
    }
    await moveBack(actions.at(-1) as Action, aside);
  }

  async #perform(action: Action, source: string): Promise<void> {
    const { target, facts, replace } = action;
    await this.#ensureFolder(dirname(target));
    if (this.operation === 'link') await this.#files.link(source, target, replace);
    if (this.operation === 'copy' && facts.kind !== 'folder') await this.#files.copy(source, target, facts, replace);
    if (this.operation === 'move') {
      await this.#files.move(source, target, facts, replace, (path) => this.#stranded.set(action, path));
    }
    this.#done.add(action);
  }

  #report({ pair: { from, to } }: Action, done: number): void {
    this.options.onProgress?.({ done, total: this.#actions.length, from, to });
  }

  #ensureFolder(path: string, mode?: number): Promise<unknown> {
    let made = this.#folders.get(path);
    if (!made) this.#folders.set(path, (made = fs.promises.mkdir(path, { recursive: true, mode })));
    return made;
  }

  #failure(cause: unknown): TransferError {
    const done = this.#actions.filter((action) => this.#done.has(action)).map(({ pair }) => pair);
    const pending = this.#actions
      .filter((action) => !this.#done.has(action))
      .map((action) => {
        const { pair } = action;
        const aside = this.#stranded.get(action);
        return aside ? { ...pair, from: pair.from.replace(/[^/]+\/?$/, () => basename(aside)) } : pair;
      });
    return new TransferError(cause, done, pending, [
      ...[...this.#stranded].map(([{ pair }, path]) => `${pair.from} is now at ${path}`),
      ...[...this.#files.leftovers.keys()].map((path) => `${path} is a spare copy that could not be removed`),
    ]);
  }
}
