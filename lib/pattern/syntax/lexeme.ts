import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';

const POSIX_CLASS = /\[:(?:alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|word|xdigit):\]/y;

// A slash cannot be escaped. NUL starts a mark (see scan.ts), so nothing reaches across one.
const ESCAPE_OR_CHAR = /\\[^/\0]|[^]/uy;

/** The class that holds only `!`. As `[!]` would not close, an empty range comes first. */
export const BANG_CLASS = '[b-a!]';

export function readAt(sticky: RegExp, text: string, index: number): string | undefined {
  sticky.lastIndex = index;
  return sticky.exec(text)?.[0];
}

/** The smallest unit of glob syntax at `index`: an escape, a whole class, an opener such as `+(`, or a character. */
export function lexemeAt(text: string, index: number, settings: Settings): string {
  if (!'?*+@![\\'.includes(text.charAt(index)) && text.charCodeAt(index) < 0xd800) return text.charAt(index);
  const pair = text.slice(index, index + 2);
  if (!settings.noext && opensGroup(pair)) return pair;
  const found = text[index] === '[' && !settings.noclass ? classAt(text, index) : undefined;
  return found ?? readAt(ESCAPE_OR_CHAR, text, index) ?? '';
}

export function opensGroup(lexeme: string): boolean {
  return lexeme.length === 2 && lexeme[1] === '(' && '?*+@!'.includes(lexeme.charAt(0));
}

/** One member of a class: a POSIX class, an escape or a character. */
export function memberAt(text: string, index: number): string {
  return readAt(POSIX_CLASS, text, index) ?? readAt(ESCAPE_OR_CHAR, text, index) ?? '';
}

/** The class that opens at `start`, if it closes in the same segment. Its first member may be `]`. */
function classAt(text: string, start: number): string | undefined {
  const first = start + (text[start + 1] === '!' || text[start + 1] === '^' ? 2 : 1);
  let open = 1;
  for (let index = first; index < text.length && text[index] !== '/' && text[index] !== '\0';) {
    const member = memberAt(text, index);
    if (member === ']' && index > first) return text.slice(start, index + 1);
    if (member === '[') open++;
    index += member.length;
  }
  // Each of those brackets starts this scan again, so their number must stay small.
  checkLimit('nesting', open);
  return undefined;
}
