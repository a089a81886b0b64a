// Puts the outputs of one pass in place, notes them, and removes what is stale. One failure does not stop the others.

import fs from 'node:fs';
import { inPool, inTurns } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { append, folderOf, foldersAbove, isAtOrInside, isInside } from '../disk/paths.js';
import { birthOf, mayList, mayStat, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, linesOfError, systemError, TransferError } from '../errors.js';
import type { Pair } from '../errors.js';
import { quote } from '../messages.js';
import { UNKNOWN_HASH } from '../pattern/index.js';
import { startTimeOf } from '../state/lock.js';
import { warnOfSaving } from '../state/saved.js';
import { Files, newTag, partOf, partPrefix, statNow } from '../transfer/files.js';
import type { Copy } from '../transfer/files.js';
import { Places } from '../transfer/places.js';
import type { Step } from './step.js';
import { rename, unlink } from '../transfer/system.js';
import { killTree } from '../watch/program.js';
import type { Unclean } from './clean.js';
import type { Stale } from './compare.js';
import type { Mirror } from './mirror.js';
import { nameOfStep, shownPath } from './outputs.js';
import type { Inputs, Output } from './outputs.js';
import { outputStampOf } from './ownership.js';
import type { Ownership } from './ownership.js';
import type { Details, Entry, MirrorRecord } from './record.js';
import type { Rule } from './rule.js';

export class Writer {
  files = new Files(newTag());
  /** What has come of each output so far: its pair, `same` for one that turned out to be up to date, or `dropped`. */
  readonly #outcomes = new Map<Output, Pair | 'same' | 'dropped'>();
  readonly #failures = new Map<Pair, unknown>();
  readonly #tried = new Set<Output>();
  readonly #folders = new Map<MirrorRecord, Set<string>>();
  /** The fixed folders of `to`, and those above them, that were not there at the start. */
  #newFolders: string[] = [];
  #removed: Pair[] = [];
  /** Entries that a new output has taken the place of. */
  #superseded: Stale[] = [];
  #progress = { done: 0, total: 0 };
  #places: Places | undefined;
  #ids = 0;

  constructor(
    private readonly mirror: Mirror,
    private readonly ownership: Ownership,
  ) {}

  /** Puts right what a run that was killed has left. */
  async recover(): Promise<void> {
    for (const record of this.mirror.records.values()) {
      for (const { path, aside, pid, started } of record.making.values()) {
        if (pid && started && startTimeOf(pid) === started) killTree(pid, 'SIGKILL');
        const [there, entry] = [statOf(path), record.get(path)];
        const isWhole = !!there && !!entry && entry.birth === birthOf(there) && entry.stamp === outputStampOf(there);
        // Where the old file has not stepped aside, no program has started.
        if (!isWhole && (aside === '' || statOf(aside))) {
          // It is half written, unless somebody has put it there since.
          await this.ownership.keep(path, path, undefined).catch(() => {});
          if (there?.kind !== 'folder') await (aside ? rename(aside, path) : fs.promises.rm(path, { force: true }));
        }
        record.note({ making: [path, null] });
      }
      for (const [tag, folders] of record.writing) {
        for (const folder of folders) {
          for (const name of mayList(folder) ?? [])
            if (name.startsWith(partPrefix(tag))) await this.files.discard(append(folder, name));
        }
        this.#tidy(record, folders);
        record.note({ writing: [tag, null] });
      }
    }
  }

  /** Notes where temporary files may be left. */
  *begin(outputs: readonly Output[]): Pausable<void> {
    this.files = new Files(this.files.tag);
    this.#progress.total = outputs.length;
    this.#newFolders = this.mirror.rules
      .flatMap(({ sources: { fixed } }) => (fixed ? [fixed, ...foldersAbove(fixed)] : []))
      .filter((folder) => !mayStat(folder));
    const folders = new Map<MirrorRecord, Set<string>>();
    yield* inTurns(outputs, ({ rule, step }) =>
      folders.set(rule.record, (folders.get(rule.record) ?? new Set<string>()).add(workFolderOf(step))),
    );
    for (const [record, own] of folders) yield this.writesIn(record, own);
  }

  writesIn(record: MirrorRecord, folders: Iterable<string>): void {
    const known = this.#folders.get(record) ?? new Set();
    const fresh = [...folders].filter((folder) => !known.has(folder));
    for (const folder of fresh) known.add(folder);
    this.#folders.set(record, known);
    if (fresh.length > 0) record.note({ writing: [this.files.tag, fresh] });
  }

  /** A free temporary name in this folder. */
  partIn(folder: string): string {
    return partOf(append(folder, 'part'), this.files.tag, this.#ids++);
  }

  async copy(outputs: readonly Output[]): Promise<void> {
    const { signal, options } = this.mirror;
    for (let start = 0; start < outputs.length && !signal.aborted; start += 256) {
      const copies: (Copy & { output: Output; step: Step; rule: Rule; inputs: string })[] = [];
      for (const output of outputs.slice(start, start + 256)) {
        const { step, rule } = output;
        const inputs = rule.inputsOf(step);
        if (step.destination.includes(UNKNOWN_HASH)) {
          const error = await fs.promises.readFile(step.origin).then(
            () => systemError('EBUSY', 'it could not be read', step.origin),
            (cause: unknown) => cause,
          );
          this.fail(output, step, { inputs }, error);
          continue;
        }
        const part = this.partIn(folderOf(step.destination));
        copies.push({ output, step, rule, inputs, source: step.origin, stat: step.stat, part });
      }
      const written: typeof copies = [];
      await this.files.writeParts(copies, { width: options.concurrency, signal }, (copy, error) => {
        if (error) this.fail(copy.output, copy.step, { inputs: copy.inputs }, error);
        else written.push(copy);
      });
      const parts = [];
      for (const copy of written) {
        const { output, step, rule, inputs, part } = copy;
        const [path, replaces] = [step.destination, step.action === 'replace'];
        try {
          const details = replaces ? await this.makeWay(step, rule, path, part) : undefined;
          const before = rule.record.get(path);
          const entry = this.note(step, rule, inputs, statOf(part) ?? statNow(part), withHash(details, step, rule));
          parts.push({ ...copy, path, kind: step.stat.kind, replaces, before, entry });
        } catch (error) {
          await this.files.discard(part);
          this.fail(output, step, { inputs }, error);
        }
      }
      await this.files.placeParts(parts, ({ output, step, rule, inputs, entry, before }, error) => {
        if (!error) return this.succeed(output, step.pair, entry);
        this.takeBack(rule.record, entry, before);
        this.fail(output, step, { inputs }, error);
      });
    }
  }

  /** Saves the file that is to be replaced, where it is somebody's work, and gives what the new entry must know of it. */
  async makeWay(step: Step, rule: Rule, old: string, coming: string): Promise<Details | undefined> {
    const there = statOf(old);
    if (!there) return undefined;
    const { why, isOwn } = this.ownership.whySave(step, step.destination, there, rule);
    if (why) await this.ownership.keep(old, step.pair.to, why, coming);
    return { replaces: birthOf(there), earlier: isOwn ? outputStampOf(there) : undefined };
  }

  note(step: Step, rule: Rule, inputs: string, made: Stat, details: Details | undefined): Entry {
    const entry = entryOf(step, rule, inputs, made, details);
    rule.record.add(entry);
    return entry;
  }

  /** After a failure to give a file its name. */
  takeBack(record: MirrorRecord, entry: Entry, before: Entry | undefined): void {
    if (before) record.add(before);
    else record.forget(entry.path);
  }

  /** Notes again an entry that is right, as this rule's and with the birth that its file has now. */
  adopt(output: Output): void {
    const { rule, step, entry, emitted } = output;
    const { inputs, details } = entry as Entry;
    this.mirror.outputs.stand(
      output,
      this.note(step, rule, inputs, statOf(step.destination) ?? statNow(step.destination), details),
      emitted,
    );
  }

  /** For an output that is its own source already. No record has it, so it is never removed. */
  leave(output: Output): void {
    const { rule, step } = output;
    this.mirror.outputs.stand(
      output,
      entryOf(step, rule, rule.inputsOf(step), step.stat, withHash(undefined, step, rule)),
    );
  }

  /** For an output that has a conflict. It waits as one that has failed does. */
  hold(output: Output): void {
    this.#noteFailure(output, { inputs: output.rule.inputsOf(output.step), message: '' });
  }

  succeed(output: Output, pair: Pair, entry: Entry, emitted?: Entry[]): void {
    const { outputs, records, options } = this.mirror;
    for (const old of output.entry?.details ? [output.entry, ...(output.emitted ?? [])] : []) {
      for (const record of records.values()) {
        // The record may have been read anew since, so this is not the same object.
        const recorded = record.get(old.path);
        if (recorded?.origin === old.origin) this.#superseded.push({ entry: recorded, record });
      }
    }
    // An overlay has given the path to a rule with another record.
    for (const record of records.size > 1 ? records.values() : [])
      if (record !== output.rule.record && record.get(entry.path)) record.forget(entry.path);
    outputs.stand(output, entry, emitted);
    this.settle(output, pair);
    this.#progress.done++;
    try {
      options.onProgress?.({ ...this.#progress, from: pair.from, to: pair.to });
    } catch (error) {
      // The output is in place, so this is no failure of it.
      this.mirror.fail(error as Error);
    }
  }

  settle(output: Output, outcome: Pair | 'same' | 'dropped'): void {
    this.#outcomes.set(output, outcome);
    if (typeof outcome === 'string') return;
    output.coming = output.failure = undefined;
    this.mirror.outputs.failed.delete(output);
  }

  fail(output: Output, { pair, origin }: Step, inputs: Inputs, error: unknown): void {
    const { events, outputs } = this.mirror;
    const message = linesOfError(error)
      .join()
      .replace(/\.named-glob-[\w-]+/g, '');
    // Under watch, a source that has just gone is no failure, since its event is on the way. Nor is a retry news.
    const isOld =
      events &&
      ((codeOf(error) === 'ENOENT' && !mayStat(origin)) || (output.failure?.due && output.failure.message === message));
    if (!isOld) this.#failures.set({ ...pair, to: shownPath(pair.to) }, error);
    this.#outcomes.set(output, 'dropped');
    this.#noteFailure(output, { ...inputs, message });
    if (output.entry && !mayStat(output.entry.path)) outputs.stand(output, undefined);
  }

  hasTried(output: Output): boolean {
    return this.#tried.has(output);
  }

  /** Whether the file of a stale entry is still the mirror's own, and where it wrote it. */
  mayRemove({ entry, record }: Stale): boolean {
    return ['own', 'outdated'].includes(this.#stateOf(entry, record));
  }

  /** The manifest must not name a file that goes. */
  async clearTheWay(stale: Stale[], unclean: Unclean[]): Promise<void> {
    if (stale.length + unclean.length === 0) return;
    const { manifest, outputs } = this.mirror;
    for (const holder of stale.map(({ entry }) => outputs.at(entry.path))) if (holder) outputs.stand(holder, undefined);
    if (manifest && mayStat(manifest.path)) await this.#writeManifest();
    await this.#remove(stale, unclean);
  }

  /** After the new outputs exist, and before the old ones go, the manifest changes. */
  async finish(stale: Stale[], unclean: Unclean[], isLast: boolean): Promise<void> {
    const { outputs } = this.mirror;
    await this.#writeManifest();
    // Since the comparison, an output may have come to hold a path, and another pass may have changed an entry.
    const isLeft = ({ entry, record }: Stale): boolean =>
      record.get(entry.path) === entry && !outputs.at(entry.path) && this.ownership.isStale(entry, record);
    const all = new Map([...stale, ...this.#superseded.splice(0)].filter(isLeft).map((one) => [one.entry, one]));
    const isUnclean = ({ path }: Unclean): boolean => !outputs.at(path);
    await this.#remove([...all.values()], unclean.filter(isUnclean));
    for (const [record, folders] of isLast ? this.#folders : []) {
      // No entry knows a folder that was made for nothing, and it could later be in the way of a file.
      if (this.#progress.done < this.#progress.total) this.#tidy(record, folders);
      if (this.files.troubles.size === 0) record.note({ writing: [this.files.tag, null] });
    }
  }

  /** For a dry run: takes all as done, and says what may be saved. */
  async foretell(
    going: readonly Output[],
    early: { stale: Stale[]; unclean: Unclean[] },
    stale: Stale[],
    unclean: Unclean[],
  ): Promise<void> {
    const { outputs, options } = this.mirror;
    for (const output of going) {
      const { step, rule, entry } = output;
      const there = step.action === 'replace' && step.there;
      const why = there && this.ownership.whySave(step, step.destination, there, rule).why;
      if (why) warnOfSaving(step.pair.to, why, options.onWarning);
      this.#outcomes.set(output, { ...step.pair, to: shownPath(step.pair.to) });
      if (entry?.details?.name && !rule.makes && entry.path !== step.destination && rule.record.get(entry.path))
        stale.push({ entry, record: rule.record });
    }
    const isLeft = ({ entry }: Stale): boolean =>
      outputs.at(entry.path)?.step.destination !== entry.path || !!entry.details?.name;
    await this.#remove([...early.stale, ...stale.filter(isLeft)], [...early.unclean, ...unclean]);
  }

  /** What has happened to these outputs, and what has been removed since the last report. */
  report(outputs: readonly Output[]): {
    done: Pair[];
    same: Pair[];
    removed: Pair[];
    failure: TransferError | undefined;
  } {
    const { signal, events } = this.mirror;
    const [done, same, pending]: [Pair[], Pair[], Pair[]] = [[], [], [...this.#failures.keys()]];
    for (const output of outputs) {
      const [outcome, { pair }] = [this.#outcomes.get(output), output.step];
      if (typeof outcome === 'object') done.push(outcome);
      else if (outcome === 'same') same.push(pair);
      else if (!outcome && !events) pending.push({ ...pair, to: shownPath(pair.to) });
      if (typeof outcome === 'object') for (const { pair: emitted } of output.emitted ?? []) done.push(emitted);
    }
    const [first, ...others] = signal.aborted ? [] : this.#failures;
    const notes = others
      .slice(0, 9)
      .flatMap(([{ from }, error]) => linesOfError(error).map((line, index) => (index ? line : `${from}: ${line}`)));
    this.#failures.clear();
    const failure =
      pending[0] &&
      new TransferError(first ? first[1] : signal.reason, done, pending, [...notes, ...this.files.troubles.keys()]);
    return { done, same, removed: this.#removed.splice(0), failure };
  }

  async #writeManifest(): Promise<void> {
    const { manifest, rules } = this.mirror;
    await manifest?.write(this.files, this.ownership, (folder) => {
      this.writesIn((rules[0] as Rule).record, [folder]);
      return this.partIn(folder);
    });
  }

  #noteFailure(output: Output, failure: Output['failure']): void {
    output.failure = failure;
    output.coming = undefined;
    this.mirror.outputs.failed.add(output);
    this.#tried.add(output);
  }

  #stateOf(entry: Entry, record: MirrorRecord): string {
    const { sources, options } = this.#ruleOf(record);
    const { stat, folder } = (this.#places ??= new Places()).find(entry.path);
    const isBehindLink = folder.link && sources.fixed && !options.follow && isInside(folder.link, sources.fixed);
    return !stat ? 'gone' : isBehindLink ? 'edited' : this.ownership.ownerOf(entry, stat, record);
  }

  async #remove(stale: readonly Stale[], unclean: readonly Unclean[]): Promise<void> {
    const { signal, options } = this.mirror;
    const { dryRun, onWarning } = options;
    const [gone, edited] = [new Set<Pair>(), new Set<string>()];
    const attempt = async (
      pair: Pair,
      path: string,
      record: MirrorRecord,
      before?: () => Promise<void>,
    ): Promise<void> => {
      try {
        signal.throwIfAborted();
        if (!dryRun) await before?.();
        if (!dryRun) await unlink(path);
        gone.add(pair);
        this.#forget(path, record);
      } catch (error) {
        if (codeOf(error) === 'ENOENT') this.#forget(path, record);
        else this.#failures.set(pair, error);
      }
    };
    this.#places = undefined;
    await inPool(stale, async ({ entry, record }) => {
      const { pair, path } = entry;
      const state = this.#stateOf(entry, record);
      if (state === 'own' || state === 'outdated')
        return attempt(pair, path, record, () => this.ownership.keepIfInDoubt(entry, statNow(path)));
      const cleans = this.#ruleOf(record).options.clean && unclean.some((one) => one.path === path);
      const message = `${quote(pair.to)} is not the file that was written there, so it stays although ${quote(pair.from)} no longer leads to it. Remove it if it is not needed.`;
      if (state === 'edited' && !cleans) onWarning?.({ code: 'WARN_STATE', message });
      if (state === 'edited' && cleans) edited.add(path);
      // One that is gone may have been removed by a run that was killed before it came to the folders.
      return this.#forget(path, record);
    });
    const paths = new Set(stale.filter(({ entry }) => gone.has(entry.pair)).map(({ entry }) => entry.path));
    const others = unclean.filter(({ path }) => !paths.has(path));
    await inPool(others, ({ pair, path, rule }) =>
      attempt(pair, path, rule.record, async () => {
        if (edited.has(path)) await this.ownership.keep(path, pair.to, 'was changed since a mirror wrote it');
      }),
    );
    for (const pair of [...stale.map(({ entry }) => entry.pair), ...others.map((one) => one.pair)])
      if (gone.has(pair)) this.#removed.push(pair);
  }

  #forget(path: string, record: MirrorRecord): void {
    if (this.mirror.options.dryRun) return;
    this.#tidy(record, [folderOf(path)]);
    if (record.get(path)) record.forget(path);
  }

  /** Removes these folders where they are empty, and those above them, up to a fixed folder of `to` that was there before. */
  #tidy(record: MirrorRecord, folders: Iterable<string>): void {
    const { cwd, fixed = cwd } = this.#ruleOf(record).sources;
    const stays = (folder: string): boolean =>
      (isAtOrInside(fixed, folder) && !this.#newFolders.includes(folder)) ||
      isAtOrInside(cwd, folder) ||
      this.mirror.jobs.writeIn(folder);
    for (let folder of folders) {
      // It blocks, so that no program can start to use the folder in between.
      for (; !stays(folder); folder = folderOf(folder)) {
        try {
          fs.rmdirSync(folder);
        } catch (error) {
          if (codeOf(error) !== 'ENOENT') break;
        }
      }
    }
  }

  #ruleOf(record: MirrorRecord): Rule {
    return this.mirror.rules.find((rule) => rule.record === record) as Rule;
  }
}

/** The folder that an output is made in: its own, or the last above it whose name is known. */
export function workFolderOf({ destination }: Step): string {
  const open = destination.indexOf(UNKNOWN_HASH);
  return folderOf(open < 0 ? destination : destination.slice(0, open + 1));
}

export function withHash(details: Details | undefined, step: Step, rule: Rule): Details | undefined {
  return rule.sources.mapping.hashes
    ? { ...details, name: nameOfStep(step, rule), hash: step.counters?.['@hash'] }
    : details;
}

function entryOf(
  { pair, origin, destination, stat }: Step,
  { author }: Rule,
  inputs: string,
  made: Stat,
  details: Details | undefined,
): Entry {
  const sourceBirth = stat.device === made.device ? birthOf(stat) : '';
  return {
    author,
    pair,
    origin,
    path: destination,
    inputs,
    stamp: outputStampOf(made),
    birth: birthOf(made),
    sourceBirth,
    written: Date.now(),
    details,
  };
}
