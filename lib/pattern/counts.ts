// Reads the constraints that have counts: digits such as `\d{4}`, and text with classes such as `v[0-9a-f]+`.

import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { checkLimit } from './settings.js';
import { DIGIT } from './tree.js';
import type { Count, Part } from './tree.js';

const COUNT = /([+*?])|\{(\d+)(,\d*)?\}/.source;
export const CLASS = /\[[!^]?(?:\]|\[:\w+:\]|\\[^]|[^\]\\])(?:\[:\w+:\]|\\[^]|[^\]\\])*\]/.source;
/** A class or a shorthand with any count, or one character of text. */
const ITEM = new RegExp(
  String.raw`(${CLASS}|\\[dw])(?:${COUNT})?|\\([^\w/]|_)|(\.(?![+*?{])|[^\\.+*?{}()[^$|/:]|:(?![A-Za-z_]))`,
  'uy',
);
/** What `\d` and `\w` stand for in a class. */
export const SHORTHANDS: Record<string, string> = { '\\d': '0-9', '\\w': '0-9A-Z_a-z' };

/** One alternative of a constraint, or one segment of that. */
export const CHOICE = new RegExp(String.raw`(?:${CLASS}|\\[^/]|\([^()]*\)|[^|/])+`, 'g');
export const EACH_CLASS = new RegExp(CLASS, 'g');

/** Whether a choice is like `[a-z][0-9]*`, which is both a glob and a RegExp. `[!_]*` is a glob alone. */
export function endsInClassWithSign(choice: string): boolean {
  const shape = choice.replace(EACH_CLASS, '\0');
  return /^(?:\0[*?]?)*\0[*?]$/.test(shape) && !(shape === '\0*' && choice.startsWith('[!'));
}

/** Adds up the counts of a run such as `\d{2}\d+`. */
export function countDigits(run: string, source: string, index: number): Count {
  const counts = [...run.matchAll(new RegExp(String.raw`(?:\\d|\[0-9\])(?:${COUNT})?`, 'g'))].map(([, ...count]) =>
    toCount(DIGIT, count, source, index),
  );
  const [least, most] = counts.reduce(([a, b], one) => [a + one.least, b + one.most], [0, 0]);
  return withinLimit({ kind: 'count', source: DIGIT, least, most }, index);
}

/** Reads the constraint of `head` that opens there, with counts in all its alternatives. */
export function readCounted(source: string, open: number, head: string): { constraint: string; choices: Part[][] } {
  let parts: Part[] = [];
  const choices = [parts];
  for (let index = open + 1; index < source.length;) {
    if (source[index] === ')') return { constraint: source.slice(open + 1, index), choices };
    if (source[index] === '|') {
      choices.push((parts = []));
      index++;
      continue;
    }
    ITEM.lastIndex = index;
    const [item, written, sign, low, high, escaped, text = escaped] = ITEM.exec(source) ?? [];
    const counted = written && classOf(written);
    const last = parts.at(-1);
    if (counted) parts.push(toCount(counted, [sign, low, high], source, index));
    else if (text === undefined) throw refusal(source, index, head);
    else if (last?.kind === 'text') last.text += text;
    else parts.push({ kind: 'text', text });
    index += (item as string).length;
  }
  throw notClosed(source, open);
}

export function notClosed(source: string, open: number): PatternError {
  const fix = 'Close it with ). If the parenthesis is text, write \\(';
  return new PatternError('This constraint is not closed.', source, open, fix);
}

function toCount(counted: string, [sign, low, high]: (string | undefined)[], source: string, index: number): Count {
  const least = Number(low ?? (sign === '*' || sign === '?' ? 0 : 1));
  const most = sign === '*' || sign === '+' || high === ',' ? Infinity : Number(high?.slice(1) ?? low ?? 1);
  if (most < least)
    throw new PatternError('This count runs from high to low.', source, index, `Write {${most},${low}}`);
  return withinLimit({ kind: 'count', source: counted, least, most }, index);
}

function withinLimit(count: Count, index: number): Count {
  checkLimit('count', count.least, index);
  // No path is as long, and a RegExp could not hold the count.
  return count.most < 2 ** 30 ? count : { ...count, most: Infinity };
}

/** The class as a glob has it: with no shorthand and no slash. Undefined if it has other syntax of a RegExp, or is empty. */
function classOf(written: string): string | undefined {
  const [, sign = '', inside = written] = /^\[([!^]?)([^]+)\]$/.exec(written) ?? [];
  const members: string[] = inside.match(/\[:\w+:\]|\\?[^]/gu) ?? [];
  if (members.some((member) => /^\\[^\W_dw]/.test(member))) return undefined;
  const isEnd = (member: string | undefined): boolean => !!member && !SHORTHANDS[member] && !member.startsWith('[:');
  // Braces and commas need no escape in a class, and its own signs do.
  const plain = (member: string): string =>
    member.replace(/^\\(?=[{},])|^(?=[!^[\]-]$)/, (found) => (found ? '' : '\\'));
  let [all, dash] = ['', ''];
  for (let index = 0; index < members.length; index++) {
    const [member = '', next, last = ''] = members.slice(index, index + 3);
    if (next === '-' && isEnd(member) && isEnd(last)) {
      // A range cannot end at a slash, so it ends at the character beside that.
      all += `${member.endsWith('/') ? '0' : plain(member)}-${last.endsWith('/') ? '.' : plain(last)}`;
      index += 2;
    } else if (member.endsWith('-')) dash = '-';
    else if (!member.endsWith('/')) all += SHORTHANDS[member] ?? plain(member);
  }
  // A dash that is text goes last, where it cannot make a range.
  all += dash;
  if (all) return `[${sign}${all}]`;
  // `[^/]` is any character.
  return sign ? '?' : undefined;
}

function refusal(source: string, index: number, head: string): PatternError {
  const rest = source.slice(index);
  const char = printable(rest.charAt(0));
  let fix = `Write classes, \\d and \\w with counts, as in ${head}([a-z]{2}|v\\d+), or give a RegExp in the where option.`;
  if (/^\(\.[+*]\)/.test(source.slice(index - 1))) fix = `For several segments write ${head}+ and for one, ${head}`;
  else if (/^\.[+*]/.test(rest)) fix = `For several segments write ${head}+ and for text inside one, [^/]${rest[1]}`;
  else if (char === '/') fix = 'Such a value is one segment, so give each segment a variable.';
  else if (/[$^]/.test(char))
    fix = `It is for the whole value, so leave the ${char} out. If that is text, write \\${char}`;
  else if (!/[\\.[]/.test(char)) fix += ` If the ${char} is text, write \\${char}`;
  const cause = 'A constraint is a glob, or text with counts, and this is other regular-expression syntax.';
  return new PatternError(cause, source, index, fix);
}
