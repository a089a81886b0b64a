import { codeOf, NamedGlobError, TransferError } from '../errors.js';
import { printable } from '../printable.js';
import { printMessage } from './terminal.js';
import { UsageError } from './usage-error.js';

const USAGE_CODES = ['ERR_PATTERN', 'ERR_OPTION', 'ERR_LIMIT'];
const PENDING_SHOWN = 10;

/** Prints an error, and sets the exit code for it. */
export function fail(error: Error): number {
  printError(error);
  return (process.exitCode = error instanceof UsageError || USAGE_CODES.includes(codeOf(error) ?? '') ? 2 : 3);
}

export function printError(error: NodeJS.ErrnoException): void {
  printMessage('red', explain(error));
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
    printable(error.message) + (unreadable ? '\nMake the folder readable, or leave it out with --exclude FOLDER.' : '')
  );
}
