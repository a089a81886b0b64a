import fc from 'fast-check';
import { rewrite } from '../../lib/portable';
import { anyCase, runs, tally } from '../support/generators';
import { thrownBy } from '../support/outcome';

const RULES = [
  { from: '/blog/:year(\\d{4})/:slug', to: '/posts/:slug', status: 301 },
  { from: '/page.aspx', query: { id: ':id(\\d+)' }, to: '/pages/:id' },
  { from: '/page.aspx', query: { kind: 'old', 'a b': ':name' }, to: '/old/:name' },
  { from: ['/docs/:path*', '!/docs/api/**'], to: 'https://docs.example/:path*' },
  { from: '/docs/api/:page', where: { page: /[a-z]+/ }, to: '/api/:page' },
  { from: '/same/:n', query: { n: ':n' }, to: ({ n }) => `/same-${n}` },
  { from: '/split/:a-:b', to: '/:a/:b' },
  { from: '/split/:all', to: '/whole' },
];

test.each([
  ['/blog/2024/cat?x=1#top', '/posts/cat?x=1#top'],
  ['/blog/24/cat', null],
  ['/page.aspx?id=7&utm=x', '/pages/7?utm=x'],
  ['/page.aspx?a=%2F+&&id=7&id=x&b', '/pages/7?a=%2F+&b'],
  ['/page.aspx?%69d=%37', '/pages/7'],
  ['/page.aspx?id=x&id=7', null],
  ['/page.aspx', null],
  ['/page.aspx?a+b=caf%C3%A9+%3F&kind=old', '/old/caf%C3%A9%20%3F'],
  ['/page.aspx?a+b=1&kind=old&id=2', '/pages/2?a+b=1&kind=old'],
  ...['', '..', 'a%2Fb', 'a%5Cb', '%00'].map((value) => [`/page.aspx?kind=old&a+b=${value}`, null]),
  ['/page.aspx?kind=old&a+b=.env', '/old/.env'],
  ['/docs/a/b/', 'https://docs.example/a/b/'],
  ['/docs/api/find', '/api/find'],
  ['/docs/api/1', null],
  ['/same/1?n=1', '/same-1'],
  ['/same/1?n=2', null],
  ['/split/x-..', '/whole'],
])('%s goes to %s', (url, to) => {
  const redirect = rewrite(RULES, { url: true });
  expect([redirect(url), redirect.match(url)?.to ?? null]).toEqual([to, to]);
});

test('match gives the values and the very rule', () => {
  const { match } = rewrite(RULES, { url: true });
  expect(match('/blog/2024/cat')).toEqual({ to: '/posts/cat', params: { year: '2024', slug: 'cat' }, rule: RULES[0] });
  expect(match('/page.aspx?id=7')).toMatchObject({ params: { id: '7' } });
  expect(match('/page.aspx?id=7').rule).toBe(RULES[1]);
});

test.each([[{ '@ui/:path+': 'src/ui/:path+', ':path+': 'other' }], ['@ui/:path+', 'src/ui/:path+']])(
  'with %j, the rule is its from and to',
  (...args) => {
    const rule = { from: '@ui/:path+', to: 'src/ui/:path+' };
    expect(rewrite(...args).match('@ui/button')).toStrictEqual({
      to: 'src/ui/button',
      params: { path: 'button' },
      rule,
    });
  },
);

test('a shared where or has holds for the rules with that variable, and a rule can have its own', () => {
  const rules = [
    { from: 'a/:lang', to: '1' },
    { from: 'b/:lang', to: '2', where: { lang: 'de' } },
    { from: 'c/:x?', to: '3' },
    { from: 'd/:y?', to: '4' },
  ];
  const moved = rewrite(rules, { where: { lang: 'en' }, has: ['x'] });
  expect(['a/en', 'a/de', 'b/en', 'b/de', 'c', 'c/1', 'd'].map(moved)).toEqual(['1', null, null, '2', null, '3', '4']);
});

test('a table goes by what its rules said when it was made', () => {
  const rules = [{ from: ['a'], to: 'b' }];
  const moved = rewrite(rules);
  rules[0].from[0] = rules[0].to = 'c';
  rules.length = 0;
  expect([moved('a'), rewrite([])('a')]).toEqual(['b', null]);
});

test('a table gives what a loop over its rules gives', () => {
  const matches = tally();
  const query = fc.constantFrom(undefined, undefined, { q: 'a' }, { q: ':q' }, { r: '1', q: '*' });
  const asked = fc.constantFrom('', '?q=a', '?r=1&q=b&s');
  fc.assert(
    fc.property(fc.array(fc.tuple(anyCase, query), { maxLength: 12 }), asked, fc.boolean(), (all, end, nocase) => {
      const rules = all.map(([{ pattern }, query], place) => ({ from: `/${pattern}`, to: `/${place}`, query }));
      const table = rewrite(rules, { url: true, nocase });
      const each = rules.map(({ from, to, query }) => rewrite(from, to, { url: true, nocase, query }));
      for (const url of all.map(([{ path }]) => `/${path}${end}`)) {
        const expected = each.map((one) => one(url)).find(Boolean) ?? null;
        matches.add(expected);
        expect(table(url)).toBe(expected);
      }
    }),
    runs(600),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

const OK = { from: '/a/:x', to: '/b' };

test.each([
  [[OK, { from: '/:a:b', to: '/' }], {}, 'ERR_PATTERN', 'Rule 2: Two variables touch'],
  [[OK, { from: '/a', to: '/:x' }], {}, 'ERR_PATTERN', 'Rule 2: The source pattern has no :x'],
  [[OK, { source: '/a', destination: '/b' }], {}, 'ERR_OPTION', 'Rule 2: It must be an object with from and to'],
  [[OK, '/a'], {}, 'ERR_OPTION', 'Rule 2: It must be an object'],
  [[{ ...OK, where: { y: 1 } }], {}, 'ERR_OPTION', 'Rule 1: where names "y"'],
  [[{ ...OK, has: [{ type: 'host' }] }], {}, 'ERR_OPTION', 'Rule 1: has must be an array of names'],
  [[OK], { where: { y: 1 } }, 'ERR_OPTION', 'where names "y"'],
  [[{ ...OK, query: { id: ':id' } }], {}, 'ERR_OPTION', 'Add url: true'],
  [[{ ...OK, query: 'id=1' }], { url: true }, 'ERR_OPTION', 'query must be an object'],
  [[{ ...OK, query: { id: 1 } }], { url: true }, 'ERR_PATTERN', `The query's "id" must be a string`],
  [[{ ...OK, query: { id: ':id*' } }], { url: true }, 'ERR_PATTERN', 'one segment'],
  [{ '/a': 3 }, {}, 'ERR_PATTERN', 'Rule 1: to must be'],
  [OK, {}, 'ERR_OPTION', 'A table is an array of rules'],
  [new Map([['a', 'b']]), {}, 'ERR_OPTION', 'a plain object'],
])('%j with %j is %s', (table, options, code, part) => {
  expect(thrownBy(() => rewrite(table, options))).toMatchObject({ code, message: expect.stringContaining(part) });
});

// The rules, of which the last may never win, and the place of the one that is named for it.
test.each([
  [[{ from: '/x' }, { from: '/a/:p*' }, { from: '/a/b' }], 2],
  [[{ from: '/a/:x' }, { from: '/a/:x', query: { q: '1' } }], 1],
  [
    [
      { from: '/a/:x', query: { q: '1' } },
      { from: '/a/:x', query: { q: '1' } },
    ],
    1,
  ],
  [[{ from: '/a' }, { from: '/{a,a/}' }], 1],
  [[{ from: '/a' }, { from: '/{a,b}' }], undefined],
  [[{ from: '/a/' }, { from: '/a' }], undefined],
  [[{ from: '/a', query: { q: '1' } }, { from: '/a' }], undefined],
  [[{ from: '/:x', where: { x: 'b' } }, { from: '/a' }, { from: '/:x' }], undefined],
  [[{ from: ['/:x', '!/a'] }, { from: '/a' }], undefined],
])('in %j, the last is shadowed by rule %s', (rules, place) => {
  const onWarning = jest.fn();
  rewrite(
    rules.map((rule) => ({ ...rule, to: '/' })),
    { url: true, onWarning },
  )('/a');
  const message = expect.stringMatching(new RegExp(`^Rule ${rules.length} .* since rule ${place} `));
  expect(onWarning.mock.calls).toEqual(place ? [[{ code: 'WARN_NO_MATCH', message }]] : []);
});

test.each([
  [{ '/a/**': '/b', '!/a/b': '/c' }, 'WARN_NO_MATCH', 'only exclusions'],
  [{ '/page?id=:id&utm-x=1': '/p/:id' }, 'WARN_SYNTAX', "from: '/page' with query: { id: ':id', 'utm-x': '1' }"],
])('%j gets %s', (table, code, part) => {
  const onWarning = jest.fn();
  rewrite(table, { url: true, onWarning });
  expect(onWarning.mock.calls).toEqual([[{ code, message: expect.stringContaining(part) }]]);
});

test.each([
  [{ '/c/:p*': '/d/:p' }, ['Write :p*']],
  [{ '/a#b': '/x' }, ['no fragment']],
  [{ '/(any/?)': '/x' }, ['parentheses of a regular expression']],
  [{ '/a\\#b': '/x', '/(group)/:p+': '/d/:p*' }, []],
  [
    [
      { from: '/a/:x', to: '/b/:{x|add(1)}' },
      { from: '/a/:x', to: '/c' },
      { from: '/a/b', to: '/c' },
    ],
    ['Rule 3'],
  ],
])('under url, %j warns of %j', (table, parts) => {
  const messages = [];
  rewrite(table, { url: true, onWarning: ({ message }) => messages.push(message) });
  expect(messages).toEqual(parts.map((part) => expect.stringContaining(part)));
});
