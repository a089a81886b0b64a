import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { node } from './support/command';
import { needs } from './support/system';
import { makeTree, PROJECT } from './support/tree';

const PORTABLE =
  `ConflictError LimitError NamedGlobError OptionError PatternError TransferError ValueError compile escape
  extractVars hasMagic insertValues rewrite toRegExp toSegmentRegExps unescape`.split(/\s+/);
const ON_DISK =
  'Glob copy defineConfig extractValues extractValuesSync find findSync glob link mapPaths mapPathsSync mirror move resolver sync undo watch'.split(
    ' ',
  );

test.each([[[]], [['--conditions=production']]])(
  'with %j, require and import give one implementation, with exactly these exports',
  (flags) => {
    const script = `
    import { createRequire } from 'node:module';
    import * as imported from 'named-glob';
    import * as portable from 'named-glob/pattern';
    const required = createRequire(process.cwd() + '/')('named-glob');
    const shared = (module) => Object.keys(required).filter((name) => module[name] === required[name]).sort();
    console.log(JSON.stringify([imported.default === required, required === required.glob, Object.keys(required).length, shared(imported), shared(portable)]));`;
    const all = [...PORTABLE, ...ON_DISK].sort();
    expect(JSON.parse(node([...flags, '--input-type=module', '-e', script]).stdout)).toEqual([
      true,
      true,
      all.length,
      all,
      PORTABLE,
    ]);
  },
);

needs('esbuild, which Wine cannot run')(
  'named-glob/pattern bundles for a browser, and runs with no Node globals',
  () => {
    const contents = `
    import { compile, rewrite, toRegExp } from 'named-glob/pattern';
    report(compile(':id(+([0-9])).{js,ts}').match('12.ts').id, rewrite('*.a', '*.b')('x.a'), toRegExp(':n').test('a'));`;
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: PROJECT },
      bundle: true,
      platform: 'browser',
      write: false,
    });
    const report = jest.fn();
    runInNewContext(outputFiles[0].text, { report }, { contextCodeGeneration: { strings: false } });
    expect(report.mock.calls).toEqual([['12', 'x.b', true]]);
  },
);

needs('esbuild, which Wine cannot run').each([
  ['esm', undefined],
  ['cjs', undefined],
  ['esm', ['production']],
  ['cjs', ['production']],
] as const)(
  'a bundle for Node in the format %s, with the conditions %j, runs with one set of error classes',
  (format, conditions) => {
    const contents = `
      import glob, { find, mirror, PatternError, watch } from 'named-glob';
      import { compile } from 'named-glob/pattern';
      const required = require('named-glob');
      (async () => {
        const watcher = watch('in/:n', { initial: true, exclude: 'b' });
        const { value } = await watcher[Symbol.asyncIterator]().next();
        await watcher.close();
        const { done } = await mirror('in/a', 'out/');
        const error = await (async () => compile(':a:b'))().catch((reason) => reason);
        const same = error instanceof PatternError && error instanceof required.PatternError && required === glob;
        console.log(value.path, done[0].to, (await find('out/:n', { follow: true }))[0].path, same);
      })();`;
    const cwd = makeTree(['in/a', 'in/b']);
    const outfile = join(cwd, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    buildSync({
      stdin: { contents, resolveDir: PROJECT },
      bundle: true,
      platform: 'node',
      format,
      outfile,
      conditions,
    });
    expect(node([outfile], { cwd })).toEqual({ status: 0, stdout: 'in/a out/a out/a true\n', stderr: '' });
  },
);

needs('esbuild, which Wine cannot run').each([
  ['escape', /minimatch|pattern\/(match|fast|list)|template/],
  ['insertValues', /pattern\/(match|fast|list)|regexp/],
  ['compile', /regexp|mapping|filters/],
])('a bundle of %s leaves out what that does not use', (name, unused) => {
  const stdin = { contents: `export { ${name} } from 'named-glob/pattern';`, resolveDir: PROJECT };
  const { metafile } = buildSync({ stdin, bundle: true, format: 'esm', write: false, metafile: true });
  const kept = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(([, one]) => one.bytesInOutput > 0);
  expect(kept.length).toBeGreaterThan(1);
  expect(kept.map(([path]) => path).filter((path) => unused.test(path))).toEqual([]);
});

test.each([
  [`findSync('fixtures/:m/**/:n.css')`, []],
  [`sync('fixtures/:m/public')`, []],
  [`findSync('fixtures/:m', { exclude: 'x' })`, ['ignore']],
])('%s loads only these packages: %j', (call, packages) => {
  const script = `require('named-glob').${call}; console.log(Object.keys(require.cache).join('\\n'))`;
  const loaded = node(['-e', script]).stdout;
  expect([...new Set(loaded.match(/(?<=node_modules.)[\w-]+/g))]).toEqual(packages);
  expect(loaded).toMatch(/chunks.search/);
  expect(loaded).not.toMatch(/chunks.(transfer|watch|mirror|serve|state|template|rewrite|regexp|diagnose)/);
});

test('the types in spec/types hold', () => {
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  expect(node([tsc, '-p', 'spec/types'])).toEqual({ status: 0, stdout: '', stderr: '' });
});

test('where import and require load two copies, instanceof holds across them', () => {
  const script = `
    import { createRequire } from 'node:module';
    import * as imported from 'named-glob';
    const required = createRequire(process.cwd() + '/')('named-glob');
    class Own extends imported.ValueError {}
    const [theirs, other] = [new required.ValueError('a'), Object.assign(new Error(), { name: 'ValueError' })];
    const { ValueError, NamedGlobError, OptionError } = imported;
    const holds = [ValueError !== required.ValueError, theirs instanceof ValueError, theirs instanceof NamedGlobError, new Own() instanceof required.ValueError];
    const fails = [theirs instanceof OptionError, theirs instanceof Own, other instanceof ValueError, null instanceof ValueError];
    console.log(holds.join(), fails.join());`;
  // As --permission does, this turns the condition node-addons off.
  expect(node(['--no-addons', '--input-type=module', '-e', script]).stdout).toBe(
    'true,true,true,true false,false,false,false\n',
  );
});
