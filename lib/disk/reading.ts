// The reads of a search. They go through the `fs` option, and what that lacks comes from `node:fs`.

import fs from 'node:fs';
import type { Dirent, Stats } from 'node:fs';
import type { FSOption } from 'glob';
import { absolutePath, append, folderOf, lastName, withSlashes } from './paths.js';
import type { Scope } from './paths.js';
import { leadsNowhere } from './stat.js';

/** The functions that a search reads with: those that `glob` takes, and those for `gitignore` and `:{@hash}`. */
export interface CustomFs extends FSOption {
  readFileSync?(path: string, encoding?: 'utf8'): string | Uint8Array;
  openSync?(path: string, flags: 'r'): number;
  readSync?(descriptor: number, buffer: Uint8Array, offset: number, length: number, position: null): number;
  closeSync?(descriptor: number): void;
}

/** The part of a Dirent, a Stats or a Path that a search needs. */
export interface Kind {
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** Folder listings by path, finished or on their way. Globs that were made from one another share one. */
export type FolderCache = Map<string, Dirent[] | Promise<Dirent[]>>;

interface Reading {
  fs?: CustomFs;
  scope?: Scope;
  onListing?(folder: string, entries: Dirent[]): void;
  cache?: FolderCache;
  /** A lookup then finds a name that is spelled otherwise, so only a listing shows what is there. */
  ignoresCase?: boolean;
}

type Done<T> = (error: NodeJS.ErrnoException | null, value?: T) => void;

const WITH_TYPES = { withFileTypes: true } as const;
let piece: Buffer | undefined;
const UNKNOWN_KIND: Kind = { isDirectory: () => false, isSymbolicLink: () => false };

/** The reads that a search makes: through the `fs` option, the cache and the scope, where there are such. */
export class Disk {
  readonly #fs: CustomFs;
  readonly #realPaths = new Map<string, string | undefined>();

  constructor(private readonly reading: Reading = {}) {
    this.#fs = reading.fs ?? {};
  }

  listSync(folder: string): Dirent[] {
    const { cache, scope, ignoresCase, onListing } = this.reading;
    const names = scope?.namesIn(absolutePath(folder));
    if (names && !ignoresCase) return this.#lookUpEach(folder, names);
    const cached = cache?.get(folder);
    const entries = Array.isArray(cached) ? cached : this.#readSync(folder);
    cache?.set(folder, entries);
    if (names) return entries.filter(({ name }) => names.has(name));
    onListing?.(folder, entries);
    return entries;
  }

  list(folder: string, done: Done<Dirent[]>): void {
    const { cache, scope } = this.reading;
    if (scope) return settle(Promise.resolve(folder).then(this.listSync.bind(this)), done);
    if (!cache) return this.#read(folder, done);
    let listing = cache.get(folder);
    if (!listing) {
      listing = new Promise((resolve, reject) => {
        this.#read(folder, (error, entries = []) => (error ? reject(error) : resolve(entries)));
      });
      cache.set(folder, listing);
      listing.then(
        (entries) => cache.set(folder, entries),
        () => cache.delete(folder),
      );
    }
    settle(Promise.resolve(listing), done);
  }

  /** Undefined, or an error, if nothing is there. The first costs far less. */
  lookUpSync(path: string): Stats | undefined {
    return this.#fs.lstatSync ? this.#fs.lstatSync(path) : fs.lstatSync(path, { throwIfNoEntry: false });
  }

  /** Like `lookUpSync`, with a kind that may be wrong. It saves making a Stats, which costs more than the lookup. */
  findSync(path: string): Kind | undefined {
    return !this.#fs.lstatSync && fs.existsSync(path) ? UNKNOWN_KIND : this.lookUpSync(path);
  }

  lookUp(path: string, done: Done<Stats>): void {
    if (this.#fs.promises?.lstat) settle(this.#fs.promises.lstat(path), done);
    else fs.lstat(path, done);
  }

  /** Whether a symbolic link ends at a folder. The `/.` makes the lookup go through it. */
  leadsToFolder(link: string): boolean {
    try {
      const behind = process.platform === 'win32' ? fs.realpathSync(link) : `${link}/.`;
      return this.lookUpSync(behind)?.isDirectory() ?? false;
    } catch {
      return false;
    }
  }

  /** Undefined if it leads nowhere. */
  realPath(path: string): string | undefined {
    try {
      if (!this.#realPaths.has(path))
        this.#realPaths.set(path, (this.#fs.realpathSync ?? fs.realpathSync.native)(path));
    } catch {
      this.#realPaths.set(path, undefined);
    }
    return this.#realPaths.get(path);
  }

  /** With no links in it. What does not exist of the path stays as it is. */
  nearestRealPath(path: string): string {
    const real = this.realPath(path);
    if (real || folderOf(path) === path) return withSlashes(real ?? path);
    return append(this.nearestRealPath(folderOf(path)), lastName(path));
  }

  /** What is at the path, or with `follows` at the end of its links. Undefined if that is nothing. */
  statsOf(path: string, follows = false): Stats | undefined {
    try {
      const own = this.lookUpSync(path);
      return follows && own?.isSymbolicLink() ? this.lookUpSync((this.#fs.realpathSync ?? fs.realpathSync)(path)) : own;
    } catch (error) {
      if (leadsNowhere(error)) return undefined;
      throw error;
    }
  }

  /** False also where it may not be looked at. */
  has(path: string): boolean {
    try {
      return !!this.statsOf(path, true);
    } catch {
      return false;
    }
  }

  mayList(folder: string): string[] | undefined {
    try {
      return this.listSync(folder).map(({ name }) => name);
    } catch {
      return undefined;
    }
  }

  readText(file: string): string {
    return String((this.#fs.readFileSync ?? fs.readFileSync)(file, 'utf8'));
  }

  /** The bytes of a file, piece by piece. Each piece is overwritten by the next. */
  *readPieces(file: string): Generator<Uint8Array> {
    const { openSync, readSync, closeSync, readFileSync } = this.#fs;
    const opens = openSync && readSync && closeSync ? { openSync, readSync, closeSync } : undefined;
    if (readFileSync && !opens) return yield Buffer.from(readFileSync(file));
    const own = opens ?? fs;
    const descriptor = own.openSync(file, 'r');
    piece ??= Buffer.allocUnsafe(1 << 18);
    try {
      for (let length; (length = own.readSync(descriptor, piece, 0, piece.length, null)) > 0;)
        yield piece.subarray(0, length);
    } finally {
      own.closeSync(descriptor);
    }
  }

  #readSync(folder: string): Dirent[] {
    try {
      return (this.#fs.readdirSync ?? fs.readdirSync)(folder, WITH_TYPES);
    } catch (error) {
      return this.#afterFailure(folder, error);
    }
  }

  #read(folder: string, done: Done<Dirent[]>): void {
    (this.#fs.readdir ?? fs.readdir)(folder, WITH_TYPES, (error, entries = []) => {
      try {
        if (error) entries = this.#afterFailure(folder, error);
        this.reading.onListing?.(folder, entries);
      } catch (failure) {
        return done(failure as NodeJS.ErrnoException);
      }
      done(null, entries);
    });
  }

  /** Where a file system gives no types, Node looks each entry up, and one that has vanished fails the whole listing. */
  #afterFailure(folder: string, error: unknown): Dirent[] {
    if ((error as NodeJS.ErrnoException).syscall !== 'lstat' || !leadsNowhere(error)) throw error;
    return this.#lookUpEach(folder, fs.readdirSync(folder));
  }

  #lookUpEach(folder: string, names: Iterable<string>): Dirent[] {
    return [...names].flatMap((name) => {
      try {
        const stats = this.lookUpSync(append(folder, name));
        return stats ? (Object.assign(stats, { name }) as unknown as Dirent) : [];
      } catch (error) {
        if (leadsNowhere(error)) return [];
        throw error;
      }
    });
  }
}

function settle<T>(promise: Promise<T>, done: Done<T>): void {
  promise.then((value) => done(null, value), done);
}
