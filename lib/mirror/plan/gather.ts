// Whether a group is whole. It is not made from a part of its sources, where the rest may only be out of sight.

import { foldersAbove, isAtOrInside } from '../../disk/paths.js';
import { mayList, mayStat } from '../../disk/stat.js';
import { quote } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import type { BuildState } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Rule } from '../rules/rule.js';

export function isWhole({ key, rule, step, gathered }: WantedOutput, { call, wanted, outputs }: BuildState): boolean {
  if (!gathered) return true;
  const earlier = outputs.latestOf(key)?.inputs.gathered?.map(([path]) => path);
  const mayHideSources = (folder: string): boolean => !!call.events?.hasUnreadableIn(folder);
  if (!earlier) return wanted.foundBy(rule).missing.length === 0 && !rule.sourceFolders().fixed.some(mayHideSources);
  if (earlier.some((path) => wanted.isMissing(rule, path) || call.events?.isUnreadable(path))) return false;

  const dropped = earlier.filter((path) => !wanted.stepOf(rule, path));
  const folder = dropped.map((path) => unreadableFolderOf(path, rule)).find(Boolean);
  if (!folder) return true;
  const message = `${quote(shownPath(step.pair.to))} stays as it is, since ${quote(folder)} has some of its sources and cannot be read.`;
  call.options.onWarning?.({ code: 'WARN_STATE', message });
  return false;
}

/** The folder that hides an earlier source of a group from the search, if one does. */
function unreadableFolderOf(origin: string, rule: Rule): string | undefined {
  const { fixed } = rule.sourceFolders();
  const isSearched = (folder: string): boolean => fixed.some((top) => isAtOrInside(folder, top));
  return [...foldersAbove(origin)]
    .filter(isSearched)
    .find((folder) => !mayList(folder) && mayStat(folder, true)?.kind === 'folder');
}
