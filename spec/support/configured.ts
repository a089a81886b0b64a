// A project that is built by the command, as a user builds it.

import fs from 'node:fs';
import { COMMAND, command, start } from './command';
import { makeTree, readTree, writeTree } from './tree';
import { until } from './wait';

export const CONFIG = 'named-glob.config.mjs';

/** A config with one rule, whose transform gives this expression. `head` stands above it, and `more` in the rule. */
export const giving = (expression: string, head = '', more = '') =>
  `import fs from 'node:fs';\n${head}\n` +
  `export default { rules: [{ from: 'src/*', to: 'dist/', transform: async (content) => ${expression}, ${more} }] };`;

/** It has a state folder of its own, and a package.json and a lockfile, so that nothing above it counts. */
export function configured(tree) {
  const root = makeTree({ 'package.json': '{}', 'package-lock.json': '{}', ...tree });
  const state = makeTree();
  const read = (folder: string) => (fs.existsSync(folder) ? readTree(folder) : {});
  const outputs = (folder = 'dist') => read(`${root}/${folder}`);
  const optionsOf = ({ env = {}, cwd = '' }) => ({
    cwd: `${root}/${cwd}`,
    env: { ...process.env, NAMED_GLOB_STATE: state, ...env },
  });
  const run = (args: string[] = [], options = {}) => command(['mirror', ...args], optionsOf(options));
  const begin = (args: string[] = [], options = {}) => start([COMMAND, 'mirror', ...args], optionsOf(options));
  return {
    root,
    state,
    outputs,
    optionsOf,
    run,
    begin,
    write: (changes) => writeTree(root, changes),
    has: (expected) => until(() => expect(outputs()).toEqual(expected)),
    saved: () =>
      Object.entries(read(`${state}/saved`)).flatMap(([name, content]) => (name.endsWith('.list.txt') ? [] : content)),
    /** A run that must succeed with no warning. It gives what was written and removed. */
    build(args: string[] = [], options = {}) {
      const { status, stdout, stderr } = run(args, options);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      const rows = (stdout.match(/.+/g) ?? []).map((line) => line.split('\t'));
      return rows.map(([, to, removed]) => (removed ? '-' : '+') + to).sort();
    },
    /** Resolves once the watch has written something. With no sweep, only an event can set it off. */
    async watch(args: string[] = [], options = {}) {
      const watch = begin(['--watch', '--no-sweep', ...args], options);
      await until(() => expect(watch.seen).toMatchObject({ stdout: expect.stringContaining('\n') }));
      return watch;
    },
  };
}
