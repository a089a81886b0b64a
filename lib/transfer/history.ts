// The journals that the command keeps, for each folder that moves were made in.

import fs from 'node:fs';
import { append } from '../disk/paths.js';
import { isMissing, statOf } from '../disk/stat.js';
import { TransferError } from '../errors.js';
import { cwdOf } from '../search/options.js';
import { stateFolder, statePath, warnOfState } from '../state/folder.js';
import { apply } from './apply.js';
import { removeEmptyFolders } from './files.js';
import { Journal, markOf } from './journal.js';
import type { Heading } from './journal.js';
import type { TransferOptions } from './options.js';
import type { Plan } from './plan.js';
import type { Task } from './task.js';

const KEPT = 20;

export class MoveHistory {
  readonly state: string;
  readonly #folder: string;

  constructor(private readonly options: TransferOptions) {
    this.state = stateFolder(options.stateDir);
    this.#folder = statePath(this.state, 'journals', cwdOf(options));
  }

  /** The paths of the journals, the latest last. */
  list(): string[] {
    try {
      const names = fs.readdirSync(this.#folder).filter((name) => /^\d+-\d+\.journal$/.test(name));
      return names.sort().map((name) => append(this.#folder, name));
    } catch (error) {
      if (isMissing(error, this.#folder)) return [];
      throw error;
    }
  }

  /** Makes the move with a journal, which is kept unless nothing was moved. */
  async apply(plan: Plan, options: TransferOptions, heading: Heading): Promise<void> {
    if (plan.steps.length === 0) return;
    let earlier, path, journal;
    try {
      earlier = this.list();
      // A count keeps the order, which a clock that is set back would not.
      const count = Number(/(\d+)-\d+\.journal$/.exec(earlier.at(-1) ?? '')?.[1] ?? 0) + 1;
      path = append(this.#folder, `${String(count).padStart(9, '0')}-${process.pid}.journal`);
      journal = Journal.ofMove(path, plan, heading);
    } catch (error) {
      warnOfState(this.options.onWarning, 'No journal can be kept, so undo cannot take this move back', error);
      return apply(plan, options, { saves: true });
    }
    let spare = earlier.slice(0, 1 - KEPT);
    try {
      await apply(plan, options, { journal });
    } catch (error) {
      const isHome = ({ source, stat }: Task): boolean => markOf(statOf(source.path)) === markOf(stat);
      if (error instanceof TransferError && error.done.length === 0 && plan.steps.every(isHome)) {
        spare = [path];
        await removeEmptyFolders(plan.newFolders).catch(() => {});
      }
      throw error;
    } finally {
      for (const old of spare) fs.rmSync(old, { force: true });
    }
  }
}
