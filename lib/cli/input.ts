// Matches paths that are given, with no search.

import { paramsOf } from '../pattern/match/list.js';
import type { PatternList, Split } from '../pattern/match/list.js';
import { toNormalPath } from '../pattern/match/normal-path.js';
import { warnOfWhere } from '../pattern/match/where-doubts.js';
import { quote } from '../printable.js';
import { findCause } from '../walk/advice/causes.js';
import { warnOfIgnore } from '../walk/advice/ignore.js';
import { Exclusions } from '../walk/exclusions.js';
import { cwdOf } from '../walk/options.js';
import type { FindOptions } from '../walk/options.js';
import type { Located } from '../walk/searcher.js';
import type { Invocation } from './arguments.js';
import { readPaths } from './path-list.js';
import { printMessage } from './terminal.js';

// So many paths are kept for the warnings.
const SAMPLE = 2_000;

/** Gives a function that keeps the paths that a search would, were they on disk. */
export function pathFilter(list: PatternList, options: FindOptions): (paths: readonly string[]) => Located[] {
  const exclusions = Exclusions.read(list, options, cwdOf(options));
  return (paths) =>
    paths.flatMap((path) => {
      const target = toNormalPath(path, list.settings.windows);
      const split = options.nodir && target.folder ? undefined : list.match(target);
      return split && !exclusions?.leavesOut(target.path, target.folder) ? { path, split } : [];
    });
}

/** The reason that can be found for none of these paths to match. */
export function causeAmong(paths: readonly string[], list: PatternList, options: FindOptions): string | undefined {
  return findCause(list, options, (other, changed) => pathFilter(other, changed)(paths));
}

export async function* matchInput<T>(
  list: PatternList,
  { options, nul }: Invocation,
  make: (split: Split, path: string) => T,
): AsyncGenerator<T[]> {
  const { warn } = list.settings;
  const filter = pathFilter(list, options);
  const [given, matched]: [string[], Located[]] = [[], []];
  let padded: string | undefined;
  for await (const paths of readPaths(process.stdin, nul)) {
    // A name can end in a space, so none is trimmed. More often it is padding, so the user hears of it, once.
    if (warn && !nul && !padded && (padded = paths.find((path) => /[ \t]$/.test(path)))) {
      printMessage('yellow', `${quote(padded)} ends in white space, which counts as part of the name.`);
    }
    const found = filter(paths);
    given.push(...paths.slice(0, SAMPLE - given.length));
    matched.push(...found.slice(0, SAMPLE - matched.length));
    yield found.map(({ split, path }) => make(split, path));
  }
  if (!warn) return;
  warnOfWhere(
    list,
    matched.map(({ path, split }) => ({ path, params: paramsOf(split) })),
  );
  warnOfIgnore({ list, options, cwd: cwdOf(options) }, matched);
  if (matched.length > 0) return;
  const message = given[0]
    ? `Nothing in the input matched. ${causeAmong(given, list, options) ?? `Its first path is ${quote(given[0])}.`}`
    : 'The input is empty. --stdin reads one path from each line of standard input. To search the disk, leave it out.';
  warn({ code: 'WARN_NO_MATCH', message });
}
