// What the transforms of this process have been seen to read. Compilers keep caches, so only the first page that needs a
// layout reads it, and any later one may have used it unseen. So there is one log, and an output notes how long that was.
//
//   log:  0 layout.njk   1 nav.njk   2 layout.njk, read anew after an edit
//   a.html: count 1, so it used 0.   b.html: count 2, so 0 and 1.   c.html: since 3, so 1 and 2.
//
// A read whose input has changed becomes a suspect, since a cache may still hold the old content. To read the input anew
// clears it. If an output is made and the suspect is still there, the compiler has used its cache.

import { randomUUID } from 'node:crypto';
import { hashOfFile } from '../../disk/hash.js';
import { runAtOnce } from '../../disk/pace.js';
import { folderOf } from '../../disk/paths.js';
import { isFresh, mayStat, stampOf } from '../../disk/stat.js';
import { addTo } from '../../groups.js';
import { NAMES_IN, pathOfInput, stampOfInput } from '../recipe/input.js';
import { RETRACTED } from '../record/entry.js';
import type { Observed, Read } from '../record/entry.js';
import type { InputStamps } from './inputs.js';

type Audience = Pick<Read, 'rule' | 'ending' | 'word' | 'output'>;

/** A read that no later one has taken the place of. */
export interface LiveRead {
  place: number;
  read: Read;
  /** How many tries have made it, and have not named the file themselves. */
  claims: number;
  /** Node never reads a module twice, whatever it seems to do. */
  isModule: boolean;
  /** For a suspect: the stamp that its input had when it became one, and whether an output has been made since. */
  suspicion?: { stamp: string; isUsed: boolean };
}

/** What one output knows of a read that it has made itself. */
interface Seen {
  stamp: string;
  /** Set once it was made without reading a newer content. It counts for this output alone. */
  ownSuspect?: LiveRead;
}

/** One try at an output that has ended. */
interface Try {
  output: string;
  rule: string;
  /** How long the log was when it began. */
  since: number;
  reads: ReadonlySet<LiveRead>;
  hasSucceeded: boolean;
}

/** Caches outlive a call, and so do these. There is one for each folder that calls work in. */
const LOGS = new Map<string, ReadLog>();

export class ReadLog {
  readonly id = randomUUID().slice(-12);
  readonly reads: Read[] = [];
  /** The place of each read that was added or changed, in that order. */
  readonly changes: number[] = [];
  /** By rule: the words of its reads, under their first run of letters. */
  readonly words = new Map<string, Map<string, Set<string>>>();
  /** By path, and then by input and audience. */
  readonly #live = new Map<string, Map<string, LiveRead>>();
  readonly #suspects = new Set<LiveRead>();
  /** By rule and output. */
  readonly #seenBy = new Map<string, Map<LiveRead, Seen>>();
  readonly #written = new Set<string>();

  static of(cwd: string): ReadLog {
    if (!LOGS.has(cwd)) LOGS.set(cwd, new ReadLog());
    return LOGS.get(cwd) as ReadLog;
  }

  /** Call it just before the read. */
  note(input: string, audience: Audience, isModule: boolean): LiveRead | undefined {
    const path = pathOfInput(input);
    if (this.#written.has(path) && isAboutItsFile(input, isModule)) return undefined;
    this.#noteLook(input, audience);
    const key = JSON.stringify([input, audience]);
    const ofPath = this.#live.get(path) ?? new Map<string, LiveRead>();
    this.#live.set(path, ofPath);
    let live = ofPath.get(key);
    if (!live || live.read.until === RETRACTED) {
      const read = { input, stamp: stampOfRead(input), ...audience };
      ofPath.set(key, (live = { place: this.#add(read), read, claims: 0, isModule }));
      if (audience.word) this.#addWord(audience.rule, audience.word);
    } else if (live.read.isSuspect && !live.isModule && !isModule) this.#replace(live, stampOfRead(input), undefined);
    live.isModule ||= isModule;
    return live;
  }

  /** What a transform writes is no input, or a build would never come to rest. */
  noteWritten(path: string): void {
    this.#written.add(path);
    for (const live of this.#live.get(path)?.values() ?? [])
      if (isAboutItsFile(live.read.input, live.isModule)) this.retract(live);
  }

  retract(live: LiveRead): void {
    live.read.until = RETRACTED;
    this.changes.push(live.place);
    this.#suspects.delete(live);
  }

  /** Makes a suspect of each read whose input has changed. The `quiet` ones are known not to have. */
  refresh(stamps: InputStamps, quiet: ReadonlySet<Read>): void {
    for (const live of this.liveReads()) {
      const { read, suspicion } = live;
      if (quiet.has(read)) continue;
      const now = stamps.of(read.input);
      if (suspicion ? suspicion.stamp === now : !read.isSuspect && !hasChanged(read, now)) continue;
      this.#replace(live, read.stamp, { stamp: now, isUsed: false });
    }
  }

  /** At the start of a call, which may have new caches: every suspect gets another chance to be read. */
  forgetSuspicions(): void {
    for (const live of this.#suspects) live.suspicion = undefined;
    this.#suspects.clear();
  }

  /**
   * A cache may hold a whole page with its partials. That another page reads one of those anew, earlier or later, then
   * proves nothing. So an output that once read a file, and has not read its new content, gets a suspect of its own.
   * It says whether it has any.
   */
  noteTry({ output, rule, since, reads, hasSucceeded }: Try): boolean {
    const seen = this.#seenBy.get(rule + output) ?? new Map<LiveRead, Seen>();
    for (const live of reads) {
      if (live.read.word !== undefined || live.isModule) continue;
      const ownSuspect = seen.get(live)?.ownSuspect;
      if (ownSuspect?.read.isSuspect) this.#replace(ownSuspect, live.read.stamp, undefined);
      seen.set(live, { stamp: live.read.stamp, ownSuspect });
    }
    for (const [live, then] of hasSucceeded ? seen : []) {
      if (then.ownSuspect || !isNewer(live, then, since)) continue;
      const { read } = live;
      const suspect = this.note(read.input, { rule, ending: read.ending, word: '', output }, false);
      if (suspect) this.#replace(suspect, then.stamp, { stamp: withoutHash(suspect.read.stamp), isUsed: true });
      then.ownSuspect = suspect;
    }
    if (seen.size > 0) this.#seenBy.set(rule + output, seen);
    return [...seen.values()].some(({ ownSuspect }) => ownSuspect);
  }

  /** Whether this output has itself read an input that has changed since. */
  hasReadSuspect(output: string, rule: string): boolean {
    return [...(this.#seenBy.get(rule + output)?.keys() ?? [])].some(({ read }) => read.isSuspect);
  }

  /** Call it once an output is made. */
  noteUse(observed: Observed): void {
    for (const { read, place, suspicion } of this.#suspects)
      if (suspicion && place < observed.since && countsFor(read, place, observed)) suspicion.isUsed = true;
  }

  /** Once all outputs are made: the inputs that have changed, and that none of those has read anew. */
  get cached(): string[] {
    return [...this.#suspects].filter(({ suspicion }) => suspicion?.isUsed).map(({ read }) => read.input);
  }

  *liveReads(): Generator<LiveRead> {
    for (const ofPath of this.#live.values())
      for (const live of ofPath.values()) if (live.read.until !== RETRACTED) yield live;
  }

  /** A file that has gone is not read anew. To look for it, or to list its folder, shows as well that no cache hides that. */
  #noteLook(input: string, { rule }: Audience): void {
    if (this.#suspects.size === 0) return;
    const path = pathOfInput(input);
    const isInFolder = ({ read }: LiveRead): boolean => folderOf(pathOfInput(read.input)) === path;
    const inside = input.endsWith(NAMES_IN) ? [...this.#suspects].filter(isInFolder) : [];
    for (const live of [...(this.#live.get(path)?.values() ?? []), ...inside])
      if (live.suspicion?.stamp === '' && live.read.rule === rule && !live.isModule) this.#replace(live, '', undefined);
  }

  #add(read: Read): number {
    this.changes.push(this.reads.length);
    return this.reads.push(read) - 1;
  }

  #replace(live: LiveRead, stamp: string, suspicion: LiveRead['suspicion']): void {
    const read: Read = { ...live.read, stamp, isSuspect: suspicion && true };
    live.read.until = this.reads.length;
    this.changes.push(live.place);
    Object.assign(live, { read, place: this.#add(read), suspicion });
    if (suspicion) this.#suspects.add(live);
    else this.#suspects.delete(live);
  }

  #addWord(rule: string, word: string): void {
    const words = this.words.get(rule) ?? new Map<string, Set<string>>();
    this.words.set(rule, words);
    addTo(words, runsOfLetters(word)[0] ?? '', word);
  }
}

/** A module counts though a transform has written it, and so do the names in a folder that it has made. */
function isAboutItsFile(input: string, isModule: boolean): boolean {
  return !isModule && !input.endsWith(NAMES_IN);
}

/** Whether the input is still there, with another content than an output has seen. A try cannot know of a later suspicion. */
function isNewer({ read, place, suspicion }: LiveRead, seen: Seen, since: number): boolean {
  const stamp = suspicion && place < since ? suspicion.stamp : read.stamp;
  return read.until !== RETRACTED && stamp !== '' && withoutHash(stamp) !== withoutHash(seen.stamp);
}

function withoutHash(stamp: string): string {
  return stamp.split('#')[0] as string;
}

export function runsOfLetters(text: string): string[] {
  return text.match(new RegExp('[\\p{L}\\p{N}_]+', 'gu')) ?? [];
}

/** Whether an output may have used the read at this place of its log. */
export function countsFor(read: Read, place: number, observed: Observed): boolean {
  // A suspect stops counting once it is read anew. Another read may have been used until the try ended.
  const wasLive = (read.until ?? Infinity) >= (read.isSuspect ? observed.count : observed.since);
  if (place >= observed.count || !wasLive) return false;
  if (read.word === undefined) return read.rule === observed.rule || read.ending === observed.ending;
  return read.rule === observed.rule && (read.output === observed.output || !!observed.words?.includes(read.word));
}

/** A second write in one tick of the clock leaves a stamp as it is. So that of a fresh file has its hash too. */
function stampOfRead(input: string): string {
  const stat = mayStat(input, true);
  return stat?.kind === 'file' && isFresh(stat) ? `${stampOf(stat)}#${hashOfInput(input)}` : stampOfInput(input);
}

export function hasChanged({ input, stamp }: Read, now: string): boolean {
  const [then, hash] = stamp.split('#');
  return then !== now || (hash !== undefined && hash !== hashOfInput(input));
}

function hashOfInput(path: string): string {
  try {
    return runAtOnce(hashOfFile(path)).slice(0, 16);
  } catch {
    return '';
  }
}
