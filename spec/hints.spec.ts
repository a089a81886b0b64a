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
  ['files/(.*)', 'files/a/b', {}],
  ['files/*rest', 'files/a/b', { rest: 'a/b' }],
  ['users{/:id}/edit', 'users/edit', {}],
  ['users{/:id}/edit', 'users/1/edit', { id: '1' }],
  [':id{.:ext}', 'a.b', { id: 'a', ext: 'b' }],
  ['docs{/*rest}', 'docs/a/b', { rest: 'a/b' }],
  ['v-:path+', 'v-a/b', { path: 'a', more: 'b' }],
  ['locales/{{lng}}/{{ns}}.json', 'locales/en/a.json', { lng: 'en', ns: 'a' }],
  ['<user>/*rest', 'u/a/b', { user: 'u', rest: 'a/b' }],
])('%s is the syntax of another tool, and so finds nothing', async (pattern, path, params) => {
  const search = (one: string, options) => find(one, { ...options, nodir: true, cwd: makeTree([path]) });
  const warnings = await warningsOf((options) => search(pattern, options));
  expect(warnings).toMatchObject([{ code: 'WARN_NO_MATCH' }]);
  expect(await search(fixIn(warnings[0]), {})).toEqual([{ path, params }]);
});

test('a name that runs on into text gets a spelling for each reading', async () => {
  const [cwd, path] = [makeTree(['liver_R1.fq']), 'liver_R1.fq'];
  const [{ code, message }] = await warningsOf((options) => find(':sample_R1.fq', { ...options, cwd }));
  const [, ...pasted] = /write (\S+) and if it is not, (\S+)$/.exec(message);
  const onWarning = jest.fn();
  expect([code, await Promise.all(pasted.map((one) => find(one, { cwd, onWarning })))]).toEqual([
    'WARN_SYNTAX',
    [[{ path, params: { sample: 'liver' } }], [{ path, params: { sample_R1: 'liver_R1' } }]],
  ]);
  expect(onWarning).not.toHaveBeenCalled();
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
    (options) => mapPaths(pattern, (params) => Object.values(params).join('+'), { ...options, cwd: makeTree([path]) }),
  ];
  for (const call of calls)
    expect(await warningsOf((options) => call({ ...options, ...more }))).toMatchObject(
      Array(count).fill({ code: 'WARN_SPLIT' }),
    );
});

/** Follows both fixes of a WARN_SPLIT, sees that each gives what is claimed and no notice, and returns the values of each. */
function followFixes(message: string, pattern: string, path: string) {
  const [, first, second] = /split as (.*) or as (.*?)\. For the first/.exec(message);
  const splits = [...message.matchAll(/add split: '(\w+)'/g)].map(([, split]) => split as 'longest');
  return [first, second].map((claim, index) => {
    const onWarning = jest.fn();
    const params = compile(pattern, { split: splits[index], onWarning }).match(path);
    const actual = claim.replace(/:(\w+) "[^"]*"/g, (_, name) => `:${name} "${params[name]}"`);
    expect([pattern, actual, onWarning.mock.calls]).toEqual([pattern, claim, []]);
    return Object.values(params).join(' ');
  });
}

const PACKAGE = ':pkg(@*/*|[!@]*)';

test.each([
  [':name-:size.png', 'app-logo-16.png', ['app-logo 16', 'app logo-16']],
  [':year-:month-:slug.md', '2021-05-a-b.md', ['2021-05 a b', '2021 05 a-b']],
  ['*-:b', 'x-y-z', ['z', 'y-z']],
  ['*:n(\\d+).jpg', 'IMG_1234.jpg', ['4', '1234']],
  [':n(\\d+):rest', '1234', ['123 4', '1 234']],
  ['**/:lang(en|fr)?/a.md', 'docs/en/a.md', ['', 'en']],
  [':lang{,_:region}.xml', 'zh_Hant_TW.xml', ['zh_Hant TW', 'zh Hant_TW']],
])('each fix for %s on %s gives the reading that it claims', async (pattern, path, readings) => {
  const warnings = await warningsOf((options) => compile(pattern, options).match(path));
  expect(warnings).toEqual([{ code: 'WARN_SPLIT', message: expect.stringMatching(/^.*constraint.*$/) }]);
  expect(followFixes(warnings[0].message, pattern, path)).toEqual(readings);
  const cwd = makeTree([path]);
  expect(await warningsOf((options) => find(pattern, { ...options, cwd, nodir: true }))).toEqual(warnings);
});

test('where the order of alternatives decides, the notice says so', async () => {
  const [{ message }] = await warningsOf((options) => compile(':n{.js,.min.js}', options).match('a.min.js'));
  expect(message).toMatch(/:n "a.min" or as :n "a".*put that alternative first/);
  expect(
    await warningsOf((options) => expect(compile(':n{.min.js,.js}', options).match('a.min.js').n).toBe('a')),
  ).toEqual([]);
});

test('for any pattern, the first fix of WARN_SPLIT keeps the values, and the second changes them', () => {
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
      for (const [{ message }] of onWarning.mock.calls) {
        const kept = compile(pattern, { split: 'longest' }).match(path);
        expect(kept).toEqual(params);
        // `shortest` also moves the second of two globstars, which the message does not show.
        const globstars = segments.filter((one) => /^(?:\*\*|:N[*?]|:N\(1.*)$/.test(one));
        if (globstars.length > 1 || message.includes('put that alternative first')) continue;
        const [first, second] = followFixes(message, pattern, path);
        expect([first, second === first]).toEqual([Object.values(params).join(' '), false]);
      }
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
  [':lang{,_:region}.xml', 'pt_BR.xml'],
  [':name{,.min}.js', 'app.min.js'],
  ['{,en/}:page+', 'en/a'],
  [`**/${PACKAGE}/public`, 'node_modules/@acme/ui/public'],
  [`:dir+/${PACKAGE}`, 'lib/@acme/ui'],
  [':name.{js,json}', 'a.js'],
  [':post*{,/}', 'a/b/'],
])('%s on %s has one likely reading', async (pattern, path) => {
  expect(await warningsOf((options) => expect(compile(pattern, options).match(path)).not.toBeNull())).toEqual([]);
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

test('mapPaths warns of two sources with one destination', async () => {
  const cwd = makeTree(['a/x', 'b/x']);
  expect(await warningsOf((options) => mapPaths(':d/:n', ':n', { ...options, cwd }))).toMatchObject([
    { code: 'WARN_SYNTAX' },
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
  // A copy that would pass over a dot file is refused, so only the line that is about that has one.
  const cwd = makeTree(['top', 'src/a', 'src/d/b', ...(outputs.includes('d/.c') ? ['src/d/.c'] : [])]);
  const { stderr } = lines
    .split(' && ')
    .map((line) => command(words(line), { cwd }))
    .at(-1);
  expect(command([...words(next.replace('§', fix.exec(stderr)[0])), '--no-warnings'], { cwd })).toMatchObject({
    status: 0,
  });
  expect(Object.keys(readTree(`${cwd}/dist`))).toEqual(expect.arrayContaining(outputs));
});
