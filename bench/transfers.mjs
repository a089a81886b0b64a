// Copy, move and mirror, beside rsync and the bare loops.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import cpy from 'cpy';
import namedGlob from '../dist/index.js';
import { median, printTable, race, sameAsFirst } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';
import { filesOf, makeTree } from './tree.mjs';

const NODE = process.execPath;
const CPX = here('node_modules/.bin/cpx');
const ours = (name, out) => [COMMAND, name, 'modules/:m/:file+', `${out}/:m/:file+`];
const filesIn = (folder) => namedGlob.sync('**', { cwd: folder, nodir: true }).paths;
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, maxBuffer: Infinity, stdio: 'pipe' });
const flush = () => execFileSync('sync');

let folders = 0;

/** Each run gets a new folder, because a file system is slow for a while after many files are deleted. */
async function raceIntoNew(cwd, writers, rounds) {
  const into = (write) => async () => {
    const out = `out${folders++}`;
    await write(out);
    return out;
  };
  const same = sameAsFirst();
  const contenders = Object.fromEntries(Object.entries(writers).map(([name, write]) => [name, into(write)]));
  const times = await race(contenders, {
    rounds,
    check: (out, name) => same(filesIn(join(cwd, out)), name),
    before: flush,
  });
  return { Files: same.paths.length, ...times };
}

export async function copy() {
  const rows = [];
  for (const [label, files, bytes] of [
    ['1 kB', filesOf(200), 1000],
    ['16 MB', filesOf(1).slice(0, 24), 2 ** 24],
  ]) {
    const cwd = makeTree(join(scratch, `copy${bytes}`), files, 'x'.repeat(bytes));
    const times = await raceIntoNew(
      cwd,
      {
        copy: (out) => run(cwd, NODE, ...ours('copy', out)),
        'first mirror': (out) => run(cwd, NODE, ...ours('mirror', out)),
        rsync: (out) => run(cwd, 'rsync', '-a', 'modules/', `${out}/`),
        'bare loop': (out) => run(cwd, NODE, here('bare-copy.cjs'), 'modules', out),
      },
      7,
    );
    rows.push({
      Size: label,
      ...times,
      'copy of rsync': times.copy / times.rsync,
      'mirror of rsync': times['first mirror'] / times.rsync,
    });
  }
  printTable('Into a new folder, as whole processes (ms)', rows);

  const cwd = join(scratch, 'copy1000');
  const inProcess = {
    'copy()': (out) => namedGlob.copy('modules/**', `${out}/`, { cwd }),
    cpy: (out) => cpy('modules/**', out, { cwd }),
  };
  printTable('The same small files, in one process (ms)', [await raceIntoNew(cwd, inProcess, 3)]);
}

export async function slow() {
  const cwd = makeTree(join(scratch, 'slow'), filesOf(6), 'x'.repeat(1000));
  const slowly = (...args) => run(cwd, NODE, '--require', here('slow-disk.cjs'), ...args);
  const writers = {
    copy: (out) => slowly(...ours('copy', out)),
    'first mirror': (out) => slowly(...ours('mirror', out)),
    'bare loop': (out) => slowly(here('bare-copy.cjs'), 'modules', out),
  };
  printTable('On a disk where each call takes 5 ms, as whole processes (ms)', [await raceIntoNew(cwd, writers, 1)]);
}

export async function pause() {
  const cwd = makeTree(join(scratch, 'pause'), filesOf(200), 'x'.repeat(1000));
  const longestPause = (call, out) => {
    const script = `let last, longest = 0;
      const tick = () => ((longest = Math.max(longest, performance.now() - last)), (last = performance.now()));
      const ${call} = require(${JSON.stringify(here('..'))}).${call};
      // A first call loads the code.
      ${call}('modules/module-0/*.md', 'warm${folders++}/').then(async () => {
        last = performance.now();
        const timer = setInterval(tick, 1);
        await ${call}('modules/:m/:file+', '${out}/:m/:file+');
        tick(), clearInterval(timer), console.log(longest);
      });`;
    flush();
    return Number(run(cwd, NODE, '-e', script));
  };
  const cell = (call, prefix) => median([1, 2, 3, 4, 5].map((round) => longestPause(call, prefix + round)));
  printTable('The longest pause of the event loop, for 10,000 files (ms)', [
    { 'copy()': cell('copy', 'c'), 'first mirror()': cell('mirror', 'm'), 'with nothing to do': cell('mirror', 'm') },
  ]);
}

export async function journal() {
  const cwd = makeTree(
    join(scratch, 'move'),
    filesOf(400).map((path) => `${path}.0`),
  );
  let turn = 0;
  const rename = (options) => () =>
    namedGlob.move(`modules/:path*.${turn}`, `modules/:path*.${++turn}`, { cwd, ...options });
  const same = sameAsFirst();
  const times = await race(
    { 'move()': rename({}), 'with a journal': rename({ journal: join(scratch, 'journal') }) },
    { rounds: 9, check: ({ done }, name) => same(done.map(({ params }) => params.path).sort(), name), before: flush },
  );
  printTable('Move (ms)', [{ Files: same.paths.length, ...times, ratio: times['with a journal'] / times['move()'] }]);
}

export async function mirror() {
  const cwd = makeTree(join(scratch, 'mirror'), filesOf(240), 'x');
  run(cwd, 'rsync', '-a', 'modules/', 'synced/');
  const contenders = {
    mirror: ['ours', NODE, ...ours('mirror', 'ours')],
    rsync: ['synced', 'rsync', '-a', '--delete', 'modules/', 'synced/'],
    'bare loop': ['synced', NODE, here('bare-check.cjs'), 'modules', 'synced', 'record'],
    '`cpx --update`': ['cpx', NODE, CPX, 'modules/**', 'cpx', '--update', '--preserve'],
  };
  const same = sameAsFirst();
  const times = await race(
    Object.fromEntries(Object.entries(contenders).map(([name, [, ...line]]) => [name, () => run(cwd, ...line)])),
    { rounds: 11, check: (_, name) => same(filesIn(join(cwd, contenders[name][0])), name) },
  );
  printTable('Nothing to do, as whole processes (ms)', [
    { Files: same.paths.length, ...times, 'of rsync': times.mirror / times.rsync },
  ]);
}

export function growth() {
  const rows = [40, 400, 4000].map((modules) => {
    const cwd = makeTree(join(scratch, `growth${modules}`), filesOf(modules), 'x');
    const measure = (label) => {
      flush();
      const start = performance.now();
      const peak = run(cwd, NODE, '--require', here('print-peak.cjs'), ...ours('mirror', 'ours'), '--quiet');
      return { [`${label} (ms)`]: performance.now() - start, [`${label} (MB)`]: Number(peak) };
    };
    return { Files: modules * 50, ...measure('first run'), ...measure('second run') };
  });
  printTable('Mirror, by the size of the tree', rows);
}
