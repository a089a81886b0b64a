// Decides, for either walk, which paths are results, which folders are read, and which errors end the search.

import type { Dirent } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Path } from 'glob';
import { append, depthOf, parentOf, withSlashes } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import type { Disk, Kind } from '../disk/reading.js';
import { findBadName } from '../disk/stat.js';
import { rootOf } from '../pattern/index.js';
import type { Alternative, NormalPath, PathMatch, PatternList } from '../pattern/index.js';
import type { PathFilter } from './filter.js';
import { locate } from './options.js';
import type { FindOptions } from './options.js';

/** What differs from one run of a search to the next. Paths are absolute. */
export interface Run {
  scope?: Scope;
  filter?: PathFilter;
  /** Hears of each path that is entered as a folder, before it is read. It may not be there. */
  onFolder?(folder: string): void;
  onListing?(folder: string, entries: Dirent[]): void;
  /** With this, a folder that cannot be read does not end the search. */
  onUnreadable?(folder: string, error: Error): void;
}

/** What all walks of one run share. */
interface Selection extends Run {
  filter: PathFilter;
  options: FindOptions;
  cwd: string;
  disk: Disk;
  accept(match: PathMatch, entry: Path | undefined): void;
}

/** A walk reports to this. Every path is relative to the start of the walk. */
export class Selector {
  /** The absolute path of the start, with a slash at its end. */
  readonly folder: string;
  /** With `false`, `found` never looks at the kind, so a cheaper lookup will do. */
  readonly needsKind: boolean;
  readonly #list: PatternList;
  readonly #root: string;
  /** What leads to the start on disk. It differs from how the pattern has it under the `root` option. */
  readonly #startOnDisk: string;
  /** The routes alone lead the walk well enough, unless there is something that can rule out more. */
  readonly #prunes: boolean;
  readonly #tellsFolders: boolean;
  /** The most segments that a result may have below the start. */
  readonly #deepest: number;

  constructor(
    private readonly start: string,
    readonly selection: Selection,
  ) {
    const { filter, options, cwd, scope } = selection;
    const list = (this.#list = filter.list);
    this.folder = append(locate(start, options, cwd), '');
    this.#root = rootOf(start, list.settings.windows);
    this.#startOnDisk = this.#root === '/' && typeof options.root === 'string' ? this.folder : start;
    this.#tellsFolders = list.tellsFolders;
    this.needsKind = this.#tellsFolders || !!(options.nodir || options.mark) || filter.narrows;
    this.#prunes = !!scope || filter.narrows || options.includeChildMatches === false || list.prunes;
    this.#deepest = (options.maxDepth ?? Infinity) + depthOf(append(cwd, '')) - depthOf(this.folder);
  }

  /** Whether anything below the folder is wanted. */
  enters(folder: string): boolean {
    if (this.#deepest < Infinity && depthOf(folder) + 1 > this.#deepest) return false;
    if (this.#prunes && !this.#isWanted(folder)) return false;
    this.selection.onFolder?.(this.#inFull(folder));
    return true;
  }

  /** A read in the folder has failed. This throws if the search cannot go on. */
  failed(folder: string, error: unknown): void {
    const { options, onUnreadable } = this.selection;
    if (options.strict === false || !this.#isWanted(folder)) return;
    if (!onUnreadable) throw error;
    onUnreadable(this.#inFull(folder), error as Error);
  }

  /** A listing or a lookup found nothing at the path. This throws if that is because its name was misread. */
  missed(path: string): void {
    const misread = path.includes('\ufffd') || this.folder.includes('\ufffd');
    if (misread && this.#isWanted(parentOf(path))) this.#hasBadName(path);
  }

  found(path: string, kind: Kind, entry?: Path): void {
    const { filter, options, disk } = this.selection;
    const isFolder = this.needsKind && kind.isDirectory();
    if ((isFolder && options.nodir) || this.#deepest < 0) return;
    // As in glob, a link that is followed counts as the folder that it leads to.
    if (options.nodir && options.follow && kind.isSymbolicLink() && disk.leadsToFolder(this.folder + path)) return;
    const opens = isFolder || (this.#tellsFolders && kind.isSymbolicLink() && disk.leadsToFolder(this.folder + path));
    const match = this.#list.match(this.#asPatternSees(path, opens));
    if (!match) return;
    const onDisk = path !== '' && this.#startOnDisk === this.start ? match.normal : this.#onDisk(path);
    if (!filter.takes(match, onDisk, isFolder) || (this.#prunes && this.#isRuledOut(path))) return;
    if (path.includes('\ufffd') && this.#hasBadName(path)) return;
    if (options.realpath && entry) this.#acceptTarget(match, entry);
    else this.#accept(match, onDisk, isFolder, entry);
  }

  #isWanted(folder: string): boolean {
    const { options, filter, scope } = this.selection;
    return (
      (scope?.touches(this.#inFull(folder)) ?? true) &&
      this.#list.couldContain(this.#asPatternSees(folder, true)) &&
      !(filter.narrows && filter.leavesOutAllBelow(this.#onDisk(folder))) &&
      (options.includeChildMatches !== false || !this.#isResultFolder(folder))
    );
  }

  #isRuledOut(path: string): boolean {
    const { options, scope } = this.selection;
    if (scope?.touches(this.#inFull(path)) === false) return true;
    if (options.includeChildMatches !== false) return false;
    for (let above = path; above !== '';) if (this.#isResultFolder((above = parentOf(above)))) return true;
    return false;
  }

  #isResultFolder(folder: string): boolean {
    const match = this.#list.match(this.#asPatternSees(folder, true));
    return !!match && this.selection.filter.takes(match, this.#onDisk(folder), true);
  }
  #asPatternSees(path: string, folder: boolean): NormalPath {
    return { path: path === '' ? this.start.slice(0, -1) : this.start + path, root: this.#root, folder, work: 0 };
  }

  /** Absolute, or relative to the cwd. */
  #onDisk(path: string): string {
    return path === '' && isAbsolute(this.#startOnDisk)
      ? this.#inFull(path)
      : this.#startOnDisk.concat(path).replace(/\/$/, '');
  }

  #inFull(path: string): string {
    return path === '' ? locate(this.start, this.selection.options, this.selection.cwd) : this.folder + path;
  }

  #hasBadName(path: string): boolean {
    const { options, onUnreadable } = this.selection;
    const error = options.strict === false ? undefined : findBadName(this.folder + path);
    if (error && !onUnreadable) throw error;
    if (error) onUnreadable?.(this.folder + path, error);
    return !!error;
  }

  /** Under realpath: shows where the links lead, and keeps the values of the path that matched. */
  #acceptTarget(match: PathMatch, entry: Path): void {
    const target = entry.realpathSync()?.lstatSync();
    if (!target) return;
    const path = withSlashes(target.fullpath());
    if (this.selection.filter.takes(match, path, target.isDirectory()))
      this.#accept(match, path, target.isDirectory(), target);
  }

  #accept(match: PathMatch, onDisk: string, isFolder: boolean, entry: Path | undefined): void {
    const { options, cwd, accept } = this.selection;
    match.path = show(onDisk, match.alternative, isFolder, options, cwd);
    if (match.path !== '') accept(match, entry);
  }
}

/**
 * Writes a result as the pattern and the options ask. `path` is absolute, or relative to the cwd.
 * The result is `''` for the starting folder itself, which is never returned.
 */
function show(
  path: string,
  { root, dotSlash, folder }: Alternative,
  isFolder: boolean,
  options: FindOptions,
  cwd: string,
): string {
  const absolute = options.absolute ?? root !== '';
  let shown = path;
  if (absolute !== isAbsolute(path) || options.absolute || (absolute && sep !== '/' && /^\/[^/]/.test(path))) {
    shown = withSlashes(absolute ? resolve(cwd, path) : relative(cwd, path));
  }
  if (shown === '') return shown;
  if (absolute && options.posix && /^[a-z]:/i.test(shown)) shown = `//?/${shown}`;
  if (!absolute && (dotSlash || options.dotRelative) && !`${shown}/`.startsWith('../')) shown = `./${shown}`;
  return (folder || (isFolder && options.mark)) && !shown.endsWith('/') ? `${shown}/` : shown;
}
