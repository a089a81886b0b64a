// Rules in the syntax of `.gitignore`, read by the `ignore` package. All paths here are absolute.

import ignore from 'ignore';
import type { Ignore } from 'ignore';
import { absolutePath, append, folderOf, foldersAbove, isAtOrInside, isInside, lastName } from '../disk/paths.js';
import type { Disk } from '../disk/reading.js';
import { leadsNowhere } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import { quote } from '../messages.js';
import { expandBraces, foldCase, markOfClass } from '../pattern/index.js';
import type { Settings } from '../pattern/index.js';

/** The rules of one file, which hold below one folder. */
class Rules {
  readonly #byDepth: Ignore[] = [];

  constructor(
    private readonly text: string,
    readonly folder: string,
    private readonly anyCase: boolean,
  ) {}

  /** Whether the last rule that matches the path itself excludes it, or undefined if none matches. */
  verdict(path: string, isFolder: boolean): boolean | undefined {
    const inside = path.slice(append(this.folder, '').length).normalize();
    const { ignored, unignored } = this.#forDepth(inside.split('/').length).test(isFolder ? `${inside}/` : inside);
    return ignored || (unignored ? false : undefined);
  }

  /** `ignore` excludes a path whose folder it excludes, though a deeper file may have let that in. So all are let in. */
  #forDepth(depth: number): Ignore {
    return (this.#byDepth[depth] ??=
      depth > 1
        ? this.#create()
            .add(this.#forDepth(depth - 1))
            .add(`!/${'*/'.repeat(depth - 1)}`)
        : this.#create().add(this.text.normalize()));
  }

  #create(): Ignore {
    return ignore({ ignorecase: this.anyCase, allowRelativePaths: true });
  }
}

/** What holds inside a folder: the rules from the deepest up, or `true` if all of it is left out. */
type Inside = Rules[] | true;

/** As in git, a path is left out if a folder above it is, and else the deepest rules that match it decide. */
abstract class RulesByFolder {
  protected readonly anyCase: boolean;
  readonly #folders = new Map<string, Inside>();

  constructor({ nocase, foldLiterals }: Settings) {
    this.anyCase = nocase || !!foldLiterals;
  }

  leavesOut(path: string, isFolder: boolean): boolean {
    return this.isOut(path, isFolder);
  }

  protected isOut(path: string, isFolder: boolean): boolean {
    const folder = folderOf(path);
    if (folder === path) return false;
    const inside = this.#inside(folder);
    if (inside === true || this.isAlwaysOut(path)) return true;
    for (const rules of inside) {
      const verdict = rules.verdict(path, isFolder);
      if (verdict !== undefined) return verdict;
    }
    return false;
  }

  /** The rules that hold inside a folder, given those from above it. */
  protected abstract enter(folder: string, above: Inside): Inside;

  protected abstract isAlwaysOut(path: string): boolean;

  protected isSame(a: string, b: string): boolean {
    return a === b || (this.anyCase && foldCase(a) === foldCase(b));
  }

  #inside(folder: string): Inside {
    if (!this.#folders.has(folder)) {
      const unknown = [folder, ...foldersAbove(folder)].filter((one) => !this.#folders.has(one));
      for (const one of unknown.reverse()) {
        const above = folderOf(one) === one ? [] : this.isOut(one, true) || this.#inside(folderOf(one));
        this.#folders.set(one, this.enter(one, above));
      }
    }
    return this.#folders.get(folder) as Inside;
  }
}

/**
 * The `exclude` option. Its rules start at the cwd, and those with no anchor also at each folder outside. One like
 * `private/**` also starts at each of the `sources`, which are the fixed folders of the patterns.
 */
export class ExcludeRules extends RulesByFolder {
  readonly #lines: string[];
  readonly #sources: Set<string>;

  constructor(
    rules: string[],
    settings: Settings,
    private readonly cwd: string,
    private readonly outside: string[],
    sources: string[],
  ) {
    super(settings);
    this.#lines = rules
      .flatMap((text) => (settings.noEscape ? text.replaceAll('\\', '/') : text).split(/\r?\n/))
      .flatMap((line) => expandBraces(line, settings))
      // People write ./dist for /dist, and a shell completes a full path. To git, either would match nothing.
      .map((line) => line.replace(/^(!?)\.\/+/, '$1/'))
      .flatMap((line) => (isInside(line, cwd) && cwd.length > 1 ? [line, line.slice(cwd.length)] : line))
      .flatMap(withClassesAsOwnText);
    this.#sources = new Set(this.#lines.some(startsAtSources) ? sources.map((folder) => this.#keyOf(folder)) : []);
  }

  protected enter(folder: string, above: Inside): Inside {
    const isOutside = !isInside(folder, this.cwd) && this.outside.some((one) => this.isSame(one, folder));
    if (isOutside || this.isSame(folder, this.cwd)) return [this.#rulesFrom(folder, folder)];
    const top = above === true ? undefined : above[0]?.folder;
    return top !== undefined && this.#sources.has(this.#keyOf(folder)) ? [this.#rulesFrom(top, folder)] : above;
  }

  /** The rules that start at `top`, as they hold inside `folder`. */
  #rulesFrom(top: string, folder: string): Rules {
    const isCwd = this.isSame(top, this.cwd);
    const starts = [folder, ...foldersAbove(folder)]
      .filter((one) => isAtOrInside(one, top) && this.#sources.has(this.#keyOf(one)))
      .map((one) => append('/', one.slice(append(top, '').length).replace(/[\\*?[\]]/g, '\\$&')));
    const lines = this.#lines.flatMap((line) => {
      const copies = startsAtSources(line) ? starts.map((start) => append(start, line)) : [];
      // Outside the cwd, an anchored rule has no meaning.
      return isCwd || /^!?(?:\*\*\/|[^/]*\/?\s*$)/.test(line) ? [line, ...copies] : copies;
    });
    return new Rules(lines.join('\n'), top, this.anyCase);
  }

  #keyOf(folder: string): string {
    return this.anyCase ? foldCase(folder) : folder;
  }

  protected isAlwaysOut(): boolean {
    return false;
  }
}

function startsAtSources(line: string): boolean {
  return /^(?![!#/]|\*\*\/)[^/]*\/\s*\S/.test(line);
}

// Each of so many different classes in a rule doubles it.
const MOST_CLASSES = 6;

/** As in a pattern, a class also matches its own text. So `pages/[id]` gets a second rule, with escapes. */
function withClassesAsOwnText(line: string): string[] {
  const eachClass = /\\[^]|\[+[^[\]/\\]+\]+/g;
  const classes = new Set(line.match(eachClass)?.filter((text) => text.startsWith('[') && !markOfClass(text)));
  let lines = [line];
  for (const text of [...classes].slice(0, MOST_CLASSES)) {
    const asText = (found: string): string => (found === text ? found.replace(/[*?[\]]/g, '\\$&') : found);
    lines = lines.flatMap((one) => [one, one.replace(eachClass, asText)]);
  }
  return lines;
}

/**
 * The `gitignore` option. Outside a repository, the files count from the folders that the search starts in.
 * Git knows only real paths, so a start that is reached through a link is judged by where it really is.
 */
export class GitignoreFiles extends RulesByFolder {
  readonly #tops: string[];
  /** The starts with their real paths, the deepest first. */
  readonly #starts: [start: string, real: string][];

  constructor(
    private readonly settings: Settings,
    private readonly disk: Disk,
    cwd: string,
    fixed: string[],
  ) {
    super(settings);
    const topOf = (real: string): string | undefined =>
      [real, ...foldersAbove(real)].find((one) => isRepository(one, disk));
    const realCwd = disk.nearestRealPath(cwd);
    this.#starts = [...new Set([cwd, ...fixed])]
      .map((start): [string, string] => [start, disk.nearestRealPath(start)])
      // A folder in the cwd follows the rules of that, unless it is behind a link that leads into a repository.
      .filter(([start, real]) => !isInside(start, cwd) || (real !== realCwd + start.slice(cwd.length) && topOf(real)))
      .sort(([a], [b]) => b.length - a.length);
    this.#tops = this.#starts.map(([, real]) => topOf(real) ?? real);
  }

  override leavesOut(path: string, isFolder: boolean): boolean {
    const [start, real] = this.#starts.find(([one]) => this.#isIn(path, one)) ?? [path, path];
    return this.isOut(start === real ? path : absolutePath(real, `./${path.slice(start.length)}`), isFolder);
  }

  protected enter(folder: string, above: Inside): Inside {
    const isTop = this.#tops.some((top) => this.isSame(top, folder));
    if (!isTop && (above === true || !this.#tops.some((top) => this.#isIn(folder, top)))) return above;
    // A repository inside another has only its own rules.
    const inherited = isRepository(folder, this.disk)
      ? this.#read(append(gitFolderOf(folder, this.disk), 'info/exclude'), folder, true)
      : above;
    return inherited === true || [...this.#read(append(folder, '.gitignore'), folder, false), ...inherited];
  }

  protected isAlwaysOut(path: string): boolean {
    return lastName(path) === '.git';
  }

  /** As git does, this goes on without a `.gitignore` that is a link, or a file that cannot be read, and says so. */
  #read(file: string, folder: string, follows: boolean): Rules[] {
    let problem = 'is a link, which git does not follow';
    try {
      if (follows || !this.disk.statsOf(file)?.isSymbolicLink()) {
        const text = readText(file, this.disk);
        return text ? [new Rules(text, folder, this.anyCase)] : [];
      }
    } catch (error) {
      if (!this.disk.has(file)) return [];
      problem = `cannot be read (${codeOf(error)})`;
    }
    const message = `${quote(file)} ${problem}, so its rules do not count. Make it a plain file that can be read.`;
    this.settings.warn?.({ code: 'WARN_IGNORE', message });
    return [];
  }

  #isIn(folder: string, top: string): boolean {
    return this.anyCase ? isAtOrInside(foldCase(folder), foldCase(top)) : isAtOrInside(folder, top);
  }
}

/** Git looks past a `.git` that is empty. */
function isRepository(folder: string, disk: Disk): boolean {
  const git = append(folder, '.git');
  if (!disk.has(git)) return false;
  return disk.has(`${git}/HEAD`) || disk.has(`${git}/info/exclude`) || readText(git, disk).startsWith('gitdir: ');
}

/** In a worktree or a submodule, `.git` is a file that says where the folder is. */
function gitFolderOf(top: string, disk: Disk): string {
  const named = /^gitdir: (.+)/.exec(readText(append(top, '.git'), disk))?.[1] ?? '.git';
  const own = absolutePath(top, named);
  return absolutePath(own, readText(append(own, 'commondir'), disk).trim());
}

function readText(file: string, disk: Disk): string {
  try {
    return disk.statsOf(file, true)?.isFile() ? disk.readText(file).replace(/^\ufeff/, '') : '';
  } catch (error) {
    if (leadsNowhere(error)) return '';
    throw error;
  }
}
