import fs from 'node:fs';
import fc from 'fast-check';
import { move, undo } from '../../lib/api';
import { checksumOf } from '../../lib/state/files';
import { command, COMMAND, node } from '../support/command';
import { paths, runs, tally, treeOf } from '../support/generators';
import { has, needs, SECOND_DEVICE } from '../support/system';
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
  );
  const exclude = fc.constantFrom(undefined, 'c');
  await fc.assert(
    fc.asyncProperty(entries, patterns, exclude, async (given, [from, to], rule) => {
      const tree = Object.entries(treeOf(given)).map(([path, end]) => path + end);
      const [cwd, journal] = [makeTree(tree), `${makeTree()}/journal`];
      const before = snapshot(cwd);
      const result = await move(from, to, { cwd, journal, exclude: rule }).catch((error) => error);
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

test('it says that what was overwritten is gone', async () => {
  const { journal } = await moved([...LOGS, '2019/a.log'], { ifExists: 'overwrite' });
  const onWarning = jest.fn();
  await undo(journal, { onWarning });
  expect(onWarning.mock.calls).toEqual([[{ code: 'WARN_STATE', message: expect.stringContaining('2019/a.log') }]]);
});

test('a journal that is cut or edited anywhere gives an error and no change, or the right result', async () => {
  const refused = tally();
  const { length } = fs.readFileSync((await moved()).journal);
  for (let at = 0; at < length; at += 3) {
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

test('a stored journal of version 1 opens', async () => {
  // This file is the stored format. Keep it as it is, and add another if the format grows.
  const sample = fs.readFileSync(`${PROJECT}/spec/stored/journal-1.txt`, 'utf8');
  const [cwd, journal] = [makeTree(['2019/a.log', '2020/b.log']), `${makeTree()}/journal`];
  fs.writeFileSync(journal, sample);
  await expect(undo(journal)).rejects.toThrow('2019/a.log -> 2019-a.log: it is no longer there');

  const here = (json) => json.replaceAll('/sample', cwd);
  fs.writeFileSync(
    journal,
    sample.replace(/^\w{16} (.*)/gm, (_, json) => `${checksumOf(here(json))} ${here(json)}`),
  );
  await undo(journal);
  expect(listTree(cwd)).toEqual(LOGS);
  fs.writeFileSync(journal, sample.replace('journal 1', 'journal 2'));
  await expect(undo(journal)).rejects.toThrow('has version 2');
});

describe('the command', () => {
  const inTree = (tree) => {
    const [cwd, state] = [makeTree(tree), `${makeTree()}/state`];
    const env = { ...process.env, NAMED_GLOB_STATE: state };
    return { cwd, state, env, run: (line) => command(line.split(' '), { cwd, env }) };
  };

  test('takes back the last 20 moves of its own folder, the latest first', () => {
    const { cwd, env, run } = inTree(['0']);
    for (let step = 0; step <= 20; step++) run(`move ${step} ${step + 1}`);
    expect(command(['undo'], { cwd: makeTree(), env }).status).toBe(1);
    expect(command(['undo', '-n', '--cwd', cwd], { env }).stdout).toBe('21\t20\n');
    for (let step = 21; step > 1; step--) expect(run('undo').stdout).toBe(`${step}\t${step - 1}\n`);
    expect([run('undo').status, listTree(cwd)]).toEqual([1, ['1']]);
  });

  needs('POSIX modes')('keeps state that only its user can read', () => {
    const { state, run } = inTree(['a']);
    run('move a b');
    const modes = ['', ...listTree(state)].map((name) => fs.statSync(`${state}/${name}`).mode & 0o777);
    expect(modes).toEqual([0o700, 0o700, 0o700, 0o600]);
  });

  test('moves with a warning where no state can be written', () => {
    const { cwd, state, run } = inTree(['a']);
    fs.writeFileSync(state, '');
    expect(run('move a b')).toMatchObject({ status: 0, stderr: expect.stringContaining('WARN_STATE') });
    expect(listTree(cwd)).toEqual(['b']);
  });

  needs('POSIX signals')('restores every name after the move, and then the undo, was killed at any call', () => {
    const files = ['near/a-b', 'near/b-a', 'near/c-d/e/f', 'near/g-h', 'far/h-g'];
    const killed = tally();
    for (let at = 1, status; status !== 0; at++) {
      const { cwd, env, run } = inTree(has('a second device') ? { far: `-> ${makeTree({}, SECOND_DEVICE)}` } : {});
      writeTree(cwd, files);
      const sides = () => ['near', 'far'].map((side) => snapshot(`${cwd}/${side}`));
      const before = sides();
      const killedAt = (call, ...args) =>
        node(['-r', `${PROJECT}/spec/support/kill.cjs`, COMMAND, ...args], { cwd, env: { ...env, KILL_AT: call } });
      // Names swap and change sides, so this has cycles and a whole folder that cross between the devices.
      const to = ':{side|replace(near,x)|replace(far,near)|replace(x,far)}/:b-:a';
      ({ status } = killedAt(at, 'move', ':side/:a-:b', to, '--follow'));
      killed.add(status === null);
      killed.add(killedAt(1 + ((at * 7) % 23), 'undo').status === null);
      expect([0, 1]).toContain(run('undo').status);
      expect(sides()).toEqual(before);
    }
    expect(killed.share()).toBeGreaterThan(0.7);
  });
});
