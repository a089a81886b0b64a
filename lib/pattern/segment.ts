// Parses one segment into its parts.

import { PatternError } from '../errors.js';
import { printable } from '../messages.js';
import { markOfClass } from './escape.js';
import { expandBraces, lexemeAt, opensGroup, readAt } from './scan.js';
import type { Marked } from './scan.js';
import { checkLimit } from './settings.js';
import type { Settings } from './settings.js';
import { DIGIT, keyOf, literalOf, printParts, printWithBraces } from './tree.js';
import type { Group, ParsedSegment, Part, Takes, Variable, VariablePart } from './tree.js';

/** What all segments of one pattern share while it is parsed. */
export interface Context {
  source: string;
  settings: Settings;
  /** The part for each variable, by position. All alternatives share it. */
  variables: Map<number, VariablePart>;
  inConstraint?: boolean;
}

const STAR: Part = { kind: 'star' };
const ANY_CHAR: Part = { kind: 'char', source: '?' };
const LONGEST_NAME = 255;
const TAKES = { '*': 'any', '+': 'some', '?': 'optional' } as const;

/** `marked` is its constraint, as scan.ts gives it. */
export function parseVariable(variable: Variable, marked: Marked | undefined, outer: Context): VariablePart {
  const part: VariablePart = { kind: 'variable', name: variable.name, variable, constraint: undefined };
  if (marked === undefined) return part;
  if (typeof marked !== 'string') {
    const numbers = marked.filter((parts) => parts.every(mayBeDigits));
    return withChoices(part, marked, numbers);
  }
  const context = { ...outer, inConstraint: true };
  const texts = expandBraces(marked, context.settings).map((text) => lex(text, context.settings));
  if (marked.includes('/')) return withPaths(part, texts, context);
  const choices = texts.flatMap((lexemes) => build(lexemes, context, true));
  const numbers = choices.filter((parts) => !/^\D+$/.test(literalOf({ parts }) ?? ''));
  return withChoices(part, choices, numbers);
}

/** `numbers` are the choices that a number could match. A word such as `latest` has no say in the width. */
function withChoices(part: VariablePart, choices: Part[][], numbers: Part[][]): VariablePart {
  const widthOf = (parts: Part[]): number =>
    parts.reduce((sum, one) => sum + (one.kind === 'count' && one.source === DIGIT ? one.least : NaN), 0) || 0;
  if (numbers.length > 0) part.variable.width = numbers.map(widthOf).reduce((a, b) => Math.min(a, b));
  return { ...part, constraint: { kind: 'group', type: '@', choices } };
}

function mayBeDigits(part: Part): boolean {
  return part.kind === 'count' ? part.least === 0 || /[\d!^?:]/.test(part.source) : !/\D/.test(printParts([part]));
}

/** Reads a constraint that has slashes, such as `a/b|c`. */
function withPaths(part: VariablePart, texts: string[][], context: Context): VariablePart {
  const { name, start } = part.variable;
  const toGroup = (lexemes: string[]): Group => {
    const choices = build(lexemes, context, false);
    if (!/^(?:\.{0,2}|\*\*)$/.test(lexemes.join(''))) return { kind: 'group', type: '@', choices };
    const fix = `Give each a name or a wildcard, as in :${name}(a/*|b). For any number of segments, write :${name}+`;
    throw new PatternError(
      'In a constraint with a slash, no segment can be empty, . or .. or **.',
      context.source,
      start,
      fix,
    );
  };
  const paths = texts.flatMap((lexemes) => splitAt('|', lexemes)).map((path) => splitAt('/', path).map(toGroup));
  const globs = paths.map((path) => path.map(({ choices }) => printWithBraces(choices.flat())).join('/'));
  part.variable.glob = globs.length > 1 ? `{${globs.join()}}` : globs[0];
  return { ...part, paths };
}

/** Splits at each separator that is outside every extglob. */
function splitAt(separator: string, lexemes: string[]): string[][] {
  const closers = pairGroups(lexemes);
  const pieces: string[][] = [];
  let start = 0;
  for (let index = 0; index <= lexemes.length; index = (closers.get(index) ?? index) + 1) {
    if ((lexemes[index] ?? separator) !== separator) continue;
    pieces.push(lexemes.slice(start, index));
    start = index + 1;
  }
  return pieces;
}

/** Parses the marked text of one segment, after brace expansion. */
export function parseSegment(text: string, writtenAt: number, context: Context): ParsedSegment {
  const { settings } = context;
  if (text === '**') return { parts: [STAR], takes: settings.noglobstar ? 'one' : 'any', writtenAt };
  // minimatch reads an empty extglob as text when it is the whole segment.
  if (!/[\0*?[\\(]/.test(text) || (/^[?*+@]\(\)$/.test(text) && !settings.noext))
    return { parts: text ? [{ kind: 'text', text }] : [], takes: 'one', writtenAt };

  const lexemes = lex(text, settings);
  const takes = takeModifiers(lexemes, context);
  const parts = asPlainText(lexemes, context) ?? (build(lexemes, context, false)[0] as Part[]);
  if (settings.template?.kind !== 'to') refuseTouching(parts, context.source);
  return { parts, takes, writtenAt };
}

/**
 * A class of one punctuation mark is the escape that works under windowsPathsNoEscape. It makes the segment plain text,
 * unless there is other magic: then it stays a class, which cannot match a leading dot.
 */
function asPlainText(lexemes: string[], context: Context): Part[] | undefined {
  if (!lexemes.some((lexeme) => lexeme.startsWith('['))) return undefined;
  const unwrap = (lexeme: string): string => (markOfClass(lexeme) ? `\\${markOfClass(lexeme)}` : lexeme);
  const [parts = []] = build(lexemes.map(unwrap), context, false);
  return parts.length === 1 && parts[0]?.kind === 'text' ? parts : undefined;
}

function lex(text: string, settings: Settings): string[] {
  const lexemes: string[] = [];
  for (let index = 0; index < text.length;) {
    const lexeme =
      text[index] === '\0' ? text.slice(index, text.indexOf('\0', index + 1) + 1) : lexemeAt(text, index, settings);
    lexemes.push(lexeme);
    index += lexeme.length;
  }
  return lexemes;
}

function variableOf(lexeme: string | undefined, context: Context): VariablePart | undefined {
  return lexeme?.startsWith('\0') ? context.variables.get(Number(lexeme.slice(1, -1))) : undefined;
}

/** Removes each modifier from `lexemes`, and returns the takes that the first variable gives its segment. */
function takeModifiers(lexemes: string[], context: Context): Takes {
  let takes: Takes = 'one';
  for (let index = 0; index < lexemes.length; index++) {
    const { variable, paths } = variableOf(lexemes[index], context) ?? {};
    if (!variable) continue;
    if (paths && lexemes.length === 1) return 'path';
    if (paths) throw notAlone(variable, context.source);
    // In `to`, the scan has taken those that `from` has too.
    const isTaken = !!variable.modifier && !!context.settings.ofSource?.has(keyOf(variable));
    const modifier = isTaken ? variable.modifier : modifierAfter(variable, lexemes, index, context);
    if (!modifier) continue;
    variable.modifier = modifier;
    if (!isTaken) lexemes.splice(index + 1, 1);
    if (lexemes.length === 1) takes = TAKES[modifier];
    else if (index === 0 && modifier !== '?') takes = 'prefix';
  }
  return takes !== 'optional' && context.settings.noglobstar ? 'one' : takes;
}

/** A set such as `{,.html}`, after which a name ends or goes on with a dot whichever alternative is taken. */
const SET_OF_ENDINGS = /\{(?:\.[^{},]*)?(?:,(?:\.[^{},]*)?)+\}(?![^./])/y;

/** The sign after the variable at `index`, if that is its modifier and not text or a wildcard. */
function modifierAfter(variable: Variable, lexemes: string[], index: number, context: Context): Variable['modifier'] {
  const { source, settings } = context;
  const sign = lexemes[index + 1];
  if (sign !== source[variable.end]) return '';
  const isPlain = variable.constraint === undefined;
  if (sign === '*' && isPlain) {
    // In a URL it may stand anywhere, as in `?q=:path*`.
    if (index > 0 && !settings.template?.isUrl) throw notAtStart(variable, lexemes[index - 1], context);
    return sign;
  }
  if (index > 0 || (sign !== '+' && sign !== '?')) return '';
  const next = lexemes[index + 2];
  const isBeforeSet = source[variable.end + 1] === '{';
  if (next === undefined && !isBeforeSet) return sign;
  // In a URL, a `?` before more text starts the query.
  if (sign === '?') return settings.template && !settings.template.isUrl ? sign : '';
  const isBeforeEnding = isBeforeSet
    ? readAt(SET_OF_ENDINGS, source, variable.end + 1)
    : next === '.' || next === '\\.';
  return isPlain && isBeforeEnding ? sign : '';
}

function notAlone({ start }: Variable, source: string): PatternError {
  const fix = 'Put nothing else in its segment. To make it optional, use braces: {:name(a/b)/,}';
  return new PatternError('A constraint can hold a slash only if its variable is a whole segment.', source, start, fix);
}

function notAtStart({ name, start }: Variable, before: string | undefined, context: Context): PatternError {
  const { source } = context;
  const first = /:\{?first\b/.test(source) ? `${name}First` : 'first';
  // A variable before it can be the first itself.
  const own = variableOf(before, context) ? '' : `:${first}`;
  const apart = `${source.slice(0, start)}${own}/${source.slice(start)}`;
  const fix = `For text inside one segment, leave out the *. For that and any folders below, write ${printable(apart)}`;
  return new PatternError(`:${name}* takes whole folders, so it must start its segment.`, source, start, fix);
}

/** Builds the parts. Only inside a group does `|` separate choices. */
function build(lexemes: string[], context: Context, inGroup: boolean): Part[][] {
  const closers = pairGroups(lexemes);
  let parts: Part[] = [];
  const choices = [parts];
  for (let index = 0; index < lexemes.length; index++) {
    const lexeme = lexemes[index] as string;
    const close = closers.get(index);
    const variable = variableOf(lexeme, context);
    const last = parts.at(-1);
    if (variable && inGroup) {
      const fix = 'Use braces, as in {:name,other}, or a constraint, as in :name(a|b).';
      throw new PatternError(
        'A variable cannot stand inside an extglob.',
        context.source,
        variable.variable.start,
        fix,
      );
    } else if (variable) {
      parts.push(variable);
    } else if (lexeme.startsWith('\0')) {
      const [least, most] = lexeme.slice(1, -1).split('-').map(Number) as [number, number];
      parts.push({ kind: 'count', source: DIGIT, least, most });
    } else if (close !== undefined) {
      const choices = build(lexemes.slice(index + 1, close), context, true);
      parts.push({ kind: 'group', type: lexeme.charAt(0), choices });
      index = close;
    } else if (lexeme === '|' && inGroup) {
      choices.push((parts = []));
    } else if (lexeme === '*') {
      if (last !== STAR) parts.push(STAR);
    } else if (lexeme === '?' && !context.settings.noclass && (inGroup || !context.settings.template?.isUrl)) {
      parts.push(ANY_CHAR);
    } else if (isClass(lexeme, context, inGroup)) {
      const mayBeText = !context.inConstraint && !markOfClass(lexeme) && lexeme.length <= LONGEST_NAME;
      parts.push({ kind: 'char', source: lexeme, mayBeText });
    } else {
      const text = lexeme.startsWith('\\') && lexeme.length > 1 ? lexeme.slice(1) : (markOfClass(lexeme) ?? lexeme);
      if (last?.kind === 'text') last.text += text;
      else parts.push({ kind: 'text', text });
    }
  }
  return choices;
}

/** In `to`, a class that `from` does not fill is its own text. */
function isClass(lexeme: string, { settings, inConstraint }: Context, inGroup: boolean): boolean {
  if (!lexeme.startsWith('[') || lexeme.length === 1) return false;
  return inGroup || !!inConstraint || (settings.ofSource?.has(lexeme) ?? true);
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

function refuseTouching(parts: Part[], source: string): void {
  parts.forEach((second, index) => {
    const first = parts[index - 1];
    if (first?.kind !== 'variable' || second.kind !== 'variable' || first.constraint || second.constraint) return;
    // Only a template has filters, and there the braces say where the first ends.
    if (first.variable.filters.length > 0) return;
    // So does the `?` of `:a?:b`.
    if (first.variable.modifier === '?') return;
    const separated = withNamesEnded(source, first.variable);
    const fix = separated
      ? `If the underscore is a separator, write ${separated}`
      : `Put text between them, or give one a constraint, as in :${first.name}(??):${second.name}`;
    throw new PatternError(
      'Two variables touch, so there is no telling where the first ends.',
      source,
      second.variable.start,
      fix,
    );
  });
}

/** In `:sample_S:n_L`, the text `_S` has become part of a name. This gives `:{sample}_S:{n}_L`, if there is such text. */
function withNamesEnded(source: string, { name, start }: Variable): string | undefined {
  const chain = /^:\w+(?::\w+|:\{\w+\})+/.exec(source.slice(start))?.[0];
  if (!chain || !/[^_]_/.test(name)) return undefined;
  // The last name may have an underscore of its own, as :file_name does.
  return chain.replace(/:(\w*[^\W_])(_+[^\W_]*(?=:)|_+[A-Z\d][^\W_]*$)/g, ':{$1}$2');
}
