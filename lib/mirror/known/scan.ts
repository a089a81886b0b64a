// Searches for the sources of one rule, and notices where a whole folder of them is missing.

import { foldersAbove, isAtOrInside, isInside } from '../../disk/paths.js';
import { mayStat, realPathOf } from '../../disk/stat.js';
import { setting } from '../../messages.js';
import type { Run } from '../../search/selector.js';
import { selectFiles } from '../../transfer/check.js';
import type { Selection } from '../../transfer/check.js';
import { missingStartsOf } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { MirrorRecord } from '../record/record.js';
import type { Call } from '../rules/call.js';
import { NO_CHAINS } from '../rules/rule.js';
import type { Rule } from '../rules/rule.js';

export interface Scan extends Selection {
  rule: Rule;
  /** The source folders and named files whose outputs must stay, though their sources cannot be seen, each with the cause and the fix. */
  missing: Map<string, string>;
  /** The source folders that have sources, and whose mount the record does not know. */
  mounts: [folder: string, mount: string][];
}

export async function scan(rule: Rule, run: Run, record: MirrorRecord, call: Call, isFirst: boolean): Promise<Scan> {
  const selected = await selectFiles(rule.sources, run, {
    // The first pass is refused whole, and a later one only for the files that are in doubt.
    ofEachFile: !isFirst || call.config?.isReloaded,
    goesOtherwise: (origin) => call.rulesOver(origin).some((other) => other !== rule && other.wouldTake(origin)),
  });
  const { missing, mounts } = checkFolders(rule, selected.steps, record, call.folders);
  // A fixed folder that is a broken link matches a closing globstar, and is no source.
  const steps = missing.size > 0 ? selected.steps.filter(({ origin }) => !missing.has(origin)) : selected.steps;
  return Object.assign(selected, { rule, steps, missing, mounts });
}

const IS_MISSING = 'is missing. Restore it, correct the pattern';

/** An unmounted disk leaves an empty folder, which no longer lies on the mount that it did. */
function checkFolders(
  rule: Rule,
  steps: readonly Step[],
  record: MirrorRecord,
  outputFolders: readonly string[],
): Pick<Scan, 'missing' | 'mounts'> {
  const { fixed, named } = rule.sourceFolders();
  const missing = new Map<string, string>();
  const mounts: Scan['mounts'] = [];
  const hadSources = (folder: string): boolean =>
    [...record.entries.values()].some(({ origin }) => isInside(origin, folder));
  const refuse = (folder: string, cause: string): void => {
    if (rule.options.allowEmpty) return;
    const fix = rule.isListed ? `allowEmpty: true to rule ${rule.index + 1}` : setting('allowEmpty');
    const isOfOutputs = (one: string): boolean => isAtOrInside(folder, one) && !isAtOrInside(rule.cwd, one);
    const chain = rule.isListed && outputFolders.some(isOfOutputs) ? `. ${NO_CHAINS}` : '';
    missing.set(folder, `the source ${cause}, or add ${fix} to go on without it${chain}`);
  };
  for (const folder of new Set([...fixed, ...named])) {
    const stat = mayStat(folder, true);
    const known = record.mounts.get(folder);
    if (!stat) {
      if (fixed.includes(folder) || hadSources(folder)) refuse(folder, `folder ${IS_MISSING}`);
      continue;
    }
    if (stat.kind !== 'folder') continue;
    const mount = mountOf(folder, rule.author.realCwd);
    if (mount === known) continue;
    const isUnmounted = typeof known === 'number' ? known !== stat.device : !!known;
    if (steps.some(({ origin }) => isInside(origin, folder))) mounts.push([folder, mount]);
    else if (isUnmounted && hadSources(folder))
      refuse(folder, 'folder has no source left, and is on another device than before. Mount its disk');
  }
  for (const pattern of rule.sources.mapping.list.positive) {
    const starts = missingStartsOf(pattern, rule.options, rule.cwd);
    const isTold = starts.some((start) => [...missing.keys()].some((folder) => isAtOrInside(start, folder)));
    for (const start of isTold ? [] : starts) refuse(start, IS_MISSING);
  }
  return { missing, mounts };
}

/**
 * The mount point that a folder could be lost with: itself, or one above it that does not hold the cwd. Otherwise `''`.
 * The number of the device will not do, since each remount gives a new one, as does each run of a container.
 */
function mountOf(folder: string, realCwd: string): string {
  const real = realPathOf(folder);
  const device = mayStat(real)?.device;
  let top = real;
  for (const above of foldersAbove(real)) {
    if (mayStat(above)?.device !== device) break;
    top = above;
  }
  return top === real || !isAtOrInside(realCwd, top) ? top : '';
}
