// Adds to each entry what is on disk at its destination.

import fs from 'node:fs';
import type { Conflict } from '../../pair.js';
import { absolutePath, folderOf, inFull, isInside } from '../../walk/paths.js';
import { factsOf, identityOf } from '../facts.js';
import type { Facts } from '../facts.js';
import type { Operation, TransferOptions } from '../options.js';
import type { Pausable } from '../pace.js';
import type { Contents } from '../select/contents.js';
import type { Entry } from '../select/entries.js';
import { whyForbidden } from './names.js';
import { comparableIn } from './places.js';
import type { Place, Places } from './places.js';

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
  source: Place & { facts: Facts };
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

export function* itemsOf(entries: readonly Entry[], batch: Batch): Pausable<Item[]> {
  const items: Item[] = [];
  for (const entry of entries) {
    const { from, to } = entry.pair;
    const reason = entry.facts ? whyForbidden(to) : (entry.problem ?? 'the source is no longer there');
    if (reason) batch.conflicts.push({ from, to, reason });
    else if (items.push(inspect(entry, batch)) % 64 === 0) yield;
  }
  return items;
}

/** Gives children to each folder that goes entry by entry, at every depth. */
export function* openFolders(items: readonly Item[], batch: Batch): Pausable<void> {
  const { contents, operation } = batch;
  if (!contents || operation === 'link') return;
  for (const top of items.filter((item) => item.source.facts.kind === 'folder')) {
    const heldBack = operation === 'move' ? yield* contents.heldBack(top.entry) : undefined;
    for (let folders = [top], folder; (folder = folders.pop()); yield) {
      const { entry, source, target, isSame } = folder;
      if (source.facts.kind !== 'folder' || isSame) continue;
      if (heldBack ? !heldBack.has(entry.origin) : (target.facts?.kind ?? 'folder') !== 'folder') continue;
      // A moved folder does not merge, so one whose way is not free has nothing to send.
      folder.children = heldBack && target.facts ? [] : yield* itemsOf(contents.of(entry), batch);
      for (const child of folder.children) folders.push(child);
    }
  }
}

function inspect(entry: Entry, { operation, places, cwd, fixed, options }: Batch): Item {
  const source = places.find(entry.origin, entry.facts) as Item['source'];
  const destination = entry.destination ?? inFull(cwd, entry.pair.to);
  const target = places.find(destination);
  const { link } = target.folder;
  // A link in the part of `to` that the user wrote out is meant, and so is one that the source lies behind too.
  const isBelow = (path: string, folder: string): boolean =>
    isInside(comparableIn(target.folder, path), comparableIn(target.folder, folder));
  const unmeant = link && fixed && !options.follow && isBelow(link, fixed) && !isBelow(entry.origin, link);
  const isLinked =
    operation === 'link' &&
    target.facts?.kind === 'link' &&
    places.find(absolutePath(folderOf(target.path), fs.readlinkSync(target.path))).key === source.key;
  const isSame = isLinked || (!!target.facts && isOneFile(source, target.facts));
  return { entry, pair: entry.pair, source, target, destination, isSame, throughLink: unmeant ? link : undefined };
}

function isOneFile({ path, facts }: Item['source'], there: Facts): boolean {
  if (facts.inode === there.inode && facts.device === there.device) return true;
  const behind = facts.kind === 'link' && fs.existsSync(path) ? factsOf(path, true) : undefined;
  return !!behind && identityOf(behind) === identityOf(there);
}
