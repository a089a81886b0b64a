import { existsSync, statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { quote } from '../printable.js';
import { IF_EXISTS } from '../transfer/options.js';
import type { IfExists, TransferOptions } from '../transfer/options.js';
import { COMMAND_HELP } from './help.js';

type Command = keyof typeof COMMAND_HELP;

export interface Invocation {
  command: Command;
  patterns: string[];
  options: TransferOptions;
  json: boolean;
  stdin: boolean;
  nul: boolean;
}

/** The command line or the input is wrong. */
export class UsageError extends Error {}

const FLAGS = {
  cwd: { type: 'string' },
  where: { type: 'string', multiple: true },
  ignore: { type: 'string', multiple: true },
  dot: { type: 'boolean' },
  nocase: { type: 'boolean' },
  nodir: { type: 'boolean' },
  follow: { type: 'boolean' },
  json: { type: 'boolean' },
  stdin: { type: 'boolean' },
  null: { type: 'boolean', short: '0' },
  'dry-run': { type: 'boolean', short: 'n' },
  'if-exists': { type: 'string' },
  force: { type: 'boolean', short: 'f' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type Parsed = ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>>;

export function readArguments(args: string[]): Invocation | { help: Command | undefined } | 'version' {
  const { values: flags, positionals } = parseFlags(args);
  const [command, ...patterns] = positionals;
  if (flags.version) return 'version';
  if (flags.help || command === 'help') return { help: positionals.find(isCommand) };
  if (command === undefined || !isCommand(command)) {
    const cause = command === undefined ? 'A command is missing.' : `${quote(command)} is not a command.`;
    throw new UsageError(`${cause} Use find, map, copy, move or link, or see named-glob --help.`);
  }
  checkPatterns(command, patterns);

  const lists = command === 'find' || command === 'map';
  for (const flag of lists ? (['dry-run', 'if-exists', 'force'] as const) : (['stdin', 'null'] as const)) {
    if (flags[flag] !== undefined)
      throw new UsageError(`--${flag} is not an option of ${command}. See named-glob ${command} --help.`);
  }
  const { cwd, dot, nocase, nodir, follow, ignore } = flags;
  if (cwd !== undefined && !(existsSync(cwd || '.') && statSync(cwd || '.').isDirectory())) {
    throw new UsageError(`--cwd must be a folder that exists, and ${quote(cwd)} is not.`);
  }
  const where = readWhere(flags.where ?? []);
  const ifExists = readIfExists(flags['if-exists'], !!flags.force);
  const options = { cwd, dot, nocase, nodir, follow, ignore, where, ifExists, dryRun: flags['dry-run'] };
  return { command, patterns, options, json: !!flags.json, stdin: !!flags.stdin, nul: !!flags.null };
}

function parseFlags(args: string[]): Parsed {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const unknown = code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION' ? /'([^]*?)'/.exec(message)?.[1] : undefined;
    const cause = unknown
      ? `${quote(unknown)} is not an option. Put -- before a pattern that starts with a dash.`
      : message;
    throw new UsageError(`${cause.replace(/\.?$/, '.')} See named-glob --help.`);
  }
}

function isCommand(word: string): word is Command {
  return Object.hasOwn(COMMAND_HELP, word);
}

function checkPatterns(command: Command, patterns: string[]): void {
  if (command === 'find') {
    if (patterns.length === 0) throw new UsageError("find needs a pattern, as in: named-glob find 'src/:name.js'");
  } else if (patterns.length !== 2) {
    const example = `named-glob ${command} 'src/*.js' 'dist/*.js'`;
    throw new UsageError(
      patterns.length < 2
        ? `${command} needs FROM and TO, as in: ${example}`
        : `${command} takes FROM and TO, but got ${patterns.length} arguments. The shell may have expanded a pattern.\nPut quotes around each, as in: ${example}`,
    );
  }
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

function readIfExists(mode: string | undefined, force: boolean): IfExists | undefined {
  if (mode === undefined) return force ? 'overwrite' : undefined;
  if (!IF_EXISTS.includes(mode as IfExists)) {
    throw new UsageError(`--if-exists takes one of ${IF_EXISTS.join(', ')}, not ${quote(mode)}.`);
  }
  if (force && mode !== 'overwrite')
    throw new UsageError(`--force contradicts --if-exists ${mode}. Give only one of them.`);
  return mode as IfExists;
}
