// Copy, the cost of a journal, and mirror.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import cpy from 'cpy';
import namedGlob from '../dist/index.js';
import { median, printTable, race, sameAsFirst } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';
import { filesOf, makeTree } from './tree.mjs';

const CPX = here('node_modules/.bin/cpx');
const MIRROR = [COMMAND, 'mirror', 'modules/:m/:file+', 'ours/:m/:file+'];
const filesIn = (folder) => namedGlob.sync('**', { cwd: folder, nodir: true }).paths;
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, maxBuffer: Infinity, stdio: 'pipe' });

export async function copy() {
  const cwd = makeTree(join(scratch, 'copy'), filesOf(400), 'x'.repeat(1000));
  let runs = 0;
  // Each run gets a new folder, because a file system is slow for a while after many files are deleted.
  const into = (write) => async () => {
    const out = `out${runs++}`;
    await write(out);
    return out;
  };
  const contenders = {
    'copy()': into((out) => namedGlob.copy('modules/:rest*', `${out}/:rest*`, { cwd })),
    cpy: into((out) => cpy('modules/**', out, { cwd })),
    '`cp -r`': into((out) => run(cwd, 'cp', '-r', 'modules', out)),
  };
  const same = sameAsFirst();
  const check = (out, name) => same(filesIn(join(cwd, out)), name);
  const times = await race(contenders, { rounds: 3, check, before: () => execFileSync('sync') });
  printTable('Copy (ms)', [{ Files: same.paths.length, ...times, 'of cpy': times['copy()'] / times.cpy }]);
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
    {
      rounds: 9,
      check: ({ done }, name) => same(done.map(({ params }) => params.path).sort(), name),
      before: () => execFileSync('sync'),
    },
  );
  printTable('Move (ms)', [{ Files: same.paths.length, ...times, ratio: times['with a journal'] / times['move()'] }]);
}

export async function mirror() {
  const cwd = makeTree(join(scratch, 'mirror'), filesOf(240), 'x');
  const contenders = {
    mirror: ['ours', process.execPath, ...MIRROR],
    '`copy --if-exists update`': [
      'copied',
      process.execPath,
      COMMAND,
      'copy',
      'modules/:m/:file+',
      'copied/:m/:file+',
      '--if-exists',
      'update',
    ],
    '`rsync -a --delete`': ['synced', 'rsync', '-a', '--delete', 'modules/', 'synced/'],
    '`cpx --update`': ['cpx', process.execPath, CPX, 'modules/**', 'cpx', '--update', '--preserve'],
  };
  const same = sameAsFirst();
  const times = await race(
    Object.fromEntries(Object.entries(contenders).map(([name, [, ...line]]) => [name, () => run(cwd, ...line)])),
    { rounds: 11, check: (_, name) => same(filesIn(join(cwd, contenders[name][0])), name) },
  );
  printTable('Nothing to do, as whole processes (ms)', [
    { Files: same.paths.length, ...times, 'of rsync': times.mirror / times['`rsync -a --delete`'] },
  ]);
}

export async function growth() {
  const rows = [];
  for (const modules of [40, 400, 4000]) {
    const cwd = makeTree(join(scratch, `growth${modules}`), filesOf(modules), 'x');
    const measure = (label) => {
      const start = performance.now();
      const peak = run(cwd, process.execPath, '--require', here('print-peak.cjs'), ...MIRROR, '--quiet');
      return { [`${label} (ms)`]: performance.now() - start, [`${label} (MB)`]: Number(peak) };
    };
    const row = { Files: modules * 50, ...measure('first run'), ...measure('second run') };
    // A watch for each of 40,000 folders is past the limit of many systems.
    const watched = modules < 4000;
    rows.push({
      ...row,
      'write to output (ms)': watched ? await latency(cwd, 'ours', [...MIRROR, '--watch']) : '',
      'the same with cpx (ms)': watched ? await latency(cwd, 'cpx', [CPX, 'modules/**', 'cpx', '--watch']) : '',
    });
  }
  printTable('Mirror, by the size of the tree', rows);
}

/** The median time from a write until its output has it. The first writes only wait for the watcher to settle. */
async function latency(cwd, out, args) {
  const child = spawn(process.execPath, args, { cwd, stdio: 'ignore' });
  const times = [];
  const output = join(cwd, out, 'module-9/README.md');
  while (times.length < 25) {
    const text = `${out} ${Math.random()}`;
    const start = performance.now();
    fs.writeFileSync(join(cwd, 'modules/module-9/README.md'), text);
    const arrived = () => fs.existsSync(output) && fs.readFileSync(output, 'utf8') === text;
    while (!arrived() && performance.now() - start < 5000) await setTimeout(1);
    if (child.exitCode !== null) throw new Error(`${args} has ended.`);
    if (arrived()) times.push(performance.now() - start);
    await setTimeout(300);
  }
  child.kill();
  await once(child, 'exit');
  return median(times.slice(10));
}
