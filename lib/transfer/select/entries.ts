// The first stage of a transfer: which matches go, and where each of them goes.

import type { Conflict, Pair } from '../../pair.js';
import type { Split } from '../../pattern/match/list.js';
import { isGlobstar } from '../../pattern/syntax/tree.js';
import { printable, quote } from '../../printable.js';
import { findBadName } from '../../walk/encoding.js';
import { inFull } from '../../walk/paths.js';
import type { Located } from '../../walk/searcher.js';
import { factsOf, leadsToFolder } from '../facts.js';
import type { Facts } from '../facts.js';
import type { Pausable } from '../pace.js';
import { countersFor } from './counters.js';
import { IntoFolder } from './into-folder.js';
import { dereference, endsInEmptyGlobstar, Links } from './links.js';
import type { Sources } from './sources.js';

/** One file, link or folder that is to go somewhere. */
export interface Entry {
  pair: Pair;
  /** The absolute path of the source, with its links unresolved. */
  origin: string;
  /** Undefined if the source has gone, or has a `problem`. Under `dereference`, those of what a link leads to. */
  facts: Facts | undefined;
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
export function lookAt(origin: string, follow: boolean | undefined): Pick<Entry, 'facts' | 'problem'> {
  const problem = findBadName(origin)?.message;
  const own = problem ? undefined : factsOf(origin);
  const facts = follow && own?.kind === 'link' ? dereference(origin) : own;
  return typeof facts === 'string' ? { facts: undefined, problem: facts } : { facts, problem };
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
  for (const { path, split, origin, facts, problem } of going) {
    const { to, params } = mapping.map(split, path, counters.get(path));
    const entry = { pair: { from: path, to: sources.underRoot(to), params }, origin, facts, problem, split };
    entries.push(entry);
    if (entries.length % 64 === 0) yield;
    if (!into.appliesTo(to)) continue;
    if (facts && goesWhole(split) && leadsToFolder(origin, facts) && !into.takesFolder(split)) {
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
    const { facts, problem } = lookAt(origin, options.dereference);
    const source = { path, split, origin, facts, problem };
    if (matched.length % 64 === 63) yield;
    const isLink =
      facts?.kind === 'link' || (options.dereference && facts?.kind !== 'file' && factsOf(origin)?.kind === 'link');
    if (facts?.kind === 'link' && endsInEmptyGlobstar(split) && leadsToFolder(origin, facts)) continue;
    if (isLink) matchedLinks.set(origin, source);
    if (facts?.kind !== 'folder' || goesWhole(split)) matched.push(source);
  }

  const isEntered = (link: string): boolean => !!options.follow || matchedLinks.get(link)?.facts?.kind === 'folder';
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
