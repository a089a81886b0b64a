// `rewrite` under `url`: the new URL for a match, and the warning for a URL that is read as a path.

import { ValueError } from '../errors.js';
import { printable, quote, setting } from '../messages.js';
import type { PathMatch, PatternList } from '../pattern/list.js';
import type { Settings } from '../pattern/settings.js';
import { variablesOf } from '../pattern/tree.js';
import type { ParsedPattern, Variable } from '../pattern/tree.js';
import { encodeValue } from '../template/encode.js';
import type { Mapped, Mapping } from '../template/mapping.js';
import { checkRoute, encodeRest, splitUrl } from './read-url.js';
import type { Parts, Url } from './read-url.js';

export function checkUrlPatterns({ positive, settings }: PatternList): void {
  for (const { source, alternatives } of positive) {
    if (!alternatives.every(({ root }) => root === '/')) checkRoute(source, '/blog/:slug, with no origin');
    if (!settings.warn) continue;
    const [, path, query] = /^([^]*?)\\?\?([\w.-]+=[^/]*)$/.exec(source) ?? [];
    if (path && query) settings.warn({ code: 'WARN_SYNTAX', message: whyNoQuery(source, path, query) });
    const advice = whyNoUrlMatches(source);
    if (advice) settings.warn({ code: 'WARN_SYNTAX', message: `${quote(source)} ${advice}` });
    const encoded = /%[\da-f]{2}/i.exec(source)?.[0];
    const message = `${quote(source)} is matched against the decoded path, in which ${encoded} is plain text. Write the character itself.`;
    if (encoded) settings.warn?.({ code: 'WARN_SYNTAX', message });
  }
}

function whyNoUrlMatches(source: string): string | undefined {
  if (/(?<!\\)#/.test(source))
    return 'is matched against the path alone, in which there is no fragment. Leave it out, or for a %23 write \\#';
  if (/\/\((?:[^()]*\/\?|\.[*+])\)/.test(source))
    return 'has the parentheses of a regular expression, which are text here. Leave out (…/?), since a closing slash is taken anyway, and for (.*) write :rest*';
  return undefined;
}

/** The variables of `to` that some value of `from` cannot fill. With `many`, those that get several segments. */
function riskyVariables({ list, template }: Mapping, many: boolean): Variable[] {
  const modifiers = new Map(list.positive.flatMap(variablesOf).map(({ name, modifier }) => [name, modifier]));
  return (template ? variablesOf(template) : []).filter(({ name, modifier, filters }) => {
    const given = modifiers.get(name) ?? '';
    if (many) return filters.length === 0 && /[*+]/.test(given) && !/[*+]/.test(modifier);
    return filters.length > 0 || (given !== modifier && modifier !== '*');
  });
}

/** Whether a URL that matches may still go on to the next rule. */
export function mayFallThrough(mapping: Mapping): boolean {
  return riskyVariables(mapping, false).length > 0;
}

export function warnOfLostSegments(mapping: Mapping): void {
  const { warn } = mapping.list.settings;
  const [name] = warn ? riskyVariables(mapping, true).map((variable) => variable.name) : [];
  if (name === undefined) return;
  const message = `:${name} in ${quote(mapping.template?.source ?? '')} holds one segment, so a URL with more is passed over. Write :${name}*`;
  warn?.({ code: 'WARN_SYNTAX', message });
}

function whyNoQuery(source: string, path: string, query: string): string {
  const literal = (text: string): string => `'${printable(text).replace(/['\\]/g, '\\$&')}'`;
  const keys = query
    .split('&')
    .map((one) =>
      one.replace(
        /^([^=]*)=?([^]*)/,
        (_, key: string, value: string) => `${/^[a-z_]\w*$/i.test(key) ? key : literal(key)}: ${literal(value || '*')}`,
      ),
    );
  return `${quote(source)} is matched against the path alone, in which there is no query. In rewrite, write from: ${literal(path)} with query: { ${keys.join(', ')} }`;
}

/**
 * The mapping must be one that encodes its values. Null where the values cannot fill the template, as `..` cannot.
 * `more` has the values from the query.
 */
export function urlFor(mapping: Mapping, match: PathMatch, given: Url, more?: Record<string, string>): Mapped | null {
  const { template } = mapping;
  let mapped;
  try {
    mapped = mapping.map(match, more);
  } catch (error) {
    if (template && error instanceof ValueError) return null;
    throw error;
  }
  const own = template ? splitUrl(encodeRest(mapped.to)) : ofFunction(mapped.to);
  if (given.target.folder && template && !own.query && !own.fragment && endsInVariable(template))
    own.path = own.path.replace(/\/?$/, '/');
  return { to: joinUrl(own, given), params: mapped.params };
}

function endsInVariable({ alternatives }: ParsedPattern): boolean {
  return alternatives.some(({ segments }) => {
    const last = segments.at(-1)?.parts.at(-1);
    return !!last && last.kind !== 'text';
  });
}

/** The new URL, with what it keeps of the given one. */
function joinUrl(own: Parts, given: Url): string {
  const { path } = own;
  // `//host/path` has an origin too, though with no scheme.
  const origin = own.origin || (path.startsWith('//') ? '' : given.origin);
  const query = own.query && given.query.length > 1 ? `${own.query}&${given.query.slice(1)}` : own.query || given.query;
  return origin + (origin && /^[^/]/.test(path) ? '/' : '') + path + query + (own.fragment || given.fragment);
}

/** A function gets decoded values, so all of its result after any origin is a path that has yet to be encoded. */
function ofFunction(result: string): Parts {
  const { origin } = splitUrl(result);
  return { origin, path: encodeValue(result.slice(origin.length)), query: '', fragment: '' };
}

/** Gives a function that warns of the first input that has a query, or undefined where nobody would be warned. */
export function queryWarning(from: readonly string[], settings: Settings): ((input: string) => void) | undefined {
  if (!settings.warn || !from.some((source) => source.startsWith('/'))) return undefined;
  let hasWarned = false;
  return (input) => {
    if (hasWarned || !/\?[^/?=\s]+=/.test(input)) return;
    hasWarned = true;
    const message = `${quote(input)} looks like a URL, but its query is matched as part of the path. Add ${setting('url')} to keep it apart.`;
    settings.warn?.({ code: 'WARN_SYNTAX', message });
  };
}
