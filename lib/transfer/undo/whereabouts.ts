// Finds where each file of a journal is now. A run may have been killed between any two of its calls.

import { asideOf, partOf } from '../apply/temporary.js';
import { factsOf } from '../facts.js';
import { Places } from '../plan/places.js';
import type { JournalContent, JournalledMove } from './journal.js';

export interface Whereabouts {
  move: JournalledMove;
  /** Where it was before the move. */
  home: string;
  /** Where it is, or should be and is not. */
  path: string;
  /** Temporary names that hold a second copy of it, whole or not. */
  spares: string[];
  parts: string[];
  problem?: string;
}

export function findWhereabouts(journal: JournalContent): Whereabouts[] {
  const known = new Set(journal.moves.flatMap(({ inodes, replaced }) => [...inodes, replaced]));
  const taken = new Set<string>();
  const places = new Places();
  // Where a disk ignores letter case, two of these paths can be one entry, which is then no copy of itself.
  const isSame = (a: string, b: string): boolean => places.find(a).key === places.find(b).key;
  // From the end, so that where two names of one file are in a chain, the one that goes later picks first.
  const found = journal.moves.toReversed().map((move): Whereabouts => {
    const { source, target, inodes, id } = move;
    const [home, away] = journal.undoing ? [target, source] : [source, target];
    const isStranger = (path: string): boolean => !!factsOf(path) && !known.has(factsOf(path)?.inode);
    if (journal.ended) {
      // An editor may have replaced the file since, so here its place counts and not its inode.
      const isHome = journal.undoing || (!factsOf(away) && factsOf(home)?.inode === inodes[0]);
      return { move, home, path: isHome ? home : away, spares: [], parts: [] };
    }

    const asides = [source, target].map((path) => asideOf(path, journal.tag, id));
    const ageOf = (path: string): number => (taken.has(path) ? -1 : inodes.lastIndexOf(factsOf(path)?.inode ?? ''));
    const ends = isSame(home, away) ? [away] : [source, target];
    // Only a whole copy gets a final name, and a newer one is at least as whole as an older.
    const [own] = [...ends, ...asides].filter((path) => ageOf(path) >= 0).sort((a, b) => ageOf(b) - ageOf(a));
    const path = own ?? asides.find((aside) => factsOf(aside)) ?? (isStranger(away) || !factsOf(home) ? away : home);
    taken.add(path);
    const unsure = asides.includes(path) && factsOf(path)?.kind === 'folder' && isStranger(target);
    return {
      move,
      home,
      path,
      spares: asides.filter((aside) => factsOf(aside) && !isSame(aside, path)),
      parts: [source, target].map((end) => partOf(end, journal.tag, id)).filter((part) => factsOf(part)),
      problem: unsure
        ? `the journal does not tell whether this or ${target} is the whole folder; keep one of them`
        : undefined,
    };
  });
  return found.reverse();
}
