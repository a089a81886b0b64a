// A transfer from what is not there is an error, where a search only finds nothing.

import { find, mapPaths } from '../../lib/api';
import { command } from '../support/command';
import { project } from '../support/mirror';
import { refusalOf, run } from '../support/transfer';
import { makeTree } from '../support/tree';

const TREE = ['s/a.js'];

describe.each(['copy', 'move', 'link', 'mirror'])('%s', (operation) => {
  const planOf = async (from: string, options = {}) => {
    const { done } = await run(`${operation} ${from} o/`, { ...options, cwd: makeTree(TREE), dryRun: true });
    return done.map((pair) => pair.from);
  };

  test.each(['gone', 's/a.js'])('refuses %s as its cwd, even with allowEmpty', async (name) => {
    const call = async () => run(`${operation} * o/`, { cwd: `${makeTree(TREE)}/${name}`, allowEmpty: true });
    await expect(call()).rejects.toMatchObject({ code: 'ERR_OPTION', message: expect.stringContaining(name) });
  });

  test.each([
    ['gone', 'gone', []],
    ['s/gone.js', 's/gone.js', []],
    ['gone/**', 'gone', []],
    ['s/gone/:n.js', 's/gone', []],
    ['{gone,lost}/*.js', 'gone', []],
    ['s/*.js gone/*.js', 'gone', TREE],
    ['s/a.js gone', 'gone', TREE],
  ])('of %s is ENOENT, unless allowEmpty is set', async (from, missing, rest) => {
    for (const dryRun of [false, true]) {
      const { code, path, message } = await refusalOf(`${operation} ${from} o/`, { dryRun }, TREE);
      expect([code, path.endsWith(`/${missing}`)]).toEqual(['ENOENT', true]);
      expect(message).toContain('allowEmpty: true');
    }
    expect(await planOf(from, { allowEmpty: true })).toEqual(rest);
  });

  test.each([
    ['{s,gone}/*.js', TREE],
    ['s/{a,gone}.js', TREE],
    ['s/*.js !gone/**', TREE],
    ['s/*.css', []],
    ['*/gone', []],
  ])('of %s goes on', async (from, sources) => {
    expect(await planOf(from)).toEqual(sources);
  });
});

test.each([
  ['parts/**', {}, 'ENOENT'],
  ['parts/**', { allowEmpty: true }, undefined],
  ['{parts,s}/**', {}, undefined],
  ['s/*.css', {}, undefined],
])('a mirror that depends on %s, with %j, gives %s', async (depends, options, code) => {
  const { run, outputs } = project(TREE);
  const outcome = await run('s/*', 'dist/', { ...options, depends }).catch((error) => error);
  expect([outcome.code, Object.keys(outputs())]).toEqual([code, code ? [] : ['a.js']]);
});

test('a search gives nothing', async () => {
  const cwd = makeTree(TREE);
  const all = [find('gone/*', { cwd }), find('*', { cwd: `${cwd}/gone` }), mapPaths('gone', 'o', { cwd })];
  expect(await Promise.all(all)).toEqual([[], [], []]);
});

test.each([
  ['copy s/a.js gone o/', 1, /ENOENT.*"gone".*--allow-empty/],
  ['move gone/* o/ --no-warnings', 1, /ENOENT/],
  ['mirror gone o/', 3, /ENOENT.*--allow-empty/],
  ['mirror s/* o/ --depends gone/*', 3, /ENOENT.*--depends/],
  ['copy gone o/ --allow-empty', 0, /^$/],
  ['copy * o/ --cwd gone', 2, /--cwd must be a folder/],
])('the command %s exits with %i', (line, status, stderr) => {
  const result = command(line.split(' '), { cwd: makeTree(TREE) });
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(stderr) });
});
