// What has been written to one `to`. Each output is noted before it gets its name, so a kill leaves none that is unknown.

import fs from 'node:fs';
import { relative } from 'node:path';
import type { Pausable } from '../disk/pace.js';
import { append, folderOf, inFull, isInside, PathMap, withSlashes } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { stampOf, statOf } from '../disk/stat.js';
import type { Pair } from '../errors.js';
import { printable, quote } from '../messages.js';
import { readLines, StoredFile, warnOfState } from '../state/files.js';
import { takeLock } from '../state/lock.js';
import { statNow } from '../transfer/files.js';
import type { MirrorOptions } from './config.js';

const FORMAT = { kind: 'mirror', version: 2 };
const ENTRIES_IN_A_LINE = 500;

/** The rule that made an entry. `id` stands for its `from`. The folders are its cwd and the fixed one of its `to`, as spelled and real. */
export interface Author {
  id: string;
  cwd: string;
  realCwd: string;
  fixed: string;
  real: string;
}

/** What only some entries have. Paths are absolute. */
export interface Details {
  /** The birth of the file that it replaces, and the stamp if that was the mirror's own. It is still there if the run was killed just then. */
  replaces?: string;
  earlier?: string;
  /** Its path with UNKNOWN_HASH for its hash, and that hash. */
  name?: string;
  hash?: string;
  /** For one that was emitted: the name of its main output. For the main one: the paths of those. */
  main?: string;
  emits?: string[];
  /** What `depend` named, each with its stamp, and what `outputOf` was asked, each with the answer. */
  depends?: [path: string, stamp: string][];
  asks?: [source: string, answer: string | null][];
}

/** One output, as it was written. */
export interface Entry {
  author: Author;
  pair: Pair;
  /** The absolute paths of its source and of itself. */
  origin: string;
  path: string;
  /** Stands for all that it was made from. */
  inputs: string;
  /** Its own size and time, and its birth. */
  stamp: string;
  birth: string;
  /** The birth of its source, or `''` where that is on another device. */
  sourceBirth: string;
  written: number;
  details: Details | undefined;
}

/** A program that writes at an output's own path. The file that was there is `aside`. */
interface Making {
  path: string;
  aside: string;
  pid?: number;
  started?: string;
}

type StoredEntry = [
  from: string,
  to: string,
  params: Pair['params'],
  inputs: string,
  stamp: string,
  birth: string,
  sourceBirth: string,
  written: number,
  details?: Details,
];
type StoredEntry1 = [from: string, to: string, params: Pair['params'], inputs: string, stamp: string, earlier?: string];

interface Line {
  /** The first line has only this: the real path of the fixed folder of `to`. */
  folder?: string;
  /** It holds for the entries from here on. */
  author?: Author;
  entries?: StoredEntry[];
  forget?: string;
  /** A run has started to write in these folders, or has tidied up there. */
  writing?: [tag: string, folders: string[] | null];
  making?: [path: string, making: Making | null];
  device?: [sourceFolder: string, device: number];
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
  readonly devices = new Map<string, number>();
  #bySource: PathMap<Set<Entry>> | undefined;
  #file: StoredFile | undefined;
  #author: Author | undefined;
  /** The stamp of the file when this last saw it, and how many lines it has. With 0, it must be written anew. */
  #seen: string | undefined;
  #lines = 0;
  #writable: boolean;

  /** Paths are given in the spelling of `reader`, whatever that of their author was. */
  constructor(
    readonly path: string,
    private readonly reader: Author,
    private readonly comparable: (path: string) => string,
    private readonly options: Pick<MirrorOptions, 'dryRun' | 'onWarning'>,
  ) {
    this.#writable = !options.dryRun;
  }

  /** Waits until no other mirror has this record, and returns the function that gives it up. */
  async lock(signal: AbortSignal): Promise<() => void> {
    const onWait = (holder: string): void =>
      this.options.onWarning?.({
        code: 'WARN_STATE',
        message: `Waiting for ${holder}, which is a mirror to the same place in ${quote(this.reader.fixed)}.`,
      });
    const release = await (this.#writable ? takeLock(`${this.path}.lock`, signal, onWait) : undefined)?.catch(
      (error: unknown) => {
        signal.throwIfAborted();
        return this.#giveUp(error);
      },
    );
    return () => {
      this.#finish();
      release?.();
    };
  }

  /** Reads the file, if someone else has changed it. */
  *load(): Pausable<void> {
    try {
      const stat = statOf(this.path);
      const stamp = stat && stampOf(stat);
      if (stamp === this.#seen) return;
      this.#seen = stamp;
      this.#clear();
      if (!stat) return;
      this.#lines = yield* this.#read(this.path, this.reader);
      if (this.#writable && Date.now() - stat.modified / 1000 > 86_400_000)
        fs.utimesSync(this.path, new Date(), new Date());
    } catch (error) {
      this.#clear();
      this.#warnOfDamage(error);
    }
  }

  /** Takes in the record that version 1 kept for one rule, and removes that. */
  *carryOver(path: string, author: Author): Pausable<void> {
    if (!fs.existsSync(path)) return;
    const old = new MirrorRecord(path, this.reader, this.comparable, { dryRun: true });
    try {
      yield* old.#read(path, author);
      for (const [key, entry] of old.entries) if (!this.entries.has(key)) this.#put(key, entry);
      for (const [tag, folders] of old.writing) this.writing.set(tag, folders);
    } catch (error) {
      this.#warnOfDamage(error);
    }
    this.#lines = 0;
    this.#write({});
    if (this.#writable) fs.rmSync(path, { force: true });
  }

  /** The file has all that this has, and no run has left anything unfinished. */
  get isTidy(): boolean {
    return this.#writable && this.#lines > 0 && this.writing.size + this.making.size === 0;
  }

  get(path: string): Entry | undefined {
    return this.entries.get(this.comparable(path));
  }

  /** The entries whose sources are in the scope. */
  entriesIn(scope: Scope | undefined): Iterable<Entry> {
    if (!scope) return this.entries.values();
    if (!this.#bySource) {
      this.#bySource = new PathMap();
      for (const entry of this.entries.values()) this.#index(entry);
    }
    return this.#bySource.pathsIn(scope).flatMap((path) => [...(this.#bySource?.get(path) ?? [])]);
  }

  add(entry: Entry): void {
    this.#write({ entries: [encode(entry)] }, entry.author);
    this.#put(this.comparable(entry.path), entry);
  }

  forget(path: string): void {
    this.#write({ forget: path }, this.reader);
    this.#put(this.comparable(path), undefined);
  }

  note(line: Pick<Line, 'writing' | 'making' | 'device'>): void {
    this.#write(line);
    this.#take(line, this.reader);
  }

  /** Writes the file anew if it has grown long. Nothing may be noted meanwhile. */
  async shorten(): Promise<void> {
    if (!this.#file || !this.#writable || this.#lines <= 100 + this.entries.size / 10) return;
    this.#finish();
    try {
      await StoredFile.rewrite(this.path, FORMAT, this.#allLines());
      [this.#lines, this.#seen] = [1, stampOf(statOf(this.path) ?? statNow(this.path))];
    } catch {
      // The long one is as good.
    }
  }

  /** Returns how many lines the file has, or 0 if none can be added to it. */
  *#read(path: string, author: Author): Pausable<number> {
    const bytes = fs.readFileSync(path);
    let count = 0;
    for (const line of readLines(bytes, path, FORMAT) as Iterable<Line>) {
      this.#take(line, (author = line.author ?? author));
      if (++count % 64 === 0 || line.entries?.[1]) yield;
    }
    return bytes.at(-1) === 10 && bytes.toString('latin1', 0, 20) === 'named-glob mirror 2\n' ? count : 0;
  }

  #take({ entries = [], forget, writing, making, device, outputs = [], tag }: Line, author: Author): void {
    if (forget !== undefined) this.#put(this.comparable(this.#respell(inFull(author.cwd, forget), author)), undefined);
    for (const stored of outputs.length > 0 ? outputs.map(upgrade) : entries) {
      const entry = this.#decode(stored, author);
      this.#put(this.comparable(entry.path), entry);
    }
    if (writing)
      setOrDelete(this.writing, writing[0], writing[1] && (this.writing.get(writing[0]) ?? []).concat(writing[1]));
    if (making) setOrDelete(this.making, ...making);
    if (device) this.devices.set(...device);
    if (tag === null) this.writing.clear();
    else if (tag) this.writing.set(tag, [...new Set([...this.entries.values()].map(({ path }) => folderOf(path)))]);
  }

  #decode(stored: StoredEntry, author: Author): Entry {
    const { reader } = this;
    const pair = { from: stored[0], to: stored[1], params: stored[2] };
    let origin = inFull(author.cwd, pair.from);
    let path = inFull(author.cwd, pair.to);
    let details = stored[8];
    if (author.cwd !== reader.cwd || author.fixed !== reader.fixed) {
      origin = moved(moved(origin, author.cwd, author.realCwd), reader.realCwd, reader.cwd);
      path = this.#respell(path, author);
      const [name, main] = [details?.name, details?.main].map((one) => one && this.#respell(one, author));
      details &&= { ...details, name, main, emits: details.emits?.map((one) => this.#respell(one, author)) };
      const fromHere = (one: string): string => withSlashes(relative(reader.cwd, one));
      [pair.from, pair.to, author] = [fromHere(origin), fromHere(path), { ...reader, id: author.id }];
    }
    return {
      author,
      pair,
      origin,
      path,
      inputs: stored[3],
      stamp: stored[4],
      birth: stored[5],
      sourceBirth: stored[6],
      written: stored[7],
      details,
    };
  }

  #respell(path: string, { fixed, real }: Author): string {
    return moved(moved(path, fixed, real), this.reader.real, this.reader.fixed);
  }

  #put(key: string, entry: Entry | undefined): void {
    const old = this.entries.get(key);
    if (old) this.entries.delete(key);
    const ofItsSource = old && this.#bySource?.get(old.origin);
    if (old && ofItsSource?.delete(old) && ofItsSource.size === 0) this.#bySource?.delete(old.origin);
    if (!entry) return;
    this.entries.set(key, entry);
    this.#index(entry);
  }

  #index(entry: Entry): void {
    this.#bySource?.set(entry.origin, (this.#bySource.get(entry.origin) ?? new Set<Entry>()).add(entry));
  }

  #clear(): void {
    for (const map of [this.entries, this.writing, this.making, this.devices]) map.clear();
    this.#bySource = undefined;
    this.#lines = 0;
  }

  #write(line: Line, author?: Author): void {
    try {
      if (!this.#writable) return;
      if (this.#lines === 0) this.#rewrite();
      this.#file ??= StoredFile.open(this.path);
      this.#file.append(author && author !== this.#author ? { author: (this.#author = author), ...line } : line);
      this.#lines++;
    } catch (error) {
      this.#giveUp(error);
    }
  }

  #finish(): void {
    try {
      if (!this.#file) return;
      this.#file.close();
      this.#seen = stampOf(statOf(this.path) ?? statNow(this.path));
    } catch (error) {
      this.#giveUp(error);
    }
    this.#file = this.#author = undefined;
  }

  #rewrite(): void {
    const file = StoredFile.create(this.path, FORMAT, this.#allLines());
    this.#file?.close();
    [this.#file, this.#author, this.#lines] = [file, undefined, 1];
  }

  *#allLines(): Generator<Line> {
    yield { folder: this.reader.real };
    for (const writing of this.writing) yield { writing };
    for (const making of this.making) yield { making };
    for (const device of this.devices) yield { device };
    let line: Required<Pick<Line, 'author' | 'entries'>> | undefined;
    for (const entry of this.entries.values()) {
      const { id, cwd, fixed } = entry.author;
      if (
        line?.author.id !== id ||
        line.author.cwd !== cwd ||
        line.author.fixed !== fixed ||
        line.entries.length === ENTRIES_IN_A_LINE
      ) {
        if (line) yield line;
        line = { author: entry.author, entries: [] };
      }
      line.entries.push(encode(entry));
    }
    if (line) yield line;
  }

  #warnOfDamage(error: unknown): void {
    const message = `${printable((error as Error).message)} Every output is written again, and no old one is removed.`;
    this.options.onWarning?.({ code: 'WARN_STATE', message });
  }

  #giveUp(error: unknown): undefined {
    this.#writable = false;
    warnOfState(this.options.onWarning, 'No record can be kept, so a later run will not remove these outputs', error);
    return undefined;
  }
}

function encode({ pair, inputs, stamp, birth, sourceBirth, written, details }: Entry): StoredEntry {
  const stored: StoredEntry = [pair.from, pair.to, pair.params, inputs, stamp, birth, sourceBirth, written];
  if (details) stored.push(details);
  return stored;
}

/** Version 1 knew no change times, so its inputs fit no source, and each output is made once more. Of a birth it has the inode. */
function upgrade([from, to, params, inputs, stamp, earlier]: StoredEntry1): StoredEntry {
  return [from, to, params, '', stamp, '', inputs.split(':')[2] ?? '', 0, earlier ? { earlier } : undefined];
}

/** The path, with the folder that it is in under another name. */
export function moved(path: string, folder: string, other: string): string {
  return folder !== other && isInside(path, folder) ? append(other, path.slice(append(folder, '').length)) : path;
}

function setOrDelete<T>(map: Map<string, T>, key: string, value: T | null): void {
  if (value === null) map.delete(key);
  else map.set(key, value);
}
