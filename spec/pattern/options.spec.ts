// Each call refuses an option that would have no effect. The calls of glob-var let their callers' own pass.

import * as api from '../../lib/api';
import { thrownBy } from '../support/outcome';
import { makeTree, readTree } from '../support/tree';

const { extractValuesSync, extractVars, insertValues, resolver, rewrite, sync } = api;

const refusal = (part: string) => ({ code: 'ERR_OPTION', message: expect.stringContaining(part) });

// Each call, one of its options, and one that only other calls have.
const CALLS: [name: string, call: (options, cwd: string) => unknown, own: string, others: string][] = [
  ['compile', (options) => api.compile('a', options), 'dot', 'cwd'],
  ['toRegExp', (options) => api.toRegExp('a', options), 'extended', 'ignore'],
  ['toSegmentRegExps', (options) => api.toSegmentRegExps('a', options), 'globstar', 'url'],
  ['escape', (options) => api.escape('a', options), 'windowsPathsNoEscape', 'dot'],
  ['unescape', (options) => api.unescape('a', options), 'windowsPathsNoEscape', 'dot'],
  ['rewrite', (options) => rewrite('a', 'b', options), 'nocase', 'exclude'],
  ['a table', (options) => rewrite({ a: 'b' }, options), 'nocase', 'flags'],
  ['resolver', (options) => resolver({ '/a': 'a' }, options), 'dot', 'gitignore'],
  ['find', (options, cwd) => api.find('a', { cwd, ...options }), 'nodir', 'dryRun'],
  ['findSync', (options, cwd) => api.findSync('a', { cwd, ...options }), 'gitignore', 'filters'],
  ['Glob', (options) => new api.Glob('a', options), 'mark', 'partial'],
  ['mapPaths', (options, cwd) => api.mapPaths('a', 'b', { cwd, ...options }), 'dot', 'ifExists'],
  ['mapPathsSync', (options, cwd) => api.mapPathsSync('a', 'b', { cwd, ...options }), 'dot', 'dryRun'],
  ['copy', (options, cwd) => api.copy('a', 'b', { cwd, ...options }), 'dryRun', 'journal'],
  ['move', (options, cwd) => api.move('a', 'b', { cwd, ...options }), 'dryRun', 'dereference'],
  ['link', (options, cwd) => api.link('a', 'b', { cwd, dryRun: true, ...options }), 'dot', 'prune'],
  ['mirror', (options, cwd) => api.mirror('a', 'out/', { cwd, ...options }), 'dryRun', 'ifExists'],
  ['watch', (options, cwd) => api.watch('a', { cwd, ...options }).close(), 'dot', 'force'],
];

describe.each(CALLS)('%s', (_, call, own, others) => {
  test.each([
    [{ exlude: 'a' }, '"exlude" is not an option of'],
    [{ [others]: true }, `"${others}" is not an option of`],
    [{ [own]: 'no' }, `${own} must be true or false, not "no"`],
    [{ [own]: 1 }, `${own} must be true or false, not 1`],
  ])('refuses %j, and changes nothing', async (options, part) => {
    const cwd = makeTree(['a']);
    await expect((async () => call(options, cwd))()).rejects.toMatchObject(refusal(part));
    expect(readTree(cwd)).toEqual({ a: 'a' });
  });

  test('takes undefined for any option, and null for a switch', async () => {
    await call({ exlude: undefined, [others]: undefined, split: undefined, [own]: null }, makeTree(['a']));
  });
});

test.each([
  ['move', ['a', 'b', { dry: true }], 'Did you mean dryRun?'],
  ['move', ['a', 'b', { 'dry-run': true }], 'Write dryRun.'],
  ['copy', ['a', 'b', { exlude: 'a' }], 'Did you mean exclude?'],
  ['copy', ['a', 'b', { overwrite: true }], "Did you mean ifExists: 'overwrite'?"],
  ['undo', ['journal', { dry: true }], 'Did you mean dryRun?'],
  ['undo', ['journal', { dot: true }], '"dot" is not an option of undo. It is for find'],
  ['compile', ['a', { ignore: 'b' }], 'give compile a list with a ! pattern'],
  ['compile', ['a', { split: null }], 'split must be'],
  ['compile', ['a', { where: null }], 'where must be'],
  ['compile', ['a', { onWarning: true }], 'onWarning must be a function'],
  ['compile', ['a', { platform: 'windows' }], 'platform must be'],
  ['findSync', ['a', { maxDepth: '2' }], 'maxDepth must be a number'],
  ['resolver', [{}, { dot: 'deny' }], 'dot must be true or false'],
  ['resolver', [{}, { gitignore: true }], 'give the rules to exclude'],
])('%s with %j says %j', async (name, args, part) => {
  await expect((async () => api[name](...args))()).rejects.toMatchObject(refusal(part));
});

describe.each([
  ['glob', (options, cwd) => api.glob(':n', { cwd, ...options })],
  ['sync', (options, cwd) => sync(':n', { cwd, ...options })],
  ['extractVars', (options, cwd) => extractValuesSync(extractVars(':n', options), { cwd })],
  ['extractValues', (options, cwd) => api.extractValues(extractVars(':n'), { cwd, ...options })],
  ['extractValuesSync', (options, cwd) => extractValuesSync(extractVars(':n', { dot: false }), { cwd, ...options })],
])('%s, a call of glob-var,', (_, call) => {
  const pathsWith = async (options) => (await call(options, makeTree(['.a', 'b']))).paths;

  test.each([
    [{ force: true, recursive: true, dryRun: 'mine', filter: () => true, dots: true, include: 'x' }, ['b']],
    [{ nonull: true, nounique: true, silent: true, cache: {}, statCache: {}, symlinks: {}, nocomment: true }, ['b']],
    [{ dot: 1, nodir: 'yes', nocase: 0 }, ['.a', 'b']],
    [{ dot: null, ignore: null, where: undefined, exlude: undefined }, ['b']],
  ])('takes %j', async (options, paths) => {
    expect(await pathsWith(options)).toEqual(paths);
  });

  test.each([
    [{ noDir: true }, 'Write nodir'],
    [{ DOT: true }, 'Write dot'],
    [{ 'max-depth': 1 }, 'Write maxDepth'],
    [{ match_base: true }, 'Write matchBase'],
    [{ ignored: 'b' }, 'Write ignore'],
    [{ exlude: 'b' }, 'Write exclude'],
    [{ exclude: 7 }, 'exclude must be'],
    [{ ignore: [7] }, 'ignore must be'],
    [{ gitignore: 7 }, 'gitignore must be'],
    [{ has: 7 }, 'has must be'],
    [{ sort: 7 }, 'sort must be'],
    [{ maxDepth: '1' }, 'maxDepth must be'],
  ])('refuses %j', async (options, part) => {
    await expect(pathsWith(options)).rejects.toMatchObject(refusal(part));
  });
});

test("insertValues takes a caller's own options, and those of a search, but no misspelling", () => {
  expect(insertValues(':a', { a: 'x' }, { force: true, cwd: '/', dot: 1 } as never)).toBe('x');
  expect(thrownBy(() => insertValues(':a', {}, { partal: true } as never))).toMatchObject(refusal('Write partial'));
});

describe('a search object', () => {
  test.each([
    [{ ignore: 'b' }, ['a', 'd']],
    [{ exclude: ['a', 'b'] }, ['d']],
    [{ where: { n: ['b', 'd'] }, mark: true }, ['b', 'd/']],
    [{ dot: true, nodir: true }, ['.c', 'a', 'b']],
  ])('keeps %j, which is obeyed after a trip through JSON', (options, paths) => {
    const cwd = makeTree(['a', 'b', '.c', 'd/']);
    const search = JSON.parse(JSON.stringify(extractVars(':n', { ...options, cwd, onWarning() {}, force: true })));
    expect(search.options).toEqual({ ...options, cwd });
    expect(extractValuesSync(search).paths).toEqual(paths);
  });

  test.each([
    ['where', { n: /a/ }],
    ['where', { n: () => true }],
    ['ignore', { ignored: () => true }],
    ['signal', new AbortController().signal],
    ['cwd', new URL('file:///a')],
    ['maxDepth', Infinity],
  ])('cannot keep the %s %p', (name, value) => {
    const error = thrownBy(() => extractVars(':n', { [name]: value }));
    expect(error).toMatchObject(refusal(`this ${name}. Give it to extractValues`));
  });
});

describe('a rule', () => {
  test.each([
    ['host', 'a table for each host'],
    ['exclude', 'a list with a ! pattern'],
    ['ignore', 'a list with a ! pattern'],
    ['nocase', 'the options beside the table'],
    ['url', 'the options beside the table'],
    ['wehre', 'Write where'],
    ['Where', 'Write where'],
    ['querry', 'Write query'],
  ])('cannot have the key %s', (key, fix) => {
    const error = thrownBy(() => rewrite([{ from: 'a', to: 'b', [key]: true }]));
    expect(error).toMatchObject(refusal(`Rule 1: "${key}" has no effect in a rule.`));
    expect(error.message).toContain(fix);
  });

  test("can have the user's keys", () => {
    const rule = { from: 'a', to: 'b', status: 301, force: true, key: 1, sort: 2, when: 'now', host: undefined };
    expect(rewrite([rule]).match('a').rule).toBe(rule);
  });

  test('in the short form, a number is a key only by itself', () => {
    expect(thrownBy(() => rewrite({ ':n': 'a', 404: 'b' }))).toMatchObject(refusal("[{ from: '404'"));
    expect([rewrite({ 404: 'b' })('404'), rewrite({ ':n': 'a', '007': 'b' })('007')]).toEqual(['b', 'a']);
  });
});

test.each([
  [{ root: 'public' }, 'Give cwd to the resolver'],
  [{ index: 'a.html' }, 'Give index to the resolver'],
  [{ extensions: ['html'] }, ':page*{,.html}'],
  [{ maxage: '1h' }, 'Did you mean maxAge?'],
  [{ hidden: true }, '"hidden" is not an option of middleware'],
  [{ immutable: 'yes' }, 'immutable must be'],
  [{ dotfiles: 'no' }, 'one of allow, deny, ignore'],
])('middleware refuses %j', (options, part) => {
  expect(thrownBy(() => resolver({}).middleware(options as never))).toMatchObject(refusal(part));
});
