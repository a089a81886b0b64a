// The globs of the `ignore` option. As in `glob`, they match dot files, and one that ends in a slash matches files too.

import { isStrings } from '../checks.js';
import { append, fromCwd, inFull } from '../disk/paths.js';
import {
  anchorAt,
  below,
  contentsOf,
  copiesBelow,
  endsInName,
  folderOfGlobstar,
  listOf,
  parse,
  rootOf,
} from '../pattern/index.js';
import type {
  Alternative,
  Anchor,
  NormalPath,
  ParsedPattern,
  PathMatch,
  PatternList,
  Settings,
} from '../pattern/index.js';
import { locate } from './options.js';
import type { FindOptions } from './options.js';

/** Where a search starts. A leading globstar also starts at each of the `outside` folders. */
interface Place {
  options: FindOptions;
  cwd: string;
  outside: string[];
}

export function parseIgnore(ignore: unknown, settings: Settings): ParsedPattern[] {
  const globs = isStrings(ignore) ? [ignore].flat().filter(Boolean) : [];
  const plain = settingsOfIgnore(settings);
  return globs.map((glob) => parse(glob, plain));
}

export function settingsOfIgnore(settings: Settings): Settings {
  return { ...settings, dot: true, matchBase: false, novariables: true, where: {}, has: [] };
}

/** Paths are absolute, or relative to the cwd. */
export class IgnoreGlobs {
  readonly #written: Globs;
  /** For what is in the folders that they name. */
  readonly #contents: Globs;
  /** Those of the latter that may not leave out all of a folder, since a closing globstar starts there. */
  #sparing: Set<Alternative> | undefined;

  constructor(
    globs: string[],
    private readonly list: PatternList,
    private readonly place: Place,
  ) {
    const settings = settingsOfIgnore(list.settings);
    const alternatives = parseIgnore(globs, settings).flatMap((pattern) => pattern.alternatives);
    this.#written = new Globs(alternatives, settings, place);
    this.#contents = new Globs(contentsOf(alternatives), settings, place);
  }

  match(path: string): boolean {
    return this.#written.has(path);
  }

  /** Whether they name a folder above the path, and so leave that out. `result` is the match that has found it. */
  matchFolderOf(path: string, result?: PathMatch): boolean {
    const isNamed = (folder: string): boolean => this.#written.matching(this.#onDisk(folder)).some(endsInName);
    return this.#contents.has(path) && !result?.staysInside(isNamed);
  }

  matchAllBelow(folder: string): boolean {
    // What is below a folder above the cwd need not start with `..`.
    const isAboveCwd = /^\.\.(?:\/\.\.)*$/.test(fromCwd(this.place.cwd, folder));
    const covers = ({ root, segments }: Alternative): boolean =>
      segments.at(-1)?.takes === 'any' && (root !== '' || !isAboveCwd);
    if (this.#written.matching(folder).some(covers)) return true;
    const ofContents = isAboveCwd ? [] : this.#contents.matching(append(folder, 'x'));
    return ofContents.some((alternative) => !this.#sparingAlternatives().has(alternative));
  }

  #sparingAlternatives(): Set<Alternative> {
    if (this.#sparing) return this.#sparing;
    const folders = this.list.alternatives.flatMap((alternative) => folderOfGlobstar(alternative) || []);
    return (this.#sparing = new Set(folders.flatMap((folder) => this.#contents.matching(this.#onDisk(`${folder}/x`)))));
  }

  /** A path as the patterns see it. */
  #onDisk(normal: string): string {
    return locate(normal, this.place.options, this.place.cwd);
  }
}

/** The relative ones see a path from the cwd, and the others see it in full. */
class Globs {
  readonly #cwd: string;
  readonly #relative: PatternList | undefined;
  readonly #absolute: PatternList | undefined;

  constructor(all: Alternative[], settings: Settings, { options, cwd, outside }: Place) {
    const anchor = (folder: string): Anchor => {
      const share = settings.windows ? /^\/\/[^/]+\/[^/]+\/?/.exec(folder)?.[0] : undefined;
      return anchorAt(share?.replace(/\/?$/, '/') ?? rootOf(folder, settings.windows), folder);
    };
    const underRoot = (one: Alternative): Alternative =>
      one.root === '/' ? below(anchor(locate('/', options, cwd)), one) : one;
    const relative = all.filter(({ root }) => root === '');
    const absolute = [
      ...all.filter(({ root }) => root !== '').map(underRoot),
      ...copiesBelow(outside.map(anchor), all),
    ];
    this.#cwd = cwd;
    this.#relative = relative.length > 0 ? listOf(relative, settings) : undefined;
    this.#absolute = absolute.length > 0 ? listOf(absolute, settings) : undefined;
  }

  has(path: string): boolean {
    const [relative, absolute] = [this.#relative, this.#absolute];
    if (relative?.match(asFolder(fromCwd(this.#cwd, path), relative))) return true;
    return !!absolute?.match(asFolder(inFull(this.#cwd, path), absolute));
  }

  matching(path: string): Alternative[] {
    const [relative, absolute] = [this.#relative, this.#absolute];
    const near = relative?.everyMatch(asFolder(fromCwd(this.#cwd, path), relative)) ?? [];
    const far = absolute?.everyMatch(asFolder(inFull(this.#cwd, path), absolute)) ?? [];
    return [...near, ...far].map(({ alternative }) => alternative);
  }
}

function asFolder(path: string, { settings }: PatternList): NormalPath {
  const root = rootOf(path, settings.windows);
  return { path: path.endsWith('/') ? path.slice(0, -1) : path, root, folder: true, work: 0 };
}
