// Matches paths that are given, with no search.

import { isUtf8 } from 'node:buffer';
import { tellOf } from '../../diagnose/doubt.js';
import { doubtsOfDepth } from '../../diagnose/exclusions.js';
import { findCause } from '../../diagnose/no-match.js';
import { noticesOfValues } from '../../diagnose/values.js';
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
  const review = noticesOfValues(list);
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
  tellOf(doubtsOfDepth(list, options, matched), warn);
  if (matched.length > 0 || options.allowEmpty) return;
  warn({ code: 'WARN_NO_MATCH', message: isEmpty ? EMPTY : whyNoneMatches(given, list, options) });
}

function whyNoneMatches(paths: string[], list: PatternList, options: FindOptions): string {
  if (!paths[0]) return 'Nothing in the input matched.';
  return `Nothing in the input matched. ${causeAmong(paths, list, options) ?? `Its first path is ${quote(paths[0])}.`}`;
}

// Reads the list of paths on standard input, as people and their tools really write it.

const GIT_ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const GIT_QUOTED = /^"((?:[^"\\]|\\[abfnrtv"\\]|\\[0-3][0-7]{2})*)"$/;

/** Gives the paths in batches, as the input arrives. */
export async function* readPaths(input: AsyncIterable<Buffer>, nul: boolean): AsyncGenerator<string[]> {
  const separator = nul ? '\0' : '\n';
  let held: Buffer[] = [];
  let lines = 0;

  /** Decodes the entries in `bytes`, which ends at the end of one. */
  function decode(bytes: Buffer): string[] {
    const text = bytes.toString();
    const first = lines + 1;
    if (!isUtf8(bytes)) throw notText(first + text.split(separator).findIndex((entry) => entry.includes('\ufffd')));
    if (!nul && text.includes('\0')) {
      throw new UsageError(
        'The input has NUL bytes. If they separate the paths, add -0. If it is UTF-16, save it as UTF-8.',
      );
    }
    lines += text.split(separator).length - 1;
    // Lists that were joined have a byte-order mark at the start of each.
    return text
      .split(nul ? '\0' : /\r\n?|\n/)
      .map((entry, index) => (nul && first + index > 1 ? entry : entry.replace(/^\ufeff/, '')))
      .map((entry, index) => (nul ? entry : unquote(entry, first + index)))
      .filter((entry) => (nul ? entry : entry.trim()) !== '');
  }

  for await (const chunk of input) {
    const end = chunk.lastIndexOf(separator) + 1;
    if (end > 0) yield decode(Buffer.concat([...held, chunk.subarray(0, end)]));
    if (end > 0) held = [];
    held.push(chunk.subarray(end));
  }
  yield decode(Buffer.concat(held));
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
  if (!isUtf8(bytes)) throw notText(number);
  return bytes.toString();
}

function notText(line: number): UsageError {
  const cause = line === 1 ? ' It may be UTF-16, which the > of Windows PowerShell writes.' : '';
  return new UsageError(`Line ${line} of the input is not valid UTF-8 text.${cause} Save the list as UTF-8.`);
}
