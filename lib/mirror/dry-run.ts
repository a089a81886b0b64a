// A dry run takes the plan as done, and says what may be saved.

import { warnOfSaving } from '../state/saved.js';
import { replacementOf } from './judge/ownership.js';
import type { BuildState } from './known/outputs.js';
import type { Task } from './plan/dirty.js';
import { isStale, removalsOf } from './remove/removals.js';
import type { Removal } from './remove/removals.js';
import { shown } from './report.js';
import type { Report } from './report.js';

/** `early` are the removals that would come before the writes, and `late` those that would come after. */
export function reportPlan(
  tasks: readonly Task[],
  early: readonly Removal[],
  late: readonly Removal[],
  report: Report,
  build: BuildState,
): void {
  const { onWarning } = build.call.options;
  for (const task of tasks) {
    const { want, step, verdict } = task;
    if (mayBeMade(task, build)) report.succeed(want, [shown(step.pair)]);
    else report.skip(want, shown(step.pair));
    const why = verdict?.there && replacementOf(want.rule, step, verdict.there, build).why;
    if (why) warnOfSaving(step.pair.to, why, onWarning);
  }

  // Only of a copy is it known which files it will have.
  const copies = tasks.filter(({ want, step }) => !want.rule.makes(step));
  const outdated = copies.flatMap(({ want }) => build.outputs.filesOf(want.key)).filter((one) => isStale(one, build));
  const written = new Set(tasks.map(({ step }) => step.destination));
  const later = [...late, ...removalsOf(outdated, [], build)].filter(({ path }) => !written.has(path));
  const byPath = new Map([...early, ...later].map((removal) => [removal.path, removal]));
  for (const { pair, fate, warning } of byPath.values()) {
    if (fate === 'goes') report.removed.push(pair);
    if (warning) onWarning?.({ code: 'WARN_STATE', message: warning });
  }
}

/** One with no reason yet counts, if it has read the content or the hash of another output. */
function mayBeMade({ reason, before }: Task, { outputs }: BuildState): boolean {
  if (reason) return true;
  return !!before?.inputs.questions?.some((one) => one.about === 'file' || outputs.subjectOf(one)?.rule.hashes);
}
