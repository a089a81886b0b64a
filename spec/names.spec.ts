// Names and folders as people really have them.

import fs from 'node:fs';
import { join } from 'node:path';
import { compile, copy, escape, find, findSync, insertValues, move, sync } from '../lib/api';
import { command } from './support/command';
import { thrownBy } from './support/outcome';
import { needs, table } from './support/system';
import { makeTree, readTree } from './support/tree';
import { WALKS } from './support/walks';

const NAMES = [
  ...[
    'a b',
    ' ',
    `"it's"`,
    '[id]',
    '(group)',
    '+(a|b)',
    '{x}',
    '{a,b}',
    '{1..3}',
    '$&',
    '$1',
    '100%',
    '#1',
    '!not',
    '*',
    '**',
  ],
  ...[
    '12:30',
    ':name',
    'C:',
    'a\\b',
    'a\\',
    'a\nb',
    'a\tb',
    '\x1b[31m',
    '-n',
    '😀',
    '漢字',
    'e\u0301',
    '__proto__',
    '\ufffd',
  ],
];

describe.each(NAMES)('the name %j', (name) => {
  const test = /[<>:"|?*\\\0-\x1f]|[. ]$/.test(name) ? needs('names that Windows forbids') : needs();
  const tree = { [`${name}/in/${name}/${name}.txt`]: 'text' };
  const path = `in/${name}/${name}.txt`;

  test.each(WALKS)('is found by %s', (_, walk) => {
    const root = makeTree(tree);
    const cwd = `${root}/${name}`;
    const values = [{ ':d': name, ':n': name, ':n.txt': `${name}.txt` }];
    expect(sync('in/:d/:n.txt', { ...walk, cwd })).toMatchObject({ paths: [path], values });
    expect(sync('in/:d/:n.txt', { ...walk, cwd, where: { d: name, n: name } })).toMatchObject({
      paths: [path],
      values,
    });
    expect(sync(`${escape(cwd)}/in/:d/:n.txt`, walk)).toMatchObject({ paths: [`${cwd}/${path}`], values });
    expect(findSync(`${escape(name)}/**/:n.txt`, { ...walk, cwd: root })).toEqual([
      { path: `${name}/${path}`, params: { n: name } },
    ]);
  });

  test('goes into new paths as text', async () => {
    const cwd = join(makeTree(tree), name);
    expect(insertValues('in/:d/:n.txt', { d: name, n: name })).toBe(path);
    expect(compile('in/:d/:n.txt').format({ d: name, n: name })).toBe(path);
    await copy('in/:d/:n.txt', 'out/:n/:d', { cwd });
    expect(readTree(join(cwd, 'out'))).toEqual({ [`${name}/${name}`]: 'text' });
  });

  test('goes through the command', () => {
    const cwd = join(makeTree(tree), name);
    const moved = command(['move', 'in/:d/:n.txt', 'out/:n', '--cwd', cwd]);
    expect(moved.stdout).toMatch(/^\P{Cc}+\t\P{Cc}+\n$/u);
    const found = command(['find', 'out/:n', '--json'], { cwd });
    expect(JSON.parse(found.stdout)).toEqual([{ path: `out/${name}`, params: { n: name } }]);
  });
});

describe.each(WALKS)('%s', (_, walk) => {
  const paths = async (pattern, options) => {
    const found = findSync(pattern, { ...walk, ...options });
    expect(await find(pattern, { ...walk, ...options })).toEqual(found);
    return found.map(({ path }) => path);
  };

  const PNPM = {
    'nm/a': '-> .pnpm/a/nm/a',
    'nm/.pnpm/a/nm/a/index.js': '',
    'nm/.pnpm/a/nm/b': '-> ../../b/nm/b',
    'nm/.pnpm/b/nm/b/index.js': '',
    'nm/.pnpm/b/nm/a': '-> ../../a/nm/a',
  };
  const LOOPS = {
    'a/f': '',
    'a/up': '-> ..',
    'a/to-b': '-> ../b',
    'b/to-a': '-> ../a',
    self: '-> self',
    broken: '-> gone',
  };

  table([
    [PNPM, 'nm/:package/index.js', {}, ['nm/a/index.js']],
    [PNPM, '**/index.js', {}, []],
    [PNPM, '**/index.js', { follow: true }, ['nm/a/index.js']],
    [LOOPS, '**', {}, ['a', 'a/f', 'a/to-b', 'a/up', 'b', 'b/to-a', 'broken', 'self']],
    [LOOPS, '**/f', { follow: true }, ['a/f', 'b/to-a/f']],
    [LOOPS, 'a/*/**/f', { follow: true }, ['a/to-b/to-a/f', 'a/to-b/to-a/up/a/f', 'a/up/a/f', 'a/up/b/to-a/f']],
    [LOOPS, 'a/up/**/f', { follow: true }, ['a/up/a/f', 'a/up/b/to-a/f']],
  ])('ends on the links of %j, with %j and %j', async (tree, pattern, options, expected) => {
    expect(await paths(pattern, { cwd: makeTree(tree), ...options })).toEqual(expected);
  });

  needs('deep paths, on which Wine stalls')('reaches the bottom of 1,000 folders', async () => {
    const path = `${'d/'.repeat(1000)}f`;
    expect(await paths(':dir*/f', { cwd: makeTree([path]) })).toEqual([path]);
  });

  // Other systems refuse to make such a name.
  describe('a name that is not UTF-8', () => {
    const test = needs('Linux');
    const withBadName = (inside: string) => {
      const cwd = makeTree(['in/good']);
      const path = Buffer.concat([Buffer.from(`${cwd}/in/caf`), Buffer.from([0xe9])]);
      if (inside) fs.mkdirSync(path);
      fs.writeFileSync(Buffer.concat([path, Buffer.from(inside)]), '');
      return cwd;
    };

    test.each([
      ['', 'in/:n'],
      ['/f', 'in/:n/f'],
      ['/f', '**/f'],
    ])('is reported with %j in it, by %j', async (inside, pattern) => {
      const cwd = withBadName(inside);
      expect(thrownBy(() => findSync(pattern, { ...walk, cwd }))).toMatchObject({
        code: 'EILSEQ',
        message: expect.stringContaining('caf\\xe9'),
      });
      expect(await paths('in/g*', { cwd })).toEqual(['in/good']);
    });

    test('is never taken for a look-alike behind a link, or as the cwd', async () => {
      const cwd = withBadName('/f');
      fs.symlinkSync(Buffer.from('in/caf\xe9', 'latin1'), `${cwd}/out`);
      await expect(move('in/good', 'out/good', { ...walk, cwd })).rejects.toMatchObject({ code: 'EILSEQ' });
      expect(fs.readdirSync(`${cwd}/in`)).toHaveLength(2);
      expect(command(['find', '*'], { cwd: `${cwd}/out` })).toMatchObject({
        status: 3,
        stderr: expect.stringContaining('EILSEQ'),
      });
    });

    test.each([
      [copy, 'in/:n', 'out/:n', {}],
      [move, 'in/:n', 'out/:n', { strict: false }],
      [copy, 'in', 'out', {}],
    ])('is never dropped from a transfer %#', async (transfer, from, to, options) => {
      const cwd = withBadName('');
      await expect(transfer(from, to, { ...walk, ...options, cwd })).rejects.toThrow('caf\\xe9');
      expect(fs.readdirSync(cwd)).toEqual(['in']);
    });
  });
});
