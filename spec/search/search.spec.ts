import { pathToFileURL } from 'node:url';
import { extractValues, extractValuesSync, extractVars, glob, sync } from '../../lib/api';
import { table } from '../support/system';
import { makeTree, PROJECT } from '../support/tree';
import { WALKS } from '../support/walks';

const MODULES = ['m/a/x', 'm/b/x', 'm/file'];
const LINKED = { 'real/public/x': '', 'm/linked': '-> ../real', 'm/broken': '-> nowhere', 'm/loop': '-> loop' };
const m = (value: string) => ({ ':m': value });

// Tree, pattern, options, and each path with its values. ROOT stands for the folder of the tree.
const CASES: [object, string, object, Record<string, object>][] = [
  [['m/b/p/x', 'm/a/p/x', 'm/C/p/x', 'm/d/src/x'], 'm/:m/p', {}, { 'm/a/p': m('a'), 'm/b/p': m('b'), 'm/C/p': m('C') }],
  [
    ['p/css/s.css'],
    'p/:r*',
    {},
    { p: { ':r*': '' }, 'p/css': { ':r*': 'css' }, 'p/css/s.css': { ':r*': 'css/s.css' } },
  ],
  [['f/a/public/x'], ':root/*/public', {}, { 'f/a/public': { ':root': 'f', '*': 'a' } }],
  [['img/logo.png'], 'img/:n.png', {}, { 'img/logo.png': { ':n.png': 'logo.png', ':n': 'logo' } }],
  [['a/b/c/base.xsl'], 'a/:x*/b/:y*/base.xsl', {}, { 'a/b/c/base.xsl': { ':x*': '', ':y*': 'c' } }],
  [
    ['a/x', 'b/c/y'],
    '{a,b/c}/:m',
    {},
    { 'a/x': { '{a,b/c}': 'a', ':m': 'x' }, 'b/c/y': { '{a,b/c}': 'b/c', ':m': 'y' } },
  ],
  [['d/i', 'd/fr/i'], 'd/:l?/i', {}, { 'd/fr/i': { ':l?': 'fr' }, 'd/i': { ':l?': '' } }],
  [
    ['n/@s/p/w', 'n/q/w', 'n/q/r/w'],
    'n/:m(@*/*|[!@]*)/w',
    {},
    { 'n/@s/p/w': { ':m(@*/*|[!@]*)': '@s/p', ':m': '@s/p' }, 'n/q/w': { ':m(@*/*|[!@]*)': 'q', ':m': 'q' } },
  ],
  [['a'], '**', {}, { a: { '**': 'a' } }],
  [['!a'], '!:m', {}, { '!a': { '!:m': '!a', ':m': 'a' } }],
  [['cafe\u0301/a'], 'café/:m', {}, { 'cafe\u0301/a': m('a') }],
  [['m2/x', 'm²/x'], '{m2,m²}/x', { follow: true }, { 'm2/x': { '{m2,m²}': 'm2' }, 'm²/x': { '{m2,m²}': 'm²' } }],
  [MODULES, 'ROOT/m/a/:m', { ignore: '../**' }, { 'ROOT/m/a/x': m('x') }],
  [MODULES, 'missing/:m', {}, {}],
  [MODULES, 'm/file/:m', {}, {}],
  [MODULES, 'm/file', {}, { 'm/file': {} }],
  [MODULES, '.', {}, {}],
  [MODULES, './m/:m/', {}, { './m/a/': m('a'), './m/b/': m('b') }],
  [MODULES, 'm//:m/x', {}, { 'm/a/x': m('a'), 'm/b/x': m('b') }],
  [MODULES, '../:m/x', { cwd: 'ROOT/m/a' }, { '../a/x': m('a'), '../b/x': m('b') }],
  [MODULES, '..', { cwd: 'ROOT/m/a' }, { '..': {} }],
  [MODULES, 'ROOT/m/a/:m', { cwd: '/' }, { 'ROOT/m/a/x': m('x') }],
  [MODULES, 'm/:m', { mark: true }, { 'm/a/': m('a'), 'm/b/': m('b'), 'm/file': m('file') }],
  [MODULES, 'm/:m', { nodir: true }, { 'm/file': m('file') }],
  [MODULES, 'm/a/:m', { absolute: true }, { 'ROOT/m/a/x': m('x') }],
  [MODULES, 'm/a/:m', { dotRelative: true, posix: true }, { './m/a/x': m('x') }],
  [MODULES, '/a/:m', { root: 'ROOT/m' }, { 'ROOT/m/a/x': m('x') }],
  [MODULES, ':m(file)', { matchBase: true }, { 'm/file': { ':m(file)': 'file', ':m': 'file' } }],
  [MODULES, 'M/A/:m', { nocase: true }, { 'm/a/x': m('x') }],
  [MODULES, 'm/**', { maxDepth: 2, nodir: true }, { 'm/file': { '**': 'file' } }],
  [MODULES, 'm/:m+', { includeChildMatches: false, where: { m: /a.*/ } }, { 'm/a': { ':m+': 'a' } }],
  [MODULES, 'm/:m/x', { ignore: 'm/a/**', force: true }, { 'm/b/x': m('b') }],
  [MODULES, 'm/:m/x', { ignore: ['ROOT/m/b/x'] }, { 'm/a/x': m('a') }],
  [MODULES, 'm/:m/x', { ignore: { childrenIgnored: (folder) => folder.name === 'a' } }, { 'm/b/x': m('b') }],
  [MODULES, 'm/:m/x', { where: { m: ['b', '..', 'gone'] } }, { 'm/b/x': m('b') }],
  [['.a/x', 'b/x'], ':m/x', {}, { 'b/x': m('b') }],
  [['.a/x', 'b/x'], ':m/x', { dot: true }, { '.a/x': m('.a'), 'b/x': m('b') }],
  [['Album [mp3]/a'], ':m', { cwd: 'ROOT/Album [mp3]' }, { a: m('a') }],
  [LINKED, 'm/:m', {}, { 'm/broken': m('broken'), 'm/linked': m('linked'), 'm/loop': m('loop') }],
  [LINKED, 'm/:m/', {}, { 'm/linked/': m('linked') }],
  [LINKED, 'm/:m/public', { realpath: true }, { 'real/public': m('linked') }],
  [LINKED, '**/x', { cwd: 'ROOT/m/linked' }, { 'public/x': { '**': 'public' } }],
  [LINKED, 'm/**/x', {}, {}],
  [LINKED, 'm/**/x', { follow: true }, { 'm/linked/public/x': { '**': 'linked/public' } }],
];

describe.each(WALKS)('%s', (_, walk) => {
  table(CASES)('in %j, %j with %j', async (tree, written, flags, expected) => {
    const root = makeTree(tree as string[]);
    const place = (value) => (Array.isArray(value) ? value.map(place) : (value.replace?.('ROOT', root) ?? value));
    const placed = Object.fromEntries(Object.entries(flags).map(([key, value]) => [key, place(value)]));
    const options = Object.freeze({ cwd: root, ...walk, ...placed });
    for (const { paths, values } of [sync(place(written), options), await glob(place(written), options)]) {
      expect({ paths, values }).toEqual({ paths: place(Object.keys(expected)), values: Object.values(expected) });
    }
  });
});

test('a search object has exactly the documented keys', () => {
  const search = sync('fixtures/:module/public/:rest*', { cwd: pathToFileURL(PROJECT) });
  const segments = [
    { segment: 'fixtures', compiled: 'fixtures', type: 'text', name: undefined, globstar: false, index: 0 },
    { segment: ':module', compiled: '*', type: 'named', name: 'module', globstar: false, index: 1 },
    { segment: 'public', compiled: 'public', type: 'text', name: undefined, globstar: false, index: 2 },
    { segment: ':rest*', compiled: '**', type: 'named', name: 'rest', globstar: true, index: 3 },
  ];
  expect({ ...search, paths: search.paths.slice(0, 2), values: search.values.slice(0, 2) }).toStrictEqual({
    pattern: 'fixtures/:module/public/:rest*',
    glob: 'fixtures/*/public/**',
    globstars: 1,
    named: ['module', 'rest'],
    unnamed: [],
    vars: [segments[1], segments[3]],
    segments,
    paths: ['fixtures/Irish-Pub/public', 'fixtures/Irish-Pub/public/css'],
    values: [
      { ':module': 'Irish-Pub', ':rest*': '' },
      { ':module': 'Irish-Pub', ':rest*': 'css' },
    ],
  });
});

test('extractVars names a segment by its first variable, or else by its text', () => {
  const { named, unnamed, vars } = extractVars('a/*.css/:x-:y/:x');
  expect([named, unnamed, vars.map(({ type, name }) => `${type} ${name}`)]).toEqual([
    ['x', 'y'],
    ['*.css'],
    ['unnamed *.css', 'named x', 'named x'],
  ]);
});

test('a stored search object opens, and is filled in place', async () => {
  // This text is the stored format. Keep it as it is, and add another if the format grows.
  const stored = `{"pattern":"m/:m/x","glob":"m/*/x","globstars":0,"named":["m"],"unnamed":[],
    "vars":[{"segment":":m","compiled":"*","type":"named","name":"m","globstar":false,"index":1}],
    "segments":[{"segment":"m","compiled":"m","type":"text","globstar":false,"index":0},
      {"segment":":m","compiled":"*","type":"named","name":"m","globstar":false,"index":1},
      {"segment":"x","compiled":"x","type":"text","globstar":false,"index":2}]}`;
  const cwd = makeTree(MODULES);
  const [one, two] = [JSON.parse(stored), JSON.parse(stored)];
  expect(extractValuesSync(one, { cwd })).toBe(one);
  expect(await extractValues(two, { cwd })).toBe(two);
  expect([one, two]).toEqual([sync('m/:m/x', { cwd }), sync('m/:m/x', { cwd })]);
});

test.each([
  [['fixtures/:module'], undefined],
  [['fixtures/:module', null], undefined],
  [[':a:b'], 'ERR_PATTERN'],
  [[undefined], 'ERR_PATTERN'],
  [[':a', { where: { b: 'x' } }], 'ERR_OPTION'],
])('with %j the callback is called once, later', async (args, code) => {
  const callback = jest.fn();
  await new Promise((resolve) => {
    expect(
      glob(
        ...args,
        callback.mockImplementation(() => setTimeout(resolve, 10)),
      ),
    ).toBeUndefined();
    expect(callback).not.toHaveBeenCalled();
  });
  expect(callback.mock.calls).toEqual([
    code ? [expect.objectContaining({ code })] : [null, expect.objectContaining({ named: ['module'] })],
  ]);
});
