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
