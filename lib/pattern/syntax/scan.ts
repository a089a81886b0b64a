import { PatternError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { readConstraint, variableHeadAt } from './constraint.js';
import { readFiltered } from './filter-calls.js';
import { lexemeAt, opensGroup, readAt } from './lexeme.js';
import type { Variable } from './tree.js';

interface Scanned {
  /**
   * The text with marks in it. A mark is a source position between two NULs, which no pattern or file name can hold.
   * One stands in for each variable, and one follows each slash, so that both keep their place while minimatch expands
   * the braces. Under `noteChoices`, `\0<12\0` and `\0>\0` stand around each outermost brace set.
   */
  marked: string;
  /** By position. */
  variables: Map<number, Variable>;
  /** The text of each outermost brace set, by position. */
  sets: Map<number, string>;
}

const NUMBERED = /(?<![^/]):\d+(?![^/])/y;
const BRACE_SET = /:\{(?=[^]*\})[^{},.]*(?:[{,]|\.[^}]*[.,])/y;

/** Finds the variables in `text`, from `start` on. `source` is the pattern as it was given, for messages. */
export function scan(source: string, text: string, start: number, settings: Settings): Scanned {
  if (text.includes('\0')) {
    throw new PatternError('No path can hold a NUL character.', source, text.indexOf('\0'), 'Remove it.');
  }
  const variables = new Map<number, Variable>();
  const sets = new Map<number, string>();
  const closers: string[] = [];
  let openSet = 0;
  let marked = '';
  for (let index = start; index < text.length;) {
    const variable =
      text[index] === ':' && !settings.novariables ? readVariable(source, text, index, settings) : undefined;
    if (variable) {
      variables.set(index, variable);
      marked += `\0${index}\0`;
      index = variable.end;
      continue;
    }
    const lexeme = lexemeAt(text, index, settings);
    const wasInSet = closers.includes('}');
    if (lexeme === closers.at(-1)) closers.pop();
    else if (opensGroup(lexeme)) closers.push(')');
    else if (lexeme === '{' && !settings.nobrace) closers.push('}');
    checkLimit('nesting', closers.length, index);

    // After a `$`, braces are text.
    const noted = settings.noteChoices && wasInSet !== closers.includes('}');
    if (noted && !wasInSet && text[(openSet = index) - 1] !== '$') marked += `\0<${index}\0`;
    index += lexeme.length;
    marked += lexeme === '/' ? `/\0${index}\0` : lexeme;
    if (noted && wasInSet) {
      sets.set(openSet, text.slice(openSet, index));
      marked += '\0>\0';
    }
  }
  return { marked, variables, sets };
}

function readVariable(source: string, text: string, start: number, settings: Settings): Variable | undefined {
  const head = variableHeadAt(text, start) ?? readAt(NUMBERED, text, start);
  if (!head) {
    const filtered = readFiltered(source, start, settings);
    // In host:{80,443} the colon is text, and a brace set follows it.
    if (filtered || text[start + 1] !== '{' || readAt(BRACE_SET, text, start)) return filtered;
    const fix = 'Write :{name}, with letters, digits and _ in the name. If the colon is text, write \\:';
    throw new PatternError('This :{ is not closed by a name and a }.', source, start, fix);
  }
  const after = start + head.length;
  const constraint = text[after] === '(' ? readConstraint(source, text, after, head, settings) : undefined;
  const end = constraint === undefined ? after : after + constraint.length + 2;
  return { name: head.replace(/\W/g, ''), start, end, constraint, filters: [], modifier: '' };
}
