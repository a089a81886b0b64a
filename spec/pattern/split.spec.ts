// Both splits, against an oracle that shares no code with the matcher: it tries every way to cut the path.

import fc from 'fast-check';
import { compile, toRegExp } from '../../lib/portable';
import { runs, tally } from '../support/generators';

/** A piece of a pattern, with N for its name, and what it matches. A whole segment has its slash. */
type Piece = [source: string, matches: RegExp];

const IN_A_NAME: Piece[] = [
  [':{N}', /^[^/]+$/],
  [':{N}(\\d+)', /^\d+$/],
  [':{N}(\\d{1,2})', /^\d\d?$/],
  [':{N}(a|a-a|\\d{2})', /^(a|a-a|\d\d)$/],
  [':{N}(*)', /^[^/]*$/],
];
const TEXTS: Piece[] = [
  ['-', /^-$/],
  ['-', /^-$/],
  ['1', /^1$/],
];
const SEGMENTS: Piece[] = [
  [':N*/', /^([^/]+\/)*$/],
  [':N+/', /^([^/]+\/)+$/],
  [':N?/', /^([^/]+\/)?$/],
  [':N(a/*|*)/', /^(a\/)?[^/]+\/$/],
];

function cutsOf(pieces: Piece[], text: string): string[][] {
  if (pieces.length === 0) return text === '' ? [[]] : [];
  return Array.from({ length: text.length + 1 }, (_, end) => text.slice(0, end))
    .filter((start) => pieces[0][1].test(start))
    .flatMap((start) => cutsOf(pieces.slice(1), text.slice(start.length)).map((rest) => [start, ...rest]));
}

/** Whether the constraint with slashes could have taken the `a` that the piece before it ends in. */
function leavesItsStart(pieces: Piece[], cut: string[], cuts: string[][]) {
  return pieces.some(([source], index) => {
    if (!source.includes('(a/*') || !/^:N[*+?]/.test(pieces[index - 1]?.[0])) return false;
    const isLonger = (other: string[]) => other[index].length > cut[index].length;
    const isElseSame = (other: string[]) =>
      other.every((text, at) => at === index || at === index - 1 || text === cut[at]);
    return cuts.some((other) => isLonger(other) && isElseSame(other));
  });
}

test('each split is the first or the last of all that are possible', () => {
  const ambiguous = tally();
  const name = fc
    .array(fc.tuple(fc.constantFrom(...TEXTS), fc.constantFrom(...IN_A_NAME)), { minLength: 1, maxLength: 3 })
    .map((pairs): Piece[] => [...pairs.flat().slice(1), ['/', /^\/$/]]);
  const pattern = fc.array(
    fc.oneof(
      name,
      fc.constantFrom(...SEGMENTS).map((one) => [one]),
    ),
    { minLength: 1, maxLength: 3 },
  );
  const path = fc.array(fc.constantFrom('a', '11', 'a-a-a', '1-11-1', '11111', 'a-11-a-1', '111-a'), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(pattern, path, (segments, names) => {
      const pieces = segments.flat();
      const source = pieces
        .map(([text], index) => text.replace('N', `v${index}`))
        .join('')
        .slice(0, -1);
      const cuts = cutsOf(pieces, `${names.join('/')}/`);
      const valuesOf = (cut) =>
        cut
          ? Object.fromEntries(
              cut.flatMap((text, index) =>
                pieces[index][0].includes('N') ? [[`v${index}`, text.replace(/\/$/, '')]] : [],
              ),
            )
          : null;
      ambiguous.add(cuts.length > 1);
      for (const [split, cut] of [
        ['shortest', cuts[0]],
        ['longest', cuts.findLast((cut) => !leavesItsStart(pieces, cut, cuts))],
      ] as const) {
        const found = toRegExp(source, { split }).exec(names.join('/'));
        expect([compile(source, { split }).match(names.join('/')), found && { ...found.groups }]).toEqual([
          valuesOf(cut),
          valuesOf(cut),
        ]);
      }
    }),
    runs(4000),
  );
  expect(ambiguous.share()).toBeGreaterThan(0.05);
});
