// The files that a rule could have made and does not make. `clean` removes them, and `prune` with no record warns of them.

import { homedir } from 'node:os';
import type { Pausable } from '../../disk/pace.js';
import { isAtOrInside, isInside, noteFolders, withSlashes } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { OptionError } from '../../errors.js';
import { optionName, quote, setting } from '../../messages.js';
import { sortByPath } from '../../search/sort.js';
import { Places } from '../../transfer/places.js';
import { endsInEmptyGlobstar } from '../../transfer/select.js';
import { isThere } from '../judge/ownership.js';
import type { BuildState, Unneeded } from '../known/outputs.js';
import type { Scan } from '../known/scan.js';
import type { MirrorRecord } from '../record/record.js';
import type { Call } from '../rules/call.js';
import { outputFolderOf, Reach } from '../rules/reach.js';
import type { Rule } from '../rules/rule.js';
import { isOfOtherBuild } from './leftovers.js';
import { isStale } from './removals.js';

/** Throws ERR_OPTION where it could remove what is no output at all. */
export function checkClean(rule: Rule, call: Call): void {
  const why = whyNotClean(rule, call);
  if (why) throw refusal(why);
}

function whyNotClean({ sources, cwd }: Rule, { rules, names: { comparable } }: Call): string | undefined {
  if (!sources.mapping.template)
    return 'a function does not say which files it could make. Give to as a template, or leave it out.';
  const folder = outputFolderOf(sources);
  const real = comparable(realPathOf(folder));
  const holds = (path: string): boolean => isAtOrInside(comparable(realPathOf(path)), real);
  const whyHolding = (what: string): string =>
    `the folder of the destination, ${quote(folder)}, is or holds ${what}. Give the outputs a folder of their own, or leave it out.`;
  if (holds(cwd)) return whyHolding('the current folder');
  if (holds(withSlashes(homedir()))) return whyHolding('the home folder');
  const holdsSource = rules.some((rule) => Object.values(rule.sourceFolders()).flat().some(holds));
  return holdsSource ? whyHolding('a source') : undefined;
}

/** For the rules with `clean`. `scans` must be of a search of everything. */
export function findUnclean(scans: readonly Scan[], build: BuildState): Pausable<Unneeded[]> {
  const cleaning = scans.filter(({ rule, missing }) => rule.options.clean && missing.size === 0);
  for (const scan of cleaning) checkSources(scan);
  return findUnmade(cleaning, build);
}

/** For the rules whose outputs have come without their record, as with a clone. `prune` can remove nothing there. */
export function findUnrecorded(scans: readonly Scan[], build: BuildState): Pausable<Unneeded[]> {
  const { call, records } = build;
  const hasOutputs = ({ rule, steps }: Scan): boolean =>
    rule.hashes ? !call.options.dryRun && steps.length > 0 : steps.some(({ destination }) => mayStat(destination));
  const isUnrecorded = (scan: Scan): boolean => {
    const { rule, missing } = scan;
    if (rule.options.clean || missing.size > 0 || records.of(rule).entries.size > 0) return false;
    return !!mayStat(rule.author.fixed) && hasOutputs(scan) && !whyNotClean(rule, call);
  };
  return findUnmade(call.options.prune && !call.config?.isNarrowed ? scans.filter(isUnrecorded) : [], build);
}

function* findUnmade(scans: readonly Scan[], build: BuildState): Pausable<Unneeded[]> {
  const { call, outputs } = build;
  const { comparable } = call.names;
  if (scans.length === 0) return [];
  const inputs = new Set(inputsOf(build).map((path) => comparable(realPathOf(path))));
  const unmade = new Map<string, Unneeded>();
  const places = new Places();
  const neededFolders = new Set<string>();
  for (const { step } of build.wanted.byKey.values()) noteFolders(comparable(step.destination), neededFolders);
  for (const { rule, sent } of scans) {
    const reach = new Reach(rule.sources, rule.filter, sent);
    for (const { match, path } of reach.files(call.state.path)) {
      yield;
      const place = places.find(path);
      if (place.folder.link && isInside(place.folder.link, reach.folder)) continue;
      // `dist/:module/**` also matches the file `dist/index.html`, which goes only if it is in a folder's way.
      if (endsInEmptyGlobstar(match) && !neededFolders.has(comparable(path))) continue;
      // Whether a transform gives a file at all shows only later.
      const output = outputs.at(path);
      if ((output && !output.rule.recipe.isInMemory) || path === call.manifest || isOfLiveSource(path, build)) continue;
      if (inputs.has(comparable(place.path))) continue;
      unmade.set(path, { pair: { from: '', to: match.path, params: {} }, path, author: rule.author });
    }
  }
  return sortByPath([...unmade.values()]);
}

/** Call it once all outputs are made. */
export function warnOfUnrecorded(files: readonly Unneeded[], build: BuildState): void {
  const { call, records } = build;
  const isOfMirror = ({ path }: Unneeded): boolean =>
    !!records.get(path) || records.othersAt(path, records.all[0] as MirrorRecord).length > 0;
  const [first, ...others] = files.filter((file) => isStillUnclean(file, build) && !isOfMirror(file));
  if (!first) return;
  const what =
    quote(first.pair.to) +
    (others.length > 0 ? ` and ${others.length} more may be old outputs` : ' may be an old output');
  const message =
    `${what}, but there was no record, as after a clone or a move, so ${optionName('prune')} cannot tell. ` +
    `To remove such files, run once with ${setting('clean')}, after a dry run.`;
  call.options.onWarning?.({ code: 'WARN_STATE', message });
}

/** Once all outputs are made, their hashes and their inputs are known too. */
export function isStillUnclean({ path }: Unneeded, { outputs }: BuildState): boolean {
  // One that was in the way of an output has gone already.
  return !outputs.at(path) && !outputs.isInput(path) && isThere(path);
}

function checkSources({ rule, steps }: Scan): void {
  const [folder, places] = [outputFolderOf(rule.sources), new Places()];
  if (steps.length === 0 && !rule.options.allowEmpty)
    throw refusal(`nothing matched, and it would remove all. Correct the pattern, or add ${setting('allowEmpty')}`);
  // A source can be in the folder by way of a link.
  const real = realPathOf(folder);
  const inside = steps.find(({ origin, stat }) => isAtOrInside(places.find(origin, stat).path, real));
  if (inside) throw refusal(`${quote(folder)} holds the source ${quote(inside.origin)}. Leave it out.`);
}

function refusal(why: string): OptionError {
  return new OptionError(`${optionName('clean')} is refused, because ${why}`);
}

/** Whether a record gives the file to a source that still exists, and still goes there. Another build of this config does not count. */
function isOfLiveSource(path: string, build: BuildState): boolean {
  const entries = build.records.at(path).flatMap((record) => record.get(path) ?? []);
  return entries.some((entry) => mayStat(entry.origin) && !isStale(entry, build) && !isOfOtherBuild(entry, build));
}

/** All that the call reads besides plain sources. */
function inputsOf({ call, wanted, outputs }: BuildState): string[] {
  if (!call.config && call.rules.some(({ recipe }) => recipe.isInMemory)) call.loading.addLoadedScripts();
  return [
    ...call.loading.modules,
    ...call.loading.ownFiles.map(([path]) => path).filter((path) => !outputs.isOwn(path)),
    ...call.rules.flatMap(({ depends }) => depends?.paths ?? []),
    ...[...wanted.byKey.values()].flatMap(({ key, step, rule }) => [
      ...(step.stat.kind === 'link' || rule.options.dereference ? [step.origin] : []),
      ...(outputs.latestOf(key)?.inputs.files ?? []).map(([path]) => path),
    ]),
  ];
}
