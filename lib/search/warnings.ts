// The warnings about the results of a search.

import { lastName, parentOf } from '../disk/paths.js';
import { optionName, printable, quote, setting } from '../messages.js';
import { paramsOf, textsOf, toNormalPath, warnOfWhere } from '../pattern/index.js';
import type { ListedMatcher, ParsedPattern, PatternList } from '../pattern/index.js';
import { Exclusions } from './filter.js';
import { warnOfNoMatch } from './lazy/no-match.js';
import type { Located, Searcher } from './searcher.js';
import { Disk } from './walk.js';

export function reviewSearch(searcher: Searcher<{ path: string }>, results: readonly Located[]): void {
  const { list, options } = searcher;
  if (results.length === 0) return warnOfNoMatch(searcher, list.patterns);
  if (options.ignore || list.patterns.length > list.positive.length) warnOfIgnore(searcher, results);
  if (list.where.size === 0) return;
  warnOfWhere(
    list,
    results.map(({ path, split }) => ({ path, params: paramsOf(split) })),
  );
}

// WARN_IGNORE, for an `ignore` or a `!` that was written as one writes a line of .gitignore.

/** `results` may also be what goes along inside a whole folder. */
export function warnOfIgnore(
  { list, options, cwd }: Pick<Searcher<Located>, 'list' | 'options' | 'cwd'>,
  results: readonly Located[],
): void {
  const exclusions = Exclusions.read(list, { ignore: options.ignore, root: options.root }, cwd);
  const told = new Set<ParsedPattern>();
  const tell = ({ pattern }: ListedMatcher, problem: string, fix: string): void => {
    if (told.has(pattern)) return;
    told.add(pattern);
    const name = pattern.excludes ? quote(pattern.source) : `${optionName('ignore')} ${quote(pattern.source)}`;
    list.settings.warn?.({ code: 'WARN_IGNORE', message: `${name} ${problem} ${printable(fix)}` });
  };
  const excluderOf = (path: string, after: ParsedPattern): ListedMatcher | undefined =>
    exclusions?.globs?.match(exclusions.fromCwd(path), () => exclusions.inFull(path))?.matcher ??
    laterExclusion(list, path, after);

  const seen = new Set<string>();
  const missesTop = new Map<ParsedPattern, boolean>();
  for (const { path: shown, split } of results) {
    const { pattern } = split.matcher;
    for (let path = split.path; path !== '' && !seen.has(path); path = parentOf(path)) {
      const isAbove = path !== split.path;
      if (isAbove) seen.add(path);
      const own = isAbove ? excluderOf(path, pattern) : undefined;
      if (own && own.parts.at(-1)?.shape !== 'any') {
        const glob = bare(own).replace(/\/$/, '');
        const whole = own.pattern.excludes ? `!${glob}/**` : `${glob}/**`;
        const problem = `matches the folder ${quote(path)} but not what is in it, such as ${quote(shown)}.`;
        tell(own, problem, `Write ${whole}, or use ${setting('exclude', glob)}`);
      }
      const byName = own || !path.includes('/') ? undefined : excluderOf(lastName(path), pattern);
      if (!byName || /\/./.test(bare(byName)) || told.has(byName.pattern)) continue;
      if (!missesTop.has(byName.pattern)) missesTop.set(byName.pattern, !matchesInFolder(byName, cwd));
      if (!missesTop.get(byName.pattern)) continue;
      const problem = `is only for the top folder, where it matches nothing, so ${quote(shown)} stays in.`;
      tell(byName, problem, `For any depth, use ${setting('exclude', bare(byName))}`);
    }
  }
}

/** An exclusion that matches the folder. One before the pattern that gave the result was overruled on purpose. */
function laterExclusion(list: PatternList, path: string, after: ParsedPattern): ListedMatcher | undefined {
  const target = toNormalPath(`${path}/`, false);
  for (const matcher of list.matchers) {
    if (matcher.pattern === after) break;
    if (matcher.pattern.excludes && textsOf(matcher, target)) return matcher;
  }
  return undefined;
}

function bare({ pattern }: ListedMatcher): string {
  return pattern.source.slice(pattern.excludes ? 1 : 0);
}

function matchesInFolder(matcher: ListedMatcher, folder: string): boolean {
  try {
    return new Disk().listSync(folder).some(({ name }) => textsOf(matcher, toNormalPath(name, false)));
  } catch {
    return true;
  }
}
