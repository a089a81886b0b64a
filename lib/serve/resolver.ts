// `resolver`: from the URL of a request to a file, and back. It speaks no HTTP and keeps no list of files.

import fs from 'node:fs';
import type { Stats } from 'node:fs';
import { relative } from 'node:path';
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
import { codeOf, LimitError, onceEach, PatternError, ValueError } from '../errors.js';
import { quote } from '../messages.js';
import { checkOption, checkOptions, checkString, isRecord, isStrings } from '../options.js';
import {
  alternativesFor,
  checkNames,
  createMapping,
  encodePath,
  foldCase,
  Formatter,
  isMagic,
  listOf,
  ON_WINDOWS,
  parse,
  readSettings,
  refuseCounters,
  settingsFor,
  variablesOf,
  warnOfOtherSyntax,
  withConstraintsOf,
} from '../pattern/index.js';
import type {
  FilterOptions,
  Mapping,
  MatchOptions,
  Params,
  ParsedPattern,
  ParsedSegment,
  PatternList,
  Patterns,
  Settings,
  WrittenSegment,
} from '../pattern/index.js';
import { cwdOf } from '../search/options.js';
import type { FindOptions } from '../search/options.js';

/** The options of `resolver`. */
export interface ResolverOptions<P extends string = string>
  extends MatchOptions<P>, FilterOptions, Pick<FindOptions, 'cwd'> {
  /** The file that a folder gives. The default is `index.html`. */
  index?: string | false;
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
  /** The encoded URL of a file, by the first template that it matches. It touches no disk. */
  url(path: string): string | null;
}

/** A request target, taken apart. */
interface RequestTarget {
  /** Its segments, decoded. */
  names: string[];
  /** The relative URL with a closing slash, or undefined if it has one. */
  withSlash: string | undefined;
}

// No system has longer paths, and so the work that a client can ask for is small.
const LONGEST_URL_PATH = 16_384;

// What a name that a client has made up can bring about.
const NO_FILE = new Set<unknown>(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EACCES', 'EPERM', 'EINVAL', 'EILSEQ']);

export function createResolver(routes: Readonly<Record<string, Patterns>>, options: ResolverOptions = {}): Resolver {
  checkOptions('resolver', options);
  const settings = { ...readSettings(options), warn: onceEach(options.onWarning) };
  const templates = readRoutes(routes, settings, options);
  const [cwd, windows] = [cwdOf(options), settings.windows || ON_WINDOWS];

  async function resolveUrl(url: string | URL): Promise<Resolved | null> {
    const text = isRecord(url) ? url.href : url;
    checkString(text, 'url');
    const target = readTarget(text, windows);
    for (const template of target ? templates : []) {
      const found = template.fill(target as RequestTarget);
      const file = found && (await fileFor(found, target as RequestTarget, cwd, options));
      if (file) return file;
    }
    return null;
  }

  function url(given: string): string | null {
    checkString(given, 'path');
    const path = absolutePath(cwd, given);
    const paths = lastName(path) === (options.index ?? 'index.html') ? [path, folderOf(path)] : [path];
    for (const one of paths) {
      for (const template of templates) {
        const encoded = template.urlOf(withSlashes(relative(cwd, one))) ?? template.urlOf(one);
        // Where the URL would be split in another way, it leads to another file.
        const target = encoded && readTarget(encoded, windows);
        const back = target && template.fill(target);
        if (back && inFull(cwd, back.path).normalize() === one.normalize())
          return one === path ? encoded : append(encoded, '');
      }
    }
    return null;
  }

  return Object.assign(resolveUrl, { url });
}

function readRoutes(routes: unknown, settings: Settings, options: FilterOptions): Template[] {
  const example = "{ '/assets/:file*': 'public/:file*' }";
  checkOption('routes', routes ?? null, isRecord(routes), `an object such as ${example}`);
  const entries = Object.entries(routes as object) as [string, Patterns][];
  const names = entries.map(([route]) => parse(route, settings).names);
  checkNames('where', Object.keys(settings.where), names.flat());
  checkNames('has', settings.has, names.flat());
  return entries.flatMap(([route, templates], index) => {
    if (!route.startsWith('/'))
      throw new PatternError('The path of a URL starts with a slash.', route, 0, `Write it as in ${example}`);
    checkOption(
      `The route ${quote(route)}`,
      templates ?? null,
      isStrings(templates) && templates.length > 0,
      'given a template or an array of templates',
    );
    return [templates]
      .flat()
      .map((to) => new Template(route, to, settingsFor(names[index] as string[], settings), options));
  });
}

/** Undefined for one that could name a file in a second way, or another file than it seems to. */
function readTarget(url: string, windows: boolean): RequestTarget | undefined {
  // Not by `new URL`, which would resolve the dots.
  const [, origin, path = '', query = ''] = /^([a-z][a-z\d+.-]*:\/\/[^/\\?#]*)?([^?#]*)(\?[^#]*)?/i.exec(url) ?? [];
  if (!(path.startsWith('/') || (origin && path === '')) || path.length > LONGEST_URL_PATH) return undefined;
  const segments = path.split('/').filter(Boolean);
  try {
    const names = segments.map(decodeURIComponent);
    if (names.some((name) => /^\.\.?$|[/\\\0]|\p{Surrogate}/u.test(name) || (windows && whyWindowsForbids(name))))
      return undefined;
    if (path === '' || path.endsWith('/')) return { names, withSlash: undefined };
    return {
      names,
      withSlash: `./${segments.at(-1)}/${query}`.replace(/[^!-~]+/g, (text) => encodeURI(Buffer.from(text).toString())),
    };
  } catch {
    return undefined;
  }
}

/** A template, filled for one request. */
interface Filled {
  path: string;
  params: Record<string, string>;
  /** The folder that no link may lead out of. It is `path` itself where the template takes no number of segments. */
  folder: string;
  /** Whether a file may answer. One that the URL names with a closing slash may not. */
  takesFile: boolean;
  /** Whether the last name of the path comes from the request. */
  isNamed: boolean;
}

/** One template of a route. */
class Template {
  readonly #mapping: Mapping;
  readonly #template: ParsedPattern;
  /** The template as patterns, one for each alternative of the route, with the way to fill that. */
  #waysBack: [PatternList, Formatter][] | undefined;

  constructor(
    route: string,
    to: string,
    private readonly settings: Settings,
    options: FilterOptions,
  ) {
    this.#mapping = createMapping(route, to, settings, options);
    this.#template = this.#mapping.template as ParsedPattern;
    refuseCounters(this.#template);
    warnOfOtherSyntax(this.#mapping.list);
  }

  fill({ names, withSlash }: RequestTarget): Filled | undefined {
    const { list, map, folderFor } = this.#mapping;
    try {
      const match = list.match({
        path: names.length > 0 ? `/${names.join('/')}` : '',
        root: '/',
        folder: !withSlash,
        work: 0,
      });
      if (!match) return undefined;
      const { to: path, params } = map(match);
      if (!this.settings.dot && /(?:^|\/)\./.test(path) && path.split('/').some((name) => this.#isHidden(name, names)))
        return undefined;
      const isNamed = isMagic(this.#template.written.at(-1) as WrittenSegment);
      const { folder, segments } = match.alternative;
      const takesFile = !!withSlash || folder || segments.length === 0 || (!isNamed && lastName(path) !== names.at(-1));
      return { path, params, folder: folderFor(match), takesFile, isNamed };
    } catch (error) {
      if (error instanceof ValueError || error instanceof LimitError) return undefined;
      throw error;
    }
  }

  urlOf(path: string): string | undefined {
    for (const [list, formatter] of (this.#waysBack ??= this.#findWaysBack())) {
      try {
        const params = list.matchPath(path)?.params();
        if (params) return encodePath(formatter.format(params)).replaceAll('%40', '@');
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
      }
    }
    return undefined;
  }

  /** A dot file that neither the route nor the template spells out, as `/x-:name` could give for `/x-.env`. */
  #isHidden(name: string, requested: string[]): boolean {
    const spells = ({ parts: [first, more] }: ParsedSegment): boolean =>
      first?.kind === 'text' &&
      first.text.startsWith('.') &&
      (more ? name.startsWith(first.text) : name === first.text);
    return (
      name.startsWith('.') &&
      name !== '.' &&
      !requested.includes(name) &&
      !this.#template.alternatives.some(({ segments }) => segments.some(spells))
    );
  }

  #findWaysBack(): [PatternList, Formatter][] {
    const { list } = this.#mapping;
    if (variablesOf(this.#template).some(({ filters }) => filters.length > 0)) return [];
    return list.alternatives.map((from) => {
      const alternatives = alternativesFor(this.#template, from).map((to) => ({
        ...to,
        folder: false,
        segments: to.segments.map((segment) => withConstraintsOf(from, segment)),
      }));
      return [listOf(alternatives, this.settings), new Formatter([from], this.settings, list.where)];
    });
  }
}

/** Looks at the disk: for a file, or for the index of a folder. */
async function fileFor(
  filled: Filled,
  { names, withSlash }: RequestTarget,
  cwd: string,
  { index = 'index.html', follow }: ResolverOptions,
): Promise<Resolved | undefined> {
  const named = inFull(cwd, filled.path);
  let [path, folder] = [named, inFull(cwd, filled.folder)];
  try {
    let stats = await fs.promises.stat(path);
    if (stats.isDirectory() && index) stats = await fs.promises.stat((path = append(path, index)));
    else if (!filled.takesFile) return undefined;
    if (!stats.isFile()) return undefined;
    if (folder === path && filled.isNamed) folder = folderOf(path);
    // Windows also knows .env by a short name such as ENV~1.
    const short = ON_WINDOWS ? names.filter((name) => /~\d/.test(name) && path.includes(name)) : [];
    const real = follow && short.length === 0 ? path : withSlashes(await fs.promises.realpath(path));
    if (short.some((name) => !foldCase(real).includes(foldCase(name)))) return undefined;
    if (real !== path && !follow && !isAtOrInside(real, withSlashes(await fs.promises.realpath(folder))))
      return undefined;
    return { path, params: filled.params, stats, ...(path !== named && withSlash && { redirect: withSlash }) };
  } catch (error) {
    if (NO_FILE.has(codeOf(error))) return undefined;
    throw error;
  }
}
