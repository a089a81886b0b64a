// The checks of single arguments and values.

import { OptionError, PatternError, ValueError } from './errors.js';
import { describe, printable } from './messages.js';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) > 0;
}

export function isStrings(value: unknown): value is string | readonly string[] {
  return [value].flat().every((item) => typeof item === 'string');
}

/** Looks up a user's key without finding `constructor` and the like on the prototype. */
export function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

export function checkPattern(value: unknown, argument = 'pattern'): asserts value is string {
  if (typeof value === 'string') return;
  throw new PatternError(`${argument} must be a string, not ${describe(value)}.`, '', 0, 'An example: src/:name.js');
}

export function checkString(value: unknown, argument: string): asserts value is string {
  if (typeof value !== 'string') throw new ValueError(`${argument} must be a string, not ${describe(value)}.`);
}

export function checkRecord(value: unknown, argument: string): asserts value is Record<string, unknown> {
  if (!isRecord(value)) throw new ValueError(`${argument} must be an object, not ${describe(value)}.`);
}

/** Throws ERR_OPTION unless the option is left out or `valid`. */
export function checkOption(name: string, value: unknown, valid: boolean, expected: string): void {
  if (value !== undefined && !valid) throw new OptionError(`${name} must be ${expected}, not ${describe(value)}.`);
}

/** A value for a variable, as text. A whole number is padded with zeros to `width`. */
export function toText(value: unknown, variable: string, width = 0): string {
  if (typeof value === 'string') return value;
  if (Number.isFinite(value) || typeof value === 'bigint')
    return String(value).replace(/^\d+$/, (digits) => digits.padStart(width, '0'));
  throw new ValueError(`The value for ${printable(variable)} must be a string or a number, not ${describe(value)}.`);
}
