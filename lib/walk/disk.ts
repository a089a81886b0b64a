import fs from 'node:fs';
import type { Dirent, Stats } from 'node:fs';
import type { FSOption } from 'glob';

/** Folder listings by path, finished or on their way. Globs that were made from one another share one. */
export type FolderCache = Map<string, Dirent[] | Promise<Dirent[]>>;

type Done<T> = (error: NodeJS.ErrnoException | null, value?: T) => void;

const WITH_TYPES = { withFileTypes: true } as const;

/** The reads that a walk makes, through the `fs` option and the cache where there is one. */
export class Disk {
  constructor(
    private readonly custom: FSOption = {},
    private readonly cache?: FolderCache,
  ) {}

  listSync(folder: string): Dirent[] {
    const cached = this.cache?.get(folder);
    if (Array.isArray(cached)) return cached;
    const entries = this.custom.readdirSync
      ? this.custom.readdirSync(folder, WITH_TYPES)
      : fs.readdirSync(folder, WITH_TYPES);
    this.cache?.set(folder, entries);
    return entries;
  }

  list(folder: string, done: Done<Dirent[]>): void {
    const { cache } = this;
    const read = this.custom.readdir ?? fs.readdir;
    if (!cache) return void read(folder, WITH_TYPES, done);
    let listing = cache.get(folder);
    if (!listing) {
      listing = new Promise((resolve, reject) => {
        read(folder, WITH_TYPES, (error, entries = []) => (error ? reject(error) : resolve(entries)));
      });
      cache.set(folder, listing);
      listing.then(
        (entries) => cache.set(folder, entries),
        () => cache.delete(folder),
      );
    }
    Promise.resolve(listing).then((entries) => done(null, entries), done);
  }

  /** Undefined, or an error, if nothing is there. The first costs far less. */
  lookUpSync(path: string): Stats | undefined {
    return this.custom.lstatSync ? this.custom.lstatSync(path) : fs.lstatSync(path, { throwIfNoEntry: false });
  }

  lookUp(path: string, done: Done<Stats>): void {
    if (this.custom.promises?.lstat) this.custom.promises.lstat(path).then((stats) => done(null, stats), done);
    else fs.lstat(path, done);
  }

  /** Whether a symbolic link ends at a folder. The `/.` makes the lookup go through it. */
  leadsToFolder(link: string): boolean {
    try {
      return (
        this.lookUpSync(process.platform === 'win32' ? fs.realpathSync(link) : `${link}/.`)?.isDirectory() ?? false
      );
    } catch {
      return false;
    }
  }
}

/** Whether an error only says that nothing is at the path, or that it is a link loop. */
export function leadsNowhere(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR' || code === 'ELOOP';
}

/** For a search, a name that is too long for any file is missing too. */
export function isMissing(error: unknown, path: string): boolean {
  if ((error as NodeJS.ErrnoException).code !== 'ENAMETOOLONG') return leadsNowhere(error);
  return path.split(/[\\/]/).some((name) => Buffer.byteLength(name) > 255);
}
