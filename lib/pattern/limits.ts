import { LimitError } from '../errors.js';

const LIMITS = {
  length: [65_536, 'characters in a pattern', 'Split it into a list of patterns.'],
  nesting: [32, 'levels of nesting', 'Flatten the pattern, or escape the brackets that are text.'],
  alternatives: [10_000, 'alternatives', 'Use a wildcard or a constraint such as :n(+([0-9])) in place of a set.'],
  expansion: [1_000_000, 'characters after brace expansion', 'Use a wildcard in place of a set.'],
  spelled: [4_096, 'characters in one name that has accents or ignores case', 'No file has such a name.'],
  depth: [4_096, 'segments in a pattern that is searched with these options', 'No path is that deep.'],
  paths: [1_000_000, 'paths from expand', 'Expand the values in several smaller calls.'],
  work: [20_000_000, 'steps to match one path', 'Use fewer constraints or repeated names, or shorter paths.'],
} as const;

type Limit = keyof typeof LIMITS;

export function limitOf(name: Limit): number {
  return LIMITS[name][0];
}

/** Throws ERR_LIMIT if `amount` is past the limit. */
export function checkLimit(name: Limit, amount: number, index = 0, most: number = limitOf(name)): void {
  if (amount <= most) return;
  const [, unit, fix] = LIMITS[name];
  throw new LimitError(`Past the limit of ${most.toLocaleString('en')} ${unit}. ${fix}`, index);
}

/** minimatch has limits of its own, and throws plain errors at them. This turns those into ERR_LIMIT. */
export function asLimitError(error: unknown): unknown {
  const found = /^\w+Error: (pattern (?:is too long|is too complex to match|has too many extglobs))$/.exec(
    String(error),
  );
  return found ? new LimitError(`Past a limit of minimatch: ${found[1]}. Simplify the pattern.`) : error;
}

/** Runs a call into minimatch, with its limits reported as ours. */
export function withinLimits<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw asLimitError(error);
  }
}
