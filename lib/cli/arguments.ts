import fs from 'node:fs';
import { nearest } from '../suggest.js';
import type { MirrorOptions } from '../mirror/options.js';
import { ON_WINDOWS } from '../pattern/options.js';
import { SORTS } from '../pattern/passed-through.js';
import { printable, quote } from '../printable.js';
import { IF_EXISTS } from '../transfer/options.js';
import type { TransferOptions } from '../transfer/options.js';
import type { WatchOptions } from '../watch/watch.js';
import { COMMANDS } from './flags.js';
import type { Command } from './flags.js';
import { parseFlags } from './parse-flags.js';
import type { Given } from './parse-flags.js';
import { readPath, readPattern, withoutSingleQuotes, withSeparators } from './spelling.js';
import { printWarning } from './terminal.js';
import { UsageError } from './usage-error.js';

export interface Invocation {
  command: Command;
  /** For `explain`, only the first word is one. */
  patterns: string[];
  /** TO, or for `explain` the paths. */
  rest: string[];
  options: TransferOptions & MirrorOptions & WatchOptions;
  program: string[] | undefined;
  json: boolean;
  stdin: boolean;
  nul: boolean;
  quiet: boolean;
}

const ALIASES: Record<string, Command> = {
  cp: 'copy',
  mv: 'move',
  rename: 'move',
  ln: 'link',
  ls: 'find',
  list: 'find',
  sync: 'mirror',
};

export function readArguments(args: string[]): Invocation | { help: Command | undefined } | 'version' {
  const { given, words: all, program } = parseFlags(ON_WINDOWS ? withoutSingleQuotes(args) : args);
  const has = (name: string): boolean => given.some(({ flag }) => flag.name === name);
  const [command, ...words] = all;
  if (given.some(({ typed }) => typed === '-v') && command !== undefined) {
    throw new UsageError('-v is --version, and takes no command. Leave it out: all that is done is listed anyway.');
  }
  if (has('version')) return 'version';
  if (has('help') || command === 'help') return { help: all.find(isCommand) };
  if (command === undefined || !isCommand(command)) throw noCommand(command);

  for (const { flag } of given.filter((one) => !one.flag.commands.includes(command))) {
    throw new UsageError(`--${flag.name} is not an option of ${command}. It is for ${flag.commands.join(', ')}.`);
  }
  if (program?.length === 0) throw new UsageError('--exec needs a program, as in: --exec sass {from} {to}');
  if (has('dot') && has('no-dot')) throw new UsageError('--dot contradicts --no-dot. Give only one of them.');
  if (has('stdin') && has('sort'))
    throw new UsageError('--stdin keeps the order of its input. Leave out --sort, or sort the input.');
  if (has('poll') && command === 'mirror' && !has('watch'))
    throw new UsageError('--poll is a way to watch. Add --watch.');
  const options = { ...readOptions(given), onWarning: has('no-warnings') ? undefined : printWarning };
  return {
    command,
    ...readWords(command, words),
    options,
    program,
    json: has('json'),
    stdin: has('stdin'),
    nul: has('null'),
    quiet: has('quiet'),
  };
}

function isCommand(word: string): word is Command {
  return COMMANDS.includes(word as Command);
}

function noCommand(word: string | undefined): UsageError {
  const meant = word && (Object.hasOwn(ALIASES, word) ? ALIASES[word] : nearest(word, COMMANDS));
  const cause = word === undefined ? 'A command is missing.' : `${quote(word)} is not a command.`;
  return new UsageError(
    `${cause} ${meant ? `Did you mean ${meant}?` : `Use one of ${COMMANDS.join(', ')}, or see named-glob --help.`}`,
  );
}

function readWords(command: Command, words: string[]): Pick<Invocation, 'patterns' | 'rest'> {
  const patterns = words.map(readPattern);
  if (command === 'undo') {
    if (words.length === 0) return { patterns, rest: [] };
    throw new UsageError(
      'undo takes back the latest move, and needs no pattern. For a journal of your own, write --journal FILE.',
    );
  }
  if (command === 'find' || command === 'watch' || command === 'explain') {
    if (words.length === 0)
      throw new UsageError(`${command} needs a pattern, as in: named-glob ${command} 'src/:name.js'`);
    return command === 'explain'
      ? { patterns: patterns.slice(0, 1), rest: words.slice(1).map(readPath) }
      : { patterns, rest: [] };
  }
  const example = `named-glob ${command} 'src/*.js' 'dist/*.js'`;
  const to = patterns.pop() ?? '';
  if (patterns.length === 0) throw new UsageError(`${command} needs FROM and TO, as in: ${example}`);
  if (patterns.length > 1 && to.startsWith('!')) throw new UsageError(`TO comes last. Put ${quote(to)} before it.`);
  if (to.endsWith('/') || patterns.slice(1).every((pattern) => pattern.startsWith('!')))
    return { patterns, rest: [to] };
  throw new UsageError(
    `${command} takes FROM and TO, but got ${words.length} arguments. To put them all into a folder, write ${printable(to)}/\n` +
      `Or the shell has expanded a pattern. Put quotes around each, as in: ${example}`,
  );
}

/** How the flags that are more than text become options. One that gives nothing is read by the command itself. */
const READERS: Record<string, (value: string) => object> = {
  cwd: (value) => ({ cwd: existingFolder(readPath(value)) }),
  journal: (value) => ({ journal: readPath(value) }),
  'state-dir': (value) => ({ stateDir: readPath(value) }),
  'dry-run': () => ({ dryRun: true }),
  'no-dot': () => ({ dot: false }),
  'if-exists': (value) => ({ ifExists: oneOf('if-exists', value, IF_EXISTS) }),
  force: () => ({ ifExists: 'overwrite' }),
  sort: (value) => ({ sort: oneOf('sort', value, SORTS) }),
  concurrency: (value) => ({ concurrency: count('concurrency', value) }),
  poll: (value) => ({ poll: value === '' || count('poll', value) }),
  ...Object.fromEntries(['stdin', 'null', 'quiet', 'exec', 'json', 'no-warnings'].map((name) => [name, () => ({})])),
};

const LIST_READERS: Record<string, (values: string[]) => unknown> = {
  where: readWhere,
  has: (names) => names.map((name) => name.replace(/^:/, '')),
  exclude: (rules) => rules.map(withSeparators),
};

function readOptions(given: readonly Given[]): Invocation['options'] {
  const valuesOf = (name: string): string[] => given.flatMap(({ flag, value }) => (flag.name === name ? value : []));
  const mode = valuesOf('if-exists').at(-1) ?? 'overwrite';
  if (valuesOf('force').length > 0 && oneOf('if-exists', mode, IF_EXISTS) !== 'overwrite') {
    throw new UsageError(`--force contradicts --if-exists ${mode}. Give only one of them.`);
  }
  const options = {};
  for (const { name, repeats, value } of new Set(given.map(({ flag }) => flag))) {
    const values = valuesOf(name);
    const last = values.at(-1) as string;
    if (repeats) Object.assign(options, { [name]: LIST_READERS[name]?.(values) ?? values.map(readPattern) });
    else Object.assign(options, READERS[name]?.(last) ?? { [name]: value ? last : true });
  }
  return options;
}

function readWhere(conditions: string[]): Record<string, string[]> {
  const where = new Map<string, string[]>();
  for (const condition of conditions) {
    const [, name, value = ''] = /^:?([^=]+)=([^]*)$/.exec(condition) ?? [];
    if (!name) throw new UsageError(`--where takes NAME=VALUE, as in --where module=shop, not ${quote(condition)}.`);
    where.set(name, [...(where.get(name) ?? []), value]);
  }
  return Object.fromEntries(where);
}

function existingFolder(path: string): string {
  if (fs.existsSync(path || '.') && fs.statSync(path || '.').isDirectory()) return path;
  throw new UsageError(`--cwd must be a folder that exists, and ${quote(path)} is not.`);
}

function oneOf(flag: string, value: string, allowed: readonly string[]): string {
  if (allowed.includes(value)) return value;
  throw new UsageError(`--${flag} takes one of ${allowed.join(', ')}, not ${quote(value)}.`);
}

function count(flag: string, value: string): number {
  if (/^[1-9]\d{0,8}$/.test(value)) return Number(value);
  throw new UsageError(`--${flag} takes a whole number above 0, not ${quote(value)}.`);
}
