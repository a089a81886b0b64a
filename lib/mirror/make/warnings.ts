// The warnings about the outputs that are made, and about the references in them.

import fs from 'node:fs';
import { absolutePath, append, folderOf } from '../../disk/paths.js';
import { looksTheSame, mayStat, realPathOf } from '../../disk/stat.js';
import type { Program } from '../../exec/program.js';
import { printable, quote, setting } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { BuildState } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Task } from '../plan/dirty.js';
import type { Rule } from '../rules/rule.js';
import { findReferences, hasReferences } from '../rules/urls.js';
import type { LooseEnd } from './workplace.js';

export function warnOfTasks(tasks: readonly Task[], build: BuildState): void {
  warnOfWholeFolder(tasks, build);
  const copies = tasks.map(({ want }) => want).filter(({ rule, step }) => !rule.makes(step));
  warnOfBrokenReference(copies, build);
}

/** Call it once all outputs are made. */
export function warnOfLooseEnds(ends: readonly LooseEnd[], { call, outputs }: BuildState): void {
  for (const { key, path, message } of ends) {
    // The folder of the output may have the hash in its name, which is known by now.
    const target = shownPath(path).replaceAll('[hash]', outputs.latestOf(key)?.hash ?? '[hash]');
    if (!outputs.at(target) && !mayStat(target, true)) call.options.onWarning?.({ code: 'WARN_LINK', message });
  }
}

/** For a program that is given the path of its source and no {to}: it may write a file, where it was to print one. */
export function warnOfPrinted(program: Program, { rule, step }: WantedOutput, size: number): void {
  if (!program.uses('from')) return;
  const [then, now] = [rule.statOf(step), mayStat(step.origin, true)];
  const name = printable(program.line[0] as string);
  const warn = (what: string): void => {
    const message = `${what} With no {to} in its line, the output is what it prints. If it writes a file, give it {to} for that.`;
    rule.options.onWarning?.({ code: 'WARN_SYNTAX', message });
  };
  if (now && !looksTheSame(then, now)) warn(`A source has changed while ${name} ran, which may have written to it.`);
  else if (size === 0 && then.size > 0) warn(`An output is empty, since ${name} has printed nothing.`);
}

/** `mirror parts all.txt --gather` makes a folder of that name, and joins nothing. */
function warnOfWholeFolder(tasks: readonly Task[], { call }: BuildState): void {
  const { pair, match } = tasks.find(({ want, step }) => want.gathered?.length === 1 && step.isInside)?.step ?? {};
  if (!pair || !match) return;
  const message =
    `${quote(pair.from)} goes to ${quote(shownPath(pair.to))} by itself, since its folder goes whole. ` +
    `To gather what is in that, write ${printable(append(match.pattern.source, '**'))}`;
  call.options.onWarning?.({ code: 'WARN_SYNTAX', message });
}

/** For plain copies that are about to be written: a warning of the first reference that a hash breaks. */
function warnOfBrokenReference(copies: readonly WantedOutput[], { call, wanted }: BuildState): void {
  if (!call.rules.some(({ hashes }) => hashes)) return;
  for (const { rule, step } of copies) {
    if (rule.options.references !== undefined || !hasReferences(step.destination)) continue;
    for (const { path } of findReferences(mayReadBytes(step), step.destination)) {
      const subject = wanted.ofSource(absolutePath(folderOf(step.origin), path));
      if (!subject || !(rule.hashes || subject.rule.hashes)) continue;
      if (subject.step.destination === absolutePath(folderOf(step.destination), path)) continue;
      const [yes, no] = [true, false].map((value) =>
        rule.isListed ? `references: ${value}` : setting('references', value),
      );
      const message =
        `${quote(step.pair.from)} refers to ${quote(path)}, which its copy will not find, since that goes to ` +
        `${quote(shownPath(subject.step.pair.to))}. To correct such references, add ${yes}. To leave them, add ${no}`;
      return call.options.onWarning?.({ code: 'WARN_LINK', message });
    }
  }
}

/** The copy will report what is wrong with a source that cannot be read. */
function mayReadBytes({ origin }: Step): string {
  try {
    return mayStat(origin, true)?.kind === 'file' ? fs.readFileSync(origin, 'latin1') : '';
  } catch {
    return '';
  }
}

/** For an output that has failed. A compiler reads a relative path from the folder of the process. */
export function hintOfCwd({ recipe, options, author }: Rule): string | undefined {
  const usesIt = /\b(?:source|cwd)\b/.test(`${options.transform} ${options.gather}`);
  if (!recipe.isInMemory || usesIt || author.realCwd === realPathOf(absolutePath(''))) return undefined;
  return `from and to start at ${quote(author.cwd)}, which is not the current folder. To read the source by its path, use build.source, and for other files, build.cwd.`;
}
