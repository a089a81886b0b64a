// Compiles an alternative into the flat list of parts that a path is split among.

import { checkOption } from '../checks.js';
import { OptionError } from '../errors.js';
import { flatMap } from '../many.js';
import { optionName, quote } from '../messages.js';
import { spell } from './glob-tests.js';
import type { GlobTest, GlobTests } from './glob-tests.js';
import type { Settings } from './settings.js';
import { foldCase, hasAccents } from './text.js';
import { groupOf, isSkippable, literalOf, nameOf, namesOf, partsOf, spellsDot } from './tree.js';
import type { Alternative, Group, ParsedPattern, ParsedSegment, Part, Takes } from './tree.js';

/** What a part takes: exact text, text in any spelling or case, a character, a run inside a segment, or segments. */
type Shape = 'text' | 'spelled' | 'char' | 'run' | Exclude<Takes, 'one' | 'path'>;

const SHAPES: Record<Part['kind'], Shape> = {
  text: 'text',
  char: 'char',
  star: 'run',
  variable: 'run',
  group: 'run',
  count: 'run',
};

/** All compiled parts have all fields, which keeps matching fast. */
export interface CompiledPart {
  source: Part;
  shape: Shape;
  text: string;
  /** Finds its text in any spelling. For a class, that is its own text. */
  spelled: RegExp | undefined;
  /** The fewest characters it takes. It is -1 for one that may take no segment, which gives up its slash too. */
  least: number;
  /** The fewest characters that must follow it. */
  reserve: number;
  /** It starts a segment that has magic, which `.`, `..` and an empty segment never match. */
  opens: boolean;
  /** A slash or the end of the path follows it. */
  closes: boolean;
  /** It may start at a leading dot. Its glob test, if it has one, decides further. */
  dot: boolean;
  /** It has a glob test, a condition or an earlier value to satisfy. */
  checked: boolean;
  globTest: GlobTest | undefined;
  condition: Condition | undefined;
  /** See `namesToClaim`. */
  claims: number;
  name: string | undefined;
  /** The index of the first part with the same name, or -1. */
  repeats: number;
  /** The index of the last part before it whose value is still to be repeated, or -1. */
  dependsOn: number;
  /** The index of its segment in the alternative. */
  segment: number;
  /** Where a split holds its text, from 1. Exact text needs no place, and has 0. */
  slot: number;
}

/** An alternative, ready to match. */
export interface Matcher {
  alternative: Alternative;
  parts: CompiledPart[];
  settings: Settings;
  /** No part can reach further by starting earlier, so none ever has to try the same end twice. */
  linear: boolean;
  /** It has a class that may be its own text. Such a class does reach further, in a path that has a bracket. */
  readsBrackets: boolean;
  /** Where each segment is plain text, or a plain variable or star: the text of each, or else `''`. */
  rigid: string[] | undefined;
  /** Those of the alternative. With many patterns, each further object that a match must read costs time. */
  root: string;
  folder: boolean;
}

export function compileAlternative(
  alternative: Alternative,
  settings: Settings,
  where: Where,
  globTests: GlobTests,
): Matcher {
  const parts = flatMap(alternative.segments, (segment, index) =>
    compileSegment(segment, index, settings, where, globTests),
  );
  linkRepeats(parts);
  for (const part of parts) if (part.condition) part.claims = namesToClaim(alternative, part.segment, where);
  parts.reduceRight((after, part) => (part.reserve = after + (part.closes ? 1 : 0)) + part.least, -1);
  let slots = 0;
  for (const part of parts) if (part.shape !== 'text') part.slot = ++slots;
  const linear = parts.every(
    ({ checked, shape, opens, closes, repeats }) =>
      repeats < 0 && (!checked || shape === 'char' || (shape === 'run' && opens && closes)),
  );
  const isRigid = parts.every(
    ({ checked, closes, shape }) => closes && !checked && (shape === 'text' || shape === 'run'),
  );
  const { root, folder } = alternative;
  return {
    rigid: isRigid ? parts.map(({ text }) => text) : undefined,
    root,
    folder,
    settings,
    alternative,
    parts,
    linear,
    readsBrackets: parts.some(({ shape, spelled }) => shape === 'char' && spelled),
  };
}

/**
 * A constraint with slashes takes what it can from the globstar before it, so that `:pkg(@*\/*|[!@]*)` is `@acme/ui`
 * and not `ui`. This gives the most names that it may so have, or 0 where a condition on the globstar forbids that.
 */
export function namesToClaim(alternative: Alternative, index: number, where: Where): number {
  const [before, segment] = [alternative.segments[index - 1], alternative.segments[index]];
  const [giver, taker] = [before?.parts[0], segment?.parts[0]];
  if (taker?.kind !== 'variable' || !taker.paths || !giver || groupOf(giver)) return 0;
  if (before?.takes !== 'any' && before?.takes !== 'some' && before?.takes !== 'optional') return 0;
  const name = nameOf(giver);
  const uses = partsOf(alternative).filter((part) => nameOf(part) === taker.name || (name && nameOf(part) === name));
  if (uses.length > (name ? 2 : 1) || name === taker.name || where.has(name ?? '')) return 0;
  return Math.max(...taker.paths.map(({ length }) => length));
}

function compileSegment(
  segment: ParsedSegment,
  position: number,
  settings: Settings,
  where: Where,
  globTests: GlobTests,
): CompiledPart[] {
  const magic = literalOf(segment) === undefined;
  const anyCase = settings.nocase || (!magic && !!settings.foldLiterals);
  const parts = isLeftToMinimatch(segment)
    ? [{ kind: 'group', type: '', choices: [segment.parts] } satisfies Part]
    : segment.parts;

  return parts.map((part, index) => {
    const name = nameOf(part);
    const takes = index === 0 ? segment.takes : 'one';
    const normalized = magic && !!settings.normalize && (part.kind === 'text' || part.kind === 'char');
    const tested = normalized || !!groupOf(part);
    const globTest = tested || part.kind === 'char' ? globTests.of(part) : undefined;
    const text = part.kind === 'text' && !tested ? part.text : '';
    const spelled = text && (anyCase || hasAccents(text)) ? spell(text, anyCase) : undefined;
    let condition = name === undefined ? undefined : where.get(name);
    if (part.kind === 'variable' && part.paths)
      condition = pathCondition(part.paths, globTests, settings.dot, condition);

    const shape = shapeOf(part, takes, tested, !!spelled);
    const seesDots = !!globTest && shape !== 'some' && (index > 0 || spellsDot(segment.parts));
    return {
      source: part,
      shape,
      text,
      spelled: shape === 'char' && part.kind === 'char' && part.mayBeText ? spell(part.source, anyCase) : spelled,
      least: isSkippable({ takes }) ? -1 : leastOf(part, shape, tested),
      reserve: 0,
      opens: index === 0 && magic && takes === 'one',
      closes: index === parts.length - 1,
      dot: settings.dot || takes === 'path' || seesDots,
      checked: !!(globTest ?? condition),
      globTest,
      condition,
      claims: 0,
      name,
      repeats: -1,
      dependsOn: -1,
      segment: position,
      slot: 0,
    };
  });
}

function shapeOf(
  part: Part,
  takes: ParsedSegment['takes'],
  isTested: boolean,
  isSpelled: boolean,
): CompiledPart['shape'] {
  if (takes !== 'one') return takes === 'path' ? 'some' : takes;
  if (isSpelled) return 'spelled';
  return isTested ? 'run' : SHAPES[part.kind];
}

/** The fewest characters that a part takes. */
function leastOf(part: Part, shape: CompiledPart['shape'], isTested: boolean): number {
  if (shape === 'text' && part.kind === 'text') return part.text.length;
  return shape === 'run' && (isTested || part.kind === 'star') ? 0 : 1;
}

/** With nothing to capture in it, a segment that is more than text and stars is tested as one glob. */
function isLeftToMinimatch({ takes, parts }: ParsedSegment): boolean {
  return (
    takes === 'one' &&
    parts.every((part) => nameOf(part) === undefined) &&
    parts.some(({ kind }) => kind !== 'text' && kind !== 'star')
  );
}

function linkRepeats(parts: CompiledPart[]): void {
  const firsts = new Map<string, number>();
  parts.forEach((part, index) => {
    if (part.name === undefined) return;
    part.repeats = firsts.get(part.name) ?? -1;
    if (part.repeats < 0) firsts.set(part.name, index);
    else part.checked = true;
  });
  const lastRepeat = parts.findLastIndex(({ repeats }) => repeats >= 0);
  if (lastRepeat < 0) return;
  const needed = new Set(parts.map(({ repeats }) => repeats));
  let dependsOn = -1;
  parts.slice(0, lastRepeat + 1).forEach((part, index) => {
    part.dependsOn = dependsOn;
    if (needed.has(index)) dependsOn = index;
  });
}

/** One entry of the `where` option. */
export interface Condition {
  accepts(value: string): boolean;
  /** False only if no accepted value lies below this folder. */
  continues(folder: string): boolean;
  /** Every accepted value, where the condition lists them. */
  values?: readonly string[];
}

export type Where = ReadonlyMap<string, Condition>;

/** What a constraint with slashes asks of a value, on top of what `where` does. */
function pathCondition(paths: Group[][], globTests: GlobTests, dot: boolean, also?: Condition): Condition {
  const fits = (value: string, isWhole: boolean): boolean => {
    const names = value.split('/');
    const hasRoom = (path: Group[]): boolean => (isWhole ? path.length === names.length : path.length > names.length);
    return paths.some((path) => hasRoom(path) && globTests.startsPath(path, names, dot));
  };
  return {
    accepts: (value) => fits(value, true) && (also?.accepts(value) ?? true),
    continues: (folder) => fits(folder, false) && (also?.continues(folder) ?? true),
  };
}

export const NO_WHERE: Where = new Map();

export function readWhere(settings: Settings, names: readonly string[]): Where {
  if (Object.keys(settings.where).length === 0) return NO_WHERE;
  checkNames('where', Object.keys(settings.where), names);
  const given = Object.entries(settings.where).filter(([, allowed]) => allowed !== undefined);
  return new Map(given.map(([name, allowed]) => [name, toCondition(name, allowed, settings)]));
}

/** The conditions on the variables that a pattern has and this alternative of it lacks. */
export function lackedBy(alternative: Alternative, { names }: ParsedPattern, where: Where): Condition[] {
  if (where.size === 0) return [];
  const own = namesOf(alternative);
  return names.flatMap((name) => (own.includes(name) ? [] : (where.get(name) ?? [])));
}

/** A variable that is absent counts as empty. */
export function takeNothing(conditions: readonly Condition[]): boolean {
  return conditions.every((condition) => condition.accepts(''));
}

export function checkNames(option: string, given: readonly string[], names: readonly string[]): void {
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  const known = names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'The pattern has none.';
  throw new OptionError(`${optionName(option)} names ${quote(unknown)}, which is not a variable. ${known}`);
}

function toCondition(name: string, allowed: unknown, { nocase, foldLiterals }: Settings): Condition {
  const continues = (): boolean => true;
  if (typeof allowed === 'function') {
    const refuse = (): never => {
      throw new OptionError(
        `where.${name} gives a promise, which would accept every value. Let it return true or false, or filter the results afterwards.`,
      );
    };
    if (Object.prototype.toString.call(allowed) === '[object AsyncFunction]') refuse();
    const accepts = (value: string): boolean => {
      const answer = allowed(value) as Partial<Promise<unknown>> | undefined;
      if (typeof answer?.then !== 'function') return !!answer;
      void answer.then(undefined, () => {});
      return refuse();
    };
    return { accepts, continues };
  }
  // Not instanceof, which fails for a RegExp from another realm.
  if (Object.prototype.toString.call(allowed) === '[object RegExp]') {
    const { source, flags } = allowed as RegExp;
    const whole = new RegExp(`(?<![\\s\\S])(?:${source})(?![\\s\\S])`, flags.replace(/[gy]/g, ''));
    return { accepts: (value) => whole.test(value), continues };
  }
  const items: unknown[] = [allowed].flat();
  const values = items.filter((item) => typeof item === 'string');
  const numbers = items.filter((item) => Number.isFinite(item));
  const expected = 'a string, a number, an array of those, a RegExp or a function';
  checkOption(`where.${name}`, allowed, values.length + numbers.length === items.length, expected);

  // These are compared as text in a pattern is: in either spelling, and under nocase in either case.
  const key = (text: string): string => (nocase || foldLiterals ? foldCase(text) : text).normalize();
  const keys = new Set(values.map(key));
  const isListedNumber = (value: string): boolean => /^-?\d+(?:\.\d+)?$/.test(value) && numbers.includes(Number(value));
  return {
    values: numbers.length === 0 ? values : undefined,
    accepts: (value) => keys.has(key(value)) || (numbers.length > 0 && isListedNumber(value)),
    continues: (folder) => [...keys].some((accepted) => accepted.startsWith(`${key(folder)}/`)),
  };
}
