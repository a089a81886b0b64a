// `resolver`: from the URL of a request to a file, and back. It speaks no HTTP and keeps no list of files.

import fs from 'node:fs';
import type { Stats } from 'node:fs';
import { relative } from 'node:path';
import { checkOption, checkString, isRecord, isStrings } from '../checks.js';
import {
  absolutePath,
  append,
  folderOf,
  inFull,
  isAtOrInside,
  lastName,
  whyWindowsForbids,
  withSlashes,
} from '../disk/paths.js';
import { codeOf, onceEach } from '../errors.js';
import { quote } from '../messages.js';
import { checkOptions } from '../option-checks.js';
import {
  checkNames,
  foldCase,
  isExclusion,
  isMagic,
  ON_WINDOWS,
  parse,
  parseList,
  PatternIndex,
  readSettings,
  settingsFor,
} from '../pattern/index.js';
import type { MatchOptions, Params, ParsedPattern, Patterns, Settings } from '../pattern/index.js';
import { checkRoute, readUrl, withSlash } from '../rewrite/read-url.js';
import type { Url } from '../rewrite/read-url.js';
import { cwdOf } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import type { FilterOptions } from '../template/filters.js';
import { createMappings } from '../template/mapping.js';
import { Exclusions } from './exclusions.js';
import { createMiddleware } from './middleware.js';
import type { Middleware, SendOptions } from './middleware.js';
import { Template, warnOfFolder } from './template.js';
import type { Filled } from './template.js';

/** The options of `resolver`. */
export interface ResolverOptions<P extends string = string>
  extends MatchOptions<P>, FilterOptions, Pick<FindOptions, 'cwd' | 'exclude' | 'ignore'> {
  /** The file that a folder gives, or several to try in order. The default is `index.html`. */
  index?: string | readonly string[] | false;
  /** Also serves a link that leads out of its module's folder. */
  follow?: boolean;
}

/** The file for a URL. */
export interface Resolved<P extends string = string> {
  /** It is absolute, and names a regular file. */
  path: string;
  params: Params<P>;
  stats: Stats;
  /** For the index of a folder whose URL lacks the closing slash: the relative URL that has it. */
  redirect?: string;
}

/** Takes a request target or a whole URL. Only a fault of the disk makes it reject. */
export interface Resolver<P extends string = string> {
  (url: string | URL): Promise<Resolved<P> | null>;
  /**
   * The encoded URL of a file, by the first template that it matches. It touches no disk.
   *
   * @example
   * resolver({ '/img/:file*': 'assets/:file*' }).url('assets/my logo.svg'); // => '/img/my%20logo.svg'
   */
  url(path: string): string | null;
  /**
   * A middleware for Express 4 and 5, which answers GET and HEAD, and passes all else and every miss on.
   *
   * @example
   * const serve = resolver({ '/:file*': 'assets/:file*' }).middleware({ maxAge: '1h' });
   * typeof serve; // => 'function'
   */
  middleware(options?: SendOptions | ((hit: Resolved<P>) => SendOptions | undefined)): Middleware;
}

// What a name that a client has made up can bring about.
const NO_FILE = new Set<unknown>(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EACCES', 'EPERM', 'EINVAL', 'EILSEQ']);

const EXAMPLE = "{ '/assets/:file*': 'public/:file*' }";

export function createResolver(routes: Readonly<Record<string, Patterns>>, options: ResolverOptions = {}): Resolver {
  checkOptions('resolver', options);
  const settings = { ...readSettings(options), warn: onceEach(options.onWarning) };
  const templates = readRoutes(routes, settings, options);
  const index = new PatternIndex(settings);
  for (const [place, { alternatives }] of templates.entries()) for (const one of alternatives) index.add(place, one);
  const [cwd, windows] = [cwdOf(options), settings.windows || ON_WINDOWS];
  const indexes = options.index === false ? [] : [options.index ?? 'index.html'].flat();

  function readRequest(text: string): Url | undefined {
    const url = readUrl(text);
    return windows && url?.path.split('/').some(whyWindowsForbids) ? undefined : url;
  }

  async function resolveUrl(given: string | URL): Promise<Resolved | null> {
    const text = isRecord(given) ? given.href : given;
    checkString(text, 'url');
    const url = readRequest(text);
    if (!url) return null;
    for (const place of index.find(url.target)) {
      const template = templates[place] as Template;
      const filled = template.fill(url);
      const file =
        filled && (await fileFor({ filled, url, text, cwd, exclusions: template.exclusions }, indexes, options));
      if (file) return file;
    }
    return null;
  }

  function urlOf(given: string): string | null {
    checkString(given, 'path');
    const path = absolutePath(cwd, given);
    const serving = templates.filter(({ exclusions }) => !exclusions?.leaveOut(path));
    for (const one of indexes.includes(lastName(path)) ? [path, folderOf(path)] : [path]) {
      for (const template of serving) {
        const encoded = template.urlOf(withSlashes(relative(cwd, one))) ?? template.urlOf(one);
        // Where the URL would be split in another way, it leads to another file.
        const url = encoded && readRequest(encoded);
        const back = url && template.fill(url);
        if (back && inFull(cwd, back.path).normalize() === one.normalize())
          return one === path ? encoded : append(encoded, '');
      }
    }
    return null;
  }

  const middleware: Resolver['middleware'] = (sending) => createMiddleware(resolveUrl, sending);
  return Object.assign(resolveUrl, { url: urlOf, middleware });
}

function readRoutes(routes: unknown, settings: Settings, options: ResolverOptions): Template[] {
  checkOption('routes', routes ?? null, isRecord(routes), `an object such as ${EXAMPLE}`);
  const entries = Object.entries(routes as object) as [string, Patterns][];
  const names = entries.map(([route]) => parse(route, settings).names);
  checkNames('where', Object.keys(settings.where), names.flat());
  checkNames('has', settings.has, names.flat());
  return entries.flatMap(([route, list], index) => {
    checkRoute(route, EXAMPLE);
    const isList = isStrings(list) && [list].flat().some((one) => !isExclusion(one, settings));
    checkOption(`The route ${quote(route)}`, list ?? null, isList, 'given a template or an array of templates');
    return templatesOf(route, [list].flat(), settingsFor(names[index] as string[], settings), options);
  });
}

function templatesOf(route: string, list: string[], settings: Settings, options: ResolverOptions): Template[] {
  const cwd = cwdOf(options);
  return list.flatMap((to, index) => {
    if (isExclusion(to, settings)) return [];
    return createMappings(route, to, settings, options).map((mapping) => {
      const template = mapping.template as ParsedPattern;
      warnOfFolder(route, mapping, cwd);
      // A `!` holds wherever it stands, but a file that is named in full after it is meant.
      const others = template.written.some(isMagic) ? list : list.slice(index);
      const excluded = parseList(
        others.filter((one) => isExclusion(one, settings)),
        settings,
      );
      const hasAny = excluded.length > 0 || !!options.exclude || !!options.ignore;
      const exclusions = hasAny ? new Exclusions([template, ...excluded], settings, options, cwd) : undefined;
      return new Template(mapping, settings, exclusions);
    });
  });
}

/** One template at work on one request. */
interface Attempt {
  filled: Filled;
  url: Url;
  /** The URL as it was given. */
  text: string;
  cwd: string;
  exclusions: Exclusions | undefined;
}

/** Looks at the disk: for a file, or for the index of a folder. */
async function fileFor(
  attempt: Attempt,
  indexes: readonly string[],
  { follow }: ResolverOptions,
): Promise<Resolved | undefined> {
  const { filled, text, cwd } = attempt;
  const named = inFull(cwd, filled.path);
  const own = await unlessMissing(fs.promises.stat(named));
  if (!own || (!own.isDirectory() && !filled.takesFile)) return undefined;
  for (const path of own.isDirectory() ? indexes.map((index) => append(named, index)) : [named]) {
    const stats = path === named ? own : await unlessMissing(fs.promises.stat(path));
    if (!stats?.isFile() || !(await unlessMissing(mayServe(path, attempt, !!follow)))) continue;
    const redirect = path !== named && withSlash(text);
    return { path, params: filled.params, stats, ...(redirect && { redirect }) };
  }
  return undefined;
}

async function mayServe(path: string, { filled, url, cwd, exclusions }: Attempt, follow: boolean): Promise<boolean> {
  // Windows also knows .env by a short name such as ENV~1.
  const short = ON_WINDOWS ? url.path.split('/').filter((name) => /~\d/.test(name) && path.includes(name)) : [];
  if (follow && short.length === 0 && !exclusions) return true;
  const real = withSlashes(await fs.promises.realpath(path));
  if (short.some((name) => !foldCase(real).includes(foldCase(name)))) return false;

  const given = inFull(cwd, filled.folder);
  const folder = given === path && filled.isNamed ? folderOf(path) : given;
  const realFolder = real === path ? folder : withSlashes(await fs.promises.realpath(folder));
  if (real !== path && !follow && !isAtOrInside(real, realFolder)) return false;
  return !exclusions?.leaveOutFile({ path, real, folder, realFolder });
}

function unlessMissing<T>(lookUp: Promise<T>): Promise<T | undefined> {
  return lookUp.catch((error: unknown) => {
    if (!NO_FILE.has(codeOf(error))) throw error;
    return undefined;
  });
}
