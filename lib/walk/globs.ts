// Writes a tree of cursors as patterns for the `glob` package.

import { checkLimit } from '../pattern/limits.js';
import { escapeGlob } from '../pattern/syntax/print.js';
import type { Cursor } from './cursors.js';

/** The globs have no braces, and are relative to the start. `''` is the start itself. */
export function globsOf(first: Cursor, start: string, anyCase: boolean): string[] {
  const globs: string[] = [];
  let level = [{ cursor: first, glob: '' }];
  let listsAll = false;
  for (let depth = 0; level.length > 0; depth++) {
    // glob keeps every leading part of a pattern, so its memory grows with the square of this.
    checkLimit('depth', depth);
    // A last globstar may take nothing, and what is before it may be a file. glob finds that only on its own.
    for (const { cursor, glob } of level) if (cursor.ends || cursor.globstar?.ends) globs.push(glob);

    // glob takes a literal name for any that it knows in that folder and that has the same compatibility form, such
    // as m2 for m². It also keeps the pattern's letter case. A name in a group is compared with the listing instead.
    listsAll ||= level.some(({ cursor }) => cursor.via === '**');
    const lists = listsAll || level.some(({ cursor }) => mayMeetLookalikes(cursor));
    const write = (name: string): string =>
      lists || (anyCase && !/~\d/.test(name)) ? `@(${escapeGlob(name)})` : escapeGlob(name);

    level = level.flatMap(({ cursor: { literals, wildcards, globstar }, glob }) => {
      const ways = [...[...literals].map(([name, next]) => [write(name), next] as const), ...wildcards];
      if (globstar) ways.push(['**', globstar]);
      return ways.map(([segment, cursor]) => ({ cursor, glob: glob ? `${glob}/${segment}` : segment }));
    });
  }
  return start === '' ? globs.filter(Boolean) : globs;
}

function mayMeetLookalikes({ literals, wildcards, globstar }: Cursor): boolean {
  return wildcards.size > 0 || !!globstar || [...literals.keys()].some((name) => name !== name.normalize('NFKD'));
}
