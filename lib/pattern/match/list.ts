import { checkPattern } from '../arguments.js';
import type { Settings } from '../options.js';
import { parse } from '../syntax/parse.js';
import type { Tree } from '../syntax/tree.js';
import type { Patterns } from '../types.js';
import { Fragments } from './fragment.js';
import { split } from './matcher.js';
import type { Split } from './matcher.js';
import { paramsReader } from './reader.js';
import type { Reader } from './reader.js';
import { toSubject } from './subject.js';
import type { Subject } from './subject.js';
import { compileRow } from './tokens.js';
import type { Program } from './tokens.js';
import { readWhere } from './where.js';
import type { Where } from './where.js';

/** One alternative of one pattern in a list. */
export interface Rule {
  program: Program;
  excludes: boolean;
  params?: Reader;
}

/** How a path matched. */
export interface Hit {
  rule: Rule;
  path: string;
  split: Split;
}

/** One pattern or several, compiled. Every entry point matches through this. */
export class PatternList {
  /** The patterns that are not exclusions. */
  readonly trees: Tree[];
  readonly names: string[];
  readonly where: Where;
  /** In the order in which they decide: the last pattern first, and within a pattern its first alternative. */
  readonly rules: Rule[];

  constructor(
    patterns: Patterns,
    readonly settings: Settings,
    argument = 'pattern',
  ) {
    const entries = (Array.isArray(patterns) ? [...patterns] : [patterns]).map((source: unknown) => {
      checkPattern(source, Array.isArray(patterns) ? `Each ${argument} in a list` : argument);
      const excludes = isExclusion(source, settings);
      return { excludes, tree: parse(source, settings, excludes ? 1 : 0) };
    });
    this.trees = entries.filter(({ excludes }) => !excludes).map(({ tree }) => tree);
    this.names = [...new Set(this.trees.flatMap(({ names }) => names))];
    this.where = readWhere(settings, this.names);

    const fragments = new Fragments(settings);
    this.rules = entries.reverse().flatMap(({ excludes, tree }) => {
      // To narrow an exclusion would widen the result.
      const where: Where = excludes ? new Map() : this.where;
      return tree.rows.map((row) => ({ excludes, program: compileRow(row, settings, where, fragments) }));
    });
  }

  /** Matches a path as people and other programs write it. */
  matchPath(path: string): Hit | undefined {
    return this.#endsWell(path) ? this.match(toSubject(path, this.settings.windows)) : undefined;
  }

  /** False only if no rule can match. Most paths fail by their ending, which shows without a look at the rest. */
  #endsWell(path: string): boolean {
    for (const { program } of this.rules) if (path.endsWith(program.ending)) return true;
    // A slash at the end hides the ending.
    const last = path[path.length - 1];
    return last === '/' || last === '\\';
  }

  match(subject: Subject): Hit | undefined {
    for (const rule of this.rules) {
      if (rule.program.row.folder && !subject.folder) continue;
      const found = split(rule.program, subject, false);
      if (found) return rule.excludes ? undefined : { rule, path: subject.path, split: found };
    }
    return undefined;
  }
}

export function isExclusion(source: string, { nonegate, noext }: Settings): boolean {
  return !nonegate && source.startsWith('!') && (noext || source[1] !== '(');
}

export function paramsOf(hit: Hit): Record<string, string> {
  return (hit.rule.params ??= paramsReader(hit.rule.program))(hit.path, hit.split);
}
