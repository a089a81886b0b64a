// An exclusion that starts with a globstar is relative, so by itself it never meets a path outside the cwd.
// So it is copied below the folders outside that the other patterns start in.

import { groupBy } from '../groups.js';
import { baseOf, literalOf, literalSegment } from './tree.js';
import type { Alternative, ParsedPattern } from './tree.js';

/** A folder, as the start of an alternative. */
export type Anchor = Pick<Alternative, 'root' | 'segments'>;

/** The fixed folder of each absolute or climbing group of alternatives in each pattern, once. */
export function outsideFoldersOf(patterns: readonly ParsedPattern[]): Anchor[] {
  const all = patterns.flatMap(({ alternatives }) => outsideFolders(alternatives));
  return [...new Map(all.map((one) => [one.root + one.segments.map(literalOf).join('/'), one])).values()];
}

function outsideFolders(alternatives: readonly Alternative[]): Anchor[] {
  const groups = groupBy(alternatives, startOf);
  groups.delete('');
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
