import { fileURLToPath } from 'node:url';
import type { GlobOptions } from 'glob';
import { absolutePath } from '../disk/paths.js';
import type { CustomFs } from '../disk/reading.js';
import { OptionError } from '../errors.js';
import type { SORTS } from '../options.js';
import { baseOf, leadingLiterals, ON_WINDOWS, readSettings, shortenWindowsRoot } from '../pattern/index.js';
import type { Alternative, MatchOptions, PatternList, Patterns, Settings } from '../pattern/index.js';

/** The options of a search on disk: those for matching, those of the `glob` package, and these. */
export interface FindOptions<P extends Patterns = string>
  extends MatchOptions<P>, Omit<GlobOptions, keyof MatchOptions | 'fs' | 'follow'> {
  /** `**`, `:name*` and `:name+` go through symbolic links to folders, except into a loop. */
  follow?: boolean;
  /** Functions to read with in place of those of `node:fs`. A call that writes takes only a wrapper of the real disk. */
  fs?: CustomFs;
  /** Rules in the syntax of `.gitignore`, plus braces. A folder that one matches is left out whole, and is not read. */
  exclude?: string | readonly string[];
  /** Obeys the `.gitignore` files from the repository's top down, and leaves out `.git`. */
  gitignore?: boolean;
  /** By path (the default), by path with runs of digits as numbers, or by the first pattern of the list that matches. */
  sort?: (typeof SORTS)[number];
  /** Leaves the results in the order in which they were found. */
  nosort?: boolean;
  /** With `false`, a folder that cannot be read is skipped. By default it is an error. */
  strict?: boolean;
  /** That nothing matches is no cause for a warning. A mirror then also goes on where its source folder is missing. */
  allowEmpty?: boolean;
}

/** Returns the options that matching needs, and refuses those that clash. */
export function readFindSettings(options: FindOptions = {}): Settings {
  const settings = readSettings(options);
  if (options.withFileTypes && options.absolute) {
    throw new OptionError('withFileTypes and absolute do not go together. Use entry.fullpath() for the absolute path.');
  }
  if (options.scurry && (options.nocase ?? options.scurry.nocase) !== options.scurry.nocase) {
    throw new OptionError('nocase contradicts the scurry option. Give both the same setting.');
  }
  return options.scurry ? { ...settings, nocase: options.scurry.nocase } : settings;
}

/** The absolute path of the folder that relative patterns start from. */
export function cwdOf({ cwd, scurry }: FindOptions, base = ''): string {
  if (scurry) return absolutePath(scurry.cwd.fullpath());
  const path = !cwd || (typeof cwd === 'string' && !cwd.startsWith('file://')) ? cwd || '' : fileURLToPath(cwd);
  return ON_WINDOWS ? absolutePath(shortenWindowsRoot(absolutePath(base, path))) : absolutePath(base, path);
}

/** The absolute path that a path of a pattern stands for. With the `root` option, one that starts with `/` lies there. */
export function locate(path: string, { root }: FindOptions, cwd: string): string {
  const moved = typeof root === 'string' && path.startsWith('/');
  return moved ? absolutePath(cwd, root, `.${path}`) : absolutePath(cwd, path);
}

/** The absolute path that the literal segments at the start of an alternative lead to. */
export function literalStartOf(alternative: Alternative, options: FindOptions, cwd: string): string {
  return locate(alternative.root + leadingLiterals(alternative).join('/'), options, cwd);
}

/** The absolute path of the fixed folder of each pattern that is no exclusion. */
export function fixedFoldersOf({ positive }: PatternList, options: FindOptions, cwd: string): string[] {
  return [...new Set(positive.map(({ alternatives }) => locate(baseOf(alternatives), options, cwd)))];
}
