import * as api from '../../lib/api';
import { listTree, makeTree, readTree } from './tree';

/** Runs a line such as `move :n.jpeg :n.jpg`. Several words before the last are a list. */
export function run(line: string, options: object) {
  const [operation, ...from] = line.split(' ');
  const to = from.pop();
  return api[operation](from.length > 1 ? from : from[0], to, options);
}

/** `changes` has the content of each path that is written, and null for one that goes. A dry run must foretell it. */
export async function expectChanges(line: string, options: object, tree, changes: object) {
  const cwd = makeTree(tree);
  const before = readTree(cwd);
  const plan = await run(line, { ...options, cwd, dryRun: true });
  expect(readTree(cwd)).toEqual(before);
  expect(await run(line, { ...options, cwd })).toEqual(plan);
  const after = Object.entries({ ...before, ...changes }).filter(([, content]) => content !== null);
  expect(readTree(cwd)).toEqual(Object.fromEntries(after));
}

/** Resolves to the error of a line that must fail and change nothing. */
export async function refusalOf(line: string, options: object, tree) {
  const cwd = makeTree(tree);
  const before = [readTree(cwd), listTree(cwd)];
  const error = await (async () => run(line, { ...options, cwd }))().then(
    () => new Error('It was not refused.'),
    (reason) => reason,
  );
  expect([readTree(cwd), listTree(cwd)]).toEqual(before);
  return error;
}
