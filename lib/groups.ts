// Maps with several items under one key. No group in them is empty.

export function addTo<Key, T>(sets: Map<Key, Set<T>>, key: Key, item: T): void {
  sets.set(key, (sets.get(key) ?? new Set<T>()).add(item));
}

export function deleteFrom<Key, T>(sets: Map<Key, Set<T>>, key: Key, item: T): void {
  const set = sets.get(key);
  set?.delete(item);
  if (set?.size === 0) sets.delete(key);
}

export function groupBy<Key, T>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
