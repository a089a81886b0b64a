// Copies of files that were somebody's work and had to make way. They are named after their content.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { append, lastName, withSlashes } from '../disk/paths.js';
import { mayList, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import type { Warn } from '../errors.js';
import { optionName, quote } from '../messages.js';
import { isPastItsTime, stateFolder } from './files.js';

const MOST_BYTES = 2 ** 30;
let chunk: Buffer | undefined;

/** What one run saves. */
export class SavedFiles {
  readonly #own = new Set<string>();

  constructor(private readonly options: { stateDir?: string; onWarning?: Warn }) {}

  /** Saves what is at `path`, unless `coming` has the same content. With `why`, a warning says where it is. */
  async keep(path: string, shown: string, why: string | undefined, coming?: string): Promise<void> {
    const stat = statOf(path);
    if (stat?.kind !== 'file' && stat?.kind !== 'link') return;
    const folder = append(stateFolder(this.options.stateDir), 'saved');
    let copy;
    try {
      const hash = await contentHashOf(path);
      if (coming && statOf(coming)?.size === stat.size && (await contentHashOf(coming)) === hash) return;
      copy = append(folder, `${hash.slice(0, 16)}-${[...lastName(withSlashes(shown))].slice(-50).join('')}`);
      const part = `${copy}.${process.pid}-${this.#own.add(copy).size}-${stat.inode}.part`;
      await fs.promises.mkdir(folder, { recursive: true, mode: 0o700 });
      // Of a link, only its text is kept.
      if (stat.kind === 'link') await fs.promises.writeFile(part, fs.readlinkSync(path));
      else await fs.promises.copyFile(path, part);
      await fs.promises.chmod(part, 0o600);
      await fs.promises.utimes(part, new Date(), new Date());
      await fs.promises.rename(part, copy);
    } catch (error) {
      const fix = `Move it away, or set ${optionName('stateDir')} to a folder that you can write to.`;
      const message = `${quote(shown)} ${why ?? 'may be the only copy'} and could not be saved, so it stays: ${(error as Error).message}. ${fix}`;
      throw Object.assign(new Error(message, { cause: error }), { code: codeOf(error) });
    }
    if (why)
      this.options.onWarning?.({
        code: 'WARN_REPLACED',
        message: `${quote(shown)} ${why}. A copy of it is kept for 30 days at ${quote(copy)}`,
      });
    if (this.#own.size === 1 || stat.size > MOST_BYTES / 1000) dropOldCopies(folder, this.#own);
  }
}

/** For a dry run, which cannot tell whether the content differs. */
export function warnOfSaving(shown: string, why: string, warn: Warn | undefined): void {
  warn?.({
    code: 'WARN_REPLACED',
    message: `${quote(shown)} ${why}. If it differs from what is to be written, a copy of it would be saved.`,
  });
}

/** Drops the copies that are past their time, and past the size of the folder the oldest, but none that is `spared`. */
export function dropOldCopies(folder: string, spared?: ReadonlySet<string>): void {
  try {
    const copies = (mayList(folder) ?? []).map((name) => ({
      path: append(folder, name),
      stat: statOf(append(folder, name)) as Stat,
    }));
    let bytes = copies.reduce((sum, { stat }) => sum + stat.size, 0);
    for (const { path, stat } of copies.sort((a, b) => a.stat.modified - b.stat.modified)) {
      if (spared?.has(path) || !(isPastItsTime(stat) || (spared && bytes > MOST_BYTES))) continue;
      fs.rmSync(path, { force: true });
      bytes -= stat.size;
    }
  } catch {
    // Another run is doing the same.
  }
}

/** The SHA-256 of a file, in hex. It is read in pieces, so its size makes no difference to the memory. */
export function* hashOfFile(path: string): Pausable<string> {
  const hash = createHash('sha256');
  const file = fs.openSync(path, 'r');
  chunk ??= Buffer.allocUnsafe(1 << 18);
  try {
    for (let length; (length = fs.readSync(file, chunk)) > 0; yield) hash.update(chunk.subarray(0, length));
  } finally {
    fs.closeSync(file);
  }
  return hash.digest('hex');
}

async function contentHashOf(path: string): Promise<string> {
  const isLink = statOf(path)?.kind === 'link';
  return isLink
    ? createHash('sha256').update(fs.readlinkSync(path)).digest('hex')
    : runInSlices(hashOfFile(path), undefined);
}
