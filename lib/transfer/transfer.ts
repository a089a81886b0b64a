// `copy`, `move`, `link` and `mapPaths`, from their options to their result.

import { warnOfName } from '../diagnose/names.js';
import { runAtOnce, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { foldersAbove, inFull, isAtOrInside, isInside } from '../disk/paths.js';
import { realPathOf, statOf } from '../disk/stat.js';
import { onceEach } from '../errors.js';
import type { Pair } from '../errors.js';
import { checkWritingOptions } from '../option-checks.js';
import { baseOf } from '../pattern/index.js';
import type { ParsedPattern, PathMatch, Patterns } from '../pattern/index.js';
import { locate } from '../search/options.js';
import type { Target } from '../template/mapping.js';
import { apply } from './apply.js';
import { removeEmptyFolders } from './files.js';
import type { MoveHistory } from './history.js';
import { Journal } from './journal.js';
import type { MapOptions, Operation, TransferOptions, TransferResult } from './options.js';
import { plan } from './plan.js';
import type { Plan } from './plan.js';
import { goesWhole, select } from './select.js';
import { Sources } from './sources.js';
import { Listings, warnOfMatches, warnOfPlan, warnOfSelection, warnOfSharedDestination } from './warnings.js';

/** The command gives a `history`, to keep the journal of a move in. */
export async function transfer(
  operation: Operation,
  from: Patterns,
  to: Target,
  given: TransferOptions = {},
  history?: MoveHistory,
): Promise<TransferResult> {
  checkWritingOptions(operation, given);
  const copies = operation === 'copy';
  // Under realpath, a link would stand for what it leads to, and that would be moved.
  const options = {
    ...given,
    realpath: false,
    onWarning: onceEach(given.onWarning),
    dereference: copies && given.dereference,
    overlay: copies && given.overlay,
  };
  const { onWarning, signal, dryRun } = options;
  const sources = new Sources(from, to, options, true);
  if (history) sources.reserved.own = [history.state];
  const listings = onWarning && new Listings();
  const batch = await select(operation, sources, { onListing: listings?.note });
  if (listings) warnOfSelection(batch, listings);
  const planned = await runInSlices(plan(batch), signal);
  if (onWarning) await runInSlices(warnOfPlan(batch, planned), signal);
  if (!dryRun && operation !== 'move') await apply(planned, options);
  if (!dryRun && operation === 'move') {
    const pruned = options.prune ? foldersLeftBy(planned, sources) : [];
    const { newFolders, respelled } = planned;
    const heading = { cwd: sources.cwd, undoing: false, newFolders, respelled, pruned };
    if (options.journal) await apply(planned, options, Journal.ofMove(options.journal, planned, heading));
    else await (history ? history.apply(planned, options, heading) : apply(planned, options));
    await removeEmptyFolders(pruned.map(([folder]) => folder));
  }
  return { done: planned.steps.map(({ pair }) => pair), skipped: planned.skipped.map(({ pair }) => pair) };
}

/** The folders that a move takes something from, below the fixed folder of its pattern, each with its mode. */
function foldersLeftBy({ steps }: Plan, { options, cwd }: Sources): [string, number][] {
  const bases = new Map<ParsedPattern, string>();
  const folders = new Set<string>();
  for (const { origin, match } of steps) {
    const { pattern } = match as PathMatch;
    if (!bases.has(pattern)) bases.set(pattern, locate(baseOf(pattern.alternatives), options, cwd));
    for (const folder of foldersAbove(origin)) {
      if (!isInside(folder, bases.get(pattern) as string) || isAtOrInside(cwd, folder)) break;
      folders.add(folder);
    }
  }
  return [...folders].flatMap((folder) => {
    const stat = statOf(folder);
    return stat?.kind === 'folder' ? [[realPathOf(folder), stat.mode]] : [];
  });
}

export async function pairsOf(from: Patterns, to: Target, options: MapOptions = {}): Promise<Pair[]> {
  const sources = new Sources(from, to, options, false);
  return runInSlices(pairEach(sources, await sources.searcher.all()), options.signal);
}

export function pairsOfSync(from: Patterns, to: Target, options: MapOptions = {}): Pair[] {
  const sources = new Sources(from, to, options, false);
  return runAtOnce(pairEach(sources, sources.searcher.allSync()));
}

function* pairEach(sources: Sources, found: PathMatch[]): Pausable<Pair[]> {
  const { mapping, cwd, options, disk } = sources;
  const isFolder = ({ path }: PathMatch): boolean => !!disk.statsOf(inFull(cwd, path))?.isDirectory();
  // The numbers and the hashes are those that a transfer would give, which passes over such folders.
  const counts = mapping.hashes || mapping.numbers.length > 0;
  const matches = counts ? found.filter((match) => goesWhole(match) || !isFolder(match)) : found;
  const counters = yield* sources.countersOf(matches);
  const pairs = matches.map((match) => sources.pairOf(match, counters.get(match)));
  if (options.onWarning) {
    warnOfMatches(sources, found);
    matches.some((match, index) => warnOfName(mapping, match, pairs[index] as Pair, () => isFolder(match)));
    warnOfSharedDestination(pairs, options.onWarning);
  }
  return pairs;
}
