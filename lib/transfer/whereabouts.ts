// Finds where each file of a journal is now, also after a kill.

import { append } from '../disk/paths.js';
import { exactStatOf, hasInode, looksTheSame, mayList, statOf } from '../disk/stat.js';
import { asideOf, partOf } from './files.js';
import { markOf } from './journal.js';
import type { JournalContent, JournalledMove } from './journal.js';
import { Places } from './places.js';

export interface FoundMove extends JournalledMove {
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
export function findMoves(journal: JournalContent): FoundMove[] {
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
