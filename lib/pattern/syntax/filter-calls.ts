import { PatternError } from '../../errors.js';
import type { Settings } from '../options.js';
import { readAt } from './lexeme.js';
import type { FilterCall, Variable } from './tree.js';

const HEAD = /:\{(?:@\w*(?=[|}])|[A-Za-z_]\w*(?=\|))/y;
const CALL = /\|\s*([A-Za-z_]\w*)(?:\(((?:\\[^]|[^\\)])*)\))?\s*/y;
const ARGUMENT = /,((?:\\[^]|[^\\,])*)/g;

/** The `:{name|filter|filter(a,b)}` or `:{@n}` at `start`, if one starts there. */
export function readFiltered(source: string, start: number, settings: Settings): Variable | undefined {
  const head = readAt(HEAD, source, start);
  if (!head) return undefined;
  const name = head.slice(2);
  const filters: FilterCall[] = [];
  let index = start + head.length;
  for (let call; (CALL.lastIndex = index), (call = CALL.exec(source)); index = CALL.lastIndex) {
    filters.push({ name: call[1] as string, args: call[2] ? splitArguments(call[2]) : [], start: index + 1 });
  }
  if (source[index] !== '}') {
    // In host:{a|b,c} the colon is text, and a brace set follows it.
    if (!settings.template || source[index] === ',') return undefined;
    const fix = `Write :{${name}|filter} or :{${name}|filter(a,b)}, with \\ before a , or ) that is text.`;
    throw new PatternError('This filter is not closed.', source, Math.min(index, source.length - 1), fix);
  }
  if (!settings.template) {
    const cause = `${filters.length > 0 ? 'A filter' : `:{${name}}`} makes a value for a new path, so it cannot be matched.`;
    const fix = `Use it in the destination. To match one of several texts, write :name(a|b)`;
    throw new PatternError(cause, source, start, fix);
  }
  return { name, start, end: index + 1, constraint: undefined, filters, modifier: '' };
}

function splitArguments(text: string): string[] {
  return [...`,${text}`.matchAll(ARGUMENT)].map(([, arg = '']) => arg.replace(/\\([,)\\])/g, '$1'));
}
