import fs from 'node:fs';
import fc from 'fast-check';
import { move, undo } from '../../lib/api';
import { checksumOf } from '../../lib/state/files';
import { paths, runs, STRIDE, tally, treeOf } from '../support/generators';
import { listTree, makeTree, PROJECT, readTree, writeTree } from '../support/tree';

const LOGS = ['2019-a.log', '2020-b.log'];
const snapshot = (root: string) => [readTree(root), listTree(root)];

async function moved(tree = LOGS, options = {}) {
  const [cwd, journal] = [makeTree(tree), `${makeTree()}/journal`];
  const before = snapshot(cwd);
  await move(':year-:name.log', ':year/:name.log', { cwd, journal, ...options });
  return { cwd, journal, before };
}

test('any move and then its undo give back the same tree', async () => {
  const changed = tally();
  const names = fc.constantFrom('a', 'b', 'a-b', 'b-a', 'c');
  const entries = fc.array(fc.tuple(paths(names), fc.constantFrom('', '', '', '/')), { minLength: 2, maxLength: 8 });
  const patterns = fc.constantFrom(
    [':a-:b', ':b-:a'],
    [':n', ':n-b'],
    [':n', 'new/deep/:n'],
    [':d*/:n', ':d*/:n.x'],
    [':a/:b', ':b-:a/:a'],
    [':a/:r+', 'out/:{@n}/:a'],
    ['a', 'z/y'],
    [':d*/{a,b}', ':d*/c'],
  );
  const exclude = fc.constantFrom(undefined, 'c');
  const mode = fc.constantFrom('error', 'overwrite' as const);
  await fc.assert(
    fc.asyncProperty(entries, patterns, exclude, mode, async (given, [from, to], rule, ifExists) => {
      const tree = Object.entries(treeOf(given)).map(([path, end]) => path + end);
      const [cwd, journal] = [makeTree(tree), `${makeTree()}/journal`];
      const before = snapshot(cwd);
      const result = await move(from, to, {
        cwd,
        journal,
        exclude: rule,
        allowEmpty: true,
        ifExists,
        onWarning() {},
      }).catch((error) => error);
      changed.add(result.done?.length);
      if (result.code !== 'ERR_CONFLICT') await undo(journal);
      expect(snapshot(cwd)).toEqual(before);
    }),
    runs(300),
  );
  expect(changed.share()).toBeGreaterThan(0.4);
});

test('a dry run changes nothing, edits go back with their file, and a second undo has nothing to do', async () => {
  const { cwd, journal } = await moved();
  writeTree(cwd, { '2019/a.log': null, '2020/other': 'O' });
  writeTree(cwd, { '2019/a.log': 'edited' });
  const plan = await undo(journal, { dryRun: true });
  expect(plan.done[0]).toEqual({ from: '2019/a.log', to: '2019-a.log', params: { year: '2019', name: 'a' } });
  expect(await undo(journal)).toEqual(plan);
  expect(await undo(journal)).toEqual({ done: [], skipped: [] });
  expect(listTree(cwd)).toEqual(['2019-a.log', '2020/', '2020/other', '2020-b.log']);
  expect(readTree(cwd)['2019-a.log']).toBe('edited');
});

test.each([
  ['an old name that is taken', { '2019-a.log': 'new' }],
  ['a file that is gone', { '2019/a.log': null }],
])('%s refuses the whole undo, unless it is skipped', async (_, change) => {
  const { cwd, journal } = await moved();
  writeTree(cwd, change);
  const before = snapshot(cwd);
  await expect(undo(journal)).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
  expect(snapshot(cwd)).toEqual(before);
  const { done, skipped } = await undo(journal, { ifExists: 'skip' });
  expect([done, skipped]).toMatchObject([[{ to: '2020-b.log' }], [{ to: '2019-a.log' }]]);
});

test('a journal that is cut or edited anywhere gives an error and no change, or the right result', async () => {
  const refused = tally();
  const { length } = fs.readFileSync((await moved()).journal);
  for (let at = 0; at < length; at += 3 * STRIDE) {
    for (const damage of [(text) => text.slice(0, at), (text) => `${text.slice(0, at)}7${text.slice(at + 1)}`]) {
      const { cwd, journal, before } = await moved();
      const after = snapshot(cwd);
      fs.writeFileSync(journal, damage(fs.readFileSync(journal, 'utf8')));
      const { code } = await undo(journal).catch((error) => error);
      expect([code, snapshot(cwd)]).toEqual(code ? ['ERR_VALUE', after] : [undefined, before]);
      refused.add(code);
    }
  }
  expect(refused.share()).toBeGreaterThan(0.5);
});

test('a file that is no journal is never overwritten by one', async () => {
  const cwd = makeTree(['a', 'notes']);
  await expect(move('a', 'b', { cwd, journal: `${cwd}/notes` })).rejects.toMatchObject({ code: 'ERR_OPTION' });
  expect(readTree(cwd)).toEqual({ a: 'a', notes: 'notes' });
});

// These files are the stored format. Keep them as they are, and add another if the format grows.
const sampleOf = (version: number) => fs.readFileSync(`${PROJECT}/spec/stored/journal-${version}.txt`, 'utf8');

/** Writes a sample as a journal, with its text changed and its checksums mended. */
function journalOf(sample: string, change = (json: string) => json) {
  const journal = `${makeTree()}/journal`;
  const mended = (_, json) => `${checksumOf(change(json))} ${change(json)}`;
  fs.writeFileSync(journal, sample.replace(/^\w{16} (.*)/gm, mended));
  return journal;
}

test.each([1, 2])('a stored journal of version %i opens as it is', async (version) => {
  const journal = `${makeTree({ journal: sampleOf(version) })}/journal`;
  await expect(undo(journal)).rejects.toThrow('2019/a.log -> 2019-a.log: it is no longer there');
});

test('one of version 1 is undone', async () => {
  const cwd = makeTree(['2019/a.log', '2020/b.log']);
  await undo(journalOf(sampleOf(1), (json) => json.replaceAll('/sample', cwd)));
  expect(listTree(cwd)).toEqual(LOGS);
});

test('one of version 1 says that what was overwritten is gone', async () => {
  const [cwd, onWarning] = [makeTree(['2019/a.log', '2020/b.log']), jest.fn()];
  const overwriting = (json: string) => json.replaceAll('/sample', cwd).replace('"",""]', '"","",7]');
  await undo(journalOf(sampleOf(1), overwriting), { onWarning });
  expect(listTree(cwd)).toEqual(LOGS);
  expect(onWarning.mock.calls).toEqual([[{ code: 'WARN_STATE', message: expect.stringContaining('"2019/a.log"') }]]);
});

test('one of version 2 is undone, and brings back what was overwritten', async () => {
  const [cwd, state] = [
    makeTree({ '2019/a.log': 'A', '2020/b.log': 'B' }),
    makeTree({ 'saved/cba06b5736faf67e-a.log': 'old' }),
  ];
  await undo(journalOf(sampleOf(2), (json) => json.replaceAll('/sample', cwd).replace('"/state/', `"${state}/`)));
  expect(readTree(cwd)).toEqual({ '2019/a.log': 'old', '2019-a.log': 'A', '2020-b.log': 'B' });
  expect(fs.statSync(`${cwd}/2019/a.log`).mtimeMs).toBe(1.5e12);
});

test('one of a later version is refused', async () => {
  await expect(undo(journalOf(sampleOf(2).replace('journal 2', 'journal 3')))).rejects.toThrow('has version 3');
});
