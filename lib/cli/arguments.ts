// Reads the command line.

import fs from 'node:fs';
import { homedir } from 'node:os';
import { parseArgs } from 'node:util';
import { withSlashes } from '../disk/paths.js';
import { nearest, printable, quote } from '../messages.js';
import type { MirrorOptions } from '../mirror/options.js';
import { SORTS } from '../options.js';
import { escape, ON_WINDOWS, shortenWindowsRoot } from '../pattern/index.js';
import { IF_EXISTS } from '../transfer/transfer.js';
import type { TransferOptions } from '../transfer/transfer.js';
import type { WatchOptions } from '../watch/watch.js';
import { COMMANDS, FLAGS } from './flags.js';
import type { Command, Flag } from './flags.js';
import { printWarning } from './output.js';

/** The command line or the input is wrong. */
export class UsageError extends Error {}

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

/** A flag as it was typed. One that takes no value has `''`. */
interface Given {
  flag: Flag;
  typed: string;
  value: string;
}

/** What to do in place of the flags of other tools. */
const ELSEWHERE: [flags: RegExp, advice: string][] = [
  [/^(-[rRa]|--recursive|--archive)$/, 'A folder that matches goes whole with no flag.'],
  [/^(-p|--parents|--preserve)$/, 'Folders are made, and modes and times are kept, with no flag.'],
  [/^(-u|--update)$/, 'Write --if-exists update.'],
  [/^(--no-clobber)$/, 'Write --if-exists skip.'],
  [/^(--overwrite)$/, 'Write --force.'],
  [/^(-i|--interactive)$/, 'Nothing is overwritten without --force. To see the plan first, write --dry-run.'],
  [/^(--verbose)$/, 'All that is done is listed, unless you write --quiet.'],
  [/^(--delete|--clean)$/, 'The mirror command removes the outputs whose source is gone.'],
  [/^(--hidden|--all)$/, 'Write --dot.'],
  [/^(--ignore-case)$/, 'Write --nocase.'],
  [/^(-w)$/, 'Write --watch, with the mirror command.'],
];

function parseFlags(all: string[]): { given: Given[]; words: string[]; program: string[] | undefined } {
  const split = all.findIndex((arg) => arg === '--' || /^--exec(=|$)/.test(arg));
  const hasProgram = split >= 0 && all[split] !== '--';
  const args = hasProgram ? [...all.slice(0, split), '--exec='] : all;
  const program = hasProgram ? [all[split]?.slice('--exec='.length) || [], all.slice(split + 1)].flat() : undefined;

  const options = Object.fromEntries(
    FLAGS.map(({ name, short, value }) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = tokens.flatMap((token) => {
    if (token.kind !== 'option') return [];
    const { rawName: typed, value, inlineValue, index } = token;
    const flag = FLAGS.find(({ name, short }) => typed === `--${name}` || typed === `-${short}`);
    if (!flag) throw unknown(typed, args[index] as string);
    if (flag.value && (value === undefined || (!inlineValue && /^-./.test(value)))) {
      throw new UsageError(
        `${typed} needs a value, as in ${typed} ${flag.value}. If it starts with a dash, write ${typed}=-…`,
      );
    }
    if (!flag.value && value !== undefined && flag.name !== 'poll')
      throw new UsageError(`${typed} takes no value. Write it alone.`);
    return { flag, typed, value: value ?? '' };
  });
  return { given, words: positionals, program };
}

function unknown(typed: string, argument: string): UsageError {
  const meant = nearest(
    argument.replace(/^-+|=[^]*/g, ''),
    FLAGS.map(({ name }) => name),
  );
  const isPattern = /^[^=]*[*:/.]/.test(argument);
  const known = ELSEWHERE.find(([flags]) => flags.test(typed))?.[1];
  let advice = meant ? `Did you mean --${meant}?` : known;
  if (known && (typed === argument || !meant)) advice = known;
  if (isPattern) advice = 'Put -- before a pattern that starts with a dash.';
  const shown = isPattern || (meant && !typed.startsWith('--')) ? argument : typed;
  return new UsageError(`${quote(shown)} is not an option. ${advice ?? 'See named-glob --help.'}`);
}

// What a shell would have done to an argument, had it not been in quotes, or had it not been cmd.exe.

/** cmd.exe knows no single quotes. It leaves them in, and splits what is between them at its spaces. */
function withoutSingleQuotes(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (let first = 0; first < args.length; first++) {
    const [, flag = '', rest] = /^(--[\w-]+=|\w+=)?'([^]*)$/.exec(args[first] as string) ?? [];
    const pieces = rest === undefined ? [] : [rest, ...args.slice(first + 1)];
    const last = pieces.findIndex((piece) => piece.endsWith("'"));
    joined.push(
      last < 0
        ? (args[first] as string)
        : flag +
            pieces
              .slice(0, last + 1)
              .join(' ')
              .slice(0, -1),
    );
    first += Math.max(0, last);
  }
  return joined;
}

function readPattern(text: string): string {
  return withSeparators(text).replace(/^(!?)~(?=\/|$)/, (_, not: string) => not + escape(withSlashes(homedir())));
}

/** On Windows a backslash separates, unless it escapes a bracket, a brace or a parenthesis, or is in a filter. */
function withSeparators(text: string): string {
  if (!ON_WINDOWS) return text;
  return shortenWindowsRoot(text.replace(/:\{[^{}]*\}|\\[[\](){}]?/g, (found) => (found === '\\' ? '/' : found)));
}

function readPath(text: string): string {
  return text.replace(ON_WINDOWS ? /^~(?=[\\/]|$)/ : /^~(?=\/|$)/, () => homedir());
}
