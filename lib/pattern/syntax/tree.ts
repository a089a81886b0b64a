// What the parser makes of a pattern. Matching, formatting, RegExps and the walk all read this one tree.

/** A variable as it stands in the source, from its colon up to any modifier. */
export interface Variable {
  name: string;
  start: number;
  end: number;
  /** The text between its parentheses. */
  constraint: string | undefined;
  /** Set by the parser, because only the expanded segment shows whether a `*`, `+` or `?` is one. */
  modifier: '' | '*' | '+' | '?';
}

/** An extglob, or the alternatives of a constraint. */
export interface Group {
  kind: 'group';
  type: string;
  alternatives: Piece[][];
}

/** A part of one segment. A `char` is `?` or a class. */
export type Piece =
  | { kind: 'text'; text: string }
  | { kind: 'char'; source: string }
  | { kind: 'star'; name?: string }
  | { kind: 'variable'; name: string; variable: Variable; constraint: Group | undefined }
  | Group;

/**
 * How many segments a step takes: exactly one, `:name?`, `:name*` or `**`, `:name+`,
 * or (`prefix`) any folders and then one more, as in `:name*.txt`.
 */
export type Span = 'one' | 'optional' | 'any' | 'some' | 'prefix';

/** One segment of a row. Its span belongs to its first piece. */
export interface Step {
  pieces: Piece[];
  span: Span;
  /** The index of the source segment that it came from, or -1 for the globstar that matchBase adds. */
  segment: number;
}

/** One alternative of a pattern after brace expansion, with `.`, `..` and repeated slashes resolved. */
export interface Row {
  /** `''`, `/`, `C:/` or `//host/share/`. */
  root: string;
  steps: Step[];
  /** It starts with `./`. */
  dotSlash: boolean;
  /** It ends with a slash. */
  folder: boolean;
  /** The slashes after the first segment, which are several in a URL. */
  firstSlashes: string;
}

/** The text between two slashes that are outside every brace set. */
export interface SourceSegment {
  text: string;
  start: number;
  variables: Variable[];
  /** It has a wildcard or a brace set, so its variables alone do not make it plain text. */
  wild: boolean;
  globstar: boolean;
}

export interface Tree {
  source: string;
  segments: SourceSegment[];
  rows: Row[];
  /** Every variable's name, once, in order. */
  names: string[];
}

export function isMagic(segment: SourceSegment): boolean {
  return segment.wild || segment.variables.length > 0;
}

/** The key of a variable in the values of a search object. */
export function keyOf(variable: Variable): string {
  return `:${variable.name}${variable.modifier}`;
}

export function nameOf(piece: Piece): string | undefined {
  return 'name' in piece ? piece.name : undefined;
}

export function namesOf(row: Row): string[] {
  return [...new Set(row.steps.flatMap((step) => step.pieces.flatMap((piece) => nameOf(piece) ?? [])))];
}

/** The text of a step that has nothing else. */
export function literalOf({ pieces: [first, second] }: Step): string | undefined {
  return first?.kind === 'text' && !second ? first.text : undefined;
}

export function isGlobstar({ span }: Pick<Step, 'span'>): boolean {
  return span !== 'one' && span !== 'optional';
}

/** It may take no segment at all. */
export function isSkippable({ span }: Pick<Step, 'span'>): boolean {
  return span === 'any' || span === 'optional';
}
