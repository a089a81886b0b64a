// The form of the files that state is stored in.

import fs from 'node:fs';
import { promisify } from 'node:util';
import { runAtOnce, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { folderOf } from '../disk/paths.js';
import { ValueError } from '../errors.js';
import { quote } from '../messages.js';

/** The folder that a stored file is about, which is the first thing in it. A mirror record of version 1 has none. */
export function folderNamedIn(path: string): string | undefined {
  const text = /^named-glob \w+ \d+\r?\n\w{16} \{"(?:cwd|folder)":("(?:[^"\\]|\\.)*")/.exec(
    startOfFile(path, 8192),
  )?.[1];
  return text && (JSON.parse(text) as string);
}

/**
 * Every stored file has a line that names its kind and version, and then lines of a checksum and JSON.
 * A kill can cut the last line short, which then does not count. Any other fault makes the whole file damaged.
 */
interface Format {
  kind: string;
  version: number;
}

export class StoredFile {
  #failure: unknown;

  private constructor(private readonly descriptor: number) {}

  /** Replaces the file in one step, with one that only this user can read. */
  static create(path: string, format: Format, values: Iterable<unknown>): StoredFile {
    const descriptor = openPart(path);
    try {
      runAtOnce(writeLines(descriptor, format, values));
      fs.fsyncSync(descriptor);
      fs.renameSync(`${path}.part`, path);
      return new StoredFile(descriptor);
    } catch (error) {
      fs.closeSync(descriptor);
      fs.rmSync(`${path}.part`, { force: true });
      throw error;
    }
  }

  /** The same with pauses, for a long file that nothing is added to meanwhile. It is closed at the end. */
  static async rewrite(path: string, format: Format, values: Iterable<unknown>): Promise<void> {
    const descriptor = openPart(path);
    try {
      await runInSlices(writeLines(descriptor, format, values), undefined);
      await promisify(fs.fsync)(descriptor);
      await fs.promises.rename(`${path}.part`, path);
    } finally {
      fs.closeSync(descriptor);
      fs.rmSync(`${path}.part`, { force: true });
    }
  }

  static open(path: string): StoredFile {
    return new StoredFile(fs.openSync(path, 'a', 0o600));
  }

  /** A full disk can leave a part of a line. That does no harm as long as it is the last, so nothing may follow it. */
  append(value: unknown): void {
    if (this.#failure) throw this.#failure;
    try {
      fs.writeFileSync(this.descriptor, toLine(value));
    } catch (error) {
      this.#failure = error;
      throw error;
    }
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

function openPart(path: string): number {
  fs.mkdirSync(folderOf(path), { recursive: true, mode: 0o700 });
  fs.rmSync(`${path}.part`, { force: true });
  return fs.openSync(`${path}.part`, 'ax', 0o600);
}

function* writeLines(descriptor: number, { kind, version }: Format, values: Iterable<unknown>): Pausable<void> {
  fs.writeFileSync(descriptor, `named-glob ${kind} ${version}\n`);
  for (const value of values) yield fs.writeFileSync(descriptor, toLine(value));
}

/** Throws ERR_VALUE once it comes upon damage, or if the text is of another kind or a later version. */
export function* readLines(bytes: Buffer, path: string, { kind, version }: Format): Generator<unknown, void> {
  let start = bytes.indexOf(10) + 1;
  const [, named, stored] = /^named-glob (\w+) (\d+)\r?\n$/.exec(bytes.toString('utf8', 0, Math.min(start, 64))) ?? [];
  if (named !== kind)
    throw new ValueError(`${quote(path)} is no ${kind} of named-glob, or is damaged. It was not used.`);
  if (Number(stored) > version || Number(stored) < 1) {
    throw new ValueError(
      `The ${kind} ${quote(path)} has version ${stored}, and this named-glob reads ${version}. Upgrade it.`,
    );
  }
  for (let end, number = 2; (end = bytes.indexOf(10, start)) >= 0; start = end + 1, number++) {
    const json = bytes.toString('utf8', start + 17, bytes[end - 1] === 13 ? end - 1 : end);
    if (end < start + 17 || bytes.toString('latin1', start, start + 17) !== `${checksumOf(json)} `) {
      throw new ValueError(`The ${kind} ${quote(path)} is damaged at line ${number}, so it was not used.`);
    }
    yield JSON.parse(json);
  }
}

export function isStored(path: string, { kind }: Format): boolean {
  return startOfFile(path, 64).startsWith(`named-glob ${kind} `);
}

function startOfFile(path: string, length: number): string {
  const bytes = Buffer.alloc(length);
  const descriptor = fs.openSync(path, 'r');
  try {
    return bytes.toString('utf8', 0, fs.readSync(descriptor, bytes));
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
