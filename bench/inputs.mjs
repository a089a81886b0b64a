// Mirrors whose outputs have many inputs.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { printTable, race } from './measure.mjs';
import { COMMAND, here, scratch } from './places.mjs';
import { makeTree } from './tree.mjs';

const named = (size, ...forms) =>
  forms.flatMap((form) => Array.from({ length: size }, (_, index) => form.replace('#', index)));

/** Gives a function that runs the config in a heap of 256 MB, and the folder of its state. */
function projectWith(name, files, config, content = 'x') {
  const cwd = makeTree(join(scratch, name), files, content);
  fs.writeFileSync(join(cwd, 'named-glob.config.mjs'), config);
  const line = ['--max-old-space-size=256', COMMAND, 'mirror', '--state-dir', '.named-glob'];
  const run = (...flags) =>
    execFileSync(process.execPath, [...line, ...flags], { cwd, encoding: 'utf8', maxBuffer: Infinity });
  return { cwd, run };
}

const JOBS = {
  Outputs: (size) => [named(size, 'src/#'), 'transform: String'],
  '`depends` files': (size) => [named(size, 'src/#', 'parts/#'), "depends: 'parts/:n', transform: String"],
  'Emitted files': (size) => [
    ['src/a'],
    `transform(text, _, build) { for (let n = 0; n < ${size}; n++) build.emit('e' + n, ''); return text; }`,
  ],
  'Outputs, and files in the folder that each names': (size) => [
    named(size / 5, 'src/#', 'parts/#'),
    "transform: (text, _, build) => (build.depend('parts'), text)",
  ],
};

export async function inputs() {
  const rows = [];
  for (const [label, job] of Object.entries(JOBS)) {
    const [small, large] = [1000, 5000].map((size) => {
      const [files, rule] = job(size);
      const project = projectWith(
        `inputs${rows.length}-${size}`,
        files,
        `export default { rules: [{ from: 'src/:n', to: 'dist/:n', ${rule} }] };`,
      );
      project.run();
      return project;
    });
    const check = (printed) => {
      if (printed !== '') throw new Error(`${label}: an idle run has written something.`);
    };
    const times = await race(
      { small: () => small.run(), 'five times as many': () => large.run() },
      { rounds: 5, check },
    );
    const records = join(large.cwd, '.named-glob/mirrors');
    const bytes = fs.readdirSync(records).reduce((sum, name) => sum + fs.statSync(join(records, name)).size, 0);
    rows.push({ Many: label, ...times, ratio: times['five times as many'] / times.small, 'state (MB)': bytes / 1e6 });
  }
  printTable('Nothing to do, as whole processes (ms)', rows);
}

export async function observe() {
  const config = `import { createRequire } from 'node:module';
    const [sass, pug] = ['sass', 'pug'].map(createRequire(${JSON.stringify(here('../package.json'))}));
    export default { rules: [
      { from: 'src/:n.scss', to: 'dist/:n.css', transform: (_, __, { source }) => sass.compile(source).css },
      { from: 'src/:n.pug', to: 'dist/:n.html', transform: (_, __, { source }) => pug.renderFile(source) },
    ] };`;
  const { cwd, run } = projectWith('observe', named(200, 'src/#.scss'), config, "@use '../parts/base';");
  makeTree(cwd, ['parts/_base.scss'], '@for $n from 1 through 50 { .a#{$n} { width: $n * 1px; } }');
  makeTree(cwd, named(200, 'src/#.pug'), 'include ../parts/list');
  makeTree(cwd, ['parts/list.pug'], 'each n in [1, 2, 3]\n  p= n');
  const check = (printed) => {
    if (printed.split('\n').length !== 401) throw new Error('Not every output was made.');
  };
  const times = await race(
    { observed: () => run('--force'), '`--no-observe`': () => run('--force', '--no-observe') },
    { rounds: 9, check },
  );
  printTable('200 Sass sheets and 200 Pug pages, as whole processes (ms)', [
    { ...times, ratio: times.observed / times['`--no-observe`'] },
  ]);
}
