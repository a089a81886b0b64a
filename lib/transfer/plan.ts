// Decides everything about a transfer, and changes nothing.

import fs from 'node:fs';
import { eachWithPauses } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { absolutePath, folderOf, foldersAbove, lastName } from '../disk/paths.js';
import { hasInode, isOneFile, realPathOf, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { ConflictError } from '../errors.js';
import { namesFlags, optionName, setting } from '../messages.js';
import { literalOf } from '../pattern/index.js';
import {
  checkCollisions,
  checkNesting,
  crossesDevices,
  howToMerge,
  howToPutInside,
  obstacleOf,
  refuse,
  whyCannotCross,
  whyForbidden,
} from './conflicts.js';
import type { Operation } from './options.js';
import { comparableIn } from './places.js';
import type { Folder } from './places.js';
import type { Batch } from './select.js';
import { locate } from './task.js';
import type { Step, Task } from './task.js';

export interface Plan {
  operation: Operation;
  /** What is to be done. Each is a file, a link, a whole folder, or a folder that has only to be made. */
  steps: Task[];
  /** The moves that must go in order, each making room for the next, by their first. The other steps are independent. */
  chains: Map<Task, Chain>;
  skipped: Task[];
  /** The folders that go entry by entry and have something in them. What is in them speaks for them. */
  opened: Task[];
  folderCopies: FolderCopy[];
  /** Both are only for a move. */
  newFolders: string[];
  respelled: [from: string, to: string][];
}

/** In a cycle, the last one's source is set aside first. */
export interface Chain {
  steps: Task[];
  cycle: boolean;
}

/** A folder that gets the time of its source when all is in it, and perhaps the mode. */
export interface FolderCopy {
  source: string;
  target: string;
  isNew: boolean;
  takesMode: boolean;
}

// File systems and Node keep times to different precision, so a file is newer only by more than this.
const SAME_TIME_MICROSECONDS = 1_000;

/** Throws ERR_CONFLICT, unless every step can go or is skipped. */
export function* plan(batch: Batch): Pausable<Plan> {
  const { operation } = batch;
  const matches = yield* locateAll(batch.steps, batch);
  checkNesting(matches, batch);
  yield* openFolders(matches, batch);
  const all = yield* checkCollisions(flatten(matches), batch);
  const { going, chains } = yield* settle(all, batch);
  if (batch.conflicts.length > 0) throw new ConflictError(batch.conflicts);
  const isPair = (step: Task): boolean => !step.children?.length;
  const steps = going.filter(isPair);
  steps.forEach((step, id) => (step.id = id));
  return {
    operation,
    steps,
    chains,
    skipped: all.filter((step) => step.action === 'skip' && isPair(step)),
    opened: going.filter((step) => !isPair(step)),
    folderCopies: folderCopiesOf(all, operation === 'copy'),
    newFolders: operation === 'move' ? newFoldersOf(going) : [],
    respelled: operation === 'move' ? respelledFoldersOf(going) : [],
  };
}

/** Gives each task its action. `going` has those that are neither skipped nor refused, with each chain in its order. */
export function* settle(all: Task[], batch: Batch): Pausable<{ going: Task[]; chains: Plan['chains'] }> {
  const { operation } = batch;
  const bySource = new Map<string, Task>();
  // Only a destination that exists can be a source.
  if (all.some(({ target }) => target.stat)) yield* eachWithPauses(all, (step) => bySource.set(step.source.key, step));
  const occupantOf = ({ target }: Task): Task | undefined => target.stat && bySource.get(target.key);
  yield* eachWithPauses(all, (step) => step.action === 'refuse' || decide(step, batch, occupantOf(step)));
  const chains = order(all, occupantOf, batch);
  const chained = new Set([...chains.values()].flatMap((chain) => chain.steps));
  const going: Task[] = [];
  for (const step of all) {
    if (step.action === 'skip' || step.action === 'refuse') continue;
    let reason = obstacleOf(step, batch);
    if (operation === 'move' && !step.children && crossesDevices(step)) reason ??= yield* whyCannotCross(step);
    if (reason) refuse(step, reason, batch);
    else if (!chained.has(step) && going.push(step) % 64 === 0) yield;
    for (const next of chains.get(step)?.steps ?? []) going.push(next);
  }
  return { going, chains };
}

export function isNewer(a: Stat, b: Stat): boolean {
  return a.modified > b.modified + SAME_TIME_MICROSECONDS;
}

/** The tasks of the steps whose name is allowed. */
function* locateAll(steps: readonly Step[], { places, conflicts }: Batch): Pausable<Task[]> {
  const tasks: Task[] = [];
  yield* eachWithPauses(steps, (step) => {
    const reason = whyForbidden(step.pair.to);
    if (reason) conflicts.push({ from: step.pair.from, to: step.pair.to, reason });
    else tasks.push(locate(step, places));
  });
  return tasks;
}

/** Gives children to each folder that goes entry by entry, at every depth. */
function* openFolders(steps: readonly Task[], batch: Batch): Pausable<void> {
  const { contents, operation } = batch;
  if (!contents || operation === 'link') return;
  for (const top of steps.filter(({ stat, action }) => stat.kind === 'folder' && action !== 'refuse')) {
    // A folder cannot be moved in one piece if something below it must stay.
    const excluded = operation === 'move' ? yield* contents.excludedIn(top) : undefined;
    const heldBack = excluded && new Set(excluded.flatMap((path) => [...foldersAbove(path)]));
    for (let folders = [top], folder; (folder = folders.pop()); yield) {
      const { origin, target } = folder;
      if (isSame(folder, batch)) continue;
      if (heldBack ? !heldBack.has(origin) : (target.stat?.kind ?? 'folder') !== 'folder') continue;
      // A moved folder does not merge, so one whose way is not free has nothing to send.
      folder.children = heldBack && target.stat ? [] : yield* locateAll(yield* contents.of(folder), batch);
      for (const child of folder.children) if (child.stat.kind === 'folder') folders.push(child);
    }
  }
}

/** Every step, each folder before what is in it. */
function flatten(matches: Task[]): Task[] {
  if (!matches.some(({ children }) => children)) return matches;
  const steps: Task[] = [];
  for (let stack = matches.toReversed(), step; (step = stack.pop());) {
    steps.push(step);
    for (const child of step.children?.toReversed() ?? []) stack.push(child);
  }
  return steps;
}

/** The destination is the source itself, or for `link` is a link to it already. */
export function isSame({ source, target, stat }: Task, { operation, places }: Batch): boolean {
  const there = target.stat;
  if (!there) return false;
  if (isOneFile(stat, there)) return true;
  if (operation === 'link' && there.kind === 'link') {
    if (places.find(absolutePath(folderOf(target.path), fs.readlinkSync(target.path))).key === source.key) return true;
  }
  // With no inode to go by, the paths tell: that of the source, and that of what it leads to.
  if (!hasInode(there)) return source.key === target.key || places.find(realPathOf(source.path)).key === target.key;
  const behind = stat.kind === 'link' && fs.existsSync(source.path) ? statOf(source.path, true) : undefined;
  return !!behind && isOneFile(behind, there);
}

/** Applies `ifExists`. `occupant` is the step whose source is at this one's destination. */
function decide(step: Task, batch: Batch, occupant: Task | undefined): unknown {
  const { operation, options } = batch;
  const { ifExists = 'error' } = options;
  const { source, target, stat } = step;
  const there = target.stat;
  if (!there) return (step.action = 'go');
  if (source.path === target.path) return (step.action = 'skip');
  // This covers a rename that only changes letter case, which waits for itself and so becomes a cycle of one.
  // A folder that goes entry by entry stays where it is, so it frees no place and can wait for none.
  if (operation === 'move' && occupant && !occupant.children && !step.children) return (step.action = 'wait');
  // A copied folder that is there already needs nothing but what is in it.
  if (isSame(step, batch) || (step.children && operation === 'copy') || ifExists === 'skip')
    return (step.action = 'skip');
  if (there.kind === 'folder') {
    const inside = howToPutInside(step, batch);
    return refuse(
      step,
      `the destination is a folder, which is never replaced${inside ? `; to put this into it, ${inside}` : ''}${howToMerge(step, batch)}`,
      batch,
    );
  }
  if (stat.kind === 'folder' && operation !== 'link') {
    return refuse(step, `a folder cannot replace the ${there.kind} that is there; remove that first`, batch);
  }
  const isUpToDate = stat.kind === there.kind && stat.size === there.size && !isNewer(stat, there);
  if (ifExists === 'update' && isUpToDate) return (step.action = 'skip');
  if (occupant) return refuse(step, 'the destination is also a source, and would be lost', batch);
  if (ifExists !== 'error') return (step.action = 'replace');
  const force = namesFlags() ? '--force' : setting('ifExists', 'overwrite');
  const again =
    operation === 'move' ? '' : `. A script that runs again wants ${operation === 'copy' ? 'mirror, or ' : ''}${force}`;
  return refuse(
    step,
    `the destination exists; set ${optionName('ifExists')} to skip, overwrite or update${again}`,
    batch,
  );
}

/** Puts each waiting move behind the one that frees its destination, and settles those whose way stays blocked. */
function order(all: Task[], occupantOf: (step: Task) => Task | undefined, batch: Batch): Map<Task, Chain> {
  const { ifExists } = batch.options;
  const follower = new Map(all.filter(({ action }) => action === 'wait').map((step) => [occupantOf(step), step]));
  const chainFrom = (first: Task): Task[] => {
    const chain = [first];
    for (let next; (next = follower.get(chain.at(-1))) && next !== first && next.action === 'wait';) chain.push(next);
    for (const step of chain) if (step.action === 'wait') step.action = 'go';
    return chain;
  };
  const chains = new Map<Task, Chain>();
  for (const step of all.filter((one) => one.action !== 'wait' && follower.has(one))) {
    if (step.action === 'go' || step.action === 'replace') chains.set(step, { steps: chainFrom(step), cycle: false });
    // A source that stays is never overwritten, whatever ifExists says.
    for (const next of step.action === 'skip' ? chainFrom(step).slice(1) : []) {
      if (ifExists === 'skip' || ifExists === 'update' || isSame(next, batch)) next.action = 'skip';
      else refuse(next, 'the destination is also a source, which stays where it is', batch);
    }
  }
  // What still waits is in a cycle, or behind a conflict that refuses the batch anyway.
  for (const step of follower.values())
    if (step.action === 'wait') chains.set(step, { steps: chainFrom(step), cycle: true });
  return chains;
}

/** Parents first. A folder that is there counts if it holds nothing but the copy, as after a run that was cut short. */
function folderCopiesOf(steps: readonly Task[], resumes: boolean): FolderCopy[] {
  return steps
    .filter(({ children }) => children)
    .flatMap(({ source, target, stat, children = [] }) => {
      const { path, stat: there } = target;
      const copy = { source: source.path, target: path, isNew: !there, takesMode: true };
      if (!there) return copy;
      const user = process.geteuid?.() ?? 0;
      if (!resumes || (user !== 0 && there.owner !== user)) return [];
      const names = new Set(children.map((child) => lastName(child.target.path)));
      if (!fs.readdirSync(path).every((name) => names.has(name) || name.startsWith('.named-glob-'))) return [];
      // A folder that someone has closed to others is not opened again.
      return { ...copy, takesMode: (stat.mode & ~there.mode & 0o777) === 0 };
    });
}

/** The folders that are not there yet, and that these steps need or are. */
function newFoldersOf(going: readonly Task[]): string[] {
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
function respelledFoldersOf(going: readonly Task[]): [from: string, to: string][] {
  const respelled = new Map<string, [string, string]>();
  for (const { source, target, match } of going) {
    if (!target.folder.ignoresCase) continue;
    const [old, wanted] = [source.folder.path.split('/'), target.folder.path.split('/')];
    // A name that `from` spells in the same way is only how the user writes the one on disk.
    const written = match?.alternative.segments.map(literalOf) ?? wanted;
    for (const [index, name] of wanted.entries()) {
      if (comparableIn(target.folder, old[index] ?? '') !== comparableIn(target.folder, name)) break;
      const path = old.slice(0, index + 1).join('/');
      if (index === 0 || old[index] === name || written.includes(name) || respelled.has(path)) continue;
      respelled.set(path, [path, [...old.slice(0, index), name].join('/')]);
    }
  }
  return [...respelled.values()];
}
