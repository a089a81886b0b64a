let collate: ((a: string, b: string) => number) | undefined;

/** Sorts in place, the same on every host. Names that the collator holds equal go by their code units. */
export function sortByPath<T extends { path: string }>(results: T[]): T[] {
  const compare = (collate ??= new Intl.Collator('en').compare);
  return results.sort((a, b) => compare(a.path, b.path) || (a.path < b.path ? -1 : 1));
}
