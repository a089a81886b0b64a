// The general matcher. Each part in turn takes the most that it can, and gives some back when the rest fails.
// What has failed once is never tried again, and that bounds the time. Under `split: 'shortest'`, a path
// that has matched so is split once more, with each part taking the least.

import type { CompiledPart, Matcher } from './matcher.js';
import { checkLimit } from './settings.js';
import { foldCase } from './text.js';
import type { NormalPath } from './text.js';

/** The text that each part took, at its `slot`. One that took no segment may have none. */
export type Texts = readonly (string | undefined)[];

/** Splits the path among the parts, if it matches. */
export function splitPath(matcher: Matcher, target: NormalPath): Texts | undefined {
  const matching = new Matching(matcher, target, false);
  if (!matching.succeeds()) return undefined;
  if (matcher.settings.split === 'shortest') matching.takeTheLeast(false);
  return matching.texts();
}

/** For a path that matches: the split in which earlier parts take the least, though each segment keeps its names. */
export function otherSplitOf(matcher: Matcher, target: NormalPath): Texts {
  const matching = new Matching(matcher, target, false);
  if (matching.succeeds()) matching.takeTheLeast(true);
  return matching.texts();
}

/** Whether something below the folder could match. */
export function leadsBelow(matcher: Matcher, folder: NormalPath): boolean {
  return new Matching(matcher, folder, true).succeeds();
}

/** One matcher on one path. The end of the path counts as a slash. */
class Matching {
  private readonly parts: CompiledPart[];
  private readonly path: string;
  /** Where each part starts, and one entry more. */
  private readonly starts: number[];
  /** That of the path, or -1 for the empty one, which has no segment. */
  private readonly length: number;

  constructor(
    private readonly matcher: Matcher,
    private readonly target: NormalPath,
    private readonly below: boolean,
  ) {
    this.parts = matcher.parts;
    this.path = target.path;
    this.starts = new Array<number>(matcher.parts.length + 1);
    this.starts[0] = matcher.alternative.root.length;
    this.length = target.path === '' && matcher.alternative.root === '' ? -1 : target.path.length;
  }

  succeeds(): boolean {
    if (!hasRoot(this.target, this.matcher.alternative.root) || (this.length < 0 && !this.below)) return false;
    return this.matcher.linear ? this.withFallingLimits() : this.withMemory();
  }

  texts(): Texts {
    const texts = [this.path];
    for (let index = 0; index < this.parts.length; index++) {
      if (this.part(index).slot > 0) texts.push(this.textOf(index, this.endOf(index)));
    }
    return texts;
  }

  /** Splits again a path that has matched. It remembers failures as `withMemory` does. */
  takeTheLeast(keepsSegments: boolean): void {
    const before = [...this.starts];
    const failed = new Map<number, number>();
    const versions: number[] = [];
    /** For each part: the ends that it has yet to try, the nearest last, and the stretch that those lie in. */
    const ends: number[][] = [];
    const reached: [from: number, to: number][] = [];
    const keyOf = (index: number): number => index * (this.length + 2) + this.startOf(index);
    const versionFor = (index: number): number => versions[this.parts[index]?.dependsOn ?? -1] ?? 0;
    const endsOf = (index: number): number[] => {
      const [part, start] = [this.parts[index], this.startOf(index)];
      if (!part || failed.get(keyOf(index)) === versionFor(index)) return [];
      // From inside a stretch that has failed, such a part can reach no end that has not been tried.
      const [from = 0, to = -1] =
        isOpenEnded(part) && part.shape !== 'optional' && part.dependsOn < 0 && !this.isRepeated(index)
          ? (reached[index] ?? [])
          : [];
      if (start >= from && start <= to) return [];
      const all: number[] = [];
      for (let end = longest(part, this.path, start, this.length + 1 - part.reserve); end !== NONE;) {
        if (!keepsSegments || !part.closes || end + 1 === before[index + 1]) all.push(end);
        end = shorter(part, this.path, start, end, this.parts[index + 1]);
      }
      checkLimit('work', (this.target.work += 1 + all.length + Math.max(0, (all[0] ?? 0) - start) / 8));
      if (all.length > 0) reached[index] = [start, all[0] as number];
      return all;
    };
    for (let index = 0; !this.isDone(index); index++) {
      ends[index] = endsOf(index);
      let end;
      while ((end = ends[index]?.pop()) === undefined || (this.part(index).checked && !this.satisfies(index, end))) {
        if (end === undefined) failed.set(keyOf(index), versionFor(index--));
        // Only a condition that gives another answer this time can bring it here.
        if (index < 0) return void this.starts.splice(0, before.length, ...before);
      }
      versions[index] = ++this.target.work;
      this.endAt(index, end);
    }
  }

  private isRepeated(index: number): boolean {
    return this.parts[index + 1]?.dependsOn === index;
  }

  /** For a linear matcher: once the rest has failed after one end of a part, only lower ends are worth a try. */
  private withFallingLimits(): boolean {
    const limits = new Array<number | undefined>(this.parts.length);
    for (let index = 0; !this.isDone(index); index++) {
      let end = this.firstEnd(index, limits[index]);
      while (end === NONE) {
        if (--index < 0) return false;
        limits[index] = this.endOf(index);
        end = this.nextEnd(index);
        const part = this.part(index);
        if (end === NONE && isOpenEnded(part)) limits[index] = this.startOf(index) + part.least;
      }
      this.endAt(index, end);
    }
    return true;
  }

  /** For any other: a part that has failed from a start fails there again, until a value to be repeated changes. */
  private withMemory(): boolean {
    const failed = new Map<number, number>();
    const versions: number[] = [];
    const keyOf = (index: number): number => index * (this.length + 2) + this.startOf(index);
    const versionFor = (index: number): number => versions[this.parts[index]?.dependsOn ?? -1] ?? 0;
    for (let index = 0; !this.isDone(index); index++) {
      let end = failed.get(keyOf(index)) === versionFor(index) ? NONE : this.firstEnd(index, undefined);
      while (end === NONE) {
        failed.set(keyOf(index), versionFor(index));
        if (--index < 0) return false;
        end = this.nextEnd(index);
      }
      versions[index] = this.target.work;
      this.endAt(index, end);
    }
    return true;
  }

  private isDone(index: number): boolean {
    const part = this.parts[index];
    const start = this.startOf(index);
    if (!part) return start > this.length && !this.below;
    return this.below && (start > this.length || continuesBelow(part, this.path, start));
  }

  private firstEnd(index: number, limit: number | undefined): number {
    const part = this.parts[index];
    if (!part) return NONE;
    const start = this.startOf(index);
    const end = longest(part, this.path, start, limit ?? this.length + 1 - (this.below ? 0 : part.reserve));
    this.spend(1 + Math.max(0, end - start) / 8);
    return this.firstThatSatisfies(index, end);
  }

  private nextEnd(index: number): number {
    return this.firstThatSatisfies(index, this.endBelow(index, this.endOf(index)));
  }

  private endBelow(index: number, end: number): number {
    this.spend(1);
    return shorter(this.part(index), this.path, this.startOf(index), end, this.parts[index + 1]);
  }

  private firstThatSatisfies(index: number, end: number): number {
    while (end !== NONE && this.part(index).checked && !this.satisfies(index, end)) end = this.endBelow(index, end);
    return end;
  }

  private satisfies(index: number, end: number): boolean {
    const { repeats, globTest, shape, condition } = this.part(index);
    const value = this.textOf(index, end);
    if (repeats >= 0) {
      const first = this.textOf(repeats, this.endOf(repeats));
      if (first.length !== value.length) return false;
      if (first !== value && !(this.matcher.settings.nocase && foldCase(first) === foldCase(value))) return false;
    }
    this.spend(4 + value.length / 4);
    if (globTest && end >= this.startOf(index)) {
      const fits =
        shape === 'some'
          ? value.split('/').every((name) => globTest(name, false))
          : globTest(value, isHidden(this.path, this.startOf(index)));
      if (!fits) return false;
    }
    return condition?.accepts(value) ?? true;
  }

  private spend(work: number): void {
    if (!this.matcher.linear) checkLimit('work', (this.target.work += work));
  }

  private part(index: number): CompiledPart {
    return this.parts[index] as CompiledPart;
  }

  private startOf(index: number): number {
    return this.starts[index] as number;
  }

  private endOf(index: number): number {
    return this.startOf(index + 1) - (this.part(index).closes ? 1 : 0);
  }

  private endAt(index: number, end: number): void {
    this.starts[index + 1] = this.part(index).closes ? end + 1 : end;
  }

  private textOf(index: number, end: number): string {
    return end > this.startOf(index) ? this.path.slice(this.startOf(index), end) : '';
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
function shorter(part: CompiledPart, path: string, start: number, end: number, next: CompiledPart | undefined): number {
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
