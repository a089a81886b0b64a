/** Sorts in place, the same on every host. Names that collate as equal go by their code units. */
export function sortByPath<T extends { path: string }>(results: T[]): T[] {
  // This is the order of Intl.Collator('en'), and V8 has a fast path for it that the collator lacks.
  return results.sort((a, b) => a.path.localeCompare(b.path, 'en') || (a.path < b.path ? -1 : 1));
}
