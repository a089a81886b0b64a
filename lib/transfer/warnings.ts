// The warnings about what the search of a transfer found and left out, and about what its plan would do.

import fs from 'node:fs';
import type { Dirent } from 'node:fs';
import { warnOfName } from '../diagnose/names.js';
import { warnOfNoMatch } from '../diagnose/no-match.js';
import { bracketWarning } from '../diagnose/patterns.js';
import { exclusionsIn, warnOfIgnore, warnOfSearch } from '../diagnose/search.js';
import { eachWithPauses } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, lastName, Scope } from '../disk/paths.js';
import { leadsToFolder, statOf } from '../disk/stat.js';
import type { Pair, Warn } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import { isMagic, toNormalPath } from '../pattern/index.js';
import type { Alternative, PathMatch } from '../pattern/index.js';
import { warnOfSaving } from '../state/saved.js';
import { replacesNewer } from './apply.js';
import type { Operation } from './options.js';
import type { Plan } from './plan.js';
import { endsInEmptyGlobstar, goesWhole } from './select.js';
import type { FoundBatch } from './select.js';
import type { Sources } from './sources.js';
import type { Step, Task } from './task.js';

// To find why a pattern matches nothing takes several searches, so that is done only for the first few.
const MOST_CAUSES = 10;

/** The warnings of any search, and WARN_NO_MATCH for each pattern of a list that adds nothing. */
export function warnOfMatches({ searcher }: Sources, found: readonly PathMatch[]): void {
  const { list } = searcher;
  warnOfSearch(searcher, found);
  if (found.length === 0 || list.positive.length === 1) return;
  const idle = new Set(list.positive);
  for (const { pattern } of found) idle.delete(pattern);
  for (const { normal } of found) {
    if (idle.size === 0) return;
    const target = { ...toNormalPath(normal, list.settings.windows), folder: true };
    for (const { pattern } of list.everyMatch(target)) idle.delete(pattern);
  }
  const exclusions = list.patterns.filter(({ excludes }) => excludes);
  let [before, told] = [0, 0];
  for (const pattern of list.patterns) {
    if (pattern.excludes) before++;
    if (!idle.has(pattern)) continue;
    if (++told <= MOST_CAUSES) warnOfNoMatch(searcher, exclusions.toSpliced(before, 0, pattern));
    else if (!searcher.options.allowEmpty)
      list.settings.warn?.({ code: 'WARN_NO_MATCH', message: `Nothing matched ${quote(pattern.source)}.` });
  }
}

export function warnOfSelection({ sources, found, steps, conflicts, barred }: FoundBatch, listings: Listings): void {
  warnOfMatches(sources, found);
  warnOfBarred(sources, barred);
  if (found[0] && steps.length + conflicts.length === 0 && !sources.options.allowEmpty)
    warnOfNothingToSend(sources, found[0]);
  warnOfLeftBehind(sources, found, listings);
}

export function warnOfSharedDestination(pairs: readonly Pair[], warn: Warn): void {
  const sources = new Map<string, string>();
  for (const { from, to } of pairs) {
    const other = sources.get(to);
    if (other !== undefined) {
      const message = `${quote(other)} and ${quote(from)} both go to ${quote(to)}. Add a variable that tells them apart.`;
      return warn({ code: 'WARN_NAME', message });
    }
    sources.set(to, from);
  }
}

function warnOfBarred({ options }: Sources, [first, second]: readonly PathMatch[]): void {
  if (!first || options.follow !== undefined) return;
  const which = second ? `${quote(first.path)} and others are` : `${quote(first.path)} is`;
  const message = `${which} left behind, since the pattern has gone through a link on the way there. To go through links, add ${setting('follow')}`;
  options.onWarning?.({ code: 'WARN_LINK', message });
}

/** WARN_NO_MATCH, for a search that found something of which nothing goes. */
function warnOfNothingToSend({ options, cwd }: Sources, match: PathMatch): void {
  const { path, pattern } = match;
  let message = `${quote(path)} is behind a link, which the pattern enters only with ${setting('follow')}`;
  if (statOf(inFull(cwd, path), true)?.kind === 'folder' && !goesWhole(match)) {
    const fix = endsInGlobstar(match.alternative) ? '' : ` To take folders whole, write ${printable(pattern.source)}/`;
    message = `Only folders matched, such as ${quote(path)}, and this pattern takes each file by itself.${fix}`;
  }
  options.onWarning?.({ code: 'WARN_NO_MATCH', message });
}

/** What a search saw in its listings and may have passed over. */
export class Listings {
  readonly dotNames: string[] = [];
  readonly emptyFolders = new Set<string>();

  readonly note = (folder: string, entries: Dirent[]): void => {
    if (entries.length === 0) this.emptyFolders.add(absolutePath(folder));
    for (const { name } of entries) if (name[0] === '.') this.dotNames.push(append(absolutePath(folder), name));
  };
}

function warnOfLeftBehind(
  { options, cwd, searcher }: Sources,
  found: readonly PathMatch[],
  { dotNames, emptyFolders }: Listings,
): void {
  if (options.dot !== undefined || found.length === 0 || !searcher.list.alternatives.some(takesAllBelow)) return;
  const left = dotNames.length > 0 ? leftBehind(searcher, found, dotNames) : [];
  if (left.length > 0) return options.onWarning?.({ code: 'WARN_LEFT_OUT', message: whyLeftBehind(left) });
  const isEmpty = (match: PathMatch): boolean =>
    endsInGlobstar(match.alternative) && emptyFolders.has(inFull(cwd, match.path)) && !endsInEmptyGlobstar(match);
  const empty = emptyFolders.size > 0 && found.find(isEmpty);
  if (!empty) return;
  const message =
    `The empty folder ${quote(empty.path)} is left behind, since this pattern takes each file by itself. ` +
    `To keep it, put a file into it, or match the whole folder. To hear no more of this, add ${setting('dot', false)}`;
  options.onWarning?.({ code: 'WARN_LEFT_OUT', message });
}

/** The dot files and dot folders that `dot` would add. A folder counts once, so what is in it need not be read. */
function leftBehind(searcher: Sources['searcher'], found: readonly PathMatch[], dotNames: readonly string[]): string[] {
  const taken = new Set(found.map(({ path }) => path));
  const variant = searcher.variant(searcher.list.with({ dot: true }), {
    ...searcher.options,
    dot: true,
    strict: false,
  });
  const filter = variant.newFilter();
  const left = new Set<string>();
  for (const name of dotNames) {
    for (const { path, alternative } of variant.iterateSync({ scope: new Scope([name]), filter })) {
      if (taken.has(path) || !takesAllBelow(alternative)) continue;
      left.add(path);
      break;
    }
  }
  return [...left];
}

/** What systems and Git put into folders, which nobody misses. It must not hide an `.htaccess`. */
const CLUTTER = /(?:^|\/)\.(?:DS_Store|_[^/]*|localized|directory|git|gitkeep|keep)$/;
const MOST_EXAMPLES = 3;

function whyLeftBehind(paths: string[]): string {
  const sorted = paths.toSorted().sort((a, b) => Number(CLUTTER.test(a)) - Number(CLUTTER.test(b)));
  const examples = sorted.slice(0, MOST_EXAMPLES).map(quote).join(', ');
  const agree = `or ${setting('dot', false)} to leave such names out`;
  if (paths.length === 1)
    return `${examples} has a name that starts with a dot, so it is left behind. Add ${setting('dot')} to take it, ${agree}.`;
  const which = paths.length > MOST_EXAMPLES ? `, such as ${examples}` : `: ${examples}`;
  return `${paths.length} names that start with a dot are left behind${which}. Add ${setting('dot')} to take them, ${agree}.`;
}

/** It ends in a globstar, or in one and then any name. */
function takesAllBelow(alternative: Alternative): boolean {
  const { segments, folder } = alternative;
  const [name, more] = segments.at(-1)?.parts ?? [];
  const isAnyName =
    !more && (name?.kind === 'star' || (name?.kind === 'variable' && name.variable.constraint === undefined));
  return endsInGlobstar(alternative) || (!folder && isAnyName && segments.at(-2)?.takes === 'any');
}

export function endsInGlobstar(alternative: Alternative): boolean {
  const takes = alternative.segments.at(-1)?.takes;
  return !alternative.folder && (takes === 'any' || takes === 'some');
}

export function* warnOfPlan(
  { operation, contents, steps: selected, sources }: FoundBatch,
  { steps, opened }: Pick<Plan, 'steps' | 'opened'>,
): Pausable<void> {
  const { options } = sources;
  const going = opened.length > 0 ? [...opened, ...steps] : steps;
  yield* warnOfNames(sources, going);
  if (operation === 'copy') warnOfMerge(sources, selected);
  warnOfIgnoredInside(sources, going);
  const reviewBrackets = bracketWarning(sources.searcher.list, exclusionsIn(options));
  // Nothing else sees what is in a folder that goes in one piece.
  for (const step of reviewBrackets ? going : [])
    if (step.stat.kind === 'folder' && !step.children) yield* contents.excludedIn(step, reviewBrackets);
  for (const { pair } of options.dryRun ? steps.filter((step) => replacesNewer(step, options)) : []) {
    warnOfSaving(pair.to, 'is newer than its source', options.onWarning);
  }
  if (operation !== 'link') return yield* warnOfBrokenLink(sources, operation, going);
  for (const step of going) {
    const { pair, origin, stat } = step;
    const [excluded] = stat.kind === 'folder' ? yield* contents.excludedIn(step) : [];
    if (!excluded) continue;
    const message =
      `A link to ${quote(pair.from)} shows all that is in it, also ${quote(append(pair.from, excluded.slice(origin.length + 1)))}, ` +
      'which is excluded. To link file by file, end both patterns in /**';
    return options.onWarning?.({ code: 'WARN_IGNORE', message });
  }
}

export function* warnOfNames({ mapping }: Sources, going: readonly Step[]): Pausable<void> {
  let warned = false;
  yield* eachWithPauses(going, ({ match, isInside, pair, origin, stat }) => {
    warned ||= !!match && !isInside && warnOfName(mapping, match, pair, () => leadsToFolder(origin, stat), true);
  });
}

export function warnOfIgnoredInside({ searcher, options }: Sources, going: readonly Step[]): void {
  if (!options.ignore && !options.exclude && !searcher.list.hasExclusions) return;
  warnOfIgnore(
    searcher,
    going.flatMap(({ match, isInside }) => (isInside && match) || []),
  );
}

/** `cp -r src dist/` puts `src` inside a `dist` that exists. Here it merges, which is meant if that has happened before. */
function warnOfMerge({ mapping, options, cwd }: Sources, [step]: readonly Step[]): void {
  const { template } = mapping;
  if (
    options.overlay ||
    step?.stat.kind !== 'folder' ||
    !template?.source.endsWith('/') ||
    template.written.some(isMagic)
  )
    return;
  const { pair, origin } = step;
  const target = inFull(cwd, pair.to);
  if (!/(?:^|\/)$/.test(pair.to) || !fs.existsSync(target)) return;
  if (fs.readdirSync(origin).some((name) => fs.existsSync(append(target, name)))) return;
  const folder = printable(template.source);
  const message =
    `What is in ${quote(pair.from)} goes straight into ${quote(template.source)}. For the folder itself, add ${setting('into')} or write ` +
    `${folder}${printable(lastName(origin))}. For what is in it, write ${folder.slice(0, -1)} with no slash.`;
  options.onWarning?.({ code: 'WARN_NAME', message });
}

export function* warnOfBrokenLink({ options }: Sources, operation: Operation, going: readonly Task[]): Pausable<void> {
  let willExist: ((path: string) => boolean) | undefined;
  for (const step of going.filter(({ stat }) => stat.kind !== 'file')) {
    const { pair, source, target } = step;
    for (const below of yield* linksIn(step)) {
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

/** The links that a step is or takes along, as paths below it. A folder that is only renamed is not searched. */
function* linksIn({ source, target, stat, children }: Task): Pausable<string[]> {
  if (stat.kind === 'link') return [''];
  const links: string[] = [];
  const folders = stat.kind === 'folder' && !children && source.folder.path !== target.folder.path ? [''] : [];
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
function predictor(going: readonly Task[], operation: Operation): (path: string) => boolean {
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
