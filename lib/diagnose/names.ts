// The doubts about a `to` whose stars take less of a name than was probably meant.

import { printable } from '../messages.js';
import type { PathMatch } from '../pattern/list.js';
import type { Alternative } from '../pattern/tree.js';
import { wildcardKinds } from '../template/mapping.js';
import type { Mapping } from '../template/mapping.js';
import type { Doubts } from './doubt.js';

const STAR = /(?<![*\\]|:\w+|:\{[^{}]*\})\*(?![*(])/g;
const EXTENSION = /(?<=[^/])\.\w*[a-z]\w*$/i;
/** The stars and braces that a source has in place of an ending, as in `*.{jpg,png}`. */
const ANY_EXTENSION = /(?<=\*)(?:\.\{[^{}]*\}|\.@\([^()]*\)|\.\*)$/;

/**
 * `newPathOf` gives nothing for a folder. Where files are written, a `to` that ends in a slash is a folder, in which
 * they keep their names.
 */
export function* doubtsOfNames(
  { template }: Mapping,
  matches: readonly PathMatch[],
  writes: boolean,
  newPathOf: (match: PathMatch) => string | undefined,
): Doubts {
  if (!template || (writes && template.source.endsWith('/'))) return;
  const taken = Math.max(...new Set(template.alternatives.map(countStars)));
  const endsInStar = template.written.at(-1)?.text === '*';
  for (const match of taken > 0 ? matches : []) {
    const { path, pattern, alternative } = match;
    const unused = countStars(alternative) - taken;
    const ending = endsInStar && EXTENSION.exec(path)?.[0];
    let reason;
    if (ending && losesEnding(newPathOf(match), ending))
      reason = whyEndingIsLost(pattern.source, template.source, unused, ending);
    else if (unused > 0) reason = whyStarsAreUnused(pattern.source, template.source, unused);
    yield reason ? { code: 'WARN_SYNTAX', path, reason, match } : undefined;
  }
}

/** `a.txt.bak` to `a.txt` loses nothing that was not meant to go. */
function losesEnding(newPath: string | undefined, ending: string): boolean {
  return !!newPath && !newPath.endsWith(ending) && !EXTENSION.test(newPath);
}

/** For `*\/*.jpg` to `out/*.jpg`. The last stars are the likelier ones, since they hold the file's name. */
function whyStarsAreUnused(from: string, to: string, unused: number): string {
  const fixes = `For the last, write ${named(from, to, unused)} and for the first, ${named(from, to, 0)}`;
  return `the destination has fewer * than the source. ${fixes}`;
}

/** For `*.jpg` to `out/*`. Neither fix may leave a doubt about unused stars. */
function whyEndingIsLost(from: string, to: string, unused: number, ending: string): string {
  const kept = ANY_EXTENSION.exec(from)?.[0] ?? ending;
  const skipped = Math.max(0, kept === '.*' ? unused - 1 : unused);
  const keeps = skipped > 0 ? named(from, to + kept, skipped) : printable(to + kept);
  return `it would lose its ${ending}. To keep that, write ${keeps} and to drop it, ${named(from, to, skipped)}`;
}

function named(from: string, to: string, skipped: number): string {
  return `${withNames(from, 0)} to ${withNames(to, skipped)}`;
}

/** With a variable for each star. Their numbers start after `skipped`. */
function withNames(source: string, skipped: number): string {
  let count = skipped;
  return printable(source.replace(STAR, () => `:{star${++count}}`));
}

function countStars(alternative: Alternative): number {
  return wildcardKinds([alternative]).filter((kind) => kind === '*').length;
}
