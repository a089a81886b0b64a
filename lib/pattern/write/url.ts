// `rewrite` under `url`: the new URL for a match, and the warning for a URL that is read as a path.

import { ValueError } from '../../errors.js';
import { quote, setting } from '../../messages.js';
import type { PathMatch, PatternList } from '../list.js';
import type { ParsedPattern } from '../tree.js';
import { checkRoute, encodeRest, splitUrl } from '../url.js';
import type { Parts, Url } from '../url.js';
import { encodeValue } from './filters.js';
import type { Mapping } from './template.js';

export function checkUrlPatterns({ positive, settings }: PatternList): void {
  for (const { source, alternatives } of positive) {
    if (!alternatives.every(({ root }) => root === '/')) checkRoute(source, '/blog/:slug, with no origin');
    const encoded = /%[\da-f]{2}/i.exec(source)?.[0];
    const message = `${quote(source)} is matched against the decoded path, in which ${encoded} is plain text. Write the character itself.`;
    if (encoded) settings.warn?.({ code: 'WARN_SYNTAX', message });
  }
}

/** The mapping must be one that encodes its values. Null where the values cannot fill the template, as `..` cannot. */
export function urlFor(mapping: Mapping, match: PathMatch, given: Url): string | null {
  const { template } = mapping;
  if (!template) return joinUrl(ofFunction(mapping.map(match).to), given);
  let own: Parts;
  try {
    own = splitUrl(encodeRest(mapping.map(match).to));
  } catch (error) {
    if (error instanceof ValueError) return null;
    throw error;
  }
  const keepsSlash = given.path.endsWith('/') && !own.query && !own.fragment && endsInVariable(template);
  return joinUrl(keepsSlash ? { ...own, path: own.path.replace(/\/?$/, '/') } : own, given);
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
  const query = own.query && given.query ? `${own.query}&${given.query.slice(1)}` : own.query || given.query;
  return origin + (origin && /^[^/]/.test(path) ? '/' : '') + path + query + (own.fragment || given.fragment);
}

/** A function gets decoded values, so all of its result after any origin is a path that has yet to be encoded. */
function ofFunction(result: string): Parts {
  const { origin } = splitUrl(result);
  return { origin, path: encodeValue(result.slice(origin.length)), query: '', fragment: '' };
}

/** Gives a function that warns of the first input that has a query, or undefined where nobody would be warned. */
export function queryWarning({ positive, settings }: PatternList): ((input: string) => void) | undefined {
  if (!settings.warn || !positive.some(({ source }) => source.startsWith('/'))) return undefined;
  let hasWarned = false;
  return (input) => {
    if (hasWarned || !/\?[^/?=\s]+=/.test(input)) return;
    hasWarned = true;
    const message = `${quote(input)} looks like a URL, but its query is matched as part of the path. Add ${setting('url')} to keep it apart.`;
    settings.warn?.({ code: 'WARN_SYNTAX', message });
  };
}

/** Gives a function to show the paths of URLs to. It warns of the first that only its leading dot keeps from matching. */
export function dotWarning(list: PatternList, { dot }: { dot?: boolean }): ((path: string) => void) | undefined {
  const { warn } = list.settings;
  if (!warn || dot !== undefined) return undefined;
  let withDots: PatternList | undefined;
  let hasWarned = false;
  return (path) => {
    if (hasWarned || !path.includes('/.') || list.matchPath(path)) return;
    if (!(withDots ??= list.with({ dot: true })).matchPath(path)) return;
    hasWarned = true;
    const message = `${quote(path)} does not match, since a name in it starts with a dot. Add ${setting('dot')} to take such URLs, or ${setting('dot', false)} to leave them out.`;
    warn({ code: 'WARN_LEFT_OUT', message });
  };
}
