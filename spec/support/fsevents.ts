// Stands in for `fs.watch` on macOS, by the rules of libuv's src/unix/fsevents.c. It learns of changes by comparing
// listings, so like FSEvents it goes by paths, and joins changes that are close together.

import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { systemError } from './outcome';

// Specs spy on `fs`, and must not see these calls.
const { lstatSync, readdirSync, readFileSync, realpathSync, watch } = fs;
const LATENCY_MS = 15;

type Listing = Map<string, { identity: string; state: string }>;

class Handle extends EventEmitter {
  constructor(
    readonly path: string,
    readonly recursive: boolean,
    readonly close: () => void,
  ) {
    super();
  }
}

/** The one stream of a process. */
class Stream {
  readonly handles = new Set<Handle>();
  rebuilds = 0;
  mostPaths = 4096;
  /** How long the other thread takes to start the stream after a watch is opened. */
  startMs = 20;
  /** There is none while the stream is down. */
  #listing: Listing | undefined;
  #timer: NodeJS.Timeout;

  watch(path: string, ...rest) {
    const handle = new Handle(realpathSync(path), !!rest[0]?.recursive, () => {
      if (!this.handles.delete(handle)) return;
      // To close waits for the new stream, and to open does not.
      this.#stop();
      this.#start();
    });
    if (typeof rest.at(-1) === 'function') handle.on('change', rest.at(-1));
    this.handles.add(handle);
    this.#stop();
    this.#timer = setTimeout(() => this.#start(), this.startMs);
    return handle;
  }

  /** What has not been delivered by now is lost. */
  #stop() {
    this.rebuilds++;
    this.#listing = undefined;
    clearTimeout(this.#timer);
  }

  #start() {
    if (this.handles.size > this.mostPaths) {
      this.#timer = setTimeout(() => this.#fail());
    } else if (this.handles.size > 0) {
      this.#listing = this.#list();
      this.#timer = setInterval(() => this.#compare(), LATENCY_MS);
    }
  }

  /** Node closes a handle that has an error. */
  #fail() {
    const handles = [...this.handles];
    this.handles.clear();
    for (const handle of handles) handle.emit('error', systemError('EMFILE'));
  }

  #list() {
    const listing: Listing = new Map();
    for (const { path, recursive } of this.handles) list(path, recursive ? Infinity : 1, listing);
    return listing;
  }

  #compare() {
    const [before, after] = [this.#listing, this.#list()];
    this.#listing = after;
    const isRenamed = (path: string) => before.get(path)?.identity !== after.get(path)?.identity;
    for (const path of new Set([...before.keys(), ...after.keys()])) {
      // A folder that is moved has one event, and what is in it has none.
      if (isRenamed(dirname(path))) continue;
      if (isRenamed(path) || before.get(path).state !== after.get(path).state) this.send(path, isRenamed(path));
    }
  }

  send(path: string, isRenamed: boolean) {
    for (const handle of [...this.handles]) {
      const name = relative(handle.path, path);
      if (name === '..' || name.startsWith('../') || (!handle.recursive && name.includes('/'))) continue;
      // For the watched folder itself, libuv clears the flags of a rename. Any other flag then makes it a change.
      if (name === '') handle.emit('change', 'change', basename(path));
      else handle.emit('change', isRenamed ? 'rename' : 'change', name);
    }
  }
}

function list(path: string, depth: number, listing: Listing) {
  try {
    const stats = lstatSync(path);
    const isFolder = stats.isDirectory();
    // Two writes within one tick of the clock differ only in their content.
    const content = stats.isFile() && stats.size < 100 ? readFileSync(path, 'latin1') : '';
    const state = isFolder ? `${stats.mode}` : `${stats.ctimeMs} ${stats.size} ${content}`;
    listing.set(path, { identity: `${stats.ino} ${stats.birthtimeMs}`, state });
    if (isFolder && depth > 0) for (const name of readdirSync(path)) list(join(path, name), depth - 1, listing);
  } catch {
    // It has just gone, or is not ours to read.
  }
}

/** Makes the tests of this file run as on macOS. Each has a stream of its own. */
export function asOnMacOS() {
  const { platform } = process;
  const system = { stream: new Stream() };
  beforeAll(() => {
    Object.defineProperty(process, 'platform', { value: 'darwin' });
    fs.watch = ((path, ...rest) => system.stream.watch(path, ...rest)) as never;
  });
  beforeEach(() => void (system.stream = new Stream()));
  afterAll(() => {
    Object.defineProperty(process, 'platform', { value: platform });
    fs.watch = watch;
  });
  return system;
}
