// One pass of a mirror: compare, plan the difference as a copy, write it, and last remove what is stale.

import { setTimeout as sleep } from 'node:timers/promises';
import { inTurns, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { folderOf, foldersAbove, noteFolders } from '../disk/paths.js';
import { isFresh, TICK_MS } from '../disk/stat.js';
import { ConflictError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { quote } from '../messages.js';
import { UNKNOWN_HASH } from '../pattern/index.js';
import type { Run } from '../search/selector.js';
import { hashOfFile } from '../state/saved.js';
import { checkSteps, warnOfSteps } from '../transfer/check.js';
import { SPECIAL } from '../transfer/conflicts.js';
import { HASH_DIGITS } from '../transfer/sources.js';
import type { Step } from './step.js';
import { findUnclean } from './clean.js';
import type { Unclean } from './clean.js';
import { Comparison, nameWithHash } from './compare.js';
import type { Stale } from './compare.js';
import type { MirrorResult } from './config.js';
import { Job } from './jobs.js';
import type { Mirror } from './mirror.js';
import { shownPath } from './outputs.js';
import type { Output } from './outputs.js';
import { Ownership, vacatedBy } from './ownership.js';
import type { Entry } from './record.js';
import type { Rule } from './rule.js';
import { Seal } from './seal.js';
import { Writer } from './write.js';

interface Outcome {
  result: MirrorResult;
  errors: Error[];
  /** Under `watch`, programs that take very long are left for a further call of `end`. */
  isOver: boolean;
}

export class Pass {
  readonly writer: Writer;
  readonly #ownership: Ownership;
  #holds = false;
  /** What is to be written at the end. */
  #seal: Seal | undefined;
  #conflicts: Conflict[] = [];
  #jobs: Job[] = [];
  /** All that is to be written, and what is up to date. */
  #going: Output[] = [];
  #skipped: Pair[] = [];
  /** What is to be removed at the end: entries, and under `clean` other files. */
  #stale: Stale[] = [];
  #unclean: Unclean[] = [];

  constructor(
    private readonly mirror: Mirror,
    private readonly run: Run,
    private readonly isFirst: boolean,
  ) {
    this.#ownership = new Ownership(mirror);
    this.writer = new Writer(mirror, this.#ownership);
  }

  /** Resolves once the copies are written and the other outputs are under way. The first pass throws at any conflict. */
  async start(): Promise<void> {
    const { mirror, isFirst } = this;
    const { signal, options, manifest } = mirror;
    try {
      const comparison = new Comparison(mirror, this.#ownership, isFirst);
      if (isFirst) {
        await this.#hold();
        const seal = Seal.of(mirror);
        const sealed = seal?.isUnbroken() && (await comparison.pairsUnder(seal));
        if (sealed) {
          this.#skipped = sealed;
          return;
        }
        this.#seal = seal;
        await this.#readRecords();
      }
      await comparison.search(this.run);
      let difference = await runInSlices(comparison.difference(), signal);
      mirror.events?.searched();
      this.#conflicts = comparison.conflicts;
      const hasWork =
        difference.changed.length + difference.unsure.length + difference.stale.length + comparison.devices.length > 0;
      // A pass with nothing to do takes no lock, and so writes nothing at all.
      if (!isFirst && (hasWork || manifest?.needsWriting) && (await this.#hold())) {
        await this.#readRecords();
        difference = await runInSlices(comparison.difference(), signal);
      }
      if (!this.#holds) return;
      this.#skipped = difference.current.map(({ step }) => step.pair);
      this.#stale = difference.stale;
      const unsure = options.dryRun ? difference.unsure.filter(({ entry }) => this.#mayChange(entry)) : [];
      const early = await runInSlices(this.#plan([...difference.changed, ...unsure], comparison), signal);
      if (isFirst && this.#conflicts.length > 0) throw new ConflictError(this.#conflicts);
      if (options.dryRun) {
        for (const { step } of difference.unsure.filter((one) => !unsure.includes(one))) this.#skipped.push(step.pair);
        return await this.writer.foretell(this.#going, early, this.#stale, this.#unclean);
      }
      for (const [record, ...device] of comparison.devices) record.note({ device });
      for (const output of comparison.adopted) this.writer.adopt(output);
      await this.#write(early, difference.unsure);
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  /** Waits for the outputs, and then replaces the manifest and removes what is stale. */
  async end(): Promise<Outcome> {
    const { mirror, writer } = this;
    const { events, options } = mirror;
    const all = this.#jobs;
    await (all.some(({ isOverdue }) => !isOverdue)
      ? Promise.all(all.map(({ awaited }) => awaited))
      : all[0] && Promise.race(all.map(({ done }) => done)));
    return mirror.inTurn(async () => {
      this.#jobs = all.filter(({ isDone }) => !isDone);
      const isOver = this.#jobs.length === 0;
      const errors: Error[] = [];
      try {
        if (this.#holds && !options.dryRun) await writer.finish(this.#stale.splice(0), this.#unclean.splice(0), isOver);
        if (isOver && this.#holds && mirror.isHeldOnce)
          for (const record of mirror.records.values()) await record.shorten();
        if (this.#seal && !mirror.signal.aborted) await runInSlices(this.#seal.write(), undefined);
      } catch (error) {
        errors.push(error as Error);
      } finally {
        if (isOver) this.#release();
      }
      const busy = new Set(this.#jobs.map(({ output }) => output));
      const { done, same, removed, failure } = writer.report(this.#going.filter((output) => !busy.has(output)));
      this.#going = [...busy];
      const conflicts = mirror.newsAmong(this.#conflicts.splice(0), !this.run.scope);
      if (conflicts.length > 0) errors.unshift(new ConflictError(conflicts));
      if (failure) errors.unshift(failure);
      // What a transform has read was not watched at that time.
      for (const { output, isDone, hasRead } of all) if (isDone && hasRead) events?.hint(output.step.origin);
      // Only real work brings a new try. The events of a failed try must not, or it would set itself off.
      for (const output of events && done.length + removed.length > 0 ? mirror.outputs.failed : []) {
        if (!output.failure || writer.hasTried(output)) continue;
        output.failure.due = true;
        events?.hint(output.step.origin);
      }
      return { result: { done, skipped: this.#skipped.splice(0).concat(same), removed }, errors, isOver };
    });
  }

  /** Says whether the records have to be read. */
  #hold(): Promise<boolean> {
    this.#holds = true;
    return this.mirror.hold();
  }

  async #readRecords(): Promise<void> {
    const { mirror } = this;
    for (const record of mirror.records.values()) await runInSlices(record.load(), mirror.signal);
    for (const { record, author, oldRecordPath } of this.isFirst ? mirror.rules : [])
      await runInSlices(record.carryOver(oldRecordPath, author), mirror.signal);
    if (!mirror.options.dryRun) await this.writer.recover();
  }

  #release(): void {
    if (this.#holds) this.mirror.release();
    this.#holds = false;
  }

  /** In a dry run: whether an answer of `outputOf` has a hash, and so may be another next time. */
  #mayChange(entry: Entry | undefined): boolean {
    return !!entry?.details?.asks?.some(
      ([source]) => this.mirror.outputs.of(source)?.rule.sources.mapping.hashes ?? true,
    );
  }

  /** Checks the outputs as one batch. It returns the stale files that are in their way, and so must go first. */
  *#plan(changed: Output[], { batches }: Comparison): Pausable<{ stale: Stale[]; unclean: Unclean[] }> {
    const { mirror } = this;
    const { outputs, comparable } = mirror;
    const conflicts = this.#conflicts;
    const refuse = (step: Step, reason: string): void => {
      step.action = 'refuse';
      conflicts.push({ from: step.pair.from, to: step.pair.to, reason });
    };
    for (const output of changed) {
      const { rule, step } = output;
      output.job?.cancel();
      if (!rule.sources.mapping.hashes) continue;
      const hash = rule.makes ? undefined : yield* hashOfSource(step);
      nameWithHash(step, rule, hash ?? UNKNOWN_HASH);
    }
    const parents = new Map<string, Output | undefined>();
    const parentOf = (folder: string): Output | undefined => {
      if (!parents.has(folder))
        parents.set(
          folder,
          outputs.at(folder) ?? (folder === folderOf(folder) ? undefined : parentOf(folderOf(folder))),
        );
      return parents.get(folder);
    };
    const steps = new Map(mirror.rules.map((rule): [Rule, Step[]] => [rule, []]));
    yield* inTurns(changed, (output) => {
      const { rule, step } = output;
      const { destination } = step;
      const isOpen = destination.includes(UNKNOWN_HASH);
      const [parent, rival] = [parentOf(folderOf(destination)), isOpen ? output : (outputs.at(destination) ?? output)];
      const reason =
        outputs.whyRefused(destination) ??
        (parent &&
          `its folder ${quote(parent.step.pair.to)} is also the destination of ${quote(parent.step.pair.from)}`) ??
        (rival === output
          ? undefined
          : `${quote(rival.step.pair.from)} has the same destination; add a variable that tells them apart`) ??
        (rule.statOf(step)?.kind === 'special' ? SPECIAL : undefined);
      step.action = 'go';
      if (reason) return refuse(step, reason);
      if (rule.sources.mapping.hashes && !isOpen) outputs.claim(output, destination);
      // A path with a hash that is not known is checked once it is.
      return isOpen || steps.get(rule)?.push(step);
    });
    if (this.isFirst) this.#unclean = yield* findUnclean(mirror, batches, this.#stale);
    const early = this.#takeWhatIsInTheWay(changed);
    const vacated = [...early.stale.map(({ entry }) => entry.path), ...early.unclean.map(({ path }) => path)];
    for (const [rule, own] of steps) {
      const verdicts = yield* checkSteps(
        own,
        rule.sources,
        vacated.length > 0 ? vacatedBy(vacated, comparable) : undefined,
      );
      for (const [index, { there, same, conflict }] of verdicts.entries()) {
        const step = own[index] as Step;
        step.there = there;
        if (conflict) refuse(step, conflict);
        else if (same && !rule.makes) step.action = 'skip';
        else if (same === 'itself') refuse(step, 'the destination is the source itself, and would be lost');
        else step.action = there ? 'replace' : 'go';
      }
      const warned = own.filter(
        ({ action, stat }) => action !== 'refuse' && action !== 'skip' && (!rule.makes || stat.kind === 'file'),
      );
      if (!(this.isFirst && conflicts.length > 0)) yield* warnOfSteps(warned, rule.sources);
    }
    for (const conflict of conflicts) conflict.to = shownPath(conflict.to);
    yield* inTurns(changed, (output) => {
      const { action, pair } = output.step;
      if (action === 'refuse') return this.writer.hold(output);
      if (action !== 'skip') return this.#going.push(output);
      this.writer.leave(output);
      return this.#skipped.push(pair);
    });
    return early;
  }

  /** A file is in the way if it is at a destination, above one or below one. Only the mirror's own may go. */
  #takeWhatIsInTheWay(changed: readonly Output[]): { stale: Stale[]; unclean: Unclean[] } {
    const { comparable, outputs } = this.mirror;
    const folders = new Set<string>();
    if (this.#stale.length + this.#unclean.length > 0)
      for (const { step } of changed) noteFolders(comparable(step.destination), folders);
    const blocks = (path: string): boolean =>
      folders.has(comparable(path)) || [path, ...foldersAbove(path)].some((one) => outputs.at(one));
    const stale = this.#stale.filter((one) => blocks(one.entry.path) && this.writer.mayRemove(one));
    const unclean = this.#unclean.filter(({ path }) => blocks(path));
    const taken = new Set<unknown>([...stale, ...unclean]);
    this.#stale = this.#stale.filter((one) => !taken.has(one));
    this.#unclean = this.#unclean.filter((one) => !taken.has(one));
    return { stale, unclean };
  }

  async #write(early: { stale: Stale[]; unclean: Unclean[] }, unsure: Output[]): Promise<void> {
    const { mirror, writer } = this;
    const made = this.#going.filter(({ rule }) => rule.makes);
    await runInSlices(writer.begin([...this.#going, ...unsure]), undefined);
    await writer.clearTheWay(early.stale, early.unclean);
    // A second write in the same tick of the clock leaves a file's stamp as it is. After the tick, a read has it.
    const waits =
      (this.isFirst && made.length + unsure.length > 0) || this.#going.some(({ step }) => isFresh(step.stat));
    if (waits) await sleep(TICK_MS);
    await writer.copy(made.length > 0 ? this.#going.filter(({ rule }) => !rule.makes) : this.#going);
    this.#jobs = [
      ...made.map((output) => new Job(output, writer, mirror, false)),
      ...unsure.map((output) => new Job(output, writer, mirror, true)),
    ];
    this.#going = this.#going.concat(unsure);
  }
}

/** Undefined for a source that cannot be read. Its copy then fails with the cause. */
function* hashOfSource({ origin }: Step): Pausable<string | undefined> {
  try {
    return (yield* hashOfFile(origin)).slice(0, HASH_DIGITS);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return undefined;
  }
}
