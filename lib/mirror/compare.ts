// Compares the sources with the record and with the outputs on disk, and says what has to be done.

import fs from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { append, folderOf, foldersAbove, inFull, isInside } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import { stampOf, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import type { Pair } from '../errors.js';
import { quote } from '../messages.js';
import type { Batch } from '../transfer/plan.js';
import type { Entry } from '../transfer/select.js';
import type { Sources } from '../transfer/sources.js';
import type { MirrorRecord, Output } from './record.js';

interface Difference {
  /** What must be written, with the text that stands for its inputs. */
  changed: Map<Entry, string>;
  current: Pair[];
  /** Outputs that no source leads to any more. */
  stale: Output[];
}

interface Comparison {
  sources: Sources;
  record: MirrorRecord;
  scope: Scope | undefined;
  /** Whether a source that is a link is read, and so counts as what it leads to. */
  readsLinks: boolean;
  /** What an output depends on, besides its source. */
  otherInputs(pair: Pair): string;
}

/** Every file and link of a batch, with whole folders opened. */
export function* filesOf({ entries, contents }: Batch): Pausable<Entry[]> {
  const files: Entry[] = [];
  for (let stack = entries.toReversed(), entry; (entry = stack.pop());) {
    if (entry.stat?.kind !== 'folder') {
      // One that has gone since the search is as good as never found.
      if (entry.stat || entry.problem) files.push(entry);
      continue;
    }
    for (const inner of contents?.of(entry).reverse() ?? []) stack.push(inner);
    yield;
  }
  return files;
}

/** Only size and time, so that outputs are still known after they were restored from a cache. */
export function outputStampOf({ kind, size, modified }: Stat): string {
  return `${kind === 'file' ? '' : kind}${size}:${modified}`;
}

export function* compare(files: readonly Entry[], batch: Batch, comparison: Comparison): Pausable<Difference> {
  const { sources, record, scope, readsLinks } = comparison;
  const { cwd } = sources;
  const changed = new Map<Entry, string>();
  const claimed = new Map<string, Entry>();
  for (const entry of files) {
    const { pair, origin } = entry;
    const stat = readsLinks && entry.stat?.kind === 'link' ? statOf(origin, true) : entry.stat;
    const inputs = (stat ? stampOf(stat) : '') + comparison.otherInputs(pair);
    const destination = inFull(cwd, pair.to);
    const key = sources.comparable(destination);
    const [output, rival] = [record.get(key), claimed.get(key)];
    if (claimed.set(key, entry).size % 64 === 0) yield;
    // The plan refuses two sources with one destination, if it gets both.
    if (rival) changed.set(rival, '');
    if (
      output &&
      scope &&
      !scope.covers(inFull(cwd, output[0])) &&
      output[0] !== pair.from &&
      isThere(inFull(cwd, output[0]))
    ) {
      batch.conflicts.push({
        from: pair.from,
        to: pair.to,
        reason: `${quote(output[0])} has the same destination; add a variable that tells them apart`,
      });
    }
    const isSamePair = output?.[0] === pair.from && output[1] === pair.to;
    const there = !rival && isSamePair && output[3] === inputs ? statOf(destination) : undefined;
    if (!there || outputStampOf(there) !== output?.[4]) changed.set(entry, inputs);
  }

  // Where a disk ignores letter case, an output that is now spelled otherwise must go, or it may keep its old name.
  const unclaimed = record
    .keysIn(scope)
    .filter((key) => claimed.get(key)?.pair.to !== record.get(key)?.[1])
    .map((key) => record.get(key) as Output);
  const matched = new Set(unclaimed.length > 0 ? files.map(({ origin }) => sources.comparable(origin)) : []);
  // A source that is there but was not matched may only be left out of this run, as by `where`. Its output stays.
  const isStale = (origin: string): boolean => matched.has(sources.comparable(origin)) || !isThere(origin);
  return {
    changed,
    current: files.filter((entry) => !changed.has(entry)).map(({ pair }) => pair),
    stale: unclaimed.filter(([from]) => isStale(inFull(cwd, from))),
  };
}

/** An output is `untouched` if it is still as the mirror wrote it, and where it wrote it. */
export function stateOf(
  [, to, , , stamp, earlier]: Output,
  { places, cwd, fixed, options }: Batch,
): 'untouched' | 'changed' | 'gone' {
  const { stat, folder } = places.find(inFull(cwd, to));
  if (folder.link && fixed && !options.follow && isInside(folder.link, fixed)) return 'changed';
  if (!stat) return 'gone';
  return [stamp, earlier].includes(outputStampOf(stat)) ? 'untouched' : 'changed';
}

/** A test for the paths that will be free once these files are removed, with the folders that this empties. */
export function vacatedBy(pairs: readonly Pair[], sources: Sources): (path: string) => boolean {
  const files = pairs.map(({ to }) => sources.comparable(inFull(sources.cwd, to)));
  const removed = new Set(files);
  const holders = new Set([...new Set(files.map(folderOf))].flatMap((folder) => [folder, ...foldersAbove(folder)]));
  const isVacated = (path: string): boolean =>
    removed.has(sources.comparable(path)) ||
    (holders.has(sources.comparable(path)) &&
      statOf(path)?.kind === 'folder' &&
      mayList(path)?.every((name) => isVacated(append(path, name))) === true);
  return isVacated;
}

export function mayList(folder: string): string[] | undefined {
  try {
    return fs.readdirSync(folder);
  } catch {
    return undefined;
  }
}

function isThere(source: string): boolean {
  try {
    return (statOf(source)?.kind ?? 'folder') !== 'folder';
  } catch {
    // What cannot be seen is not known to be gone.
    return true;
  }
}
