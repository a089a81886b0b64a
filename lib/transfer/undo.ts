// An undo is an ordinary move, whose pairs come from a journal. It keeps its own journal in the same file, so that it
// can be cut short and run again.

import fs from 'node:fs';
import { checkString } from '../checks.js';
import { runInSlices } from '../disk/pace.js';
import { absolutePath, append, lastName } from '../disk/paths.js';
import { exactStatOf, forgetDevices, hasInode, looksTheSame, mayList, realPathOf, statOf } from '../disk/stat.js';
import type { Pair } from '../errors.js';
import { optionName, quote } from '../messages.js';
import { checkWritingOptions } from '../option-checks.js';
import { cwdOf } from '../search/options.js';
import { apply } from './apply.js';
import { asideOf, partOf, removeEmptyFolders, removeTree } from './files.js';
import { Journal, markOf, readJournal } from './journal.js';
import type { JournalContent, JournalledMove } from './journal.js';
import type { TransferOptions, TransferResult } from './options.js';
import { Places } from './places.js';
import { isSame, plan } from './plan.js';
import type { Batch } from './select.js';
import { rename } from './system.js';
import type { Step } from './task.js';

/** The options of `undo`. With `ifExists: 'skip'`, a file that is gone or whose old name is taken is left as it is. */
export type UndoOptions = Pick<
  TransferOptions,
  'dryRun' | 'ifExists' | 'onProgress' | 'onWarning' | 'signal' | 'cwd' | 'stateDir'
>;

export async function undoJournal(file: string, options: UndoOptions = {}): Promise<TransferResult> {
  checkString(file, 'journal');
  checkWritingOptions('undo', options);
  forgetDevices();
  const journal = readJournal(absolutePath(file));
  const { cwd, newFolders, respelled, pruned = [] } = journal;
  if (options.cwd && realPathOf(cwdOf(options)) !== realPathOf(cwd)) {
    const message = `This journal is of a move in ${quote(cwd)}, so that folder will change, and not the current one.`;
    options.onWarning?.({ code: 'WARN_STATE', message });
  }
  if (!options.dryRun) await putBackFolders(journal);
  const moves = findMoves(journal);
  const displaced = moves.filter(({ path, home }) => path !== home);
  const steps: Step[] = [];
  const spares = new Set(moves.flatMap((move) => move.spares));
  const places = new Places((path) => spares.has(path));
  const batch: Batch = { operation: 'move', steps, options, cwd, places, conflicts: [] };
  const gone: Pair[] = [];
  const missing = `it is no longer there; put it back, or set ${optionName('ifExists')} to skip to undo the rest`;
  for (const move of displaced) {
    const pair = wayBack(move, journal);
    const stat = move.problem ? undefined : statOf(move.path);
    if (stat) steps.push({ pair, origin: move.path, destination: move.home, stat });
    else if (options.ifExists === 'skip') gone.push(pair);
    else batch.conflicts.push({ from: pair.from, to: pair.to, reason: move.problem ?? missing });
  }
  const planned = await runInSlices(plan(batch), options.signal);
  const replacing = journal.undoing
    ? []
    : displaced.filter(({ replaced, path, target }) => replaced !== undefined && path === target);
  if (replacing[0]) {
    const others = replacing.length > 1 ? ` and ${replacing.length - 1} more` : '';
    const message = `The move replaced ${quote(replacing[0].pair.to)}${others}. Undo cannot put back what was there.`;
    options.onWarning?.({ code: 'WARN_STATE', message });
  }
  if (!options.dryRun && !(journal.undoing && journal.ended && newFolders.every((folder) => !statOf(folder)))) {
    for (const move of moves) await removeSpares(move, options);
    planned.respelled = respelled.filter(([, to]) => statOf(to)).map(([from, to]) => [to, from]);
    const [path, heading] = [fs.realpathSync(file), { cwd, undoing: true, newFolders, respelled, pruned }];
    // A file that is skipped stays in the journal, for an undo once its old name is free.
    const left = planned.skipped.filter((step) => !isSame(step, batch));
    await apply(planned, options, new Journal(path, [...planned.steps, ...left], heading, left.length > 0));
    if (left.length > 0) new Journal(path, left, { ...heading, respelled: [] }).close(false);
    const remade = new Set(planned.newFolders);
    for (const [folder, mode] of pruned) if (remade.has(folder)) await fs.promises.chmod(folder, mode);
    await removeEmptyFolders(newFolders);
  }
  return {
    done: planned.steps.map(({ pair }) => pair),
    skipped: [...planned.skipped.map(({ pair }) => pair), ...gone],
  };
}

/** A kill can leave a folder under the name that it had on its way to another letter case. */
async function putBackFolders({ respelled, tag }: JournalContent): Promise<void> {
  for (const [folder] of respelled) {
    const aside = asideOf(folder, tag, 'case');
    if (statOf(aside) && !statOf(folder)) await rename(aside, folder);
  }
}

function wayBack({ pair: { from, to, params }, target, path }: FoundMove, { undoing }: JournalContent): Pair {
  const isBesideSource = path !== target && !path.startsWith(`${target}.named-glob-`);
  return {
    from: (isBesideSource ? from : to).replace(/[^/]+(?=\/?$)/, () => lastName(path)),
    to: undoing ? to : from,
    params,
  };
}

async function removeSpares({ path, spares, parts }: FoundMove, { onWarning }: UndoOptions): Promise<void> {
  for (const part of parts) await removeTree(part, () => true);
  for (const spare of spares) {
    const left = await removeTree(spare, (below, stat) => {
      const kept = exactStatOf(path + below);
      return !!kept && (stat.kind === 'folder' || looksTheSame(stat, kept));
    });
    if (left.length > 0)
      onWarning?.({ code: 'WARN_STATE', message: `${quote(spare + left[0])} differs from its copy, so it stays.` });
  }
}

interface FoundMove extends JournalledMove {
  /** Where it was before the move. */
  home: string;
  /** Where it is, or should be and is not. */
  path: string;
  /** Paths that hold a second copy of it, whole or not. */
  spares: string[];
  parts: string[];
  problem?: string;
}

/** Whether it is a folder that holds nothing which `copy` lacks. */
function isFolderWithin(folder: string, copy: string): boolean {
  if (statOf(folder)?.kind !== 'folder' || statOf(copy)?.kind !== 'folder') return false;
  const isInCopy = (name: string): boolean => {
    const [own, other] = [append(folder, name), append(copy, name)];
    const [stat, kept] = [exactStatOf(own), exactStatOf(other)];
    if (!stat || !kept) return false;
    return stat.kind === 'folder' ? isFolderWithin(own, other) : looksTheSame(stat, kept);
  };
  return mayList(folder)?.every(isInCopy) ?? false;
}

function lacksInode(path: string): boolean {
  const stat = statOf(path);
  return !!stat && !hasInode(stat);
}

/** Finds where each file of a journal is now. */
function findMoves(journal: JournalContent): FoundMove[] {
  if (journal.ended) return journal.moves.map((move) => findEndedMove(move, journal));
  const finder = new KilledMoves(journal);
  // From the end, so that where two names of one file are in a chain, or a copy got a freed inode, the later move picks first.
  return journal.moves
    .toReversed()
    .map((move) => finder.find(move))
    .reverse();
}

function endsOf({ source, target }: JournalledMove, { undoing }: JournalContent): { home: string; away: string } {
  return undoing ? { home: target, away: source } : { home: source, away: target };
}

/** An editor may have replaced the file since, so here its place counts and not its inode. */
function findEndedMove(move: JournalledMove, journal: JournalContent): FoundMove {
  const { home, away } = endsOf(move, journal);
  const isHome = journal.undoing || (!statOf(away) && markOf(statOf(home)) === move.inodes[0]);
  return { ...move, home, path: isHome ? home : away, spares: [], parts: [] };
}

/** The moves of a run that may have been killed between any two of its calls. */
class KilledMoves {
  readonly #known: Set<unknown>;
  /** The paths at which the file of a move has been found. */
  readonly #taken = new Set<string>();
  readonly #places = new Places();

  constructor(private readonly journal: JournalContent) {
    this.#known = new Set(journal.moves.flatMap(({ inodes, replaced }) => [...inodes, replaced]));
  }

  find(move: JournalledMove): FoundMove {
    const { source, target, inodes, id } = move;
    const { home, away } = endsOf(move, this.journal);
    const ends = this.#isOneEntry(home, away) ? [away] : [source, target];
    const asides = [source, target].map((end) => asideOf(end, this.journal.tag, id));
    const path = this.#pathOf(move, ends, asides);
    const generation = this.#generationAt(path, move);
    this.#taken.add(path);

    // A folder that cannot be renamed is removed under its own name, once it has been copied.
    const remains = ends.filter((end) => {
      const ofEnd = this.#generationAt(end, move);
      return ofEnd >= 0 && ofEnd < generation && isFolderWithin(end, path);
    });
    const spares = asides.filter((aside) => statOf(aside) && !lacksInode(aside) && !this.#isOneEntry(aside, path));
    const parts = [source, target].map((end) => partOf(end, this.journal.tag, id)).filter((part) => statOf(part));
    const mayBeCopied = this.#isStranger(target) || (inodes.length > 1 && lacksInode(target));
    const isUnclear = mayBeCopied && asides.includes(path) && statOf(path)?.kind === 'folder';
    const problem = `the journal does not tell whether this or ${target} is the whole folder; keep one of them`;
    return { ...move, home, path, spares: [...spares, ...remains], parts, problem: isUnclear ? problem : undefined };
  }

  #pathOf(move: JournalledMove, ends: string[], asides: string[]): string {
    // With no inode, what is at an end may only look like it. What is set aside is sure to be it.
    const sure = asides.find(lacksInode);
    if (sure) return sure;
    // Only a whole copy gets a final name, and a newer one is at least as whole as an older.
    const [newest] = [...ends, ...asides]
      .filter((path) => this.#generationAt(path, move) >= 0)
      .sort((a, b) => this.#generationAt(b, move) - this.#generationAt(a, move));
    if (newest) return newest;
    const aside = asides.find((path) => statOf(path));
    if (aside) return aside;
    const { home, away } = endsOf(move, this.journal);
    return this.#isStranger(away) || !statOf(home) ? away : home;
  }

  /** 0 for the file itself, 1 for its first copy and so on, and -1 for any other. */
  #generationAt(path: string, { inodes }: JournalledMove): number {
    return this.#taken.has(path) ? -1 : inodes.lastIndexOf(markOf(statOf(path)) ?? '');
  }

  #isStranger(path: string): boolean {
    return !!statOf(path) && !this.#known.has(markOf(statOf(path)));
  }

  /** Where a disk ignores letter case, two paths can be one entry, which is then no copy of itself. */
  #isOneEntry(a: string, b: string): boolean {
    return this.#places.find(a).key === this.#places.find(b).key;
  }
}
