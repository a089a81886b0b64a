// One try at an output, as a job: it waits for a slot and for the outputs that it asks for, and ends in temporary files.
// It changes no state and publishes nothing.

import { mayStat } from '../../disk/stat.js';
import { ProgramError } from '../../exec/program.js';
import { quote } from '../../messages.js';
import { isSameFile, judge } from '../judge/judge.js';
import { tellWhy } from '../judge/why.js';
import type { BuildState } from '../known/outputs.js';
import type { Task } from '../plan/dirty.js';
import type { Inputs, Observed, OutputDependency, RecipeStamp } from '../record/entry.js';
import type { Job } from './job.js';
import { Observation } from './observation.js';
import { produce } from './produce.js';
import type { Product } from './produce.js';
import { Reads } from './reads.js';
import type { TempFiles } from './temp-files.js';
import type { LooseEnd, Workplace } from './workplace.js';

/** How a try has ended. `products` is empty for a transform that gave null. With neither them nor a `failure`, it was not dirty. */
export interface End {
  inputs: Inputs;
  products?: Product[];
  failure?: { error: unknown; endedAt: number };
}

/** What a try needs of the schedule. */
export interface Surroundings {
  build: BuildState;
  tempFiles: TempFiles;
  looseEnds: LooseEnd[];
  /** Runs the work once no pass is under way. */
  exclusively<T>(work: () => T): Promise<T>;
  jobOf(key: string): Job | undefined;
}

type Dependency = Omit<OutputDependency, 'answer'>;

export class Attempt {
  #reads: Reads | undefined;
  #observed: Observed | undefined;
  #recipeAfter: (() => RecipeStamp) | undefined;

  constructor(
    private readonly task: Task,
    private readonly job: Job,
    private readonly around: Surroundings,
  ) {}

  async run(): Promise<End> {
    const { task, job } = this;
    const { call } = this.around.build;
    const { rule } = task.want;
    try {
      // The pass that has started this job must end first, so that the jobs which it may wait for all exist.
      await this.around.exclusively(() => {});
      if (!task.reason && (await job.waitForWork(this.#isStillRight()))) return { inputs: task.inputs };
      await job.takeSlot(!!rule.program && !!call.events);
      job.signal.throwIfAborted();
      this.#recipeAfter = rule.recipe.begin(task.inputs.recipe);
      let products = await this.#produce();
      if (await this.#hasReadTooEarly()) {
        for (const { part } of products) await this.around.tempFiles.files.discard(part);
        products = await this.#produce();
      }
      return { inputs: this.#inputs(), products };
    } catch (error) {
      if (error instanceof ProgramError) call.fail(error);
      this.#reads?.addThoseOfLastTry();
      return { inputs: this.#inputs(), failure: { error, endedAt: Date.now() } };
    }
  }

  async #produce(): Promise<Product[]> {
    const { job } = this;
    const { want, reason, before } = this.task;
    const { build, tempFiles, looseEnds } = this.around;
    const reads = new Reads(want, before?.inputs ?? build.outputs.latestOf(want.key)?.inputs, build);
    this.#reads = reads;
    const ask: Workplace['ask'] = (about, path) => this.#ask({ about, path }, reads);
    const observation = build.call.observes(want.rule) ? new Observation(want, reads, build) : undefined;
    const isRetry = reason?.kind === 'retry';
    let products;
    try {
      products = await produce(want, { build, tempFiles, looseEnds, job, reads, observation, isRetry, ask });
      return products;
    } finally {
      this.#observed = observation?.end(!!products);
    }
  }

  /** With the change time that the source has now, if nothing else has changed. To make the output may have moved that. */
  #inputs(): Inputs {
    const { want, inputs } = this.task;
    const now = mayStat(want.step.origin, true);
    const source = now && isSameFile(now, inputs.source) ? now : inputs.source;
    return {
      ...inputs,
      source,
      recipe: this.#recipeAfter?.() ?? inputs.recipe,
      ...this.#reads?.inputs,
      observed: this.#observed,
    };
  }

  /** For a task that may be dirty: waits for the outputs that it has read, and judges it again. */
  async #isStillRight(): Promise<boolean> {
    const { want, before } = this.task;
    const { build } = this.around;
    // At a circle, one that was up to date is made again to report that. One that has failed has done so already.
    const hasFailed = before?.kind === 'failed';
    const isSame = await this.#hasSameAnswers(before?.inputs.questions ?? []).catch(() => hasFailed);
    const { reason } = judge(want, before, build.outputs, build.records);
    if (reason) tellWhy(want, reason, build);
    return isSame && !reason;
  }

  /** Whether it has read an output that was still being made, without waiting for that. */
  async #hasReadTooEarly(): Promise<boolean> {
    const isSame = this.#hasSameAnswers(this.#reads?.outputsRead ?? []);
    return !(await this.job.waitForWork(isSame).catch(() => true));
  }

  /** It stops at the first that differs, since the transform might then not ask the rest. */
  async #hasSameAnswers(questions: readonly OutputDependency[]): Promise<boolean> {
    for (const question of questions) {
      await this.#waitForSubject(question);
      if (this.around.build.outputs.answerTo(question) !== question.answer) return false;
    }
    return true;
  }

  async #ask(question: Dependency, reads: Reads): Promise<string | null> {
    const { outputs } = this.around.build;
    // The question counts even if the wait fails, or the transform does meanwhile.
    reads.note({ ...question, answer: outputs.answerTo(question) });
    await this.#waitForSubject(question);
    const [subject, answer] = [outputs.subjectOf(question), outputs.answerTo(question)];
    reads.note({ ...question, answer });
    const hasFailed = subject && !outputs.isKnownAtOnce(question) && !outputs.isCurrent(subject.key);
    if (hasFailed && !(answer && mayStat(answer)))
      throw new Error(`The output of ${quote(subject.step.pair.from)} could not be made.`);
    return answer;
  }

  async #waitForSubject(question: Dependency): Promise<void> {
    const { around } = this;
    const { outputs } = around.build;
    const findJob = (): Job | undefined => {
      const subject = outputs.isKnownAtOnce(question) ? undefined : outputs.subjectOf(question);
      return subject && around.jobOf(subject.key);
    };
    // The job that it has waited for may have been replaced by another.
    for (let other = await around.exclusively(findJob); other; other = await around.exclusively(findJob))
      await this.job.waitForJob(other, question.about === 'name');
  }
}
