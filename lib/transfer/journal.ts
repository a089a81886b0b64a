// The journal of a move: its plan, written before it acts, and then a line for each thing that the plan cannot foretell.
// Those are a copy to another device, and a file that was saved before it was overwritten. Version 1 has none of the latter.
// Which files have gone is not written down. Their inodes show that, at no cost to the move.

import fs from 'node:fs';
import { absolutePath, inFull, isAtOrInside } from '../disk/paths.js';
import { hasInode, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { OptionError, ValueError } from '../errors.js';
import type { Pair } from '../errors.js';
import { optionName, quote } from '../messages.js';
import { isStored, readLines, StoredFile } from '../state/files.js';
import { newTag } from './files.js';
import type { Attributes } from './files.js';
import { Places } from './places.js';
import type { Plan } from './plan.js';
import type { Task } from './task.js';

const FORMAT = { kind: 'journal', version: 2 };

type Inode = Stat['inode'];

/** What a journal knows a file by: its inode, or where that is unknown, what else a move keeps. Two files can share that. */
export function markOf(stat: Stat | undefined): Inode | undefined {
  if (!stat) return undefined;
  return hasInode(stat) ? stat.inode : [stat.kind, stat.size, stat.modified].join(':');
}

/** What holds for a move and for each attempt to undo it. */
export interface Heading {
  cwd: string;
  /** Whether the moves are those of an undo. */
  undoing: boolean;
  newFolders: string[];
  respelled: Plan['respelled'];
  /** The folders that `prune` may remove, each with its mode. */
  pruned?: [folder: string, mode: number][];
  /** For an undo: the files that the move had overwritten, and that are to come back. */
  restores?: Overwritten[];
}

/** A file that a move has saved and overwritten. */
export interface Overwritten {
  path: string;
  shown: string;
  /** The saved copy, and what that does not keep. */
  copy: string;
  stat: Attributes;
}

/** A move as it is stored. A real path is `''` where it follows from the cwd, and a step with no file is null. */
type Stored =
  | [from: string, to: string, params: Pair['params'], inode: Inode, source: string, target: string, replaced?: Inode]
  | null;

export interface JournalledMove {
  id: number;
  pair: Pair;
  source: string;
  target: string;
  /** Its own, and then that of each copy. Where a disk has no inodes, each is what `markOf` gives instead. */
  inodes: Inode[];
  replaced: Inode | undefined;
}

export interface JournalContent extends Heading {
  tag: string;
  moves: JournalledMove[];
  restores: Overwritten[];
  /** Every move was made. */
  ended: boolean;
}

export class Journal {
  readonly tag = newTag();
  readonly #file: StoredFile;

  static ofMove(path: string, plan: Plan, heading: Heading): Journal {
    const real = new Places().find(absolutePath(path));
    const refuse = (problem: string): never => {
      throw new OptionError(`${optionName('journal')} ${quote(path)} ${problem}. Choose another path.`);
    };
    if (real.stat && (real.stat.kind !== 'file' || (real.stat.size > 0 && !isStored(real.path, FORMAT)))) {
      refuse('exists and is no journal, so it would be lost');
    }
    const isInTheWay = (end: string): boolean => real.path.startsWith(end) && isAtOrInside(real.path, end);
    if (plan.steps.some(({ source, target }) => isInTheWay(source.path) || isInTheWay(target.path)))
      refuse('is among what is moved');
    return new Journal(real.path, plan.steps, heading);
  }

  /** With `staysOpen`, some of the steps are left for a later undo, so the journal never ends. */
  constructor(
    path: string,
    steps: readonly Task[],
    heading: Heading,
    private readonly staysOpen = false,
  ) {
    const unlessPlain = (real: string, shown: string): string => (real === inFull(heading.cwd, shown) ? '' : real);
    const moves = steps.map(({ pair: { from, to, params }, stat, source, target, action, children }): Stored => {
      const mark = markOf(stat) as Inode;
      const move: Stored = [from, to, params, mark, unlessPlain(source.path, from), unlessPlain(target.path, to)];
      if (action === 'replace') move.push(markOf(target.stat));
      return children ? null : move;
    });
    this.#file = StoredFile.create(path, FORMAT, [{ ...heading, tag: this.tag, moves }]);
  }

  noteCopy(id: number, path: string): void {
    this.#file.append({ copied: id, inode: markOf(statOf(path)) });
  }

  noteSaved(id: number, copy: string, { kind, mode, owner, group, accessed, modified }: Stat): void {
    this.#file.append({ saved: id, copy, stat: { kind, mode, owner, group, accessed, modified } });
  }

  close(ended: boolean): void {
    try {
      if (ended && !this.staysOpen) this.#file.append({ ended });
    } catch {
      // The move is made. Without this line an undo finds that out from the disk.
    }
    this.#file.close();
  }
}

export function readJournal(path: string): JournalContent {
  if (statOf(path, true)?.kind === 'folder')
    throw new ValueError(`${quote(path)} is a folder. Give the file that the move wrote.`);
  const [first, ...events] = [...readLines(fs.readFileSync(path), path, FORMAT)] as [
    (Heading & { tag: string; moves: Stored[] })?,
    ...({ copied?: number; inode?: Inode; saved?: number; ended?: true } & Pick<Overwritten, 'copy' | 'stat'>)[],
  ];
  if (!first)
    throw new ValueError(`The journal ${quote(path)} is cut short, so nothing was moved. Use a whole copy of it.`);
  const moves = first.moves.map((move, id): JournalledMove | undefined => {
    if (!move) return undefined;
    const [from, to, params, inode, source, target, replaced] = move;
    const real = { source: source || inFull(first.cwd, from), target: target || inFull(first.cwd, to) };
    return { id, pair: { from, to, params }, ...real, inodes: [inode], replaced };
  });
  for (const { copied = -1, inode } of events) moves[copied]?.inodes.push(inode as Inode);
  const saves = events.flatMap(({ saved = -1, copy, stat }): Overwritten[] => {
    const move = moves[saved];
    return move ? [{ path: move.target, shown: move.pair.to, copy, stat }] : [];
  });
  const ended = events.some((event) => event.ended);
  // An undo that has ended has brought everything back. What it has overwritten itself stays in the saved folder.
  const ofUndo = ended ? [] : (first.restores ?? []);
  const restores = first.undoing ? ofUndo : saves;
  return { ...first, moves: moves.filter((move) => move !== undefined), restores, ended };
}
