// Makes the outputs that are more than copies: by a transform, or by a program.

import fs from 'node:fs';
import { isAbsolute, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runAtOnce, runInSlices } from '../disk/pace.js';
import { absolutePath, append, folderOf, foldersAbove, inFull, withSlashes } from '../disk/paths.js';
import { mayList, mayStat, stampOf, statOf, TICK_MS } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { ConflictError, systemError, ValueError } from '../errors.js';
import { describe, printable, quote } from '../messages.js';
import { checkString, isRecord } from '../options.js';
import { UNKNOWN_HASH } from '../pattern/index.js';
import { startTimeOf } from '../state/lock.js';
import { hashOfFile } from '../state/saved.js';
import { checkSteps } from '../transfer/check.js';
import { removeTree, setTimes, statNow } from '../transfer/files.js';
import type { Step } from './step.js';
import { HASH_DIGITS, plainNameOf } from '../transfer/sources.js';
import { placeBeside, rename } from '../transfer/system.js';
import { asArgument } from '../watch/program.js';
import type { Program } from '../watch/program.js';
import { nameWithHash } from './compare.js';
import type { Build } from './config.js';
import { stampOfInput } from './depends.js';
import type { Job } from './jobs.js';
import type { Mirror } from './mirror.js';
import { nameOfStep, shownPath } from './outputs.js';
import type { Output } from './outputs.js';
import { moved } from './record.js';
import type { Details, Entry } from './record.js';
import type { Rule } from './rule.js';
import { withHash, workFolderOf } from './write.js';
import type { Writer } from './write.js';

/** Makes the output of one job. */
export class Maker {
  readonly output: Output;
  readonly step: Step;
  readonly rule: Rule;
  /** What it is made from, as that was when the job began. */
  readonly inputs: string;
  readonly depends = new Map<string, string>();
  readonly #emits = new Map<string, string | Uint8Array>();
  #signal: AbortSignal | undefined;

  constructor(
    private readonly job: Job,
    private readonly writer: Writer,
    private readonly mirror: Mirror,
  ) {
    this.output = job.output;
    this.step = job.step;
    this.rule = job.output.rule;
    this.inputs = this.rule.inputsOf(this.step);
  }

  /** A compiler that fails gives no list of its inputs, so those of the try before still count. */
  fail(error: unknown): void {
    const { output, step } = this;
    for (const [path] of (output.failure ?? output.entry?.details)?.depends ?? []) this.#depend(absolutePath(path));
    this.writer.fail(output, step, { inputs: this.#inputsNow(), ...this.#read() }, error);
  }

  async make(signal: AbortSignal): Promise<void> {
    this.#signal = signal;
    const { step, writer, rule } = this;
    const { program, sources } = rule;
    if (sources.mapping.hashes) nameWithHash(step, rule, UNKNOWN_HASH);
    fs.mkdirSync(workFolderOf(step), { recursive: true });
    if (program?.uses('to')) return this.#makeInPlace(program, signal);
    const parts = [writer.partIn(workFolderOf(step))];
    const [part = ''] = parts;
    try {
      await (program ? this.#print(program, part, signal) : this.#transform(part, signal));
      if (sources.mapping.hashes) {
        nameWithHash(step, rule, (await runInSlices(hashOfFile(part), undefined)).slice(0, HASH_DIGITS));
        this.#claim(step, nameOfStep(step, rule));
      }
      const emits = [...this.#emits].map(([name, content]) => ({ ...this.#stepToEmit(name), content }));
      const main = nameOfStep(step, rule);
      writer.writesIn(rule.record, [step, ...emits.map((emit) => emit.step)].map(workFolderOf));
      const emitted: Entry[] = [];
      for (const emit of emits) {
        await fs.promises.mkdir(workFolderOf(emit.step), { recursive: true });
        parts.push(writer.partIn(workFolderOf(emit.step)));
        await fs.promises.writeFile(parts.at(-1) as string, emit.content, { flag: 'wx', mode: this.#mode() });
        emitted.push(await this.#place(emit.step, parts.at(-1) as string, { main, name: emit.name }));
      }
      if (sources.mapping.hashes) await fs.promises.mkdir(workFolderOf(step), { recursive: true });
      const details = { ...this.#read(), emits: emitted[0] && emitted.map(({ path }) => path) };
      this.#succeed(await this.#place(step, part, withHash(details, step, rule)), emitted[0] && emitted);
    } finally {
      for (const path of parts) if (mayStat(path)) await writer.files.discard(path);
    }
  }

  async #transform(part: string, signal: AbortSignal): Promise<void> {
    const { pair, origin } = this.step;
    const build: Build = {
      depend: (...files) => files.forEach((file) => this.#depend(this.#pathOf(file, 'depend'))),
      emit: (name, content) => {
        checkString(name, 'The name for emit');
        if (isAbsolute(name) || /\0|(?:^|\/)\.{0,2}$|(?:^|\/)\.\.\//.test(withSlashes(name))) {
          throw new ValueError(
            `emit takes a name inside the folder of the output, with no .. in it, and not ${quote(name)}.`,
          );
        }
        this.#emits.set(
          posix.normalize(withSlashes(name)),
          asContent(content, 'The content for emit must be', 'it is'),
        );
      },
      outputOf: async (source) => {
        const path = await this.job.outputOf(this.#pathOf(source, 'outputOf'));
        return path === null ? undefined : this.rule.filter.fromCwd(path);
      },
      signal,
    };
    const content = await fs.promises.readFile(origin);
    const given = { from: pair.from, to: shownPath(pair.to), params: { ...pair.params } };
    // A transform cannot be ended, but nobody has to wait for one that is no longer wanted.
    const cancelled = new Promise<void>((resolve) => (this.job.onCancel = resolve));
    const output = await Promise.race([
      this.job.isCancelled || this.rule.options.transform?.(content, given, build),
      cancelled,
    ]);
    if (this.job.isCancelled) signal.throwIfAborted();
    // Another mirror may have found the folder empty meanwhile, and removed it.
    fs.mkdirSync(folderOf(part), { recursive: true });
    await fs.promises.writeFile(part, asContent(output, 'transform must return', 'it returned'), {
      flag: 'wx',
      mode: this.#mode(),
    });
  }

  /** The program's stdout is the output. */
  async #print(program: Program, part: string, signal: AbortSignal): Promise<void> {
    const { destination, pair } = this.step;
    const before = stampOfInput(destination);
    const values = await this.#runProgram(program, signal, () => fs.openSync(part, 'wx', this.#mode()));
    const isNamed = (argument: string): boolean =>
      [argument, argument.replace(/^[^=]*=/, '')].some((path) => absolutePath(this.rule.cwd, path) === destination);
    const wroteIt =
      stampOfInput(destination) !== before ||
      (before && statNow(part).size === 0 && program.argumentsFor(values).some(isNamed));
    if (wroteIt && mayStat(destination)) {
      throw new Error(
        `${printable(program.line[0] as string)} wrote ${quote(pair.to)} itself, but with no {to} in its line the output is what it prints. Write {to} for that path.`,
      );
    }
  }

  /** The program is given the output's own path. The old file steps aside, and comes back after a failure or a kill. */
  async #makeInPlace(program: Program, signal: AbortSignal): Promise<void> {
    const { step, writer } = this;
    const { record } = this.rule;
    const path = step.destination;
    const making = { path, aside: statOf(path) ? writer.partIn(folderOf(path)) : '' };
    record.note({ making: [path, making] });
    if (making.aside) await rename(path, making.aside);
    try {
      const onStart = (pid: number): void =>
        record.note({ making: [path, { ...making, pid, started: startTimeOf(pid) }] });
      await this.#runProgram(program, signal, undefined, onStart);
      if (statOf(path)?.kind !== 'file') throw systemError('ENOENT', 'no file was written', path);
      if (making.aside) await writer.makeWay(step, this.rule, making.aside, path);
      this.#succeed(writer.note(step, this.rule, this.inputs, await backdate(path), undefined));
    } catch (error) {
      await removeTree(path, () => true);
      if (making.aside) await rename(making.aside, path);
      record.note({ making: [path, null] });
      throw error;
    }
    record.note({ making: [path, null] });
    if (making.aside) await writer.files.discard(making.aside);
  }

  async #runProgram(
    program: Program,
    signal: AbortSignal,
    openStdout?: () => number,
    onStart?: (pid: number) => void,
  ): Promise<Record<string, string>> {
    const { pair, origin } = this.step;
    const values = { ...pair.params, from: asArgument(pair.from), to: asArgument(pair.to) };
    const stdin = program.uses('from') ? undefined : fs.openSync(origin, 'r');
    const failure = await program.run({ values, signal, stdio: [stdin, openStdout?.()], onStart });
    if (failure) throw new Error(`${failure} for ${printable(pair.from)}`);
    return values;
  }

  /** Gives a whole file its name. */
  async #place(step: Step, part: string, details: Details | undefined): Promise<Entry> {
    const { writer, rule } = this;
    if (this.job.isCancelled) this.#signal?.throwIfAborted();
    const made = await backdate(part);
    const replaced = await writer.makeWay(step, rule, step.destination, part);
    const before = rule.record.get(step.destination);
    const entry = writer.note(step, rule, this.inputs, made, { ...details, ...replaced });
    await placeBeside(part, step.destination, 'file', !!replaced).catch((error: unknown) => {
      writer.takeBack(rule.record, entry, before);
      throw error;
    });
    return entry;
  }

  #succeed(entry: Entry, emitted?: Entry[]): void {
    const inputs = this.#inputsNow();
    if (inputs !== entry.inputs) this.rule.record.add((entry = { ...entry, inputs }));
    this.writer.succeed(this.output, this.step.pair, entry, emitted);
  }

  /** What it was made from, with the change time that the source has now. Making the output may have moved that. */
  #inputsNow(): string {
    const [then, now] = [this.rule.statOf(this.step), mayStat(this.step.origin, true)];
    const isSame = then && now && stampOf({ ...then, changed: now.changed }) === stampOf(now);
    if (!isSame) return this.inputs;
    this.step.stat.changed = now.changed;
    return this.inputs.replace(/^\S*/, stampOf(now));
  }

  #read(): Pick<Details, 'depends' | 'asks'> {
    return {
      depends: this.depends.size > 0 ? [...this.depends] : undefined,
      asks: this.job.asks.size > 0 ? [...this.job.asks] : undefined,
    };
  }

  #stepToEmit(given: string): { step: Step; name: string | undefined } {
    const { pair, origin, stat, counters } = this.step;
    const hash = counters?.['@hash'];
    const named = (to: string, text: string | undefined): string =>
      append(to.slice(0, to.lastIndexOf('/') + 1), text ? given.replaceAll('[hash]', text) : given);
    const to = named(pair.to, hash);
    const step = { pair: { ...pair, to }, origin, destination: inFull(this.rule.cwd, to), stat };
    const name = hash && named(nameOfStep(this.step, this.rule), UNKNOWN_HASH);
    this.#claim(step, name ?? step.destination);
    return { step, name };
  }

  /** For a path that was not known when the batch was checked. It throws ERR_CONFLICT. */
  #claim(step: Step, name: string): void {
    const { outputs, manifest, comparable } = this.mirror;
    const { destination } = step;
    const isMain = step === this.step;
    const listed = manifest?.rivalOf(name);
    const rivals = [destination, ...foldersAbove(destination), listed?.path ?? ''].map((path) => outputs.at(path));
    const rival = [...rivals, manifest && outputs.byKey.get(comparable(plainNameOf(name)))].find(
      (one) => one && one !== this.output,
    );
    const isOwnPath = !isMain && comparable(destination) === comparable(this.step.destination);
    const taken =
      (rival || isOwnPath) &&
      `${quote((rival ?? this).step.pair.from)} has the same destination; give one of them another name`;
    const reason =
      (taken || outputs.whyRefused(destination)) ?? runAtOnce(checkSteps([step], this.rule.sources))[0]?.conflict;
    if (!reason) return outputs.claim(this.output, destination);
    const { from, to } = step.pair;
    throw Object.assign(new ConflictError([{ from, to, reason }]), {
      message: printable(`${from} -> ${to}: ${reason}`),
    });
  }

  #pathOf(file: unknown, call: string): string {
    const isUrl = typeof file === 'string' ? file.startsWith('file://') : isRecord(file) && file.protocol === 'file:';
    if (!isUrl && (typeof file !== 'string' || file === ''))
      throw new ValueError(
        `${call} takes a path or a file URL, not ${describe(file instanceof URL ? file.href : file)}.`,
      );
    const { cwd, realCwd } = this.rule.author;
    // Compilers give real paths.
    return moved(absolutePath(cwd, isUrl ? fileURLToPath(String(file)) : (file as string)), realCwd, cwd);
  }

  /** The file has been read by now. If it has changed since the job began, its stamp may be newer than what was read. */
  #depend(path: string): void {
    if (this.job.isDone || this.depends.has(path) || path === this.step.origin || this.mirror.isOwn(path)) return;
    const stat = mayStat(path, true);
    const key = stat?.kind === 'folder' ? `${path}/.` : path;
    let stamp = stampOfInput(path);
    if (
      stat?.kind === 'file' &&
      stat.changed > this.job.startedAt - TICK_MS / 2 &&
      stat.changed < Date.now() + TICK_MS
    ) {
      // This fits no file, so the output is made once more. A transform that writes the file itself ends at the same content.
      const doubt = `?${runAtOnce(hashOfFile(path))}`;
      const before = (this.output.failure ?? this.output.entry?.details)?.depends?.find(([one]) => one === path)?.[1];
      if (before !== doubt) stamp = doubt;
    }
    this.depends.set(key, stamp);
    this.mirror.outputs.listen(this.output, key);
    for (const name of stat?.kind === 'folder' ? (mayList(path) ?? []) : []) {
      const inner = append(path, name);
      if (mayStat(inner)?.kind !== 'link' || mayStat(inner, true)?.kind !== 'folder') this.#depend(inner);
    }
  }

  /** An output is no more open to others than its source. */
  #mode(): number {
    return ((this.rule.statOf(this.step)?.mode ?? 0o666) & 0o777) | 0o600;
  }
}

function asContent(value: unknown, must: string, but: string): string | Uint8Array {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return value as string | Uint8Array;
  throw new ValueError(`${must} a string or a Uint8Array, but ${but} ${describe(value)}.`);
}

/** An edit within this tick of the clock must not leave the time as it is. A hard link to another file keeps its time. */
async function backdate(path: string): Promise<Stat> {
  const stat = statNow(path);
  if (!stat.shared) await setTimes(path, { ...stat, modified: stat.modified - TICK_MS * 1000 });
  return statOf(path) ?? statNow(path);
}
