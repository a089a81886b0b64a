// Says in words why an output is made.

import { mayStat, TICK_MS } from '../../disk/stat.js';
import { printable } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import type { BuildState, Outputs } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import { ALL_IN, pathOfInput, VARIABLE } from '../recipe/input.js';
import type { Reason } from './judge.js';

export function tellWhy(want: WantedOutput, reason: Reason, { call, outputs }: BuildState): void {
  call.onWhy?.(explain(want, reason, outputs));
}

function explain({ key, rule, step }: WantedOutput, reason: Reason, outputs: Outputs): string {
  const writtenAt = outputs.latestOf(key)?.time ?? 0;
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
      case 'input': {
        if (reason.path.startsWith(VARIABLE)) return `the variable ${reason.path.slice(VARIABLE.length)} has changed`;
        const members = reason.path.endsWith(ALL_IN) ? outputs.stamps.treeAt(pathOfInput(reason.path)).members : [];
        const [file, stat] = members.find(([, { kind }]) => kind === 'file') ?? [];
        const path = file && stat && stat.changed > writtenAt - TICK_MS ? file : reason.path;
        return `${shown(path)} ${mayStat(pathOfInput(path)) ? 'has changed' : 'has gone'}`;
      }
      case 'answer':
        return `the output of ${shown(reason.path)} has changed`;
      case 'depends': {
        const path = rule.depends?.changedSince(writtenAt, step.pair.params);
        return path ? `${shown(path)} has changed` : `a file has gone from ${[rule.options.depends].flat().join(', ')}`;
      }
      case 'recipe': {
        const [kind, name] = reason.ingredient;
        if (kind === 'outdated') return 'it was made by earlier code';
        return `${kind === 'variable' ? `the variable ${name}` : pathOfInput(name)} has changed`;
      }
    }
  };
  return printable(`${shownPath(step.pair.to)}: ${why()}`);
}
