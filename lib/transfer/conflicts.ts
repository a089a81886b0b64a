// Checks on the shape of a batch, which hold whatever ifExists says.

import fs from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { append, folderOf, foldersAbove, isInside, lastName, withSlashes } from '../disk/paths.js';
import { findBadName, statOf } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import { ON_WINDOWS, shortenWindowsRoot } from '../pattern/index.js';
import { comparableIn } from './places.js';
import type { Folder, Place } from './places.js';
import type { Batch, Item } from './plan.js';
import type { Operation } from './transfer.js';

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
  if (source.stat.kind === 'special' && operation === 'copy') {
    return 'the source is a FIFO, a socket or a device, which cannot be copied; leave it out';
  }
  return target.stat ? undefined : whyTooLong(target);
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
  return source.stat.kind === 'folder';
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

// Destinations that the system would refuse, or would take for something else.

const DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[1-9¹²³]|conin\$|conout\$) *(?:\.|$)/i;

// The most bytes in a path, and the room that a temporary name beside it can need.
const LONGEST_PATH = { win32: 32_767, darwin: 1_023 }[process.platform as string] ?? 4_095;
const ROOM = 40;

/** Why Windows allows no such path, if this is Windows and it does not. */
export function whyForbidden(to: string): string | undefined {
  if (!ON_WINDOWS) return undefined;
  for (const name of shortenWindowsRoot(withSlashes(to))
    .replace(/^[a-z]:\//i, '')
    .split('/')) {
    const character = /[<>:"|?*\0-\x1f]/.exec(name)?.[0];
    if (character) return `Windows allows no ${quote(character)} in a name; choose another, or use the replace filter`;
    if (DEVICE.test(name)) return `Windows keeps the name ${quote(name)} for a device; choose another`;
    if (/[. ]$/.test(name) && !/^\.\.?$/.test(name))
      return 'Windows allows no dot or space at the end of a name; choose another';
  }
  return undefined;
}

function whyTooLong({ path, folder }: Place): string | undefined {
  if (Buffer.byteLength(path) + ROOM > LONGEST_PATH) return 'the path is too long for the system; choose a shorter one';
  const names = [lastName(path)];
  let existing = folder;
  for (; !existing.exists; existing = existing.parent as Folder) names.push(lastName(existing.path));
  const tooLong = names.some((name) => name.length > 255 || (name.length > 32 && isRefusedIn(existing.path, name)));
  return tooLong ? 'a name in it is too long for its disk; choose a shorter one' : undefined;
}

/** File systems differ in how much they allow, and in what they count, so this asks. */
function isRefusedIn(folder: string, name: string): boolean {
  try {
    fs.lstatSync(append(folder, name), { throwIfNoEntry: false });
    return false;
  } catch (error) {
    return codeOf(error) === 'ENAMETOOLONG';
  }
}

// A move to another device is a copy and a removal, either of which can be impossible where a rename is not.

const { R_OK, W_OK, X_OK } = fs.constants;

export function crossesDevices({ source, target }: Item): boolean {
  return source.folder.device !== target.folder.device;
}

export function* whyCannotCross({ source, pair }: Item): Pausable<string | undefined> {
  for (let paths = [source.path], path; (path = paths.pop()); yield) {
    const stat = statOf(path);
    const shown = quote(pair.from.replace(/\/$/, '') + path.slice(source.path.length));
    const problem = findBadName(path)?.message;
    if (problem) return problem;
    if (!stat || stat.kind === 'link') continue;
    if (stat.kind === 'special')
      return `${shown} is a FIFO, a socket or a device, which cannot go to another device; leave it out`;
    if (!may(path, stat.kind === 'file' ? R_OK : R_OK | X_OK))
      return `${shown} may not be read, so it cannot go to another device`;
    if (stat.kind === 'file') continue;
    const names = fs.readdirSync(path);
    // Its owner can make a folder writable.
    if (names.length > 0 && stat.owner !== process.geteuid?.() && !may(path, W_OK)) {
      return `${shown} may not be emptied, so it cannot go to another device`;
    }
    for (const name of names) paths.push(append(path, name));
  }
  return undefined;
}

function may(path: string, access: number): boolean {
  try {
    fs.accessSync(path, access);
    return true;
  } catch {
    return false;
  }
}
