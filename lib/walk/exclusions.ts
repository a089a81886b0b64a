// What the options `ignore`, `exclude` and `gitignore` leave out. Paths are absolute, or relative to the cwd.

import { isAbsolute, relative } from 'node:path';
import { isStrings } from '../pattern/arguments.js';
import type { PatternList } from '../pattern/match/list.js';
import { outsideFolders } from '../pattern/match/outside.js';
import { literalOf } from '../pattern/syntax/tree.js';
import { ExcludeRules, GitignoreFiles } from './gitignore.js';
import { IgnoreGlobs } from './ignore-globs.js';
import { locate } from './options.js';
import type { FindOptions } from './options.js';
import { inFull, withSlashes } from './paths.js';

export class Exclusions {
  readonly globs: IgnoreGlobs | undefined;
  readonly #rules: (ExcludeRules | GitignoreFiles)[] = [];
  readonly #cwd: string;

  /** Undefined if the options leave nothing out. */
  static read(list: PatternList, options: FindOptions, cwd: string): Exclusions | undefined {
    const given = (value: unknown): string[] => (isStrings(value) ? [value].flat().filter(Boolean) : []);
    const [globs, rules] = [given(options.ignore), given(options.exclude)];
    if (globs.length + rules.length === 0 && !options.gitignore) return undefined;
    return new Exclusions(globs, rules, list, options, cwd);
  }

  private constructor(globs: string[], rules: string[], list: PatternList, options: FindOptions, cwd: string) {
    this.#cwd = cwd;
    const { settings } = list;
    const outside = list.positive
      .flatMap(({ alternatives }) => outsideFolders(alternatives))
      .map(({ root, segments }) => locate(root + segments.map(literalOf).join('/'), options, cwd));
    if (globs.length > 0) this.globs = new IgnoreGlobs(globs, settings, locate('/', options, cwd), outside);
    if (rules.length > 0) this.#rules.push(new ExcludeRules(rules, settings, cwd, outside));
    if (options.gitignore) this.#rules.push(new GitignoreFiles(settings, [cwd, ...outside]));
  }

  leavesOut(path: string, isFolder: boolean): boolean {
    return !!this.globs?.match(this.fromCwd(path), () => this.inFull(path)) || this.#isRuledOut(path, isFolder);
  }

  leavesOutAllBelow(folder: string): boolean {
    return (
      !!this.globs?.matchAllBelow(this.fromCwd(folder), () => this.inFull(folder)) || this.#isRuledOut(folder, true)
    );
  }

  fromCwd(path: string): string {
    return isPlain(path) ? path : withSlashes(relative(this.#cwd, this.inFull(path)));
  }

  inFull(path: string): string {
    return inFull(this.#cwd, path);
  }

  #isRuledOut(path: string, isFolder: boolean): boolean {
    return this.#rules.some((rules) => rules.leavesOut(this.inFull(path), isFolder));
  }
}

function isPlain(path: string): boolean {
  return !path.startsWith('..') && !isAbsolute(path);
}
