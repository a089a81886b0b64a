// An accented letter has two spellings: one character, or a plain letter and a combining mark.

export function hasAccents(text: string): boolean {
  return /[^\0-\x7f]/.test(text) && (text !== text.normalize('NFC') || text !== text.normalize('NFD'));
}

/** Writes text letter by letter. One that has several spellings becomes a choice that starts with `opener`. */
export function writeSpellings(text: string, opener: string, escape: (text: string) => string): string {
  // Hangul vowels and final consonants join their letter as marks do. As a literal, \p would slow every start.
  return text.replace(new RegExp('[^][\\p{M}\\u1160-\\u11ff]*', 'gu'), (letter) => {
    const ways = [...new Set([letter, letter.normalize('NFC'), letter.normalize('NFD')])];
    return ways.length > 1 ? `${opener}${ways.map(escape).join('|')})` : escape(letter);
  });
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** The source of a RegExp for exactly this text, in any spelling. */
export function textToRegExp(text: string): string {
  return writeSpellings(text, '(?:', escapeRegExp);
}

/** Gives texts that differ only in letter case the same form. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}
