import { PatternError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { readConstraint, variableHeadAt } from './constraint.js';
import { lexemeAt, opensGroup, readAt } from './lexeme.js';
import type { Variable } from './tree.js';

/**
 * A mark is a source position between two NULs, which no pattern or file name can hold. One stands in for each
 * variable, and one follows each slash, so that both keep their place while minimatch expands the braces.
 */
export const MARK = /\0(\d+)\0/y;

interface Scanned {
  marked: string;
  /** By position. */
  variables: Map<number, Variable>;
}

const NUMBERED = /(?<![^/]):\d+(?![^/])/y;
const BRACE_SET = /:\{(?=[^]*\})[^{},.]*(?:[{,]|\.[^}]*[.,])/y;

/** Finds the variables in `text`, from `start` on. `source` is the pattern as it was given, for messages. */
export function scan(source: string, text: string, start: number, settings: Settings): Scanned {
  if (text.includes('\0')) {
    throw new PatternError('No path can hold a NUL character.', source, text.indexOf('\0'), 'Remove it.');
  }
  const variables = new Map<number, Variable>();
  const closers: string[] = [];
  let marked = '';
  for (let index = start; index < text.length;) {
    const variable = text[index] === ':' ? readVariable(source, text, index, settings) : undefined;
    if (variable) {
      variables.set(index, variable);
      marked += `\0${index}\0`;
      index = variable.end;
      continue;
    }
    const lexeme = lexemeAt(text, index, settings);
    if (lexeme === closers.at(-1)) closers.pop();
    else if (opensGroup(lexeme)) closers.push(')');
    else if (lexeme === '{' && !settings.nobrace) closers.push('}');
    checkLimit('nesting', closers.length, index);
    index += lexeme.length;
    marked += lexeme === '/' ? `/\0${index}\0` : lexeme;
  }
  return { marked, variables };
}

function readVariable(source: string, text: string, start: number, settings: Settings): Variable | undefined {
  const head = variableHeadAt(text, start) ?? readAt(NUMBERED, text, start);
  if (!head) {
    // In host:{80,443} the colon is text, and a brace set follows it.
    if (text[start + 1] !== '{' || readAt(BRACE_SET, text, start)) return undefined;
    const fix = 'Write :{name}, with letters, digits and _ in the name. If the colon is text, write \\:';
    throw new PatternError('This :{ is not closed by a name and a }.', source, start, fix);
  }
  const after = start + head.length;
  const constraint = text[after] === '(' ? readConstraint(source, text, after, head, settings) : undefined;
  const end = constraint === undefined ? after : after + constraint.length + 2;
  return { name: head.replace(/\W/g, ''), start, end, constraint, modifier: '' };
}
