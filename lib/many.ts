// Two helpers for what is done once for each of many patterns.

/** In Node 20 the method of this name takes ten times as long. */
export function flatMap<T, U>(items: readonly T[], each: (item: T, index: number) => readonly U[]): U[] {
  if (items.length === 1) return each(items[0] as T, 0).slice();
  const all: U[] = [];
  items.forEach((item, index) => each(item, index).forEach((one) => all.push(one)));
  return all;
}

const known = new Map<string, unknown>();
const MOST_KNOWN = 1_000;

/**
 * The first value that was given for this key, which must say all about it. A match among thousands of patterns spends
 * most of its time waiting for memory, and what they share is at hand.
 */
export function shared<T>(key: string | undefined, value: T): T {
  if (key === undefined) return value;
  if (known.size >= MOST_KNOWN) known.clear();
  if (!known.has(key)) known.set(key, value);
  return known.get(key) as T;
}
