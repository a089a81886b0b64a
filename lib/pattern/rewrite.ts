import { PatternError, ValueError } from '../errors.js';
import { describe, quote } from '../printable.js';
import { checkPattern, checkString } from './arguments.js';
import { baseOf } from './base.js';
import { canFill, Formatter } from './build/format.js';
import { paramsOf, PatternList } from './match/list.js';
import type { Hit } from './match/list.js';
import { readSettings } from './options.js';
import type { MatchOptions, Settings } from './options.js';
import { parse } from './syntax/parse.js';
import { namesOf } from './syntax/tree.js';
import type { Tree } from './syntax/tree.js';
import type { Params, Patterns } from './types.js';

/** Where a path goes: a template that is filled as by `format`, or a function that returns the new path. */
export type Target<P extends Patterns = string> = string | ((params: Params<P>, path: string) => string);

/** A `from` and a `to`, checked against each other. */
interface Mapping {
  list: PatternList;
  /** The fixed folder of `to`. A function has none. */
  base: string | undefined;
  map(hit: Hit, path: string): { to: string; params: Record<string, string> };
}

/** Returns a function that gives the new path for a path, or null where `from` does not match. It touches no disk. */
export function rewrite<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MatchOptions<NoInfer<P>>,
): (path: string) => string | null {
  const { list, map } = createMapping(from, to as Target, readSettings(options));
  return (path) => {
    checkString(path, 'path');
    const hit = list.matchPath(path);
    return hit ? map(hit, path).to : null;
  };
}

export function createMapping(from: Patterns, to: Target, settings: Settings): Mapping {
  if (typeof to === 'function') {
    const map: Mapping['map'] = (hit, path) => {
      const result: unknown = to(paramsOf(hit), path);
      if (typeof result === 'string' && result !== '' && !result.includes('\0'))
        return { to: result, params: paramsOf(hit) };
      throw new ValueError(
        `The to function must return a path, but for ${quote(path)} it returned ${describe(result)}.`,
      );
    };
    return { list: new PatternList(from, settings, 'from'), base: undefined, map };
  }

  checkPattern(to, 'to');
  const template = parse(to, { ...settings, matchBase: false, nameWildcards: true });
  const nameWildcards = template.rows.some((row) => namesOf(row).some(isWildcard));
  const list = new PatternList(from, { ...settings, nameWildcards }, 'from');
  checkTemplate(template, list);
  const formatter = new Formatter(template.rows, settings, new Map());
  const map: Mapping['map'] = (hit, path) => {
    const values = paramsOf(hit);
    const params = nameWildcards
      ? Object.fromEntries(Object.entries(values).filter(([name]) => !isWildcard(name)))
      : values;
    try {
      return { to: formatter.format(values), params };
    } catch (error) {
      throw error instanceof ValueError
        ? new ValueError(`There is no new path for ${quote(path)}. ${error.message}`)
        : error;
    }
  };
  return { list, base: baseOf(template.rows), map };
}

function isWildcard(name: string): boolean {
  return name.startsWith('*');
}

function checkTemplate({ source, segments, rows }: Tree, list: PatternList): void {
  for (const { name, start } of segments.flatMap(({ variables }) => variables)) {
    if (list.names.includes(name)) continue;
    const fix = list.names.length > 0 ? `Use one of :${list.names.join(', :')}` : 'Add it to the source';
    throw new PatternError(
      `The source pattern has no :${name}.`,
      source,
      start,
      `${fix}. If the colon is text, write \\:`,
    );
  }
  const known = new Set(list.trees.flatMap((tree) => tree.rows.flatMap(namesOf)));
  for (const row of rows) {
    for (const step of row.steps) {
      const alone = { ...row, steps: [step] };
      if (canFill(alone) && namesOf(alone).every((name) => known.has(name))) continue;
      const fix =
        'Each * or ** takes the next one of its kind in the source. Write a variable in both, or escape it with \\';
      throw new PatternError(
        'Nothing in the source pattern fills this wildcard.',
        source,
        segments[step.segment]?.start ?? 0,
        fix,
      );
    }
  }
}
