// Planning makes blocking calls, for speed. These pauses let other work, and an abort, get through.

const SLICE_MS = 10;

/** Work that yields wherever it may be paused. */
export type Pausable<T> = Generator<void, T>;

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
