// The options of matching, and the limits.

import type { Form, Platform } from 'minimatch';
import { LimitError, OptionError } from '../errors.js';
import type { Warn } from '../errors.js';
import { hasNoEscapes } from './escape.js';
import type { Variable } from './tree.js';
import type { Names, Patterns } from './types.js';

/** What a variable may be: this text or number, one of several, a whole match of a RegExp, or what a function accepts. */
export type Allowed = string | number | readonly (string | number)[] | RegExp | ((value: string) => boolean);

export const ON_WINDOWS = (globalThis as { process?: { platform?: string } }).process?.platform === 'win32';

/** The options that change how a pattern is read. */
export interface SyntaxOptions {
  /** Braces are text. */
  nobrace?: boolean;
  /** Extglobs such as `+(a|b)` are text. */
  noext?: boolean;
  /** `**`, `:name*` and `:name+` match exactly one segment. */
  noglobstar?: boolean;
  /** A backslash in the pattern separates segments, as in the output of `path.join` on Windows. */
  windowsPathsNoEscape?: boolean;
  /** Under `'win32'`, paths may have backslashes, drive letters and UNC roots. The default is the host's. */
  platform?: Platform;
  /** The most alternatives that braces may expand to. The default is 10,000. */
  braceExpandMax?: number;
  /** Hears of notices, such as that nothing matched. The result is the same with no handler. */
  onWarning?: Warn;
}

/** The options that decide which paths match. */
export interface MatchOptions<P extends Patterns = string> extends SyntaxOptions {
  /** Variables and wildcards also match names that start with a dot. */
  dot?: boolean;
  /** Letter case makes no difference. */
  nocase?: boolean;
  /** A leading `!` is text. */
  nonegate?: boolean;
  /** A pattern with no slash matches the base name, in any folder. */
  matchBase?: boolean;
  /** Wildcards and classes see names in this Unicode form, as in minimatch. */
  normalize?: boolean | Form;
  /** Whether earlier variables and wildcards take the most, which is the default, or the least. */
  split?: 'longest' | 'shortest';
  /** Narrows what each named variable may match. */
  where?: { readonly [Name in Names<P>]?: Allowed };
  /** Keeps only the matches that have these variables, not empty. */
  has?: readonly Names<P>[];
}

/** Options with their defaults. The call that takes them has checked them. */
export interface Settings {
  dot: boolean;
  nocase: boolean;
  nobrace: boolean;
  noext: boolean;
  noglobstar: boolean;
  nonegate: boolean;
  matchBase: boolean;
  noEscape: boolean;
  windows: boolean;
  normalize: Form | undefined;
  maxAlternatives: number;
  split: MatchOptions['split'];
  where: Record<string, unknown>;
  has: readonly string[];
  warn: Warn | undefined;
  /** `?` and `[…]` are text. */
  noclass?: boolean;
  /** Colons are text, as in the globs of `ignore`. */
  novariables?: boolean;
  /** The pattern is filled and not matched: by `insertValues`, or as the `to` of a mapping. */
  template?: {
    kind: 'insert' | 'to';
    /** It gives a URL, in which `?` is text. */
    isUrl?: boolean;
    /** It is handed in, so that a bundle which only matches goes without it. */
    readFiltered(source: string, start: number, head: string, settings: Settings): Variable | undefined;
  };
  /** For `to`: what it means as `from` does, wherever it stands. That is each class, and each `:path+` or `:path?`. */
  ofSource?: ReadonlySet<string>;
  /** Each alternative notes what it took from each brace set, so that `to` can take the same. */
  noteChoices?: boolean;
  /** A literal segment, and a value that `where` lists, match in any letter case, as they do on some disks. */
  foldLiterals?: boolean;
}

export function readSettings(options: MatchOptions & { allowWindowsEscape?: boolean } = {}): Settings {
  const { where, has, onWarning, normalize, platform, braceExpandMax: most } = options;
  if (options.matchBase && options.noglobstar) {
    throw new OptionError('matchBase looks in every folder, which noglobstar rules out. Leave one of them out.');
  }
  return {
    dot: !!options.dot,
    nocase: !!options.nocase,
    nobrace: !!options.nobrace,
    noext: !!options.noext,
    noglobstar: !!options.noglobstar,
    nonegate: !!options.nonegate,
    matchBase: !!options.matchBase,
    noEscape: hasNoEscapes(options),
    windows: platform ? platform === 'win32' : ON_WINDOWS,
    normalize: normalize === true ? 'NFC' : normalize || undefined,
    maxAlternatives: most ?? limitOf('alternatives'),
    split: options.split ?? undefined,
    where: where ?? {},
    has: [has ?? []].flat(),
    warn: onWarning ?? undefined,
    // V8 copies an object many times faster if the copy gets no new key.
    noclass: false,
    novariables: false,
    template: undefined,
    ofSource: undefined,
    noteChoices: false,
    foldLiterals: false,
  };
}

/** The settings for patterns that have only these names: `where` and `has` then hold as far as they name those. */
export function settingsFor(names: readonly string[], settings: Settings): Settings {
  const where = Object.fromEntries(Object.entries(settings.where).filter(([name]) => names.includes(name)));
  return { ...settings, where, has: settings.has.filter((name) => names.includes(name)) };
}

const LIMITS = {
  length: [65_536, 'characters in a pattern', 'Split it into a list of patterns.'],
  nesting: [32, 'levels of nesting', 'Flatten the pattern, or escape the brackets that are text.'],
  alternatives: [10_000, 'alternatives', 'Use a wildcard or a constraint such as :n(+([0-9])) in place of a set.'],
  expansion: [1_000_000, 'characters after brace expansion', 'Use a wildcard in place of a set.'],
  spelled: [4_096, 'characters in one name that has accents or ignores case', 'No file has such a name.'],
  depth: [4_096, 'segments in a pattern that is searched with these options', 'No path is that deep.'],
  count: [4_096, 'characters that a count asks for', 'Use a smaller count.'],
  paths: [1_000_000, 'paths from expand', 'Expand the values in several smaller calls.'],
  rules: [200_000, 'rules in a table, with each alternative as one', 'Join rules with variables, or split the table.'],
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

/** For a look that only serves a message, and must not fail the call. */
export function unlessTooHard<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}
