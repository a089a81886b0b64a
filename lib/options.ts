// Every option: the calls that take it, and what its value must be. Its flag is in cli/flag-table.ts.

import { isCount, isRecord, isStrings } from './checks.js';

export const COMMANDS = ['find', 'explain', 'map', 'copy', 'move', 'link', 'undo', 'mirror', 'watch'] as const;
export type Command = (typeof COMMANDS)[number];
/** A command, or the function of its name. */
export type Call = Command | 'compile' | 'toRegExp' | 'rewrite' | 'resolver' | 'insertValues' | 'escape';

const TRANSFERS = ['copy', 'move', 'link'] as const;
export const WRITING = [...TRANSFERS, 'undo', 'mirror'] as const;
export const WATCHING = ['mirror', 'watch'] as const;
export const SEARCHING = COMMANDS.filter((command) => command !== 'undo');
const MATCHING = [...SEARCHING, 'compile', 'toRegExp', 'rewrite', 'resolver'] as const;

export const SORTS = ['path', 'natural', 'patterns'] as const;
export const IF_EXISTS = ['error', 'skip', 'overwrite', 'update'] as const;

/** What the value of an option must be, and how the command reads it from text. */
export interface Check {
  expected: string;
  fits(value: unknown): boolean;
  reads?: 'path' | 'pattern' | 'count' | readonly string[];
}

const must = (expected: string, fits: Check['fits'], reads?: Check['reads']): Check => ({ expected, fits, reads });
const oneOf = (words: readonly string[]): Check =>
  must(`one of ${words.join(', ')}`, (value) => words.includes(value as string), words);
/** As for callers of glob, null counts as left out. */
const orNull = (check: Check): Check => ({ ...check, fits: (value) => value === null || check.fits(value) });

const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isString = (value: unknown): value is string => typeof value === 'string';
const isPath = (value: unknown): value is string => isString(value) && !value.includes('\0');
const isFileName = (value: unknown): boolean => isPath(value) && !/^\.{0,2}$|[\\/]/.test(value);
const isDuration = (value: unknown): boolean => Number.isFinite(value) && Number(value) >= 0;

const BOOLEAN = must('true or false', isBoolean);
const FLAG = orNull(BOOLEAN);
/** One of glob's own, for which the calls of glob-var take any truthy value. */
export const SWITCH = orNull(BOOLEAN);
const FUNCTION = must('a function', isFunction);
const FILE = must('the path of a file', (value) => isPath(value) && value !== '', 'path');
const PAUSE = must(
  'true, false or a number of milliseconds',
  (value) => isBoolean(value) || (isDuration(value) && value !== 0),
  'count',
);

// prettier-ignore
const TABLE = [
  [[...MATCHING, 'escape'], {
    nobrace: SWITCH, noext: SWITCH, noglobstar: SWITCH, nonegate: SWITCH,
    windowsPathsNoEscape: SWITCH, allowWindowsEscape: SWITCH,
    braceExpandMax: must('a whole number above 0', isCount),
    platform: orNull(must("a platform such as 'linux' or 'win32'", (value) => isString(value) && !/^win(?!32$)/i.test(value))),
  }],
  [MATCHING, {
    dot: SWITCH, nocase: SWITCH, matchBase: SWITCH,
    where: must('an object with a condition for each name', isRecord),
    has: must('an array of names of variables, each a string', isStrings),
    split: oneOf(['longest', 'shortest']),
    normalize: must('a boolean or a form like "NFC"', (value) => isBoolean(value) || /^NFK?[CD]$/.test(String(value))),
  }],
  [[...MATCHING, 'undo'], { onWarning: FUNCTION }],
  [[...SEARCHING, 'resolver'], {
    follow: SWITCH,
    exclude: orNull(must('a rule or an array of rules', isStrings)),
    ignore: must('a glob or an array of globs', (value) => !value || isStrings(value) || isRecord(value), 'pattern'),
  }],
  [[...COMMANDS, 'resolver'], {
    cwd: orNull(must('a path or a file URL', (value) => isPath(value) || (isRecord(value) && value.protocol === 'file:'), 'path')),
  }],
  [COMMANDS, { signal: orNull(must('an AbortSignal', (value) => isRecord(value) && 'throwIfAborted' in value)) }],
  [SEARCHING, {
    absolute: SWITCH, dotRelative: SWITCH, includeChildMatches: SWITCH, magicalBraces: SWITCH, mark: SWITCH,
    nodir: SWITCH, nosort: SWITCH, posix: SWITCH, stat: SWITCH, strict: SWITCH, withFileTypes: SWITCH,
    gitignore: FLAG, allowEmpty: BOOLEAN,
    sort: orNull(oneOf(SORTS)),
    root: orNull(must('a path', isPath)),
    maxDepth: orNull(must('a number', (value) => typeof value === 'number' && !Number.isNaN(value))),
    fs: orNull(must('an object with functions of node:fs', isRecord)),
    scurry: orNull(must('a PathScurry', isRecord)),
  }],
  // A link would stand for what it leads to, and a call that writes would then move that.
  [['find', 'explain', 'map', 'watch'], { realpath: SWITCH }],
  [['map', ...TRANSFERS, 'mirror', 'rewrite', 'resolver', 'insertValues'], {
    filters: must('an object with a function for each name', (value) => isRecord(value) && Object.values(value).every(isFunction)),
  }],
  [WRITING, { dryRun: FLAG, onProgress: FUNCTION, stateDir: { ...FILE, expected: 'the path of a folder' } }],
  [[...TRANSFERS, 'undo'], { ifExists: oneOf(IF_EXISTS) }],
  [[...TRANSFERS, 'mirror'], { into: BOOLEAN }],
  [['copy', 'mirror'], { overlay: BOOLEAN, dereference: BOOLEAN }],
  [['move', 'mirror'], { prune: BOOLEAN }],
  [['move'], { journal: FILE }],
  [['mirror'], {
    force: FLAG, watch: BOOLEAN, clean: BOOLEAN, references: BOOLEAN, observe: BOOLEAN,
    transform: FUNCTION, onUpdate: FUNCTION, onError: FUNCTION,
    manifest: FILE,
    key: must('a string', isString),
    depends: must('a pattern or an array of patterns', isStrings, 'pattern'),
    exec: must("a program and its arguments, such as ['sass', '{from}']", (value) => Array.isArray(value) && isStrings(value) && !!value[0]),
    gather: must('true, false or a function', (value) => isBoolean(value) || isFunction(value)),
    concurrency: must('a whole number above 0', (value) => isCount(value) || value === Infinity, 'count'),
  }],
  [WATCHING, { poll: PAUSE, sweep: PAUSE, settle: must('a number of milliseconds', isDuration, 'count') }],
  [['watch'], { initial: BOOLEAN }],
  [['rewrite'], { url: BOOLEAN, query: must("an object with a pattern for each key, such as { id: ':id' }", isRecord) }],
  [['resolver'], { index: must("a file's name, an array of names, or false", (value) => value === false || [value].flat().every(isFileName)) }],
  [['insertValues'], { partial: FLAG }],
  [['toRegExp'], {
    globstar: FLAG, extended: FLAG,
    flags: must('some of the letters dgimsuy', (value) => isString(value) && /^[dgimsuy]*$/.test(value)),
  }],
] as const satisfies [readonly Call[], Record<string, Check>][];

type KeysOfEach<T> = T extends unknown ? keyof T : never;
export type OptionName = KeysOfEach<(typeof TABLE)[number][1]>;

export const OPTIONS = new Map<string, { calls: readonly Call[]; check: Check }>();
for (const [calls, checks] of TABLE)
  for (const [name, check] of Object.entries<Check>(checks)) OPTIONS.set(name, { calls, check });

export function callsOf(option: string): readonly Call[] {
  return OPTIONS.get(option)?.calls ?? [];
}

export function optionsOf(call: Call): string[] {
  return [...OPTIONS.keys()].filter((name) => callsOf(name).includes(call));
}
