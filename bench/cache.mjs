// What it costs to know the inputs of each output, and what a restored cache saves.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { printTable, race } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';
import { makeTree } from './tree.mjs';

const named = (size, form) => Array.from({ length: size }, (_, index) => form(index));
const LOAD = `import fs from 'node:fs'; import { createRequire } from 'node:module';
  const load = createRequire(${JSON.stringify(here('../package.json'))});`;

/** The state lies in the project, as it does by default. */
function run(cwd, ...flags) {
  const env = { ...process.env, NAMED_GLOB_STATE: '', XDG_STATE_HOME: join(scratch, 'state') };
  const printed = execFileSync(process.execPath, [COMMAND, 'mirror', ...flags], { cwd, env, maxBuffer: Infinity });
  return String(printed).split('\n').length - 1;
}

function projectWith(name, rules) {
  const cwd = makeTree(join(scratch, name), ['package.json'], '{}');
  fs.writeFileSync(join(cwd, 'named-glob.config.mjs'), `${LOAD}\nexport default { rules: [${rules}] };`);
  return cwd;
}

function wipe(cwd) {
  for (const name of ['dist', '.named-glob']) fs.rmSync(join(cwd, name), { recursive: true, force: true });
}

function expectCounts(counts) {
  return (count, name) => {
    if (count !== counts[name]) throw new Error(`${name} has made ${count} outputs, and not ${counts[name]}.`);
  };
}

async function restored(label, rule, fill) {
  const [cold, built] = ['cold', 'built'].map((name) => projectWith(`${label}-${name}`, rule));
  for (const cwd of [cold, built]) await fill(cwd);
  run(built);
  const checkout = join(scratch, `${label}-checkout`);
  const before = () => {
    wipe(cold);
    fs.rmSync(checkout, { recursive: true, force: true });
    fs.cpSync(built, checkout, { recursive: true });
  };
  const check = expectCounts({ cold: 200, restored: 0 });
  const times = await race({ cold: () => run(cold), restored: () => run(checkout) }, { rounds: 3, check, before });
  return { Work: label, ...times, ratio: times.restored / times.cold };
}

function fillWithSheets(cwd) {
  makeTree(
    cwd,
    named(200, (n) => `src/${n}.scss`),
    "@use '../parts/base';",
  );
  makeTree(cwd, ['parts/_base.scss'], '@for $n from 1 through 500 { .a#{$n} { width: $n * 1px; } }');
}

async function fillWithImages(cwd) {
  const sharp = createRequire(import.meta.url)('sharp');
  const noise = { type: 'gaussian', mean: 128, sigma: 10 };
  const image = await sharp({ create: { width: 1200, height: 800, channels: 3, background: 'gray', noise } })
    .jpeg()
    .toBuffer();
  makeTree(
    cwd,
    named(200, (n) => `src/${n}.jpg`),
    image,
  );
}

async function newCheckout() {
  const style =
    "{ from: 'src/:n.scss', to: 'dist/:n.css', transform: (_, __, { source }) => load('sass').compile(source).css }";
  const image =
    "{ from: 'src/:n.jpg', to: 'dist/:n.webp', depends: [], transform: (bytes) => load('sharp')(bytes).resize(600).webp().toBuffer() }";
  printTable('A new checkout, as whole processes (ms)', [
    await restored('200 Sass sheets', style, fillWithSheets),
    await restored('200 images', image, fillWithImages),
  ]);
}

async function firstBuild() {
  const rule = "{ from: 'src/**', to: 'dist/', transform: (_, __, { source }) => fs.readFileSync(source) }";
  const [small, large] = [1000, 10_000].map((size) =>
    makeTree(
      projectWith(`pages-${size}`, rule),
      named(size, (n) => `src/${n % 100}/${n}.html`),
      'x',
    ),
  );
  const times = await race(
    { '1,000': () => run(small), '10,000': () => run(large) },
    { rounds: 3, check: expectCounts({ '1,000': 1000, '10,000': 10_000 }), before: () => [small, large].forEach(wipe) },
  );
  printTable('A first build of pages that each read their source (ms)', [
    { ...times, ratio: times['10,000'] / times['1,000'] },
  ]);
}

async function unseenRule() {
  const copy = "{ from: 'src/*', to: 'dist/copied/' }";
  const files = named(10_000, (n) => `more/${n % 100}/${n}.txt`);
  const [without, unseen] = [copy, `${copy}, { from: 'src/*', to: 'dist/made/', exec: ['cat'] }`].map((rules, index) =>
    makeTree(projectWith(`unseen-${index}`, rules), ['src/a', ...files], 'x'),
  );
  for (const cwd of [without, unseen]) run(cwd);
  // In a new process, as the mirror is.
  const loop = `for (const entry of fs.readdirSync('more', { recursive: true })) fs.statSync('more/' + entry);`;
  const node = (code) => execFileSync(process.execPath, ['-e', code], { cwd: unseen }).length;
  const times = await race(
    { without: () => run(without), unseen: () => run(unseen), empty: () => node('0'), loop: () => node(loop) },
    { rounds: 15, check: expectCounts({ without: 0, unseen: 0, empty: 0, loop: 0 }) },
  );
  const [more, bare] = [times.unseen - times.without, times.loop - times.empty];
  printTable('Nothing to do, among 10,000 files (ms)', [
    { 'an unseen rule adds': more, 'a bare loop': bare, ratio: more / bare },
  ]);
}

export async function cache() {
  await newCheckout();
  await firstBuild();
  await unseenRule();
}
