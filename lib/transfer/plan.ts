// Decides everything about a transfer, and changes nothing.

import fs from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, folderOf, inFull, isInside, lastName } from '../disk/paths.js';
import { identityOf, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { ConflictError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { optionName } from '../messages.js';
import { literalOf } from '../pattern/index.js';
import {
  checkCollisions,
  checkNesting,
  crossesDevices,
  howToPutInside,
  obstacleOf,
  whyCannotCross,
  whyForbidden,
} from './conflicts.js';
import type { Report } from './conflicts.js';
import { comparableIn } from './places.js';
import type { Folder, Place, Places } from './places.js';
import type { Contents, Entry } from './select.js';
import type { IfExists, Operation, TransferOptions } from './transfer.js';

/** One pair, with real absolute paths. */
export interface Action {
  /** Its place among the actions of the plan. */
  id: number;
  pair: Pair;
  source: string;
  target: string;
  stat: Stat;
  /** What is at the target, if it may be replaced. */
  replaces: Stat | undefined;
  crosses: boolean;
  /** It is a folder that has only to be made, since nothing in it goes. */
  isEmpty: boolean;
}

/** Actions that must run in order. In a cycle, the last one's source is set aside first. */
export interface Job {
  actions: Action[];
  cycle: boolean;
}

export interface Plan {
  operation: Operation;
  /** These are independent of each other. */
  jobs: Job[];
  /** Those of all jobs. */
  actions: Action[];
  skipped: Pair[];
  folderCopies: FolderCopy[];
  newFolders: string[];
  respelled: [from: string, to: string][];
}

/** `review` sees the items that go, once it is sure that they can. */
export function* plan(batch: Batch, review?: (going: Item[]) => Pausable<void>): Pausable<Plan> {
  const { operation, conflicts } = batch;
  const refused = new Set<Item>();
  const report: Report = (item, reason) => {
    refused.add(item);
    conflicts.push({ from: item.pair.from, to: item.pair.to, reason });
  };

  const matches = yield* itemsOf(batch.entries, batch);
  checkNesting(matches, operation, report);
  yield* openFolders(
    matches.filter((item) => !refused.has(item)),
    batch,
  );
  const items = flatten(matches);
  checkCollisions(items, batch, report);

  const { fates, chains } = decideFates(items, batch);
  for (const [item, fate] of fates) {
    if (fate === 'skip' || refused.has(item)) continue;
    let reason = typeof fate === 'object' ? fate.conflict : obstacleOf(item, operation);
    if (operation === 'move' && !item.children && crossesDevices(item)) reason ??= yield* whyCannotCross(item);
    if (reason) report(item, reason);
  }
  if (conflicts.length > 0) throw new ConflictError(conflicts);

  const going = chains.flatMap((chain) => chain.items);
  if (review) yield* review(going);
  // A folder that has something in it is not a pair of its own: what is in it speaks for it.
  const isPair = (item: Item): boolean => !item.children?.length;
  let id = 0;
  const jobs = chains
    .filter((chain) => chain.items.every(isPair))
    .map(({ items: chain, cycle }) => ({
      cycle,
      actions: chain.map((item) => toAction(item, id++, fates.get(item) === 'replace')),
    }));
  return {
    operation,
    jobs,
    actions: jobs.flatMap(({ actions }) => actions),
    skipped: items.filter((item) => fates.get(item) === 'skip' && isPair(item)).map(({ pair }) => pair),
    folderCopies: folderCopiesOf(items, operation === 'copy'),
    newFolders: newFoldersOf(going),
    respelled: operation === 'move' ? respelledFoldersOf(going) : [],
  };
}

function toAction(item: Item, id: number, replaces: boolean): Action {
  const { pair, source, target, children } = item;
  return {
    id,
    pair,
    source: source.path,
    target: target.path,
    stat: source.stat,
    replaces: replaces ? target.stat : undefined,
    crosses: crossesDevices(item),
    isEmpty: !!children,
  };
}

/** Every item, each folder before what is in it. */
function flatten(matches: Item[]): Item[] {
  const items: Item[] = [];
  for (let stack = matches.toReversed(), item; (item = stack.pop());) {
    items.push(item);
    for (const child of item.children?.toReversed() ?? []) stack.push(child);
  }
  return items;
}

// Adds to each entry what is on disk at its destination.

/** All that a plan is made from. */
export interface Batch {
  operation: Operation;
  entries: readonly Entry[];
  options: TransferOptions;
  cwd: string;
  places: Places;
  /** Those that are known already. The plan adds its own. */
  conflicts: Conflict[];
  /** The fixed folder of `to`, its text, and the way into whole folders. An undo has none of these. */
  fixed?: string;
  template?: string;
  contents?: Contents;
}

export interface Item extends Pick<Entry, 'pair'> {
  entry: Entry;
  source: Place & { stat: Stat };
  target: Place;
  /** The absolute path of the target as `to` spells it, with its links unresolved. */
  destination: string;
  /** The destination is the source itself, or for `link` is a link to it already. */
  isSame: boolean;
  /** A link below the fixed folder of `to` that the write would go through. */
  throughLink: string | undefined;
  /** What is in a folder that goes entry by entry: one that is copied, or one from which something must stay. */
  children?: Item[];
}

function* itemsOf(entries: readonly Entry[], batch: Batch): Pausable<Item[]> {
  const items: Item[] = [];
  for (const entry of entries) {
    const { from, to } = entry.pair;
    const reason = entry.stat ? whyForbidden(to) : (entry.problem ?? 'the source is no longer there');
    if (reason) batch.conflicts.push({ from, to, reason });
    else if (items.push(inspect(entry, batch)) % 64 === 0) yield;
  }
  return items;
}

/** Gives children to each folder that goes entry by entry, at every depth. */
function* openFolders(items: readonly Item[], batch: Batch): Pausable<void> {
  const { contents, operation } = batch;
  if (!contents || operation === 'link') return;
  for (const top of items.filter((item) => item.source.stat.kind === 'folder')) {
    const heldBack = operation === 'move' ? yield* contents.heldBack(top.entry) : undefined;
    for (let folders = [top], folder; (folder = folders.pop()); yield) {
      const { entry, source, target, isSame } = folder;
      if (source.stat.kind !== 'folder' || isSame) continue;
      if (heldBack ? !heldBack.has(entry.origin) : (target.stat?.kind ?? 'folder') !== 'folder') continue;
      // A moved folder does not merge, so one whose way is not free has nothing to send.
      folder.children = heldBack && target.stat ? [] : yield* itemsOf(contents.of(entry), batch);
      for (const child of folder.children) folders.push(child);
    }
  }
}

function inspect(entry: Entry, { operation, places, cwd, fixed, options }: Batch): Item {
  const source = places.find(entry.origin, entry.stat) as Item['source'];
  const destination = entry.destination ?? inFull(cwd, entry.pair.to);
  const target = places.find(destination);
  const { link } = target.folder;
  // A link in the part of `to` that the user wrote out is meant, and so is one that the source lies behind too.
  const isBelow = (path: string, folder: string): boolean =>
    isInside(comparableIn(target.folder, path), comparableIn(target.folder, folder));
  const unmeant = link && fixed && !options.follow && isBelow(link, fixed) && !isBelow(entry.origin, link);
  const isLinked =
    operation === 'link' &&
    target.stat?.kind === 'link' &&
    places.find(absolutePath(folderOf(target.path), fs.readlinkSync(target.path))).key === source.key;
  const isSame = isLinked || (!!target.stat && isOneFile(source, target.stat));
  return { entry, pair: entry.pair, source, target, destination, isSame, throughLink: unmeant ? link : undefined };
}

function isOneFile({ path, stat }: Item['source'], there: Stat): boolean {
  if (stat.inode === there.inode && stat.device === there.device) return true;
  const behind = stat.kind === 'link' && fs.existsSync(path) ? statOf(path, true) : undefined;
  return !!behind && identityOf(behind) === identityOf(there);
}

// What happens to each item, and in which order.

/** `wait` is for a move whose destination is the source of another. */
type Fate = 'go' | 'replace' | 'skip' | 'wait' | { conflict: string };

/** Items that must go in order, each making room for the next. */
interface Chain {
  items: Item[];
  cycle: boolean;
}

// File systems and Node keep times to different precision, so a source is newer only by more than this.
const SAME_TIME_MICROSECONDS = 1_000;

function decideFates(items: Item[], batch: Batch): { fates: Map<Item, Fate>; chains: Chain[] } {
  const bySource = new Map(items.map((item) => [item.source.key, item]));
  const fates = new Map(items.map((item) => [item, decide(item, batch, bySource.get(item.target.key))]));
  return { fates, chains: order(fates, bySource, batch.options.ifExists ?? 'error') };
}

/** `occupant` is the item whose source is at this one's destination. */
function decide(item: Item, batch: Batch, occupant: Item | undefined): Fate {
  const { operation, options } = batch;
  const { ifExists = 'error' } = options;
  const { source, target } = item;
  if (!target.stat) return 'go';
  if (source.path === target.path) return 'skip';
  // This covers a rename that only changes letter case, which waits for itself and so becomes a cycle of one.
  // A folder that goes entry by entry stays where it is, so it frees no place and can wait for none.
  if (operation === 'move' && occupant && !occupant.children && !item.children) return 'wait';
  // A copied folder that is there already needs nothing but what is in it.
  if (item.isSame || (item.children && operation === 'copy') || ifExists === 'skip') return 'skip';
  if (target.stat.kind === 'folder') {
    const inside = howToPutInside(item, batch);
    return {
      conflict: `the destination is a folder, which is never replaced${inside ? `; to put this into it, ${inside}` : ''}`,
    };
  }
  if (source.stat.kind === 'folder' && operation !== 'link') {
    return { conflict: `a folder cannot replace the ${target.stat.kind} that is there; remove that first` };
  }
  if (ifExists === 'update' && isUpToDate(source.stat, target.stat)) return 'skip';
  if (occupant) return { conflict: 'the destination is also a source, and would be lost' };
  if (ifExists !== 'error') return 'replace';
  return { conflict: `the destination exists; set ${optionName('ifExists')} to skip, overwrite or update` };
}

function isUpToDate(source: Stat, target: Stat): boolean {
  return (
    source.kind === target.kind &&
    source.size === target.size &&
    source.modified <= target.modified + SAME_TIME_MICROSECONDS
  );
}

/** Puts each waiting move behind the one that frees its destination, and settles those whose way stays blocked. */
function order(fates: Map<Item, Fate>, bySource: Map<string, Item>, ifExists: IfExists): Chain[] {
  const follower = new Map<Item | undefined, Item>();
  for (const [item, fate] of fates) if (fate === 'wait') follower.set(bySource.get(item.target.key), item);
  const chainFrom = (first: Item): Item[] => {
    const chain = [first];
    for (let next; (next = follower.get(chain.at(-1))) && next !== first && fates.get(next) === 'wait';)
      chain.push(next);
    for (const item of chain) if (fates.get(item) === 'wait') fates.set(item, 'go');
    return chain;
  };

  const chains: Chain[] = [];
  for (const [item, fate] of [...fates]) {
    if (fate === 'go' || fate === 'replace') chains.push({ items: chainFrom(item), cycle: false });
    if (fate !== 'skip' || !follower.has(item)) continue;
    // A source that stays is never overwritten, whatever ifExists says.
    const blocked = { conflict: 'the destination is also a source, which stays where it is' };
    for (const next of chainFrom(item).slice(1)) {
      fates.set(next, ifExists === 'skip' || ifExists === 'update' || next.isSame ? 'skip' : blocked);
    }
  }
  // What still waits is in a cycle, or behind a conflict that refuses the batch anyway.
  for (const [item, fate] of fates) if (fate === 'wait') chains.push({ items: chainFrom(item), cycle: true });
  return chains;
}

// What a plan does to folders, besides sending them whole.

/** A folder that gets the time of its source when all is in it, and perhaps the mode. */
export interface FolderCopy {
  source: string;
  target: string;
  isNew: boolean;
  takesMode: boolean;
}

/** Parents first. A folder that is there counts if it holds nothing but the copy, as after a run that was cut short. */
function folderCopiesOf(items: readonly Item[], resumes: boolean): FolderCopy[] {
  return items.flatMap(({ source, target, children }) => {
    if (!children) return [];
    const { path, stat } = target;
    const copy = { source: source.path, target: path, isNew: !stat, takesMode: true };
    if (!stat) return copy;
    const user = process.geteuid?.() ?? 0;
    if (!resumes || (user !== 0 && stat.owner !== user)) return [];
    const names = new Set(children.map((child) => lastName(child.target.path)));
    if (!fs.readdirSync(path).every((name) => names.has(name) || name.startsWith('.named-glob-'))) return [];
    // A folder that someone has closed to others is not opened again.
    return { ...copy, takesMode: (source.stat.mode & ~stat.mode & 0o777) === 0 };
  });
}

/** The folders that are not there yet, and that these items need or are. */
function newFoldersOf(going: readonly Item[]): string[] {
  const made = new Set<string>();
  for (const { target, children } of going) {
    if (children) made.add(target.path);
    for (let folder = target.folder; !folder.exists && !made.has(folder.path); folder = folder.parent as Folder)
      made.add(folder.path);
  }
  return [...made];
}

/**
 * On a disk that ignores letter case, a file that goes from `Src` to `src` stays in one folder, so that folder must be
 * renamed. These are the old and new paths of such folders.
 */
function respelledFoldersOf(going: readonly Item[]): [from: string, to: string][] {
  const respelled = new Map<string, [string, string]>();
  for (const { source, target, entry } of going) {
    if (!target.folder.ignoresCase) continue;
    const [old, wanted] = [source.folder.path.split('/'), target.folder.path.split('/')];
    // A name that `from` spells in the same way is only how the user writes the one on disk.
    const written = entry.split?.matcher.alternative.segments.map(literalOf) ?? wanted;
    for (const [index, name] of wanted.entries()) {
      if (comparableIn(target.folder, old[index] ?? '') !== comparableIn(target.folder, name)) break;
      const path = old.slice(0, index + 1).join('/');
      if (index === 0 || old[index] === name || written.includes(name) || respelled.has(path)) continue;
      respelled.set(path, [path, [...old.slice(0, index), name].join('/')]);
    }
  }
  return [...respelled.values()];
}
