// `compile`: patterns at work in memory.

import { checkString } from './checks.js';
import { noticesOfValues } from './diagnose/values.js';
import { ValueError } from './errors.js';
import { describe, quote } from './messages.js';
import { checkOptions } from './option-checks.js';
import { compileList, shortcutOf } from './pattern/list.js';
import type { PathMatch, PatternList } from './pattern/list.js';
import { takeNothing } from './pattern/matcher.js';
import { readSettings } from './pattern/settings.js';
import type { MatchOptions } from './pattern/settings.js';
import { toNormalPath } from './pattern/text.js';
import { baseOf } from './pattern/tree.js';
import type { Alternative } from './pattern/tree.js';
import type { ByName, Match, Names, Params, Patterns } from './pattern/types.js';
import { paramsReader } from './pattern/values.js';
import { Formatter } from './template/format.js';
import { patternToGlob } from './vars/extract-vars.js';

/** What fills a variable. An array gives the segments of `:name*` or `:name+`. */
export type Value = string | number | readonly (string | number)[];

/** A compiled pattern or list. It touches no disk, and its functions need no `this`. */
export interface Pattern<P extends Patterns = string> {
  /** Every variable's name, once, in order. */
  readonly names: Names<P>[];
  /** One plain glob for each pattern that is not an exclusion. */
  readonly globs: string[];
  /** The fixed folder that all matches lie under, or `.`. */
  readonly base: string;
  /**
   * Whether the path matches.
   *
   * @example
   * compile('src/:name.js').test('src/a.js'); // => true
   */
  test(path: string): boolean;
  /**
   * The values of the path's variables, or null if it does not match.
   *
   * @example
   * compile('src/:name.js').match('src/a.js'); // => { name: 'a' }
   */
  match(path: string): Params<P> | null;
  /**
   * The place in the list of the pattern that gives `match` its values, or -1. The last one that matches decides.
   *
   * @example
   * compile(['docs/**', 'docs/api/**']).which('docs/api/a.md'); // => 1
   */
  which(path: string): number;
  /**
   * The paths that match, with their values, in the order given.
   *
   * @example
   * compile(':name.js').filter(['a.js', 'b.css']); // => [{ path: 'a.js', params: { name: 'a' } }]
   */
  filter(paths: Iterable<string>): Match<P>[];
  /**
   * False only if nothing below the folder can match.
   *
   * @example
   * compile('src/**').couldContain('docs'); // => false
   */
  couldContain(folder: string): boolean;
  /**
   * The path for these values. It is safe for untrusted ones, and throws ERR_VALUE for any that could not have
   * matched.
   *
   * @example
   * compile('docs/:path+').format({ path: ['api', 'a.md'] }); // => 'docs/api/a.md'
   */
  format(params: ByName<P, Value>): string;
  /**
   * The path for every combination of the values and of the brace sets. Paths that are excluded are left out.
   *
   * @example
   * compile(':lang/a.md').expand({ lang: ['en', 'fr'] }); // => ['en/a.md', 'fr/a.md']
   */
  expand(values: ByName<P, string | number | readonly Value[]>): string[];
}

/**
 * Compiles a pattern or a list, to match and build paths in memory.
 *
 * @example
 * compile('img/:name-:size.png').match('img/logo-16.png'); // => { name: 'logo', size: '16' }
 */
export function compile<const P extends Patterns>(patterns: P, options?: MatchOptions<NoInfer<P>>): Pattern<P> {
  checkOptions('compile', options);
  const list = compileList(patterns, readSettings(options));
  const quietly = matchFunction(list);
  const review = noticesOfValues(list);
  const withWarnings = (path: string): Record<string, string> | null => {
    const params = quietly(path);
    if (params) review?.(list.matchPath(path) as PathMatch);
    return params;
  };
  const match = (review ? withWarnings : quietly) as Pattern<P>['match'];
  let formatter: Formatter | undefined;
  const getFormatter = (): Formatter =>
    (formatter ??= new Formatter(list.alternatives, list.settings, list.where, { whyNot: whyNotIn(list) }));

  return {
    names: [...list.names] as Names<P>[],
    globs: list.positive.map(patternToGlob),
    base: baseOf(list.alternatives),
    test: (path) => quietly(path) !== null,
    match,
    which(path) {
      checkString(path, 'path');
      return list.matchPath(path)?.matcher.place ?? -1;
    },
    filter(paths) {
      if (typeof paths !== 'object' || !paths?.[Symbol.iterator]) {
        throw new ValueError(`paths must be an array of strings, not ${describe(paths)}.`);
      }
      const matches: Match<P>[] = [];
      for (const path of paths) {
        const params = match(path);
        if (params) matches.push({ path, params });
      }
      return matches;
    },
    couldContain(folder) {
      checkString(folder, 'folder');
      return list.couldContain(toNormalPath(folder, list.settings.windows));
    },
    format: (params) => getFormatter().format(params),
    expand: (values) => getFormatter().expand(values, list),
  };
}

/** Gives the reason for which a path that was built is none of the list's, if there can be one. */
function whyNotIn(list: PatternList): ((path: string, alternative: Alternative) => string | undefined) | undefined {
  const lacks = new Map(list.matchers.flatMap(({ alternative, lacks }) => (lacks ? [[alternative, lacks]] : [])));
  if (!list.hasExclusions && lacks.size === 0) return undefined;
  return (path, alternative) => {
    if (!takeNothing(lacks.get(alternative) ?? [])) return 'that lacks a variable which the where option asks for';
    const target = toNormalPath(path, list.settings.windows);
    const deciding = list.everyMatch(target)[0]?.pattern;
    return deciding?.excludes && !list.match(target) ? `${quote(deciding.source)} leaves that out` : undefined;
  };
}

function matchFunction(list: PatternList): (path: string) => Record<string, string> | null {
  const general = (path: string): Record<string, string> | null => {
    checkString(path, 'path');
    return list.matchPath(path)?.params() ?? null;
  };
  // A lone alternative can run its shortcut on the path as it is given, which saves half of the time.
  const [matcher, second] = list.matchers;
  if (!matcher || second || list.settings.windows || list.settings.has.length > 0) return general;
  const shortcut = matcher.excludes || matcher.folder ? undefined : shortcutOf(matcher);
  if (!shortcut) return general;

  const { regexp, longest } = shortcut;
  const read = paramsReader(matcher);
  // These can hold several segments, and so the repeated slashes that a value must not have.
  const deep = matcher.parts.filter(({ shape }) => shape !== 'text' && shape !== 'run').map(({ slot }) => slot);
  // The RegExp would come to a wrong ending last, after it has tried every split.
  const ending = matcher.parts.at(-1)?.text.at(-1);
  return (path) => {
    if (typeof path !== 'string' || path.length > longest) return general(path);
    if (ending && path[path.length - 1] !== ending && !path.endsWith('/')) return null;
    const texts = regexp.exec(path);
    if (texts === null) return null;
    // A plain loop and indexOf save a tenth of the whole time here.
    for (let index = 0; index < deep.length; index++) {
      if ((texts[deep[index] as number] ?? '').indexOf('//') >= 0) return general(path);
    }
    return read(texts);
  };
}
