// Says in words why an output is made.

import { mayStat, TICK_MS } from '../../disk/stat.js';
import { printable } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import {
  ALL_IN,
  ARGUMENTS,
  COMMIT,
  pathOfInput,
  PLACE,
  PROGRAM,
  SETTINGS_IN,
  VARIABLE,
  VARIABLE_NAMES,
} from '../inputs/marks.js';
import type { BuildState, Outputs } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Basis } from '../record/entry.js';
import type { Rule } from '../rules/rule.js';

/** `path` is that of the file that is missing or edited, of the input that has changed, or of the source that was asked about. */
export type Reason =
  | { kind: 'new' | 'forced' | 'retry' | 'depends' | 'provisional' }
  | { kind: 'missing' | 'edited' | 'input' | 'answer'; path: string; isOfAll?: boolean }
  | { kind: 'recipe'; option: string };

export function tellWhy(want: WantedOutput, reason: Reason, { call, outputs }: BuildState): void {
  call.onWhy?.(explain(want, reason, outputs));
}

function explain({ key, rule, step }: WantedOutput, reason: Reason, outputs: Outputs): string {
  const last = outputs.latestOf(key);
  const writtenAt = last?.time ?? 0;
  const shown = (path: string): string => rule.filter.fromCwd(pathOfInput(path));
  const isMain = 'path' in reason && reason.path === step.destination;
  const why = (): string => {
    switch (reason.kind) {
      case 'new':
        return 'it is new';
      case 'forced':
        return 'it is forced';
      case 'retry':
        return 'it has failed, and is tried again';
      case 'missing':
        return `${isMain ? 'it' : shown(reason.path)} is missing`;
      case 'edited':
        return `${isMain ? 'it' : shown(reason.path)} is not the file that was written`;
      case 'input':
        return (
          explainInput(reason.path, rule, writtenAt, outputs) + (reason.isOfAll ? hintFor(last?.inputs.basis) : '')
        );
      case 'answer':
        return `the output of ${shown(reason.path)} has changed`;
      case 'depends': {
        const path = rule.depends?.changedSince(writtenAt, step.pair.params);
        return path ? `${shown(path)} has changed` : `a file has gone from ${[rule.options.depends].flat().join(', ')}`;
      }
      case 'recipe':
        return reason.option ? `${reason.option} has changed` : 'an earlier version has made it';
      case 'provisional':
        return 'another process has made it, in a way that held only for that one';
    }
  };
  return printable(`${shownPath(step.pair.to)}: ${why()}`);
}

function explainInput(input: string, rule: Rule, writtenAt: number, outputs: Outputs): string {
  const shown = (path: string): string => rule.filter.fromCwd(pathOfInput(path));
  if (input === ARGUMENTS) return 'the arguments have changed';
  if (input.endsWith(PLACE)) return 'the project has moved';
  if (input.endsWith(COMMIT)) return 'Git has another commit checked out';
  if (input === VARIABLE || input === VARIABLE_NAMES) return 'the environment has changed';
  if (input.startsWith(VARIABLE)) return `the variable ${input.slice(VARIABLE.length)} has changed`;
  if (input.includes(PROGRAM)) return `the program ${rule.program?.line[0]} has changed`;
  if (input.endsWith(SETTINGS_IN)) return `a file of settings in ${shown(input) || '.'} has changed`;
  const members = input.endsWith(ALL_IN) ? outputs.stamps.treeAt(pathOfInput(input)).members : [];
  const [file, stat] = members.find(([, { kind }]) => kind === 'file') ?? [];
  const path = file && stat && stat.changed > writtenAt - TICK_MS ? file : input;
  return `${shown(path)} ${mayStat(pathOfInput(path)) ? 'has changed' : 'has gone'}`;
}

function hintFor(basis: Basis | undefined): string {
  if (basis?.files !== 'others')
    return '. Everything counts, since what its tool reads cannot be seen. To make less, name its inputs in depends';
  return '. Everything counts but other sources and what depends names, since its code was not seen loading';
}
