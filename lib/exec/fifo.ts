// The pipes with a name through which a program's messages come.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { append } from '../disk/paths.js';
import { codeOf } from '../errors.js';
import { ON_WINDOWS } from '../pattern/index.js';
import { newTag } from '../transfer/files.js';

// A pipe holds no more than this, so one read takes all that a program has left in it.
const PIPE_BYTES = 65_536;
const LOOK_AGAIN_MS = 1_000;

/** Both ends of pipes that have a name, made several at a time. */
const spareFifos: [read: number, write: number][] = [];

export class Fifo {
  readonly stream: Socket;

  private constructor(
    private readonly readEnd: number,
    /** Whoever takes the FIFO closes this. */
    readonly writeEnd: number,
  ) {
    this.stream = new Socket({ fd: readEnd, readable: true, writable: false });
  }

  /** Nothing where the system makes none. */
  static take(): Fifo | undefined {
    const ends = takeEnds();
    return ends && new Fifo(...ends);
  }

  /** Ends the stream once no writer is left. On macOS no event tells of that, and only a read does. */
  finish(): void {
    if (this.stream.destroyed) return;
    let chunk = this.#read();
    if (chunk?.length) {
      this.stream.push(chunk);
      chunk = this.#read();
    }
    if (chunk === null) {
      this.stream.push(null);
      return;
    }
    if (chunk.length > 0) this.stream.push(chunk);
    // A child in the background still holds it.
    setTimeout(() => this.finish(), LOOK_AGAIN_MS).unref();
  }

  /** Null at the end, and empty while a writer is silent. */
  #read(): Buffer | null {
    const buffer = Buffer.allocUnsafe(PIPE_BYTES);
    try {
      const count = fs.readSync(this.readEnd, buffer);
      return count === 0 ? null : buffer.subarray(0, count);
    } catch (error) {
      return codeOf(error) === 'EAGAIN' ? Buffer.alloc(0) : null;
    }
  }
}

/** Node's pipes are sockets, which cannot be opened as /dev/stderr, and to open a file so would empty it. */
function takeEnds(): [read: number, write: number] | undefined {
  if (ON_WINDOWS || spareFifos.length > 0) return spareFifos.pop();
  const { O_RDONLY, O_NONBLOCK } = fs.constants;
  const tag = newTag();
  const paths = Array.from({ length: 8 }, (_, index) => append(tmpdir(), `named-glob-${tag}-${index}`));
  if (spawnSync('mkfifo', ['-m', '600', ...paths]).status !== 0) return undefined;
  for (const path of paths) {
    spareFifos.push([fs.openSync(path, O_RDONLY | O_NONBLOCK), fs.openSync(path, 'w')]);
    fs.unlinkSync(path);
  }
  return spareFifos.pop();
}
