// Each test takes the fix out of a message, as a user would, and sees that it works.

import fc from 'fast-check';
import { compile, find, mapPaths, move, rewrite } from '../lib/api';
import { command } from './support/command';
import { runs, tally } from './support/generators';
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

/** Runs each fix of a WARN_SPLIT, sees that it gives what is claimed and no warning, and returns the values of each. */
function followFixes(message: string, pattern: string, path: string) {
  const readings = message.split(/\. To keep | and for /).slice(1);
  return readings.flatMap((reading) => {
    const [, claim, fixes] = /^(.*), ((?:add|write) .*)$/.exec(reading);
    return fixes.split(' or ').map((fix) => {
      const onWarning = jest.fn();
      const split = /split: '(\w+)'/.exec(fix)?.[1] as 'longest';
      const params = compile(/^write (\S+)/.exec(fix)?.[1] ?? pattern, { split, onWarning }).match(path);
      const actual = claim.replace(/no :(\w+)|:(\w+) "[^"]*"/g, (_, absent, name = absent) =>
        name in params ? `:${name} "${params[name]}"` : `no :${name}`,
      );
      expect([fix, actual, onWarning.mock.calls]).toEqual([fix, claim, []]);
      return Object.values(params).join(' ');
    });
  });
}

const PACKAGE = ':pkg(@*/*|[!@]*)';

test.each([
  [':name-:size.png', 'app-logo-16.png', ['app-logo 16', 'app-logo 16', 'app logo-16', 'app logo-16']],
  ['*-:b', 'x-y-z', ['z', 'z', 'y-z']],
  ['*:n(\\d+).jpg', 'IMG_1234.jpg', ['4', '1234']],
  [':n(\\d+):rest', '1234', ['123 4', '1 234']],
  [':d*/:a-:b/**', 'p-q/x-y-z', ['p-q x-y z', 'p-q x-y z', ' p q', 'p-q x y-z']],
  [`**/${PACKAGE}/public`, 'node_modules/@acme/ui/public', ['ui', '@acme/ui']],
  [`:dir+/${PACKAGE}`, 'lib/@acme/ui', ['lib/@acme ui', 'lib @acme/ui']],
  ['**/:lang(en|fr)?/a.md', 'docs/en/a.md', ['', 'en']],
  [':lang{,_:region}.xml', 'pt_BR.xml', ['pt_BR', 'pt BR']],
  [':lang{,_:region}.xml', 'zh_Hant_TW.xml', ['zh_Hant_TW', 'zh_Hant TW']],
  [':{a}{,-:{b}{,+:c(\\d{1,2})}}.{js,json}', 'x-y+1.js', ['x-y+1', 'x y 1']],
  [':name{,.min}.js', 'app.min.js', ['app.min', 'app']],
  ['{,en/}:page+', 'en/a', ['en/a', 'a']],
])('each fix for %s on %s gives the reading that it claims', async (pattern, path, readings) => {
  const warnings = await warningsOf((options) => compile(pattern, options).match(path));
  expect(warnings).toMatchObject([{ code: 'WARN_SPLIT' }]);
  expect(followFixes(warnings[0].message, pattern, path)).toEqual(readings);
  const cwd = makeTree([path]);
  expect(await warningsOf((options) => find(pattern, { ...options, cwd, nodir: true }))).toEqual(warnings);
});

test.each([
  [':a-:b', { a: 'x', b: 'y-z' }, ['x-y z', 'x-y z', 'x y-z', 'x y-z']],
  [':lang{,_:region}', { lang: 'pt', region: 'BR' }, ['pt_BR', 'pt BR']],
])('each fix for format of %s gives the reading that it claims', (pattern, values, readings) => {
  const onWarning = jest.fn();
  const path = compile(pattern, { onWarning }).format(values);
  expect(followFixes(onWarning.mock.calls[0][0].message, pattern, path)).toEqual(readings);
});

test('for any pattern, each fix of WARN_SPLIT holds, and the first keeps the values', () => {
  const warned = tally();
  const name = fc.constantFrom(':N-:N', ':N{,-:N}', ':N{-:N,}', '*-:N', ':N(\\d+)*', ':N-:N.:N', ':N');
  const segment = fc.oneof(name, fc.constantFrom('**', ':N*', ':N?', ':N(1/*|*)'));
  const names = fc.array(fc.constantFrom('1', '12-a', 'a-b-1', '1-2-3.a.b'), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.array(segment, { minLength: 1, maxLength: 3 }), names, (segments, folders) => {
      let count = 0;
      const [pattern, path] = [segments.join('/').replace(/N/g, () => `v${count++}`), folders.join('/')];
      const onWarning = jest.fn();
      const params = compile(pattern, { onWarning }).match(path);
      warned.add(onWarning.mock.calls.length > 0);
      for (const [{ message }] of onWarning.mock.calls)
        expect(followFixes(message, pattern, path)[0]).toBe(Object.values(params).join(' '));
    }),
    runs(1500),
  );
  expect(warned.share()).toBeGreaterThan(0.05);
});

test.each([
  ['IMG_:n(\\d+)*.jpg', 'IMG_1234.jpg'],
  ['IMG_:n(\\d+)*.:ext', 'IMG_1234.edit.jpg'],
  [':v(v+([0-9]))*(?)', 'v12-a'],
  [`**/${PACKAGE}/public`, 'node_modules/plain/public'],
  [`**/node_modules/${PACKAGE}/:rest*`, 'node_modules/a/node_modules/@acme/ui/b'],
  [':lang{_:region,}.xml', 'pt_BR.xml'],
  [':lang{,_:region}.xml', 'pt.xml'],
  [':name.{js,json}', 'a.js'],
  [':post*{,/}', 'a/b/'],
])('%s on %s has one likely reading', async (pattern, path) => {
  expect(await warningsOf((options) => expect(compile(pattern, options).match(path)).not.toBeNull())).toEqual([]);
});

// The pattern, a path that was meant and one that was not, and whether a doubled backslash is a fix too.
test.each([
  [':m(dd)', '03', '3', true],
  [':m(d)', '3', 'd', true],
  [':y(d{4})-:n(d+|latest)', '2024-12', '202-12', true],
  [':day(d{4}/d{1,2})', '2024/3', '2024/123', true],
  [':n(dd*)', '123', '1a', true],
  [':v(vd+.d+)', 'v1.20', 'v1.', true],
  [':w(w+)', 'a_1', 'a-1', true],
  [':w([w-]+)', 'a-1', 'a.1', true],
  [':w([a-fd]{2})', 'a1', 'ag', true],
  [':w([^-]*)', 'ab', 'a-b', false],
  [':w([\\w-]*)', 'a-b', 'w.b', false],
  [':n([[:digit:]]+)', '12', '1+', false],
  [':n([[:digit:]]{2,3})', '123', '12345', false],
  [':n([[:alpha:]]{4})', 'abcd', 'abc', false],
  [':n([[:alpha:]]{2,3}|x)', 'abc', 'abcd', false],
  [':n(v[[:alnum:]_-]{2,}).:e([[:lower:]]+)', 'va_1.js', 'va.js', false],
])('the constraint of %s is misread', async (pattern, meant, other, doubles) => {
  const warnings = await warningsOf((options) => compile(pattern, options));
  expect(warnings).toMatchObject([{ code: 'WARN_SYNTAX' }]);
  const doubled = /double the backslash, as in '(.*)'/.exec(warnings[0].message)?.[1];
  expect(!!doubled).toBe(doubles);
  for (const fix of [fixIn(warnings[0]), ...(doubled ? [JSON.parse(`"${doubled}"`)] : [])]) {
    const check = (options) => expect([meant, other].map(compile(fix, options).test)).toEqual([true, false]);
    expect(await warningsOf(check)).toEqual([]);
  }
});

test.each([
  ':u(d|h|m)',
  ':n(d*)',
  ':n(add|odd)',
  ':n(www)',
  ':n([dhm]+)',
  ':n([a-z]+-[a-d]{2})',
  ':n([!-]*)',
  ':n([a-z]*)',
  ':n(@(a|dd|b))',
  ':n(d+(x))',
  ':n([[:alpha:]]\\+)',
  ':n([[:alpha:]]+(x))',
  ':n([[:digit:]])',
  ':n([[:alpha:]]{a,b})',
])('the constraint of %s is meant', async (pattern) => {
  expect(await warningsOf((options) => compile(pattern, options))).toEqual([]);
});

test.each([
  [':month-:day', ':month', ['01-02/a', '01-03/s/b'], ['01/a', '01/s/b']],
  [':month-:day/', ':month', ['01-02/a', '01/b'], ['01/a', '01/b']],
  [':rest/:n/', 'all/:n', ['p/x/a', 'q/x/s/b'], ['all/x/a', 'all/x/s/b']],
  ['**/:month-:day/', ':month', ['p/01-02/a', 'q/01-03/s/b'], ['01/a', '01/s/b']],
])('where move %s %s cannot merge folders, it says what can', async (from, to, tree, merged) => {
  const cwd = makeTree(tree);
  const { message } = await move(from, to, { cwd }).catch((error) => error);
  const [, files, folder] = /to merge the folders, write '(.*)' '(.*)'/.exec(message);
  await move(files, folder, { cwd, prune: true });
  expect(Object.keys(readTree(cwd)).sort()).toEqual(merged);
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
