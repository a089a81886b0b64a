// The values that `insertValues` refuses.

import { ValueError } from '../errors.js';
import { nearest, quote } from '../messages.js';
import { GlobTests } from '../pattern/glob-tests.js';
import { expandBraces } from '../pattern/scan.js';
import { ON_WINDOWS } from '../pattern/settings.js';
import type { Settings } from '../pattern/settings.js';
import { isSkippable, literalOf, nameOf, partsOf } from '../pattern/tree.js';
import type { ParsedPattern, Variable, VariablePart, WrittenSegment } from '../pattern/tree.js';
import { mustMatch } from '../template/format.js';
import { textOf } from './blanks.js';
import type { Blank, Filling } from './blanks.js';

const MOST_KEYS = 8;

export function refuseMissing(filling: Filling, { source, names }: ParsedPattern, values: object): never {
  const { segment, readings } = filling.blank;
  const lacking = readings.map((reading) =>
    reading.flatMap((one) => one.parts.filter((part) => textOf(part, one, filling) === undefined)),
  );
  const part = lacking.toSorted((a, b) => a.length - b.length)[0]?.[0];
  const name = part && nameOf(part);
  const keys = Object.entries(values).flatMap(([key, value]) => (value === undefined || value === null ? [] : key));
  const meant = name === undefined ? nearest(segment.text, keys) : nearestKey(name, names, keys);
  const shown = keys.slice(0, MOST_KEYS).map(quote).join(', ');
  const known = meant === undefined ? shown && `The values have ${shown}. ` : `The nearest key is ${quote(meant)}. `;
  const missing = name === undefined ? `the segment ${quote(segment.text)}` : `:${name}`;
  throw new ValueError(
    `No value for ${missing} in ${quote(source)}. ${known}` +
      `Give it one under the key ${quote(name ?? segment.text)}, or set partial: true to leave it in a pattern.`,
  );
}

/** A key that the template `uses` is no slip of another name. */
function nearestKey(name: string, uses: readonly string[], keys: string[]): string | undefined {
  const nameIn = (key: string): string => key.replace(/^:(\w+)[*+?]?$/, '$1');
  const free = keys.map(nameIn).filter((one) => /^\w+$/.test(one) && !uses.includes(one));
  const meant = nearest(name, free);
  return keys.find((key) => nameIn(key) === meant);
}

/** A filter may change a value's text, but not give it slashes or empty segments that its variable rules out. */
export function refuseReshaped({ name, modifier }: Variable, given: string, value: string): void {
  const [before, after] = [given.split('/'), value.split('/')];
  const emptyIn = (names: string[]): number => names.filter((one) => one === '' || one === '.').length;
  const skipped = value === '' && (modifier === '*' || modifier === '?');
  const takesSeveral = modifier === '*' || modifier === '+';
  const problem =
    (emptyIn(after) > emptyIn(before) && !skipped && 'has an empty or . segment') ||
    (after.length > before.length && !takesSeveral && 'has a slash. For several segments, put * after the }');
  if (problem)
    throw new ValueError(`The filters of :${name} turn ${quote(given)} into ${quote(value)}, which ${problem}.`);
}

/** The constraints of a template. The search that gave a value may have had any `nocase`, `dot` and `normalize`. */
export class Constraints {
  readonly #parts = new Map<Variable, VariablePart>();
  readonly #tests: GlobTests[] = [];

  constructor({ alternatives }: ParsedPattern, settings: Settings) {
    for (const part of alternatives.flatMap(partsOf))
      if (part.kind === 'variable') this.#parts.set(part.variable, part);
    for (const normalize of [undefined, 'NFC', 'NFD', 'NFKC', 'NFKD'] as const)
      for (const nocase of [false, true])
        this.#tests.push(new GlobTests({ ...settings, dot: true, nocase, normalize }));
  }

  /** Throws for a value that is ruled out. In a set such as `{:n(a),x-:n(b)}`, it is only dropped where it does not fit. */
  allowed({ variables, parts }: WrittenSegment, texts: (string | undefined)[]): (string | undefined)[] {
    const fits = variables.map((variable, index) => this.#fits(variable, texts[index]));
    return variables.map((variable, index) => {
      if (fits[index]) return texts[index];
      if (!parts && variables.some(({ name }, other) => name === variable.name && fits[other])) return undefined;
      const problem = mustMatch(this.#parts.get(variable) as VariablePart);
      throw new ValueError(`:${variable.name} cannot be ${quote(texts[index] as string)}: ${problem}.`);
    });
  }

  #fits(variable: Variable, value: string | undefined): boolean {
    const part = this.#parts.get(variable);
    if (!part || value === undefined || (value === '' && variable.modifier === '?')) return true;
    return this.#tests.some((tests) => tests.allows(part, value));
  }
}

/** An empty segment, one that starts with a dot, or a NUL. Most names have none. */
const SUSPECT = /(?:^|\/)(?:[./]|$)|\0|\.\./;

/** `path` is what the segment becomes. Where some of it stays open, the values are looked at one by one. */
export function refuseUnsafe(
  filling: Filling,
  path: string | undefined,
  pattern: ParsedPattern,
  settings: Settings,
): void {
  const text = path ?? filling.texts.filter(Boolean).join('/');
  if (!SUSPECT.test(text)) return;
  const { segment, readings } = filling.blank;
  let problem: string | undefined;
  if (text.includes('\0')) problem = 'a NUL character';
  else if (climbsIn(text) > mostClimbsIn(readings)) problem = 'a .. segment';
  else if (path !== undefined && lacksName(path, filling, pattern, settings)) problem = 'an empty or . segment';
  if (!problem) return;
  throw new ValueError(
    `The values turn ${quote(segment.text)} into ${quote(text)}, which has ${problem}. Use plain names.`,
  );
}

function climbsIn(text: string): number {
  return text.split(ON_WINDOWS ? /[\\/]/ : '/').filter((name) => name === '..').length;
}

/** A set such as `{../lib,src}` may itself have given a value with `..` in it. */
function mostClimbsIn(readings: Blank['readings']): number {
  return readings.reduce((most, reading) => Math.max(most, reading.filter((one) => literalOf(one) === '..').length), 0);
}

/** `/`, `//`, `./`, `.` or `https://`. A drive is a name like any other. */
const START_OF_PATH = /^(?:[a-z][a-z\d+.-]*:\/{2,3}|\/\/?|\.(?:\/|$))/i;

function lacksName(path: string, { blank }: Filling, { written }: ParsedPattern, settings: Settings): boolean {
  const { segment, readings } = blank;
  if (path === '')
    return !readings.some((reading) => reading.every((one) => isSkippable(one) || literalOf(one) === ''));
  // `path.dirname` gives `.` for no folder, which is all that `:dir*` asks for.
  if (path === '.' && readings.some((reading) => reading.length > 0 && reading.every(isSkippable))) return false;
  const isFirst = segment === written[0];
  let names = isFirst ? path.replace(START_OF_PATH, '') : path;
  if (names === '') return false;
  if ((isFirst || segment === written.at(-1)) && names !== '/') names = names.replace(/\/$/, '');
  if (!/(?:^|\/)\.?(?:\/|$)/.test(names)) return false;
  const isOwnValue = !segment.parts && expandBraces(segment.text, settings).includes(path);
  return !isOwnValue;
}
