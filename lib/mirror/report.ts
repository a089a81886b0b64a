// What has come of the work so far, until it is handed to the caller.

import { ConflictError, linesOfError, TransferError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { printable } from '../messages.js';
import { shownPath } from '../transfer/sources.js';
import type { MirrorResult } from './config.js';
import { placeOf } from './inputs/loading.js';
import type { WantedOutput } from './known/wanted.js';
import type { Call } from './rules/call.js';

const FAILURES_SHOWN = 10;

export class Report {
  readonly removed: Pair[] = [];
  /** In the order of the plan: the pairs that were written for each output, once they are. */
  readonly #planned = new Map<WantedOutput, Pair[] | undefined>();
  /** By key, since a source that is edited meanwhile is wanted anew. */
  readonly #skipped = new Map<string, Pair>();
  readonly #failures = new Map<Pair, unknown>();
  readonly #hints = new Set<string>();
  readonly #conflicts: Conflict[] = [];
  readonly #told = new Set<string>();
  readonly #unremoved = new Map<string, string>();
  readonly #progress = { done: 0, total: 0 };

  /** `troubles` has a note for each temporary file that is left. */
  constructor(
    private readonly call: Call,
    private readonly troubles: ReadonlyMap<string, unknown>,
  ) {}

  plan(wants: readonly WantedOutput[]): void {
    if (this.#planned.size === 0) Object.assign(this.#progress, { done: 0, total: 0 });
    this.#progress.total += wants.length;
    for (const want of wants) {
      this.#planned.set(want, undefined);
      this.#skipped.delete(want.key);
    }
  }

  /** For an output that needs no writing. An earlier pass may have done that. */
  skip(want: WantedOutput, pair: Pair): void {
    this.#skipped.set(want.key, pair);
  }

  /** The main file is the first. */
  succeed(want: WantedOutput, pairs: Pair[]): void {
    this.#planned.set(want, pairs);
    if (this.call.options.dryRun) return;
    const { from, to } = pairs[0] as Pair;
    try {
      this.call.options.onProgress?.({ done: ++this.#progress.done, total: this.#progress.total, from, to });
    } catch (error) {
      // The output is in place, so this is no failure of it.
      this.call.fail(error as Error);
    }
  }

  /** For an output that was planned, and is not written after all. */
  drop(want: WantedOutput): void {
    if (!this.#planned.get(want)) this.#planned.delete(want);
  }

  fail(pair: Pair, error: unknown, hint?: string): void {
    if (hint) this.#hints.add(hint);
    this.#failures.set(shown(pair), error);
  }

  /** Each sweep tries a removal again, and says nothing if it fails as before. */
  failToRemove(pair: Pair, error: unknown): void {
    const message = linesOfError(error).join();
    if (this.#unremoved.get(pair.to) !== message) this.fail(pair, error);
    this.#unremoved.set(pair.to, message);
  }

  /** Each is reported once for as long as it lasts. With `isAll`, those that are not among these have ended. */
  refuse(conflicts: readonly Conflict[], isAll: boolean): void {
    for (const conflict of conflicts) if (!this.#told.has(JSON.stringify(conflict))) this.#conflicts.push(conflict);
    if (isAll) this.#told.clear();
    for (const conflict of conflicts) this.#told.add(JSON.stringify(conflict));
  }

  /** What has been done since the last time. */
  takeResult(): MirrorResult {
    const done = this.#done();
    for (const [want, pairs] of this.#planned) {
      if (!pairs) continue;
      this.#planned.delete(want);
      this.#skipped.delete(want.key);
    }
    const skipped = [...this.#skipped.values()];
    this.#skipped.clear();
    return { done, skipped, removed: this.removed.splice(0) };
  }

  /** What has gone wrong since the last time. In a single run, so has all that has not ended. */
  takeErrors(): Error[] {
    const pending = [...this.#failures.keys()];
    for (const [want, pairs] of this.call.events ? [] : this.#planned) if (!pairs) pending.push(shown(want.step.pair));
    const errors: Error[] = pending.length > 0 ? [this.#failure(this.#done(), pending)] : [];
    this.#failures.clear();
    this.#hints.clear();
    if (this.#conflicts.length === 0) return errors;
    // Only a watch gets this far with a conflict, and it has gone on with all other outputs.
    const conflict = new ConflictError(this.#conflicts.splice(0));
    conflict.message = conflict.message.replace('Nothing was changed', 'Some outputs were not written');
    return [...errors, conflict];
  }

  #done(): Pair[] {
    return [...this.#planned.values()].flatMap((pairs) => pairs ?? []);
  }

  #failure(done: Pair[], pending: Pair[]): TransferError {
    const { signal, events } = this.call;
    const linesOfPlace = (error: unknown): string[] => [placeOf(error) ?? []].flat().map((place) => `  at ${place}`);
    const [first, ...others] = signal.aborted ? [] : this.#failures;
    const notes = others.slice(0, FAILURES_SHOWN - 1).flatMap(([{ from }, error]) => {
      const [line, ...more] = linesOfError(error);
      return [`${from}: ${line}`, ...more, ...linesOfPlace(error)];
    });
    const lines = [...(first ? linesOfPlace(first[1]) : []), ...notes, ...this.#hints, ...this.troubles.keys()];
    const error = new TransferError(first ? first[1] : signal.reason, done, pending, lines);
    // A watch has not stopped.
    if (events && first)
      error.message = error.message.replace(/^.*? pending/, () => printable(first[0].from || first[0].to));
    return error;
  }
}

export function shown(pair: Pair): Pair {
  return { ...pair, to: shownPath(pair.to) };
}
