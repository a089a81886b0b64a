import { PatternError } from '../../errors.js';
import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { expandBraces } from './braces.js';
import { lexemeAt, opensGroup, readAt } from './lexeme.js';
import { MARK } from './scan.js';
import type { Group, Piece, Span, Step, Variable } from './tree.js';

export interface Context {
  source: string;
  settings: Settings;
  /** The piece for each variable, by position. All alternatives share it. */
  variables: Map<number, Extract<Piece, { kind: 'variable' }>>;
}

const STAR: Piece = { kind: 'star' };
const ANY_CHAR: Piece = { kind: 'char', source: '?' };
const SPANS = { '*': 'any', '+': 'some', '?': 'optional' } as const;

export function parseVariable(variable: Variable, source: string, settings: Settings): Piece & { kind: 'variable' } {
  const context: Context = { source, settings, variables: new Map() };
  const constraint: Group | undefined =
    variable.constraint === undefined
      ? undefined
      : {
          kind: 'group',
          type: '@',
          alternatives: expandBraces(variable.constraint, settings).flatMap((text) =>
            build(lex(text, settings), context, true),
          ),
        };
  return { kind: 'variable', name: variable.name, variable, constraint };
}

/** Parses the marked text of one segment, after brace expansion. */
export function parseSegment(text: string, segment: number, context: Context): Step {
  const { settings } = context;
  if (text === '**') return { pieces: [STAR], span: settings.noglobstar ? 'one' : 'any', segment };
  // minimatch reads an empty extglob as text when it is the whole segment.
  if (/^[?*+@]\(\)$/.test(text) && !settings.noext) return { pieces: [{ kind: 'text', text }], span: 'one', segment };

  const lexemes = lex(text, settings);
  const span = takeModifier(lexemes, context);
  // A class of one character is the escape that works under windowsPathsNoEscape. It makes the segment plain
  // text, unless there is other magic: then it stays a class, which cannot match a leading dot.
  const plain = lexemes.map((lexeme) => lexeme.replace(/^\[(?:\\([^])|([^!^\\]))\]$/u, '\\$1$2'));
  const [literal = []] = build(plain, context, false);
  const [pieces = []] =
    literal.length === 1 && literal[0]?.kind === 'text' ? [literal] : build(lexemes, context, false);
  refuseTouching(pieces, context.source);
  return { pieces, span, segment };
}

function lex(text: string, settings: Settings): string[] {
  const lexemes: string[] = [];
  for (let index = 0; index < text.length;) {
    const lexeme = readAt(MARK, text, index) ?? lexemeAt(text, index, settings);
    lexemes.push(lexeme);
    index += lexeme.length;
  }
  return lexemes;
}

function variableOf(lexeme: string | undefined, context: Context): (Piece & { kind: 'variable' }) | undefined {
  return lexeme?.startsWith('\0') ? context.variables.get(Number(lexeme.slice(1, -1))) : undefined;
}

/** Removes the modifier of a leading variable from `lexemes`, and returns the span that it gives. */
function takeModifier(lexemes: string[], context: Context): Span {
  let span: Span = 'one';
  for (let index = 0; index < lexemes.length; index++) {
    const variable = variableOf(lexemes[index], context)?.variable;
    const next = lexemes[index + 1];
    if (!variable || next !== context.source[variable.end]) continue;
    const star = next === '*' && variable.constraint === undefined;
    if (star && index > 0) {
      const fix = `Give it a segment of its own, or write :${variable.name} for text inside one segment.`;
      throw new PatternError(
        `:${variable.name}* takes whole folders, so it must start its segment.`,
        context.source,
        variable.start,
        fix,
      );
    }
    const alone = lexemes.length === 2 && context.source[variable.end + 1] !== '{';
    if (star || ((next === '+' || next === '?') && alone)) {
      variable.modifier = next;
      lexemes.splice(1, 1);
      span = lexemes.length > 1 ? 'prefix' : SPANS[next];
    }
  }
  return span !== 'optional' && context.settings.noglobstar ? 'one' : span;
}

/** Builds the pieces. Only inside a group does `|` separate alternatives. */
function build(lexemes: string[], context: Context, inGroup: boolean): Piece[][] {
  const closers = pairGroups(lexemes);
  let pieces: Piece[] = [];
  const alternatives = [pieces];
  for (let index = 0; index < lexemes.length; index++) {
    const lexeme = lexemes[index] as string;
    const close = closers.get(index);
    const variable = variableOf(lexeme, context);
    const last = pieces.at(-1);
    if (variable && inGroup) {
      const fix = 'Use braces, as in {:name,other}, or a constraint, as in :name(a|b).';
      throw new PatternError(
        'A variable cannot stand inside an extglob.',
        context.source,
        variable.variable.start,
        fix,
      );
    } else if (variable) {
      pieces.push(variable);
    } else if (close !== undefined) {
      const inner = build(lexemes.slice(index + 1, close), context, true);
      pieces.push({ kind: 'group', type: lexeme.charAt(0), alternatives: inner });
      index = close;
    } else if (lexeme === '|' && inGroup) {
      alternatives.push((pieces = []));
    } else if (lexeme === '*') {
      if (last !== STAR) pieces.push(STAR);
    } else if (lexeme === '?' && !context.settings.noclass) {
      pieces.push(ANY_CHAR);
    } else if (lexeme.startsWith('[') && lexeme.length > 1) {
      pieces.push({ kind: 'char', source: lexeme });
    } else {
      const text = lexeme.startsWith('\\') && lexeme.length > 1 ? lexeme.slice(1) : lexeme;
      if (last?.kind === 'text') last.text += text;
      else pieces.push({ kind: 'text', text });
    }
  }
  return alternatives;
}

/** Maps each opener to its `)`. One that is never closed is text. */
function pairGroups(lexemes: string[]): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  lexemes.forEach((lexeme, index) => {
    if (opensGroup(lexeme)) checkLimit('nesting', open.push(index));
    else if (lexeme === ')' && open.length > 0) closers.set(open.pop() as number, index);
  });
  return closers;
}

function refuseTouching(pieces: Piece[], source: string): void {
  pieces.forEach((second, index) => {
    const first = pieces[index - 1];
    if (first?.kind !== 'variable' || second.kind !== 'variable' || first.constraint || second.constraint) return;
    const [, stem, underscores] = /^(.*[^_])(_+)$/.exec(first.name) ?? [];
    const fix = stem
      ? `If the underscore is a separator, write :{${stem}}${underscores}:${second.name}`
      : `Put text between them, or give one a constraint, as in :${first.name}(??):${second.name}`;
    throw new PatternError(
      'Two variables touch, so there is no telling where the first ends.',
      source,
      second.variable.start,
      fix,
    );
  });
}
