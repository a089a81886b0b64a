// The first half of a pass, which changes nothing: it searches, and says which outputs are out of date and which are stale.

import { inTurns, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { folderOf, inFull, isInside } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { birthOf, mayStat, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { systemError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { quote, setting } from '../messages.js';
import type { Run } from '../search/selector.js';
import { selectFiles } from '../transfer/check.js';
import type { Selection } from '../transfer/check.js';
import type { Step } from './step.js';
import { stampOfInput } from './depends.js';
import type { Mirror } from './mirror.js';
import { nameOfStep } from './outputs.js';
import type { Output } from './outputs.js';
import type { Ownership } from './ownership.js';
import type { Details, Entry, MirrorRecord } from './record.js';
import type { Rule } from './rule.js';
import type { Seal } from './seal.js';

export interface Stale {
  entry: Entry;
  record: MirrorRecord;
}

interface Difference {
  changed: Output[];
  /** They are up to date unless `outputOf` comes to give another answer. */
  unsure: Output[];
  current: Output[];
  /** Entries that no output holds, and that the rules have left behind. */
  stale: Stale[];
}

export class Comparison {
  readonly batches = new Map<Rule, Selection>();
  readonly conflicts: Conflict[] = [];
  /** Entries that are right, but are of another `from` or of a file that was restored, and so are to be noted again. */
  readonly adopted: Output[] = [];
  /** The device of each source folder that has sources, where the record has another. */
  readonly devices: [MirrorRecord, string, number][] = [];
  /** The files that each rule has found, and its warnings about them. */
  readonly #files = new Map<Rule, Step[]>();
  readonly #warnings = new Map<Rule, () => void>();
  #scope: Scope | undefined;
  #touched = new Set<Output>();
  #hashed: Map<string, Entry> | undefined;

  constructor(
    private readonly mirror: Mirror,
    private readonly ownership: Ownership,
    private readonly isFirst: boolean,
  ) {}

  /** Searches, and gives all pairs if the seal shows them to be up to date. Otherwise `search` goes on from what it found. */
  async pairsUnder(seal: Seal): Promise<Pair[] | undefined> {
    const { rules, signal } = this.mirror;
    for (const rule of rules) await this.#select(rule, {});
    const hasConflicts = [...this.batches.values()].some(({ conflicts }) => conflicts.length > 0);
    if (hasConflicts || !(await runInSlices(seal.holdsFor(this.#files), signal))) return undefined;
    for (const warn of this.#warnings.values()) warn();
    return [...this.#files.values()].flatMap((steps) => steps.map(({ pair }) => pair));
  }

  /** Brings the wanted outputs up to date. */
  async search(given: Run): Promise<void> {
    const { rules, outputs, events, signal, manifest } = this.mirror;
    // A number depends on all other sources, and where the outputs were wiped, all must come back.
    const isWiped = ({ sources, outputs: own }: Rule): boolean =>
      own.size > 0 && !!sources.fixed && !mayStat(sources.fixed);
    const isWhole =
      !given.scope ||
      manifest?.isLost ||
      rules.some((rule) => isWiped(rule) || rule.sources.mapping.numbers.length > 0);
    const run = { ...given, scope: (this.#scope = isWhole ? undefined : given.scope) };
    for (const rule of rules) {
      let steps = this.#files.get(rule) ?? (await this.#select(rule, run));
      const batch = this.batches.get(rule) as Selection;
      this.#checkFolders(rule, steps);
      // A fixed folder that is a broken link matches a closing globstar, and is no source.
      if (rule.missing.length > 0) steps = steps.filter(({ origin }) => !rule.missing.includes(origin));
      const problems = batch.conflicts.splice(0);
      for (const problem of problems) this.conflicts.push(problem);
      const refused = new Set(problems.map(({ from }) => inFull(rule.cwd, from)));
      const stays = (origin: string): boolean =>
        refused.has(origin) ||
        rule.missing.some((folder) => isInside(origin, folder)) ||
        !!events?.isUnreadable(origin);
      await runInSlices(outputs.update(rule, steps, run.scope, this.#touched, stays), signal);
    }
    for (const [rule, warn] of this.#warnings) if (rule.missing.length === 0) warn();
    for (const rule of rules) {
      const isAffected = await rule.depends?.refresh(run);
      for (const output of isAffected && run.scope ? rule.outputs.values() : []) {
        if (isAffected?.(output.step.pair.params)) this.#touched.add(output);
      }
    }
    await runInSlices(this.#settleTouched(), signal);
  }

  *difference(): Pausable<Difference> {
    const { outputs, records } = this.mirror;
    const difference: Difference = { changed: [], unsure: [], current: [], stale: [] };
    const { changed, unsure } = difference;
    let askers: Output[] = [];
    yield* inTurns(this.#touched, (output) => {
      const verdict = this.isFirst ? this.#judgeByRecord(output) : this.#judgeByMemory(output);
      if (verdict === 'changed' && !this.#isSettling(output)) changed.push(output);
      if (verdict === 'current') (this.#asksOf(output) ? askers : difference.current).push(output);
    });
    // What asks for an output that is to be made is unsure, and so is what asks for that.
    const pending = new Set(askers.length > 0 ? changed : []);
    const isPending = (output: Output | undefined): boolean => !!output && (pending.has(output) || !!output.job);
    for (let count = -1; count !== (count = pending.size);) {
      askers = askers.filter((output) => {
        const asks = this.#asksOf(output) ?? [];
        const waits = asks.some(([source]) => isPending(outputs.of(source)));
        if (!waits && asks.every(([source, answer]) => (outputs.of(source)?.entry?.path ?? null) === answer))
          return true;
        (waits ? unsure : changed).push(output);
        return !pending.add(output);
      });
    }
    for (const output of askers) difference.current.push(output);
    difference.current = difference.current.filter(({ failure }) => !failure);
    for (const record of records.values()) {
      yield* inTurns(record.entriesIn(this.#scope), (entry) => {
        const holder = outputs.at(entry.path);
        // Where a disk ignores letter case, an output that is now spelled otherwise must go, or it may keep its old name.
        const isRespelled =
          holder?.step.destination !== entry.path && !!holder && !entry.details?.name && !entry.details?.main;
        if (holder ? isRespelled : this.ownership.isStale(entry, record)) difference.stale.push({ entry, record });
      });
    }
    return difference;
  }

  async #select(rule: Rule, run: Run): Promise<Step[]> {
    const batch = await selectFiles(rule.sources, run, this.isFirst && !!this.mirror.options.onWarning);
    const { steps } = batch;
    this.batches.set(rule, batch);
    this.#files.set(rule, steps);
    this.#warnings.set(rule, () => batch.warn());
    rule.useFilter(batch.filter);
    return steps;
  }

  /** Throws if a fixed folder of `from` is missing, or is the empty one that an unmounted disk leaves. A watch waits for it. */
  #checkFolders(rule: Rule, steps: readonly Step[]): void {
    const { record, options } = rule;
    const { fixed, named } = rule.sourceFolders();
    const hadSources = (folder: string): boolean =>
      [...record.entries.values()].some(({ origin }) => isInside(origin, folder));
    const before = rule.missing;
    rule.missing = [];
    for (const folder of new Set([...fixed, ...named])) {
      const stat = mayStat(folder, true);
      const known = record.devices.get(folder);
      if (stat && (stat.kind !== 'folder' || stat.device === known)) continue;
      if (stat && steps.some(({ origin }) => isInside(origin, folder)))
        this.devices.push([record, folder, stat.device]);
      else if (
        !options.allowEmpty &&
        (stat ? known !== undefined && hadSources(folder) : fixed.includes(folder) || hadSources(folder))
      ) {
        const cause = stat
          ? 'has no source left, and is on another device than before. Mount its disk'
          : 'is missing. Restore it, correct the pattern';
        const problem = `the source folder ${cause}, or add ${setting('allowEmpty')} to go on without it`;
        const error = systemError(
          'ENOENT',
          this.mirror.events ? `its outputs stay, because ${problem}` : `nothing was changed, because ${problem}`,
          folder,
        );
        if (!this.mirror.events) throw error;
        rule.missing.push(folder);
        if (this.isFirst)
          options.onWarning?.({ code: 'WARN_NO_MATCH', message: `Waiting for ${quote(folder)}: ${problem}.` });
        else if (!before.includes(folder)) this.mirror.onError(error);
      }
    }
  }

  /** Leaves only outputs that have a source to be made from, and adds those that read what has changed. */
  *#settleTouched(): Pausable<void> {
    const { outputs, events } = this.mirror;
    const touched = this.#touched;
    const addReaders = (path: string): void => {
      const readers = outputs.readers.get(path);
      for (const reader of readers ?? []) {
        if (outputs.isWanted(reader)) touched.add(reader);
        else if (readers?.delete(reader) && readers.size === 0) outputs.readers.delete(path);
      }
    };
    for (const path of outputs.readers.pathsIn(this.#scope)) {
      addReaders(path);
      events?.enter(folderOf(path));
    }
    // A folder that was named to `depend` has changed where a name in it has.
    for (const path of this.#scope?.paths ?? []) addReaders(`${folderOf(path)}/.`);
    const left: Output[] = [];
    yield* inTurns(touched, (output) => {
      if (outputs.readers.size > 0) for (const { step } of output.choices()) addReaders(step.origin);
      if (!outputs.isWanted(output)) {
        output.job?.cancel();
        outputs.failed.delete(output);
        outputs.stand(output, undefined);
        return left.push(output);
      }
      const conflicts = outputs.choose(output);
      for (const conflict of conflicts) this.conflicts.push(conflict);
      return conflicts.length > 0 && left.push(output);
    });
    for (const output of left) touched.delete(output);
  }

  /** The first pass goes by the record, and takes no file for granted. */
  #judgeByRecord(output: Output): 'changed' | 'current' {
    const { rule, step } = output;
    const { record } = rule;
    const entry = rule.sources.mapping.hashes ? this.#hashedEntryOf(output) : record.get(step.destination);
    output.isNew = !entry;
    const there = entry && statOf(entry.path);
    if (!there) return 'changed';
    const { details } = entry;
    const emitted = details?.emits?.flatMap((path) => (statOf(path) && record.get(path)) || []);
    this.mirror.outputs.stand(output, entry, emitted);
    const isOwn = (one: Entry, stat = statOf(one.path) as Stat): boolean =>
      this.ownership.ownerOf(one, stat, record) === 'own';
    const isCurrent =
      !rule.options.force &&
      this.#hasInputsOf(output, entry.inputs, details) &&
      this.#isFor(entry, output) &&
      (!details || record.get(entry.path) === entry) &&
      isOwn(entry, there) &&
      emitted?.length === details?.emits?.length &&
      (emitted?.every((one) => one.origin === entry.origin && isOwn(one)) ?? true);
    if (!isCurrent) return 'changed';
    if (details?.hash) nameWithHash(step, rule, details.hash);
    if (entry.author.id !== rule.author.id || entry.birth !== birthOf(there)) this.adopted.push(output);
    return 'current';
  }

  /** A later pass replaces a file only where its inputs have changed, so two writers never fight. */
  #judgeByMemory(output: Output): 'changed' | 'current' | 'busy' {
    const { rule, step, entry, failure, job } = output;
    if (job) return job.isFor(output) ? 'busy' : 'changed';
    if (failure) return !failure.due && this.#hasInputsOf(output, failure.inputs, failure) ? 'current' : 'changed';
    output.isNew = !entry && !rule.record.get(step.destination);
    if (!entry || !this.#isFor(entry, output) || !this.#hasInputsOf(output, entry.inputs, entry.details))
      return 'changed';
    if (!mayStat(entry.path) || output.emitted?.some(({ path }) => !mayStat(path))) return 'changed';
    if (entry.details?.hash) nameWithHash(step, rule, entry.details.hash);
    return 'current';
  }

  #isFor({ origin, path, details, author, pair }: Entry, { step, rule }: Output): boolean {
    // To compare the absolute paths would make V8 copy that of the entry out of its two parts.
    const isOfSource = (pair.from === step.pair.from && author.cwd === rule.cwd) || origin === step.origin;
    return isOfSource && (details?.name ?? path) === nameOfStep(step, rule);
  }

  #hasInputsOf(output: Output, inputs: string, read: Details | undefined): boolean {
    if (read && this.isFirst)
      for (const [path] of [...(read.depends ?? []), ...(read.asks ?? [])]) this.mirror.outputs.listen(output, path);
    return (
      inputs === output.rule.inputsOf(output.step) &&
      (read?.depends?.every(([path, stamp]) => stampOfInput(path) === stamp) ?? true)
    );
  }

  #asksOf({ failure, entry }: Output): Details['asks'] {
    return (failure ?? entry?.details)?.asks;
  }

  #isSettling({ step, rule, failure, entry }: Output): boolean {
    const { events, options } = this.mirror;
    if (!options.settle || !events) return false;
    const inputs = ((failure ?? entry?.details)?.depends ?? []).map(([path]) => [path, mayStat(path, true)] as const);
    return [[step.origin, rule.statOf(step)] as const, ...inputs].some(
      ([path, stat]) => stat && events.holdsBack(path, stat),
    );
  }

  /** The latest entry with the key of an output that has a hash. Under `overlay` it may be of another source. */
  #hashedEntryOf({ key }: Output): Entry | undefined {
    const { records, outputs } = this.mirror;
    if (!this.#hashed) {
      const entries = [...records.values()]
        .flatMap((record) => [...record.entries.values()])
        .filter(({ details }) => details?.name && !details.main);
      entries.sort((a, b) => a.written - b.written);
      this.#hashed = new Map(
        entries.map((entry) => [outputs.keyOf(entry.details?.name as string, entry.origin), entry]),
      );
    }
    return this.#hashed.get(key);
  }
}

/** Gives a step the path that it has with this hash. */
export function nameWithHash(step: Step, { sources, cwd }: Rule, hash: string): void {
  step.pair = { ...step.pair, to: sources.pathFor(step, hash) };
  step.destination = inFull(cwd, step.pair.to);
  step.counters = { ...step.counters, '@hash': hash };
}
