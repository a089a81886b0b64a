// Whether files may go to their paths, and what must be removed first. Names that are known are checked as one batch,
// before anything is written. What a transform or a program has made is checked again, with its hash and what it emitted.

import { relative } from 'node:path';
import { eachWithPauses } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, isInside, noteFolders } from '../../disk/paths.js';
import { mayList, mayStat, realPathOf, statOf } from '../../disk/stat.js';
import { groupBy } from '../../groups.js';
import { quote, setting } from '../../messages.js';
import { checkSteps } from '../../transfer/check.js';
import type { Verdict } from '../../transfer/check.js';
import { SPECIAL } from '../../transfer/conflicts.js';
import { textIfBroken } from '../../transfer/notices.js';
import { plainNameOf, shownPath } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { BuildState, Unneeded } from '../known/outputs.js';
import { sourcesOf } from '../known/wanted.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Entry } from '../record/entry.js';
import { isOpen } from '../record/names.js';
import { mayRemoveEarly, removalsOf } from '../remove/removals.js';
import type { Removal } from '../remove/removals.js';
import { NO_CHAINS } from '../rules/rule.js';
import type { Rule } from '../rules/rule.js';

/** One file of an output. The step has its path, with the hash if that is known. */
export interface Planned {
  want: WantedOutput;
  step: Step;
  /** For a file that is emitted: its path with UNKNOWN_HASH for any hash. */
  emittedAs?: string;
}

export interface Checked {
  /** One for each file. */
  verdicts: Verdict[];
  inTheWay: Removal[];
}

export function* check(files: readonly Planned[], unclean: readonly Unneeded[], build: BuildState): Pausable<Checked> {
  const refusals = yield* refusalsOf(files, build);
  const free = files.filter((file) => !refusals.has(file));
  const { comparable } = build.call.names;

  // A file is in the way where a folder must be. So is one whose name only changes letter case, which a rename may keep.
  const folders = new Set<string>();
  const respelled: Entry[] = [];
  yield* eachWithPauses(free, ({ step: { destination } }) => {
    noteFolders(comparable(destination), folders);
    const entry = build.records.get(destination);
    if (entry && entry.path !== destination) respelled.push(entry);
  });
  const above = [...folders]
    .flatMap((folder) => build.records.get(folder) ?? [])
    .filter((one) => mayRemoveEarly(one, build));
  const uncleanAbove = unclean.filter(({ path }) => folders.has(comparable(path)));
  let inTheWay = going(removalsOf([...respelled, ...above], uncleanAbove, build));
  let verdicts = yield* verdictsOf(files, refusals, inTheWay, build);

  // So is a folder where a file must be, which goes if the mirror can empty it.
  const blocked = files.filter((_, index) => verdicts[index]?.there?.kind === 'folder');
  if (blocked.length > 0) {
    inTheWay = [...inTheWay, ...removalsBelow(blocked, unclean, build)];
    verdicts = yield* verdictsOf(files, refusals, inTheWay, build);
  }
  return { verdicts, inTheWay };
}

/** The conflicts of each file with the other outputs, the sources and the manifest. */
function* refusalsOf(files: readonly Planned[], build: BuildState): Pausable<Map<Planned, string>> {
  const { comparable } = build.call.names;
  // The files whose path the name of no output shows.
  const unnamed = new Map<string, Planned>();
  for (const file of files) {
    const path = comparable(file.step.destination);
    if ((file.want.rule.hashes || file.emittedAs) && !isOpen(path) && !unnamed.has(path)) unnamed.set(path, file);
  }
  const holderOf = (path: string): WantedOutput | undefined =>
    build.outputs.holderOf(path) ?? unnamed.get(comparable(path))?.want;
  const parents = new Map<string, WantedOutput | undefined>();
  const parentAt = (folder: string): WantedOutput | undefined => {
    if (!parents.has(folder))
      parents.set(folder, holderOf(folder) ?? (folder === folderOf(folder) ? undefined : parentAt(folderOf(folder))));
    return parents.get(folder);
  };
  const rivalInBatch = (file: Planned): WantedOutput | undefined => {
    const first = unnamed.get(comparable(file.step.destination));
    return first === file ? undefined : first?.want;
  };
  const whyBroken = brokenLinkFinder(build);
  const whyRefused = (file: Planned): string | undefined => {
    const { want, step, emittedAs } = file;
    const { destination } = step;
    const parent = parentAt(folderOf(destination))?.step.pair;
    if (parent) return `its folder ${quote(shownPath(parent.to))} is also the destination of ${quote(parent.from)}`;
    const rival = rivalOf(file, build) ?? rivalInBatch(file);
    if (rival) {
      const fix = emittedAs ? 'give one of them another name' : 'add a variable that tells them apart';
      return `${quote(rival.step.pair.from)} has the same destination; ${fix}`;
    }
    const isSpecial = sourcesOf(want).some((source) => want.rule.statOf(source).kind === 'special');
    return isSpecial ? SPECIAL : (whyReserved(destination, want.rule, build) ?? whyBroken(file));
  };
  const refusals = new Map<Planned, string>();
  yield* eachWithPauses(files, (file) => {
    const reason = whyRefused(file);
    if (reason) refusals.set(file, reason);
  });
  return refusals;
}

/** Another output that has the path of this file or its line in the manifest, or for an emitted file, its own. */
function rivalOf({ want, step, emittedAs }: Planned, { call, wanted, outputs }: BuildState): WantedOutput | undefined {
  if (emittedAs && wanted.at(step.destination)?.key === want.key) return want;
  const { manifest } = outputs;
  const rivals = [wanted.at(step.destination), outputs.currentAt(step.destination)];
  if (manifest) {
    const name = emittedAs ?? want.step.destination;
    const listed = manifest.keyListedAs(name);
    if (listed !== undefined && outputs.isCurrent(listed)) rivals.push(wanted.byKey.get(listed));
    rivals.push(wanted.byKey.get(call.names.comparable(plainNameOf(name))));
  }
  return rivals.find((rival) => rival && rival.key !== want.key);
}

/** Gives the doubt about a link that is copied as it is, and would lead nowhere from its new place. */
function brokenLinkFinder({ wanted, call }: BuildState): (file: Planned) => string | undefined {
  const { comparable } = call.names;
  let folders: Set<string> | undefined;
  const willBeMade = (path: string): boolean => {
    if (!folders) {
      folders = new Set();
      for (const { step } of wanted.byKey.values()) noteFolders(comparable(step.destination), folders);
    }
    return folders.has(comparable(path)) || [path, ...foldersAbove(path)].some((one) => wanted.at(one));
  };
  return ({ want: { rule }, step }) => {
    if (step.stat.kind !== 'link' || rule.makes(step) || rule.options.dereference !== undefined) return undefined;
    const folder = folderOf(step.destination);
    const isThere = (path: string): boolean =>
      !!mayStat(absolutePath(realPathOf(folder), relative(folder, path)), true);
    const text = textIfBroken(step.origin, folder, (path) => isThere(path) || willBeMade(path));
    if (text === undefined) return undefined;
    return (
      `it is a link to ${quote(text)}, which it would not find from there. To copy what it leads to, add ` +
      `${setting('dereference')} and to copy it as it is, ${setting('dereference', false)}`
    );
  };
}

function whyReserved(path: string, own: Rule, { call }: BuildState): string | undefined {
  const { rules, manifest, names } = call;
  if (manifest && names.comparable(path) === names.comparable(manifest))
    return 'the destination is the manifest; choose another name for one of them';
  for (const rule of call.rulesOver(path)) {
    const isHidden = rule !== own && isInside(path, own.author.fixed) && rule.filter.mayHide(path);
    const taken = isHidden ? undefined : rule.wouldTake(path);
    if (taken === 'inside')
      return 'the output would be inside a folder that is mirrored; choose a destination outside it';
    if (!taken) continue;
    const of = rules.length > 1 ? ` of rule ${rule.index + 1}` : '';
    const chain = rule === own ? '' : `. ${NO_CHAINS}`;
    const shown = quote(shownPath(rule.filter.fromCwd(path)));
    return `the output ${shown} would itself be a source${of}; write it elsewhere, or leave such files out with ${setting('exclude', 'GLOB')}${chain}`;
  }
  return undefined;
}

/** Adds what the disk has against each file, once the removals are done. */
function* verdictsOf(
  files: readonly Planned[],
  refusals: ReadonlyMap<Planned, string>,
  removals: readonly Removal[],
  build: BuildState,
): Pausable<Verdict[]> {
  const vacated = removals.length > 0 ? vacatedBy(removals, build) : undefined;
  const verdicts = files.map((file): Verdict => ({ there: undefined, conflict: refusals.get(file) }));
  const fileAt = (index: number): Planned => files[index] as Planned;
  const free = [...files.keys()].filter(
    (index) => !refusals.has(fileAt(index)) && !isOpen(fileAt(index).step.destination),
  );
  for (const [rule, indexes] of groupBy(free, (index) => fileAt(index).want.rule)) {
    const steps = indexes.map((index) => fileAt(index).step);
    for (const [at, verdict] of (yield* checkSteps(steps, rule.sources, vacated)).entries()) {
      const makes = rule.makes(steps[at] as Step);
      // A hard link to the source can be replaced, but the source itself under another path cannot.
      if (makes && verdict.same === 'itself')
        verdict.conflict = 'the destination is the source itself, and would be lost';
      if (makes) verdict.same = undefined;
      verdicts[indexes[at] as number] = verdict;
    }
  }
  return verdicts;
}

function going(removals: readonly Removal[]): Removal[] {
  return removals.filter(({ fate }) => fate !== 'stays');
}

/** What is in the folders at the paths of these files, for each folder that can be emptied. */
function removalsBelow(files: readonly Planned[], unclean: readonly Unneeded[], build: BuildState): Removal[] {
  const { comparable } = build.call.names;
  const folders = new Set(files.map(({ step }) => comparable(step.destination)));
  const folderAbove = ({ path }: Unneeded): string | undefined =>
    [...foldersAbove(path)].find((folder) => folders.has(comparable(folder)));
  const entries = build.records.all.flatMap((record) => [...record.entries.values()].filter(folderAbove));
  const stale = entries.filter((entry) => mayRemoveEarly(entry, build));
  const removals = going(removalsOf(stale, unclean.filter(folderAbove), build));
  const isVacated = vacatedBy(removals, build);
  const emptied = new Set([...new Set(removals.map(folderAbove))].filter((folder) => isVacated(folder as string)));
  return removals.filter((removal) => emptied.has(folderAbove(removal)));
}

/** A test for the paths that will be free after these removals, with the folders that they empty. */
function vacatedBy(removals: readonly Removal[], { call }: BuildState): (path: string) => boolean {
  const { comparable } = call.names;
  const removed = new Set(removals.map(({ path }) => comparable(path)));
  const folders = new Set<string>();
  for (const path of removed) noteFolders(path, folders);
  const isVacated = (path: string): boolean => {
    if (removed.has(comparable(path))) return true;
    if (!folders.has(comparable(path)) || statOf(path)?.kind !== 'folder') return false;
    return !!mayList(path)?.every((name) => isVacated(append(path, name)));
  };
  return isVacated;
}
