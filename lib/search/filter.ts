// What the options `ignore`, `exclude` and `gitignore` leave out. Paths are absolute, or relative to the cwd.

import { isAbsolute, relative } from 'node:path';
import { inFull, withSlashes } from '../disk/paths.js';
import { isStrings } from '../options.js';
import {
  anchorAt,
  below,
  copiesBelow,
  literalOf,
  outsideFolders,
  parse,
  PatternList,
  rootOf,
  textsOf,
} from '../pattern/index.js';
import type { Alternative, Anchor, NormalPath, Settings, Split } from '../pattern/index.js';
import { ExcludeRules, GitignoreFiles } from './lazy/gitignore.js';
import { locate } from './options.js';
import type { FindOptions } from './options.js';

export class Exclusions {
  readonly globs: IgnoreGlobs | undefined;
  readonly #rules: (ExcludeRules | GitignoreFiles)[] = [];
  readonly #cwd: string;

  /** Undefined if the options leave nothing out. */
  static read(list: PatternList, options: FindOptions, cwd: string): Exclusions | undefined {
    const given = (value: unknown): string[] => (isStrings(value) ? [value].flat().filter(Boolean) : []);
    const [globs, rules] = [given(options.ignore), given(options.exclude)];
    if (globs.length + rules.length === 0 && !options.gitignore) return undefined;
    return new Exclusions(globs, rules, list, options, cwd);
  }

  private constructor(globs: string[], rules: string[], list: PatternList, options: FindOptions, cwd: string) {
    this.#cwd = cwd;
    const { settings } = list;
    const outside = list.positive
      .flatMap(({ alternatives }) => outsideFolders(alternatives))
      .map(({ root, segments }) => locate(root + segments.map(literalOf).join('/'), options, cwd));
    if (globs.length > 0) this.globs = new IgnoreGlobs(globs, settings, locate('/', options, cwd), outside);
    if (rules.length > 0) this.#rules.push(new ExcludeRules(rules, settings, cwd, outside));
    if (options.gitignore) this.#rules.push(new GitignoreFiles(settings, [cwd, ...outside]));
  }

  leavesOut(path: string, isFolder: boolean): boolean {
    return !!this.globs?.match(this.fromCwd(path), () => this.inFull(path)) || this.#isRuledOut(path, isFolder);
  }

  leavesOutAllBelow(folder: string): boolean {
    return (
      !!this.globs?.matchAllBelow(this.fromCwd(folder), () => this.inFull(folder)) || this.#isRuledOut(folder, true)
    );
  }

  fromCwd(path: string): string {
    return isPlain(path) ? path : withSlashes(relative(this.#cwd, this.inFull(path)));
  }

  inFull(path: string): string {
    return inFull(this.#cwd, path);
  }

  #isRuledOut(path: string, isFolder: boolean): boolean {
    return this.#rules.some((rules) => rules.leavesOut(this.inFull(path), isFolder));
  }
}

function isPlain(path: string): boolean {
  return !path.startsWith('..') && !isAbsolute(path);
}

/** The globs of the `ignore` option. As in `glob`, they match dot files, and one that ends in a slash matches files too. */
class IgnoreGlobs {
  readonly #relative: PatternList;
  readonly #absolute: PatternList;

  /** `root` is where a leading slash starts. A leading globstar also starts at each of the `outside` folders. */
  constructor(globs: string[], given: Settings, root: string, outside: string[]) {
    const settings = { ...given, dot: true, matchBase: false, novariables: true, where: {}, has: [] };
    const patterns = globs.map((glob) => parse(glob, settings));
    const listOf = (pick: (alternatives: Alternative[]) => Alternative[]): PatternList =>
      new PatternList(
        patterns.map((pattern) => ({ ...pattern, alternatives: pick(pattern.alternatives) })),
        settings,
      );
    const anchor = (folder: string): Anchor => {
      const share = settings.windows ? /^\/\/[^/]+\/[^/]+\/?/.exec(folder)?.[0] : undefined;
      return anchorAt(share?.replace(/\/?$/, '/') ?? rootOf(folder, settings.windows), folder);
    };
    this.#relative = listOf((all) => all.filter((one) => one.root === ''));
    this.#absolute = listOf((all) => [
      ...all.filter((one) => one.root !== '').map((one) => (one.root === '/' ? below(anchor(root), one) : one)),
      ...copiesBelow(outside.map(anchor), all),
    ]);
  }

  match(fromCwd: string, inFull: () => string): Split | undefined {
    const absolute = this.#absolute;
    const split = this.#relative.match(this.#normal(fromCwd));
    return split ?? (absolute.matchers.length > 0 ? absolute.match(this.#normal(inFull())) : undefined);
  }

  /** Whether a glob that ends in a globstar matches the folder. */
  matchAllBelow(fromCwd: string, inFull: () => string): boolean {
    const covers = ({ matchers }: PatternList, path: () => string): boolean =>
      matchers.some((matcher) => matcher.parts.at(-1)?.shape === 'any' && textsOf(matcher, this.#normal(path())));
    // What is below a folder above the cwd need not start with `..`.
    const aboveCwd = /^\.\.(?:\/\.\.)*$/.test(fromCwd);
    return (!aboveCwd && covers(this.#relative, () => fromCwd)) || covers(this.#absolute, inFull);
  }

  #normal(path: string): NormalPath {
    const root = rootOf(path, this.#relative.settings.windows);
    return { path: path.endsWith('/') ? path.slice(0, -1) : path, root, folder: true, work: 0 };
  }
}
