// Why a search found nothing, as far as that can be told at small cost.

import { lastName } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { NamedGlobError } from '../errors.js';
import { nearest, optionName, printable, quote, setting } from '../messages.js';
import { PatternList } from '../pattern/list.js';
import type { PathMatch } from '../pattern/list.js';
import { parse } from '../pattern/parse.js';
import { settingsFor } from '../pattern/settings.js';
import type { ParsedPattern } from '../pattern/tree.js';
import type { FindOptions } from '../search/options.js';
import type { Searcher } from '../search/searcher.js';
import { translate } from './other-syntax.js';

// The most folders that one attempt lists, and the most segments that are tried one by one.
const MOST_LISTINGS = 500;
const MOST_SEGMENTS = 32;

export type AnySearcher = Searcher<{ path: string }>;

/** `patterns` are the searcher's own, or some of them. */
export function warnOfNoMatch(searcher: AnySearcher, patterns: readonly ParsedPattern[]): void {
  if (searcher.options.allowEmpty) return;
  searcher.list.settings.warn?.({ code: 'WARN_NO_MATCH', message: whyNoMatch(searcher, patterns) });
}

export function whyNoMatch(searcher: AnySearcher, patterns: readonly ParsedPattern[]): string {
  const list = listWith(patterns, searcher.list);
  const sources = list.positive.map(({ source }) => ` ${quote(source)}`).join(',');
  return `Nothing matched${sources}. ${causeOf(searcher, list) ?? ''}`.trim();
}

/** Other patterns under the settings of a list. Its conditions hold for the names that they have. */
function listWith(patterns: readonly ParsedPattern[], { settings }: PatternList): PatternList {
  const names = patterns.flatMap((pattern) => (pattern.excludes ? [] : pattern.names));
  return new PatternList(patterns, settingsFor(names, settings));
}

function causeOf(searcher: AnySearcher, list: PatternList): string | undefined {
  const { cwd, options } = searcher;
  if (!new Disk({ fs: options.fs }).has(`${cwd}/.`))
    return `The ${optionName('cwd')} ${quote(cwd)} is no folder that exists.`;
  const [first] = list.positive;
  if (first?.alternatives.every(({ root, segments }) => !root && segments.length === 0)) {
    const into = 'In a transfer, end the destination with a slash.';
    return `The starting folder is never a match. For all that is in it, write * and add ${setting('dot')}. ${into}`;
  }
  const trySearch = tryOnDisk(searcher);
  return findCause(list, options, trySearch) ?? (first && whereItStops(first, list, options, trySearch));
}

function tryOnDisk(searcher: AnySearcher): TrySearch {
  return (list, options, most) => {
    const found: PathMatch[] = [];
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
  trySearch: TrySearch,
): string | undefined {
  const search = (pattern: string, most: number): PathMatch[] | undefined =>
    tryPattern(pattern, list, (one) => trySearch(one, { cwd, root, fs: custom, follow }, most));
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

/** Gives up to `most` matches, or undefined if it found none and gave up before the end. */
type TrySearch = (list: PatternList, options: FindOptions, most: number) => PathMatch[] | undefined;

const NO_EXCLUSIONS = { ignore: undefined, exclude: undefined, gitignore: undefined };

/** Finds why patterns give no match, by trying them again with one obstacle taken away. */
export function findCause(list: PatternList, options: FindOptions, trySearch: TrySearch): string | undefined {
  const example = (other: PatternList, changes: FindOptions = {}): string | undefined => {
    const path = trySearch(other, { ...options, ...changes }, 1)?.[0]?.path;
    return path && quote(path);
  };
  const { settings } = list;
  let path: string | undefined;

  if (list.positive.length === 0) return 'There are only exclusions. Put a pattern such as ** before them.';
  const narrowed = whyNarrowed(list, options, trySearch);
  if (narrowed) return narrowed;
  if (list.hasExclusions && (path = example(new PatternList(list.positive, settings)))) {
    return `${path} would match, but a ! pattern leaves it out.`;
  }
  for (const name of ['ignore', 'exclude', 'gitignore'] as const) {
    if (!options[name] || !example(list, NO_EXCLUSIONS)) continue;
    path = example(list, { [name]: undefined });
    return `${path ?? example(list, NO_EXCLUSIONS)} would match, but ${path ? optionName(name) : 'an exclusion'} leaves it out.`;
  }
  if (options.nodir && (path = example(list, { nodir: false }))) {
    return `${path} would match, but it is a folder, which ${optionName('nodir')} leaves out.`;
  }
  if (!settings.nocase && (path = example(list.with({ nocase: true })))) {
    return `${path} differs only in letter case. Write it so, or add ${setting('nocase')}`;
  }
  if (!settings.dot && (path = example(list.with({ dot: true })))) {
    return `${path} has a name that starts with a dot. Write the dot, or add ${setting('dot')}`;
  }
  for (const { source } of list.positive) {
    const advice = translate(source, (fixed) => tryPattern(fixed, list, (other) => !!example(other)));
    if (advice) return advice;
  }
  return undefined;
}

/** Runs `use` on a list of this one pattern, unless that cannot be parsed. */
export function tryPattern<T>(source: string, like: PatternList, use: (list: PatternList) => T): T | undefined {
  const settings = { ...like.settings, where: {}, has: [] };
  try {
    return use(new PatternList([parse(source, settings)], settings));
  } catch (error) {
    if (error instanceof NamedGlobError) return undefined;
    throw error;
  }
}

/** A few of the names, with the one that is nearest to `typed` first. */
function someOf(names: Iterable<string>, typed: string): string {
  const all = [...new Set(names)];
  const likely = nearest(typed, all) ?? all.find((name) => name !== '' && Number(name) === Number(typed));
  const shown = [...new Set([likely ?? [], all].flat())].slice(0, 5);
  return shown.map(quote).join(', ') + (all.length > shown.length ? ' and more' : '');
}

function whyNarrowed(list: PatternList, options: FindOptions, trySearch: TrySearch): string | undefined {
  const { where, settings } = list;
  if (where.size + settings.has.length === 0) return undefined;
  const found = trySearch(list.with({ where: {}, has: [] }), options, 500) ?? [];
  if (!found[0]) return undefined;
  const all = found.map((match) => new Map(Object.entries(match.params())));
  for (const [name, { accepts, values: [typed = ''] = [] }] of where) {
    const values = all.flatMap((params) => params.get(name) ?? []);
    if (values.length === 0 || values.some(accepts)) continue;
    return `${optionName('where')} rules out every value of :${name}, which is ${someOf(values, typed)}.`;
  }
  const absent = settings.has.find((name) => all.every((params) => !params.get(name)));
  if (absent) return `${quote(found[0].path)} would match, but has no :${absent}, which ${optionName('has')} asks for.`;
  return `${quote(found[0].path)} would match, but no path meets all the conditions on its variables at once.`;
}
