// The doubts about a `to` whose stars take less of a name than was probably meant.

import { printable } from '../messages.js';
import type { PathMatch } from '../pattern/list.js';
import type { Alternative, ParsedPattern } from '../pattern/tree.js';
import { wildcardKinds } from '../template/mapping.js';
import type { Mapping } from '../template/mapping.js';
import type { Detector } from './doubt.js';

const STAR = /(?<![*\\]|:\w+|:\{[^{}]*\})\*(?![*(])/g;
const EXTENSION = /(?<=[^/])\.\w*[a-z]\w*$/i;

/** Where files are written, a `to` that ends in a slash is a folder, in which they keep their names. */
export function detectorsOfNames(mapping: Mapping, writes: boolean, newPathOf: NewPathOf): Detector[] {
  const { template } = mapping;
  if (!template?.source.includes('*')) return [];
  const detectors = template.written.at(-1)?.text === '*' ? [lostEndingDetector(template, newPathOf)] : [];
  const taken = Math.max(...new Set(template.alternatives.map(countStars)));
  const givesMore = mapping.list.alternatives.some((one) => countStars(one) > taken);
  if (taken > 0 && givesMore && !(writes && template.source.endsWith('/')))
    detectors.push(starsDetector(template, taken));
  return detectors;
}

/** Undefined for a folder. */
type NewPathOf = (match: PathMatch) => string | undefined;

/** For `*\/*.jpg` to `out/*.jpg`. The last stars are the likelier ones, since they hold the file's name. */
function starsDetector({ source: to }: ParsedPattern, taken: number): Detector {
  return (match) => {
    const given = countStars(match.alternative);
    if (given <= taken) return undefined;
    const { source: from } = match.pattern;
    const named = (first: number): string => `${withNames(from, 0)} to ${withNames(to, first)}`;
    const reason =
      `the destination has ${taken} of the ${given} * in the source. ` +
      `For the last, write ${named(given - taken)} and for the first, ${named(0)}`;
    return { code: 'WARN_SYNTAX', path: match.path, reason, match };
  };
}

/** For `*.jpg` to `out/*`. */
function lostEndingDetector({ source: to }: ParsedPattern, newPathOf: NewPathOf): Detector {
  return (match) => {
    const ending = EXTENSION.exec(match.path)?.[0];
    const path = ending && newPathOf(match);
    if (!ending || !path || path.endsWith(ending) || EXTENSION.test(path)) return undefined;
    const drops = `${withNames(match.pattern.source, 0)} to ${withNames(to, 0)}`;
    const keeps = to + (/\*(\.\{[^{}]*\}|\.@\([^()]*\)|\.\*)$/.exec(match.pattern.source)?.[1] ?? ending);
    const reason = `it would lose its ${ending}. To keep that, write ${printable(keeps)} and to drop it, ${drops}`;
    return { code: 'WARN_SYNTAX', path: match.path, reason, match };
  };
}

/** With a variable for each star. `first` says which star of the source the first one stands for. */
function withNames(source: string, first: number): string {
  let count = first;
  return printable(source.replace(STAR, () => `:{star${++count}}`));
}

function countStars(alternative: Alternative): number {
  return wildcardKinds([alternative]).filter((kind) => kind === '*').length;
}
