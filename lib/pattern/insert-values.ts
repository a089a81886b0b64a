import { ValueError } from '../errors.js';
import { quote } from '../printable.js';
import { checkPattern, checkRecord, own, toText } from './arguments.js';
import { readSettings } from './options.js';
import { parse } from './syntax/parse.js';
import { isMagic, keyOf } from './syntax/tree.js';
import type { SourceSegment, Tree } from './syntax/tree.js';

const settings = readSettings();

// Callers fill one pattern once for each path that a search found.
let lastTree: Tree | undefined;

/**
 * Puts values into a pattern, as text. A variable is filled from `':name'`, `':name*'` or `'name'`, and a segment
 * that this leaves unfilled is taken whole from the key of its text. What has no value stays as written.
 */
export function insertValues(
  pattern: string,
  values?: Readonly<Record<string, string | number | null | undefined>> | null,
): string {
  checkPattern(pattern);
  if (values === undefined || values === null) return pattern;
  checkRecord(values, 'values');
  if (lastTree?.source !== pattern) lastTree = parse(pattern, settings);

  const { segments } = lastTree;
  const filled = segments.flatMap((segment, index) => {
    if (!isMagic(segment)) return segment.text;
    const text = fillSegment(segment, values);
    refuseUnsafe(segment.text, text);
    // An empty segment goes with its slash, except the last.
    return text === '' && index < segments.length - 1 ? [] : text;
  });
  return filled.join('/') || (pattern.startsWith('/') ? '/' : '');
}

function fillSegment({ text, start, variables, wild }: SourceSegment, values: Record<string, unknown>): string {
  const lookUp = (keys: string[]): string | undefined => {
    const key = keys.find((candidate) => (own(values, candidate) ?? undefined) !== undefined);
    return key === undefined ? undefined : toText(values[key], key);
  };
  let result = '';
  let index = 0;
  let unfilled = wild;
  for (const [position, variable] of variables.entries()) {
    const { name } = variable;
    const value = lookUp([keyOf(variable), `:${name}`, `:${name}*`, `:${name}+`, `:${name}?`, name]);
    if (value === undefined) {
      unfilled = true;
    } else {
      // A variable that stays must not take the value for more of its name.
      const touches = variables[position - 1]?.end === variable.start;
      const before = text.slice(index, variable.start - start);
      result += (touches ? before.replace(/:(\w+)$/, ':{$1}') : before) + value;
      index = variable.end - start + variable.modifier.length;
    }
  }
  return (unfilled ? lookUp([text]) : undefined) ?? result + text.slice(index);
}

function refuseUnsafe(written: string, filled: string): void {
  const climbs = (text: string): number =>
    text.split(settings.windows ? /[\\/]/ : '/').filter((name) => name === '..').length;
  const problem = filled.includes('\0')
    ? 'a NUL character'
    : climbs(filled) > climbs(written)
      ? 'a .. segment'
      : undefined;
  if (problem) {
    throw new ValueError(
      `The values turn ${quote(written)} into ${quote(filled)}, which has ${problem}. Use plain names.`,
    );
  }
}
