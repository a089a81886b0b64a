// The files that may have to go, from when a pass comes upon them until it is known whether an output needs them.

import type { Pausable } from '../../disk/pace.js';
import type { Scope } from '../../disk/paths.js';
import type { BuildState, Cause, Unneeded } from '../known/outputs.js';
import type { Scan } from '../known/scan.js';
import type { Entry } from '../record/entry.js';
import { findUnclean, findUnrecorded, isStillUnclean, warnOfUnrecorded } from './clean.js';
import { findLeftovers, removalsOfLeftovers } from './leftovers.js';
import { isNeeded, mayRemove, removalsOf } from './removals.js';
import type { Removal } from './removals.js';

export class Candidates {
  constructor(private readonly build: BuildState) {}

  /** Whether a source in the scope has left a file behind. */
  hasStaleIn(scope: Scope | undefined): boolean {
    return this.#withNoOutputIn(scope).some((entry) => mayRemove(entry, this.build));
  }

  /** Notes the entries of the sources in the scope that no output has as its files. */
  releaseIn(scope: Scope | undefined): void {
    for (const entry of this.#withNoOutputIn(scope)) this.#release(entry);
  }

  /** The same for the entries of one output, once that has a new state. */
  releaseOf(key: string): void {
    const { records, outputs } = this.build;
    for (const entry of records.entriesOf(key)) if (!outputs.at(entry.path)) this.#release(entry);
  }

  /** Notes what `prune` and `clean` are about. Only the first pass looks for that. */
  *findOthers(scans: readonly Scan[]): Pausable<void> {
    const { candidates } = this.build;
    for (const entry of findLeftovers(this.build)) candidates.set(entry, 'leftover');
    for (const file of [...this.unclean, ...this.#with('unrecorded')]) candidates.delete(file);
    for (const file of yield* findUnrecorded(scans, this.build)) candidates.set(file, 'unrecorded');
    for (const file of yield* findUnclean(scans, this.build)) candidates.set(file, 'unclean');
  }

  get unclean(): Unneeded[] {
    return this.#with('unclean');
  }

  /** What is still needed is left for the next time. With `isIdle`, no output is being made. */
  take(isIdle: boolean): Removal[] {
    const { build } = this;
    const [unused, leftovers] = [this.#with('unused') as Entry[], this.#with('leftover') as Entry[]];
    const stale = [...unused, ...leftovers].filter((entry) => mayRemove(entry, build));
    for (const entry of unused) if (!this.#mustWait(entry)) build.candidates.delete(entry);
    // A job may yet turn out to have one of the others as its output or its input.
    if (!isIdle) return removalsOf(stale, [], build);

    const unclean = this.unclean.filter(
      (one) => isStillUnclean(one, build) && !build.outputs.shared?.hasRead(one.path),
    );
    const uncleanPaths = new Set(unclean.map(({ path }) => path));
    // A leftover that `clean` has found goes whatever `prune` says.
    const cleaned = leftovers.filter(({ path }) => uncleanPaths.has(path));
    const others = leftovers.filter(({ path }) => !uncleanPaths.has(path));
    const removals = [
      ...removalsOf([...new Set([...stale, ...cleaned])], unclean, build),
      ...removalsOfLeftovers(others, build),
    ];
    warnOfUnrecorded(
      this.#with('unrecorded').filter(({ path }) => !uncleanPaths.has(path)),
      build,
    );
    for (const [file, cause] of build.candidates) if (cause !== 'unused') build.candidates.delete(file);
    return removals;
  }

  /** Whether it is needed only until some output has been made again. */
  #mustWait(entry: Entry): boolean {
    return !this.build.outputs.at(entry.path) && isNeeded(entry, this.build);
  }

  #release(entry: Entry): void {
    if (!this.build.candidates.has(entry)) this.build.candidates.set(entry, 'unused');
  }

  #with(cause: Cause): Unneeded[] {
    return [...this.build.candidates].filter(([, own]) => own === cause).map(([file]) => file);
  }

  #withNoOutputIn(scope: Scope | undefined): Entry[] {
    const { records, outputs } = this.build;
    return records.all.flatMap((record) => [...record.entriesIn(scope)].filter(({ path }) => !outputs.at(path)));
  }
}
