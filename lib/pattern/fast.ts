// The shortcut: a RegExp for a plain matcher, used only on paths so short that its worst case is small.
// It gives what the general matcher gives, also for a path with repeated slashes, a leading ./ or a trailing slash.

import type { CompiledPart, Matcher } from './matcher.js';
import { escapeRegExp } from './text.js';
import { countOf, digitsOf, groupOf, quantifierOf } from './tree.js';

export interface Shortcut {
  /** Its groups are the slots of the parts. A group of several segments keeps repeated slashes. */
  regexp: RegExp;
  /** The longest path that it may be run on. */
  longest: number;
}

// The most characters that the RegExp may look at for one path, which takes a few milliseconds.
const BUDGET = 2 ** 21;
const LONGEST_PATH = 4096;
const MOST_PARTS = 64;

const SIMPLE_CLASS = /^\[([!^]?)((?:\w-\w|[\w.,+@=#~ ])+-?|-)\]$/;

/** Undefined unless the shortcut is sure to be right and quick. */
export function shortcutFor({ alternative: { root }, parts, settings }: Matcher): Shortcut | undefined {
  if (settings.nocase || settings.normalize || settings.split === 'shortest' || root.length > 1) return undefined;
  if (parts.length === 0 || parts.length > MOST_PARTS) return undefined;
  const sources = parts.map((part, index) => writeShortcutPart(part, parts[index + 1], parts, settings.dot));
  if (sources.includes(undefined)) return undefined;

  // Each open choice multiplies the ways to try by at most the path's length, and each way reads the path once.
  const choices = parts.filter((_, index) => hasChoice(parts, index)).length;
  const longest = Math.min(LONGEST_PATH, Math.floor(BUDGET ** (1 / (choices + 1))));
  const start = root ? '^\\/+' : `^(?:\\.\\/+)*${parts[0]?.shape === 'text' ? '' : '(?=[^/])'}`;
  return { regexp: new RegExp(`${start}${sources.join('')}$`), longest };
}

function writeShortcutPart(
  part: CompiledPart,
  next: CompiledPart | undefined,
  parts: CompiledPart[],
  dot: boolean,
): string | undefined {
  // With no `u` flag, only digits, or text or a slash after a part, keep it from ending inside a character.
  const digits = digitsOf(part.source);
  if (part.condition || (!part.closes && part.shape !== 'text' && next?.shape !== 'text' && !digits)) return undefined;
  const admitted = '(?!\\.{0,2}(?![^/]))';
  const name = dot ? `${admitted}[^/]+` : '[^/.][^/]*';
  const end = part.closes ? separatorAfter(part, next) : '';
  if (part.shape === 'text') {
    if (part.text.length > LONGEST_PATH || /[\ud800-\udfff]/.test(part.text)) return undefined;
    return (part.opens && /^\.\.?$/.test(part.text) ? admitted : '') + escapeRegExp(part.text) + end;
  }
  if (part.shape === 'run') {
    const run = writeRun(part, parts);
    if (part.opens && !dot && run === '[^/]+') return `(${name})${end}`;
    return run && `${part.opens && !digits?.least ? (dot ? admitted : '(?=[^/.])') : ''}(${run})${end}`;
  }
  if (part.checked) return undefined;
  const names = `${name}(?:\\/+${name})*`;
  if (part.shape === 'optional') return `(?:(${name})${end})?`;
  if (part.shape === 'any') return `(?:(${names})${end})?`;
  if (part.shape === 'some') return `(${names})${end}`;
  return part.shape === 'prefix' && !dot ? `(${names})` : undefined;
}

/** The path can end here only if all that follows may take nothing. The fewer ways there are, the quicker it runs. */
function separatorAfter({ reserve }: CompiledPart, next: CompiledPart | undefined): string {
  if (!next) return '\\/*';
  return reserve > 0 ? '\\/+' : '(?:\\/+|$)';
}

function writeRun(part: CompiledPart, parts: CompiledPart[]): string | undefined {
  const first = parts[part.repeats];
  if (first) {
    const implied = !part.globTest || part.globTest === first.globTest;
    return first.shape === 'run' && implied ? `\\${first.slot}` : undefined;
  }
  const char = charOf(part);
  const count = countOf(part.source);
  if (!count || !char) return char && `${char}${part.globTest || part.least > 0 ? '+' : '*'}`;
  // With no `u` flag, a character beyond the first plane would count as two.
  const miscounts = char.startsWith('[^') && (count.least > 1 || count.most < Infinity);
  return miscounts ? undefined : char + quantifierOf(count);
}

/** The class of each character of a run. A constraint must be of the form `[a-z]+` or `+([a-z])`. */
function charOf({ globTest, source }: CompiledPart): string | undefined {
  if (!globTest) return '[^/]';
  const repeat = source.kind === 'variable' ? only(only(groupOf(source)?.choices)) : undefined;
  const char = repeat?.kind === 'group' && repeat.type === '+' ? only(only(repeat.choices)) : undefined;
  const written = countOf(source)?.source ?? (char?.kind === 'char' ? char.source : '');
  if (written === '?') return '[^/]';
  const [, negated, members] = SIMPLE_CLASS.exec(written) ?? [];
  if (!members || members.match(/.-./g)?.some((range) => range.charAt(0) > range.charAt(2))) return undefined;
  return negated ? `[^/${members}]` : `[${members}]`;
}

/** Whether the rest of the path may be tried after more than one end of the part. */
function hasChoice(parts: CompiledPart[], index: number): boolean {
  const part = parts[index] as CompiledPart;
  const next = parts[index + 1];
  if (!next || part.shape === 'text' || part.repeats >= 0) return false;
  if (part.shape !== 'run') return true;
  const count = countOf(part.source);
  if (part.closes || (count && count.least === count.most)) return false;
  if (next.shape !== 'text') return true;
  if (next.closes) return false;
  return !part.globTest || new RegExp(charOf(part) as string).test(next.text.charAt(0));
}

function only<T>(items: readonly T[] | undefined): T | undefined {
  return items?.length === 1 ? items[0] : undefined;
}
