import { resolve } from 'node:path';
import type { Pair } from '../errors.js';
import { baseOf } from '../pattern/base.js';
import type { Hit } from '../pattern/match/list.js';
import { createMapping } from '../pattern/rewrite.js';
import type { Target } from '../pattern/rewrite.js';
import { isGlobstar } from '../pattern/syntax/tree.js';
import type { Params, Patterns } from '../pattern/types.js';
import { cwdOf, readFindSettings } from '../walk/options.js';
import type { FindOptions } from '../walk/options.js';
import { Searcher } from '../walk/searcher.js';
import { isInside } from './places.js';

/** A match of `from`. Its pair is made on demand, because a folder that is passed over needs no valid new path. */
export interface Source {
  path: string;
  /** If it is a folder, it goes with all that is in it. */
  whole: boolean;
  hit: Hit;
}

export interface Sources {
  searcher: Searcher<Source>;
  pairOf(source: Source): Pair;
  cwd: string;
  /** The absolute path of the fixed folder of `to`, if it has one. */
  fixed: string | undefined;
}

/** Searches the disk for `from`, and resolves to each path with its new path. It changes nothing. */
export async function mapPaths<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: FindOptions<NoInfer<P>>,
): Promise<Pair<Params<P>>[]> {
  const { searcher, pairOf } = findSources(from, to as Target, options);
  return (await searcher.all()).map(pairOf) as Pair<Params<P>>[];
}

/** Like `mapPaths`, but blocks until it is done. */
export function mapPathsSync<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: FindOptions<NoInfer<P>>,
): Pair<Params<P>>[] {
  const { searcher, pairOf } = findSources(from, to as Target, options);
  return searcher.allSync().map(pairOf) as Pair<Params<P>>[];
}

export function findSources(from: Patterns, to: Target, options: FindOptions = {}): Sources {
  const { list, base, map } = createMapping(from, to, readFindSettings(options));
  const cwd = cwdOf(options);
  const fixed = base === undefined ? undefined : resolve(cwd, base);
  const searched = resolve(cwd, baseOf(list.trees.flatMap(({ rows }) => rows)));
  const searcher = new Searcher<Source>({
    list,
    options,
    // A second run must not pick up the output of the first.
    without: fixed !== undefined && isInside(fixed, searched) ? fixed : undefined,
    make(hit, path) {
      const { row } = hit.rule.program;
      return { path, hit, whole: row.folder || !row.steps.some(isGlobstar) };
    },
  });
  return { searcher, cwd, fixed, pairOf: ({ hit, path }) => ({ from: path, ...map(hit, path) }) };
}
