import { copy, mapPaths, mirror, rewrite } from '../../lib/api';
import { command } from '../support/command';
import { table } from '../support/system';
import { expectChanges, refusalOf, run } from '../support/transfer';
import { makeTree, readTree } from '../support/tree';

// The line, a source, and where that goes.
const PLACES = [
  ['NOTES.md out/', 'NOTES.md', 'out/NOTES.md'],
  ['docs/a/NOTES.md out/', 'docs/a/NOTES.md', 'out/NOTES.md'],
  ['site/*.html out/', 'site/index.html', 'out/index.html'],
  ['site/**/*.svg out/', 'site/icons/up/a.svg', 'out/icons/up/a.svg'],
  ['site/{en,fr}/index.html out/', 'site/fr/index.html', 'out/fr/index.html'],
  ['site/{en,fr}/index.html out/{en,fr}/', 'site/fr/index.html', 'out/fr/index.html'],
  ['apps/:app/www/** out/:app/', 'apps/blog/www/css/a.css', 'out/blog/css/a.css'],
  ['apps/:app/www/** out/', 'apps/blog/www/a.css', 'out/blog/www/a.css'],
  ['apps/:app/www/a.css out/:app/', 'apps/blog/www/a.css', 'out/blog/a.css'],
  ['apps/:dir*/:name.css out/:dir*/', 'apps/a/b/c.css', 'out/a/b/c.css'],
  ['scans/:year-:rest.pdf :year/', 'scans/2019-tax.pdf', '2019/2019-tax.pdf'],
  ['site/* out/', 'site/css/a.css', 'out/css/a.css'],
  ['apps/:app/www out/:app/', 'apps/blog/www/a.css', 'out/blog/a.css'],
  ['a.txt ./', 'a.txt', 'a.txt'],
  ['in/a.txt ./', 'in/a.txt', 'a.txt'],
  ['*.{gif,png} img/*.{gif,png}', 'b.png', 'img/b.png'],
  ['*.@(gif|png) img/*.@(gif|png)', 'b.png', 'img/b.png'],
  ['{a,b}/*.{gif,png} *.{gif,png}/{a,b}', 'b/x.gif', 'x.gif/b'],
  [':a-:b.txt :b:a.txt', 'x-y.txt', 'yx.txt'],
];

describe.each(['copy', 'move', 'mirror'])('%s', (operation) => {
  const places = operation === 'mirror' ? PLACES.filter(([, from, to]) => from !== to) : PLACES;
  test.each(places)('%s puts %s at %s', (line, from, to) =>
    expectChanges(`${operation} ${line}`, {}, [from], { ...(operation === 'move' && { [from]: null }), [to]: from }),
  );
});

table([['link site/*.html out/', {}, ['site/a.html'], { 'out/a.html': '-> ../site/a.html' }]])('%s', expectChanges);

test.each([
  ['copy in/a* out/', ['in/a1.txt', 'in/a2/b.txt'], 'ERR_CONFLICT', 'write out/a* to put it inside, or out in a run'],
  ['copy in/*.html out', ['in/a.html', 'in/b.html'], 'ERR_CONFLICT', 'write out/'],
  ['copy a.html out', ['a.html', 'out/b.html'], 'ERR_CONFLICT', 'write out/'],
  ['move src src/sub', ['src/a'], 'ERR_CONFLICT', 'into itself'],
  ['move *.{gif,png} *.{avif,webp}', ['a.gif'], 'ERR_PATTERN', 'Nothing tells which'],
  ['move *.gif *.@(a|b)', ['a.gif'], 'ERR_PATTERN', 'one with the same text'],
])('%s in %j is refused', async (line, tree, code, fix) => {
  expect(await refusalOf(line, {}, tree)).toMatchObject({ code, message: expect.stringContaining(fix) });
});

test.each(['dryrun', 'dry_run', 'dry-run', 'DryRun'])('the option %s is refused', async (name) => {
  const error = await refusalOf('move a b', { [name]: true }, ['a']);
  expect(error).toMatchObject({ code: 'ERR_OPTION', message: expect.stringContaining('Write dryRun') });
});

test('a message shows a few conflicts of each kind, and the error has all', async () => {
  const names = Array.from({ length: 40 }, (_, index) => `in/${index}`);
  const { message, conflicts } = await refusalOf('copy in/:n out.txt', {}, names);
  expect([conflicts.length, message.split('\n').length]).toEqual([40, 7]);
  expect(message).toContain('35 more of this kind');
});

test('where nothing is written, a slash at the end and two at the start are text', async () => {
  expect(rewrite('pages/:page.md', '/:page/')('pages/about.md')).toBe('/about/');
  expect(rewrite(':name.js', '//cdn.test/:name.js')('a.js')).toBe('//cdn.test/a.js');
  expect(await mapPaths(':page.md', '/:page/', { cwd: makeTree(['about.md']) })).toMatchObject([{ to: '/about/' }]);
});

test.each([copy, mirror])('root holds for both ends', async (transfer) => {
  const root = makeTree(['in/a']);
  await transfer('/in/:name', '/out/:name', { root, cwd: makeTree() });
  expect(readTree(root)).toEqual({ 'in/a': 'in/a', 'out/a': 'in/a' });
});

test('a function that returns a folder keeps the name', async () => {
  const { done } = await copy('in/**', () => 'out/', { cwd: makeTree(['in/deep/a']) });
  expect(done).toMatchObject([{ to: 'out/a' }]);
});

test('a list goes into one folder', async () => {
  const cwd = makeTree(['a.txt', 'src/x/b.js', 'src/x/b.map']);
  const { done } = await run('copy a.txt src/** !**/*.map out/', { cwd });
  expect(done.map(({ to }) => to)).toEqual(['out/a.txt', 'out/x/b.js']);
});

test.each([
  ['copy a b out/', { 'out/a': 'a', 'out/b': 'b' }],
  ['copy :name(a|b) !b out/:name.txt', { 'out/a.txt': 'a' }],
  ['copy a ~/out/', { 'home/out/a': 'a' }],
  ['copy ~/c out/', { 'out/c': 'home/c' }],
  ['copy c d --cwd ~/', { 'home/d': 'home/c' }],
])('the command reads %s', (line, changes) => {
  const cwd = makeTree(['a', 'b', 'home/c']);
  const env = { ...process.env, HOME: `${cwd}/home`, USERPROFILE: `${cwd}/home` };
  expect(command(line.split(' '), { cwd, env })).toMatchObject({ status: 0, stderr: '' });
  expect(readTree(cwd)).toEqual({ a: 'a', b: 'b', 'home/c': 'home/c', ...changes });
});

test.each(['Ann Lee', 'Zoë', '[old] {a,b} (2)', '100% $&'])('the home folder %s is text', (home) => {
  const cwd = makeTree([`${home}/c`]);
  const env = { ...process.env, HOME: `${cwd}/${home}`, USERPROFILE: `${cwd}/${home}` };
  expect(command(['copy', '~/:name', '~/out/:name'], { cwd, env })).toMatchObject({ status: 0, stderr: '' });
  expect(Object.keys(readTree(cwd)).sort()).toEqual([`${home}/c`, `${home}/out/c`]);
});
