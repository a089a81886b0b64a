// The content of an output that is more than a copy: its sources are read and gathered, a transform gets that, and
// last the references are corrected.

import fs from 'node:fs';
import { isAbsolute, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkString, isRecord } from '../../checks.js';
import { absolutePath, withSlashes } from '../../disk/paths.js';
import { patiently } from '../../disk/refusals.js';
import { ValueError } from '../../errors.js';
import type { Pair } from '../../errors.js';
import { describe, quote } from '../../messages.js';
import { shownPath } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { Build, Gathered } from '../config.js';
import { sourcesOf } from '../known/wanted.js';
import type { WantedOutput } from '../known/wanted.js';
import { moved } from '../record/entry.js';
import { correct, rebase } from './references.js';
import type { Workplace } from './workplace.js';

/** A piece may be written over once the next is asked for. */
export type Pieces = Iterable<Buffer> | AsyncIterable<Buffer>;

const PIECE_BYTES = 2 ** 20;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');

export class Content {
  /** What the transform has emitted, by name. */
  readonly emitted = new Map<string, Buffer>();
  readonly #corrects: boolean;

  constructor(
    private readonly want: WantedOutput,
    private readonly place: Workplace,
  ) {
    this.#corrects = want.rule.corrects(want.step.destination);
  }

  /** For a rule with no program. With null, there is to be no output. */
  async ofOutput(): Promise<Pieces | null> {
    const { transform, gather } = this.want.rule.options;
    if (!transform && typeof gather !== 'function') return this.#joined();
    const input = await this.ofInput();
    if (!input) return null;
    const output = transform ? await this.#call('transform', (...rest) => transform(input, ...rest)) : input;
    return output && [await this.corrected(output, this.want.step.destination)];
  }

  /** What a transform or a program gets: the source, or what `gather` makes of the group. */
  async ofInput(): Promise<Buffer | null> {
    const { want } = this;
    const { gather } = want.rule.options;
    const sources: Gathered[] = [];
    for (const step of sourcesOf(want)) {
      this.place.job.signal.throwIfAborted();
      const read = await this.#read(step);
      const content = gather === true && this.#corrects ? await rebase(read, step, want, this.place) : read;
      sources.push({ path: step.pair.from, params: { ...step.pair.params }, content });
    }
    if (typeof gather === 'function') return this.#call('gather', (...rest) => gather(sources, ...rest));
    return gather ? Buffer.concat(sources.map(({ content }) => content)) : (sources[0]?.content as Buffer);
  }

  /** The same for a program's stdin, where no more than a piece has to be in memory. */
  async ofStdin(): Promise<Pieces | null> {
    if (this.want.rule.options.gather === true && !this.#corrects) return this.#joined();
    const input = await this.ofInput();
    return input && [input];
  }

  /** What was made, with the references that it must have in the file of this name. */
  async corrected(content: Buffer, name: string, source: Step = this.want.step): Promise<Buffer> {
    return this.want.rule.corrects(name) ? correct(content, source, name, this.want, this.place) : content;
  }

  /** The sources one after another, each with its references corrected. */
  async *#joined(): AsyncGenerator<Buffer> {
    const { want, place } = this;
    if (!this.#corrects) return yield* piecesOf(want, place.job.signal);
    for (const step of sourcesOf(want)) yield await this.corrected(await this.#read(step), want.step.destination, step);
  }

  async #read(step: Step): Promise<Buffer> {
    const content = await patiently(() => fs.promises.readFile(step.origin));
    if (!hasMisplacedMark(content, step, this.want)) return content;
    if (this.#corrects && /\.css$/i.test(this.want.step.destination)) return content.subarray(BYTE_ORDER_MARK.length);
    warnOfMark(step, this.want);
    return content;
  }

  async #call(name: string, work: (pair: Pair, build: Build) => unknown): Promise<Buffer | null> {
    const { from, to, params } = this.want.step.pair;
    this.place.job.signal.throwIfAborted();
    const { job, observation } = this.place;
    const run = (build: Build): unknown => work({ from, to: shownPath(to), params: { ...params } }, build);
    const output = await job.waitForWork(observation ? observation.run(run, this.#build()) : run(this.#build()));
    return output === null ? null : asBytes(output, `${name} must return`, 'it returned');
  }

  #build(): Build {
    const { place } = this;
    return {
      source: this.want.step.origin,
      cwd: this.want.rule.cwd,
      depend: (...files) => files.forEach((file) => place.own.depend(this.#pathOf(file, 'depend'))),
      emit: (name, content) => {
        this.emitted.set(nameToEmit(name), asBytes(content, 'The content for emit must be', 'it is'));
      },
      outputOf: async (source) => {
        const path = await place.ask('source', this.#pathOf(source, 'outputOf'));
        return path === null ? undefined : this.want.rule.filter.fromCwd(path);
      },
      signal: place.job.signal,
    };
  }

  #pathOf(file: unknown, call: string): string {
    const isUrl = typeof file === 'string' ? file.startsWith('file://') : isRecord(file) && file.protocol === 'file:';
    if (!isUrl && (typeof file !== 'string' || file === ''))
      throw new ValueError(
        `${call} takes a path or a file URL, not ${describe(file instanceof URL ? file.href : file)}.`,
      );
    const { cwd, realCwd } = this.want.rule.author;
    // Compilers give real paths.
    return moved(absolutePath(cwd, isUrl ? fileURLToPath(String(file)) : String(file)), realCwd, cwd);
  }
}

/** Whether a source starts with a byte order mark that `gather` would put into the middle of the output. */
function hasMisplacedMark(start: Buffer, step: Step, { rule, gathered }: WantedOutput): boolean {
  const isLater = rule.options.gather === true && step !== gathered?.[0];
  return isLater && start.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK);
}

function warnOfMark({ pair }: Step, { rule, step }: WantedOutput): void {
  const message =
    `${quote(pair.from)} starts with a byte order mark, which lands in the middle of ${quote(shownPath(step.pair.to))}. ` +
    'Save it as UTF-8 without one.';
  rule.options.onWarning?.({ code: 'WARN_SYNTAX', message });
}

/** The reads block, since for a small source the thread pool takes longer than they do. Each write gives a pause. */
async function* piecesOf(want: WantedOutput, signal: AbortSignal): AsyncGenerator<Buffer> {
  const largest = sourcesOf(want).reduce((most, step) => Math.max(most, want.rule.statOf(step).size), 1024);
  const buffer = Buffer.allocUnsafe(Math.min(largest, PIECE_BYTES));
  for (const step of sourcesOf(want)) {
    const file = await patiently(() => fs.openSync(step.origin, 'r'));
    try {
      let length = fs.readSync(file, buffer);
      if (hasMisplacedMark(buffer.subarray(0, length), step, want)) warnOfMark(step, want);
      for (; length > 0; length = fs.readSync(file, buffer)) {
        signal.throwIfAborted();
        yield buffer.subarray(0, length);
      }
    } finally {
      fs.closeSync(file);
    }
  }
}

function nameToEmit(name: unknown): string {
  checkString(name, 'The name for emit');
  if (isAbsolute(name) || /\0|(?:^|\/)\.{0,2}$|(?:^|\/)\.\.\//.test(withSlashes(name)))
    throw new ValueError(
      `emit takes a name inside the folder of the output, with no .. in it, and not ${quote(name)}.`,
    );
  return posix.normalize(withSlashes(name));
}

function asBytes(value: unknown, must: string, but: string): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  throw new ValueError(`${must} a string or a Uint8Array, but ${but} ${describe(value)}.`);
}
