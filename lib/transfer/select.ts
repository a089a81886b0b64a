// The first stage of a transfer: which matches go, where each of them goes, and what is inside a folder that goes whole.

import { eachWithPauses, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, isAtOrInside } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { findBadName, leadsNowhere, leadsToFolder, realPathOf, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import type { Conflict, Pair } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import { isGlobstar, namesBySegment, toNormalPath } from '../pattern/index.js';
import type { ParsedSegment, PathMatch, PatternList } from '../pattern/index.js';
import type { PathFilter } from '../search/filter.js';
import type { Run } from '../search/selector.js';
import { sortByPath } from '../search/sort.js';
import type { Operation, TransferOptions } from './options.js';
import { Places } from './places.js';
import { takesAllBelow } from './sources.js';
import type { Sources } from './sources.js';
import type { Step } from './task.js';

/** All that a plan is made from. */
export interface Batch {
  operation: Operation;
  steps: readonly Step[];
  options: TransferOptions;
  cwd: string;
  places: Places;
  /** Those that are known already. The plan adds its own. */
  conflicts: Conflict[];
  /** An undo has neither of these. */
  sources?: Sources;
  contents?: Contents;
}

/** A batch that a search gave. */
export interface FoundBatch extends Required<Batch> {
  steps: Step[];
  found: PathMatch[];
  /** The matches that stay behind a link that a globstar met, where that link does not go in their place. */
  barred: PathMatch[];
  /** The absolute paths that the search has seen, and whose names start with a dot. See `dotNameNoter`. */
  dotNames: string[];
  filter: PathFilter;
  scope: Scope | undefined;
}

/** A match, where it is, and what it is or why it cannot go. */
interface Candidate {
  match: PathMatch;
  origin: string;
  stat: Stat | string;
}

export const GONE = 'the source is no longer there';

/** Whether a folder that matches goes with all that is in it. Under a globstar, files and links go one by one. */
export function goesWhole({ alternative }: Pick<PathMatch, 'alternative'>): boolean {
  return alternative.folder || !alternative.segments.some(isGlobstar);
}

/** Searches, and says which matches go where. */
export async function select(operation: Operation, sources: Sources, given: Run): Promise<FoundBatch> {
  const { options, cwd, searcher } = sources;
  const dotNames: string[] = [];
  const run = { ...given, filter: searcher.newFilter(), onListing: dotNameNoter(sources, dotNames) };
  const found = await searcher.all(run, true);
  const conflicts: Conflict[] = [];
  const { going, barred } = await runInSlices(choose(sources, found, run), options.signal);
  const steps = await runInSlices(stepsOf(sources, going, conflicts), options.signal);
  const contents = new Contents(sources, run, conflicts);
  const batch = { operation, steps, options, cwd, places: new Places(), conflicts, sources, contents };
  return { ...batch, found, barred, dotNames, filter: run.filter, scope: run.scope };
}

/** What Git, editors and systems put into folders, and what nobody publishes. It must not hide an `.htaccess`. */
export const NOT_MISSED =
  /^\.(?:git|env|named-glob|_|#|~lock\.|goutputstream-|fuse_hidden|nfs\w)|^\.(?:vscode|idea|DS_Store|localized|directory|keep)$|^\..*(?:\.sw[a-px]|\.kate-swp|~)$/;

/** Notes the names with a dot that a search sees in its listings, where it would be a doubt to leave one behind. */
function dotNameNoter({ options, searcher }: Sources, paths: string[]): Run['onListing'] {
  if (typeof options.dot === 'boolean' || !searcher.list.alternatives.some(takesAllBelow)) return undefined;
  return (folder, entries) => {
    for (const { name } of entries)
      if (name[0] === '.' && !NOT_MISSED.test(name)) paths.push(append(absolutePath(folder), name));
  };
}

/** `conflicts` gets the sources that cannot go, and those for which `to` would have to be read in two ways. */
function* stepsOf(sources: Sources, going: readonly Candidate[], conflicts: Conflict[]): Pausable<Step[]> {
  const counters = yield* sources.countersOf(going.map(({ match }) => match));
  const steps: Step[] = [];
  const becomeFolder = new Set<Step>();
  let putInto: Pair | undefined;
  for (const [index, { match, origin, stat }] of going.entries()) {
    if (index % 64 === 63) yield;
    const own = counters.get(match);
    const pair = sources.pairOf(match, own);
    const isInto = sources.isFolder(pair.to);
    const isNewPath =
      isInto &&
      typeof stat !== 'string' &&
      leadsToFolder(origin, stat) &&
      goesWhole(match) &&
      !sources.putsFolderInside(match.alternative, match.pattern);
    if (isInto && !isNewPath) {
      pair.to += sources.keptPath(match);
      putInto ??= pair;
    }
    if (typeof stat === 'string') {
      conflicts.push({ from: pair.from, to: pair.to, reason: stat });
      continue;
    }
    const step = { pair, origin, destination: inFull(sources.cwd, pair.to), stat, match, counters: own };
    steps.push(step);
    if (isNewPath) becomeFolder.add(step);
  }
  if (!putInto || becomeFolder.size === 0) return steps;
  for (const step of becomeFolder) conflicts.push(mixedReadings(step, putInto, sources));
  return steps.filter((step) => !becomeFolder.has(step));
}

/** What a source is, and under `follow` what a link leads to; or why it cannot go. */
function lookAt(origin: string, follow: boolean | undefined, { onUnreadable }: Run): Stat | string {
  try {
    const own = findBadName(origin)?.message ?? statOf(origin) ?? GONE;
    return follow && typeof own !== 'string' && own.kind === 'link' ? statBehind(origin) : own;
  } catch (error) {
    if (!onUnreadable) throw error;
    onUnreadable(folderOf(origin), error as Error);
    return GONE;
  }
}

/** What a link leads to, or why that cannot be copied. */
function statBehind(link: string): Stat | string {
  const stat = statOf(link, true);
  if (!stat) return 'the link is broken or a loop, so there is nothing to copy; mend it, or leave it out';
  if (stat.kind !== 'folder') return stat;
  const behind = realPathOf(link);
  const loops = [...foldersAbove(link)].some((folder) => isAtOrInside(realPathOf(folder), behind));
  return loops ? 'the link leads to a folder that holds it, which is a loop; leave it out' : stat;
}

function kindOf(stat: Stat | string | undefined): Stat['kind'] | undefined {
  return typeof stat === 'string' ? undefined : stat?.kind;
}

type Chosen = Pick<FoundBatch, 'barred'> & { going: Candidate[] };

/** Looks at each match, and passes over the folders whose files go one by one. */
function* choose(sources: Sources, found: readonly PathMatch[], run: Run): Pausable<Chosen> {
  const { dereference } = sources.options;
  const candidates: Candidate[] = [];
  const matchedLinks = new Map<string, Stat | string>();
  yield* eachWithPauses(found, (match) => {
    const origin = inFull(sources.cwd, match.path);
    const stat = lookAt(origin, dereference, run);
    const kind = kindOf(stat);
    if (kind === 'link' && endsInEmptyGlobstar(match) && leadsToFolder(origin, stat as Stat)) return;
    const mayBeFollowed = dereference && kind !== 'file' && stat !== GONE;
    if (kind === 'link' || (mayBeFollowed && statOf(origin)?.kind === 'link')) matchedLinks.set(origin, stat);
    if (kind !== 'folder' || goesWhole(match)) candidates.push({ match, origin, stat });
  });
  return yield* chooseAtLinks(sources, candidates, matchedLinks);
}

/**
 * Of a link and the paths behind it, only one can go: the link, or those paths if the link is entered. `matchedLinks` are
 * the links that are matches themselves, each as `lookAt` has seen it.
 */
function* chooseAtLinks(
  { options, searcher }: Sources,
  candidates: readonly Candidate[],
  matchedLinks: ReadonlyMap<string, Stat | string>,
): Pausable<Chosen> {
  const links = new Links();
  const isEntered = (link: string): boolean => !!options.follow || kindOf(matchedLinks.get(link)) === 'folder';
  const entered = new Set<string>();
  const staying = new Set<PathMatch>();
  const barred: PathMatch[] = [];
  yield* eachWithPauses(candidates, ({ match, origin, stat }) => {
    const above = stat === GONE ? [] : links.above(origin);
    if (above.length === 0) return;
    const outer = above.filter((link) => matchedLinks.has(link));
    const isBarred = isMetByGlobstar(origin, match, searcher.list, (link) => above.includes(link) && !isEntered(link));
    const isReached = !isBarred && outer.every((link) => kindOf(matchedLinks.get(link)));
    for (const link of isReached ? outer.filter(isEntered) : []) entered.add(link);
    if (!isReached || !outer.every(isEntered)) staying.add(match);
    if (isBarred && outer.length === 0) barred.push(match);
  });
  return { going: candidates.filter(({ match, origin }) => !staying.has(match) && !entered.has(origin)), barred };
}

function mixedReadings({ pair: { from, to }, match }: Step, other: Pair, { mapping }: Sources): Conflict {
  const folder = mapping.template?.source ?? to;
  const name = match?.pattern.written.findLast(({ text }) => text !== '')?.text;
  const reason =
    `${quote(to)} would be the new path of this folder, but a folder to put ${quote(other.from)} into; ` +
    printable(
      `add ${setting('into')} or write ${folder}${name} to put it inside, or ${folder.slice(0, -1)} in a run of its own for the new path`,
    );
  return { from, to, reason };
}

class Links {
  readonly #above = new Map<string, readonly string[]>();

  /** The links among the folders of an absolute path. */
  above(path: string): readonly string[] {
    const unknown: string[] = [];
    let links: readonly string[] | undefined;
    for (
      let folder = folderOf(path);
      !(links = this.#above.get(folder)) && folder !== unknown.at(-1);
      folder = folderOf(folder)
    ) {
      unknown.push(folder);
    }
    links ??= [];
    for (const folder of unknown.reverse())
      this.#above.set(folder, (links = statOf(folder)?.kind === 'link' ? [...links, folder] : links));
    return links;
  }
}

/** Whether each pattern that matches has a globstar that goes through a link that is barred. */
function isMetByGlobstar(
  origin: string,
  match: PathMatch,
  list: PatternList,
  isBarred: (link: string) => boolean,
): boolean {
  const meetsOne = (way: PathMatch): boolean => globstarFolders(origin, way).some(isBarred);
  const target = { ...toNormalPath(match.normal, list.settings.windows), folder: true };
  return meetsOne(match) && list.everyMatch(target).every((way) => way.pattern.excludes || meetsOne(way));
}

/** Whether the pattern ends in a globstar that took nothing. */
export function endsInEmptyGlobstar(match: PathMatch): boolean {
  return match.alternative.segments.at(-1)?.takes === 'any' && namesBySegment(match).at(-1)?.length === 0;
}

/** The absolute paths that the globstars of a match stood for. */
function globstarFolders(origin: string, match: PathMatch): string[] {
  const { segments } = match.alternative;
  const folders: string[] = [];
  let path = origin;
  for (const [index, names] of [...namesBySegment(match).entries()].reverse()) {
    const segment = segments[index] as ParsedSegment;
    for (let fromEnd = 0; fromEnd < names.length; fromEnd++, path = folderOf(path)) {
      // The last name of `:name*.txt` is matched as by one star.
      if (isGlobstar(segment) && (segment.takes !== 'prefix' || fromEnd > 0)) folders.push(path);
    }
  }
  return folders;
}

/** What is inside a folder that goes whole, less what the exclusions keep behind. */
class Contents {
  readonly #disk: Disk;

  constructor(
    private readonly sources: Sources,
    private readonly run: Run & { filter: PathFilter },
    private readonly conflicts: Conflict[],
  ) {
    this.#disk = new Disk({ scope: run.scope, ignoresCase: sources.searcher.list.settings.foldLiterals });
  }

  /** The steps for what is straight inside a folder. */
  *of({ pair, origin: folder, destination, match: outer }: Step): Pausable<Step[]> {
    const { run } = this;
    const { filter } = run;
    const steps: Step[] = [];
    for (const { path: name, isFolder } of sortByPath(this.#list(folder))) {
      const [origin, match] = [append(folder, name), (outer as PathMatch).inside(name)];
      if (filter.staysBehind(origin, match.normal, isFolder)) continue;
      const stat = lookAt(origin, this.sources.options.dereference, run);
      const to = append(pair.to, name);
      if (typeof stat === 'string') {
        this.conflicts.push({ from: match.path, to, reason: stat });
      } else if (isFolder || stat.kind !== 'folder' || !filter.staysBehind(origin, match.normal, true)) {
        const inner = { from: match.path, to, params: pair.params };
        steps.push({ pair: inner, origin, destination: append(destination, name), stat, match, isInside: true });
        if (steps.length % 64 === 0) yield;
      }
    }
    return steps;
  }

  /** Each excluded path below a folder, but none below those. `onOther` hears of the rest, as patterns see it. */
  *excludedIn({ origin, match }: Step, onOther?: (path: string) => void): Pausable<string[]> {
    const { filter } = this.run;
    const excluded: string[] = [];
    const folders = filter.narrowsFolders ? [{ origin, normal: match?.normal ?? '' }] : [];
    for (let folder; (folder = folders.pop()); yield) {
      for (const { path: name, isFolder } of this.#list(folder.origin)) {
        const inner = { origin: append(folder.origin, name), normal: append(folder.normal, name) };
        if (filter.staysBehind(inner.origin, inner.normal, isFolder)) {
          excluded.push(inner.origin);
          continue;
        }
        onOther?.(inner.normal);
        if (isFolder) folders.push(inner);
      }
    }
    return excluded;
  }

  #list(folder: string): { path: string; isFolder: boolean }[] {
    const { onFolder, onUnreadable } = this.run;
    onFolder?.(folder);
    try {
      return this.#disk.listSync(folder).map((entry) => ({ path: entry.name, isFolder: entry.isDirectory() }));
    } catch (error) {
      if (!onUnreadable) throw error;
      if (!leadsNowhere(error)) onUnreadable(folder, error as Error);
      return [];
    }
  }
}
