import { TransferError } from '../errors.js';
import type { Pair } from '../errors.js';
import { own } from '../pattern/arguments.js';
import type { Match } from '../pattern/compile.js';
import { paramsOf, PatternList } from '../pattern/match/list.js';
import type { Hit } from '../pattern/match/list.js';
import { toSubject } from '../pattern/match/subject.js';
import { readSettings } from '../pattern/options.js';
import { createMapping } from '../pattern/rewrite.js';
import { quote } from '../printable.js';
import { mapPaths } from '../transfer/map-paths.js';
import type { Operation } from '../transfer/options.js';
import { copy, link, move } from '../transfer/transfer.js';
import { find } from '../walk/find.js';
import { readIgnore } from '../walk/ignore.js';
import { cwdOf } from '../walk/options.js';
import type { Invocation } from './arguments.js';
import { writeResults } from './output.js';
import type { Layout } from './output.js';
import { readPaths } from './path-list.js';
import { startProgress } from './terminal.js';

const PAIRS: Layout<Pair> = { header: ['from', 'to'], cells: ({ from, to }) => [from, to], paths: 2 };

const TRANSFERS = {
  copy: { run: copy, doing: 'Copying', did: 'Copied' },
  move: { run: move, doing: 'Moving', did: 'Moved' },
  link: { run: link, doing: 'Linking', did: 'Linked' },
};

/** Runs a command, and returns how many paths matched. */
export function runCommand(invocation: Invocation): Promise<number> {
  const { command } = invocation;
  if (command === 'find') return runFind(invocation);
  return command === 'map' ? runMap(invocation) : runTransfer(command, invocation);
}

async function runFind(invocation: Invocation): Promise<number> {
  const { patterns, options } = invocation;
  const list = new PatternList(patterns, readSettings(options));
  const layout: Layout<Match> = {
    header: ['path', ...list.names.map((name) => `:${name}`)],
    cells: ({ path, params }) => [path, ...list.names.map((name) => (own(params, name) as string | undefined) ?? '')],
    paths: 1,
  };
  const batches = invocation.stdin
    ? matchInput(list, invocation, (hit, path) => ({ path, params: paramsOf(hit) }))
    : [await find(patterns, options)];
  return writeResults(batches, layout, invocation);
}

async function runMap(invocation: Invocation): Promise<number> {
  const {
    patterns: [from = '', to = ''],
    options,
  } = invocation;
  if (!invocation.stdin) return writeResults([await mapPaths(from, to, options)], PAIRS, invocation);
  const { list, map } = createMapping(from, to, readSettings(options));
  return writeResults(
    matchInput(list, invocation, (hit, path) => ({ from: path, ...map(hit, path) })),
    PAIRS,
    invocation,
  );
}

async function* matchInput<T>(
  list: PatternList,
  { options, nul }: Invocation,
  make: (hit: Hit, path: string) => T,
): AsyncGenerator<T[]> {
  const ignored = readIgnore(options, list.settings, cwdOf(options));
  let padded: string | undefined;
  for await (const paths of readPaths(process.stdin, nul)) {
    // A name can end in a space, so none is trimmed. More often it is padding, so the user hears of it, once.
    if (!nul && !padded && (padded = paths.find((path) => /[ \t]$/.test(path)))) {
      process.stderr.write(`named-glob: ${quote(padded)} ends in white space, which counts as part of the name.\n`);
    }
    yield paths.flatMap((path) => {
      const subject = toSubject(path, list.settings.windows);
      const hit = options.nodir && subject.folder ? undefined : list.match(subject);
      return hit && !ignored?.itself(subject.path) ? [make(hit, path)] : [];
    });
  }
}

async function runTransfer(operation: Operation, invocation: Invocation): Promise<number> {
  const {
    patterns: [from = '', to = ''],
    options,
    json,
  } = invocation;
  const { run, doing, did } = TRANSFERS[operation];
  const stop = new AbortController();
  // Only the first signal is caught, so a second one ends the process at once.
  const interrupt = (): void => stop.abort(new Error('Interrupted.'));
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const progress = startProgress(doing);
  const marked = (pairs: Pair[], mark: string): Pair[] =>
    json ? pairs.map((pair) => ({ ...pair, [mark]: true })) : [];
  try {
    const { done, skipped } = await run(from, to, {
      ...options,
      signal: stop.signal,
      onProgress: progress.update,
    }).finally(() => {
      progress.clear();
      process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    });
    await writeResults([done, marked(skipped, 'skipped')], PAIRS, invocation);
    const summary = options.dryRun
      ? `Dry run: would ${operation} ${done.length} and skip ${skipped.length}. Nothing was changed.`
      : `${did} ${done.length}, skipped ${skipped.length}.`;
    if (done.length + skipped.length > 0 && (process.stderr.isTTY || skipped.length > 0 || options.dryRun)) {
      process.stderr.write(`${summary}\n`);
    }
    return done.length + skipped.length;
  } catch (error) {
    if (error instanceof TransferError) {
      // Set now, because a closed pipe ends the process during the write.
      process.exitCode = 3;
      await writeResults([error.done, marked(error.pending, 'pending')], PAIRS, invocation);
    }
    throw error === stop.signal.reason ? new Error('Interrupted. Nothing was changed.') : error;
  }
}
