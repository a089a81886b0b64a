import { checkString } from './arguments.js';
import { createMapping } from './mapping.js';
import type { Target } from './mapping.js';
import { readSettings } from './options.js';
import type { MatchOptions } from './options.js';
import { refuseCounters } from './template.js';
import { warnOfName } from './template-doubts.js';
import type { Patterns } from './types.js';
import type { FilterOptions } from './write/filters.js';

/** Returns a function that gives the new path for a path, or null where `from` does not match. It touches no disk. */
export function rewrite<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options: MatchOptions<NoInfer<P>> & FilterOptions = {},
): (path: string) => string | null {
  const mapping = createMapping(from, to as Target, readSettings(options), options);
  if (mapping.template) refuseCounters(mapping.template);
  let warned = false;
  return (path) => {
    checkString(path, 'path');
    const split = mapping.list.matchPath(path);
    if (!split) return null;
    const result = mapping.map(split, path).to;
    warned ||= warnOfName(mapping, split, { from: path, to: result }, () => false);
    return result;
  };
}
