import type { Pair } from '../../errors.js';
import { createMapping, refuseCounters, warnOfName } from '../../pattern/index.js';
import { readFindSettings } from '../../search/options.js';
import { pairsOfSync } from '../../transfer/transfer.js';
import type { Invocation } from '../arguments.js';
import { PAIRS, writeResults } from '../output.js';
import { matchInput } from './input.js';

export async function runMap(invocation: Invocation): Promise<number> {
  const { patterns, rest, options, stdin } = invocation;
  const batches = stdin ? mapInput(invocation) : [pairsOfSync(patterns, rest[0] as string, options)];
  return (await writeResults(batches, PAIRS, invocation)) > 0 || options.allowEmpty ? 0 : 1;
}

function mapInput(invocation: Invocation): AsyncGenerator<Pair[]> {
  const { patterns, rest, options } = invocation;
  const mapping = createMapping(patterns, rest[0] as string, readFindSettings(options), {});
  if (mapping.template) refuseCounters(mapping.template);
  let warned = false;
  return matchInput(mapping.list, invocation, (match) => {
    const pair = { from: match.path, ...mapping.map(match) };
    warned ||= warnOfName(mapping, match, pair, () => false);
    return pair;
  });
}
