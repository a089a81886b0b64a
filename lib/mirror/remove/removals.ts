// The one answer to what may be removed: the files that the rules have left behind, where they are still the mirror's own.

import { folderOf, isInside } from '../../disk/paths.js';
import { quote } from '../../messages.js';
import { Places } from '../../transfer/places.js';
import type { Step } from '../../transfer/task.js';
import { isThere, mayHideItsSource, ownerOf } from '../judge/ownership.js';
import { isSameFile } from '../judge/stamps.js';
import type { BuildState, Unneeded } from '../known/outputs.js';
import type { Entry } from '../record/entry.js';
import { nameOfOutput } from '../record/names.js';
import type { Rule } from '../rules/rule.js';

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
  if (outputs.holderOf(entry.path)) return false;
  const key = call.names.keyOfEntry(entry);
  if (wanted.byKey.has(key)) return true;
  if (call.options.prune && build.candidates.get(entry) === 'leftover' && !emptyRuleOf(entry, build)) return true;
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

/** A rule with the `to` of this leftover that matches nothing, though the source is still there. It may have a typo. */
export function emptyRuleOf(entry: Entry, build: BuildState): Rule | undefined {
  const isEmpty = (rule: Rule): boolean => !rule.options.allowEmpty && build.wanted.foundBy(rule).steps.size === 0;
  const rule = rulesWithRecordOf(entry, build).find(isEmpty);
  return rule && isThere(entry.origin) ? rule : undefined;
}

/** The rules whose `to` is the one that an entry was written for. */
export function rulesWithRecordOf(entry: Entry, { call, records }: BuildState): Rule[] {
  const record = records.holding(entry);
  return call.rules.filter((rule) => records.of(rule) === record);
}

function isStaleFor(rule: Rule, entry: Entry, build: BuildState): boolean {
  const { call, wanted } = build;
  const { origin, author, inputs } = entry;
  if (inputs.gathered) {
    // A group that is still wanted has been made again. Otherwise it goes with its last source.
    if (wanted.byKey.get(call.names.keyOfEntry(entry))?.rule === rule) return true;
    if (inputs.gathered.some(([path]) => !wanted.stepOf(rule, path) && isThere(path))) return false;
  }
  const step = wanted.stepOf(rule, origin);
  if (step) return isSuperseded(rule, step, entry, build);
  // A link with sources behind it has become a folder.
  const isNowFolder = wanted.foundBy(rule).steps.index().has(origin);
  // A source that is still there may only be left out of this run, as by `where`.
  if (!isNowFolder && isThere(origin)) return false;
  return author.id === rule.author.id || !!rule.wouldTake(origin);
}

/** For an entry whose source the rule still takes, with this step. */
function isSuperseded(rule: Rule, step: Step, entry: Entry, { call, wanted, outputs }: BuildState): boolean {
  // It has an old hash, is no longer emitted, or is hidden by an overlay.
  const { comparable } = call.names;
  if (comparable(nameOfOutput(entry)) === comparable(step.destination)) return true;
  if (entry.author.id !== rule.author.id) return false;
  if (!rule.isCode) return true;
  // Two functions with one text may send one source to two places. Only a change of the source shows that it has moved.
  if (isSameFile(rule.statOf(step), entry.inputs.source)) return false;
  const key = wanted.keyOf(rule, step);
  const state = outputs.stateOf(key);
  return state?.kind === 'current' ? !!state.isNew : outputs.filesOf(key).length === 0;
}

/** What becomes of these stale entries, and of the other files that `clean` has found. */
export function removalsOf(stale: readonly Entry[], unclean: readonly Unneeded[], build: BuildState): Removal[] {
  const places = new Places();
  const others = new Map(unclean.map((one) => [one.path, one]));
  const removals = stale.map((entry) => removalOf(entry, others.has(entry.path), places, build));
  for (const { path } of stale) others.delete(path);
  const save = { why: "was not known to be this mirror's" };
  return [...removals, ...[...others.values()].map((one): Removal => ({ ...one, fate: 'goes', save }))];
}

function removalOf(entry: Entry, isUnclean: boolean, places: Places, build: BuildState): Removal {
  const { records, candidates } = build;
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
    const isLastCopy = candidates.get(entry) === 'leftover' && !isThere(entry.origin) && !isStale(entry, build);
    if (isLastCopy) return { ...removal, fate: 'goes', save: { why: 'is no longer made, and its source is gone' } };
    return { ...removal, fate: 'goes', save: mayHideItsSource(entry, stat) ? {} : undefined };
  }
  if (owner === 'taken' && !isUnclean) return { ...removal, fate: 'stays' };
  if (isUnclean) return { ...removal, fate: 'goes', save: { why: 'was changed since a mirror wrote it' } };
  const warning =
    `${quote(pair.to)} is not the file that was written there, so it stays although ${quote(pair.from)} ` +
    'no longer leads to it. Remove it if it is not needed.';
  return { ...removal, fate: 'stays', warning };
}
