import { checkLimit } from '../pattern/limits.js';
import type { PatternList } from '../pattern/match/list.js';
import type { Where } from '../pattern/match/where.js';
import { printPieces } from '../pattern/syntax/print.js';
import { literalOf } from '../pattern/syntax/tree.js';
import type { Piece, Step } from '../pattern/syntax/tree.js';

/** Globs that start from one place. They only narrow the search: the matcher has the last word. */
export interface Route {
  /** `''`, or the root and the `..` segments that lead there, each with its slash. */
  start: string;
  /** Relative to the start, with no braces. `''` is the start itself. */
  globs: string[];
}

// Past this many globs for a row, one listing of the folder costs less than a lookup for each value of `where`.
const MOST_LOOKUPS = 2_000;

export function routesOf({ trees, where, settings }: PatternList): Route[] {
  const routes = new Map<string, Set<string>>();
  for (const { root, steps } of trees.flatMap(({ rows }) => rows)) {
    const climb = steps.findLastIndex((step) => literalOf(step) === '..') + 1;
    const start = root + '../'.repeat(climb);
    const globs = routes.get(start) ?? new Set();
    routes.set(start, globs);

    let heads = [''];
    for (const step of steps.slice(climb)) {
      const tails = globsOf(step, where, MOST_LOOKUPS / heads.length);
      heads = [
        ...new Set(heads.flatMap((head) => tails.map((tail) => (head && tail ? `${head}/${tail}` : head + tail)))),
      ];
      checkLimit('alternatives', heads.length, 0, Math.max(settings.maxAlternatives, MOST_LOOKUPS));
      if (heads.length > 1) checkLimit('expansion', heads.length * (heads[0] as string).length);
    }
    for (const glob of heads) {
      globs.add(glob);
      // A last globstar may take nothing, and what is before it may be a file. glob finds that only on its own.
      const names = glob.split('/');
      globs.add(names.slice(0, names.findLastIndex((name) => name !== '**') + 1).join('/'));
    }
    if (start === '') globs.delete('');
  }
  return [...routes].map(([start, globs]) => ({ start, globs: [...globs] })).filter(({ globs }) => globs.length > 0);
}

/** The ways to walk one step. `''` leaves it out. */
function globsOf(step: Step, where: Where, most: number): string[] {
  if (step.span === 'any') return ['**'];
  if (step.span === 'some' || step.span === 'prefix') return [`**/${printPieces(step.pieces)}`];
  const names = listedNames(step.pieces, where, most);
  const globs = names?.map((text) => printPieces([{ kind: 'text', text }])) ?? [printPieces(step.pieces)];
  return step.span === 'optional' ? [...globs, ''] : globs;
}

/** Every name that the segment can have, if `where` lists the values of all its variables. */
function listedNames(pieces: Piece[], where: Where, most: number): string[] | undefined {
  if (pieces.every(({ kind }) => kind === 'text')) return undefined;
  let names = [''];
  for (const piece of pieces) {
    const listed = piece.kind === 'variable' ? where.get(piece.name)?.values : undefined;
    const values = piece.kind === 'text' ? [piece.text] : listed;
    if (!values || names.length * values.length > Math.max(most, 1)) return undefined;
    names = names.flatMap((name) => values.map((value) => name + value));
  }
  return names.filter((name) => !/^\.{0,2}$|[/\0]/.test(name));
}
