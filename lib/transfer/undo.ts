// An undo is an ordinary move, whose pairs come from a journal. It keeps its own journal in the same file, so that it
// can be cut short and run again.

import fs from 'node:fs';
import { checkString } from '../checks.js';
import { runInSlices } from '../disk/pace.js';
import { absolutePath, folderOf, lastName } from '../disk/paths.js';
import { exactStatOf, forgetDevices, looksTheSame, mayStat, realPathOf, statOf } from '../disk/stat.js';
import type { Pair } from '../errors.js';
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
  const restores = journal.restores ?? journal.moves.flatMap(({ saved }) => (journal.undoing ? [] : (saved ?? [])));
  const isOver = journal.undoing && journal.ended;
  if (!isOver) warnOfLosses(journal, displaced, restores, options);
  if (!options.dryRun && !(isOver && newFolders.every((folder) => !statOf(folder)))) {
    for (const move of moves) await removeSpares(move, options);
    for (const [index, { path }] of restores.entries())
      await removeTree(partOf(path, journal.tag, -1 - index), () => true);
    planned.respelled = respelled.filter(([, to]) => statOf(to)).map(([from, to]) => [to, from]);
    const path = fs.realpathSync(file);
    const heading = { cwd, undoing: true, newFolders, respelled, pruned, restores: isOver ? [] : restores };
    // A file that is skipped stays in the journal, for an undo once its old name is free.
    const left = planned.skipped.filter((step) => !isSame(step, batch));
    await apply(planned, options, {
      journal: new Journal(path, [...planned.steps, ...left], heading, left.length > 0),
      afterwards: (files) => restore(heading.restores, files),
    });
    const blocked = restores.filter((one) => left.some(({ source }) => source.path === one.path));
    if (left.length > 0) new Journal(path, left, { ...heading, respelled: [], restores: blocked }).close(false);
    const remade = new Set(planned.newFolders);
    for (const [folder, mode] of pruned) if (remade.has(folder)) await fs.promises.chmod(folder, mode);
    await removeEmptyFolders(newFolders);
  }
  return {
    done: planned.steps.map(({ pair }) => pair),
    skipped: [...planned.skipped.map(({ pair }) => pair), ...gone],
  };
}

/** A journal of version 1 has no saved files, and saved files expire. */
function warnOfLosses(
  journal: JournalContent,
  displaced: FoundMove[],
  restores: Overwritten[],
  { onWarning }: UndoOptions,
): void {
  const isUnsaved = ({ replaced, saved, path, target }: FoundMove): boolean =>
    replaced !== undefined && !saved && path === target;
  const unsaved = journal.undoing ? [] : displaced.filter(isUnsaved).map(({ pair }) => pair.to);
  const [first, ...more] = [...unsaved, ...restores.filter(({ copy }) => !statOf(copy)).map(({ shown }) => shown)];
  if (first === undefined) return;
  const others = more.length > 0 ? ` and ${more.length} more` : '';
  const message = `The move replaced ${quote(first)}${others}. There is no saved copy, so undo cannot put back what was there.`;
  onWarning?.({ code: 'WARN_STATE', message });
}

/** Brings back each file whose path is free. Where it is not, the file was never replaced, or is back already. */
async function restore(restores: readonly Overwritten[], files: Files): Promise<void> {
  for (const [index, { path, copy, stat }] of restores.entries()) {
    if (statOf(path) || !statOf(copy)) continue;
    await fs.promises.mkdir(folderOf(path), { recursive: true });
    await files.build({ path, id: -1 - index, replaces: false }, stat.kind, async (part) => {
      // Of a link, its text was saved.
      if (stat.kind === 'link') await symlinkAs(await fs.promises.readFile(copy), part);
      else await copyFile(copy, part);
      await keepAttributes(part, stat, true);
      if (stat.kind === 'file')
        await fs.promises.chmod(part, stat.mode & (statOf(part)?.owner === stat.owner ? 0o7777 : 0o777));
    });
  }
}

function symlinkAs(text: Buffer, path: string): Promise<void> {
  return symlink(text, path, mayStat(absolutePath(folderOf(path), String(text)), true)?.kind === 'folder');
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
