// The file that says what has been written to one `to`. Each output is noted before it gets its name, so a kill leaves
// none that is unknown.

import fs from 'node:fs';
import type { Pausable } from '../../disk/pace.js';
import { folderOf, inFull, PathMap } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { mayStat, stampOf, statOf } from '../../disk/stat.js';
import { addTo, deleteFrom } from '../../groups.js';
import { printable, quote } from '../../messages.js';
import { readLines, StoredFile } from '../../state/files.js';
import { warnOfState } from '../../state/folder.js';
import { takeLock } from '../../state/lock.js';
import type { MirrorOptions } from '../config.js';
import { decode, encode, isSameAuthor, NO_RECIPE, respellOutput, RETRACTED, upgrade1, upgrade2 } from './entry.js';
import type { Author, Entry, Read, RecipeStamp, StoredEntry, StoredEntry1, StoredEntry2 } from './entry.js';
import type { Names } from './names.js';
import type { StateFolder } from './state-folder.js';

const FORMAT = { kind: 'mirror', version: 3 };
const ENTRIES_IN_A_LINE = 500;
const DAY_MS = 86_400_000;

/** A program that writes at an output's own path. The file that was there is `aside`, or that is `''`. */
export interface Making {
  aside: string;
  pid?: number;
  started?: string;
}

interface Line {
  /** The first line has only this: the real path of the fixed folder of `to`. */
  folder?: string;
  /** It holds from here on. */
  author?: Author;
  files?: StoredEntry[];
  recipe?: RecipeStamp;
  forget?: string;
  /** New or changed lines of a log of reads, each with its place. */
  reads?: [log: string, reads: [place: number, read: Read][]];
  /** A run has started to write in these folders, or has tidied up there. */
  writing?: [tag: string, folders: string[] | null];
  making?: [path: string, making: Making | null];
  /** The mount point that a source folder needs, or `''`. */
  mount?: [sourceFolder: string, mount: string];
  /** Version 2 has these for `mount` and `files`. */
  device?: [sourceFolder: string, device: number];
  entries?: StoredEntry2[];
  /** Version 1 has these, and `forget`, with paths from the cwd. */
  outputs?: StoredEntry1[];
  tag?: string | null;
}

export class MirrorRecord {
  /** By comparable path, the latest last. */
  readonly entries = new Map<string, Entry>();
  /** What runs have left unfinished, which after a kill the next one puts right. */
  readonly writing = new Map<string, string[]>();
  readonly making = new Map<string, Making>();
  /** By source folder. Version 2 has noted the number of its device. */
  readonly mounts = new Map<string, string | number>();
  /** By the id of each log: the reads of it that count for some entry. `cursors` say how far this process has added to it. */
  readonly logs = new Map<string, { reads: Map<number, Read>; cursors: Map<string, number> }>();
  isWritable: boolean;
  /** Hears of each entry that it gets. */
  onPut: ((entry: Entry) => void) | undefined;
  /** By the key of their output: the main files with a hash in their path, and the files that were emitted. */
  readonly #hashed = new Map<string, Set<Entry>>();
  readonly #emitted = new Map<string, Set<Entry>>();
  /** Only a watch needs this, so it is built at its first use. */
  #bySource: PathMap<Set<Entry>> | undefined;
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
      if (this.isWritable) release = await takeLock(`${this.path}.lock`, signal, onWait);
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

  /** Takes in the record that version 1 kept for one rule, and removes that. */
  *carryOver(path: string, author: Author): Pausable<void> {
    if (!fs.existsSync(path)) return;
    const old = new MirrorRecord(path, this.spelling, this.names, this.state, { dryRun: true });
    try {
      yield* old.#read(path, author);
      for (const entry of old.entries.values()) if (!this.get(entry.path)) this.#put(entry);
      for (const [tag, folders] of old.writing) this.writing.set(tag, folders);
    } catch (error) {
      this.#warnOfDamage(error);
    }
    this.#length = 0;
    this.#write({});
    if (this.isWritable) fs.rmSync(path, { force: true });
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

  note(line: Pick<Line, 'writing' | 'making' | 'mount' | 'reads'>): void {
    this.#write(line);
    this.#take(line, this.spelling);
  }

  /** Writes the file anew if it has grown long. Nothing may be noted meanwhile. */
  async shorten(): Promise<void> {
    if (!this.#file || !this.isWritable || this.#length <= 100 + this.entries.size * 1.2) return;
    this.#close();
    const used = new Set([...this.entries.values()].map(({ inputs }) => inputs.observed?.log));
    for (const id of this.logs.keys()) if (!used.has(id)) this.logs.delete(id);
    try {
      await StoredFile.rewrite(this.path, FORMAT, this.#storedLines());
      this.#length = 1 + this.entries.size;
      this.#noteStamp();
    } catch {
      // The long one is as good.
    }
  }

  *#read(path: string, author: Author): Pausable<void> {
    const bytes = fs.readFileSync(path);
    for (const stored of readLines(bytes, path, FORMAT) as Iterable<Line>) {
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

  #take(
    { files, recipe = NO_RECIPE, entries, outputs, forget, writing, making, mount, device, tag, reads }: Line,
    author: Author,
  ): void {
    const { spelling } = this;
    for (const stored of files ?? entries?.map(upgrade2) ?? outputs?.map(upgrade1) ?? [])
      this.#put(decode(stored, author, recipe, spelling));
    if (forget !== undefined) this.#delete(respellOutput(inFull(author.cwd, forget), author, spelling));
    if (writing?.[1]) this.writing.set(writing[0], (this.writing.get(writing[0]) ?? []).concat(writing[1]));
    else if (writing) this.writing.delete(writing[0]);
    if (making?.[1]) this.making.set(making[0], making[1]);
    else if (making) this.making.delete(making[0]);
    if (reads) {
      const log = this.logs.get(reads[0]) ?? { reads: new Map(), cursors: new Map() };
      for (const [place, read] of reads[1]) log.reads.set(place, read);
      this.logs.set(reads[0], log);
    }
    if (device) this.mounts.set(...device);
    if (mount) this.mounts.set(...mount);
    if (tag === null) this.writing.clear();
    else if (tag) this.writing.set(tag, [...new Set([...this.entries.values()].map(({ path }) => folderOf(path)))]);
  }

  #put(entry: Entry): void {
    this.#delete(entry.path);
    this.entries.set(this.names.comparable(entry.path), entry);
    if (entry.name ?? entry.main) addTo(entry.main ? this.#emitted : this.#hashed, this.names.keyOfEntry(entry), entry);
    if (this.#bySource) addTo(this.#bySource, entry.origin, entry);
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
    for (const map of [this.entries, this.writing, this.making, this.mounts, this.logs, this.#hashed, this.#emitted])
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
    for (const [folder, at] of this.mounts)
      yield typeof at === 'number' ? { device: [folder, at] } : { mount: [folder, at] };
    for (const [id, { reads }] of this.logs)
      yield { reads: [id, [...reads].filter(([, { until }]) => until !== RETRACTED)] };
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

function lengthOf({ files, reads }: Line): number {
  if (reads) return 1 + reads[1].length / 10;
  // An entry of a large group is as long as many others.
  return (files ?? []).reduce((length, stored) => length + 1 + (stored[6]?.gathered?.length ?? 0) / 10, 1);
}
