import { relative, resolve } from 'node:path';
import { Glob, Ignore } from 'glob';
import type { Path } from 'glob';
import { isStrings } from '../pattern/arguments.js';
import { checkLimit, withinLimits } from '../pattern/limits.js';
import type { Settings } from '../pattern/options.js';
import { expandBraces } from '../pattern/syntax/braces.js';
import { hasAccents } from '../pattern/syntax/spelling.js';
import type { FindOptions } from './options.js';

/** The globs of the `ignore` option, as glob reads them. Paths are absolute, or relative to the cwd. */
export interface Ignored {
  itself(path: string): boolean;
  allBelow(folder: string): boolean;
}

export function readIgnore(options: FindOptions, settings: Settings, cwd: string): Ignored | undefined {
  const globs = isStrings(options.ignore) ? [options.ignore].flat() : [];
  if (globs.length === 0) return undefined;
  for (const glob of globs) {
    checkLimit('length', glob.length);
    expandBraces(glob, settings);
  }
  const { nobrace, nocase, noext, noglobstar, noEscape, maxAlternatives } = settings;
  const reading = {
    ...{ nobrace, nocase, noext, noglobstar, platform: options.platform, root: options.root ?? undefined },
    windowsPathsNoEscape: noEscape,
    braceExpandMax: maxAlternatives,
    normalize: settings.normalize ?? globs.some(hasAccents),
  };
  const ignore = withinLimits(() => new Ignore(globs, reading, new Glob([], { cwd }).scurry.cwd));
  const fromCwd = (path: string): string =>
    /^(?:\/|\.\.|[a-z]:)/i.test(path) ? relative(cwd, resolve(cwd, path)) : path;
  const inFull = (path: string): string => (ignore.absolute.length > 0 ? resolve(cwd, path) : '');
  return {
    itself: (path) => ignore.ignoredPath(fromCwd(path), inFull(path)),
    // These two methods are all that glob asks of the Path, and a real one costs more than the walk.
    allBelow: (folder) =>
      ignore.childrenIgnored({ relative: () => fromCwd(folder), fullpath: () => inFull(folder) } as Path),
  };
}
