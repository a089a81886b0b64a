// When each transform or program runs, and how one waits for the output of another.

import { availableParallelism } from 'node:os';
import { isInside } from '../disk/paths.js';
import { ValueError } from '../errors.js';
import { printable, quote } from '../messages.js';
import type { Step } from './step.js';
import { ProgramError } from '../watch/program.js';
import { nameWithHash } from './compare.js';
import { Maker } from './make.js';
import type { Mirror } from './mirror.js';
import type { Output } from './outputs.js';
import type { Writer } from './write.js';

// Under `watch`, a program that has run this long no longer holds up others. The time doubles with each such program.
const OVERDUE_MS = 2_000;

interface Queue {
  free: number;
  waiting: (() => void)[];
  next: number;
}

/** Lets only so many jobs run at once. */
export class Jobs {
  readonly running = new Set<Job>();
  /** For transforms and for programs. Where `concurrency` is set, they share one. */
  readonly #queues: Queue[];

  constructor({ options: { concurrency }, signal }: Mirror) {
    signal.addEventListener('abort', () => this.running.forEach((job) => job.abort(signal.reason)));
    this.#queues = (concurrency ? [concurrency] : [16, availableParallelism()]).map((free) => ({
      free,
      waiting: [],
      next: 0,
    }));
  }

  /** Resolves to the function that gives the place up. */
  async take(isProgram: boolean): Promise<() => void> {
    const queue = this.#queues.at(isProgram ? -1 : 0) as Queue;
    if (queue.free > 0) queue.free--;
    else await new Promise<void>((resolve) => queue.waiting.push(resolve));
    return () => {
      const next = queue.waiting[queue.next];
      if (!next) return void queue.free++;
      if (++queue.next === queue.waiting.length) queue.next = queue.waiting.length = 0;
      next();
    };
  }

  writeIn(folder: string): boolean {
    return [...this.running].some(({ step }) => isInside(step.destination, folder));
  }
}

/** One output's turn: it waits for a place and for the outputs that it asks for, and can be cancelled. */
export class Job {
  readonly step: Step;
  readonly done: Promise<void>;
  /** Resolves when it is done or overdue. */
  readonly awaited: Promise<void>;
  isDone = false;
  isOverdue = false;
  isCancelled = false;
  onCancel: (() => void) | undefined;
  startedAt = 0;
  /** What it has asked of `outputOf`, and the answers. */
  readonly asks = new Map<string, string | null>();
  readonly #maker: Maker;
  readonly #waitsFor: Job[] = [];
  /** Aborts when the output is no longer wanted, or the whole call stops. */
  #stop: AbortController | undefined;
  #stopWaiting = (): void => {};
  #givePlaceUp: (() => void) | undefined;

  /** One that is `unsure` first asks its old questions again, and ends there if the answers are the same. */
  constructor(
    readonly output: Output,
    private readonly writer: Writer,
    private readonly mirror: Mirror,
    unsure: boolean,
  ) {
    this.step = output.step;
    this.#maker = new Maker(this, writer, mirror);
    this.awaited = new Promise((resolve) => (this.#stopWaiting = resolve));
    this.done = this.#run(output.job, unsure).finally(this.#stopWaiting);
    output.job = this;
  }

  get hasRead(): boolean {
    return this.#maker.depends.size + this.asks.size > 0;
  }

  /** Whether it makes what the output now wants. A change time that moves meanwhile does not count. */
  isFor({ rule, step }: Output): boolean {
    const withoutChangeTime = (inputs: string): string => inputs.replace(/:[^: ]*(?= )/, '');
    const isSame = rule === this.#maker.rule && step.origin === this.step.origin && !this.isCancelled;
    return isSame && withoutChangeTime(rule.inputsOf(step)) === withoutChangeTime(this.#maker.inputs);
  }

  cancel(): void {
    this.isCancelled = true;
    this.#stop?.abort(new Error('The output is no longer wanted.'));
    this.onCancel?.();
  }

  async #run(earlier: Job | undefined, unsure: boolean): Promise<void> {
    const { output, writer, mirror } = this;
    const { program } = this.#maker.rule;
    let timer: NodeJS.Timeout | undefined;
    try {
      // This also lets all jobs of a pass be known before the first one asks for another.
      await earlier?.done;
      if (unsure && (await this.#getsTheSameAnswers()))
        return writer.settle(output, output.failure ? 'dropped' : 'same');
      this.#givePlaceUp = await mirror.jobs.take(!!program);
      if (mirror.signal.aborted) return;
      if (this.isCancelled) return writer.settle(output, 'dropped');
      this.#stop = new AbortController();
      this.startedAt = Date.now();
      mirror.jobs.running.add(this);
      if (program && mirror.events) timer = this.#watchTheClock(OVERDUE_MS);
      await this.#maker.make(this.#stop.signal);
    } catch (error) {
      if (error instanceof ProgramError) mirror.fail(error);
      else if (this.isCancelled) writer.settle(output, 'dropped');
      else this.#maker.fail(error);
    } finally {
      clearInterval(timer);
      this.isDone = true;
      this.#leavePlace();
      mirror.jobs.running.delete(this);
      if (output.job === this) output.job = undefined;
    }
  }

  /** Passes the abort of the whole call on. */
  abort(reason: unknown): void {
    this.#stop?.abort(reason);
  }

  #watchTheClock(ms: number): NodeJS.Timeout {
    return setInterval(() => {
      const overdue = [...this.mirror.jobs.running].filter(({ isOverdue }) => isOverdue).length;
      if (this.isOverdue || Date.now() - this.startedAt < ms * 2 ** overdue) return;
      this.isOverdue = true;
      this.#leavePlace();
      this.#stopWaiting();
    }, ms / 8);
  }

  #leavePlace(): void {
    this.#givePlaceUp?.();
    this.#givePlaceUp = undefined;
  }

  async #getsTheSameAnswers(): Promise<boolean> {
    const { failure, entry } = this.output;
    for (const [source, answer] of (failure ?? entry?.details)?.asks ?? []) {
      if ((await this.outputOf(source).catch(() => null)) !== answer) return (this.asks.clear(), false);
    }
    if (entry?.details?.hash && !failure) nameWithHash(this.step, this.#maker.rule, entry.details.hash);
    return true;
  }

  /** The absolute path of the output of a source, once that is made. */
  async outputOf(source: string): Promise<string | null> {
    const { outputs, jobs } = this.mirror;
    outputs.listen(this.output, source);
    this.asks.set(source, null);
    const hadPlace = !!this.#stop;
    for (let job; (job = outputs.of(source)?.job);) {
      const circle = job.#wayTo(this, new Set());
      if (circle)
        throw new ValueError(
          `outputOf goes in a circle: ${printable([this, ...circle].map(({ step }) => step.pair.from).join(' -> '))}. Take one of these out.`,
        );
      // It gives its place up while it waits, so that the other can run.
      this.#waitsFor.push(job);
      this.#leavePlace();
      await job.done;
      this.#waitsFor.splice(this.#waitsFor.indexOf(job), 1);
      if (!hadPlace || this.#waitsFor.length > 0) continue;
      const place = await jobs.take(false);
      if (this.isDone || this.#givePlaceUp || this.#waitsFor.length > 0) place();
      else this.#givePlaceUp = place;
    }
    const output = outputs.of(source);
    if (output && !output.entry) throw new Error(`The output of ${quote(output.step.pair.from)} could not be made.`);
    this.asks.set(source, output?.entry?.path ?? null);
    return output?.entry?.path ?? null;
  }

  /** The jobs by which this one waits for the other, both included. */
  #wayTo(other: Job, seen: Set<Job>): Job[] | undefined {
    if (this === other) return [this];
    for (const next of seen.has(this) ? [] : this.#waitsFor) {
      const way = next.#wayTo(other, seen.add(this));
      if (way) return [this, ...way];
    }
    return undefined;
  }
}
