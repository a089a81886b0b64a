// The one answer to "could this rule have made that file?". It reads `to` as a pattern, and needs no record.

import { own } from '../../checks.js';
import { inFull, isInside, parentOf } from '../../disk/paths.js';
import { mayStat } from '../../disk/stat.js';
import { addTo } from '../../groups.js';
import { leadingLiterals, listOf, nameOf, namesBySegment, parse, toNormalPath } from '../../pattern/index.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part, PathMatch, Settings } from '../../pattern/index.js';
import { PathFilter } from '../../search/filter.js';
import { literalStartOf, locate } from '../../search/options.js';
import { matchSearcher } from '../../search/searcher.js';
import { alternativesFor, withConstraintsOf } from '../../template/mapping.js';
import type { Selection } from '../../transfer/check.js';
import { endsInEmptyGlobstar, goesWhole } from '../../transfer/select.js';
import { HASH_DIGITS } from '../../transfer/sources.js';
import type { Sources } from '../../transfer/sources.js';

const ANY_NAME: ParsedSegment = { parts: [{ kind: 'star' }], takes: 'one', writtenAt: -1 };
const ALL_BELOW: ParsedSegment[] = [{ ...ANY_NAME, takes: 'any' }, ANY_NAME];

/** Whether each alternative of `from` has matched files, folders or both. */
type Sent = Selection['sent'];

/** For a rule whose `to` is a template. */
export class Reach {
  /** All that it could make lies in this folder. */
  readonly folder: string;
  readonly #shapes: Map<Alternative, Shape>;
  readonly #paths: PathFilter;

  /** `filter` is that of the rule's search. */
  constructor(
    private readonly sources: Sources,
    private readonly filter: PathFilter,
    sent: Sent = sentBy(sources),
  ) {
    this.folder = outputFolderOf(sources);
    this.#shapes = new Map(shapesOf(sources, sent));
    const list = listOf([...this.#shapes.keys()], { ...sources.mapping.list.settings, nocase: false });
    this.#paths = new PathFilter(list, { root: sources.options.root }, sources.cwd);
  }

  /** Whether it could have made a file at this absolute path. */
  has(path: string): boolean {
    const match = wouldFind(this.#paths, this.sources, path, false);
    return !!match && !endsInEmptyGlobstar(match) && this.#takes(match, path);
  }

  /** The files on disk that it could have made, outside the state folder, and those that are where it could make a folder. */
  *files(state: string): Generator<{ match: PathMatch; path: string }> {
    const { cwd, options } = this.sources;
    const reserved = { outputs: [], own: [state] };
    const searcher = matchSearcher(this.#paths.list, { cwd, root: options.root, nodir: true, nosort: true }, reserved);
    for (const match of searcher.iterateSync()) {
      const path = inFull(cwd, match.path);
      if (this.#takes(match, path)) yield { match, path };
    }
  }

  #takes(match: PathMatch, path: string): boolean {
    if (!isInside(path, this.folder)) return false;
    if (!this.sources.options.dot && path.includes('/.', this.folder.length)) return false;
    return !isExcluded(match, this.#shapes.get(match.alternative) as Shape, this.sources, this.filter);
  }
}

/** The match that a search with this filter would give for an absolute path, were that on disk. */
export function wouldFind(
  filter: PathFilter,
  { options, cwd }: Sources,
  path: string,
  isFolder: boolean,
): PathMatch | undefined {
  const root = typeof options.root === 'string' ? locate('/', options, cwd) : undefined;
  for (const seen of [filter.fromCwd(path), root && isInside(path, root) ? path.slice(root.length) : path]) {
    const match = filter.list.match({ ...toNormalPath(seen, filter.list.settings.windows), folder: isFolder });
    if (match && filter.takes(match, path, isFolder)) return match;
  }
  return undefined;
}

/** For a rule that may not have searched yet. Only an alternative with no globstar can send a folder. */
function sentBy({ searcher, options: { root }, cwd }: Sources): Sent {
  const { alternatives, settings } = searcher.list;
  const list = listOf(
    alternatives.filter((alternative) => goesWhole({ alternative })),
    settings,
  );
  const sent: Sent = new Map();
  for (const { alternative, path } of matchSearcher(list, { cwd, root, nosort: true }).iterateSync()) {
    const kind = mayStat(inFull(cwd, path))?.kind === 'folder' ? 'folder' : 'file';
    addTo(sent, alternative, kind);
  }
  return sent;
}

/** The fixed folder of `to`. Where a folder goes whole to a `to` with no magic, it is that. */
export function outputFolderOf({ mapping: { template, list }, options, cwd, fixed }: Sources): string {
  const [only, more] = template?.alternatives ?? [];
  const isPlain = only && !more && leadingLiterals(only).length === only.segments.length;
  const sendsFolders = list.alternatives.every((one) => mayStat(literalStartOf(one, options, cwd))?.kind === 'folder');
  return isPlain &&
    sendsFolders &&
    list.alternatives.every((one) => leadingLiterals(one).length === one.segments.length)
    ? literalStartOf(only, options, cwd)
    : (fixed as string);
}

/** Which alternative of `from` a shape is for: its segments up to `cut` are not kept, and the shape's from `kept` on are. */
interface Shape {
  from: Alternative;
  cut: number;
  kept: number;
}

/** The paths that the rule could make, as alternatives. */
function* shapesOf(sources: Sources, sent: Sent): Generator<[Alternative, Shape]> {
  const { options } = sources;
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
function isExcluded(
  match: PathMatch,
  { from, cut, kept }: Shape,
  { options, cwd }: Sources,
  filter: PathFilter,
): boolean {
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
