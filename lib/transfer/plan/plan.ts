// Decides everything about a transfer, and changes nothing.

import { ConflictError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { checkCollisions, checkNesting, obstacleOf } from './conflicts.js';
import type { Report } from './conflicts.js';
import { Inspector } from './items.js';
import type { Item } from './items.js';
import type { Sources } from './map-paths.js';
import type { IfExists, Operation, TransferOptions } from './options.js';
import type { Facts } from './places.js';

/** One pair, with real absolute paths. */
export interface Action {
  pair: Pair;
  source: string;
  target: string;
  facts: Facts;
  /** It may replace what is at the target. */
  replace: boolean;
}

/** Actions that must run in order, each making room for the next. In a cycle, the last one's source is set aside first. */
export interface Job {
  actions: Action[];
  cycle: boolean;
}

export interface Plan {
  /** These are independent of each other. */
  jobs: Job[];
  skipped: Pair[];
  /** The new folders of a copy, parents first. They get the mode and times of their sources. */
  folders: Action[];
}

/** What happens to an item. `wait` is for a move whose destination is the source of another. */
type Fate = 'go' | 'replace' | 'skip' | 'wait' | { conflict: string };

// File systems and Node keep times to different precision, so a source is newer only by more than this.
const SAME_TIME_MICROSECONDS = 1_000;

export async function plan(operation: Operation, sources: Sources, options: TransferOptions): Promise<Plan> {
  const ifExists = options.ifExists ?? 'error';
  const inspector = new Inspector(operation, sources, options);
  const conflicts: Conflict[] = inspector.conflicts;
  const refused = new Set<Item>();
  const report: Report = (item, reason) => {
    refused.add(item);
    conflicts.push({ from: item.pair.from, to: item.pair.to, reason });
  };

  const matches = await inspector.matches();
  checkNesting(matches, operation, report);
  if (operation === 'copy') await inspector.open(matches.filter((item) => !refused.has(item) && !isSame(item)));
  const items = flatten(matches);
  checkCollisions(items, operation, report);

  const bySource = new Map(items.map((item) => [item.source.key, item]));
  const fates = new Map(items.map((item) => [item, decide(item, operation, ifExists, bySource)]));
  const jobs = order(fates, bySource, ifExists);
  for (const [item, fate] of fates) {
    const reason = typeof fate === 'object' ? fate.conflict : fate !== 'skip' && obstacleOf(item, operation);
    if (reason && !refused.has(item)) report(item, reason);
  }
  if (conflicts.length > 0) throw new ConflictError(conflicts);

  // A folder that has something in it is not a pair of its own: what is in it speaks for it.
  const isPair = (item: Item): boolean => !item.children?.length;
  const toAction = (item: Item): Action => {
    const { pair, source, target } = item;
    return {
      pair,
      source: source.path,
      target: target.path,
      facts: source.facts,
      replace: fates.get(item) === 'replace',
    };
  };
  return {
    jobs: jobs
      .filter(({ chain }) => chain.every(isPair))
      .map(({ chain, cycle }) => ({ actions: chain.map(toAction), cycle })),
    skipped: items.filter((item) => fates.get(item) === 'skip' && isPair(item)).map(({ pair }) => pair),
    folders: items.filter((item) => item.children && !item.target.facts).map(toAction),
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

function isSame({ source, target, sourceLeadsTo, linked }: Item): boolean {
  const identity = target.facts?.identity;
  return linked || (identity !== undefined && (identity === source.facts.identity || identity === sourceLeadsTo));
}

function decide(item: Item, operation: Operation, ifExists: IfExists, bySource: Map<string, Item>): Fate {
  const { source, target } = item;
  if (!target.facts) return 'go';
  if (source.path === target.path) return 'skip';
  // This covers a rename that only changes letter case, which waits for itself and so becomes a cycle of one.
  if (operation === 'move' && bySource.has(target.key)) return 'wait';
  // A copied folder that is there already needs nothing but what is in it.
  if (isSame(item) || item.children || ifExists === 'skip') return 'skip';
  if (target.facts.kind === 'folder') return { conflict: 'the destination is a folder, which is never replaced' };
  if (source.facts.kind === 'folder' && operation !== 'link') {
    return { conflict: `a folder cannot replace the ${target.facts.kind} that is there; remove that first` };
  }
  if (ifExists === 'update' && isUpToDate(source.facts, target.facts)) return 'skip';
  if (bySource.has(target.key)) return { conflict: 'the destination is also a source, and would be lost' };
  if (ifExists === 'error')
    return { conflict: 'the destination exists; set ifExists (--if-exists) to skip, overwrite or update' };
  return 'replace';
}

function isUpToDate(source: Facts, target: Facts): boolean {
  return (
    source.kind === target.kind &&
    source.size === target.size &&
    source.modified <= target.modified + SAME_TIME_MICROSECONDS
  );
}

/** Puts each waiting move behind the one that frees its destination, and settles those whose way stays blocked. */
function order(
  fates: Map<Item, Fate>,
  bySource: Map<string, Item>,
  ifExists: IfExists,
): { chain: Item[]; cycle: boolean }[] {
  const follower = new Map<Item | undefined, Item>();
  for (const [item, fate] of fates) if (fate === 'wait') follower.set(bySource.get(item.target.key), item);
  const chainFrom = (first: Item): Item[] => {
    const chain = [first];
    for (let next; (next = follower.get(chain.at(-1))) && next !== first && fates.get(next) === 'wait';)
      chain.push(next);
    for (const item of chain) if (fates.get(item) === 'wait') fates.set(item, 'go');
    return chain;
  };

  const jobs: { chain: Item[]; cycle: boolean }[] = [];
  for (const [item, fate] of [...fates]) {
    if (fate === 'go' || fate === 'replace') jobs.push({ chain: chainFrom(item), cycle: false });
    if (fate !== 'skip') continue;
    // A source that stays is never overwritten, whatever ifExists says.
    const blocked = { conflict: 'the destination is also a source, which stays where it is' };
    for (const next of chainFrom(item).slice(1)) {
      fates.set(next, ifExists === 'skip' || ifExists === 'update' || isSame(next) ? 'skip' : blocked);
    }
  }
  // What still waits is in a cycle, or behind a conflict that refuses the batch anyway.
  for (const [item, fate] of fates) if (fate === 'wait') jobs.push({ chain: chainFrom(item), cycle: true });
  return jobs;
}
