import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { node } from './support/command';
import { needs } from './support/system';
import { PROJECT } from './support/tree';

const PORTABLE =
  `ConflictError LimitError NamedGlobError OptionError PatternError TransferError ValueError compile escape
  extractVars hasMagic insertValues rewrite toRegExp toSegmentRegExps unescape`.split(/\s+/);
const ON_DISK =
  'Glob copy extractValues extractValuesSync find findSync glob link mapPaths mapPathsSync mirror move sync undo watch'.split(
    ' ',
  );

test('require and import give one implementation, with exactly these exports', () => {
  const script = `
    import { createRequire } from 'node:module';
    import * as imported from 'named-glob';
    import * as portable from 'named-glob/pattern';
    const required = createRequire(process.cwd() + '/')('named-glob');
    const shared = (module) => Object.keys(required).filter((name) => module[name] === required[name]).sort();
    console.log(JSON.stringify([imported.default === required, required === required.glob, Object.keys(required).length, shared(imported), shared(portable)]));`;
  const all = [...PORTABLE, ...ON_DISK].sort();
  expect(JSON.parse(node(['--input-type=module', '-e', script]).stdout)).toEqual([
    true,
    true,
    all.length,
    all,
    PORTABLE,
  ]);
});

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

test('the types in spec/types hold', () => {
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  expect(node([tsc, '-p', 'spec/types'])).toEqual({ status: 0, stdout: '', stderr: '' });
});
