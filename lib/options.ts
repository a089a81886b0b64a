// Every option, once: the calls that take it, and what its value must be. The command's flags are in cli/flag-table.ts.

import { checkOption, isCount, isRecord, isStrings, own } from './checks.js';
import { OptionError } from './errors.js';
import type { Warn, Warning } from './errors.js';
import { describe, nearest, quote } from './messages.js';

export const COMMANDS = ['find', 'explain', 'map', 'copy', 'move', 'link', 'undo', 'mirror', 'watch'] as const;
export type Command = (typeof COMMANDS)[number];
/** A command, or the function of its name. `compile` stands for all that matches with no disk. */
type Call = Command | 'compile' | 'rewrite' | 'resolver' | 'insertValues';

export const SORTS = ['path', 'natural', 'patterns'] as const;
export const IF_EXISTS = ['error', 'skip', 'overwrite', 'update'] as const;

/** What a value must be, and how the command reads it from text. */
interface Check {
  expected: string;
  fits(value: unknown): boolean;
  reads?: 'path' | 'pattern' | 'count' | readonly string[];
}

interface Option {
  calls: readonly Call[];
  check?: Check;
  /** glob-var lacks it, so its callers may pass one of their own by this name. A wrong type is then only a warning. */
  lenient?: true;
}

const TRANSFERS = ['copy', 'move', 'link'] as const;
export const WRITING = [...TRANSFERS, 'undo', 'mirror'] as const;
export const WATCHING = ['mirror', 'watch'] as const;
export const SEARCHING = COMMANDS.filter((command) => command !== 'undo');
const MATCHING = [...SEARCHING, 'compile', 'resolver'] as const;
const PARSING = [...MATCHING, 'insertValues'] as const;

const typed = (type: string, expected: string): Check => ({ expected, fits: (value) => typeof value === type });
const oneOf = (words: readonly string[]): Check => ({
  expected: `one of ${words.join(', ')}`,
  fits: (value) => words.includes(value as string),
  reads: words,
});
const strings = (expected: string): Check => ({ expected, fits: isStrings, reads: 'pattern' });
const pathOf = (what: string): Check => ({
  expected: `the path of ${what}`,
  fits: (value) => isPath(value) && value !== '',
  reads: 'path',
});
/** As for callers of glob, null counts as left out. */
const orNull = (check: Check): Check => ({ ...check, fits: (value) => value === null || check.fits(value) });
const isPath = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0');
const isFileName = (value: unknown): boolean => isPath(value) && !/^\.{0,2}$|[\\/]/.test(value as string);
const BOOLEAN = typed('boolean', 'true or false');
const FUNCTION = typed('function', 'a function');
const COUNT: Check = { expected: 'a whole number above 0', fits: isCount, reads: 'count' };
const PAUSE: Check = {
  expected: 'true, false or a number of milliseconds',
  fits: (value) => typeof value === 'boolean' || (Number.isFinite(value) && Number(value) > 0),
  reads: 'count',
};

// prettier-ignore
export const OPTIONS = {
  dryRun: { calls: WRITING },
  ifExists: { calls: [...TRANSFERS, 'undo'], check: oneOf(IF_EXISTS) },
  force: { calls: ['mirror'] },
  into: { calls: [...TRANSFERS, 'mirror'], check: BOOLEAN },
  overlay: { calls: ['copy', 'mirror'], check: BOOLEAN },
  prune: { calls: ['move', 'mirror'], check: BOOLEAN },
  dereference: { calls: ['copy', 'mirror'], check: BOOLEAN },
  journal: { calls: ['move'], check: pathOf('a file') },
  stateDir: { calls: WRITING, check: pathOf('a folder') },
  onProgress: { calls: WRITING, check: FUNCTION },
  filters: { calls: ['map', ...TRANSFERS, 'mirror', 'rewrite', 'resolver'] },

  watch: { calls: ['mirror'], check: BOOLEAN },
  clean: { calls: ['mirror'], check: BOOLEAN },
  manifest: { calls: ['mirror'], check: pathOf('a file') },
  depends: { calls: ['mirror'], check: strings('a pattern or an array of patterns') },
  exec: { calls: ['mirror'], check: { expected: "a program and its arguments, such as ['sass', '{from}']", fits: (value) => Array.isArray(value) && isStrings(value) && !!value[0] } },
  gather: { calls: ['mirror'], check: { expected: 'true, false or a function', fits: (value) => BOOLEAN.fits(value) || FUNCTION.fits(value) } },
  references: { calls: ['mirror'], check: BOOLEAN },
  transform: { calls: ['mirror'], check: FUNCTION },
  concurrency: { calls: ['mirror'], check: { ...COUNT, fits: (value) => isCount(value) || value === Infinity } },
  key: { calls: ['mirror'], check: typed('string', 'a string') },
  onUpdate: { calls: ['mirror'], check: FUNCTION },
  onError: { calls: ['mirror'], check: FUNCTION },
  initial: { calls: ['watch'], check: BOOLEAN },
  poll: { calls: WATCHING, check: PAUSE },
  sweep: { calls: WATCHING, check: PAUSE },
  settle: { calls: WATCHING, check: { expected: 'a number of milliseconds', fits: (value) => Number.isFinite(value) && Number(value) >= 0, reads: 'count' } },
  url: { calls: ['rewrite'], check: BOOLEAN },
  partial: { calls: ['insertValues'], check: orNull(BOOLEAN) },
  index: { calls: ['resolver'], check: { expected: "a file's name, an array of names, or false", fits: (value) => value === false || [value].flat().every(isFileName) } },

  cwd: { calls: [...COMMANDS, 'resolver'], check: orNull({ expected: 'a path or a file URL', fits: (value) => isPath(value) || (isRecord(value) && value.protocol === 'file:'), reads: 'path' }) },
  where: { calls: MATCHING, check: { expected: 'an object with a condition for each name', fits: isRecord } },
  has: { calls: MATCHING, check: { expected: 'an array of names', fits: isStrings }, lenient: true },
  split: { calls: MATCHING, check: oneOf(['longest', 'shortest']), lenient: true },
  exclude: { calls: [...SEARCHING, 'resolver'], check: orNull({ expected: 'a rule or an array of rules', fits: isStrings }), lenient: true },
  gitignore: { calls: SEARCHING, check: orNull(BOOLEAN), lenient: true },
  ignore: { calls: [...SEARCHING, 'resolver'], check: { ...strings('a glob or an array of globs'), fits: (value) => !value || isStrings(value) || isRecord(value) } },
  dot: { calls: MATCHING },
  nocase: { calls: MATCHING },
  nodir: { calls: SEARCHING },
  follow: { calls: [...SEARCHING, 'resolver'] },
  sort: { calls: SEARCHING, check: orNull(oneOf(SORTS)), lenient: true },
  allowEmpty: { calls: SEARCHING, check: BOOLEAN, lenient: true },
  onWarning: { calls: [...MATCHING, 'undo'], check: FUNCTION, lenient: true },
  signal: { calls: COMMANDS, check: orNull({ expected: 'an AbortSignal', fits: (value) => isRecord(value) && 'throwIfAborted' in value }) },
  root: { calls: SEARCHING, check: orNull({ expected: 'a path', fits: isPath }) },
  maxDepth: { calls: SEARCHING, check: orNull(typed('number', 'a number')) },
  normalize: { calls: MATCHING, check: { expected: 'a boolean or a form like "NFC"', fits: (value) => /^(true|false|NFK?[CD])$/.test(String(value)) } },
  braceExpandMax: { calls: PARSING, check: COUNT },
  allowWindowsEscape: { calls: MATCHING }, matchBase: { calls: MATCHING }, nobrace: { calls: PARSING }, noext: { calls: PARSING },
  noglobstar: { calls: PARSING }, nonegate: { calls: MATCHING }, platform: { calls: MATCHING }, windowsPathsNoEscape: { calls: PARSING },
  absolute: { calls: SEARCHING }, dotRelative: { calls: SEARCHING }, fs: { calls: SEARCHING }, includeChildMatches: { calls: SEARCHING },
  magicalBraces: { calls: SEARCHING }, mark: { calls: SEARCHING }, nosort: { calls: SEARCHING }, posix: { calls: SEARCHING },
  realpath: { calls: SEARCHING }, scurry: { calls: SEARCHING }, stat: { calls: SEARCHING }, strict: { calls: SEARCHING },
  withFileTypes: { calls: SEARCHING },
} satisfies Record<string, Option>;

const ROWS: [name: string, option: Option][] = Object.entries(OPTIONS);

/** What other tools call an option. */
const ELSEWHERE: Record<string, string> = {
  overwrite: "ifExists: 'overwrite'",
  force: "ifExists: 'overwrite'",
  update: "ifExists: 'update'",
  dry: 'dryRun',
};

export function optionNamed(name: string): Option | undefined {
  return own<Option>(OPTIONS, name);
}

export function optionsOf(call: Call): string[] {
  return ROWS.flatMap(([name, { calls }]) => (calls.includes(call) ? name : []));
}

/** Throws ERR_OPTION for a value of the wrong type. */
export function checkOptions(call: Call, options: unknown): void {
  checkOption('options', options, isRecord(options), 'an object');
  for (const row of ROWS) {
    const value = (options as Record<string, unknown>)[row[0]];
    const { calls, check } = row[1];
    if (value !== undefined && check && calls.includes(call))
      checkOption(row[0], value, check.fits(value), check.expected);
  }
}

/** For a call that writes, where an option that is misspelled could do harm. */
export function checkWritingOptions(call: Call, options: { onWarning?: Warn }): void {
  checkOptions(call, options);
  const known = optionsOf(call);
  const bare = (name: string): string => name.replace(/[-_]/g, '').toLowerCase();
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const misspelled = known.find((real) => bare(real) === bare(name));
    if (misspelled) throw new OptionError(`${quote(name)} is not an option. Write ${misspelled}.`);
    const meant = own(ELSEWHERE, name) ?? nearest(name, known);
    options.onWarning?.(ignored(call, name, didYouMean(meant)));
  }
}

/** The options that each of these functions takes. */
const TAKEN = {
  compile: () => optionsOf('compile'),
  toRegExp: () => optionsOf('compile'),
  toSegmentRegExps: () => optionsOf('compile'),
  rewrite: () => [...optionsOf('compile'), ...optionsOf('rewrite')],
  resolver: () => optionsOf('resolver'),
  extractVars: () => [
    ...optionsOf('insertValues').filter((name) => name !== 'partial'),
    'allowWindowsEscape',
    'platform',
    'onWarning',
  ],
  insertValues: () => [...optionsOf('insertValues'), 'filters', 'onWarning'],
};

/** WARN_OPTION, for each option of this package that the call does not take. `resolver` also warns of any other. */
export function warnOfOptions(call: keyof typeof TAKEN, options: { onWarning?: Warn } | undefined): void {
  if (typeof options?.onWarning !== 'function') return;
  const taken = TAKEN[call]();
  for (const [name, value] of Object.entries<unknown>(options)) {
    if (value === undefined || value === null || taken.includes(name)) continue;
    const fix = whereItGoes(call, name, value);
    if (fix) options.onWarning(ignored(call, name, fix));
  }
}

/** There is no answer for an option that may be the caller's own. */
function whereItGoes(call: keyof typeof TAKEN, name: string, value: unknown): string | undefined {
  const { calls = [], check } = optionNamed(name) ?? {};
  if (call === 'extractVars' || call === 'insertValues') {
    // Callers of glob-var pass their own options through, which may have any name that a search does not know.
    const isOurs = calls.includes('find') && (check?.fits(value) ?? true);
    return isOurs ? 'Give it to the search: extractValues or glob.' : undefined;
  }
  if (calls.length === 0) return call === 'resolver' ? didYouMean(nearest(name, TAKEN.resolver())) : undefined;
  if (!calls.includes('find')) return `It is for ${calls.map((one) => (one === 'map' ? 'mapPaths' : one)).join(', ')}.`;
  const search = 'It is for a search on disk, such as find or mapPaths.';
  if (!['exclude', 'ignore', 'gitignore'].includes(name)) return search;
  if (call === 'resolver') return `${search} Here, give the rules to exclude.`;
  return `${search} To leave paths out, give ${call === 'rewrite' ? call : 'compile'} a list with a ! pattern.`;
}

function ignored(call: string, name: string, fix: string): Warning {
  return { code: 'WARN_OPTION', message: `${call} has no option ${quote(name)}, and ignores it. ${fix}` };
}

function didYouMean(meant: string | undefined): string {
  return meant ? `Did you mean ${meant}?` : 'Leave it out.';
}

/** Throws ERR_OPTION for a key that is not known. */
export function refuseUnknown(options: object, known: readonly string[]): void {
  const name = Object.keys(options).find((key) => !known.includes(key));
  if (name === undefined) return;
  const meant = nearest(name, known);
  throw new OptionError(`${quote(name)} is not an option. ${didYouMean(meant)}`);
}

/** For the calls of glob-var: the options without those that are lenient and of the wrong type. */
export function withoutMistyped<T extends object>(options: T): T {
  if (!isRecord(options)) return options;
  const warn = typeof options.onWarning === 'function' ? (options.onWarning as Warn) : undefined;
  let kept: T = options;
  for (const [name, { lenient, check }] of ROWS) {
    if (!lenient || options[name] === undefined || check?.fits(options[name])) continue;
    const message = `${name} cannot be ${describe(options[name])}, so it is ignored. If it is your own, leave it out.`;
    warn?.({ code: 'WARN_OPTION', message });
    kept = Object.create(kept, { [name]: { value: undefined, enumerable: true } }) as T;
  }
  return kept;
}
