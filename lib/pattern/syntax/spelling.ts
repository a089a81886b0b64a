// An accented letter has two spellings: one character, or a plain letter and a combining mark.

/** A stretch of text as the ways in which it may be spelled. */
type Spellings = string[];

export function hasAccents(text: string): boolean {
  return /[^\0-\x7f]/.test(text) && (text !== text.normalize('NFC') || text !== text.normalize('NFD'));
}

/** Splits text into letters, each with its spellings: as written, composed and decomposed. */
export function spell(text: string): Spellings[] {
  // Hangul vowels and final consonants join their letter as marks do.
  const letters = text.match(/[^][\p{M}\u1160-\u11ff]*/gu) ?? [];
  return letters.map((letter) => [...new Set([letter, letter.normalize('NFC'), letter.normalize('NFD')])]);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** The source of a RegExp for exactly this text, in any spelling. */
export function textToRegExp(text: string): string {
  return spell(text)
    .map((ways) => (ways.length > 1 ? `(?:${ways.map(escapeRegExp).join('|')})` : escapeRegExp(ways.join(''))))
    .join('');
}

/** Gives texts that differ only in letter case the same form. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}
