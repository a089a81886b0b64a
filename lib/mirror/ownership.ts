// Whose a file is, and so what a mirror may do to it. It destroys only what it made.

import { runAtOnce } from '../disk/pace.js';
import { append, isInside, noteFolders } from '../disk/paths.js';
import { birthOf, identityOf, mayList, realPathOf, statOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { quote, setting } from '../messages.js';
import { folderNamedIn } from '../state/files.js';
import { SavedFiles } from '../state/saved.js';
import { isNewer } from '../transfer/plan.js';
import type { Step } from './step.js';
import type { Mirror } from './mirror.js';
import { nameOfStep } from './outputs.js';
import { MirrorRecord, moved } from './record.js';
import type { Entry } from './record.js';
import type { Rule } from './rule.js';

/** An `outdated` file is the mirror's own earlier output. A `taken` one has been written by another mirror since. */
type Owner = 'own' | 'outdated' | 'edited' | 'taken';

/** Only size and time, so that outputs are still known after they were restored from a cache. */
export function outputStampOf({ kind, size, modified }: Stat): string {
  return [kind === 'file' ? size : kind + size, modified].join(':');
}

/** It reads the records of other mirrors where a file is not the very one that was written, and remembers them for one pass. */
export class Ownership {
  readonly #saved: SavedFiles;
  #others: { path: string; folder: string; record?: MirrorRecord }[] | undefined;

  constructor(private readonly mirror: Mirror) {
    this.#saved = new SavedFiles(mirror.options);
  }

  ownerOf(entry: Entry, there: Stat, record: MirrorRecord): Owner {
    const [stamp, birth] = [outputStampOf(there), birthOf(there)];
    if (birth === entry.birth) return stamp === entry.stamp ? 'own' : 'edited';
    const { replaces, earlier } = entry.details ?? {};
    if (birth === replaces) return stamp === earlier ? 'outdated' : 'edited';
    // The source itself, moved there, looks like its copy.
    if (entry.sourceBirth === birth || entry.sourceBirth === String(there.inode)) return 'edited';
    const isItsWork = (other: Entry): boolean =>
      other.stamp === stamp && (other.birth === birth || other.written > entry.written);
    if (this.#othersAt(entry.path, record).some(isItsWork)) return 'taken';
    return stamp === entry.stamp ? 'own' : stamp === earlier ? 'outdated' : 'edited';
  }

  /** Whether an entry that no output of this run holds is one that its rules have left behind. */
  isStale(entry: Entry, record: MirrorRecord): boolean {
    const { origin, author, details } = entry;
    const rules = this.mirror.rules.filter((rule) => rule.record === record);
    if (rules.some(({ missing }) => missing.some((folder) => isInside(origin, folder)))) return false;
    return rules.some((rule) => {
      const isItsOwn = author.id === rule.author.id;
      const { step, output } = rule.stepOf(origin) ?? {};
      // A source that is there but was not matched may only be left out of this run, as by `where`.
      // A link that has sources behind it has become a folder.
      if (!step)
        return (!isThere(origin) || rule.outputs.index().has(origin)) && (isItsOwn || !!rule.wouldTake(origin));
      const name = nameOfStep(step, rule);
      if (rule.sources.comparable(details?.main ?? details?.name ?? entry.path) === rule.sources.comparable(name))
        return true;
      return (
        isItsOwn &&
        (!rule.isCode || (!!output?.isNew && rule.inputsOf(step).split(' ')[0] !== entry.inputs.split(' ')[0]))
      );
    });
  }

  /** Before an output is removed. A source that was moved there from another device cannot be told from a restored copy. */
  async keepIfInDoubt(entry: Entry, there: Stat): Promise<void> {
    const mayBeSource = entry.sourceBirth === '' || entry.sourceBirth.startsWith(`${there.inode}:`);
    if (mayBeSource && birthOf(there) !== entry.birth) await this.keep(entry.path, entry.pair.to, undefined);
  }

  keep(...args: Parameters<SavedFiles['keep']>): Promise<void> {
    return this.#saved.keep(...args).then(() => this.#saved.tell());
  }

  /**
   * Looks at the file that an output is to replace. It warns of another mirror's live output, and says why the file must be
   * saved first, if it must.
   */
  whySave({ pair, origin, stat }: Step, path: string, there: Stat, rule: Rule): { why?: string; isOwn: boolean } {
    const { record, options, sources } = rule;
    const entry = record.get(path);
    const owner = entry && this.ownerOf(entry, there, record);
    const isOwn = owner === 'own' || owner === 'outdated';
    const others = isOwn ? [] : this.#othersAt(path, record);
    const writer = isOwn
      ? entry
      : others.filter(({ stamp }) => stamp === outputStampOf(there)).sort((a, b) => b.written - a.written)[0];
    if (writer && birthOf(there) !== writer.sourceBirth) {
      const isOfThisCall = this.mirror.rules.some(
        (one) => one.author.id === writer.author.id || one.stepOf(writer.origin),
      );
      if (
        !isOfThisCall &&
        isThere(writer.origin) &&
        sources.comparable(realPathOf(writer.origin)) !== sources.comparable(realPathOf(origin))
      ) {
        const message =
          `${quote(pair.to)} is also another mirror's output of ${quote(writer.pair.from)}, and each run replaces the other's. ` +
          `For ${quote(pair.from)} to win for good, give both patterns to one mirror, that one last, with ${setting('overlay')}`;
        options.onWarning?.({ code: 'WARN_REPLACED', message });
      }
      return { isOwn };
    }
    if (identityOf(there) === identityOf(stat)) return { isOwn };
    if (entry || others.length > 0) return { why: 'was changed since a mirror wrote it', isOwn };
    return {
      why: isNewer(stat, there) ? undefined : `was made by no mirror, and is no older than ${quote(pair.from)}`,
      isOwn,
    };
  }

  /** What the records of all other `to`s have at this path. */
  #othersAt(path: string, own: MirrorRecord): Entry[] {
    const { state, records, rules } = this.mirror;
    const folder = append(state, 'mirrors');
    this.#others ??= (mayList(folder) ?? []).flatMap((name) => {
      try {
        const file = append(folder, name);
        // A `to` that is code may write anywhere.
        const named = /^\w+(\.code)?$/.test(name) && !records.has(name) && folderNamedIn(file);
        return named ? { path: file, folder: name.endsWith('.code') ? '' : named } : [];
      } catch {
        return [];
      }
    });
    const { author, sources } = rules.find((rule) => rule.record === own) as Rule;
    const real = sources.comparable(moved(path, author.fixed, author.real));
    const holders = this.#others.filter(
      (other) => other.folder === '' || isInside(real, sources.comparable(other.folder)),
    );
    for (const other of holders.filter(({ record }) => !record)) {
      other.record = new MirrorRecord(other.path, author, (one) => sources.comparable(one), { dryRun: true });
      runAtOnce(other.record.load());
    }
    return [...records.values(), ...holders.map(({ record }) => record)].flatMap(
      (record) => (record !== own && record?.get(path)) || [],
    );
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

/** A test for the paths that will be free once these files are removed, with the folders that this empties. */
export function vacatedBy(files: readonly string[], comparable: (path: string) => string): (path: string) => boolean {
  const removed = new Set(files.map(comparable));
  const holders = new Set<string>();
  for (const file of removed) noteFolders(file, holders);
  const isVacated = (path: string): boolean =>
    removed.has(comparable(path)) ||
    (holders.has(comparable(path)) &&
      statOf(path)?.kind === 'folder' &&
      mayList(path)?.every((name) => isVacated(append(path, name))) === true);
  return isVacated;
}
