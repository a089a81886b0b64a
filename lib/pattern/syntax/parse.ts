import { PatternError } from '../../errors.js';
import { checkPattern } from '../arguments.js';
import { checkLimit } from '../limits.js';
import type { Settings } from '../options.js';
import { expandBraces } from './braces.js';
import { rootOf, shortenWindowsRoot } from './root.js';
import { scan } from './scan.js';
import { parseSegment, parseVariable } from './segment.js';
import type { Context } from './segment.js';
import { isGlobstar, literalOf } from './tree.js';
import type { Row, SourceSegment, Step, Tree } from './tree.js';

/** The text between two slashes of one alternative, and its position in the source. */
interface Part {
  text: string;
  start: number;
}

/** Parses one pattern. `start` skips the `!` of an exclusion, and keeps positions true. */
export function parse(source: string, settings: Settings, start = 0): Tree {
  checkPattern(source);
  checkLimit('length', source.length);
  if (source.length === start) {
    throw new PatternError('The pattern is empty.', source, 0, 'Give a path with variables, such as src/:name.js');
  }
  const text = settings.noEscape ? source.replaceAll('\\', '/') : source;
  const { marked, variables } = scan(source, text, start, settings);
  const context: Context = { source, settings, variables: new Map() };
  for (const [position, variable] of variables)
    context.variables.set(position, parseVariable(variable, source, settings));

  const alternatives = expandBraces(marked, settings).map((alternative) => splitParts(alternative, start));
  const { segments, segmentAt } = findSegments(text, alternatives);
  for (const variable of variables.values()) segments[segmentAt(variable.start)]?.variables.push(variable);

  const rows = alternatives
    .filter((parts) => parts.length > 1 || parts[0]?.text)
    .map((parts) => parseRow(parts, segmentAt, context));
  for (const step of rows.flatMap((row) => row.steps)) {
    const segment = segments[step.segment];
    if (!segment) continue;
    segment.wild ||= step.pieces.some(({ kind }) => kind !== 'text' && kind !== 'variable');
    segment.globstar ||= isGlobstar(step);
  }
  if (settings.nameWildcards) rows.forEach(nameWildcards);
  return { source, segments, rows, names: [...new Set([...variables.values()].map(({ name }) => name))] };
}

function splitParts(alternative: string, start: number): Part[] {
  return alternative.split('/').map((text, index) => {
    if (index === 0) return { text, start };
    const markEnd = text.indexOf('\0', 1);
    return { text: text.slice(markEnd + 1), start: Number(text.slice(1, markEnd)) };
  });
}

/** A slash is outside every brace set exactly if all alternatives have it. */
function findSegments(
  text: string,
  alternatives: Part[][],
): { segments: SourceSegment[]; segmentAt: (position: number) => number } {
  const counts = new Map<number, number>();
  for (const { start } of alternatives.flat()) counts.set(start, (counts.get(start) ?? 0) + 1);
  const shared = (alternatives[0] ?? []).filter(({ start }) => counts.get(start) === alternatives.length);

  const indexes = new Uint32Array(text.length + 1);
  const segments = shared.map(({ start }, index): SourceSegment => {
    const end = (shared[index + 1]?.start ?? text.length + 1) - 1;
    indexes.fill(index, start, end + 1);
    return { text: text.slice(start, end), start, variables: [], wild: false, globstar: false };
  });
  for (const part of alternatives.flat()) {
    const index = indexes[part.start] as number;
    const first = shared[index] as Part;
    if (part.start !== first.start || part.text !== first.text) (segments[index] as SourceSegment).wild = true;
  }
  return { segments, segmentAt: (position) => indexes[position] as number };
}

function parseRow(parts: Part[], segmentAt: (position: number) => number, context: Context): Row {
  const { windows, matchBase } = context.settings;
  const whole = parts.map(({ text }) => text).join('/');
  const path = windows ? shortenWindowsRoot(whole) : whole;
  // A host and share that are plain text belong to the root, in which letter case makes no difference.
  const share = windows ? /^\/\/[^/\0*?[(]+\/[^/\0*?[(]+(?![^/])/.exec(path)?.[0] : undefined;
  const root = share ? `${share}/` : rootOf(path, windows);
  const inRoot = parts.length - path.split('/').length + root.split('/').length - 1;

  const steps: Step[] = [];
  for (const { text, start } of parts.slice(inRoot)) {
    const step = parseSegment(text, segmentAt(start), context);
    const literal = literalOf(step);
    const previous = steps.at(-1);
    if (text === '' || literal === '.') continue;
    if (literal !== '..' || !previous || literalOf(previous) === '..') steps.push(step);
    else if (literalOf(previous) !== undefined) steps.pop();
    else {
      const cause = 'This .. would cancel a variable or a wildcard, which could then have no value.';
      throw new PatternError(cause, context.source, start, 'Write the path without the two segments.');
    }
  }
  if (matchBase && parts.length === 1 && steps[0]) {
    steps[0].span = 'one';
    steps.unshift({ pieces: [{ kind: 'star' }], span: 'any', segment: -1 });
  }
  return {
    root,
    steps,
    dotSlash: path.startsWith('./'),
    folder: /\/\.?$/.test(path) && steps.length > 0,
    firstSlashes: (!root && /^[^/]+:(\/+)/.exec(path)?.[1]) || '/',
  };
}

function nameWildcards(row: Row): void {
  const counts = { '*': 0, '**': 0 };
  for (const step of row.steps) {
    const wildcard = step.span === 'any' ? '**' : '*';
    step.pieces = step.pieces.map((piece) =>
      piece.kind === 'star' ? { kind: 'star', name: `${wildcard}${++counts[wildcard]}` } : piece,
    );
  }
}
