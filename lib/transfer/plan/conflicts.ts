// Checks on the shape of a batch, which hold whatever ifExists says.

import { quote } from '../printable.js';
import type { Item } from './items.js';
import type { Operation } from './options.js';
import { foldersAbove, isInside } from './places.js';

export type Report = (item: Item, reason: string) => void;

/** A folder into itself, or a match inside a matched folder. Such a batch is refused before any folder is opened. */
export function checkNesting(matches: Item[], operation: Operation, report: Report): void {
  const folders = new Map(matches.filter(isFolder).map((item) => [item.source.path, item]));
  if (folders.size === 0) return;
  for (const item of matches) {
    const { source, target } = item;
    const outer = findAbove(source.path, folders);
    if (outer) report(item, `the source is inside ${quote(outer.pair.from)}, which goes whole; match only one of them`);
    const holder = findAbove(target.path, folders);
    if (isFolder(item) && isInside(target.path, source.path)) {
      report(item, 'a folder cannot go into itself; choose a destination outside it');
    } else if (holder && !outer && operation === 'move' && holder.source.key !== holder.target.key) {
      report(item, `the destination is inside ${quote(holder.pair.from)}, which is moved too; do this in two runs`);
    }
  }
}

/** Pairs that get in each other's way. */
export function checkCollisions(items: Item[], operation: Operation, report: Report): void {
  const byTarget = groupBy(items, ({ target }) => target.key);
  const bySource = operation === 'move' ? groupBy(items, ({ source }) => source.key) : undefined;
  // By both spellings, because a destination can be a link that another's path goes through.
  const targets = new Map<string, Item>();
  for (const item of items) {
    if (!item.children) targets.set(item.target.path, item).set(item.destination, item);
  }

  for (const item of items) {
    const rival = byTarget.get(item.target.key)?.find((other) => other !== item);
    if (rival) report(item, `${quote(rival.pair.from)} has the same destination; add a variable that tells them apart`);
    const alias = bySource?.get(item.source.key)?.find((other) => other !== item);
    if (alias)
      report(item, `the source is also matched as ${quote(alias.pair.from)}, through a link; ignore one of them`);
    const { target, destination } = item;
    const parent =
      findAbove(target.path, targets) ?? (destination === target.path ? undefined : findAbove(destination, targets));
    if (parent)
      report(item, `its folder ${quote(parent.pair.to)} is also the destination of ${quote(parent.pair.from)}`);
  }
}

/** Why an item that is to go cannot, if it cannot. */
export function obstacleOf(item: Item, operation: Operation): string | undefined {
  const { pair, source, target, throughLink } = item;
  if (target.blocker) return `${quote(target.blocker)} is in the way, and is not a folder`;
  if (throughLink) return `it would be written through the link ${quote(throughLink)}; remove the link, or use follow`;
  if (source.facts.kind === 'special' && operation === 'copy') {
    return 'the source is a FIFO, a socket or a device, which cannot be copied; leave it out';
  }
  if (pair.to.endsWith('/') && source.facts.kind === 'file') return 'the destination ends in a slash; add a file name';
  return undefined;
}

function isFolder({ source }: Item): boolean {
  return source.facts.kind === 'folder';
}

function findAbove(path: string, items: Map<string, Item>): Item | undefined {
  for (const above of foldersAbove(path)) if (items.has(above)) return items.get(above);
  return undefined;
}

function groupBy(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
