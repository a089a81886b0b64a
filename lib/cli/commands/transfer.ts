import fs from 'node:fs';
import { codeOf, ConflictError, TransferError, ValueError } from '../../errors.js';
import type { Pair } from '../../errors.js';
import { quote } from '../../messages.js';
import { MoveHistory } from '../../transfer/history.js';
import { readJournal } from '../../transfer/journal.js';
import type { Operation, TransferOptions, TransferResult } from '../../transfer/options.js';
import { transfer } from '../../transfer/transfer.js';
import { undoJournal } from '../../transfer/undo.js';
import type { Invocation } from '../arguments.js';
import { fail, PAIRS, printError, printMessage, startProgress, writeError, writeResults } from '../output.js';
import { interruptibly } from './interrupt.js';

const WORDS = {
  copy: { doing: 'Copying', did: 'Copied', would: 'copy' },
  move: { doing: 'Moving', did: 'Moved', would: 'move' },
  link: { doing: 'Linking', did: 'Linked', would: 'link' },
  undo: { doing: 'Putting back', did: 'Put back', would: 'put back' },
};

export function runTransfer(operation: Operation, invocation: Invocation): Promise<number> {
  const { patterns, rest, options } = invocation;
  const history = operation === 'move' && !options.journal ? new MoveHistory(options) : undefined;
  return report(WORDS[operation], invocation, options.allowEmpty ? 0 : 1, (all) =>
    transfer(operation, patterns, rest[0] as string, all, history),
  ).catch((error: Error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    // A source that is missing is a case of nothing matched.
    printError(error);
    return 1;
  });
}

export async function runUndo(invocation: Invocation): Promise<number> {
  const { journal: given, ...options } = invocation.options;
  const journal = given ?? new MoveHistory(options).list().at(-1);
  if (journal === undefined) {
    printMessage(
      'yellow',
      'There is no move to undo in this folder. Run undo where the move was run, or give that folder with --cwd.',
    );
    return 1;
  }
  return report(WORDS.undo, { ...invocation, options: { cwd: '.', ...options } }, 0, async (all) => {
    const result = await undoJournal(journal, all).catch((error: Error) => {
      if (!given && (error instanceof ConflictError || error instanceof ValueError)) {
        error.message += `\nTo leave this move as it is and go on to the one before, delete ${quote(journal)}`;
      }
      throw error;
    });
    if (given || options.dryRun) return result;
    if (readJournal(journal).ended) fs.rmSync(journal, { force: true });
    else
      options.onWarning?.({
        code: 'WARN_STATE',
        message: `The next undo takes back what was skipped. To leave that as it is, delete ${quote(journal)}`,
      });
    return result;
  });
}

/** Runs a batch and prints what came of it. `ifEmpty` is the exit code for one that had no pairs. */
async function report(
  { doing, did, would }: (typeof WORDS)[Operation],
  invocation: Invocation,
  ifEmpty: number,
  run: (options: TransferOptions) => Promise<TransferResult>,
): Promise<number> {
  const { options, json, quiet } = invocation;
  const list = async (done: Pair[], others: Pair[], mark: string): Promise<unknown> =>
    quiet || writeResults([done, json ? others.map((pair) => ({ ...pair, [mark]: true })) : []], PAIRS, invocation);
  const progress = startProgress(doing, quiet);
  try {
    const { done, skipped } = await interruptibly(({ signal }) =>
      run({ ...options, signal, onProgress: progress.update }),
    ).finally(progress.clear);
    await list(done, skipped, 'skipped');
    if (done.length + skipped.length === 0) return ifEmpty;
    if (!quiet && (process.stderr.isTTY || skipped.length > 0 || options.dryRun)) {
      writeError(
        options.dryRun
          ? `Dry run: would ${would} ${done.length} and skip ${skipped.length}. Nothing was changed.\n`
          : `${did} ${done.length}, skipped ${skipped.length}.\n`,
      );
    }
    return 0;
  } catch (error) {
    if (!(error instanceof TransferError)) throw error;
    // The error comes first, because a closed pipe ends the process during the list.
    const status = fail(error);
    await list(error.done, error.pending, 'pending');
    return status;
  }
}
