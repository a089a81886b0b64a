// The further inputs of an output: those that `depends` matches, and those that a transform names.

import type { Dirent } from 'node:fs';
import { relative } from 'node:path';
import { warnOfSearch } from '../../diagnose/search.js';
import { runInSlices } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { append, inFull, isAtOrInside, isInside, withSlashes } from '../../disk/paths.js';
import { Disk } from '../../disk/reading.js';
import { leadsNowhere, mayStat, TICK_MS } from '../../disk/stat.js';
import { systemError } from '../../errors.js';
import { optionName, quote, setting } from '../../messages.js';
import { baseOf, compileList } from '../../pattern/index.js';
import type { PathMatch, Patterns } from '../../pattern/index.js';
import { literalStartOf, locate } from '../../search/options.js';
import { matchSearcher } from '../../search/searcher.js';
import type { Searcher } from '../../search/searcher.js';
import type { Run } from '../../search/selector.js';
import { checksumOf } from '../../state/files.js';
import { endsInGlobstar } from '../../transfer/sources.js';
import type { Sources } from '../../transfer/sources.js';
import type { Events } from '../../watch/events.js';
import { Tracker } from '../../watch/watch.js';
import { entriesOf } from '../inputs/project.js';
import { wouldFind } from './reach.js';

type ByName = Record<string, string>;

/** Whether a path is to be passed over. `start` is where the pattern that matched it starts. */
type IsOutput = (path: string, start: string) => boolean;

/** Files with their values, sorted so that those which agree with the values of a source are found at once. */
class Groups {
  /** By the names that a source has: which of them a file can have too, and the group for each choice of values. */
  readonly #byNames = new Map<string, { shapes: string[][]; groups: Map<string, Group> }>();

  constructor(private readonly files: readonly [path: string, input: { params: ByName; stamp?: string }][]) {}

  agreeingWith(params: ByName): Group[] {
    const names = Object.keys(params).join();
    const { shapes, groups } = this.#byNames.get(names) ?? this.#groupBy(params);
    this.#byNames.set(names, { shapes, groups });
    return shapes.flatMap((shape) => groups.get(keyOf(shape, params)) ?? []);
  }

  #groupBy(like: ByName): { shapes: string[][]; groups: Map<string, Group> } {
    const shapes = new Map<string, string[]>();
    const groups = new Map<string, Group>();
    for (const [path, { params, stamp }] of this.files) {
      const shape = Object.keys(like).filter((name) => Object.hasOwn(params, name));
      shapes.set(shape.join(), shape);
      const key = keyOf(shape, params);
      if (!groups.has(key)) groups.set(key, { members: [] });
      groups.get(key)?.members.push([path, stamp]);
    }
    return { shapes: [...shapes.values()], groups };
  }
}

/** The last two are filled in at their first use. */
interface Group {
  members: [path: string, stamp: string | undefined][];
  checksum?: string;
  latest?: { path: string; changed: number };
}

/** The further inputs of a mirror. What is excluded as a source, such as a partial, still counts as an input. */
export class Depends {
  readonly #searcher: Searcher<PathMatch>;
  #tracker: Tracker | undefined;
  #groups = new Groups([]);

  constructor(
    patterns: Patterns,
    private readonly sources: Sources,
  ) {
    const { cwd, root, follow, strict, signal, allowEmpty } = sources.options;
    const list = compileList(patterns, { ...sources.mapping.list.settings, where: {}, has: [] });
    this.#searcher = matchSearcher(list, { cwd, root, follow, strict, signal, allowEmpty });
  }

  /** The absolute path of each input. */
  get paths(): string[] {
    return [...(this.#tracker?.matches.keys() ?? [])];
  }

  has(path: string): boolean {
    return !!this.#tracker?.matches.has(path);
  }

  /** The same, also for a file that has gone. */
  wouldTake(path: string): boolean {
    if (this.has(path) || mayStat(path)) return this.has(path);
    return !!wouldFind(this.#searcher.newFilter(), this.sources, path, false);
  }

  /** Throws ENOENT for a pattern whose fixed folder is not there. Among the `outputs`, one may be yet to come. */
  refuseMissingFolder(outputs: readonly string[]): void {
    const { list, options, cwd } = this.#searcher;
    for (const pattern of options.allowEmpty || list.settings.nocase ? [] : list.positive) {
      const folders = pattern.alternatives.map((one) => locate(baseOf([one]), options, cwd));
      const mayCome = (folder: string): boolean =>
        outputs.some(
          (output) => !isAtOrInside(cwd, output) && (isAtOrInside(folder, output) || isInside(output, folder)),
        );
      if (!folders[0] || folders.some((folder) => mayStat(folder) || mayCome(folder))) continue;
      const fix = `Restore it, correct the pattern, or add ${setting('allowEmpty')} to go on without it`;
      throw systemError(
        'ENOENT',
        `nothing was changed, because a folder of ${optionName('depends')} is missing. ${fix}`,
        folders[0],
      );
    }
  }

  /** The input for these values that has changed last, if that was after this time. */
  changedSince(time: number, params: ByName): string | undefined {
    const latestOf = (files: NonNullable<Group['latest']>[]): Group['latest'] =>
      files.sort((a, b) => b.changed - a.changed)[0];
    const ofGroups = this.#groups.agreeingWith(params).flatMap((group) => {
      group.latest ??= latestOf(group.members.map(([path]) => ({ path, changed: mayStat(path, true)?.changed ?? 0 })));
      return group.latest ?? [];
    });
    const last = latestOf(ofGroups);
    return last && last.changed > time - TICK_MS ? last.path : undefined;
  }

  /** Looks again, and returns a test for the values of the sources that must be made again, if there can be any. */
  async refresh(
    run: Run,
    events: Events | undefined,
    isOutput: IsOutput,
  ): Promise<((params: ByName) => boolean) | undefined> {
    const { signal } = this.sources.options;
    const found = await this.#searcher.all(run);
    const { inputs, passedOver } = await runInSlices(this.#inputsAmong(found, run, isOutput), signal);
    if (!this.#tracker) this.#warnOf(found, inputs.length > 0 ? undefined : passedOver[0]);
    // Only a change can be held back, and the first look finds none.
    const settles = !!this.#tracker;
    this.#tracker ??= new Tracker(this.#searcher, events);
    const changes = await runInSlices(this.#tracker.update(inputs, run, settles), signal);
    if (changes.length === 0) return undefined;
    this.#groups = new Groups([...this.#tracker.matches]);
    const changed = new Groups(changes.map((change) => [change.path, change]));
    return (params) => changed.agreeingWith(params).length > 0;
  }

  /** A text that changes whenever an input that agrees with these values changes, comes or goes. */
  stampFor(params: ByName): string {
    return this.#groups.agreeingWith(params).map(checksumOfGroup).sort().join();
  }

  /** Those inputs in groups, each with a checksum of their stamps. Their paths start at the cwd. */
  groupsFor(params: ByName): { id: string; files: Iterable<[path: string, stamp: string]> }[] {
    const { cwd } = this.#searcher;
    function* filesOf({ members }: Group): Generator<[string, string]> {
      for (const [path, stamp = ''] of members) yield [withSlashes(relative(cwd, path)), stamp];
    }
    return this.#groups.agreeingWith(params).map((group) => ({ id: checksumOfGroup(group), files: filesOf(group) }));
  }

  /** With `passedOver`, all that was found is like that path. */
  #warnOf(found: PathMatch[], passedOver: string | undefined): void {
    const { onWarning } = this.sources.options;
    if (!onWarning) return;
    warnOfSearch(this.#searcher, found);
    if (passedOver === undefined) return;
    const message =
      `All that ${optionName('depends')} matches, such as ${quote(passedOver)}, is an output or lies among the outputs, ` +
      'and so does not count. For a file there that is no output, start the pattern in that folder.';
    onWarning({ code: 'WARN_NO_MATCH', message });
  }

  /** A folder stands for all that is in it, unless a globstar goes through that anyway. */
  *#inputsAmong(
    found: PathMatch[],
    run: Run,
    isOutput: IsOutput,
  ): Pausable<{ inputs: PathMatch[]; passedOver: string[] }> {
    const { cwd, options } = this.#searcher;
    const disk = new Disk({ scope: run.scope, ignoresCase: this.#searcher.list.settings.foldLiterals });
    const inputs: PathMatch[] = [];
    const passedOver: string[] = [];
    const starts = new Map(this.#searcher.list.alternatives.map((one) => [one, literalStartOf(one, options, cwd)]));
    const list = (folder: string): Dirent[] => {
      run.onFolder?.(folder);
      try {
        return disk.listSync(folder);
      } catch (error) {
        if (!run.onUnreadable) throw error;
        if (!leadsNowhere(error)) run.onUnreadable(folder, error as Error);
        return [];
      }
    };
    for (const match of found) {
      yield;
      const top = inFull(cwd, match.path);
      const matchAt = (path: string): PathMatch =>
        path === top ? match : match.inside(path.slice(append(top, '').length));
      const counts = (path: string, isFolder: boolean): boolean => {
        if (!isOutput(path, starts.get(match.alternative) ?? cwd)) return true;
        if (!isFolder) passedOver.push(matchAt(path).path);
        return false;
      };
      const isFolder = mayStat(top, true)?.kind === 'folder';
      if (!counts(top, isFolder)) continue;
      if (!isFolder) inputs.push(match);
      if (!isFolder || endsInGlobstar(match.alternative)) continue;
      for (const [path, entry] of inputsBelow(top, (one, its) => counts(one, its.isDirectory()), list)) {
        if (!entry.isDirectory()) inputs.push(matchAt(path));
        yield;
      }
    }
    return { inputs, passedOver };
  }
}

function checksumOfGroup(group: Group): string {
  return (group.checksum ??= checksumOf(
    group.members
      .map((one) => one.join('\0'))
      .sort()
      .join('\0'),
  ));
}

function keyOf(names: string[], params: ByName): string {
  return JSON.stringify(names.map((name) => [name, params[name]]));
}

/** All that is in and below a folder, and that `counts`. It goes into no folder that does not, and follows no link. */
export function* inputsBelow(
  top: string,
  counts: (path: string, entry: Dirent) => boolean,
  list: (folder: string) => Dirent[],
): Generator<[path: string, entry: Dirent]> {
  const folders = [top];
  for (const folder of folders) {
    for (const entry of list(folder)) {
      const path = append(folder, entry.name);
      if (!counts(path, entry)) continue;
      if (entry.isDirectory()) folders.push(path);
      yield [path, entry];
    }
  }
}

/** It has a watch hear of changes there too. */
export function mayListEntries(folder: string, events: Events | undefined): Dirent[] {
  events?.enter(folder);
  return entriesOf(folder);
}
