import { baseOf, leadingLiterals } from '../../pattern/base.js';
import { createMapping } from '../../pattern/mapping.js';
import type { Mapping, Target } from '../../pattern/mapping.js';
import { foldCase } from '../../pattern/syntax/spelling.js';
import type { Alternative } from '../../pattern/syntax/tree.js';
import type { Patterns } from '../../pattern/types.js';
import { cwdOf, locate, readFindSettings } from '../../walk/options.js';
import { inFull, isAtOrInside, isInside } from '../../walk/paths.js';
import { locator } from '../../walk/searcher.js';
import type { Located, Searcher } from '../../walk/searcher.js';
import type { LeftOut } from '../../walk/selector.js';
import type { TransferOptions } from '../options.js';

/** The search for `from`, and the way from each match to `to`. */
export class Sources implements LeftOut {
  readonly mapping: Mapping;
  readonly searcher: Searcher<Located>;
  readonly cwd: string;
  /** The absolute path of the fixed folder of `to`, if it has one. */
  readonly fixed: string | undefined;
  /** The alternatives that would come upon that folder, and so on a second run upon the output of the first. */
  readonly #above = new Set<Alternative>();

  /** With `intoFolders`, a `to` that ends in a slash is a folder. The folder `state` is never a source. */
  constructor(
    from: Patterns,
    to: Target,
    readonly options: TransferOptions,
    intoFolders: boolean,
    readonly state?: string,
  ) {
    const { list, template } = (this.mapping = createMapping(from, to, readFindSettings(options), options));
    this.cwd = cwdOf(options);
    if (template) this.fixed = locate(baseOf(template.alternatives, intoFolders), options, this.cwd);
    // Under dereference the search must see behind links. Which of those paths go is decided afterwards.
    this.searcher = locator(list, options.dereference ? { ...options, follow: true } : options);
    for (const alternative of list.alternatives) {
      if (this.fixed && isInside(this.comparable(this.fixed), this.comparable(this.startOf(alternative))))
        this.#above.add(alternative);
    }
    const meetsState = state && list.alternatives.some((alternative) => isInside(state, this.startOf(alternative)));
    if (this.#above.size > 0 || meetsState) this.searcher.leftOut = this;
  }

  /** The absolute path that the literal segments at the start of an alternative lead to. */
  startOf(alternative: Alternative): string {
    return locate(alternative.root + leadingLiterals(alternative).join('/'), this.options, this.cwd);
  }

  /** The same text for all the spellings that the searched disk takes for one path. */
  comparable(path: string): string {
    return this.searcher.list.settings.foldLiterals ? foldCase(path) : path;
  }

  /** With the `root` option, a destination that starts with a slash lies below it, as a source does. */
  underRoot(to: string): string {
    if (typeof this.options.root !== 'string' || !to.startsWith('/')) return to;
    // A function may have built it from the path of the source, which has the root in it already.
    if (!this.mapping.template && isInside(inFull(this.cwd, to), locate('/', this.options, this.cwd))) return to;
    return locate(to, this.options, this.cwd).replace(/\/?$/, to.endsWith('/') ? '/' : '');
  }

  /** Whether a path is in the fixed folder of `to`, and no source can be. */
  isOwnOutput(path: string): boolean {
    const holdsSources = (): boolean => this.mapping.list.alternatives.some((one) => this.#isOutput(this.startOf(one)));
    return this.fixed !== undefined && this.#isOutput(path) && !this.#isOutput(this.cwd) && !holdsSources();
  }

  has(path: string, { matcher }: Located['split']): boolean {
    return this.#isState(path) || (this.#above.has(matcher.alternative) && this.#isOutput(path));
  }

  hasAllBelow(folder: string): boolean {
    if (this.#isState(folder)) return true;
    if (this.#above.size === 0 || !this.#isOutput(folder)) return false;
    const isAside = (alternative: Alternative): boolean => !this.#isOutput(this.startOf(alternative));
    return this.mapping.list.alternatives.every((alternative) => this.#above.has(alternative) || isAside(alternative));
  }

  #isOutput(path: string): boolean {
    return isAtOrInside(this.comparable(path), this.comparable(this.fixed as string));
  }

  #isState(path: string): boolean {
    return this.state !== undefined && isAtOrInside(path, this.state);
  }
}
