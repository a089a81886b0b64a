// The two ways in which a mirror could run away: by taking a missing folder for an empty one, and by feeding on itself.

import fs from 'node:fs';
import { relative } from 'node:path';
import { folderOf, inFull, isInside, withSlashes } from '../disk/paths.js';
import { systemError } from '../errors.js';
import { quote, setting } from '../messages.js';
import { baseOf, leadingLiterals, toNormalPath } from '../pattern/index.js';
import { Exclusions } from '../search/filter.js';
import { locate } from '../search/options.js';
import { goesWhole } from '../transfer/select.js';
import type { Sources } from '../transfer/sources.js';
import type { Output } from './record.js';

/** Throws if a fixed folder of `from` is missing, as it is when a disk is not mounted. */
export function checkFixedFolders(sources: Sources, stale: readonly Output[]): void {
  const { mapping, options, cwd } = sources;
  const bases = mapping.list.positive.map(({ alternatives }) => locate(baseOf(alternatives), options, cwd));
  // A pattern with no magic is a fixed folder too, where outputs came from inside it.
  const plain = mapping.list.alternatives.filter((one) => leadingLiterals(one).length === one.segments.length);
  const whole = plain
    .map((one) => sources.startOf(one))
    .filter((path) => stale.some(([from]) => isInside(inFull(cwd, from), path)));
  const missing = [...bases, ...whole].find((folder) => !fs.existsSync(folder));
  if (missing)
    throw systemError(
      'ENOENT',
      'nothing was changed, because the source folder is missing. Restore it, or correct the pattern',
      missing,
    );
}

/** Gives a function that says why a destination is refused, if the search would find it on the next pass. */
export function selfMatchTest(sources: Sources): (destination: string) => string | undefined {
  const { searcher, options, cwd } = sources;
  const { list } = searcher;
  const exclusions = Exclusions.read(list, options, cwd);
  const root = typeof options.root === 'string' ? locate('/', options, cwd) : undefined;
  const isFound = (path: string, isFolder: boolean): boolean =>
    [withSlashes(relative(cwd, path)), root && isInside(path, root) ? path.slice(root.length) : path].some((seen) => {
      const split = list.match({ ...toNormalPath(seen, list.settings.windows), folder: isFolder });
      if (!split || (isFolder && (options.nodir || !goesWhole(split)))) return false;
      return !sources.has(path, split) && !exclusions?.leavesOut(path, isFolder);
    });
  const holders = new Map<string, boolean>();
  const isHeld = (folder: string): boolean => {
    if (!holders.has(folder))
      holders.set(
        folder,
        folder !== cwd && folder !== folderOf(folder) && (isFound(folder, true) || isHeld(folderOf(folder))),
      );
    return holders.get(folder) as boolean;
  };
  return (destination) => {
    if (isHeld(folderOf(destination)))
      return 'the output would be inside a folder that is mirrored; choose a destination outside it';
    if (!isFound(destination, false)) return undefined;
    const shown = withSlashes(relative(cwd, destination));
    return `the output ${quote(shown)} would itself be a source; write it elsewhere, or leave such files out with ${setting('exclude', 'GLOB')}`;
  };
}
