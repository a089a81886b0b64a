// A step as the planner holds it: with what is at both of its ends, and what is to be done about that.

import type { Stat } from '../disk/stat.js';
import type { Pair } from '../errors.js';
import type { PathMatch } from '../pattern/index.js';
import type { Place, Places } from './places.js';

/** The values of `:{@n}` and `:{@hash}` for one source. */
export type Counters = Record<string, string>;

/** One file, link or folder that is to go somewhere. */
export interface Step {
  readonly pair: Pair;
  /** Both are absolute, with their links unresolved. */
  readonly origin: string;
  readonly destination: string;
  /** Under `dereference`, that of what a link leads to. */
  readonly stat: Stat;
  readonly match?: PathMatch;
  /** It is inside a whole folder, and `match` is that of the folder with its own path. */
  readonly isInside?: boolean;
  readonly counters?: Counters;
}

export interface Task extends Step {
  readonly source: Place;
  readonly target: Place;
  /** `wait` is for a move whose destination is the source of another, and lasts until the plan has ordered them. */
  action: 'go' | 'replace' | 'skip' | 'wait' | 'refuse';
  /** The first reason for which it was refused. */
  conflict: string | undefined;
  /** What is in a folder that goes entry by entry: one that is copied, or one from which something must stay. */
  children: Task[] | undefined;
  /** Its place among the tasks of the plan. */
  id: number;
}

/** Looks at both ends of a step. */
export function locate({ pair, origin, destination, stat, match, isInside, counters }: Step, places: Places): Task {
  return {
    pair,
    origin,
    destination,
    stat,
    match,
    isInside,
    counters,
    source: places.find(origin, stat),
    target: places.find(destination),
    action: 'go',
    conflict: undefined,
    children: undefined,
    id: 0,
  };
}
