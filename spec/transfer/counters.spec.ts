import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { expectChanges, refusalOf } from '../support/transfer';
import { node } from '../support/command';
import { needs } from '../support/system';
import { makeTree } from '../support/tree';

const hashOf = (content: string) => createHash('sha256').update(content).digest('hex').slice(0, 8);
const LONG = 'abc'.repeat(200_000);

test.each([
  [
    'copy *.jpg out/:{@n|pad(2)}',
    {},
    { 'p10.jpg': 'C', 'p2.jpg': 'B', 'p1.jpg': 'A' },
    { 'out/01': 'A', 'out/02': 'B', 'out/03': 'C' },
  ],
  ['copy in/** out/:{@n}', {}, { 'in/a/x': 'A', 'in/b/x': 'B' }, { 'out/1': 'A', 'out/2': 'B' }],
  [
    'copy :n.:e out/:{@n(of=n)|add(39)}.:e',
    {},
    ['A.jpg', 'A.raw', 'B.jpg'],
    { 'out/40.jpg': 'A.jpg', 'out/40.raw': 'A.raw', 'out/41.jpg': 'B.jpg' },
  ],
  [
    'copy :d/:n.:e :d-:{@n(of=n,per=d)}.:e',
    {},
    ['p/a.x', 'p/a.y', 'p/b.x', 'q/c.x'],
    { 'p-1.x': 'p/a.x', 'p-1.y': 'p/a.y', 'p-2.x': 'p/b.x', 'q-1.x': 'q/c.x' },
  ],
  ['move :n :{@n}', {}, { 0: 'A', 1: 'B' }, { 0: null, 1: 'A', 2: 'B' }],
  ['copy :n.css out/:n.:{@hash}.css', {}, { 'a.css': 'A' }, { [`out/a.${hashOf('A')}.css`]: 'A' }],
  ['mirror in/* out/:{@hash|upper}', {}, { 'in/a': LONG }, { [`out/${hashOf(LONG).toUpperCase()}`]: LONG }],
])('%s', expectChanges);

test.each([
  ['copy :n out/:{@hash}', ['folder/a'], 'ERR_VALUE', 'is a folder, which has no hash'],
  ['copy :n out/:{n|kebab}', ['aB', 'a_b'], 'ERR_CONFLICT', 'same destination'],
  ['copy :n out/:{@n(per=d)}', ['a'], 'ERR_PATTERN', 'has no :d'],
  ['copy :n out/:{@size}', ['a'], 'ERR_PATTERN', ':{@n} and :{@hash}'],
])('%s in %j is refused', async (line, tree, code, message) => {
  expect(await refusalOf(line, {}, tree)).toMatchObject({ code, message: expect.stringContaining(message) });
});

needs('Linux')('the hash of a large file takes no more memory than that of a small one', () => {
  const cwd = makeTree(['small', 'large']);
  fs.truncateSync(`${cwd}/large`, 2 ** 29);
  const peak = (name) => {
    const call = `require('named-glob').mapPathsSync('${name}', ':{@hash}', { cwd: '${cwd}' })`;
    return Number(node(['-p', `${call}.length * process.resourceUsage().maxRSS`]).stdout);
  };
  expect(peak('large') / peak('small')).toBeCloseTo(1, 0);
});
