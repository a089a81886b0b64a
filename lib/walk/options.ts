import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { GlobOptions } from 'glob';
import { OptionError } from '../errors.js';
import { checkOption, isRecord, isStrings } from '../pattern/arguments.js';
import { readSettings } from '../pattern/options.js';
import type { MatchOptions, Settings } from '../pattern/options.js';
import type { Patterns } from '../pattern/types.js';

/** The options of a search on disk: those for matching, those of the `glob` package, and two more. */
export interface FindOptions<P extends Patterns = string>
  extends MatchOptions<P>, Omit<GlobOptions, keyof MatchOptions> {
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
  if (scurry) return scurry.cwd.fullpath();
  if (!cwd) return process.cwd();
  return typeof cwd === 'string' && !cwd.startsWith('file://') ? resolve(cwd) : resolve(fileURLToPath(cwd));
}
