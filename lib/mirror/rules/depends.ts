// The further inputs of an output: those that `depends` matches, and those that a transform names.

import fs from 'node:fs';
import type { Dirent } from 'node:fs';
import { runInSlices } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { append, inFull } from '../../disk/paths.js';
import { Disk } from '../../disk/reading.js';
import { leadsNowhere, mayList, mayStat, stampOf, TICK_MS } from '../../disk/stat.js';
import { optionName, quote } from '../../messages.js';
import { compileList, literalOf } from '../../pattern/index.js';
import type { PathMatch, Patterns } from '../../pattern/index.js';
import { literalStartOf } from '../../search/options.js';
import { matchSearcher } from '../../search/searcher.js';
import type { Searcher } from '../../search/searcher.js';
import type { Run } from '../../search/selector.js';
import { warnOfSearch } from '../../search/warnings.js';
import { checksumOf } from '../../state/files.js';
import type { Sources } from '../../transfer/sources.js';
import { endsInGlobstar } from '../../transfer/warnings.js';
import type { Events } from '../../watch/events.js';
import { Tracker } from '../../watch/watch.js';

type ByName = Record<string, string>;

/** Whether a path is to be passed over. `start` is where the pattern that matched it starts. */
type IsOutput = (path: string, start: string) => boolean;

/** The inputs, for sources with certain names: which of those names an input can have, and a checksum for each choice of values. */
interface Groups {
  shapes: string[][];
  checksums: Map<string, string>;
}

/** The further inputs of a mirror. What is excluded as a source, such as a partial, still counts as an input. */
export class Depends {
  readonly #searcher: Searcher<PathMatch>;
  #tracker: Tracker | undefined;
  readonly #groups = new Map<string, Groups>();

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

  /** The absolute paths that its patterns name in full. */
  get named(): string[] {
    const { list, options, cwd } = this.#searcher;
    const plain = list.alternatives.filter(({ segments }) => segments.every((one) => literalOf(one) !== undefined));
    return plain.map((one) => literalStartOf(one, options, cwd));
  }

  /** The input for these values that has changed last, if that was after this time. */
  changedSince(time: number, params: ByName): string | undefined {
    const inputs = [...(this.#tracker?.matches ?? [])].filter(([, input]) => agree(params, input.params));
    const times = inputs.map(([path]) => ({ path, changed: mayStat(path, true)?.changed ?? 0 }));
    const [last] = times.sort((a, b) => b.changed - a.changed);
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
    this.#groups.clear();
    return (params) => changes.some((change) => agree(params, change.params));
  }

  /** A text that changes whenever an input that agrees with these values changes, comes or goes. */
  stampFor(params: ByName): string {
    const names = Object.keys(params).join();
    if (!this.#groups.has(names)) this.#groups.set(names, this.#groupBy(params));
    const { shapes, checksums } = this.#groups.get(names) as Groups;
    return shapes
      .flatMap((shape) => checksums.get(keyOf(shape, params)) ?? [])
      .sort()
      .join();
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

  #groupBy(like: ByName): Groups {
    const shapes = new Map<string, string[]>();
    const members = new Map<string, string[]>();
    for (const [path, { params, stamp }] of this.#tracker?.matches ?? []) {
      const shape = sharedNames(like, params);
      shapes.set(shape.join(), shape);
      const key = keyOf(shape, params);
      if (!members.get(key)?.push(`${path}\0${stamp}`)) members.set(key, [`${path}\0${stamp}`]);
    }
    return {
      shapes: [...shapes.values()],
      checksums: new Map([...members].map(([key, all]) => [key, checksumOf(all.sort().join('\0'))])),
    };
  }
}

function agree(a: ByName, b: ByName): boolean {
  return sharedNames(a, b).every((name) => a[name] === b[name]);
}

function sharedNames(a: ByName, b: ByName): string[] {
  return Object.keys(a).filter((name) => Object.hasOwn(b, name));
}

function keyOf(names: string[], params: ByName): string {
  return JSON.stringify(names.map((name) => [name, params[name]]));
}

/** The stamp of a file that a transform has named, or `''` while it is missing. A folder stands for the names in it. */
export function stampOfInput(path: string): string {
  const stat = mayStat(path, true);
  return !stat ? '' : stat.kind === 'folder' ? checksumOf((mayList(path) ?? []).sort().join('/')) : stampOf(stat);
}

/** All that is in and below a folder, and that `counts`. It goes into no folder that does not, and follows no link. */
export function* inputsBelow(
  top: string,
  counts: (path: string, entry: Dirent) => boolean,
  list: (folder: string) => Dirent[] = mayListEntries,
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

export function mayListEntries(folder: string): Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
