import { parseArgs } from 'node:util';
import { nearest } from '../suggest.js';
import { quote } from '../printable.js';
import { FLAGS } from './flags.js';
import type { Flag } from './flags.js';
import { UsageError } from './usage-error.js';

/** A flag as it was typed. One that takes no value has `''`. */
export interface Given {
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
