// What a transfer leaves behind, and what it does with links.

import fc from 'fast-check';
import { minimatch } from 'minimatch';
import { copy, mirror, move } from '../../lib/api';
import { paths, runs, tally, treeOf } from '../support/generators';
import { table } from '../support/system';
import { expectChanges, refusalOf } from '../support/transfer';
import { makeTree, readTree } from '../support/tree';

const APP = { 'app/.env': 'secret', 'app/a.js': 'A', 'app/tmp/b.js': 'B' };
const VENDORED = { 'src/a.js': 'A', 'src/vendor': '-> ../other', 'other/b.js': 'B' };
const PACKAGE = { 'deps/pkg': '-> ../store', 'store/a.js': 'A' };
const LINKED = { 'in/file': '-> ../a', 'in/folder': '-> ../d', a: 'A', 'd/b': 'B' };
const DEREFERENCE = { dereference: true };

table([
  ['copy app out', { ignore: ['**/.env', 'app/tmp'] }, APP, { 'out/a.js': 'A' }],
  ['copy app !**/.* !app/tmp out', {}, APP, { 'out/a.js': 'A' }],
  ['copy app !**/*env out', {}, APP, { 'out/a.js': 'A', 'out/tmp/b.js': 'B' }],
  ['copy app out', { exclude: '{.env,tmp/}' }, APP, { 'out/a.js': 'A' }],
  ['copy app out', { gitignore: true }, { ...APP, '.gitignore': '.env\ntmp\n' }, { 'out/a.js': 'A' }],
  ['mirror app out', { exclude: ['.env', 'tmp'] }, APP, { 'out/a.js': 'A' }],
  ['move app out', { exclude: ['.env', 'tmp'] }, APP, { 'app/a.js': null, 'out/a.js': 'A' }],
  ['move src/**/*.js lib/**/*.js', { follow: false }, VENDORED, { 'src/a.js': null, 'lib/a.js': 'A' }],
  ['copy src/**/*.js lib/', { follow: true }, VENDORED, { 'lib/a.js': 'A', 'lib/vendor/b.js': 'B' }],
  ['copy src/*/*.js lib/', {}, VENDORED, { 'lib/vendor/b.js': 'B' }],
  ['copy deps/pkg/:rest* out/:rest*', {}, PACKAGE, { 'out/a.js': 'A' }],
  ['copy deps/:name/** out/:name/', {}, PACKAGE, { 'out/pkg/a.js': 'A' }],
  ['copy in out', DEREFERENCE, LINKED, { 'out/file': 'A', 'out/folder/b': 'B' }],
  ['copy in/** out/', DEREFERENCE, LINKED, { 'out/file': 'A', 'out/folder/b': 'B' }],
  ['mirror in/* out/', DEREFERENCE, LINKED, { 'out/file': 'A', 'out/folder/b': 'B' }],
])('%s with %j in %j', expectChanges);

table([
  ['copy in out', { 'in/loop': '-> .' }, 'a loop'],
  ['copy in/** out/', { 'in/d/up': '-> ..' }, 'a loop'],
  ['copy in out', { 'in/a': 'A', 'in/broken': '-> gone' }, 'broken'],
])('%s cannot dereference %j', async (line, tree, reason) => {
  const error = await refusalOf(line, DEREFERENCE, tree);
  expect(error).toMatchObject({ code: 'ERR_CONFLICT', message: expect.stringContaining(reason) });
});

test('no transfer touches a path that an exclusion matches, and every other path goes', async () => {
  const held = tally();
  const files = fc.array(paths(fc.constantFrom('a', 'b', 'x', 'a.x', '.x')), { minLength: 2, maxLength: 10 });
  // What is written after `**/`, and with that the test for one name.
  const name = fc.constantFrom('x', '*.x', '.x', 'b', '[ab]');
  const way = fc.constantFrom(
    (glob) => [[], { ignore: `**/${glob}/**` }],
    (glob) => [[`!**/${glob}/**`], {}],
    (glob) => [[], { exclude: glob }],
  );
  const shape = fc.constantFrom(['in', 'out'], ['in/*', 'out/'], ['in/:rest*', 'out/:rest*'], ['in/**', 'out/']);
  const start = fc.constantFrom('', '../', 'ROOT/');
  const transfer = fc.constantFrom(copy, move, mirror);
  await fc.assert(
    fc.asyncProperty(
      files,
      name,
      way,
      shape,
      start,
      transfer,
      async (given, glob, exclusion, [from, to], lead, call) => {
        const before = treeOf(given.map((path) => [`in/${path}`, path]));
        const root = makeTree({ ...before, 'work/': '' });
        const [more, options] = exclusion(glob);
        const place = (text) => lead.replace('ROOT', root) + text;
        await call([place(from), ...more], place(to), { ...options, dot: true, cwd: lead ? `${root}/work` : root });

        const stays = (path) => path.split('/').some((one) => minimatch(one, glob, { dot: true }));
        const after = Object.entries(before).flatMap(([path, content]) => [
          ...(stays(path) || call !== move ? [[path, content]] : []),
          ...(stays(path) ? [] : [[path.replace('in', 'out'), content]]),
        ]);
        expect(readTree(root)).toEqual(Object.fromEntries(after));
        held.add(Object.keys(before).some(stays) && !Object.keys(before).every(stays));
      },
    ),
    runs(300),
  );
  expect(held.share()).toBeGreaterThan(0.3);
});
