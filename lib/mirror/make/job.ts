// The life of one try of a transform or a program: it waits for a slot and for other jobs, and can be cancelled.

import { ValueError } from '../../errors.js';
import { printable } from '../../messages.js';

// Under `watch`, a program that has run this long gives up its slot. The time doubles with each such program.
const OVERDUE_MS = 2_000;

/** Lets only so many jobs run at once. */
export class Slots {
  overdue = 0;
  readonly #waiting = new Set<() => void>();

  constructor(private free: number) {}

  async take(): Promise<void> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.#waiting.add(resolve));
  }

  giveBack(): void {
    const [next] = this.#waiting;
    if (!next) return void this.free++;
    this.#waiting.delete(next);
    next();
  }
}

/** The jobs of all calls whose transform has not settled. */
const unsettled = new Set<Job>();

/** Node has nothing left to do, so nothing can settle them any more, and it would exit as if all were done. */
function giveUpUnsettled(): void {
  for (const job of unsettled) job.giveUp();
  // Node asks again only if it was given something to do, and the next job may be as stuck.
  setImmediate(() => {});
}

/** The work of transforms that were cancelled. They may still be tidying up. */
const abandoned = new Set<Promise<unknown>>();

function abandon(work: Promise<unknown>): void {
  abandoned.add(work);
  void work.catch(() => {}).then(() => abandoned.delete(work));
}

export function abandonedWork(): Promise<unknown> {
  return Promise.allSettled(abandoned);
}

/** Opens each time that none of some jobs is at work: each has ended, or waits here. */
export class Gate {
  readonly #atWork = new Set<Job>();
  readonly #waiting: (() => void)[] = [];

  add(job: Job): void {
    this.#atWork.add(job);
  }

  /** For a job that has ended, or is to wait. */
  arrive(job: Job): Promise<void> {
    const opened = new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#atWork.delete(job);
    if (this.#atWork.size === 0) for (const open of this.#waiting.splice(0)) open();
    return opened;
  }
}

export class Job {
  readonly done: Promise<void>;
  isDone = false;
  isCancelled = false;
  isOverdue = false;
  readonly #stop = new AbortController();
  readonly #waitsFor: Job[] = [];
  /** How many of its questions are open. Each may wait for a job, and then for a slot. */
  #questions = 0;
  /** Set where the job that it waits for has turned out to wait for this one. */
  #circle: Error | undefined;
  #needsSlot = false;
  #hasSlot = false;
  #clock: NodeJS.Timeout | undefined;
  /** Resolves once another job waits for this one. */
  readonly #awaited: Promise<void>;
  #onAwaited: (() => void) | undefined;
  #interrupt: ((error: unknown) => void) | undefined;

  /** `source` is its name in messages. */
  constructor(
    private readonly source: string,
    private readonly slots: Slots,
    work: (job: Job) => Promise<void>,
  ) {
    this.#awaited = new Promise((resolve) => (this.#onAwaited = resolve));
    this.done = work(this).finally(() => {
      this.isDone = true;
      clearInterval(this.#clock);
      if (this.isOverdue) slots.overdue--;
      this.#leaveSlot();
    });
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Asks it to stop. What it finishes all the same still counts. */
  abort(reason: unknown): void {
    this.#stop.abort(reason);
  }

  /** Nothing that it makes is wanted any more. */
  cancel(): void {
    this.isCancelled = true;
    this.abort(new Error('The output is no longer wanted.'));
    this.#interrupt?.(this.signal.reason);
  }

  giveUp(): void {
    const message = `The transform of ${printable(this.source)} never ended: nothing is left that could settle its promise.`;
    if (this.#questions === 0) this.#interrupt?.(new Error(`${message} Make it resolve or reject in every case.`));
  }

  async takeSlot(mayBeOverdue: boolean): Promise<void> {
    this.#needsSlot = true;
    await this.slots.take();
    this.#hasSlot = true;
    if (!mayBeOverdue) return;
    const start = performance.now();
    this.#clock = setInterval(() => {
      if (this.isOverdue || performance.now() - start < OVERDUE_MS * 2 ** this.slots.overdue) return;
      this.isOverdue = true;
      this.slots.overdue++;
      this.#leaveSlot();
    }, OVERDUE_MS / 8);
  }

  /** Waits for work that cannot be ended, until it is cancelled or given up. */
  async waitForWork<T>(work: T | Promise<T>): Promise<T> {
    const interrupted = new Promise<never>((_, reject) => (this.#interrupt = reject));
    if (this.isCancelled) this.#interrupt?.(this.signal.reason);
    if (unsettled.size === 0) process.on('beforeExit', giveUpUnsettled);
    unsettled.add(this);
    try {
      return await Promise.race([interrupted, work]);
    } finally {
      this.#interrupt = undefined;
      if (this.isCancelled) abandon(Promise.resolve(work));
      unsettled.delete(this);
      if (unsettled.size === 0) process.off('beforeExit', giveUpUnsettled);
    }
  }

  /** For a job whose work is done. It says whether the gate has opened: a job that another waits for cannot stay there. */
  async waitAt(gate: Gate): Promise<boolean> {
    this.#leaveSlot();
    const interrupted = new Promise<void>((resolve) => this.signal.addEventListener('abort', () => resolve()));
    const opened = gate.arrive(this).then(() => true);
    return !this.signal.aborted && !!(await Promise.race([opened, this.#awaited, interrupted]));
  }

  /** It gives up its slot meanwhile, so that the other can run. */
  async waitForJob(other: Job, isReference: boolean): Promise<void> {
    const circle = other.#wayTo(this, new Set());
    if (circle) {
      // All fail in the same words, whichever of them has closed the circle.
      const error = errorOfCircle(
        circle.map(({ source }) => source),
        isReference,
      );
      for (const job of circle.slice(0, -1)) job.#circle = error;
      throw error;
    }
    other.#onAwaited?.();
    this.#questions++;
    this.#waitsFor.push(other);
    this.#leaveSlot();
    await other.done;
    this.#waitsFor.splice(this.#waitsFor.indexOf(other), 1);
    if (this.#needsSlot && this.#waitsFor.length === 0) {
      await this.slots.take();
      // While it waited for that, it may have ended, or asked something else.
      if (this.isDone || this.#hasSlot || this.#waitsFor.length > 0) this.slots.giveBack();
      else this.#hasSlot = true;
    }
    this.#questions--;
    const error = this.#circle;
    this.#circle = undefined;
    if (error) throw error;
  }

  #leaveSlot(): void {
    if (this.#hasSlot) this.slots.giveBack();
    this.#hasSlot = false;
  }

  /** The jobs by which this one waits for the other, both included. */
  #wayTo(other: Job, seen: Set<Job>): Job[] | undefined {
    if (this === other) return [this];
    if (seen.has(this)) return undefined;
    seen.add(this);
    for (const next of this.#waitsFor) {
      const way = next.#wayTo(other, seen);
      if (way) return [this, ...way];
    }
    return undefined;
  }
}

function errorOfCircle(sources: readonly string[], isReference: boolean): Error {
  const first = sources.indexOf(sources.toSorted()[0] as string);
  const way = printable([...sources.slice(first), ...sources.slice(0, first + 1)].join(' -> '));
  if (!isReference) return new ValueError(`outputOf goes in a circle: ${way}. Take one of these out.`);
  return new ValueError(
    `References go in a circle: ${way}. Take one of these out, or give one of the files a name with no hash.`,
  );
}
