// An undo is an ordinary move, whose pairs come from a journal. It keeps its own journal in the same file, so that it
// can be cut short and run again.

import fs from 'node:fs';
import { optionName } from '../../suggest.js';
import { checkString } from '../../pattern/arguments.js';
import { quote } from '../../printable.js';
import { absolutePath, lastName } from '../../walk/paths.js';
import { rename } from '../apply/calls.js';
import { removeEmptyFolders, removeTree } from '../apply/remove.js';
import { asideOf } from '../apply/temporary.js';
import { exactFactsOf, factsOf, looksTheSame } from '../facts.js';
import { checkTransferOptions } from '../options.js';
import type { TransferOptions } from '../options.js';
import { runInSlices } from '../pace.js';
import { Places } from '../plan/places.js';
import { plan } from '../plan/plan.js';
import type { Entry } from '../select/entries.js';
import type { TransferResult } from '../transfer.js';
import { applyWithJournal, Journal, readJournal } from './journal.js';
import type { JournalContent } from './journal.js';
import { findWhereabouts } from './whereabouts.js';
import type { Whereabouts } from './whereabouts.js';

const OPTIONS = ['dryRun', 'ifExists', 'onProgress', 'onWarning', 'signal', 'cwd', 'stateDir'] as const;

/** The options of `undo`. With `ifExists: 'skip'`, a file that is gone or whose old name is taken is left as it is. */
export type UndoOptions = Pick<TransferOptions, (typeof OPTIONS)[number]>;

export async function undoJournal(file: string, options: UndoOptions = {}): Promise<TransferResult> {
  checkString(file, 'journal');
  checkTransferOptions('undo', options, OPTIONS);
  const journal = readJournal(absolutePath(file));
  const { cwd, newFolders, respelled } = journal;
  if (!options.dryRun) await putBackFolders(journal);
  const whereabouts = findWhereabouts(journal);
  const displaced = whereabouts.filter(({ path, home }) => path !== home);
  const all = displaced.map((one) => toEntry(one, journal));
  const gone = options.ifExists === 'skip' ? all.filter(({ facts }) => !facts) : [];
  const entries = gone.length > 0 ? all.filter(({ facts }) => facts) : all;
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
  if (!options.dryRun && !(journal.undoing && journal.ended && newFolders.every((folder) => !factsOf(folder)))) {
    for (const one of whereabouts) await removeSpares(one, options);
    planned.respelled = respelled.filter(([, to]) => factsOf(to)).map(([from, to]) => [to, from]);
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
    if (factsOf(aside) && !factsOf(folder)) await rename(aside, folder);
  }
}

function toEntry({ move, home, path, problem }: Whereabouts, { undoing }: JournalContent): Entry {
  const { from, to, params } = move.pair;
  const beside = (shown: string): string => shown.replace(/[^/]+(?=\/?$)/, () => lastName(path));
  const isBesideSource = path !== move.target && !path.startsWith(`${move.target}.named-glob-`);
  const pair = { from: beside(isBesideSource ? from : to), to: undoing ? to : from, params };
  const facts = problem ? undefined : factsOf(path);
  const missing = `it is no longer there; put it back, or set ${optionName('ifExists')} to skip to undo the rest`;
  return { pair, origin: path, destination: home, facts, problem: problem ?? (facts ? undefined : missing) };
}

async function removeSpares({ path, spares, parts }: Whereabouts, { onWarning }: UndoOptions): Promise<void> {
  for (const part of parts) await removeTree(part, () => true);
  for (const spare of spares) {
    const left = await removeTree(spare, (below, facts) => {
      const kept = exactFactsOf(path + below);
      return !!kept && (facts.kind === 'folder' || looksTheSame(facts, kept));
    });
    if (left.length > 0)
      onWarning?.({ code: 'WARN_STATE', message: `${quote(spare + left[0])} differs from its copy, so it stays.` });
  }
}
