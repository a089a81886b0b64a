// Every option and flag, once. The checks, the command's flags, its help and the test of the docs all read this table.

import { OptionError, PatternError, ValueError } from './errors.js';
import type { Warn, Warning } from './errors.js';
import { describe, nearest, printable, quote } from './messages.js';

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
  /** With none, it is only a flag, which the command reads itself. */
  calls: readonly Call[];
  check?: Check;
  /** It is also a flag. This has what follows its name in the help: a value in capitals, with … if it can be repeated. */
  flag?: string;
  short?: string;
  /** Where the flag is for others than `calls`. */
  commands?: readonly Command[];
  help?: string;
  /** glob-var lacks it, so its callers may pass one of their own by this name. A wrong type is then only a warning. */
  lenient?: true;
}

const TRANSFERS = ['copy', 'move', 'link'] as const;
const WRITING = [...TRANSFERS, 'undo', 'mirror'] as const;
const WATCHING = ['mirror', 'watch'] as const;
const SEARCHING = COMMANDS.filter((command) => command !== 'undo');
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
  stdin: { calls: [], flag: '', commands: ['find', 'map'], help: 'match the paths on standard input, not the disk' },
  null: { calls: [], flag: '', short: '0', commands: ['find', 'map'], help: 'NUL ends each path, in the input and the output' },
  dryRun: { calls: WRITING, flag: '', short: 'n', help: 'show the plan and change nothing' },
  ifExists: { calls: [...TRANSFERS, 'undo'], check: oneOf(IF_EXISTS), flag: 'MODE', help: 'error (the default), skip, overwrite or update' },
  force: { calls: ['mirror'], flag: '', short: 'f', commands: WRITING, help: 'overwrite; for mirror, make every output again' },
  into: { calls: [...TRANSFERS, 'mirror'], check: BOOLEAN, flag: '', help: 'put every source inside TO, folders too' },
  overlay: { calls: ['copy', 'mirror'], check: BOOLEAN, flag: '', help: 'of two sources for one path, the later wins' },
  prune: { calls: ['move', 'mirror'], check: BOOLEAN, flag: '', help: "remove emptied folders; or a mirror's leftovers" },
  noPrune: { calls: [], flag: '', commands: ['mirror'], help: 'keep leftovers, and do not warn of them' },
  dereference: { calls: ['copy', 'mirror'], check: BOOLEAN, flag: '', short: 'L', help: 'copy what each link leads to' },
  quiet: { calls: [], flag: '', short: 'q', commands: WRITING, help: 'print no list and no summary' },
  journal: { calls: ['move'], check: pathOf('a file'), flag: 'FILE', commands: ['move', 'undo'], help: 'use this journal, and not the kept ones' },
  stateDir: { calls: WRITING, check: pathOf('a folder'), flag: 'FOLDER', help: 'keep journals, records and saved files here' },
  onProgress: { calls: WRITING, check: FUNCTION },
  filters: { calls: ['map', ...TRANSFERS, 'mirror', 'rewrite', 'resolver'] },

  config: { calls: [], check: pathOf('a file'), flag: 'FILE', commands: ['mirror'], help: 'take the rules from this file' },
  watch: { calls: ['mirror'], check: BOOLEAN, flag: '', help: 'go on until Ctrl-C' },
  why: { calls: [], flag: '', commands: ['mirror'], help: 'say why each output is made' },
  clean: { calls: ['mirror'], check: BOOLEAN, flag: '', help: 'also remove other files that fit TO' },
  manifest: { calls: ['mirror'], check: pathOf('a file'), flag: 'FILE', help: 'keep a JSON file of plain and hashed names' },
  depends: { calls: ['mirror'], check: strings('a pattern or an array of patterns'), flag: 'GLOB…', help: 'further inputs of the outputs' },
  exec: { calls: ['mirror'], check: { expected: "a program and its arguments, such as ['sass', '{from}']", fits: (value) => Array.isArray(value) && isStrings(value) && !!value[0] }, flag: 'PROGRAM...', commands: WATCHING, help: 'run the rest of the line for each output or change' },
  gather: { calls: ['mirror'], check: { expected: 'true, false or a function', fits: (value) => BOOLEAN.fits(value) || FUNCTION.fits(value) }, flag: '', help: 'join the sources that have one destination' },
  references: { calls: ['mirror'], check: BOOLEAN, flag: '', help: 'correct URLs in style sheets and source map comments' },
  noReferences: { calls: [], flag: '', commands: ['mirror'], help: 'leave them, and do not warn of that' },
  transform: { calls: ['mirror'], check: FUNCTION },
  concurrency: { calls: ['mirror'], check: { ...COUNT, fits: (value) => isCount(value) || value === Infinity }, flag: 'N', help: 'outputs at once; with --exec, one for each core' },
  key: { calls: ['mirror'], check: typed('string', 'a string'), flag: 'TEXT', help: 'make all outputs again when this changes' },
  onUpdate: { calls: ['mirror'], check: FUNCTION },
  onError: { calls: ['mirror'], check: FUNCTION },
  initial: { calls: ['watch'], check: BOOLEAN, flag: '', help: 'start with an add for each match' },
  poll: { calls: WATCHING, check: PAUSE, flag: '', help: 'for mounts with no events; --poll=MS sets the pause' },
  sweep: { calls: WATCHING, check: PAUSE, flag: 'MS', help: 'the least pause between two looks at everything' },
  noSweep: { calls: [], flag: '', commands: WATCHING, help: 'rely on events alone' },
  settle: { calls: WATCHING, check: { expected: 'a number of milliseconds', fits: (value) => Number.isFinite(value) && Number(value) >= 0, reads: 'count' }, flag: 'MS', help: 'wait until a file has not changed for this long' },
  url: { calls: ['rewrite'], check: BOOLEAN, flag: '', commands: ['map'], help: 'with --stdin: read each line as a URL' },
  partial: { calls: ['insertValues'], check: BOOLEAN },
  index: { calls: ['resolver'], check: { expected: "a file's name, an array of names, or false", fits: (value) => value === false || [value].flat().every(isFileName) } },

  cwd: { calls: [...COMMANDS, 'resolver'], check: orNull({ expected: 'a path or a file URL', fits: (value) => isPath(value) || (isRecord(value) && value.protocol === 'file:'), reads: 'path' }), flag: 'FOLDER', help: 'start from this folder' },
  where: { calls: MATCHING, check: { expected: 'an object with a condition for each name', fits: isRecord }, flag: 'NAME=VALUE…', help: 'only this value for a variable' },
  has: { calls: MATCHING, check: { expected: 'an array of names', fits: isStrings }, lenient: true, flag: 'NAME…', help: 'only matches that have this variable' },
  split: { calls: MATCHING, check: oneOf(['longest', 'shortest']), lenient: true, flag: 'WAY', help: 'earlier variables take the longest or shortest text' },
  exclude: { calls: [...SEARCHING, 'resolver'], check: orNull({ expected: 'a rule or an array of rules', fits: isStrings }), lenient: true, flag: 'RULE…', help: 'leave out as a line of .gitignore does' },
  gitignore: { calls: SEARCHING, check: orNull(BOOLEAN), lenient: true, flag: '', help: 'obey .gitignore files, and leave out .git' },
  ignore: { calls: [...SEARCHING, 'resolver'], check: { ...strings('a glob or an array of globs'), fits: (value) => !value || isStrings(value) || isRecord(value) }, flag: 'GLOB…', help: 'leave out the paths that match' },
  dot: { calls: MATCHING, flag: '', help: 'match names that start with a dot' },
  noDot: { calls: [], flag: '', commands: SEARCHING, help: 'leave them out, and do not warn of that' },
  nocase: { calls: MATCHING, flag: '', help: 'ignore letter case' },
  nodir: { calls: SEARCHING, flag: '', help: 'leave out folders' },
  follow: { calls: [...SEARCHING, 'resolver'], flag: '', help: 'let ** and :name* go through symbolic links' },
  sort: { calls: SEARCHING, check: orNull(oneOf(SORTS)), lenient: true, flag: 'ORDER', help: 'path (the default), natural or patterns' },
  allowEmpty: { calls: SEARCHING, check: BOOLEAN, lenient: true, flag: '', commands: SEARCHING.filter((one) => one !== 'explain'), help: 'nothing matched is no failure' },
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

  json: { calls: [], flag: '', commands: COMMANDS, help: 'print JSON' },
  noWarnings: { calls: [], flag: '', commands: COMMANDS, help: 'print no warnings' },
  help: { calls: [], flag: '', short: 'h', commands: COMMANDS, help: 'the help; after a command, all options of that one' },
  version: { calls: [], flag: '', short: 'v', commands: [], help: 'the version' },
} satisfies Record<string, Option>;

export const ROWS: [name: string, option: Option][] = Object.entries(OPTIONS);

/** What other tools call an option. */
const ELSEWHERE: Record<string, string> = {
  overwrite: "ifExists: 'overwrite'",
  force: "ifExists: 'overwrite'",
  update: "ifExists: 'update'",
  dry: 'dryRun',
};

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
  const { calls = [], check }: Partial<Option> = own(OPTIONS, name) ?? {};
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
