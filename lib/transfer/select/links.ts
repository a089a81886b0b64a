// What the links on the way to a match mean for a transfer.

import fs from 'node:fs';
import { textsOf } from '../../pattern/match/list.js';
import type { PatternList, Split } from '../../pattern/match/list.js';
import { toNormalPath } from '../../pattern/match/normal-path.js';
import { namesBySegment } from '../../pattern/match/values.js';
import { isGlobstar } from '../../pattern/syntax/tree.js';
import { folderOf, foldersAbove, isAtOrInside, withSlashes } from '../../walk/paths.js';
import { factsOf } from '../facts.js';
import type { Facts } from '../facts.js';

export class Links {
  readonly #above = new Map<string, readonly string[]>();

  /** The links among the folders of an absolute path. */
  above(path: string): readonly string[] {
    const unknown: string[] = [];
    let links: readonly string[] | undefined;
    for (
      let folder = folderOf(path);
      !(links = this.#above.get(folder)) && folder !== unknown.at(-1);
      folder = folderOf(folder)
    ) {
      unknown.push(folder);
    }
    links ??= [];
    for (const folder of unknown.reverse())
      this.#above.set(folder, (links = factsOf(folder)?.kind === 'link' ? [...links, folder] : links));
    return links;
  }

  /** Whether each pattern that matches has a globstar that goes through a link, other than an `allowed` one. */
  metByGlobstar(origin: string, split: Split, list: PatternList, allowed: (link: string) => boolean): boolean {
    const links = this.above(origin);
    const meetsOne = (way: Split): boolean =>
      globstarFolders(origin, way).some((folder) => links.includes(folder) && !allowed(folder));
    const target = { ...toNormalPath(split.path, list.settings.windows), folder: true };
    return (
      meetsOne(split) &&
      list.matchers.every((matcher) => {
        const texts = matcher.pattern.excludes ? undefined : textsOf(matcher, target);
        return !texts || meetsOne({ matcher, texts, path: split.path });
      })
    );
  }
}

/** Whether the pattern ends in a globstar that took nothing. */
export function endsInEmptyGlobstar(split: Split): boolean {
  return split.matcher.alternative.segments.at(-1)?.takes === 'any' && namesBySegment(split).at(-1)?.length === 0;
}

/** What a link leads to, or why that cannot be copied. */
export function dereference(link: string): Facts | string {
  const facts = factsOf(link, true);
  if (!facts) return 'the link is broken or a loop, so there is nothing to copy; mend it, or leave it out';
  if (facts.kind !== 'folder') return facts;
  const real = (path: string): string => withSlashes(fs.realpathSync.native(path));
  const behind = real(link);
  const loops = [...foldersAbove(link)].some((folder) => isAtOrInside(real(folder), behind));
  return loops ? 'the link leads to a folder that holds it, which is a loop; leave it out' : facts;
}

/** The absolute paths that the globstars of a match stood for. */
function globstarFolders(origin: string, split: Split): string[] {
  const { segments } = split.matcher.alternative;
  const folders: string[] = [];
  let path = origin;
  for (const [index, names] of [...namesBySegment(split).entries()].reverse()) {
    const segment = segments[index] as (typeof segments)[number];
    for (let fromEnd = 0; fromEnd < names.length; fromEnd++, path = folderOf(path)) {
      // The last name of `:name*.txt` is matched as by one star.
      if (isGlobstar(segment) && (segment.takes !== 'prefix' || fromEnd > 0)) folders.push(path);
    }
  }
  return folders;
}
