// WARN_NO_MATCH, with the cause that can be found at small cost.

import fs from 'node:fs';
import { optionName, setting } from '../../suggest.js';
import { PatternList } from '../../pattern/match/list.js';
import type { ParsedPattern } from '../../pattern/syntax/tree.js';
import { printable, quote } from '../../printable.js';
import type { FindOptions } from '../options.js';
import { lastName } from '../paths.js';
import type { Located, Searcher } from '../searcher.js';
import { findCause, someOf, tryPattern } from './causes.js';
import type { Attempt } from './causes.js';

// The most folders that one attempt lists, and the most segments that are tried one by one.
const MOST_LISTINGS = 500;
const MOST_SEGMENTS = 32;

type AnySearcher = Searcher<{ path: string }>;

/** `patterns` are the searcher's own, or some of them. */
export function warnOfNoMatch(searcher: AnySearcher, patterns: readonly ParsedPattern[]): void {
  const { settings } = searcher.list;
  const names = new Set(patterns.flatMap((pattern) => (pattern.excludes ? [] : pattern.names)));
  const where = Object.fromEntries(Object.entries(settings.where).filter(([name]) => names.has(name)));
  const list = new PatternList(patterns, { ...settings, where, has: settings.has.filter((name) => names.has(name)) });
  const sources = list.positive.map(({ source }) => ` ${quote(source)}`).join(',');
  const message = `Nothing matched${sources}. ${causeOf(searcher, list) ?? ''}`.trim();
  settings.warn?.({ code: 'WARN_NO_MATCH', message });
}

function causeOf(searcher: AnySearcher, list: PatternList): string | undefined {
  const { cwd, options } = searcher;
  if (!options.fs && !fs.existsSync(`${cwd}/.`))
    return `The ${optionName('cwd')} ${quote(cwd)} is no folder that exists.`;
  const [first] = list.positive;
  if (first?.alternatives.every(({ root, segments }) => !root && segments.length === 0)) {
    const into = 'In a transfer, end the destination with a slash.';
    return `The starting folder is never a match. For all that is in it, write * and add ${setting('dot')}. ${into}`;
  }
  const attempt = attemptOnDisk(searcher);
  return findCause(list, options, attempt) ?? (first && whereItStops(first, list, options, attempt));
}

export function attemptOnDisk(searcher: AnySearcher): Attempt {
  return (list, options, most) => {
    const found: Located[] = [];
    const stop = new AbortController();
    let listings = 0;
    const onListing = (): void => void (++listings > MOST_LISTINGS && stop.abort());
    try {
      const variant = searcher.variant(list, { ...options, strict: false, signal: stop.signal });
      for (const one of variant.iterateSync({ onListing })) if (found.push(one) >= most) break;
    } catch {
      // A search for a cause must not fail the search that it explains.
      return found.length > 0 ? found : undefined;
    }
    return found;
  };
}

/** The first segment that nothing matches, and some names that are there. */
function whereItStops(
  { written, source }: ParsedPattern,
  list: PatternList,
  { cwd, root, fs: custom, follow }: FindOptions,
  attempt: Attempt,
): string | undefined {
  const search = (pattern: string, most: number): Located[] | undefined =>
    tryPattern(pattern, list, (one) => attempt(one, { cwd, root, fs: custom, follow }, most));
  for (const { text, start, globstar } of written.slice(0, MOST_SEGMENTS)) {
    if (/^\.{0,2}$/.test(text) || (globstar && /\*$/.test(text))) continue;
    const found = search(source.slice(0, start + text.length), 1);
    if (!found) return undefined;
    if (found.length > 0) continue;

    const folder = source.slice(0, start);
    if (text === '~' && start === 0)
      return 'Only a shell reads ~ as the home folder. Give its path, as os.homedir() does.';
    const place = folder ? printable(folder) : 'the starting folder';
    const names = (search(`${folder}*`, 500) ?? []).map(({ path }) => lastName(path));
    if (names.length === 0) return `There is nothing in ${place}.`;
    const deeper = start === 0 && written.length === 1 ? search(`**/${source}`, 1)?.[0] : undefined;
    if (deeper) return `To find ${quote(deeper.path)} and others in any folder, write ${printable(`**/${source}`)}`;
    return `Nothing in ${place} matches ${quote(text)}. There is ${someOf(names, text)}.`;
  }
  return source.endsWith('/') ? 'With a slash at its end, a pattern matches only folders.' : undefined;
}
