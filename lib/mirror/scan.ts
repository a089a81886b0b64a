// Searches for the sources of one rule, and notices where a whole folder of them is missing.

import { isInside } from '../disk/paths.js';
import { mayStat } from '../disk/stat.js';
import { setting } from '../messages.js';
import type { Run } from '../search/selector.js';
import { selectFiles } from '../transfer/check.js';
import type { Selection } from '../transfer/check.js';
import type { Step } from '../transfer/select.js';
import type { MirrorRecord } from './record.js';
import type { Rule } from './rule.js';

export interface Scan extends Selection {
  rule: Rule;
  /** The source folders whose outputs must stay, though their sources cannot be seen, each with the cause and the fix. */
  missing: Map<string, string>;
  /** The source folders that have sources, and whose device the record does not know. */
  devices: [folder: string, device: number][];
}

export async function scan(rule: Rule, run: Run, record: MirrorRecord, warns: boolean): Promise<Scan> {
  const selected = await selectFiles(rule.sources, run, warns);
  const { missing, devices } = checkFolders(rule, selected.steps, record);
  // A fixed folder that is a broken link matches a closing globstar, and is no source.
  const steps = missing.size > 0 ? selected.steps.filter(({ origin }) => !missing.has(origin)) : selected.steps;
  return Object.assign(selected, { rule, steps, missing, devices });
}

/** An unmounted disk leaves an empty folder, which is on another device than before. */
function checkFolders(rule: Rule, steps: readonly Step[], record: MirrorRecord): Pick<Scan, 'missing' | 'devices'> {
  const { fixed, named } = rule.sourceFolders();
  const missing = new Map<string, string>();
  const devices: Scan['devices'] = [];
  const hadSources = (folder: string): boolean =>
    [...record.entries.values()].some(({ origin }) => isInside(origin, folder));
  const refuse = (folder: string, cause: string): void => {
    if (rule.options.allowEmpty) return;
    const fix = rule.isListed ? `allowEmpty: true to rule ${rule.index + 1}` : setting('allowEmpty');
    missing.set(folder, `the source folder ${cause}, or add ${fix} to go on without it`);
  };
  for (const folder of new Set([...fixed, ...named])) {
    const stat = mayStat(folder, true);
    const known = record.devices.get(folder);
    if (!stat) {
      if (fixed.includes(folder) || hadSources(folder)) refuse(folder, 'is missing. Restore it, correct the pattern');
      continue;
    }
    if (stat.kind !== 'folder' || stat.device === known) continue;
    if (steps.some(({ origin }) => isInside(origin, folder))) devices.push([folder, stat.device]);
    else if (known !== undefined && hadSources(folder))
      refuse(folder, 'has no source left, and is on another device than before. Mount its disk');
  }
  return { missing, devices };
}
