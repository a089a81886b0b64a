// Work on many files makes blocking calls, for speed. These pauses let other work, and an abort, get through.

import { scheduler } from 'node:timers/promises';

const SLICE_MS = 5;
// Where several short jobs in a row each take longer than this, the disk is slow, and the next ones go to the thread pool.
const SLOW_MS = 1;
const SLOW_IN_A_ROW = 3;
const POOLED_JOBS = 1_000;
// Fewer jobs than this gain nothing by blocking.
const MANY_JOBS = 64;

/** Work that yields wherever it may be paused. */
export type Pausable<T> = Generator<void, T>;

/** Lets the event loop go round. Unlike `setImmediate`, this is left alone by the fake timers in users' tests. */
export function nextTurn(): Promise<void> {
  return scheduler.yield();
}

/** Visits each item, with a place to pause after every few. */
export function* eachWithPauses<T>(items: Iterable<T>, visit: (item: T) => unknown): Pausable<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % 64 === 0) yield;
  }
}

export function runAtOnce<T>(work: Pausable<T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

export async function runInSlices<T>(work: Pausable<T>, signal: AbortSignal | undefined): Promise<T> {
  for (;;) {
    // Thrown inside the work, an abort lets it close what it has open.
    if (signal?.aborted) work.throw(signal.reason);
    for (const start = Date.now(); Math.abs(Date.now() - start) < SLICE_MS;) {
      const { done, value } = work.next();
      if (done) return value;
    }
    await nextTurn();
  }
}

// Calls under way at once. Each holds at most two files open, far below any limit on open files.
const WIDTH = 16;

/** Works through the items a few at a time. After a failure it starts no more, waits for the rest, and throws the first. */
export async function inPool<T>(items: readonly T[], work: (item: T) => Promise<void>, width = WIDTH): Promise<void> {
  let next = 0;
  const failures: unknown[] = [];
  async function worker(): Promise<void> {
    while (next < items.length && failures.length === 0) {
      await work(items[next++] as T).catch((error: unknown) => failures.push(error));
    }
  }
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, worker));
  if (failures.length > 0) throw failures[0];
}

/** One piece of work on disk, in the two ways in which it can be done. */
export interface Job<T> {
  /** Whether it should take less time than a blocking call may. */
  isShort: (item: T) => boolean;
  /** By blocking calls. Where it returns false it has left nothing behind, and `pooled` does the job. */
  blocking: (item: T) => boolean;
  /** Through the thread pool. */
  pooled: (item: T) => Promise<void>;
}

/** For many short jobs on disk, where the way to the thread pool and back costs more than the job. They block in slices. */
export class Pace {
  #sliceEnd = 0;
  #slow = 0;
  /** How many more jobs go to the pool, because the disk was slow. */
  #pooled = 0;
  #pause: Promise<void> | undefined;

  /** Like `inPool`. A job that blocks makes no promise, and its worker goes straight on. */
  async each<T>(items: readonly T[], job: Job<T>, width = WIDTH): Promise<void> {
    if (items.length < MANY_JOBS || process.platform === 'win32') return inPool(items, job.pooled, width);
    let next = 0;
    const failures: unknown[] = [];
    const worker = async (): Promise<void> => {
      while (next < items.length && failures.length === 0) {
        const now = performance.now();
        if (this.#pooled === 0 && now > this.#sliceEnd) {
          await this.#nextSlice();
          continue;
        }
        const item = items[next++] as T;
        try {
          const isDone = job.isShort(item) && this.#block(job, item, now);
          if (!isDone) await job.pooled(item);
        } catch (error) {
          failures.push(error);
        }
      }
    };
    await Promise.all(Array.from({ length: Math.min(width, items.length) }, worker));
    if (failures.length > 0) throw failures[0];
  }

  /** Does the job by blocking calls unless the disk is slow, and says whether it is done. */
  #block<T>(job: Job<T>, item: T, start: number): boolean {
    if (this.#pooled > 0) {
      this.#pooled--;
      return false;
    }
    const isDone = job.blocking(item);
    this.#slow = isDone && performance.now() - start < SLOW_MS ? 0 : this.#slow + 1;
    if (this.#slow >= SLOW_IN_A_ROW) this.#pooled = POOLED_JOBS;
    return isDone;
  }

  #nextSlice(): Promise<void> {
    this.#pause ??= nextTurn().then(() => {
      this.#sliceEnd = performance.now() + SLICE_MS;
      this.#pause = undefined;
    });
    return this.#pause;
  }
}
