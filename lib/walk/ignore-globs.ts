import { PatternList, textsOf } from '../pattern/match/list.js';
import type { Split } from '../pattern/match/list.js';
import type { NormalPath } from '../pattern/match/normal-path.js';
import { anchorAt, below, copiesBelow } from '../pattern/match/outside.js';
import type { Anchor } from '../pattern/match/outside.js';
import type { Settings } from '../pattern/options.js';
import { parse } from '../pattern/syntax/parse.js';
import { rootOf } from '../pattern/syntax/root.js';
import type { Alternative } from '../pattern/syntax/tree.js';

/** The globs of the `ignore` option. As in `glob`, they match dot files, and one that ends in a slash matches files too. */
export class IgnoreGlobs {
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
