// The warnings about the results of a search.

import { isStrings } from '../checks.js';
import { append, isInside, lastName, parentOf } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { optionName, printable, quote, setting } from '../messages.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import { toNormalPath } from '../pattern/text.js';
import type { ParsedPattern } from '../pattern/tree.js';
import { PathFilter } from '../search/filter.js';
import { literalStartOf } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import type { Searcher } from '../search/searcher.js';
import type { Exclusion } from './brackets.js';
import { warnOfBracketsInName, warnOfNoMatch, warnOfScopedPackages } from './no-match.js';
import { bracketWarning, valueWarnings, warnOfWhere } from './patterns.js';

export function warnOfSearch(searcher: Searcher<{ path: string }>, matches: readonly PathMatch[]): void {
  const { list, cwd } = searcher;
  for (const pattern of list.positive) {
    for (const [index, { text, variables }] of pattern.written.entries()) {
      const [variable] = variables;
      const isPackage = variable && /^:\{?\w+\}?$/.test(text) && variable.name !== 'scope';
      if (isPackage && (pattern.written[index - 1]?.text ?? lastName(cwd)) === 'node_modules')
        warnOfScopedPackages(searcher, pattern, variable);
    }
  }
  // Where a lone pattern finds nothing, WARN_NO_MATCH gives that cause.
  if (matches.length > 0 || list.positive.length > 1 || searcher.options.allowEmpty) {
    if (list.positive.some(({ source }) => source.includes('['))) warnOfBracketsInName(searcher);
  }
  if (matches.length === 0) return warnOfNoMatch(searcher, list.patterns);
  warnOfIgnore(searcher, matches);
  warnOfExcludeFromSource(searcher);
  warnOfWhere(list, matches);
  const review = valueWarnings(list);
  if (review) for (const match of matches) review(match);
}

/**
 * WARN_IGNORE, for an `ignore` or a `!` that was written as one writes a line of .gitignore, and for brackets in any exclusion.
 * `matches` may also be what goes along inside a whole folder.
 */
export function warnOfIgnore(
  { list, options, cwd }: Pick<Searcher<PathMatch>, 'list' | 'options' | 'cwd'>,
  matches: readonly PathMatch[],
): void {
  const reviewBrackets = bracketWarning(list, exclusionsIn(options));
  if (reviewBrackets) for (const { normal } of matches) reviewBrackets(normal);
  if (!options.ignore && !list.hasExclusions) return;
  const filter = new PathFilter(list, { ignore: options.ignore, root: options.root }, cwd);
  const told = new Set<ParsedPattern>();
  const tell = (pattern: ParsedPattern, problem: string, fix: string): void => {
    if (told.has(pattern)) return;
    told.add(pattern);
    const name = pattern.excludes ? quote(pattern.source) : `${optionName('ignore')} ${quote(pattern.source)}`;
    list.settings.warn?.({ code: 'WARN_IGNORE', message: `${name} ${problem} ${printable(fix)}` });
  };
  const excluderOf = (path: string, after: number): PathMatch | undefined =>
    filter.globs?.match(filter.fromCwd(path), () => filter.inFull(path)) ?? laterExclusion(list, path, after);
  const seen = new Set<string>();
  const missesTop = new Map<ParsedPattern, boolean>();
  for (const { path: shown, normal, matcher } of matches) {
    for (let path = normal; path !== '' && !seen.has(path); path = parentOf(path)) {
      const isAbove = path !== normal;
      if (isAbove) seen.add(path);
      const own = isAbove ? excluderOf(path, matcher.place) : undefined;
      if (own && own.alternative.segments.at(-1)?.takes !== 'any') {
        const glob = bare(own.pattern).replace(/\/$/, '');
        const whole = own.pattern.excludes ? `!${glob}/**` : `${glob}/**`;
        const problem = `matches the folder ${quote(path)} but not what is in it, such as ${quote(shown)}.`;
        tell(own.pattern, problem, `Write ${whole}, or use ${setting('exclude', glob)}`);
      }
      const byName = own || !path.includes('/') ? undefined : excluderOf(lastName(path), matcher.place)?.pattern;
      if (!byName || /\/./.test(bare(byName)) || told.has(byName)) continue;
      if (!missesTop.has(byName)) {
        missesTop.set(
          byName,
          new Disk({ fs: options.fs })
            .mayList(cwd)
            ?.every((name) => excluderOf(name, matcher.place)?.pattern !== byName) ?? false,
        );
      }
      if (!missesTop.get(byName)) continue;
      const problem = `is only for the top folder, where it matches nothing, so ${quote(shown)} stays in.`;
      tell(byName, problem, `For any depth, use ${setting('exclude', bare(byName))}`);
    }
  }
}

/** Each glob of `ignore`, and each rule of `exclude` that leaves something out. */
export function exclusionsIn({ ignore, exclude }: FindOptions): Exclusion[] {
  const globs = isStrings(ignore) ? [ignore].flat() : [];
  const rules = linesOf(exclude).filter((line) => !/^[!#]/.test(line));
  return [
    ...globs.map((source) => ({ source, spell: (glob: string) => setting('ignore', glob) })),
    ...rules.map((source) => ({ source, isRule: true, spell: (rule: string) => setting('exclude', rule) })),
  ];
}

function linesOf(exclude: unknown): string[] {
  return isStrings(exclude) ? [exclude].flat().flatMap((text) => text.split(/\r?\n/)) : [];
}

/** WARN_IGNORE, for a rule of `exclude` that was written from the source folder, as one writes it for rsync. */
function warnOfExcludeFromSource({ list, options, cwd }: Searcher<{ path: string }>): void {
  const disk = new Disk({ fs: options.fs });
  for (const rule of linesOf(options.exclude).filter((one) => /\/./.test(one))) {
    const path = rule.replace(/^\.?\//, '');
    // The folders that it names, up to any wildcard.
    const start = path.replace(/[^/]*[*?[{][^]*/, '');
    if (start === '' || disk.has(append(cwd, start))) continue;
    const folders = list.alternatives.map((one) => literalStartOf(one, options, cwd));
    const folder = folders.find((one) => isInside(one, cwd) && disk.has(append(one, start)));
    if (!folder) continue;
    const meant = append(folder, path).slice(append(cwd, '').length);
    const message = `${setting('exclude', rule)} leaves nothing out, since a rule with a slash starts at the current folder. Write ${setting('exclude', meant)}`;
    list.settings.warn?.({ code: 'WARN_IGNORE', message });
  }
}

/** An exclusion that matches the folder. One before the pattern that gave the result was overruled on purpose. */
function laterExclusion(list: PatternList, path: string, after: number): PathMatch | undefined {
  const matches = list.everyMatch(toNormalPath(`${path}/`, false));
  return matches.find(({ pattern, matcher }) => pattern.excludes && matcher.place > after);
}

function bare({ source, excludes }: ParsedPattern): string {
  return source.slice(excludes ? 1 : 0);
}
