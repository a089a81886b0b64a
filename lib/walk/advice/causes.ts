// Finds why patterns give no match, by trying them again with one obstacle taken away.

import { NamedGlobError } from '../../errors.js';
import { nearest, optionName, setting } from '../../suggest.js';
import { paramsOf, PatternList } from '../../pattern/match/list.js';
import { parse } from '../../pattern/syntax/parse.js';
import { printable, quote } from '../../printable.js';
import type { FindOptions } from '../options.js';
import type { Located } from '../searcher.js';

/** Gives up to `most` matches, or undefined if it found none and gave up before the end. */
export type Attempt = (list: PatternList, options: FindOptions, most: number) => Located[] | undefined;

const NO_EXCLUSIONS = { ignore: undefined, exclude: undefined, gitignore: undefined };

/** Syntax of other tools, and its spelling here. What is `sure` can hardly be meant as it is read here. */
const OTHER_SYNTAX: { is: RegExp; write: string; because: string; sure?: boolean }[] = [
  { is: /(?<!\\)[[\]]/g, write: '\\$&', because: 'Brackets make a class, unless they are escaped' },
  { is: /(?<![:\\$])\{([A-Za-z_]\w*)\}/g, write: ':{$1}', because: 'A variable starts with a colon', sure: true },
  { is: /(?<!\\)<([A-Za-z_]\w*)>/g, write: ':{$1}', because: 'A variable starts with a colon', sure: true },
  { is: /(?<!\\)\[([A-Za-z_]\w+)\]/g, write: ':{$1}', because: 'A variable starts with a colon' },
  { is: /(?<!\\)\$\{?([A-Za-z_]\w*)\}?/g, write: ':{$1}', because: 'A variable starts with a colon' },
  { is: /(?<!\\)\$(\d)/g, write: ':{v$1}', because: 'A variable is a colon and a name', sure: true },
  { is: /(?<!\\)%(?![\dA-F]{2})/g, write: ':{stem}', because: 'A variable is a colon and a name' },
  { is: /(?<=^|\/)(:\w+|:\{\w+\})\+(?=[^/(])/g, write: '$1*', because: 'Before more text, + is text', sure: true },
  { is: /\\(?![[\](){}])/g, write: '/', because: 'A backslash is an escape, and / the separator' },
  { is: /\(\.[*+]\)/g, write: '*', because: 'A pattern is a glob, and no regular expression', sure: true },
];

/** The pattern as it was probably meant, with the reason. */
export function respell(source: string, works: (fixed: string) => boolean): string | undefined {
  const fitting = OTHER_SYNTAX.filter(({ is }) => source.search(is) >= 0).map((one) => {
    // The braces of a variable are needed only before a letter, a digit or _.
    return { ...one, fixed: source.replace(one.is, one.write).replace(/:\{(\w+)\}(?!\w)/g, ':$1') };
  });
  const best = fitting.find(({ fixed }) => works(fixed)) ?? fitting.find(({ sure }) => sure);
  return best && `${best.because}: write ${printable(best.fixed)}`;
}

export function findCause(list: PatternList, options: FindOptions, attempt: Attempt): string | undefined {
  const example = (other: PatternList, changes: FindOptions = {}): string | undefined => {
    const path = attempt(other, { ...options, ...changes }, 1)?.[0]?.path;
    return path && quote(path);
  };
  const { settings } = list;
  let path: string | undefined;

  if (list.positive.length === 0) return 'There are only exclusions. Put a pattern such as ** before them.';
  const narrowed = whyNarrowed(list, options, attempt);
  if (narrowed) return narrowed;
  if (list.patterns.length > list.positive.length && (path = example(new PatternList(list.positive, settings)))) {
    return `${path} would match, but a ! pattern leaves it out.`;
  }
  for (const name of ['ignore', 'exclude', 'gitignore'] as const) {
    if (!options[name] || !example(list, NO_EXCLUSIONS)) continue;
    path = example(list, { [name]: undefined });
    return `${path ?? example(list, NO_EXCLUSIONS)} would match, but ${path ? optionName(name) : 'an exclusion'} leaves it out.`;
  }
  if (options.nodir && (path = example(list, { nodir: false }))) {
    return `${path} would match, but it is a folder, which ${optionName('nodir')} leaves out.`;
  }
  if (!settings.nocase && (path = example(list.with({ nocase: true })))) {
    return `${path} differs only in letter case. Write it so, or add ${setting('nocase')}`;
  }
  if (!settings.dot && (path = example(list.with({ dot: true })))) {
    return `${path} has a name that starts with a dot. Write the dot, or add ${setting('dot')}`;
  }
  for (const { source } of list.positive) {
    const advice = respell(source, (fixed) => !!tryPattern(fixed, list, (other) => example(other)));
    if (advice) return advice;
  }
  return undefined;
}

/** Runs `use` on a list of this one pattern, unless that cannot be parsed. */
export function tryPattern<T>(source: string, like: PatternList, use: (list: PatternList) => T): T | undefined {
  const settings = { ...like.settings, where: {}, has: [] };
  try {
    return use(new PatternList([parse(source, settings)], settings));
  } catch (error) {
    if (error instanceof NamedGlobError) return undefined;
    throw error;
  }
}

/** A few of the names, with the one that is nearest to `typed` first. */
export function someOf(names: Iterable<string>, typed: string): string {
  const all = [...new Set(names)];
  const likely = nearest(typed, all) ?? all.find((name) => name !== '' && Number(name) === Number(typed));
  const shown = [...new Set([likely ?? [], all].flat())].slice(0, 5);
  return shown.map(quote).join(', ') + (all.length > shown.length ? ' and more' : '');
}

function whyNarrowed(list: PatternList, options: FindOptions, attempt: Attempt): string | undefined {
  const { where, settings } = list;
  if (where.size + settings.has.length === 0) return undefined;
  const found = attempt(list.with({ where: {}, has: [] }), options, 500) ?? [];
  if (!found[0]) return undefined;
  const all = found.map(({ split }) => new Map(Object.entries(paramsOf(split))));
  for (const [name, { accepts, values: [typed = ''] = [] }] of where) {
    const values = all.flatMap((params) => params.get(name) ?? []);
    if (values.length === 0 || values.some(accepts)) continue;
    return `${optionName('where')} rules out every value of :${name}, which is ${someOf(values, typed)}.`;
  }
  const absent = settings.has.find((name) => all.every((params) => !params.get(name)));
  if (absent) return `${quote(found[0].path)} would match, but has no :${absent}, which ${optionName('has')} asks for.`;
  return `${quote(found[0].path)} would match, but no path meets all the conditions on its variables at once.`;
}
