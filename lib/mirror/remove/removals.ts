// The one list of what may be removed: the files that the rules have left behind, where they are still the mirror's own.

import { folderOf, isInside } from '../../disk/paths.js';
import type { Pair } from '../../errors.js';
import { quote } from '../../messages.js';
import { Places } from '../../transfer/places.js';
import { isSameFile } from '../judge/judge.js';
import { isThere, mayHideItsSource, ownerOf } from '../judge/ownership.js';
import type { BuildState } from '../known/outputs.js';
import type { Author, Entry } from '../record/entry.js';
import type { Rule } from '../rules/rule.js';

/** A file that no output needs. That of `clean` has no source, so its `from` is empty. */
export interface Unneeded {
  pair: Pair;
  path: string;
  author: Author;
}

/** Whether or not the file goes, its entry does. */
export interface Removal extends Unneeded {
  entry?: Entry;
  /** `gone` is for a file that is no longer there. */
  fate: 'goes' | 'stays' | 'gone';
  /** It is saved first, with a warning if there is a `why`. */
  save?: { why?: string };
  warning?: string;
}

/** Whether the rules have left a file behind, and nothing needs it any more. */
export function mayRemove(entry: Entry, build: BuildState): boolean {
  return !!build.records.holding(entry) && !isNeeded(entry, build) && isStale(entry, build);
}

/** For a file that is in the way of another. The old files of an output that is to be made again can go too. */
export function mayRemoveEarly(entry: Entry, build: BuildState): boolean {
  const { call, wanted, outputs } = build;
  if (wanted.at(entry.path) ?? outputs.currentAt(entry.path)) return false;
  const key = call.names.keyOfEntry(entry);
  if (wanted.byKey.has(key) || (call.options.prune && build.leftovers.has(entry))) return true;
  return outputs.stateOf(key)?.kind !== 'running' && isStale(entry, build);
}

/** Until an output is made again, it keeps all its old files, and the files that those refer to. */
export function isNeeded(entry: Entry, { call, wanted, outputs }: BuildState): boolean {
  if (outputs.at(entry.path)) return true;
  const isUnfinished = (key: string): boolean =>
    outputs.stateOf(key)?.kind === 'running' || (wanted.byKey.has(key) && !outputs.isCurrent(key));
  const refersToIt = (key: string): boolean =>
    !!outputs.latestOf(key)?.inputs.questions?.some(({ answer }) => answer === entry.path);
  if (isUnfinished(call.names.keyOfEntry(entry))) return true;
  return outputs.dependentsOf(entry.origin).some((key) => isUnfinished(key) && refersToIt(key));
}

/** For a file that is no output's: whether the rules have left it behind, or only pass it over. */
export function isStale(entry: Entry, build: BuildState): boolean {
  const rules = rulesWithRecordOf(entry, build);
  if (rules.some((rule) => build.wanted.isMissing(rule, entry.origin))) return false;
  return rules.some((rule) => isStaleFor(rule, entry, build));
}

/** The rules whose `to` is the one that an entry was written for. */
export function rulesWithRecordOf(entry: Entry, { call, records }: BuildState): Rule[] {
  const record = records.holding(entry);
  return call.rules.filter((rule) => records.of(rule) === record);
}

function isStaleFor(rule: Rule, entry: Entry, { call, wanted, outputs }: BuildState): boolean {
  const { origin } = entry;
  const isItsOwn = entry.author.id === rule.author.id;
  const { gathered } = entry.inputs;
  // A group that is still wanted has been made again. Otherwise it goes with its last source.
  if (gathered && wanted.byKey.get(call.names.keyOfEntry(entry))?.rule === rule) return true;
  if (gathered?.some(([path]) => !wanted.stepOf(rule, path) && isThere(path))) return false;
  const step = wanted.stepOf(rule, origin);
  if (!step) {
    // A source that is still there may only be left out of this run, as by `where`. A link with sources behind it has
    // become a folder.
    const isGone = !isThere(origin) || wanted.foundBy(rule).steps.index().has(origin);
    return isGone && (isItsOwn || !!rule.wouldTake(origin));
  }
  // It has an old hash, is no longer emitted, or is hidden by an overlay.
  const { comparable } = call.names;
  if (comparable(entry.main ?? entry.name ?? entry.path) === comparable(step.destination)) return true;
  if (!isItsOwn) return false;
  if (!rule.isCode) return true;
  // Two functions with one text may send one source to two places. Only a change of the source shows that it has moved.
  const state = outputs.stateOf(wanted.keyOf(rule, step));
  const isNew = state?.kind === 'current' ? state.isNew : outputs.filesOf(wanted.keyOf(rule, step)).length === 0;
  return !!isNew && !isSameFile(rule.statOf(step), entry.inputs.source);
}

/** What becomes of these stale entries, and of the other files that `clean` has found. */
export function removalsOf(stale: readonly Entry[], unclean: readonly Unneeded[], build: BuildState): Removal[] {
  const places = new Places();
  const others = new Map(unclean.map((one) => [one.path, one]));
  const removals = stale.map((entry) => removalOf(entry, others.has(entry.path), places, build));
  for (const { path } of stale) others.delete(path);
  return [...removals, ...[...others.values()].map((one): Removal => ({ ...one, fate: 'goes' }))];
}

function removalOf(entry: Entry, isUnclean: boolean, places: Places, build: BuildState): Removal {
  const { records, leftovers } = build;
  const { pair, path, author } = entry;
  const [rule] = rulesWithRecordOf(entry, build);
  // The folder of a `to` that no rule has any more goes too, once it is empty.
  const above = isInside(author.fixed, author.cwd) ? author.cwd : folderOf(author.fixed);
  const removal = { pair, path, entry, author: rule ? author : { ...author, fixed: above } };
  const { stat, folder } = places.find(path);
  if (!stat) return { ...removal, fate: 'gone' };

  // Where a folder of outputs has become a link, the path leads to a file somewhere else, however alike that is.
  const mayFollow = rule && (rule.options.follow || !rule.sources.fixed);
  const isBehindLink = !!folder.link && isInside(folder.link, author.fixed) && !mayFollow;
  const owner = isBehindLink ? 'edited' : ownerOf(entry, stat, records);
  if (owner === 'own' || owner === 'outdated') {
    const isLastCopy = leftovers.has(entry) && !isThere(entry.origin) && !isStale(entry, build);
    if (isLastCopy) return { ...removal, fate: 'goes', save: { why: 'is no longer made, and its source is gone' } };
    return { ...removal, fate: 'goes', save: mayHideItsSource(entry, stat) ? {} : undefined };
  }
  if (owner === 'taken') return { ...removal, fate: isUnclean ? 'goes' : 'stays' };
  if (isUnclean) return { ...removal, fate: 'goes', save: { why: 'was changed since a mirror wrote it' } };
  const warning =
    `${quote(pair.to)} is not the file that was written there, so it stays although ${quote(pair.from)} ` +
    'no longer leads to it. Remove it if it is not needed.';
  return { ...removal, fate: 'stays', warning };
}
