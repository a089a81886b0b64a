import { TransferError } from '../../errors.js';
import type { Pair } from '../../errors.js';
import { printable } from '../../messages.js';
import { runMirror } from '../../mirror/mirror.js';
import type { MirrorOptions, MirrorResult } from '../../mirror/options.js';
import type { Invocation } from '../arguments.js';
import { announceWatch, fail, printError, startProgress, write, writeError, writeResults } from '../output.js';
import type { Layout } from '../output.js';
import { interruptibly } from './interrupt.js';
import { Program } from './program.js';

type Line = Pair & { removed?: true; pending?: true };

const LINES: Layout<Line> = {
  header: ['from', 'to'],
  cells: ({ from, to, removed }) => (removed ? [from, to, 'removed'] : [from, to]),
  paths: 2,
};

export async function runMirrorCommand(invocation: Invocation): Promise<number> {
  const { patterns, rest, options, json, quiet } = invocation;
  const program = invocation.program && new Program(invocation.program, invocation);
  const list = async (lines: Line[]): Promise<unknown> => quiet || writeResults([lines], LINES, invocation);
  const progress = startProgress('Writing', quiet || !!options.watch || !!program);
  try {
    const result = await interruptibly(
      async (stop) => {
        const own = { concurrency: program?.concurrency, ...options, signal: stop.signal, onProgress: progress.update };
        // A program that cannot be started is the one error, whatever it did to the batch.
        return runMirror(
          patterns,
          rest[0] as string,
          { ...own, ...(options.watch && reporters(invocation)) },
          program?.maker(stop),
        ).finally(() => program?.checkStarted());
      },
      () => program?.kill('SIGKILL'),
    ).finally(progress.clear);
    if (options.watch) return 0;
    const { done, skipped, removed } = result;
    await list(linesOf(result));
    if (done.length + skipped.length + removed.length === 0) return 1;
    if (quiet || !(process.stderr.isTTY || options.dryRun)) return 0;
    const summary = options.dryRun ? `Dry run: would write ${done.length} and remove` : `Wrote ${done.length}, removed`;
    writeError(`${summary} ${removed.length}. ${skipped.length} up to date.\n`);
    return 0;
  } catch (error) {
    if (!(error instanceof TransferError)) throw error;
    const status = fail(error);
    await list([
      ...linesOf(error),
      ...(json ? error.pending.map((pair) => ({ ...pair, pending: true as const })) : []),
    ]);
    return status;
  }
}

function linesOf({ done, removed = [] }: Pick<MirrorResult, 'done'> & Partial<MirrorResult>): Line[] {
  return [...done, ...removed.map((pair) => ({ ...pair, removed: true as const }))];
}

/** A watch has no end to wait for, so it prints line by line. */
function reporters({ json, quiet }: Invocation): Pick<MirrorOptions, 'onUpdate' | 'onError'> {
  let isFirst = true;
  return {
    onError: printError,
    onUpdate(result) {
      if (quiet) return;
      const text = linesOf(result).map(
        (line) => `${(json ? [JSON.stringify(line)] : LINES.cells(line)).map(printable).join('\t')}\n`,
      );
      write(text.join('')).catch(printError);
      if (isFirst) announceWatch();
      isFirst = false;
    },
  };
}
