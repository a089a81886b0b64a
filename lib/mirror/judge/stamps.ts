// Compares the inputs that an output has for itself: its sources, and the files that it declares. The stamps come first.
// Only where one differs is the content read, so a `touch` or a new checkout changes nothing.

import { stampOf } from '../../disk/stat.js';
import { contentOfFile } from '../inputs/marks.js';
import type { Outputs, State } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Entry, Inputs, SourceStamp } from '../record/entry.js';
import type { Reason } from './why.js';

type Stamped = [input: string, stamp: string];

/** What an output was made from, and how far that try has come. */
export interface Earlier {
  origin: string;
  inputs: Inputs;
  kind?: State['kind'];
}

/** The first input whose stamp differs. To make an output may move the change time of its source. */
export function changedStamp(
  want: WantedOutput,
  earlier: Earlier,
  outputs: Outputs,
  ignoresChangeTime: boolean,
): Reason | undefined {
  const [then, now] = [earlier.inputs, want.rule.inputsOf(want)];
  const member = changedMember(then.gathered, now.gathered);
  if (member) return { kind: 'input', path: member };
  const isSameSource = earlier.origin === want.step.origin && isSameFile(then.source, now.source);
  if (!isSameSource || (!ignoresChangeTime && then.source.changed !== now.source.changed))
    return { kind: 'input', path: want.step.origin };
  if (then.depends !== now.depends) return { kind: 'depends' };
  const file = then.files?.find(([path, stamp]) => outputs.stamps.of(path) !== stamp);
  return file && { kind: 'input', path: file[0] };
}

/** For an output with a stamp that differs: the first input whose content does. It is `unknown` where that cannot be told. */
export function changedContent(want: WantedOutput, main: Entry, outputs: Outputs): Reason | 'unknown' | undefined {
  const { rule, step } = want;
  const now = withStampsOfNow(want, main.inputs, outputs);
  const [before, after] = [stampedOf(main.origin, main.inputs), stampedOf(step.origin, now)];
  const [ofDepends, ...contents] = main.inputs.contents ?? contentsOfCopy(main);
  const hasSamePaths = before.length === after.length && before.every(([input], at) => after[at]?.[0] === input);
  // A link that is copied stays one, whatever it leads to.
  if (!hasSamePaths || contents.length === 0 || (step.stat.kind !== 'file' && !rule.makes(step))) return 'unknown';
  if (main.inputs.source.size !== now.source.size) return { kind: 'input', path: step.origin };
  const isChanged = ([input, stamp]: Stamped, at: number): boolean =>
    stamp !== before[at]?.[1] && outputs.stamps.contentAt(input, stamp) !== contents[at];
  const changed = after.find(isChanged);
  if (changed) return { kind: 'input', path: changed[0] };
  const isSame = now.depends === main.inputs.depends || contentOfDepends(want, outputs) === ofDepends;
  return isSame ? undefined : { kind: 'depends' };
}

export function withStampsOfNow(want: WantedOutput, inputs: Inputs, { stamps }: Outputs): Inputs {
  return { ...inputs, ...want.rule.inputsOf(want), files: inputs.files?.map(([input]) => [input, stamps.of(input)]) };
}

/** A plain copy needs none, since it is its own proof. */
export function lacksContents({ rule, step }: WantedOutput, { contents, depends }: Inputs): boolean {
  return !contents && (depends !== '' || rule.makes(step));
}

/** What an output was made from. That is known only if no stamp has changed since before its try. */
export function contentsOf(want: WantedOutput, inputs: Inputs, outputs: Outputs): string[] | undefined {
  const hasSameDepends = inputs.depends === (want.rule.depends?.stampFor(want.step.pair.params) ?? '');
  const contents = [
    hasSameDepends ? contentOfDepends(want, outputs) : undefined,
    ...stampedOf(want.step.origin, inputs).map(([input, stamp]) => outputs.stamps.contentAt(input, stamp)),
  ];
  return contents.includes(undefined) ? undefined : (contents as string[]);
}

function stampedOf(origin: string, { source, gathered = [], files = [] }: Inputs): Stamped[] {
  return [[origin, stampOf(source)], ...gathered, ...files];
}

function contentOfDepends({ rule, step }: WantedOutput, { stamps }: Outputs): string | undefined {
  const groups = rule.depends?.groupsFor(step.pair.params) ?? [];
  const contents = groups.map(({ id, files }) => stamps.contentOfAll(id, rule.cwd, files));
  return contents.includes(undefined) ? undefined : contents.sort().join();
}

function contentsOfCopy({ inputs, file }: Entry): string[] {
  const isPlain = inputs.recipe.id === '' && inputs.depends === '' && file.kind === 'file';
  return isPlain && file.hash ? ['', contentOfFile(inputs.source.mode, file.hash)] : [];
}

/** A source of a group that has come, changed or gone, or has another place in the order. */
function changedMember(then: Inputs['gathered'], now: Inputs['gathered']): string | undefined {
  if (!then || !now) return (then ?? now)?.[0]?.[0];
  const index = now.findIndex(([path, stamp], at) => then[at]?.[0] !== path || then[at][1] !== stamp);
  if (index < 0) return then[now.length]?.[0];
  const [earlier] = then[index] ?? [];
  return earlier === undefined || now.some(([path]) => path === earlier) ? now[index]?.[0] : earlier;
}

/** Apart from the change time. */
export function isSameFile(a: SourceStamp, b: SourceStamp): boolean {
  return a.size === b.size && a.modified === b.modified && a.inode === b.inode && a.mode === b.mode;
}
