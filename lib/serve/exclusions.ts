// The files that a resolver does not serve: by `exclude`, by `ignore`, and by a `!` among the templates of a route.

import { append, isInside, lastName } from '../disk/paths.js';
import { ignoresCase, realPathOf } from '../disk/stat.js';
import { PatternList } from '../pattern/index.js';
import type { ParsedPattern, Settings } from '../pattern/index.js';
import { PathFilter } from '../search/filter.js';
import type { FindOptions } from '../search/options.js';

// A filter remembers each folder that it has met, and a client can spell one folder in many ways.
const MOST_USES = 10_000;

/** A file that a request has led to. Paths are absolute. */
export interface Reached {
  path: string;
  real: string;
  device: number;
  /** The folder that it was looked for in. */
  folder: string;
  realFolder: string;
}

export class Exclusions {
  readonly #options: FindOptions;
  readonly #realCwd: string;
  /** By whether letter case is ignored. */
  readonly #filters = new Map<boolean, PathFilter>();
  readonly #ignoresCase = new Map<number, boolean>();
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
  }

  /** By the text of an absolute path alone. */
  leaveOut(path: string, anyCase = false): boolean {
    const filter = this.#filterFor(anyCase);
    const spellings = this.patterns.some(({ alternatives }) => alternatives[0]?.root)
      ? [filter.fromCwd(path), path]
      : [filter.fromCwd(path)];
    return spellings.some((spelling) => filter.staysBehind(path, spelling, false));
  }

  /** A file is left out if any of its names is: the one that was asked for, and the real one behind any link. */
  leaveOutFile({ path, real, device, folder, realFolder }: Reached): boolean {
    if (!this.#ignoresCase.has(device)) this.#ignoresCase.set(device, ignoresCase(real));
    const anyCase = this.#ignoresCase.get(device) as boolean;
    const names = new Set([path, real]);
    // The cwd and the folder may be links themselves, and the rules spell them as the templates do.
    for (const [behind, spelled] of [
      [this.#realCwd, this.cwd],
      [realFolder, folder],
    ] as const)
      if (isInside(real, behind)) names.add(append(spelled, real.slice(append(behind, '').length)));
    // Far away, a rule for a name still holds.
    if (!isInside(real, this.#realCwd) && !isInside(real, realFolder)) names.add(append(folder, lastName(real)));
    return [...names].some((name) => this.leaveOut(name, anyCase));
  }

  #filterFor(anyCase: boolean): PathFilter {
    if (++this.#uses % MOST_USES === 0) this.#filters.clear();
    let filter = this.#filters.get(anyCase);
    if (!filter) {
      const settings = { ...this.settings, nocase: this.settings.nocase || anyCase, where: {}, has: [] };
      filter = new PathFilter(new PatternList(this.patterns, settings), this.#options, this.cwd);
      this.#filters.set(anyCase, filter);
    }
    return filter;
  }
}
