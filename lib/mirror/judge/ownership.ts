// Whose a file is, and so what must be done before it is replaced. A mirror destroys only what it made.

import { contentHashOf } from '../../disk/hash.js';
import { runAtOnce } from '../../disk/pace.js';
import { hasInode, hasSameInode, isOneFile, realPathOf, statOf, TICK_MS } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { quote, setting } from '../../messages.js';
import { isNewer } from '../../transfer/plan.js';
import type { Step } from '../../transfer/task.js';
import type { Manifest } from '../known/manifest.js';
import type { BuildState } from '../known/outputs.js';
import type { RecordSet } from '../known/record-set.js';
import { hasSameFrom, isSameAuthor } from '../record/entry.js';
import type { Author, Entry, Written } from '../record/entry.js';
import type { MirrorRecord } from '../record/record.js';
import type { Rule } from '../rules/rule.js';

/** A larger file is known only by its size and time, since to read it would double the time of its copy. */
export const MOST_HASHED_BYTES = 8 * 2 ** 20;
const KEPT_DIGITS = 16;
// A tool that restores a file may rename it too, but sooner than this.
const MOVED_AFTER_MS = 1_000;

/** An `outdated` file is the mirror's own earlier output. A `taken` one has been written by another mirror since. */
type Owner = 'own' | 'outdated' | 'edited' | 'taken';

/** What is to be done about a file that an output replaces. */
export interface Replacement {
  /** It is the mirror's own, as this. */
  earlier?: Written;
  /** It must be saved first, for this reason. */
  why?: string;
  /** It is unknown, but looks like the work of an earlier build: it is older than the source, or lists files that exist. */
  isOlder?: boolean;
  warning?: string;
}

export function writtenOf({ kind, size, modified, inode, born }: Stat, hash: string | undefined): Written {
  return {
    kind,
    size,
    modified,
    inode,
    born,
    hash: size > MOST_HASHED_BYTES ? undefined : hash?.slice(0, KEPT_DIGITS),
  };
}

export function ownerOf(entry: Entry, there: Stat, records: RecordSet): Owner {
  const { path, file, earlier } = entry;
  if (isVeryFile(file, there)) return hasContentOf(file, path, there) ? 'own' : 'edited';
  // The source itself, moved there, looks like its copy.
  if (isItsSource(entry, there)) return 'edited';
  const record = records.holding(entry);
  const others = record ? records.othersAt(path, record) : [];
  const isLater = (other: Entry): boolean => isVeryFile(other.file, there) || other.time > entry.time;
  if (others.some((other) => isLater(other) && hasContentOf(other.file, path, there))) return 'taken';
  if (hasContentOf(file, path, there)) return 'own';
  return earlier && hasContentOf(earlier, path, there) ? 'outdated' : 'edited';
}

/** Whether no look-up tells it from the file that was written. That is enough to leave it be, though not to destroy it. */
export function looksUntouched(file: Written, there: Stat): boolean {
  const hasItsBirth = file.inode === there.inode && file.born === there.born;
  return hasItsBirth && file.kind === there.kind && file.size === there.size && file.modified === there.modified;
}

/** For a file that is the mirror's own: a new entry, if the next run could not tell that from this one at a glance. */
export function renew(entry: Entry, there: Stat, author: Author): Entry | undefined {
  const { file, path } = entry;
  const lacksHash = !file.hash && there.size <= MOST_HASHED_BYTES;
  const isSame = looksUntouched(file, there) && isSameAuthor(entry.author, author);
  if (isSame && !lacksHash) return undefined;
  const { id, base, config } = author;
  const hash = lacksHash ? mayHash(path, there) : file.hash;
  return { ...entry, author: { ...entry.author, id, base, config }, file: writtenOf(there, hash) };
}

/** Whether a file that has the content of an output may be the only copy of its source, moved there in a way that hides it. */
export function mayHideItsSource({ inputs: { source }, file, time, crosses }: Entry, there: Stat): boolean {
  if (isVeryFile(file, there)) return false;
  // A move keeps the time. It gives a new inode between devices, and on some disks a new time of birth.
  if (there.modified === source.modified) return !hasInode(there) || hasSameInode(there, source) || !!crosses;
  // A source that was saved anew and then moved has changed later than it was written. A checked-out output has not.
  const modified = there.modified / 1000;
  return modified > time - TICK_MS && there.changed > modified + MOVED_AFTER_MS;
}

/** Looks at the file that stands at the destination of a step. */
export function replacementOf(rule: Rule, step: Step, there: Stat, { call, wanted, records }: BuildState): Replacement {
  const { pair, origin, destination: path, stat } = step;
  const record = records.of(rule);
  const entry = record.get(path);
  const owner = entry && ownerOf(entry, there, records);
  const earlier = owner === 'own' ? entry?.file : owner === 'outdated' ? entry?.earlier : undefined;
  const others = earlier ? [] : records.othersAt(path, record).sort((a, b) => b.time - a.time);
  const writer = earlier
    ? entry
    : others.find((one) => !isItsSource(one, there) && hasContentOf(one.file, path, there));
  if (!writer) {
    if (isOneFile(there, stat)) return {};
    if (entry || others.length > 0) return { why: 'was changed since a mirror wrote it' };
    return { why: 'was made by no mirror', isOlder: isNewer(stat, there) };
  }
  const { comparable } = call.names;
  const isOfThisCall =
    call.isOfConfig(writer.author) ||
    call.rules.some((one) => one.author.id === writer.author.id || wanted.stepOf(one, writer.origin));
  const isRival =
    !isOfThisCall && isThere(writer.origin) && comparable(realPathOf(writer.origin)) !== comparable(realPathOf(origin));
  if (!isRival) return { earlier };
  const warning =
    `${quote(pair.to)} is also another mirror's output of ${quote(writer.pair.from)}, and each run replaces the other's. ` +
    `For ${quote(pair.from)} to win for good, give both patterns to one mirror, that one last, with ${setting('overlay')}`;
  return { earlier, warning };
}

/** Looks at the file that stands at the path of the manifest, and has this text. */
export function replacementOfManifest(manifest: Manifest, text: string, build: BuildState): Replacement {
  const { records, outputs } = build;
  const lines = manifest.linesOf(text);
  if (!lines) return { why: 'was no manifest' };
  const [first] = records.all as [MirrorRecord];
  const namesAnOutput = ([plain, path]: [string, string]): boolean => {
    const isIts = (entry: Entry | undefined): boolean => !!entry && manifest.plainNameOf(entry.name ?? path) === plain;
    if (manifest.plainNameOf(path) === plain && outputs.at(path)) return true;
    return isIts(first.get(path)) || records.othersAt(path, first).some(isIts);
  };
  const unknown = lines.filter((line) => !namesAnOutput(line));
  if (unknown[0]) {
    const why = `had a line for ${quote(unknown[0][0])} that no record of a mirror has`;
    return { why, isOlder: unknown.every(([, path]) => isThere(path)) };
  }
  const [, lost] = lines.find(([plain, path]) => !manifest.lists(plain) && isOfOtherMirror(path, build)) ?? [];
  if (!lost) return {};
  const warning =
    `The manifest ${quote(manifest.path)} loses what another mirror has listed there, such as ${quote(lost)}. ` +
    'To share one manifest, make both mirrors rules of one config.';
  return { warning };
}

/** Whether a file that a manifest names is the output of another mirror, whose source is still there. */
function isOfOtherMirror(path: string, { call, wanted, records }: BuildState): boolean {
  const [first] = records.all as [MirrorRecord];
  const isOfThisCall = (entry: Entry): boolean =>
    call.rules.some((rule) => {
      if (entry.author.config) return call.isOfConfig(entry.author);
      if (records.holding(entry) !== records.of(rule)) return false;
      return hasSameFrom(entry.author, rule.author) || !!wanted.stepOf(rule, entry.origin);
    });
  const entries = [first.get(path) ?? [], records.othersAt(path, first)].flat();
  return isThere(path) && entries.some((entry) => !isOfThisCall(entry) && isThere(entry.origin));
}

/** Whether a file or a link is at the path of a source. */
export function isThere(source: string): boolean {
  try {
    return (statOf(source)?.kind ?? 'folder') !== 'folder';
  } catch {
    // What cannot be seen is not known to be gone.
    return true;
  }
}

/** An inode can be given out again, but not with the same time of birth. */
function isVeryFile(file: Written, there: Stat): boolean {
  return hasSameInode(file, there) && file.born === there.born;
}

function isItsSource({ inputs: { source }, file }: Entry, there: Stat): boolean {
  if (!hasInode(there)) return there.born === source.born && there.born !== file.born;
  // A file that got the inode anew was born later. On some disks, an older time that is set makes the birth earlier.
  return source.inode === there.inode && there.born <= (source.born ?? there.born);
}

/** Size and time are the quick test. After a checkout or a restore from a cache, the content decides. */
function hasContentOf(file: Written, path: string, there: Stat): boolean {
  if (file.kind !== there.kind || file.size !== there.size) return false;
  const hasItsTime = file.modified === there.modified;
  if (!file.hash || (hasItsTime && isVeryFile(file, there))) return hasItsTime;
  return !!mayHash(path, there)?.startsWith(file.hash);
}

function mayHash(path: string, { kind }: Stat): string | undefined {
  try {
    return runAtOnce(contentHashOf(path, kind));
  } catch {
    return undefined;
  }
}
