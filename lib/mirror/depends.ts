import { compileList } from '../pattern/index.js';
import type { Patterns } from '../pattern/index.js';
import { locator } from '../search/searcher.js';
import type { Located, Run, Searcher } from '../search/searcher.js';
import { checksumOf } from '../state/files.js';
import type { Sources } from '../transfer/sources.js';
import { Tracker } from '../watch/tracker.js';

type Values = Record<string, string>;

/** The inputs, for sources with certain names: which of those names an input can have, and a checksum for each choice of values. */
interface Groups {
  shapes: string[][];
  checksums: Map<string, string>;
}

/** The further inputs of a mirror. What is excluded as a source, such as a partial, still counts as an input. */
export class Depends {
  readonly searcher: Searcher<Located>;
  readonly #tracker: Tracker;
  readonly #groups = new Map<string, Groups>();

  /** An output is no input, or a watch would set itself off. */
  constructor(patterns: Patterns, { mapping, options }: Sources, isOutput: (path: string) => boolean) {
    const { cwd, root, follow, strict, signal } = options;
    this.searcher = locator(compileList(patterns, { ...mapping.list.settings, where: {}, has: [] }), {
      cwd,
      root,
      follow,
      strict,
      signal,
    });
    this.#tracker = new Tracker(this.searcher, (path) => !isOutput(path));
  }

  /** Looks again, and returns a test for the values of the sources that must be made again, if there can be any. */
  async refresh(run: Run): Promise<((params: Values) => boolean) | undefined> {
    const changes = await this.#tracker.refresh(run);
    if (changes.length === 0) return undefined;
    this.#groups.clear();
    return (params) =>
      changes.some((change) =>
        sharedNames(params, change.params).every((name) => params[name] === change.params[name]),
      );
  }

  /** A text that changes whenever an input that agrees with these values changes, comes or goes. */
  stampFor(params: Values): string {
    const names = Object.keys(params).join();
    if (!this.#groups.has(names)) this.#groups.set(names, this.#groupBy(params));
    const { shapes, checksums } = this.#groups.get(names) as Groups;
    return shapes
      .flatMap((shape) => checksums.get(keyOf(shape, params)) ?? [])
      .sort()
      .join();
  }

  #groupBy(like: Values): Groups {
    const shapes = new Map<string, string[]>();
    const members = new Map<string, string[]>();
    for (const [path, { params, stamp }] of this.#tracker.matches) {
      const shape = sharedNames(like, params);
      shapes.set(shape.join(), shape);
      const key = keyOf(shape, params);
      if (!members.get(key)?.push(`${path}\0${stamp}`)) members.set(key, [`${path}\0${stamp}`]);
    }
    return {
      shapes: [...shapes.values()],
      checksums: new Map([...members].map(([key, all]) => [key, checksumOf(all.sort().join('\0'))])),
    };
  }
}

function sharedNames(a: Values, b: Values): string[] {
  return Object.keys(a).filter((name) => Object.hasOwn(b, name));
}

function keyOf(names: string[], params: Values): string {
  return JSON.stringify(names.map((name) => [name, params[name]]));
}
