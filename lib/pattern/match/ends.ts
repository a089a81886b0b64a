// Where one part can end in a path. Ends are offered from the furthest down, so the leftmost part takes the most.

import type { CompiledPart } from './matcher.js';

/** There is no end, or no further one. -1 is an end: that of a first part that takes no segment. */
export const NONE = -2;

const SLASH = 47;
const DOT = 46;

/** The furthest end for the part that is below `limit`. */
export function longest(part: CompiledPart, path: string, start: number, limit: number): number {
  const { shape } = part;
  let end: number;
  if (part.opens && !admits(path, start, part.dot || shape === 'text' || shape === 'spelled')) return NONE;
  if (shape === 'text') {
    end = start + part.text.length;
    if (path.slice(start, end) !== part.text) return NONE;
  } else if (shape === 'run') {
    if (start > path.length || (!part.dot && isHidden(path, start))) return NONE;
    // indexOf cannot stop at the limit, so it serves only where it runs once for each segment.
    if (part.opens) end = Math.min(limit - 1, segmentEnd(path, start));
    else for (end = start; end < limit - 1 && path.charCodeAt(end) !== SLASH;) end++;
    if (end < start + part.least) return NONE;
    if (splitsPair(path, end)) return part.closes ? NONE : shorter(part, path, start, end, undefined);
  } else if (part.spelled) {
    part.spelled.lastIndex = start;
    if (!part.spelled.test(path)) return NONE;
    end = part.spelled.lastIndex;
  } else if (shape === 'char') {
    if (start >= path.length || path.charCodeAt(start) === SLASH) return NONE;
    end = splitsPair(path, start + 1) ? start + 2 : start + 1;
  } else {
    end = reach(part, path, start, limit);
    if (end >= limit) return shorter(part, path, start, shape === 'prefix' ? limit : end, undefined);
    if (end < start + part.least) return NONE;
  }
  return end < limit && (!part.closes || end < start || endsSegment(path, end)) ? end : NONE;
}

/** The next end for the part below `end`. */
export function shorter(
  part: CompiledPart,
  path: string,
  start: number,
  end: number,
  next: CompiledPart | undefined,
): number {
  const least = start + part.least;
  const { shape } = part;
  if (shape === 'any' || shape === 'some' || shape === 'optional') {
    while (--end >= start && path.charCodeAt(end) !== SLASH);
    return end >= least ? end : NONE;
  }
  if (part.closes || (shape !== 'run' && shape !== 'prefix')) return NONE;
  const wanted = next?.shape === 'text' ? next.text.charCodeAt(0) : -1;
  while (--end >= least) {
    if (wanted >= 0 && path.charCodeAt(end) !== wanted) continue;
    if (!splitsPair(path, end) && (shape === 'run' || path.charCodeAt(end - 1) !== SLASH)) return end;
  }
  return NONE;
}

/** Whether a globstar that starts here can run on past the end of the folder. */
export function continuesBelow(part: CompiledPart, path: string, start: number): boolean {
  if (part.shape !== 'any' && part.shape !== 'some' && part.shape !== 'prefix') return false;
  return reach(part, path, start, Infinity) === path.length && (part.condition?.continues(path.slice(start)) ?? true);
}

export function isHidden(path: string, index: number): boolean {
  return path.charCodeAt(index) === DOT && (index === 0 || path.charCodeAt(index - 1) === SLASH);
}

/** The end of the last segment that the part can take, or the slash before `start` if it can take none. */
function reach(part: CompiledPart, path: string, start: number, limit: number): number {
  let end = start - 1;
  while (end < limit && admits(path, end + 1, part.dot)) {
    end = segmentEnd(path, end + 1);
    if (part.shape === 'optional') break;
  }
  return end;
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

function splitsPair(path: string, index: number): boolean {
  return (
    index < path.length &&
    (path.charCodeAt(index) & 0xfc00) === 0xdc00 &&
    (path.charCodeAt(index - 1) & 0xfc00) === 0xd800
  );
}
