import type { Pair } from '../pair.js';
import type { Target } from '../pattern/mapping.js';
import { warnOfName } from '../pattern/template-doubts.js';
import type { Patterns } from '../pattern/types.js';
import { inFull } from '../walk/paths.js';
import type { Located } from '../walk/searcher.js';
import { reviewMatches } from './advice/matches.js';
import { factsOf } from './facts.js';
import type { MapOptions } from './options.js';
import { runAtOnce, runInSlices } from './pace.js';
import type { Pausable } from './pace.js';
import { countersFor } from './select/counters.js';
import { goesWhole } from './select/entries.js';
import { Sources } from './select/sources.js';

export async function pairsOf(from: Patterns, to: Target, options: MapOptions = {}): Promise<Pair[]> {
  const sources = new Sources(from, to, options, false);
  return runInSlices(pairEach(sources, await sources.searcher.all()), options.signal);
}

export function pairsOfSync(from: Patterns, to: Target, options: MapOptions = {}): Pair[] {
  const sources = new Sources(from, to, options, false);
  return runAtOnce(pairEach(sources, sources.searcher.allSync()));
}

function* pairEach(sources: Sources, found: Located[]): Pausable<Pair[]> {
  const { mapping, cwd, options } = sources;
  const isFolder = (path: string): boolean => factsOf(inFull(cwd, path))?.kind === 'folder';
  // The numbers and the hashes are those that a transfer would give, which passes over such folders.
  const counted =
    mapping.counters.length > 0 ? found.filter(({ path, split }) => goesWhole(split) || !isFolder(path)) : found;
  const counters = yield* countersFor(mapping, counted, cwd);
  let doubtful = !options.onWarning;
  if (options.onWarning) reviewMatches(sources, found);
  return counted.map(({ path, split }) => {
    const { to, params } = mapping.map(split, path, counters.get(path));
    const pair = { from: path, to: sources.underRoot(to), params };
    doubtful ||= warnOfName(mapping, split, pair, () => isFolder(path));
    return pair;
  });
}
