import { ValueError } from '../errors.js';
import { describe, quote } from '../printable.js';
import { checkPattern } from './arguments.js';
import { paramsOf, PatternList } from './match/list.js';
import type { Split } from './match/list.js';
import type { Settings } from './options.js';
import { warnOfSyntax } from './syntax/doubts.js';
import { parse, parseList } from './syntax/parse.js';
import { variablesOf } from './syntax/tree.js';
import type { Alternative, ParsedPattern } from './syntax/tree.js';
import { alternativesFor, checkTemplate, isWildcardName, nameWildcards, wildcardKinds } from './template.js';
import { warnOfOtherSyntax } from './template-doubts.js';
import type { Params, Patterns } from './types.js';
import { readFilters } from './write/filters.js';
import type { FilterOptions } from './write/filters.js';
import { Formatter } from './write/format.js';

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
