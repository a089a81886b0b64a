// Each test takes the fix out of a message, as a user would, and sees that it works.

import { compile, find, mapPaths, rewrite } from '../lib/api';
import { command } from './support/command';
import { makeTree, readTree } from './support/tree';

async function warningsOf(call: (options) => unknown) {
  const warnings = [];
  await call({ onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

const fixIn = ({ message }) => /(?:write|as in) (\S+)(?: and give .*)?$/i.exec(message)[1];

test.each([
  ['/:path(.*)', '/a/b', { path: 'a/b' }],
  ['/x-:id(.*)', '/x-1', { id: '1' }],
  ['/files/(.*)', '/files/a/b', {}],
  ['/files/*rest', '/files/a/b', { rest: 'a/b' }],
  ['/users{/:id}/edit', '/users/edit', {}],
  ['/users{/:id}/edit', '/users/1/edit', { id: '1' }],
  ['/:id{.:ext}', '/a.b', { id: 'a', ext: 'b' }],
  ['/docs{/*rest}', '/docs/a/b', { rest: 'a/b' }],
  ['en/:ns+.json', 'en/a/b.json', { ns: 'a/b' }],
  ['/v-:path+', '/v-a/b', { path: 'a', more: 'b' }],
  ['locales/{{lng}}/{{ns}}.json', 'locales/en/a.json', { lng: 'en', ns: 'a' }],
  ['/<user>/*rest', '/u/a/b', { user: 'u', rest: 'a/b' }],
])('%s is the syntax of another tool', async (pattern, path, params) => {
  const warnings = await warningsOf((options) => compile(pattern, options));
  expect(warnings).toMatchObject([{ code: 'WARN_SYNTAX' }]);
  expect(await warningsOf((options) => rewrite(pattern, 'x', options))).toEqual(warnings);
  expect(
    await warningsOf((options) => expect(compile(fixIn(warnings[0]), options).match(path)).toEqual(params)),
  ).toEqual([]);
});

test.each(['**/*rc', '{:a+,b}', ':a+(b|c)', '@(.*)', ':n(\\d{4})', 'a/{:b,}', 'pages/[id].js'])(
  '%s is plainly ours',
  async (pattern) => {
    expect(await warningsOf((options) => compile(pattern, options))).toEqual([]);
  },
);

test.each([
  ['SPLIT', ':year-:month-:slug.md', '2021-05-a-b.md', { year: '2021', month: '05', slug: 'a-b' }],
  ['SPLIT', ':{kind}_:name.:ext', 'a_b_c.txt', { kind: 'a', name: 'b_c', ext: 'txt' }],
  ['SYNTAX', ':sample_R1.fq', 'liver_R1.fq', { sample: 'liver' }],
  ['LEFT_OUT', 'node_modules/:pkg/www', 'node_modules/@s/ui/www', { pkg: '@s/ui' }],
])('WARN_%s for %s', async (code, pattern, path, params) => {
  const cwd = makeTree([path]);
  const [warning] = await warningsOf((options) => find(pattern, { ...options, cwd }));
  expect(warning.code).toBe(`WARN_${code}`);
  expect(
    await warningsOf(async (options) =>
      expect(await find(fixIn(warning), { ...options, cwd })).toEqual([{ path, params }]),
    ),
  ).toEqual([]);
});

test.each([
  [':a-:b', 'x-y-z', {}, 1],
  ['*-:b', 'x-y-z', {}, 1],
  [':a-:b', 'x-y-z', { split: 'longest' }, 0],
  [':a-:b', 'x-y-z', { split: 'shortest' }, 0],
  [':a-:b', 'x-y-z', { where: { a: 'x' } }, 0],
  [':a-:b/:a', 'x-y-z/x', {}, 0],
  [':a-:b', 'x-y', {}, 0],
  [':name.:ext', 'app.min.js', {}, 0],
  [':name-:version.:ext', 'chart-2.3.0.js', {}, 0],
  [':a*/x/:b*', 'p/x/q/x/r', {}, 0],
])('%s on %s with %j warns of its split %i times', async (pattern, path, more, count) => {
  const calls = [
    (options) => [path, path].map(compile(pattern, options).match),
    (options) => compile(pattern, options).filter([path, path]),
    (options) => [path, path].map(rewrite(pattern, 'x', options)),
    (options) => mapPaths(pattern, (_, from) => from, { ...options, cwd: makeTree([path]) }),
  ];
  for (const call of calls)
    expect(await warningsOf((options) => call({ ...options, ...more }))).toMatchObject(
      Array(count).fill({ code: 'WARN_SPLIT' }),
    );
});

test.each([
  [':a-:b', { a: 'x', b: 'y-z' }, {}, 1],
  [':a-:b', { a: 'x', b: 'y-z' }, { split: 'shortest' }, 0],
  [':a-:b', { a: 'x-y', b: 'z' }, {}, 0],
  [':a.:b', { a: 'x', b: 'tar.gz' }, {}, 0],
  [':a(\\d\\d)-:b', { a: 6, b: 'y-z' }, {}, 0],
])('format of %s with %j and %j warns %i times', async (pattern, values, more, count) => {
  const warnings = await warningsOf((options) =>
    [values, values].map(compile(pattern, { ...options, ...more }).format),
  );
  expect(warnings).toMatchObject(Array(count).fill({ code: 'WARN_SPLIT' }));
});

test('expand says how to get each alternative', async () => {
  const [warning] = await warningsOf((options) =>
    expect(compile(':c.{vcf,tbi}', options).expand({ c: 1 })).toEqual(['1.vcf']),
  );
  const [, name, list] = /give (\w+): (.*)/.exec(warning.message);
  const expand = (options) => compile(fixIn(warning), options).expand({ c: 1, [name]: JSON.parse(list) });
  expect([expand({}), await warningsOf(expand)]).toEqual([['1.vcf', '1.tbi'], []]);
});

test('a placeholder in to is named whole', async () => {
  const [{ message }] = await warningsOf((options) => rewrite(':lng.json', 'out/{{lng}}.json', options));
  const [, wrong, right, kept] = /^(\S+) in .* write (\S+)\. .* write (\S+)$/.exec(message);
  for (const [fix, path] of [
    [right, 'out/en.json'],
    [kept, 'out/{{lng}}.json'],
  ]) {
    expect(
      await warningsOf((options) =>
        expect(rewrite(':lng.json', 'out/{{lng}}.json'.replace(wrong, fix), options)('en.json')).toBe(path),
      ),
    ).toEqual([]);
  }
});

test('mapPaths warns of two sources with one destination', async () => {
  const cwd = makeTree(['a/x', 'b/x']);
  expect(await warningsOf((options) => mapPaths(':d/:n', ':n', { ...options, cwd }))).toMatchObject([
    { code: 'WARN_NAME' },
  ]);
});

const words = (text: string) => text.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));

// The line, what to take from its message, the line with that in place of §, and the outputs.
test.each([
  ['copy src/** dist/ --flat', /'.*'/, 'copy §', ['a', 'b']],
  ['copy -u 2 src/** dist/', /'.*'/, 'copy §', ['b']],
  ['copy src/** dist/ --delete', /mirror --clean/, '§ src/** dist/', ['a', 'd/b']],
  ['copy top src dist/', /--into/, 'copy top src dist/ §', ['src/a', 'src/d/b', 'top']],
  ['copy src/a dist/ && copy src/a dist/', /mirror(?=, or)/, '§ src/a dist/', ['a']],
  ['copy src/a dist/ && copy src/a dist/', /--force/, 'copy src/a dist/ §', ['a']],
  ['copy src/**/* dist/ -n', /--dot/, 'copy src/**/* dist/ §', ['a', 'd/b', 'd/.c']],
])('after %s, the command gives a fix', (lines, fix, next, outputs) => {
  const cwd = makeTree(['top', 'src/a', 'src/d/b', 'src/d/.c']);
  const { stderr } = lines
    .split(' && ')
    .map((line) => command(words(line), { cwd }))
    .at(-1);
  expect(command([...words(next.replace('§', fix.exec(stderr)[0])), '--no-warnings'], { cwd })).toMatchObject({
    status: 0,
  });
  expect(Object.keys(readTree(`${cwd}/dist`))).toEqual(expect.arrayContaining(outputs));
});
