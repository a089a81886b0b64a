// Checks of arguments and options.

import { OptionError, PatternError, ValueError } from './errors.js';
import type { Warn } from './errors.js';
import { describe, printable } from './messages.js';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isStrings(value: unknown): value is string | readonly string[] {
  return [value].flat().every((item) => typeof item === 'string');
}

/** Looks up a user's key without finding `constructor` and the like on the prototype. */
export function own(record: Record<string, unknown>, key: string): unknown {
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

/** A value for a variable, as text. */
export function toText(value: unknown, variable: string): string {
  if (typeof value === 'string') return value;
  if (Number.isFinite(value) || typeof value === 'bigint') return String(value);
  throw new ValueError(`The value for ${printable(variable)} must be a string or a number, not ${describe(value)}.`);
}

// The dependents of glob-var pass their own options through the search API. One of theirs may have the name of an
// option that glob-var lacks, so there a value of the wrong type is dropped with a warning.

export const SORTS = ['path', 'natural', 'patterns'] as const;

const FITS: Record<string, (value: unknown) => boolean> = {
  onWarning: (value) => typeof value === 'function',
  has: isStrings,
  exclude: isStrings,
  gitignore: (value) => typeof value === 'boolean',
  sort: (value) => SORTS.some((order) => order === value),
};

export function withoutMistyped<T extends object>(options: T): T {
  if (!isRecord(options)) return options;
  const warn = typeof options.onWarning === 'function' ? (options.onWarning as Warn) : undefined;
  let kept: T = options;
  for (const [name, fits] of Object.entries(FITS)) {
    if (options[name] === undefined || fits(options[name])) continue;
    const message = `${name} cannot be ${describe(options[name])}, so it is ignored. If it is your own, leave it out.`;
    warn?.({ code: 'WARN_OPTION', message });
    kept = Object.create(kept, { [name]: { value: undefined, enumerable: true } }) as T;
  }
  return kept;
}
