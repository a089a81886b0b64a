// When each output is made. It lives as long as the call, and it alone changes the state of an output.

import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { eachWithPauses, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { foldersAbove } from '../disk/paths.js';
import { isFresh, TICK_MS } from '../disk/stat.js';
import { codeOf, linesOfError } from '../errors.js';
import type { Pair } from '../errors.js';
import { addTo, groupBy } from '../groups.js';
import { entryOf } from './commit.js';
import type { Commit, Made } from './commit.js';
import { judge } from './judge/judge.js';
import { isThere, writtenOf } from './judge/ownership.js';
import { lacksContents } from './judge/stamps.js';
import type { Reason } from './judge/why.js';
import type { BuildState, Failed, State } from './known/outputs.js';
import { sourcesOf } from './known/wanted.js';
import type { WantedOutput } from './known/wanted.js';
import { Attempt } from './make/attempt.js';
import type { End, Surroundings } from './make/attempt.js';
import { Gate, Job, Slots } from './make/job.js';
import { copyAll } from './make/produce.js';
import type { Product } from './make/produce.js';
import type { TempFiles } from './make/temp-files.js';
import { hintOfCwd } from './make/warnings.js';
import type { LooseEnd } from './make/workplace.js';
import type { Dirty, Task } from './plan/dirty.js';
import type { Entry, Inputs } from './record/entry.js';
import { workFolderOf } from './record/names.js';
import type { Candidates } from './remove/candidates.js';
import { shown } from './report.js';
import type { Report } from './report.js';
import { Retries } from './retries.js';

// Copies are made and published a slice at a time, which takes one line of the record.
const SLICE = { most: 256, least: 16, bytes: 2 ** 26 };
const TRANSFORMS_AT_ONCE = 16;
const PASSING = new Set<unknown>(['EACCES', 'EPERM', 'EBUSY', 'EMFILE', 'ENOSPC']);

export class Schedule implements Surroundings {
  /** By key: the latest job, until it ends. */
  readonly running = new Map<string, { job: Job; task: Task }>();
  readonly looseEnds: LooseEnd[] = [];
  readonly gate = new Gate();
  /** What has been made since all jobs last ended. */
  readonly made = new Set<WantedOutput>();
  readonly retries: Retries;
  readonly #slots: { transforms: Slots; programs: Slots };
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly build: BuildState,
    readonly tempFiles: TempFiles,
    private readonly commit: Commit,
    private readonly report: Report,
    private readonly candidates: Candidates,
  ) {
    const { options, signal, events } = build.call;
    this.retries = new Retries(build);
    const transforms = new Slots(options.concurrency ?? TRANSFORMS_AT_ONCE);
    this.#slots = { transforms, programs: options.concurrency ? transforms : new Slots(availableParallelism()) };
    signal.addEventListener('abort', () => {
      for (const { job } of this.running.values()) {
        job.abort(signal.reason);
        // A single run waits for what is under way, but a watch has no result to complete.
        if (events) job.cancel();
      }
    });
  }

  /** Jobs run side by side. All that looks at the state or changes it takes turns: a pass, and the end of a job. */
  exclusively<T>(work: () => T | Promise<T>): Promise<T> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  /** Gives each output the state that it was judged to have, and returns the tasks for the rest. */
  *accept({ changed, current, maybeDirty, waiting, gone }: Dirty): Pausable<Task[]> {
    const { outputs } = this.build;
    yield* eachWithPauses(current, (want) => {
      const { key, step } = want;
      const { inputs } = outputs.latestOf(key) as Entry;
      // It keeps the files that it has, so none is released.
      outputs.setState(key, outputs.stateOf(key) ?? { kind: 'current', origin: step.origin, inputs });
      if (!maybeDirty.has(want)) this.report.skip(want, this.#pairOf(want));
    });
    // These keep their state, but the manifest and the candidates for removal must hear of them.
    for (const key of waiting) this.#setState(key, outputs.stateOf(key));
    for (const key of gone) {
      this.running.get(key)?.job.cancel();
      this.#setState(key, this.running.has(key) ? outputs.stateOf(key) : undefined);
    }
    const tasks: Task[] = [];
    const add = (want: WantedOutput, reason: Reason | undefined): void => {
      const { key, rule, step } = want;
      const earlier = this.running.get(key);
      const before = earlier ? earlier.task.before : outputs.stateOf(key);
      earlier?.job.cancel();
      if (earlier) this.report.drop(earlier.task.want);
      tasks.push({ want, step, reason, inputs: rule.inputsOf(want), before });
      this.#setState(key, undefined);
    };
    yield* eachWithPauses(changed, ({ want, reason }) => add(want, reason));
    for (const want of maybeDirty) if (outputs.stateOf(want.key)) add(want, undefined);
    return tasks;
  }

  /**
   * A folder of sources has become a file, or the reverse. The file of a cancelled job is then in the way, below or
   * above the new output. That is no conflict: the task is tried again once those jobs have ended.
   */
  withoutPostponed(tasks: Task[]): Task[] {
    const endingAt = new Map<string, Set<Promise<void>>>();
    const endingBelow = new Map<string, Set<Promise<void>>>();
    for (const { job, task } of this.running.values()) {
      if (!job.isCancelled) continue;
      addTo(endingAt, task.step.destination, job.done);
      for (const folder of foldersAbove(task.step.destination)) addTo(endingBelow, folder, job.done);
    }
    this.tempFiles.tidyIn(new Set(tasks.map(({ step }) => step.destination)));
    if (endingAt.size === 0) return tasks;
    return tasks.filter((task) => {
      const { destination } = task.step;
      const above = [...foldersAbove(destination)].flatMap((folder) => [...(endingAt.get(folder) ?? [])]);
      const jobs = [...above, ...(endingBelow.get(destination) ?? [])];
      if (jobs.length === 0) return true;
      this.holdBack(task, 'postponed');
      void Promise.allSettled(jobs).then(() => this.exclusively(() => this.retry([task.want.key])));
      return false;
    });
  }

  /** For a task that has a conflict. It waits as one that has failed does, and it says whether that is news. */
  holdBack(task: Task, reason: string): boolean {
    const isNews = this.#noteFailure(task, { inputs: task.inputs, message: reason, mayPass: true });
    return isNews && !this.#isOvertaken(task.want);
  }

  /** For a copy whose destination is its source already. */
  takeAsItIs({ want, step, inputs, hash }: Task): void {
    const unrecorded = entryOf({ want, step, hash, file: writtenOf(step.stat, undefined) }, inputs, 0);
    this.#setState(want.key, { kind: 'current', origin: step.origin, inputs, unrecorded });
    this.report.skip(want, step.pair);
  }

  /**
   * Call it in `exclusively`. It resolves once the copies are written, to the jobs, which start when the turn is over. With
   * `mayBeFresh`, any input may have been written a moment ago.
   */
  async start(tasks: readonly Task[], mayBeFresh: boolean): Promise<Job[]> {
    const { call, records } = this.build;
    this.report.plan(tasks.map(({ want }) => want));
    for (const [rule, own] of groupBy(tasks, ({ want }) => want.rule))
      this.tempFiles.willWriteIn(records.of(rule), own.map(folderOfTask));
    // A copy must wait too where a program that was cancelled may still write at its path.
    const needsJob = ({ want }: Task): boolean => want.rule.makes(want.step) || this.running.has(want.key);
    const [made, copies] = [tasks.filter(needsJob), tasks.filter((task) => !needsJob(task))];
    await runInSlices(eachWithPauses(new Set(made.map(folderOfTask)), mayMakeFolder), undefined);
    // A second write in the same tick of the clock leaves a file's stamp as it is. After the tick, a read has it.
    if ((mayBeFresh && made.length > 0) || tasks.some(({ want }) => sourcesOf(want).some(({ stat }) => isFresh(stat))))
      await sleep(TICK_MS);
    for (const slice of slicesOf(copies)) if (!call.signal.aborted) await this.#copy(slice);
    return call.signal.aborted ? [] : made.map((task) => this.#startJob(task));
  }

  /** Has a watch try these failed outputs again. */
  retry(keys: readonly string[]): void {
    const { call, outputs } = this.build;
    for (const key of keys) {
      const state = outputs.stateOf(key);
      if (state?.kind !== 'failed' || state.isDue) continue;
      this.#setState(key, { ...state, isDue: true });
      call.events?.hint(state.origin);
    }
  }

  get isIdle(): boolean {
    return this.running.size === 0;
  }

  jobOf(key: string): Job | undefined {
    return this.running.get(key)?.job;
  }

  /** The sources of the retries that are running. */
  get retrying(): string[] {
    return [...this.running.values()].flatMap(({ task }) => (task.reason?.kind === 'retry' ? task.step.origin : []));
  }

  async #copy(tasks: readonly Task[]): Promise<void> {
    const { signal, options } = this.build.call;
    const wants = tasks.map(({ want }) => want);
    const results = await copyAll(wants, this.tempFiles, { width: options.concurrency, signal });
    const batch: Made[] = [];
    const late: Made[] = [];
    for (const task of tasks) {
      const result = results.get(task.want);
      if (result && 'error' in result) this.#fail(task, task.inputs, result.error);
      if (!result || 'error' in result) continue;
      const made = this.#madeOf(task, task.inputs, [result]);
      // A source that was edited since it was planned has another hash.
      if (result.hash === task.hash && task.verdict) batch.push({ ...made, verdicts: [task.verdict] });
      else late.push(made);
    }
    await this.commit.publish(batch);
    for (const made of late) await this.commit.publish([made]);
  }

  #startJob(task: Task): Job {
    const { key, rule, step } = task.want;
    const earlier = this.running.get(key)?.job;
    const job = new Job(step.pair.from, rule.program ? this.#slots.programs : this.#slots.transforms, async (self) => {
      await earlier?.done;
      const end = await new Attempt(task, self, this).run();
      await this.exclusively(() => this.#end(task, self, end));
      void this.gate.arrive(self);
    });
    if (rule.recipe.isInMemory) this.gate.add(job);
    this.running.set(key, { job, task });
    this.#setState(key, { kind: 'running', origin: step.origin, inputs: task.inputs });
    return job;
  }

  async #end(task: Task, job: Job, { inputs, products, failure }: End): Promise<void> {
    const { want } = task;
    const isLatest = this.running.get(want.key)?.job === job;
    if (isLatest) this.running.delete(want.key);
    if (job.isCancelled) {
      await this.commit.discard(products ?? []);
      if (!isLatest || this.build.outputs.stateOf(want.key)?.kind !== 'running') return;
      this.report.drop(want);
      this.#setState(want.key, undefined);
      // Its source may have come back meanwhile.
      return this.build.call.events?.hint(want.step.origin);
    }
    if (products && inputs.basis) this.build.outputs.shared?.store(want.rule, inputs.basis);
    if (products?.length === 0) this.#endWithNull(task, inputs);
    else if (products) await this.commit.publish([this.#madeOf(task, inputs, products)]);
    else if (failure) this.#fail(task, inputs, failure.error, failure.endedAt);
    else this.#restore(task);
    if (products) this.#hintAtDependents(want);
    // What it has read was not watched at that time.
    if (inputs.files || inputs.questions || inputs.basis) this.build.call.events?.hint(want.step.origin);
  }

  /** Most have waited for this output. One that was busy when this job began may have been found right without it. */
  #hintAtDependents({ key }: WantedOutput): void {
    const { call, outputs } = this.build;
    if (!call.events) return;
    for (const dependent of outputs.dependentsOfOutput(key)) {
      const state = outputs.stateOf(dependent);
      if (state && state.kind !== 'running') call.events.hint(state.origin);
    }
  }

  #madeOf(task: Task, inputs: Inputs, products: Product[]): Made {
    const { want, reason } = task;
    const onEnd: Made['onEnd'] = (entries, error) => {
      if (!entries) return this.#fail(task, inputs, error);
      this.#setState(want.key, { kind: 'current', origin: want.step.origin, inputs, isNew: reason?.kind === 'new' });
      if (lacksContents(want, inputs)) this.made.add(want);
      const pairs = entries.map(({ pair }) => pair);
      this.report.succeed(want, pairs);
    };
    return { inputs, products, onEnd };
  }

  #endWithNull({ want }: Task, inputs: Inputs): void {
    this.commit.noteNull(want, inputs);
    this.made.add(want);
    this.#setState(want.key, { kind: 'current', origin: want.step.origin, inputs });
    this.report.drop(want);
    this.report.skip(want, this.#pairOf(want));
  }

  /** For a task that has turned out not to be dirty. */
  #restore({ want, before }: Task): void {
    const { call, outputs, records } = this.build;
    this.#setState(want.key, before);
    this.report.drop(want);
    if (before?.kind === 'current') this.report.skip(want, this.#pairOf(want));
    // A pass may have had its turn since it was judged, and passes leave a running output alone.
    if (call.events && judge(want, before, outputs, records).reason) call.events.hint(want.step.origin);
  }

  #fail(task: Task, inputs: Inputs, error: unknown, endedAt?: number): void {
    const { want, step } = task;
    const message = linesOfError(error)
      .join()
      .replace(/\.named-glob-[\w-]+/g, '');
    const isNews = this.#noteFailure(task, { inputs, message, mayPass: PASSING.has(codeOf(error)), endedAt });
    const hasGone = codeOf(error) === 'ENOENT' && this.#isOvertaken(want);
    this.report.drop(want);
    if (isNews && !hasGone) this.report.fail(step.pair, error, hintOfCwd(want.rule));
  }

  /** Under watch, a source that has just gone or become a folder is no failure, since its event is on the way. */
  #isOvertaken(want: WantedOutput): boolean {
    return !!this.build.call.events && sourcesOf(want).some(({ origin }) => !isThere(origin));
  }

  /** Says whether it is news. A retry that ends as the try before is not. */
  #noteFailure({ want, reason, before }: Task, failure: Omit<Failed, 'kind' | 'origin' | 'wasRetry'>): boolean {
    const wasRetry = reason?.kind === 'retry';
    this.#setState(want.key, { kind: 'failed', origin: want.step.origin, wasRetry, ...failure });
    this.retries.note(want.key);
    return !(wasRetry && before?.kind === 'failed' && before.message === failure.message);
  }

  #setState(key: string, state: State | undefined): void {
    this.build.outputs.setState(key, state);
    this.candidates.releaseOf(key);
  }

  /** With the hash that the output has. */
  #pairOf({ key, rule, step }: WantedOutput): Pair {
    if (!rule.hashes) return step.pair;
    const hash = this.build.outputs.latestOf(key)?.hash;
    return hash ? rule.withHash(step, hash).pair : shown(step.pair);
  }
}

function folderOfTask({ want }: Task): string {
  return workFolderOf(want.step.destination);
}

/** Done before the jobs start, so that none takes this change of a folder for one of its inputs. A failure shows later. */
function mayMakeFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, { recursive: true });
  } catch {
    // The job meets it again.
  }
}

function* slicesOf(tasks: readonly Task[]): Generator<Task[]> {
  let slice: Task[] = [];
  let bytes = 0;
  for (const task of tasks) {
    slice.push(task);
    bytes += task.step.stat.size;
    const isLarge = bytes >= SLICE.bytes && slice.length >= SLICE.least;
    if (slice.length < SLICE.most && !isLarge) continue;
    yield slice;
    [slice, bytes] = [[], 0];
  }
  if (slice.length > 0) yield slice;
}
