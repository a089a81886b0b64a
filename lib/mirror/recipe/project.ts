// The code and the project that a mirror runs in, as checksums of their files. Nothing is read until it is asked for.

import { fileURLToPath } from 'node:url';
import { hashOfFile } from '../../disk/hash.js';
import { runAtOnce } from '../../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, withSlashes } from '../../disk/paths.js';
import { mayList, mayStat, realPathOf, stampOf } from '../../disk/stat.js';
import type { ConfigFile } from '../config.js';
import { CodeScanner, isFile } from './code.js';
import type { Code, Given } from './code.js';
import { InputFilter, inputOf, NAMES_IN, pathOfInput, stampOfInput } from './input.js';
import { wordsOf } from './mentions.js';

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];
// After a pull, the lockfile changes first and the compilers later. These say what is installed by now.
const INSTALLED = ['.package-lock.json', '.pnpm/lock.yaml', '.yarn-state.yml', '.yarn-integrity'];
const SETTINGS =
  /^(?:package\.json|tsconfig.*\.json|\.env(?:\..*)?|\..*rc|(?:.*\.config|\..*rc)\.(?:[cm]?[jt]s|json[c5]?|ya?ml))$/;
// A larger file, such as a compiler's binary, counts by its size and time.
const MOST_READ_BYTES = 2 ** 24;

/** By absolute path. */
export type Checksums = ReadonlyMap<string, string>;

export class Project {
  readonly scanner: CodeScanner;
  readonly #folders: string[];
  readonly #checksums = new Map<string, { stamp: string; checksum: string }>();
  /** The inputs that the config was seen to read, and the modules among them. */
  readonly #read: string[];
  readonly #loaded: string[];
  #code: Code | undefined;
  #atStart: Checksums | undefined;

  /** `entries` are where the code starts, and `cwds` the folders that the rules work in. */
  constructor(
    private readonly entries: readonly string[],
    cwds: readonly string[],
    private readonly given?: Given,
    reads: ConfigFile['reads'] = [],
  ) {
    const filter = new InputFilter(cwds);
    const counting = reads.flatMap(([path, access]) =>
      [filter.pathOf(path) ?? []].flat().map((one) => ({ path: one, access })),
    );
    this.#read = counting.map(({ path, access }) => inputOf(path, access));
    this.#loaded = counting.filter(({ access }) => access === 'module').map(({ path }) => path);
    this.scanner = new CodeScanner([...new Set([...cwds, absolutePath('')])]);
    this.#folders = [...new Set(cwds)];
  }

  /** The project of a library call, whose code is the script that Node started with. */
  static ofScript(cwds: readonly string[], given: Given): Project {
    const script = process.argv[1];
    return new Project(script ? ['', '.js'].map((ending) => absolutePath(script + ending)) : [], cwds, given);
  }

  /** As it was when it was first asked for. */
  get code(): Code {
    return (this.#code ??= this.scanner.scan(this.entries, this.given));
  }

  get atStart(): Checksums {
    return (this.#atStart ??= this.checksumsOf(this.#filesOf(this.code)));
  }

  /** The names that the code may look up in the environment. Code that is given to `node -e` has no file. */
  get words(): Set<string> {
    const inline = process.execArgv.filter((_, index, all) => /^(?:-e|-p|--eval|--print)$/.test(all[index - 1] ?? ''));
    return new Set([...this.code.words, ...this.scanner.scan(this.#loaded).words, ...wordsOf(inline.join(' '))]);
  }

  now(): Checksums {
    return this.checksumsOf(this.#filesOf(this.scanner.scan(this.entries, this.given)));
  }

  /** Where one of its files may come, change or go. */
  foldersOf(files: Checksums): string[] {
    return [
      ...new Set([
        ...this.#folders,
        ...[...this.entries, ...files.keys()].map((input) =>
          folderOf(input.endsWith(NAMES_IN) ? input : pathOfInput(input)),
        ),
      ]),
    ];
  }

  /** Of those that are files. */
  checksumsOf(paths: Iterable<string>): Checksums {
    const checksums = new Map<string, string>();
    for (const path of paths) {
      const checksum = this.#checksumOf(path);
      if (checksum) checksums.set(path, checksum);
    }
    return checksums;
  }

  /** `file:line:column` of an error that the code has thrown, or that Node has thrown because of it. */
  placeOf(error: unknown): string | undefined {
    const { stack, name } = Object(error) as Partial<Error>;
    const frames = String(stack).matchAll(
      /(?:^|\(|at (?:async )?)((?:file:\/\/|\/|[a-z]:\\)[^\n]*?)(:\d+(?::\d+)?)\)?$/gim,
    );
    // Any other error that starts in a package is a compiler's, and is about a source.
    const isOfLanguage = /^(?:Type|Reference|Range|Syntax|URI)Error$/.test(name ?? '');
    for (const [, file = '', position] of frames) {
      const path = withSlashes(file.startsWith('file://') ? fileURLToPath(file) : file);
      if (this.code.modules.includes(path)) return path + position;
      if (!isOfLanguage) return undefined;
    }
    return undefined;
  }

  #filesOf({ modules, data, packages, written }: Code): string[] {
    const folders = new Set([...this.#folders, ...modules.slice(0, 1).map(folderOf)].map(realPathOf));
    const settings = [...folders].flatMap(settingsOf).filter((path) => !written.has(path));
    // A tsconfig may extend another, and the config of a compiler may import its parts.
    const others = settings.filter((path) => /\/tsconfig[^/]*$|[jt]s$/.test(path) && !modules.includes(path));
    const ofSettings = this.scanner.scan(others);
    return [
      ...modules,
      ...data,
      ...settings,
      ...ofSettings.modules,
      ...packages,
      ...ofSettings.packages,
      ...envFiles(),
      ...this.#read,
    ];
  }

  #checksumOf(path: string): string | undefined {
    if (pathOfInput(path) !== path) return stampOfInput(path);
    const stat = mayStat(path, true);
    if (stat?.kind !== 'file') return undefined;
    if (stat.size > MOST_READ_BYTES) return `${stat.size}:${stat.modified}`;
    const stamp = stampOf(stat);
    const known = this.#checksums.get(path);
    if (known?.stamp === stamp) return known.checksum;
    try {
      const checksum = runAtOnce(hashOfFile(path)).slice(0, 16);
      this.#checksums.set(path, { stamp, checksum });
      return checksum;
    } catch {
      // Then the code cannot read it either.
      return undefined;
    }
  }
}

/** The files that Node has taken variables from, by `--env-file`. */
export function envFiles(): string[] {
  return process.execArgv.flatMap((argument, index, all) => {
    const [flag, value = all[index + 1]] = /^--env-file(?:-if-exists)?(?:=(.*))?$/.exec(argument) ?? [];
    return flag && value ? absolutePath(value) : [];
  });
}

/** The paths that have come, changed or gone. */
export function changesBetween(then: Checksums, now: Checksums): string[] {
  return [...new Set([...then.keys(), ...now.keys()])].filter((path) => then.get(path) !== now.get(path));
}

/**
 * Code is loaded first, and its files are read for their checksums later. One that has changed since Node started is
 * *racy*: what is in memory may be of an earlier text. So its checksum gets a mark that no later run will have, and a
 * watch loads its config once more.
 */
export function isRacy(path: string, start = performance.timeOrigin): boolean {
  // Other programs change a folder all the time, and so does a mirror as it starts.
  const changed = path.endsWith(NAMES_IN) ? 0 : (mayStat(path, true)?.changed ?? 0);
  return changed > start && changed <= Date.now() + 1;
}

export function withRacyMarked(checksums: Checksums): [path: string, checksum: string][] {
  return [...checksums].map(([path, checksum]) => [
    path,
    isRacy(path) ? `${checksum}?${performance.timeOrigin}` : checksum,
  ]);
}

/** The nearest lockfile, and the settings beside it and beside the nearest package.json. */
function settingsOf(folder: string): string[] {
  const above = [folder, ...foldersAbove(folder)];
  const nearestWith = (names: string[]): string | undefined =>
    above.find((one) => names.some((name) => isFile(append(one, name))));
  const [ofPackage = folder, ofLock] = [nearestWith(['package.json']), nearestWith(LOCKFILES)];
  const settings = [...new Set([ofPackage, ofLock ?? ofPackage])].flatMap((one) =>
    (mayList(one) ?? []).filter((name) => SETTINGS.test(name)).map((name) => append(one, name)),
  );
  const locks = [...LOCKFILES, ...INSTALLED.map((name) => `node_modules/${name}`)];
  return ofLock ? [...settings, ...locks.map((name) => append(ofLock, name))] : settings;
}
