// Where the records lie, and that those of earlier versions are found.

import fs from 'node:fs';
import { checksumOf } from '../../lib/state/files';
import { CONFIG, configured, giving } from '../support/configured';
import { needs } from '../support/system';
import { listTree, makeTree, PROJECT, readTree, writeTree } from '../support/tree';

const TREE = { 'src/a': 'a', 'src/b': 'b', part: 'part', [CONFIG]: giving("content + fs.readFileSync('part')") };

/** With the folders that users have, and none that is named for state. */
function usual(tree = {}) {
  const made = configured({ ...TREE, ...tree });
  const home = makeTree();
  const env = { NAMED_GLOB_STATE: '', XDG_STATE_HOME: home, LOCALAPPDATA: home };
  const recordsIn = (folder: string) => (fs.existsSync(`${folder}/mirrors`) ? listTree(`${folder}/mirrors`) : []);
  return {
    ...made,
    env,
    recordsIn,
    user: `${home}/named-glob`,
    again: (...args: string[]) => made.build(args, { env }),
  };
}

test('records lie beside the config, with a .gitignore, and saved files in the folder of the user', () => {
  const { root, run, env, user, recordsIn } = usual({ 'dist/a': 'mine' });
  expect(run([], { env }).stderr).toContain(`${user}/saved/`);
  expect([recordsIn(`${root}/.named-glob`).length, recordsIn(user)]).toEqual([1, []]);
  expect(readTree(`${root}/.named-glob`)['.gitignore']).toBe('*\n');
});

test.each([
  ['beside the nearest package.json', {}, 1],
  ["in the user's folder where there is none", { 'package.json': null }, 0],
  ["in the user's folder where the project's cannot be made", { '.named-glob': 'a file' }, 0],
])('with no config, they lie %s', (_, changes, inProject) => {
  const { root, build, write, env, user, recordsIn } = usual();
  write(changes);
  const again = () => build(['*', '../dist/'], { env, cwd: 'src' });
  expect([again().length, again()]).toEqual([2, []]);
  expect([recordsIn(`${root}/.named-glob`).length, recordsIn(user).length]).toEqual([inProject, 1 - inProject]);
});

test('a dry run leaves no folder, and the folder is no source', () => {
  const { root, run, env, again } = usual();
  run(['--dry-run'], { env });
  expect(fs.existsSync(`${root}/.named-glob`)).toBe(false);
  for (const _ of [1, 2]) again('**', 'all/', '--dot');
  expect(listTree(`${root}/all`).filter((path) => path.includes('.named-glob/'))).toEqual([]);
});

test.each([
  ['seen', TREE[CONFIG]],
  ['a copy with depends', "export default { rules: [{ from: 'src/*', to: 'dist/', depends: 'part' }] };"],
  ['a plain copy', "export default { rules: [{ from: 'src/*', to: 'dist/' }] };"],
  ['gathered', "export default { rules: [{ from: 'src/*', to: 'dist/all', gather: true }] };"],
  [
    'a declared folder',
    "export default { rules: [{ from: 'src/*', to: 'dist/', transform: (text, _, build) => (build.depend('src', 'none'), text) }] };",
  ],
  [
    'a program that declares',
    "export default { rules: [{ from: 'src/*', to: 'dist/', exec: [process.execPath, '-p', '1'], depends: ['part'] }] };",
  ],
])('a new checkout with the outputs and the records makes nothing, where the rule is %s', (_, config) => {
  const { root, again, build, env } = usual({ [CONFIG]: config });
  again();
  const copy = makeTree(readTree(root));
  const inCopy = () => build(['--config', `${copy}/${CONFIG}`], { env, cwd: `../${copy.split('/').at(-1)}` });
  expect([inCopy(), inCopy()]).toEqual([[], []]);
  writeTree(copy, { 'src/a': 'A' });
  expect([inCopy().length > 0, again()]).toEqual([true, []]);
});

// These files are the stored formats. Keep them as they are, and add another if the format grows.
describe.each(['3-observed', '4'])('a record of version %s', (version) => {
  needs('POSIX tools').each(["the user's folder", 'node_modules/.cache', 'a stateDir'])(
    'opens whole from %s',
    (place) => {
      const { root, again, write, user, recordsIn, outputs } = usual();
      const folder =
        { "the user's folder": user, 'a stateDir': makeTree() }[place] ?? `${root}/node_modules/.cache/named-glob`;
      const flags = place === 'a stateDir' ? ['--state-dir', folder] : [];
      again('--state-dir', folder);
      const [name] = recordsIn(folder);
      const author = /"author":(\{.*?\}\})/;
      const [own] = author.exec(fs.readFileSync(`${folder}/mirrors/${name}`, 'utf8'));
      // The ids of an author are checksums of its paths.
      const here = (json: string) => json.replace(author, own).replaceAll('/sample', root);
      const sample = fs.readFileSync(`${PROJECT}/spec/stored/mirror-${version}.txt`, 'utf8');
      writeTree(folder, {
        [`mirrors/${name}`]: sample.replace(/^\w{16} (.*)/gm, (_, json) => `${checksumOf(here(json))} ${here(json)}`),
      });
      write({ 'src/b': null });
      expect([again(...flags), again(...flags), outputs()]).toEqual([['+dist/a', '-dist/b'], [], { a: 'apart' }]);
      expect(recordsIn(folder)).toEqual(place === 'a stateDir' ? [name] : []);
    },
  );
});

test("the leftovers of a config that 1.x has built from the user's folder are found", () => {
  const config = (to: string) => ({
    [CONFIG]: `export default { prune: true, rules: [{ from: 'src/a', to: '${to}' }] };`,
  });
  const { again, write, user } = usual(config('dist/'));
  again('--state-dir', user);
  write(config('out/'));
  expect(again()).toEqual(['+out/a', '-dist/a']);
});
