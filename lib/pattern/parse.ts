// Parses a pattern into its tree: each alternative of its braces, segment by segment.

import { braceExpand } from 'minimatch';
import { checkPattern } from '../checks.js';
import { PatternError } from '../errors.js';
import { scan } from './scan.js';
import { parseSegment, parseVariable } from './segment.js';
import type { Context } from './segment.js';
import { checkLimit, withinLimits } from './settings.js';
import type { Settings } from './settings.js';
import { rootOf, shortenWindowsRoot } from './text.js';
import { isGlobstar, literalOf } from './tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Variable, WrittenSegment } from './tree.js';

/** The text between two slashes of one alternative, and its position in the source. */
interface SegmentText {
  text: string;
  start: number;
}

/** Parses a pattern or a list, in which a leading `!` excludes. `argument` is what messages call it. */
export function parseList(patterns: unknown, settings: Settings, argument = 'pattern'): ParsedPattern[] {
  return (Array.isArray(patterns) ? [...(patterns as unknown[])] : [patterns]).map((source) => {
    checkPattern(source, Array.isArray(patterns) ? `Each ${argument} in a list` : argument);
    return parse(source, settings, isExclusion(source, settings));
  });
}

export function isExclusion(source: string, { nonegate, noext }: Pick<Settings, 'nonegate' | 'noext'>): boolean {
  return !nonegate && source.startsWith('!') && (noext || source[1] !== '(');
}

/** Parses one pattern. With `excludes`, its first character is the `!`. */
export function parse(source: string, settings: Settings, excludes = false): ParsedPattern {
  checkPattern(source);
  checkLimit('length', source.length);
  const start = excludes ? 1 : 0;
  if (source.length === start) {
    throw new PatternError('The pattern is empty.', source, 0, 'Give a path with variables, such as src/:name.js');
  }
  const text = settings.noEscape ? source.replaceAll('\\', '/') : source;
  const { marked, variables, constraints, sets } = scan(source, text, start, settings);
  const context: Context = { source, settings, variables: new Map() };
  for (const [position, variable] of variables) {
    context.variables.set(position, parseVariable(variable, constraints.get(position), context));
  }

  const expanded = expandBraces(marked, settings).map((one) =>
    settings.noteChoices ? takeChoices(one, sets, variables) : { text: one, choices: undefined },
  );
  const texts = expanded.map((one) => splitAtSlashes(one.text, start));
  const { written, writtenAt, sameInAll } = findWritten(text, texts);
  for (const variable of variables.values()) written[writtenAt(variable.start)]?.variables.push(variable);

  // Alternatives share the segments that they have in common.
  const parsed = new Map<string, ParsedSegment>();
  const readSegment = ({ text: own, start: position }: SegmentText): ParsedSegment => {
    const key = `${position} ${own}`;
    if (!parsed.has(key)) parsed.set(key, parseSegment(own, writtenAt(position), context));
    return parsed.get(key) as ParsedSegment;
  };
  const alternatives = texts.flatMap((own, index): Alternative[] =>
    own.length > 1 || own[0]?.text
      ? [{ ...parseAlternative(own, readSegment, context), choices: expanded[index]?.choices }]
      : [],
  );
  for (const one of sameInAll) (written[writtenAt(one.start)] as WrittenSegment).parts = readSegment(one).parts;
  noteMagic(written, alternatives);
  const names = [...new Set([...variables.values()].map(({ name }) => name))];
  return { source, excludes, written, alternatives, names };
}

function splitAtSlashes(alternative: string, start: number): SegmentText[] {
  return alternative.split('/').map((text, index) => {
    if (index === 0) return { text, start };
    const markEnd = text.indexOf('\0', 1);
    return { text: text.slice(markEnd + 1), start: Number(text.slice(1, markEnd)) };
  });
}

/** A slash is outside every brace set exactly if all alternatives have it. */
function findWritten(
  text: string,
  alternatives: SegmentText[][],
): { written: WrittenSegment[]; writtenAt: (position: number) => number; sameInAll: SegmentText[] } {
  const all = alternatives.flat();
  const counts = new Map<number, number>();
  for (const { start } of all) counts.set(start, (counts.get(start) ?? 0) + 1);
  const shared = (alternatives[0] ?? []).filter(({ start }) => counts.get(start) === alternatives.length);

  const indexes = new Uint32Array(text.length + 1);
  const written = shared.map(({ start }, index): WrittenSegment => {
    const end = (shared[index + 1]?.start ?? text.length + 1) - 1;
    indexes.fill(index, start, end + 1);
    return { text: text.slice(start, end), start, variables: [], wild: false, globstar: false, parts: undefined };
  });
  for (const one of all) {
    const index = indexes[one.start] as number;
    const first = shared[index] as SegmentText;
    if (one.start !== first.start || one.text !== first.text) (written[index] as WrittenSegment).wild = true;
  }
  const sameInAll = shared.filter((_, index) => !written[index]?.wild);
  return { written, writtenAt: (position) => indexes[position] as number, sameInAll };
}

function parseAlternative(
  texts: SegmentText[],
  readSegment: (text: SegmentText) => ParsedSegment,
  { source, settings }: Context,
): Alternative {
  const { windows, matchBase, novariables, template } = settings;
  const whole = texts.map(({ text }) => text).join('/');
  // `escape` puts a backslash before the colon of a drive.
  const path = windows ? shortenWindowsRoot(whole.replace(/^([a-z])\\:(?=\/)/i, '$1:')) : whole;
  // A host and share that are plain text belong to the root, in which letter case makes no difference.
  const share = windows ? /^\/\/[^/\0*?[(]+\/[^/\0*?[(]+(?![^/])/.exec(path)?.[0] : undefined;
  const root = share ? `${share}/` : template && /^\/\/[^/]/.test(path) ? '//' : rootOf(path, windows);
  const inRoot = root ? texts.length - path.split('/').length + root.split('/').length - 1 : 0;

  let segments: ParsedSegment[] = [];
  let hasCancelled = false;
  for (const one of texts.slice(inRoot)) {
    const segment = readSegment(one);
    const literal = literalOf(segment);
    const previous = segments.at(-1);
    if (one.text === '' || literal === '.') continue;
    const cancels = literal === '..' && previous && literalOf(previous) !== '..';
    if (cancels) hasCancelled = true;
    if (!cancels) segments.push(segment);
    else if (literalOf(previous) !== undefined) segments.pop();
    else if (novariables) segments.splice(-1, isGlobstar(previous) ? 0 : 1);
    else {
      const cause = 'This .. would cancel a variable or a wildcard, which could then have no value.';
      throw new PatternError(cause, source, one.start, 'Write the path without the two segments.');
    }
  }
  const hasLostSome = root.length > 1 || hasCancelled;
  const unresolved = hasLostSome ? texts.filter(({ text }) => text !== '').map(readSegment) : undefined;
  if (matchBase && texts.length === 1 && segments[0] && segments[0].takes !== 'path') {
    segments = [
      { parts: [{ kind: 'star' }], takes: 'any', writtenAt: -1 },
      { ...segments[0], takes: 'one' },
    ];
  }
  return {
    root,
    segments,
    unresolved,
    dotSlash: path.startsWith('./'),
    folder: (path.endsWith('/') || path.endsWith('/.')) && segments.length > 0,
    firstSlashes: (!root && /^[^/]+:(\/+)/.exec(path)?.[1]) || '/',
  };
}

function noteMagic(written: WrittenSegment[], alternatives: Alternative[]): void {
  for (const segment of alternatives.flatMap(({ segments }) => segments)) {
    const own = written[segment.writtenAt];
    if (!own) continue;
    own.wild ||= segment.parts.some(({ kind }) => kind !== 'text' && kind !== 'variable');
    own.globstar ||= isGlobstar(segment);
  }
}

// Where minimatch's expansion stops by itself, counted with the marks that are in the text.
const SILENT_CUT = 4_000_000;

/** Every alternative of `text`, in order. minimatch drops what is past its limits, and this throws there. */
export function expandBraces(text: string, settings: Settings): string[] {
  if (settings.nobrace || !text.includes('{')) return [text];
  const options = { braceExpandMax: settings.maxAlternatives + 1, windowsPathsNoEscape: settings.noEscape };
  // The extra character keeps empty alternatives, which would be dropped without being counted.
  const alternatives = withinLimits(() => braceExpand(`${text}\0`, options));
  checkLimit('alternatives', alternatives.length, 0, settings.maxAlternatives);

  const size = alternatives.reduce((sum, alternative) => sum + alternative.length, 0);
  if (size + text.length >= SILENT_CUT) checkLimit('expansion', Infinity);
  const unique = [...new Set(alternatives)].map((alternative) => alternative.slice(0, -1));
  const unmarked = unique.reduce((sum, alternative) => sum + alternative.replace(/\0\d+\0/g, '').length, 0);
  checkLimit('expansion', unmarked);
  return unique;
}

/** Takes the marks of brace sets (see scan.ts) out of an expanded alternative, and reads what stood between them. */
function takeChoices(
  expanded: string,
  sets: ReadonlyMap<number, string>,
  variables: ReadonlyMap<number, Variable>,
): { text: string; choices: Alternative['choices'] } {
  const choices: Alternative['choices'] = [];
  let text = '';
  let choice = '';
  let set: string | undefined;
  // Marks are at the odd places.
  expanded.split('\0').forEach((chunk, index) => {
    if (index % 2 === 0) {
      text += chunk;
      choice += chunk;
    } else if (chunk.startsWith('<')) {
      [set, choice] = [sets.get(Number(chunk.slice(1))), ''];
    } else if (chunk === '>') {
      if (set !== undefined) choices.push({ set, choice });
      set = undefined;
    } else {
      text += `\0${chunk}\0`;
      choice += variables.has(Number(chunk)) ? `:{${variables.get(Number(chunk))?.name}}` : '';
    }
  });
  return { text, choices };
}
