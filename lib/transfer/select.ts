// The first stage of a transfer: which matches go, and where each of them goes.

import fs from 'node:fs';
import { Glob as PackageGlob } from 'glob';
import type { IgnoreLike } from 'glob';
import type { Pausable } from '../disk/pace.js';
import { append, folderOf, foldersAbove, inFull, isAtOrInside, withSlashes } from '../disk/paths.js';
import { findBadName, leadsToFolder, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import type { Conflict, Pair } from '../errors.js';
import { printable, quote } from '../messages.js';
import { isRecord } from '../options.js';
import { isGlobstar, namesBySegment, textsOf, toNormalPath } from '../pattern/index.js';
import type { ListedMatcher, PatternList, Split } from '../pattern/index.js';
import { Exclusions } from '../search/filter.js';
import type { Located, Run } from '../search/searcher.js';
import { sortByPath } from '../search/sort.js';
import { Disk } from '../search/walk.js';
import { countersFor, IntoFolder } from './sources.js';
import type { Sources } from './sources.js';

/** One file, link or folder that is to go somewhere. */
export interface Entry {
  pair: Pair;
  /** The absolute path of the source, with its links unresolved. */
  origin: string;
  /** Undefined if the source has gone, or has a `problem`. Under `dereference`, those of what a link leads to. */
  stat: Stat | undefined;
  problem?: string;
  /** How it matched. Inside a whole folder, that is how the folder matched, with the entry's own path. */
  split?: Split;
  isInside?: boolean;
  /** The absolute path to go to, where that is not the one that the pair shows. */
  destination?: string;
}

type Source = Located & Omit<Entry, 'pair'>;

/** Whether a folder that matches goes with all that is in it. Under a globstar, files and links go one by one. */
export function goesWhole({ matcher: { alternative } }: Split): boolean {
  return alternative.folder || !alternative.segments.some(isGlobstar);
}

/** Looks at a source, and under `follow` at what a link leads to. */
function lookAt(origin: string, follow: boolean | undefined): Pick<Entry, 'stat' | 'problem'> {
  const problem = findBadName(origin)?.message;
  const own = problem ? undefined : statOf(origin);
  const stat = follow && own?.kind === 'link' ? statBehind(origin) : own;
  return typeof stat === 'string' ? { stat: undefined, problem: stat } : { stat, problem };
}

/** `conflicts` gets those of a `to` that would have to be read in two ways. */
export function* entriesOf(sources: Sources, found: readonly Located[], conflicts: Conflict[]): Pausable<Entry[]> {
  const { mapping, cwd } = sources;
  const going = yield* choose(sources, found);
  const counters = yield* countersFor(mapping, going, cwd);
  const into = new IntoFolder(mapping.template);
  const entries: Entry[] = [];
  const becomeFolder: Entry[] = [];
  let putInto: Entry | undefined;
  for (const { path, split, origin, stat, problem } of going) {
    const { to, params } = mapping.map(split, path, counters.get(path));
    const entry = { pair: { from: path, to: sources.underRoot(to), params }, origin, stat, problem, split };
    entries.push(entry);
    if (entries.length % 64 === 0) yield;
    if (!into.appliesTo(to)) continue;
    if (stat && goesWhole(split) && leadsToFolder(origin, stat) && !into.takesFolder(split)) {
      becomeFolder.push(entry);
    } else {
      entry.pair.to += into.keptPath(split);
      putInto ??= entry;
    }
  }
  if (putInto) for (const entry of becomeFolder) conflicts.push(mixedReadings(entry, putInto, sources));
  return entries;
}

function* choose(sources: Sources, found: readonly Located[]): Pausable<Source[]> {
  const { cwd, options, searcher } = sources;
  const links = new Links();
  const matched: Source[] = [];
  /** The links that are matches themselves, and that a search can have gone through as well. */
  const matchedLinks = new Map<string, Source>();
  for (const { path, split } of found) {
    const origin = inFull(cwd, path);
    const { stat, problem } = lookAt(origin, options.dereference);
    const source = { path, split, origin, stat, problem };
    if (matched.length % 64 === 63) yield;
    const isLink =
      stat?.kind === 'link' || (options.dereference && stat?.kind !== 'file' && statOf(origin)?.kind === 'link');
    if (stat?.kind === 'link' && endsInEmptyGlobstar(split) && leadsToFolder(origin, stat)) continue;
    if (isLink) matchedLinks.set(origin, source);
    if (stat?.kind !== 'folder' || goesWhole(split)) matched.push(source);
  }

  const isEntered = (link: string): boolean => !!options.follow || matchedLinks.get(link)?.stat?.kind === 'folder';
  const replaced = new Set<Source | undefined>();
  const reached = matched.filter(({ origin, split }) => {
    const above = links.above(origin);
    if (above.length === 0) return true;
    if (links.metByGlobstar(origin, split, searcher.list, isEntered)) return false;
    // Of a link and the paths behind it, only one can go: the link, or under `follow` those paths.
    const outer = above.flatMap((link) => matchedLinks.get(link) ?? []);
    if (outer.some(({ problem }) => problem)) return false;
    for (const link of outer) if (isEntered(link.origin)) replaced.add(link);
    return outer.every((link) => replaced.has(link));
  });
  return replaced.size === 0 ? reached : reached.filter((source) => !replaced.has(source));
}

function mixedReadings({ pair: { from, to }, split }: Entry, other: Entry, { mapping }: Sources): Conflict {
  const folder = mapping.template?.source ?? to;
  const name = split?.matcher.pattern.written.findLast(({ text }) => text !== '')?.text;
  const reason =
    `${quote(to)} would be the new path of this folder, but a folder to put ${quote(other.pair.from)} into; ` +
    printable(
      `write ${folder}${name} to put it inside, or ${folder.slice(0, -1)} in a run of its own for the new path`,
    );
  return { from, to, reason };
}

// What the links on the way to a match mean for a transfer.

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

  /** Whether each pattern that matches has a globstar that goes through a link, other than an `allowed` one. */
  metByGlobstar(origin: string, split: Split, list: PatternList, allowed: (link: string) => boolean): boolean {
    const links = this.above(origin);
    const meetsOne = (way: Split): boolean =>
      globstarFolders(origin, way).some((folder) => links.includes(folder) && !allowed(folder));
    const target = { ...toNormalPath(split.path, list.settings.windows), folder: true };
    return (
      meetsOne(split) &&
      list.matchers.every((matcher) => {
        const texts = matcher.pattern.excludes ? undefined : textsOf(matcher, target);
        return !texts || meetsOne({ matcher, texts, path: split.path });
      })
    );
  }
}

/** Whether the pattern ends in a globstar that took nothing. */
export function endsInEmptyGlobstar(split: Split): boolean {
  return split.matcher.alternative.segments.at(-1)?.takes === 'any' && namesBySegment(split).at(-1)?.length === 0;
}

/** What a link leads to, or why that cannot be copied. */
function statBehind(link: string): Stat | string {
  const stat = statOf(link, true);
  if (!stat) return 'the link is broken or a loop, so there is nothing to copy; mend it, or leave it out';
  if (stat.kind !== 'folder') return stat;
  const real = (path: string): string => withSlashes(fs.realpathSync.native(path));
  const behind = real(link);
  const loops = [...foldersAbove(link)].some((folder) => isAtOrInside(real(folder), behind));
  return loops ? 'the link leads to a folder that holds it, which is a loop; leave it out' : stat;
}

/** The absolute paths that the globstars of a match stood for. */
function globstarFolders(origin: string, split: Split): string[] {
  const { segments } = split.matcher.alternative;
  const folders: string[] = [];
  let path = origin;
  for (const [index, names] of [...namesBySegment(split).entries()].reverse()) {
    const segment = segments[index] as (typeof segments)[number];
    for (let fromEnd = 0; fromEnd < names.length; fromEnd++, path = folderOf(path)) {
      // The last name of `:name*.txt` is matched as by one star.
      if (isGlobstar(segment) && (segment.takes !== 'prefix' || fromEnd > 0)) folders.push(path);
    }
  }
  return folders;
}

// What is inside a folder that goes whole, less what the exclusions keep behind.

/** Where an entry is: on disk, and as the patterns see it. */
interface Spot {
  origin: string;
  path: string;
}

export class Contents {
  readonly #disk: Disk;
  readonly #tests: ((spot: Spot, isFolder: boolean) => boolean)[] = [];

  constructor(
    private readonly sources: Sources,
    private readonly run: Run = {},
  ) {
    const { searcher, options, cwd } = sources;
    const { list } = searcher;
    this.#disk = new Disk({ scope: run.scope, ignoresCase: list.settings.foldLiterals });
    const exclusions = Exclusions.read(list, options, cwd);
    if (exclusions) this.#tests.push(({ origin }, isFolder) => exclusions.leavesOut(origin, isFolder));
    if (list.patterns.length > list.positive.length) {
      // A whole folder takes its dot files along, so its exclusions must see them.
      const matchers = list.with({ dot: true }).matchers.filter(({ pattern }) => pattern.excludes);
      this.#tests.push(({ path }, isFolder) => matchers.some((matcher) => matches(matcher, path, isFolder)));
    }
    if (isRecord(options.ignore)) {
      const ignore = options.ignore as IgnoreLike;
      const top = (options.scurry ?? new PackageGlob([], { cwd }).scurry).cwd;
      this.#tests.push(({ origin }) => {
        const entry = top.resolve(origin);
        entry.lstatSync();
        return !!(ignore.ignored?.(entry) || (entry.parent && ignore.childrenIgnored?.(entry.parent)));
      });
    }
  }

  /** The entries straight inside a folder. */
  of({ pair, origin, split }: Entry): Entry[] {
    const { options, state } = this.sources;
    this.run.onFolder?.(origin);
    const names = sortByPath(
      this.#disk.listSync(origin).map((entry) => ({ path: entry.name, isFolder: entry.isDirectory() })),
    );
    return names.flatMap(({ path: name, isFolder }) => {
      const spot = { origin: append(origin, name), path: append(split?.path ?? '', name) };
      if (spot.origin === state || this.#staysBehind(spot, isFolder)) return [];
      const { stat, problem } = lookAt(spot.origin, options.dereference);
      if (!isFolder && stat?.kind === 'folder' && this.#staysBehind(spot, true)) return [];
      const inside = { from: append(pair.from, name), to: append(pair.to, name), params: pair.params };
      return {
        pair: inside,
        origin: spot.origin,
        stat,
        problem,
        isInside: true,
        split: split && { ...split, path: spot.path },
      };
    });
  }

  /** Each excluded path below a folder, but none below those. */
  *excludedIn({ origin, split }: Entry): Pausable<string[]> {
    const excluded: string[] = [];
    const folders = this.#tests.length > 0 ? [{ origin, path: split?.path ?? '' }] : [];
    for (let folder; (folder = folders.pop()); yield) {
      for (const entry of this.#disk.listSync(folder.origin)) {
        const spot = { origin: append(folder.origin, entry.name), path: append(folder.path, entry.name) };
        if (this.#staysBehind(spot, entry.isDirectory())) excluded.push(spot.origin);
        else if (entry.isDirectory()) folders.push(spot);
      }
    }
    return excluded;
  }

  /** The folders that cannot be moved in one piece, because something below them must stay. */
  *heldBack(folder: Entry): Pausable<Set<string>> {
    return new Set((yield* this.excludedIn(folder)).flatMap((path) => [...foldersAbove(path)]));
  }

  #staysBehind(spot: Spot, isFolder: boolean): boolean {
    return this.#tests.some((test) => test(spot, isFolder));
  }
}

function matches(matcher: ListedMatcher, path: string, isFolder: boolean): boolean {
  return (isFolder || !matcher.alternative.folder) && !!textsOf(matcher, toNormalPath(path, matcher.settings.windows));
}
