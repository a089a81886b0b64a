// What the value of each option must be, and what a call makes of options that it does not know.

import { checkEach, isCount, isRecord, isStrings, oneOf, own } from './checks.js';
import type { Check } from './checks.js';
import { OptionError } from './errors.js';
import type { Warn } from './errors.js';
import { describe, nearest, quote } from './messages.js';
import { callsOf, COUNT, FUNCTION, ignored, MATCH_CHECKS, optionsOf, warnOfEach, warnOfOptions } from './options.js';
import type { Call, OptionName } from './options.js';

export const SORTS = ['path', 'natural', 'patterns'] as const;
export const IF_EXISTS = ['error', 'skip', 'overwrite', 'update'] as const;

const typed = (type: string, expected: string): Check => ({ expected, fits: (value) => typeof value === type });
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
const PAUSE: Check = {
  expected: 'true, false or a number of milliseconds',
  fits: (value) => typeof value === 'boolean' || (Number.isFinite(value) && Number(value) > 0),
  reads: 'count',
};

// prettier-ignore
const CHECKS = new Map<string, Check>([
  ...MATCH_CHECKS,
  ['ifExists', oneOf(IF_EXISTS)],
  ['into', BOOLEAN],
  ['overlay', BOOLEAN],
  ['prune', BOOLEAN],
  ['dereference', BOOLEAN],
  ['journal', pathOf('a file')],
  ['stateDir', pathOf('a folder')],
  ['onProgress', FUNCTION],
  ['watch', BOOLEAN],
  ['clean', BOOLEAN],
  ['manifest', pathOf('a file')],
  ['depends', strings('a pattern or an array of patterns')],
  ['exec', { expected: "a program and its arguments, such as ['sass', '{from}']", fits: (value) => Array.isArray(value) && isStrings(value) && !!value[0] }],
  ['gather', { expected: 'true, false or a function', fits: (value) => BOOLEAN.fits(value) || FUNCTION.fits(value) }],
  ['references', BOOLEAN],
  ['observe', BOOLEAN],
  ['transform', FUNCTION],
  ['concurrency', { ...COUNT, fits: (value) => isCount(value) || value === Infinity }],
  ['key', typed('string', 'a string')],
  ['onUpdate', FUNCTION],
  ['onError', FUNCTION],
  ['initial', BOOLEAN],
  ['poll', PAUSE],
  ['sweep', PAUSE],
  ['settle', { expected: 'a number of milliseconds', fits: (value) => Number.isFinite(value) && Number(value) >= 0, reads: 'count' }],
  ['url', BOOLEAN],
  ['partial', orNull(BOOLEAN)],
  ['index', { expected: "a file's name, an array of names, or false", fits: (value) => value === false || [value].flat().every(isFileName) }],
  ['cwd', orNull({ expected: 'a path or a file URL', fits: (value) => isPath(value) || (isRecord(value) && value.protocol === 'file:'), reads: 'path' })],
  ['exclude', orNull({ expected: 'a rule or an array of rules', fits: isStrings })],
  ['gitignore', orNull(BOOLEAN)],
  ['ignore', { ...strings('a glob or an array of globs'), fits: (value) => !value || isStrings(value) || isRecord(value) }],
  ['sort', orNull(oneOf(SORTS))],
  ['allowEmpty', BOOLEAN],
  ['signal', orNull({ expected: 'an AbortSignal', fits: (value) => isRecord(value) && 'throwIfAborted' in value })],
  ['root', orNull({ expected: 'a path', fits: isPath })],
  ['maxDepth', orNull(typed('number', 'a number'))],
  ['query', { expected: "an object with a pattern for each key, such as { id: ':id' }", fits: isRecord }],
] satisfies [OptionName, Check][]);

/** glob-var lacks these, so its callers may pass their own by such a name. A wrong type is then only a warning. */
const LENIENT: OptionName[] = ['has', 'split', 'exclude', 'gitignore', 'sort', 'allowEmpty', 'onWarning'];

/** What other tools call an option. */
const ELSEWHERE: Record<string, string> = {
  overwrite: "ifExists: 'overwrite'",
  force: "ifExists: 'overwrite'",
  update: "ifExists: 'update'",
  dry: 'dryRun',
};

const checksByCall = new Map<Call, [string, Check][]>();

export function checkOf(option: string): Check | undefined {
  return CHECKS.get(option);
}

/** Throws ERR_OPTION for a value of the wrong type. */
export function checkOptions(call: Call, options: unknown): void {
  if (!checksByCall.has(call))
    checksByCall.set(
      call,
      [...CHECKS].filter(([name]) => callsOf(name).includes(call)),
    );
  checkEach(checksByCall.get(call) ?? [], options);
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

/** WARN_OPTION, for the options of a search. Callers of glob-var pass their own through, which may have any other name. */
export function warnOfSearchOptions(call: 'extractVars' | 'insertValues', options: { onWarning?: Warn }): void {
  const taken = call === 'extractVars' ? ['onWarning', 'allowWindowsEscape', 'platform'] : ['onWarning'];
  warnOfEach(call, options, (name, value) => {
    const calls = callsOf(name);
    if (taken.includes(name) || calls.includes('insertValues') || !calls.includes('find')) return undefined;
    return checkOf(name)?.fits(value) === false ? undefined : 'Give it to the search: extractValues or glob.';
  });
}

/** WARN_OPTION, for each option that `resolver` does not take, also one that the package does not know. */
export function warnOfResolverOptions(options: { onWarning?: Warn }): void {
  warnOfOptions('resolver', options);
  warnOfEach('resolver', options, (name) =>
    callsOf(name).length === 0 ? didYouMean(nearest(name, optionsOf('resolver'))) : undefined,
  );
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
  for (const name of LENIENT) {
    if (options[name] === undefined || checkOf(name)?.fits(options[name])) continue;
    const message = `${name} cannot be ${describe(options[name])}, so it is ignored. If it is your own, leave it out.`;
    warn?.({ code: 'WARN_OPTION', message });
    kept = Object.create(kept, { [name]: { value: undefined, enumerable: true } }) as T;
  }
  return kept;
}
