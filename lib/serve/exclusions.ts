// The files that a resolver does not serve: by `exclude`, by `ignore`, and by a `!` among the templates of a route.

import { append, isInside, lastName } from '../disk/paths.js';
import { ignoresCase, realPathOf } from '../disk/stat.js';
import { isOnlyForTop, PatternList, spellingsOfDepth, twoReadings } from '../pattern/index.js';
import type { ParsedPattern, Settings } from '../pattern/index.js';
import { PathFilter } from '../search/filter.js';
import { parseIgnore } from '../search/ignore.js';
import type { FindOptions } from '../search/options.js';

// What is remembered of files and folders is dropped after so many new ones, since a client can spell each in many ways.
const MOST_USES = 10_000;

/** A file that a request has led to. Paths are absolute. */
export interface Reached {
  path: string;
  real: string;
  /** The folder that it was looked for in. */
  folder: string;
  realFolder: string;
}

interface Filters {
  exact: PathFilter;
  /** It ignores letter case. */
  loose: PathFilter;
}

/** It follows from the text of the paths alone, so it can be remembered. */
type Verdict = 'in' | 'near' | 'out';

export class Exclusions {
  readonly #options: FindOptions;
  readonly #realCwd: string;
  readonly #verdicts = new Map<string, Verdict>();
  #filters: Filters | undefined;
  #uses = 0;

  /** `patterns` are a template, and the `!` patterns that hold for it. */
  constructor(
    private readonly patterns: ParsedPattern[],
    private readonly settings: Settings,
    { exclude, ignore }: FindOptions,
    private readonly cwd: string,
  ) {
    this.#options = { exclude, ignore };
    this.#realCwd = realPathOf(cwd);
    for (const pattern of patterns) if (pattern.excludes) refuseOnlyForTop(pattern);
    for (const pattern of parseIgnore(ignore, settings)) refuseOnlyForTop(pattern);
  }

  /** By the text of an absolute path alone. */
  leaveOut(path: string): boolean {
    return this.#isOut(this.#currentFilters().exact, path);
  }

  /** A file is left out if any of its names is: the one that was asked for, and the real one behind any link. */
  leaveOutFile(file: Reached): boolean {
    const key = [file.path, file.real, file.folder, file.realFolder].join('\0');
    const verdict = this.#verdicts.get(key) ?? this.#judge(file);
    this.#verdicts.set(key, verdict);
    // Only a name that is spelled nearly as an excluded one is worth a look at the disk, where folders can differ.
    if (verdict === 'near') return ignoresCase(file.real) || ignoresCase(file.path);
    return verdict === 'out';
  }

  #judge(file: Reached): Verdict {
    const { exact, loose } = this.#currentFilters();
    const names = this.#namesOf(file);
    if (names.some((name) => this.#isOut(exact, name))) return 'out';
    const spellings = new Set([...names, ...names.map((name) => this.#folded(name))]);
    return [...spellings].some((name) => this.#isOut(loose, name)) ? 'near' : 'in';
  }

  #namesOf({ path, real, folder, realFolder }: Reached): string[] {
    const names = new Set([path, real]);
    const [isInCwd, isInFolder] = [isInside(real, this.#realCwd), isInside(real, realFolder)];
    // The cwd and the folder may be links themselves, and the rules spell them as the templates do.
    if (isInCwd) names.add(append(this.cwd, pathBelow(this.#realCwd, real)));
    if (isInFolder) names.add(append(folder, pathBelow(realFolder, real)));
    // Far away, a rule for a name still holds.
    if (!isInCwd && !isInFolder) names.add(append(folder, lastName(real)));
    return [...names];
  }

  /** A disk that ignores case may also take `ſ` for `s`, `ﬁ` for `fi`, and both forms of an accent for the same. */
  #folded(path: string): string {
    const start = isInside(path, this.cwd) ? this.cwd : '';
    const fold = (run: string): string => run.toUpperCase().toLowerCase();
    const rest = path.slice(start.length).normalize();
    return start + rest.replace(/\P{ASCII}+/gu, fold);
  }

  #isOut(filter: PathFilter, path: string): boolean {
    if (filter.staysBehind(path, filter.fromCwd(path), false, true)) return true;
    const hasRoot = this.patterns.some(({ alternatives }) => alternatives[0]?.root);
    return hasRoot && filter.staysBehind(path, path, false, true);
  }

  #currentFilters(): Filters {
    this.#uses++;
    if (this.#filters && this.#uses % MOST_USES !== 0) return this.#filters;
    this.#verdicts.clear();
    this.#filters = { exact: this.#createFilter(this.settings.nocase), loose: this.#createFilter(true) };
    return this.#filters;
  }

  #createFilter(nocase: boolean): PathFilter {
    const list = new PatternList(this.patterns, { ...this.settings, nocase, where: {}, has: [] });
    return new PathFilter(list, this.#options, this.cwd);
  }
}

/** A search can see whether `!*.map` misses files further down. A server cannot, since files come and go. */
function refuseOnlyForTop(pattern: ParsedPattern): void {
  if (!pattern.alternatives.some(isOnlyForTop)) return;
  const [top, anywhere] = spellingsOfDepth(pattern);
  const cause = 'With no slash, a glob is for the top folder alone, but a line of .gitignore is for any depth.';
  throw twoReadings(cause, pattern.source, 0, [
    ['For any depth', anywhere],
    ['For the top folder', top],
  ]);
}

function pathBelow(folder: string, path: string): string {
  return path.slice(append(folder, '').length);
}
