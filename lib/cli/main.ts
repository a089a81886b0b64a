#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NamedGlobError, TransferError } from '../errors.js';
import { printable } from '../printable.js';
import { readArguments, UsageError } from './arguments.js';
import { runCommand } from './commands.js';
import { COMMAND_HELP, MAIN_HELP } from './help.js';
import { paint } from './terminal.js';

const USAGE_CODES = ['ERR_PATTERN', 'ERR_OPTION', 'ERR_LIMIT'];
const PENDING_SHOWN = 10;

async function main(args: string[]): Promise<number> {
  const invocation = readArguments(args);
  if (invocation === 'version') {
    const { version } = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')) as { version: string };
    process.stdout.write(`${version}\n`);
  } else if ('help' in invocation) {
    process.stdout.write(invocation.help ? COMMAND_HELP[invocation.help] : MAIN_HELP);
  } else if ((await runCommand(invocation)) === 0) {
    if (process.stderr.isTTY) process.stderr.write('Nothing matched.\n');
    return 1;
  }
  return 0;
}

function explain(error: NodeJS.ErrnoException): string {
  if (error instanceof TransferError) {
    const { pending } = error;
    const lines = pending.slice(0, PENDING_SHOWN).map(({ from, to }) => printable(`  pending: ${from} -> ${to}`));
    if (pending.length > PENDING_SHOWN) lines.push(`  … and ${pending.length - PENDING_SHOWN} more`);
    return [error.message, ...lines].join('\n');
  }
  // The package's own messages have users' text escaped already, and their line breaks are meant.
  if (error instanceof NamedGlobError || error instanceof UsageError) return error.message;
  const unreadable = error.syscall === 'scandir' || error.syscall === 'lstat';
  return (
    printable(error.message) +
    (unreadable ? "\nMake the folder readable, or leave it out with --ignore 'FOLDER/**'." : '')
  );
}

function fail(error: NodeJS.ErrnoException): void {
  process.stderr.write(`${paint('red', 'named-glob:', process.stderr)} ${explain(error)}\n`);
  process.exitCode = error instanceof UsageError || USAGE_CODES.includes(error.code ?? '') ? 2 : 3;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as head, is no failure.
  if (error.code !== 'EPIPE') fail(error);
  process.exit();
});
process.stderr.on('error', () => {});

main(process.argv.slice(2)).then((status) => (process.exitCode = status), fail);
