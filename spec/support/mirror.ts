import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { mirror } from '../../lib/api';
import { afterThisTest, makeTree, readTree, writeTree } from './tree';
import { until } from './wait';

export const hashOf = (content: string) => createHash('sha256').update(content).digest('hex').slice(0, 8);

/** A tree with a state folder of its own. `run` takes what `mirror` takes, and gives what was written and removed. */
export function project(tree) {
  const [cwd, stateDir] = [makeTree(tree), makeTree()];
  const warnings = [];
  const base = { cwd, stateDir, onWarning: (warning) => warnings.push(warning) };
  const call = (from, to?, options?) => (to ? mirror(from, to, { ...base, ...options }) : mirror({ ...base, ...from }));
  const read = (folder: string) => (fs.existsSync(folder) ? readTree(folder) : {});
  const outputs = (folder = 'dist') => read(`${cwd}/${folder}`);
  return {
    cwd,
    stateDir,
    warnings,
    outputs,
    run: (from, to?, options?) => call(from, to, options).then(changesIn),
    write: (changes) => writeTree(cwd, changes),
    rename: (from: string, to: string) => fs.renameSync(`${cwd}/${from}`, `${cwd}/${to}`),
    age: (path: string) => fs.utimesSync(`${cwd}/${path}`, 1e9, 1e9),
    /** The content of each saved file. The lists of their old paths lie beside them. */
    saved: () =>
      Object.entries(read(`${stateDir}/saved`))
        .filter(([name]) => !name.endsWith('.list.txt'))
        .map(([, content]) => content),
    codes: () => warnings.splice(0).map(({ code }) => code),
    has: (expected) => until(() => expect(outputs()).toEqual(expected)),
    /** Starts a watch, which lasts until `stop` or the end of this test, and resolves after its first pass. */
    async watch(config) {
      const control = new AbortController();
      const seen = { updates: [], errors: [] };
      const reporters = {
        onUpdate: (result) => seen.updates.push(changesIn(result)),
        onError: (error) => seen.errors.push(error),
      };
      const ended = call({ sweep: false, ...config, ...reporters, watch: true, signal: control.signal });
      const stop = () => (control.abort(), ended);
      afterThisTest(stop);
      await Promise.race([ended, until(() => expect(seen.updates).not.toEqual([]))]);
      return { ...seen, stop };
    },
  };
}

function changesIn({ done, removed }) {
  return [...done.map(({ to }) => `+${to}`), ...removed.map(({ to }) => `-${to}`)].sort();
}
