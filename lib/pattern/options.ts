import { sep } from 'minimatch';
import type { Form, Platform } from 'minimatch';
import { OptionError } from '../errors.js';
import { checkOption, isRecord } from './arguments.js';
import { limitOf } from './limits.js';
import type { Names, Patterns } from './types.js';

/** What a variable may be: this text, one of these texts, a whole match of a RegExp, or what a function accepts. */
type Condition = string | readonly string[] | RegExp | ((value: string) => boolean);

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
  /** Narrows what each named variable may match. */
  where?: { readonly [Name in Names<P>]?: Condition };
}

/** Checked options, with their defaults. */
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
  where: Record<string, unknown>;
  /** `?` and `[…]` are text. */
  noclass?: boolean;
  /** Each `*` and `**` gets a name (`*1`, `*2`, `**1`), so that a rewrite can carry its value over. */
  nameWildcards?: boolean;
}

export function readSettings(options: MatchOptions & { allowWindowsEscape?: boolean } = {}): Settings {
  checkOption('options', options, isRecord(options), 'an object');
  const { where, normalize, platform, braceExpandMax: most } = options;
  checkOption('where', where, isRecord(where), 'an object with a condition for each name');
  checkOption(
    'normalize',
    normalize,
    /^(true|false|NFK?[CD])$/.test(String(normalize)),
    'a boolean or a form like "NFC"',
  );
  checkOption('braceExpandMax', most, Number.isInteger(most) && Number(most) > 0, 'a whole number above 0');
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
    noEscape: !!options.windowsPathsNoEscape || options.allowWindowsEscape === false,
    windows: platform ? platform === 'win32' : sep === '\\',
    normalize: normalize === true ? 'NFC' : normalize || undefined,
    maxAlternatives: most ?? limitOf('alternatives'),
    where: where ?? {},
  };
}
