// Where state is kept, and the form of its files.

import fs from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';
import { absolutePath, folderOf } from '../disk/paths.js';
import { ValueError } from '../errors.js';
import type { Warn } from '../errors.js';
import { optionName, printable, quote } from '../messages.js';

/** The absolute path of the folder for journals and mirror records. */
export function stateFolder(stateDir: string | undefined): string {
  const { NAMED_GLOB_STATE, LOCALAPPDATA, XDG_STATE_HOME = '' } = process.env;
  const given = stateDir || NAMED_GLOB_STATE;
  if (given) return absolutePath(given);
  if (process.platform === 'win32' && LOCALAPPDATA) return absolutePath(LOCALAPPDATA, 'named-glob');
  if (isAbsolute(XDG_STATE_HOME)) return absolutePath(XDG_STATE_HOME, 'named-glob');
  const usual = { win32: 'AppData/Local', darwin: 'Library/Application Support' }[process.platform as string];
  return absolutePath(home(), usual ?? '.local/state', 'named-glob');
}

/** Where the state of one kind lies for a cwd, however that was reached, and for whatever else tells it apart. */
export function statePath(state: string, kind: 'journals' | 'mirrors', cwd: string, ...more: unknown[]): string {
  const key = JSON.stringify([fs.existsSync(cwd) ? fs.realpathSync.native(cwd) : cwd, ...more]);
  return absolutePath(state, kind, checksumOf(key));
}

export function warnOfState(warn: Warn | undefined, consequence: string, error: unknown): void {
  const fix = `Set ${optionName('stateDir')} or NAMED_GLOB_STATE to a folder that you can write to.`;
  warn?.({ code: 'WARN_STATE', message: `${consequence}: ${printable((error as Error).message)}. ${fix}` });
}

/** With no home, this is a path at which nothing can be made, so that no state lands among the user's files. */
function home(): string {
  try {
    if (isAbsolute(homedir())) return homedir();
  } catch {
    // The user has no entry in the system's list.
  }
  return '/dev/null';
}

// The form of every stored file: a line that names its kind and version, and then lines of a checksum and JSON.
// A kill can cut the last line short, which then does not count. Any other fault makes the whole file damaged.

interface Format {
  kind: string;
  version: number;
}

export class StoredFile {
  private constructor(private readonly descriptor: number) {}

  /** Replaces the file in one step, with one that only this user can read. */
  static create(path: string, { kind, version }: Format, values: readonly unknown[]): StoredFile {
    fs.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
    const part = `${path}.part`;
    fs.rmSync(part, { force: true });
    const descriptor = fs.openSync(part, 'ax', 0o600);
    try {
      fs.writeFileSync(descriptor, `named-glob ${kind} ${version}\n${values.map(toLine).join('')}`);
      fs.fsyncSync(descriptor);
      fs.renameSync(part, path);
      return new StoredFile(descriptor);
    } catch (error) {
      fs.closeSync(descriptor);
      fs.rmSync(part, { force: true });
      throw error;
    }
  }

  static open(path: string): StoredFile {
    return new StoredFile(fs.openSync(path, 'a', 0o600));
  }

  append(value: unknown): void {
    fs.writeFileSync(this.descriptor, toLine(value));
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** Throws ERR_VALUE if the text is damaged, or of another kind or a later version. */
export function readLines(text: string, path: string, { kind, version }: Format): unknown[] {
  const [first = '', ...lines] = text.split(/\r?\n/);
  const [, named, stored] = /^named-glob (\w+) (\d+)$/.exec(first) ?? [];
  if (named !== kind)
    throw new ValueError(`${quote(path)} is no ${kind} of named-glob, or is damaged. It was not used.`);
  if (Number(stored) !== version) {
    throw new ValueError(
      `The ${kind} ${quote(path)} has version ${stored}, and this named-glob reads ${version}. Upgrade it.`,
    );
  }
  return lines.slice(0, -1).map((line, index) => {
    const json = line.slice(17);
    if (line.startsWith(`${checksumOf(json)} `)) return JSON.parse(json) as unknown;
    throw new ValueError(`The ${kind} ${quote(path)} is damaged at line ${index + 2}, so it was not used.`);
  });
}

export function isStored(path: string, { kind }: Format): boolean {
  const start = Buffer.from(`named-glob ${kind} `);
  const read = Buffer.alloc(start.length);
  const descriptor = fs.openSync(path, 'r');
  try {
    fs.readSync(descriptor, read);
    return read.equals(start);
  } finally {
    fs.closeSync(descriptor);
  }
}

function toLine(value: unknown): string {
  const json = JSON.stringify(value);
  return `${checksumOf(json)} ${json}\n`;
}

/**
 * 16 hex digits that show damage and tell keys apart. They are no defence against forgery. Stored formats depend on
 * them. node:crypto would do as well, but takes longer to load than this takes to run.
 */
export function checksumOf(text: string): string {
  let low = 0x811c9dc5 | 0;
  let high = text.length;
  for (let index = 0; index < text.length; index++) {
    low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x2c1b3c6d);
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}
