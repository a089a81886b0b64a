// What an exclusion leaves out beyond the paths that it matches as a pattern.

import { groupBy } from '../groups.js';
import { baseOf, literalOf, literalSegment, printParts } from './tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Part } from './tree.js';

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

/**
 * For each alternative that starts with a globstar, a copy below each of the folders. By itself it is relative, and would
 * never meet a path outside the cwd.
 */
export function copiesBelow(folders: readonly Anchor[], alternatives: readonly Alternative[]): Alternative[] {
  const floating = alternatives.filter(({ root, segments }) => root === '' && segments[0]?.takes === 'any');
  return folders.flatMap((folder) => floating.map((alternative) => below(folder, alternative)));
}

/** Whether its last segment is a plain name. `[id]` is one too. */
export function endsInName({ segments }: Alternative): boolean {
  const last = segments.at(-1);
  return !!last?.parts.every((part) => part.kind === 'text' || (part.kind === 'char' && part.source !== '?'));
}

const ALL_BELOW: ParsedSegment = { parts: [{ kind: 'star' }], takes: 'some', writtenAt: -1 };

/** For each alternative that ends in a plain name, one for all that is in such a folder. */
export function contentsOf(alternatives: readonly Alternative[]): Alternative[] {
  return alternatives
    .filter(endsInName)
    .map((one) => ({ ...one, segments: [...one.segments, ALL_BELOW], folder: false, isContents: true }));
}

/** The folder at which a closing globstar starts. A wildcard stands for itself, so that only a wildcard matches it. */
export function folderOfGlobstar({ root, segments }: Alternative): string | undefined {
  const takes = segments.at(-1)?.takes;
  if (takes !== 'any' && takes !== 'some') return undefined;
  const textOf = (part: Part): string => (part.kind === 'text' ? part.text : printParts([part]));
  const names = segments.slice(0, -1).map(({ parts }) => parts.map(textOf).join(''));
  return root + names.join('/');
}

/**
 * `['a/**', '!a']` asks for what is in `a`, without the folder itself. This says whether a match is of that kind, and in
 * no other folder that is excluded. `below` is what its closing globstar took.
 */
export function keepsContents(
  alternative: Alternative,
  path: string,
  below: string,
  isExcluded: (folder: string) => boolean,
): boolean {
  const start = folderOfGlobstar(alternative);
  if (!start || !isExcluded(start)) return false;
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
    if (end !== path.length - below.length - 1 && isExcluded(path.slice(0, end))) return false;
  }
  return true;
}

/** Whether it has no slash, and so is for the top folder alone, though a line of `.gitignore` would hold at any depth. */
export function isOnlyForTop({ root, dotSlash, segments, unresolved }: Alternative): boolean {
  const [only, second] = segments;
  return !root && !dotSlash && !unresolved && !second && only?.takes === 'one' && literalOf(only) !== '..';
}

/** The two ways to say what such an exclusion is for. */
export function spellingsOfDepth({ source, excludes }: ParsedPattern): [top: string, anywhere: string] {
  const sign = excludes ? '!' : '';
  const glob = source.slice(sign.length).replace(/^\*\*(?=[^*(])/, '*');
  return [`${sign}./${glob}`, `${sign}**/${glob}`];
}
