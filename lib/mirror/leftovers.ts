// Leftovers: outputs that the rules no longer make, and that are not stale. They come from an edit of the config, or from
// a new exclusion. Only `prune` removes them.

import { quote, setting } from '../messages.js';
import { hasSameFrom } from './entry.js';
import type { Entry } from './entry.js';
import type { Known } from './outputs.js';
import { isNeeded, isStale, removalsOf } from './removals.js';
import type { Removal } from './removals.js';

/** For the first pass. Some may yet turn out to be needed, or to be stale. */
export function findLeftovers(known: Known): Entry[] {
  const { call, wanted, records, outputs } = known;
  if (call.config?.isNarrowed) return [];
  const isUnseen = ({ origin }: Entry): boolean =>
    !!call.events?.isUnreadable(origin) || call.rules.some((rule) => wanted.isMissing(rule, origin));
  // A rule whose folder is missing may only be misspelled.
  const waiting = call.rules.filter((rule) => wanted.foundBy(rule).missing.length > 0).map((rule) => records.of(rule));
  const isLeftover = (entry: Entry): boolean => {
    if (wanted.at(entry.path) ?? outputs.currentAt(entry.path)) return false;
    return (isOfEarlierConfig(entry, known) || isExcluded(entry, known)) && !isUnseen(entry);
  };
  return records.all
    .filter((record) => !waiting.includes(record))
    .flatMap((record) => [...record.entries.values()].filter(isLeftover));
}

/** Once the outputs are made: what becomes of the leftovers. Without `prune`, only entries whose file is gone are dropped. */
export function removalsOfLeftovers(known: Known): Removal[] {
  const { options, signal, config } = known.call;
  const entries = [...known.leftovers].filter((entry) => isStillLeftover(entry, known));
  const all = signal.aborted ? [] : removalsOf(entries, [], known);
  // Where an old folder of outputs now holds sources or inputs, only its owner can tell whether those are meant.
  const isRead = ({ path }: Removal): boolean =>
    !!known.wanted.ofSource(path) || known.outputs.readersOf(path).length > 0;
  const removals = all.filter((removal) => removal.fate === 'gone' || (options.prune && !isRead(removal)));
  const taken = new Set(removals);
  const left = all.filter((removal) => removal.fate === 'goes' && !taken.has(removal));
  if (!left[0] || options.prune === false) return removals;

  const [count, example] = [left.length, quote(left[0].pair.to)];
  const what = count === 1 ? `1 output, ${example}, is` : `${count} outputs, such as ${example}, are`;
  const [yes, no] = config
    ? ['prune: true in the config', 'prune: false']
    : [setting('prune'), setting('prune', false)];
  const message = options.prune
    ? `${what} no longer made, but now read by a rule. Delete such files, or leave them out of the search.`
    : `${what} no longer made, and still there. To remove such files, add ${yes}. To keep them, add ${no}`;
  options.onWarning?.({ code: 'WARN_STALE', message });
  return removals;
}

function isOfEarlierConfig({ author: { config } }: Entry, { call: { identity } }: Known): boolean {
  return !!identity && config?.id === identity.id && config.version !== identity.version;
}

function isExcluded(entry: Entry, { call, records, wanted }: Known): boolean {
  const { author, origin, pair, inputs } = entry;
  return call.rules.some((rule) => {
    if (records.of(rule) !== records.holding(entry) || !rule.sources.mapping.template) return false;
    const isOfOtherConfig = !!author.config && author.config.id !== call.identity?.id;
    if (isOfOtherConfig || !hasSameFrom(author, rule.author)) return false;
    const sources = inputs.gathered?.map(([path]) => path) ?? [origin];
    const shown = (path: string): string => (path === origin ? pair.from : rule.filter.fromCwd(path));
    return sources.some((path) => !wanted.stepOf(rule, path) && rule.onlyExcludes(path, shown(path)));
  });
}

/** While the new output of its source has failed, the old one is all that there is. */
function isStillLeftover(entry: Entry, known: Known): boolean {
  const { call, records, wanted, outputs } = known;
  if (!records.holding(entry) || isNeeded(entry, known) || isStale(entry, known)) return false;
  if (call.options.dryRun) return true;
  return call.rules.every((rule) => {
    const step = wanted.stepOf(rule, entry.origin);
    return !step || outputs.isCurrent(wanted.keyOf(rule, step));
  });
}
