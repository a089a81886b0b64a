// An undo is an ordinary move, whose pairs come from a journal. It keeps its own journal in the same file, so that it
// can be cut short and run again.

import fs from 'node:fs';
import { runInSlices } from '../disk/pace.js';
import { absolutePath, lastName } from '../disk/paths.js';
import { exactStatOf, looksTheSame, statOf } from '../disk/stat.js';
import { optionName, quote } from '../messages.js';
import { checkString } from '../options.js';
import { asideOf, partOf, removeEmptyFolders, removeTree } from './files.js';
import { applyWithJournal, Journal, readJournal } from './journal.js';
import type { JournalContent, JournalledMove } from './journal.js';
import { Places } from './places.js';
import { plan } from './plan.js';
import type { Entry } from './select.js';
import { rename } from './system.js';
import { checkTransferOptions } from './transfer.js';
import type { TransferOptions, TransferResult } from './transfer.js';

const UNDO_OPTIONS = ['dryRun', 'ifExists', 'onProgress', 'onWarning', 'signal', 'cwd', 'stateDir'] as const;

/** The options of `undo`. With `ifExists: 'skip'`, a file that is gone or whose old name is taken is left as it is. */
export type UndoOptions = Pick<TransferOptions, (typeof UNDO_OPTIONS)[number]>;

export async function undoJournal(file: string, options: UndoOptions = {}): Promise<TransferResult> {
  checkString(file, 'journal');
  checkTransferOptions('undo', options, UNDO_OPTIONS);
  const journal = readJournal(absolutePath(file));
  const { cwd, newFolders, respelled } = journal;
  if (!options.dryRun) await putBackFolders(journal);
  const whereabouts = findWhereabouts(journal);
  const displaced = whereabouts.filter(({ path, home }) => path !== home);
  const all = displaced.map((one) => toEntry(one, journal));
  const gone = options.ifExists === 'skip' ? all.filter(({ stat }) => !stat) : [];
  const entries = gone.length > 0 ? all.filter(({ stat }) => stat) : all;
  const batch = { operation: 'move' as const, entries, options, cwd, places: new Places(), conflicts: [] };
  const planned = await runInSlices(plan(batch), options.signal);

  const replacing = journal.undoing
    ? []
    : displaced.filter(({ move, path }) => move.replaced !== undefined && path === move.target);
  if (replacing[0]) {
    const others = replacing.length > 1 ? ` and ${replacing.length - 1} more` : '';
    const message = `The move replaced ${quote(replacing[0].move.pair.to)}${others}. What was there is gone, and cannot be put back.`;
    options.onWarning?.({ code: 'WARN_STATE', message });
  }
  if (!options.dryRun && !(journal.undoing && journal.ended && newFolders.every((folder) => !statOf(folder)))) {
    for (const one of whereabouts) await removeSpares(one, options);
    planned.respelled = respelled.filter(([, to]) => statOf(to)).map(([from, to]) => [to, from]);
    const own = new Journal(fs.realpathSync(file), planned, { cwd, undoing: true, newFolders, respelled });
    await applyWithJournal(planned, options, own);
    await removeEmptyFolders(newFolders);
  }
  return {
    done: planned.actions.map(({ pair }) => pair),
    skipped: [...planned.skipped, ...gone.map(({ pair }) => pair)],
  };
}

/** A kill can leave a folder under the name that it had on its way to another letter case. */
async function putBackFolders({ respelled, tag }: JournalContent): Promise<void> {
  for (const [folder] of respelled) {
    const aside = asideOf(folder, tag, 'case');
    if (statOf(aside) && !statOf(folder)) await rename(aside, folder);
  }
}

function toEntry({ move, home, path, problem }: Whereabouts, { undoing }: JournalContent): Entry {
  const { from, to, params } = move.pair;
  const beside = (shown: string): string => shown.replace(/[^/]+(?=\/?$)/, () => lastName(path));
  const isBesideSource = path !== move.target && !path.startsWith(`${move.target}.named-glob-`);
  const pair = { from: beside(isBesideSource ? from : to), to: undoing ? to : from, params };
  const stat = problem ? undefined : statOf(path);
  const missing = `it is no longer there; put it back, or set ${optionName('ifExists')} to skip to undo the rest`;
  return { pair, origin: path, destination: home, stat, problem: problem ?? (stat ? undefined : missing) };
}

async function removeSpares({ path, spares, parts }: Whereabouts, { onWarning }: UndoOptions): Promise<void> {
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

// Finds where each file of a journal is now. A run may have been killed between any two of its calls.

interface Whereabouts {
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

function findWhereabouts(journal: JournalContent): Whereabouts[] {
  const known = new Set(journal.moves.flatMap(({ inodes, replaced }) => [...inodes, replaced]));
  const taken = new Set<string>();
  const places = new Places();
  // Where a disk ignores letter case, two of these paths can be one entry, which is then no copy of itself.
  const isSame = (a: string, b: string): boolean => places.find(a).key === places.find(b).key;
  // From the end, so that where two names of one file are in a chain, the one that goes later picks first.
  const found = journal.moves.toReversed().map((move): Whereabouts => {
    const { source, target, inodes, id } = move;
    const [home, away] = journal.undoing ? [target, source] : [source, target];
    const isStranger = (path: string): boolean => !!statOf(path) && !known.has(statOf(path)?.inode);
    if (journal.ended) {
      // An editor may have replaced the file since, so here its place counts and not its inode.
      const isHome = journal.undoing || (!statOf(away) && statOf(home)?.inode === inodes[0]);
      return { move, home, path: isHome ? home : away, spares: [], parts: [] };
    }

    const asides = [source, target].map((path) => asideOf(path, journal.tag, id));
    const ageOf = (path: string): number => (taken.has(path) ? -1 : inodes.lastIndexOf(statOf(path)?.inode ?? ''));
    const ends = isSame(home, away) ? [away] : [source, target];
    // Only a whole copy gets a final name, and a newer one is at least as whole as an older.
    const [own] = [...ends, ...asides].filter((path) => ageOf(path) >= 0).sort((a, b) => ageOf(b) - ageOf(a));
    const path = own ?? asides.find((aside) => statOf(aside)) ?? (isStranger(away) || !statOf(home) ? away : home);
    taken.add(path);
    const unsure = asides.includes(path) && statOf(path)?.kind === 'folder' && isStranger(target);
    return {
      move,
      home,
      path,
      spares: asides.filter((aside) => statOf(aside) && !isSame(aside, path)),
      parts: [source, target].map((end) => partOf(end, journal.tag, id)).filter((part) => statOf(part)),
      problem: unsure
        ? `the journal does not tell whether this or ${target} is the whole folder; keep one of them`
        : undefined,
    };
  });
  return found.reverse();
}
