// `clean`: the files that a rule could have made and does not make. It reads `to` as a pattern, and needs no record.

import { homedir } from 'node:os';
import { own } from '../../checks.js';
import type { Pausable } from '../../disk/pace.js';
import { inFull, isAtOrInside, isInside, noteFolders, parentOf, withSlashes } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { OptionError } from '../../errors.js';
import { optionName, quote, setting } from '../../messages.js';
import {
  alternativesFor,
  leadingLiterals,
  listOf,
  nameOf,
  namesBySegment,
  parse,
  withConstraintsOf,
} from '../../pattern/index.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part, PathMatch, Settings } from '../../pattern/index.js';
import { literalStartOf, locate } from '../../search/options.js';
import { matchSearcher } from '../../search/searcher.js';
import { sortByPath } from '../../search/sort.js';
import { Places } from '../../transfer/places.js';
import { endsInEmptyGlobstar, goesWhole } from '../../transfer/select.js';
import { HASH_DIGITS } from '../../transfer/sources.js';
import type { Sources } from '../../transfer/sources.js';
import type { BuildState, Unneeded } from '../known/outputs.js';
import type { Scan } from '../known/scan.js';
import type { Call } from '../rules/call.js';
import type { Rule } from '../rules/rule.js';
import { isOfOtherBuild } from './leftovers.js';
import { isStale } from './removals.js';

const ANY_NAME: ParsedSegment = { parts: [{ kind: 'star' }], takes: 'one', writtenAt: -1 };
const ALL_BELOW: ParsedSegment[] = [{ ...ANY_NAME, takes: 'any' }, ANY_NAME];

/** Throws ERR_OPTION where it could remove what is no output at all. */
export function checkClean({ sources, cwd }: Rule, { rules, names: { comparable } }: Call): void {
  if (!sources.mapping.template)
    throw refusal('a function does not say which files it could make. Give to as a template, or leave it out.');
  const folder = outputFolderOf(sources);
  const held: [string, string][] = [
    [cwd, 'the current folder'],
    [withSlashes(homedir()), 'the home folder'],
    ...rules.flatMap((rule) =>
      Object.values(rule.sourceFolders())
        .flat()
        .map((path): [string, string] => [path, 'a source']),
    ),
  ];
  const [, what] =
    held.find(([path]) => isAtOrInside(comparable(realPathOf(path)), comparable(realPathOf(folder)))) ?? [];
  if (what)
    throw refusal(
      `the folder of the destination, ${quote(folder)}, is or holds ${what}. Give the outputs a folder of their own, or leave it out.`,
    );
}

/** `scans` must be of a search of everything. */
export function* findUnclean(scans: readonly Scan[], build: BuildState): Pausable<Unneeded[]> {
  const { call, outputs } = build;
  const { comparable } = call.names;
  const cleaning = scans.filter(({ rule, missing }) => rule.options.clean && missing.size === 0);
  if (cleaning.length === 0) return [];
  const inputs = new Set(inputsOf(build).map((path) => comparable(realPathOf(path))));
  const unclean = new Map<string, Unneeded>();
  const places = new Places();
  const neededFolders = new Set<string>();
  for (const { step } of build.wanted.byKey.values()) noteFolders(comparable(step.destination), neededFolders);
  for (const scan of cleaning) {
    const { rule } = scan;
    const { sources, options, cwd, author } = rule;
    const folder = outputFolderOf(sources);
    checkSources(scan, folder, places);
    const shapes = new Map(shapesOf(scan));
    const list = listOf([...shapes.keys()], { ...sources.mapping.list.settings, nocase: false });
    const reserved = { outputs: [], own: [call.state] };
    const searcher = matchSearcher(list, { cwd, root: options.root, nodir: true, nosort: true }, reserved);
    for (const match of searcher.iterateSync()) {
      yield;
      const path = inFull(cwd, match.path);
      const place = places.find(path);
      if (!isInside(path, folder) || (place.folder.link && isInside(place.folder.link, folder))) continue;
      // `dist/:module/**` also matches the file `dist/index.html`, which goes only if it is in a folder's way.
      if (endsInEmptyGlobstar(match) && !neededFolders.has(comparable(path))) continue;
      if (!options.dot && path.includes('/.', folder.length)) continue;
      // Whether a transform gives a file at all shows only later.
      const output = outputs.at(path);
      if ((output && !output.rule.recipe.isInMemory) || path === call.manifest || isOfLiveSource(path, build)) continue;
      if (inputs.has(comparable(place.path))) continue;
      if (isExcluded(match, shapes.get(match.alternative) as Shape, rule)) continue;
      unclean.set(path, { pair: { from: '', to: match.path, params: {} }, path, author });
    }
  }
  return sortByPath([...unclean.values()]);
}

/** Once all outputs are made, their hashes and their inputs are known too. */
export function isStillUnclean({ path }: Unneeded, { outputs }: BuildState): boolean {
  return !outputs.at(path) && outputs.dependentsOf(path).length === 0 && mayStat(path)?.kind !== 'folder';
}

function checkSources({ rule, steps }: Scan, folder: string, places: Places): void {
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

/** The fixed folder of `to`. Where a folder goes whole to a `to` with no magic, it is that. */
function outputFolderOf({ mapping: { template, list }, options, cwd, fixed }: Sources): string {
  const [only, more] = template?.alternatives ?? [];
  const isPlain = only && !more && leadingLiterals(only).length === only.segments.length;
  const sendsFolders = list.alternatives.every((one) => mayStat(literalStartOf(one, options, cwd))?.kind === 'folder');
  return isPlain &&
    sendsFolders &&
    list.alternatives.every((one) => leadingLiterals(one).length === one.segments.length)
    ? literalStartOf(only, options, cwd)
    : (fixed as string);
}

/** Whether a record gives the file to a source that still exists, and still goes there. Another build of this config does not count. */
function isOfLiveSource(path: string, build: BuildState): boolean {
  const entries = build.records.all.flatMap((record) => record.get(path) ?? []);
  return entries.some((entry) => mayStat(entry.origin) && !isStale(entry, build) && !isOfOtherBuild(entry, build));
}

/** All that the call reads besides plain sources. */
function inputsOf({ call, wanted, outputs }: BuildState): string[] {
  const code = (call.config ?? call.rules.some(({ recipe }) => recipe.followsProject)) ? call.project.code : undefined;
  return [
    ...(code ? [...code.modules, ...code.data.filter((path) => !outputs.isOwn(path))] : []),
    ...call.rules.flatMap(({ depends }) => depends?.paths ?? []),
    ...[...wanted.byKey.values()].flatMap(({ key, step, rule }) => [
      ...(step.stat.kind === 'link' || rule.options.dereference ? [step.origin] : []),
      ...(outputs.latestOf(key)?.inputs.files ?? []).map(([path]) => path),
    ]),
  ];
}

/** Which alternative of `from` a shape is for: its segments up to `cut` are not kept, and the shape's from `kept` on are. */
interface Shape {
  from: Alternative;
  cut: number;
  kept: number;
}

/** The paths that the rule could make, as alternatives. */
function* shapesOf({ rule: { sources, options }, sent }: Scan): Generator<[Alternative, Shape]> {
  const { list, template } = sources.mapping;
  for (const pattern of list.positive) {
    for (const from of pattern.alternatives) {
      const kinds = sent.get(from) ?? new Set();
      const goesInside = sources.putsFolderInside(from, pattern);
      // Any pattern could match a folder that goes whole. Only one that does, or a bare star, is taken to mean that.
      const sendsFolders =
        !options.nodir &&
        goesWhole({ alternative: from }) &&
        (kinds.has('folder') || from.folder || (goesInside && !options.into));
      const sendsFiles = !from.folder && (kinds.has('file') || !kinds.has('folder') || goesInside);
      const first = sources.firstKept(from, pattern);
      const cut = first < 0 ? from.segments.length - 1 : first;
      for (const to of alternativesFor(template as ParsedPattern, from)) {
        const segments = to.segments.map((segment) => asPattern(segment, from, list.settings));
        const isFolder = to.folder || to.segments.length === 0;
        const shape = (keeps: boolean, more: ParsedSegment[]): [Alternative, Shape] => [
          { ...to, folder: false, segments: [...segments, ...(keeps ? from.segments.slice(cut) : []), ...more] },
          { from, cut: keeps ? cut : from.segments.length, kept: segments.length },
        ];
        if (sendsFiles) yield shape(isFolder, []);
        if (sendsFolders) yield shape(isFolder && goesInside, ALL_BELOW);
      }
    }
  }
}

/** A variable matches what it does in `from`, one with filters anything, a counter digits, and a hash hex digits. */
function asPattern(segment: ParsedSegment, from: Alternative, settings: Settings): ParsedSegment {
  const glob = (text: string): Part[] =>
    parse(text, { ...settings, noext: false, matchBase: false }).alternatives[0]?.segments[0]?.parts ?? [];

  const parts = segment.parts.flatMap((part): Part | Part[] => {
    if (part.kind !== 'variable') return part;
    const isFiltered = part.variable.filters.length > 0;
    if (part.variable.numbering) return glob('+([0-9])');
    if (part.name === '@hash') return glob(isFiltered ? '+([0-9a-fA-F])' : '[0-9a-f]'.repeat(HASH_DIGITS));
    return isFiltered ? glob(`:{filtered${part.variable.start}}`) : part;
  });
  return withConstraintsOf(from, { ...segment, parts });
}

/** Whether the source that the file would have is one that the rule leaves out. A part that `to` does not show is guessed. */
function isExcluded(match: PathMatch, { from, cut, kept }: Shape, { filter, options, cwd }: Rule): boolean {
  if (!filter.narrowsFolders) return false;
  const params = match.params();
  const fill = (part: Part, { takes }: ParsedSegment): string =>
    part.kind === 'text' ? part.text : (own(params, nameOf(part) ?? '') ?? (takes === 'any' ? '' : 'x'));
  const names = from.segments.slice(0, cut).map((segment) => segment.parts.map((part) => fill(part, segment)).join(''));
  const source = from.root + [...names, ...namesBySegment(match).slice(kept).flat()].filter(Boolean).join('/');
  for (let path = source; path !== ''; path = parentOf(path)) {
    if (filter.staysBehind(locate(path, options, cwd), path, path !== source)) return true;
  }
  return false;
}
