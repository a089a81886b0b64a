import { COMMAND, command, start } from '../support/command';
import { needs } from '../support/system';
import { listTree, makeTree, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const MIRROR = ['mirror', 'in/:n.txt', 'out/:n.txt'];
const exec = (script: string, ...args: string[]) => [
  ...MIRROR,
  '--exec',
  process.execPath,
  '-e',
  script,
  '--',
  ...args,
];

test('it prints only what it wrote or removed', () => {
  const cwd = makeTree(['in/a.txt', 'in/b.txt']);
  const run = (...flags) => command([...MIRROR, ...flags], { cwd });
  expect(run()).toEqual({ status: 0, stdout: 'in/a.txt\tout/a.txt\nin/b.txt\tout/b.txt\n', stderr: '' });
  expect(run()).toEqual({ status: 0, stdout: '', stderr: '' });
  writeTree(cwd, { 'in/a.txt': null });
  expect(JSON.parse(run('-n', '--json').stdout)).toMatchObject([{ to: 'out/a.txt', removed: true }]);
  expect(run()).toEqual({ status: 0, stdout: 'in/a.txt\tout/a.txt\tremoved\n', stderr: '' });
});

test.each([
  [
    'stdout',
    ['process.stdout.write(process.argv.slice(1).join())', '{n}', '[{n}]{other}'],
    '$(a) {to};,[$(a) {to};]{other}',
  ],
  ['{to}', ['fs.copyFileSync(...process.argv.slice(1))', '{from}', '{to}'], 'text'],
  ['stdin and stdout', ['process.stdout.write(fs.readFileSync(0))'], 'text'],
])('a program makes the output through %s, and again when its line changes', (_, [script, ...args], content) => {
  const cwd = makeTree({ 'in/$(a) {to};.txt': 'text' });
  const lines = (line) => command(line, { cwd }).stdout.split('\n').length - 1;
  expect([script, script, `${script};`].map((text) => lines(exec(text, ...args)))).toEqual([1, 0, 1]);
  expect(readTree(`${cwd}/out`)).toEqual({ '$(a) {to};.txt': content });
});

test('a path never starts with a dash', () => {
  const cwd = makeTree(['-rf.txt']);
  command(['mirror', ':n.txt', 'out', '--exec', process.execPath, '-p', 'process.argv[1]', '{from}'], { cwd });
  expect(readTree(cwd).out).toMatch(/^\.[\\/]-rf\.txt\n$/);
});

test('a failure leaves the old output, and messages do not interleave', () => {
  const cwd = makeTree({ 'in/a.txt': '', 'in/b.txt': '', 'out/a.txt': 'old' });
  const script = `const [to, n] = process.argv.slice(1); fs.writeFileSync(to, 'half');
    console.error(n + 1); setTimeout(() => (console.error(n + 2), process.exit(1)), 100);`;
  const { status, stderr } = command(['--concurrency', '2', ...exec(script, '{to}', '{n}')], { cwd });
  expect([status, stderr]).toEqual([3, expect.stringMatching(/^(a1\na2\nb1\nb2|b1\nb2\na1\na2)\n.*exited with 1/)]);
  expect(readTree(`${cwd}/out`)).toEqual({ 'a.txt': 'old' });
});

test('a program that is missing is one error', () => {
  const cwd = makeTree(['in/a.txt', 'in/b.txt', 'in/c.txt']);
  expect(command([...MIRROR, '--exec', 'no-such-program', '{from}'], { cwd })).toEqual({
    status: 3,
    stdout: '',
    stderr: expect.stringMatching(/^named-glob: The program "no-such-program" was not found.*\n$/),
  });
  expect(readTree(cwd)).not.toHaveProperty(['out/a.txt']);
});

needs('POSIX signals')('Ctrl-C ends the programs, and the next run does what is left', async () => {
  const cwd = makeTree(['in/a.txt', 'in/b.txt']);
  const script = `const [to, n] = process.argv.slice(1); fs.writeFileSync(to, n);
    if (n === 'b' && !fs.existsSync('pid')) fs.writeFileSync('pid', String(process.pid)), setInterval(() => {}, 999);`;
  const line = ['--concurrency', '1', '--key', '1', ...exec(script, '{to}', '{n}')];
  const { child, ended } = start([COMMAND, ...line], { cwd });
  await until(() => expect(readTree(cwd).pid).toMatch(/\d/));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 3, stdout: 'in/a.txt\tout/a.txt\n' });
  expect(() => process.kill(Number(readTree(cwd).pid), 0)).toThrow('ESRCH');
  expect(listTree(`${cwd}/out`)).toEqual(['a.txt']);
  expect(command(line, { cwd }).stdout).toBe('in/b.txt\tout/b.txt\n');
});

test('--watch goes on', async () => {
  const cwd = makeTree(['in/a.txt']);
  const { child, seen, ended } = start([COMMAND, ...MIRROR, '--watch'], { cwd });
  await until(() => expect(seen.stdout).toBe('in/a.txt\tout/a.txt\n'));
  writeTree(cwd, { 'in/a.txt': null });
  await until(() => expect(seen.stdout).toMatch(/\tremoved\n$/));
  child.kill('SIGINT');
  expect([(await ended).stderr, readTree(cwd)]).toEqual(['', {}]);
});
