import fs from 'node:fs';
import type { Dirent, Stats } from 'node:fs';
import type { FSOption } from 'glob';
import { codeOf } from '../errors.js';
import { absolutePath, append } from './paths.js';
import type { Scope } from './scope.js';
import type { Kind } from './visitor.js';

/** Folder listings by path, finished or on their way. Globs that were made from one another share one. */
export type FolderCache = Map<string, Dirent[] | Promise<Dirent[]>>;

export interface Reading {
  fs?: FSOption;
  cache?: FolderCache;
  scope?: Scope;
  /** A lookup then finds a name that is spelled otherwise, so only a listing shows what is there. */
  ignoresCase?: boolean;
  onListing?(folder: string, entries: Dirent[]): void;
}

type Done<T> = (error: NodeJS.ErrnoException | null, value?: T) => void;

const WITH_TYPES = { withFileTypes: true } as const;
const UNKNOWN_KIND: Kind = { isDirectory: () => false, isSymbolicLink: () => false };

/** The reads that a walk makes: through the `fs` option, the cache and the scope, where there are such. */
export class Disk {
  readonly #fs: FSOption;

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

/** Whether an error only says that nothing is at the path, or that it is a link loop. */
export function leadsNowhere(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'ENOENT' || code === 'ENOTDIR' || code === 'ELOOP';
}

/** For a search, a name that is too long for any file is missing too. */
export function isMissing(error: unknown, path: string): boolean {
  if (codeOf(error) !== 'ENAMETOOLONG') return leadsNowhere(error);
  return path.split(/[\\/]/).some((name) => Buffer.byteLength(name) > 255);
}
