import { literalOf } from './syntax/tree.js';
import type { Row } from './syntax/tree.js';

/** The fixed folder that all matches of the rows lie under, or `.`. */
export function baseOf(rows: readonly Row[]): string {
  const root = rows[0]?.root ?? '';
  if (rows.some((row) => row.root !== root)) return '.';
  const folders = rows.map(fixedFolders);
  const [first = []] = folders;
  const differ = first.findIndex((name, index) => folders.some((other) => other[index] !== name));
  const shared = differ < 0 ? first : first.slice(0, differ);
  // Rows that climb to different heights meet at the highest.
  const climb = folders.reduce((most, names) => Math.max(most, names.lastIndexOf('..') + 1), 0);
  return root + (climb > shared.length ? Array(climb).fill('..') : shared).join('/') || '.';
}

function fixedFolders({ steps }: Row): string[] {
  const literals = steps.map(literalOf);
  const magic = literals.indexOf(undefined);
  return literals.slice(0, magic < 0 && literals.at(-1) === '..' ? undefined : magic) as string[];
}
