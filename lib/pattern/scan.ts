// The first stage of parsing. It marks the variables, and then has minimatch expand the braces.

import { braceExpand } from 'minimatch';
import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { CHOICE, CLASS, countDigits, endsInClassWithSign, notClosed, readCounted, SHORTHANDS } from './counts.js';
import { checkLimit, withinLimits } from './settings.js';
import type { Settings } from './settings.js';
import { printParts, printWithBraces } from './tree.js';
import type { Part, Variable } from './tree.js';

/** A glob, with `\0least-most\0` for each run of digits; or else the choices of a constraint with counts. */
export type Marked = string | Part[][];

interface Scanned {
  /**
   * The text with marks in it. A mark is a source position between two NULs, which no pattern or file name can hold.
   * One stands in for each variable, and one follows each slash, so that both keep their place while minimatch expands
   * the braces. Under `noteChoices`, `\0<12\0` and `\0>\0` stand around each outermost brace set.
   */
  marked: string;
  /** The same with each empty alternative at the end of its set, if that is another text. */
  emptyLast: string | undefined;
  /** By position. */
  variables: Map<number, Variable>;
  /** The constraint of each variable that has one. */
  constraints: Map<number, Marked>;
  /** The text of each outermost brace set, by position. */
  sets: Map<number, string>;
}

const PLAIN_TEXT = /[\w.-]+/y;
const START_OF_QUERY = /\?[\w.-]+=/y;
const NUMBERED = /(?<![^/]):\d+(?![^/])/y;
const BRACE_SET = /:\{(?=[^]*\})[^{},.]*(?:[{,]|\.[^}]*[.,])/y;

/** Finds the variables in `text`, from `start` on. `source` is the pattern as it was given, for messages. */
export function scan(source: string, text: string, start: number, settings: Settings): Scanned {
  if (text.includes('\0')) {
    throw new PatternError('No path can hold a NUL character.', source, text.indexOf('\0'), 'Remove it.');
  }
  const variables = new Map<number, Variable>();
  const sets = new Map<number, string>();
  const constraints = new Map<number, Marked>();
  const closers: string[] = [];
  const empties = new EmptyAlternatives();
  let previous = '';
  let openSet = 0;
  let marked = '';
  for (let index = start; index < text.length;) {
    const variable =
      text[index] === ':' && !settings.novariables
        ? readVariable(source, text, index, settings, constraints)
        : undefined;
    if (variable) {
      variables.set(index, variable);
      previous = ':';
      marked += `\0${index}\0`;
      if (settings.ofSource?.has(`:${variable.name}${text[variable.end]}`))
        variable.modifier = text[variable.end] as '+' | '?';
      // In `/:lang?page=1`, the one `?` also starts the query.
      const startsQuery = settings.template?.isUrl && readAt(START_OF_QUERY, text, variable.end);
      index = variable.end + (startsQuery ? 0 : variable.modifier.length);
      continue;
    }
    const lexeme = readAt(PLAIN_TEXT, text, index) ?? lexemeAt(text, index, settings);
    const wasInSet = closers.includes('}');
    if (closers.at(-1) === '}') empties.note(previous, lexeme, marked.length, closers.length);
    previous = lexeme;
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
  return { marked, emptyLast: empties.movedLast(marked), variables, constraints, sets };
}

/** Finds the empty alternatives that have others after them, to make `{,.min}` into `{.min,}`. */
class EmptyAlternatives {
  /** By the depth of each open set: where the commas are that end an empty alternative. */
  readonly #open: number[][] = [];
  /** By position in the marked text: what takes the place of that character. */
  #changes: Map<number, string> | undefined;

  /** `lexeme` stands straight inside a set, at this position in the marked text. */
  note(previous: string, lexeme: string, position: number, depth: number): void {
    if (lexeme === ',' && (previous === '{' || previous === ',')) (this.#open[depth] ??= []).push(position);
    const commas = lexeme === '}' ? this.#open[depth]?.splice(0) : undefined;
    if (!commas?.length) return;
    this.#changes ??= new Map();
    for (const comma of commas) this.#changes.set(comma, '');
    this.#changes.set(position, ',}');
  }

  movedLast(marked: string): string | undefined {
    const changes = this.#changes;
    return changes && marked.replace(/[,}]/g, (char, index: number) => changes.get(index) ?? char);
  }
}

function readVariable(
  source: string,
  text: string,
  start: number,
  settings: Settings,
  constraints: Map<number, Marked>,
): Variable | undefined {
  const head = variableHeadAt(text, start) ?? readAt(NUMBERED, text, start);
  if (!head) {
    const filtered = readFiltered(source, start, settings);
    // In host:{80,443} the colon is text, and a brace set follows it.
    if (filtered || text[start + 1] !== '{' || readAt(BRACE_SET, text, start)) return filtered;
    const fix = 'Write :{name}, with letters, digits and _ in the name. If the colon is text, write \\:';
    throw new PatternError('This :{ is not closed by a name and a }.', source, start, fix);
  }
  const after = start + head.length;
  const variable: Variable = {
    name: head[1] === '{' ? head.slice(2, -1) : head.slice(1),
    start,
    end: after,
    constraint: undefined,
    filters: [],
    modifier: '',
  };
  if (text[after] !== '(') return variable;
  const { marked, constraint, glob } = readConstraint(source, text, after, head, settings);
  constraints.set(start, marked);
  return {
    ...variable,
    end: after + constraint.length + 2,
    constraint,
    glob: `@(${glob})`,
    counted: Array.isArray(marked),
  };
}

const VARIABLE_HEAD = /:(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\})/y;

// A shorthand such as \d, a repeated dot, a plain group, or an anchor. With one, a constraint is no glob.
const REGEXP_SYNTAX = /\\[dws]|\.\+(?!\()|\(|(?<=\()(?:\^|\?:)|\$\)/iy;
// Nor is it with a class that has a count after it, or a shorthand in it.
const CLASS_AND_COUNT = new RegExp(String.raw`(${CLASS})(\+(?!\()|\{\d+,?\d*\})?`, 'y');

export const DIGITS = /(?:(?:\\d|\[0-9\])(?:[+*]|\{\d+(?:,\d*)?\})?)+(?=[|)/])/y;

/** The `:name` or `:{name}` at `index`. */
function variableHeadAt(text: string, index: number): string | undefined {
  return readAt(VARIABLE_HEAD, text, index);
}

/** What stands between the parentheses of a constraint: as written, with marks, and as a glob. */
interface Constraint {
  constraint: string;
  marked: Marked;
  glob: string;
}

/** Reads the constraint of `head` that opens there. It is a glob, unless it has the syntax of counts. */
function readConstraint(source: string, text: string, open: number, head: string, settings: Settings): Constraint {
  const withCounts = (): Constraint => {
    const { constraint, choices } = readCounted(source, open, head);
    return { constraint, marked: choices, glob: choices.map(printWithBraces).join('|') };
  };
  const asGlob = readAsGlob(source, text, open, head, settings);
  if (!asGlob) return withCounts();
  // Beside the digits of `\d+|[a-z]*`, the star is a count too.
  const hasCount = asGlob.glob !== asGlob.constraint;
  const choices = hasCount ? (asGlob.constraint.match(CHOICE) ?? []) : [];
  const isDigits = (choice: string): boolean => !!readAt(DIGITS, `${choice})`, 0);
  const mayCount = (choice: string): boolean =>
    endsInClassWithSign(choice) || isDigits(choice) || /^[\w-]+$/.test(choice);
  const counts = choices.some(endsInClassWithSign) && choices.every(mayCount) && !asGlob.constraint.includes('/');
  return counts ? withCounts() : asGlob;
}

/** Undefined for one with counts, apart from those of a name that is digits alone. */
function readAsGlob(
  source: string,
  text: string,
  open: number,
  head: string,
  settings: Settings,
): Constraint | undefined {
  let [constraint, marked, glob] = ['', '', ''];
  let depth = 1;
  let startsName = true;
  for (let index = open + 1; index < text.length; index = open + 1 + constraint.length) {
    // From the source, where a backslash is still one under windowsPathsNoEscape.
    const run = startsName ? digitsAt(source, index, settings) : undefined;
    if (run) {
      const digits = countDigits(run, source, index);
      constraint += run;
      marked += `\0${digits.least}-${digits.most}\0`;
      glob += /[\\+{]/.test(run) ? printParts([digits]) : run;
      startsName = false;
      continue;
    }
    if (text[index] === '/' && !text.includes(')', index)) break;
    if (text[index] === '/' && depth > 1) {
      const fix = `Write each path as an alternative of its own, as in ${head}(a/b|c)`;
      throw new PatternError('An extglob is for one segment, so it cannot hold a slash.', source, index, fix);
    }
    if (variableHeadAt(text, index)) {
      const fix = 'Move it out of the parentheses. If the colon is text, write \\:';
      throw new PatternError('A variable cannot stand inside a constraint.', source, index, fix);
    }
    if (readAt(REGEXP_SYNTAX, startsName ? source : text, index) || isCountedClass(source, index)) return undefined;
    const lexeme = lexemeAt(text, index, { ...settings, noext: false });
    if (opensGroup(lexeme)) checkLimit('nesting', ++depth, index);
    if (lexeme === ')' && --depth === 0) return { constraint, marked, glob };
    startsName = depth === 1 && (lexeme === '|' || lexeme === '/');
    constraint += lexeme;
    marked += lexeme;
    glob += lexeme;
  }
  throw notClosed(source, open);
}

/** The run of digits that is a whole name of a constraint. In one that is a valid glob, a star is no count. */
function digitsAt(source: string, index: number, { noclass }: Settings): string | undefined {
  const run = readAt(DIGITS, source, index);
  const isGlob = !!run && !/[\\+{]/.test(run);
  return isGlob && (run.includes('*') || noclass) ? undefined : run;
}

function isCountedClass(source: string, index: number): boolean {
  CLASS_AND_COUNT.lastIndex = index;
  const [, members, count] = CLASS_AND_COUNT.exec(source) ?? [];
  return !!count || !!members?.match(/\\[^]/g)?.some((escaped) => escaped in SHORTHANDS);
}

const FILTERED_HEAD = /:\{(?:@n\([^()]*\)|@\w*(?=[|}])|[A-Za-z_]\w*(?=\|))/y;
const CALLS = /(?:\|\s*[A-Za-z_]\w*(?:\((?:\\[^]|[^\\)])*\))?\s*)*\}/y;

/** The `:{name|filter}` or `:{@n}` at `start`, if one starts there. Only a template may have one. */
function readFiltered(source: string, start: number, settings: Settings): Variable | undefined {
  const head = readAt(FILTERED_HEAD, source, start);
  if (head && settings.template) return settings.template.readFiltered(source, start, head, settings);
  const calls = head && readAt(CALLS, source, start + head.length);
  if (!calls) return undefined;
  const cause = `${calls === '}' ? `${head}}` : 'A filter'} makes a value for a new path, so it cannot be matched.`;
  const fix = `Use it in the destination. To match one of several texts, write :name(a|b)`;
  throw new PatternError(printable(cause), source, start, fix);
}

const POSIX_CLASS = /\[:(?:alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|word|xdigit):\]/y;

// A slash cannot be escaped. NUL starts a mark (see scan.ts), so nothing reaches across one.
const ESCAPE_OR_CHAR = /\\[^/\0]|[^]/uy;

export function readAt(sticky: RegExp, text: string, index: number): string | undefined {
  sticky.lastIndex = index;
  return sticky.test(text) ? text.slice(index, sticky.lastIndex) : undefined;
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

// Where minimatch's expansion stops by itself, counted with the marks that are in the text.
const SILENT_CUT = 4_000_000;

/** Every alternative of `text`, in order. minimatch drops what is past its limits, and this throws there. */
export function expandBraces(text: string, settings: Settings): string[] {
  if (settings.nobrace || !text.includes('{')) return [text];
  const options = { braceExpandMax: settings.maxAlternatives + 1, windowsPathsNoEscape: settings.noEscape };
  // The extra character keeps empty alternatives, which would be dropped without being counted.
  const alternatives = withinLimits(() => braceExpand(`${text}\0`, options));
  checkLimit('alternatives', alternatives.length, 0, settings.maxAlternatives);

  const size = alternatives.reduce((sum, alternative) => sum + alternative.length, 0);
  if (size + text.length >= SILENT_CUT) checkLimit('expansion', Infinity);
  const unique = [...new Set(alternatives)].map((alternative) => alternative.slice(0, -1));
  const unmarked = unique.reduce((sum, alternative) => sum + alternative.replace(/\0\d+\0/g, '').length, 0);
  checkLimit('expansion', unmarked);
  return unique;
}
