import { warnOfName } from '../../diagnose/names.js';
import type { Pair } from '../../errors.js';
import { quote } from '../../messages.js';
import type { PathMatch } from '../../pattern/index.js';
import { checkUrlPatterns, dotWarning, queryWarning, urlFor } from '../../rewrite/new-url.js';
import { readUrl } from '../../rewrite/read-url.js';
import type { Url } from '../../rewrite/read-url.js';
import { readFindSettings } from '../../search/options.js';
import { createMapping, refuseCounters } from '../../template/mapping.js';
import type { Mapping } from '../../template/mapping.js';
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
  const mapping = createMapping(patterns, rest[0] as string, readFindSettings(options), { encodes: options.url });
  if (mapping.template) refuseCounters(mapping.template);
  return options.url ? mapUrls(mapping, invocation) : mapPaths(mapping, invocation);
}

function mapUrls(mapping: Mapping, invocation: Invocation): AsyncGenerator<Pair[]> {
  checkUrlPatterns(mapping.list);
  const { list } = mapping;
  const withDots = list.with({ dot: true });
  const review = dotWarning(invocation.options, (path) => !list.matchPath(path) && !!withDots.matchPath(path));
  const reasons = new Set<string>();
  const leaveOut = (line: string, reason: string): void => {
    const message = `${quote(line)} is left out, as is any line like it. ${reason}`;
    if (!reasons.has(reason)) list.settings.warn?.({ code: 'WARN_LEFT_OUT', message });
    reasons.add(reason);
  };
  const pathOf = (line: string): string | undefined => {
    const url = readUrl(line);
    if (url) review?.(url.path);
    else leaveOut(line, NO_URL);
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
  let warned = false;
  const pairOf = (match: PathMatch): Pair => {
    const pair = { from: match.path, ...mapping.map(match) };
    warned ||= warnOfName(mapping, match, pair, () => false);
    return pair;
  };
  return matchInput(mapping.list, invocation, pairOf, (line) => {
    reviewQuery?.(line);
    return line;
  });
}
