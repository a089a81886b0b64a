// The files that may have to go, from when a pass comes upon them until it is known whether an output needs them.

import type { Pausable } from '../../disk/pace.js';
import type { Scope } from '../../disk/paths.js';
import type { BuildState } from '../known/outputs.js';
import type { Scan } from '../known/scan.js';
import type { Entry } from '../record/entry.js';
import { findUnclean, isStillUnclean } from './clean.js';
import { findLeftovers, removalsOfLeftovers } from './leftovers.js';
import { isNeeded, mayRemove, removalsOf } from './removals.js';
import type { Removal, Unneeded } from './removals.js';

export class Candidates {
  /** What `clean` has found. */
  unclean: Unneeded[] = [];
  /** The entries that were in use, and may no longer be. */
  readonly #released = new Set<Entry>();

  constructor(private readonly build: BuildState) {}

  /** Whether a source in the scope has left a file behind. */
  hasStaleIn(scope: Scope | undefined): boolean {
    return this.#withNoOutputIn(scope).some((entry) => mayRemove(entry, this.build));
  }

  /** Notes the entries of the sources in the scope that no output has as its files. */
  releaseIn(scope: Scope | undefined): void {
    for (const entry of this.#withNoOutputIn(scope)) this.#released.add(entry);
  }

  /** The same for the entries of one output, once that has a new state. */
  releaseOf(key: string): void {
    const { records, outputs } = this.build;
    for (const entry of records.entriesOf(key)) if (!outputs.at(entry.path)) this.#released.add(entry);
  }

  /** Notes what `prune` and `clean` are about. Only the first pass looks for that. */
  *findOthers(scans: readonly Scan[]): Pausable<void> {
    for (const entry of findLeftovers(this.build)) this.build.leftovers.add(entry);
    this.unclean = yield* findUnclean(scans, this.build);
  }

  /** What is still needed is left for the next time. With `isIdle`, no output is being made. */
  take(isIdle: boolean): Removal[] {
    const { build } = this;
    const decided = [...this.#released].filter((entry) => build.outputs.at(entry.path) ?? !isNeeded(entry, build));
    for (const entry of decided) this.#released.delete(entry);
    const stale = decided.filter((entry) => mayRemove(entry, build));
    // A job may yet turn out to have one of the others as its output or its input.
    if (!isIdle) return removalsOf(stale, [], build);

    const unclean = this.unclean.splice(0).filter((one) => isStillUnclean(one, build));
    const uncleanPaths = new Set(unclean.map(({ path }) => path));
    // A leftover that `clean` has found goes whatever `prune` says.
    const cleaned = [...build.leftovers].filter(({ path }) => uncleanPaths.has(path));
    const others = [...build.leftovers].filter(({ path }) => !uncleanPaths.has(path));
    const removals = [
      ...removalsOf([...new Set([...stale, ...cleaned])], unclean, build),
      ...removalsOfLeftovers(others, build),
    ];
    build.leftovers.clear();
    return removals;
  }

  #withNoOutputIn(scope: Scope | undefined): Entry[] {
    const { records, outputs } = this.build;
    return records.all.flatMap((record) => [...record.entriesIn(scope)].filter(({ path }) => !outputs.at(path)));
  }
}
