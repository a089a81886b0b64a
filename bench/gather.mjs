// Many sources into one output, beside `cat`.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { median, printTable } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';

const GATHER = ['--require', here('print-peak.cjs'), COMMAND, 'mirror', 'parts/*', 'out/all', '--gather', '--quiet'];

/** Each has its own content, so that a wrong order shows. The shell sorts their names as the mirror does. */
function makeParts(count, bytes) {
  const cwd = join(scratch, `gather${count}`);
  fs.mkdirSync(join(cwd, 'parts'), { recursive: true });
  for (let index = 0; index < count; index++) {
    const name = String(index).padStart(5, '0');
    fs.writeFileSync(join(cwd, 'parts', name), Buffer.alloc(bytes, name));
  }
  return cwd;
}

function timed(cwd, program, args) {
  execFileSync('sync');
  const start = performance.now();
  const printed = execFileSync(program, args, { cwd });
  return { time: performance.now() - start, printed };
}

function measure(cwd) {
  const first = timed(cwd, process.execPath, GATHER);
  const second = timed(cwd, process.execPath, GATHER);
  const cat = timed(cwd, 'sh', ['-c', 'cat parts/* > joined']);
  execFileSync('cmp', ['joined', 'out/all'], { cwd });
  for (const name of ['joined', 'out']) fs.rmSync(join(cwd, name), { recursive: true });
  return {
    'first run (ms)': first.time,
    'first run (MB)': Number(first.printed),
    'second run (ms)': second.time,
    'second run (MB)': Number(second.printed),
    '`cat` (ms)': cat.time,
  };
}

export function gather() {
  const rows = [
    ['1 kB', 10_000, 1000],
    ['256 MB', 8, 2 ** 28],
  ].map(([label, count, bytes]) => {
    const cwd = makeParts(count, bytes);
    const rounds = [1, 2, 3].map(() => measure(cwd));
    fs.rmSync(cwd, { recursive: true });
    const medians = Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]);
    return { Sources: count, Each: label, ...Object.fromEntries(medians) };
  });
  printTable('Gather into one output, as whole processes', rows);
}
