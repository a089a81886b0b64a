// The first search of a new process, with the time to load the package.

import { execFileSync } from 'node:child_process';
import { median, printTable, race } from './measure.mjs';
import { code, COMMAND, here, treeOf } from './places.mjs';

const ROUNDS = 41;

const SEARCHES = {
  'named-glob': "findSync('modules/:m/:rest+', { cwd, nodir: true })",
  glob: "globSync('modules/*/**', { cwd, nodir: true })",
  tinyglobby: "globSync('modules/*/**', { cwd })",
};

/** The milliseconds from before the load to the result, as the process itself measures them. */
function timeOnce(name, form, cwd) {
  const load = form === 'require' ? `require('${name}')` : `await import('${name}')`;
  const script = `const cwd = process.argv[1], start = performance.now();
    const { length } = (${load}).${SEARCHES[name]};
    console.log(performance.now() - start, length);`;
  const args = [`--input-type=${form === 'require' ? 'commonjs' : 'module'}`, '-e', script, cwd];
  const [time, count] = String(
    execFileSync(process.execPath, args, { cwd: here(name === 'named-glob' ? '..' : '.') }),
  ).split(' ');
  if (Number(count) !== 50) throw new Error(`${name} found ${count}`);
  return Number(time);
}

export async function first() {
  const cwd = treeOf(1);
  const rows = ['require', 'import'].map((form) => {
    const names = Object.keys(SEARCHES);
    const rounds = Array.from({ length: ROUNDS }, () => names.map((name) => timeOnce(name, form, cwd)));
    const [ours, ...peers] = names.map((_, index) => median(rounds.map((round) => round[index])));
    return {
      With: code(form),
      'findSync()': ours,
      glob: peers[0],
      tinyglobby: peers[1],
      'of best peer': ours / Math.min(...peers),
    };
  });
  printTable('Load and first search (ms)', rows);

  const run =
    (...args) =>
    () =>
      execFileSync(process.execPath, args, { cwd });
  const times = await race(
    { '`named-glob find`': run(COMMAND, 'find', 'modules/:m/:rest+'), 'empty program': run(here('empty.cjs')) },
    { rounds: ROUNDS, check() {} },
  );
  printTable('The command, as a whole process (ms)', [
    { ...times, difference: times['`named-glob find`'] - times['empty program'] },
  ]);
}
