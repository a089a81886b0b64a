// The one answer to "is this output up to date?", with the reason where it is not.

import { hasSameInode, mayStat } from '../../disk/stat.js';
import type { Outputs, State } from '../known/outputs.js';
import type { RecordSet } from '../known/record-set.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Entry, Inputs } from '../record/entry.js';
import { looksUntouched, ownerOf, renew } from './ownership.js';
import { changedContent, changedStamp, contentsOf, lacksContents, withStampsOfNow } from './stamps.js';
import type { Earlier } from './stamps.js';
import type { Reason } from './why.js';

/** With no reason, there is nothing to make. The record is then to have `renewed` in place of its entries. */
export interface Judgement {
  reason?: Reason;
  renewed?: Entry[];
}

/** It goes by the `state`, where this call has met the output before, and otherwise by the record. */
export function judge(want: WantedOutput, state: State | undefined, outputs: Outputs, records: RecordSet): Judgement {
  const { rule, step, key } = want;
  if (state?.kind === 'failed' && state.isDue) return { reason: { kind: 'retry' } };
  if (state && state.kind !== 'current')
    return {
      reason: changedStamp(want, state, outputs, state.kind === 'running') ?? changedOtherwise(want, state, outputs),
    };

  const main = outputs.latestOf(key);
  if (!main || (main.name ?? main.path) !== step.destination) return { reason: { kind: 'new' } };
  // Another spelling of `to` has made it.
  if (!state && records.of(rule).get(main.path) !== main) return { reason: { kind: 'new' } };
  if (!state && rule.options.force) return { reason: { kind: 'forced' } };
  // An output that a program has made as a hard link moves the change time of its source when it gets its name.
  const isHardLink = hasSameInode(main.file, step.stat);
  const files = outputs.filesOf(key, main);
  const ofStamp = changedStamp(want, state ?? main, outputs, isHardLink);
  const ofContent = ofStamp && changedContent(want, main, outputs);
  const ofOwn = ofContent === 'unknown' ? ofStamp : ofContent;
  const reason =
    ofOwn ?? changedOtherwise(want, ofStamp ? main : (state ?? main), outputs) ?? missingEmitted(files, main);
  if (reason) return { reason };

  const inputs = state ? undefined : renewedInputs(want, main, outputs, !!ofStamp);
  let renewed = inputs && [{ ...main, inputs }];
  for (const entry of files) {
    const there = mayStat(entry.path);
    if (!there) return { reason: { kind: 'missing', path: entry.path } };
    // Once a watch has met an output, it leaves edits of it alone, so that two writers never fight.
    if (state) continue;
    const isOwn = looksUntouched(entry.file, there) || ownerOf(entry, there, records) === 'own';
    if (!isOwn) return { reason: { kind: 'edited', path: entry.path } };
    const fresh = renew(entry, there, rule.author);
    if (fresh && inputs && entry === main) renewed = [{ ...fresh, inputs }];
    else if (fresh) (renewed ??= []).push(fresh);
  }
  return { renewed };
}

/** All that is not among its own inputs. */
function changedOtherwise({ rule }: WantedOutput, { inputs, kind }: Earlier, outputs: Outputs): Reason | undefined {
  const option = rule.recipe.changeSince(inputs.recipe);
  if (option !== undefined) return { kind: 'recipe', option };
  // A try that is running, or that never came to its transform, has no basis.
  const hasNone = !inputs.basis && (kind === 'running' || kind === 'failed');
  const change = rule.recipe.hasBasis && !hasNone ? outputs.shared?.changeOf(rule, inputs.basis) : undefined;
  if (change)
    return change.input ? { kind: 'input', path: change.input, isOfAll: change.isOfAll } : { kind: 'provisional' };
  const question = inputs.questions?.find((one) => outputs.answerTo(one) !== one.answer);
  return question && { kind: question.about === 'file' ? 'input' : 'answer', path: question.path };
}

/** For an output that is up to date: its inputs as the next run can tell them at a glance, where the record lacks that. */
function renewedInputs(
  want: WantedOutput,
  { inputs }: Entry,
  outputs: Outputs,
  hasOtherStamps: boolean,
): Inputs | undefined {
  if (hasOtherStamps) return outputs.stamps.hasMetFresh ? undefined : withStampsOfNow(want, inputs, outputs);
  const contents = lacksContents(want, inputs) ? contentsOf(want, inputs, outputs) : undefined;
  return contents && { ...inputs, contents };
}

/** An emitted file that another output has taken since, or that is of a later try which never got to its main file. */
function missingEmitted(files: readonly Entry[], { emits, time }: Entry): Reason | undefined {
  const path = emits?.find((one, index) => files[index + 1]?.path !== one || (files[index + 1] as Entry).time > time);
  return path === undefined ? undefined : { kind: 'missing', path };
}
