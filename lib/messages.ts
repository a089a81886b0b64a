// What a message needs: a user's text made safe to print, and the way to write a fix.

// Control characters, line separators, and the marks that reverse the direction of text.
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const SHORT_FORMS: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** Spells out every character that a terminal would obey. The escapes are valid in JSON too. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (char) => SHORT_FORMS[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Puts a user's text in quotes for a message. */
export function quote(text: string): string {
  return `"${printable(text)}"`;
}

/** Says what a wrong argument is, for the end of "must be a string, not …". */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : printable(String(value));
}

// What a message needs to give a fix: an option as its reader writes it, and the word that was probably meant.

let asFlags = false;
let neverAsFlags: readonly string[] = [];

/** The command calls this once, so that every message names flags in place of options. */
export function nameOptionsAsFlags(): void {
  asFlags = true;
}

/** From now on, a fix gives these as options all the same, to be written into a config. */
export function nameAsOptions(options: readonly string[]): void {
  neverAsFlags = options;
}

export function namesFlags(): boolean {
  return asFlags;
}

export function flagOf(option: string): string {
  return option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** An option with its value, ready to be typed: `--exclude 'a b'` or `exclude: 'a b'`. */
export function setting(option: string, value: string | string[] | boolean = true): string {
  const isFlag = asFlags && !neverAsFlags.includes(option);
  if (typeof value === 'boolean') return isFlag ? `--${value ? '' : 'no-'}${flagOf(option)}` : `${option}: ${value}`;
  const text = printable(String(value));
  if (isFlag) return `--${flagOf(option)} ${/^[\w./=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`}`;
  const literal = `'${text.replace(/['\\]/g, '\\$&')}'`;
  return `${option}: ${Array.isArray(value) ? `[${literal}]` : literal}`;
}

/** The name of an option, with no value. */
export function optionName(option: string): string {
  return asFlags ? `--${flagOf(option)}` : option;
}

/** The candidate that is a few typing slips away from `word`, or that `word` starts. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let fewest = Math.min(3, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= fewest) continue;
    const slips = slipsBetween(typed, candidate.toLowerCase());
    if (slips < fewest) [best, fewest] = [candidate, slips];
  }
  return best ?? candidates.find((candidate) => typed.length > 2 && candidate.toLowerCase().startsWith(typed));
}

export function isOneEditApart(a: string, b: string): boolean {
  return Math.abs(a.length - b.length) <= 1 && slipsBetween(a, b) === 1;
}

/** The fewest letters to add, drop, change or swap with a neighbour. */
function slipsBetween(a: string, b: string): number {
  const table = new Uint16Array((a.length + 1) * (b.length + 1));
  const at = (i: number, j: number): number => table[i * (b.length + 1) + j] as number;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      const ways = [Math.max(i, j)];
      if (i && j) ways.push(at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) ways.push(at(i - 2, j - 2) + 1);
      table[i * (b.length + 1) + j] = Math.min(...ways);
    }
  }
  return at(a.length, b.length);
}
