import { compile, extractVars, find, hasMagic, insertValues, resolver, rewrite, sync, toRegExp } from '../lib/api';
import { command } from './support/command';
import { thrownBy } from './support/outcome';
import { table } from './support/system';
import { expectChanges, refusalOf, run } from './support/transfer';
import { makeTree, readTree } from './support/tree';

async function warningsOf(line: string, options: object, tree) {
  const warnings = [];
  const all = { cwd: makeTree(tree), ...options, onWarning: (warning) => warnings.push(warning) };
  await (line.startsWith('find ') ? find(line.split(' ').slice(1), all) : run(line, { ...all, dryRun: true }));
  return warnings;
}

const DEPS = ['deps/x/a.js', 'b.js'];
const LINK = { a: 'A', 'in/link': '-> ../a' };

// The line, its options, the tree, the code, a part of the message, and the exact way to write it.
table([
  ['copy in out/', {}, ['in/a', 'out/b'], 'SYNTAX', 'write out/in.', ['copy in out']],
  ['find **', { ignore: 'a.js' }, DEPS, 'IGNORE', "ignore: '**/a.js'", ['find **', { ignore: '**/a.js' }]],
  ['copy in/* deep/er/', {}, LINK, 'LINK', 'dereference: true', ['copy in/* deep/er/', { dereference: true }]],
  ['copy in/* deep/er/', {}, LINK, 'LINK', 'in/link', ['copy in/* deep/er/', { dereference: false }]],
  ['move in deep/er', {}, LINK, 'LINK', 'in/link', ['move in out']],
  ['copy . out', {}, ['a'], 'NO_MATCH', 'write * and add dot: true', ['copy * out/', { dot: true }]],
  ['copy a *.gone out/', {}, ['a'], 'NO_MATCH', '"*.gone"', ['copy a ? out/']],
  ['move **/Old **/new', {}, ['x/Old/a'], 'NO_MATCH', 'write **/Old/', ['move **/Old/ **/new']],
])('%s with %j in %j gives WARN_%s', async (line, options, tree, code, part, [exact, others = {}]) => {
  const warning = { code: `WARN_${code}`, message: expect.stringContaining(part) };
  expect(await warningsOf(line, options, tree)).toEqual([warning]);
  expect(await warningsOf(exact, others, tree)).toEqual([]);
});

table([
  ['apps/:app/pubilc', {}, ['apps/a/public/x'], 'Nothing in apps/:app/ matches "pubilc". There is "public"'],
  [':a', { cwd: '/named-glob-missing' }, [], 'is no folder that exists'],
  [':n.jpg', {}, ['A.JPG'], 'nocase: true'],
  [':n', {}, ['.env'], 'dot: true'],
  ['*.js', { exclude: 'a.*' }, ['a.js'], 'exclude leaves it out'],
  ['*.js !a.*', {}, ['a.js'], 'a ! pattern leaves it out'],
  ['!a', {}, ['b'], 'only exclusions'],
  [':n', { nodir: true }, ['a/'], 'nodir leaves out'],
  ['sub-:n', { where: { n: '2' } }, ['sub-01', 'sub-02'], '"02", "01"'],
  ['*.js', {}, ['src/a.js'], 'write **/*.js'],
  ['{name}.py', {}, ['a.py'], 'write :name.py'],
  ['<name>.py', {}, ['a.py'], 'write :name.py'],
  ['[name].py', {}, ['xyz.py'], 'write :name.py'],
  ['$1.py', {}, ['a.py'], 'write :v1.py'],
  ['%.py', {}, ['a.py'], 'write :stem.py'],
  ['src\\a.js', {}, ['src/a.js'], 'write src/a.js'],
])('%s with %j matches nothing in %j, and says why', async (patterns, options, tree, cause) => {
  expect(await warningsOf(`find ${patterns}`, options, tree)).toEqual([
    { code: 'WARN_NO_MATCH', message: expect.stringContaining(cause) },
  ]);
});

test.each([
  ['move :name.bak :name', ['a.txt.bak']],
  ['move *.bak *', ['a.txt.bak']],
  ['copy build/app-*.js out/app.js', ['build/app-1f.js']],
  ['copy in out/', ['in/a']],
  ['copy in out/', ['in/b', 'in/empty/', 'out/empty/']],
  ['copy tool.sh bin/tool', ['tool.sh']],
  ['copy in/**/*.js out/', ['in/a.js', 'in/.env', 'in/logs/']],
  ['find docs/:lang?/a.md', ['docs/a.md']],
])('%s is plainly right in %j', async (line, tree) => {
  expect(await warningsOf(line, {}, tree)).toEqual([]);
});

// What the line does, in place of a warning that it might not.
table([
  ['copy in/*.html out', {}, ['in/a.html'], { out: 'in/a.html' }],
  ['copy **/*.js out/', { ignore: 'deps' }, DEPS, { 'out/b.js': 'b.js' }],
  ['copy **/*.js !deps out/', {}, DEPS, { 'out/b.js': 'b.js' }],
  ['copy deps/** out/', { exclude: 'x/a.js' }, [...DEPS, 'deps/c'], { 'out/c': 'deps/c' }],
  ['copy r{-:n,}.nii out/', { where: { n: 2 } }, ['r.nii', 'r-2.nii'], { 'out/r-2.nii': 'r-2.nii' }],
  ['copy en/:ns+.json out/:ns+', {}, ['en/d/a.json'], { 'out/d/a': 'en/d/a.json' }],
  ['copy pages/[id].js out/', {}, ['pages/[id].js'], { 'out/[id].js': 'pages/[id].js' }],
  ['copy app/[id]/a.js out/', {}, ['app/[id]/a.js'], { 'out/a.js': 'app/[id]/a.js' }],
  ['mirror [[...all]]/d/[id]/** out/', {}, ['[[...all]]/d/[id]/e/a'], { 'out/e/a': '[[...all]]/d/[id]/e/a' }],
  ['copy app/[id]/* out/', {}, ['app/i/a'], { 'out/i/a': 'app/i/a' }],
  ['copy app/*/[id]/* out/', {}, ['app/x/[id]/a'], { 'out/x/[id]/a': 'app/x/[id]/a' }],
  ['copy in/** out/', {}, ['in/a', 'in/.env', 'in/logs/'], { 'out/a': 'in/a' }],
])('%s with %j in %j does what is meant, with no word', async (line, options, tree, changes) => {
  const onWarning = jest.fn();
  await expectChanges(line, { ...options, onWarning }, tree, changes);
  expect(onWarning.mock.calls).toEqual([]);
});

test.each([
  ['copy :id.:ext? out/', {}, 'ERR_PATTERN', ':ext'],
  ['copy :name.js out/{name}.js', {}, 'ERR_PATTERN', ':{name}'],
  ['copy a.js b', { overwrite: true }, 'ERR_OPTION', "ifExists: 'overwrite'"],
  ['move a.js b', { dry: true }, 'ERR_OPTION', 'dryRun'],
  ['mirror a.js b', { exlude: 'a.js' }, 'ERR_OPTION', 'exclude'],
])('%s with %j is refused', async (line, options, code, part) => {
  expect(await refusalOf(line, options, ['a.js'])).toMatchObject({ code, message: expect.stringContaining(part) });
});

test.each([
  ['SPLIT', (onWarning) => compile(':a-:b', { onWarning }).filter(['a-b-c', 'd-e-f'])],
  ['SPLIT', (onWarning) => ['a-b-c', 'd-e-f'].map(rewrite(':a-:b', ':b/:a', { onWarning }))],
  ['NO_MATCH', (onWarning) => sync('missing/:n', { onWarning })],
])('WARN_%s comes from other entry points too, once', (code, call) => {
  const onWarning = jest.fn();
  call(onWarning);
  expect(onWarning.mock.calls).toEqual([[{ code: `WARN_${code}`, message: expect.any(String) }]]);
});

const CALLS = {
  compile: (options) => compile(':a', options),
  rewrite: (options) => rewrite('/:a', '/:a', options),
  toRegExp: (options) => toRegExp(':a', options),
  extractVars: (options) => extractVars(':a', options),
  insertValues: (options) => insertValues(':a', { a: 'x' }, options),
  hasMagic: (options) => hasMagic(':a', options),
  sync: (options) => sync(':a', { ...options, cwd: makeTree(['x']) }),
  resolver: (options) => resolver({}, options),
};

test.each([
  ['compile', { exclude: 'x' }, 'a ! pattern'],
  ['compile', { filters: {} }, 'mapPaths, copy'],
  ['compile', { url: true }, 'It is for rewrite.'],
  ['compile', { mine: 1 }, 'Leave it out'],
  ['rewrite', { exclude: 'x' }, 'a ! pattern'],
  ['rewrite', { cwd: '.' }, 'It is for find'],
  ['toRegExp', { ignore: 'x' }, 'give compile a list'],
  ['extractVars', { where: { a: () => true } }, 'extractValues'],
  ['extractVars', { sort: true }, 'sort'],
  ['resolver', { gitignore: true }, 'rules to exclude'],
  ['resolver', { idnex: 'a' }, 'Did you mean index?'],
  ['resolver', { maxAge: 1 }, 'Leave it out'],
])('%s refuses %j', (call, options, part) => {
  expect(thrownBy(() => CALLS[call](options))).toMatchObject({
    code: 'ERR_OPTION',
    message: expect.stringContaining(part),
  });
});

test.each([
  ['compile', { split: 'shortest', dot: true, exclude: undefined, cwd: null }],
  ['rewrite', { url: true, filters: {}, where: { a: 'x' } }],
  ['toRegExp', { flags: 'i', globstar: false }],
  ['extractVars', { split: 'shortest', where: { a: 'x' } }],
  ['extractVars', { nobrace: true, force: true, url: true, key: 'k', mine: 1 }],
  ['insertValues', { where: { a: 'x' }, filters: {}, watch: true }],
  ['hasMagic', { cwd: '.', dot: true }],
  ['sync', { force: true, watch: true, index: 'a' }],
  ['resolver', { exclude: 'x', ignore: '**/y', index: false, follow: true, cwd: '.', filters: {}, dot: true }],
])('%s takes %j with no word', (call, options) => {
  const onWarning = jest.fn();
  CALLS[call]({ ...options, onWarning });
  expect(onWarning.mock.calls).toEqual([]);
});

describe('the command', () => {
  const LINE = 'copy **/*.js *.yml out/';

  test.each([
    ['', 2, /^named-glob: WARN_NO_MATCH: .*--dot\n$/],
    ['-n', 2, /^named-glob: WARN_NO_MATCH: .*\nDry run/],
    ['-q', 0, /^named-glob: WARN_NO_MATCH: .*\n$/],
    ['--no-warnings', 2, /^$/],
  ])('with %j lists %i pairs, and names flags in its warning', (flag, count, stderr) => {
    const result = command(`${LINE} ${flag}`.trim().split(' '), { cwd: makeTree([...DEPS, '.ci.yml']) });
    expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(stderr) });
    expect(result.stdout.split('\n')).toHaveLength(count + 1);
  });

  test.each([
    ['m/a/www/x.css', 0, 'm/a/www/x.css matches\n  :m is "a"\n  :rest is "x.css"'],
    ['m/a/www/.env', 1, '--dot'],
    ['m/a/src/x.css', 1, '"src" does not match the segment www'],
    ['m/a', 1, 'The path ends before the segment www'],
    ['m/a/www/x.css --exclude *.css', 1, '--exclude leaves it out'],
    ['m/a/www/x.css --where m=b', 1, '--where rules out'],
  ])('explains %s', (rest, status, verdict) => {
    const result = command(['explain', 'm/:m/www/:rest*', ...rest.split(' ')], { cwd: makeTree() });
    expect(result).toEqual({ status, stdout: expect.stringContaining(verdict), stderr: '' });
    expect(result.stdout).toMatch(/:rest\* +any number of segments, or none, as :rest/);
  });
});

test('a warning comes before anything changes', async () => {
  const cwd = makeTree(['in/a.html']);
  const seen = [];
  await run('move in/*.html *.gone out/', { cwd, onWarning: () => seen.push(readTree(cwd)) });
  expect([...seen, readTree(cwd)]).toEqual([{ 'in/a.html': 'in/a.html' }, { 'out/a.html': 'in/a.html' }]);
});

test.each([':hash', '[hash]', '[contenthash:8]'])('the error for %s in to gives the spelling of a hash', (hash) => {
  expect(() => rewrite(':name.js', `:name.${hash}.js`)).toThrow(/write (:name\.)?:\{@hash\}/);
});
