// The form of every stored file: a line that names its kind and version, and then lines of a checksum and JSON.
// A kill can cut the last line short, which then does not count. Any other fault makes the whole file damaged.

import fs from 'node:fs';
import { ValueError } from '../errors.js';
import { quote } from '../printable.js';
import { folderOf } from '../walk/paths.js';
import { checksumOf } from './checksum.js';

export interface Format {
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
