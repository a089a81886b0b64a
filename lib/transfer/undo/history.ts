// The journals that the command keeps, for each folder that moves were made in.

import fs from 'node:fs';
import { stateFolder, statePath, warnOfState } from '../../state/folder.js';
import { isMissing } from '../../walk/disk.js';
import { cwdOf } from '../../walk/options.js';
import { append } from '../../walk/paths.js';
import type { TransferOptions } from '../options.js';
import type { Plan } from '../plan/plan.js';
import type { History } from '../transfer.js';
import { Journal } from './journal.js';

const KEPT = 20;

export class MoveHistory implements History {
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

  start(plan: Plan, cwd: string): Journal | undefined {
    if (plan.actions.length === 0) return undefined;
    try {
      const earlier = this.list();
      // A count keeps the order, which a clock that is set back would not.
      const count = Number(/(\d+)-\d+\.journal$/.exec(earlier.at(-1) ?? '')?.[1] ?? 0) + 1;
      const journal = Journal.ofMove(
        append(this.#folder, `${String(count).padStart(9, '0')}-${process.pid}.journal`),
        plan,
        cwd,
      );
      for (const old of earlier.slice(0, 1 - KEPT)) fs.rmSync(old, { force: true });
      return journal;
    } catch (error) {
      warnOfState(this.options.onWarning, 'No journal can be kept, so undo cannot take this move back', error);
      return undefined;
    }
  }
}
