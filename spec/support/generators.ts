// Random patterns, paths and trees. They share one small alphabet, so that many of them match.

import fc from 'fast-check';
import type { Tree } from './tree';

/** `FULL=1` runs every case and kills at every call. By default it is a sample, so that the tests stay quick. */
export const FULL = !!process.env.FULL;

/** The step from one place of a kill or a fault to the next. */
export const STRIDE = FULL ? 1 : 5;

/** `SEED` picks other cases, and `SCALE` multiplies their number for a long run. */
export function runs(count: number) {
  return {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Math.ceil(count * Number(process.env.SCALE ?? (FULL ? 1 : 0.25))),
  };
}

/** Counts outcomes, so that a property cannot pass just because nothing matches. */
export function tally() {
  const counts = { hits: 0, all: 0 };
  return {
    add(hit: unknown) {
      counts.all++;
      if (hit) counts.hits++;
    },
    share: () => counts.hits / counts.all,
  };
}

const NAMES = [
  'a',
  'b',
  'ab',
  'a-b',
  'a-a',
  'b-a-b',
  'a.b',
  'a.b.a',
  '.a',
  '.a.b',
  'A',
  'é',
  'e\u0301',
  '😀',
  'a😀',
  '1',
  '12-1',
];
export const name = fc.constantFrom(...NAMES, 'a', 'a', 'b');

/** A part of a pattern, and some texts that it might match. */
type Sample = [source: string, ...texts: string[]];

const TEXT: Sample[] = ['a', 'b', '-', '.', 'a', 'b', '1'].map((text) => [text, text]);
// The compatibility form of ª is a, and glob takes one for the other.
const ACCENTS: Sample[] = [
  ['é', 'é', 'e\u0301'],
  ['{a,ª}', 'a', 'ª'],
  ['ª', 'ª', 'a'],
];
const WILDCARDS: Sample[] = [
  ['*', '', 'a', 'a-b', '.a', 'b.a'],
  ['*', 'b', 'a.b'],
  ['?', 'a', '-', '.'],
  ['[ab]', 'a', 'b', 'A'],
  ['[!a]', 'b', '.', 'a'],
  ['[[:alpha:]]', 'a', 'A'],
  ['@(a|ab)', 'a', 'ab'],
  ['+(a|b)', 'a', 'abb'],
  ['*(a|-)', '', 'a-a'],
  ['?(.a|b)', '', '.a', 'b'],
  ['{a,b-}', 'a', 'b-'],
  ['{,a}', '', 'a'],
  ['[id]', 'i', '[id]', '[id]'],
  ['[[...a]]', '[[...a]]', 'a]'],
];

/** For minimatch and bash, in which a class does not match its own text: each class as a choice of both. */
export const withOwnTexts = (pattern: string) =>
  pattern.replace(/\[id\]|\[\[\.\.\.a\]/g, (text) => `@(${text}|${text.replace(/[[\]]/g, '\\$&')})`);

const NEGATIONS: Sample[] = [
  ['!(a)', 'b', 'ab', 'a', ''],
  ['+(a!(b))', 'a', 'aaa', 'ab'],
  ['!(*.b|a)', 'a.a', 'a.b'],
];
const VALUES = ['a', 'b', 'a-b', 'a.b', '.a', '😀'];
const SPANS = ['', 'a', 'a/b', 'b/a/a', '.a/b'];
const variables = (...names: string[]): Sample[] =>
  names.flatMap((one): Sample[] => [
    [`:{${one}}`, ...VALUES],
    [`:{${one}}`, 'a'],
    [`:${one}(a|ab|.a)`, 'a', 'ab', '.a'],
    [`:${one}(+([ab]))`, 'a', 'abb'],
    [`:${one}(\\d+)`, '1', '121'],
    [`:${one}([0-9]{2})`, '12', '1'],
    [`:${one}(\\d{0,2}|a)`, '', '12', 'a'],
    [`:${one}([\\w-]+)`, 'a', 'a-b', 'A1'],
    [`:${one}([^-]{1,2})`, 'a', 'ab', '.a', 'a😀'],
    [`:${one}([ab]*.\\w?|b-[^/]+)`, 'a.b', '.a', 'b-a.b', 'ab.'],
  ]);
const spans = (...names: string[]): Sample[] =>
  names.flatMap((one): Sample[] => [
    [`:${one}*`, ...SPANS],
    [`:${one}+`, ...SPANS],
    [`:${one}?`, '', 'a', 'a/b'],
    [`:${one}*.b`, 'a.b', 'a/b.a.b', 'a/.b'],
    [`:${one}+.b`, 'a.b', 'a/b.a.b', 'a+.b', '.b'],
    [`:${one}(a|b)+`, 'a', 'a/b', 'ab'],
    [`:${one}(a/*|[!a]*|.a/\\d)`, 'a/b', 'b', 'a/.a', '.a/1'],
  ]);

const pick = (samples: Sample[]) =>
  fc.constantFrom(...samples).chain(([source, ...texts]) => fc.tuple(fc.constant(source), fc.constantFrom(...texts)));
const joined = (part: fc.Arbitrary<string[]>, separator: string, maxLength: number) =>
  fc
    .array(part, { minLength: 1, maxLength })
    .map((parts) => [0, 1].map((side) => parts.map((pair) => pair[side]).join(separator)));

/** A pattern, with a path that was made to fit it or with any path. */
function cases(pieces: Sample[], segments: Sample[]) {
  const segment = fc.oneof(
    { arbitrary: joined(pick(pieces), '', 3), weight: 2 },
    { arbitrary: pick(segments), weight: 1 },
  );
  const anyPath = fc.array(name, { minLength: 1, maxLength: 4 }).map((names) => names.join('/'));
  return (
    fc
      .tuple(joined(segment, '/', 3), anyPath, fc.nat(3))
      .map(([[pattern = '', fitted = ''], other, dice]) => ({
        pattern,
        path: dice === 0 ? other : fitted.replace(/^\/+|\/+(?=\/|$)/g, ''),
      }))
      .filter(({ pattern, path }) => [pattern.replaceAll('{,a}', ''), path].every(hasPlainSegments))
      .filter(({ pattern }) => !/:\{\w\}(\{,a\})*(:\{|\*(?!\())/.test(pattern))
      // A ? straight after a variable is refused, unless the two are a whole segment.
      .filter(({ pattern }) => !/(:\{\w\}|:\w\((?:[^()]|\([^()]*\))*\))\?(?!\()/.test(pattern))
  );
}

function hasPlainSegments(path: string) {
  return !/(^|\/)\.{0,2}(\/|$)/.test(path);
}

const GLOBSTARS: Sample[] = [
  ['**', ...SPANS],
  ['{a,b/a}', 'a', 'b/a'],
];

export const plainCase = cases([...TEXT, ...WILDCARDS, ...NEGATIONS], GLOBSTARS);

/** Patterns with no unnamed magic, which `format` can fill. */
export const namedCase = cases([...TEXT, ...variables('x', 'y', 'z')], spans('r', 's'));

/** Patterns of the kind that the shortcut takes. */
export const simpleCase = cases(
  [...TEXT, ...TEXT, ...WILDCARDS.slice(0, 2), ...variables('x', 'y').filter(([source]) => !source.includes('|'))],
  [...GLOBSTARS, ...spans('r', 's')],
);

/** Where the order of the tries decides the values: an empty alternative, and a globstar before a constraint with slashes. */
const CONTESTED: Sample[] = [
  [':{x}{,-:{z}}', 'a', 'a-b', 'b-a-b'],
  [':{y}{,.b,.a}', 'a', 'a.b', 'a.b.a'],
  ['{,a/}:r+', 'a', 'a/b', 'b/a'],
  ['**/:s(a/*|[!a]*)', 'a/b', 'b/a/b', 'a/a/b', 'b'],
  [':r+/:s(*/*/b|a/*|b)', 'a/b', 'a/a/b', 'b/b/a/b'],
  [':r?/:s(a/*|*)', 'a/b', 'b/a/b', 'b'],
];

export const anyCase = cases(
  [...TEXT, ...ACCENTS, ...WILDCARDS, ...NEGATIONS, ...variables('x', 'y', 'z')],
  [...GLOBSTARS, ...spans('r', 's'), ...CONTESTED, ['{:x,a/:y}', 'b', 'a/b'], [':x', ...VALUES], [':y', ...VALUES]],
);

const ODD_NAMES = ['[id]', '(group)', 'a:b', '{a,b}', 'a'];
const ODD: Sample[] = [
  ['*', ...ODD_NAMES],
  [':{x}', ...ODD_NAMES],
  ['\\[:{y}\\]', '[id]', '[a:b]'],
  ['[[]id]', '[id]'],
  ['[id]', '[id]'],
  ['\\:', ':'],
  ['\\*\\?', '*?'],
  ['\\$1', '$1'],
  ['(group)', '(group)'],
  ['{1..1}', '1'],
  ['+', '+'],
  ['#1', '#1'],
];

/** Patterns with escapes and with segments that repeat, for names that look like patterns. */
export const oddCase = cases(ODD, [
  ['*', ...ODD_NAMES],
  ['*', ...ODD_NAMES],
  ['**', '', '[id]/(group)'],
  [':x+', '[id]', 'a:b/(group)'],
  ['{a,[id],\\[id\\]}', 'a', '[id]'],
  ['{,a/}:y?', '', 'a/[id]'],
]);

export const matchOptions = fc.record({
  dot: fc.boolean(),
  nocase: fc.constantFrom(false, false, false, true),
  split: fc.constantFrom(undefined, undefined, 'shortest' as const),
});

/** A tree of these paths, without those that another is in the way of. */
export function treeOf(entries: [path: string, content: string][]): Tree {
  const tree = new Map<string, string>();
  for (const [path, content] of entries) {
    const clashes = [...tree.keys()].some(
      (other) => `${other}/`.startsWith(`${path}/`) || path.startsWith(`${other}/`),
    );
    if (!clashes && hasPlainSegments(path)) tree.set(path, content);
  }
  return Object.fromEntries(tree);
}

export const paths = (names: fc.Arbitrary<string>) =>
  fc.array(names, { minLength: 1, maxLength: 4 }).map((parts) => parts.join('/'));
