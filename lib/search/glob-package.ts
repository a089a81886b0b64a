// The walk through the `glob` package. It serves every option, and is the reference for the direct walk.

import fs from 'node:fs';
import { sep } from 'node:path';
import { Glob as PackageGlob } from 'glob';
import type { FSOption, GlobOptionsWithFileTypesTrue, IgnoreLike, Path } from 'glob';
import { isRecord } from '../checks.js';
import { append, foldersAbove, parentOf, withSlashes } from '../disk/paths.js';
import type { Disk } from '../disk/reading.js';
import { isMissing } from '../disk/stat.js';
import { checkLimit, escapeGlob } from '../pattern/index.js';
import type { FindOptions } from './options.js';
import type { Route } from './route.js';
import type { Selector } from './selector.js';

export class GlobWalk {
  private readonly options: FindOptions;
  private readonly disk: Disk;
  readonly #glob: PackageGlob<GlobOptionsWithFileTypesTrue>;
  /** glob hides the errors of its reads, so they end the walk through this. */
  readonly #failure = new AbortController();
  /** By itself, glob starts to list every folder that it knows of, and those reads cannot be called back. */
  readonly #queue = new ReadQueue();
  readonly #cwd: string;
  /** The walk has ended or was left. Later reads are the caller's own, through a Path object. */
  #over = false;

  constructor(
    start: string,
    first: Route,
    private readonly selector: Selector,
  ) {
    const { options, disk, cwd, filter } = selector.selection;
    const { settings } = filter.list;
    this.options = options;
    this.disk = disk;
    const { follow, maxDepth, nodir, platform, root, scurry, stat } = options;
    const { dot, normalize } = settings;
    const nocase = settings.nocase || (!!settings.foldLiterals && !scurry);
    const globs = globsOf(first, start, nocase);
    const custom = isRecord(options.ignore) ? (options.ignore as IgnoreLike) : undefined;
    const fixed = follow ? first.depthOfGlobstar() : Infinity;
    this.#cwd = cwd;
    const lead = escapeGlob(start);
    this.#glob = new PackageGlob(
      globs.map((glob) => lead + glob),
      {
        ...{ cwd, dot, follow, maxDepth, nocase, nodir, normalize, platform, root: root ?? undefined, scurry, stat },
        nobrace: true,
        withFileTypes: true,
        signal: this.#failure.signal,
        fs: this.#watchedFs(),
        ignore: {
          ignored: (entry) => !!custom?.ignored?.(entry),
          childrenIgnored: (folder) => {
            if (this.#over) return true;
            options.signal?.throwIfAborted();
            if (custom?.childrenIgnored?.(folder)) return true;
            const path = this.#fromStart(folder.fullpath());
            // glob asks about its cwd first, wherever the start is.
            if (folder === this.#glob.scurry.cwd || path === undefined) return false;
            return isLoop(folder, path, fixed) || !selector.enters(path);
          },
        },
      },
    );
  }

  *runSync(): Generator<void> {
    try {
      for (const entry of this.#glob.iterateSync()) yield this.#report(entry);
    } finally {
      this.#end();
    }
    this.#failure.signal.throwIfAborted();
  }

  async *run(width: number): AsyncGenerator<void> {
    this.#queue.width = width;
    try {
      for await (const entry of this.#glob.iterate()) yield this.#report(entry);
    } finally {
      this.#end();
    }
    this.#failure.signal.throwIfAborted();
  }

  #end(): void {
    this.#over = true;
    this.#queue.dismiss();
  }

  #report(entry: Path): void {
    const path = this.#fromStart(entry.fullpath());
    if (path !== undefined) this.selector.found(path, entry, entry);
  }

  #fromStart(fullPath: string): string | undefined {
    const { folder } = this.selector;
    const depth = folder.split('/').length - 1;
    const names = withSlashes(fullPath).split('/');
    // glob may spell the start as it is on disk, so this counts segments.
    const fold = (text: string): string => text.normalize().toLowerCase();
    if (fold(names.slice(0, depth).join('/') + '/') !== fold(folder)) return undefined;
    return names.slice(depth).join('/');
  }

  /** Tells the selector of a failed read. */
  #note(error: unknown, fullPath: string, listing: boolean): void {
    const path = this.#over ? undefined : this.#fromStart(fullPath);
    try {
      if (path !== undefined && isMissing(error, fullPath)) this.selector.missed(path);
      else if (path !== undefined) this.selector.failed(listing ? path : parentOf(path), error);
    } catch (fatal) {
      this.#failure.abort(fatal);
    }
  }

  #watchedFs(): FSOption {
    const { disk, options } = this;
    const {
      folder: start,
      selection: { onFolder },
    } = this.selector;
    // glob passes through literal folders without asking, but a watch must hear of them.
    const announced = (path: string): string => {
      for (const folder of onFolder ? foldersAbove(withSlashes(path)) : [])
        if (append(folder, '').startsWith(start)) onFolder?.(folder);
      return path;
    };
    // glob does not walk a cwd that is a link, so it is shown the folder behind it.
    const seen = (path: string): string => (announced(path) === this.#cwd && sep === '/' ? `${path}/.` : path);
    const lookUpError = (error: unknown, path: string): unknown => {
      this.#note(error, path, false);
      return error;
    };
    // From the code of a failed listing glob concludes that the path is not there, which is wrong for a broken link.
    const listingError = (error: unknown, path: string): Error => {
      this.#note(error, path, true);
      return new Error('The folder cannot be listed.');
    };
    return {
      ...options.fs,
      readdirSync(path) {
        try {
          return disk.listSync(announced(path));
        } catch (error) {
          throw listingError(error, path);
        }
      },
      lstatSync(path) {
        try {
          return (options.fs?.lstatSync ?? fs.lstatSync)(seen(path)) as fs.Stats;
        } catch (error) {
          throw lookUpError(error, path);
        }
      },
      readdir: (path, _, done) =>
        this.#queue.add({
          start: (release) =>
            disk.list(announced(path), (error, entries) => {
              done(error && listingError(error, path), entries);
              release();
            }),
          cancel: () => done(new Error('The walk was left.')),
        }),
      promises: {
        ...options.fs?.promises,
        lstat: (path) =>
          new Promise((resolve, reject) => {
            disk.lookUp(seen(path), (error, stats) => (stats ? resolve(stats) : reject(lookUpError(error, path))));
          }),
      },
    };
  }
}

/** Whether a link leads back to a folder that a globstar came through. To follow it would never end. */
function isLoop(link: Path, path: string, fixed: number): boolean {
  let steps = link.isSymbolicLink() && path !== '' ? path.split('/').length - fixed : 0;
  const target = steps > 0 ? link.realpathSync()?.fullpath() : undefined;
  for (let above = link.parent; above && target && steps-- > 0; above = above.parent) {
    if (above.realpathSync()?.fullpath() === target) return true;
  }
  return false;
}

/** Writes routes as globs. They have no braces, and are relative to the start. `''` is the start itself. */
function globsOf(first: Route, start: string, anyCase: boolean): string[] {
  const globs: string[] = [];
  let level = [{ route: first, glob: '' }];
  let listsAll = false;
  for (let depth = 0; level.length > 0; depth++) {
    // glob keeps every leading part of a pattern, so its memory grows with the square of this.
    checkLimit('depth', depth);
    // A last globstar may take nothing, and what is before it may be a file. glob finds that only on its own.
    for (const { route, glob } of level) if (route.ends || route.globstar?.ends) globs.push(glob);

    // glob takes a literal name for any that it knows in that folder and that has the same compatibility form, such
    // as m2 for m². It also keeps the pattern's letter case. A name in a group is compared with the listing instead.
    listsAll ||= level.some(({ route }) => route.via === '**');
    const lists = listsAll || level.some(({ route }) => mayMeetLookalikes(route));
    const write = (name: string): string =>
      lists || (anyCase && !/~\d/.test(name)) ? `@(${escapeGlob(name)})` : escapeGlob(name);

    level = level.flatMap(({ route: { literals, wildcards, globstar }, glob }) => {
      const ways = [...[...literals].map(([name, next]) => [write(name), next] as const), ...wildcards];
      if (globstar) ways.push(['**', globstar]);
      return ways.map(([segment, route]) => ({ route, glob: glob ? `${glob}/${segment}` : segment }));
    });
  }
  return start === '' ? globs.filter(Boolean) : globs;
}

function mayMeetLookalikes({ literals, wildcards, globstar }: Route): boolean {
  return wildcards.size > 0 || !!globstar || [...literals.keys()].some((name) => name !== name.normalize('NFKD'));
}

interface Read {
  /** It calls `release` when it is over. */
  start(release: () => void): void;
  cancel(): void;
}

/** Lets only so many reads run at once. The newest waiting one goes next, so a walk reaches its first results early. */
class ReadQueue {
  readonly #waiting: Read[] = [];
  #running = 0;

  /** The most reads at once. */
  width = Infinity;

  add(read: Read): void {
    this.#waiting.push(read);
    this.#startMore();
  }

  /** Cancels the reads that wait, and lets all later ones through. */
  dismiss(): void {
    this.width = Infinity;
    for (const read of this.#waiting.splice(0)) read.cancel();
  }

  #startMore(): void {
    for (let read; this.#running < this.width && (read = this.#waiting.pop());) {
      this.#running++;
      read.start(() => {
        this.#running--;
        this.#startMore();
      });
    }
  }
}
