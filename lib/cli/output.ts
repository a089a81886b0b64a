// What the command prints: results on stdout, and messages on stderr.

import { once } from 'node:events';
import fs from 'node:fs';
import { codeOf, NamedGlobError, TransferError } from '../errors.js';
import type { Pair, Warning } from '../errors.js';
import { printable } from '../messages.js';
import type { Progress } from '../transfer/options.js';
import { UsageError } from './words.js';

export interface Layout<T> {
  header: string[];
  cells(result: T): string[];
  /** How many of the cells are paths. Only those are written under -0, so that xargs can take them. */
  paths: number;
}

export const PAIRS: Layout<Pair> = { header: ['from', 'to'], cells: ({ from, to }) => [from, to], paths: 2 };

let toFile: boolean | undefined;

/** Writes results to stdout as they come, and returns their number. Only a table waits for all, to align them. */
export async function writeResults<T>(
  batches: AsyncIterable<T[]> | Iterable<T[]>,
  layout: Layout<T>,
  { json, nul }: { json: boolean; nul: boolean },
): Promise<number> {
  const table: string[][] = [];
  let count = 0;
  function line(result: T): string {
    count++;
    // Escaped, DEL and its kind are still exact, and cannot act on a terminal.
    if (json) return `${count === 1 ? '[' : ','}\n  ${printable(JSON.stringify(result))}`;
    const cells = layout.cells(result);
    if (nul) return `${cells.slice(0, layout.paths).join('\0')}\0`;
    if (!process.stdout.isTTY) return `${cells.map(printable).join('\t')}\n`;
    table.push(cells.map(printable));
    return '';
  }

  for await (const batch of batches) await write(batch.map(line).join(''));
  if (json) await write(count === 0 ? '[]\n' : '\n]\n');
  if (table.length > 0) await write(align(layout.header, table, layout.paths));
  return count;
}

function align(header: string[], rows: string[][], paths: number): string {
  const widths = header.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[column] ?? '')), title.length),
  );
  const lines = [header, ...rows].map((row) => {
    const last = row.findLastIndex((cell) => cell !== '');
    const cells = row.slice(0, last + 1).map((cell, column) => {
      const padded = column === last ? cell : cell + ' '.repeat((widths[column] as number) - widthOf(cell));
      return row === header
        ? paint('bold', padded, process.stdout)
        : column < paths
          ? padded
          : paint('cyan', padded, process.stdout);
    });
    return `${cells.join('  ')}\n`;
  });
  return lines.join('');
}

export async function write(text: string): Promise<void> {
  if (text === '') return;
  // Node's stream for a file takes a short write for a whole one, as on a disk that is nearly full.
  if ((toFile ??= fs.fstatSync(1).isFile())) return fs.writeFileSync(1, text);
  const { stdout } = process;
  if (!stdout.listeners('error').includes(giveUp)) stdout.on('error', giveUp);
  if (!stdout.write(text)) await once(stdout, 'drain');
}

function giveUp(error: Error): void {
  // A reader that has seen enough, such as head, is no failure.
  if (codeOf(error) !== 'EPIPE') fail(error);
  process.exit();
}

const STYLES = { bold: [1, 22], cyan: [36, 39], red: [31, 39], yellow: [33, 39] } as const;
// As a literal, \p would slow every start.
const WIDE = String.raw`\p{Emoji_Presentation}|\ufe0f|[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]`;

// A transfer that is over sooner than this shows no progress line.
const PROGRESS_INTERVAL_MS = 100;

const warned = new Set<string>();
let graphemes: Intl.Segmenter | undefined;
let showsProgress = false;

/** Nothing can be done about a failure to write here, and the work must not stop for it. */
export function writeError(text: string | Buffer): void {
  const { stderr } = process;
  if (stderr.listenerCount('error') === 0) stderr.on('error', () => {});
  if (showsProgress) stderr.write('\r\x1b[K');
  showsProgress = false;
  stderr.write(text);
}

export function printMessage(colour: 'red' | 'yellow', message: string): void {
  writeError(`${paint(colour, 'named-glob:', process.stderr)} ${message}\n`);
}

let isWarned = false;

/** For `--fail-on-warning`, whoever prints the warning. */
export function noteWarning(): void {
  isWarned = true;
}

export function hasWarned(): boolean {
  return isWarned;
}

let beforeExit: (() => Promise<unknown>) | undefined;

/** Has the process end once its work, its output and `last` are done, whatever timers or servers a config has left running. */
export function exitAtEnd(last: () => Promise<unknown>): void {
  beforeExit = last;
}

export function end(status: number): void {
  process.exitCode = status;
  void beforeExit?.().then(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())));
}

export function printWarning({ code, message }: Warning): void {
  noteWarning();
  if (!warned.has(message)) printMessage('yellow', `${code}: ${message}`);
  warned.add(message);
}

export function announceWatch(): void {
  if (process.stderr.isTTY) writeError('Watching. Press Ctrl-C to stop.\n');
}

function paint(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream): string {
  const [on, off] = STYLES[style];
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb' ? `\x1b[${on}m${text}\x1b[${off}m` : text;
}

/** The columns that text takes on a terminal. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = new RegExp(WIDE, 'u');
  let width = 0;
  for (const { segment } of (graphemes ??= new Intl.Segmenter()).segment(text)) width += wide.test(segment) ? 2 : 1;
  return width;
}

/** One line on stderr that is drawn over itself. Where stderr is not a terminal, it shows nothing. */
export function startProgress(verb: string, hidden: boolean): { update(progress: Progress): void; clear(): void } {
  if (hidden || !process.stderr.isTTY || process.env.TERM === 'dumb') return { update() {}, clear() {} };
  let line = 'Checking…';
  const timer = setInterval(() => {
    writeError(line);
    showsProgress = true;
  }, PROGRESS_INTERVAL_MS);
  return {
    update({ done, total }) {
      line = `${verb} ${done} of ${total} (${Math.floor((100 * done) / total)}%)`;
    },
    clear() {
      clearInterval(timer);
      writeError('');
    },
  };
}

const USAGE_CODES = ['ERR_PATTERN', 'ERR_OPTION', 'ERR_LIMIT'];
const PENDING_SHOWN = 10;

/** Prints an error, and sets the exit code for it. */
export function fail(error: Error): number {
  printError(error);
  return (process.exitCode = error instanceof UsageError || USAGE_CODES.includes(codeOf(error) ?? '') ? 2 : 3);
}

export function printError(error: NodeJS.ErrnoException): void {
  printMessage('red', messageOf(error));
}

function messageOf(error: NodeJS.ErrnoException): string {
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
