// The doubts of a batch: those of any search, and those about what would be left behind or given another name.

import { among } from '../diagnose/doubt.js';
import type { Doubts } from '../diagnose/doubt.js';
import { detectorsOfNames } from '../diagnose/names.js';
import { doubtsOfSearch } from '../diagnose/search.js';
import { mayDoubtExclusions } from '../diagnose/spellings.js';
import type { Pausable } from '../disk/pace.js';
import { append, foldersAbove, inFull, lastName, Scope } from '../disk/paths.js';
import { leadsToFolder } from '../disk/stat.js';
import type { Conflict } from '../errors.js';
import { quote, setting } from '../messages.js';
import type { PathMatch } from '../pattern/index.js';
import { fileByFile } from './conflicts.js';
import { NOT_MISSED } from './select.js';
import type { FoundBatch } from './select.js';
import { shownPath, takesAllBelow } from './sources.js';
import type { Step } from './task.js';

/** `match` is the one that must not go. A file that is passed over has none. */
export interface DoubtOfBatch {
  conflict: Conflict;
  match: PathMatch | undefined;
}

export interface DoubtOptions {
  /** Each file that is in doubt is wanted, and not just one example of each kind. */
  ofEachFile?: boolean;
  /** Whether something else sends a file that this batch passes over. */
  goesOtherwise?(origin: string): boolean;
}

export function* findDoubts(
  batch: FoundBatch,
  { ofEachFile, goesOtherwise }: DoubtOptions = {},
): Pausable<DoubtOfBatch[]> {
  const { sources, cwd } = batch;
  const found: DoubtOfBatch[] = [];
  let looks = 0;
  let steps: Map<PathMatch | undefined, Step> | undefined;
  for (const doubts of yield* kindsOf(batch)) {
    for (const doubt of doubts) {
      if (++looks % 64 === 0) yield;
      if (!doubt || (!doubt.match && goesOtherwise?.(inFull(cwd, doubt.path)))) continue;
      steps ??= new Map(batch.steps.map((step) => [step.match, step]));
      const to = steps.get(doubt.match)?.pair.to ?? sources.mapping.template?.source ?? '…';
      found.push({ conflict: { from: doubt.path, to: shownPath(to), reason: doubt.reason }, match: doubt.match });
      if (!ofEachFile) break;
    }
  }
  return found;
}

function* kindsOf(batch: FoundBatch): Pausable<Doubts[]> {
  const { operation, sources, steps, scope } = batch;
  const matches = steps.map(({ match }) => match as PathMatch);
  let byMatch: Map<PathMatch, Step> | undefined;
  const stepOf = (match: PathMatch): Step =>
    (byMatch ??= new Map(steps.map((step) => [step.match as PathMatch, step]))).get(match) as Step;
  const inside = mayDoubtExclusions(sources.searcher) ? yield* matchesInside(batch) : [];
  const splitMatters = (match: PathMatch, other: PathMatch): boolean =>
    sources.goesElsewhere(match, other, stepOf(match).counters);
  const newPathOf = (match: PathMatch): string | undefined => {
    const { origin, stat, pair } = stepOf(match);
    return leadsToFolder(origin, stat) ? undefined : pair.to;
  };
  // A `to` that gathers leaves things out on purpose.
  const ofNames =
    'gather' in sources.options && sources.options.gather ? [] : detectorsOfNames(sources.mapping, true, newPathOf);
  return [
    ...doubtsOfSearch(sources.searcher, { matches, inside, scope }, splitMatters),
    ...ofNames.map((detect) => among(matches, detect)),
    dotFilesLeftBehind(batch),
    behindLinks(batch),
    operation === 'link' ? yield* excludedBehindLinks(batch) : [],
  ];
}

/** What goes along inside the folders that go whole. */
function* matchesInside({ steps, contents }: FoundBatch): Pausable<PathMatch[]> {
  const inside: PathMatch[] = [];
  for (const step of steps.filter(({ stat }) => stat.kind === 'folder')) {
    const match = step.match as PathMatch;
    yield* contents.excludedIn(step, (normal) => inside.push(match.inside(normal.slice(match.normal.length + 1))));
  }
  return inside;
}

function* dotFilesLeftBehind({ sources: { searcher, cwd }, dotNames }: FoundBatch): Doubts {
  if (dotNames.length === 0) return;
  const { list, options } = searcher;
  const scope = new Scope(dotNames);
  const withDots = searcher.variant(list.with({ dot: true }), { ...options, dot: true, nodir: true, strict: false });
  const reason =
    `it would be left behind, since a name starts with a dot. To take such files, add ${setting('dot')} ` +
    `and to leave them, ${setting('dot', false)}`;
  for (const { path, normal, alternative } of withDots.iterateSync({ scope })) {
    const origin = inFull(cwd, path);
    // The walk notes no name that is not missed, but one can lie further down.
    const isMissed = ![origin, ...foldersAbove(origin)].some(
      (one) => scope.covers(one) && NOT_MISSED.test(lastName(one)),
    );
    const isLeft = isMissed && scope.covers(origin) && takesAllBelow(alternative) && !list.matchPath(normal);
    yield isLeft ? { code: 'WARN_SYNTAX', path, reason } : undefined;
  }
}

function behindLinks({ options, barred }: FoundBatch): Doubts {
  const reason =
    `it would be left behind, since the pattern has gone through a link on the way there. To take such files, add ` +
    `${setting('follow')} and to leave them, ${setting('follow', false)}`;
  const isSettled = (options.follow ?? undefined) !== undefined;
  return isSettled ? [] : among(barred, ({ path }) => ({ code: 'WARN_LINK', path, reason }));
}

/** A link to a folder shows all that is in it. */
function* excludedBehindLinks({ steps, contents, sources }: FoundBatch): Pausable<Doubts> {
  for (const step of steps.filter(({ stat }) => stat.kind === 'folder')) {
    const { pair, origin, match } = step;
    const [excluded] = yield* contents.excludedIn(step);
    if (!excluded) continue;
    const shown = quote(append(pair.from, excluded.slice(origin.length + 1)));
    const reason = `a link to this folder would show ${shown}, which is excluded; to link file by file, ${fileByFile(step, sources) ?? 'end both patterns in /**'}`;
    return [{ code: 'WARN_IGNORE', path: pair.from, reason, match }];
  }
  return [];
}
