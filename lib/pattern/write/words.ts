// The filters' work on letters. A RegExp with \p is slow to load, so these stand apart and load when they are used.

/** Rewrites each run of words, which `join` gets in lower case. What is between the runs stays. */
export function joinWords(value: string, join: (words: string[], afterDot: boolean) => string): string {
  const run = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:[ _-]+[\p{L}\p{N}][\p{L}\p{N}\p{M}]*)*/gu;
  const boundary = /[ _-]+|(?=\p{Lu})(?<=[\p{Ll}\p{N}]\p{M}*)|(?=\p{Lu}\p{M}*\p{Ll})(?<=\p{Lu}\p{M}*)/u;
  return value.replace(run, (words, index: number) =>
    join(
      words.split(boundary).map((word) => word.toLowerCase()),
      value[index - 1] === '.',
    ),
  );
}

export function capitalize(words: string[], from: number): string {
  return words
    .map((word, index) => (index < from ? word : word.replace(/^./u, (first) => first.toUpperCase())))
    .join('');
}

// Letters whose stroke is no separate mark in Unicode.
const STROKED: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h' };

export function slug(value: string): string {
  return value
    .toLowerCase()
    .normalize('NFD')
    .replace(/(\p{Script=Latin})\p{M}+/gu, '$1')
    .replace(/[øłđħ]/g, (letter) => STROKED[letter] as string)
    .normalize('NFC')
    .replace(/(?:[^\p{L}\p{N}\p{M}./]\p{M}*)+/gu, '-')
    .replace(/(?<=^|[./])-|-(?=[./]|$)/g, '');
}

/** Half of a surrogate pair cannot be encoded, and a disk would store U+FFFD for it. */
export function encodeSegment(segment: string): string {
  return encodeURIComponent(segment.replace(/\p{Surrogate}/gu, '\ufffd'));
}
