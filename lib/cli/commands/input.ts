// Matches paths that are given, with no search.

import { isUtf8 } from 'node:buffer';
import { findCause } from '../../diagnose/no-match.js';
import { valueWarnings, warnOfWhere } from '../../diagnose/patterns.js';
import { warnOfIgnore } from '../../diagnose/search.js';
import { quote } from '../../messages.js';
import type { PathMatch, PatternList } from '../../pattern/index.js';
import { PathFilter } from '../../search/filter.js';
import { cwdOf } from '../../search/options.js';
import type { FindOptions } from '../../search/options.js';
import type { Invocation } from '../arguments.js';
import { printMessage } from '../output.js';
import { UsageError } from '../words.js';

// So many paths are kept for the warnings.
const SAMPLE = 2_000;
const EMPTY =
  'The input is empty. --stdin reads one path from each line of standard input. To search the disk, leave it out.';

/** The reason that can be found for none of these paths to match. */
export function causeAmong(paths: readonly string[], list: PatternList, options: FindOptions): string | undefined {
  return findCause(list, options, (other, changed) => {
    const filter = new PathFilter(other, changed, cwdOf(options));
    return paths.flatMap((path) => filter.matchPath(path) ?? []);
  });
}

/** `pathOf` gives what is to be matched of a line, if anything. `make` gives undefined to drop a match. */
export async function* matchInput<T>(
  list: PatternList,
  { options, nul }: Invocation,
  make: (match: PathMatch, line: string) => T | undefined,
  pathOf: (line: string) => string | undefined = (line) => line,
): AsyncGenerator<T[]> {
  const { warn } = list.settings;
  const filter = new PathFilter(list, options, cwdOf(options));
  const [given, matched]: [string[], PathMatch[]] = [[], []];
  const review = valueWarnings(list);
  let padded: string | undefined;
  let isEmpty = true;
  for await (const batch of readPaths(process.stdin, nul)) {
    // A name can end in a space, so only a URL is trimmed. More often it is padding, so the user hears of it, once.
    const lines = options.url ? batch.map((line) => line.trim()) : batch;
    if (warn && !nul && !padded) {
      padded = lines.find((line) => /[ \t]$/.test(line));
      if (padded) printMessage('yellow', `${quote(padded)} ends in white space, which counts as part of the name.`);
    }
    const found: PathMatch[] = [];
    const results: T[] = [];
    for (const line of lines) {
      isEmpty = false;
      const path = pathOf(line);
      if (path === undefined) continue;
      if (given.length < SAMPLE) given.push(path);
      const match = filter.matchPath(path);
      if (!match) continue;
      review?.(match);
      found.push(match);
      const result = make(match, line);
      if (result !== undefined) results.push(result);
    }
    matched.push(...found.slice(0, SAMPLE - matched.length));
    yield results;
  }
  if (!warn) return;
  warnOfWhere(list, matched);
  warnOfIgnore({ list, options, cwd: cwdOf(options) }, matched);
  if (matched.length > 0 || options.allowEmpty) return;
  warn({ code: 'WARN_NO_MATCH', message: isEmpty ? EMPTY : whyNoMatch(given, list, options) });
}

function whyNoMatch(paths: string[], list: PatternList, options: FindOptions): string {
  if (!paths[0]) return 'Nothing in the input matched.';
  return `Nothing in the input matched. ${causeAmong(paths, list, options) ?? `Its first path is ${quote(paths[0])}.`}`;
}

// Reads the list of paths on standard input, as people and their tools really write it.

const GIT_ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const GIT_QUOTED = /^"((?:[^"\\]|\\[abfnrtv"\\]|\\[0-3][0-7]{2})*)"$/;

/** Gives the paths in batches, as the input arrives. */
export async function* readPaths(input: AsyncIterable<Buffer>, nul: boolean): AsyncGenerator<string[]> {
  let encoding: string | undefined;
  let held = Buffer.alloc(0);
  let lines = 0;

  /** Decodes the entries in `bytes`, which ends at the end of one. */
  function decode(bytes: Buffer): string[] {
    const text = decodeText(bytes, encoding as string, nul, lines);
    if (!nul && text.includes('\0')) {
      throw new UsageError(
        'The input has NUL bytes. If they separate the paths, add -0. If it is UTF-16, save it as UTF-8.',
      );
    }
    const entries = text.split(nul ? '\0' : /\r\n?|\n/);
    const first = lines + 1;
    lines += text.split(nul ? '\0' : '\n').length - 1;
    // Lists that were joined have a byte-order mark at the start of each.
    return entries
      .map((entry, index) => (nul && first + index > 1 ? entry : entry.replace(/^\ufeff/, '')))
      .map((entry, index) => (nul ? entry : unquote(entry, first + index)))
      .filter((entry) => (nul ? entry : entry.trim()) !== '');
  }

  for await (const chunk of input) {
    held = Buffer.concat([held, chunk]);
    encoding ??= detectEncoding(held, nul, false);
    const end = encoding ? endOfLastEntry(held, encoding, nul) : 0;
    if (end === 0) continue;
    yield decode(held.subarray(0, end));
    held = held.subarray(end);
  }
  encoding ??= detectEncoding(held, nul, true);
  yield decode(held);
}

/** Undefined while there are too few bytes to tell. */
function detectEncoding(bytes: Buffer, nul: boolean, complete: boolean): string | undefined {
  const head = bytes.toString('hex', 0, 4);
  if (head.length < 8 && !complete && /^(?:$|ff|fe|00)/.test(head)) return undefined;
  if (head === '0000feff' || (head === 'fffe0000' && !nul))
    throw new UsageError('The input is UTF-32. Save the list as UTF-8.');
  return head.startsWith('fffe') ? 'utf-16le' : head.startsWith('feff') ? 'utf-16be' : 'utf-8';
}

function endOfLastEntry(bytes: Buffer, encoding: string, nul: boolean): number {
  const separator = nul ? 0 : 10;
  if (encoding === 'utf-8') return bytes.lastIndexOf(separator) + 1;
  let end = bytes.length - (bytes.length % 2);
  while (end > 0 && (encoding === 'utf-16le' ? bytes.readUInt16LE(end - 2) : bytes.readUInt16BE(end - 2)) !== separator)
    end -= 2;
  return end;
}

function decodeText(bytes: Buffer, encoding: string, nul: boolean, linesBefore: number): string {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes).split(nul ? '\0' : '\n');
    throw notText(encoding, linesBefore + 1 + lossy.findIndex((entry) => entry.includes('\ufffd')));
  }
}

/** git puts a path with unusual characters in quotes, and writes its bytes as escapes. */
function unquote(line: string, number: number): string {
  const body = line.startsWith('"') && line.includes('\\') ? GIT_QUOTED.exec(line)?.[1] : undefined;
  if (body === undefined) return line;
  const unescaped = Buffer.from(body)
    .toString('latin1')
    .replace(/\\(\d{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (GIT_ESCAPES[code] ?? code),
    );
  const bytes = Buffer.from(unescaped, 'latin1');
  if (!isUtf8(bytes)) throw notText('utf-8', number);
  return bytes.toString();
}

function notText(encoding: string, line: number): UsageError {
  return new UsageError(
    `Line ${line} of the input is not valid ${encoding.toUpperCase()} text. Save the list as UTF-8.`,
  );
}
