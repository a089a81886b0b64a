// Refuses an option that is unknown, is for another call, or has a value of the wrong type.

import { checkOption, isRecord, own } from './checks.js';
import { OptionError } from './errors.js';
import { isOneEditApart, nearest, quote } from './messages.js';
import { callsOf, OPTIONS, optionsOf, SWITCH } from './options.js';
import type { Call } from './options.js';

/** What other tools call an option. */
const ELSEWHERE: Record<string, string> = {
  overwrite: "ifExists: 'overwrite'",
  force: "ifExists: 'overwrite'",
  update: "ifExists: 'update'",
  dry: 'dryRun',
};

/** `others` are further keys that may stand among the options. */
export function checkOptions(call: Call, options: unknown = {}, others: readonly string[] = []): void {
  checkOption('options', options, isRecord(options), 'an object');
  for (const name in options as object) {
    const value = (options as Record<string, unknown>)[name];
    if (callsOf(name).includes(call)) checkValue(name, value);
    else if (value !== undefined && value !== null && !others.includes(name)) throw notAnOption(call, name, others);
  }
}

export function checkValue(name: string, value: unknown): void {
  const check = OPTIONS.get(name)?.check;
  if (check && value !== undefined) checkOption(name, value, check.fits(value), check.expected);
}

/** For the calls of glob-var, whose callers pass their own options through. Only a near miss of ours is refused. */
export function checkSearchOptions(options: unknown, call: 'find' | 'insertValues' = 'find'): void {
  checkOption('options', options, isRecord(options), 'an object');
  for (const name in options as object) {
    const value = (options as Record<string, unknown>)[name];
    if (value === undefined || value === null) continue;
    const option = OPTIONS.get(name);
    if (!option) refuseMisspelling(name, call);
    else if (option.check !== SWITCH && (option.calls.includes('find') || option.calls.includes(call)))
      checkValue(name, value);
  }
}

/** `insertValues` gets the same options once for each path. */
const unlikeOurs = new Set<string>();

function refuseMisspelling(name: string, call: Call): void {
  if (unlikeOurs.has(call + name)) return;
  const meant = [...optionsOf('find'), ...optionsOf(call)].find(
    (real) => bare(real) === bare(name) || (real.length >= 6 && isOneEditApart(real, name)),
  );
  if (meant)
    throw new OptionError(`${quote(name)} is not an option. Write ${meant}, or if it is your own, leave it out.`);
  if (unlikeOurs.size < 100) unlikeOurs.add(call + name);
}

function notAnOption(call: Call, name: string, others: readonly string[]): OptionError {
  const functionOf = (one: Call): string => (one === 'map' ? 'mapPaths' : one);
  const known = [...optionsOf(call), ...others];
  const elsewhere = own(ELSEWHERE, name);
  const homes = callsOf(name).filter((one) => one !== 'explain');
  let fix = 'Leave it out.';
  const respelled = known.find((real) => bare(real) === bare(name));
  if (respelled) fix = `Write ${respelled}.`;
  else if (elsewhere && known.includes(elsewhere.replace(/:.*/, ''))) fix = `Did you mean ${elsewhere}?`;
  else if (homes.length > 0) fix = `It is for ${homes.map(functionOf).join(', ')}. ${insteadOf(name, call)}`;
  else if (nearest(name, known)) fix = `Did you mean ${nearest(name, known)}?`;
  return new OptionError(`${quote(name)} is not an option of ${functionOf(call)}. ${fix}`);
}

function bare(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase();
}

function insteadOf(name: string, call: Call): string {
  if (!['exclude', 'ignore', 'gitignore'].includes(name) || call === 'undo' || call === 'escape')
    return 'Leave it out.';
  if (call === 'resolver') return 'Here, give the rules to exclude.';
  return `To leave paths out, give ${call === 'rewrite' ? call : 'compile'} a list with a ! pattern.`;
}
