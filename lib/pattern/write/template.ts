// A `from` and a `to`, checked against each other, and the new path that they give for a match.

import { PatternError, ValueError } from '../../errors.js';
import { describe, nearest, printable, quote } from '../../messages.js';
import { checkPattern } from '../../options.js';
import { paramsOf, PatternList } from '../list.js';
import type { Split } from '../list.js';
import { parse, parseList } from '../parse.js';
import type { Settings } from '../settings.js';
import { nameOf, namesOf, printParts, variablesOf } from '../tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part, Variable } from '../tree.js';
import type { Params, Patterns } from '../types.js';
import { warnOfSyntax } from '../warnings.js';
import { readFilters } from './filters.js';
import type { FilterOptions } from './filters.js';
import { Formatter } from './format.js';
import { warnOfOtherSyntax } from './warnings.js';

/** Where a path goes: a template that is filled as by `format`, or a function that returns the new path. */
export type Target<P extends Patterns = string> = string | ((params: Params<P>, path: string) => string);

/** A `from` and a `to`, checked against each other. */
export interface Mapping {
  list: PatternList;
  /** A function has none. */
  template: ParsedPattern | undefined;
  /** Which of `@n` and `@hash` it uses. */
  counters: string[];
  /** `counters` has the values of `:{@n}` and `:{@hash}`. */
  map(split: Split, path: string, counters?: Record<string, string>): { to: string; params: Record<string, string> };
}

export function createMapping(from: Patterns, to: Target, settings: Settings, options: FilterOptions): Mapping {
  const noteChoices = typeof to === 'string' && /(?<!:)\{/.test(to);
  const sources = parseList(from, { ...settings, noteChoices }, 'from');
  for (const source of sources) warnOfSyntax(source, settings);
  if (typeof to === 'function') return byFunction(new PatternList(sources, settings), to);

  checkPattern(to, 'to');
  const parsed = parse(to, { ...settings, matchBase: false, template: 'to', noteChoices });
  const kinds = new Set(wildcardKinds(parsed.alternatives));
  const list = new PatternList(
    sources.map((source) => nameWildcards(source, kinds)),
    settings,
  );
  return byTemplate(list, nameWildcards(parsed, kinds), options, kinds.size > 0);
}

function byFunction(list: PatternList, to: Exclude<Target, string>): Mapping {
  const map: Mapping['map'] = (split, path) => {
    const result: unknown = to(paramsOf(split), path);
    if (typeof result === 'string' && result !== '' && !result.includes('\0')) {
      return { to: result, params: paramsOf(split) };
    }
    throw new ValueError(`The to function must return a path, but for ${quote(path)} it returned ${describe(result)}.`);
  };
  return { list, template: undefined, counters: [], map };
}

function byTemplate(list: PatternList, template: ParsedPattern, options: FilterOptions, wildcards: boolean): Mapping {
  const applyFilters = readFilters(template, options);
  checkTemplate(template, list.names, list.alternatives);

  // One formatter for each way in which the alternatives of `from` choose from the brace sets.
  const sets = new Set(template.alternatives.flatMap(({ choices }) => [...(choices?.keys() ?? [])]));
  const byChoices = new Map<string, Formatter>();
  const formatters = new Map<Alternative, Formatter>();
  for (const alternative of list.alternatives) {
    const key = JSON.stringify([...(alternative.choices ?? [])].filter(([set]) => sets.has(set)));
    const formatter =
      byChoices.get(key) ??
      new Formatter(alternativesFor(template, alternative), list.settings, new Map(), applyFilters);
    byChoices.set(key, formatter);
    formatters.set(alternative, formatter);
  }

  const map: Mapping['map'] = (split, path, counters) => {
    const values = paramsOf(split);
    const params = wildcards
      ? Object.fromEntries(Object.entries(values).filter(([name]) => !isWildcardName(name)))
      : values;
    try {
      const formatter = formatters.get(split.matcher.alternative) as Formatter;
      return { to: formatter.format(counters ? { ...values, ...counters } : values), params };
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new ValueError(`There is no new path for ${quote(path)}. ${error.message}`);
    }
  };
  const counters = variablesOf(template).flatMap(({ name }) => (name.startsWith('@') ? name : []));
  warnOfOtherSyntax(template, list);
  return { list, template, counters, map };
}

// Checks that `from` can fill the template `to`, and gives names to the wildcards that pass from one to the other.

/** The values that only a search on disk can give. */
const COUNTERS = ['@n', '@hash'];

/** What a star or an extglob of `to` is looked up by: `*`, `**` or its text. */
function kindOf(part: Part, { takes }: ParsedSegment): string | undefined {
  if (part.kind === 'star') return takes === 'any' ? '**' : '*';
  return part.kind === 'group' ? printParts([part]) : undefined;
}

export function wildcardKinds(alternatives: readonly Alternative[]): string[] {
  const segments = alternatives.flatMap((alternative) => alternative.segments);
  return segments.flatMap((segment) => segment.parts.flatMap((part) => kindOf(part, segment) ?? []));
}

/** Names each wildcard of these kinds by its kind and its count, as in `* 2`. No variable has a space in its name. */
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

function isWildcardName(name: string): boolean {
  return name.includes(' ');
}

/** Where no disk is searched, nothing can be counted or hashed. */
export function refuseCounters(template: ParsedPattern): void {
  const counter = variablesOf(template).find(({ name }) => name.startsWith('@'));
  if (!counter) return;
  const fix = 'Use it where the disk is searched: in map, mapPaths, copy, move, link or mirror.';
  throw new PatternError(`Only a search can give :{${counter.name}}.`, template.source, counter.start, fix);
}

function checkTemplate(template: ParsedPattern, names: string[], from: readonly Alternative[]): void {
  const { source, written, alternatives } = template;
  for (const variable of variablesOf(template)) {
    if (names.includes(variable.name) || COUNTERS.includes(variable.name)) continue;
    throw new PatternError(
      `The source pattern has no :${variable.name}.`,
      source,
      variable.start,
      fixFor(variable, names),
    );
  }
  const known = new Set([...COUNTERS, ...names, ...from.flatMap(namesOf)]);
  for (const { parts, writtenAt } of alternatives.flatMap(({ segments }) => segments)) {
    const unfilled = parts.find((part) => part.kind !== 'text' && !known.has(nameOf(part) ?? ''));
    if (!unfilled) continue;
    const start = written[writtenAt]?.start ?? 0;
    const index = Math.max(start, source.indexOf(printParts([unfilled]), start));
    const [cause, fix] = whyUnfilled(unfilled, names);
    throw new PatternError(cause, source, index, fix);
  }
}

function fixFor({ name }: Variable, names: string[]): string {
  if (name.startsWith('@')) return 'The values that a search adds are :{@n} and :{@hash}';
  const stem = names.filter((known) => name.startsWith(known)).sort((a, b) => b.length - a.length)[0];
  if (stem && name[stem.length] === '_')
    return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  const longer = names.find((known) => known.startsWith(`${name}_`));
  if (longer) {
    return `It has :${longer}, because _ is part of a name. There, write :{${name}}${longer.slice(name.length)}`;
  }
  const meant = nearest(name, names);
  if (meant) return `Did you mean :${meant}?`;
  if (stem) return `If the name ends after ${stem}, write :{${stem}}${name.slice(stem.length)}`;
  return `${names.length > 0 ? `Use one of :${names.join(', :')}` : 'Add it to the source'}. If the colon is text, write \\:`;
}

function whyUnfilled(part: Part, names: string[]): [cause: string, fix: string] {
  if (part.kind === 'char' && part.source !== '?') {
    const inside = part.source.slice(1, -1);
    const variable = names.includes(inside) ? `For the value, write :${inside}. ` : '';
    return [
      'Brackets make a class, which has no value here.',
      `${variable}If they are text, write \\[${printable(inside)}\\]`,
    ];
  }
  if (part.kind === 'char') {
    return ['A ? has no value here.', 'Write :name(?) in the source and :name here. If it is text, write \\?'];
  }
  const rule =
    part.kind === 'group'
      ? 'An extglob takes what one with the same text in the source matched.'
      : 'Each * or ** takes the next one of its kind in the source.';
  return [
    'Nothing in the source pattern fills this wildcard.',
    `${rule} Write a variable in both, or escape it with \\`,
  ];
}

/** The alternatives of `to` that took from each shared brace set what this alternative of `from` took. */
function alternativesFor(template: ParsedPattern, from: Alternative): Alternative[] {
  const agrees = ({ choices }: Alternative): boolean =>
    [...(choices ?? [])].every(([set, choice]) => {
      const taken = from.choices?.get(set) ?? from.choices?.get(set.replace(/\0+$/, ''));
      return (taken ?? choice) === choice;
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

function variablesKey({ segments }: Alternative): string {
  const keys = segments.flatMap(({ parts, takes }) =>
    parts.flatMap((part) => (nameOf(part) === undefined ? [] : `${nameOf(part)} ${takes} ${printParts([part])}`)),
  );
  return JSON.stringify([...new Set(keys)].sort());
}
