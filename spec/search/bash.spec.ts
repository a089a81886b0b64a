// With no variable, a pattern finds what bash finds, apart from the differences that are stated here.

import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { braceExpand } from 'minimatch';
import { findSync } from '../../lib/api';
import { plainCase, runs, tally, treeOf, withOwnTexts } from '../support/generators';
import { needs } from '../support/system';
import { makeTree } from '../support/tree';

const withBash = needs('bash', 'a disk that tells case apart');

/** What each pattern expands to, of the paths that exist. */
function inBash(patterns: string[], cwd: string, dot = false) {
  const lines = patterns.map((one) => `for f in ${one}; do [ -e "$f" ] && printf '%s\\0' "$f"; done; echo`);
  const input = [`shopt -s extglob globstar nullglob ${dot ? 'dotglob' : ''}`, ...lines].join('\n');
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  const output = execFileSync('bash', [], { cwd, env, input, encoding: 'utf8' }).split('\n');
  // Bash gives the folder of a closing globstar with a slash, and a path once for each alternative.
  return output.map((line) =>
    [...new Set(line.split('\0').map((path) => path.replace(/\/$/, '')))].filter(Boolean).sort(),
  );
}

const here = (patterns, cwd: string, dot = false) =>
  findSync(patterns, { cwd, dot })
    .map(({ path }) => path)
    .sort();

withBash.each([false, true])('a search agrees with bash, with dot: %s', (dot) => {
  const found = tally();
  // Not every system has a locale in which bash reads a character as UTF-8.
  const inAscii = plainCase.filter(({ path }) => /^[ -~]*$/.test(path));
  // After a star, bash misjudges an extglob that takes nothing: `*!(a)` misses `a`. minimatch judges those.
  const judged = inAscii.filter(({ pattern }) => !/\*(?:\?|\{,a\})*[!?*@+]\(/.test(withOwnTexts(pattern)));
  // In a class, bash takes `[.` for the start of a collating symbol, which minimatch does not have.
  const cases = fc.sample(
    judged.filter(({ pattern }) => !pattern.includes('[[.')),
    runs(2000),
  );
  while (cases.length > 0) {
    const batch = cases.splice(0, 25);
    const cwd = makeTree(treeOf(batch.map(({ path }) => [path, ''])));
    const expected = inBash(
      batch.map(({ pattern }) => withOwnTexts(pattern)),
      cwd,
      dot,
    );
    for (const [index, { pattern }] of batch.entries()) {
      found.add(expected[index].length);
      // A closing globstar may take nothing, after a file too.
      const open = braceExpand(pattern).filter((one) => one.endsWith('/**'));
      const before = open.map((one) => withOwnTexts(one.replace(/(\/\*\*)+$/, '')));
      const all = new Set([expected[index], ...(open.length > 0 ? inBash(before, cwd, dot) : [])].flat());
      expect([pattern, here(pattern, cwd, dot)]).toEqual([pattern, [...all].sort()]);
    }
  }
  expect(found.share()).toBeGreaterThan(0.3);
});

// The difference, a pattern, what bash finds, and what is found here.
withBash.each([
  ['a class also matches its own text', '[id]/*', ['i/a'], ['[id]/a', 'i/a']],
  ['but not one of a single punctuation mark', '[-]', ['-'], ['-']],
  ['a closing globstar may follow a file', 'i/*/**', [], ['i/a']],
  ['a colon starts a variable', 'i/:name', [], ['i/a']],
])('%s', (_, pattern, theirs, ours) => {
  const cwd = makeTree(['[id]/a', 'i/a', '-', '[-]']);
  expect([inBash([pattern], cwd)[0], here(pattern, cwd)]).toEqual([theirs, ours]);
});
