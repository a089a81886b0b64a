import type { Stat } from '../disk/stat.js';
import type { Step as WholeStep } from '../transfer/select.js';

/** The mirror renames its steps, and notes on them what the check has found. */
export type Step = { -readonly [Key in keyof WholeStep]: WholeStep[Key] } & {
  action?: 'go' | 'replace' | 'skip' | 'refuse';
  there?: Stat;
};
