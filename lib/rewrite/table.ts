// A table of rules, in which the first that matches wins. `rewrite(from, to)` is a table of one.

import { checkString, isRecord } from '../checks.js';
import { inRule, LimitError, onceEach, OptionError } from '../errors.js';
import { describe, isOneEditApart, quote } from '../messages.js';
import { checkOptions, checkValue } from '../option-checks.js';
import { callsOf } from '../options.js';
import { below } from '../pattern/exclusions.js';
import type { PatternList } from '../pattern/list.js';
import { checkNames } from '../pattern/matcher.js';
import { PatternIndex } from '../pattern/pattern-index.js';
import { checkLimit, readSettings, unlessTooHard } from '../pattern/settings.js';
import { toNormalPath } from '../pattern/text.js';
import { literalOf } from '../pattern/tree.js';
import type { Alternative } from '../pattern/tree.js';
import type { Mapped, Target } from '../template/mapping.js';
import { mayFallThrough, queryWarning } from './new-url.js';
import { readQuery } from './query.js';
import type { QueryPairs } from './query.js';
import { readUrl } from './read-url.js';
import type { Url } from './read-url.js';
import { CompiledRule } from './rule.js';
import type { RewriteOptions, Rewriter, RewriteRule, Rewritten, Shared } from './rule.js';

const EXAMPLE = "{ from: '/old/:path*', to: '/new/:path*' }";

// A compiled rule takes far more memory than its entry in the index. So a rule is compiled once to check it, and again
// when a path first comes to it. Those are kept up to this weight, which some 15,000 plain rules have, and then dropped.
const MOST_KEPT = 100_000;

/** The rules of a table, in its long or its short form. */
export function rulesOf(table: unknown): readonly RewriteRule[] {
  if (Array.isArray(table)) return [...(table as RewriteRule[])];
  const short = table as Record<string, Target>;
  if (Symbol.iterator in short || (Object.hasOwn(short, 'from') && Object.hasOwn(short, 'to')))
    throw new OptionError(
      `A table is an array of rules, as in [${EXAMPLE}], or a plain object with a to for each from.`,
    );
  const keys = Object.keys(short);
  const number =
    keys.length > 1 ? keys.find((key) => /^(?:0|[1-9]\d{0,9})$/.test(key) && +key < 2 ** 32 - 1) : undefined;
  if (number !== undefined) {
    const fix = `Write the table as an array of rules, as in [{ from: '${number}', to: … }]`;
    throw new OptionError(
      `JavaScript puts the key ${number} before the others, so the order of the rules is lost. ${fix}`,
    );
  }
  return Object.entries(short).map(([from, to]) => ({ from, to }));
}

/** Only where it `isTable` does an error name the place of its rule. */
export function createRewriter(
  rules: readonly RewriteRule[],
  options: RewriteOptions = {},
  isTable: boolean,
  reviewOf: Shared['reviewOf'],
): Rewriter {
  checkOptions('rewrite', options);
  const settings = readSettings(options);
  settings.dot = options.dot ?? !!options.url;
  // A rule that is compiled again gives its warnings again.
  settings.warn = onceEach(settings.warn);
  const table = new Table(rules, { options, settings, reviewOf }, isTable);
  const match = options.url ? urlMatcher(table) : pathMatcher(table);
  return Object.assign((path: string) => match(path)?.to ?? null, { match });
}

function pathMatcher(table: Table): Rewriter['match'] {
  const { options, settings } = table.shared;
  const review =
    options.url === undefined
      ? queryWarning(
          table.rules.flatMap(({ from }) => from),
          settings,
        )
      : undefined;
  return (path) => {
    checkString(path, 'path');
    review?.(path);
    const target = toNormalPath(path, settings.windows);
    for (const place of table.index.find(target)) {
      // The limit on work is for each rule, as if they were tried one by one.
      target.work = 0;
      const mapped = table.compiled(place).mapPath(path, target);
      if (mapped) return table.resultOf(mapped, place);
    }
    return null;
  };
}

function urlMatcher(table: Table): Rewriter['match'] {
  const match = (url: Url): Rewritten | null => {
    let read: QueryPairs | undefined;
    const pairs = (): QueryPairs => (read ??= readQuery(url.query));
    for (const place of table.placesFor(url, pairs)) {
      const mapped = table.compiled(place).mapUrl(url, pairs);
      if (mapped) return table.resultOf(mapped, place);
    }
    return null;
  };
  return (text) => {
    checkString(text, 'path');
    const url = readUrl(text);
    try {
      return url ? match(url) : null;
    } catch (error) {
      // A URL comes from anybody, so all rules share one limit on work, and past it there is no match.
      if (error instanceof LimitError) return null;
      throw error;
    }
  };
}

class Table {
  /** Copies of what the rules said when the table was made. */
  readonly rules: RewriteRule[] = [];
  /** Of the rules with no query. */
  readonly index: PatternIndex;
  /** Each other rule is under one key of its query, with the pattern for that as a first segment before its `from`. */
  readonly #byKey = new Map<string, PatternIndex>();
  readonly #given: readonly RewriteRule[];
  #kept: (CompiledRule | undefined)[];
  #keptWeight = 0;

  constructor(
    given: readonly RewriteRule[],
    readonly shared: Shared,
    isTable: boolean,
  ) {
    const { settings } = shared;
    checkLimit('rules', given.length);
    this.#given = given;
    this.#kept = given.map(() => undefined);
    this.index = new PatternIndex(settings);
    const names = new Set<string>();
    const review = isTable && settings.warn ? shadowWarning(this) : undefined;
    let entries = 0;
    for (const [place, one] of given.entries()) {
      const add = (): void => {
        this.rules[place] = readRule(one, isTable);
        const rule = new CompiledRule(this.rules[place], shared);
        if (!isTable) this.#keep(place, rule);
        for (const name of rule.names) names.add(name);
        review?.(place, rule);
        entries += this.#enter(place, rule, entries);
      };
      if (isTable) inRule(place, add);
      else add();
    }
    checkNames('where', Object.keys(settings.where), [...names]);
    checkNames('has', settings.has, [...names]);
  }

  compiled(place: number): CompiledRule {
    const kept = this.#kept[place];
    if (kept) return kept;
    return this.#keep(place, new CompiledRule(this.rules[place] as RewriteRule, this.shared));
  }

  resultOf({ to, params }: Mapped, place: number): Rewritten {
    return { to, params, rule: this.#given[place] as RewriteRule };
  }

  /** The places of the rules to try, in order. */
  placesFor({ target, query }: Url, pairs: () => QueryPairs): readonly number[] {
    const plain = this.index.find(target);
    if (query === '' || this.#byKey.size === 0) return plain;
    const withQuery = [...pairs().values].flatMap(([key, value]) =>
      value === undefined ? [] : (this.#byKey.get(key)?.find({ ...target, path: `/${value}${target.path}` }) ?? []),
    );
    return [...plain, ...withQuery].sort((a, b) => a - b);
  }

  /** Puts a rule into its index, which has `before` entries in all, and says how many it has added. */
  #enter(place: number, { mapping, query }: CompiledRule, before: number): number {
    const { alternatives } = mapping.list;
    if (!query) {
      checkLimit('rules', before + alternatives.length);
      for (const alternative of alternatives) this.index.add(place, alternative);
      return alternatives.length;
    }
    // A key with a fixed value tells rules apart best.
    const keys = [...query.lists];
    const [key, list] = keys.find(([, { names }]) => names.length === 0) ?? (keys[0] as [string, PatternList]);
    const count = alternatives.length * list.alternatives.length;
    checkLimit('rules', before + count);
    const index = this.#byKey.get(key) ?? new PatternIndex(this.shared.settings);
    this.#byKey.set(key, index);
    for (const { segments } of list.alternatives)
      for (const alternative of alternatives) index.add(place, below({ root: '/', segments }, alternative));
    return count;
  }

  #keep(place: number, rule: CompiledRule): CompiledRule {
    const { weight } = rule;
    if (this.#keptWeight + weight > MOST_KEPT) [this.#kept, this.#keptWeight] = [this.#kept.fill(undefined), 0];
    this.#keptWeight += weight;
    return (this.#kept[place] = rule);
  }
}

function readRule(rule: unknown, isTable: boolean): RewriteRule {
  if (!isRecord(rule) || (isTable && (rule.from === undefined || rule.to === undefined))) {
    const given = isRecord(rule) ? `has the keys ${Object.keys(rule).map(quote).join(', ')}` : `is ${describe(rule)}`;
    throw new OptionError(`It must be an object with from and to, such as ${EXAMPLE}, but it ${given}.`);
  }
  const { from, to, where, has, query } = rule as unknown as RewriteRule;
  for (const key in rule) if (key !== 'from' && key !== 'to' && rule[key] !== undefined) checkKey(key, rule[key]);
  return { from: Array.isArray(from) ? [...(from as string[])] : from, to, where, has, query };
}

/** A rule may have keys of the user's, but none that looks as if it changed what the rule matches. */
function checkKey(key: string, value: unknown): void {
  if (key === 'where' || key === 'has' || key === 'query') return checkValue(key, value);
  const meant = ['where', 'query'].find((real) => key.toLowerCase() === real || isOneEditApart(key, real));
  let fix: string | undefined;
  if (meant) fix = `Write ${meant}, or if it is your own, give it another name.`;
  else if (key === 'exclude' || key === 'ignore') fix = "Give from a list with a ! pattern: ['/a/**', '!/a/b/**']";
  else if (key === 'host') fix = 'Use a table for each host, or if it is your own, give it another name.';
  else if (callsOf(key).includes('rewrite'))
    fix = 'It holds for all rules, so put it into the options beside the table.';
  if (fix) throw new OptionError(`${quote(key)} has no effect in a rule. ${fix}`);
}

/** Gives a function to show each rule to, before it enters the index. It warns of one that can never win. */
function shadowWarning(table: Table): (place: number, rule: CompiledRule) => void {
  const { options, settings } = table.shared;
  /** The first rule for each `from` and `query`, among those with no other condition. */
  const firsts = new Map<string, number>();

  const isSure = (place: number): boolean => !options.url || !mayFallThrough(table.compiled(place).mapping);

  const firstToTake = ({ root, segments, folder }: Alternative): number | undefined => {
    const names = segments.map(literalOf);
    if (names.includes(undefined)) return undefined;
    const target = { ...toNormalPath(root + names.join('/'), settings.windows), folder };
    return table.index
      .find(target)
      .find((place) => isSure(place) && unlessTooHard(() => table.compiled(place).mapping.list.match(target)));
  };

  return (place, { mapping }) => {
    const { list } = mapping;
    const { from, where, has, query = {} } = table.rules[place] as RewriteRule;
    const keyOf = (own: object): string => JSON.stringify([[from].flat(), Object.entries(own).sort()]);
    // Its own `where` takes the place of the shared one, and may let more through.
    const isWidened = !!where && !!options.where;
    const same = isWidened ? undefined : (firsts.get(keyOf({})) ?? firsts.get(keyOf(query)));
    if (same === undefined && !where && !has && !(options.url && mayFallThrough(mapping)))
      firsts.set(keyOf(query), place);
    const takers = same === undefined ? list.alternatives.map(firstToTake) : [same];
    if (takers.includes(undefined)) return;
    const named = (one: number): string =>
      `${one + 1} (${[table.rules[one]?.from ?? []].flat().map(quote).join(', ')})`;
    const [first] = takers;
    const cause =
      first === undefined
        ? 'it has only exclusions, which hold within their own rule. Put them into the from of the rule that they are for'
        : `rule ${named(first)} comes first and takes the same paths. Put it before that, or leave it out`;
    settings.warn?.({ code: 'WARN_NO_MATCH', message: `Rule ${named(place)} can never win, since ${cause}.` });
  };
}
