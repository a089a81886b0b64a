// The dependents of glob-var pass their own options through the search API. One of theirs may have the name of an
// option that glob-var lacks, so there a value of the wrong type is dropped with a warning.

import { describe } from '../printable.js';
import type { Warn } from '../warning.js';
import { isRecord, isStrings } from './arguments.js';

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
