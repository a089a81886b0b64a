import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { COMMAND, command, node } from '../support/command';
import { needs, table } from '../support/system';
import { makeTree, readTree } from '../support/tree';

const TREE = { 'm/a/x.js': 'A', 'm/B/x.js': 'B', 'm/.c/x.js': 'C', 'out/a.js': 'old' };
const run = (line: string, options = {}) =>
  command(line.split(' ').filter(Boolean), { cwd: makeTree(TREE), ...options });

test.each([
  ['find m/:m/:n.js', 0, 'm/a/x.js\ta\tx\nm/B/x.js\tB\tx\n'],
  ['find m/:m !m/a out/:n.js', 0, 'm/B\tB\t\nout/a.js\t\ta\n'],
  ['find :m --cwd m --dot --where m=.c --where m=a', 0, '.c\t.c\na\ta\n'],
  ['find M/b/:f --nocase', 0, 'm/B/x.js\tx.js\n'],
  ['find ** --nodir --ignore m/a/** --ignore out/* --follow', 0, 'm/B/x.js\n'],
  ['find m/:m -0', 0, 'm/a\0m/B\0'],
  ['find out/:n --json', 0, '[\n  {"path":"out/a.js","params":{"n":"a.js"}}\n]\n'],
  ['map m/:m/x.js :m.js', 0, 'm/a/x.js\ta.js\nm/B/x.js\tB.js\n'],
  ['map out/* new/* -0', 0, 'out/a.js\0new/a.js\0'],
  ['--version', 0, expect.stringMatching(/^\d+\.\d+\.\d+\n$/)],
  ['--help', 0, expect.stringContaining('Examples:')],
  ['move --help', 0, expect.stringContaining('--if-exists MODE')],
])('%s', (line, status, stdout) => {
  expect(run(line)).toEqual({ status, stdout, stderr: '' });
});

test.each([
  ['find none/:n', ''],
  ['find none/:n --json', '[]\n'],
  ['copy */none out/', ''],
])('%s matches nothing, and says why', (line, stdout) => {
  expect(run(line)).toEqual({ status: 1, stdout, stderr: expect.stringMatching(/WARN_NO_MATCH.*"none"/) });
  expect(run(`${line} --no-warnings`)).toEqual({ status: 1, stdout, stderr: '' });
});

test.each([
  ['', 2, 'A command is missing'],
  ['list a', 2, '"list" is not a command'],
  ['find', 2, 'needs a pattern'],
  ['find a --deep', 2, '"--deep" is not an option'],
  ['find a --force', 2, 'not an option of find'],
  ['find :a:b', 2, 'Two variables touch'],
  ['find {1..100000000}', 2, 'limit of 10,000 alternatives'],
  ['find :a --where a', 2, 'NAME=VALUE'],
  ['find :a --where b=1', 2, 'not a variable'],
  ['find :a --cwd none', 2, '--cwd must be a folder'],
  ['find :a --cwd out/a.js/b', 2, '--cwd must be a folder'],
  ['copy a b c', 2, 'Put quotes around each'],
  ['copy :a :b', 2, 'has no :b'],
  ['copy :sample_R1_001.fq :sample.fq', 2, ':{sample}_R1_001'],
  ['copy :id.js pages/[id].js', 2, '\\[id\\]'],
  ['copy a b --dryrun', 2, 'Did you mean --dry-run?'],
  ['find a --exlude b', 2, 'Did you mean --exclude?'],
  ['find -*.js', 2, 'Put -- before'],
  ['copy -r m n', 2, 'goes whole with no flag'],
  ['move -v out new', 2, '-v is --version'],
  ['mv a b', 2, 'Did you mean move?'],
  ['find :a --sort size', 2, 'path, natural, patterns'],
  ['mirror a b --exec', 2, 'needs a program'],
  ['find --stdin :a', 1, 'The input is empty'],
  ['copy a b --if-exists merge', 2, 'takes one of'],
  ['copy m/:m/x.js out/:m.js', 3, 'm/a/x.js -> out/a.js: the destination exists'],
])('%j fails with a message', (line, status, message) => {
  const result = run(line);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

table([
  ['copy -f', 2, { 'out/a.js': 'A', 'out/B.js': 'B' }],
  ['copy --if-exists skip', 1, { 'out/B.js': 'B' }],
  ['move -n -f', 2, {}],
  ['move --force', 2, { 'out/a.js': 'A', 'out/B.js': 'B', 'm/a/x.js': undefined, 'm/B/x.js': undefined }],
  ['link -f', 2, { 'out/a.js': '-> ../m/a/x.js', 'out/B.js': '-> ../m/B/x.js' }],
])('%s', (line, count, changes) => {
  const cwd = makeTree(TREE);
  const stdout = ['m/a/x.js\tout/a.js\n', 'm/B/x.js\tout/B.js\n'].slice(-count).join('');
  expect(run(`${line} m/:m/x.js out/:m.js`, { cwd })).toMatchObject({ status: 0, stdout });
  expect(readTree(cwd)).toEqual({ ...TREE, ...changes });
});

test('--json marks the pairs that were skipped', () => {
  expect(JSON.parse(run('copy m/:m/x.js out/:m.js --if-exists skip --json').stdout)).toEqual([
    { from: 'm/B/x.js', to: 'out/B.js', params: { m: 'B' } },
    { from: 'm/a/x.js', to: 'out/a.js', params: { m: 'a' }, skipped: true },
  ]);
});

test.each([
  [{}, '\x1b[1mpath\x1b[22m  \x1b[1m:n\x1b[22m\n漢字  \x1b[36m漢字\x1b[39m\n'],
  [{ NO_COLOR: '1' }, 'path  :n\n漢字  漢字\n'],
])('on a terminal with %j, the output is an aligned table', (env, table) => {
  const asTerminal = ['--import', 'data:text/javascript,process.stdout.isTTY = true'];
  expect(node([...asTerminal, COMMAND, 'find', ':n'], { cwd: makeTree(['漢字']), env }).stdout).toBe(table);
});

test('--stdin matches as the input arrives, and a closed pipe ends it quietly', async () => {
  const child = spawn(process.execPath, [COMMAND, 'map', '--stdin', ':n.a', ':n.b', '--ignore', 'no*']);
  const stderr = text(child.stderr);
  child.stdin.write('no.a\r\n./x.a\r\n');
  expect(String(await once(child.stdout, 'data'))).toBe('./x.a\tx.b\n');
  await once(child.stdout.destroy(), 'close');
  child.stdin.write('y.a\n');
  expect([await once(child, 'exit'), await stderr]).toEqual([[0, null], '']);
});

test('--stdin keeps a space at the end of a line, and says so once', () => {
  expect(run('find --stdin :n', { input: 'a \nb \n' })).toEqual({
    status: 0,
    stdout: 'a \ta \nb \tb \n',
    stderr: 'named-glob: "a " ends in white space, which counts as part of the name.\n',
  });
});

needs('POSIX signals')('Ctrl-C stops a move cleanly, and reports what is done and what is pending', async () => {
  const names = Array.from({ length: 3000 }, (_, index) => `in/${index}`);
  const cwd = makeTree([...names, 'out/']);
  const watcher = fs.watch(join(cwd, 'out'));
  const child = spawn(process.execPath, [COMMAND, 'move', 'in/:n', 'out/:n', '--json'], { cwd });
  watcher.once('change', () => child.kill('SIGINT'));
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  watcher.close();
  expect([status, stderr]).toEqual([3, expect.stringMatching(/Stopped with \d+ done and \d+ pending: Interrupted/)]);
  const reported = JSON.parse(stdout).map(({ from, to, pending }) => [pending ? from : to, from]);
  expect(reported).toHaveLength(names.length);
  expect(readTree(cwd)).toEqual(Object.fromEntries(reported));
});
