import { literalOf } from './syntax/tree.js';
import type { Alternative } from './syntax/tree.js';

/** The fixed folder that all matches of the alternatives lie under, or `.`. With `inside`, `dist/` is such a folder. */
export function baseOf(alternatives: readonly Alternative[], inside = false): string {
  const root = alternatives[0]?.root ?? '';
  if (alternatives.some((alternative) => alternative.root !== root)) return '.';
  const folders = alternatives.map((one) => (inside && one.folder ? leadingLiterals(one) : fixedFolders(one)));
  const [first = []] = folders;
  const differ = first.findIndex((name, index) => folders.some((other) => other[index] !== name));
  const shared = differ < 0 ? first : first.slice(0, differ);
  // Alternatives that climb to different heights meet at the highest.
  const climb = folders.reduce((most, names) => Math.max(most, names.lastIndexOf('..') + 1), 0);
  return root + (climb > shared.length ? Array(climb).fill('..') : shared).join('/') || '.';
}

/** The literal segments that an alternative starts with. */
export function leadingLiterals({ segments }: Alternative): string[] {
  const literals = segments.map(literalOf);
  const magic = literals.indexOf(undefined);
  return literals.slice(0, magic < 0 ? undefined : magic) as string[];
}

function fixedFolders(alternative: Alternative): string[] {
  const literals = leadingLiterals(alternative);
  return literals.length === alternative.segments.length && literals.at(-1) !== '..' ? literals.slice(0, -1) : literals;
}
