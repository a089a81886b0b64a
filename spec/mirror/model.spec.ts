// Mirrors into one folder, under random edits, renames, failures, foreign files and kills. After each round:
// no content that a mirror did not make is gone without a saved copy, and the outputs equal those of a build from nothing.

import fs from 'node:fs';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { COMMAND, killedAt, start } from '../support/command';
import { runs, tally } from '../support/generators';
import { project } from '../support/mirror';
import { has, needs, WINDOWS } from '../support/system';
import { PROJECT, writeTree } from '../support/tree';
import { until } from '../support/wait';

// The configs are text, since the command that is killed must have the same ones.

/** Each transform and program fails for a source that starts with `bad`, and a program has written a part by then. */
const PRELUDE = `
  const checked = (content) => {
    if (String(content).startsWith('bad')) throw new Error('It is bad.');
    return content;
  };
  const read = (path) => fs.existsSync(cwd + '/' + path) && fs.readFileSync(cwd + '/' + path);
  const script = 'read -r text; printf "[$text"; case $text in bad*) exit 1;; esac; printf ]';`;

const COPIES = `
  { from: 'a/:f*.png', to: 'dist/:f*.:{@hash}.png' },
  { from: 'b/:f*.png', to: 'dist/:f*.:{@hash}.png' },
  { from: ['a/**/*.txt', 'b/**/*.txt'], to: 'dist/' },`;

const TRANSFORMS = `
  { from: 'c/:f*.:ext', to: 'dist/built/:f*-:ext.:{@hash}', async transform(content, { params }, build) {
    build.depend('a/x.txt');
    if (content.length % 2) build.emit(params.f.at(-1) + '-' + params.ext + '.map', content);
    const asked = [await build.outputOf('a/y.png'), params.f === 'x' || (await build.outputOf('c/x.txt'))];
    return [checked(content), ...asked, read('a/x.txt')].join();
  } },
  { from: 'b/:f*.txt', to: 'dist/numbered/:{@n}.txt', transform(content, { params }, build) {
    build.emit(params.f.replaceAll('/', '-') + '.map', content);
    return checked(content);
  } },
  { from: 'c/:f*.png', to: 'dist/inlined/:f*.html', async transform(content, pair, build) {
    const paths = [await build.outputOf('a/x.txt'), await build.outputOf('b/d/z.txt')].filter(Boolean);
    build.depend(...paths);
    return [content, ...paths.map(read)].join();
  } },`;

const PROGRAMS = `
  { from: 'a/:f*.txt', to: 'dist/written/:f*.txt', exec: ['sh', '-c', 'exec >"$0"; ' + script, '{to}'] },
  { from: 'b/:f*.png', to: 'dist/printed/:f*.:{@hash}', exec: ['sh', '-c', script] },`;

/** Groups, outputs that come and go by null, and style sheets that refer to those and to hashed files. */
const GROUPS = `
  { from: ['b/**/*.txt', 'a/**/*.txt'], to: 'dist/joined.:{@hash}.txt', gather: true },
  { from: ':side([abc])/:dir*/:name.png', to: 'dist/lists/:name.json', gather(sources, { params }, build) {
    if (sources.length > 1) build.emit(params.name + '.count', String(sources.length));
    return JSON.stringify(sources.map(({ path, content }) => [path, String(checked(content))]));
  } },
  { from: 'c/:f*.txt', to: 'dist/odd/:f*.txt', transform(content, { params }, build) {
    build.emit(params.f.split('/').at(-1) + '.map', content);
    return checked(content).length % 2 ? content : null;
  } },
  { from: 'b/:f*.txt', to: 'dist/sheets/:f*.:{@hash}.css', references: true,
    transform: (content) => content + ' url(y.png) url(w.png) url(../a/y.png) url(../c/x.txt) url(../a/x.txt)' },
  { from: 'c/**/*.png', to: 'dist/sheet.css', gather: true, references: true,
    transform: (content) => content + ' url(../a/y.png) url(../../b/d/w.png)' },`;

const SETUPS = {
  'three mirrors': [
    "{ rules: [{ from: 'a/**', to: 'dist/' }] }",
    "{ rules: [{ from: './b/**', to: './dist/' }] }",
    "{ rules: [{ from: 'c/:f+', to: 'dist/:f+', key: 'k', transform: (content) => `<${checked(content)}>` }] }",
  ],
  'one config': [
    `{ overlay: true, manifest: 'dist/manifest.json', key: 'k', nodir: true,
       rules: [${COPIES} ${TRANSFORMS} ${has('POSIX tools') ? PROGRAMS : ''}] }`,
  ],
  'groups and references': [
    `{ manifest: 'dist/manifest.json', key: 'k', nodir: true, rules: [
       { from: ':side([ab])/:f*.png', to: 'dist/:side/:f*.:{@hash}.png',
         transform: (content) => (content.length % 2 ? content : null) }, ${GROUPS}] }`,
  ],
};

const SIDES = ['a', 'b', 'c'];
const OF_SOURCES = ['write', 'write', 'write', 'remove', 'rename', 'rename', 'swap', 'swap', 'spoil', 'spoil'];
const UNDER_WATCH = OF_SOURCES.filter((action) => action !== 'swap' || has('a watched folder to go, which Wine keeps'));
const OF_OUTPUTS = ['foreign', 'retouch', 'wipe', 'checkout'];

/** `writes` is about as many as a long run of the command makes, so that a kill can fall anywhere in it. */
function roundsOf(actions: string[], writes: number) {
  const change = fc.record({
    action: fc.constantFrom(...actions),
    side: fc.constantFrom(...SIDES),
    otherSide: fc.constantFrom(...SIDES),
    name: fc.constantFrom('x.txt', 'y.png', 'd/z.txt', 'd/w.png'),
    pick: fc.nat(20),
  });
  const round = fc.record({
    mends: fc.boolean(),
    early: fc.array(change, { minLength: 1, maxLength: 3 }),
    killAt: fc.option(fc.integer({ min: 1, max: writes }), { freq: 4 }),
    pause: fc.nat(60),
    late: fc.array(change, { maxLength: 2 }),
    isReversed: fc.boolean(),
  });
  // The last round mends all, so that each case ends in a whole build.
  const mendAtLast = (all) => [...all, { mends: true, early: [], killAt: null, pause: 0, late: [], isReversed: false }];
  return fc.noBias(fc.array(round, { minLength: 4, maxLength: 7 })).map(mendAtLast);
}

/** Runs each config in turn, and says whether an output has failed. */
async function runAll({ cwd, run }, configs: string[]) {
  const codes = [];
  for (const text of configs) await run(configOf(text, cwd)).catch((error) => codes.push(error.code ?? error));
  expect(codes.filter((code) => code !== 'ERR_TRANSFER')).toEqual([]);
  return codes.length > 0;
}

const configOf = (text: string, cwd: string) => compileFunction(`${PRELUDE} return ${text}`, ['fs', 'cwd'])(fs, cwd);

/** A project, with the changes that can be made to it and the checks that must then hold. */
function model(configs: string[]) {
  const made = project(['a/x.txt', 'b/d/z.txt', 'c/y.png']);
  const { cwd, stateDir, write, outputs, saved } = made;
  const exists = (path: string) => fs.existsSync(`${cwd}/${path}`);
  const foreign = new Set<string>();
  let count = 0;

  const newContent = (pick = 0) => `content ${++count}${'.'.repeat(pick % 2)}`;
  const writeSource = ({ side, name }, content: string) => {
    // Separate mirrors that share a destination replace each other's output, and say so.
    const isTaken = configs.length > 1 && SIDES.some((other) => other !== side && exists(`${other}/${name}`));
    if (!isTaken) write({ [`${side}/${name}`]: content });
  };
  const writeForeign = (path: string) => {
    const content = `foreign ${newContent()}`;
    foreign.delete(outputs()[path]);
    foreign.add(content);
    write({ [`dist/${path}`]: content });
  };
  const pickOutput = (pick: number, spared?: RegExp) => {
    const paths = Object.keys(outputs()).filter((path) => !/named-glob|manifest/.test(path) && !spared?.test(path));
    return paths[pick % paths.length];
  };

  const actions = {
    write: (change) => writeSource(change, newContent(change.pick)),
    spoil: (change) => writeSource(change, `bad ${newContent(change.pick)}`),
    remove({ side, name }) {
      fs.rmSync(`${cwd}/${side}/${name}`, { force: true });
      expect(exists(`${side}/${name}`)).toBe(false);
    },
    rename({ side, otherSide, name }) {
      if (!exists(`${side}/${name}`)) return;
      fs.mkdirSync(dirname(`${cwd}/${otherSide}/${name}`), { recursive: true });
      made.rename(`${side}/${name}`, `${otherSide}/${name}`);
    },
    /** A file becomes a folder, or the reverse. Each side has its own, since two could rightly conflict. */
    swap({ side, pick }) {
      const path = `${side}/swap-${side}.txt`;
      const isFile = fs.statSync(`${cwd}/${path}`, { throwIfNoEntry: false })?.isFile();
      fs.rmSync(`${cwd}/${path}`, { recursive: true, force: true });
      write({ [isFile ? `${path}/inside.txt` : path]: newContent(pick) });
    },
    foreign: ({ name }) => writeForeign(`own/${name}`),
    retouch({ pick }) {
      // An edited output that stays would rightly be in the way of the next swap.
      const path = pickOutput(pick, /swap/);
      if (path) writeForeign(path);
    },
    wipe({ pick }) {
      const path = pickOutput(pick);
      if (path && !foreign.has(outputs()[path])) write({ [`dist/${path}`]: null });
    },
    /** The same content in a new file, with a new time. */
    checkout({ pick }) {
      const path = pickOutput(pick);
      if (!path) return;
      write({ 'checked-out': outputs()[path] });
      made.rename('checked-out', `dist/${path}`);
    },
  };

  return {
    ...made,
    /** While a watch reads a source, Windows refuses to replace it, and may keep it after its removal. So each change waits. */
    async change(changes) {
      for (const change of changes) await until(() => actions[change.action](change));
    },
    async mend() {
      for (const side of SIDES) {
        const bad = Object.entries(outputs(side)).filter(([, content]) => content.startsWith('bad'));
        for (const [name] of bad) await until(() => write({ [`${side}/${name}`]: newContent() }));
      }
    },
    /** The arguments with which the command runs this config. */
    lineFor(text: string) {
      write({ 'config.cjs': `const fs = require('fs'), cwd = process.cwd(); ${PRELUDE} module.exports = ${text};` });
      return ['mirror', '--config', 'config.cjs', '--state-dir', stateDir];
    },
    async buildFromNothing() {
      const fresh = project(['a/', 'b/', 'c/']);
      for (const side of SIDES) writeTree(`${fresh.cwd}/${side}`, outputs(side));
      return { fails: await runAll(fresh, configs), files: fresh.outputs() };
    },
    /** While an output fails, its old one stays beside all that can be made, and keeps its entry in the manifest. */
    expectOutputsOf({ fails, files }) {
      const now = outputs();
      const isMade = ([path, content]) => path in files || !foreign.has(content);
      if (!fails) return expect(Object.fromEntries(Object.entries(now).filter(isMade))).toEqual(files);
      const isOutput = ([path]) => path !== 'manifest.json';
      expect(now).toMatchObject(Object.fromEntries(Object.entries(files).filter(isOutput)));
      const named = Object.values(JSON.parse(now['manifest.json'] ?? '{}'));
      expect(Object.keys(now)).toEqual(expect.arrayContaining(named));
    },
    expectNothingLost: () =>
      expect([...Object.values(outputs()), ...saved()]).toEqual(expect.arrayContaining([...foreign])),
  };
}

async function checkRunByRun(configs: string[], rounds, { failures, kills }) {
  const made = model(configs);
  await runAll(made, configs);
  for (const { mends, early, killAt, late, isReversed } of rounds) {
    if (mends) await made.mend();
    await made.change(early);
    if (kills && killAt) {
      const line = made.lineFor(configs[killAt % configs.length]);
      kills.add(killedAt(killAt, line, { cwd: made.cwd }).status === null);
    }
    await made.change(late);
    const fails = await runAll(made, isReversed ? configs.toReversed() : configs);
    const expected = await made.buildFromNothing();
    expect(fails).toBe(expected.fails);
    made.expectOutputsOf(expected);
    made.expectNothingLost();
    failures.add(fails);
  }
}

async function checkUnderWatch(configs: string[], rounds, { failures, kills }) {
  const made = model(configs);
  // Under Wine, a write that follows a rename now and then stays unseen until a sweep.
  const sweep = WINDOWS && 300;
  const watch = () => made.watch({ ...configOf(configs[0], made.cwd), sweep });
  let watching = await watch();
  for (const { mends, early, killAt, pause, late } of rounds) {
    const isKilled = kills && killAt;
    if (isKilled) await watching.stop();
    if (mends) await made.mend();
    await made.change(early);
    if (isKilled) {
      kills.add(await watchUntilKilled(made, made.lineFor(configs[0]), killAt, late));
      watching = await watch();
    } else {
      // This lets a pass start, so that the late changes can fall into it.
      await new Promise((resolve) => setTimeout(resolve, pause));
      await made.change(late);
    }
    const expected = await made.buildFromNothing();
    await until(() => made.expectOutputsOf(expected));
    expect(watching.errors.filter((error) => error.code !== 'ERR_TRANSFER')).toEqual([]);
    failures.add(expected.fails);
  }
  await watching.stop();
}

/** The command watches, catches up, and then meets the changes. This says whether it has come to that write. */
async function watchUntilKilled(made, line: string[], killAt: number, changes) {
  const options = { cwd: made.cwd, env: { ...process.env, KILL_AT: killAt } };
  const { child, ended } = start(['-r', `${PROJECT}/spec/support/kill.cjs`, COMMAND, ...line, '--watch'], options);
  for (const next of [[], changes]) {
    await made.change(next);
    const expected = await made.buildFromNothing();
    await until(() => child.signalCode ?? made.expectOutputsOf(expected));
  }
  child.kill('SIGINT');
  await ended;
  return child.signalCode === 'SIGKILL';
}

describe.each([
  ['three mirrors', 'run by run', checkRunByRun, [...OF_SOURCES, ...OF_OUTPUTS], 20],
  ['one config', 'run by run', checkRunByRun, [...OF_SOURCES, ...OF_OUTPUTS], 120],
  ['groups and references', 'run by run', checkRunByRun, [...OF_SOURCES, ...OF_OUTPUTS], 80],
  // A watch leaves an edited output alone.
  ['one config', 'under watch', checkUnderWatch, UNDER_WATCH, 120],
  ['groups and references', 'under watch', checkUnderWatch, UNDER_WATCH, 80],
])('%s, %s,', (setup, _, check, actions, writes) => {
  async function assertModel(count: number, kills?: ReturnType<typeof tally>) {
    const failures = tally();
    const property = fc.asyncProperty(roundsOf(actions, writes), (all) =>
      check(SETUPS[setup], all, { failures, kills }),
    );
    await fc.assert(property, { ...runs(count), endOnFailure: check === checkUnderWatch });
    // Of the three mirrors only one can fail, which a small sample may miss.
    if (setup === 'one config') expect(failures.share()).toBeGreaterThan(0);
    expect(failures.share()).toBeLessThan(0.7);
  }

  test('equals a build from nothing', () => assertModel(16));

  needs('POSIX signals')('does so after kills', async () => {
    const kills = tally();
    await assertModel(12, kills);
    expect(kills.share()).toBeGreaterThan(0.1);
  });
});
