// Several mirrors into one folder, under random edits, renames, foreign files and kills. After each round:
// no content that a mirror did not make is gone without a saved copy, and the outputs equal those of a build from nothing.

import fs from 'node:fs';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { killedAt } from '../support/command';
import { runs, tally } from '../support/generators';
import { project } from '../support/mirror';
import { needs } from '../support/system';
import { writeTree } from '../support/tree';
import { until } from '../support/wait';

/** As text, since the command that is killed must have the same config. */
const SETUPS = {
  'three mirrors': [
    "{ rules: [{ from: 'a/**', to: 'dist/' }] }",
    "{ rules: [{ from: './b/**', to: './dist/' }] }",
    "{ rules: [{ from: 'c/:f+', to: 'dist/:f+', key: 'k', transform: (content) => `<${content}>` }] }",
  ],
  'one config': [
    `{ overlay: true, manifest: 'dist/manifest.json', key: 'k', rules: [
  { from: 'a/:f*.png', to: 'dist/:f*.:{@hash}.png' },
  { from: 'b/:f*.png', to: 'dist/:f*.:{@hash}.png' },
  { from: ['a/**/*.txt', 'b/**/*.txt'], to: 'dist/' },
  { from: 'c/:f*.:ext', to: 'dist/built/:f*-:ext.:{@hash}', async transform(content, { params }, build) {
    const part = \`\${cwd}/a/x.txt\`;
    build.depend(part);
    if (content.length % 2) build.emit(\`\${params.f.at(-1)}-\${params.ext}.map\`, content);
    const asked = [await build.outputOf('a/y.png'), params.f === 'x' || (await build.outputOf('c/x.txt'))];
    return [content, ...asked, fs.existsSync(part) && fs.readFileSync(part)].join();
  } },
] }`,
  ],
};

const name = fc.constantFrom('x.txt', 'y.png', 'd/z.txt', 'd/w.png');
const side = fc.constantFrom('a', 'b', 'c');
const change = fc.tuple(
  fc.constantFrom('write', 'write', 'write', 'remove', 'rename', 'rename', 'foreign', 'retouch', 'wipe'),
  side,
  side,
  name,
  fc.nat(20),
);
const round = fc.tuple(
  fc.array(change, { minLength: 1, maxLength: 4 }),
  fc.option(fc.noBias(fc.integer({ min: 1, max: 25 })), { freq: 4 }),
  fc.boolean(),
);

const configOf = (text: string, cwd: string) => compileFunction(`return ${text}`, ['fs', 'cwd'])(fs, cwd);

async function check(configs: string[], rounds, watches: boolean, kills) {
  const { cwd, stateDir, run, write, outputs, saved, watch } = project(['a/', 'b/', 'c/']);
  const exists = (path) => fs.existsSync(`${cwd}/${path}`);
  const foreign = new Set<string>();
  let count = 0;
  const apply = ([action, one, other, file, pick]) => {
    const [path, content] = [`${one}/${file}`, `content ${++count}${'.'.repeat(pick % 2)}`];
    // Separate mirrors that share a destination replace each other's output, and say so.
    const isTaken = configs.length > 1 && ['a', 'b', 'c'].some((top) => top !== one && exists(`${top}/${file}`));
    const output = Object.keys(watches ? {} : outputs()).filter((key) => !/named-glob|manifest/.test(key))[pick % 5];
    if (action === 'write' && !isTaken) write({ [path]: content });
    if (action === 'remove' && exists(path)) write({ [path]: null });
    if (action === 'rename' && exists(path)) {
      fs.mkdirSync(dirname(`${cwd}/${other}/${file}`), { recursive: true });
      fs.renameSync(`${cwd}/${path}`, `${cwd}/${other}/${file}`);
    }
    if (watches) return;
    if (action === 'wipe' && output && !foreign.has(outputs()[output])) write({ [`dist/${output}`]: null });
    const target = action === 'foreign' ? `own/${file}` : action === 'retouch' && output;
    if (!target) return;
    foreign.delete(outputs()[target]);
    foreign.add(`foreign ${content}`);
    write({ [`dist/${target}`]: `foreign ${content}` });
  };
  const seen = watches && (await watch(configOf(configs[0], cwd)));
  for (const [changes, killAt, reversed] of rounds) {
    changes.slice(0, 2).forEach(apply);
    if (killAt && kills) {
      write({
        'config.cjs': `const fs = require('fs'), cwd = process.cwd(); module.exports = ${configs[killAt % configs.length]};`,
      });
      kills.add(
        killedAt(killAt, ['mirror', '--config', 'config.cjs', '--state-dir', stateDir], { cwd }).status === null,
      );
    }
    changes.slice(2).forEach(apply);
    const ordered = watches ? [] : reversed ? configs.toReversed() : configs;
    for (const text of ordered) await run(configOf(text, cwd));

    const fresh = project(['a/', 'b/', 'c/']);
    for (const top of 'abc') writeTree(`${fresh.cwd}/${top}`, outputs(top));
    for (const text of configs) await fresh.run(configOf(text, fresh.cwd));
    const expected = fresh.outputs();
    const made = () =>
      Object.fromEntries(
        Object.entries(outputs()).filter(([path, content]) => path in expected || !foreign.has(content)),
      );
    if (watches) await until(() => expect(made()).toEqual(expected));
    else expect(made()).toEqual(expected);
    if (!watches) expect([...Object.values(outputs()), ...saved()]).toEqual(expect.arrayContaining([...foreign]));
  }
  if (seen) expect(seen.errors).toEqual([]);
}

const rounds = fc.array(round, { minLength: 4, maxLength: 7 });

describe.each(Object.entries(SETUPS))('%s', (_, configs) => {
  test('run by run', () =>
    fc.assert(
      fc.asyncProperty(rounds, (all) => check(configs, all, false, undefined)),
      runs(32),
    ));

  needs('POSIX signals')('with kills', async () => {
    const kills = tally();
    await fc.assert(
      fc.asyncProperty(rounds, (all) => check(configs, all, false, kills)),
      runs(16),
    );
    expect(kills.share()).toBeGreaterThan(0.1);
  });
});

test('one config under watch', () =>
  fc.assert(
    fc.asyncProperty(rounds, (all) => check(SETUPS['one config'], all, true, undefined)),
    { ...runs(12), endOnFailure: true },
  ));
