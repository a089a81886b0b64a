// One mixed batch, with a failure or someone else's change at each of its calls.

import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import fc from 'fast-check';
import { move } from '../../lib/api';
import { runs, tally } from '../support/generators';
import { intercept, refuseCrossing } from '../support/intercept';
import { systemError } from '../support/outcome';
import { has, SECOND_DEVICE } from '../support/system';
import { makeTree, readTree, writeTree } from '../support/tree';

const FILES = ['near/c1', 'near/c2', 'far/c3', 'near/r1', 'near/r2', 'far/r3', 'near/d/a', 'near/d/e/b', 'near/f/a'];
// A chain, a cycle and two whole folders, each with a step from one device to the other.
const PAIRS = {
  'near/c1': 'near/c2',
  'near/c2': 'far/c3',
  'far/c3': 'far/new/c4',
  'near/r1': 'near/r2',
  'near/r2': 'far/r3',
  'far/r3': 'near/r1',
  'near/d': 'far/d',
  'near/f': 'near/g',
};

/** Runs the batch, with `disturb` before each call. With no second device, each folder acts as one. */
async function runBatch(disturb: (count: number, cwd: string, args: string[], call: string) => void) {
  jest.restoreAllMocks();
  const real = has('a second device');
  const cwd = makeTree(real ? { far: `-> ${makeTree({}, SECOND_DEVICE)}` } : ['far/']);
  writeTree(cwd, FILES);
  let calls = 0;
  intercept((call, args) => {
    disturb(++calls, cwd, args, call);
    if (!real) refuseCrossing(call, args);
  });
  const options = { cwd, follow: true };
  const outcome = await move(Object.keys(PAIRS), (_, path) => PAIRS[path], options).catch((error) => error);
  const sides = ['near', 'far'].flatMap((side) =>
    Object.entries(readTree(`${cwd}/${side}`)).map(([path, content]) => [`${side}/${path}`, content]),
  );
  return { calls, outcome, files: Object.fromEntries(sides) };
}

/** `changed` says which of the files someone has written to, and what. */
function expectTrueReport({ outcome, files }, changed = {}) {
  const { done, pending = [] } = outcome;
  const contents = Object.values(files);
  expect(contents).toEqual(
    expect.arrayContaining([...FILES.filter((one) => !changed[one]), ...Object.values(changed)]),
  );
  expect([...done, ...pending].map(({ to }) => to).sort()).toEqual(Object.values(PAIRS).sort());
  for (const [pair, end] of [...done.map((one) => [one, one.to]), ...pending.map((one) => [one, one.from])]) {
    const source = Object.keys(PAIRS).find((from) => PAIRS[from] === pair.to);
    for (const file of FILES.filter((one) => `${one}/`.startsWith(`${source}/`))) {
      expect([file, changed[file]]).toContain(files[end + file.slice(source.length)] ?? 'nothing');
    }
  }
}

test.each(['once', 'from then on'])('each call fails in turn, %s', async (duration) => {
  const { calls } = await runBatch(() => {});
  const failures = tally();
  for (let at = 1; at <= calls; at++) {
    let isLink = false;
    const result = await runBatch((count, _, __, call) => {
      isLink ||= count === at && call === 'link';
      if (count === at || (count > at && duration !== 'once')) throw systemError('EIO');
    });
    expectTrueReport(result);
    // A refused hard link falls back to a rename.
    if (!isLink) failures.add(result.outcome.code === 'ERR_TRANSFER');
  }
  expect(failures.share()).toBeGreaterThan(0.8);
});

test('the tree changes between two calls', async () => {
  const { calls } = await runBatch(() => {});
  const written = tally();
  const path = fc.constantFrom(...FILES, ...Object.values(PAIRS), 'near/d/new', 'near/d/e/new', 'near/f/new');
  await fc.assert(
    fc.asyncProperty(fc.noBias(fc.integer({ min: 1, max: calls })), path, async (at, name) => {
      const changed = {};
      const result = await runBatch((count, cwd, [subject]) => {
        const full = `${cwd}/${name}`;
        const stats = count === at ? fs.statSync(full, { throwIfNoEntry: false }) : undefined;
        if (count !== at || !fs.existsSync(dirname(full)) || stats?.isDirectory()) return;
        // Nothing can guard the moment between a last look at a name and the rename of a folder to it.
        if (!stats && ['far/d', 'near/g'].includes(name) && /^f$|\.part$/.test(basename(subject))) return;
        const old = stats ? fs.readFileSync(full, 'utf8') : name;
        fs.appendFileSync(full, ' and more');
        changed[stats ? old : 'a new file'] = stats ? `${old} and more` : ' and more';
      });
      expectTrueReport(result, changed);
      written.add(Object.keys(changed).length);
    }),
    runs(300),
  );
  expect(written.share()).toBeGreaterThan(0.5);
});

test('of two moves of the same files at once, each file goes with one', async () => {
  const names = Array.from({ length: 200 }, (_, index) => String(index));
  const cwd = makeTree(names.map((name) => `in/${name}`));
  const both = ['a', 'b'].map((side) => move('in/:n', `${side}/:n`, { cwd }).catch((error) => error));
  const done = (await Promise.all(both)).flatMap((outcome) => outcome.done ?? []);
  const expected = new Map(names.map((name) => [`in/${name}`, `in/${name}`]));
  for (const { from, to } of done) expected.set(to, from).delete(from);
  expect(expected.size).toBe(names.length);
  expect(readTree(cwd)).toEqual(Object.fromEntries(expected));
});
