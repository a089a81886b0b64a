// Every option, with the calls that take it. What its value must be is in option-checks.ts, and its flag in cli/flag-table.ts.
// They are apart so that a bundle which only matches stays small.

import { isCount, isRecord, isStrings, oneOf } from './checks.js';
import type { Check } from './checks.js';
import type { Warn, Warning } from './errors.js';
import { quote } from './messages.js';

export const COMMANDS = ['find', 'explain', 'map', 'copy', 'move', 'link', 'undo', 'mirror', 'watch'] as const;
export type Command = (typeof COMMANDS)[number];
/** A command, or the function of its name. `compile` stands for all that matches with no disk. */
export type Call = Command | 'compile' | 'rewrite' | 'resolver' | 'insertValues';

const TRANSFERS = ['copy', 'move', 'link'] as const;
export const WRITING = [...TRANSFERS, 'undo', 'mirror'] as const;
export const WATCHING = ['mirror', 'watch'] as const;
export const SEARCHING = COMMANDS.filter((command) => command !== 'undo');
const MATCHING = [...SEARCHING, 'compile', 'resolver'] as const;
const PARSING = [...MATCHING, 'insertValues'] as const;

// prettier-ignore
const OPTIONS = [
  [WRITING, ['dryRun', 'stateDir', 'onProgress']],
  [[...TRANSFERS, 'undo'], ['ifExists']],
  [['mirror'], ['force', 'watch', 'clean', 'manifest', 'depends', 'exec', 'gather', 'references', 'transform', 'concurrency', 'key', 'observe', 'onUpdate', 'onError']],
  [[...TRANSFERS, 'mirror'], ['into']],
  [['copy', 'mirror'], ['overlay', 'dereference']],
  [['move', 'mirror'], ['prune']],
  [['move'], ['journal']],
  [['map', ...TRANSFERS, 'mirror', 'rewrite', 'resolver'], ['filters']],
  [['watch'], ['initial']],
  [WATCHING, ['poll', 'sweep', 'settle']],
  [['rewrite'], ['url', 'query']],
  [['insertValues'], ['partial']],
  [['resolver'], ['index']],
  [[...COMMANDS, 'resolver'], ['cwd']],
  [MATCHING, ['where', 'has', 'split', 'dot', 'nocase', 'normalize', 'allowWindowsEscape', 'matchBase', 'nonegate', 'platform']],
  [[...SEARCHING, 'resolver'], ['exclude', 'ignore', 'follow']],
  [SEARCHING, ['gitignore', 'nodir', 'sort', 'allowEmpty', 'root', 'maxDepth', 'absolute', 'dotRelative', 'fs', 'includeChildMatches', 'magicalBraces', 'mark', 'nosort', 'posix', 'realpath', 'scurry', 'stat', 'strict', 'withFileTypes']],
  [[...MATCHING, 'undo'], ['onWarning']],
  [COMMANDS, ['signal']],
  [PARSING, ['braceExpandMax', 'nobrace', 'noext', 'noglobstar', 'windowsPathsNoEscape']],
] as const satisfies [readonly Call[], string[]][];

export type OptionName = (typeof OPTIONS)[number][1][number];

const CALLS = new Map<string, readonly Call[]>(
  OPTIONS.flatMap(([calls, names]) => names.map((name) => [name, calls] as const)),
);

export const FUNCTION: Check = { expected: 'a function', fits: (value) => typeof value === 'function' };
export const COUNT: Check = { expected: 'a whole number above 0', fits: isCount, reads: 'count' };

/** The checks that every call which matches needs. */
// prettier-ignore
export const MATCH_CHECKS: [OptionName, Check][] = [
  ['where', { expected: 'an object with a condition for each name', fits: isRecord }],
  ['has', { expected: 'an array of names of variables, each a string', fits: isStrings }],
  ['split', oneOf(['longest', 'shortest'])],
  ['onWarning', FUNCTION],
  ['normalize', { expected: 'a boolean or a form like "NFC"', fits: (value) => /^(true|false|NFK?[CD])$/.test(String(value)) }],
  ['braceExpandMax', COUNT],
];

export function callsOf(option: string): readonly Call[] {
  return CALLS.get(option) ?? [];
}

export function optionsOf(call: Call): string[] {
  return [...CALLS.keys()].filter((name) => callsOf(name).includes(call));
}

/** WARN_OPTION, for each option of this package that a call which matches in memory does not take. */
export function warnOfOptions(
  call: 'compile' | 'toRegExp' | 'toSegmentRegExps' | 'rewrite' | 'resolver',
  options: { onWarning?: Warn } | undefined,
): void {
  const instead =
    call === 'resolver'
      ? 'Here, give the rules to exclude.'
      : `To leave paths out, give ${call === 'rewrite' ? call : 'compile'} a list with a ! pattern.`;
  warnOfEach(call, options, (name) => {
    const calls = callsOf(name);
    if (calls.length === 0 || calls.some((one) => one === call || one === 'compile')) return undefined;
    if (!calls.includes('find'))
      return `It is for ${calls.map((one) => (one === 'map' ? 'mapPaths' : one)).join(', ')}.`;
    const search = 'It is for a search on disk, such as find or mapPaths.';
    return ['exclude', 'ignore', 'gitignore'].includes(name) ? `${search} ${instead}` : search;
  });
}

/** WARN_OPTION, for each option that is set and that `fixFor` has an answer for. */
export function warnOfEach(
  call: string,
  options: { onWarning?: Warn } | undefined,
  fixFor: (name: string, value: unknown) => string | undefined,
): void {
  if (typeof options?.onWarning !== 'function') return;
  for (const [name, value] of Object.entries<unknown>(options)) {
    const fix = value === undefined || value === null ? undefined : fixFor(name, value);
    if (fix) options.onWarning(ignored(call, name, fix));
  }
}

export function ignored(call: string, name: string, fix: string): Warning {
  return { code: 'WARN_OPTION', message: `${call} has no option ${quote(name)}, and ignores it. ${fix}` };
}
