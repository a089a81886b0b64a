// Parses a pattern into its tree: each alternative of its braces, segment by segment.

import { checkPattern } from '../checks.js';
import { PatternError } from '../errors.js';
import { refuseMisreadings } from './misreadings.js';
import { expandBraces, scan } from './scan.js';
import { parseSegment, parseVariable } from './segment.js';
import type { Context } from './segment.js';
import { checkLimit } from './settings.js';
import type { Settings } from './settings.js';
import { rootOf, shortenWindowsRoot } from './text.js';
import { isGlobstar, literalOf } from './tree.js';
import type { Alternative, ParsedPattern, ParsedSegment, Variable, WrittenSegment } from './tree.js';

/** The text between two slashes of one alternative, and its position in the source. */
interface SegmentText {
  text: string;
  start: number;
  writtenAt: number;
}

/** Parses a pattern or a list, in which a leading `!` excludes. `argument` is what messages call it. */
export function parseList(patterns: unknown, settings: Settings, argument = 'pattern'): ParsedPattern[] {
  const name = Array.isArray(patterns) ? `Each ${argument} in a list` : argument;
  return (Array.isArray(patterns) ? [...(patterns as unknown[])] : [patterns]).map((source) => {
    checkPattern(source, name);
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
  const text = withSeparators(source, settings);
  const { marked, emptyLast, variables, constraints, sets } = scan(source, text, start, settings);
  const context: Context = { source, settings, variables: new Map() };
  for (const [position, variable] of variables) {
    context.variables.set(position, parseVariable(variable, constraints.get(position), context));
  }

  const expanded = expandBraces(marked, settings);
  const chosen = settings.noteChoices ? expanded.map((one) => takeChoices(one, sets, variables)) : undefined;
  const texts = expanded.map((one, index) => splitAtSlashes(chosen?.[index]?.text ?? one, start));
  const written = findWritten(text, texts, variables.values());
  // Alternatives share the segments that they have in common.
  const parsed = texts.length > 1 ? new Map<string, ParsedSegment>() : undefined;
  const readSegment = (one: SegmentText): ParsedSegment => {
    const key = parsed ? `${one.start} ${one.text}` : '';
    const segment = parsed?.get(key) ?? parseSegment(one.text, one.writtenAt, context);
    parsed?.set(key, segment);
    const own = written[one.writtenAt] as WrittenSegment;
    if (!own.wild) own.parts = segment.parts;
    return segment;
  };
  // So that `:name` does not take all of `app.min` in `:name{,.min}`, an empty alternative is matched last.
  const ranks = emptyLast && !settings.template ? ranksOf(expandBraces(emptyLast, settings)) : undefined;
  const alternatives: Alternative[] = [];
  for (const [index, own] of texts.entries()) {
    if (own.length === 1 && !own[0]?.text) continue;
    const [path, tail = []] = settings.template?.isUrl ? splitOffTail(own) : [own];
    const alternative = parseAlternative(path, path.map(readSegment), chosen?.[index]?.choices, context);
    for (const one of tail) alternative.segments.push({ ...readSegment(one), isTail: true });
    if (ranks) alternative.rank = ranks.get(expanded[index] as string) ?? index;
    alternatives.push(alternative);
  }
  noteMagic(written, alternatives);
  const names = new Set<string>();
  for (const { name } of variables.values()) names.add(name);
  const pattern = { source, excludes, written, alternatives, names: [...names] };
  if (/[?([]/.test(source)) refuseMisreadings(pattern, settings);
  return pattern;
}

/** Whether a template starts as an absolute path of Windows does: `C:\` or `\\host\share`. `\\a\*` is two escapes. */
export function hasWindowsRoot(source: string): boolean {
  return /^(?:[a-z]:\\|\\\\[^\\/]+\\[\p{L}\w])/iu.test(source);
}

/** With a slash for each backslash that is a separator. In a template those are the ones of `path.join(…) + '/:name'`. */
function withSeparators(source: string, { noEscape, template }: Settings): string {
  if (noEscape) return source.replaceAll('\\', '/');
  return template && hasWindowsRoot(source) ? source.replace(/^[^/]+/, (start) => start.replaceAll('\\', '/')) : source;
}

function ranksOf(expanded: string[]): Map<string, number> {
  return new Map(expanded.map((text, rank) => [text, rank]));
}

/** A mark with the position of the segment follows each slash. */
function splitAtSlashes(alternative: string, first: number): SegmentText[] {
  const texts: SegmentText[] = [];
  for (let [from, start] = [0, first]; ;) {
    const slash = alternative.indexOf('/', from);
    texts.push({ text: alternative.slice(from, slash < 0 ? undefined : slash), start, writtenAt: 0 });
    if (slash < 0) return texts;
    from = alternative.indexOf('\0', slash + 2) + 1;
    start = Number(alternative.slice(slash + 2, from - 1));
  }
}

/** A `#`, or a `?` that is neither the modifier in `/:x?/` nor part of a class or an extglob. */
const QUERY_OR_FRAGMENT = /(?:\\[?#]|#|(?<!\0)\?|\?(?!$))(?![\](]|[^(]*\))/;

/** The path of a URL, and its tail: a query, a fragment, or a second URL from its colon on, as in `/web/https://a.test`. */
function splitOffTail(texts: SegmentText[]): [path: SegmentText[], tail?: SegmentText[]] {
  for (const [index, one] of texts.entries()) {
    const isSecondScheme = index > 0 && one.text.endsWith(':') && texts[index + 1]?.text === '';
    const at = QUERY_OR_FRAGMENT.exec(one.text)?.index ?? (isSecondScheme ? one.text.search(/\\?:$/) : -1);
    if (at < 0) continue;
    return [
      [...texts.slice(0, index), { ...one, text: one.text.slice(0, at) }],
      [{ ...one, text: one.text.slice(at) }, ...texts.slice(index + 1)],
    ];
  }
  return [texts];
}

/** A slash is outside every brace set exactly if all alternatives have it. This also gives each text its `writtenAt`. */
function findWritten(text: string, alternatives: SegmentText[][], variables: Iterable<Variable>): WrittenSegment[] {
  let shared = alternatives[0] ?? [];
  if (alternatives.length > 1) {
    const counts = new Map<number, number>();
    for (const { start } of alternatives.flat()) counts.set(start, (counts.get(start) ?? 0) + 1);
    shared = shared.filter(({ start }) => counts.get(start) === alternatives.length);
  }
  const endOf = (index: number): number => (shared[index + 1]?.start ?? text.length + 1) - 1;
  const written = shared.map(({ start }, index): WrittenSegment => {
    return {
      text: text.slice(start, endOf(index)),
      start,
      variables: [],
      wild: false,
      globstar: false,
      parts: undefined,
    };
  });
  for (const texts of alternatives) {
    let index = 0;
    for (const one of texts) {
      if (one.start > endOf(index)) index++;
      one.writtenAt = index;
      const first = shared[index] as SegmentText;
      if (one.start !== first.start || one.text !== first.text) (written[index] as WrittenSegment).wild = true;
    }
  }
  let index = 0;
  for (const variable of variables) {
    while (variable.start > endOf(index)) index++;
    written[index]?.variables.push(variable);
  }
  return written;
}

/** `all` has the segment for each of the `texts`. */
function parseAlternative(
  texts: SegmentText[],
  all: ParsedSegment[],
  choices: Alternative['choices'],
  { source, settings }: Context,
): Alternative {
  const { windows, matchBase, novariables, template } = settings;
  const whole = texts.map(({ text }) => text).join('/');
  // `escape` puts a backslash before the colon of a drive.
  const path = windows ? shortenWindowsRoot(whole.replace(/^([a-z])\\:(?=\/)/i, '$1:')) : whole;
  // A host and share that are plain text belong to the root, in which letter case makes no difference.
  const share = windows ? /^\/\/[^/\0*?[(]+\/[^/\0*?[(]+(?![^/])/.exec(path)?.[0] : undefined;
  const root = share ? `${share}/` : template && /^\/\/[^/]/.test(path) ? '//' : rootOf(path, windows);
  const inRoot = root.length > 1 ? texts.length - path.split('/').length + root.split('/').length - 1 : 0;

  let segments: ParsedSegment[] = [];
  let hasCancelled = false;
  for (let index = inRoot; index < all.length; index++) {
    const one = texts[index] as SegmentText;
    const segment = all[index] as ParsedSegment;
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
  const unresolved = hasLostSome ? all.filter(({ parts }) => parts.length > 0) : undefined;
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
    choices,
  };
}

function noteMagic(written: WrittenSegment[], alternatives: Alternative[]): void {
  for (const { segments } of alternatives) {
    for (const segment of segments) {
      const own = written[segment.writtenAt];
      if (!own) continue;
      own.wild ||= segment.parts.some(({ kind }) => kind !== 'text' && kind !== 'variable');
      own.globstar ||= isGlobstar(segment);
    }
  }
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
