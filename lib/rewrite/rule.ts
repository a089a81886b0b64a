// One rule of `rewrite`: what a user may write, and the new path that it gives.

import { flatMap } from '../many.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import { checkNames } from '../pattern/matcher.js';
import { parseList } from '../pattern/parse.js';
import { settingsFor } from '../pattern/settings.js';
import type { MatchOptions, Settings } from '../pattern/settings.js';
import type { NormalPath } from '../pattern/text.js';
import type { OneOf, Patterns, RuleParams } from '../pattern/types.js';
import type { FilterOptions } from '../template/filters.js';
import { createMapping } from '../template/mapping.js';
import type { Mapped, Mapping, Target } from '../template/mapping.js';
import { refuseCounters } from '../template/to-checks.js';
import { checkUrlPatterns, urlFor, warnOfLostSegments } from './new-url.js';
import { parseQuery, Query } from './query.js';
import type { QueryPairs } from './query.js';
import type { Url } from './read-url.js';

/** The options of `rewrite`. Beside a table, `where` and `has` hold for the rules that have their variable. */
export interface RewriteOptions<P extends Patterns = string> extends MatchOptions<P>, FilterOptions {
  /** The input is a URL: only its path is matched, values are decoded, and the result is encoded and keeps the rest. */
  url?: boolean;
  /** Under `url`: keys that the query must have, each with a pattern for its value. They are dropped from the result. */
  query?: Readonly<Record<string, string>>;
}

/** One rule of a table. Other keys are your own, and come back in `rule`. */
export interface RewriteRule extends Pick<RewriteOptions, 'where' | 'has' | 'query'> {
  from: Patterns;
  to: Target;
}

/** A path that a rule has matched. */
export interface Rewritten<Rule = RewriteRule> {
  /** The new path. */
  to: string;
  params: OneOf<RuleParams<Rule>>;
  /** The very object from the table, or else `{ from, to }`. */
  rule: OneOf<Rule>;
}

/** Gives the new path for a path, or null. It needs no `this`. */
export interface Rewriter<Rule = RewriteRule> {
  (path: string): string | null;
  /**
   * The new path with the values and the rule that gave it, or null.
   *
   * @example
   * rewrite('src/:name.md', 'site/:name.html').match('src/a.md').params; // => { name: 'a' }
   */
  match(path: string): Rewritten<Rule> | null;
}

/** What all rules of a table share. */
export interface Shared {
  options: RewriteOptions;
  settings: Settings;
  /** Gives a function to show each match to, for the notices about its values. */
  reviewOf(list: PatternList): ((match: PathMatch) => void) | undefined;
}

/** A rule, compiled. */
export class CompiledRule {
  readonly mapping: Mapping;
  readonly query: Query | undefined;
  /** Those of `from` and of the query. */
  readonly names: readonly string[];
  readonly #review: ((match: PathMatch) => void) | undefined;

  constructor(rule: RewriteRule, shared: Shared) {
    const { url, filters } = shared.options;
    const query = (rule.query || shared.options.query) && { ...shared.options.query, ...rule.query };
    const patterns = query && Object.keys(query).length > 0 ? parseQuery(query, !!url, shared.settings) : undefined;
    const otherNames = patterns && [...patterns.values()].flatMap(({ names }) => names);
    const conditions = settingsOf(rule, otherNames ?? [], shared);
    this.query = patterns && new Query(patterns, conditions?.ofQuery ?? shared.settings);
    this.mapping = createMapping(rule.from, rule.to, conditions?.ofPath ?? shared.settings, {
      filters,
      encodes: url,
      otherNames,
    });
    const { list, template } = this.mapping;
    this.names = otherNames ? [...list.names, ...otherNames] : list.names;
    if (template) refuseCounters(template);
    if (url) checkUrlPatterns(list);
    if (url) warnOfLostSegments(this.mapping);
    this.#review = shared.reviewOf(list);
  }

  /** Its memory, roughly, with a part of a pattern as 1. */
  get weight(): number {
    const lists = [this.mapping.list, ...(this.query?.lists.values() ?? [])];
    const parts = flatMap(
      flatMap(lists, ({ matchers }) => matchers),
      (matcher) => matcher.parts,
    );
    return parts.reduce((sum, { globTest }) => sum + (globTest ? 8 : 1), 4 * lists.length);
  }

  mapPath(path: string, target: NormalPath): Mapped | null {
    const match = this.mapping.list.match(target);
    if (!match) return null;
    match.path = path;
    this.#review?.(match);
    return this.mapping.map(match);
  }

  mapUrl(url: Url, pairs: () => QueryPairs): Mapped | null {
    const match = this.mapping.list.match(url.target);
    if (!match) return null;
    match.path = url.path;
    const more = this.query?.match(pairs(), match.params(), url.target);
    if (this.query && !more) return null;
    this.#review?.(match);
    return urlFor(
      this.mapping,
      match,
      this.query ? { ...url, query: this.query.restOf(pairs()) } : url,
      more ?? undefined,
    );
  }
}

/** A rule's own `where` takes the place of a shared one, and its `has` adds to that. Each holds where its variable is. */
function settingsOf(
  rule: RewriteRule,
  ofQuery: readonly string[],
  { options, settings: shared }: Shared,
): Record<'ofPath' | 'ofQuery', Settings> | undefined {
  if (!(rule.where ?? rule.has ?? options.where ?? options.has)) return undefined;
  const { where = {}, has = [] } = rule;
  const all = { ...shared, where: { ...shared.where, ...where }, has: [...shared.has, has].flat() };
  const ofPath = parseList(rule.from, shared, 'from').flatMap(({ excludes, names }) => (excludes ? [] : names));
  checkNames('where', Object.keys(where), [...ofPath, ...ofQuery]);
  checkNames('has', [has].flat(), [...ofPath, ...ofQuery]);
  return { ofPath: settingsFor(ofPath, all), ofQuery: settingsFor(ofQuery, all) };
}
