// Under a watch with a config: an edit that gives the same bytes may have met a cache that reads nothing. EJS keeps a
// template under the name of its source, and sharp keeps an SVG under its path.

import { mayStat, TICK_MS } from '../../disk/stat.js';
import { pathOfInput } from '../inputs/marks.js';
import { ECHO_MS } from '../known/changes.js';
import type { BuildState } from '../known/outputs.js';
import type { Task } from '../plan/dirty.js';
import { Reload } from '../plan/follow.js';
import type { Inputs } from '../record/entry.js';
import type { Observation } from './observation.js';
import type { Product } from './produce.js';

/** It ends the call, so that a new process makes the output. */
export function reloadIfSame(
  { want, reason, before }: Task,
  { basis }: Inputs,
  main: Product | undefined,
  observation: Observation,
  { call, outputs }: BuildState,
): void {
  const last = outputs.latestOf(want.key);
  const wasMadeHere = !!basis && before?.inputs.basis?.reads === basis.reads;
  if (reason?.kind !== 'input' || !wasMadeHere || !last?.file.hash || last.file.hash !== main?.file.hash) return;
  const msSinceMade = (mayStat(pathOfInput(reason.path), true)?.changed ?? Date.now()) - last.time;
  // What changes during a try, or just after it, may be a log, and must not load the config for ever.
  const isRacy = msSinceMade < ECHO_MS;
  const isOfName = observation.goesByNameAlone && reason.path === want.step.origin;
  const isOfAddon = observation.usesAddon && msSinceMade > -TICK_MS && (!isRacy || call.config?.reloadsIfRacy);
  if (!isOfName && !isOfAddon) return;
  call.fail(new Reload(reason.path, isRacy && !isOfName));
  call.throwIfFailed();
}
