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

import { flatMap } from './many.js';
import type { Settings } from './settings.js';
import { foldCase, isAscii } from './text.js';
import type { NormalPath } from './text.js';
import { literalOf } from './tree.js';
import type { Alternative, ParsedSegment } from './tree.js';

// Further steps would tell few patterns apart, and a look-up calls itself once for each.
const MOST_STEPS = 64;
const NONE: readonly number[] = [];

class Node {
  /** The patterns whose steps end here, in order. */
  places: number[] | undefined;
  /** While a pattern is alone here, it waits with the steps that it has left, and is named for any path that comes by. */
  waiting: string[] | undefined;
  names: Map<string, Node> | undefined;
  texts: Map<string, Node> | undefined;
  /** What to look for in `texts`: the lengths of the starts, those of the endings as negative numbers, and inner texts. */
  probes: Set<number | string> | undefined;
  next: Node | undefined;
  deep: Node | undefined;
  /** The last look-up that has taken its places, and the last that has gone on to `deep`. */
  taken = 0;
  deepened = 0;

  /** The node after a step, which is made if it is new. */
  after(step: string): Node {
    if (step === '/') return (this.next ??= new Node());
    if (step === '*') return (this.deep ??= new Node());
    const kind = step[0];
    const text = step.slice(1);
    if (kind !== '=') (this.probes ??= new Set()).add(kind === '~' ? step : kind === '^' ? text.length : -text.length);
    const ways = kind === '=' ? (this.names ??= new Map()) : (this.texts ??= new Map());
    const key = kind === '=' ? text : step;
    if (!ways.has(key)) ways.set(key, new Node());
    return ways.get(key) as Node;
  }

  /** Those of this node and of all after it. */
  *allPlaces(): Generator<number> {
    yield* this.places ?? NONE;
    for (const nodes of [this.names?.values(), this.texts?.values(), [this.next, this.deep]])
      for (const node of nodes ?? []) if (node) yield* node.allPlaces();
  }
}

export class PatternIndex {
  readonly #root = new Node();
  readonly #anyCase: boolean;
  /** Whether a name may match a text that it does not have, letter for letter. */
  #folds: boolean;
  #lookUps = 0;
  #path = '';
  #found: Node[] = [];

  constructor({ nocase, foldLiterals, normalize }: Settings) {
    this.#anyCase = nocase || !!foldLiterals;
    this.#folds = this.#anyCase || !!normalize;
  }

  /** Places must not fall from one call to the next. Several alternatives may have the same. */
  add(place: number, { root, segments }: Alternative): void {
    const steps = flatMap(segments, (segment) => this.#stepsOf(segment));
    // A drive or a share is passed over.
    if (root.length > 1) steps.unshift('*');
    if (steps.length > MOST_STEPS) steps.splice(MOST_STEPS, Infinity, '*');
    insert(this.#root, place, steps.reverse());
  }

  /** The places of the patterns to try, in order. */
  find(target: NormalPath): readonly number[] {
    const found = this.#lookUp(target, false);
    if (found.length < 2) return found[0]?.places ?? NONE;
    const all: number[] = [];
    for (const { places = NONE } of found) for (const place of places) all.push(place);
    return all.sort((a, b) => a - b).filter((place, index) => place !== all[index - 1]);
  }

  /** The places of the patterns that could match below a folder, in no order. */
  *below(folder: NormalPath): Generator<number> {
    for (const node of this.#lookUp(folder, true)) yield* node.allPlaces();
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

  #lookUp({ path, root }: NormalPath, below: boolean): Node[] {
    this.#lookUps++;
    this.#path = path;
    this.#found = [];
    this.#visit(this.#root, root === '/' || path === '' ? 1 : 0, below);
    return this.#found;
  }

  /** `start` is that of the name at hand. Past the last name, it is beyond the end of the path. */
  #visit(node: Node, start: number, below: boolean): void {
    const isPast = start > this.#path.length;
    if (node.waiting || (isPast && (below || node.places))) this.#take(node);
    if (node.deep && below) this.#take(node.deep);
    // A later visit starts further on, so it has nothing to add to the first.
    if (node.deep && !below && node.deepened !== this.#lookUps) {
      node.deepened = this.#lookUps;
      for (let at = start; at <= this.#path.length; at = this.#endOf(at) + 1) this.#visit(node.deep, at, below);
      this.#visit(node.deep, Infinity, below);
    }
    if (isPast || node.waiting) return;
    const end = this.#endOf(start);
    if (node.next) this.#visit(node.next, end + 1, below);
    if (!node.names && !node.probes) return;
    const name = this.#keyOf(this.#path.slice(start, end));
    const named = node.names?.get(name);
    if (named) this.#visit(named, end + 1, below);
    if (!node.probes) return;
    for (const probe of node.probes) {
      const step = stepFor(probe, name);
      const fitting = step && node.texts?.get(step);
      if (fitting) this.#visit(fitting, start, below);
    }
  }

  #take(node: Node): void {
    if (node.taken !== this.#lookUps) this.#found.push(node);
    node.taken = this.#lookUps;
  }

  #endOf(start: number): number {
    const slash = this.#path.indexOf('/', start);
    return slash < 0 ? this.#path.length : slash;
  }
}

/** `steps` are those that the pattern has left, the next one last. */
function insert(node: Node, place: number, steps: string[]): void {
  const { places, waiting } = node;
  if (waiting) {
    node.places = node.waiting = undefined;
    goOn(node, places?.[0] as number, waiting);
  }
  const isEmpty = !(node.places ?? node.names ?? node.texts ?? node.next ?? node.deep);
  if (!isEmpty) return goOn(node, place, steps);
  node.places = [place];
  node.waiting = steps;
}

function goOn(node: Node, place: number, steps: string[]): void {
  const step = steps.pop();
  if (step !== undefined) insert(node.after(step), place, steps);
  else if (node.places?.at(-1) !== place) (node.places ??= []).push(place);
}

/** The step of that kind which a name could take. */
function stepFor(probe: number | string, name: string): string | undefined {
  if (typeof probe === 'string') return name.includes(probe.slice(1)) ? probe : undefined;
  if (Math.abs(probe) > name.length) return undefined;
  return probe > 0 ? `^${name.slice(0, probe)}` : `$${name.slice(probe)}`;
}
