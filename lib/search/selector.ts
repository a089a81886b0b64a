import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Path } from 'glob';
import { append, parentOf, withSlashes } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { refuseBadName } from '../disk/stat.js';
import { couldContain, rootOf } from '../pattern/index.js';
import type { Alternative, CompiledPart, NormalPath, PatternList, Split } from '../pattern/index.js';
import type { Exclusions } from './filter.js';
import { locate } from './options.js';
import type { FindOptions } from './options.js';
import type { Disk } from './walk.js';

/** A folder that a search leaves out for a reason of the caller's. Paths are absolute. */
export interface LeftOut {
  has(path: string, split: Split): boolean;
  hasAllBelow(folder: string): boolean;
}

/** What one run of a search selects by. */
interface Selection {
  list: PatternList;
  options: FindOptions;
  cwd: string;
  disk: Disk;
  exclusions: Exclusions | undefined;
  leftOut: LeftOut | undefined;
  scope: Scope | undefined;
  /** Hears of each absolute path that is entered as a folder, before it is read. It may not be there. */
  onFolder: ((folder: string) => void) | undefined;
  accept(split: Split, shown: string, entry: Path | undefined): void;
}

/** Decides, for either walk, which paths are results, which folders are read, and which errors end the search. */
export class Selector implements Visitor {
  readonly folder: string;
  readonly needsKind: boolean;
  readonly #root: string;
  /** What leads to the start on disk. It differs from how the pattern has it under the `root` option. */
  readonly #startOnDisk: string;
  /** The routes alone lead the walk well enough, unless there is something that can rule out more. */
  readonly #prunes: boolean;
  readonly #needsFolders: boolean;

  constructor(
    private readonly start: string,
    private readonly selection: Selection,
  ) {
    const { list, options, cwd, exclusions, leftOut, scope } = selection;
    this.folder = append(locate(start, options, cwd), '');
    this.#root = rootOf(start, list.settings.windows);
    this.#startOnDisk = this.#root === '/' && typeof options.root === 'string' ? this.folder : start;
    this.#needsFolders = list.matchers.some(({ alternative }) => alternative.folder);
    this.needsKind = this.#needsFolders || !!(options.nodir || options.mark || exclusions);
    this.#prunes =
      !!(exclusions ?? leftOut ?? scope) ||
      options.includeChildMatches === false ||
      list.where.size > 0 ||
      list.matchers.some(({ pattern, parts }) => pattern.excludes || parts.some(repeatsInFolder));
  }

  enters(folder: string): boolean {
    if (this.#prunes && !this.#isWanted(folder)) return false;
    this.selection.onFolder?.(this.#inFull(folder));
    return true;
  }

  failed(folder: string, error: unknown): void {
    if (this.selection.options.strict !== false && this.#isWanted(folder)) throw error;
  }

  missed(path: string): void {
    const misread = path.includes('\ufffd') || this.folder.includes('\ufffd');
    if (misread && this.#isWanted(parentOf(path))) this.#refuseBadName(path);
  }

  found(path: string, kind: Kind, entry?: Path): void {
    const { list, options, disk } = this.selection;
    const isFolder = this.needsKind && kind.isDirectory();
    if (isFolder && options.nodir) return;
    const opens = isFolder || (this.#needsFolders && kind.isSymbolicLink() && disk.leadsToFolder(this.folder + path));
    const split = list.match(this.#asPatternSees(path, opens));
    if (!split || (options.nodir && split.matcher.alternative.folder)) return;
    if (this.#prunes && this.#isRuledOut(path, isFolder, split)) return;
    if (path.includes('\ufffd')) this.#refuseBadName(path);
    if (options.realpath && entry) this.#acceptTarget(split, entry);
    else
      this.#accept(
        split,
        path !== '' && this.#startOnDisk === this.start ? split.path : this.#onDisk(path),
        isFolder,
        entry,
      );
  }

  #isWanted(folder: string): boolean {
    const { list, options, exclusions, leftOut, scope } = this.selection;
    return (
      (scope?.touches(this.#inFull(folder)) ?? true) &&
      couldContain(list, this.#asPatternSees(folder, true)) &&
      !leftOut?.hasAllBelow(this.#inFull(folder)) &&
      !exclusions?.leavesOutAllBelow(this.#onDisk(folder)) &&
      (options.includeChildMatches !== false || !this.#isResultFolder(folder))
    );
  }

  #isRuledOut(path: string, isFolder: boolean, split: Split): boolean {
    const { options, exclusions, leftOut, scope } = this.selection;
    if (scope?.touches(this.#inFull(path)) === false || leftOut?.has(this.#inFull(path), split)) return true;
    if (exclusions?.leavesOut(this.#onDisk(path), isFolder)) return true;
    if (options.includeChildMatches !== false) return false;
    for (let above = path; above !== '';) if (this.#isResultFolder((above = parentOf(above)))) return true;
    return false;
  }

  #isResultFolder(folder: string): boolean {
    const { list, options, exclusions } = this.selection;
    if (options.nodir || !list.match(this.#asPatternSees(folder, true))) return false;
    return !exclusions?.leavesOut(this.#onDisk(folder), true);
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

  #refuseBadName(path: string): void {
    if (this.selection.options.strict !== false) refuseBadName(this.folder + path);
  }

  /** Under realpath: shows where the links lead, and keeps the values of the path that matched. */
  #acceptTarget(split: Split, entry: Path): void {
    const { options, exclusions } = this.selection;
    const target = entry.realpathSync()?.lstatSync();
    if (!target || (options.nodir && target.isDirectory())) return;
    const path = withSlashes(target.fullpath());
    if (!exclusions?.leavesOut(path, target.isDirectory())) this.#accept(split, path, target.isDirectory(), target);
  }

  #accept(split: Split, onDisk: string, isFolder: boolean, entry: Path | undefined): void {
    const { options, cwd, accept } = this.selection;
    const shown = show(onDisk, split.matcher.alternative, isFolder, options, cwd);
    if (shown !== '') accept(split, shown, entry);
  }
}

/** A repeated name can rule out a folder, unless it is in the last segment. */
function repeatsInFolder(part: CompiledPart, _: number, parts: CompiledPart[]): boolean {
  return part.repeats >= 0 && (part.shape !== 'run' || part.segment !== parts.at(-1)?.segment);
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

/** The part of a Dirent, a Stats or a Path that a search needs. */
export interface Kind {
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** How a walk reports to the search. Every path is relative to the start of the walk. */
export interface Visitor {
  /** The absolute path of the start, with a slash at its end. */
  folder: string;
  /** With `false`, `found` never looks at the kind, so a cheaper lookup will do. */
  needsKind: boolean;
  found(path: string, kind: Kind, entry?: Path): void;
  /** Whether anything below the folder is wanted. */
  enters(folder: string): boolean;
  /** A read in the folder has failed. This throws if the search cannot go on. */
  failed(folder: string, error: unknown): void;
  /** A listing or a lookup found nothing at the path. This throws if that is because its name was misread. */
  missed(path: string): void;
}

/** One walk from one start. Its generators pause after each piece of work, and read nothing more once they are left. */
export interface Walk {
  runSync(): Generator<void>;
  /** `width` is the most reads that it may have under way. */
  run(width: number): AsyncGenerator<void>;
}
