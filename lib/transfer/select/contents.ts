// What is inside a folder that goes whole, less what the exclusions keep behind.

import { Glob } from 'glob';
import type { IgnoreLike } from 'glob';
import { isRecord } from '../../pattern/arguments.js';
import { textsOf } from '../../pattern/match/list.js';
import type { ListedMatcher } from '../../pattern/match/list.js';
import { toNormalPath } from '../../pattern/match/normal-path.js';
import { Disk } from '../../walk/disk.js';
import { Exclusions } from '../../walk/exclusions.js';
import { append, foldersAbove } from '../../walk/paths.js';
import type { Run } from '../../walk/searcher.js';
import { sortByPath } from '../../walk/sort.js';
import type { Pausable } from '../pace.js';
import { lookAt } from './entries.js';
import type { Entry } from './entries.js';
import type { Sources } from './sources.js';

/** Where an entry is: on disk, and as the patterns see it. */
interface Spot {
  origin: string;
  path: string;
}

export class Contents {
  readonly #disk: Disk;
  readonly #tests: ((spot: Spot, isFolder: boolean) => boolean)[] = [];

  constructor(
    private readonly sources: Sources,
    private readonly run: Run = {},
  ) {
    const { searcher, options, cwd } = sources;
    const { list } = searcher;
    this.#disk = new Disk({ scope: run.scope, ignoresCase: list.settings.foldLiterals });
    const exclusions = Exclusions.read(list, options, cwd);
    if (exclusions) this.#tests.push(({ origin }, isFolder) => exclusions.leavesOut(origin, isFolder));
    if (list.patterns.length > list.positive.length) {
      // A whole folder takes its dot files along, so its exclusions must see them.
      const matchers = list.with({ dot: true }).matchers.filter(({ pattern }) => pattern.excludes);
      this.#tests.push(({ path }, isFolder) => matchers.some((matcher) => matches(matcher, path, isFolder)));
    }
    if (isRecord(options.ignore)) {
      const ignore = options.ignore as IgnoreLike;
      const top = (options.scurry ?? new Glob([], { cwd }).scurry).cwd;
      this.#tests.push(({ origin }) => {
        const entry = top.resolve(origin);
        entry.lstatSync();
        return !!(ignore.ignored?.(entry) || (entry.parent && ignore.childrenIgnored?.(entry.parent)));
      });
    }
  }

  /** The entries straight inside a folder. */
  of({ pair, origin, split }: Entry): Entry[] {
    const { options, state } = this.sources;
    this.run.onFolder?.(origin);
    const names = sortByPath(
      this.#disk.listSync(origin).map((entry) => ({ path: entry.name, isFolder: entry.isDirectory() })),
    );
    return names.flatMap(({ path: name, isFolder }) => {
      const spot = { origin: append(origin, name), path: append(split?.path ?? '', name) };
      if (spot.origin === state || this.#staysBehind(spot, isFolder)) return [];
      const { facts, problem } = lookAt(spot.origin, options.dereference);
      if (!isFolder && facts?.kind === 'folder' && this.#staysBehind(spot, true)) return [];
      const inside = { from: append(pair.from, name), to: append(pair.to, name), params: pair.params };
      return {
        pair: inside,
        origin: spot.origin,
        facts,
        problem,
        isInside: true,
        split: split && { ...split, path: spot.path },
      };
    });
  }

  /** Each excluded path below a folder, but none below those. */
  *excludedIn({ origin, split }: Entry): Pausable<string[]> {
    const excluded: string[] = [];
    const folders = this.#tests.length > 0 ? [{ origin, path: split?.path ?? '' }] : [];
    for (let folder; (folder = folders.pop()); yield) {
      for (const entry of this.#disk.listSync(folder.origin)) {
        const spot = { origin: append(folder.origin, entry.name), path: append(folder.path, entry.name) };
        if (this.#staysBehind(spot, entry.isDirectory())) excluded.push(spot.origin);
        else if (entry.isDirectory()) folders.push(spot);
      }
    }
    return excluded;
  }

  /** The folders that cannot be moved in one piece, because something below them must stay. */
  *heldBack(folder: Entry): Pausable<Set<string>> {
    return new Set((yield* this.excludedIn(folder)).flatMap((path) => [...foldersAbove(path)]));
  }

  #staysBehind(spot: Spot, isFolder: boolean): boolean {
    return this.#tests.some((test) => test(spot, isFolder));
  }
}

function matches(matcher: ListedMatcher, path: string, isFolder: boolean): boolean {
  return (isFolder || !matcher.alternative.folder) && !!textsOf(matcher, toNormalPath(path, matcher.settings.windows));
}
