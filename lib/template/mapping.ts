// A `from` and a `to`, checked against each other, and the new path that they give for a match.

import { checkPattern } from '../checks.js';
import { PatternError, ValueError } from '../errors.js';
import { flatMap } from '../many.js';
import { describe, quote } from '../messages.js';
import { PatternList } from '../pattern/list.js';
import type { PathMatch } from '../pattern/list.js';
import { NO_WHERE } from '../pattern/matcher.js';
import { parse, parseList } from '../pattern/parse.js';
import { TO, TO_URL } from '../pattern/scan-filters.js';
import type { Settings } from '../pattern/settings.js';
import { isWildcardName, keyOf, nameOf, namesOf, partsOf, printParts, variablesOf } from '../pattern/tree.js';
import type { Alternative, Numbering, ParsedPattern, ParsedSegment, Part } from '../pattern/tree.js';
import type { Params, Patterns } from '../pattern/types.js';
import { readFilters } from './filters.js';
import type { ApplyFilters, FilterOptions } from './filters.js';
import { Formatter } from './format.js';
import { checkTemplate, refusePlaceholders } from './to-checks.js';

/** Where a path goes: a template that is filled as by `format`, or a function that returns the new path. */
export type Target<P extends Patterns = string> = string | ((params: Params<P>, path: string) => string);

/** Stands for a hash that is not known yet. It is half of a surrogate pair, which no name on disk gives. */
export const UNKNOWN_HASH = '\udc00';

export interface Mapped {
  to: string;
  params: Record<string, string>;
}

/** A `from` and a `to`, checked against each other. */
export interface Mapping {
  list: PatternList;
  /** A function has none. */
  template: ParsedPattern | undefined;
  /** Whether it uses `:{@hash}`, and each form of `:{@n}` that it uses. */
  hashes: boolean;
  numbers: Numbering[];
  /** `more` has the values of `:{@n}` and `:{@hash}`, or of the `otherNames`. */
  map(match: PathMatch, more?: Record<string, string>): Mapped;
  /** The start of the new path, up to the first segment of the template that takes any number of them. */
  folderFor(match: PathMatch): string;
}

interface MappingOptions extends FilterOptions {
  /** The new path is a URL, and the values in it are encoded. */
  encodes?: boolean;
  /** The variables that `to` may use beside those of `from`. */
  otherNames?: readonly string[];
  /** Gives the alternatives of `to` that are to be used. */
  choose?(alternatives: Alternative[], from: readonly Alternative[]): Alternative[];
}

export function createMapping(from: Patterns, to: Target, settings: Settings, options: MappingOptions): Mapping {
  const noteChoices = typeof to === 'string' && /(?<!:)\{/.test(to);
  const sources = parseList(from, noteChoices ? { ...settings, noteChoices } : settings, 'from');
  if (typeof to === 'function') return byFunction(new PatternList(sources, settings), to, options);

  checkPattern(to, 'to');
  const ofSource = new Set(flatMap(sources, spellingsToCarry));
  const kind = options.encodes ? TO_URL : TO;
  const parsed = parse(to, { ...settings, matchBase: false, noteChoices, ofSource, template: kind });
  const kinds = new Set(wildcardKinds(parsed.alternatives));
  const list = new PatternList(
    sources.map((source) => nameWildcards(source, kinds)),
    settings,
  );
  const template = nameWildcards(parsed, kinds);
  refusePlaceholders(parsed, list, options.otherNames ?? [], ofSource);
  if (options.choose) template.alternatives = options.choose(template.alternatives, list.alternatives);
  return new ByTemplate(list, template, options, kinds.size > 0);
}

/** See the setting `ofSource`. */
function spellingsToCarry(source: ParsedPattern): string[] {
  if (source.excludes) return [];
  const signed = variablesOf(source).filter(({ modifier }) => modifier === '+' || modifier === '?');
  const parts = source.source.includes('[') ? flatMap(source.alternatives, partsOf) : [];
  const classes = parts.flatMap((part) => (part.kind === 'char' && part.mayBeText ? part.source : []));
  return [...signed.map(keyOf), ...classes];
}

/** Where nothing in `from` chooses among the alternatives of a brace set in `to`: one mapping for each, in their order. */
export function createMappings(from: string, to: string, settings: Settings, { filters }: FilterOptions): Mapping[] {
  const mappings: Mapping[] = [];
  let count = 1;
  const choose: MappingOptions['choose'] = (alternatives, sources) => {
    const shared = new Set(sources.flatMap(({ choices = [] }) => choices.map(({ set }) => set)));
    const alike = new Map<string, Alternative[]>();
    for (const one of alternatives) {
      const key = JSON.stringify([
        [...new Set(namesOf(one))].sort(),
        (one.choices ?? []).filter(({ set }) => shared.has(set)),
      ]);
      alike.set(key, [...(alike.get(key) ?? []), one]);
    }
    count = Math.max(...[...alike.values()].map(({ length }) => length));
    return [...alike.values()].map((all) => (all[mappings.length] ?? all[0]) as Alternative);
  };
  while (mappings.length < count) mappings.push(createMapping(from, to, settings, { filters, choose }));
  return mappings;
}

function byFunction(list: PatternList, to: Exclude<Target, string>, { otherNames }: MappingOptions): Mapping {
  const map: Mapping['map'] = (match, more) => {
    const paramsOf = (): Record<string, string> => (otherNames ? { ...match.params(), ...more } : match.params());
    const result: unknown = to(paramsOf(), match.path);
    if (typeof result === 'string' && result !== '' && !result.includes('\0'))
      return { to: result, params: paramsOf() };
    throw new ValueError(
      `The to function must return a path, but for ${quote(match.path)} it returned ${describe(result)}.`,
    );
  };
  return { list, template: undefined, hashes: false, numbers: [], map, folderFor: (match) => map(match).to };
}

/** A mapping whose `to` is a template. */
class ByTemplate implements Mapping {
  readonly hashes: boolean;
  readonly numbers: Numbering[] = [];
  readonly #encodes: boolean | undefined;
  readonly #hasOtherNames: boolean;
  /** Whether `to` takes the text of wildcards, which have names for that. */
  readonly #hasWildcards: boolean;
  readonly #applyFilters: ApplyFilters;
  /** Where `to` has brace sets: its alternatives for each of `from`. Those that choose alike share an array. */
  readonly #chosen: Map<Alternative, Alternative[]> | undefined;
  #formatters: Map<Alternative[], Formatter> | undefined;
  #formatter: Formatter | undefined;

  constructor(
    readonly list: PatternList,
    readonly template: ParsedPattern,
    options: MappingOptions,
    hasWildcards: boolean,
  ) {
    this.#encodes = options.encodes;
    this.#hasOtherNames = !!options.otherNames;
    this.#hasWildcards = hasWildcards;
    this.#applyFilters = readFilters(template, options, list.settings);
    checkTemplate(template, [...list.names, ...(options.otherNames ?? [])], list.alternatives);
    if (template.alternatives.length !== 1 || template.alternatives[0]?.choices?.length)
      this.#chosen = chooseForEach(template, list.alternatives);
    this.hashes = template.names.includes('@hash');
    for (const { name, numbering } of variablesOf(template))
      if (numbering && !this.numbers.some((one) => one.name === name)) this.numbers.push(numbering);
  }

  map(match: PathMatch, more?: Record<string, string>): Mapped {
    const own = match.params();
    const values = more ? { ...own, ...more } : own;
    let params = this.#hasOtherNames ? values : own;
    if (this.#hasWildcards)
      params = Object.fromEntries(Object.entries(params).filter(([name]) => !isWildcardName(name)));
    try {
      return { to: this.#formatterFor(match).format(values), params };
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new ValueError(`There is no new path for ${quote(match.path)}. ${error.message}`);
    }
  }

  folderFor(match: PathMatch): string {
    return this.#formatterFor(match).format(match.params(), true);
  }

  #formatterFor(match: PathMatch): Formatter {
    const chosen = this.#chosen?.get(match.alternative);
    if (!chosen) return (this.#formatter ??= this.#newFormatter(this.template.alternatives));
    this.#formatters ??= new Map();
    if (!this.#formatters.has(chosen)) this.#formatters.set(chosen, this.#newFormatter(chosen));
    return this.#formatters.get(chosen) as Formatter;
  }

  #newFormatter(alternatives: Alternative[]): Formatter {
    const { list, template } = this;
    const paths = flatMap(list.alternatives, ({ segments }) => segments.filter(({ takes }) => takes === 'path'));
    const several = variablesOf(template).filter(({ modifier }) => modifier === '+');
    const spanning = [...namesOf({ segments: paths }), ...several.map(({ name }) => name)];
    const applyFilters: ApplyFilters = (variable, value) =>
      variable.name === '@hash' && value === UNKNOWN_HASH ? value : this.#applyFilters(variable, value);
    return new Formatter(alternatives, list.settings, NO_WHERE, {
      applyFilters,
      spanning,
      areMatched: true,
      encodes: this.#encodes,
    });
  }
}

function chooseForEach(template: ParsedPattern, from: readonly Alternative[]): Map<Alternative, Alternative[]> {
  const sets = new Set(template.alternatives.flatMap(({ choices = [] }) => choices.map(({ set }) => set)));
  const byChoices = new Map<string, Alternative[]>();
  return new Map(
    from.map((alternative) => {
      const key = JSON.stringify((alternative.choices ?? []).filter(({ set }) => sets.has(set)));
      if (!byChoices.has(key)) byChoices.set(key, alternativesFor(template, alternative));
      return [alternative, byChoices.get(key) as Alternative[]];
    }),
  );
}

// The wildcards that pass from one pattern to the other get names.

/** What a star, a class or an extglob of `to` is looked up by: `*`, `**` or its text. */
function kindOf(part: Part, { takes }: ParsedSegment): string | undefined {
  if (part.kind === 'star') return takes === 'any' ? '**' : '*';
  return part.kind === 'group' || (part.kind === 'char' && part.mayBeText) ? printParts([part]) : undefined;
}

export function wildcardKinds(alternatives: readonly Alternative[]): string[] {
  const segments = flatMap(alternatives, (alternative) => alternative.segments);
  return flatMap(segments, (segment) => segment.parts.map((part) => kindOf(part, segment))).filter(
    (kind) => kind !== undefined,
  );
}

/** Names each wildcard of these kinds by its kind and its count, as in `* 2`. */
function nameWildcards(pattern: ParsedPattern, kinds: ReadonlySet<string>): ParsedPattern {
  if (kinds.size === 0 || pattern.excludes) return pattern;
  const alternatives = pattern.alternatives.map((alternative) => {
    const counts = new Map<string, number>();
    const name = (part: Part, segment: ParsedSegment): Part => {
      const kind = kindOf(part, segment);
      if (kind === undefined || !kinds.has(kind)) return part;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return { ...part, name: `${kind} ${counts.get(kind)}` } as Part;
    };
    const segments = alternative.segments.map((one) => ({ ...one, parts: one.parts.map((part) => name(part, one)) }));
    return { ...alternative, segments };
  });
  return { ...pattern, alternatives };
}

/** The alternatives of `to` that took from each shared brace set what this alternative of `from` took. */
export function alternativesFor(template: ParsedPattern, from: Alternative): Alternative[] {
  const agrees = ({ choices = [] }: Alternative): boolean =>
    choices.every(({ set, choice }, index) => {
      // A set that is written again goes with its next use in `from`, or else with the first.
      const uses = from.choices?.filter((one) => one.set === set) ?? [];
      const taken = uses[choices.slice(0, index).filter((one) => one.set === set).length] ?? uses[0];
      return !taken || taken.choice === choice;
    });
  const agreeing = template.alternatives.filter(agrees);
  const texts = new Set(
    agreeing.map(({ root, segments }) => JSON.stringify([root, segments.map(({ parts }) => parts)])),
  );
  if (new Set(agreeing.map(variablesKey)).size >= texts.size) return agreeing;
  throw new PatternError(
    'Nothing tells which of these alternatives to write.',
    template.source,
    Math.max(0, template.source.search(/(?<![:\\])\{/)),
    'Write the same brace set in the source, or one alternative here. If the braces are text, write \\{ and \\}',
  );
}

/** A segment of `to` as a pattern. Each variable has the constraint that it has in `from`, and takes no more segments. */
export function withConstraintsOf(from: Alternative, segment: ParsedSegment): ParsedSegment {
  let { takes } = segment;
  const isWhole = segment.parts.length === 1;
  const parts = segment.parts.map((part, index) => {
    const isSame = (other: Part): boolean => part.kind === 'variable' && nameOf(other) === part.name;
    const home = from.segments.find(({ parts: others }) => others.some(isSame));
    const own = home?.parts.find(isSame);
    if (!home || !own) return part;
    const ownTakes = home.parts[0] === own ? home.takes : 'one';
    if (ownTakes === 'path' && !isWhole) {
      if (index === 0) takes = 'prefix';
      return part;
    }
    if (
      index === 0 &&
      (ownTakes === 'one' || ownTakes === 'path' || (isWhole && takes !== 'one' && ownTakes !== 'prefix'))
    )
      takes = ownTakes;
    return index > 0 || takes === 'one' || takes === ownTakes ? own : part;
  });
  return { ...segment, parts, takes };
}

function variablesKey({ segments }: Alternative): string {
  const keys = segments.flatMap(({ parts, takes }) =>
    parts.flatMap((part) => (nameOf(part) === undefined ? [] : `${nameOf(part)} ${takes} ${printParts([part])}`)),
  );
  return JSON.stringify([...new Set(keys)].sort());
}
