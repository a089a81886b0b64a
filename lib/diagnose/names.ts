// The warnings about a `to` that is allowed, and probably does not say what was meant.

import { printable, quote } from '../messages.js';
import type { PathMatch } from '../pattern/list.js';
import type { Alternative, ParsedPattern } from '../pattern/tree.js';
import { wildcardKinds } from '../template/mapping.js';
import type { Mapping } from '../template/mapping.js';

type Ends = { from: string; to: string };

const STAR = /(?<![*\\]|:\w+|:\{[^{}]*\})\*(?![*(])/g;
const EXTENSION = /(?<=[^/])\.\w*[a-z]\w*$/i;

/** WARN_NAME. It says if it warned. Only where files are written is a plain `to` likely to be meant as a folder. */
export function warnOfName(
  mapping: Mapping,
  match: PathMatch,
  pair: Ends,
  isFolder: () => boolean,
  writes = false,
): boolean {
  const { list, template } = mapping;
  if (!list.settings.warn || !template) return false;
  const message =
    (writes && template.source.endsWith('/') ? undefined : unusedStars(template, match, pair)) ??
    lostExtension(template, match, pair, writes, isFolder);
  if (message) list.settings.warn({ code: 'WARN_NAME', message });
  return !!message;
}

function unusedStars(
  template: ParsedPattern,
  { pattern, alternative }: PathMatch,
  { from, to }: Ends,
): string | undefined {
  const given = countStars(alternative);
  if (given < 2) return undefined;
  const taken = Math.max(...template.alternatives.map(countStars));
  if (taken === 0 || taken >= given) return undefined;
  // The last stars are the likelier ones, since they hold the file's name.
  return (
    `The destination takes only the first ${taken} of the ${given} * in the source, so ${quote(from)} goes to ` +
    `${quote(to)}. Name what you mean, as in ${withNames(pattern.source, 0)} to ${withNames(template.source, given - taken)}`
  );
}

function lostExtension(
  { source, written }: ParsedPattern,
  { pattern, alternative }: PathMatch,
  { from, to }: Ends,
  writes: boolean,
  isFolder: () => boolean,
): string | undefined {
  const last = written.at(-1);
  const isPlain = writes && !!last?.text && !last.wild && last.variables.length === 0;
  const extension = last?.text === '*' || isPlain ? EXTENSION.exec(from)?.[0] : undefined;
  if (!extension || /\.[^/]*$/.test(to) || isFolder()) return undefined;
  const loses = `${quote(from)} goes to the file ${quote(to)}, without its ${extension}.`;
  if (!isPlain) {
    const drop = `${withNames(pattern.source, 0)} to ${withNames(source, 0)}`;
    return `${loses} To keep it, write ${printable(source + extension)}. To drop it, name the stars: ${drop}`;
  }
  // To keep the stem, or to match the ending with a variable, shows that the name is meant.
  const keepsStem = `/${from}`.endsWith(`/${to.split('/').at(-1)}${extension}`);
  if (keepsStem || alternative.segments.at(-1)?.parts.slice(1).at(-1)?.kind === 'variable') return undefined;
  return `${loses} For a folder, write ${printable(source)}/ with a slash. For a file, write .:ext in place of ${extension}`;
}

function withNames(source: string, first: number): string {
  return printable(source.replace(STAR, () => `:{${String.fromCharCode(97 + (first++ % 26))}}`));
}

const starCounts = new WeakMap<Alternative, number>();

function countStars(alternative: Alternative): number {
  if (!starCounts.has(alternative))
    starCounts.set(alternative, wildcardKinds([alternative]).filter((kind) => kind === '*').length);
  return starCounts.get(alternative) as number;
}
