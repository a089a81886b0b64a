// Writes the frame of a RegExp: the choice between alternatives, their roots, and the slashes between segments.

import { escapeRegExp } from '../../syntax/spelling.js';
import { isSkippable, namesOf } from '../../syntax/tree.js';
import type { Alternative } from '../../syntax/tree.js';
import { Output } from './output.js';
import type { Request } from './output.js';
import { writeSegment } from './segments.js';

export function writeRegExp(alternatives: readonly Alternative[], request: Request): string {
  const out = new Output(request);
  findSharedNames(out, alternatives);
  const whole = out.shared.size > 0 ? out.nextGroup() : undefined;
  const choice = alternatives.map((alternative) => writeAlternative(out, alternative)).join('|');
  const [start, end] = request.anchored ? ['^', '$'] : ['', ''];
  if (alternatives.length === 0) return `${start}(?:(?!))${end}`;
  if (alternatives.length === 1) return start + choice + end;
  if (!whole) return `${start}(?:${choice})${end}`;
  // Node 20 allows a group name only once. So the alternatives match ahead into plain groups, each shared name is
  // captured from the one that matched, and only then is the path taken.
  return `${start}(?=((?:${choice})${end}))${captureSharedNames(out)}\\${whole}`;
}

function findSharedNames({ shared }: Output, alternatives: readonly Alternative[]): void {
  const seen = new Set<string>();
  for (const name of alternatives.flatMap(namesOf)) {
    if (seen.has(name)) shared.set(name, { values: '', positions: '', markers: '' });
    seen.add(name);
  }
}

function captureSharedNames({ shared }: Output): string {
  const captures = [...shared].map(([name, { values, positions, markers }]) => {
    const ifItsAlternativeMatched = `(?=[^]*$(?!${markers}))`;
    const atItsPosition = `(?=[^]*?(?=${positions}$)(?<${name}>${values}))`;
    return `(?:${ifItsAlternativeMatched}${atItsPosition}|)`;
  });
  return captures.join('');
}

function writeAlternative(out: Output, alternative: Alternative): string {
  const { anchored, bare } = out.request;
  const { slash, char } = out;
  out.groupOfName.clear();
  let source = writeMarker(out, alternative) + (bare ? '' : writeRoot(out, alternative.root));
  alternative.segments.forEach((segment, index, all) => {
    source += writeSegment(out, segment);
    if (bare || (index === all.length - 1 && !anchored)) return;
    // A segment that took nothing has no slash of its own.
    source += isSkippable(segment) ? `(?:${slash}+|$|(?<!${char}))` : `(?:${slash}+|$)`;
  });
  return alternative.folder && !bare ? source + (anchored ? `(?<=${slash})` : slash) : source;
}

function writeMarker(out: Output, alternative: Alternative): string {
  if (out.shared.size === 0) return '';
  const marker = out.nextGroup();
  for (const name of namesOf(alternative)) {
    const shared = out.shared.get(name);
    if (shared) shared.markers += `\\${marker}`;
  }
  return '(?=([^]))';
}

function writeRoot(out: Output, root: string): string {
  const { slash, char } = out;
  if (root === '') return writeRelativeStart(out);
  if (root === '/') return (out.request.settings.windows ? `(?!${slash}{2}${char})` : '') + `${slash}+`;
  const longPrefix = root.startsWith('//')
    ? `${slash}{2}(?:\\?${slash}[Uu][Nn][Cc]${slash})?`
    : `(?:${slash}{2}\\?${slash})?`;
  const names = root.split('/').filter(Boolean);
  return longPrefix + names.map((name) => `${inAnyCase(name)}(?:${slash}+|$)`).join('');
}

function writeRelativeStart({ slash, char, request: { anchored, looseStars, settings } }: Output): string {
  if (!anchored) return '';
  const noDrive = settings.windows ? `(?![A-Za-z]:(?!${char}))` : '';
  const dotSlashes = `(?:\\.${slash}+)*`;
  return looseStars ? noDrive + dotSlashes : `(?!${slash})${noDrive}${dotSlashes}(?=${char})`;
}

function inAnyCase(text: string): string {
  return escapeRegExp(text).replace(/\p{L}/gu, (letter) => `(?:${letter.toLowerCase()}|${letter.toUpperCase()})`);
}
