// The one reader of URLs, for `resolver` and for `rewrite` under `url`.

import { PatternError } from '../errors.js';
import type { NormalPath } from '../pattern/text.js';

/** A request target or a whole URL, taken apart. What it lacks is `''`. */
export interface Parts {
  origin: string;
  path: string;
  query: string;
  fragment: string;
}

/** Its `path` is decoded and has single slashes, with a closing one where the URL has that. */
export interface Url extends Parts {
  /** That path, to be matched. */
  target: NormalPath;
}

// No system has longer paths, and so the work that a client can ask for is small.
export const LONGEST_PATH = 16_384;
/** Not by `new URL`, which would resolve the dots. */
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/\\?#]*/i;
/** A path with none of this is decoded already, and all its names are plain. */
const UNUSUAL = /[%\\\0\ud800-\udfff]|\/[/.]/;

/** Undefined for one that could name a file in a second way, or another file than it seems to. */
export function readUrl(text: string): Url | undefined {
  const { origin, path: written, query, fragment } = splitUrl(text);
  if (!(written[0] === '/' || (origin && written === '')) || written.length > LONGEST_PATH) return undefined;
  const path = UNUSUAL.test(written) ? decodePath(written) : written || '/';
  if (path === undefined) return undefined;
  const folder = path[path.length - 1] === '/';
  return {
    origin,
    path,
    query,
    fragment,
    target: { path: folder ? path.slice(0, -1) : path, root: '/', folder, work: 0 },
  };
}

function decodePath(written: string): string | undefined {
  try {
    const names = written.split('/').filter(Boolean).map(decodeURIComponent);
    return names.every(isPlainName) ? ['', ...names, ...(written.endsWith('/') ? [''] : [])].join('/') : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a decoded text could be one segment of a path. */
export function isPlainName(name: string): boolean {
  return !/^\.{0,2}$|[/\\\0]|\p{Surrogate}/u.test(name);
}

/** The relative URL that has a closing slash, or undefined if this one has it. */
export function withSlash(text: string): string | undefined {
  const { path, query } = splitUrl(text);
  return path === '' || path.endsWith('/') ? undefined : encodeRest(`.${path.slice(path.lastIndexOf('/'))}/${query}`);
}

export function splitUrl(text: string): Parts {
  const origin = text[0] === '/' ? '' : (ORIGIN.exec(text)?.[0] ?? '');
  const hash = text.indexOf('#');
  const rest = text.slice(origin.length, hash < 0 ? text.length : hash);
  const mark = rest.indexOf('?');
  const [path, query] = mark < 0 ? [rest, ''] : [rest.slice(0, mark), rest.slice(mark)];
  return { origin, path, query, fragment: hash < 0 ? '' : text.slice(hash) };
}

/** Encodes spaces, control characters and all beyond ASCII, and leaves what is encoded already. */
export function encodeRest(text: string): string {
  return !/[^!-~]/.test(text)
    ? text
    : text.replace(/[^!-~]+/g, (run) => encodeURI(run.replace(/\p{Surrogate}/gu, '\ufffd')));
}

/** Throws ERR_PATTERN unless the pattern can match the path of a URL. */
export function checkRoute(route: string, example: string): void {
  if (!route.startsWith('/'))
    throw new PatternError('The path of a URL starts with a slash.', route, 0, `Write it as in ${example}`);
}
