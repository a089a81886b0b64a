// `mirror`: one pass, or under `watch` one for each change, and what the caller hears of them.

import { inRule, onceEach } from '../errors.js';
import { checkOptions } from '../option-checks.js';
import type { Patterns } from '../pattern/index.js';
import { cwdOf } from '../search/options.js';
import { dropOldState } from '../state/expiry.js';
import type { Target } from '../template/mapping.js';
import type { Events } from '../watch/events.js';
import { checkConfig, optionsOfRule } from './config.js';
import type { FromCommand, MirrorConfig, MirrorOptions, MirrorResult } from './config.js';
import { Loading } from './inputs/loading.js';
import type { Job } from './make/job.js';
import { Passes } from './pass.js';
import { StateFolder } from './record/state-folder.js';
import { checkClean } from './remove/clean.js';
import { Call } from './rules/call.js';
import { Rule } from './rules/rule.js';

// A watch waits this long for the jobs of a pass, so that the manifest changes once. Then it goes on with what is ready.
const PATIENCE_MS = 400;

export async function runMirror(
  from: Patterns,
  to: Target,
  given: MirrorOptions = {},
  command: FromCommand = {},
): Promise<MirrorResult> {
  checkOptions('mirror', given);
  const options = { ...given, onWarning: onceEach(given.onWarning) };
  const loading = new Loading(cwdOf(options));
  const state = new StateFolder(options);
  return run(new Call(options, [new Rule(0, from, to, options, loading, state, false)], loading, state, command));
}

export async function runConfig(config: MirrorConfig, command: FromCommand = {}): Promise<MirrorResult> {
  checkConfig(config);
  const options = { ...config, onWarning: onceEach(config.onWarning) };
  const loading = command.config?.loading ?? new Loading(cwdOf(options));
  const state = new StateFolder(options, command.config?.path);
  const rules = config.rules.map((rule, index) =>
    inRule(
      index,
      () => new Rule(index, rule.from, rule.to as Target, optionsOfRule(rule, options), loading, state, true),
    ),
  );
  return run(new Call(options, rules, loading, state, command));
}

async function run(call: Call): Promise<MirrorResult> {
  for (const rule of call.rules) if (rule.options.clean) checkClean(rule, call);
  const { state } = call;
  for (const path of call.options.dryRun ? [] : new Set([state.path, state.safePath]))
    dropOldState(path, (folder) => state.actual(folder));
  try {
    call.startObserving();
    const passes = new Passes(call);
    const work = (): Promise<MirrorResult> =>
      call.events ? new Watch(call, call.events, passes).run() : runOnce(call, passes);
    return await call.run(work).finally(() => passes.end());
  } finally {
    call.stopObserving();
  }
}

async function runOnce(call: Call, passes: Passes): Promise<MirrorResult> {
  const finish = async (jobs: Job[] = []): Promise<Error | void> => {
    await allDone(jobs);
    return passes.finish().catch((error: Error) => error);
  };
  let failure = await finish(await passes.start({}));
  if (!failure && !call.signal.aborted) failure = await finish(await passes.startForDependents());
  const errors = passes.report.takeErrors();
  const result = passes.report.takeResult();
  call.throwIfFailed();
  const error = errors[0] ?? failure;
  if (error) throw Object.assign(error, { removed: result.removed });
  return result;
}

/** The next pass may start while the jobs of earlier ones are running. */
class Watch {
  /** The result of the last pass that did something. */
  #last: MirrorResult | undefined;
  /** Callers take the first update to mean that the outputs are there, so it waits for these. */
  #firstJobs: Job[] | undefined;
  /** Why the last pass could not be finished. Each sweep may meet that again. */
  #lastFailure: string | undefined;

  constructor(
    private readonly call: Call,
    private readonly events: Events,
    private readonly passes: Passes,
  ) {}

  async run(): Promise<MirrorResult> {
    const { call, events } = this;
    const ending = new Set<Promise<void>>();
    let lastMessage: string | undefined;
    call.signal.addEventListener('abort', () => events.stop());
    if (call.signal.aborted) events.stop();
    for await (const run of events.runs()) {
      try {
        const jobs = await this.passes.start(run);
        this.#firstJobs ??= jobs;
        const ended: Promise<void> = this.#finishAsJobsEnd(jobs)
          .catch((error: Error) => call.fail(error))
          .finally(() => ending.delete(ended));
        ending.add(ended);
        lastMessage = undefined;
      } catch (error) {
        if (!this.#firstJobs && !call.config?.isReloaded && !call.signal.aborted) call.fail(error as Error);
        // The next search looks at everything, and may well meet the same error.
        if (String(error) !== lastMessage) call.onError(error as Error);
        lastMessage = String(error);
        this.#missed();
      }
    }
    await Promise.all(ending);
    call.throwIfFailed();
    return this.#last ?? { done: [], skipped: [], removed: [] };
  }

  /** To run out of watches ends the call. */
  #missed(): void {
    try {
      this.events.searched();
      this.events.missed();
    } catch (error) {
      if (!this.call.signal.aborted) this.call.fail(error as Error);
    }
  }

  /** Finishes a pass, and again for as long as it has jobs left. */
  async #finishAsJobsEnd(jobs: Job[] | undefined): Promise<void> {
    const { call, passes } = this;
    // A pass with nothing to do may still have found a conflict.
    if (!jobs) return passes.report.takeErrors().forEach((error) => call.onError(error));
    const done = allDone(jobs);
    let hasWorked = false;
    for (let isOver = false; !isOver;) {
      await untilOrAfter(done, PATIENCE_MS);
      isOver = jobs.every(({ isDone }) => isDone);
      const isReady = !!this.#last || !!this.#firstJobs?.every(({ isDone, isOverdue }) => isDone || isOverdue);
      const failure = await passes.finish().catch((error: Error) => error);
      if (failure && failure.message !== this.#lastFailure) call.onError(failure);
      this.#lastFailure = failure?.message;
      if (await this.#report(isReady)) hasWorked = true;
    }
    const { schedule } = passes;
    await schedule.exclusively(() => schedule.retry(schedule.retries.dueAfter(hasWorked)));
  }

  /** Until it `isReady`, only errors are reported. It says whether anything was written or removed. */
  #report(isReady: boolean): Promise<boolean> {
    const { call, passes } = this;
    return passes.schedule.exclusively(() => {
      passes.schedule.retry(passes.schedule.retries.dueAtOnce());
      const errors = passes.report.takeErrors();
      const result = isReady ? passes.report.takeResult() : undefined;
      const hasWorked = !!result && result.done.length + result.removed.length > 0;
      if (result && (hasWorked || !this.#last)) {
        this.#last = result;
        call.options.onUpdate?.(result);
      }
      for (const error of errors) call.onError(error);
      return hasWorked;
    });
  }
}

function allDone(jobs: readonly Job[]): Promise<unknown> {
  return Promise.all(jobs.map(({ done }) => done));
}

async function untilOrAfter(work: Promise<unknown>, ms: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]).finally(() =>
    clearTimeout(timer),
  );
}
