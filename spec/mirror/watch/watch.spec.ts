import fs from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { mirror } from '../../../lib/api';
import { runs } from '../../support/generators';
import { needs } from '../../support/system';
import { makeTree, readTree, writeTree } from '../../support/tree';
import { until } from '../../support/wait';

async function watching(from, to, options, work: (seen: { updates; errors }) => Promise<void>) {
  const stop = new AbortController();
  const seen = { updates: [], errors: [] };
  const reporters = { onUpdate: (result) => seen.updates.push(result), onError: (error) => seen.errors.push(error) };
  const ended = mirror(from, to, { ...options, ...reporters, watch: true, signal: stop.signal });
  try {
    await Promise.race([ended, until(() => expect(seen.updates).not.toEqual([]))]);
    await work(seen);
  } finally {
    stop.abort();
    await ended;
  }
}

test('after each burst of changes the outputs are those of a fresh run', async () => {
  const folder = fc.constantFrom('a', 'b', 'a/d', 'b/d', 'a/d/e').map((path) => `apps/${path}`);
  const file = fc.tuple(folder, fc.constantFrom('x', 'y', 'd')).map((parts) => parts.join('/'));
  const change = fc.oneof(
    { arbitrary: fc.tuple(fc.constantFrom('write', 'append', 'save', 'remove', 'renew'), file, file), weight: 3 },
    { arbitrary: fc.tuple(fc.constantFrom('move', 'move', 'remove'), folder, folder), weight: 1 },
  );
  const bursts = fc.array(fc.array(fc.tuple(change, fc.boolean()), { minLength: 3, maxLength: 12 }), { minLength: 4 });
  const OTHERS = { 'a/own': 'O', 'own/x': 'O' };
  let [count, made] = [0, 0];
  const ACTIONS = {
    write: (path) => fs.writeFileSync(path, String(count)),
    append: (path) => fs.appendFileSync(path, String(count)),
    save: (path) => (ACTIONS.write(`${path}~`), fs.renameSync(`${path}~`, path)),
    remove: (path) => fs.rmSync(path, { recursive: true }),
    renew: (path) => (ACTIONS.remove(path), ACTIONS.write(path)),
    move: (path, other) => fs.renameSync(path, other),
  };
  await fc.assert(
    fc.asyncProperty(bursts, async (all) => {
      const cwd = makeTree(['apps/a/x', 'apps/b/d/y']);
      writeTree(`${cwd}/out`, OTHERS);
      await watching('apps/:app/:file+', 'out/:app/:file+', { cwd }, async () => {
        for (const burst of all) {
          for (const [[action, path, other], pause] of burst) {
            count++;
            try {
              fs.mkdirSync(dirname(`${cwd}/${path}`), { recursive: true });
              ACTIONS[action](`${cwd}/${path}`, `${cwd}/${other}`);
              made++;
            } catch {
              // The tree does not allow this change.
            }
            // This lets a pass start, so that the next change can fall into it.
            if (pause) await new Promise((resolve) => setTimeout(resolve, count % 40));
          }
          // The fresh run is repeated too, since Windows may keep a removed source until the watch has copied it.
          await until(async () => {
            const fresh = makeTree();
            await mirror('apps/:app/:file+', ({ app, file }) => `${fresh}/${app}/${file}`, { cwd });
            expect(readTree(`${cwd}/out`)).toEqual({ ...readTree(fresh), ...OTHERS });
          });
        }
      });
    }),
    { ...runs(6), endOnFailure: true },
  );
  expect(made / count).toBeGreaterThan(0.4);
});

test('a change costs work for that file alone, and outputs do not set the watch off', async () => {
  const cwd = makeTree(['a.txt', 'b.txt', 'sub/c.txt', 'parts/a.inc']);
  const transform = jest.fn(String);
  const options = { cwd, transform, depends: 'parts/:name.inc' };
  await watching(':dir*/:name.txt', 'out/:dir*/:name.txt', options, async ({ updates, errors }) => {
    for (const [path, output] of [
      ['b.txt', 'out/b.txt'],
      ['parts/a.inc', 'out/a.txt'],
    ]) {
      const before = updates.length;
      writeTree(cwd, { [path]: 'edited' });
      await until(() => expect(updates[before]).toMatchObject({ done: [{ to: output }], removed: [] }));
    }
    expect([transform.mock.calls.length, errors]).toEqual([5, []]);
  });
});

test('a source that is half written when it is read ends up whole', async () => {
  const cwd = makeTree({ 'in/a': 'half' });
  const transform = (content) => (String(content) === 'half' && fs.appendFileSync(`${cwd}/in/a`, ' and half'), content);
  await watching('in/*', 'out/', { cwd, transform }, () =>
    until(() => expect(readTree(`${cwd}/out`)).toEqual({ a: 'half and half' })),
  );
});

needs('a watched folder to go, which Wine keeps')(
  'a failure, and a fixed folder that goes, are reported, and the watch goes on',
  async () => {
    const cwd = makeTree({ 'in/a': 'A' });
    const transform = (content) => (String(content) === 'bad' ? Promise.reject(new Error('It is bad.')) : content);
    await watching('in/*', 'out/', { cwd, transform }, async ({ errors }) => {
      writeTree(cwd, { 'in/a': 'bad' });
      await until(() => expect(errors[0]).toMatchObject({ code: 'ERR_TRANSFER' }));
      writeTree(cwd, { in: null });
      await until(() => expect(errors.at(-1)).toMatchObject({ code: 'ENOENT' }));
      expect(readTree(cwd)).toEqual({ 'out/a': 'A' });
      writeTree(cwd, { 'in/b': 'B' });
      await until(() => expect(readTree(`${cwd}/out`)).toEqual({ b: 'B' }));
    });
  },
);
