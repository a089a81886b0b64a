import { ValueError } from '../errors.js';
import { describe } from '../printable.js';
import { checkString } from './arguments.js';
import { baseOf } from './base.js';
import { Formatter } from './build/format.js';
import { treeToGlob } from './build/to-glob.js';
import { paramsOf, PatternList } from './match/list.js';
import type { Hit } from './match/list.js';
import { couldContain } from './match/prune.js';
import { toSubject } from './match/subject.js';
import { readSettings } from './options.js';
import type { MatchOptions } from './options.js';
import type { Names, Params, Patterns } from './types.js';

/** A path that matched, and the values of its variables. */
export interface Match<P extends Patterns = string> {
  path: string;
  params: Params<P>;
}

/** What fills a variable. An array gives the segments of `:name*` or `:name+`. */
type Value = string | number | readonly (string | number)[];

/** A compiled pattern or list. It touches no disk, and its functions need no `this`. */
export interface Pattern<P extends Patterns = string> {
  /** Every variable's name, once, in order. */
  readonly names: Names<P>[];
  /** One plain glob for each pattern that is not an exclusion. */
  readonly globs: string[];
  /** The fixed folder that all matches lie under, or `.`. */
  readonly base: string;
  /** Whether the path matches. */
  test(path: string): boolean;
  /** The values of the path's variables, or null if it does not match. */
  match(path: string): Params<P> | null;
  /** The paths that match, with their values, in the order given. */
  filter(paths: Iterable<string>): Match<P>[];
  /** False only if nothing below the folder can match. */
  couldContain(folder: string): boolean;
  /** The path for these values. It is safe for untrusted ones, and throws ERR_VALUE for any that could not have matched. */
  format(params: { readonly [Name in keyof Params<P>]: Value }): string;
  /** The path for every combination of the values, with the last name changing fastest. */
  expand(values: { readonly [Name in keyof Params<P>]: string | number | readonly Value[] }): string[];
}

/** Compiles a pattern or a list, to match and build paths in memory. */
export function compile<const P extends Patterns>(patterns: P, options?: MatchOptions<NoInfer<P>>): Pattern<P> {
  const list = new PatternList(patterns, readSettings(options));
  const { windows } = list.settings;
  const rows = list.trees.flatMap((tree) => tree.rows);
  let formatter: Formatter | undefined;
  const getFormatter = (): Formatter => (formatter ??= new Formatter(rows, list.settings, list.where));

  function find(path: string): Hit | undefined {
    checkString(path, 'path');
    return list.matchPath(path);
  }

  return {
    names: [...list.names] as Names<P>[],
    globs: list.trees.map(treeToGlob),
    base: baseOf(rows),
    test: (path) => find(path) !== undefined,
    match(path) {
      const hit = find(path);
      return hit ? (paramsOf(hit) as Params<P>) : null;
    },
    filter(paths) {
      if (typeof paths !== 'object' || !paths?.[Symbol.iterator]) {
        throw new ValueError(`paths must be an array of strings, not ${describe(paths)}.`);
      }
      const matches: Match<P>[] = [];
      for (const path of paths) {
        const hit = find(path);
        if (hit) matches.push({ path, params: paramsOf(hit) as Params<P> });
      }
      return matches;
    },
    couldContain(folder) {
      checkString(folder, 'folder');
      return couldContain(list, toSubject(folder, windows));
    },
    format: (params) => getFormatter().format(params),
    expand: (values) => getFormatter().expand(values, list.names),
  };
}
