import { once } from 'node:events';
import fs from 'node:fs';
import { codeOf } from '../errors.js';
import type { Pair } from '../pair.js';
import { printable } from '../printable.js';
import { fail } from './failure.js';
import { paint, widthOf } from './terminal.js';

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
