// The search for `from`, and the way from each match to `to`.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { Pausable } from '../disk/pace.js';
import { inFull, isAtOrInside, isInside, lastName } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import { ValueError } from '../errors.js';
import { quote } from '../messages.js';
import {
  baseOf,
  createMapping,
  foldCase,
  isGlobstar,
  leadingLiterals,
  literalOf,
  namesBySegment,
  namesOf,
} from '../pattern/index.js';
import type { Alternative, Mapping, ParsedPattern, ParsedSegment, Patterns, Split, Target } from '../pattern/index.js';
import { cwdOf, locate, readFindSettings } from '../search/options.js';
import { locator } from '../search/searcher.js';
import type { Located, Searcher } from '../search/searcher.js';
import type { LeftOut } from '../search/selector.js';
import { sortNaturally } from '../search/sort.js';
import type { TransferOptions } from './transfer.js';

/** The search for `from`, and the way from each match to `to`. */
export class Sources implements LeftOut {
  readonly mapping: Mapping;
  readonly searcher: Searcher<Located>;
  readonly cwd: string;
  /** The absolute path of the fixed folder of `to`, if it has one. */
  readonly fixed: string | undefined;
  /** The alternatives that would come upon that folder, and so on a second run upon the output of the first. */
  readonly #above = new Set<Alternative>();

  /** With `intoFolders`, a `to` that ends in a slash is a folder. The folder `state` is never a source. */
  constructor(
    from: Patterns,
    to: Target,
    readonly options: TransferOptions,
    intoFolders: boolean,
    readonly state?: string,
  ) {
    const { list, template } = (this.mapping = createMapping(from, to, readFindSettings(options), options));
    this.cwd = cwdOf(options);
    if (template) this.fixed = locate(baseOf(template.alternatives, intoFolders), options, this.cwd);
    // Under dereference the search must see behind links. Which of those paths go is decided afterwards.
    this.searcher = locator(list, options.dereference ? { ...options, follow: true } : options);
    for (const alternative of list.alternatives) {
      if (this.fixed && isInside(this.comparable(this.fixed), this.comparable(this.startOf(alternative))))
        this.#above.add(alternative);
    }
    const meetsState = state && list.alternatives.some((alternative) => isInside(state, this.startOf(alternative)));
    if (this.#above.size > 0 || meetsState) this.searcher.leftOut = this;
  }

  /** The absolute path that the literal segments at the start of an alternative lead to. */
  startOf(alternative: Alternative): string {
    return locate(alternative.root + leadingLiterals(alternative).join('/'), this.options, this.cwd);
  }

  /** The same text for all the spellings that the searched disk takes for one path. */
  comparable(path: string): string {
    return this.searcher.list.settings.foldLiterals ? foldCase(path) : path;
  }

  /** With the `root` option, a destination that starts with a slash lies below it, as a source does. */
  underRoot(to: string): string {
    if (typeof this.options.root !== 'string' || !to.startsWith('/')) return to;
    // A function may have built it from the path of the source, which has the root in it already.
    if (!this.mapping.template && isInside(inFull(this.cwd, to), locate('/', this.options, this.cwd))) return to;
    return locate(to, this.options, this.cwd).replace(/\/?$/, to.endsWith('/') ? '/' : '');
  }

  /** Whether a path is in the fixed folder of `to`, and no source can be. */
  isOwnOutput(path: string): boolean {
    const holdsSources = (): boolean => this.mapping.list.alternatives.some((one) => this.#isOutput(this.startOf(one)));
    return this.fixed !== undefined && this.#isOutput(path) && !this.#isOutput(this.cwd) && !holdsSources();
  }

  has(path: string, { matcher }: Located['split']): boolean {
    return this.#isState(path) || (this.#above.has(matcher.alternative) && this.#isOutput(path));
  }

  hasAllBelow(folder: string): boolean {
    if (this.#isState(folder)) return true;
    if (this.#above.size === 0 || !this.#isOutput(folder)) return false;
    const isAside = (alternative: Alternative): boolean => !this.#isOutput(this.startOf(alternative));
    return this.mapping.list.alternatives.every((alternative) => this.#above.has(alternative) || isAside(alternative));
  }

  #isOutput(path: string): boolean {
    return isAtOrInside(this.comparable(path), this.comparable(this.fixed as string));
  }

  #isState(path: string): boolean {
    return this.state !== undefined && isAtOrInside(path, this.state);
  }
}

// A `to` that ends in a slash is a folder to put files into.

export class IntoFolder {
  readonly #names: Set<string>;
  readonly #braceSets: string[];

  /** A function has no template, so nothing is known of the values that it uses. */
  constructor(private readonly template: ParsedPattern | undefined) {
    const alternatives = template?.alternatives ?? [];
    this.#names = new Set(alternatives.flatMap(namesOf));
    const sets = alternatives.flatMap(({ choices }) => [...(choices?.keys() ?? [])]);
    this.#braceSets = [...new Set(sets.map((set) => set.replace(/\0+$/, '')))];
  }

  /** A template such as `./` or `:dir*` with a slash can fill to nothing, and is then the cwd. */
  appliesTo(to: string): boolean {
    return (to || (this.template?.source ?? '')).endsWith('/');
  }

  /** Whether a folder that goes whole is put inside `to`. Otherwise `to` is its new path. */
  takesFolder({ matcher: { alternative, pattern } }: Split): boolean {
    const last = alternative.segments.at(-1);
    const isBareStar = last?.takes === 'one' && last.parts.length === 1 && last.parts[0]?.kind === 'star';
    return !!this.template && isBareStar && !this.#uses(last, pattern);
  }

  /** What a source keeps: its path from the first magic after the last folder whose value `to` uses, or its name. */
  keptPath(split: Split): string {
    const { alternative, pattern } = split.matcher;
    const { segments } = alternative;
    const used = segments.findLastIndex(
      (segment, index) => (index < segments.length - 1 || isGlobstar(segment)) && this.#uses(segment, pattern),
    );
    const first = segments.findIndex(
      (segment, index) =>
        index > used && (literalOf(segment) === undefined || pattern.written[segment.writtenAt]?.wild),
    );
    const names = first < 0 || !this.template ? [] : namesBySegment(split).slice(first).flat();
    return names.filter((name) => name !== '..').join('/') || lastName(split.path);
  }

  #uses(segment: ParsedSegment, { written }: ParsedPattern): boolean {
    const text = written[segment.writtenAt]?.text ?? '';
    return (
      namesOf({ segments: [segment] }).some((name) => this.#names.has(name)) ||
      this.#braceSets.some((set) => text.includes(set))
    );
  }
}

// The values of :{@n} and :{@hash}.

const CHUNK_BYTES = 1 << 18;

/** The values for each source's path, as far as `to` uses them. */
export function* countersFor(
  { counters: used }: Mapping,
  sources: readonly { path: string }[],
  cwd: string,
): Pausable<Map<string, Record<string, string>>> {
  const counters = new Map<string, Record<string, string>>();
  if (used.length === 0) return counters;
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (const { path } of used.includes('@n') ? sortNaturally([...sources]) : sources) {
    const hash = used.includes('@hash') ? yield* hashOf(path, inFull(cwd, path), chunk) : '';
    counters.set(path, { '@n': String(counters.size + 1), '@hash': hash });
  }
  return counters;
}

function* hashOf(shown: string, path: string, chunk: Buffer): Pausable<string> {
  const kind = statOf(path, true)?.kind;
  if (kind !== 'file') {
    const what = kind === 'folder' ? 'a folder' : kind ? 'a FIFO, a socket or a device' : 'a link to nothing';
    throw new ValueError(`${quote(shown)} is ${what}, which has no hash. With :{@hash}, match only files.`);
  }
  const hash = createHash('sha256');
  const file = fs.openSync(path, 'r');
  try {
    for (let length; (length = fs.readSync(file, chunk)) > 0; yield) hash.update(chunk.subarray(0, length));
  } finally {
    fs.closeSync(file);
  }
  return hash.digest('hex').slice(0, 8);
}
