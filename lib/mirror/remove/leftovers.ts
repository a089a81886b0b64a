// Leftovers: outputs that the rules no longer make, and that are not stale. Those of an edit of the config or of a new
// exclusion go under `prune`. Those of another build of one config, to the same `to`, get a warning.

import { addTo } from '../../groups.js';
import { quote, setting } from '../../messages.js';
import type { BuildState } from '../known/outputs.js';
import { hasSameFrom } from '../record/entry.js';
import type { Entry } from '../record/entry.js';
import { emptyRuleOf, isNeeded, isStale, removalsOf, rulesWithRecordOf } from './removals.js';
import type { Removal } from './removals.js';

/** For the first pass. Some may yet turn out to be needed, or to be stale. */
export function findLeftovers(build: BuildState): Entry[] {
  const { call, wanted, records, outputs } = build;
  if (call.config?.isNarrowed) return [];
  const isUnseen = ({ origin }: Entry): boolean =>
    !!call.events?.isUnreadable(origin) || call.rules.some((rule) => wanted.isMissing(rule, origin));
  // A rule whose folder is missing may only be misspelled.
  const waiting = call.rules.filter((rule) => wanted.foundBy(rule).missing.length > 0).map((rule) => records.of(rule));
  const isLeftover = (entry: Entry): boolean => {
    if (outputs.holderOf(entry.path)) return false;
    const isDropped =
      call.configOf(entry.author) === 'earlier' || isOfOtherBuild(entry, build) || isExcluded(entry, build);
    return isDropped && !isUnseen(entry);
  };
  return records.all
    .filter((record) => !waiting.includes(record))
    .flatMap((record) => [...record.entries.values()].filter(isLeftover));
}

/** Once the outputs are made: the leftovers that go, and the entries whose file is gone. It warns of those that stay. */
export function removalsOfLeftovers(leftovers: readonly Entry[], build: BuildState): Removal[] {
  const { options, signal } = build.call;
  const entries = leftovers.filter((entry) => isStillLeftover(entry, build));
  const removals: Removal[] = [];
  const staying = new Map<string, Set<Removal>>();
  for (const removal of signal.aborted ? [] : removalsOf(entries, [], build)) {
    const why = removal.fate === 'gone' ? undefined : whyItStays(removal.entry as Entry, build);
    if (why === undefined) removals.push(removal);
    else if (removal.fate === 'goes' && options.prune !== false) addTo(staying, why, removal);
  }
  for (const [why, [first, ...others]] of staying) {
    const example = quote((first as Removal).pair.to);
    const what =
      others.length === 0 ? `1 output, ${example}, is` : `${others.length + 1} outputs, such as ${example}, are`;
    options.onWarning?.({ code: 'WARN_STATE', message: `${what} no longer made, ${why}` });
  }
  return removals;
}

/** The end of the warning, with the fix. */
function whyItStays(entry: Entry, build: BuildState): string | undefined {
  const { call, wanted, outputs } = build;
  if (isOfOtherBuild(entry, build)) {
    const fix =
      'Delete them, or add clean: true to a rule that could have made them. To keep them, give each build its own to.';
    return `but a run of this config in another environment has put such files there. ${fix}`;
  }
  if (!call.options.prune) {
    const [yes, no] = call.config
      ? ['prune: true in the config', 'prune: false']
      : [setting('prune'), setting('prune', false)];
    return `and still there. To remove such files, add ${yes}. To keep them, add ${no}`;
  }
  const empty = emptyRuleOf(entry, build);
  if (empty) {
    const fix = empty.isListed ? `allowEmpty: true to rule ${empty.index + 1}` : setting('allowEmpty');
    return `and kept while ${[empty.from].flat().map(quote).join(', ')} matches nothing. Correct that, or to remove such files, add ${fix}`;
  }
  // Where an old folder of outputs now holds sources or inputs, only its owner can tell whether those are meant.
  const isRead = !!wanted.ofSource(entry.path) || outputs.isInput(entry.path);
  return isRead ? 'but now read by a rule. Delete such files, or leave them out of the search.' : undefined;
}

/** The same code has had another `from` for a `to` of this run, as in `src/${process.env.TARGET}/**`. */
export function isOfOtherBuild(entry: Entry, build: BuildState): boolean {
  if (build.call.configOf(entry.author) !== 'this') return false;
  const rules = rulesWithRecordOf(entry, build);
  return rules.length > 0 && !rules.some(({ author }) => hasSameFrom(author, entry.author));
}

function isExcluded(entry: Entry, build: BuildState): boolean {
  const { call, wanted } = build;
  const { author, origin, pair, inputs } = entry;
  return rulesWithRecordOf(entry, build).some((rule) => {
    if (!rule.sources.mapping.template) return false;
    if (call.configOf(author) === 'other' || !hasSameFrom(author, rule.author)) return false;
    const sources = inputs.gathered?.map(([path]) => path) ?? [origin];
    const shown = (path: string): string => (path === origin ? pair.from : rule.filter.fromCwd(path));
    return sources.some((path) => !wanted.stepOf(rule, path) && rule.onlyExcludes(path, shown(path)));
  });
}

/** While the new output of its source has failed, the old one is all that there is. */
function isStillLeftover(entry: Entry, build: BuildState): boolean {
  const { call, records, wanted, outputs } = build;
  if (!records.holding(entry) || isNeeded(entry, build) || isStale(entry, build)) return false;
  if (call.options.dryRun) return true;
  return call.rules.every((rule) => {
    const step = wanted.stepOf(rule, entry.origin);
    return !step || outputs.isCurrent(wanted.keyOf(rule, step));
  });
}
