// The warnings about what the search of a transfer found, and about what it left out.

import fs from 'node:fs';
import type { Dirent } from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, lastName, Scope } from '../disk/paths.js';
import { leadsToFolder, statOf } from '../disk/stat.js';
import { printable, quote, setting } from '../messages.js';
import { isMagic, textsOf, toNormalPath, warnOfName } from '../pattern/index.js';
import { warnOfNoMatch } from '../search/lazy/no-match.js';
import type { Located } from '../search/searcher.js';
import { reviewSearch, warnOfIgnore } from '../search/warnings.js';
import type { Batch, Item } from './plan.js';
import { endsInEmptyGlobstar, goesWhole } from './select.js';
import type { Entry } from './select.js';
import type { Sources } from './sources.js';
import type { Operation } from './transfer.js';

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
  if (statOf(inFull(cwd, path), true)?.kind === 'folder' && !goesWhole(split)) {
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

// The warnings about what a plan would do.

export function* reviewItems(sources: Sources, batch: Batch, going: readonly Item[]): Pausable<void> {
  const { operation, contents, entries } = batch;
  const { mapping, searcher, options } = sources;
  going.some(
    ({ entry: { split, isInside }, pair, source }) =>
      split && !isInside && warnOfName(mapping, split, pair, () => leadsToFolder(source.path, source.stat), true),
  );
  if (operation === 'copy') warnOfMerge(sources, entries);
  const inside = going.flatMap(({ entry: { split, isInside }, pair }) =>
    split && isInside ? { path: pair.from, split } : [],
  );
  if (options.ignore || searcher.list.patterns.some(({ excludes }) => excludes)) warnOfIgnore(searcher, inside);
  if (operation !== 'link') return yield* warnOfBrokenLink(sources, operation, going);

  for (const { entry, pair, source } of going) {
    const [excluded] = contents && source.stat.kind === 'folder' ? yield* contents.excludedIn(entry) : [];
    if (!excluded) continue;
    const message =
      `A link to ${quote(pair.from)} shows all that is in it, also ${quote(append(pair.from, excluded.slice(entry.origin.length + 1)))}, ` +
      'which is excluded. To link file by file, end both patterns in /**';
    return options.onWarning?.({ code: 'WARN_IGNORE', message });
  }
}

/** `cp -r src dist/` puts `src` inside a `dist` that exists. Here it merges, which is meant if that has happened before. */
function warnOfMerge({ mapping, options, cwd }: Sources, [entry]: readonly Entry[]): void {
  const { template } = mapping;
  if (entry?.stat?.kind !== 'folder' || !template?.source.endsWith('/') || template.written.some(isMagic)) return;
  const { pair, origin } = entry;
  const target = inFull(cwd, pair.to);
  if (!/(?:^|\/)$/.test(pair.to) || !fs.existsSync(target)) return;
  if (fs.readdirSync(origin).some((name) => fs.existsSync(append(target, name)))) return;
  const folder = printable(template.source);
  const message =
    `What is in ${quote(pair.from)} goes straight into ${quote(template.source)}. For the folder itself, write ` +
    `${folder}${printable(lastName(origin))}. For what is in it, write ${folder.slice(0, -1)} with no slash.`;
  options.onWarning?.({ code: 'WARN_NAME', message });
}

function* warnOfBrokenLink({ options }: Sources, operation: Operation, going: readonly Item[]): Pausable<void> {
  let willExist: ((path: string) => boolean) | undefined;
  for (const item of going) {
    const { pair, source, target } = item;
    for (const below of yield* linksIn(item)) {
      if (!fs.existsSync(source.path + below)) continue;
      const text = fs.readlinkSync(source.path + below);
      if ((willExist ??= predictor(going, operation))(absolutePath(folderOf(target.path + below), text))) continue;
      const fix =
        operation === 'copy'
          ? `To copy what it leads to, add ${setting('dereference')}`
          : 'Move what it leads to along with it, or make it again there.';
      const [from, to] = [pair.from, pair.to].map((path) => quote(path.replace(/\/$/, '') + below));
      const message = `The link ${from} leads to ${quote(text)}, which it will not find from ${to}. ${fix}`;
      return options.onWarning?.({ code: 'WARN_LINK', message });
    }
  }
}

/** The links that an item is or takes along, as paths below it. A folder that is only renamed is not searched. */
function* linksIn({ source, target, children }: Item): Pausable<string[]> {
  if (source.stat.kind === 'link') return [''];
  const links: string[] = [];
  const folders = source.stat.kind === 'folder' && !children && source.folder.path !== target.folder.path ? [''] : [];
  for (let folder; (folder = folders.pop()) !== undefined; yield) {
    try {
      for (const entry of fs.readdirSync(source.path + folder, { withFileTypes: true })) {
        if (entry.isDirectory() || entry.isSymbolicLink())
          (entry.isDirectory() ? folders : links).push(`${folder}/${entry.name}`);
      }
    } catch {
      // A folder that cannot be read can still be moved.
    }
  }
  return links;
}

/** Tells whether a path will be there after the transfer. */
function predictor(going: readonly Item[], operation: Operation): (path: string) => boolean {
  const whole = going.filter(({ children }) => !children);
  const arrivals = new Map(whole.map(({ source, target }) => [target.path, source.path]));
  const leaving = new Set(operation === 'move' ? arrivals.values() : []);
  const folders = new Set(going.map(({ target, children }) => (children ? target.path : target.folder.path)));
  for (const folder of folders) folders.add(folderOf(folder));
  return (path) => {
    const way = [path, ...foldersAbove(path)];
    const arrival = way.find((one) => arrivals.has(one));
    if (arrival) return fs.existsSync(arrivals.get(arrival) + path.slice(arrival.length));
    return folders.has(path) || (!way.some((one) => leaving.has(one)) && fs.existsSync(path));
  };
}
