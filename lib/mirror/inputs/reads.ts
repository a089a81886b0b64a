// Inputs that many outputs share. Compilers keep caches, so only the first page that needs a layout is seen to read it,
// and any later one may have used it unseen. So all that a process has read is one set, and each read has tags that say
// for which outputs it counts.
//
// One clock orders the tries and the changes. An output is out of date if a read with one of its tags has changed
// after its try began:
//
//   1  the tries of a.html and b.html begin. One of them reads nav.njk
//   2  nav.njk is found changed, so both are out of date. It is *suspect* until a transform reads it anew
//   3  both are tried again. If nav.njk is still suspect after that, they have it from a cache

import { randomUUID } from 'node:crypto';
import type { Pausable } from '../../disk/pace.js';
import { folderOf, PathMap } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { markBefore, NAMES_IN, SETTINGS_IN, withContent } from './marks.js';

export interface Read {
  readonly input: string;
  mark: string;
  tags: readonly string[];
  /** By the clock, or 0. */
  changedAt: number;
  /** Node reads a module only once, so to read its file in another way does not clear it. */
  isModule?: boolean;
  /** How many times in a row it has changed while outputs were being made. */
  streak?: number;
  /** A tool writes it. So only a change while none is at work counts, or a build would never come to rest. */
  isWritten?: boolean;
}

/** The time of its last change is by the clock of the reads. */
export type StoredRead = [input: string, mark: string, tags?: readonly string[], changedAt?: number, isWritten?: true];

// A larger file of the project, which has no tags, counts by its stamp alone.
const MOST_READ_BYTES = 2 ** 24;

let clock = 0;

export function tick(): number {
  return ++clock;
}

/** For a time that another process has stored. */
export function keepClockAfter(time: number): void {
  clock = Math.max(clock, time);
}

export class Reads {
  readonly byInput = new PathMap<Read>();
  /** Each read, as often as it was added or altered. Those who store or watch the reads note how far they have come. */
  readonly log: Read[] = [];
  readonly changed = new Set<Read>();
  readonly suspects = new Set<Read>();
  /** By tag: the read that has changed last. */
  readonly #latest = new Map<string, Read>();
  #contentsUpTo = 0;

  constructor(readonly id = randomUUID().slice(-12)) {}

  /** Takes in what a record has. A later row of an input takes the place of an earlier one. */
  restore(rows: readonly StoredRead[]): this {
    for (const [input, mark, tags = NO_TAGS, changedAt = 0, isWritten] of rows) {
      const [earlier, read] = [this.byInput.get(input), { input, mark, tags, changedAt, isWritten }];
      if (earlier?.changedAt) this.#forgetChanges(earlier);
      this.byInput.set(input, read);
      if (changedAt > 0) this.#noteLatest(read);
      keepClockAfter(changedAt);
    }
    return this;
  }

  /** An input that is there already only gets the tags. */
  add(input: string, tags: readonly string[], mark?: string): Read {
    let read = this.byInput.get(input);
    if (read && tags.every((tag) => read?.tags.includes(tag))) return read;
    if (read) read.tags = [...new Set([...read.tags, ...tags])];
    else this.byInput.set(input, (read = { input, mark: mark ?? markBefore(input), tags, changedAt: 0 }));
    if (read.changedAt > 0) this.#noteLatest(read);
    this.log.push(read);
    return read;
  }

  setMark(read: Read, mark: string): void {
    read.mark = mark;
    this.log.push(read);
  }

  noteChange(read: Read, mark: string): void {
    read.changedAt = tick();
    this.setMark(read, mark);
    this.#noteLatest(read);
  }

  /** Gives the marks their contents. It reads the files, so it waits until the outputs are made. */
  *noteContents(): Pausable<void> {
    for (const read of new Set(this.log.slice(this.#contentsUpTo))) {
      const isPassedOver = read.tags.length === 0 && parseInt(read.mark) > MOST_READ_BYTES;
      const mark = isPassedOver ? read.mark : withContent(read.input, read.mark);
      if (mark !== read.mark) this.setMark(read, mark);
      yield;
    }
    this.#contentsUpTo = this.log.length;
  }

  /** For a file that a tool writes. Its changes so far count no more. */
  leaveOut(read: Read): void {
    read.changedAt = 0;
    read.isWritten = true;
    this.setMark(read, markBefore(read.input));
    this.suspects.delete(read);
    this.#forgetChanges(read);
  }

  /** A read with one of these tags that has changed after this time. */
  changedAfter(time: number, tags: readonly string[]): Read | undefined {
    for (const tag of tags) {
      const read = this.#latest.get(tag);
      if (read && read.changedAt > time) return read;
    }
    return undefined;
  }

  /** Those that a change in the scope can concern, and those of the inputs in `also`. */
  within(scope: Scope | undefined, also: readonly string[] = []): Iterable<Read> {
    if (!scope) return this.byInput.values();
    const ofFolders = [...scope.paths].map(folderOf).flatMap((one) => [one, one + NAMES_IN, one + SETTINGS_IN]);
    return [...this.byInput.pathsIn(scope), ...ofFolders, ...also].flatMap((input) => this.byInput.get(input) ?? []);
  }

  #forgetChanges(read: Read): void {
    if (!this.changed.delete(read) || !read.tags.some((tag) => this.#latest.get(tag) === read)) return;
    this.#latest.clear();
    for (const other of this.changed) this.#noteLatest(other);
  }

  #noteLatest(read: Read): void {
    this.changed.add(read);
    for (const tag of read.tags)
      if (read.changedAt >= (this.#latest.get(tag)?.changedAt ?? 0)) this.#latest.set(tag, read);
  }
}

const NO_TAGS: readonly string[] = [];

export function rowOf({ input, mark, tags, changedAt, isWritten }: Read): StoredRead {
  if (isWritten) return [input, mark, tags, changedAt, true];
  if (changedAt > 0) return [input, mark, tags, changedAt];
  return tags.length > 0 ? [input, mark, tags] : [input, mark];
}
