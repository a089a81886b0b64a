// The one reader of URLs, for `resolver` and for `rewrite` under `url`.

import { PatternError } from '../errors.js';

/** A request target or a whole URL, taken apart. What it lacks is `''`. */
export interface Parts {
  origin: string;
  path: string;
  query: string;
  fragment: string;
}

/** Its `path` is decoded, and has a closing slash where the URL has one. */
export interface Url extends Parts {
  /** The segments of its path. */
  names: string[];
  /** The relative URL with a closing slash, or undefined if it has one. */
  withSlash: string | undefined;
}

// No system has longer paths, and so the work that a client can ask for is small.
const LONGEST_PATH = 16_384;
/** Not by `new URL`, which would resolve the dots. */
const PARTS = /^([a-z][a-z\d+.-]*:\/\/[^/\\?#]*)?([^?#]*)(\?[^#]*)?(#[^]*)?/i;

/** Undefined for one that could name a file in a second way, or another file than it seems to. */
export function readUrl(text: string): Url | undefined {
  const { origin, path, query, fragment } = splitUrl(text);
  if (!(path.startsWith('/') || (origin && path === '')) || path.length > LONGEST_PATH) return undefined;
  const segments = path.split('/').filter(Boolean);
  let names: string[];
  try {
    names = segments.map(decodeURIComponent);
  } catch {
    return undefined;
  }
  if (names.some((name) => /^\.\.?$|[/\\\0]|\p{Surrogate}/u.test(name))) return undefined;
  const hasSlash = path === '' || path.endsWith('/');
  const withSlash = hasSlash ? undefined : encodeRest(`./${segments.at(-1)}/${query}`);
  return { origin, names, path: ['', ...names, ...(hasSlash ? [''] : [])].join('/'), withSlash, query, fragment };
}

export function splitUrl(text: string): Parts {
  const [, origin = '', path = '', query = '', fragment = ''] = PARTS.exec(text) ?? [];
  return { origin, path, query, fragment };
}

/** Encodes spaces, control characters and all beyond ASCII, and leaves what is encoded already. */
export function encodeRest(text: string): string {
  return text.replace(/[^!-~]+/g, (run) => encodeURI(run.replace(/\p{Surrogate}/gu, '\ufffd')));
}

/** Throws ERR_PATTERN unless the pattern can match the path of a URL. */
export function checkRoute(route: string, example: string): void {
  if (!route.startsWith('/'))
    throw new PatternError('The path of a URL starts with a slash.', route, 0, `Write it as in ${example}`);
}
