// A mirror under --watch, and the example pipeline. The processor time of a child is read from /proc, so this needs Linux.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import namedGlob from '../dist/index.js';
import { median, printTable } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';
import { filesOf, makeTree } from './tree.mjs';

const IDLE_MS = Number(process.env.IDLE_MS ?? 120_000);

async function whileRunning(cwd, args, work) {
  const child = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  const result = await work(child);
  child.kill();
  await once(child, 'exit');
  return result;
}

/** The median time from an edit until it has arrived. The first edits only wait for the watch to settle. */
async function latency(child, edit, hasArrived) {
  const times = [];
  while (times.length < 25) {
    const mark = String(Math.floor(Math.random() * 1e9));
    const start = performance.now();
    edit(mark);
    while (!hasArrived(mark) && performance.now() - start < 5000) await setTimeout(1);
    if (child.exitCode !== null) throw new Error('The watch has ended.');
    if (hasArrived(mark)) times.push(performance.now() - start);
    await setTimeout(300);
  }
  return median(times.slice(10));
}

async function idleShare({ pid }) {
  const ticks = () =>
    fs
      .readFileSync(`/proc/${pid}/stat`, 'utf8')
      .split(' ')
      .slice(13, 15)
      .reduce((sum, one) => sum + Number(one), 0);
  const before = ticks();
  await setTimeout(IDLE_MS);
  return ((ticks() - before) * 1000) / IDLE_MS;
}

function holds(path, mark) {
  try {
    return fs.readFileSync(path, 'utf8').includes(mark);
  } catch {
    return false;
  }
}

export async function watch() {
  const rows = [];
  for (const modules of [40, 400]) {
    const cwd = makeTree(join(scratch, `watch${modules}`), filesOf(modules), 'x');
    const edited = (child, out) =>
      latency(
        child,
        (mark) => fs.writeFileSync(`${cwd}/modules/module-9/README.md`, mark),
        (mark) => holds(`${cwd}/${out}/module-9/README.md`, mark),
      );
    const own = await whileRunning(
      cwd,
      [COMMAND, 'mirror', 'modules/:m/:file+', 'ours/:m/:file+', '--watch'],
      async (child) => ({
        'edit to output (ms)': await edited(child, 'ours'),
        'idle (% of a core)': await idleShare(child),
      }),
    );
    const cpx = await whileRunning(cwd, [here('node_modules/.bin/cpx'), 'modules/**', 'cpx', '--watch'], (child) =>
      edited(child, 'cpx'),
    );
    rows.push({ Files: modules * 50, ...own, 'edit to output with cpx (ms)': cpx });
  }
  printTable('Mirror under --watch', rows);
}

export function sweeps() {
  const cwd = makeTree(join(scratch, 'sweeps'), filesOf(4), 'x');
  // With poll, each pass is a sweep and the pause can be short. The condition counts them.
  const script = `let count = 0;
    const isNext = (file) => {
      if (file === 'README.md' && ++count % 4000 === 400) gc(), console.log(process.memoryUsage().heapUsed / 2 ** 20);
      return count < 8400 || process.exit();
    };
    require(${JSON.stringify(here('..'))}).mirror('modules/:m/:file', 'ours/:m/:file', { watch: true, poll: 1, where: { file: isNext } });`;
  const heaps = String(execFileSync(process.execPath, ['--expose-gc', '-e', script], { cwd }))
    .trim()
    .split('\n')
    .map(Number);
  printTable('The heap of a watch on 200 files (MB)', [
    { 'after 100 sweeps': heaps[0], 'after 1,100': heaps[1], 'after 2,100': heaps[2] },
  ]);
}

export async function pipeline() {
  const rows = [];
  for (const modules of [20, 2000]) {
    const cwd = join(scratch, `pipeline${modules}`);
    const each = (name) => Array.from({ length: modules }, (_, index) => `modules/m${index}/${name}`);
    makeTree(cwd, each('main.scss'), '@use "part"; a { background: url(public/logo.svg) }');
    makeTree(cwd, each('_part.scss'), 'b { order: 0 }');
    makeTree(cwd, each('index.ts'), 'console.log(1);');
    makeTree(cwd, each('public/logo.svg'), '<svg/>');
    fs.mkdirSync(`${cwd}/node_modules`);
    fs.symlinkSync(here('..'), `${cwd}/node_modules/named-glob`);
    for (const name of ['esbuild', 'sass'])
      fs.symlinkSync(here(`../node_modules/${name}`), `${cwd}/node_modules/${name}`);
    // An observed partial would count for the sheets of all modules.
    const example = fs.readFileSync(here('../examples/named-glob.config.mjs'), 'utf8');
    fs.writeFileSync(
      `${cwd}/named-glob.config.mjs`,
      example.replace('transform: style', "depends: 'modules/:module/*.scss', $&"),
    );

    const config = (await import(pathToFileURL(`${cwd}/named-glob.config.mjs`))).default;
    let [calls, reads] = [0, 0];
    const counted = (transform) => transform && ((...args) => (calls++, transform(...args)));
    const build = () =>
      namedGlob.mirror({
        ...config,
        cwd,
        rules: config.rules.map((rule) => ({ ...rule, transform: counted(rule.transform) })),
      });
    await build();
    const firstCalls = calls;
    const readers = [
      [fs, 'openSync'],
      [fs, 'readFileSync'],
      [fs.promises, 'readFile'],
      [fs.promises, 'copyFile'],
    ].map(([owner, name]) => [owner, name, owner[name]]);
    for (const [owner, name, real] of readers)
      owner[name] = (path, ...args) => ((reads += String(path).startsWith(`${cwd}/modules`)), real(path, ...args));
    const start = performance.now();
    await build();
    const idle = {
      'nothing to do (ms)': performance.now() - start,
      'its sources read': reads,
      'its compiler calls': calls - firstCalls,
    };
    for (const [owner, name, real] of readers) owner[name] = real;

    // The command makes all again, since its code is the config and not this script.
    execFileSync(process.execPath, [COMMAND, 'mirror', '--quiet'], { cwd });
    const hasArrived = (mark) =>
      holds(`${cwd}/dist/${/"m9\.css": "(.*)"/.exec(fs.readFileSync(`${cwd}/dist/manifest.json`, 'utf8'))[1]}`, mark);
    const edit = await whileRunning(cwd, [COMMAND, 'mirror', '--watch'], (child) =>
      latency(child, (mark) => fs.writeFileSync(`${cwd}/modules/m9/_part.scss`, `b { order: ${mark} }`), hasArrived),
    );
    rows.push({
      Modules: modules,
      'compiler calls at first': firstCalls,
      ...idle,
      'edit of a partial to the manifest (ms)': edit,
    });
  }
  printTable('The example pipeline', rows);
}
