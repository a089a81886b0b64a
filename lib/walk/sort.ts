// The order of results, which is the same on every host: that of Intl.Collator('en'), and then by code units.

// Printable ASCII in that order. A capital letter ranks with its small one, and comes second only where all else ties.
const ASCII_ORDER = ' _-,;:!?.\'"()[]{}@*/\\&#%`^+<=>|~$0123456789abcdefghijklmnopqrstuvwxyz';

// Starting the collator takes several milliseconds. Up to this many paths, doing without it is quicker.
const FEW = 5_000;

let ranks: Uint8Array | undefined;
let natural: Intl.Collator | undefined;

/** Sorts in place. */
export function sortByPath<T extends { path: string }>(results: T[]): T[] {
  const plain = results.length <= FEW && results.every(({ path }) => /^[ -~]*$/.test(path));
  if (plain) return results.sort((a, b) => compareAscii(a.path, b.path));
  return results.sort((a, b) => collate(a.path, b.path));
}

/** Like `sortByPath`, with runs of digits compared as numbers. */
export function sortNaturally<T extends { path: string }>(results: T[]): T[] {
  const { compare } = (natural ??= new Intl.Collator('en', { numeric: true }));
  return results.sort((a, b) => compare(a.path, b.path) || collate(a.path, b.path));
}

function collate(a: string, b: string): number {
  // V8 has a fast path for this that a collator object lacks.
  return a.localeCompare(b, 'en') || (a < b ? -1 : 1);
}

function compareAscii(a: string, b: string): number {
  const rank = (ranks ??= Uint8Array.from({ length: 128 }, (_, code) =>
    ASCII_ORDER.indexOf(String.fromCharCode(code).toLowerCase()),
  ));
  let byCase = 0;
  for (let index = 0, length = Math.min(a.length, b.length); index < length; index++) {
    const left = a.charCodeAt(index);
    const right = b.charCodeAt(index);
    if (left === right) continue;
    if (rank[left] !== rank[right]) return (rank[left] as number) - (rank[right] as number);
    byCase ||= right - left;
  }
  return a.length - b.length || byCase;
}
