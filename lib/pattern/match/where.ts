import { OptionError } from '../../errors.js';
import { optionName } from '../../suggest.js';
import { quote } from '../../printable.js';
import { checkOption } from '../arguments.js';
import type { Settings } from '../options.js';
import { foldCase } from '../syntax/spelling.js';

/** One entry of the `where` option. */
export interface Condition {
  accepts(value: string): boolean;
  /** False only if no accepted value lies below this folder. */
  continues(folder: string): boolean;
  /** Every accepted value, where the condition lists them. */
  values?: readonly string[];
}

export type Where = ReadonlyMap<string, Condition>;

export function readWhere(settings: Settings, names: readonly string[]): Where {
  checkNames('where', Object.keys(settings.where), names);
  const given = Object.entries(settings.where).filter(([, allowed]) => allowed !== undefined);
  return new Map(given.map(([name, allowed]) => [name, toCondition(name, allowed, settings)]));
}

export function checkNames(option: string, given: readonly string[], names: readonly string[]): void {
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  const known = names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'The pattern has none.';
  throw new OptionError(`${optionName(option)} names ${quote(unknown)}, which is not a variable. ${known}`);
}

function toCondition(name: string, allowed: unknown, { nocase, foldLiterals }: Settings): Condition {
  const continues = (): boolean => true;
  if (typeof allowed === 'function') return { accepts: (value) => !!allowed(value), continues };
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
