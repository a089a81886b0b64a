// Says which of many patterns a path could match, by the text that each must have. It may name too many, and never too
// few: the matcher has the last word.
//
// Each alternative becomes a list of steps, and the lists share a tree. `docs/:lang/**/v-:n.md` has these:
//
//   =docs   a segment with this name
//   /       any one segment
//   *       any number of segments
//   $.md    the name at hand ends so, and
//   ^v-     it starts so. With ~ it has the text anywhere
//   /       on to the next segment

import { flatMap } from '../many.js';
import type { Settings } from './settings.js';
import { foldCase, isAscii, segmentEnd } from './text.js';
import type { NormalPath } from './text.js';
import { literalOf } from './tree.js';
import type { Alternative, ParsedSegment } from './tree.js';

// Further steps would tell few patterns apart, and a look-up calls itself once for each.
const MOST_STEPS = 64;
const NONE: readonly number[] = [];

/** All patterns that could match, only the first of those, or all that could match below a folder. */
type Goal = 'all' | 'first' | 'below';

class Node {
  /** The patterns whose steps end here, in order. */
  places: number[] | undefined;
  /** While a pattern is alone here, it waits with the steps that it has left, and is named for any path that comes by. */
  waiting: string[] | undefined;
  /** The ways on: by a whole name, by any name, by any number of them, and by the step for a text. */
  names: Map<string, Node> | undefined;
  next: Node | undefined;
  deep: Node | undefined;
  texts: Map<string, Node> | undefined;
  /** The lengths of the starts in `texts`, and those of the endings as negative numbers. */
  lengths: Set<number> | undefined;
  inner: { text: string; node: Node }[] | undefined;
  /** The last look-up that has taken its places, and the last that has gone on to `deep`. */
  taken = 0;
  deepened = 0;

  /** `least` is the lowest place of all here and after. */
  constructor(readonly least: number) {}
}

export class PatternIndex {
  readonly #root = new Node(0);
  readonly #anyCase: boolean;
  /** Whether a name may match a text that it does not have, letter for letter. */
  #folds: boolean;
  #lookUps = 0;
  #path = '';
  #goal: Goal = 'all';
  #found: Node[] = [];
  /** For the goal `'first'`: the lowest place so far. */
  #lowest = Infinity;

  constructor({ nocase, foldLiterals, normalize }: Settings) {
    this.#anyCase = nocase || !!foldLiterals;
    this.#folds = this.#anyCase || !!normalize;
  }

  /** Places must not fall from one call to the next. Several alternatives may have the same. */
  add(place: number, { root, segments }: Alternative): void {
    const steps = flatMap(segments, (segment) => this.#stepsOf(segment));
    // A drive or a share is passed over.
    if (root.length > 1) steps.unshift('*');
    if (steps.length > MOST_STEPS) {
      // The rest is taken as any segments, from the last step that ends a segment.
      const last = steps.slice(0, MOST_STEPS).findLastIndex((step) => /^[=/*]/.test(step));
      steps.splice(last + 1, Infinity, '*');
    }
    this.#insert(this.#root, place, steps.reverse());
  }

  /** The places of the patterns to try, in order. */
  find(target: NormalPath): readonly number[] {
    const found = this.#lookUp(target, 'all');
    if (found.length < 2) return found[0]?.places ?? NONE;
    return [...new Set(flatMap(found, ({ places = NONE }) => places))].sort((a, b) => a - b);
  }

  /** The first of those, or Infinity. Mostly that one matches, and it is found much sooner than all of them. */
  first(target: NormalPath): number {
    this.#lookUp(target, 'first');
    return this.#lowest;
  }

  /** The places of the patterns that could match below a folder, in no order. */
  *below(folder: NormalPath): Generator<number> {
    for (const node of this.#lookUp(folder, 'below')) yield* placesFrom(node);
  }

  /** `steps` are those that the pattern has left, the next one last. */
  #insert(node: Node, place: number, steps: string[]): void {
    const { places, waiting } = node;
    if (waiting) {
      node.places = node.waiting = undefined;
      this.#goOn(node, places?.[0] as number, waiting);
    }
    const isEmpty = !(node.places ?? node.names ?? node.texts ?? node.next ?? node.deep);
    if (!isEmpty) return this.#goOn(node, place, steps);
    node.places = [place];
    node.waiting = steps;
  }

  #goOn(node: Node, place: number, steps: string[]): void {
    const step = steps.pop();
    if (step !== undefined) this.#insert(this.#after(node, step, place), place, steps);
    else if (node.places?.at(-1) !== place) (node.places ??= []).push(place);
  }

  /** The node after a step, which is made if it is new. */
  #after(node: Node, step: string, place: number): Node {
    if (step === '/') return (node.next ??= new Node(place));
    if (step === '*') return (node.deep ??= new Node(place));
    const kind = step[0];
    const text = step.slice(1);
    const ways = kind === '=' ? (node.names ??= new Map()) : (node.texts ??= new Map());
    const key = kind === '=' ? text : step;
    if (ways.has(key)) return ways.get(key) as Node;
    const next = new Node(place);
    ways.set(key, next);
    if (kind === '^' || kind === '$') (node.lengths ??= new Set()).add(kind === '^' ? text.length : -text.length);
    if (kind === '~') (node.inner ??= []).push({ text, node: next });
    return next;
  }

  #stepsOf(segment: ParsedSegment): string[] {
    const { parts, takes } = segment;
    const literal = literalOf(segment);
    if (literal !== undefined) return [`=${this.#keyOfText(literal)}`];
    if (takes !== 'one' && takes !== 'prefix') return ['*'];
    const steps = takes === 'prefix' ? ['*'] : [];
    const texts = parts.map((part) => (part.kind === 'text' ? this.#keyOfText(part.text) : ''));
    if (texts.at(-1)) steps.push(`$${texts.at(-1)}`);
    if (texts[0]) steps.push(`^${texts[0]}`);
    for (const text of texts.slice(1, -1)) if (text) steps.push(`~${text}`);
    return [...steps, '/'];
  }

  #keyOfText(text: string): string {
    this.#folds ||= !isAscii(text);
    return this.#keyOf(text);
  }

  /** All spellings of a text have one key, and the key of a part of a name is a part of that of the name. */
  #keyOf(text: string): string {
    if (!this.#folds) return text;
    const fold = (given: string): string => (this.#anyCase ? foldCase(given) : given);
    // As a literal, \p would slow every start.
    return isAscii(text) ? fold(text) : fold(fold(text).normalize('NFKD')).replace(new RegExp('\\p{M}', 'gu'), '');
  }

  #lookUp({ path, root }: NormalPath, goal: Goal): Node[] {
    this.#goal = goal;
    this.#lowest = Infinity;
    this.#lookUps++;
    this.#path = path;
    this.#found = [];
    // The first segment follows a leading slash, and an empty path has none.
    this.#visit(this.#root, root === '/' || path === '' ? 1 : 0);
    return this.#found;
  }

  /** `start` is that of the name at hand. Past the last name, it is beyond the end of the path. */
  #visit(node: Node, start: number): void {
    if (node.least >= this.#lowest) return;
    const below = this.#goal === 'below';
    const isPast = start > this.#path.length;
    if (node.waiting || (isPast && (below || node.places))) this.#take(node);
    if (node.deep && below) this.#take(node.deep);
    // A later visit starts further on, so it has nothing to add to the first.
    if (node.deep && !below && node.deepened !== this.#lookUps) {
      node.deepened = this.#lookUps;
      for (let at = start; at <= this.#path.length; at = segmentEnd(this.#path, at) + 1) this.#visit(node.deep, at);
      this.#visit(node.deep, this.#path.length + 1);
    }
    if (isPast || node.waiting) return;
    const end = segmentEnd(this.#path, start);
    this.#passName(node, node.names || node.texts ? this.#keyOf(this.#path.slice(start, end)) : '', end + 1);
  }

  /** Takes each way that this name opens. The name after it starts at `next`. */
  #passName(node: Node, name: string, next: number): void {
    if (node.least >= this.#lowest) return;
    if (node.waiting) return this.#take(node);
    const named = node.names?.get(name);
    if (named) this.#visit(named, next);
    if (node.lengths) {
      for (const length of node.lengths) {
        const fits = Math.abs(length) <= name.length;
        const fitting = fits && node.texts?.get(length > 0 ? `^${name.slice(0, length)}` : `$${name.slice(length)}`);
        if (fitting) this.#passName(fitting, name, next);
      }
    }
    if (node.inner) {
      for (const { text, node: fitting } of node.inner)
        if (fitting.least < this.#lowest && name.includes(text)) this.#passName(fitting, name, next);
    }
    if (node.next) this.#visit(node.next, next);
  }

  #take(node: Node): void {
    if (this.#goal === 'first') this.#lowest = Math.min(this.#lowest, node.places?.[0] as number);
    else if (node.taken !== this.#lookUps) this.#found.push(node);
    node.taken = this.#lookUps;
  }
}

/** Those of this node and of all after it. */
function* placesFrom({ places = [], names, texts, next, deep }: Node): Generator<number> {
  yield* places;
  for (const nodes of [names?.values(), texts?.values(), [next, deep]])
    for (const node of nodes ?? []) if (node) yield* placesFrom(node);
}
