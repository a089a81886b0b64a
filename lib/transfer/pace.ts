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
