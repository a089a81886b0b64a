// Reads the flags of a command line into options, by the table of options.

import { parseArgs } from 'node:util';
import { flagOf, nearest, quote } from '../messages.js';
import { callsOf, COMMANDS, OPTIONS } from '../options.js';
import { FLAG_ROWS } from './flag-table.js';
import { readPath, readPattern, UsageError, withSeparators } from './words.js';

export interface Flag {
  name: string;
  option: string;
  short: string | undefined;
  /** What the help calls its value, or `''`. */
  value: string;
  repeats: boolean;
  reads: string | readonly string[] | undefined;
  /** The command reads it itself, and the library has no such option. */
  isOwn: boolean;
  commands: readonly string[];
  help: string;
}

export const FLAGS: Flag[] = Object.entries(FLAG_ROWS).map(([option, { value = '', short, commands, reads, help }]) => {
  const calls = callsOf(option);
  return {
    name: flagOf(option),
    option,
    short,
    value: value.replace('…', ''),
    repeats: value.endsWith('…'),
    reads: reads ?? OPTIONS.get(option)?.check.reads,
    isOwn: calls.length === 0,
    commands: commands ?? COMMANDS.filter((command) => calls.includes(command)),
    help,
  };
});

/** The value of each flag that was given, by the name of its option. */
export function readFlags(given: readonly Given[]): Record<string, unknown> {
  return Object.fromEntries(
    [...new Set(given.map(({ flag }) => flag))].map((flag) => {
      const texts = given.filter((one) => one.flag === flag).map(({ value }) => value);
      if (flag.option === 'where') return [flag.option, readWhereFlags(texts)];
      const values = texts.map((text) => readValue(flag, text));
      return [flag.option, flag.repeats ? values : values.at(-1)];
    }),
  );
}

function readValue({ name, value, reads }: Flag, text: string): unknown {
  if (!value && text === '') return true;
  if (name === 'has') return text.replace(/^:/, '');
  if (name === 'exclude') return withSeparators(text);
  if (reads === 'path') return readPath(text);
  if (reads === 'pattern') return readPattern(text);
  if (reads === 'count') {
    if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
    throw new UsageError(`--${name} takes a whole number above 0, not ${quote(text)}.`);
  }
  if (!Array.isArray(reads) || reads.includes(text)) return text;
  throw new UsageError(`--${name} takes one of ${reads.join(', ')}, not ${quote(text)}.`);
}

function readWhereFlags(conditions: string[]): Record<string, string[]> {
  const where = new Map<string, string[]>();
  for (const condition of conditions) {
    const [, name, value = ''] = /^:?([^=]+)=([^]*)$/.exec(condition) ?? [];
    if (!name) throw new UsageError(`--where takes NAME=VALUE, as in --where module=shop, not ${quote(condition)}.`);
    where.set(name, [...(where.get(name) ?? []), value]);
  }
  return Object.fromEntries(where);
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
  [
    /^(-u \d+|--up)$/,
    "The folders before the first wildcard are dropped with no flag. To drop one more, leave a variable unused: 'src/:up/:rest+' 'dist/:rest+'",
  ],
  [/^(--flat|--flatten)$/, "To drop the folders, use only the name in TO: 'src/**/:name' 'dist/:name'"],
  [/^(-u|--update)$/, 'Write --if-exists update.'],
  [/^(--no-clobber)$/, 'Write --if-exists skip.'],
  [/^(--overwrite)$/, 'Write --force.'],
  [/^(-i|--interactive)$/, 'Nothing is overwritten without --force. To see the plan first, write --dry-run.'],
  [/^(--verbose)$/, 'All that is done is listed, unless you write --quiet.'],
  [
    /^(--delete)$/,
    'The mirror command removes its outputs whose source is gone. For other files that fit TO as well, write: mirror --clean',
  ],
  [/^(--hidden|--all)$/, 'Write --dot.'],
  [/^(--ignore-case)$/, 'Write --nocase.'],
  [/^(-w)$/, 'Write --watch, with the mirror command.'],
];

export function parseFlags(all: string[]): { given: Given[]; words: string[]; program: string[] | undefined } {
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
    if (!flag) throw unknown(typed, args[index] as string, args[index + 1] ?? '');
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

function unknown(typed: string, argument: string, next: string): UsageError {
  const meant = nearest(
    argument.replace(/^-+|=[^]*/g, ''),
    FLAGS.map(({ name }) => name),
  );
  const isPattern = /^[^=]*[*:/.]/.test(argument);
  const known = ELSEWHERE.find(
    ([flags]) => flags.test(typed) || flags.test(`${typed} ${argument.slice(2) || next}`),
  )?.[1];
  let advice = meant ? `Did you mean --${meant}?` : known;
  if (known && (typed === argument || !meant)) advice = known;
  if (isPattern) advice = 'Put -- before a pattern that starts with a dash.';
  const shown = isPattern || (meant && !typed.startsWith('--')) ? argument : typed;
  return new UsageError(`${quote(shown)} is not an option. ${advice ?? 'See named-glob --help.'}`);
}
