// The filters that change a value on its way into a path.

import { own } from '../checks.js';
import { PatternError, ValueError } from '../errors.js';
import { flatMap } from '../many.js';
import { describe, nearest, quote } from '../messages.js';
import { GlobTests } from '../pattern/glob-tests.js';
import { twoReadings } from '../pattern/misreadings.js';
import type { Reading } from '../pattern/misreadings.js';
import { parse } from '../pattern/parse.js';
import type { Settings } from '../pattern/settings.js';
import { groupOf, variablesOf } from '../pattern/tree.js';
import type { FilterCall, ParsedPattern, Part, Variable } from '../pattern/tree.js';
import { encodePath } from './encode.js';

/** Changes a value on its way into a path. `args` are the texts in its parentheses. */
export type Filter = (value: string, ...args: string[]) => string;

/** The option of each call that builds paths. */
export interface FilterOptions {
  /** Your own filters, for `:{name|filter}`. One with the name of a built-in filter takes its place. */
  filters?: Readonly<Record<string, Filter>>;
}

/** Runs the filters of a variable. An absent value stays absent, unless `default` gives it one. */
export type ApplyFilters = (variable: Variable, value: string | undefined) => string | undefined;

type BuiltIn =
  | {
      run: Filter;
      /** An example, and what each argument must match. */
      args?: [example: string, ...checks: RegExp[]];
    }
  | {
      /** Its argument is a constraint. It gives what takes the place of one segment. */
      runOnName(name: string, constraint: Part, tests: GlobTests): string | [];
      example: string;
    };

/** In the first argument of `replace`, these are text after a backslash. */
const ESCAPED_SIGN = /\\([.+*?^$[\]{}(|])/g;

const BUILT_IN: Record<string, BuiltIn> = {
  lower: { run: (value) => value.toLowerCase() },
  upper: { run: (value) => value.toUpperCase() },
  kebab: { run: (value) => joinWords(value, (words) => words.join('-')) },
  snake: { run: (value) => joinWords(value, (words) => words.join('_')) },
  camel: { run: (value) => joinWords(value, (words) => capitalize(words, 1)) },
  pascal: { run: (value) => joinWords(value, (words, afterDot) => capitalize(words, afterDot ? 1 : 0)) },
  slug: { run: (value) => slug(value) },
  pad: { run: (value, width) => value.padStart(Number(width), '0'), args: ['3', /^\s*\d{1,3}\s*$/] },
  add: { run: add, args: ['10', /^\s*[+-]?\d{1,99}\s*$/] },
  replace: {
    run: (value, a = '', b = '') => value.split(a.replace(ESCAPED_SIGN, '$1')).join(b),
    args: ['a,b', /[^]/, /^/],
  },
  default: { run: (value, fallback = '') => value || fallback, args: ['x', /^/] },
  url: { run: encodePath },
  strip: {
    runOnName: (name, constraint, tests) => name.slice(tests.longestStart(constraint, name)) || name,
    example: '\\d+-',
  },
  drop: { runOnName: (name, constraint, tests) => (tests.of(constraint)(name, false) ? [] : name), example: '_*' },
};

const unfiltered: ApplyFilters = (_, value) => value;

/** Checks every filter that the template calls. */
export function readFilters(
  template: ParsedPattern,
  { filters: custom }: FilterOptions,
  settings: Settings,
): ApplyFilters {
  const calls = flatMap(variablesOf(template), ({ filters }) => filters);
  if (calls.length === 0) return unfiltered;
  const runs = new Map(calls.map((call) => [call, lookUp(call, custom ?? {}, template.source, settings)]));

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

function lookUp(call: FilterCall, custom: Record<string, Filter>, source: string, settings: Settings): Filter {
  const { name, args, start } = call;
  if (Object.hasOwn(custom, name)) return custom[name] as Filter;
  const builtIn = own(BUILT_IN, name) as BuiltIn | undefined;
  if (!builtIn) {
    const names = Object.keys({ ...BUILT_IN, ...custom });
    const meant = nearest(name, names) ?? names.find((known) => name.toLowerCase().startsWith(known));
    const fix = meant ? `Did you mean ${meant}?` : `Use one of: ${names.join(', ')}.`;
    throw new PatternError(`There is no filter called ${name}.`, source, start, fix);
  }
  if ('runOnName' in builtIn) {
    const [constraint, tests] = constraintOf(call, builtIn.example, source, settings);
    return (value) =>
      value
        .split('/')
        .flatMap((one) => one && builtIn.runOnName(one, constraint, tests))
        .join('/');
  }
  const [example, ...checks] = builtIn.args ?? [];
  if (args.length !== checks.length || checks.some((check, index) => !check.test(args[index] as string))) {
    const fix = example ? `Write it like ${name}(${example}), with \\ before a , or ) that is text.` : `Write ${name}`;
    throw new PatternError(`These arguments do not fit the filter ${name}.`, source, start, fix);
  }
  if (name === 'replace') refuseRegExp(call, source);
  return builtIn.run;
}

// `insertValues` checks the filters of a template at each call.
const constraints = new WeakMap<FilterCall, [Part, GlobTests]>();

function constraintOf(call: FilterCall, example: string, source: string, settings: Settings): [Part, GlobTests] {
  const known = constraints.get(call);
  if (known) return known;
  const { name, text, start } = call;
  let part: Part | undefined;
  try {
    const plain = { ...settings, template: undefined, matchBase: false, noEscape: false };
    part = text ? parse(`:name(${text})`, plain).written[0]?.parts?.[0] : undefined;
  } catch (error) {
    if (!(error instanceof PatternError)) throw error;
    const lines = error.message.replaceAll(':name(', `${name}(`).split('\n');
    const index = source.indexOf('(', start) + Math.max(0, error.index - ':name'.length);
    // A filter works on each segment, so a variable for several is no fix here.
    const fixes = lines.slice(3).filter((line) => !line.endsWith(':name*'));
    throw new PatternError(lines[0] as string, source, index, fixes.join('\n'));
  }
  if (!part || !groupOf(part)) {
    const fix = `It works on each segment, so it takes a constraint with no slash, as in ${name}(${example})`;
    throw new PatternError(`This argument does not fit the filter ${name}.`, source, start, fix);
  }
  constraints.set(call, [part, new GlobTests(settings)]);
  return constraints.get(call) as [Part, GlobTests];
}

/** For `replace(\s,-)` and `replace([0-9]+,)`, which would look for just that text. */
function refuseRegExp({ text, args, start }: FilterCall, source: string): void {
  const sought = /^(?:\\[^]|[^\\,])*/.exec(text)?.[0] ?? '';
  const asText = sought.replace(/\\[^]|[\].][+*{]|^\^(?=.)/g, (found) => {
    if (found.startsWith('\\')) return /[dws]/i.test(found) ? `\\${found}` : found;
    return found === '.{' ? found : `${found.slice(0, -1)}\\${found.at(-1)}`;
  });
  if (asText === sought) return;
  const open = source.indexOf('(', start);
  const withCall = (call: string): string => source.slice(0, start) + call + source.slice(open + text.length + 2);
  const rest = text.slice(sought.length);
  const readings: Reading[] = [['For that very text', withCall(`replace(${asText}${rest})`)]];
  const counted = sought.replace(/^\^/, '');
  if (/^\\s[+*]?$/.test(sought)) readings.unshift(['For each space', withCall(`replace( ${rest})`)]);
  else if (args[1] === '' && /^(?:(?:\\[dw]|\[[^\]\\]+\])(?:\+|\{\d+,?\d*\})?|[\w -]|\\\.)+$/.test(counted))
    readings.unshift(['To take it off the start of each segment', withCall(`strip(${counted})`)]);
  const cause = 'replace looks for text, and reads no RegExp. One of those needs a function in the filters option.';
  throw twoReadings(cause, source, open + 1, readings);
}

function add(value: string, amount = ''): string {
  const sum = /^\d+$/.test(value) ? BigInt(value) + BigInt(amount) : undefined;
  if (sum !== undefined && sum >= 0) return String(sum).padStart(value.startsWith('0') ? value.length : 0, '0');
  const problem =
    sum === undefined
      ? 'it is not digits alone. Give its variable the constraint (\\d+)'
      : 'the result is below 0. Take less away';
  throw new ValueError(`The filter add cannot add ${amount.trim()} to ${quote(value)}: ${problem}.`);
}

// The filters' work on letters. A RegExp with \p is slow to load, so these stand apart and load when they are used.

/** Rewrites each run of words, which `join` gets in lower case. What is between the runs stays. */
function joinWords(value: string, join: (words: string[], afterDot: boolean) => string): string {
  const run = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:[ _-]+[\p{L}\p{N}][\p{L}\p{N}\p{M}]*)*/gu;
  const boundary = /[ _-]+|(?=\p{Lu})(?<=[\p{Ll}\p{N}]\p{M}*)|(?=\p{Lu}\p{M}*\p{Ll})(?<=\p{Lu}\p{M}*)/u;
  return value.replace(run, (words, index: number) =>
    join(
      words.split(boundary).map((word) => word.toLowerCase()),
      value[index - 1] === '.',
    ),
  );
}

function capitalize(words: string[], from: number): string {
  return words
    .map((word, index) => (index < from ? word : word.replace(/^./u, (first) => first.toUpperCase())))
    .join('');
}

// Letters whose stroke is no separate mark in Unicode.
const STROKED: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h' };

function slug(value: string): string {
  return value
    .toLowerCase()
    .normalize('NFD')
    .replace(/(\p{Script=Latin})\p{M}+/gu, '$1')
    .replace(/[øłđħ]/g, (letter) => STROKED[letter] as string)
    .normalize('NFC')
    .replace(/(?:[^\p{L}\p{N}\p{M}./]\p{M}*)+/gu, '-')
    .replace(/(?<=^|[./])-|-(?=[./]|$)/g, '');
}
