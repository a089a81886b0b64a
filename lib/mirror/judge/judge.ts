// The one answer to "is this output up to date?", with the reason where it is not.

import { hasSameInode, mayStat } from '../../disk/stat.js';
import type { Outputs, State } from '../known/outputs.js';
import type { RecordSet } from '../known/record-set.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Ingredient } from '../recipe/recipe.js';
import type { Entry, Inputs, SourceStamp } from '../record/entry.js';
import { looksUntouched, ownerOf, renew } from './ownership.js';

/** `path` is that of the file that is missing or edited, of the input that has changed, or of the source that was asked about. */
export type Reason =
  | { kind: 'new' | 'forced' | 'retry' | 'depends' }
  | { kind: 'missing' | 'edited' | 'input' | 'answer'; path: string }
  | { kind: 'recipe'; ingredient: Ingredient };

/** With no reason, there is nothing to make. The record is then to have `renewed` in place of its entries. */
export interface Judgement {
  reason?: Reason;
  renewed?: Entry[];
}

/** It goes by the `state`, where this call has met the output before, and otherwise by the record. */
export function judge(want: WantedOutput, state: State | undefined, outputs: Outputs, records: RecordSet): Judgement {
  const { rule, step, key } = want;
  if (state?.kind === 'failed' && state.isDue) return { reason: { kind: 'retry' } };
  if (state && state.kind !== 'current') return { reason: changedInput(want, state, outputs, false) };

  const main = outputs.latestOf(key);
  if (!main || (main.name ?? main.path) !== step.destination) return { reason: { kind: 'new' } };
  // Another spelling of `to` has made it.
  if (!state && records.of(rule).get(main.path) !== main) return { reason: { kind: 'new' } };
  if (!state && rule.options.force) return { reason: { kind: 'forced' } };
  // An output that a program has made as a hard link moves the change time of its source when it gets its name.
  const isHardLink = hasSameInode(main.file, step.stat);
  const files = outputs.filesOf(key, main);
  const reason = changedInput(want, state ?? main, outputs, isHardLink) ?? missingEmitted(files, main);
  if (reason) return { reason };

  let renewed: Entry[] | undefined;
  for (const entry of files) {
    const there = mayStat(entry.path);
    if (!there) return { reason: { kind: 'missing', path: entry.path } };
    // Once a watch has met an output, it leaves edits of it alone, so that two writers never fight.
    if (state) continue;
    const isOwn = looksUntouched(entry.file, there) || ownerOf(entry, there, records) === 'own';
    if (!isOwn) return { reason: { kind: 'edited', path: entry.path } };
    const fresh = renew(entry, there, rule.author);
    if (fresh) (renewed ??= []).push(fresh);
  }
  return { renewed };
}

function changedInput(
  want: WantedOutput,
  { origin, inputs: then, kind }: { origin: string; inputs: Inputs; kind?: State['kind'] },
  outputs: Outputs,
  isHardLink: boolean,
): Reason | undefined {
  const { rule, step } = want;
  const now = rule.inputsOf(want);
  const member = changedMember(then.gathered, now.gathered);
  if (member) return { kind: 'input', path: member };
  // To make an output may move the change time of its source, which must not cancel it.
  const ignoresChangeTime = isHardLink || kind === 'running';
  const isSameSource = origin === step.origin && isSameFile(then.source, now.source);
  if (!isSameSource || (!ignoresChangeTime && then.source.changed !== now.source.changed))
    return { kind: 'input', path: step.origin };
  const ingredient = rule.recipe.changeSince(then.recipe, outputs.isOwn, kind === 'running');
  if (ingredient) return { kind: 'recipe', ingredient };
  if (then.depends !== now.depends) return { kind: 'depends' };
  const file = then.files?.find(([path, stamp]) => outputs.stamps.of(path) !== stamp);
  if (file) return { kind: 'input', path: file[0] };
  const read = outputs.changedRead(want, then);
  if (read?.input) return { kind: 'input', path: read.input };
  // A try that is running, or that never came to its transform, has observed nothing.
  if (read && kind !== 'running' && kind !== 'failed') return { kind: 'recipe', ingredient: ['option', 'observe'] };
  const question = then.questions?.find((one) => outputs.answerTo(one) !== one.answer);
  return question && { kind: question.about === 'file' ? 'input' : 'answer', path: question.path };
}

/** A source of a group that has come, changed or gone, or has another place in the order. */
function changedMember(then: Inputs['gathered'], now: Inputs['gathered']): string | undefined {
  if (!then || !now) return (then ?? now)?.[0]?.[0];
  const index = now.findIndex(([path, stamp], at) => then[at]?.[0] !== path || then[at][1] !== stamp);
  if (index < 0) return then[now.length]?.[0];
  const [earlier] = then[index] ?? [];
  return earlier === undefined || now.some(([path]) => path === earlier) ? now[index]?.[0] : earlier;
}

/** An emitted file that another output has taken since, or that is of a later try which never got to its main file. */
function missingEmitted(files: readonly Entry[], { emits, time }: Entry): Reason | undefined {
  const path = emits?.find((one, index) => files[index + 1]?.path !== one || (files[index + 1] as Entry).time > time);
  return path === undefined ? undefined : { kind: 'missing', path };
}

/** Apart from the change time. */
export function isSameFile(a: SourceStamp, b: SourceStamp): boolean {
  return a.size === b.size && a.modified === b.modified && a.inode === b.inode && a.mode === b.mode;
}
