// The file that says what has been written to one `to`. Each output is noted before it gets its name, so a kill leaves
// none that is unknown.

import fs from 'node:fs';
import type { Pausable } from '../../disk/pace.js';
import { inFull, PathMap } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { mayStat, stampOf, statOf } from '../../disk/stat.js';
import { addTo, deleteFrom } from '../../groups.js';
import { printable, quote } from '../../messages.js';
import { readLines, StoredFile } from '../../state/files.js';
import { warnOfState } from '../../state/folder.js';
import { takeLock } from '../../state/lock.js';
import type { MirrorOptions } from '../config.js';
import { keepClockAfter, Reads, rowOf } from '../inputs/reads.js';
import { decode, encode, isSameAuthor, NO_RECIPE, respellOutput } from './entry.js';
import type { Author, Entry, Line, Making, StoredEntry } from './entry.js';
import { upgraded } from './migrate.js';
import type { Names } from './names.js';
import type { StateFolder } from './state-folder.js';

const FORMAT = { kind: 'mirror', version: 4 };
const ENTRIES_IN_A_LINE = 500;
const READS_IN_AN_ENTRY = 4;
const DAY_MS = 86_400_000;

export class MirrorRecord {
  /** By comparable path, the latest last. */
  readonly entries = new Map<string, Entry>();
  /** What runs have left unfinished, which after a kill the next one puts right. */
  readonly writing = new Map<string, string[]>();
  readonly making = new Map<string, Making>();
  /** By source folder. */
  readonly mounts = new Map<string, string | number>();
  /** By id: what the bases of its entries refer to. */
  readonly reads = new Map<string, Reads>();
  isWritable: boolean;
  /** Hears of each entry that it gets. */
  onPut: ((entry: Entry) => void) | undefined;
  /** By the key of their output: the main files with a hash in their path, and the files that were emitted. */
  readonly #hashed = new Map<string, Set<Entry>>();
  readonly #emitted = new Map<string, Set<Entry>>();
  /** Only a watch needs this, so it is built at its first use. */
  #bySource: PathMap<Set<Entry>> | undefined;
  /** How much of the log of each the file has. */
  readonly #storedUpTo = new Map<Reads, number>();
  #file: StoredFile | undefined;
  /** The stamp of the file when this last saw it. */
  #seen: string | undefined;
  /** How many lines and entries the file has. With 0, it must be written anew. */
  #length = 0;

  /** Paths are given as `spelling` spells them. */
  constructor(
    readonly path: string,
    readonly spelling: Author,
    private readonly names: Names,
    private readonly state: StateFolder,
    private readonly options: Pick<MirrorOptions, 'dryRun' | 'onWarning'>,
  ) {
    this.isWritable = !options.dryRun;
  }

  /** Waits until no other mirror has this record, and returns the function that gives it up. */
  async lock(signal: AbortSignal): Promise<() => void> {
    const onWait = (holder: string): void => {
      const message = `Waiting for ${holder}, which is a mirror to the same place in ${quote(this.spelling.fixed)}.`;
      this.options.onWarning?.({ code: 'WARN_STATE', message });
    };
    let release: (() => void) | undefined;
    try {
      if (this.isWritable) release = await takeLock(this.state.lockOf(this.path), signal, onWait);
    } catch (error) {
      signal.throwIfAborted();
      this.#giveUp(error);
    }
    return () => {
      this.#close();
      release?.();
    };
  }

  /** Reads the file if someone else has changed it, and says whether they have. */
  *load(): Pausable<boolean> {
    try {
      const stat = statOf(this.path);
      const stamp = stat && stampOf(stat);
      if (stamp === this.#seen) return false;
      this.#seen = stamp;
      this.#clear();
      if (!stat) return true;
      yield* this.#read(this.path, this.spelling);
      // A record that is in use must not look old.
      if (this.isWritable && Date.now() - stat.modified / 1000 > DAY_MS)
        fs.utimesSync(this.path, new Date(), new Date());
    } catch (error) {
      this.#clear();
      this.#warnOfDamage(error);
    }
    return true;
  }

  /** Takes in a record that an earlier version kept under another name or in another folder, and removes that. */
  *carryOver(path: string, author: Author): Pausable<void> {
    if (!fs.existsSync(path)) return;
    const old = new MirrorRecord(path, this.spelling, this.names, this.state, { dryRun: true });
    try {
      yield* old.#read(path, author);
      for (const entry of old.entries.values()) if (!this.get(entry.path)) this.#put(entry);
      for (const [tag, folders] of old.writing) this.writing.set(tag, folders);
      for (const [output, making] of old.making) this.making.set(output, making);
      for (const [folder, mount] of old.mounts) this.mounts.set(folder, this.mounts.get(folder) ?? mount);
    } catch (error) {
      this.#warnOfDamage(error);
    }
    this.#length = 0;
    this.#write({});
    try {
      if (this.isWritable) fs.rmSync(path, { force: true });
    } catch {
      // Its folder cannot be written. What this record has by now goes first.
    }
  }

  get(path: string): Entry | undefined {
    return this.entries.get(this.names.comparable(path));
  }

  /** The main file of the output with this key, from every time that it was made. */
  mainsOf(key: string): Entry[] {
    const plain = this.entries.get(key);
    const entries = plain && !plain.name && !plain.main ? [plain] : [];
    const hashed = this.#hashed.get(key);
    return hashed ? [...entries, ...hashed] : entries;
  }

  /** The same, with all that those have emitted. */
  entriesOf(key: string): Entry[] {
    const emitted = this.#emitted.get(key);
    return emitted ? [...this.mainsOf(key), ...emitted] : this.mainsOf(key);
  }

  /** The entries whose sources are in the scope. */
  entriesIn(scope: Scope | undefined): Iterable<Entry> {
    if (!scope) return this.entries.values();
    if (!this.#bySource) {
      this.#bySource = new PathMap();
      for (const entry of this.entries.values()) addTo(this.#bySource, entry.origin, entry);
    }
    const bySource = this.#bySource;
    return bySource.pathsIn(scope).flatMap((path) => [...(bySource.get(path) ?? [])]);
  }

  add(entries: readonly Entry[]): void {
    for (const line of linesOf(entries)) this.#write(line);
    for (const entry of entries) this.#put(entry);
  }

  forget(path: string): void {
    this.#write({ author: this.spelling, forget: path });
    this.#delete(path);
  }

  note(line: Pick<Line, 'writing' | 'making' | 'mount'>): void {
    this.#write(line);
    this.#take(line, this.spelling);
  }

  /** Adds what the file lacks of these reads. */
  store(reads: Reads): void {
    const lacking = new Set(reads.log.slice(this.#storedUpTo.get(reads)));
    if (lacking.size > 0) this.#write({ inputs: [reads.id, [...lacking].map(rowOf)] });
    this.#storedUpTo.set(reads, reads.log.length);
    this.reads.set(reads.id, reads);
  }

  /** Writes the file anew if it has grown long. Nothing may be noted meanwhile. */
  async shorten(): Promise<void> {
    if (!this.#file || !this.isWritable || this.#length <= 100 + this.entries.size * 1.2) return;
    const used = this.#readsInUse();
    if (this.#length <= 100 + this.#leastLength(used) * 1.2) return;
    this.#close();
    for (const reads of this.reads.values()) if (!used.includes(reads)) this.reads.delete(reads.id);
    for (const reads of this.#storedUpTo.keys()) if (!used.includes(reads)) this.#storedUpTo.delete(reads);
    try {
      await StoredFile.rewrite(this.path, FORMAT, this.#storedLines());
      this.#length = this.#leastLength(used);
      this.#noteStamp();
    } catch {
      // The long one is as good.
    }
  }

  #readsInUse(): Reads[] {
    const ids = new Set<string>();
    for (const { inputs } of this.entries.values())
      if (inputs.basis) ids.add(inputs.basis.reads).add(inputs.basis.project);
    return [...this.reads.values()].filter(({ id }) => ids.has(id));
  }

  #leastLength(reads: readonly Reads[]): number {
    return reads.reduce((length, { byInput }) => length + byInput.size / READS_IN_AN_ENTRY, 1 + this.entries.size);
  }

  *#read(path: string, author: Author): Pausable<void> {
    const bytes = fs.readFileSync(path);
    for (const stored of upgraded(readLines(bytes, path, FORMAT) as Iterable<Line>, author.cwd)) {
      const line = this.state.actual(stored);
      author = line.author ?? author;
      this.#take(line, author);
      this.#length += lengthOf(line);
      yield;
    }
    // No line can be added to a file of an earlier version, nor after one that is cut short.
    const heading = `named-glob ${FORMAT.kind} ${FORMAT.version}\n`;
    if (bytes.at(-1) !== 10 || bytes.toString('latin1', 0, heading.length) !== heading) this.#length = 0;
  }

  #take({ files = [], recipe = NO_RECIPE, forget, writing, making, mount, inputs }: Line, author: Author): void {
    const { spelling } = this;
    for (const stored of files) this.#put(decode(stored, author, recipe, spelling));
    if (forget !== undefined) this.#delete(respellOutput(inFull(author.cwd, forget), author, spelling));
    if (writing?.[1]) this.writing.set(writing[0], (this.writing.get(writing[0]) ?? []).concat(writing[1]));
    else if (writing) this.writing.delete(writing[0]);
    if (making?.[1]) this.making.set(making[0], making[1]);
    else if (making) this.making.delete(making[0]);
    if (mount) this.mounts.set(...mount);
    if (inputs) this.reads.set(inputs[0], (this.reads.get(inputs[0]) ?? new Reads(inputs[0])).restore(inputs[1]));
  }

  #put(entry: Entry): void {
    this.#delete(entry.path);
    this.entries.set(this.names.comparable(entry.path), entry);
    if (entry.name ?? entry.main) addTo(entry.main ? this.#emitted : this.#hashed, this.names.keyOfEntry(entry), entry);
    if (this.#bySource) addTo(this.#bySource, entry.origin, entry);
    if (entry.inputs.basis) keepClockAfter(entry.inputs.basis.at);
    this.onPut?.(entry);
  }

  #delete(path: string): void {
    const entry = this.get(path);
    if (!entry) return;
    this.entries.delete(this.names.comparable(path));
    deleteFrom(entry.main ? this.#emitted : this.#hashed, this.names.keyOfEntry(entry), entry);
    if (this.#bySource) deleteFrom(this.#bySource, entry.origin, entry);
  }

  #clear(): void {
    for (const map of [
      this.entries,
      this.writing,
      this.making,
      this.mounts,
      this.reads,
      this.#storedUpTo,
      this.#hashed,
      this.#emitted,
    ])
      map.clear();
    this.#bySource = undefined;
    this.#length = 0;
  }

  #write(line: Line): void {
    if (!this.isWritable) return;
    try {
      if (this.#length === 0) {
        this.#close();
        this.#file = StoredFile.create(this.path, FORMAT, this.#storedLines());
        this.#length = 1 + this.entries.size;
      }
      this.#file ??= StoredFile.open(this.path);
      this.#file.append(this.state.stored(line));
      this.#length += lengthOf(line);
    } catch (error) {
      this.#giveUp(error);
    }
  }

  #close(): void {
    try {
      this.#file?.close();
    } catch (error) {
      this.#giveUp(error);
    }
    if (this.#file) this.#noteStamp();
    this.#file = undefined;
  }

  #noteStamp(): void {
    const stat = mayStat(this.path);
    this.#seen = stat && stampOf(stat);
  }

  *#storedLines(): Generator<Line> {
    for (const line of this.#allLines()) yield this.state.stored(line);
  }

  *#allLines(): Generator<Line> {
    yield { folder: this.spelling.real };
    for (const writing of this.writing) yield { writing };
    for (const making of this.making) yield { making };
    for (const mount of this.mounts) yield { mount };
    for (const { id, byInput } of this.reads.values()) yield { inputs: [id, [...byInput.values()].map(rowOf)] };
    yield* linesOf(this.entries.values());
  }

  #warnOfDamage(error: unknown): void {
    const message = `${printable((error as Error).message)} Every output is written again, and no old one is removed.`;
    this.options.onWarning?.({ code: 'WARN_STATE', message });
  }

  #giveUp(error: unknown): void {
    this.isWritable = false;
    warnOfState(this.options.onWarning, 'No record can be kept, so a later run will not remove these outputs', error);
  }
}

/** Entries that follow each other share a line, where they have one author and one recipe. */
function* linesOf(entries: Iterable<Entry>): Generator<Line> {
  let line: Line | undefined;
  let files: StoredEntry[] = [];
  for (const entry of entries) {
    const { author, inputs } = entry;
    if (!line || files.length === ENTRIES_IN_A_LINE || !fits(entry, line)) {
      if (line) yield line;
      files = [];
      line = { author, recipe: inputs.recipe.id ? inputs.recipe : undefined, files };
    }
    files.push(encode(entry));
  }
  if (line) yield line;
}

function fits({ author, inputs }: Entry, line: Line): boolean {
  const isSpelledAlike = author.cwd === line.author?.cwd && author.fixed === line.author.fixed;
  return isSpelledAlike && isSameAuthor(author, line.author as Author) && inputs.recipe.id === (line.recipe?.id ?? '');
}

function lengthOf({ files, inputs }: Line): number {
  if (inputs) return 1 + inputs[1].length / READS_IN_AN_ENTRY;
  // An entry of a large group is as long as many others.
  return (files ?? []).reduce((length, stored) => length + 1 + (stored[6]?.gathered?.length ?? 0) / 10, 1);
}
