// Copies of files that were somebody's work and had to make way. They are named after their content.

import fs from 'node:fs';
import { contentHashOf, hashOf } from '../disk/hash.js';
import { runInSlices } from '../disk/pace.js';
import { append, lastName, withSlashes } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import type { Warn } from '../errors.js';
import { optionName, printable, quote } from '../messages.js';
import { dropOldCopies, MOST_SAVED_BYTES, OLDER } from './expiry.js';
import { stateFolder } from './folder.js';

// Of more files than this, one warning tells of all.
const TOLD_ONE_BY_ONE = 3;

interface Saved {
  path: string;
  shown: string;
  why: string;
  copy: string;
}

/** What one run saves. */
export class SavedFiles {
  readonly #folder: string;
  readonly #own = new Set<string>();
  readonly #untold: Saved[] = [];
  #hasNew = false;
  #bytesSinceDrop = 0;
  #parts = 0;

  constructor(
    private readonly options: { stateDir?: string; onWarning?: Warn },
    state = stateFolder(options.stateDir),
  ) {
    this.#folder = append(state, 'saved');
  }

  /**
   * Saves what is at `path`, unless `coming` has the same content, and gives the path of the copy. With `why`, `tell` says
   * where that is. `isOlder` is for a file that is older than what replaces it, and so less likely to be missed.
   */
  async keep(
    path: string,
    shown: string,
    why: string | undefined,
    coming?: string,
    isOlder = false,
  ): Promise<string | undefined> {
    const stat = statOf(path);
    if (stat?.kind !== 'file' && stat?.kind !== 'link') return undefined;
    let copy;
    try {
      const hash = await runInSlices(contentHashOf(path, stat.kind), undefined);
      const other = coming === undefined ? undefined : statOf(coming);
      const mayBeSame = coming !== undefined && other?.size === stat.size;
      if (mayBeSame && (await runInSlices(contentHashOf(coming, other.kind), undefined)) === hash) return undefined;
      const name = [...lastName(withSlashes(shown))].slice(-50).join('');
      copy = append(this.#folder, `${hash.slice(0, 16)}${isOlder ? OLDER : ''}-${name}`);
      await this.#copy(path, stat, copy);
      if (why) this.#untold.push({ path, shown, why, copy });
    } catch (error) {
      const fix = `Move it away, or set ${optionName('stateDir')} to a folder that you can write to.`;
      const message = `${quote(shown)} ${why ?? 'may be the only copy'} and could not be saved, so it stays: ${(error as Error).message}. ${fix}`;
      throw Object.assign(new Error(message, { cause: error }), { code: codeOf(error) });
    }
    // To drop old copies means to look at all of them, which is too slow for each of a thousand photos.
    this.#bytesSinceDrop += stat.size;
    if (this.#bytesSinceDrop > MOST_SAVED_BYTES / 10) {
      this.#bytesSinceDrop = 0;
      dropOldCopies(this.#folder, this.#own);
    }
    return copy;
  }

  /** Warns of what has been saved since the last time. */
  tell(): void {
    if (this.#hasNew) dropOldCopies(this.#folder, this.#own);
    this.#hasNew = false;
    const all = this.#untold.splice(0);
    const list = all.length > TOLD_ONE_BY_ONE ? this.#writeList(all) : undefined;
    const warn = (message: string): void => warnOfReplaced(message, this.options.onWarning);
    for (const { shown, why, copy } of list ? [] : all)
      warn(`${quote(shown)} ${why}. A copy of it is kept for 30 days at ${quote(copy)}`);
    if (!list) return;
    const { shown, why } = all[0] as Saved;
    warn(
      `${all.length} files had to make way, such as ${quote(shown)}, which ${why}. ` +
        `Copies of them are kept for 30 days, and are listed with their old paths in ${quote(list)}`,
    );
  }

  async #copy(path: string, { kind, inode }: Stat, copy: string): Promise<void> {
    this.#own.add(copy);
    const part = `${copy}.${process.pid}-${this.#parts++}-${inode}.part`;
    await fs.promises.mkdir(this.#folder, { recursive: true, mode: 0o700 });
    try {
      // Of a link, only its text is kept.
      if (kind === 'link') await fs.promises.writeFile(part, fs.readlinkSync(path, 'buffer'));
      else await fs.promises.copyFile(path, part, fs.constants.COPYFILE_FICLONE);
      await fs.promises.chmod(part, 0o600);
      await fs.promises.utimes(part, new Date(), new Date());
      await fs.promises.rename(part, copy);
    } catch (error) {
      // On a full disk, a part of a copy would keep smaller files from being saved.
      await fs.promises.rm(part, { force: true }).catch(() => {});
      throw error;
    }
    this.#hasNew = true;
  }

  /** A line for each: its old path, a tab, and the path of its copy. It gives the path of the list, if that could be written. */
  #writeList(all: readonly Saved[]): string | undefined {
    const text = all.map(({ path, copy }) => `${printable(path)}\t${printable(copy)}\n`).join('');
    const list = append(this.#folder, `${hashOf(text).slice(0, 16)}.list.txt`);
    try {
      fs.writeFileSync(list, text, { mode: 0o600 });
      this.#own.add(list);
      return list;
    } catch {
      return undefined;
    }
  }
}

/** Somebody must hear that a file of theirs has made way, so with no handler Node prints it. */
export function warnOfReplaced(message: string, warn: Warn | undefined): void {
  if (warn) warn({ code: 'WARN_REPLACED', message });
  else process.emitWarning(message, { code: 'WARN_REPLACED' });
}

/** For a dry run, which cannot tell whether the content differs. */
export function warnOfSaving(shown: string, why: string, warn: Warn | undefined): void {
  warnOfReplaced(
    `${quote(shown)} ${why}. If it differs from what is to be written, a copy of it would be saved.`,
    warn,
  );
}
