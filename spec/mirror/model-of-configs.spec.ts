// One config under random edits of itself, its sources and cached partials, with kills. After each round, `prune` or `clean` has left
// exactly the outputs of a build from nothing, and nothing is left to do.

import fs from 'node:fs';
import fc from 'fast-check';
import { COMMAND, command, killedAt, start } from '../support/command';
import { runs } from '../support/generators';
import { has, needs } from '../support/system';
import { makeTree, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const CONFIG = 'named-glob.config.cjs';
const FILES = ['a/x.txt', 'a/d/y.txt', 'a/z.css', 'b/x.txt', 'b/w.txt', 'parts/1', 'parts/2'];

/** Each slot of the config has one of these rules, or none. */
const SLOTS = [
  [
    "{ from: 'a/**', to: 'dist/one/' }",
    "{ from: 'a/**', to: 'dist/one/', exclude: 'd' }",
    "{ from: 'a/**/*.txt', to: 'dist/one/' }",
  ],
  [
    "{ from: 'b/:n.txt', to: 'dist/two/:n.:{@hash}' }",
    "{ from: 'b/:n.txt', to: 'dist/two/:n.:{@hash}', transform: (text) => (text.length % 2 ? text : null) }",
  ],
  [
    "{ from: '[ab]/*.txt', to: 'dist/three/all', gather: true }",
    "{ from: 'b/*.txt', to: 'dist/three/all', gather: true }",
  ],
  ["{ from: 'a/*.css', to: 'dist/four/', references: true, transform: (text) => text + 'url(../b/w.txt)' }"],
  ["{ from: '[ab]/:n.txt', to: 'dist/five/:{@n}', transform: (text) => text + part(1 + (text.length % 2)) }"],
];

/** As a compiler does, it reads each partial once, and never looks at it again. */
const PRELUDE = `const cache = {}, fs = require('fs');
  const part = (name) => (cache[name] ??= fs.existsSync('parts/' + name) ? String(fs.readFileSync('parts/' + name)) : '');`;

/** `clean` knows only the rules that there are, so under it each slot keeps a rule that covers its folder. */
function configOf(picks: number[], way: string) {
  const rules = SLOTS.map(
    (forms, slot) => forms[picks[slot] % (way === 'clean' ? 1 : forms.length + Math.min(slot, 1))],
  );
  const text = rules
    .filter(Boolean)
    .join(',\n')
    .replaceAll('dist/', way === 'prune' && picks[0] > 6 ? 'dist/moved/' : 'dist/');
  return `${PRELUDE} module.exports = { ${way}: true, allowEmpty: true, rules: [${text}] }; // ${picks}`;
}

const ROUNDS = fc.array(
  fc.record({
    edits: fc.array(fc.tuple(fc.constantFrom(...FILES), fc.option(fc.constantFrom('1', '22', '333'))), {
      maxLength: 3,
    }),
    picks: fc.option(fc.array(fc.nat(9), { minLength: SLOTS.length, maxLength: SLOTS.length }), { freq: 3 }),
    killAt: fc.option(fc.integer({ min: 1, max: 40 }), { freq: 2 }),
  }),
  { minLength: 3, maxLength: 4 },
);

function model(way: string) {
  const cwd = makeTree({
    ...Object.fromEntries(FILES.map((path) => [path, path])),
    [CONFIG]: configOf(
      SLOTS.map(() => 0),
      way,
    ),
  });
  const outputsIn = (folder: string) => {
    const files = fs.existsSync(`${folder}/dist`) ? Object.entries(readTree(`${folder}/dist`)) : [];
    return Object.fromEntries(files.filter(([path]) => !path.endsWith('/')));
  };
  return {
    cwd,
    outputs: () => outputsIn(cwd),
    change: ({ edits, picks }) =>
      writeTree(cwd, { ...Object.fromEntries(edits), ...(picks && { [CONFIG]: configOf(picks, way) }) }),
    buildFromNothing() {
      const fresh = makeTree();
      for (const name of fs.readdirSync(cwd).filter((one) => one !== 'dist'))
        fs.cpSync(`${cwd}/${name}`, `${fresh}/${name}`, { recursive: true });
      command(['mirror'], { cwd: fresh });
      return outputsIn(fresh);
    },
  };
}

describe.each(['prune', 'clean'])('with %s,', (way) => {
  test('run by run', () => {
    const property = fc.property(fc.noBias(ROUNDS), (rounds) => {
      const { cwd, change, outputs, buildFromNothing } = model(way);
      command(['mirror'], { cwd });
      for (const round of rounds) {
        change(round);
        if (round.killAt && has('POSIX signals')) killedAt(round.killAt, ['mirror'], { cwd });
        expect(command(['mirror'], { cwd }).status).toBe(0);
        expect(outputs()).toEqual(buildFromNothing());
        expect(command(['mirror'], { cwd }).stdout).toBe('');
      }
    });
    fc.assert(property, { ...runs(4), endOnFailure: true });
  });

  needs('POSIX signals')('under a watch that is killed now and then', async () => {
    const property = fc.asyncProperty(fc.noBias(ROUNDS), async (rounds) => {
      const { cwd, change, outputs, buildFromNothing } = model(way);
      const watch = () => start([COMMAND, 'mirror', '--watch'], { cwd });
      let watching = watch();
      for (const round of rounds) {
        change(round);
        if (round.killAt) {
          await new Promise((resolve) => setTimeout(resolve, round.killAt * 5));
          watching.child.kill('SIGKILL');
          await watching.ended;
          watching = watch();
        }
        const expected = buildFromNothing();
        await until(() => expect(outputs()).toEqual(expected));
      }
      watching.child.kill('SIGTERM');
      await watching.ended;
    });
    await fc.assert(property, { ...runs(4), endOnFailure: true });
  });
});
