// The programs of --exec, under mirror and under watch.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { COMMAND, command, start } from '../support/command';
import { needs } from '../support/system';
import { afterThisTest, makeTree, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const test = needs('POSIX tools');
const sh = (script: string, ...more: string[]) => ['mirror', 'in/:n', 'out/:n', ...more, '--exec', 'sh', '-c', script];
const read = (path: string) => fs.readFileSync(path, 'utf8');

/** Waits for a file with the id of a process, and ends that with the test. */
async function pidIn(file: string) {
  await until(() => expect(read(file)).toMatch(/\d\n/));
  const pid = Number(read(file));
  afterThisTest(() => isAlive(pid) && process.kill(pid, 'SIGKILL'));
  return pid;
}

function isAlive(pid: number) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).includes('Z');
  } catch {
    return false;
  }
}

test('a program can open /dev/stderr, has its folder as PWD, and is done though its child goes on', async () => {
  const cwd = makeTree(['in/a']);
  const line = sh(
    'echo 1 >/dev/stderr; echo 2 >/dev/stderr; sleep 100 & echo $! >pid; printenv PWD',
    '--cwd',
    cwd,
    '--key',
    '1',
  );
  expect(command(line, { timeout: 60_000 })).toMatchObject({ status: 0, stderr: '1\n2\n' });
  expect([isAlive(await pidIn(`${cwd}/pid`)), read(`${cwd}/out/a`)]).toEqual([true, `${cwd}\n`]);
});

test.each([
  ['the whole job', (child) => process.kill(-child.pid, 'SIGKILL')],
  ['the command alone', (child) => child.kill('SIGKILL')],
])('after a kill of %s, the next run has the good old output, and no program lives on', async (_, kill) => {
  const cwd = makeTree({ 'in/a': 'good' });
  const line = sh('cat {from} >{to}; grep -q good {from} && exit; [ -e pid ] && exit 1; echo $$ >pid; sleep 100');
  command(line, { cwd });
  writeTree(cwd, { 'in/a': 'half' });
  const { child } = start([COMMAND, ...line], { cwd, detached: true });
  const pid = await pidIn(`${cwd}/pid`);
  kill(child);
  await until(() => expect(child.signalCode).toBe('SIGKILL'));
  expect([command(line, { cwd }).status, readTree(`${cwd}/out`), isAlive(pid)]).toEqual([3, { a: 'good' }, false]);
});

test('a program that hangs holds up no other output, and is ended with its children when its source changes', async () => {
  const cwd = makeTree({ 'in/a': 'hang', 'in/b': '1' });
  start(
    [
      COMMAND,
      ...sh('grep -q hang {from} && { sleep 100 & echo $! >pid; wait; }; cat {from}', '--watch', '--concurrency', '1'),
    ],
    { cwd },
  );
  const pid = await pidIn(`${cwd}/pid`);
  writeTree(cwd, { 'in/b': '2' });
  await until(() => expect(read(`${cwd}/out/b`)).toBe('2'));
  writeTree(cwd, { 'in/a': '3' });
  await until(() => expect([readTree(`${cwd}/out`), isAlive(pid)]).toEqual([{ a: '3', b: '2' }, false]));
});

test('a program that writes the output itself, with no {to}, fails each time and keeps its work', () => {
  const cwd = makeTree(['in/a']);
  for (const _ of [1, 2]) {
    expect(command(['mirror', 'in/:n', 'out/:n', '--exec', 'cp', '{from}', 'out/{n}'], { cwd })).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('Write {to}'),
    });
    expect(readTree(`${cwd}/out`)).toEqual({ a: 'in/a' });
  }
});

test.each([
  [['mirror', 'in/:n', 'out/:n', '--exec', 'echo', '--dry-run'], 0, /WARN_SYNTAX: --dry-run goes to the program/],
  [['mirror', 'in/:from', 'out/:from', '--exec', 'echo', '{from}'], 0, /WARN_SYNTAX: .*not the variable :from/],
  [['mirror', 'in/:n', 'out/:n', '--exec', 'cat {from}'], 3, /split it/],
  [['watch', 'in/**', '--', 'echo', 'changed'], 2, /write: --exec echo changed/],
])('%j gets a hint', (line, status, stderr) => {
  expect(command(line, { cwd: makeTree(['in/a']), timeout: 60_000 })).toMatchObject({
    status,
    stderr: expect.stringMatching(stderr),
  });
});

test('a path that looks like an assignment gets ./, and a link to a FIFO is a conflict', () => {
  const cwd = makeTree(['k=v.csv']);
  const run = () => command(['mirror', '*.csv', 'out/', '--exec', 'echo', '{from}'], { cwd, timeout: 60_000 });
  expect([run().status, read(`${cwd}/out/k=v.csv`)]).toEqual([0, './k=v.csv\n']);
  execFileSync('mkfifo', [`${cwd}/pipe`]);
  writeTree(cwd, { 'link.csv': '-> pipe' });
  expect(run()).toMatchObject({ status: 3, stderr: expect.stringContaining('FIFO') });
});

test('watch --exec runs each distinct line of a burst once, and goes on after a failure', async () => {
  const cwd = makeTree(['m/a/1', 'm/a/2', 'm/b/1']);
  const { seen } = start(
    [COMMAND, 'watch', 'm/:module/*', '--initial', '--exec', 'sh', '-c', 'echo {event} {module}; exit 1'],
    { cwd },
  );
  await until(() => expect(seen.stdout).toBe('add a\nadd b\n'));
  writeTree(cwd, { 'm/a': null });
  await until(() => expect(seen.stdout).toBe('add a\nadd b\nunlink a\n'));
  expect(seen.stderr).toContain('sh exited with 1');
});

test('watch FOLDER says to write FOLDER/**', async () => {
  const { ended } = start([COMMAND, 'watch', 'src'], { cwd: makeTree(['src/a']) });
  expect(await ended).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('write src/**') });
});

test.each([
  ['writes to its source', 'echo new >"$0"; echo done', /WARN_SYNTAX: A source has changed.*\{to\}.*\n$/],
  ['writes elsewhere', 'cp "$0" elsewhere-$$', /^.*WARN_SYNTAX: An output is empty.*\{to\}.*\n$/],
  ['prints', 'cat "$0"', /^$/],
])('a program with {from} and no {to} that %s', (_, script, stderr) => {
  const cwd = makeTree(['in/a', 'in/b']);
  expect(command([...sh(script, '--key', '1'), '{from}'], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(stderr),
  });
});
