// What `insertValues` says of a value that is missing, and of a result that is neither a path nor a pattern.

import { variableInClass } from '../diagnose/brackets.js';
import { tryParse } from '../diagnose/syntax.js';
import { ValueError } from '../errors.js';
import { nearest, printable, quote } from '../messages.js';
import type { Settings } from '../pattern/settings.js';
import { nameOf, printParts } from '../pattern/tree.js';
import type { ParsedPattern, Variable } from '../pattern/tree.js';
import { asPath, asPattern, asWritten, textOf } from './blanks.js';
import type { Filling } from './blanks.js';

const MOST_KEYS = 8;
// Each name is held against every key, so only this many are.
const MOST_NAMES = 16;

/** For `partial: false`. */
export function refuseMissing(filling: Filling, pattern: ParsedPattern, values: object, settings: Settings): never {
  const { source, names } = pattern;
  const misread = variableInClass(pattern, settings);
  if (misread) throw new ValueError(printable(misread));
  const { text, parts = [] } = filling.blank.segment;
  const part = parts.find((one) => textOf(one, filling) === undefined);
  const name = part && nameOf(part);
  const key = name === undefined ? nearest(text, keysOf(values)) : nearestKey(name, names, values);
  const shown = keysOf(values).slice(0, MOST_KEYS).map(quote).join(', ');
  const known = key === undefined ? shown && `The values have ${shown}. ` : `The nearest key is ${quote(key)}. `;
  const missing = name === undefined ? `the segment ${quote(text)}` : `:${name}`;
  throw new ValueError(
    `No value for ${missing} in ${quote(source)}. ${known}` +
      `Give it one under the key ${quote(name ?? text)}, or set partial: true to leave it in a pattern.`,
  );
}

/** Where `partial` is not set: a message for each sign that the result is not what was meant. */
export function whyPartial(fillings: readonly Filling[], values: object, settings: Settings): string[] {
  const isFilled = fillings.every((filling) => openVariablesOf(filling).length === 0 && !keepsWildcard(filling));
  const messages = isFilled
    ? [whyNoPath(fillings)]
    : [whyNoPattern(fillings, settings), whyMisspelled(fillings, values)];
  return messages.filter((message) => message !== undefined);
}

function openVariablesOf({ blank, texts, whole }: Filling): Variable[] {
  return whole === undefined ? blank.segment.variables.filter((_, index) => texts[index] === undefined) : [];
}

function keepsWildcard(filling: Filling): boolean {
  const { wild, text } = filling.blank.segment;
  return wild && filling.whole === undefined && (text === '**' || asPath(filling) === undefined);
}

function whyNoPath(fillings: readonly Filling[]): string | undefined {
  const escaped = fillings.find((filling) => asPath(filling) !== asWritten(filling));
  if (!escaped) return undefined;
  return (
    `${quote(asWritten(escaped))} keeps the escapes of the template, so it does not name ${quote(asPath(escaped) ?? '')}. ` +
    'For a path, set partial: false. For a pattern, set partial: true'
  );
}

function whyNoPattern(fillings: readonly Filling[], settings: Settings): string | undefined {
  const readingOf = (source: string): string => {
    // Alone, an empty segment could not be parsed.
    const segments = tryParse(`./${source}`, settings)?.alternatives.flatMap((one) => one.segments);
    return JSON.stringify(segments?.map(({ parts }) => [printParts(parts), parts.flatMap((one) => nameOf(one) ?? [])]));
  };
  const misread = fillings.find((filling) => {
    const [written, escaped] = [asWritten(filling), asPattern(filling, settings)];
    return written !== escaped && readingOf(written) !== readingOf(escaped);
  });
  if (!misread) return undefined;
  return (
    `The result is still a pattern, in which the value in ${quote(asWritten(misread))} is read as syntax. ` +
    `To keep it text, as ${printable(asPattern(misread, settings))}, set partial: true`
  );
}

function whyMisspelled(fillings: readonly Filling[], values: object): string | undefined {
  const names = fillings.flatMap(({ blank }) => blank.segment.variables.map(({ name }) => name));
  for (const { name } of fillings.flatMap(openVariablesOf).slice(0, MOST_NAMES)) {
    const key = nearestKey(name, names, values);
    if (key === undefined) continue;
    return (
      `:${name} has no value and stays in the result. If the key ${quote(key)} is meant, write :${nameOfKey(key)}. ` +
      'To make a missing value an error, set partial: false. To fill it later, set partial: true'
    );
  }
  return undefined;
}

/** A key that the template `uses` is no slip of another name. */
function nearestKey(name: string, uses: readonly string[], values: object): string | undefined {
  const keys = keysOf(values).filter((key) => /^\w+$/.test(nameOfKey(key)) && !uses.includes(nameOfKey(key)));
  const meant = nearest(name, keys.map(nameOfKey));
  return keys.find((key) => nameOfKey(key) === meant);
}

function keysOf(values: object): string[] {
  return Object.entries(values).flatMap(([key, value]) => (value === undefined || value === null ? [] : key));
}

function nameOfKey(key: string): string {
  return key.replace(/^:(\w+)[*+?]?$/, '$1');
}
