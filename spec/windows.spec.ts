import { join } from 'node:path';
import { compile, escape, findSync, insertValues, rewrite } from '../lib/api';
import { command } from './support/command';
import { needs } from './support/system';
import { refusalOf } from './support/transfer';
import { makeTree, readTree } from './support/tree';
import { WALKS } from './support/walks';

const onWindows = needs('Windows');

test('an escaped drive is a drive', () => {
  expect(compile(`${escape('C:/a (1)')}/:n`, { platform: 'win32' }).match('c:\\a (1)\\x')).toEqual({ n: 'x' });
});

onWindows.each(['what?', 'con', 'NUL.txt', 'a.', 'Artist ', 'a:b', 'Artist /song'])(
  'the name %j is a conflict, but a value for rewrite',
  async (name) => {
    const to = `out/${escape(name)}`;
    for (const dryRun of [true, false]) {
      const options = { dryRun, filters: { name: () => name } };
      expect(await refusalOf('copy :r+ out/:{r|name}+', options, ['a'])).toMatchObject({ code: 'ERR_CONFLICT' });
    }
    expect(rewrite('a', to)('a')).toBe(`out/${name}`);
  },
);

onWindows('insertValues takes a template that path.join has made', () => {
  const root = makeTree();
  expect(insertValues(`${join(root, 'out')}/:m`, { m: 'a' })).toBe(`${root}/out/a`);
  expect(() => insertValues(join('out', ':m'), { m: 'a' })).toThrow('windowsPathsNoEscape');
});

onWindows.each(WALKS)('%s starts from a \\\\?\\ path', (_, walk) => {
  const cwd = `\\\\?\\${join(makeTree(['a/b']))}`;
  expect(findSync(':d/:n', { ...walk, cwd })).toEqual([{ path: 'a/b', params: { d: 'a', n: 'b' } }]);
});

onWindows.each([
  [
    ['a/:f', 'out\\:f'],
    ['out/[id]', 'out/x y'],
  ],
  [['.\\a\\*', 'out\\', '--ignore', 'a\\x*'], ['out/[id]']],
  [['a\\*', 'out\\', '--exclude', 'a\\x*'], ['out/[id]']],
  [['a/\\[id\\]', 'out\\'], ['out/[id]']],
  [["'a/x", "y'", "'out/'"], ['out/x y']],
  [["'a/:f'", "'out/:{f|replace(x,z)}'", '--where', "'f=x", "y'"], ['out/z y']],
])('copy %j writes %j', (args, written) => {
  const cwd = makeTree(['a/[id]', 'a/x y']);
  expect(command(['copy', ...args], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(
    Object.keys(readTree(cwd))
      .filter((path) => !path.startsWith('a/'))
      .sort(),
  ).toEqual(written);
});

onWindows.each(['plain', 'a b', 'a&echo hi', '(a)'])('--exec gives a .cmd program the name %j as text', (name) => {
  const cwd = makeTree({
    [`in/${name}`]: '',
    'node_modules/.bin/tool.cmd': `@"${process.execPath}" "%~dp0\\tool.js" %*\r\n`,
    'node_modules/.bin/tool.js': 'process.stdout.write(JSON.stringify(process.argv.slice(2)))',
  });
  const { status } = command(['mirror', 'in/:n', 'out/:n', '--exec', 'node_modules/.bin/tool', '{n}'], { cwd });
  expect([status, readTree(`${cwd}/out`)]).toEqual([0, { [name]: JSON.stringify([name]) }]);
});
