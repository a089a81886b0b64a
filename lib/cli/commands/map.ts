import type { Pair } from '../../errors.js';
import { quote } from '../../messages.js';
import type { PathMatch } from '../../pattern/index.js';
import { checkUrlPatterns, queryWarning, urlFor } from '../../rewrite/new-url.js';
import { readUrl } from '../../rewrite/read-url.js';
import type { Url } from '../../rewrite/read-url.js';
import { readFindSettings } from '../../search/options.js';
import { createMapping } from '../../template/mapping.js';
import type { Mapping } from '../../template/mapping.js';
import { refuseCounters } from '../../template/to-checks.js';
import { pairsOfSync } from '../../transfer/transfer.js';
import type { Invocation } from '../arguments.js';
import { PAIRS, writeResults } from '../output.js';
import { matchInput } from './input.js';

const NO_URL =
  'A URL starts with / or as https:// does, is validly encoded, and has no . or .. segment, backslash or encoded slash.';
const NO_VALUES = 'It matches, but its values cannot fill TO. Without --url, the error says why.';

export async function runMap(invocation: Invocation): Promise<number> {
  const { patterns, rest, options, stdin } = invocation;
  const batches = stdin ? mapInput(invocation) : [pairsOfSync(patterns, rest[0] as string, options)];
  return (await writeResults(batches, PAIRS, invocation)) > 0 || options.allowEmpty ? 0 : 1;
}

function mapInput(invocation: Invocation): AsyncGenerator<Pair[]> {
  const { patterns, rest, options } = invocation;
  const settings = readFindSettings({ dot: options.url, ...options });
  const mapping = createMapping(patterns, rest[0] as string, settings, { encodes: options.url });
  if (mapping.template) refuseCounters(mapping.template);
  return options.url ? mapUrls(mapping, invocation) : mapPaths(mapping, invocation);
}

function mapUrls(mapping: Mapping, invocation: Invocation): AsyncGenerator<Pair[]> {
  checkUrlPatterns(mapping.list);
  const { list } = mapping;
  const reasons = new Set<string>();
  const leaveOut = (line: string, reason: string): void => {
    const message = `${quote(line)} is left out, as is any line like it. ${reason}`;
    if (!reasons.has(reason)) list.settings.warn?.({ code: 'WARN_NO_MATCH', message });
    reasons.add(reason);
  };
  const pathOf = (line: string): string | undefined => {
    const url = readUrl(line);
    if (!url) leaveOut(line, NO_URL);
    return url?.path;
  };
  const pairOf = (match: PathMatch, from: string): Pair | undefined => {
    const mapped = urlFor(mapping, match, readUrl(from) as Url);
    if (!mapped) leaveOut(from, NO_VALUES);
    return mapped ? { from, ...mapped } : undefined;
  };
  return matchInput(mapping.list, invocation, pairOf, pathOf);
}

function mapPaths(mapping: Mapping, invocation: Invocation): AsyncGenerator<Pair[]> {
  const reviewQuery = queryWarning([invocation.patterns].flat(), mapping.list.settings);
  const pairOf = (match: PathMatch): Pair => ({ from: match.path, ...mapping.map(match) });
  return matchInput(mapping.list, invocation, pairOf, (line) => {
    reviewQuery?.(line);
    return line;
  });
}
