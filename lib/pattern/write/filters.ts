// The filters that change a value on its way into a path.

import { PatternError, ValueError } from '../../errors.js';
import { nearest } from '../../suggest.js';
import { describe, quote } from '../../printable.js';
import { checkOption, isRecord, own } from '../arguments.js';
import { variablesOf } from '../syntax/tree.js';
import type { FilterCall, ParsedPattern, Variable } from '../syntax/tree.js';
import { capitalize, encodeSegment, joinWords, slug } from './words.js';

export type Filter = (value: string, ...args: string[]) => string;

export interface FilterOptions {
  /** Your own filters, for `:{name|filter}`. One with the name of a built-in filter takes its place. */
  filters?: Readonly<Record<string, Filter>>;
}

/** Runs the filters of a variable. An absent value stays absent, unless `default` gives it one. */
export type ApplyFilters = (variable: Variable, value: string | undefined) => string | undefined;

interface BuiltIn {
  run: Filter;
  /** An example, and what each argument must match. */
  args?: [example: string, ...checks: RegExp[]];
}

const BUILT_IN: Record<string, BuiltIn> = {
  lower: { run: (value) => value.toLowerCase() },
  upper: { run: (value) => value.toUpperCase() },
  kebab: { run: (value) => joinWords(value, (words) => words.join('-')) },
  snake: { run: (value) => joinWords(value, (words) => words.join('_')) },
  camel: { run: (value) => joinWords(value, (words) => capitalize(words, 1)) },
  pascal: { run: (value) => joinWords(value, (words, afterDot) => capitalize(words, afterDot ? 1 : 0)) },
  slug: { run: (value) => slug(value) },
  pad: { run: (value, width) => value.padStart(Number(width), '0'), args: ['3', /^\s*\d{1,3}\s*$/] },
  replace: { run: (value, a = '', b = '') => value.split(a).join(b), args: ['a,b', /[^]/, /^/] },
  default: { run: (value, fallback = '') => value || fallback, args: ['x', /^/] },
  url: { run: (value) => value.split('/').map(encodeSegment).join('/') },
};

/** Checks every filter that the template calls. */
export function readFilters(template: ParsedPattern, { filters: custom }: FilterOptions): ApplyFilters {
  const valid = isRecord(custom) && Object.values(custom).every((filter) => typeof filter === 'function');
  checkOption('filters', custom, valid, 'an object with a function for each name');
  const calls = variablesOf(template).flatMap(({ filters }) => filters);
  const runs = new Map(calls.map((call) => [call, lookUp(call, custom ?? {}, template.source)]));

  return ({ filters }, given) =>
    filters.reduce((value, call) => {
      if (value === undefined && call.name !== 'default') return value;
      const result: unknown = (runs.get(call) as Filter)(value ?? '', ...call.args);
      if (typeof result === 'string') return result;
      throw new ValueError(
        `The filter ${call.name} must return a string, but for ${quote(value ?? '')} it returned ${describe(result)}.`,
      );
    }, given);
}

export function hasDefault({ filters }: Variable): boolean {
  return filters.some(({ name }) => name === 'default');
}

function lookUp({ name, args, start }: FilterCall, custom: Record<string, Filter>, source: string): Filter {
  if (Object.hasOwn(custom, name)) return custom[name] as Filter;
  const builtIn = own(BUILT_IN, name) as BuiltIn | undefined;
  if (!builtIn) {
    const names = Object.keys({ ...BUILT_IN, ...custom });
    const meant = nearest(name, names) ?? names.find((known) => name.toLowerCase().startsWith(known));
    const fix = meant ? `Did you mean ${meant}?` : `Use one of: ${names.join(', ')}.`;
    throw new PatternError(`There is no filter called ${name}.`, source, start, fix);
  }
  const [example, ...checks] = builtIn.args ?? [];
  if (args.length !== checks.length || checks.some((check, index) => !check.test(args[index] as string))) {
    const fix = example ? `Write it like ${name}(${example}), with \\ before a , or ) that is text.` : `Write ${name}`;
    throw new PatternError(`These arguments do not fit the filter ${name}.`, source, start, fix);
  }
  return builtIn.run;
}
