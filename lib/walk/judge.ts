import { relative, resolve } from 'node:path';
import type { Path } from 'glob';
import type { Hit, PatternList } from '../pattern/match/list.js';
import { couldContain } from '../pattern/match/prune.js';
import type { Subject } from '../pattern/match/subject.js';
import { rootOf } from '../pattern/syntax/root.js';
import type { Disk } from './disk.js';
import { findBadName } from './encoding.js';
import { readIgnore } from './ignore.js';
import type { Ignored } from './ignore.js';
import type { FindOptions } from './options.js';
import { show, withSeparator, withSlashes } from './show.js';
import { parentOf } from './visitor.js';
import type { Kind, Visitor } from './visitor.js';

/** Decides, for either walk, which paths are results, which folders are read, and which errors end the search. */
export class Judge {
  readonly #ignored: Ignored | undefined;

  constructor(
    private readonly list: PatternList,
    private readonly options: FindOptions,
    private readonly cwd: string,
    private readonly disk: Disk,
    private readonly without: string | undefined,
    private readonly accept: (hit: Hit, path: string, entry: Path | undefined) => void,
  ) {
    this.#ignored = readIgnore(options, list.settings, cwd);
  }

  visitorFor(start: string): Visitor {
    const { list, options, cwd, disk } = this;
    const ignored = this.#ignored;
    const strict = options.strict !== false;
    const root = rootOf(start, list.settings.windows);
    const moved = root === '/' && typeof options.root === 'string';
    const folder = withSeparator(moved ? resolve(cwd, options.root as string, start.slice(1)) : resolve(cwd, start));
    const without = this.without === undefined ? undefined : withSlashes(relative(folder, this.without));

    // The path as the pattern sees it, and the path that leads to the file. They differ under the root option.
    const subjectOf = (path: string, isFolder: boolean): Subject => {
      return { path: path === '' ? start.slice(0, -1) : start + path, root, folder: isFolder, work: 0 };
    };
    const placeOf = (path: string): string => {
      const place = (moved ? withSlashes(folder) : start) + path;
      return path === '' && place.length > 1 && place !== root ? place.slice(0, -1) : place;
    };
    const isLeftOut = (path: string): boolean => without !== undefined && `${path}/`.startsWith(`${without}/`);
    const isResult = (path: string): boolean =>
      !options.nodir && !!list.match(subjectOf(path, true)) && !ignored?.itself(placeOf(path));
    const hasResultAbove = (path: string): boolean => {
      for (let above = path; above !== '';) if (isResult((above = parentOf(above)))) return true;
      return false;
    };
    const isWanted = (path: string): boolean =>
      couldContain(list, subjectOf(path, true)) &&
      !isLeftOut(path) &&
      !ignored?.allBelow(placeOf(path)) &&
      (options.includeChildMatches !== false || !isResult(path));
    const refuseBadName = (path: string): void => {
      const error = strict && path.includes('\ufffd') ? findBadName(folder + path) : undefined;
      if (error) throw error;
    };

    // The globs alone lead the walk well enough, unless one of these can rule out more.
    const prunes =
      ignored ||
      without !== undefined ||
      options.includeChildMatches === false ||
      list.rules.some(
        ({ excludes, program }) => excludes || program.tokens.some(({ narrowing, twin }) => narrowing || twin >= 0),
      );
    const needsFolders = list.rules.some(({ program }) => program.row.folder);

    return {
      folder,
      enters: prunes ? isWanted : () => true,
      failed(path, error) {
        if (strict && isWanted(path)) throw error;
      },
      missed(path) {
        if (path.includes('\ufffd') && isWanted(parentOf(path))) refuseBadName(path);
      },
      found: (path, kind, entry) => {
        if (options.nodir && kind.isDirectory()) return;
        const isFolder =
          kind.isDirectory() || (needsFolders && kind.isSymbolicLink() && disk.leadsToFolder(folder + path));
        const hit = list.match(subjectOf(path, isFolder));
        if (!hit || (options.nodir && hit.rule.program.row.folder) || isLeftOut(path)) return;
        const place = moved || path === '' ? placeOf(path) : hit.path;
        if (ignored?.itself(place) || (options.includeChildMatches === false && hasResultAbove(path))) return;
        refuseBadName(path);
        if (options.realpath && entry) this.#acceptTarget(hit, entry);
        else this.#acceptAt(hit, place, kind, entry);
      },
    };
  }

  /** Under realpath: shows where the links lead, and keeps the values of the path that matched. */
  #acceptTarget(hit: Hit, entry: Path): void {
    const target = entry.realpathSync()?.lstatSync();
    if (!target || (this.options.nodir && target.isDirectory())) return;
    const place = withSlashes(target.fullpath());
    if (!this.#ignored?.itself(place)) this.#acceptAt(hit, place, target, target);
  }

  #acceptAt(hit: Hit, place: string, kind: Kind, entry: Path | undefined): void {
    const shown = show(place, hit.rule.program.row, kind.isDirectory(), this.options, this.cwd);
    if (shown !== '') this.accept(hit, shown, entry);
  }
}
