// Each contender does the whole job: sorted paths, with the values of each.

import fs from 'node:fs';
import fastGlob from 'fast-glob';
import { glob, globSync } from 'glob';
import globVar from 'glob-var';
import micromatch from 'micromatch';
import picomatch from 'picomatch';
import * as tiny from 'tinyglobby';
import namedGlob from '../dist/index.js';

const { compare } = new Intl.Collator('en');

export const pathsOf = (result) => result.paths ?? result.map(({ path }) => path);

/** Returns `{ sync, async }`, each with a function for every contender. */
export function contendersFor({ pattern, globs, floor }, cwd) {
  const names = pattern.match(/(?<=:)\w+/g);
  const regexp = picomatch.makeRe(globs[0], { capture: true });
  const withValues = (capture, first) => (paths) =>
    paths.sort(compare).map((path) => {
      const found = capture(path);
      const params = {};
      for (let index = 0; index < names.length; index++) params[names[index]] = found?.[index + first] ?? '';
      return { path, params };
    });
  const byRegExp = withValues((path) => regexp.exec(path), 1);
  const byMicromatch = withValues((path) => micromatch.capture(globs[0], path), 0);
  const fromTiny = (paths) => byRegExp(paths.map((path) => (path.endsWith('/') ? path.slice(0, -1) : path)));
  const all = { cwd, onlyFiles: false, expandDirectories: false, followSymbolicLinks: false };
  return {
    sync: {
      'glob()': () => namedGlob.sync(pattern, { cwd }),
      'find()': () => namedGlob.findSync(pattern, { cwd }),
      'glob-var': () => globVar.sync(pattern, { cwd }),
      glob: () => byRegExp(globSync(globs[0], { cwd })),
      tinyglobby: () => fromTiny(tiny.globSync(globs[0], all)),
      'fast-glob': () => byMicromatch(fastGlob.sync(globs, all)),
      ...(fs.globSync && { 'fs.globSync': () => byRegExp(fs.globSync(globs[0], { cwd })) }),
      floor() {
        const results = [];
        floor(cwd, (path, params) => results.push({ path, params }));
        return results.sort((a, b) => compare(a.path, b.path));
      },
    },
    async: {
      'glob()': () => namedGlob(pattern, { cwd }),
      'find()': () => namedGlob.find(pattern, { cwd }),
      'glob-var': () =>
        new Promise((resolve, reject) =>
          globVar(pattern, { cwd }, (error, search) => (error ? reject(error) : resolve(search))),
        ),
      glob: () => glob(globs[0], { cwd }).then(byRegExp),
      tinyglobby: () => tiny.glob(globs[0], all).then(fromTiny),
      'fast-glob': () => fastGlob(globs, all).then(byMicromatch),
    },
  };
}
