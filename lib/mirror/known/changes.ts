// Looks whether a shared input has changed, and tells a person's edit from a file that a tool writes as it works.

import { folderOf, isAtOrInside } from '../../disk/paths.js';
import { mayStat } from '../../disk/stat.js';
import { quote } from '../../messages.js';
import {
  compare,
  contentOfInput,
  NAMES_IN,
  pathOfInput,
  SETTINGS_IN,
  VARIABLE,
  wasWrittenSince,
  wholeMarkOf,
} from '../inputs/marks.js';
import type { Read, Reads } from '../inputs/reads.js';
import type { Call } from '../rules/call.js';

// Under a watch, a file that changes this soon after a try may be the log that tells of it.
export const ECHO_MS = 200;

export class Changes {
  /** It grows with each change that is found. */
  count = 0;
  #triesRunning = 0;
  #lastTryEndedAt = 0;
  /** How often tries have begun anew after a change. */
  #round = 0;
  #countAtRound = 0;
  /** By folder: in how many rounds it has got a new file, and the last of those. */
  readonly #newFiles = new Map<string, { streak: number; round: number }>();

  /** `isNamed` says whether a path is known to be an input: a source, a declared file, or one that was seen to be read. */
  constructor(
    private readonly call: Call,
    private readonly isNamed: (path: string) => boolean,
  ) {}

  beginTry(): void {
    if (this.#triesRunning++ === 0 && this.count > this.#countAtRound) this.#round++;
    this.#countAtRound = this.count;
  }

  endTry(): void {
    this.#triesRunning--;
    this.#lastTryEndedAt = Date.now();
  }

  /** `stamp` is what the input has now. It says whether that is a change. */
  look(reads: Reads, read: Read, stamp: string): boolean {
    const { input, mark } = read;
    const outcome = compare(mark, stamp, () => contentOfInput(input));
    if (outcome === 'same') return false;
    const isWritten = wasWrittenSince(mark, stamp);
    const mayBeOfTool = isWritten && this.#hasChangedInUse(input, this.call.events ? ECHO_MS : 0);
    // A file that was changed and put back, as by a stash, may have been read in between.
    const isSame = outcome === 'renewed' && !(isWritten && this.#hasChangedInUse(input));
    if (isSame || (read.isWritten && (mayBeOfTool || !mayBeEdited(input, stamp)))) {
      reads.setMark(read, wholeMarkOf(input));
      return false;
    }
    this.count++;
    read.isWritten = false;
    if (!mayBeOfTool) this.#newFiles.clear();
    read.streak = mayBeOfTool ? this.#streakOf(read) : 0;
    if (this.#isOfTool(read)) reads.leaveOut(read);
    else reads.noteChange(read, wholeMarkOf(input));
    return !read.isWritten;
  }

  /** A tool may give each log a new name, so for a new file it goes by the folder. */
  #streakOf({ input, mark, streak = 0 }: Read): number {
    if (mark !== '') return streak + 1;
    const last = this.#newFiles.get(folderOf(input));
    const count = last ? last.streak + Number(last.round < this.#round) : 1;
    this.#newFiles.set(folderOf(input), { streak: count, round: this.#round });
    return count;
  }

  #hasChangedInUse(input: string, marginMs = 0): boolean {
    if (this.#triesRunning > 0) return true;
    return (
      this.#lastTryEndedAt > 0 &&
      (mayStat(pathOfInput(input), true)?.changed ?? Infinity) <= this.#lastTryEndedAt + 1 + marginMs
    );
  }

  /** A file that changes with each try is the tool's own, such as a log. Under a watch, a person may have saved it twice. */
  #isOfTool({ input, streak = 0, tags }: Read): boolean {
    const { events, options } = this.call;
    if (streak < (events ? 3 : 2) || !tags.every((tag) => tag.startsWith('for ')) || this.isNamed(input)) return false;
    const message =
      `${quote(input)} changes whenever outputs are made, so it is taken for a file of the tool, and such changes do not count. ` +
      'If it is an input, name it in depends.';
    options.onWarning?.({ code: 'WARN_STATE', message });
    return true;
  }
}

/** For a file that a tool writes. One that has gone is written anew, and nobody edits a cache. */
export function mayBeEdited(input: string, stamp: string): boolean {
  return stamp !== '' && !/\/(?:node_modules|\.cache)\//.test(input);
}

/** Has a watch hear of changes of an input. What is installed, or is missing far away, is left to the sweeps. */
export function watchInput({ input, mark }: Read, { events, rules }: Call): void {
  const path = pathOfInput(input);
  if (!events || input.startsWith(VARIABLE) || `${path}/`.includes('/node_modules/')) return;
  const isNear = (mark !== '' && mark !== 'folder') || rules.some(({ cwd }) => isAtOrInside(path, cwd));
  if (isNear) events.enter(input.endsWith(NAMES_IN) || input.endsWith(SETTINGS_IN) ? path : folderOf(path));
}
