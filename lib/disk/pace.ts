// Work on many files makes blocking calls, for speed. These pauses let other work, and an abort, get through.

import fs from 'node:fs';

const SLICE_MS = 5;
// Where a call takes longer than this on average, the disk is slow, and the next calls go to the thread pool.
const SLOW_MS = 1;
const POOLED_CALLS = 1_000;

/** Work that yields wherever it may be paused. */
export type Pausable<T> = Generator<void, T>;

/** Visits each item, with a place to pause after every few. */
export function* inTurns<T>(items: Iterable<T>, visit: (item: T) => unknown): Pausable<void> {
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
    await new Promise(setImmediate);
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

const CALLS = ['copyFile', 'link', 'lutimes', 'mkdir', 'rename', 'unlink'] as const;

/** The calls that put a file in place. */
export type Calls = Pick<typeof fs.promises, (typeof CALLS)[number]>;

/** Those calls for many small files, where the way to the thread pool and back costs more than the call. They block in short slices. */
export function blockingCalls(): Calls {
  let [sliceEnd, average, pooled] = [0, 0, 0];
  let pause: Promise<unknown> | undefined;
  const endPause = (): void => void ([sliceEnd, pause] = [performance.now() + SLICE_MS, undefined]);
  const blocking =
    (name: keyof Calls): unknown =>
    async (...args: unknown[]) => {
      let start;
      while (pooled <= 0 && (start = performance.now()) > sliceEnd)
        await (pause ??= new Promise(setImmediate).then(endPause));
      if (pooled-- > 0) return Reflect.apply(fs.promises[name], undefined, args) as unknown;
      const result: unknown = Reflect.apply(fs[`${name}Sync`], undefined, args);
      average += (performance.now() - (start as number) - average) / 8;
      if (average > SLOW_MS) [pooled, average] = [POOLED_CALLS, SLOW_MS / 2];
      return result;
    };
  return Object.fromEntries(CALLS.map((name) => [name, blocking(name)])) as Calls;
}
