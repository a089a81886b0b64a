// An exclusion that starts with a globstar is relative, so by itself it never meets a path outside the cwd.

import { baseOf } from '../base.js';
import { literalOf, literalSegment } from '../syntax/tree.js';
import type { Alternative } from '../syntax/tree.js';

/** A folder, as the start of an alternative. */
export type Anchor = Pick<Alternative, 'root' | 'segments'>;

/** The fixed folder of each of a pattern's absolute or climbing groups of alternatives. */
export function outsideFolders(alternatives: readonly Alternative[]): Anchor[] {
  const groups = new Map<string, Alternative[]>();
  for (const alternative of alternatives) {
    const start = startOf(alternative);
    if (start !== '' && !groups.get(start)?.push(alternative)) groups.set(start, [alternative]);
  }
  return [...groups.values()].map((group) => anchorAt(group[0]?.root ?? '', baseOf(group)));
}

/** `''`, or the root and the `..` segments that an alternative starts with, each with its slash. */
export function startOf({ root, segments }: Alternative): string {
  return root + '../'.repeat(segments.findLastIndex((segment) => literalOf(segment) === '..') + 1);
}

export function anchorAt(root: string, folder: string): Anchor {
  return { root, segments: folder.slice(root.length).split('/').filter(Boolean).map(literalSegment) };
}

export function below({ root, segments }: Anchor, alternative: Alternative): Alternative {
  return { ...alternative, root, segments: [...segments, ...alternative.segments] };
}

/** For each alternative that starts with a globstar, a copy below each of the folders. */
export function copiesBelow(folders: readonly Anchor[], alternatives: readonly Alternative[]): Alternative[] {
  const floating = alternatives.filter(({ root, segments }) => root === '' && segments[0]?.takes === 'any');
  return folders.flatMap((folder) => floating.map((alternative) => below(folder, alternative)));
}
