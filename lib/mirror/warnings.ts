// The warnings about the outputs that are about to be made.

import type { Pausable } from '../disk/pace.js';
import { append } from '../disk/paths.js';
import { printable, quote } from '../messages.js';
import { warnOfSteps } from '../transfer/check.js';
import type { Step } from '../transfer/select.js';
import type { Task } from './difference.js';
import { isOpen, shownPath } from './names.js';
import type { Known } from './outputs.js';
import { warnOfBrokenReference } from './references.js';

export function* warnOfTasks(tasks: readonly Task[], known: Known): Pausable<void> {
  warnOfWholeFolder(tasks, known);
  // A `to` that gathers leaves things out on purpose.
  for (const rule of known.call.rules.filter(({ options }) => !options.gather)) {
    const steps = tasks.filter(({ want }) => want.rule === rule).map(({ step }) => step);
    // What a link leads to is read, so it cannot break.
    const isWarnedOf = (step: Step): boolean =>
      !isOpen(step.destination) && (step.stat.kind === 'file' || !rule.makes(step));
    yield* warnOfSteps(steps.filter(isWarnedOf), rule.sources);
  }
  const copies = tasks.map(({ want }) => want).filter(({ rule, step }) => !rule.makes(step));
  warnOfBrokenReference(copies, known);
}

/** `mirror parts all.txt --gather` makes a folder of that name, and joins nothing. */
function warnOfWholeFolder(tasks: readonly Task[], { call }: Known): void {
  const { pair, match } = tasks.find(({ want, step }) => want.gathered?.length === 1 && step.isInside)?.step ?? {};
  if (!pair || !match) return;
  const message =
    `${quote(pair.from)} goes to ${quote(shownPath(pair.to))} by itself, since its folder goes whole. ` +
    `To gather what is in that, write ${printable(append(match.pattern.source, '**'))}`;
  call.options.onWarning?.({ code: 'WARN_NAME', message });
}
