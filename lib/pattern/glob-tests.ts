// The tests of classes, extglobs and constraints. minimatch does them, apart from counts.

import { Minimatch } from 'minimatch';
import { checkLimit, withinLimits } from './settings.js';
import type { Settings } from './settings.js';
import { splitsPair, textToRegExp } from './text.js';
import { DIGIT, digitsOf, groupOf, printParts, printWithOwnTexts, spellsDot } from './tree.js';
import type { Count, Group, Part, VariablePart } from './tree.js';

/** Tests a stretch of one segment. `hidden` says that the stretch starts a name that has a leading dot. */
export interface GlobTest {
  (text: string, hidden: boolean): boolean;
  /** It reads the text in JavaScript, which takes several times as long as a RegExp does. */
  isSlow?: boolean;
}

/** One part of a choice with counts. From the rising places where it may start in a text, it gives those where it can end. */
type Step = (starts: number[], text: string, hidden: boolean) => number[];

interface Choices {
  counted: Step[][];
  /** For all the others. */
  glob: GlobTest | undefined;
}

// minimatch treats an empty name, `.` and `..` apart, but as stretches of a longer name they are ordinary.
// The same ending on the glob and on the text keeps them so. Its dot lets minimatch judge an empty stretch
// at the start of a dot file, where `*` may not even match nothing.
const ENDING = '.x';

/** Hands the classes, extglobs and constraints of a pattern to minimatch, each once. */
export class GlobTests {
  // Most patterns need none of these.
  #byGlob: Map<string, GlobTest> | undefined;
  #byPart: Map<Part, GlobTest> | undefined;
  #choices: Map<Part, Choices> | undefined;

  constructor(private readonly settings: Settings) {}

  of(part: Part): GlobTest {
    let test = this.#byPart?.get(part);
    if (!test) (this.#byPart ??= new Map()).set(part, (test = this.#ofPart(part)));
    return test;
  }

  /** Whether the constraint of a variable allows a value that is to be put in its place. Dot files are allowed. */
  allows(part: VariablePart, value: string): boolean {
    const names = value.split('/');
    if (part.paths)
      return part.paths.some((path) => path.length === names.length && this.startsPath(path, names, true));
    return !part.constraint || names.every((name) => this.of(part)(name, false));
  }

  /** Whether these names are the first of one alternative of a constraint with slashes. */
  startsPath(path: Group[], names: string[], dot: boolean): boolean {
    return names.every((name, index) => {
      const [group, hidden] = [path[index] as Group, !dot && name.startsWith('.')];
      return (!hidden || spellsDot([group])) && this.of(group)(name, hidden);
    });
  }

  /** The length of the longest start of a name that the constraint accepts, or 0. */
  longestStart(part: Part, name: string): number {
    const { counted, glob } = this.#choicesOf(part);
    const ofCounts = counted.reduce((most, choice) => Math.max(most, endsOf(choice, name, false).at(-1) ?? 0), 0);
    if (!glob) return ofCounts;
    checkLimit('work', name.length ** 2 / 8);
    let end = name.length;
    while (end > ofCounts && (splitsPair(name, end) || !glob(name.slice(0, end), false))) end--;
    return end;
  }

  #ofPart(part: Part): GlobTest {
    const { counted, glob } = this.#choicesOf(part);
    if (glob && counted.length === 0) return glob;
    const { normalize, dot } = this.settings;
    const digits = digitsOf(part);
    const test: GlobTest = (given, hidden) => {
      const text = normalize ? given.normalize(normalize) : given;
      // For the commonest constraint, this takes an eighth of the time.
      if (digits) return text.length >= digits.least && text.length <= digits.most && !/\D/.test(text);
      const fits = counted.some((choice) => endsOf(choice, text, hidden && !dot).at(-1) === text.length);
      return fits || !!glob?.(given, hidden);
    };
    return Object.assign(test, { isSlow: !digits });
  }

  /** A glob cannot count, so minimatch gets only the choices that have no count. */
  #choicesOf(part: Part): Choices {
    const known = this.#choices?.get(part);
    if (known) return known;
    const hasCount = (parts: Part[]): boolean => parts.some(({ kind }) => kind === 'count');
    const all = groupOf(part)?.choices ?? [];
    const counted = all.filter(hasCount).map((parts) => parts.map((one) => this.#stepOf(one)));
    const choices = all.filter((parts) => !hasCount(parts));
    const rest: Part = counted.length > 0 ? { kind: 'group', type: '@', choices } : part;
    const glob = counted.length > 0 && choices.length === 0 ? undefined : this.#ofParts([rest]);
    (this.#choices ??= new Map()).set(part, { counted, glob });
    return { counted, glob };
  }

  #stepOf(part: Part): Step {
    if (part.kind !== 'count') {
      const spelled = spell(part.kind === 'text' ? part.text : '', this.settings.nocase);
      return (starts, text) =>
        starts.flatMap((start) => ((spelled.lastIndex = start), spelled.test(text) ? spelled.lastIndex : []));
    }
    const known: (boolean | undefined)[] = [];
    const accepts = (code: number): boolean => {
      if (part.source === DIGIT) return code >= 48 && code <= 57;
      const answer = known[code] ?? this.#ofGlob(part.source)(String.fromCodePoint(code), false);
      return code < 0x800 ? (known[code] = answer) : answer;
    };
    return (starts, text, hidden) => endsOfCount(part, accepts, starts, text, hidden);
  }

  /** Only a text with a bracket can be that of a class, and so only that needs the slower glob. */
  #ofParts(parts: Part[]): GlobTest {
    const [glob, wider] = [printParts(parts), printWithOwnTexts(parts)];
    const test = this.#ofGlob(glob);
    if (wider === glob) return test;
    return (text, hidden) => (text.includes('[') ? this.#ofGlob(wider) : test)(text, hidden);
  }

  #ofGlob(glob: string): GlobTest {
    let test = this.#byGlob?.get(glob);
    if (!test) {
      const loose = this.#compile(glob, true);
      let strict = this.settings.dot ? loose : undefined;
      test = (text, hidden) => (hidden ? (strict ??= this.#compile(glob, false)) : loose)(text + ENDING);
      (this.#byGlob ??= new Map()).set(glob, test);
    }
    return test;
  }

  #compile(glob: string, dot: boolean): (name: string) => boolean {
    const { nocase, normalize } = this.settings;
    const plain = { nobrace: true, nonegate: true, nocomment: true, platform: 'linux' } as const;
    const compiled = withinLimits(() => new Minimatch(glob + ENDING, { dot, nocase, normalize, ...plain })).set[0]?.[0];
    if (typeof compiled === 'object') return (name) => withinLimits(() => compiled.testUnchecked(name));
    return (name) => (normalize ? name.normalize(normalize) : name) === compiled;
  }
}

function endsOf(choice: readonly Step[], text: string, hidden: boolean): number[] {
  let ends = [0];
  for (const step of choice) if (ends.length > 0) ends = step(ends, text, hidden);
  return ends;
}

/** It reads each character once, for all starts together. No class takes the dot of a `hidden` name. */
function endsOfCount(
  { least, most }: Count,
  accepts: (code: number) => boolean,
  starts: number[],
  text: string,
  hidden: boolean,
): number[] {
  const ends: number[] = [];
  /** For each start that was passed: how many characters had been read. Those before `first` are out of the race. */
  const readAtStart: number[] = [];
  let first = 0;
  for (let at = starts[0] as number, read = 0; first < starts.length; read++) {
    while (readAtStart.length < starts.length && (starts[readAtStart.length] as number) <= at) readAtStart.push(read);
    while (first < readAtStart.length && read - (readAtStart[first] as number) > most) first++;
    if (first < readAtStart.length && read - (readAtStart[first] as number) >= least) ends.push(at);
    const code = text.codePointAt(at);
    if (code === undefined) break;
    if ((hidden && at === 0) || !accepts(code)) first = readAtStart.length;
    at += code > 0xffff ? 2 : 1;
  }
  return ends;
}

/** A sticky RegExp for a text. It has no repeats, so it cannot backtrack far. V8 would refuse a huge one, and only at its first use. */
export function spell(text: string, anyCase: boolean): RegExp {
  checkLimit('spelled', text.length);
  return new RegExp(textToRegExp(text), anyCase ? 'iuy' : 'uy');
}
