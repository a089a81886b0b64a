import { rewrite } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  [
    '/assets/:module/:file+',
    'modules/:module/public/:file+',
    '/assets/shop/css/s.css',
    'modules/shop/public/css/s.css',
  ],
  ['/assets/:module/:file+', 'modules/:module/public/:file+', '/assets/shop/../../secret', null],
  ['**/*.jpeg', '**/*.jpg', 'a/b/c.jpeg', 'a/b/c.jpg'],
  ['**/*.jpeg', '**/*.jpg', 'c.jpeg', 'c.jpg'],
  ['in/:path+', 'out/:path+.html', 'in/a/b', 'out/a/b.html'],
  ['in/:path+', 'out/x-:{path|upper}+{.html}', 'in/a/b', 'out/x-A/B{.html}'],
  [':lang?/:n.md', ':n-:lang?.html', 'a.md', 'a-.html'],
  ['/blog/:post*{/,}', '/news/:post*{/,}', '/blog/2024/a/', '/news/2024/a/'],
  ['/blog/:post*{/,}', '/news/:post*{/,}', '/blog/2024/a', '/news/2024/a'],
  ['in/:a', 'out/:a+.html', 'in/x', 'out/x.html'],
  ['in/:a', 'out/:a+build', 'in/x', 'out/x+build'],
  ['in/:a', 'out/:a?.html', 'in/x', 'out/x.html'],
  [':n:m(.min|).js', 'o/:n:m.js', 'a.js', 'o/a.js'],
  [':d*/:n', 'o/:d*-:n', 'a', 'o/-a'],
  [':m', 'app/[id]/[x]/[[...all]]/:m', 'a', 'app/[id]/[x]/[[...all]]/a'],
  [':m', ':m[.]js', 'a', 'a.js'],
  ['[id]/:m', 'o/[id]/:m', '[id]/a', 'o/[id]/a'],
  ['[ab]/:m', 'o/[ab]/:m', 'b/a', 'o/b/a'],
  [':n{,.min}.js', ':n/x{,.min}.js', 'a.min.js', 'a/x.min.js'],
  ['nm/:pkg(@*/*|[!@]*)/x', 'out/:pkg.js', 'nm/@s/ui/x', 'out/@s/ui.js'],
  ['*/:n-*.txt', ':n/*-*', 'a/b-c.txt', 'b/a-c'],
  ['src/**/*.ts', 'flat/*.js', 'src/a/b.ts', 'flat/b.js'],
  ['*.{jpeg,JPG}', '*.jpg', 'a.JPG', 'a.jpg'],
  [':dir*/:file', ':dir*/new/:file', 'top.txt', 'new/top.txt'],
  ['api/:f', 'cache/host:8080/:f', 'api/x.json', 'cache/host:8080/x.json'],
  [['in/:f', '!in/*.tmp'], 'out/:f', 'in/a.tmp', null],
  [':n.txt', ({ n }, path) => `${n.toUpperCase()}/${path}`, 'a.txt', 'A/a.txt'],
])('%j to %p turns %j into %j', (from, to, path, result) => {
  expect(rewrite(from, to)(path)).toBe(result);
});

test.each([
  ['in/:a', 'out/:b'],
  ['in/:a', 'out/*'],
  ['in/*', 'out/**/*'],
  ['in/?', 'out/?'],
])('%j cannot fill %j', (from, to) => {
  expect(thrownBy(() => rewrite(from, to))).toMatchObject({ code: 'ERR_PATTERN', pattern: to });
});

test.each([
  [':a-:b.txt', 'out/:b/:a', 'x-...txt'],
  [':a*', 'out/:a', 'x/y'],
  [':n:m(.min|).js', 'o/:m/:n', 'a.js'],
  [':a', () => undefined, 'x'],
])('%j to %p has no new path for %j', (from, to, path) => {
  const error = thrownBy(() => rewrite(from, to)(path));
  expect(error).toMatchObject({ code: 'ERR_VALUE', message: expect.stringContaining(path) });
});
