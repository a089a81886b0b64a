// The one matcher. Each token in turn takes the most that it can, and gives some back when the rest fails,
// so the leftmost takes the most. What has failed once is never tried again, and that bounds the time.

import { checkLimit } from '../limits.js';
import { foldCase } from '../syntax/spelling.js';
import type { Subject } from './subject.js';
import type { Program, Token } from './tokens.js';

/** Where each token starts, and one entry more. The end of the path counts as a slash. */
export type Split = number[];

const SLASH = 47;
const DOT = 46;
const NONE = -2;

/** The text that the tokens from `first` to `last` took. */
export function textOf(path: string, tokens: Token[], split: Split, first: number, last: number): string {
  const start = split[first] as number;
  const end = (split[last + 1] as number) - ((tokens[last] as Token).closes ? 1 : 0);
  return end > start ? path.slice(start, end) : '';
}

/**
 * Splits the path among the tokens, if it matches.
 * With `partial`, the path is a folder, and the question is whether something below it could match.
 */
export function split(program: Program, subject: Subject, partial: boolean): Split | undefined {
  const { tokens, linear } = program;
  const { path } = subject;
  const { root } = program.row;
  if (root !== subject.root && !sameRoot(root, subject)) return undefined;
  const length = path === '' && root === '' ? -1 : path.length;
  if (length < 0 && !partial) return undefined;

  const starts: Split = new Array<number>(tokens.length + 1);
  // For a linear row: each token has already failed with every end from its ceiling up.
  let ceilings: number[] | undefined;
  // For any other: the starts that have failed, each with the version of the value that a twin must repeat.
  let failed: Map<number, number> | undefined;
  const versions: number[] | undefined = linear ? undefined : [];

  let index = 0;
  let start = root.length;
  for (;;) {
    starts[index] = start;
    let token = tokens[index];
    let end = NONE;
    if (!token) {
      if (start > length && !partial) return starts;
    } else if (partial && (start > length || continuesBelow(token, path, start))) {
      return starts;
    } else if (!failed || failed.get(index * (length + 2) + start) !== (versions?.[token.scope] ?? 0)) {
      end = longest(token, path, start, ceilings?.[index] ?? length + 1 - (partial ? 0 : token.reserve));
      if (versions) spend(subject, 1 + Math.max(0, end - start) / 8);
    }

    for (;;) {
      if (end !== NONE && token) {
        if (!token.checked || satisfies(program, subject, starts, token, start, end)) break;
      } else {
        if (token && versions) (failed ??= new Map()).set(index * (length + 2) + start, versions[token.scope] ?? 0);
        if (index === 0) return undefined;
        token = tokens[--index] as Token;
        end = start - (token.closes ? 1 : 0);
        start = starts[index] as number;
        if (linear) (ceilings ??= new Array<number>(tokens.length))[index] = end;
      }
      end = shorter(token, path, start, end, tokens[index + 1]);
      if (versions) spend(subject, 1);
      else if (end === NONE && ceilings && isOpenEnded(token)) ceilings[index] = start + token.least;
    }
    if (versions) versions[index] = subject.work;
    start = token.closes ? end + 1 : end;
    index++;
  }
}

function sameRoot(root: string, { path, root: given }: Subject): boolean {
  return given.length > 1 && root.length > 1 && `${path}/`.slice(0, root.length).toLowerCase() === root.toLowerCase();
}

function spend(subject: Subject, steps: number): void {
  checkLimit('work', (subject.work += steps));
}

function isOpenEnded({ shape, checked }: Token): boolean {
  return !checked && shape !== 'text' && shape !== 'spelled' && shape !== 'char';
}

/** The furthest end for the token that is below `ceiling`. */
function longest(token: Token, path: string, start: number, ceiling: number): number {
  const { shape } = token;
  let end: number;
  if (token.opens && !admits(path, start, true)) return NONE;
  if (shape === 'text') {
    end = start + token.text.length;
    if (path.slice(start, end) !== token.text) return NONE;
  } else if (shape === 'run') {
    if (start > path.length || (!token.dot && isHidden(path, start))) return NONE;
    // indexOf cannot stop at the ceiling, so it serves only where it runs once for each segment.
    if (token.opens) end = Math.min(ceiling - 1, segmentEnd(path, start));
    else for (end = start; end < ceiling - 1 && path.charCodeAt(end) !== SLASH;) end++;
    if (end < start + token.least) return NONE;
    if (splitsPair(path, end)) return token.closes ? NONE : shorter(token, path, start, end, undefined);
  } else if (token.spelled) {
    token.spelled.lastIndex = start;
    if (!token.spelled.test(path)) return NONE;
    end = token.spelled.lastIndex;
  } else if (shape === 'char') {
    if (start >= path.length || path.charCodeAt(start) === SLASH) return NONE;
    end = splitsPair(path, start + 1) ? start + 2 : start + 1;
  } else {
    end = reach(token, path, start, ceiling);
    if (end >= ceiling) return shorter(token, path, start, shape === 'prefix' ? ceiling : end, undefined);
    if (end < start + token.least) return NONE;
  }
  return end < ceiling && (!token.closes || end < start || endsSegment(path, end)) ? end : NONE;
}

/** The next end for the token below `end`. */
function shorter(token: Token, path: string, start: number, end: number, next: Token | undefined): number {
  const least = start + token.least;
  const { shape } = token;
  if (shape === 'any' || shape === 'some' || shape === 'optional') {
    while (--end >= start && path.charCodeAt(end) !== SLASH);
    return end >= least ? end : NONE;
  }
  if (token.closes || (shape !== 'run' && shape !== 'prefix')) return NONE;
  const wanted = next?.shape === 'text' ? next.text.charCodeAt(0) : -1;
  while (--end >= least) {
    if (wanted >= 0 && path.charCodeAt(end) !== wanted) continue;
    if (!splitsPair(path, end) && (shape === 'run' || path.charCodeAt(end - 1) !== SLASH)) return end;
  }
  return NONE;
}

/** The end of the last segment that a span can take, or the slash before `start` if it can take none. */
function reach(token: Token, path: string, start: number, ceiling: number): number {
  let end = start - 1;
  while (end < ceiling && admits(path, end + 1, token.dot)) {
    end = segmentEnd(path, end + 1);
    if (token.shape === 'optional') break;
  }
  return end;
}

/** Whether a span that starts here can run on past the end of the folder. */
function continuesBelow(token: Token, path: string, start: number): boolean {
  if (token.shape !== 'any' && token.shape !== 'some' && token.shape !== 'prefix') return false;
  return reach(token, path, start, Infinity) === path.length && (token.narrowing?.continues(path.slice(start)) ?? true);
}

/** Whether magic may match the segment at `start`. */
function admits(path: string, start: number, dot: boolean): boolean {
  if (endsSegment(path, start)) return false;
  if (path.charCodeAt(start) !== DOT) return true;
  return dot && !endsSegment(path, path.charCodeAt(start + 1) === DOT ? start + 2 : start + 1);
}

function segmentEnd(path: string, start: number): number {
  const slash = path.indexOf('/', start);
  return slash < 0 ? path.length : slash;
}

function endsSegment(path: string, index: number): boolean {
  return index >= path.length || path.charCodeAt(index) === SLASH;
}

function isHidden(path: string, index: number): boolean {
  return path.charCodeAt(index) === DOT && (index === 0 || path.charCodeAt(index - 1) === SLASH);
}

function splitsPair(path: string, index: number): boolean {
  return (
    index < path.length &&
    (path.charCodeAt(index) & 0xfc00) === 0xdc00 &&
    (path.charCodeAt(index - 1) & 0xfc00) === 0xd800
  );
}

/** Whether the text from `start` to `end` passes the token's twin, fragment and narrowing. */
function satisfies(
  program: Program,
  subject: Subject,
  starts: Split,
  token: Token,
  start: number,
  end: number,
): boolean {
  const { path } = subject;
  const { fragment, twin } = token;
  const value = end > start ? path.slice(start, end) : '';
  if (twin >= 0) {
    const first = textOf(path, program.tokens, starts, twin, twin);
    if (first.length !== value.length) return false;
    if (first !== value && !(program.nocase && foldCase(first) === foldCase(value))) return false;
  }
  if (!program.linear) spend(subject, 4 + value.length / 4);
  if (fragment && end >= start) {
    const fits =
      token.shape === 'some'
        ? value.split('/').every((name) => fragment(name, false))
        : fragment(value, isHidden(path, start));
    if (!fits) return false;
  }
  return token.narrowing?.accepts(value) ?? true;
}
