// What happens to each item, and in which order.

import { optionName } from '../../suggest.js';
import type { Facts } from '../facts.js';
import type { IfExists } from '../options.js';
import { howToPutInside } from './conflicts.js';
import type { Batch, Item } from './items.js';

/** `wait` is for a move whose destination is the source of another. */
export type Fate = 'go' | 'replace' | 'skip' | 'wait' | { conflict: string };

/** Items that must go in order, each making room for the next. */
export interface Chain {
  items: Item[];
  cycle: boolean;
}

// File systems and Node keep times to different precision, so a source is newer only by more than this.
const SAME_TIME_MICROSECONDS = 1_000;

export function decideFates(items: Item[], batch: Batch): { fates: Map<Item, Fate>; chains: Chain[] } {
  const bySource = new Map(items.map((item) => [item.source.key, item]));
  const fates = new Map(items.map((item) => [item, decide(item, batch, bySource.get(item.target.key))]));
  return { fates, chains: order(fates, bySource, batch.options.ifExists ?? 'error') };
}

/** `occupant` is the item whose source is at this one's destination. */
function decide(item: Item, batch: Batch, occupant: Item | undefined): Fate {
  const { operation, options } = batch;
  const { ifExists = 'error' } = options;
  const { source, target } = item;
  if (!target.facts) return 'go';
  if (source.path === target.path) return 'skip';
  // This covers a rename that only changes letter case, which waits for itself and so becomes a cycle of one.
  // A folder that goes entry by entry stays where it is, so it frees no place and can wait for none.
  if (operation === 'move' && occupant && !occupant.children && !item.children) return 'wait';
  // A copied folder that is there already needs nothing but what is in it.
  if (item.isSame || (item.children && operation === 'copy') || ifExists === 'skip') return 'skip';
  if (target.facts.kind === 'folder') {
    const inside = howToPutInside(item, batch);
    return {
      conflict: `the destination is a folder, which is never replaced${inside ? `; to put this into it, ${inside}` : ''}`,
    };
  }
  if (source.facts.kind === 'folder' && operation !== 'link') {
    return { conflict: `a folder cannot replace the ${target.facts.kind} that is there; remove that first` };
  }
  if (ifExists === 'update' && isUpToDate(source.facts, target.facts)) return 'skip';
  if (occupant) return { conflict: 'the destination is also a source, and would be lost' };
  if (ifExists !== 'error') return 'replace';
  return { conflict: `the destination exists; set ${optionName('ifExists')} to skip, overwrite or update` };
}

function isUpToDate(source: Facts, target: Facts): boolean {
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
