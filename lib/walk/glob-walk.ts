// The walk through the `glob` package. It serves every option, and is the reference for the direct walk.

import fs from 'node:fs';
import { sep } from 'node:path';
import { Glob } from 'glob';
import type { FSOption, GlobOptionsWithFileTypesTrue, IgnoreLike, Path } from 'glob';
import { isRecord } from '../pattern/arguments.js';
import type { Settings } from '../pattern/options.js';
import { escapeGlob } from '../pattern/syntax/print.js';
import type { Cursor } from './cursors.js';
import { isMissing } from './disk.js';
import type { Disk } from './disk.js';
import { Gate } from './gate.js';
import { globsOf } from './globs.js';
import type { FindOptions } from './options.js';
import { parentOf, withSlashes } from './paths.js';
import type { Visitor, Walk } from './visitor.js';

export class GlobWalk implements Walk {
  readonly #glob: Glob<GlobOptionsWithFileTypesTrue>;
  /** glob hides the errors of its reads, so they end the walk through this. */
  readonly #failure = new AbortController();
  /** By itself, glob starts to list every folder that it knows of, and those reads cannot be called back. */
  readonly #gate = new Gate();
  readonly #cwd: string;
  /** The walk has ended or was left. Later reads are the caller's own, through a Path object. */
  #over = false;

  constructor(
    start: string,
    first: Cursor,
    private readonly options: FindOptions,
    settings: Settings,
    private readonly disk: Disk,
    private readonly visitor: Visitor,
    cwd: string,
  ) {
    const { follow, maxDepth, nodir, platform, root, scurry, stat } = options;
    const { dot, normalize } = settings;
    const nocase = settings.nocase || (!!settings.foldLiterals && !scurry);
    const globs = globsOf(first, start, nocase);
    const custom = isRecord(options.ignore) ? (options.ignore as IgnoreLike) : undefined;
    // How many segments come before the first globstar. Only from there on can the walk go round in circles.
    const fixed = follow
      ? globs.reduce((least, glob) => Math.min(least, segmentsBeforeGlobstar(glob)), Infinity)
      : Infinity;
    this.#cwd = cwd;
    const lead = escapeGlob(start);
    this.#glob = new Glob(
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
            return isLoop(folder, path, fixed) || !visitor.enters(path);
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
    this.#gate.width = width;
    try {
      for await (const entry of this.#glob.iterate()) yield this.#report(entry);
    } finally {
      this.#end();
    }
    this.#failure.signal.throwIfAborted();
  }

  #end(): void {
    this.#over = true;
    this.#gate.dismiss();
  }

  #report(entry: Path): void {
    const path = this.#fromStart(entry.fullpath());
    if (path !== undefined) this.visitor.found(path, entry, entry);
  }

  #fromStart(fullPath: string): string | undefined {
    const { folder } = this.visitor;
    const depth = folder.split('/').length - 1;
    const names = withSlashes(fullPath).split('/');
    // glob may spell the start as it is on disk, so this counts segments.
    const fold = (text: string): string => text.normalize().toLowerCase();
    if (fold(names.slice(0, depth).join('/') + '/') !== fold(folder)) return undefined;
    return names.slice(depth).join('/');
  }

  /** Tells the visitor of a failed read. */
  #note(error: unknown, fullPath: string, listing: boolean): void {
    const path = this.#over ? undefined : this.#fromStart(fullPath);
    try {
      if (path !== undefined && isMissing(error, fullPath)) this.visitor.missed(path);
      else if (path !== undefined) this.visitor.failed(listing ? path : parentOf(path), error);
    } catch (fatal) {
      this.#failure.abort(fatal);
    }
  }

  #watchedFs(): FSOption {
    const { disk, options } = this;
    // glob does not walk a cwd that is a link, so it is shown the folder behind it.
    const seen = (path: string): string => (path === this.#cwd && sep === '/' ? `${path}/.` : path);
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
          return disk.listSync(path);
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
        this.#gate.add({
          start: (release) =>
            disk.list(path, (error, entries) => {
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

function segmentsBeforeGlobstar(glob: string): number {
  const index = glob.split('/').indexOf('**');
  return index < 0 ? Infinity : index;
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
