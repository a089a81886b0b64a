// The `query` of a rule: the keys that a URL must have, and a pattern for the value of each.

import { checkPattern } from '../checks.js';
import { OptionError, PatternError } from '../errors.js';
import { quote } from '../messages.js';
import { PatternList } from '../pattern/list.js';
import { parse } from '../pattern/parse.js';
import { settingsFor } from '../pattern/settings.js';
import type { Settings } from '../pattern/settings.js';
import { foldCase } from '../pattern/text.js';
import type { NormalPath } from '../pattern/text.js';
import type { Alternative, ParsedPattern } from '../pattern/tree.js';
import { isPlainName, LONGEST_PATH } from './read-url.js';

/** The query of a URL, read once for all rules. */
export interface QueryPairs {
  /** The first value of each key, if that could be a segment. */
  values: Map<string, string | undefined>;
  /** Each pair as it was written, with its key. */
  written: { key: string; text: string }[];
}

export function readQuery(query: string): QueryPairs {
  const texts = query.slice(1).split('&').filter(Boolean);
  const pairs: QueryPairs = { values: new Map(), written: [] };
  for (const [key, value] of new URLSearchParams(query)) {
    if (!pairs.values.has(key))
      pairs.values.set(key, value.length <= LONGEST_PATH && isPlainName(value) ? value : undefined);
    pairs.written.push({ key, text: texts[pairs.written.length] as string });
  }
  return pairs;
}

export function parseQuery(
  query: Record<string, unknown>,
  hasUrl: boolean,
  settings: Settings,
): Map<string, ParsedPattern> {
  const patterns = new Map<string, ParsedPattern>();
  for (const [key, source] of Object.entries(query)) {
    if (!hasUrl) throw new OptionError('query is for the query of a URL. Add url: true to the options.');
    if (source === '')
      throw new OptionError(
        `The query's ${quote(key)} is empty, and an empty value never matches. For any value, write *`,
      );
    checkPattern(source, `The query's ${quote(key)}`);
    const pattern = parse(source, { ...settings, matchBase: false, windows: false });
    const isOneSegment = ({ root, folder, segments }: Alternative): boolean =>
      !root && !folder && segments.length === 1 && segments[0]?.takes === 'one';
    if (!pattern.alternatives.every(isOneSegment)) {
      const cause = `The value of ${quote(key)} is matched as one segment, which must be there and has no slash.`;
      const fix = 'Write a variable with no modifier, such as :id. For a key that may be missing, add a second rule.';
      throw new PatternError(cause, source, 0, fix);
    }
    patterns.set(key, pattern);
  }
  return patterns;
}

export class Query {
  readonly lists = new Map<string, PatternList>();

  constructor(
    patterns: ReadonlyMap<string, ParsedPattern>,
    private readonly settings: Settings,
  ) {
    for (const [key, pattern] of patterns)
      this.lists.set(key, new PatternList([pattern], settingsFor(pattern.names, settings)));
  }

  /** The values of its variables, or null. A name that the path has too must have the same value. `path` counts the work. */
  match({ values }: QueryPairs, ofPath: Record<string, string>, path: NormalPath): Record<string, string> | null {
    const found = new Map(Object.entries(ofPath));
    const fold = (text: string): string => (this.settings.nocase ? foldCase(text) : text);
    for (const [key, list] of this.lists) {
      const value = values.get(key);
      if (value === undefined) return null;
      const target = { ...path, path: value, root: '', folder: false };
      const params = list.match(target)?.params();
      path.work = target.work;
      if (!params) return null;
      for (const [name, value] of Object.entries(params)) {
        if (!found.has(name)) found.set(name, value);
        if (fold(found.get(name) as string) !== fold(value)) return null;
      }
    }
    return Object.fromEntries(found);
  }

  /** The query without its keys. */
  restOf({ written }: QueryPairs): string {
    const kept = written.filter(({ key }) => !this.lists.has(key));
    return kept.length > 0 ? `?${kept.map(({ text }) => text).join('&')}` : '';
  }
}
