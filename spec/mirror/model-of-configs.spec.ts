// One config under random edits of itself, its sources, cached partials and a link, with kills, and with edits in the middle
// of a transform. After each round, `prune` or `clean` has left exactly the outputs of a build from nothing in a new process.

import fs from 'node:fs';
import fc from 'fast-check';
import { COMMAND, command, killedAt, start } from '../support/command';
import { runs } from '../support/generators';
import { has, needs } from '../support/system';
import { makeTree, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const CONFIG = 'named-glob.config.cjs';
const FILES = ['a/x.txt', 'a/d/y.txt', 'a/z.css', 'b/x.txt', 'b/w.txt', 'parts/1', 'parts/2', 'parts/3', 'slow/page'];
const LINK = 'parts/link';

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
  // It shares its cache with the rule before.
  [
    "{ from: 'b/*.txt', to: 'dist/six/*.html', transform: (text) => text + part(1) + part('link') }",
    "{ from: 'b/*.txt', to: 'dist/six/*.html', transform: (text) => text + part(2) + target() }",
  ],
  ["{ from: 'a/**/*.txt', to: 'dist/seven/', transform: (text) => text + pages() }"],
];

/** It is in every config. Its transform reads between two stops, at which a test can hold it. */
const SLOW = `{ from: 'slow/*', to: 'dist/slow/', transform: async (text) => {
  const first = part(2);
  await stop(1);
  const second = read(3);
  await stop(2);
  return [text, first, second].join();
} }`;

/** As a compiler does, it reads each partial and the list of pages once, and never looks at them again. */
const preludeOf = (stops: string) => `const cache = {}, fs = require('fs'), stops = ${JSON.stringify(stops)};
  const read = (name) => (fs.existsSync('parts/' + name) ? String(fs.readFileSync('parts/' + name)) : '');
  const part = (name) => (cache[name] ??= read(name));
  const pages = () => (cache.pages ??= fs.readdirSync('b').sort().join());
  const target = () => (cache.target ??= fs.existsSync('${LINK}') ? fs.realpathSync('${LINK}').at(-1) : '');
  async function stop(number) {
    if (fs.existsSync(stops + '/hold' + number)) fs.writeFileSync(stops + '/at' + number, '');
    while (fs.existsSync(stops + '/hold' + number)) await new Promise((resolve) => setTimeout(resolve, 2));
  }`;

/** `clean` knows only the rules that there are, so under it each slot keeps a rule that covers its folder. */
function configOf(picks: number[], way: string, stops: string) {
  const rules = SLOTS.map(
    (forms, slot) => forms[picks[slot] % (way === 'clean' ? 1 : forms.length + Math.min(slot, 1))],
  );
  const text = [...rules, SLOW]
    .filter(Boolean)
    .join(',\n')
    .replaceAll('dist/', way === 'prune' && picks[0] > 6 ? 'dist/moved/' : 'dist/');
  return `${preludeOf(stops)} module.exports = { ${way}: true, allowEmpty: true, rules: [${text}] }; // ${picks}`;
}

type Edits = [path: string, content: string | null][];

interface Round {
  edits?: Edits;
  link?: string;
  picks?: number[];
  killAt?: number;
  /** These are made at the first stop of the slow transform. With `putsBack`, they are undone at the second, as by a stash. */
  during?: Edits;
  putsBack?: boolean;
}

const editsOf = (minLength: number) =>
  fc.array(fc.tuple(fc.constantFrom(...FILES), fc.option(fc.constantFrom('1', '22', '333'))), {
    minLength,
    maxLength: 3,
  });

const ROUNDS: fc.Arbitrary<Round[]> = fc.array(
  fc.record({
    edits: editsOf(0),
    link: fc.option(fc.constantFrom('1', '2', '3'), { freq: 2 }),
    picks: fc.option(fc.array(fc.nat(9), { minLength: SLOTS.length, maxLength: SLOTS.length }), { freq: 3 }),
    killAt: fc.option(fc.integer({ min: 1, max: 40 }), { freq: 2 }),
    during: fc.option(editsOf(1), { freq: 2 }),
    putsBack: fc.boolean(),
  }),
  { minLength: 3, maxLength: 4 },
);

/** A small sample may miss these. Each round has one change, so that no other can make up for one that is missed. */
const STORIES: [string, Round[]][] = [
  ['a memoized list of pages', [{ edits: [['b/new.md', '']] }, { edits: [['b/new.md', null]] }]],
  [
    'a cache that two rules share',
    [{ edits: [['parts/1', 'new']] }, { edits: [['b/w.txt', '1']] }, { edits: [['parts/1', null]] }],
  ],
  ['a changed link', [{ link: '2' }, { link: 'nowhere' }, { link: '1' }]],
  [
    'an edit during a transform',
    [{ during: [['parts/2', 'new']] }, { during: [['parts/3', 'new']] }, { during: [['slow/page', 'new']] }],
  ],
  [
    'a delete during a transform',
    [{ during: [['parts/2', null]] }, { during: [['parts/3', null]] }, { during: [['slow/page', null]] }],
  ],
  [
    'a stash during a transform',
    [
      { during: [['parts/3', 'new']], putsBack: true },
      { during: [['parts/3', null]], putsBack: true },
      { edits: [['parts/3', 'last']] },
    ],
  ],
  [
    'a file that is there only during a transform',
    [{ edits: [['parts/3', null]] }, { during: [['parts/3', 'new']], putsBack: true }],
  ],
];

function model(way: string) {
  // The temporary folder outside the project is no input.
  const stops = makeTree();
  const cwd = makeTree({
    ...Object.fromEntries(FILES.map((path) => [path, path])),
    [CONFIG]: configOf(
      SLOTS.map(() => 0),
      way,
      stops,
    ),
  });
  const outputsIn = (folder: string) => (fs.existsSync(`${folder}/dist`) ? readTree(`${folder}/dist`) : {});
  const contentOf = (path: string) =>
    fs.existsSync(`${cwd}/${path}`) ? fs.readFileSync(`${cwd}/${path}`, 'utf8') : null;
  function edit(edits: Edits) {
    for (const [path, content] of edits) if (content !== contentOf(path)) writeTree(cwd, { [path]: content });
  }
  function change({ edits = [], link, picks }: Round) {
    edit(picks ? [...edits, [CONFIG, configOf(picks, way, stops)]] : edits);
    if (!link || !has('symbolic links')) return;
    fs.symlinkSync(link, `${stops}/link`);
    fs.renameSync(`${stops}/link`, `${cwd}/${LINK}`);
  }
  change({ link: '1' });
  return {
    cwd,
    change,
    outputs: () => outputsIn(cwd),
    /** It gives the slow transform work. `build` is called once that can be held. */
    async interfere<T>({ during, putsBack }: Round, build?: () => T) {
      const before: Edits = during.map(([path]) => [path, contentOf(path)]);
      writeTree(stops, ['hold1', 'hold2']);
      edit([['slow/count', `${contentOf('slow/count') ?? ''}|`]]);
      const running = build?.();
      for (const [index, edits] of [during, putsBack ? before : []].entries()) {
        await until(() => fs.accessSync(`${stops}/at${index + 1}`));
        edit(edits);
        writeTree(stops, { [`hold${index + 1}`]: null });
      }
      writeTree(stops, { at1: null, at2: null });
      return running;
    },
    buildFromNothing() {
      const fresh = makeTree();
      for (const name of fs.readdirSync(cwd).filter((one) => one !== 'dist' && one !== '.named-glob'))
        fs.cpSync(`${cwd}/${name}`, `${fresh}/${name}`, { recursive: true, verbatimSymlinks: true });
      expect(command(['mirror'], { cwd: fresh }).status).toBe(0);
      return outputsIn(fresh);
    },
  };
}

async function runByRun(way: string, rounds: Round[]) {
  const { cwd, change, interfere, outputs, buildFromNothing } = model(way);
  command(['mirror'], { cwd });
  for (const round of rounds) {
    change(round);
    if (round.killAt && has('POSIX signals')) killedAt(round.killAt, ['mirror'], { cwd });
    if (round.during) await interfere(round, () => start([COMMAND, 'mirror'], { cwd }).ended);
    expect(command(['mirror'], { cwd }).status).toBe(0);
    expect(outputs()).toEqual(buildFromNothing());
    expect(command(['mirror'], { cwd }).stdout).toBe('');
  }
}

async function underWatch(way: string, rounds: Round[]) {
  const { cwd, change, interfere, outputs, buildFromNothing } = model(way);
  const watch = () => start([COMMAND, 'mirror', '--watch'], { cwd });
  let watching = watch();
  for (const round of [{}, ...rounds]) {
    change(round);
    if (round.killAt) {
      await new Promise((resolve) => setTimeout(resolve, round.killAt * 5));
      watching.child.kill('SIGKILL');
      await watching.ended;
      watching = watch();
    }
    if (round.during) await interfere(round);
    const expected = buildFromNothing();
    await until(() => expect(outputs()).toEqual(expected));
  }
  watching.child.kill('SIGTERM');
  await watching.ended;
}

describe.each([
  ['run by run', runByRun, test],
  ['under a watch', underWatch, needs('POSIX signals')],
])('%s,', (_, play, check) => {
  check.each(['prune', 'clean'])('random rounds with %s', (way) =>
    fc.assert(
      fc.asyncProperty(fc.noBias(ROUNDS), (rounds) => play(way, rounds)),
      { ...runs(4), endOnFailure: true },
    ),
  );

  check.each(STORIES)('%s', (_, rounds) => play('prune', rounds));
});
