import { checkOption } from '../options.js';
import { compileList } from '../pattern/index.js';
import type { Match, Patterns } from '../pattern/index.js';
import { readFindSettings } from '../search/options.js';
import type { FindOptions } from '../search/options.js';
import { locator } from '../search/searcher.js';
import type { Located, Searcher } from '../search/searcher.js';
import { Hints } from './hints.js';
import type { PollOption } from './hints.js';
import { Tracker } from './tracker.js';
import type { Change } from './tracker.js';

/** The options of `watch`. */
export interface WatchOptions<P extends Patterns = string> extends FindOptions<P>, PollOption {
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

export function startWatcher(patterns: Patterns, options: WatchOptions = {}): Watcher {
  const list = compileList(patterns, readFindSettings(options));
  checkOption('initial', options.initial, typeof options.initial === 'boolean', 'true or false');
  return new EventQueue(locator(list, { ...options, signal: undefined }), options);
}

class EventQueue implements Watcher {
  readonly ready: Promise<void>;
  readonly #hints: Hints;
  readonly #running: Promise<void>;
  #events: Change[] = [];
  #waiting: (() => void)[] = [];
  #ended = false;
  #closed = false;

  constructor(searcher: Searcher<Located>, options: WatchOptions) {
    this.#hints = new Hints(options);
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
    this.#hints.stop();
    await this.#running.catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<WatchEvent, void> {
    try {
      while (!this.#closed && (this.#events.length > 0 || !this.#ended)) {
        if (this.#events.length === 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
        for (const event of this.#events.splice(0)) if (!this.#closed) yield event;
      }
      await this.#running;
    } finally {
      await this.close();
    }
  }

  async #run(searcher: Searcher<Located>, { initial }: WatchOptions, isReady: () => void): Promise<void> {
    const tracker = new Tracker(searcher);
    let isFirst = true;
    for await (const run of this.#hints.runs((survey) => searcher.all(survey))) {
      const changes = await tracker.refresh({ ...run, reviewed: isFirst });
      if (initial || !isFirst) for (const change of changes) this.#events.push(change);
      isFirst = false;
      isReady();
      this.#wake();
    }
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
