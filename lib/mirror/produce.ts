// Makes the files of an output under temporary names: by a copy, a transform or a program.

import fs from 'node:fs';
import { isAbsolute, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { runInSlices } from '../disk/pace.js';
import { absolutePath, append, folderOf, inFull, withSlashes } from '../disk/paths.js';
import { mayStat, statOf, TICK_MS } from '../disk/stat.js';
import { systemError, ValueError } from '../errors.js';
import { describe, printable, quote } from '../messages.js';
import { checkString, isRecord } from '../options.js';
import { UNKNOWN_HASH } from '../pattern/index.js';
import { startTimeOf } from '../state/lock.js';
import { contentHashOf, hashOf, hashOfFile } from '../state/saved.js';
import { removeTree, setTimes, statNow } from '../transfer/files.js';
import type { Step } from '../transfer/select.js';
import { HASH_DIGITS } from '../transfer/sources.js';
import { rename } from '../transfer/system.js';
import { asArgument } from '../watch/program.js';
import type { Program } from '../watch/program.js';
import type { Planned } from './check.js';
import type { Build } from './config.js';
import { stampOfInput } from './depends.js';
import { moved } from './entry.js';
import type { Written } from './entry.js';
import { shownPath, workFolderOf } from './names.js';
import { MOST_HASHED_BYTES, writtenOf } from './ownership.js';
import type { Parts } from './parts.js';
import type { MirrorRecord } from './record.js';
import type { Want } from './wanted.js';

/** A whole file under its temporary name. `hash` is the one in its path. */
export interface Product extends Planned {
  part: string;
  file: Written;
  hash?: string;
}

/** What a transform or a program works with. */
export interface Workplace {
  parts: Parts;
  record: MirrorRecord;
  signal: AbortSignal;
  /** These take and give absolute paths. */
  depend(path: string): void;
  outputOf(source: string): Promise<string | null>;
  /** Waits for the work of a transform, which cannot be ended, for as long as it is wanted. */
  waitFor<T>(work: T | Promise<T>): Promise<T>;
}

type Content = string | Uint8Array;

/** Gives the product or the error for each. After an abort, some have neither. */
export async function copyAll(
  wants: readonly Want[],
  parts: Parts,
  options: { width?: number; signal: AbortSignal },
): Promise<Map<Want, Product | { error: unknown }>> {
  const copies = wants.map((want) => {
    const { origin, stat, destination } = want.step;
    return { want, source: origin, stat, part: parts.nameIn(workFolderOf(destination)) };
  });
  const results = new Map<Want, Product | { error: unknown }>();
  const unhashed: typeof copies = [];
  await parts.files.writeParts(copies, options, (copy, error, bytes) => {
    if (error) results.set(copy.want, { error });
    else if (bytes) results.set(copy.want, productOf(copy.want, copy.part, hashOf(bytes)));
    else unhashed.push(copy);
  });
  for (const { want, part } of unhashed) {
    try {
      results.set(want, await productAt(want, part));
    } catch (error) {
      results.set(want, { error });
      await parts.files.discard(part);
    }
  }
  return results;
}

/** Gives the main file, and then those that were emitted. After a failure, none is left. */
export async function produce(want: Want, place: Workplace): Promise<Product[]> {
  const { parts, signal } = place;
  const { program, makes } = want.rule;
  if (!makes) {
    const result = (await copyAll([want], parts, { signal })).get(want) ?? { error: signal.reason };
    if ('error' in result) throw result.error;
    return [result];
  }
  const folder = workFolderOf(want.step.destination);
  const part = parts.nameIn(folder);
  const names = [part];
  const emits = new Map<string, Content>();
  try {
    if (!program) await writeContent(part, await transform(want, emits, place), want);
    else await (program.uses('to') ? runWithPath : runWithStdout)(program, want, part, place);
    await backdate(part);
    const main = await productAt(want, part);
    const products = [main];
    for (const [name, content] of emits) {
      const emitted = parts.nameIn(folder);
      names.push(emitted);
      await writeContent(emitted, content, want);
      await backdate(emitted);
      products.push({ ...placeOfEmitted(name, main), part: emitted, file: writtenAt(emitted, hashOf(content)) });
    }
    return products;
  } catch (error) {
    for (const name of names) if (mayStat(name)) await parts.files.discard(name);
    throw error;
  }
}

/** The hash in a name is that of what was written, or for a link, of what that leads to. */
async function productAt(want: Want, part: string): Promise<Product> {
  const { kind, size } = statNow(part);
  const { hashes } = want.rule;
  const hash =
    hashes || size <= MOST_HASHED_BYTES ? await runInSlices(contentHashOf(part, kind), undefined) : undefined;
  const behind = hashes && kind === 'link' ? await runInSlices(hashOfFile(want.step.origin), undefined) : undefined;
  return productOf(want, part, hash, behind);
}

function productOf(want: Want, part: string, ofContent: string | undefined, forName = ofContent): Product {
  const { rule, step } = want;
  const hash = rule.hashes ? forName?.slice(0, HASH_DIGITS) : undefined;
  return { want, step: hash ? rule.withHash(step, hash) : step, part, file: writtenAt(part, ofContent), hash };
}

/** By the same look-up as every later one, since the exact one rounds times in another way. */
function writtenAt(part: string, hash: string | undefined): Written {
  return writtenOf(statOf(part) ?? statNow(part), hash);
}

function placeOfEmitted(name: string, { want, step, hash }: Product): Planned {
  const beside = (path: string, text: string): string =>
    append(path.slice(0, path.lastIndexOf('/') + 1), hash ? name.replaceAll('[hash]', text) : name);
  const to = beside(step.pair.to, hash ?? '');
  const emitted: Step = { ...step, pair: { ...step.pair, to }, destination: inFull(want.rule.cwd, to) };
  return { want, step: emitted, emittedAs: beside(want.step.destination, UNKNOWN_HASH) };
}

async function transform(want: Want, emits: Map<string, Content>, place: Workplace): Promise<Content> {
  const { rule, step } = want;
  const pathOf = (file: unknown, call: string): string => {
    const isUrl = typeof file === 'string' ? file.startsWith('file://') : isRecord(file) && file.protocol === 'file:';
    if (!isUrl && (typeof file !== 'string' || file === ''))
      throw new ValueError(
        `${call} takes a path or a file URL, not ${describe(file instanceof URL ? file.href : file)}.`,
      );
    // Compilers give real paths.
    return moved(
      absolutePath(rule.cwd, isUrl ? fileURLToPath(String(file)) : String(file)),
      rule.author.realCwd,
      rule.cwd,
    );
  };
  const build: Build = {
    depend: (...files) => files.forEach((file) => place.depend(pathOf(file, 'depend'))),
    emit: (name, content) =>
      void emits.set(nameToEmit(name), asContent(content, 'The content for emit must be', 'it is')),
    outputOf: async (source) => {
      const path = await place.outputOf(pathOf(source, 'outputOf'));
      return path === null ? undefined : rule.filter.fromCwd(path);
    },
    signal: place.signal,
  };
  const content = await fs.promises.readFile(step.origin);
  place.signal.throwIfAborted();
  const pair = { from: step.pair.from, to: shownPath(step.pair.to), params: { ...step.pair.params } };
  const output = await place.waitFor(rule.options.transform?.(content, pair, build));
  return asContent(output, 'transform must return', 'it returned');
}

function nameToEmit(name: unknown): string {
  checkString(name, 'The name for emit');
  if (isAbsolute(name) || /\0|(?:^|\/)\.{0,2}$|(?:^|\/)\.\.\//.test(withSlashes(name)))
    throw new ValueError(
      `emit takes a name inside the folder of the output, with no .. in it, and not ${quote(name)}.`,
    );
  return posix.normalize(withSlashes(name));
}

function asContent(value: unknown, must: string, but: string): Content {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return value as Content;
  throw new ValueError(`${must} a string or a Uint8Array, but ${but} ${describe(value)}.`);
}

async function writeContent(part: string, content: Content, want: Want): Promise<void> {
  const descriptor = create(part, want);
  try {
    await promisify(fs.writeFile)(descriptor, content);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** It blocks, since an empty folder may be removed at any moment. An output is no more open to others than its source. */
function create(part: string, { rule, step }: Want): number {
  fs.mkdirSync(folderOf(part), { recursive: true });
  return fs.openSync(part, 'wx', (rule.statOf(step).mode & 0o777) | 0o600);
}

/** What the program prints is the output. */
async function runWithStdout(program: Program, want: Want, part: string, { signal }: Workplace): Promise<void> {
  const { destination, pair } = want.step;
  const before = stampOfInput(destination);
  await runProgram(program, want, signal, () => create(part, want));
  const isNamed = (argument: string): boolean =>
    [argument, argument.replace(/^[^=]*=/, '')].some((path) => absolutePath(want.rule.cwd, path) === destination);
  const hasLeftItAsItWas =
    before !== '' && statNow(part).size === 0 && program.argumentsFor(valuesOf(want)).some(isNamed);
  if (!mayStat(destination) || (stampOfInput(destination) === before && !hasLeftItAsItWas)) return;
  throw new Error(
    `${printable(program.line[0] as string)} wrote ${quote(pair.to)} itself, but with no {to} in its line the output is what it prints. Write {to} for that path.`,
  );
}

/**
 * The program is given the output's own path, since it may write that name into its work. The old file steps aside
 * meanwhile. At the end the two change places, so that this output gets its name as any other does.
 */
async function runWithPath(
  program: Program,
  want: Want,
  part: string,
  { parts, record, signal }: Workplace,
): Promise<void> {
  const path = want.step.destination;
  const aside = statOf(path) ? parts.nameIn(folderOf(path)) : '';
  const onStart = (pid: number): void => record.note({ making: [path, { aside, pid, started: startTimeOf(pid) }] });
  record.note({ making: [path, { aside }] });
  let isFree = false;
  try {
    fs.mkdirSync(folderOf(path), { recursive: true });
    if (aside) await rename(path, aside);
    isFree = true;
    await runProgram(program, want, signal, undefined, onStart);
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
  program: Program,
  want: Want,
  signal: AbortSignal,
  openStdout?: () => number,
  onStart?: (pid: number) => void,
): Promise<void> {
  const { pair, origin } = want.step;
  const stdin = program.uses('from') ? undefined : fs.openSync(origin, 'r');
  const failure = await program.run({ values: valuesOf(want), signal, stdio: [stdin, openStdout?.()], onStart });
  if (failure) throw new Error(`${failure} for ${printable(pair.from)}`);
}

function valuesOf({ step: { pair } }: Want): Record<string, string> {
  return { ...pair.params, from: asArgument(pair.from), to: asArgument(pair.to) };
}

/** An edit within this tick of the clock must not leave the time as it is. A hard link to another file keeps its time. */
async function backdate(path: string): Promise<void> {
  const stat = statNow(path);
  if (!stat.shared) await setTimes(path, { ...stat, modified: stat.modified - TICK_MS * 1000 });
}
