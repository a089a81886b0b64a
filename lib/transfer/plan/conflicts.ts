// Checks on the shape of a batch, which hold whatever ifExists says.

import { setting } from '../../suggest.js';
import { printable, quote } from '../../printable.js';
import { folderOf, foldersAbove, isInside, lastName } from '../../walk/paths.js';
import type { Operation } from '../options.js';
import type { Batch, Item } from './items.js';
import { whyTooLong } from './names.js';
import { comparableIn } from './places.js';

export type Report = (item: Item, reason: string) => void;

/** A folder into itself, or a match inside a matched folder. Such a batch is refused before any folder is opened. */
export function checkNesting(matches: Item[], operation: Operation, report: Report): void {
  const folders = new Map(matches.filter(isFolder).map((item) => [item.source.comparable, item]));
  if (folders.size === 0) return;
  const findAbove = finderIn(folders);
  for (const item of matches) {
    const { source, target } = item;
    const outer = findAbove(source.comparable);
    if (outer) report(item, `the source is inside ${quote(outer.pair.from)}, which goes whole; match only one of them`);
    const holder = findAbove(target.comparable);
    if (isFolder(item) && isInside(target.comparable, source.comparable)) {
      report(item, 'a folder cannot go into itself; choose a destination outside it');
    } else if (holder && !outer && operation === 'move' && holder.source.key !== holder.target.key) {
      report(item, `the destination is inside ${quote(holder.pair.from)}, which is moved too; do this in two runs`);
    }
  }
}

/** Pairs that get in each other's way. */
export function checkCollisions(items: Item[], batch: Batch, report: Report): void {
  const byTarget = groupBy(items, ({ target }) => target.key);
  const bySource = batch.operation === 'move' ? groupBy(items, ({ source }) => source.key) : undefined;
  // By both spellings, because a destination can be a link that another's path goes through.
  const spelled = ({ target, destination }: Item): string => comparableIn(target.folder, destination);
  const targets = new Map<string, Item>();
  for (const item of items) if (!item.children) targets.set(item.target.comparable, item).set(spelled(item), item);
  const findAbove = finderIn(targets);

  for (const item of items) {
    const rival = byTarget.get(item.target.key)?.find((other) => other !== item);
    if (rival)
      report(item, `${quote(rival.pair.from)} has the same destination; ${howToTellApart(item, rival, batch)}`);
    const alias = bySource?.get(item.source.key)?.find((other) => other !== item);
    if (alias)
      report(item, `the source is also matched as ${quote(alias.pair.from)}, through a link; ignore one of them`);
    const parent = findAbove(item.target.comparable) ?? findAbove(spelled(item));
    if (parent)
      report(item, `its folder ${quote(parent.pair.to)} is also the destination of ${quote(parent.pair.from)}`);
  }
}

/** Why an item that is to go cannot, if it cannot. */
export function obstacleOf({ source, target, throughLink }: Item, operation: Operation): string | undefined {
  const { blocker } = target.folder;
  if (blocker) return `${quote(blocker)} is in the way, and is not a folder`;
  if (throughLink)
    return `it would be written through the link ${quote(throughLink)}; remove the link, or use ${setting('follow')}`;
  if (source.facts.kind === 'special' && operation === 'copy') {
    return 'the source is a FIFO, a socket or a device, which cannot be copied; leave it out';
  }
  return target.facts ? undefined : whyTooLong(target);
}

/** The fix, where the user may have meant `to` as a folder to put the source into. */
export function howToPutInside(item: Item, { template }: Batch): string | undefined {
  const { pair, entry } = item;
  if (template === undefined || entry.isInside) return undefined;
  if (!isFolder(item)) return template.endsWith('/') ? undefined : `write ${printable(template)}/`;
  return printable(`write ${pair.to.replace(/\/?$/, '/')}${lastName(entry.origin)}`);
}

function howToTellApart(item: Item, rival: Item, batch: Batch): string {
  const namesDiffer = lastName(item.entry.origin) !== lastName(rival.entry.origin);
  const inside = namesDiffer && !/[^./]\.\w+$/.test(item.pair.to) && howToPutInside(item, batch);
  return `add a variable that tells them apart${inside ? `, or if it is a folder to put this into, ${inside}` : ''}`;
}

function isFolder({ source }: Item): boolean {
  return source.facts.kind === 'folder';
}

/** Finds the item at a folder above a path. Paths in one folder share the answer. */
function finderIn(items: Map<string, Item>): (path: string) => Item | undefined {
  const answers = new Map<string, Item | undefined>();
  return (path) => {
    const folder = folderOf(path);
    if (!answers.has(folder))
      answers.set(folder, items.get([...foldersAbove(path)].find((above) => items.has(above)) ?? ''));
    return answers.get(folder);
  };
}

function groupBy(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}
