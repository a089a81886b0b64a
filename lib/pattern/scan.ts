// The first stage of parsing. It finds the variables, before minimatch expands the braces.

import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { checkLimit } from './settings.js';
import type { Settings } from './settings.js';
import { printParts } from './tree.js';
import type { Digits, FilterCall, Numbering, Variable } from './tree.js';

interface Scanned {
  /**
   * The text with marks in it. A mark is a source position between two NULs, which no pattern or file name can hold.
   * One stands in for each variable, and one follows each slash, so that both keep their place while minimatch expands
   * the braces. Under `noteChoices`, `\0<12\0` and `\0>\0` stand around each outermost brace set.
   */
  marked: string;
  /** By position. */
  variables: Map<number, Variable>;
  /** The constraint of each variable that has one, with `\0least-most\0` for each run of digits. */
  constraints: Map<number, string>;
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
  const constraints = new Map<number, string>();
  const closers: string[] = [];
  let openSet = 0;
  let marked = '';
  for (let index = start; index < text.length;) {
    const variable =
      text[index] === ':' && !settings.novariables
        ? readVariable(source, text, index, settings, constraints)
        : undefined;
    if (variable) {
      variables.set(index, variable);
      marked += `\0${index}\0`;
      if (settings.modified?.has(`:${variable.name}${text[variable.end]}`))
        variable.modifier = text[variable.end] as '+' | '?';
      index = variable.end + variable.modifier.length;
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
  return { marked, variables, constraints, sets };
}

function readVariable(
  source: string,
  text: string,
  start: number,
  settings: Settings,
  constraints: Map<number, string>,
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
    name: head.replace(/\W/g, ''),
    start,
    end: after,
    constraint: undefined,
    filters: [],
    modifier: '',
  };
  if (text[after] !== '(') return variable;
  const { marked, constraint, glob } = readConstraint(source, text, after, head, settings);
  constraints.set(start, marked);
  return { ...variable, end: after + constraint.length + 2, constraint, glob: `@(${glob})` };
}

const VARIABLE_HEAD = /:(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\})/y;

// A shorthand such as \d, a repeat after a class or a dot, a plain group, or an anchor.
const REGEXP_SYNTAX = /\\[dws]|(?:\[[^\]]{1,99}\]|\.)\+(?!\()|\[[^\]]{1,99}\]\{\d+,?\d*\}|\(|(?<=\()(?:\^|\?:)|\$\)/iy;

const COUNTED_DIGIT = /(?:\\d|\[0-9\])(?:([+*])|\{(\d+)(,\d*)?\})?/g;
const DIGITS = new RegExp(`(?:${COUNTED_DIGIT.source})+(?=[|)/])`, 'y');

const REPEATED_ATOM = /(\\[dws]|\[[^\]]+\]|\.(?=\+))([+*?](?!\()|\{\d\})?/g;
const GLOB_ATOMS: Record<string, string> = { '\\d': '[0-9]', '\\w': '[[:word:]]', '\\s': '[[:space:]]', '.': '?' };

/** The `:name` or `:{name}` at `index`. */
function variableHeadAt(text: string, index: number): string | undefined {
  return readAt(VARIABLE_HEAD, text, index);
}

/** What stands between the parenthesis at `open` and the one that closes it: as written, with marks, and as a glob. */
function readConstraint(
  source: string,
  text: string,
  open: number,
  head: string,
  settings: Settings,
): { constraint: string; marked: string; glob: string } {
  let [constraint, marked, glob] = ['', '', ''];
  let depth = 1;
  let startsName = true;
  for (let index = open + 1; index < text.length; index = open + 1 + constraint.length) {
    // From the source, where a backslash is still one under windowsPathsNoEscape.
    const run = startsName ? readAt(DIGITS, source, index) : undefined;
    const isGlob = !/[\\+{]/.test(run ?? '');
    startsName = false;
    // In a run that is a valid glob, a star is a wildcard.
    if (run && !(isGlob && (run.includes('*') || settings.noclass))) {
      const digits = countDigits(run, source, index);
      constraint += run;
      marked += `\0${digits.least}-${digits.most}\0`;
      glob += isGlob ? run : printParts([digits]);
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
    if (readAt(REGEXP_SYNTAX, text, index)) {
      const cause = 'A constraint is a glob, or digits alone, and this is other regular-expression syntax.';
      throw new PatternError(cause, source, index, suggestGlob(head, text.slice(open + 1)));
    }
    const lexeme = lexemeAt(text, index, { ...settings, noext: false });
    if (opensGroup(lexeme)) checkLimit('nesting', ++depth, index);
    if (lexeme === ')' && --depth === 0) return { constraint, marked, glob };
    startsName = depth === 1 && (lexeme === '|' || lexeme === '/');
    constraint += lexeme;
    marked += lexeme;
    glob += lexeme;
  }
  const fix = 'Close it with ). If the parenthesis is text, write \\(';
  throw new PatternError('This constraint is not closed.', source, open, fix);
}

/** Adds up the counts of a run such as `\d{2}\d+`. */
function countDigits(run: string, source: string, index: number): Digits {
  const digits: Digits = { kind: 'digits', least: 0, most: 0 };
  for (const [, repeat, low = repeat === '*' ? 0 : 1, high] of run.matchAll(COUNTED_DIGIT)) {
    const most = repeat || high === ',' ? Infinity : Number(high?.slice(1) ?? low);
    if (most < Number(low))
      throw new PatternError('This count runs from high to low.', source, index, `Write {${most},${low}}`);
    checkLimit('digits', (digits.least += Number(low)), index);
    digits.most += most;
  }
  // No path is as long, and a RegExp could not hold the count.
  return digits.most < 2 ** 30 ? digits : { ...digits, most: Infinity };
}

/** Translates the common cases, and points to `where` for the rest. */
function suggestGlob(head: string, rest: string): string {
  const regexp = /^[^()]{1,80}(?=\))/.exec(rest)?.[0] ?? '';
  if (regexp === '.+') return `For several segments write ${head}+ and for text inside one, ${head} alone.`;
  const glob = regexp.replace(/^\^|\$$/g, '').replace(REPEATED_ATOM, (_, atom: string, repeat?: string) => {
    const one = GLOB_ATOMS[atom] ?? atom;
    if (!repeat) return one;
    return repeat.startsWith('{') ? one.repeat(Number(repeat[1])) : `${repeat}(${one})`;
  });
  const translated = glob !== regexp && !/[\\{/]|\?:/.test(glob);
  const write = translated ? `Write ${head}(${printable(glob)})` : `Write a glob such as ${head}(+([0-9]))`;
  return `${write}, or give the library a RegExp in its where option.`;
}

const FILTERED_HEAD = /:\{(?:@n\([^()]*\)|@\w*(?=[|}])|[A-Za-z_]\w*(?=\|))/y;
const CALL = /\|\s*([A-Za-z_]\w*)(?:\(((?:\\[^]|[^\\)])*)\))?\s*/y;
const ARGUMENT = /,((?:\\[^]|[^\\,])*)/g;

/** The `:{name|filter|filter(a,b)}` or `:{@n}` at `start`, if one starts there. */
function readFiltered(source: string, start: number, settings: Settings): Variable | undefined {
  const head = readAt(FILTERED_HEAD, source, start);
  if (!head) return undefined;
  const name = head.slice(2).replace(/\s/g, '');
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
  refuseDigitsAfter(source, start, index + 1);
  const numbering = /^@n\b/.test(name) ? readNumbering(name, source, start) : undefined;
  return { name, start, end: index + 1, constraint: undefined, filters, numbering, modifier: '' };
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

const POSIX_CLASS = /\[:(?:alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|word|xdigit):\]/y;

// A slash cannot be escaped. NUL starts a mark (see scan.ts), so nothing reaches across one.
const ESCAPE_OR_CHAR = /\\[^/\0]|[^]/uy;

function readAt(sticky: RegExp, text: string, index: number): string | undefined {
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
