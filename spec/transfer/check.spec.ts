// The calls that a mirror makes: to select files, to check them, to write parts and to place them.

import fs from 'node:fs';
import { runAtOnce } from '../../lib/disk/pace';
import { statOf } from '../../lib/disk/stat';
import { checkSteps, selectFiles } from '../../lib/transfer/check';
import { Files } from '../../lib/transfer/files';
import { Sources } from '../../lib/transfer/sources';
import { needs, table } from '../support/system';
import { makeTree, readTree } from '../support/tree';

async function selected(cwd, from, to, options = {}) {
  const sources = new Sources(from, to, { cwd, ...options }, true);
  return { sources, ...(await selectFiles(sources, {}, {})) };
}

describe('selectFiles', () => {
  test('opens whole folders, and says what each alternative matched itself', async () => {
    const { steps, sent } = await selected(makeTree(['in/a', 'in/d/e/b', 'x']), ['in/*', 'x'], 'out/');
    expect(steps.map(({ pair, isInside }) => [pair.to, !!isInside])).toEqual([
      ['out/a', false],
      ['out/d/e/b', true],
      ['out/x', false],
    ]);
    expect([...sent.values()].map((kinds) => [...kinds])).toEqual([['file', 'folder'], ['file']]);
  });

  test.each([
    [{}, ['in/a-b-c'], ['in/d-e-f', 'in/g-h']],
    [{ ofEachFile: true }, ['in/a-b-c', 'in/d-e-f'], ['in/g-h']],
  ])('with %j gives the doubts %j in place of their steps', async (doubting, doubted, going) => {
    const sources = new Sources('in/:a-:b', 'out/:b', { cwd: makeTree(['in/a-b-c', 'in/d-e-f', 'in/g-h']) }, true);
    const { conflicts, steps } = await selectFiles(sources, {}, doubting);
    expect([conflicts.map(({ from }) => from), steps.map(({ pair }) => pair.from)]).toEqual([doubted, going]);
  });

  test('gives its notices only when asked', async () => {
    const onWarning = jest.fn();
    const { warn } = await selected(makeTree(['in/a']), 'in/*.js', 'out/', { onWarning });
    expect(onWarning).not.toHaveBeenCalled();
    warn();
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'WARN_NO_MATCH' }]]);
  });
});

describe('checkSteps', () => {
  table([
    ['a free path', {}, [/^nothing$/, /^nothing$/]],
    ['a file', { 'out/d/a': 'old' }, [/^file$/, /^nothing$/]],
    ['a folder', { 'out/d/a/x': '' }, [/^folder the destination is a folder/, /^nothing$/]],
    ['a file above', { 'out/e': '' }, [/^nothing$/, /is in the way/]],
    ['a link above', { 'out/d': '-> ../other', 'other/': '' }, [/through the link/, /^nothing$/]],
    ['the source itself', { out: '-> in' }, [/^file itself$/, /^file itself$/]],
    ['another source', { 'out/d': '-> ../in/e' }, [/also a source/, /^nothing$/]],
    ['one entry twice', { 'out/d/': '', 'out/e': '-> d' }, [/same destination/, /same destination/]],
  ])('judges %s', async (_, tree, expected) => {
    const cwd = makeTree({ 'in/d/a': 'D', 'in/e/a': 'E', ...tree });
    const { steps, sources } = await selected(cwd, 'in/:dir/:name', 'out/:dir/:name');
    const verdicts = runAtOnce(checkSteps(steps, sources));
    expect(
      verdicts.map(({ there, same, conflict }) => `${there?.kind ?? 'nothing'} ${same ?? conflict ?? ''}`.trim()),
    ).toEqual(expected.map((text) => expect.stringMatching(text)));
  });

  needs('POSIX modes')('tells a hard link from the source itself', async () => {
    const cwd = makeTree(['a']);
    fs.linkSync(`${cwd}/a`, `${cwd}/b`);
    const { steps, sources } = await selected(cwd, 'a', 'b');
    expect(runAtOnce(checkSteps(steps, sources))).toMatchObject([{ same: 'hard link' }]);
  });

  test('takes what is vacated as gone', async () => {
    const cwd = makeTree(['a', 'out']);
    const { steps, sources } = await selected(cwd, 'a', 'out/a');
    expect(runAtOnce(checkSteps(steps, sources, (path) => path === `${cwd}/out`))).toEqual([{ there: undefined }]);
  });
});

describe.each([3, 70])('%i parts', (count) => {
  const names = Array.from({ length: count }, (_, index) => `f${index}`);

  function copiesIn(cwd) {
    return names.map((name) => ({
      name,
      source: `${cwd}/${name}`,
      stat: statOf(`${cwd}/${name}`),
      part: `${cwd}/out/${name}.part`,
      path: `${cwd}/out/${name}`,
      kind: 'file' as const,
      replaces: name === 'f2',
    }));
  }

  test('are written and placed, and a failure stops no other and leaves no part', async () => {
    const cwd = makeTree([...names, 'out/f1', 'out/f2']);
    const copies = copiesIn(cwd);
    fs.rmSync(`${cwd}/f0`);
    const files = new Files('tag');
    const [written, heard] = [[], []];
    await files.writeParts(copies, {}, (copy, error, bytes) => {
      if (error) heard.push([copy.name, error.code]);
      else written.push(copy);
      if (bytes) expect(String(bytes)).toBe(copy.name);
    });
    await files.placeParts(written, ({ name }, error) => heard.push([name, error?.code]));
    expect(heard.sort()).toEqual(names.map((name, index) => [name, ['ENOENT', 'EEXIST'][index]]).sort());
    expect(readTree(`${cwd}/out`)).toEqual({
      ...Object.fromEntries(names.slice(2).map((name) => [name, name])),
      f1: 'out/f1',
    });
  });

  test('stop at an abort, and find their folder gone in the next call', async () => {
    const cwd = makeTree(names);
    const files = new Files('tag');
    for (const _ of [1, 2]) {
      const stop = new AbortController();
      await files.writeParts(copiesIn(cwd), { width: 1, signal: stop.signal }, () => stop.abort());
      expect(readTree(`${cwd}/out`)).toEqual({ 'f0.part': 'f0' });
      fs.rmSync(`${cwd}/out`, { recursive: true });
    }
  });
});
