import { OptionError } from '../../errors.js';
import { quote } from '../../printable.js';
import { checkOption, isStrings } from '../arguments.js';
import type { Settings } from '../options.js';
import { foldCase } from '../syntax/spelling.js';

/** One condition of the `where` option. */
export interface Narrowing {
  accepts(value: string): boolean;
  /** False only if no accepted value lies below this folder. */
  continues(folder: string): boolean;
  /** Every accepted value, where the condition lists them. */
  values?: readonly string[];
}

export type Where = ReadonlyMap<string, Narrowing>;

export function readWhere(settings: Settings, names: readonly string[]): Where {
  const where = new Map<string, Narrowing>();
  for (const [name, condition] of Object.entries(settings.where)) {
    if (!names.includes(name)) {
      const known = names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'The pattern has none.';
      throw new OptionError(`where names ${quote(name)}, which is not a variable. ${known}`);
    }
    if (condition !== undefined) where.set(name, narrow(name, condition, settings));
  }
  return where;
}

function narrow(name: string, condition: unknown, { nocase }: Settings): Narrowing {
  const continues = (): boolean => true;
  if (typeof condition === 'function') return { accepts: (value) => !!condition(value), continues };
  // Not instanceof, which fails for a RegExp from another realm.
  if (Object.prototype.toString.call(condition) === '[object RegExp]') {
    const { source, flags } = condition as RegExp;
    const whole = new RegExp(`(?<![\\s\\S])(?:${source})(?![\\s\\S])`, flags.replace(/[gy]/g, ''));
    return { accepts: (value) => whole.test(value), continues };
  }
  checkOption(
    `where.${name}`,
    condition,
    isStrings(condition),
    'a string, an array of strings, a RegExp or a function',
  );

  // These are compared as text in a pattern is: in either spelling, and under nocase in either case.
  const key = (text: string): string => (nocase ? foldCase(text) : text).normalize();
  const values = [condition as string | string[]].flat();
  const keys = new Set(values.map(key));
  return {
    values,
    accepts: (value) => keys.has(key(value)),
    continues: (folder) => [...keys].some((accepted) => accepted.startsWith(`${key(folder)}/`)),
  };
}
