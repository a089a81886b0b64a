// Reads the command line.

import fs from 'node:fs';
import { nearest, printable, quote } from '../messages.js';
import type { MirrorOptions } from '../mirror/config.js';
import { COMMANDS } from '../options.js';
import type { Command } from '../options.js';
import { ON_WINDOWS } from '../pattern/index.js';
import type { TransferOptions } from '../transfer/options.js';
import { hasMagic } from '../vars/extract-vars.js';
import type { WatchOptions } from '../watch/watch.js';
import { parseFlags, readFlags } from './flags.js';
import { noteWarning, printWarning } from './output.js';
import { readPath, readPattern, UsageError } from './words.js';

export interface Invocation {
  command: Command;
  /** For `explain`, only the first word is one. */
  patterns: string[];
  /** TO, or for `explain` the paths. */
  rest: string[];
  options: TransferOptions & MirrorOptions & WatchOptions & { url?: boolean };
  config: string | undefined;
  /** The words after a `--` that follows a pattern. */
  afterDashes: string[];
  json: boolean;
  stdin: boolean;
  nul: boolean;
  quiet: boolean;
  why: boolean;
  failsOnWarning: boolean;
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

/** Each has a second flag, with `no-` before it. */
const NEGATABLE = ['dot', 'follow', 'dereference', 'sweep', 'prune', 'references', 'observe'] as const;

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

  for (const name of NEGATABLE.filter((one) => has(one) && has(`no-${one}`))) {
    throw new UsageError(`--${name} contradicts --no-${name}. Give only one of them.`);
  }
  if (has('stdin') && has('sort'))
    throw new UsageError('--stdin keeps the order of its input. Leave out --sort, or sort the input.');
  if (has('url') && !has('stdin')) throw new UsageError('--url reads URLs from standard input. Add --stdin.');
  const options = readFlags(given.filter(({ flag }) => !flag.isOwn)) as Invocation['options'];
  if (has('force') && command !== 'mirror') {
    if ((options.ifExists ??= 'overwrite') !== 'overwrite') {
      throw new UsageError(`--force contradicts --if-exists ${options.ifExists}. Give only one of them.`);
    }
    delete options.force;
  }
  if (has('cwd')) checkFolder(options.cwd as string);
  for (const name of NEGATABLE) if (has(`no-${name}`)) options[name] = false;
  options.onWarning = has('no-warnings') ? noteWarning : printWarning;
  if (program) options.exec = program;
  const dashes = program ? -1 : args.indexOf('--');
  return {
    command,
    ...readWords(command, words, options),
    options,
    config: readFlags(given).config as string | undefined,
    afterDashes: dashes > 0 && args.length - dashes <= words.length ? args.slice(dashes + 1) : [],
    json: has('json'),
    stdin: has('stdin'),
    nul: has('null'),
    quiet: has('quiet'),
    why: has('why'),
    failsOnWarning: has('fail-on-warning'),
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

function readWords(
  command: Command,
  words: string[],
  { into, gather }: Invocation['options'],
): Pick<Invocation, 'patterns' | 'rest'> {
  const patterns = words.map(readPattern);
  if (command === 'mirror' && words.length === 0) return { patterns, rest: [] };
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
  const isOne = patterns.slice(1).every((pattern) => pattern.startsWith('!'));
  // Plain names may all come from one pattern that a shell has expanded, and the last source would be replaced.
  const isJoined = gather && hasMagic([...patterns, to]);
  if (isOne || into || to.endsWith('/') || isJoined) return { patterns, rest: [to] };
  const fix = gather
    ? `To join plain names, write ${quote(`{${patterns.join()}}`)}, or for an order of your own, list them in a config.`
    : `To put them all into a folder, write ${printable(to)}/`;
  throw new UsageError(
    `${command} takes FROM and TO, but got ${words.length} arguments. ${fix}\n` +
      `Or the shell has expanded a pattern. Put quotes around each, as in: ${example}`,
  );
}

function checkFolder(path: string): void {
  if (fs.existsSync(path || '.') && fs.statSync(path || '.').isDirectory()) return;
  throw new UsageError(`--cwd must be a folder that exists, and ${quote(path)} is not.`);
}

// The rest does what a shell would have done to an argument, had it not been in quotes, or had it not been cmd.exe.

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
