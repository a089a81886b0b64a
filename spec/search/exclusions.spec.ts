import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { relative } from 'node:path';
import fc from 'fast-check';
import { findSync, sync } from '../../lib/api';
import { paths, runs, tally, treeOf } from '../support/generators';
import { systemError } from '../support/outcome';
import { needs, table } from '../support/system';
import { makeTree, writeTree } from '../support/tree';
import { WALKS } from '../support/walks';

const TREE = ['a.js', 'a.log', 'keep.log', 'deps/b.js', 'src/c.js', 'src/deps/d.js'];

describe.each(WALKS)('%s', (_, walk) => {
  const search = (pattern, options) => findSync(pattern, { ...walk, nodir: true, ...options }).map(({ path }) => path);

  test.each([
    ['**/*.js', { exclude: 'deps' }, ['a.js', 'src/c.js']],
    ['**/*.js', { exclude: 'deps/' }, ['a.js', 'src/c.js']],
    ['**/*.js', { exclude: '/deps' }, ['a.js', 'src/c.js', 'src/deps/d.js']],
    ['**/*.js', { exclude: './deps' }, ['a.js', 'src/c.js', 'src/deps/d.js']],
    ['**/*.js', { exclude: ['deps', '!deps/b.js'] }, ['a.js', 'src/c.js']],
    ['*', { exclude: ['*.log', '!keep.log'] }, ['a.js', 'keep.log']],
    ['*', { exclude: 'a.{js,log}' }, ['keep.log']],
    ['*', { exclude: '*.LOG', nocase: true }, ['a.js']],
    ['deps/b.js', { exclude: 'deps' }, []],
  ])('%j with %j', (pattern, options, expected) => {
    expect(search(pattern, { ...options, cwd: makeTree(TREE) })).toEqual(expected);
  });

  describe.each(['../', 'ROOT/'])('below %s', (start) => {
    test.each([
      [[], { ignore: '**/deps/**' }],
      [['!**/deps/**'], {}],
      [[], { exclude: 'deps' }],
    ])('%j with %j holds, but not for the folders above', (more, options) => {
      const root = `${makeTree([...TREE.map((path) => `deps/top/${path}`), 'deps/top/work/'])}/deps/top`;
      const lead = start.replace('ROOT', root);
      expect(search([`${lead}src/**`, ...more], { ...options, cwd: `${root}/work` })).toEqual([`${lead}src/c.js`]);
    });
  });

  test.each([{ exclude: 'deps' }, { gitignore: true }])('%j reads no folder that it leaves out', (options) => {
    const cwd = makeTree([...TREE, 'deps/deep/e.js']);
    writeTree(cwd, { '.gitignore': 'deps\n' });
    const listed = [];
    const readdirSync = (path, flags) => (listed.push(relative(cwd, path)), fs.readdirSync(path, flags));
    expect(search('**/*.js', { ...options, cwd, fs: { readdirSync } })).toEqual(['a.js', 'src/c.js']);
    expect(listed).toEqual(['', 'src']);
  });

  test('gitignore starts at the top of the repository, and leaves out .git', () => {
    const root = makeTree({ '.gitignore': '*.js\n', 'repo/.gitignore': '*.log\n', 'repo/.git/info/exclude': 'b.*\n' });
    writeTree(root, ['repo/src/a.js', 'repo/src/a.log', 'repo/src/b.js']);
    expect(search('*', { gitignore: true, cwd: `${root}/repo/src` })).toEqual(['a.js']);
    expect(search('**', { gitignore: true, dot: true, cwd: `${root}/repo` })).toEqual(['.gitignore', 'src/a.js']);
  });

  const REPO = { 'repo/.git/HEAD': '', 'repo/.gitignore': '.env\n', 'repo/src/.env': '', 'repo/src/a': '' };

  table([
    ['a cwd behind a link', { ...REPO, link: '-> repo/src' }, 'link', '*', ['a'], []],
    ['a fixed folder behind a link', { ...REPO, link: '-> repo/src' }, '', 'link/*', ['link/a'], []],
    ['an empty .git', { ...REPO, 'repo/src/.git/': '' }, 'repo/src', '*', ['a'], []],
    [
      'a .gitignore that is a link',
      { 'd/.gitignore': '-> ../rules', rules: 'a\n', 'd/a': '' },
      'd',
      'a',
      ['a'],
      ['WARN_IGNORE'],
    ],
  ])('gitignore agrees with git for %s', (_, tree, folder, pattern, expected, codes) => {
    const onWarning = jest.fn();
    expect(search(pattern, { gitignore: true, dot: true, cwd: `${makeTree(tree)}/${folder}`, onWarning })).toEqual(
      expected,
    );
    expect(onWarning.mock.calls.map(([{ code }]) => code)).toEqual(codes);
  });

  test('gitignore goes on without a file that cannot be read, and says so', () => {
    const [cwd, onWarning] = [makeTree({ '.gitignore': 'a\n', a: '' }), jest.fn()];
    const { readFileSync } = fs;
    jest.spyOn(fs, 'readFileSync').mockImplementation((path, options) => {
      if (path === `${cwd}/.gitignore`) throw systemError('EACCES');
      return readFileSync(path, options);
    });
    expect(search('*', { gitignore: true, cwd, onWarning })).toEqual(['a']);
    expect(onWarning.mock.calls).toEqual([[{ code: 'WARN_IGNORE', message: expect.stringContaining('EACCES') }]]);
  });

  test.each([
    [{ has: ['run'] }, ['r-02.nii', 'r-2.nii', 'r-10.nii']],
    [{ where: { run: 2 } }, ['r-02.nii', 'r-2.nii']],
    [{ where: { run: [2, ''] } }, ['r-02.nii', 'r-2.nii', 'r.nii']],
    [{ where: { run: [2] }, has: ['run'] }, ['r-02.nii', 'r-2.nii']],
    [{ where: { run: '2' }, has: ['run'] }, ['r-2.nii']],
  ])('an optional part with %j', (options, expected) => {
    const cwd = makeTree(['r.nii', 'r-2.nii', 'r-02.nii', 'r-10.nii']);
    expect(search('r{-:run,}.nii', { ...options, sort: 'natural', cwd })).toEqual(expected);
  });
});

needs('git', 'a disk that tells case apart')('gitignore agrees with git', () => {
  const ignoring = tally();
  const names = fc.constantFrom('a', 'b', 'A', 'a.x', '.x', 'a b', '#a', '!a');
  const part = fc.constantFrom('a', 'a', 'b', '*', '**', '*.x', '?', '[ab]', '[!a]', 'a b', '\\#a', '#a', '\\!a', 'a*');
  const rule = fc
    .tuple(
      fc.constantFrom('', '', '!'),
      fc.constantFrom('', '', '/'),
      fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('/')),
      fc.constantFrom('', '', '/', ' ', '\r'),
    )
    .map((parts) => parts.join(''));
  const file = fc.tuple(
    fc.constantFrom('.gitignore', '.gitignore', 'a/.gitignore', 'b/.gitignore', 'a/b/.gitignore'),
    fc.array(rule, { minLength: 1, maxLength: 4 }).map((rules) => `${rules.join('\n')}\n`),
  );
  const many = { minLength: 6, maxLength: 16 };
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };
  fc.assert(
    fc.property(
      fc.array(file, { minLength: 1, maxLength: 3 }),
      fc.array(paths(names), many),
      fc.boolean(),
      (rules, files, inside) => {
        const tree = treeOf([...rules, ['a/z', ''], ...files.map((path): [string, string] => [path, ''])]);
        const root = makeTree(tree);
        const cwd = inside ? `${root}/a` : root;
        execFileSync('git', ['init', '-q', '--template='], { cwd: root, env });
        const listed = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], { cwd, env, encoding: 'utf8' });
        const search = (options) => sync('**', { cwd, dot: true, nodir: true, ...options }).paths;
        expect(new Set(search({ gitignore: true }))).toEqual(new Set(listed.split('\0').slice(0, -1)));
        ignoring.add(search({ gitignore: true }).length < search({ exclude: '.git' }).length);
      },
    ),
    runs(250),
  );
  expect(ignoring.share()).toBeGreaterThan(0.3);
});
