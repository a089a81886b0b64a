import { isGlobstar, spellsDot } from '../syntax/tree.js';
import type { Alternative } from '../syntax/tree.js';
import { textsOf } from './list.js';
import type { ListedMatcher, PatternList } from './list.js';
import type { NormalPath } from './normal-path.js';
import { leadsBelow } from './split.js';

/** False only if nothing below the folder can match. */
export function couldContain(list: PatternList, folder: NormalPath): boolean {
  let excluded = false;
  for (const matcher of list.matchers) {
    if (matcher.pattern.excludes) excluded ||= coversAllBelow(matcher, folder);
    else if (leadsInto(matcher, folder)) {
      // Without `dot`, an exclusion passes over dot files, and a pattern that spells out the dot still finds them.
      if (!excluded || (!list.settings.dot && spellsDotBelow(matcher.alternative, folder))) return true;
    }
  }
  return false;
}

/** True only if it matches every path below the folder, dot files aside. It must end in `**`, or in `**` and `*`. */
export function coversAllBelow(matcher: ListedMatcher, folder: NormalPath): boolean {
  const [before, last] = [matcher.parts.at(-2), matcher.parts.at(-1)];
  if (matcher.alternative.folder || !last || last.checked) return false;
  if (last.shape === 'any' && textsOf(matcher, folder)) return true;
  const anyName = last.shape === 'run' && last.opens && before?.shape === 'any' && !before.checked;
  if (!(last.shape === 'some' || anyName) || !matcher.linear) return false;
  // The last part must take this name, and would take any other as well.
  const path = folder.path === '' && folder.root === '' ? 'x' : `${folder.path}/x`;
  return !!textsOf(matcher, { ...folder, path });
}

function leadsInto(matcher: ListedMatcher, folder: NormalPath): boolean {
  const { root } = matcher.alternative;
  const aboveShare = folder.root === '//' && root.toLowerCase().startsWith(`${folder.path.toLowerCase()}/`);
  return (aboveShare && matcher.parts.length > 0) || leadsBelow(matcher, folder);
}

function spellsDotBelow({ segments, root }: Alternative, folder: NormalPath): boolean {
  const depth = folder.path.slice(root.length).split('/').filter(Boolean).length;
  const loose = segments.findIndex((segment) => isGlobstar(segment) || segment.takes === 'optional');
  return segments.slice(loose < 0 ? depth : Math.min(depth, loose)).some(({ parts }) => spellsDot(parts));
}
