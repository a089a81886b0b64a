// An undo is an ordinary move, whose pairs come from a journal. It keeps its own journal in the same file, so that it
// can be cut short and run again.

import fs from 'node:fs';
import { checkString } from '../checks.js';
import { runInSlices } from '../disk/pace.js';
import { absolutePath, folderOf, lastName } from '../disk/paths.js';
import { exactStatOf, forgetDevices, looksTheSame, mayStat, realPathOf, statOf } from '../disk/stat.js';
import type { Conflict, Pair } from '../errors.js';
import { optionName, quote } from '../messages.js';
import { checkOptions } from '../option-checks.js';
import { cwdOf } from '../search/options.js';
import { apply } from './apply.js';
import { asideOf, keepAttributes, partOf, removeEmptyFolders, removeTree } from './files.js';
import type { Files } from './files.js';
import { Journal, readJournal } from './journal.js';
import type { JournalContent, Overwritten } from './journal.js';
import type { TransferOptions, TransferResult } from './options.js';
import { Places } from './places.js';
import { isSame, plan } from './plan.js';
import type { Plan } from './plan.js';
import type { Batch } from './select.js';
import { copyFile, rename, symlink } from './system.js';
import type { Step } from './task.js';
import { findMoves } from './whereabouts.js';
import type { FoundMove } from './whereabouts.js';

/** The options of `undo`. With `ifExists: 'skip'`, a file that is gone or whose old name is taken is left as it is. */
export type UndoOptions = Pick<
  TransferOptions,
  'dryRun' | 'ifExists' | 'onProgress' | 'onWarning' | 'signal' | 'cwd' | 'stateDir'
>;

export async function undoJournal(file: string, options: UndoOptions = {}): Promise<TransferResult> {
  checkString(file, 'journal');
  checkOptions('undo', options);
  forgetDevices();
  const journal = readJournal(absolutePath(file));
  if (options.cwd && realPathOf(cwdOf(options)) !== realPathOf(journal.cwd)) {
    const message = `This journal is of a move in ${quote(journal.cwd)}, so that folder will change, and not the current one.`;
    options.onWarning?.({ code: 'WARN_STATE', message });
  }
  if (!options.dryRun) await putBackFolders(journal);
  const moves = findMoves(journal);
  const { batch, gone } = batchBack(moves, journal, options);
  const planned = await runInSlices(plan(batch), options.signal);
  warnOfLosses(journal, moves, options);
  const isUndone = journal.undoing && journal.ended && journal.newFolders.every((folder) => !statOf(folder));
  if (!options.dryRun && !isUndone) {
    for (const move of moves) await removeSpares(move, options);
    await carryOut(planned, batch, journal, fs.realpathSync(file));
  }
  return {
    done: planned.steps.map(({ pair }) => pair),
    skipped: [...planned.skipped.map(({ pair }) => pair), ...gone],
  };
}

/** A move for each file that is not at home. `gone` has those that are skipped because they cannot be found. */
function batchBack(moves: FoundMove[], journal: JournalContent, options: UndoOptions): { batch: Batch; gone: Pair[] } {
  const [steps, gone, conflicts]: [Step[], Pair[], Conflict[]] = [[], [], []];
  const missing = `it is no longer there; put it back, or set ${optionName('ifExists')} to skip to undo the rest`;
  for (const move of moves.filter(({ path, home }) => path !== home)) {
    const pair = wayBack(move, journal);
    const stat = move.problem ? undefined : statOf(move.path);
    if (stat) steps.push({ pair, origin: move.path, destination: move.home, stat });
    else if (options.ifExists === 'skip') gone.push(pair);
    else conflicts.push({ from: pair.from, to: pair.to, reason: move.problem ?? missing });
  }
  const spares = new Set(moves.flatMap((move) => move.spares));
  const places = new Places((path) => spares.has(path));
  return { batch: { operation: 'move', steps, options, cwd: journal.cwd, places, conflicts }, gone };
}

/** Moves the files back, and then brings back what they had overwritten. The journal at `path` becomes that of the undo. */
async function carryOut(planned: Plan, batch: Batch, journal: JournalContent, path: string): Promise<void> {
  const { cwd, newFolders, respelled, pruned = [], restores, tag } = journal;
  for (const [index, one] of restores.entries())
    await removeTree(partOf(one.path, tag, idOfRestore(index)), () => true);
  planned.respelled = respelled.filter(([, to]) => statOf(to)).map(([from, to]) => [to, from]);
  const heading = { cwd, undoing: true, newFolders, respelled, pruned, restores };
  // A file that is skipped stays in the journal, with what it has overwritten, for an undo once its old name is free.
  const left = planned.skipped.filter((step) => !isSame(step, batch));
  await apply(planned, batch.options, {
    journal: new Journal(path, [...planned.steps, ...left], heading, left.length > 0),
    afterwards: (files) => restore(restores, files),
  });
  if (left.length > 0) {
    const taken = new Set(left.map(({ source }) => source.path));
    const blocked = restores.filter((one) => taken.has(one.path));
    new Journal(path, left, { ...heading, respelled: [], restores: blocked }).close(false);
  }
  const remade = new Set(planned.newFolders);
  for (const [folder, mode] of pruned) if (remade.has(folder)) await fs.promises.chmod(folder, mode);
  await removeEmptyFolders(newFolders);
}

/** A journal of version 1 has no saved files, and saved files expire. */
function warnOfLosses({ undoing, restores }: JournalContent, moves: FoundMove[], { onWarning }: UndoOptions): void {
  const saved = new Set(restores.map(({ path }) => path));
  const hasReplaced = ({ replaced, path, target }: FoundMove): boolean => replaced !== undefined && path === target;
  const unsaved = undoing ? [] : moves.filter((move) => hasReplaced(move) && !saved.has(move.target));
  const expired = restores.filter(({ copy }) => !statOf(copy));
  const [first, ...more] = [...unsaved.map(({ pair }) => pair.to), ...expired.map(({ shown }) => shown)];
  if (first === undefined) return;
  const others = more.length > 0 ? ` and ${more.length} more` : '';
  const message = `The move replaced ${quote(first)}${others}. There is no saved copy, so undo cannot put back what was there.`;
  onWarning?.({ code: 'WARN_STATE', message });
}

/** It names the temporary file, and is negative so that no step of the plan has it. */
function idOfRestore(index: number): number {
  return -1 - index;
}

/** Brings back each file whose path is free. Where it is not, the file was never replaced, or is back already. */
async function restore(restores: readonly Overwritten[], files: Files): Promise<void> {
  for (const [index, { path, copy, stat }] of restores.entries()) {
    if (statOf(path) || !statOf(copy)) continue;
    await fs.promises.mkdir(folderOf(path), { recursive: true });
    await files.build({ path, id: idOfRestore(index), replaces: false }, stat.kind, async (part) => {
      if (stat.kind === 'link') {
        const text = await fs.promises.readFile(copy);
        await symlink(text, part, mayStat(absolutePath(folderOf(path), String(text)), true)?.kind === 'folder');
      } else {
        await copyFile(copy, part);
        await fs.promises.chmod(part, stat.mode & 0o777);
      }
      await keepAttributes(part, stat, true);
    });
  }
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
