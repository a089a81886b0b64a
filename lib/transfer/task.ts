// A step as the planner holds it: with what is at both of its ends, and what is to be done about that.

import type { Place, Places } from './places.js';
import type { Step } from './select.js';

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
