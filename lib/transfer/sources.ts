// The search for `from`, and the way from each match to `to`.

import { own } from '../checks.js';
import type { Destination } from '../diagnose/values.js';
import { hashOfFile } from '../disk/hash.js';
import type { Pausable } from '../disk/pace.js';
import { inFull, isInside, lastName } from '../disk/paths.js';
import { Disk } from '../disk/reading.js';
import { isRealDisk, mayStat, statOf } from '../disk/stat.js';
import { OptionError, ValueError } from '../errors.js';
import type { Pair } from '../errors.js';
import { optionName, quote } from '../messages.js';
import { baseOf, foldCase, isGlobstar, literalOf, namesBySegment, namesOf } from '../pattern/index.js';
import type { Alternative, ParsedPattern, ParsedSegment, PathMatch, Patterns } from '../pattern/index.js';
import type { Reserved } from '../search/filter.js';
import { cwdOf, literalStartOf, locate, readFindSettings } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import { matchSearcher } from '../search/searcher.js';
import type { Searcher } from '../search/searcher.js';
import { sortNaturally } from '../search/sort.js';
import { createMapping, UNKNOWN_HASH } from '../template/mapping.js';
import type { Mapping, Target } from '../template/mapping.js';
import type { TransferOptions } from './options.js';
import type { Counters, Step } from './task.js';

export class Sources {
  readonly mapping: Mapping;
  readonly searcher: Searcher<PathMatch>;
  readonly cwd: string;
  readonly disk: Disk;
  /** The absolute path of the fixed folder of `to`, if it has one. */
  readonly fixed: string | undefined;
  /** What the search leaves out, so that a second run does not come upon the output of the first. */
  readonly reserved: Reserved = { outputs: [], own: [] };
  /** No source is read for its hash, and `to` has UNKNOWN_HASH in that place. */
  leavesHashOpen = false;
  readonly #usedNames: Set<string>;
  readonly #usedSets: string[];
  readonly #firstKept = new Map<Alternative, number>();

  /** With `writes`, a `to` that ends in a slash is a folder to put files into. */
  constructor(
    from: Patterns,
    to: Target,
    readonly options: TransferOptions,
    writes: boolean,
  ) {
    const settings = readFindSettings(options);
    const { list, template } = (this.mapping = createMapping(
      from,
      options.into && writes ? asFolder(to) : to,
      settings,
      { filters: options.filters },
    ));
    this.cwd = cwdOf(options);
    this.disk = new Disk({ fs: options.fs });
    if (writes) refuseOtherDisk(options, this.cwd);
    if (writes) refuseMissingCwd(this.cwd);
    this.fixed = template && locate(baseOf(template.alternatives, writes), options, this.cwd);
    if (this.fixed) this.reserved.outputs = [this.fixed];
    // Under dereference the search must see behind links. Which of those paths go is decided afterwards.
    this.searcher = matchSearcher(
      list,
      { ...options, follow: options.follow || options.dereference, stat: false },
      this.reserved,
    );
    // A function has no template, so nothing is known of the values that it uses.
    const alternatives = template?.alternatives ?? [];
    this.#usedNames = new Set(alternatives.flatMap(namesOf));
    this.#usedSets = [...new Set(alternatives.flatMap(({ choices = [] }) => choices.map(({ set }) => set)))];
  }

  /** The same text for all the spellings that the searched disk takes for one path. */
  comparable(path: string): string {
    return this.searcher.list.settings.foldLiterals ? foldCase(path) : path;
  }

  /** With `to` as it is filled, which may still be a folder. */
  pairOf(match: PathMatch, counters: Counters | undefined): Pair {
    const { to, params } = this.mapping.map(match, counters);
    return { from: match.path, to: this.#underRoot(to), params };
  }

  /** For the doubts about values. A split that gives no new path at all is not what was meant. */
  destination(countersOf: (match: PathMatch) => Counters | undefined): Destination {
    const counted = this.mapping.numbers.flatMap(({ of, per }) => [...of, ...per]);
    const outcomeOf = (split: PathMatch, counters: Counters | undefined): string => {
      const { to, params } = this.pairOf(split, counters);
      return JSON.stringify([to, this.isFolder(to) && this.keptPath(split), counted.map((name) => own(params, name))]);
    };
    const differs = (match: PathMatch, other: PathMatch): boolean => {
      try {
        return outcomeOf(other, countersOf(match)) !== outcomeOf(match, countersOf(match));
      } catch {
        return false;
      }
    };
    return { to: this.mapping.template?.source, differs };
  }

  /** Where a file goes if it has this hash. */
  pathFor({ match, counters }: Step, hash: string): string {
    const { to } = this.pairOf(match as PathMatch, { ...counters, '@hash': hash });
    return this.isFolder(to) ? to + this.keptPath(match as PathMatch) : to;
  }

  /** A template such as `./` or `:dir*` with a slash can fill to nothing, and is then the cwd. */
  isFolder(to: string): boolean {
    return (to || (this.mapping.template?.source ?? '')).endsWith('/');
  }

  /** Whether a folder that goes whole is put inside a `to` that ends in a slash. Otherwise `to` is its new path. */
  putsFolderInside(alternative: Alternative, pattern: ParsedPattern): boolean {
    const last = alternative.segments.at(-1);
    const isBareStar = last?.takes === 'one' && last.parts.length === 1 && last.parts[0]?.kind === 'star';
    return !!this.options.into || (!!this.mapping.template && isBareStar && !this.#uses(last, pattern));
  }

  /** What a source keeps of its path inside a folder. */
  keptPath(match: PathMatch): string {
    let first = this.firstKept(match.alternative, match.pattern);
    while (first >= 0 && isOwnText(match, first)) first = nextMagic(match.alternative, match.pattern, first);
    const { segments } = match.alternative;
    // Most often only literal names come before, and then they need only be counted.
    const isPlain =
      first >= 0 && !match.alternative.root && segments.every(({ takes }, index) => index >= first || takes === 'one');
    const names =
      first < 0 ? [] : isPlain ? match.normal.split('/').slice(first) : namesBySegment(match).slice(first).flat();
    return names.filter((name) => name !== '..').join('/') || lastName(match.normal);
  }

  /** The first segment that is kept: the first magic after the last folder whose value `to` uses. With -1, only the name is. */
  firstKept(alternative: Alternative, pattern: ParsedPattern): number {
    let first = this.mapping.template ? this.#firstKept.get(alternative) : -1;
    if (first !== undefined) return first;
    const { segments } = alternative;
    const used = segments.findLastIndex(
      (segment, index) => (index < segments.length - 1 || isGlobstar(segment)) && this.#uses(segment, pattern),
    );
    first = nextMagic(alternative, pattern, used);
    this.#firstKept.set(alternative, first);
    return first;
  }

  /** The counters of each match, as far as `to` uses them. */
  *countersOf(matches: readonly PathMatch[]): Pausable<Map<PathMatch, Counters>> {
    const { numbers, hashes } = this.mapping;
    const counters = new Map<PathMatch, Counters>();
    if (!hashes && numbers.length === 0) return counters;
    // For each number and each group of `per`: what has been counted.
    const groups = new Map<string, Map<string, number>>();
    for (const match of numbers.length > 0 ? sortNaturally([...matches]) : matches) {
      const values: Counters = {};
      for (const { name, of, per } of numbers) {
        const params = match.params();
        const keyOf = (names: string[]): string => JSON.stringify([name, ...names.map((one) => own(params, one))]);
        const counted = groups.get(keyOf(per)) ?? new Map<string, number>();
        const key = of.length > 0 ? keyOf(of) : match.path;
        groups.set(keyOf(per), counted.set(key, counted.get(key) ?? counted.size + 1));
        values[name] = String(counted.get(key));
      }
      if (hashes) values['@hash'] = yield* this.#hashOf(match.path);
      counters.set(match, values);
    }
    return counters;
  }

  *#hashOf(shown: string): Pausable<string> {
    const path = inFull(this.cwd, shown);
    const stats = this.disk.statsOf(path, true);
    // One that has gone since the search is dealt with later.
    if (this.leavesHashOpen && (stats?.isFile() || !this.disk.statsOf(path))) return UNKNOWN_HASH;
    if (stats?.isFile()) return (yield* hashOfFile(path, this.disk)).slice(0, HASH_DIGITS);
    const what = stats?.isDirectory() ? 'a folder' : stats ? 'a FIFO, a socket or a device' : 'a link to nothing';
    throw new ValueError(`${quote(shown)} is ${what}, which has no hash. With :{@hash}, match only files.`);
  }

  /** With the `root` option, a destination that starts with a slash lies below it, as a source does. */
  #underRoot(to: string): string {
    if (typeof this.options.root !== 'string' || !to.startsWith('/')) return to;
    // A function may have built it from the path of the source, which has the root in it already.
    if (!this.mapping.template && isInside(inFull(this.cwd, to), locate('/', this.options, this.cwd))) return to;
    return locate(to, this.options, this.cwd).replace(/\/?$/, to.endsWith('/') ? '/' : '');
  }

  #uses(segment: ParsedSegment, { written }: ParsedPattern): boolean {
    const text = written[segment.writtenAt]?.text ?? '';
    return (
      namesOf({ segments: [segment] }).some((name) => this.#usedNames.has(name)) ||
      this.#usedSets.some((set) => text.includes(set))
    );
  }
}

/** The index of the first segment after this one that has magic, or -1. */
function nextMagic({ segments }: Alternative, { written }: ParsedPattern, after: number): number {
  return segments.findIndex(
    (segment, index) => index > after && (literalOf(segment) === undefined || written[segment.writtenAt]?.wild),
  );
}

/** Where `app/[id]/*` has matched the folder `[id]`, that was a plain name and no wildcard. */
function isOwnText(match: PathMatch, index: number): boolean {
  const { writtenAt } = match.alternative.segments[index] as ParsedSegment;
  const text = match.pattern.written[writtenAt]?.text;
  return !!text?.includes('[') && namesBySegment(match)[index]?.[0] === text;
}

export const HASH_DIGITS = 8;
const HASH_WITH_SEPARATOR = new RegExp(`[._-]${UNKNOWN_HASH}|${UNKNOWN_HASH}[._/-]?`, 'gu');

/** A path that has UNKNOWN_HASH in it, without that and one separator. */
export function plainNameOf(path: string): string {
  return path.replace(HASH_WITH_SEPARATOR, '');
}

function refuseMissingCwd(cwd: string): void {
  if (mayStat(cwd, true)?.kind === 'folder') return;
  throw new OptionError(`${optionName('cwd')} must be a folder that exists, and ${quote(cwd)} is not.`);
}

/** Files are always written on the real disk, so the search must not have found them on another. */
function refuseOtherDisk({ fs, scurry }: TransferOptions, cwd: string): void {
  const lookUp = scurry ? (path: string) => scurry.cwd.resolve(path).lstatSync() : fs?.lstatSync;
  if (!lookUp || isRealDisk(cwd, lookUp)) return;
  const name = scurry ? 'scurry' : 'fs';
  throw new OptionError(
    `${name} does not read the real disk at ${quote(cwd)}, but this call would change the real disk. ` +
      `Leave ${name} out and work in a temporary folder, or use mapPaths, which changes nothing.`,
  );
}

function asFolder(to: Target): Target {
  const withSlash = (path: string): string => (typeof path === 'string' && /[^/]$/.test(path) ? `${path}/` : path);
  return typeof to === 'function' ? (params, path) => withSlash(to(params, path)) : withSlash(to);
}

/** With `[hash]` for a hash that is not known yet. */
export function shownPath(path: string): string {
  return path.includes(UNKNOWN_HASH) ? path.replace(new RegExp(UNKNOWN_HASH, 'gu'), '[hash]') : path;
}

/** It ends in a globstar, or in one and then any name. */
export function takesAllBelow(alternative: Alternative): boolean {
  const { segments, folder } = alternative;
  const [name, more] = segments.at(-1)?.parts ?? [];
  const isAnyName =
    !more && (name?.kind === 'star' || (name?.kind === 'variable' && name.variable.constraint === undefined));
  return endsInGlobstar(alternative) || (!folder && isAnyName && segments.at(-2)?.takes === 'any');
}

export function endsInGlobstar(alternative: Alternative): boolean {
  const takes = alternative.segments.at(-1)?.takes;
  return !alternative.folder && (takes === 'any' || takes === 'some');
}

/**
 * Where each alternative of a pattern starts, if none of those is there: the file that it names, or its fixed folder.
 * Under `nocase`, only a search could tell.
 */
export function missingStartsOf({ alternatives }: ParsedPattern, options: FindOptions, cwd: string): string[] {
  const starts = [...new Set(alternatives.map((one) => literalStartOf(one, options, cwd)))];
  const isMissing = (path: string): boolean => {
    try {
      return !statOf(path);
    } catch {
      return false;
    }
  };
  return !options.nocase && starts.every(isMissing) ? starts : [];
}
