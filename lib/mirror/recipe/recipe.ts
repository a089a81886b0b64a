// How a rule makes its outputs: its transform or program, the code, the project and the environment.

import { absolutePath, append, isInside, lastName } from '../../disk/paths.js';
import { realPathOf } from '../../disk/stat.js';
import { findProgram } from '../../exec/program.js';
import { checksumOf } from '../../state/files.js';
import type { MirrorOptions } from '../config.js';
import { NO_RECIPE } from '../record/entry.js';
import type { RecipeStamp } from '../record/entry.js';
import { behindShim, isScript, packageOf } from './code.js';
import type { Code } from './code.js';
import { pathOfInput, stampOfVariable, variablesAmong } from './input.js';
import { shellWordsOf, wordsOf } from './mentions.js';
import { withRacyMarked } from './project.js';
import type { Checksums, Project } from './project.js';

// Each ingredient has a kind and a name, as in `file:package.json`. An `argument` is a file that a program is given or names.
export type Ingredient = [kind: 'option' | 'file' | 'argument' | 'variable' | 'outdated', name: string];

/** In place of the checksum of a file that changed while its program ran, and so is taken to be written by it. */
const WRITTEN = 'written';

/** An output is no part of a recipe, or a build would never come to rest. */
type IsOwn = (path: string) => boolean;

export class Recipe {
  stamp: RecipeStamp;
  readonly #realCwd: string;
  /** Its code is in memory, and stays as it is when the files change. A program is read anew each time. */
  readonly isInMemory: boolean;
  /** By the id of an earlier stamp: the first ingredient that differs from the present one. */
  readonly #differences = new Map<string, Ingredient | undefined>();

  constructor(
    private readonly options: MirrorOptions,
    private readonly cwd: string,
    private readonly project: Project,
  ) {
    this.#realCwd = realPathOf(cwd);
    this.isInMemory = !!options.transform || typeof options.gather === 'function';
    this.stamp = this.#take(() => project.atStart);
  }

  /** Whether the code, the project and the environment count. */
  get followsProject(): boolean {
    return this.options.key === undefined && (this.isInMemory || !!this.options.exec);
  }

  /** For a program under a watch: looks again. It returns the files that count. */
  refresh(now: Checksums): string[] {
    this.#use(this.#take(() => now));
    const ingredients = Object.keys(this.stamp.parts ?? {}).map(readIngredient);
    return ingredients.flatMap(([kind, name]) =>
      kind === 'file' || kind === 'argument' ? absolutePath(this.cwd, pathOfInput(name)) : [],
    );
  }

  /** The code in memory is no longer that on disk, so what it makes from now on is out of date for the next run. */
  markOutdated(): void {
    this.#use(stampOf({ ...this.stamp.parts, 'outdated:': String(performance.timeOrigin) }));
  }

  /** Call it before a program runs, and what it returns afterwards. That gives the stamp, with the files that it has written marked. */
  begin(stamp: RecipeStamp): () => RecipeStamp {
    if (!this.options.exec || !this.followsProject) return () => stamp;
    const others = Object.entries(stamp.parts ?? {}).filter(
      ([ingredient]) => readIngredient(ingredient)[0] !== 'argument',
    );
    const before = this.#argumentIngredients(this.#codeOfProgram());
    return () => {
      const after = this.#argumentIngredients(this.#codeOfProgram());
      const ingredients = Object.keys({ ...before, ...after }).map((ingredient) => [
        ingredient,
        before[ingredient] === after[ingredient] ? before[ingredient] : WRITTEN,
      ]);
      return stampOf(Object.fromEntries([...others, ...ingredients]) as Record<string, string>);
    };
  }

  /** What has changed since an output was made with this stamp. While it `isRunning`, its program may be writing a file. */
  changeSince(then: RecipeStamp, isOwn: IsOwn, isRunning: boolean): Ingredient | undefined {
    if (then.id === this.stamp.id) return undefined;
    const id = `${then.id} ${isRunning}`;
    if (!this.#differences.has(id)) this.#differences.set(id, this.#compare(then, isOwn, isRunning));
    return this.#differences.get(id);
  }

  #compare(then: RecipeStamp, isOwn: IsOwn, isRunning: boolean): Ingredient | undefined {
    if (!then.parts && then.id !== NO_RECIPE.id) return this.#compareToVersion2(then.id);
    const [before = {}, now = {}] = [then.parts, this.stamp.parts];
    const differs = (ingredient: string): boolean => {
      const [kind, name] = readIngredient(ingredient);
      if (before[ingredient] === now[ingredient] || before[ingredient] === WRITTEN) return false;
      if (kind === 'outdated') return before[ingredient] !== undefined;
      if (kind === 'argument' && isRunning) return false;
      return kind === 'option' || kind === 'variable' || !isOwn(absolutePath(this.cwd, pathOfInput(name)));
    };
    const ingredient = Object.keys({ ...now, ...before }).find(differs);
    return ingredient === undefined ? undefined : readIngredient(ingredient);
  }

  /** That version of the record kept one checksum. Only that of a `key` says all that is needed. */
  #compareToVersion2(id: string): Ingredient | undefined {
    const { exec, key, gather, references } = this.options;
    if (key === undefined || gather || references) return ['outdated', ''];
    return id === checksumOf(JSON.stringify(this.isInMemory || exec ? [exec, key] : key))
      ? undefined
      : ['option', 'key'];
  }

  #use(stamp: RecipeStamp): void {
    if (stamp.id === this.stamp.id) return;
    this.stamp = stamp;
    this.#differences.clear();
  }

  #take(filesOfProject: () => Checksums): RecipeStamp {
    const { transform, exec, gather, references, key } = this.options;
    const ways = { exec, gather: !!gather, references, key };
    if (!this.followsProject) return stampOf(optionIngredients(ways));

    const texts = { transform: transform && String(transform), gather: gather && String(gather) };
    const program = this.#codeOfProgram();
    const files = this.isInMemory ? withRacyMarked(filesOfProject()) : [...filesOfProject()];
    const words = [
      this.project.words,
      program.words,
      wordsOf(['NODE_ENV', texts.transform, texts.gather, ...(exec ?? [])].join(' ')),
    ];
    return stampOf({
      ...optionIngredients({ ...ways, ...texts }),
      ...ingredientsOf('file', this.#fromCwd([...files, ...this.project.checksumsOf(program.modules)])),
      ...ingredientsOf('variable', variablesNamed(words)),
      ...this.#argumentIngredients(program),
    });
  }

  /** The program's own file, the scripts in its line with all that they import, and other files that it is given. */
  #codeOfProgram(): Pick<Code, 'modules' | 'data' | 'words'> {
    const [name, ...args] = this.options.exec ?? [];
    if (name === undefined) return { modules: [], data: [], words: new Set() };
    const inFull = (path: string): string => absolutePath(this.cwd, path);
    const given = args.flatMap((argument) => [argument, argument.replace(/^[^=]*=/, '')]).map(inFull);
    // A file with no ending may be a script, as in `node conv`, but it may as well be a log.
    const bare = given.filter((path) => !lastName(path).includes('.'));
    const scripts = [...given, ...bare.map((path) => `${path}.js`), ...args.flatMap(shellWordsOf).map(inFull)];
    const own = findProgram(name, this.cwd);
    // The text of a program of the system would only name variables that are no business of this build.
    const programs = own ? behindShim(own) : [];
    const ownScripts = programs.filter(
      (path) => /[\\/]/.test(name) || path.includes('/node_modules/') || (path !== own && isScript(path)),
    );
    const code = this.project.scanner.scan([...ownScripts, ...scripts.filter(isScript), ...bare]);
    const ownFiles = programs.map(realPathOf).flatMap((path) => [path, ...packageOf(path)]);
    const mayBeLogs = new Set(bare.map(realPathOf));
    return {
      modules: [...code.modules.filter((path) => !mayBeLogs.has(path)), ...ownFiles, ...code.packages],
      data: [...code.data, ...given.filter((path) => !isScript(path))],
      words: code.words,
    };
  }

  #argumentIngredients({ data }: Pick<Code, 'data'>): Record<string, string> {
    return ingredientsOf('argument', this.#fromCwd([...this.project.checksumsOf(data)]));
  }

  #fromCwd(files: [string, string][]): [string, string][] {
    return files.map(([path, checksum]) => {
      const top = [this.#realCwd, this.cwd].find((folder) => isInside(path, folder));
      return [top ? path.slice(append(top, '').length) : path, checksum];
    });
  }
}

function optionIngredients(options: Record<string, unknown>): Record<string, string> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== false);
  return ingredientsOf(
    'option',
    given.map(([name, value]) => [name, checksumOf(JSON.stringify(value))]),
  );
}

function stampOf(ingredients: Record<string, string>): RecipeStamp {
  if (Object.keys(ingredients).length === 0) return NO_RECIPE;
  return { id: checksumOf(JSON.stringify(Object.entries(ingredients).sort())), parts: ingredients };
}

function ingredientsOf(kind: Ingredient[0], entries: string[][]): Record<string, string> {
  return Object.fromEntries(entries.map(([name, checksum = '']) => [`${kind}:${name}`, checksum]));
}

function readIngredient(ingredient: string): Ingredient {
  const colon = ingredient.indexOf(':');
  return [ingredient.slice(0, colon) as Ingredient[0], ingredient.slice(colon + 1)];
}

function variablesNamed(words: readonly Set<string>[]): string[][] {
  return variablesAmong(words.flatMap((set) => [...set])).map((name) => [name, stampOfVariable(name)]);
}
