// What the code of a mirror has read on its way in, and which of the paths that code reads can be inputs at all.

import { tmpdir } from 'node:os';
import { absolutePath, append, folderOf, foldersAbove, isAtOrInside, withSlashes } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { observed } from '../../observe/listener.js';
import type { Access, Listener } from '../../observe/listener.js';
import {
  isCalledByOwnCode,
  isCalledByPackage,
  isCausedByOwnCode,
  isOwnCode,
  loadedScripts,
  pathOfScript,
} from '../../observe/scripts.js';
import { startObserving } from '../../observe/wrappers.js';
import {
  ARGUMENTS,
  COMMIT,
  inputOf,
  isVolatile,
  markBefore,
  pathOfInput,
  RACY,
  SETTINGS_IN,
  VARIABLE,
  VARIABLE_NAMES,
  wholeMarkOf,
} from './marks.js';
import { envFiles, isFile, isOfInstall, lockfilesAround, packageAround, projectAround, runsGit } from './project.js';

/** For work that outlives the transform or the config that started it, as a plugin of esbuild does. It may be for any of these. */
export const UNDER_WAY = new Set<Listener>();

export class Loading implements Listener {
  /** By input: its mark from just before it was read. */
  readonly marks = new Map<string, string>();
  readonly modules = new Set<string>();
  readonly written = new Set<string>();
  /** What the processes have printed that the config's own code has waited for. */
  readonly printed: string[] = [];
  /** The config was observed as it loaded. Other code may have read anything. */
  isSeen = false;
  usesUnseen = false;
  readonly #counts: (path: string) => boolean;
  #stop: (() => void) | undefined;

  constructor(folder: string) {
    this.#counts = filterFor([folder]);
  }

  /** Runs the `import` of a config. The wrappers stay until `stopObserving`, so that a call can take them over. */
  async observe<T>(path: string, isWanted: boolean, load: () => Promise<T>): Promise<T> {
    for (const input of [path, ...packageFileOf(path), ...envFiles(), ...lockfilesAround(folderOf(path))])
      this.#note(input);
    this.modules.add(path);
    this.#stop = isWanted ? startObserving() : undefined;
    this.isSeen = !!this.#stop;
    try {
      return await (this.isSeen ? observed(this, load) : load());
    } finally {
      // A loader such as tsx reads in a thread.
      const hasLoader = /--(?:import|(?:experimental-)?loader)\b/.test(
        [...process.execArgv, process.env.NODE_OPTIONS].join(' '),
      );
      if (hasLoader || !this.isSeen) this.addLoadedScripts();
      if (hasLoader) this.#note((packageAround(folderOf(path)) ?? folderOf(path)) + SETTINGS_IN);
      // What it has written itself counts as it is by now.
      for (const input of [...this.written].flatMap(inputsAbout))
        if (!this.modules.has(input) && this.marks.delete(input)) this.#note(input);
    }
  }

  stopObserving(): void {
    this.#stop?.();
    this.#stop = undefined;
  }

  /** The project's own files that it has read, each with its content. Those of the install are left out. */
  get ownFiles(): [path: string, content: string][] {
    const files = [...this.marks].filter(
      ([input, mark]) => isOwnCode(input) && mark.includes('#') && !isOfInstall(input) && input === pathOfInput(input),
    );
    return files.map(([path, mark]): [string, string] => [path, mark.slice(mark.indexOf('#') + 1)]).sort();
  }

  /** A watch looks at these in each pass, since their event may come after that of a source. */
  get ownModules(): string[] {
    return [...this.modules].filter(isOwnCode);
  }

  /** One that has changed since Node started may be in memory with an earlier text. */
  addLoadedScripts(): void {
    for (const path of loadedScripts().filter((one) => !this.marks.has(one) && isFile(one))) {
      const changed = mayStat(path, true)?.changed ?? 0;
      const isRacy = changed > performance.timeOrigin && changed <= Date.now() + 1;
      this.marks.set(path, isRacy ? RACY : wholeMarkOf(path));
      this.modules.add(path);
    }
  }

  onAccess(given: string, access: Access): void {
    for (const listener of UNDER_WAY) listener.onAccess(given, access);
    const path = withSlashes(given);
    if (UNDER_WAY.size > 0 || !this.#counts(path)) return;
    if (access === 'module' || access === 'load') this.modules.add(path);
    if (access === 'load') for (const file of packageFileOf(path)) this.#note(file);
    if (access === 'write') this.written.add(path);
    else this.#note(inputOf(path, access));
  }

  onVariable(name: string): void {
    for (const listener of UNDER_WAY) listener.onVariable(name);
    if (UNDER_WAY.size > 0) return;
    if (countsAsVariable(name)) this.#note(VARIABLE + name);
    // As Vite's `loadEnv` does, to find those with a prefix.
    else if (name === '' && isCalledByPackage() && isCausedByOwnCode()) this.#note(VARIABLE_NAMES);
  }

  onArguments(): void {
    if (!this.marks.has(ARGUMENTS) && isCalledByOwnCode()) this.#note(ARGUMENTS);
  }

  onUnseen(line?: string[], isAddon?: boolean): void {
    for (const listener of UNDER_WAY) listener.onUnseen(line, isAddon);
    if (UNDER_WAY.size > 0 || (this.usesUnseen && !line) || !isCausedByOwnCode()) return;
    this.usesUnseen = true;
    if (runsGit(line)) this.#note(absolutePath('') + COMMIT);
  }

  onPrinted(text: string): void {
    if (isCausedByOwnCode()) this.printed.push(text);
  }

  /** The files of packages are many, and are read for their content only once an output is made. */
  #note(input: string): void {
    if (!this.marks.has(input))
      this.marks.set(input, isOwnCode(input) && !isOfInstall(input) ? wholeMarkOf(input) : markBefore(input));
  }
}

/** Node reads this file unseen, and it says where the imports of a module lead. The lockfile speaks for what is installed. */
export function packageFileOf(module: string): string[] {
  const folder = isOwnCode(module) ? packageAround(folderOf(module)) : undefined;
  return folder === undefined ? [] : [append(folder, 'package.json')];
}

/** The inputs that tell of the file at a path. The names in a folder are about other files. */
export function inputsAbout(path: string): string[] {
  return (['content', 'exists', 'link', 'size', 'time'] as const).map((access) => inputOf(path, access));
}

/** Packages copy the whole environment to start a process, and look at `PATH` to find it. */
export function countsAsVariable(name: string): boolean {
  return (name !== '' && !isVolatile(name)) || isCalledByOwnCode();
}

/** Says which paths can be inputs for work in these folders. The project may itself lie in the temporary folder. */
export function filterFor(cwds: readonly string[]): (path: string) => boolean {
  const temporary = [withSlashes(tmpdir()), realPathOf(withSlashes(tmpdir()))];
  const topOf = (cwd: string): string =>
    [cwd, ...foldersAbove(cwd)].find((one) => temporary.includes(folderOf(one))) ?? projectAround(cwd) ?? cwd;
  const tops = [...new Set(cwds.flatMap((cwd) => [cwd, realPathOf(cwd)]).map(topOf))];
  const above = new Set(tops.flatMap((top) => [...foldersAbove(top)]));
  return (path) => {
    if (tops.some((top) => isAtOrInside(path, top))) return true;
    if (above.has(path) || temporary.some((folder) => isAtOrInside(path, folder))) return false;
    return !/^\/(?:proc|sys|dev(?!\/shm\/))(?:\/|$)/.test(path) && path !== withSlashes(process.execPath);
  };
}

/** `file:line:column` of an error that the project's own code has thrown, or that Node has thrown because of it. */
export function placeOf(error: unknown): string | undefined {
  const { stack, name } = Object(error) as Partial<Error>;
  const frames = String(stack).matchAll(
    /(?:^|\(|at (?:async )?)((?:file:\/\/|\/|[a-z]:\\)[^\n]*?)(:\d+(?::\d+)?)\)?$/gim,
  );
  // Any other error that starts in a package is a compiler's, and is about a source.
  const isOfLanguage = /^(?:Type|Reference|Range|Syntax|URI)Error$/.test(name ?? '');
  for (const [, file = '', position] of frames) {
    if (isOwnCode(pathOfScript(file))) return pathOfScript(file) + position;
    if (!isOfLanguage) return undefined;
  }
  return undefined;
}
