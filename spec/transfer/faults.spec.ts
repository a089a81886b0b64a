// What a transfer leaves behind when the file system fails, or changes under it.

import fs from 'node:fs';
import { join } from 'node:path';
import { copy, link, move } from '../../lib/api';
import { intercept, refuseCrossing } from '../support/intercept';
import { systemError } from '../support/outcome';
import { has, needs, table } from '../support/system';
import { makeTree, readTree } from '../support/tree';

const TEMPORARY = /named-glob-/;

// Where there are no links, a file stands in.
const LINK = has('symbolic links') ? '-> a' : 'LL';

const BATCHES = {
  'a copy': [copy, 'in/:r*', 'out/:r*', { 'in/a': 'AA', 'in/d/b': 'BB', 'in/l': LINK, 'out/a': 'old' }],
  'a copy of a folder': [copy, 'in', 'out', { 'in/a': 'AA', 'in/d/b': 'BB' }],
  'a chain': [move, ':n', ':n.x', { a: 'AA', 'a.x': 'BB', 'a.x.x': 'CC' }],
  'a cycle': [move, ':a/:b-:c', ':b/:c-:a', { 'p/q-r': 'AA', 'q/r-p': 'BB', 'r/p-q': 'CC' }],
  'a move': [move, 'in/:n', 'out/:n', { 'in/a': 'AA', 'in/d/b': 'BB', 'in/d/c': 'CC', 'in/l': LINK, 'out/a': 'old' }],
  'a link': [link, 'in/:n', 'out/:n', { 'in/a': 'AA', 'in/b': 'BB', 'out/a': 'old' }],
} as const;

describe.each(Object.entries(BATCHES))('%s', (_, [transfer, from, to, tree]) => {
  const test = transfer === link ? needs('symbolic links') : needs();
  const options = { ifExists: 'overwrite' } as const;
  const at = (files, path) =>
    Object.entries(files)
      .filter(([name]) => `${name}/`.startsWith(`${path}/`))
      .map(([, content]) => content);

  function expectNothingLost(files) {
    expect(Object.values(files)).toEqual(
      expect.arrayContaining(Object.values(tree).filter((content) => content !== 'old')),
    );
    expect(Object.keys(files).filter((name) => files[name] === 'part' && !TEMPORARY.test(name))).toEqual([]);
  }

  describe.each([
    ['on one device', () => {}],
    ['across devices', refuseCrossing],
  ])('%s', (_, devices) => {
    test('has all content on disk before every call, which is what a kill would leave', async () => {
      const cwd = makeTree(tree);
      const states = [];
      intercept((call, args) => {
        states.push(readTree(cwd));
        devices(call, args);
      });
      await transfer(from, to, { ...options, cwd });
      states.forEach(expectNothingLost);
      expect(Object.keys(readTree(cwd)).filter((name) => TEMPORARY.test(name))).toEqual([]);
    });

    test.each([
      ['ENOSPC', 'once'],
      ['EACCES', 'once'],
      ['EXDEV', 'once'],
      ['ENOSPC', 'from then on'],
    ])('loses nothing to %s %s, at each call in turn', async (code, duration) => {
      const clean = makeTree(tree);
      let total = 0;
      intercept((call, args) => {
        total++;
        devices(call, args);
      });
      const { done: planned } = await transfer(from, to, { ...options, cwd: clean });
      const finished = readTree(clean);
      let failures = 0;
      for (let failAt = 1; failAt <= total; failAt++) {
        const cwd = makeTree(tree);
        let calls = 0;
        intercept((call, args) => {
          if (++calls !== failAt && (duration === 'once' || calls < failAt)) return devices(call, args);
          if (call === 'copyFile') fs.writeFileSync(args[1], 'part');
          throw systemError(code);
        });
        const error = await transfer(from, to, { ...options, cwd }).then(
          () => undefined,
          (reason) => reason,
        );
        const files = readTree(cwd);
        expectNothingLost(files);
        if (error?.code !== 'ERR_TRANSFER') {
          // It got round the failure, or failed while it was still planning.
          expect([files, error?.code]).toEqual(error ? [tree, code] : [finished, undefined]);
          continue;
        }
        failures++;
        expect(error.cause.code).toBe(code);
        expect([...error.done, ...error.pending].map((pair) => pair.to).sort()).toEqual(
          planned.map((pair) => pair.to).sort(),
        );
        for (const pair of error.done) expect(at(files, pair.to)).toEqual(at(finished, pair.to));
        for (const pair of error.pending) {
          expect(at(files, pair.from)).toEqual(at(tree, planned.find(({ to }) => to === pair.to).from));
          if (duration === 'once') expect(at(files, pair.to)).not.toEqual(at(finished, pair.to));
        }
        // A temporary name stays only if it cannot be removed, and then the message has it.
        const spares = Object.keys(files).flatMap((name) => /.*named-glob-[^/]*/.exec(name) ?? []);
        expect(spares.filter((name) => !error.message.includes(name))).toEqual([]);
      }
      expect(failures).toBeGreaterThan(0);
    });
  });
});

describe.each([
  ['copy', copy],
  ['move', move],
  ['link', link],
])('%s', (_, transfer) => {
  const features = transfer === link ? (['symbolic links'] as const) : [];
  describe.each([
    ['with hard links', () => {}],
    ['across devices', refuseCrossing],
    [
      'without hard links',
      (call) => {
        if (call === 'link') throw systemError('EPERM');
      },
    ],
  ])('%s', (_, system) => {
    table(
      [
        ['a file', (path) => fs.writeFileSync(path, 'new'), 'new'],
        ['a link', (path) => fs.symlinkSync('../other', path), '-> ../other'],
      ],
      () => [...features],
    )('leaves %s that appears after the check', async (_, create, content) => {
      const cwd = makeTree({ a: 'A', other: 'O', 'out/': '' });
      intercept((call, args) => {
        if (call === 'mkdir') create(join(cwd, 'out/a'));
        system(call, args);
      });
      await expect(transfer('a', 'out/a', { cwd })).rejects.toMatchObject({
        code: 'ERR_TRANSFER',
        cause: { code: 'EEXIST' },
        done: [],
      });
      expect(readTree(cwd)).toEqual({ a: 'A', other: 'O', 'out/a': content });
    });
  });

  needs(...features)('stops at an abort, and says what is done and what is pending', async () => {
    const cwd = makeTree(Array.from({ length: 100 }, (_, index) => `in/${index}`));
    const stop = new AbortController();
    const options = { cwd, signal: stop.signal, onProgress: () => stop.abort('enough') };
    const { code, cause, done, pending } = await transfer('in/:n', 'out/:n', options).catch((error) => error);
    expect([code, cause, done.length + pending.length]).toEqual(['ERR_TRANSFER', 'enough', 100]);
    expect(done.length).toBeLessThanOrEqual(32);
    expect(fs.readdirSync(join(cwd, 'out')).sort()).toEqual(done.map(({ params }) => params.n).sort());
  });
});
