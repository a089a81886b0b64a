// `copy`, `move`, `link` and `mapPaths`, from their options to their result.

import { tellOf } from '../diagnose/doubt.js';
import { doubtsOfNames } from '../diagnose/names.js';
import { whyNoMatch } from '../diagnose/no-match.js';
import { doubtsOfSearch } from '../diagnose/search.js';
import { runAtOnce, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { foldersAbove, inFull, isAtOrInside, isInside } from '../disk/paths.js';
import { realPathOf, statOf } from '../disk/stat.js';
import { onceEach, systemError } from '../errors.js';
import type { Pair } from '../errors.js';
import { setting } from '../messages.js';
import { checkOptions } from '../option-checks.js';
import { baseOf } from '../pattern/index.js';
import type { ParsedPattern, PathMatch, Patterns } from '../pattern/index.js';
import { locate } from '../search/options.js';
import type { Target } from '../template/mapping.js';
import { removeAbandonedParts } from './abandoned.js';
import { apply } from './apply.js';
import { findDoubts } from './doubts.js';
import { removeEmptyFolders } from './files.js';
import type { MoveHistory } from './history.js';
import { Journal } from './journal.js';
import { warnOfIdlePatterns, warnOfPlan, warnOfSelection, warnOfSharedDestination } from './notices.js';
import type { MapOptions, Operation, TransferOptions, TransferResult } from './options.js';
import { plan } from './plan.js';
import type { Plan } from './plan.js';
import { goesWhole, select } from './select.js';
import type { FoundBatch } from './select.js';
import { missingStartsOf, Sources } from './sources.js';

/** The command gives a `history`, to keep the journal of a move in. */
export async function transfer(
  operation: Operation,
  from: Patterns,
  to: Target,
  given: TransferOptions = {},
  history?: MoveHistory,
): Promise<TransferResult> {
  checkOptions(operation, given);
  const options = { ...given, onWarning: onceEach(given.onWarning) };
  const { signal, dryRun } = options;
  const sources = new Sources(from, to, options, true);
  if (history) sources.reserved.own = [history.state];
  const batch = await select(operation, sources, {});
  refuseMissingSource(batch);
  for (const conflict of await runInSlices(findDoubts(batch), signal)) batch.conflicts.push(conflict);
  warnOfSelection(batch);
  const planned = await runInSlices(plan(batch), signal);
  await runInSlices(warnOfPlan(batch, planned), signal);
  if (!dryRun && operation === 'copy') await removeAbandonedParts(planned);
  if (!dryRun && operation !== 'move') await apply(planned, options);
  if (!dryRun && operation === 'move') {
    const pruned = options.prune ? foldersLeftBy(planned, sources) : [];
    const { newFolders, respelled } = planned;
    const heading = { cwd: sources.cwd, undoing: false, newFolders, respelled, pruned };
    if (options.journal) await apply(planned, options, { journal: Journal.ofMove(options.journal, planned, heading) });
    else await (history ? history.apply(planned, options, heading) : apply(planned, options));
    await removeEmptyFolders(pruned.map(([folder]) => folder));
  }
  return { done: planned.steps.map(({ pair }) => pair), skipped: planned.skipped.map(({ pair }) => pair) };
}

function refuseMissingSource({ sources: { searcher, options, cwd }, found }: FoundBatch): void {
  if (options.allowEmpty) return;
  const matched = new Set(found.map(({ pattern }) => pattern));
  for (const pattern of searcher.list.positive.filter((one) => !matched.has(one))) {
    const [path] = missingStartsOf(pattern, options, cwd);
    if (path === undefined) continue;
    const cause = whyNoMatch(searcher, [pattern]).replace(/\.?$/, '.');
    const fix = `To go on without it, add ${setting('allowEmpty')}`;
    throw systemError('ENOENT', `nothing was changed, because a source is missing. ${cause} ${fix}`, path);
  }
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
  checkOptions('map', options);
  const sources = new Sources(from, to, options, false);
  return runInSlices(pairEach(sources, await sources.searcher.all()), options.signal);
}

export function pairsOfSync(from: Patterns, to: Target, options: MapOptions = {}): Pair[] {
  checkOptions('map', options);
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
    const newPaths = new Map(matches.map((match, index) => [match, pairs[index]?.to]));
    const ofNames = doubtsOfNames(mapping, matches, false, (match) =>
      isFolder(match) ? undefined : newPaths.get(match),
    );
    const destination = sources.destination((match) => counters.get(match));
    warnOfIdlePatterns(sources, found);
    tellOf([...doubtsOfSearch(sources.searcher, matches, { destination }), ofNames], options.onWarning);
    warnOfSharedDestination(pairs, options.onWarning);
  }
  return pairs;
}
