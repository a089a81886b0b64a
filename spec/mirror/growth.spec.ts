// Five times the job takes about five times the work. Work is counted, and never timed.

import { Session } from 'node:inspector/promises';
import fc from 'fast-check';
import { findReferences } from '../../lib/mirror/rules/urls';
import { node } from '../support/command';
import { runs } from '../support/generators';
import { project } from '../support/mirror';
import { PROJECT, readTree } from '../support/tree';

const named = (size: number, ...forms: string[]) =>
  forms.flatMap((form) => Array.from({ length: size }, (_, index) => form.replace('#', String(index))));

/** The calls of the package's own functions, callbacks included, as the engine counts them. */
async function callsIn(work: () => Promise<unknown>) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true });
  await session.post('Profiler.takePreciseCoverage');
  await work();
  const { result } = await session.post('Profiler.takePreciseCoverage');
  session.disconnect();
  const functions = result
    .filter(({ url }) => url.includes('/lib/') && url.endsWith('.ts'))
    .flatMap((one) => one.functions);
  return functions.reduce((sum, { ranges }) => sum + ranges[0].count, 0);
}

const oneRule = (rule) => [{ from: 'src/:n', to: 'dist/:n', key: 'k', ...rule }];

const JOBS = {
  sources: (size) => [named(size, 'src/#'), oneRule({})],
  // Ten share a folder, since on a disk that ignores case each search lists the folders on its way.
  rules(size) {
    const folders = named(size / 5, '#').map((n) => `${n.slice(0, -1) || 0}/${n}`);
    return [folders.map((one) => `src/${one}/a`), folders.map((one) => ({ from: `src/${one}/*`, to: `dist/${one}/` }))];
  },
  depends: (size) => [named(size, 'src/#', 'parts/#'), oneRule({ depends: 'parts/:n', transform: String })],
  depend: (size) => [
    named(size, 'src/#', 'parts/#'),
    oneRule({ transform: (text, _, build) => (build.depend('parts'), text) }),
  ],
  emit: (size) => [
    ['src/a'],
    oneRule({ transform: (text, _, build) => (named(size, '#').forEach((name) => build.emit(name, '')), text) }),
  ],
  gather: (size) => [named(size, 'src/#'), oneRule({ to: 'dist/all', gather: true })],
  references: (size) => [
    {
      ...Object.fromEntries(named(size, 'src/#').map((path) => [path, path])),
      'src/a.css': named(size, 'url(#)').join(),
    },
    oneRule({ to: 'dist/:{@hash}/:n', references: true }),
  ],
};

test.each(Object.keys(JOBS))('%s: a first run, an idle run and the state', async (name) => {
  const measure = async (size: number) => {
    const [tree, rules] = JOBS[name](size);
    const { run, stateDir } = project(tree);
    const first = await callsIn(() => run({ rules }));
    const idle = await callsIn(async () => expect(await run({ rules })).toEqual([]));
    return { first, idle, state: Object.values(readTree(stateDir)).join().length };
  };
  const [small, large] = [await measure(100), await measure(500)];
  for (const kind of ['first', 'idle', 'state']) {
    const ratio = large[kind] / small[kind];
    // Calls that do not grow were not counted. A small record has yet to be written anew, so state may grow less.
    expect((kind === 'state' || ratio > 2) && ratio < 6 ? 'linear' : `${kind}: ${ratio}`).toBe('linear');
  }
});

describe('the scanner of CSS', () => {
  const CSS = [
    'url(',
    '"',
    "'",
    'a/',
    '../',
    ')',
    '\\',
    ' ',
    '?',
    '#',
    '/*',
    '*/',
    '@import ',
    'image-set(',
    '%2',
    '/*# sourceMappingURL=',
  ];
  /** A start, and a short run that is repeated, which is what makes a RegExp backtrack. */
  const textsOf = (pieces: string[]) => {
    const run = fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((some) => some.join(''));
    return fc.sample(fc.tuple(run, run, run), runs(60));
  };

  test('ends on any text, in a small heap', () => {
    const texts = [['url("', 'a/'.repeat(10), '")'], ...textsOf(CSS)];
    const script = `import { findReferences } from './dist/esm/mirror/rules/urls.js';
      import fs from 'node:fs';
      for (const [start, run, end] of JSON.parse(fs.readFileSync(0))) findReferences(start + run.repeat(200000) + end, 'a.css');`;
    // The limit only ends a scan that would never end.
    const options = { cwd: PROJECT, input: JSON.stringify(texts), timeout: 100_000 };
    expect(node(['--max-old-space-size=128', '--input-type=module', '-e', script], options)).toMatchObject({
      status: 0,
    });
  });

  test('what is longer than any path names no source', () => {
    expect(findReferences(`url(${'a/'.repeat(3000)}) url(b)`, 'a.css')).toMatchObject([{ path: 'b' }]);
  });
});
