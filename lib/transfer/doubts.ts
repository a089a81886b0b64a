// The doubts of a batch: those of any search, and those about what would be left behind or given another name.

import { among } from '../diagnose/doubt.js';
import type { Doubts } from '../diagnose/doubt.js';
import { doubtsOfNames } from '../diagnose/names.js';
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

export interface DoubtOptions {
  /** Each file that is in doubt is wanted, and not just one example of each kind. */
  ofEachFile?: boolean;
  /** Whether something else sends a file that this batch passes over. */
  goesOtherwise?(origin: string): boolean;
}

export function* findDoubts(batch: FoundBatch, { ofEachFile, goesOtherwise }: DoubtOptions = {}): Pausable<Conflict[]> {
  const { sources, cwd, steps } = batch;
  // Most batches need neither of these.
  let byMatch: Map<PathMatch | undefined, Step> | undefined;
  let going: Scope | undefined;
  const stepOf: StepOf = (match) => (byMatch ??= new Map(steps.map((step) => [step.match, step]))).get(match);
  // A file that one pattern passes over may lie in a folder that another takes whole.
  const goesAnyway = (origin: string): boolean =>
    (going ??= new Scope(steps.map((step) => step.origin))).covers(origin) || !!goesOtherwise?.(origin);
  const conflicts: Conflict[] = [];
  let looks = 0;
  for (const doubts of yield* kindsOf(batch, stepOf)) {
    for (const doubt of doubts) {
      if (++looks % 64 === 0) yield;
      if (!doubt || (!doubt.match && goesAnyway(inFull(cwd, doubt.path)))) continue;
      const to = stepOf(doubt.match)?.pair.to ?? sources.mapping.template?.source ?? '…';
      conflicts.push({ from: doubt.path, to: shownPath(to), reason: doubt.reason });
      if (!ofEachFile) break;
    }
  }
  return conflicts;
}

type StepOf = (match: PathMatch | undefined) => Step | undefined;

function* kindsOf(batch: FoundBatch, stepOf: StepOf): Pausable<Doubts[]> {
  const { operation, sources, steps, scope, options } = batch;
  const { searcher, mapping } = sources;
  const matches = steps.map(({ match }) => match as PathMatch);
  const inside = mayDoubtExclusions(searcher) ? yield* matchesInside(batch) : [];
  const destination = sources.destination((match) => stepOf(match)?.counters);
  const newPathOf = (match: PathMatch): string | undefined => {
    const { origin, stat, pair } = stepOf(match) as Step;
    return leadsToFolder(origin, stat) ? undefined : pair.to;
  };
  // A `to` that gathers leaves things out on purpose.
  const gathers = 'gather' in options && options.gather;
  return [
    ...doubtsOfSearch(searcher, matches, { inside, scope, destination }),
    gathers ? [] : doubtsOfNames(mapping, matches, true, newPathOf),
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
  const reason = `it would be left behind, since a name starts with a dot. ${takeOrLeave('dot')}`;
  for (const { path, normal, alternative } of withDots.iterateSync({ scope })) {
    const origin = inFull(cwd, path);
    // The walk notes no name that is not missed, but one can lie further down, as in `.config/.DS_Store`.
    const dotted = [origin, ...foldersAbove(origin)].filter((one) => scope.covers(one));
    const isMissed = dotted.length > 0 && !dotted.some((one) => NOT_MISSED.test(lastName(one)));
    const isLeft = isMissed && takesAllBelow(alternative) && !list.matchPath(normal);
    yield isLeft ? { code: 'WARN_SYNTAX', path, reason } : undefined;
  }
}

function behindLinks({ options, barred }: FoundBatch): Doubts {
  if (typeof options.follow === 'boolean') return [];
  const reason = `it would be left behind, since the pattern has gone through a link on the way there. ${takeOrLeave('follow')}`;
  return among(barred, ({ path }) => ({ code: 'WARN_LINK', path, reason }));
}

function takeOrLeave(option: string): string {
  return `To take such files, add ${setting(option)} and to leave them, ${setting(option, false)}`;
}

/** A link to a folder shows all that is in it. */
function* excludedBehindLinks({ steps, contents, sources }: FoundBatch): Pausable<Doubts> {
  for (const step of steps.filter(({ stat }) => stat.kind === 'folder')) {
    const { pair, origin, match } = step;
    const [excluded] = yield* contents.excludedIn(step);
    if (!excluded) continue;
    const shown = quote(append(pair.from, excluded.slice(origin.length + 1)));
    const fix = fileByFile(step, sources) ?? 'end both patterns in /**';
    const reason = `a link to this folder would show ${shown}, which is excluded; to link file by file, ${fix}`;
    return [{ code: 'WARN_IGNORE', path: pair.from, reason, match }];
  }
  return [];
}
