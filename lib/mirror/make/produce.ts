// Makes the files of an output under temporary names: by a copy, a transform or a program.

import fs from 'node:fs';
import { promisify } from 'node:util';
import { contentHashOf, hashOf } from '../../disk/hash.js';
import { inPool, runInSlices } from '../../disk/pace.js';
import { absolutePath, append, folderOf, inFull } from '../../disk/paths.js';
import { patiently } from '../../disk/refusals.js';
import { mayStat, statOf, TICK_MS } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { systemError } from '../../errors.js';
import { asArgument } from '../../exec/program.js';
import type { Program } from '../../exec/program.js';
import { printable, quote } from '../../messages.js';
import { startOfProcess } from '../../state/processes.js';
import { UNKNOWN_HASH } from '../../template/mapping.js';
import { isSmall, removeTree, setTimes, statNow } from '../../transfer/files.js';
import { HASH_DIGITS } from '../../transfer/sources.js';
import { rename } from '../../transfer/system.js';
import type { Step } from '../../transfer/task.js';
import { stampOfInput } from '../inputs/marks.js';
import { MOST_HASHED_BYTES, writtenOf } from '../judge/ownership.js';
import { sourcesOf } from '../known/wanted.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Planned } from '../plan/conflicts.js';
import type { Written } from '../record/entry.js';
import { workFolderOf } from '../record/names.js';
import { Content } from './content.js';
import type { Pieces } from './content.js';
import type { TempFiles } from './temp-files.js';
import { warnOfPrinted } from './warnings.js';
import type { Workplace } from './workplace.js';

/** A whole file under its temporary name. `hash` is the one in its path. */
export interface Product extends Planned {
  part: string;
  file: Written;
  hash?: string;
  /** Its source is on another device. */
  crosses?: boolean;
}

/** One run of a program. `input` is the file for its stdin, and `part` the name that its output is to have. */
interface ProgramRun {
  program: Program;
  want: WantedOutput;
  input: string | undefined;
  part: string;
  isRetry: boolean;
}

/** Gives the product or the error for each. After an abort, some have neither. */
export async function copyAll(
  wants: readonly WantedOutput[],
  tempFiles: TempFiles,
  options: { width?: number; signal: AbortSignal },
): Promise<Map<WantedOutput, Product | { error: unknown }>> {
  const copies = wants.map((want) => {
    const { origin, stat, destination } = want.step;
    return { want, source: origin, stat, part: tempFiles.nameIn(workFolderOf(destination)) };
  });
  const results = new Map<WantedOutput, Product | { error: unknown }>();
  const unhashed: typeof copies = [];
  await tempFiles.files.writeParts(copies, options, (copy, error, bytes) => {
    if (error) results.set(copy.want, { error });
    else if (bytes) results.set(copy.want, productOf(copy.want, copy.part, statOfPart(copy.part), hashOf(bytes)));
    else unhashed.push(copy);
  });
  await inPool(unhashed, async ({ want, part }) => {
    try {
      results.set(want, await productAt(want, part));
    } catch (error) {
      results.set(want, { error });
      await tempFiles.files.discard(part);
    }
  });
  return results;
}

/** Gives the main file and then those that were emitted, or none where there is to be no output. A failure leaves none. */
export async function produce(want: WantedOutput, place: Workplace): Promise<Product[]> {
  const { tempFiles } = place;
  const { signal } = place.job;
  if (!want.rule.makes(want.step)) {
    const result = (await copyAll([want], tempFiles, { signal })).get(want) ?? { error: signal.reason };
    if ('error' in result) throw result.error;
    return [result];
  }
  const names = new Set<string>();
  const newPart = (): string => {
    const name = tempFiles.nameIn(workFolderOf(want.step.destination));
    names.add(name);
    return name;
  };
  try {
    const content = new Content(want, place);
    const part = await writeMain(want, content, newPart, place);
    if (!part) return [];
    await backdate(part);
    const main = await productAt(want, part);
    const products = [main];
    for (const [name, bytes] of content.emitted) {
      const planned = placeOfEmitted(name, main);
      const corrected = await content.corrected(bytes, planned.step.destination);
      const emitted = await writePieces(newPart(), [corrected], want);
      await backdate(emitted);
      products.push({ ...planned, part: emitted, file: writtenOf(statOfPart(emitted), hashOf(corrected)) });
    }
    for (const product of products) names.delete(product.part);
    return products;
  } finally {
    for (const name of names) if (mayStat(name)) await tempFiles.files.discard(name);
  }
}

/** Gives the temporary name of the main file, if there is one. */
async function writeMain(
  want: WantedOutput,
  content: Content,
  newPart: () => string,
  place: Workplace,
): Promise<string | null> {
  const { rule, step, gathered } = want;
  const { program } = rule;
  if (!program) {
    const pieces = await content.ofOutput();
    return pieces && writePieces(newPart(), pieces, want);
  }
  let input = program.uses('from') ? undefined : step.origin;
  if (input && gathered) {
    const pieces = await content.ofStdin();
    if (!pieces) return null;
    input = await writePieces(newPart(), pieces, want);
  }
  const run = { program, want, input, part: newPart(), isRetry: place.isRetry };
  await (program.uses('to') ? runWithPath(run, place) : runWithStdout(run, place));
  if (!rule.corrects(step.destination)) return run.part;
  return writePieces(
    newPart(),
    [await content.corrected(await fs.promises.readFile(run.part), step.destination)],
    want,
  );
}

/** The hash in a name is that of what was written, or for a link, of what that leads to. */
async function productAt(want: WantedOutput, part: string): Promise<Product> {
  const stat = statOfPart(part);
  const { hashes } = want.rule;
  const hash = hashes || stat.size <= MOST_HASHED_BYTES ? await readHash(part, stat) : undefined;
  const { origin } = want.step;
  const behind = hashes && stat.kind === 'link' ? await readHash(origin, statNow(origin, true)) : undefined;
  return productOf(want, part, stat, hash, behind);
}

/** Small files are read side by side, which counts on a slow disk. A large one is read in pieces. */
function readHash(path: string, stat: Stat): Promise<string> {
  return patiently(async () =>
    isSmall(stat) ? hashOf(await fs.promises.readFile(path)) : runInSlices(contentHashOf(path, stat.kind), undefined),
  );
}

function productOf(
  want: WantedOutput,
  part: string,
  stat: Stat,
  ofContent: string | undefined,
  forName = ofContent,
): Product {
  const { rule, step } = want;
  const hash = rule.hashes ? forName?.slice(0, HASH_DIGITS) : undefined;
  const crosses = stat.device !== step.stat.device;
  return { want, step: hash ? rule.withHash(step, hash) : step, part, file: writtenOf(stat, ofContent), hash, crosses };
}

/** By the same look-up as every later one, since the exact one rounds times in another way. */
function statOfPart(part: string): Stat {
  return statOf(part) ?? statNow(part);
}

function placeOfEmitted(name: string, { want, step, hash }: Product): Planned {
  const beside = (path: string, text: string): string =>
    append(path.slice(0, path.lastIndexOf('/') + 1), hash ? name.replaceAll('[hash]', text) : name);
  const to = beside(step.pair.to, hash ?? '');
  const emitted: Step = { ...step, pair: { ...step.pair, to }, destination: inFull(want.rule.cwd, to) };
  return { want, step: emitted, emittedAs: beside(want.step.destination, UNKNOWN_HASH) };
}

async function writePieces(part: string, pieces: Pieces, want: WantedOutput): Promise<string> {
  const descriptor = create(part, want);
  try {
    for await (const piece of pieces) await promisify(fs.writeFile)(descriptor, piece);
    return part;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** It blocks, since an empty folder may be removed at any moment. An output is no more open to others than its sources. */
function create(part: string, want: WantedOutput): number {
  const mode = sourcesOf(want).reduce((shared, step) => shared & want.rule.statOf(step).mode, 0o777);
  fs.mkdirSync(folderOf(part), { recursive: true });
  return fs.openSync(part, 'wx', mode | 0o600);
}

/** What the program prints is the output. */
async function runWithStdout(run: ProgramRun, { job: { signal } }: Workplace): Promise<void> {
  const { program, want, part } = run;
  const { destination, pair } = want.step;
  const before = stampOfInput(destination);
  await runProgram(run, signal, () => create(part, want));
  const isNamed = (argument: string): boolean =>
    [argument, argument.replace(/^[^=]*=/, '')].some((path) => absolutePath(want.rule.cwd, path) === destination);
  const hasLeftItAsItWas =
    before !== '' && statNow(part).size === 0 && program.argumentsFor(valuesOf(want.step)).some(isNamed);
  if (!mayStat(destination) || (stampOfInput(destination) === before && !hasLeftItAsItWas))
    return warnOfPrinted(program, want, statNow(part).size);
  throw new Error(
    `${printable(program.line[0] as string)} wrote ${quote(pair.to)} itself, but with no {to} in its line the output is what it prints. Write {to} for that path.`,
  );
}

/**
 * The program is given the output's own path, since it may write that name into its work. The old file steps aside
 * meanwhile. At the end the two change places, so that this output gets its name as any other does.
 */
async function runWithPath(run: ProgramRun, { build, tempFiles, job }: Workplace): Promise<void> {
  const { want, part } = run;
  const record = build.records.of(want.rule);
  const path = want.step.destination;
  const aside = statOf(path) ? tempFiles.nameIn(folderOf(path)) : '';
  const onStart = (pid: number): void => record.note({ making: [path, { aside, pid, started: startOfProcess(pid) }] });
  record.note({ making: [path, { aside }] });
  let isFree = false;
  try {
    fs.mkdirSync(folderOf(path), { recursive: true });
    if (aside) await rename(path, aside);
    isFree = true;
    await runProgram(run, job.signal, undefined, onStart);
    if (statOf(path)?.kind !== 'file') throw systemError('ENOENT', 'no file was written', path);
    await rename(path, part);
  } finally {
    // While a cancelled program was dying, its path may have become the folder of other outputs.
    if (isFree) await removeTree(path, (below) => !record.get(path + below) || below === '');
    if (isFree && aside) await rename(aside, path);
    record.note({ making: [path, null] });
  }
}

async function runProgram(
  { program, want, input, isRetry }: ProgramRun,
  signal: AbortSignal,
  openStdout?: () => number,
  onStart?: (pid: number) => void,
): Promise<void> {
  const { pair } = want.step;
  const stdin = input === undefined ? undefined : await patiently(() => fs.openSync(input, 'r'));
  const failure = await program.run({
    values: valuesOf(want.step),
    sources: want.gathered?.map(valuesOf),
    signal,
    stdio: [stdin, openStdout?.()],
    onStart,
    isRetry,
  });
  if (failure) throw new Error(`${failure} for ${printable(pair.from)}`);
}

function valuesOf({ pair }: Step): Record<string, string> {
  return { ...pair.params, from: asArgument(pair.from), to: asArgument(pair.to) };
}

/** An edit within this tick of the clock must not leave the time as it is. A hard link to another file keeps its time. */
async function backdate(path: string): Promise<void> {
  const stat = statNow(path);
  if (!stat.shared) await setTimes(path, { ...stat, modified: stat.modified - TICK_MS * 1000 });
}
