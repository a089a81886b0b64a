import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { copy, move } from '../../lib/api';
import { runs, tally } from '../support/generators';
import { makeTree, readTree } from '../support/tree';

const NAMES = ['a', 'b', 'c', 'd', 'e', 'f', 'sub/g'];
const file = fc.record({ size: fc.integer({ min: 1, max: 2 }), time: fc.integer({ min: 1, max: 2 }) });

// A shuffle gives chains and cycles, and a free choice gives collisions as well.
const batch = fc.record({
  files: fc.dictionary(fc.constantFrom(...NAMES), file, { minKeys: 3 }),
  stay: fc.subarray(NAMES, { maxLength: 3 }),
  targets: fc.oneof(
    { arbitrary: fc.shuffledSubarray([...NAMES, 'x'], { minLength: NAMES.length }), weight: 4 },
    { arbitrary: fc.array(fc.constantFrom(...NAMES, 'x', 'y'), { minLength: NAMES.length }), weight: 1 },
  ),
  moves: fc.constantFrom(true, true, false),
  ifExists: fc.constantFrom('error', 'skip', 'overwrite', 'update'),
});

/** The rules of a batch, with no disk and no ordering: the pairs that go, or undefined if it is refused. */
function model({ files, moves, ifExists }, pairs: Map<string, string>) {
  if (new Set(pairs.values()).size < pairs.size) return undefined;
  const going = new Map([...pairs].filter(([from, to]) => from !== to));
  for (let settled = false; !settled;) {
    settled = true;
    for (const [from, to] of going) {
      if (!files[to] || (moves && going.has(to))) continue;
      const current = files[from].size === files[to].size && files[from].time <= files[to].time;
      if (ifExists === 'skip' || (ifExists === 'update' && (current || (moves && pairs.has(to)))))
        settled = !going.delete(from);
      else if (ifExists === 'error' || pairs.has(to)) return undefined;
    }
  }
  return going;
}

test('a batch is refused with the tree unchanged, or ends in the expected tree', async () => {
  const changed = tally();
  const refused = tally();
  await fc.assert(
    fc.asyncProperty(batch, async (given) => {
      const { files, stay, targets, moves, ifExists } = given;
      const before = Object.fromEntries(
        Object.entries(files).map(([name, { size }]) => [name, name.at(-1).repeat(size)]),
      );
      const cwd = makeTree(before);
      for (const [name, { time }] of Object.entries(files)) fs.utimesSync(join(cwd, name), time, time);
      const sources = Object.keys(files).filter((name) => !stay.includes(name));
      const pairs = new Map(sources.map((name) => [name, targets[NAMES.indexOf(name)]]));

      const going = model(given, pairs);
      const outcome = await (moves ? move : copy)(sources, (_, path) => pairs.get(path), { cwd, ifExists }).then(
        ({ done, skipped }) => [new Map(done.map(({ from, to }) => [from, to])), done.length + skipped.length],
        (error) => error.code,
      );
      expect(outcome).toEqual(going ? [going, pairs.size] : 'ERR_CONFLICT');

      const after = { ...before };
      if (moves) going?.forEach((_, from) => delete after[from]);
      going?.forEach((to, from) => (after[to] = before[from]));
      expect(readTree(cwd)).toEqual(after);
      changed.add(going?.size);
      refused.add(!going);
    }),
    runs(600),
  );
  expect(Math.min(changed.share(), refused.share())).toBeGreaterThan(0.2);
});
