import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { printPieces } from '../syntax/print.js';
import { hasAccents, textToRegExp } from '../syntax/spelling.js';
import { isSkippable, literalOf, nameOf } from '../syntax/tree.js';
import type { Piece, Row, Span, Step } from '../syntax/tree.js';
import type { Fragments, FragmentTest } from './fragment.js';
import type { Narrowing, Where } from './where.js';

/** What a token takes: exact text, text in any spelling or case, a character, a run inside a segment, or a span. */
type Shape = 'text' | 'spelled' | 'char' | 'run' | Exclude<Span, 'one'>;

/** One piece of a row, laid out for the matcher. All tokens have all fields, which keeps the matcher fast. */
export interface Token {
  shape: Shape;
  text: string;
  spelled: RegExp | undefined;
  /** The fewest characters it takes. It is -1 for a span that may be empty, which gives up its slash too. */
  least: number;
  /** The fewest characters that must follow it. */
  reserve: number;
  /** It starts a segment that has magic, which `.`, `..` and an empty segment never match. */
  opens: boolean;
  /** A slash or the end of the path follows it. */
  closes: boolean;
  /** It may take a leading dot, as far as the matcher itself can tell. */
  dot: boolean;
  /** It has a fragment, a narrowing or a twin to satisfy. */
  checked: boolean;
  fragment: FragmentTest | undefined;
  narrowing: Narrowing | undefined;
  name: string | undefined;
  /** The first token with the same name, or -1. */
  twin: number;
  /** The last token before it whose value a twin still needs, or -1. */
  scope: number;
  segment: number;
}

/** A row, ready to match. */
export interface Program {
  row: Row;
  tokens: Token[];
  nocase: boolean;
  /** No token can reach further by starting earlier, so none ever has to try the same end twice. */
  linear: boolean;
  /** The exact text that every match ends in, or `''`. */
  ending: string;
}

export function compileRow(row: Row, settings: Settings, where: Where, fragments: Fragments): Program {
  const tokens = row.steps.flatMap((step) => compileStep(step, settings, where, fragments));
  linkTwins(tokens);
  tokens.reduceRight((after, token) => (token.reserve = after + (token.closes ? 1 : 0)) + token.least, -1);
  const last = tokens.at(-1);
  const linear = tokens.every(
    ({ checked, shape, opens, closes, twin }) =>
      twin < 0 && (!checked || shape === 'char' || (shape === 'run' && opens && closes)),
  );
  return { row, tokens, nocase: settings.nocase, linear, ending: last?.shape === 'text' ? last.text : '' };
}

function compileStep(step: Step, settings: Settings, where: Where, fragments: Fragments): Token[] {
  const magic = literalOf(step) === undefined;
  // With nothing to capture in it, a segment that is more than text and stars goes to minimatch in one piece.
  const whole =
    step.span === 'one' &&
    step.pieces.every((piece) => nameOf(piece) === undefined) &&
    step.pieces.some(({ kind }) => kind === 'group' || kind === 'char');
  const parts = whole ? [step.pieces] : step.pieces.map((piece) => [piece]);

  return parts.map((pieces, index) => {
    const piece = pieces[0] as Piece;
    const name = nameOf(piece);
    const normalized = magic && !!settings.normalize && (piece.kind === 'text' || piece.kind === 'char');
    const run = whole || normalized || piece.kind === 'group' || (piece.kind === 'variable' && !!piece.constraint);
    const fragment = run || piece.kind === 'char' ? fragments.get(printPieces(pieces)) : undefined;
    const text = piece.kind === 'text' && !run ? piece.text : '';
    const spelled = text && (settings.nocase || hasAccents(text)) ? spell(text, settings.nocase) : undefined;
    const narrowing = name === undefined ? undefined : where.get(name);

    let shape: Shape = piece.kind === 'char' && !run ? 'char' : 'run';
    if (text) shape = spelled ? 'spelled' : 'text';
    if (index === 0 && step.span !== 'one') shape = step.span;
    let least = shape === 'run' && (run || piece.kind === 'star') ? 0 : 1;
    if (shape === 'text') least = text.length;
    if (index === 0 && isSkippable(step)) least = -1;

    return {
      shape,
      text,
      spelled,
      least,
      reserve: 0,
      opens: index === 0 && magic && step.span === 'one',
      closes: index === parts.length - 1,
      dot: settings.dot || (!!fragment && shape !== 'some'),
      checked: !!(fragment ?? narrowing),
      fragment,
      narrowing,
      name,
      twin: -1,
      scope: -1,
      segment: step.segment,
    };
  });
}

/** A RegExp with no repeats, so it cannot backtrack far. V8 would refuse a huge one, and only at its first use. */
function spell(text: string, nocase: boolean): RegExp {
  checkLimit('spelled', text.length);
  return new RegExp(textToRegExp(text), nocase ? 'iuy' : 'uy');
}

function linkTwins(tokens: Token[]): void {
  const firsts = new Map<string, number>();
  tokens.forEach((token, index) => {
    if (token.name === undefined) return;
    token.twin = firsts.get(token.name) ?? -1;
    if (token.twin < 0) firsts.set(token.name, index);
    else token.checked = true;
  });
  const needed = new Set(tokens.map(({ twin }) => twin));
  const lastTwin = tokens.findLastIndex(({ twin }) => twin >= 0);
  let scope = -1;
  tokens.slice(0, lastTwin + 1).forEach((token, index) => {
    token.scope = scope;
    if (needed.has(index)) scope = index;
  });
}
