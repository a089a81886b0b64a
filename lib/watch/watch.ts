// `watch`: the matches of a search, and how each later search differs.

import { warnOfSearch } from '../diagnose/search.js';
import { eachWithPauses, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { append, inFull, PathMap } from '../disk/paths.js';
import { isFresh, mayStat, stampOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { onceEach } from '../errors.js';
import { printable, quote } from '../messages.js';
import { checkOptions } from '../option-checks.js';
import { compileList, leadingLiterals, toNormalPath, twoReadings } from '../pattern/index.js';
import type { Alternative, Match, PathMatch, Patterns, Reading } from '../pattern/index.js';
import { literalStartOf, readFindSettings } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import { matchSearcher } from '../search/searcher.js';
import type { Searcher } from '../search/searcher.js';
import type { Run } from '../search/selector.js';
import { Events } from './events.js';
import type { EventOptions } from './events.js';

/** The options of `watch`. */
export interface WatchOptions<P extends Patterns = string> extends FindOptions<P>, EventOptions {
  /** Starts with an `add` for each match. */
  initial?: boolean;
}

/** A match has come, has changed, or has gone. */
export interface WatchEvent<P extends Patterns = string> extends Match<P> {
  type: 'add' | 'change' | 'unlink';
}

/** Gives events until it is closed, its signal aborts, or a loop over it is left. */
export interface Watcher<P extends Patterns = string> extends AsyncIterable<WatchEvent<P>> {
  /** Every change from then on is reported. */
  readonly ready: Promise<void>;
  close(): Promise<void>;
}

/** Whether the program that is run for the events was running at this time. */
type WasRunning = (time: number) => boolean;

export function startWatcher(patterns: Patterns, given: WatchOptions = {}, wasRunning?: WasRunning): Watcher {
  checkOptions('watch', given);
  const options = { ...given, onWarning: onceEach(given.onWarning) };
  const list = compileList(patterns, readFindSettings(options));
  const searcher = matchSearcher(list, { ...options, signal: undefined });
  refuseFolders(searcher);
  return new EventQueue(searcher, options, wasRunning);
}

class EventQueue implements Watcher {
  readonly ready: Promise<void>;
  readonly #events: Events;
  readonly #running: Promise<void>;
  #queue: WatchEvent[] = [];
  #waiting: (() => void)[] = [];
  #ended = false;
  #closed = false;

  constructor(
    searcher: Searcher<PathMatch>,
    options: WatchOptions,
    private readonly wasRunning: WasRunning | undefined,
  ) {
    this.#events = new Events(options, (folder, error) => {
      const message = `${quote(folder)} cannot be read, so changes in it are not seen until it can: ${printable(error.message)}`;
      options.onWarning?.({ code: 'WARN_STATE', message });
    });
    const { signal } = options;
    const close = (): void => void this.close();
    let isReady = (): void => {};
    const first = new Promise<void>((resolve) => (isReady = resolve));
    this.#running = this.#run(searcher, options, isReady).finally(() => {
      this.#ended = true;
      this.#wake();
      signal?.removeEventListener('abort', close);
    });
    this.ready = Promise.race([first, this.#running]);
    // A failure reaches whoever waits for `ready` or for an event, and nobody has to do both.
    this.ready.catch(() => {});
    if (signal?.aborted) close();
    else signal?.addEventListener('abort', close);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#events.stop();
    await this.#running.catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<WatchEvent, void> {
    try {
      while (!this.#closed && (this.#queue.length > 0 || !this.#ended)) {
        if (this.#queue.length === 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
        for (const event of this.#queue.splice(0)) if (!this.#closed) yield event;
      }
      await this.#running;
    } finally {
      await this.close();
    }
  }

  async #run(searcher: Searcher<PathMatch>, { initial, onWarning }: WatchOptions, isReady: () => void): Promise<void> {
    const tracker = new Tracker(searcher, this.#events, this.wasRunning);
    let isFirst = true;
    for await (const run of this.#events.runs()) {
      const found = await searcher.all(run, true);
      const changes = await runInSlices(tracker.update(found, run, !isFirst || !!initial), undefined);
      this.#events.searched();
      if (isFirst && onWarning) warnOfSearch(searcher, found);
      if (initial || !isFirst) for (const change of changes) this.#queue.push(change);
      isFirst = false;
      isReady();
      this.#wake();
    }
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}

/** `src` matches the folder and nothing in it, so it would seem that nothing ever changes. */
function refuseFolders({ list, options, cwd }: Searcher<PathMatch>): void {
  for (const { source, written, alternatives } of list.positive) {
    const isUnwatched = (alternative: Alternative): boolean => {
      const names = leadingLiterals(alternative);
      if (names.length < alternative.segments.length) return false;
      const isFolder = mayStat(literalStartOf(alternative, options, cwd), true)?.kind === 'folder';
      return isFolder && !list.couldContain(toNormalPath(alternative.root + names.join('/'), list.settings.windows));
    };
    if (!alternatives.every(isUnwatched)) continue;
    const readings: Reading[] = [['For what is in it', append(source, '**')]];
    const last = written.findLast(({ text }) => text !== '');
    if (last && !/^\.{1,2}$|\//.test(last.text))
      readings.push(['To hear only when it comes or goes', `${source.slice(0, last.start)}@(${last.text})`]);
    throw twoReadings(`${quote(source)} is a folder, and a pattern for it matches nothing in it.`, source, 0, readings);
  }
}

interface Tracked {
  path: string;
  params: Record<string, string>;
  stamp: string;
  /** The change time that is in the stamp. */
  changed: number;
  /** It was written so lately that another write could leave its stamp as it is. */
  fresh: boolean;
}

/** Remembers the matches of a search, to tell how the next run differs. */
export class Tracker {
  /** By absolute path. */
  readonly matches = new PathMap<Tracked>();

  constructor(
    private readonly searcher: Searcher<PathMatch>,
    private readonly events: Events | undefined,
    private readonly wasRunning?: WasRunning,
  ) {}

  /** With `settles`, a file that is still changing waits for a later run. */
  *update(found: readonly PathMatch[], { scope }: Run, settles: boolean): Pausable<WatchEvent[]> {
    const { searcher, matches, events } = this;
    const missing = new Set(matches.pathsIn(scope));
    const changes: WatchEvent[] = [];
    yield* eachWithPauses(found, (match) => {
      const { path } = match;
      const absolute = inFull(searcher.cwd, path);
      const own = mayStat(absolute);
      const stat = own?.kind === 'link' ? (mayStat(absolute, true) ?? own) : own;
      if (!stat) return;
      missing.delete(absolute);
      const before = matches.get(absolute);
      const isFolder = stat.kind === 'folder';
      const stamp = isFolder ? '' : stampOf(stat);
      if (before?.stamp === stamp && !(before.fresh && scope?.paths.has(absolute)))
        return void (before.fresh &&= isFresh(stat));
      const { changed } = stat;
      if (before && this.#isEcho(before, stat)) {
        matches.set(absolute, { ...before, stamp, changed, fresh: false });
        return;
      }
      if (settles && !isFolder && events?.holdsBack(absolute, stat)) return;
      matches.set(absolute, { path, params: match.params(), stamp, changed, fresh: !isFolder && isFresh(stat) });
      changes.push({ type: before ? 'change' : 'add', path, params: match.params() });
    });
    const gone = [...missing]
      .filter((absolute) => !events?.isUnreadable(absolute))
      .map((absolute): WatchEvent => {
        const { path, params } = matches.get(absolute) as Tracked;
        matches.delete(absolute);
        return { type: 'unlink', path, params };
      });
    return [...gone, ...changes];
  }

  /** A program such as `chmod +x` moves the change time even where it changes nothing, and would set itself off. */
  #isEcho(before: Tracked, stat: Stat): boolean {
    if (!this.wasRunning || stat.changed === before.changed) return false;
    return stampOf({ ...stat, changed: before.changed }) === before.stamp && this.wasRunning(stat.changed);
  }
}
