// The one way in which an output gets its name, the one way in which a file is removed, the manifest, and the recovery
// after a kill. The locks are held, and only one of these runs at a time.

import fs from 'node:fs';
import { inPool, runAtOnce } from '../disk/pace.js';
import { append, folderOf } from '../disk/paths.js';
import { mayRead, mayStat, statOf } from '../disk/stat.js';
import { codeOf, ConflictError } from '../errors.js';
import { killTree } from '../exec/processes.js';
import { groupBy } from '../groups.js';
import { printable } from '../messages.js';
import { checksumOf } from '../state/files.js';
import { startOfProcess } from '../state/processes.js';
import { SavedFiles, warnOfReplaced } from '../state/saved.js';
import type { Verdict } from '../transfer/check.js';
import { rename, unlink } from '../transfer/system.js';
import { replacementOf, replacementOfManifest } from './judge/ownership.js';
import type { Replacement } from './judge/ownership.js';
import type { BuildState } from './known/outputs.js';
import type { WantedOutput } from './known/wanted.js';
import type { Product } from './make/produce.js';
import type { TempFiles } from './make/temp-files.js';
import { check } from './plan/conflicts.js';
import type { Entry, Inputs, Written } from './record/entry.js';
import { workFolderOf } from './record/names.js';
import type { MirrorRecord } from './record/record.js';
import type { Removal } from './remove/removals.js';
import type { Report } from './report.js';

/** An output whose files are whole, the main one first. With no `verdicts`, their paths have yet to be checked. */
export interface Made {
  inputs: Inputs;
  products: Product[];
  verdicts?: Verdict[];
  /** Hears how it has ended. */
  onEnd(entries: Entry[] | undefined, error?: unknown): void;
}

/** A file that is ready for its name. `before` is the entry that its own takes the place of, and comes back after a failure. */
interface Placing {
  made: Made;
  record: MirrorRecord;
  entry: Entry;
  before: Entry | undefined;
  part: string;
  path: string;
  kind: Written['kind'];
  replaces: boolean;
}

export class Commit {
  readonly saved: SavedFiles;
  #manifestText: string | undefined;

  constructor(
    private readonly build: BuildState,
    private readonly tempFiles: TempFiles,
    private readonly report: Report,
  ) {
    this.saved = new SavedFiles(build.call.options, build.call.state.safePath);
  }

  /** Checks, saves what is somebody's work, notes the files in the record, and only then gives them their names. */
  async publish(batch: readonly Made[]): Promise<void> {
    const ready = new Map<Made, Placing[]>();
    for (const made of batch) {
      try {
        ready.set(made, await this.#prepare(made));
      } catch (error) {
        await this.discard(made.products);
        made.onEnd(undefined, error);
      }
    }
    const all = [...ready.values()].flat();
    for (const [record, own] of groupBy(all, (one) => one.record)) record.add(own.map(({ entry }) => entry));

    // What is emitted goes first, so that no main file names one that is missing.
    const failures = new Map<Made, unknown>();
    const emitted = all.filter(({ entry }) => entry.main);
    await this.#place(emitted, ({ made }, error) => {
      if (error) failures.set(made, error);
    });
    for (const [made, error] of failures) {
      const main = ready.get(made)?.[0] as Placing;
      takeBack(main);
      await this.discard([main]);
      made.onEnd(undefined, error);
    }
    const mains = all.filter(({ made, entry }) => !entry.main && !failures.has(made));
    await this.#place(mains, ({ made }, error) =>
      made.onEnd(error ? undefined : ready.get(made)?.map(({ entry }) => entry), error),
    );
  }

  /** For an output that is to have no file. Its entry keeps what that was made from, and makes the old files stale. */
  noteNull(want: WantedOutput, inputs: Inputs): void {
    const { rule, step, key } = want;
    const path = append(workFolderOf(step.destination), `.named-glob-null-${checksumOf(key)}`);
    const pair = { ...step.pair, to: rule.filter.fromCwd(path) };
    const file = { kind: 'file', size: 0, modified: 0, inode: 0, born: 0 } as const;
    const entry = entryOf({ want, step: { ...step, pair, destination: path }, file }, inputs, this.#timeFor(key));
    this.build.records.of(rule).add([{ ...entry, isNull: true }]);
  }

  async discard(products: readonly { part: string }[]): Promise<void> {
    for (const { part } of products) await this.tempFiles.files.discard(part);
  }

  /** The manifest must not name a file that goes. */
  async clearTheWay(removals: readonly Removal[]): Promise<void> {
    if (removals.length === 0) return;
    const { manifest } = this.build.outputs;
    for (const { entry } of removals) if (entry) manifest?.delete(entry);
    if (manifest && mayStat(manifest.path)) await this.writeManifest();
    await this.remove(removals);
  }

  /** One failure does not stop the others. */
  async remove(removals: readonly Removal[]): Promise<void> {
    const { call, records } = this.build;
    const removed = new Set<Removal>();
    await inPool(removals, async (removal) => {
      const { pair, path, author, entry, fate, save, warning } = removal;
      if (warning) call.options.onWarning?.({ code: 'WARN_STATE', message: warning });
      try {
        if (fate === 'goes') {
          call.signal.throwIfAborted();
          if (save) await this.saved.keep(path, pair.to, save.why);
          await unlink(path);
          removed.add(removal);
        }
      } catch (error) {
        if (codeOf(error) !== 'ENOENT' || mayStat(path)) return this.report.failToRemove(pair, error);
      }
      // A file that is gone may have been removed by a run that was killed before it came to the folders.
      this.tempFiles.tidy(folderOf(path), author);
      const noted = entry ?? records.get(path);
      if (noted) records.holding(noted)?.forget(path);
    });
    for (const removal of removals) if (removed.has(removal)) this.report.removed.push(removal.pair);
  }

  get isManifestLost(): boolean {
    return this.#manifestText !== undefined && !mayStat(this.build.call.manifest as string);
  }

  /** Replaces the file whole, if it differs. Another kind of file in its place is saved first. */
  async writeManifest(): Promise<void> {
    const { outputs, records } = this.build;
    const { manifest } = outputs;
    if (!manifest || !(manifest.hasChanged || this.isManifestLost)) return;
    const { path } = manifest;
    const [text, old] = [manifest.text(), mayRead(path)];
    if (text !== old) {
      // A file that cannot be read has no text, but a size.
      if (old !== this.#manifestText && statOf(path)?.size)
        await this.#save(path, path, replacementOfManifest(manifest, old, this.build));
      this.tempFiles.willWriteIn(records.all[0] as MirrorRecord, [folderOf(path)]);
      const part = this.tempFiles.nameIn(folderOf(path));
      try {
        await fs.promises.mkdir(folderOf(path), { recursive: true });
        await fs.promises.writeFile(part, text);
        await rename(part, path);
      } catch (error) {
        await this.discard([{ part }]);
        throw error;
      }
    }
    this.#manifestText = text;
    manifest.hasChanged = false;
  }

  /** Puts right what a run that was killed has left. */
  async recover(): Promise<void> {
    for (const record of this.build.records.all) {
      for (const [path, { aside, pid, started }] of record.making) {
        if (pid && started && startOfProcess(pid) === started) killTree(pid, 'SIGKILL');
        // Where the old file has not stepped aside, no program has started.
        if (aside === '' || statOf(aside)) {
          // It is half written, unless somebody has put it there since.
          await this.saved.keep(path, path, undefined);
          if (statOf(path)?.kind !== 'folder')
            await (aside ? rename(aside, path) : fs.promises.rm(path, { force: true }));
          else if (aside)
            await this.saved.keep(aside, path, 'had stepped aside for a program, and a folder is in its place');
        }
        record.note({ making: [path, null] });
      }
      await this.tempFiles.recover(record);
    }
  }

  async #prepare(made: Made): Promise<Placing[]> {
    const { records } = this.build;
    const { products, inputs } = made;
    const verdicts = made.verdicts ?? (await this.#check(products));
    const { want } = products[0] as Product;
    const record = records.of(want.rule);
    const time = this.#timeFor(want.key);
    const placings: Placing[] = [];
    for (const [index, product] of products.entries()) {
      const { part, file, step } = product;
      const replaces = !!verdicts[index]?.there;
      const entry = entryOf(product, inputs, time);
      if (replaces) entry.earlier = await this.#saveUnlessOwn(product);
      if (index === 0 && products.length > 1) entry.emits = products.slice(1).map((one) => one.step.destination);
      const path = step.destination;
      if (folderOf(path) !== folderOf(part)) {
        this.tempFiles.willWriteIn(record, [folderOf(path)]);
        await fs.promises.mkdir(folderOf(path), { recursive: true });
      }
      placings.push({ made, record, entry, before: record.get(path), part, path, kind: file.kind, replaces });
    }
    return placings;
  }

  /** The latest entry of an output is the one that counts, even if the clock has been put back. */
  #timeFor(key: string): number {
    return Math.max(Date.now(), (this.build.outputs.latestOf(key)?.time ?? 0) + 1);
  }

  /** It throws ERR_CONFLICT, or else clears the way. */
  async #check(products: readonly Product[]): Promise<Verdict[]> {
    const { verdicts, inTheWay } = runAtOnce(check(products, [], this.build));
    for (const [index, { conflict: reason }] of verdicts.entries()) {
      if (!reason) continue;
      const { from, to } = (products[index] as Product).step.pair;
      const message = printable(`${from} -> ${to}: ${reason}`);
      throw Object.assign(new ConflictError([{ from, to, reason }]), { message });
    }
    await this.clearTheWay(inTheWay);
    return verdicts;
  }

  /** Saves the file that is to be replaced, where that is somebody's work. Where it is the mirror's own, it gives that. */
  async #saveUnlessOwn({ want, step, part }: Product): Promise<Written | undefined> {
    const there = statOf(step.destination);
    if (!there) return undefined;
    const replacement = replacementOf(want.rule, step, there, this.build);
    await this.#save(step.destination, step.pair.to, replacement, part);
    return replacement.earlier;
  }

  /** It throws if the file must be saved and cannot be. `coming` is the file that is to take its place. */
  async #save(path: string, shown: string, { why, isOlder, warning }: Replacement, coming?: string): Promise<void> {
    if (warning) warnOfReplaced(warning, this.build.call.options.onWarning);
    if (why) await this.saved.keep(path, shown, why, coming, isOlder);
  }

  #place(placings: readonly Placing[], onEach: (placing: Placing, error: unknown) => void): Promise<void> {
    return this.tempFiles.files.placeParts(placings, (placing, error) => {
      if (error) takeBack(placing);
      else this.#hasPlaced(placing);
      onEach(placing, error);
    });
  }

  #hasPlaced({ path, record }: Placing): void {
    this.tempFiles.hasPlaced(path);
    // An overlay has given the path to a rule with another record.
    for (const other of this.build.records.at(path)) if (other !== record && other.get(path)) other.forget(path);
  }
}

export function entryOf(
  { want, step, file, hash, emittedAs, crosses }: Omit<Product, 'part'>,
  inputs: Inputs,
  time: number,
): Entry {
  const { pair, origin, destination: path } = step;
  const entry: Entry = { author: want.rule.author, pair, origin, path, inputs, file, time };
  if (crosses) entry.crosses = true;
  const name = emittedAs ?? want.step.destination;
  if (name !== path) Object.assign(entry, { name, hash });
  // What the output has read is noted once, with its main file.
  if (emittedAs)
    Object.assign(entry, {
      main: want.step.destination,
      inputs: {
        ...inputs,
        gathered: inputs.gathered?.slice(0, 1),
        files: undefined,
        questions: undefined,
        basis: undefined,
      },
    });
  return entry;
}

/** After a failure to give a file its name. */
function takeBack({ record, before, path }: Placing): void {
  if (before) record.add([before]);
  else record.forget(path);
}
