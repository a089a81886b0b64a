// The tests with kills prove something only if no way of writing gets past the script that kills.

import { node } from '../support/command';
import { needs } from '../support/system';
import { listTree, makeTree, PROJECT, readTree } from '../support/tree';

const test = needs('POSIX signals');

function outcomeOf(script: string, at: number) {
  const cwd = makeTree(['a', 'd/']);
  const snapshot = () => JSON.stringify([listTree(cwd), readTree(cwd)]);
  const before = snapshot();
  const options = { cwd, env: { ...process.env, KILL_AT: at } };
  const { status } = node(['-r', `${PROJECT}/spec/support/kill.cjs`, '-e', script], options);
  return { status, hasChanged: snapshot() !== before };
}

test.each([
  ["fs.renameSync('a', 'b')", 1],
  ["fs.rmdirSync('d')", 1],
  ["fs.symlink('a', 'b', () => {})", 1],
  ["fs.promises.copyFile('a', 'b')", 1],
  ["fs.openSync('b', fs.constants.O_CREAT)", 1],
  ["fs.writeFileSync('b', Buffer.from('x'))", 1],
  ["fs.rmSync('d', { recursive: true })", 1],
  ["import('node:fs').then(({ linkSync }) => linkSync('a', 'b'))", 1],
  ["fs.writeSync(fs.openSync('a', 'r+'), 'x')", 2],
  ["fs.promises.open('a', 'r+').then((file) => file.write('x'))", 2],
])('%s is killed before it changes anything, at write %i, which is its last', (script, at) => {
  expect(outcomeOf(script, at)).toEqual({ status: null, hasChanged: false });
  expect(outcomeOf(script, at + 1)).toEqual({ status: 0, hasChanged: true });
});

test('a stream is killed between its open and its write', () => {
  const script = "fs.createWriteStream('a', { flags: 'r+' }).end('x')";
  expect(outcomeOf(script, 3)).toEqual({ status: null, hasChanged: false });
});

test('a read is no write', () => {
  const script = `fs.readFileSync('a'); fs.readdirSync('d'); fs.closeSync(fs.openSync('a')); fs.createReadStream('a').resume();
    fs.promises.open('a', 'r').then((file) => file.stat().then(() => file.close()))`;
  expect(outcomeOf(script, 1).status).toBe(0);
});
