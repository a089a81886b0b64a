// The part of the scan that only a template needs: filters and counters.

import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { countDigits } from './counts.js';
import { DIGITS, lexemeAt, opensGroup, readAt } from './scan.js';
import type { Settings } from './settings.js';
import type { FilterCall, Numbering, Variable } from './tree.js';

const CALL = /\|\s*([A-Za-z_]\w*)(?:\(((?:\\[^]|[^\\)])*)\))?\s*/y;
/** The filters whose argument is a constraint, and so may have parentheses of its own. */
const CALL_WITH_CONSTRAINT = /\|\s*(strip|drop)\(/y;
const ARGUMENT = /,((?:\\[^]|[^\\,])*)/g;

/** The setting `template`: for the `to` of a mapping, and for the pattern of `insertValues`. */
export const TO: Settings['template'] = { kind: 'to', readFiltered };
export const TO_URL: Settings['template'] = { kind: 'to', readFiltered, isUrl: true };
export const INSERT: Settings['template'] = { kind: 'insert', readFiltered };

/** The `:{name|filter|filter(a,b)}` or `:{@n}` that starts with this head. */
function readFiltered(source: string, start: number, head: string, settings: Settings): Variable | undefined {
  const name = head.slice(2).replace(/\s/g, '');
  // The user's own `strip` gets its arguments as any filter does, and their parentheses need not pair up.
  const nested = readCalls(source, start + head.length, settings);
  const { filters, end } = source[nested.end] === '}' ? nested : readCalls(source, start + head.length);
  // In host:{a|b,c} the colon is text, and a brace set follows it.
  if (source[end] === ',') return undefined;
  if (source[end] !== '}') {
    const fix = `Write :{${name}|filter} or :{${name}|filter(a,b)}, with \\ before a , or ) that is text.`;
    throw new PatternError('This filter is not closed.', source, Math.min(end, source.length - 1), fix);
  }
  refuseDigitsAfter(source, start, end + 1);
  const numbering = /^@n\b/.test(name) ? readNumbering(name, source, start) : undefined;
  return { name, start, end: end + 1, constraint: undefined, filters, numbering, modifier: '' };
}

/** With `settings`, the argument of `strip` and `drop` runs up to the matching parenthesis. */
function readCalls(source: string, start: number, settings?: Settings): { filters: FilterCall[]; end: number } {
  const filters: FilterCall[] = [];
  for (let index = start; ;) {
    CALL.lastIndex = index;
    const [whole, name = '', text = ''] =
      (settings && nestedCallAt(source, index, settings)) ?? CALL.exec(source) ?? [];
    if (!whole) return { filters, end: index };
    filters.push({ name, text, args: text ? splitArguments(text) : [], start: index + 1 });
    index += whole.length;
  }
}

function nestedCallAt(
  source: string,
  start: number,
  settings: Settings,
): [whole: string, name: string, text: string] | undefined {
  CALL_WITH_CONSTRAINT.lastIndex = start;
  const [head, name = ''] = CALL_WITH_CONSTRAINT.exec(source) ?? [];
  if (!head) return undefined;
  const inside = start + head.length;
  for (let [index, depth] = [inside, 1]; index < source.length;) {
    const lexeme = lexemeAt(source, index, settings);
    index += lexeme.length;
    if (lexeme === '(' || opensGroup(lexeme)) depth++;
    if (lexeme === ')' && --depth === 0) {
      const spaces = readAt(/\s*/y, source, index);
      return [source.slice(start, index) + spaces, name, source.slice(inside, index - 1)];
    }
  }
  return undefined;
}

const PARENTHESES = /\((?:[^()/]|\([^()/]*\))*\)/y;

/** After filters or a counter, parentheses are text, as in `:{name|lower}(copy)`. With digits they are meant as a width. */
function refuseDigitsAfter(source: string, start: number, end: number): void {
  if (!/\\d|\[0-9\]/.test(readAt(PARENTHESES, source, end) ?? '')) return;
  const run = readAt(DIGITS, source, end + 1);
  const least = run ? countDigits(run, source, end + 1).least : 0;
  const width = least > 1 ? least : 3;
  const padded = `${printable(source.slice(start, end - 1))}|pad(${width})}`;
  const fix = `Leave it out, or for ${width} digits write ${padded} in place of both. If the parenthesis is text, write \\(`;
  throw new PatternError('A constraint cannot follow a filter or a counter.', source, end, fix);
}

function readNumbering(name: string, source: string, start: number): Numbering {
  const numbering: Numbering = { name, of: [], per: [] };
  for (const argument of name === '@n' ? [] : name.slice(3, -1).split(',')) {
    const [, key, variable] = /^(of|per)=:?(\w+)$/.exec(argument) ?? [];
    if (!variable) {
      throw new PatternError(
        'These arguments do not fit :{@n}.',
        source,
        start,
        'Write :{@n(per=dir)}, :{@n(of=name)} or :{@n(of=name,per=dir)}',
      );
    }
    numbering[key as 'of' | 'per'].push(variable);
  }
  return numbering;
}

function splitArguments(text: string): string[] {
  return [...`,${text}`.matchAll(ARGUMENT)].map(([, arg = '']) => arg.replace(/\\([,)\\])/g, '$1'));
}
