import fc from 'fast-check';
import { rewrite } from '../../lib/api';
import { command } from '../support/command';
import { runs } from '../support/generators';
import { thrownBy } from '../support/outcome';

const OLD = ['/old/:rest*', '/new/:rest*'] as const;

test.each([
  ['/blog/:slug', '/posts/:slug.html', '/blog/a?utm=x#top', '/posts/a.html?utm=x#top'],
  ['/blog/:slug', '/posts/:slug.html', '/blog/a/', '/posts/a.html'],
  [...OLD, 'https://a.test/old/x/?back=https://b.test/', 'https://a.test/new/x/?back=https://b.test/'],
  ['/café/:item', 'https://b.test/menu/:item', '/caf%C3%A9/th%C3%A9%20vert', 'https://b.test/menu/th%C3%A9%20vert'],
  ['/:a', 'http://b.test:8080/:a', 'https://a.test/x', 'http://b.test:8080/x'],
  ['/:a', '//b.test/:a', 'https://a.test/x', '//b.test/x'],
  ['/:a', 'to/:a', 'https://a.test/x', 'https://a.test/to/x'],
  ['/:a', '/thé vert/:a', '/é', '/th%C3%A9%20vert/%C3%A9'],
  ['/:a', '/:{a|url}', '/a%20b', '/a%20b'],
  ['/:a', '/:{a|upper}', '/%C3%A9', '/%C3%89'],
  ['/:a', '/search\\?q=:a', '/x%26y/?page=2#top', '/search?q=x%26y&page=2#top'],
  ['/:a', '/search?q=:a', '/x?page=2', '/search?q=x&page=2'],
  ['/:a', '/p/:a?v=1', '/x', '/p/x?v=1'],
  ['/:a*', 'https://b.test/:a*?v=1', '/x/y', 'https://b.test/x/y?v=1'],
  ['/:a', '/in?next=https://b.test/:a', '/x', '/in?next=https://b.test/x'],
  ['/:a', '/in?next=//b.test/../:a/.', '/x', '/in?next=//b.test/../x/.'],
  ['/:a', '/:a#/b//', '/x', '/x#/b//'],
  ['/:a', 'https://b.test/web/https://a.test/:a', '/x', 'https://b.test/web/https://a.test/x'],
  ['/docs/:p*', '/manual/:p*?ref=old', '/docs', '/manual?ref=old'],
  ['/docs/:p*', '/manual/:p*#top', '/docs/a/b', '/manual/a/b#top'],
  ['/docs/:p*', '/:p*#top', '/docs', '/#top'],
  ['/docs/:p*', '/manual/:p*/?v=1', '/docs/a', '/manual/a/?v=1'],
  ['/go/:p*', '/in?next=https://b.test/:p*&x=1', '/go', '/in?next=https://b.test/&x=1'],
  ['/s/:t*', '/search?q=:t*', '/s/a/b%26', '/search?q=a/b%26'],
  ['/s/:t*', '/search?q=:t*', '/s', '/search?q='],
  ['/s/:t*', '/t-:t*', '/s/a/b', '/t-a/b'],
  ['/d/:s*', '/app#/:s*', '/d', '/app#/'],
  ['/d/**', '/app#/**', '/d/a/b', '/app#/a/b'],
  ['/docs/:l?', '/m/:l?x=1', '/docs/en', '/m/en?x=1'],
  ['/docs/:l?', '/m/:l?x=1', '/docs', '/m?x=1'],
  ['/docs/:l?', '/m/:l??x=1', '/docs/en', '/m/en?x=1'],
  ['/docs/:l?', '/m/:l?/a', '/docs', '/m/a'],
  ['/@(v?|beta)/:a', '/new/@(v?|beta)/:a', '/v1/x', '/new/v1/x'],
  ['/:a{.html,}', '/:a{.html,}?v=1', '/x.html', '/x.html?v=1'],
  ['/:a', '/search?q=:a', '/x?', '/search?q=x'],
  ['/:a-:b', '/web/https://a.test/:b', '/x-..', null],
  ['/:a', '/new//:a', '/x', '/new/x'],
  ['/:a', '/all#:a', '/x?v=1#top', '/all?v=1#x'],
  ['/old/**', '/new/**', '/old/a%20b/c/', '/new/a%20b/c/'],
  ['/old/:rest*', '/:rest*', '/old//b.test', '/b.test'],
  ['/:rest*', '/new/:rest*', 'https://a.test?v=1', 'https://a.test/new/?v=1'],
  [...OLD, '/old', '/new'],
  [...OLD, '/old/%2541%3F%23', '/new/%2541%3F%23'],
  [...OLD, '/other?to=/old/x', null],
  ['/:a-:b', '/:a/:b', '/x-..', null],
])('%j to %j turns %j into %j', (from, to, input, expected) => {
  expect(rewrite(from, to, { url: true })(input)).toBe(expected);
});

test.each(['old/a', '/old/%', '/old/a%2Fb', '/old/a\\b', '/old/%00', '/old/../old/a', '/old/%2e'])(
  '%j, which the resolver refuses, gives null',
  (input) => expect(rewrite(...OLD, { url: true })(input)).toBeNull(),
);

test.each([
  [undefined, '/new/.well-known/x'],
  [false, null],
])('with dot: %s, a dot file goes to %j', (dot, result) => {
  expect(rewrite(...OLD, { url: true, dot })('/old/.well-known/x')).toBe(result);
});

test('a function gets decoded values, and its result is encoded', () => {
  const moved = rewrite('/:a', ({ a }) => `https://b.test/${a.length}/${a}`, { url: true });
  expect(moved('/a%20%3F?v=1')).toBe('https://b.test/3/a%20%3F?v=1');
});

test('any name arrives whole, with the origin, the query and the fragment', () => {
  const name = fc.array(fc.constantFrom(...'a %?#&+@:é😀.', '%41'), { maxLength: 4 }).map((all) => `n${all.join('')}`);
  const moved = rewrite(...OLD, { url: true });
  fc.assert(
    fc.property(fc.array(name, { minLength: 1, maxLength: 3 }), (names) => {
      const result = new URL(moved(`https://a.test/old/${names.map(encodeURIComponent).join('/')}?a=%2F#b`));
      expect(result).toMatchObject({ origin: 'https://a.test', search: '?a=%2F', hash: '#b' });
      expect(result.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'new', ...names]);
    }),
    runs(1000),
  );
});

test.each(['blog/:a', 'https://a.test/:a'])('%j cannot match the path of a URL', (from) => {
  expect(thrownBy(() => rewrite(from, '/:a', { url: true }))).toMatchObject({ code: 'ERR_PATTERN' });
});

test.each([
  ['/blog/:a', {}, '/blog/a?utm=x', ['url']],
  ['/blog/:a', {}, '/blog/why?', []],
  ['blog/:a', {}, 'blog/a?utm=x', []],
  ['/blog/:a', { url: false }, '/blog/a?utm=x', []],
  ['/blog/:a', { url: true }, '/blog/a?utm=x', []],
  ['/a%20b/:a', { url: true }, '/a%20b/c', ['decoded']],
])('%j with %j, given %j twice, warns of %j', (from, options, input, words) => {
  const warnings = [];
  const moved = rewrite(from, '/to/:a', { ...options, onWarning: (warning) => warnings.push(warning) });
  moved(input);
  moved(input);
  expect(warnings).toEqual(words.map((word) => ({ code: 'WARN_SYNTAX', message: expect.stringContaining(word) })));
});

describe('map --stdin --url', () => {
  const map = (input: string, ...flags: string[]) => command(['map', ...OLD, '--stdin', ...flags], { input });

  test('prints each URL that matches beside its new one, with no padding', () => {
    expect(map('\ufeff/old/a%20b?v=1\r\n/other\r\n  https://a.test/old/c/ \r\n', '--url')).toEqual({
      status: 0,
      stdout: '/old/a%20b?v=1\t/new/a%20b?v=1\nhttps://a.test/old/c/\thttps://a.test/new/c/\n',
      stderr: '',
    });
  });

  test('gives decoded values', () => {
    const pairs = JSON.parse(map('/old/a%20b', '--url', '--json').stdout);
    expect(pairs).toEqual([{ from: '/old/a%20b', to: '/new/a%20b', params: { rest: 'a b' } }]);
  });

  test('names the first line that is no URL', () => {
    const { status, stdout, stderr } = map('a.test/old/a\n/old/%\n/old/b\n', '--url');
    expect([status, stdout]).toEqual([0, '/old/b\t/new/b\n']);
    expect(stderr).toMatch(/^.*a\.test\/old\/a.* is left out.*\n$/);
  });

  test('names a URL whose values cannot fill TO, and no other cause', () => {
    const { status, stderr } = command(['map', '/:a-:b', '/:a/:b', '--stdin', '--url'], { input: '/x-..\n' });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^.*WARN_NO_MATCH.*cannot fill.*\n$/)]);
  });

  test('looks for the cause of no match in the path of a URL', () => {
    expect(map('https://a.test/OLD/a?v=1', '--url')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--nocase'),
    });
  });

  test('is named where a query is read as a path', () => {
    expect(map('/old/a?v=1').stderr).toContain('--url');
  });

  test('needs --stdin', () => {
    expect(command(['map', ...OLD, '--url'])).toMatchObject({ status: 2, stderr: expect.stringContaining('--stdin') });
  });
});
