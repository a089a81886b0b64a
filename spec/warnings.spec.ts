import { compile, extractVars, find, hasMagic, insertValues, resolver, rewrite, sync, toRegExp } from '../lib/api';
import { command } from './support/command';
import { table } from './support/system';
import { run } from './support/transfer';
import { makeTree, readTree } from './support/tree';

async function warningsOf(line: string, options: object, tree) {
  const warnings = [];
  const all = { cwd: makeTree(tree), ...options, dryRun: true, onWarning: (warning) => warnings.push(warning) };
  await (line.startsWith('find ') ? find(line.split(' ').slice(1), all) : run(line, all));
  return warnings;
}

const DEPS = ['deps/x/a.js', 'b.js'];
const RUNS = ['r.nii', 'r-2.nii'];
const LINK = { a: 'A', 'in/link': '-> ../a' };

// The line, its options, the tree, the code, a part of the message, and the exact way to write it.
table([
  ['copy in/*.html out', {}, ['in/a.html'], 'NAME', 'write out/', ['copy in/*.html out/']],
  ['copy in/*.html out/*', {}, ['in/a.html'], 'NAME', 'write out/*.html', ['copy in/:n.html out/:n']],
  ['copy in/*/*.md out/*.md', {}, ['in/x/a.md'], 'NAME', 'in/:{a}/:{b}.md', ['copy in/:{a}/:{b}.md out/:{b}.md']],
  ['copy in out/', {}, ['in/a', 'out/b'], 'NAME', 'write out/in.', ['copy in out']],
  ['find :id.:ext?', {}, ['a.png'], 'SYNTAX', ':ext', ['find :id{.:ext,}']],
  ['copy :name.js out/{name}.js', {}, ['a.js'], 'SYNTAX', 'write :{name}', ['copy :name.js out/\\{name}.js']],
  ['find **/*.js', { ignore: 'deps' }, DEPS, 'IGNORE', "exclude: 'deps'", ['find **/*.js', { ignore: 'deps/**' }]],
  ['find **/*.js !deps', {}, DEPS, 'IGNORE', 'Write !deps/**', ['find **/*.js !deps/**']],
  ['find **', { ignore: 'a.js' }, DEPS, 'IGNORE', 'top folder', ['find **', { exclude: 'a.js' }]],
  ['find deps/**', { exclude: '/x' }, DEPS, 'IGNORE', "exclude: 'deps/x'", ['find deps/**', { exclude: 'deps/x' }]],
  [
    'copy deps out',
    { exclude: 'x/*.js' },
    DEPS,
    'IGNORE',
    'deps/x/*.js',
    ['copy deps out', { exclude: 'deps/x/*.js' }],
  ],
  ['link deps out', { exclude: 'a.js' }, DEPS, 'IGNORE', 'deps/x/a.js', ['link deps/** out/**', { exclude: 'c.js' }]],
  [
    'find r{-:n,}.nii',
    { where: { n: 2 } },
    RUNS,
    'WHERE',
    "has: ['n']",
    ['find r{-:n,}.nii', { where: { n: 2 }, has: ['n'] }],
  ],
  ['copy in/** out/', {}, ['in/a', 'in/.env'], 'LEFT_OUT', 'in/.env', ['copy in/** out/', { dot: false }]],
  ['copy in/** out/', {}, ['in/a', 'in/logs/'], 'LEFT_OUT', 'in/logs', ['copy in out']],
  ['copy in/* deep/er/', {}, LINK, 'LINK', 'dereference: true', ['copy in/* deep/er/', { dereference: true }]],
  ['move in deep/er', {}, LINK, 'LINK', 'in/link', ['move in out']],
  ['copy a b', { overwrite: true }, ['a'], 'OPTION', "ifExists: 'overwrite'", ['copy a b', { ifExists: 'overwrite' }]],
  ['copy . out', {}, ['a'], 'NO_MATCH', 'write * and add dot: true', ['copy * out/', { dot: true }]],
  ['copy a gone out/', {}, ['a'], 'NO_MATCH', '"gone"', ['copy a ? out/']],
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
  ['en/:ns+.json', {}, ['en/a.json'], 'write en/:ns*.json'],
  ['src\\a.js', {}, ['src/a.js'], 'write src/a.js'],
  ['pages/[id].js', {}, ['pages/[id].js'], 'write pages/\\[id\\].js'],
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

test.each([
  ['SYNTAX', (onWarning) => compile(':id.:ext?', { onWarning })],
  ['WHERE', (onWarning) => compile('r{-:n,}.nii', { where: { n: 2 }, onWarning }).filter(RUNS)],
  ['NAME', (onWarning) => ['a.md', 'b.md'].map(rewrite('*.md', 'out/*', { onWarning }))],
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
  ['compile', { exclude: 'x' }, ['a ! pattern']],
  ['compile', { filters: {}, url: true }, ['mapPaths, copy', 'It is for rewrite.']],
  ['compile', { split: 'shortest', dot: true, mine: 1, json: true, exclude: undefined, cwd: null }, []],
  ['rewrite', { exclude: 'x', cwd: '.' }, ['a ! pattern', 'a search on disk']],
  ['rewrite', { url: true, filters: {}, where: { a: 'x' } }, []],
  ['toRegExp', { ignore: 'x', flags: 'i', globstar: false }, ['give compile a list']],
  ['extractVars', { split: 'shortest', where: { a: 'x' } }, ['extractValues', 'extractValues']],
  ['extractVars', { nobrace: true, force: true, url: true, key: 'k', mine: 1 }, []],
  ['extractVars', { sort: true }, ['If it is your own']],
  ['insertValues', { where: { a: 'x' }, filters: {}, watch: true }, ['extractValues']],
  ['hasMagic', { cwd: '.', dot: true }, []],
  ['sync', { force: true, watch: true, index: 'a' }, []],
  ['resolver', { gitignore: true, idnex: 'a', maxAge: 1 }, ['rules to exclude', 'Did you mean index?', 'Leave it out']],
  ['resolver', { exclude: 'x', ignore: 'y', index: false, follow: true, cwd: '.', filters: {}, dot: true }, []],
])('%s with %j says of its options %j', (call, options, parts) => {
  const onWarning = jest.fn();
  CALLS[call]({ ...options, onWarning });
  expect(onWarning.mock.calls).toEqual(
    parts.map((part) => [{ code: 'WARN_OPTION', message: expect.stringContaining(part) }]),
  );
});

test.each([
  [['in/.DS_Store', 'in/.htaccess'], '2 names that start with a dot are left behind: "in/.htaccess", "in/.DS_Store".'],
  [['in/.git/a', 'in/.git/b', 'in/.skip'], '"in/.git" has a name that starts with a dot'],
  [
    ['in/.DS_Store', 'in/._a', 'in/x/.DS_Store', 'in/x/b', 'in/x/.env'],
    '4 names that start with a dot are left behind, such as "in/x/.env", ',
  ],
])('of %j, a copy says what it leaves behind', async (tree, part) => {
  expect(await warningsOf('copy in/** out/', { exclude: '.skip' }, ['in/a', ...tree])).toEqual([
    { code: 'WARN_LEFT_OUT', message: expect.stringContaining(part) },
  ]);
});

describe('the command', () => {
  const LINE = 'copy **/*.js out/ --ignore deps';

  test.each([
    ['', 2, /^named-glob: WARN_IGNORE: .*--exclude deps\n$/],
    ['-n', 2, /^named-glob: WARN_IGNORE: .*\nDry run/],
    ['-q', 0, /^named-glob: WARN_IGNORE: .*\n$/],
    ['--no-warnings', 2, /^$/],
  ])('with %j lists %i pairs, and names flags in its warning', (flag, count, stderr) => {
    const result = command(`${LINE} ${flag}`.trim().split(' '), { cwd: makeTree(DEPS) });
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
  await run('move in/*.html out', { cwd, onWarning: () => seen.push(readTree(cwd)) });
  expect([...seen, readTree(cwd)]).toEqual([{ 'in/a.html': 'in/a.html' }, { out: 'in/a.html' }]);
});

test.each([':hash', '[hash]', '[contenthash:8]'])('the error for %s in to gives the spelling of a hash', (hash) => {
  expect(() => rewrite(':name.js', `:name.${hash}.js`)).toThrow('write :{@hash}');
});
