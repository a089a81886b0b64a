// Decides everything about a transfer, and changes nothing.

import { ConflictError } from '../../errors.js';
import type { Pair } from '../../pair.js';
import type { Facts } from '../facts.js';
import type { Operation } from '../options.js';
import type { Pausable } from '../pace.js';
import { checkCollisions, checkNesting, obstacleOf } from './conflicts.js';
import type { Report } from './conflicts.js';
import { crossesDevices, whyCannotCross } from './crossing.js';
import { decideFates } from './fates.js';
import { folderCopiesOf, newFoldersOf, respelledFoldersOf } from './folders.js';
import type { FolderCopy } from './folders.js';
import { itemsOf, openFolders } from './items.js';
import type { Batch, Item } from './items.js';

/** One pair, with real absolute paths. */
export interface Action {
  /** Its place among the actions of the plan. */
  id: number;
  pair: Pair;
  source: string;
  target: string;
  facts: Facts;
  /** What is at the target, if it may be replaced. */
  replaces: Facts | undefined;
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
    facts: source.facts,
    replaces: replaces ? target.facts : undefined,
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
