// The one answer to "is this path in?": for a walk, for what is inside a whole folder, and for a path that is only given.

import { Glob as PackageGlob } from 'glob';
import type { IgnoreLike, Path } from 'glob';
import { isRecord, isStrings } from '../checks.js';
import { fromCwd, inFull, isAtOrInside, isInside } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { foldCase, literalOf, outsideFoldersOf, toNormalPath } from '../pattern/index.js';
import type { Alternative, PathMatch, PatternList } from '../pattern/index.js';
import { ExcludeRules, GitignoreFiles } from './gitignore.js';
import { IgnoreGlobs } from './ignore.js';
import { fixedFoldersOf, literalStartOf, locate } from './options.js';
import type { FindOptions } from './options.js';

/** What a call writes to, and so must not search. Paths are absolute. */
export interface Reserved {
  /** A folder of outputs is left out for the patterns that start above it. */
  outputs: readonly string[];
  /** These are left out for every pattern, with all that is in them. */
  own: readonly string[];
  /** In these folders, patterns that start above leave out only the files that it `hides`. */
  partly?: { folders: readonly string[]; hides(path: string): boolean };
}

/** It remembers the rules that it has read, so each search makes its own. Paths are absolute, or relative to the cwd. */
export class PathFilter {
  readonly #globs: IgnoreGlobs | undefined;
  /** Whether it leaves out anything that the patterns and `nodir` let through. */
  readonly narrows: boolean;
  readonly #rules: (ExcludeRules | GitignoreFiles)[] = [];
  readonly #own: string[] = [];
  /** Each folder of outputs, with the alternatives that would come upon it. */
  readonly #outputs: { folder: string; above: Set<Alternative>; holdsNoSource: boolean }[] = [];
  #partly: Reserved['partly'];
  #top: Path | undefined;

  constructor(
    readonly list: PatternList,
    private readonly options: FindOptions,
    private readonly cwd: string,
    reserved?: Reserved,
  ) {
    const { settings } = list;
    const given = (value: unknown): string[] => (isStrings(value) ? [value].flat().filter(Boolean) : []);
    const [globs, rules] = [given(options.ignore), given(options.exclude)];
    const outside = (): string[] =>
      outsideFoldersOf(list.positive).map(({ root, segments }) =>
        locate(root + segments.map(literalOf).join('/'), options, cwd),
      );
    if (globs.length > 0) this.#globs = new IgnoreGlobs(globs, list, { options, cwd, outside: outside() });
    if (rules.length > 0) {
      const starts = list.alternatives.map((one) => literalStartOf(one, options, cwd));
      this.#rules.push(
        new ExcludeRules(rules, settings, cwd, outside(), [...fixedFoldersOf(list, options, cwd), ...starts]),
      );
    }
    if (options.gitignore) {
      const inside = fixedFoldersOf(list, options, cwd).filter((folder) => isInside(folder, cwd));
      this.#rules.push(new GitignoreFiles(settings, new Disk({ fs: options.fs }), cwd, [...outside(), ...inside]));
    }
    if (reserved) this.#reserve(reserved);
    this.narrows = !!this.#globs || !!this.#partly || this.#rules.length + this.#own.length + this.#outputs.length > 0;
  }

  /** Whether a path that the patterns matched is a result. */
  takes(match: PathMatch, path: string, isFolder: boolean): boolean {
    if (this.options.nodir && (isFolder || match.alternative.folder)) return false;
    if (!this.narrows) return true;
    const isOutput = this.#outputs.some(
      ({ folder, above }) => above.has(match.alternative) && this.#isIn(path, folder),
    );
    return !isOutput && !this.#leavesOut(path, isFolder) && !this.#globs?.matchFolderOf(path, match);
  }

  /** The match of a path that is given as text. It counts as a folder if it ends in a slash. */
  matchPath(path: string): PathMatch | undefined {
    const match = this.list.matchPath(path);
    return match && this.takes(match, match.normal, toNormalPath(path, this.list.settings.windows).folder)
      ? match
      : undefined;
  }

  /** Whether an option leaves the path out, whatever the patterns say. The folders that `ignore` names are another matter. */
  #leavesOut(path: string, isFolder: boolean): boolean {
    if (this.#globs?.match(path) || this.#isRuledOut(path, isFolder)) return true;
    return !isFolder && this.mayHide(path) && !!this.#partly?.hides(this.inFull(path));
  }

  /** Whether it lies in a folder that is partly reserved. */
  mayHide(path: string): boolean {
    return !!this.#partly?.folders.some((folder) => this.#isIn(path, folder));
  }

  leavesOutAllBelow(folder: string): boolean {
    return (
      this.#outputs.some((output) => output.holdsNoSource && this.#isIn(folder, output.folder)) ||
      !!this.#globs?.matchAllBelow(folder) ||
      this.#isRuledOut(folder, true)
    );
  }

  /** Whether anything can be kept from going along with a whole folder. */
  get narrowsFolders(): boolean {
    return (
      !!this.#globs ||
      !!this.#partly ||
      this.#rules.length + this.#own.length > 0 ||
      this.list.hasExclusions ||
      isRecord(this.options.ignore)
    );
  }

  /**
   * Whether something inside a whole folder stays behind. `normal` is its path as the patterns would see it. The folders
   * above it are taken to go, unless `asksAbove`.
   */
  staysBehind(path: string, normal: string, isFolder: boolean, asksAbove = false): boolean {
    const { list, options } = this;
    if (this.narrows && this.#leavesOut(path, isFolder)) return true;
    if (asksAbove && this.#globs?.matchFolderOf(path)) return true;
    if (list.hasExclusions) {
      const target = { ...toNormalPath(normal, list.settings.windows), folder: isFolder };
      const counts = ({ pattern, alternative }: PathMatch): boolean =>
        pattern.excludes && (asksAbove || !alternative.isContents);
      if (list.everyMatch(target).some(counts)) return true;
    }
    if (!isRecord(options.ignore)) return false;
    const custom = options.ignore as IgnoreLike;
    const entry = (this.#top ??= (options.scurry ?? new PackageGlob([], { cwd: this.cwd }).scurry).cwd).resolve(path);
    entry.lstatSync();
    return !!(custom.ignored?.(entry) || (entry.parent && custom.childrenIgnored?.(entry.parent)));
  }

  fromCwd(path: string): string {
    return fromCwd(this.cwd, path);
  }

  inFull(path: string): string {
    return inFull(this.cwd, path);
  }

  #reserve({ outputs, own, partly }: Reserved): void {
    const { alternatives } = this.list;
    const starts = alternatives.map((one) => literalStartOf(one, this.options, this.cwd));
    const isAbove = (start: string, path: string): boolean => this.#isIn(path, start) && !this.#isIn(start, path);
    this.#own.push(...own.filter((path) => starts.some((start) => isAbove(start, path))));
    const folders = partly?.folders.filter((folder) => starts.some((start) => isAbove(start, folder))) ?? [];
    if (partly && folders.length > 0) this.#partly = { ...partly, folders };
    for (const folder of outputs) {
      const above = new Set(alternatives.filter((_, index) => isAbove(starts[index] as string, folder)));
      if (above.size > 0)
        this.#outputs.push({ folder, above, holdsNoSource: !starts.some((start) => this.#isIn(start, folder)) });
    }
  }

  #isRuledOut(path: string, isFolder: boolean): boolean {
    return (
      this.#own.some((own) => this.#isIn(path, own)) ||
      this.#rules.some((rules) => rules.leavesOut(this.inFull(path), isFolder))
    );
  }

  #isIn(path: string, folder: string): boolean {
    const full = this.inFull(path);
    return this.list.settings.foldLiterals
      ? isAtOrInside(foldCase(full), foldCase(folder))
      : isAtOrInside(full, folder);
  }
}
