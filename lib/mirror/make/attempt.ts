// One try at an output, as a job: it waits for a slot and for the outputs that it asks for, and ends in temporary files.
// It changes no state and publishes nothing.

import { mayStat } from '../../disk/stat.js';
import { ProgramError } from '../../exec/program.js';
import { quote } from '../../messages.js';
import { judge } from '../judge/judge.js';
import { isSameFile } from '../judge/stamps.js';
import { tellWhy } from '../judge/why.js';
import type { BuildState } from '../known/outputs.js';
import type { Task } from '../plan/dirty.js';
import { errorOfCache } from '../plan/follow.js';
import type { Basis, Inputs, OutputDependency } from '../record/entry.js';
import type { Gate, Job } from './job.js';
import { Observation } from './observation.js';
import { OwnInputs } from './own-inputs.js';
import { produce } from './produce.js';
import type { Product } from './produce.js';
import { reloadIfSame } from './same-bytes.js';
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
  /** For the jobs of transforms. */
  gate: Gate;
  /** Runs the work once no pass is under way. */
  exclusively<T>(work: () => T): Promise<T>;
  jobOf(key: string): Job | undefined;
}

type Dependency = Omit<OutputDependency, 'answer'>;

export class Attempt {
  #own: OwnInputs | undefined;
  #observation: Observation | undefined;
  #basis: Basis | undefined;

  constructor(
    private readonly task: Task,
    private readonly job: Job,
    private readonly around: Surroundings,
  ) {}

  async run(): Promise<End> {
    const { task, job } = this;
    const { call } = this.around.build;
    const { rule } = task.want;
    let products: Product[] = [];
    try {
      // The pass that has started this job must end first, so that the jobs which it may wait for all exist.
      await this.around.exclusively(() => {});
      if (!task.reason && (await job.waitForWork(this.#isStillRight()))) return { inputs: task.inputs };
      await job.takeSlot(!!rule.program && !!call.events);
      job.signal.throwIfAborted();
      products = await this.#produce();
      if (await this.#hasReadTooEarly()) {
        await this.#discard(products.splice(0));
        products = await this.#produce();
      }
      for (const { part, file } of rule.recipe.hasBasis ? products : [])
        if (file.hash) this.#own?.dependOnPlace(call.state.placeIn(part));
      const inputs = this.#inputs();
      await this.#refuseIfCached(inputs, products);
      return { inputs, products };
    } catch (error) {
      await this.#discard(products);
      if (error instanceof ProgramError) call.fail(error);
      this.#own?.addThoseOfLastTry();
      return { inputs: this.#inputs(), failure: { error, endedAt: Date.now() } };
    }
  }

  async #produce(): Promise<Product[]> {
    const { job } = this;
    const { want, reason, before } = this.task;
    const { build, tempFiles, looseEnds } = this.around;
    const own = new OwnInputs(want, before?.inputs ?? build.outputs.latestOf(want.key)?.inputs, build);
    const ask: Workplace['ask'] = (about, path) => this.#ask({ about, path }, own);
    // What a transform with a `key` reads may reach the others, by way of a cache.
    const isObserved = !!build.outputs.shared && (want.rule.recipe.isInMemory || want.rule.recipe.hasBasis);
    const observation = isObserved ? new Observation(want, own, build) : undefined;
    this.#own = own;
    this.#observation = observation;
    try {
      return await produce(want, {
        build,
        tempFiles,
        looseEnds,
        job,
        own,
        observation,
        isRetry: reason?.kind === 'retry',
        ask,
      });
    } finally {
      this.#basis = observation?.end();
    }
  }

  async #discard(products: readonly Product[]): Promise<void> {
    for (const { part } of products) await this.around.tempFiles.files.discard(part);
  }

  /** It throws if the output may have been made from an earlier text of a file. Any other transform may yet read that anew. */
  async #refuseIfCached(inputs: Inputs, [main]: readonly Product[]): Promise<void> {
    const { want } = this.task;
    const { build, gate } = this.around;
    const { call, outputs } = build;
    const cachedInput = (): string | undefined => outputs.shared?.cachedInputOf(want.rule, inputs);
    const input = cachedInput() && (await this.job.waitAt(gate)) && cachedInput();
    if (input) throw errorOfCache(input, call);
    if (call.config && call.events && this.#observation)
      reloadIfSame(this.task, inputs, main, this.#observation, build);
  }

  /** With the change time that the source has now, if nothing else has changed. To make the output may have moved that. */
  #inputs(): Inputs {
    const { want, inputs } = this.task;
    const now = mayStat(want.step.origin, true);
    const source = now && isSameFile(now, inputs.source) ? now : inputs.source;
    return { ...inputs, source, ...this.#own?.inputs, basis: this.#basis };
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
    const isSame = this.#hasSameAnswers(this.#own?.outputsRead ?? []);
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

  async #ask(question: Dependency, own: OwnInputs): Promise<string | null> {
    const { outputs } = this.around.build;
    // The question counts even if the wait fails, or the transform does meanwhile.
    own.note({ ...question, answer: outputs.answerTo(question) });
    await this.#waitForSubject(question);
    const [subject, answer] = [outputs.subjectOf(question), outputs.answerTo(question)];
    own.note({ ...question, answer });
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
