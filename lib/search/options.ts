import { fileURLToPath } from 'node:url';
import type { GlobOptions } from 'glob';
import { absolutePath } from '../disk/paths.js';
import { OptionError } from '../errors.js';
import { checkOption, isRecord, isStrings, SORTS } from '../options.js';
import { ON_WINDOWS, readSettings, shortenWindowsRoot } from '../pattern/index.js';
import type { MatchOptions, Patterns, Settings } from '../pattern/index.js';

/** The options of a search on disk: those for matching, those of the `glob` package, and these. */
export interface FindOptions<P extends Patterns = string>
  extends MatchOptions<P>, Omit<GlobOptions, keyof MatchOptions> {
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
}

/** Checks the options, and returns those that matching needs. */
export function readFindSettings(options: FindOptions = {}): Settings {
  const settings = readSettings(options);
  // A null option counts as left out, as it does for callers of glob.
  const given = (name: keyof FindOptions): unknown => options[name] ?? undefined;
  const [cwd, root, ignore, signal, maxDepth] = (['cwd', 'root', 'ignore', 'signal', 'maxDepth'] as const).map(given);
  const isPath = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0');
  checkOption('cwd', cwd, isPath(cwd) || (isRecord(cwd) && cwd.protocol === 'file:'), 'a path or a file URL');
  checkOption('root', root, isPath(root), 'a path');
  checkOption('ignore', ignore, !ignore || isStrings(ignore) || isRecord(ignore), 'a glob or an array of globs');
  checkOption('signal', signal, isRecord(signal) && 'throwIfAborted' in signal, 'an AbortSignal');
  checkOption('maxDepth', maxDepth, typeof maxDepth === 'number', 'a number');
  const [exclude, gitignore, sort] = (['exclude', 'gitignore', 'sort'] as const).map(given);
  checkOption('exclude', exclude, isStrings(exclude), 'a rule or an array of rules');
  checkOption('gitignore', gitignore, typeof gitignore === 'boolean', 'true or false');
  checkOption(
    'sort',
    sort,
    SORTS.some((order) => order === sort),
    `one of ${SORTS.join(', ')}`,
  );
  if (options.withFileTypes && options.absolute) {
    throw new OptionError('withFileTypes and absolute do not go together. Use entry.fullpath() for the absolute path.');
  }
  if (options.scurry && (options.nocase ?? options.scurry.nocase) !== options.scurry.nocase) {
    throw new OptionError('nocase contradicts the scurry option. Give both the same setting.');
  }
  return options.scurry ? { ...settings, nocase: options.scurry.nocase } : settings;
}

/** The absolute path of the folder that relative patterns start from. */
export function cwdOf({ cwd, scurry }: FindOptions): string {
  if (scurry) return absolutePath(scurry.cwd.fullpath());
  const path = !cwd || (typeof cwd === 'string' && !cwd.startsWith('file://')) ? cwd || '' : fileURLToPath(cwd);
  return ON_WINDOWS ? absolutePath(shortenWindowsRoot(absolutePath(path))) : absolutePath(path);
}

/** The absolute path that a path of a pattern stands for. With the `root` option, one that starts with `/` lies there. */
export function locate(path: string, { root }: FindOptions, cwd: string): string {
  const moved = typeof root === 'string' && path.startsWith('/');
  return moved ? absolutePath(cwd, root, `.${path}`) : absolutePath(cwd, path);
}
