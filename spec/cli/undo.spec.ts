import fs from 'node:fs';
import { command, killedAt } from '../support/command';
import { STRIDE, tally } from '../support/generators';
import { has, needs, SECOND_DEVICE } from '../support/system';
import { listTree, makeTree, readTree, writeTree } from '../support/tree';

const snapshot = (root: string) => [readTree(root), listTree(root)];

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
  for (let at = 1, status; status !== 0; at += STRIDE) {
    const { cwd, env, run } = inTree(has('a second device') ? { far: `-> ${makeTree({}, SECOND_DEVICE)}` } : {});
    writeTree(cwd, files);
    const sides = () => ['near', 'far'].map((side) => snapshot(`${cwd}/${side}`));
    const before = sides();
    // Names swap and change sides, so this has cycles and a whole folder that cross between the devices.
    const to = ':{side|replace(near,x)|replace(far,near)|replace(x,far)}/:b-:a';
    ({ status } = killedAt(at, ['move', ':side/:a-:b', to, '--follow'], { cwd, env }));
    killed.add(status === null);
    killed.add(killedAt(1 + ((at * 7) % 23), ['undo'], { cwd, env }).status === null);
    expect([0, 1]).toContain(run('undo').status);
    expect(sides()).toEqual(before);
  }
  expect(killed.share()).toBeGreaterThan(0.7);
});

needs('POSIX signals').each(['move', 'undo'])(
  'what was overwritten comes back after the %s was killed at any call',
  (victim) => {
    const tree = { 's/a': 'A', 's/b': 'B', 'o/a': 'mine', 'o/b': '-> a' };
    const killed = tally();
    for (let at = 1, status; status !== 0; at++) {
      const { cwd, env, run } = inTree(tree);
      if (victim === 'undo') run('move s/* o/ -f');
      ({ status } = killedAt(at, victim === 'undo' ? ['undo'] : ['move', 's/*', 'o/', '-f'], { cwd, env }));
      killed.add(status === null);
      expect([0, 1]).toContain(run('undo').status);
      expect([at, readTree(cwd)]).toEqual([at, tree]);
    }
    expect(killed.share()).toBeGreaterThan(0.9);
  },
);

test('overwrites nothing where no state can be written', () => {
  const { cwd, state, run } = inTree(['a', 'b']);
  fs.writeFileSync(state, '');
  expect(run('move a b -f')).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/"b".*so it stays.*--state-dir/),
  });
  expect(readTree(cwd)).toEqual({ a: 'a', b: 'b' });
});

test('a move that moved nothing adds no journal, and a skipped file stays in the latest', () => {
  const { cwd, run } = inTree(['a', 'b']);
  run('move * *.x');
  run('move a.x a.x');
  writeTree(cwd, { a: 'new' });
  expect(run('undo --if-exists skip').stdout).toBe('b.x\tb\n');
  writeTree(cwd, { a: null });
  expect([run('undo').stdout, run('undo').status, readTree(cwd)]).toEqual(['a.x\ta\n', 1, { a: 'a', b: 'b' }]);
});

test('a journal of another folder gets a warning that names that', () => {
  const { cwd, run } = inTree(['a']);
  run('move a b --journal j');
  expect(command(['undo', '--journal', `${cwd}/j`], { cwd: makeTree() })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(cwd),
  });
});

test('--prune removes only the folders that the move emptied, and undo makes them again', () => {
  const { cwd, run } = inTree(['t/a/b/x', 't/c/y', 't/c/.stays', 't/empty/']);
  const before = listTree(cwd);
  run('move t/**/:n out/:n --prune --no-dot');
  expect(listTree(`${cwd}/t`)).toEqual(['c/', 'c/.stays', 'empty/']);
  run('undo');
  expect(listTree(cwd)).toEqual(before);
});
