// The warnings about what the search of a transfer found, and about what it left out.

import type { Dirent } from 'node:fs';
import { setting } from '../../suggest.js';
import { textsOf } from '../../pattern/match/list.js';
import { toNormalPath } from '../../pattern/match/normal-path.js';
import { printable, quote } from '../../printable.js';
import { warnOfNoMatch } from '../../walk/advice/no-match.js';
import { reviewSearch } from '../../walk/advice/review.js';
import { absolutePath, append, inFull } from '../../walk/paths.js';
import { Scope } from '../../walk/scope.js';
import type { Located } from '../../walk/searcher.js';
import { factsOf } from '../facts.js';
import { goesWhole } from '../select/entries.js';
import { endsInEmptyGlobstar } from '../select/links.js';
import type { Sources } from '../select/sources.js';

/** The warnings of any search, and WARN_NO_MATCH for each pattern of a list that adds nothing. */
export function reviewMatches({ searcher }: Sources, found: readonly Located[]): void {
  const { list } = searcher;
  reviewSearch(searcher, found);
  if (found.length === 0) return;
  const deciding = new Set(found.map(({ split }) => split.matcher.pattern));
  for (const pattern of list.positive.filter((one) => !deciding.has(one))) {
    const own = list.matchers.filter((matcher) => matcher.pattern === pattern);
    const matches = ({ split }: Located): boolean =>
      own.some((matcher) => textsOf(matcher, toNormalPath(split.path, list.settings.windows)));
    if (!found.some(matches))
      warnOfNoMatch(
        searcher,
        list.patterns.filter((one) => one === pattern || one.excludes),
      );
  }
}

/** WARN_NO_MATCH, for a search that found something of which nothing goes. */
export function warnOfNothingToSend({ options, cwd }: Sources, { path, split }: Located): void {
  const { source } = split.matcher.pattern;
  let message = `${quote(path)} is behind a link, which a globstar enters only with ${setting('follow')}`;
  if (factsOf(inFull(cwd, path), true)?.kind === 'folder' && !goesWhole(split)) {
    const fix = endsInGlobstar(split) ? '' : ` To take folders whole, write ${printable(source)}/`;
    message = `Only folders matched, such as ${quote(path)}, and under a globstar files go one by one.${fix}`;
  }
  options.onWarning?.({ code: 'WARN_NO_MATCH', message });
}

/** Watches the listings of a search, for WARN_LEFT_OUT. */
export class LeftBehind {
  readonly #dotNames: string[] = [];
  readonly #emptyFolders = new Set<string>();

  constructor(private readonly sources: Sources) {}

  readonly onListing = (folder: string, entries: Dirent[]): void => {
    if (entries.length === 0) this.#emptyFolders.add(absolutePath(folder));
    for (const { name } of entries) if (name[0] === '.') this.#dotNames.push(append(absolutePath(folder), name));
  };

  warn(found: readonly Located[]): void {
    const { options, cwd, searcher } = this.sources;
    if (options.dot !== undefined || found.length === 0) return;
    if (!searcher.list.matchers.some((matcher) => !matcher.pattern.excludes && endsInGlobstar({ matcher }))) return;
    const dotted = this.#findDotted(found);
    const isEmpty = ({ path, split }: Located): boolean =>
      endsInGlobstar(split) && this.#emptyFolders.has(inFull(cwd, path)) && !endsInEmptyGlobstar(split);
    const empty = this.#emptyFolders.size > 0 ? found.find(isEmpty) : undefined;
    const agree = `or ${setting('dot', false)} to leave such names out`;
    const message = dotted
      ? `${quote(dotted.path)} has a name that starts with a dot, so it is left behind. Add ${setting('dot')} to take it, ${agree}.`
      : empty &&
        `The empty folder ${quote(empty.path)} is left behind, since under a globstar files go one by one. ` +
          `Drop the globstar to send its folder whole, or add ${setting('dot')} or ${setting('dot', false)} to go on so.`;
    if (message) options.onWarning?.({ code: 'WARN_LEFT_OUT', message });
  }

  #findDotted(found: readonly Located[]): Located | undefined {
    if (this.#dotNames.length === 0) return undefined;
    const { searcher } = this.sources;
    const taken = new Set(found.map(({ path }) => path));
    const variant = searcher.variant(searcher.list.with({ dot: true }), {
      ...searcher.options,
      dot: true,
      strict: false,
    });
    for (const one of variant.iterateSync({ scope: new Scope(this.#dotNames) })) {
      if (!taken.has(one.path) && endsInGlobstar(one.split)) return one;
    }
    return undefined;
  }
}

function endsInGlobstar({ matcher: { alternative } }: Pick<Located['split'], 'matcher'>): boolean {
  const takes = alternative.segments.at(-1)?.takes;
  return !alternative.folder && (takes === 'any' || takes === 'some');
}
