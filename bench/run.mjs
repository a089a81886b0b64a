// Prints the tables of docs/performance.md. Arguments pick sections: npm run bench -- match copy

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { cpus } from 'node:os';
import { Minimatch } from 'minimatch';
import { match } from 'path-to-regexp';
import picomatch from 'picomatch';
import namedGlob from '../dist/index.js';
import { cache } from './cache.mjs';
import { contendersFor, pathsOf } from './contenders.mjs';
import { first } from './first.mjs';
import { gather } from './gather.mjs';
import { median, printTable, race, sameAsFirst } from './measure.mjs';
import { optional } from './optional.mjs';
import { code, here, treeOf } from './places.mjs';
import { literals, routes } from './routes.mjs';
import { GENERATED, INSTALLED } from './searches.mjs';
import { serve } from './serving.mjs';
import { inputs, observe } from './inputs.mjs';
import { copy, growth, journal, mirror, pause, slow } from './transfers.mjs';
import { filesOf } from './tree.mjs';
import { pipeline, sweeps, watch } from './watching.mjs';

async function search() {
  for (const mode of ['sync', 'async']) {
    const rows = [];
    for (const one of [...GENERATED, ...INSTALLED]) {
      const contenders = contendersFor(one, GENERATED.includes(one) ? treeOf(2000) : here('..'))[mode];
      const same = sameAsFirst();
      const times = await race(contenders, { rounds: 15, check: (result, name) => same(pathsOf(result), name) });
      const { 'glob()': first, 'find()': second, floor, ...peers } = times;
      const ours = Math.max(first, second);
      const ratios = {
        'of best peer': ours / Math.min(...Object.values(peers)),
        ...(floor && { 'of floor': ours / floor }),
      };
      rows.push({ Pattern: code(one.pattern), Paths: same.paths.length, ...times, ...ratios });
    }
    printTable(`Search, ${mode} (ms)`, rows);
  }
}

async function scale() {
  const rows = [];
  for (const { pattern } of GENERATED) {
    const [large, small] = [treeOf(2000), treeOf(200)];
    const contenders = {
      '2,000 modules': () => namedGlob.findSync(pattern, { cwd: large }),
      '200 modules': () => namedGlob.findSync(pattern, { cwd: small }),
      '`where` on one': () => namedGlob.findSync(pattern, { cwd: large, where: { m: 'module-7' } }),
    };
    const counts = [];
    const times = await race(contenders, { rounds: 21, check: (result) => counts.push(result.length) });
    if (counts[0] !== counts[1] * 10 || counts[0] !== counts[2] * 2000) throw new Error(`Wrong counts: ${counts}`);
    const [full, tenth, one] = Object.values(times);
    rows.push({ Pattern: code(pattern), ...times, '2,000 over 200': full / tenth, 'full over `where`': full / one });
  }
  printTable('Tree size and `where`, with `findSync` (ms)', rows);
}

async function options() {
  const cwd = treeOf(2000);
  const pattern = 'modules/:m/:dir*/:n.ts';
  const search = (more) => () => namedGlob.findSync(pattern, { cwd, ...more });
  const plan = (more) => async () => (await namedGlob.copy(pattern, 'out/', { cwd, dryRun: true, ...more })).done;
  const same = sameAsFirst();
  const check = (results, name) =>
    same(
      results.map(({ path, from }) => path ?? from),
      name,
    );
  const searches = {
    plain: search(),
    follow: search({ follow: true }),
    maxDepth: search({ maxDepth: 9 }),
    normalize: search({ normalize: true }),
    stat: search({ stat: true }),
  };
  const { plain, ...others } = await race(searches, { rounds: 15, check });
  const plans = await race({ plain: plan(), dereference: plan({ dereference: true }) }, { rounds: 9, check });
  const ratios = Object.fromEntries(Object.entries(others).map(([name, time]) => [code(name), time / plain]));
  printTable('Options, as a share of the time without', [
    { ...ratios, '`dereference`': plans.dereference / plans.plain },
  ]);
}

function memory() {
  const peak = (...args) =>
    median([1, 2, 3].map(() => Number(execFileSync(process.execPath, [here('peak.mjs'), ...args, treeOf(2000)]))));
  const rows = GENERATED.map(({ pattern }, index) => {
    const cells = ['sync', 'async'].flatMap((mode) =>
      ['glob()', 'find()', 'glob'].map((name) => [`${name} ${mode}`, peak(index, mode, name)]),
    );
    return { Pattern: code(pattern), ...Object.fromEntries(cells) };
  });
  printTable('Peak memory of the process (MB)', rows);
}

async function inMemory() {
  // Through a Buffer, so that they are flat strings, as paths from a disk or a pipe are.
  const paths = Buffer.from(filesOf(2000).join('\n')).toString().split('\n');
  const rows = [];
  for (const [pattern, glob, route] of [
    ['modules/:m/public/:rest+', 'modules/*/public/**', 'modules/:m/public/*rest'],
    ['modules/:m/:dir*/:n.ts', 'modules/*/**/*.ts', 'modules/:m{/*dir}/:n.ts'],
    [
      'modules/:m/public/img/icons/:n-:s.png',
      'modules/*/public/img/icons/*-*.png',
      'modules/:m/public/img/icons/:n-:s.png',
    ],
    [
      'modules/:m/public/img/icons/icon:n(\\d)-:s(\\d{2}).png',
      'modules/*/public/img/icons/icon([0-9])-([0-9][0-9]).png',
      'modules/:m/public/img/icons/icon:n-:s.png',
    ],
  ]) {
    const ours = namedGlob.compile(pattern);
    const routed = match(route, { decode: false, sensitive: true });
    const regexp = picomatch.makeRe(glob, { capture: true });
    const minimatch = new Minimatch(glob.replace(/[()]/g, ''));
    const contenders = {
      'match()': () => paths.filter((path) => ours.match(path)),
      'path-to-regexp': () => paths.filter((path) => routed(path)),
      picomatch: () => paths.filter((path) => regexp.exec(path)),
      Minimatch: () => paths.filter((path) => minimatch.match(path)),
    };
    const check = sameAsFirst();
    const times = await race(contenders, { rounds: 21, check });
    const ratios = Object.keys(times)
      .slice(1)
      .map((name) => [`of ${name}`, times['match()'] / times[name]]);
    rows.push({ Pattern: code(pattern), Matches: check.paths.length, ...times, ...Object.fromEntries(ratios) });
  }
  printTable(`In memory, over ${paths.length.toLocaleString('en')} paths (ms)`, rows);
}

const SECTIONS = {
  first,
  search,
  options,
  optional,
  scale,
  memory,
  match: inMemory,
  routes,
  literals,
  copy,
  slow,
  pause,
  journal,
  mirror,
  growth,
  inputs,
  observe,
  cache,
  gather,
  watch,
  sweeps,
  pipeline,
  serve,
};

const { dependencies } = JSON.parse(fs.readFileSync(here('package.json'), 'utf8'));
console.log(`Node ${process.version}, ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}`);
console.log(
  Object.entries(dependencies)
    .map((entry) => entry.join(' '))
    .join(', '),
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) await SECTIONS[name]();
