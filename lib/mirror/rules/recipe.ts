// How a rule makes its outputs, and so which kinds of input count for them. docs/mirror.md has this as a table.

import { absolutePath, isAtOrInside, isInside, lastName } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { checksumOf } from '../../state/files.js';
import type { MirrorOptions } from '../config.js';
import type { Loading } from '../inputs/loading.js';
import { filesOfProgram, isFile, projectAround } from '../inputs/project.js';
import { NO_RECIPE } from '../record/entry.js';
import type { RecipeStamp } from '../record/entry.js';

/**
 * The tags of reads, apart from these four: `by RULE` for what a rule has read, `of RULE` and `ending .css` for the part
 * of that which nobody has declared, and `for RULE` for the files of its program.
 */
export const TAGS = {
  /** The config with all that it has read, the lockfile, `NODE_ENV`, the time zone and the locale. */
  base: 'base',
  /** All that any transform has read. */
  all: 'all',
  settings: 'settings',
  environment: 'environment',
  arguments: 'arguments',
};

export const BASE_VARIABLES = ['NODE_ENV', 'TZ', 'LANG', 'LANGUAGE'].concat(
  ['ALL', 'COLLATE', 'CTYPE', 'MESSAGES', 'MONETARY', 'NUMERIC', 'TIME'].map((kind) => `LC_${kind}`),
);

const SCRIPT = /\.(?:[cm]?[jt]sx?|sh|bash|zsh|py|rb|pl|php|lua|awk|sed|jq|ps1|cmd|bat)$/i;

export class Recipe {
  readonly stamp: RecipeStamp;
  /** Its code is in memory, and stays as it is when the files change. A program is read anew each time. */
  readonly isInMemory: boolean;
  /** Whether more counts than its source and what it declares. A `key` takes the place of all that. */
  readonly hasBasis: boolean;
  #runsScript: boolean | undefined;

  constructor(
    private readonly options: MirrorOptions,
    private readonly cwd: string,
    loading: Loading,
  ) {
    const { transform, exec, gather, references, key, depends, observe } = options;
    this.isInMemory = !!transform || typeof gather === 'function';
    this.hasBasis = key === undefined && (this.isInMemory || !!exec);
    const ways = { exec, gather: !!gather, references, key };
    const code = {
      transform: transform && String(transform),
      gather: gather && String(gather),
      depends: depends !== undefined,
      observe: observe !== false && (loading.isSeen ? 'config' : 'script'),
      // A relative path in its code starts there.
      'the current folder': this.isInMemory && this.hasBasis && currentFolderFor(cwd),
      'what a child of the config prints': loading.printed.length > 0 && loading.printed,
    };
    this.stamp = stampOfOptions(this.hasBasis ? { ...ways, ...code } : ways);
  }

  /** The option that has changed since an output was made with this stamp, or `''` if that is of an earlier version. */
  changeSince({ id, parts = {} }: RecipeStamp): string | undefined {
    if (id === this.stamp.id) return undefined;
    const now = this.stamp.parts ?? {};
    const names = Object.keys({ ...now, ...parts });
    const isEarlier =
      names.some((name) => !name.startsWith('option:')) || (id !== NO_RECIPE.id && Object.keys(parts).length === 0);
    return isEarlier ? '' : (names.find((name) => now[name] !== parts[name]) ?? '').slice('option:'.length);
  }

  /** The files that the line of a program names, also inside `--config=a.json` or `sh -c 'sh a.sh'`. They need not exist. */
  filesIn(line: readonly string[]): string[] {
    const words = line.flatMap((argument) => [argument, ...argument.split(/[\s=;|&<>()'"]+/)]);
    const paths = words
      .filter((word) => /\w/.test(word) && word.length < 1024)
      .map((word) => absolutePath(this.cwd, word));
    return [...new Set(paths)].filter((path) => mayStat(path, true)?.kind !== 'folder');
  }

  get runsScript(): boolean {
    return (this.#runsScript ??= this.isScript(this.options.exec ?? []));
  }

  /** Whether a program is a script of the project, or is given one. Nothing shows what that imports. */
  isScript(line: readonly string[]): boolean {
    const [name] = line;
    if (name === undefined) return false;
    const top = realPathOf(projectAround(this.cwd) ?? this.cwd);
    const isOwn = (path: string): boolean => isInside(path, top) && !path.includes('/node_modules/', top.length);
    // As in `node conv`, a script may go without its ending.
    const given = this.filesIn(line).flatMap((path) => (lastName(path).includes('.') ? path : [path, `${path}.js`]));
    const scripts = given.filter((path) => (SCRIPT.test(path) || !lastName(path).includes('.')) && isFile(path));
    return [...filesOfProgram(name, this.cwd), ...scripts.map(realPathOf)].some(isOwn);
  }
}

function currentFolderFor(cwd: string): string {
  const [top, current] = [realPathOf(projectAround(cwd) ?? cwd), absolutePath('')];
  return isAtOrInside(current, top) ? `.${current.slice(top.length)}` : current;
}

function stampOfOptions(options: Record<string, unknown>): RecipeStamp {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== false);
  const parts = given.map(([name, value]): [string, string] => [`option:${name}`, checksumOf(JSON.stringify(value))]);
  return parts.length === 0
    ? NO_RECIPE
    : { id: checksumOf(JSON.stringify(parts.sort())), parts: Object.fromEntries(parts) };
}
