// The general matcher. Each part in turn takes the most that it can, and gives some back when the rest fails.
// What has failed once is never tried again, and that bounds the time. Under `split: 'shortest'`, a path
// that has matched so is split once more, with each part taking the least.

import type { CompiledPart, Matcher } from './matcher.js';
import { checkLimit, limitOf } from './settings.js';
import { foldCase, segmentEnd, splitsPair } from './text.js';
import type { NormalPath } from './text.js';

/** The text that each part took, at its `slot`. One that took no segment may have none. */
export type Texts = readonly (string | undefined)[];

const MOST_WORK = limitOf('work');

/** Splits the path among the parts, if it matches. */
export function splitPath(matcher: Matcher, target: NormalPath): Texts | undefined {
  if (matcher.rigid && target.path !== '') return splitRigidly(matcher.rigid, matcher, target);
  const most = new Matching(matcher, target, 'most');
  if (!most.succeeds()) return undefined;
  return matcher.settings.split === 'shortest' ? leastSplit(matcher, target, most) : most.texts();
}

/** For a path that matches: the split in which earlier parts take the least, though each segment keeps its names. */
export function otherSplitOf(matcher: Matcher, target: NormalPath): Texts {
  const most = new Matching(matcher, target, 'most');
  return most.succeeds() ? leastSplit(matcher, target, most, most.starts) : most.texts();
}

/** Whether something below the folder could match. */
export function leadsBelow(matcher: Matcher, folder: NormalPath): boolean {
  return new Matching(matcher, folder, 'below').succeeds();
}

/** With nothing to go back to, there is nothing to remember. Most routes and listed paths are of this kind. */
function splitRigidly(names: readonly string[], { root, settings }: Matcher, target: NormalPath): Texts | undefined {
  if (!hasRoot(target, root)) return undefined;
  const { path } = target;
  const texts = [path];
  let start = root.length;
  for (const name of names) {
    const end = name ? start + name.length : segmentEnd(path, start);
    const fits = name ? endsSegment(path, end) && path.slice(start, end) === name : admits(path, start, settings.dot);
    if (!fits) return undefined;
    if (!name) texts.push(path.slice(start, end));
    start = end + 1;
  }
  return start > path.length ? texts : undefined;
}

function leastSplit(matcher: Matcher, target: NormalPath, most: Matching, segmentsAt?: number[]): Texts {
  const least = new Matching(matcher, target, 'least', segmentsAt);
  // Only a condition that gives another answer this time can make it fail.
  return (least.succeeds() ? least : most).texts();
}

/** Each part takes the most or the least; or the path is a folder, and need only be the start of a match. */
type Goal = 'most' | 'least' | 'below';

/** One matcher on one path. The end of the path counts as a slash. */
class Matching {
  /** Where each part starts, and one entry more. */
  readonly starts: number[];
  readonly #matcher: Matcher;
  readonly #parts: CompiledPart[];
  readonly #target: NormalPath;
  readonly #path: string;
  /** That of the path, or -1 for the empty one, which has no segment. */
  readonly #length: number;
  readonly #goal: Goal;
  readonly #segmentsAt: number[] | undefined;

  // What has failed is kept in one of two ways.
  /** For a linear matcher: once the rest has failed after one end of a part, only lower ends are worth a try. */
  readonly #limits: (number | undefined)[] | undefined;
  /** For any other: by part and start, the version under which it failed. It fails again until a value to be repeated changes. */
  readonly #failed: (number[] | undefined)[] = [];
  /** For each part, a number that changes with its value. */
  readonly #versions: number[] = [];
  #version = 0;

  /** For `'least'`, by part: the ends that it has yet to try, the nearest last, and the stretch that those lay in. */
  readonly #untried: { ends: number[]; from: number; to: number }[] = [];

  /** With `segmentsAt`, the `starts` of another split, each segment ends where it did there. */
  constructor(matcher: Matcher, target: NormalPath, goal: Goal, segmentsAt?: number[]) {
    const { parts, alternative } = matcher;
    const linear = matcher.linear && !(matcher.readsBrackets && target.path.includes('['));
    this.starts = new Array<number>(parts.length + 1);
    this.starts[0] = alternative.root.length;
    this.#matcher = matcher;
    this.#parts = parts;
    this.#target = target;
    this.#path = target.path;
    this.#length = target.path === '' && alternative.root === '' ? -1 : target.path.length;
    this.#goal = goal;
    this.#segmentsAt = segmentsAt;
    this.#limits = linear && goal !== 'least' ? new Array(parts.length) : undefined;
  }

  /** Gives each part an end in turn. Where one has none, the part before it takes its next. */
  succeeds(): boolean {
    const isEmpty = this.#length < 0 && this.#goal !== 'below';
    if (isEmpty || !hasRoot(this.#target, this.#matcher.alternative.root)) return false;
    for (let index = 0; !this.#isDone(index); index++) {
      let end = this.#hasFailed(index) ? NONE : this.#firstEnd(index);
      while (end === NONE) {
        this.#noteFailure(index);
        if (--index < 0) return false;
        end = this.#nextEnd(index);
      }
      if (!this.#limits) this.#versions[index] = ++this.#version;
      this.starts[index + 1] = this.#part(index).closes ? end + 1 : end;
    }
    return true;
  }

  texts(): Texts {
    const texts = [this.#path];
    for (let index = 0; index < this.#parts.length; index++) {
      if (this.#part(index).slot > 0) texts.push(this.#textOf(index, this.#endOf(index)));
    }
    return texts;
  }

  #isDone(index: number): boolean {
    const part = this.#parts[index];
    const start = this.#startOf(index);
    if (this.#goal !== 'below') return !part && start > this.#length;
    return !!part && (start > this.#length || continuesBelow(part, this.#path, start));
  }

  #hasFailed(index: number): boolean {
    const version = this.#failed[index]?.[this.#startOf(index)];
    return version !== undefined && version === this.#versionFor(index);
  }

  #noteFailure(index: number): void {
    if (!this.#limits) (this.#failed[index] ??= [])[this.#startOf(index)] = this.#versionFor(index);
  }

  #versionFor(index: number): number {
    const dependsOn = this.#parts[index]?.dependsOn ?? -1;
    return dependsOn < 0 ? 0 : (this.#versions[dependsOn] as number);
  }

  #firstEnd(index: number): number {
    const part = this.#parts[index];
    if (!part) return NONE;
    if (this.#goal === 'least') return this.#nearestEnd(index, part);
    const start = this.#startOf(index);
    const limit = this.#limits?.[index] ?? this.#length + 1 - (this.#goal === 'below' ? 0 : part.reserve);
    const end = longest(part, this.#path, start, limit);
    this.#spend(1 + Math.max(0, end - start) / 8);
    return this.#firstThatSatisfies(index, end);
  }

  /** Lists all ends of the part, to try them from the nearest on. */
  #nearestEnd(index: number, part: CompiledPart): number {
    const [start, next] = [this.#startOf(index), this.#parts[index + 1]];
    const isFree = isOpenEnded(part) && part.shape !== 'optional' && part.dependsOn < 0 && next?.dependsOn !== index;
    const before = this.#untried[index];
    // From inside a stretch that has failed, such a part can reach no end that has not been tried.
    if (isFree && before && start >= before.from && start <= before.to) return NONE;
    const fixed = part.closes ? this.#segmentsAt?.[index + 1] : undefined;
    const ends: number[] = [];
    let end = longest(part, this.#path, start, this.#length + 1 - part.reserve);
    for (; end !== NONE; end = shorter(part, this.#path, start, end, next))
      if (fixed === undefined || end + 1 === fixed) ends.push(end);
    const [to] = ends;
    this.#spend(1 + ends.length + Math.max(0, (to ?? 0) - start) / 8);
    if (to === undefined) return NONE;
    this.#untried[index] = { ends, from: start, to };
    return this.#nextEnd(index);
  }

  #nextEnd(index: number): number {
    const last = this.#endOf(index);
    const end = this.#firstThatSatisfies(index, this.#endAfter(index, last));
    if (!this.#limits) return end;
    const part = this.#part(index);
    this.#limits[index] = end === NONE && isOpenEnded(part) ? this.#startOf(index) + part.least : last;
    return end;
  }

  #endAfter(index: number, end: number): number {
    if (this.#goal === 'least') return this.#untried[index]?.ends.pop() ?? NONE;
    this.#spend(1);
    return shorter(this.#part(index), this.#path, this.#startOf(index), end, this.#parts[index + 1]);
  }

  #firstThatSatisfies(index: number, end: number): number {
    while (end !== NONE && this.#part(index).checked && !this.#satisfies(index, end)) end = this.#endAfter(index, end);
    return end;
  }

  #satisfies(index: number, end: number): boolean {
    const { repeats, globTest, shape, condition } = this.#part(index);
    const start = this.#startOf(index);
    // Most ends fail here, before any text is cut out.
    if (repeats >= 0 && Math.max(0, end - start) !== Math.max(0, this.#endOf(repeats) - this.#startOf(repeats)))
      return false;
    const value = this.#textOf(index, end);
    if (repeats >= 0) {
      const first = this.#textOf(repeats, this.#endOf(repeats));
      if (first !== value && !(this.#matcher.settings.nocase && foldCase(first) === foldCase(value))) return false;
    }
    this.#spend(4 + value.length / (globTest?.isSlow ? 1 : 4));
    if (globTest && end >= start) {
      const fits =
        shape === 'some'
          ? value.split('/').every((name) => globTest(name, false))
          : globTest(value, isHidden(this.#path, start));
      if (!fits) return false;
    }
    if (!condition) return true;
    return condition.accepts(value) && !(this.#goal === 'most' && this.#canClaimMore(index, end));
  }

  /** Whether the part can have the same end, and start with names that the globstar before it has now. */
  #canClaimMore(index: number, end: number): boolean {
    const { claims, condition } = this.#part(index);
    if (claims === 0) return false;
    const lowest = this.#startOf(index - 1) + Math.max(0, this.#part(index - 1).least);
    let start = this.#startOf(index);
    for (let names = 1; names < claims && start > lowest; names++) {
      start = this.#path.lastIndexOf('/', start - 2) + 1;
      if (start >= lowest && condition?.accepts(this.#path.slice(start, end))) return true;
    }
    return false;
  }

  #spend(work: number): void {
    // A pattern that has limits for the ends of its parts is matched in linear time.
    if (this.#limits) return;
    this.#target.work += work;
    if (this.#target.work > MOST_WORK) checkLimit('work', Infinity);
  }

  #part(index: number): CompiledPart {
    return this.#parts[index] as CompiledPart;
  }

  #startOf(index: number): number {
    return this.starts[index] as number;
  }

  #endOf(index: number): number {
    return this.#startOf(index + 1) - (this.#part(index).closes ? 1 : 0);
  }

  #textOf(index: number, end: number): string {
    return end > this.#startOf(index) ? this.#path.slice(this.#startOf(index), end) : '';
  }
}

function hasRoot({ path, root: given }: NormalPath, root: string): boolean {
  if (root === given) return true;
  return given.length > 1 && root.length > 1 && `${path}/`.slice(0, root.length).toLowerCase() === root.toLowerCase();
}

function isOpenEnded({ shape, checked }: CompiledPart): boolean {
  return !checked && shape !== 'text' && shape !== 'spelled' && shape !== 'char';
}

// Where one part can end in a path. Ends are offered from the furthest down, so the leftmost part takes the most.

/** There is no end, or no further one. -1 is an end: that of a first part that takes no segment. */
const NONE = -2;

const SLASH = 47;
const DOT = 46;
const BRACKET = 91;

/** The furthest end for the part that is below `limit`. */
function longest(part: CompiledPart, path: string, start: number, limit: number): number {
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
  } else if (shape === 'spelled') {
    end = endOfSpelled(part, path, start);
    if (end === NONE) return NONE;
  } else if (shape === 'char') {
    end = path.charCodeAt(start) === BRACKET ? endOfSpelled(part, path, start) : NONE;
    if (end !== NONE && end < limit && (!part.closes || endsSegment(path, end))) return end;
    if (start >= path.length || path.charCodeAt(start) === SLASH) return NONE;
    end = splitsPair(path, start + 1) ? start + 2 : start + 1;
  } else {
    end = reach(part, path, start, limit);
    if (end >= limit) return shorter(part, path, start, shape === 'prefix' ? limit : end, undefined);
    if (end < start + part.least) return NONE;
  }
  return end < limit && (!part.closes || end < start || endsSegment(path, end)) ? end : NONE;
}

function endOfSpelled({ spelled }: CompiledPart, path: string, start: number): number {
  if (!spelled) return NONE;
  spelled.lastIndex = start;
  return spelled.test(path) ? spelled.lastIndex : NONE;
}

/** The next end for the part below `end`. */
function shorter(part: CompiledPart, path: string, start: number, end: number, next: CompiledPart | undefined): number {
  const least = start + part.least;
  const { shape } = part;
  if (shape === 'any' || shape === 'some' || shape === 'optional') {
    while (--end >= start && path.charCodeAt(end) !== SLASH);
    return end >= least ? end : NONE;
  }
  // After its own text, a class tries the bracket alone.
  if (shape === 'char' && !part.closes && end > least && path.charCodeAt(start) === BRACKET) return least;
  if (part.closes || (shape !== 'run' && shape !== 'prefix')) return NONE;
  const wanted = next?.shape === 'text' ? next.text.charCodeAt(0) : -1;
  while (--end >= least) {
    if (wanted >= 0 && path.charCodeAt(end) !== wanted) continue;
    if (!splitsPair(path, end) && (shape === 'run' || path.charCodeAt(end - 1) !== SLASH)) return end;
  }
  return NONE;
}

/** Whether a globstar that starts here can run on past the end of the folder. */
function continuesBelow(part: CompiledPart, path: string, start: number): boolean {
  if (part.shape !== 'any' && part.shape !== 'some' && part.shape !== 'prefix') return false;
  return reach(part, path, start, Infinity) === path.length && (part.condition?.continues(path.slice(start)) ?? true);
}

function isHidden(path: string, index: number): boolean {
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

function endsSegment(path: string, index: number): boolean {
  return index >= path.length || path.charCodeAt(index) === SLASH;
}
