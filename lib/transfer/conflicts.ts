// What keeps a step from going, whatever ifExists says.

import fs from 'node:fs';
import { eachWithPauses } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import {
  append,
  folderOf,
  foldersAbove,
  isInside,
  lastName,
  noteFolders,
  whyWindowsForbids,
  withSlashes,
} from '../disk/paths.js';
import { findBadName, statOf } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import { isGlobstar, ON_WINDOWS, shortenWindowsRoot } from '../pattern/index.js';
import type { ParsedPattern } from '../pattern/index.js';
import { UNKNOWN_HASH } from '../template/mapping.js';
import { comparableIn } from './places.js';
import type { Folder, Place } from './places.js';
import type { Batch } from './select.js';
import { plainNameOf } from './sources.js';
import type { Sources } from './sources.js';
import type { Step, Task } from './task.js';

export function refuse(step: Task, reason: string, { conflicts }: Pick<Batch, 'conflicts'>): void {
  step.action = 'refuse';
  step.conflict ??= reason;
  conflicts.push({ from: step.pair.from, to: step.pair.to, reason });
}

/** A folder into itself, or a match inside a matched folder. Such a batch is refused before any folder is opened. */
export function checkNesting(matches: Task[], batch: Batch): void {
  const { operation } = batch;
  const report = (step: Task, reason: string): void => refuse(step, reason, batch);
  const folders = new Map(matches.filter(isFolder).map((step) => [step.source.comparable, step]));
  if (folders.size === 0) return;
  const findAbove = finderIn(folders);
  for (const step of matches) {
    const { source, target } = step;
    const outer = findAbove(source.comparable);
    if (outer) report(step, `the source is inside ${quote(outer.pair.from)}, which goes whole; match only one of them`);
    const holder = findAbove(target.comparable);
    if (isFolder(step) && isInside(target.comparable, source.comparable)) {
      report(step, 'a folder cannot go into itself; choose a destination outside it');
    } else if (holder && !outer && operation === 'move' && holder.source.key !== holder.target.key) {
      report(step, `the destination is inside ${quote(holder.pair.from)}, which is moved too; do this in two runs`);
    }
  }
}

/** Refuses the steps that get in each other's way. It returns all but those that an overlay hides. */
export function* checkCollisions(all: Task[], batch: Batch): Pausable<Task[]> {
  const { operation, options, sources } = batch;
  const hidden = new Set<Task>();
  const byPlainName = options.overlay && sources?.mapping.hashes ? sources : undefined;
  const keyOf = (step: Task): string =>
    byPlainName ? plainNameOf(byPlainName.pathFor(step, UNKNOWN_HASH)) : step.target.key;
  for (const rivals of yield* groupsOf(all, keyOf)) {
    const ranks = rivals.map(
      ({ match }) => sources?.mapping.list.patterns.indexOf(match?.pattern as ParsedPattern) ?? 0,
    );
    const areOfOtherPatterns = new Set(ranks).size === ranks.length;
    if (options.overlay && areOfOtherPatterns && rivals.every(({ children }) => children)) continue;
    const winner =
      options.overlay && areOfOtherPatterns && !rivals.some(isFolder) && rivals[ranks.indexOf(Math.max(...ranks))];
    for (const step of rivals) {
      const rival = rivals[step === rivals[0] ? 1 : 0] as Task;
      const overlay =
        operation === 'copy' && areOfOtherPatterns && !options.overlay
          ? `, or ${setting('overlay')} for the later one to win`
          : '';
      if (!winner)
        refuse(
          step,
          `${quote(rival.pair.from)} has the same destination; ${howToTellApart(step, rival, batch)}${overlay}`,
          batch,
        );
      else if (step !== winner) hidden.add(step);
    }
  }
  const steps = hidden.size > 0 ? all.filter((step) => !hidden.has(step)) : all;
  for (const aliases of operation === 'move' ? yield* groupsOf(steps, ({ source }) => source.key) : []) {
    for (const step of aliases) {
      const { from } = (aliases[step === aliases[0] ? 1 : 0] as Task).pair;
      refuse(step, `the source is also matched as ${quote(from)}, through a link; ignore one of them`, batch);
    }
  }
  // By both spellings, because a destination can be a link that another's path goes through.
  const spellings = ({ target, destination }: Task): string[] =>
    destination === target.path ? [target.comparable] : [target.comparable, comparableIn(target.folder, destination)];
  const folders = new Set<string>();
  const noted = new Set<Folder>();
  yield* eachWithPauses(steps, (step) => {
    if (noted.has(step.target.folder)) return;
    noted.add(step.target.folder);
    for (const path of spellings(step)) noteFolders(path, folders);
  });
  const parents = new Map<string, Task>();
  yield* eachWithPauses(steps, (step) => {
    for (const path of step.children ? [] : spellings(step)) if (folders.has(path)) parents.set(path, step);
  });
  const findAbove = finderIn(parents);
  for (const step of parents.size > 0 ? steps : []) {
    const parent = spellings(step).map(findAbove).find(Boolean);
    if (parent)
      refuse(step, `its folder ${quote(parent.pair.to)} is also the destination of ${quote(parent.pair.from)}`, batch);
  }
  return steps;
}

/** Why a step that is to go cannot, if it cannot. */
export function obstacleOf(
  { stat, origin, target }: Task,
  { operation, options, sources }: Pick<Batch, 'operation' | 'options' | 'sources'>,
): string | undefined {
  const { blocker, link } = target.folder;
  if (blocker) return `${quote(blocker)} is in the way, and is not a folder`;
  const isBelow = (path: string, folder: string): boolean =>
    isInside(comparableIn(target.folder, path), comparableIn(target.folder, folder));
  // A link in the part of `to` that the user wrote out is meant, and so is one that the source lies behind too.
  if (link && sources?.fixed && !options.follow && isBelow(link, sources.fixed) && !isBelow(origin, link)) {
    return `it would be written through the link ${quote(link)}; remove the link, or use ${setting('follow')}`;
  }
  if (stat.kind === 'special' && operation === 'copy') return SPECIAL;
  return target.stat ? undefined : whyTooLong(target);
}

export const SPECIAL = 'the source is a FIFO, a socket or a device, which cannot be copied; leave it out';

/** The fix, where the user may have meant `to` as a folder to put the source into. */
export function howToPutInside(
  step: Step,
  { sources, options }: Pick<Batch, 'sources' | 'options'>,
): string | undefined {
  const template = sources?.mapping.template?.source;
  if (template === undefined || step.isInside || options.into) return undefined;
  if (!isFolder(step)) return template.endsWith('/') ? undefined : `write ${printable(template)}/`;
  return printable(`add ${setting('into')}, or write ${step.pair.to.replace(/\/?$/, '/')}${lastName(step.origin)}`);
}

/** A further fix, where the user may have meant a folder to merge with another. Only files can do that, one by one. */
export function howToMerge(step: Step, { sources, options }: Pick<Batch, 'sources' | 'options'>): string {
  const fix = sources && isFolder(step) && !step.isInside && !options.into && fileByFile(step, sources);
  return fix ? `; to merge the folders, ${fix}` : '';
}

/** The fix that sends each file of a folder by itself, to where it would go with the folder. */
export function fileByFile({ match, pair }: Step, sources: Sources): string | undefined {
  const { template, numbers, list } = sources.mapping;
  // A counter would then count the files.
  if (!template || !match || numbers.length > 0) return undefined;
  let name = 'rest';
  while (list.names.includes(name)) name += '2';
  // A closing slash keeps the path from the first globstar on, so after another one the files need a name.
  const hasGlobstar = [match.alternative, ...template.alternatives].some(({ segments }) => segments.some(isGlobstar));
  const isPutInside = sources.isFolder(template.source) && !pair.to.endsWith('/') && pair.to !== '';
  const [fromEnd, toEnd] = hasGlobstar && !isPutInside ? [`:${name}+`, `:${name}+`] : ['**', ''];
  const below = (source: string, end: string): string => `'${printable(source.replace(/\/$/, ''))}/${end}'`;
  return `write ${below(match.pattern.source, fromEnd)} ${below(template.source, toEnd)}`;
}

export function howToTellApart(step: Step, rival: Step, batch: Pick<Batch, 'sources' | 'options'>): string {
  const namesDiffer = lastName(step.origin) !== lastName(rival.origin);
  const inside = namesDiffer && !/[^./]\.\w+$/.test(step.pair.to) && howToPutInside(step, batch);
  const merge = isFolder(rival) ? howToMerge(step, batch) : '';
  return `add a variable that tells them apart${inside ? `, or if it is a folder to put this into, ${inside}` : ''}${merge}`;
}

function isFolder({ stat }: Step): boolean {
  return stat.kind === 'folder';
}

/** Finds the step at a folder above a path. Paths in one folder share the answer. */
function finderIn(steps: Map<string, Task>): (path: string) => Task | undefined {
  const answers = new Map<string, Task | undefined>();
  return (path) => {
    const folder = folderOf(path);
    if (!answers.has(folder))
      answers.set(folder, steps.get([...foldersAbove(path)].find((above) => steps.has(above)) ?? ''));
    return answers.get(folder);
  };
}

/** The groups of two steps or more that have one key. */
function* groupsOf(steps: Task[], keyOf: (step: Task) => string): Pausable<Task[][]> {
  const firsts = new Map<string, Task>();
  const groups = new Map<Task, Task[]>();
  yield* eachWithPauses(steps, (step) => {
    const key = keyOf(step);
    const first = firsts.get(key);
    if (!first) firsts.set(key, step);
    else if (!groups.get(first)?.push(step)) groups.set(first, [first, step]);
  });
  return [...groups.values()];
}

// The most bytes in a path, and the room that a temporary name beside it can need.
const LONGEST_PATH = { win32: 32_767, darwin: 1_023 }[process.platform as string] ?? 4_095;
const ROOM = 40;

/** Why Windows allows no such path, if this is Windows and it does not. */
export function whyForbidden(to: string): string | undefined {
  if (!ON_WINDOWS) return undefined;
  const path = shortenWindowsRoot(withSlashes(to)).replace(/^[a-z]:\//i, '');
  return path.split('/').map(whyWindowsForbids).find(Boolean);
}

function whyTooLong({ path, folder }: Place): string | undefined {
  if (path.length > 200 && Buffer.byteLength(path) + ROOM > LONGEST_PATH)
    return 'the path is too long for the system; choose a shorter one';
  // Every disk allows a name of 32 characters, and most paths have no longer one.
  if (!/(?:^|\/)[^/]{33}/.test(path)) return undefined;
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

const { R_OK, W_OK, X_OK } = fs.constants;

export function crossesDevices({ source, target }: Task): boolean {
  return source.folder.device !== target.folder.device;
}

/** A move to another device is a copy and a removal, either of which can be impossible where a rename is not. */
export function* whyCannotCross({ source, pair }: Task): Pausable<string | undefined> {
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
