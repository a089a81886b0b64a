// Finds the files that some code imports or reads, by the names that stand in its text.

import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { absolutePath, append, folderOf, foldersAbove, isInside, withSlashes } from '../../disk/paths.js';
import { mayRead, mayStat, realPathOf, stampOf, TICK_MS } from '../../disk/stat.js';
import type { Patterns } from '../../pattern/index.js';
import type { MirrorOptions } from '../config.js';
import { mentionsIn, SCRIPT, stringsIn } from './mentions.js';
import type { Mentions } from './mentions.js';

/** Paths are absolute and real. */
export interface Code {
  /** What runs: the files that the scan started from, and those that they import. */
  modules: string[];
  /** Other files that the modules name, and those of them that they plainly read. */
  data: string[];
  read: string[];
  /** The package.json of each installed package that the modules import. A lockfile may be missing, or ahead of it. */
  packages: string[];
  /** These are in none of the lists above. */
  written: Set<string>;
  words: Set<string>;
}

/** The strings that the rules have been given. The mirror follows those files by itself, so they need not count as code. */
export interface Given {
  patterns: ReadonlySet<string>;
  arguments: ReadonlySet<string>;
}

export function givenIn(rules: readonly (MirrorOptions & { from?: Patterns; to?: unknown })[]): Given {
  const patterns = rules.flatMap(({ from, to, manifest, depends, exclude, ignore }) => [
    from,
    to,
    manifest,
    depends,
    exclude,
    ignore,
  ]);
  return {
    patterns: new Set(patterns.flat().filter((one) => typeof one === 'string')),
    arguments: new Set(rules.flatMap(({ exec = [] }) => exec)),
  };
}

export const YARN_FOLDER = /\b(?:yarn--|xfs-)[\w.-]+/;
const ENDINGS = ['', '.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.json', '/index.js', '/index.ts'];
const LONGEST_MODULE = 2 ** 23;

/** It remembers each module for as long as that stays the same, and each scan while all does that it has looked at. */
export class CodeScanner {
  readonly #known = new Map<string, { stamp: string; mentions: Mentions }>();
  readonly #scans = new Map<string, { code: Code; stamps: [path: string, stamp: string][] }>();
  /** The files and folders in which a change could alter the present scan. */
  readonly #probed = new Set<string>();

  /** A relative name may be meant from the module's own folder, or from any of these. */
  constructor(private readonly folders: readonly string[]) {}

  scan(entries: readonly string[], given?: Given): Code {
    const key = JSON.stringify([entries, !!given]);
    const last = this.#scans.get(key);
    if (last?.stamps.every(([path, stamp]) => stampAt(path) === stamp)) return last.code;
    this.#probed.clear();
    const start = Date.now();
    const code = this.#scan(entries, given);
    // The coming of a folder shows in the nearest one above it that is there.
    const nearest = [...this.#probed].map(
      (path) => [path, ...foldersAbove(path)].find((one) => mayStat(one, true)) ?? path,
    );
    const installs = code.modules.flatMap((module) =>
      [...foldersAbove(module)].map((above) => append(above, 'node_modules')),
    );
    const paths = [...new Set([...entries, ...nearest, ...installs])];
    const isRacy = paths.some((path) => (mayStat(path, true)?.changed ?? 0) > start - TICK_MS);
    if (isRacy) this.#scans.delete(key);
    else this.#scans.set(key, { code, stamps: paths.map((path) => [path, stampAt(path)]) });
    return code;
  }

  #scan(entries: readonly string[], given: Given | undefined): Code {
    const modules = new Set(this.#ofProject(entries.filter(isFile)));
    const [named, read, written, words] = [new Set<string>(), new Set<string>(), new Set<string>(), new Set<string>()];
    const packages = new Set<string>();
    // A set visits what is added on the way.
    for (const module of modules) {
      this.#probed.add(module);
      const mentions = this.#mentionsIn(module);
      const add = (names: Iterable<string>, files: Set<string>): void => {
        for (const name of names) for (const file of this.#named(name, module)) files.add(file);
      };
      for (const name of [...mentions.imports].filter((one) => !isBuiltin(one) && one !== 'named-glob')) {
        const [manifest] = manifestFor(name, module);
        const [ownManifest] = this.#ofProject(manifest ? [manifest] : []);
        if (manifest && !ownManifest) packages.add(realPathOf(manifest));
        for (const file of this.#imported(name, module, ownManifest)) modules.add(file);
      }
      add(
        [...mentions.strings].filter((name) => !given?.arguments.has(name)),
        named,
      );
      add(
        [...mentions.patterns].filter((name) => !given?.patterns.has(name)),
        named,
      );
      add(mentions.reads, read);
      add(mentions.writes, written);
      for (const word of mentions.words) words.add(word);
    }
    const isData = (file: string): boolean => !written.has(file) && !modules.has(file);
    return {
      modules: [...modules].filter((file) => !written.has(file)),
      data: [...new Set([...named, ...read])].filter(isData),
      read: [...read].filter(isData),
      packages: [...packages],
      written,
      words,
    };
  }

  #mentionsIn(module: string): Mentions {
    const stat = mayStat(module);
    const stamp = stat ? stampOf(stat) : '';
    const known = this.#known.get(module);
    if (known?.stamp === stamp) return known.mentions;
    const mentions = mentionsIn(stat && stat.size < LONGEST_MODULE ? mayRead(module) : '', module);
    this.#known.set(module, { stamp, mentions });
    return mentions;
  }

  /** The files that a name can stand for. After `__dirname +` or a `${…}`, it starts with a slash. */
  #named(name: string, module: string, endings = ['']): string[] {
    const path = name.startsWith('file://') ? mayConvert(name) : name;
    const folders = new Set([folderOf(module), ...this.folders]);
    const paths = [...folders].flatMap((folder) => [absolutePath(folder, path), absolutePath(folder, `./${path}`)]);
    for (const one of paths) for (const ending of endings) this.#probed.add(folderOf(one + ending));
    return this.#ofProject(
      [...new Set(paths)].flatMap((one) => endings.map((ending) => one + ending).find(isFile) ?? []),
    );
  }

  /** `manifest` is the project's own package.json that the import goes through, if there is one. */
  #imported(name: string, module: string, manifest: string | undefined): string[] {
    // TypeScript imports `a.ts` as `a.js`.
    const spellings = new Set([name, name.replace(/js(x?)$/, 'ts$1')]);
    const files = [...spellings].flatMap((one) => this.#named(one.replace(/\?.*/, ''), module, ENDINGS));
    return manifest ? [...files, manifest, ...this.#ofProject(entriesOf(manifest, name, module))] : files;
  }

  /** The real paths of those that are not installed. The lockfile speaks for the rest. */
  #ofProject(paths: readonly string[]): string[] {
    const topOf = (path: string): string | undefined => this.folders.find((folder) => isInside(path, folder));
    return paths.map(realPathOf).filter((path) => isOfProject(path, topOf(path)));
  }
}

/**
 * What runs for the program at this path. pnpm, Yarn and npm on Windows put a small script in a program's place, which
 * passes its arguments on. Yarn writes that to a new temporary folder for each run, so there it does not count itself.
 */
export function behindShim(path: string): string[] {
  const stat = mayStat(path);
  const isTemporary = YARN_FOLDER.test(path);
  const mayBeShim =
    stat?.kind === 'file' && stat.size < 2 ** 14 && (isTemporary || path.includes('/node_modules/.bin/'));
  const lines = mayBeShim
    ? mayRead(path)
        .split('\n')
        .filter((line) => /"\$@"|%\*/.test(line))
    : [];
  const words = lines
    .flatMap((line) => line.match(/[^\s"']+|"[^"]*"|'[^']*'/g) ?? [])
    .map((word) => word.replace(/^["']|["']$/g, ''));
  const paths = words
    .map((word) => withSlashes(word).replace(/^(?:\$basedir\w*|%~?dp0%?)/, '.'))
    .filter((word) => word.includes('/'));
  const targets = paths.map((one) => absolutePath(folderOf(path), one)).filter(isFile);
  return isTemporary && lines.length > 0 ? targets : [path, ...targets];
}

/** The package.json of the installed package that a file belongs to. */
export function packageOf(path: string): string[] {
  const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+(?=\/)/.exec(path)?.[0];
  return folder ? [append(folder, 'package.json')] : [];
}

function stampAt(path: string): string {
  const stat = mayStat(path, true);
  return stat ? stampOf(stat) : '';
}

export function isScript(path: string): boolean {
  return SCRIPT.test(path) && isFile(path);
}

export function isFile(path: string): boolean {
  return mayStat(path, true)?.kind === 'file';
}

/** The package.json that an import goes through: that of a folder, of a package, or the module's own. */
function manifestFor(name: string, module: string): string[] {
  if (/^[./]/.test(name)) return [absolutePath(folderOf(module), name, 'package.json')].filter(isFile);
  const nearest = (path: string): string[] =>
    [...foldersAbove(module)]
      .map((folder) => append(folder, path))
      .filter(isFile)
      .slice(0, 1);
  const packageName = /^(?:@[\w.-]+\/)?[\w.-]+(?=\/|$)/.exec(name)?.[0];
  const own = nearest('package.json');
  const isOwn = name.startsWith('#') || own.some((path) => packageName && nameOfPackage(path) === packageName);
  if (isOwn) return own;
  return packageName ? nearest(`node_modules/${packageName}/package.json`) : [];
}

/** What Node would load for the name. Where that has only an `import` condition, all that the package offers for it. */
function entriesOf(manifest: string, name: string, module: string): string[] {
  try {
    return [createRequire(module).resolve(name)];
  } catch {
    const ways = /"(?:main|exports|imports)"\s*:[^]*/.exec(mayRead(manifest))?.[0] ?? '';
    const segments = name.replace('#', '').split('/');
    const ends = segments.map((_, index) => segments.slice(index).join('/'));
    const targets = stringsIn(ways).flatMap((target) => ends.map((end) => target.replace('*', () => end)));
    const paths = targets.map((target) => absolutePath(folderOf(manifest), target));
    return paths.filter((path) => isScript(path) && !path.endsWith('.d.ts'));
  }
}

/**
 * Whether it is neither installed nor the system's. `top` is the project's folder that holds it, if one does. That may itself
 * lie in a `node_modules`, as when a package builds itself on its install.
 */
export function isOfProject(path: string, top = ''): boolean {
  if (`${path}/`.includes('/node_modules/', top.length)) return false;
  return !/^\/(?:proc|sys|dev(?!\/shm\/))(?:\/|$)/.test(path) && !isOfThisPackage(path);
}

/** A link to this package, or an import by its path, must not bring in all the variables that it reads. */
function isOfThisPackage(path: string): boolean {
  const top = /^.*(?=\/dist\/)/.exec(path)?.[0];
  return top !== undefined && nameOfPackage(`${top}/package.json`) === 'named-glob';
}

function nameOfPackage(manifest: string): string | undefined {
  return /"name"\s*:\s*"([^"]*)"/.exec(mayRead(manifest))?.[1];
}

function mayConvert(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    return url;
  }
}
