// The two halves of a pass. The first searches, judges, checks and starts the work. The second replaces the manifest,
// and then removes what is stale.

import { hashOfFile } from '../disk/hash.js';
import { runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { Scope } from '../disk/paths.js';
import { mayStat } from '../disk/stat.js';
import { ConflictError } from '../errors.js';
import type { Conflict } from '../errors.js';
import { groupBy } from '../groups.js';
import type { Run } from '../search/selector.js';
import { HASH_DIGITS, shownPath } from '../transfer/sources.js';
import { Commit } from './commit.js';
import { reportPlan } from './dry-run.js';
import { judge } from './judge/judge.js';
import { tellWhy } from './judge/why.js';
import type { Reason } from './judge/why.js';
import { Outputs } from './known/outputs.js';
import type { BuildState } from './known/outputs.js';
import { RecordSet } from './known/record-set.js';
import type { Scan } from './known/scan.js';
import { Wanted } from './known/wanted.js';
import type { Job } from './make/job.js';
import { TempFiles } from './make/temp-files.js';
import { warnOfLooseEnds, warnOfTasks } from './make/warnings.js';
import { check } from './plan/conflicts.js';
import { findDirty } from './plan/dirty.js';
import type { Dirty, Task } from './plan/dirty.js';
import { Survey } from './plan/survey.js';
import { Candidates } from './remove/candidates.js';
import type { Removal } from './remove/removals.js';
import { Report } from './report.js';
import type { Call } from './rules/call.js';
import type { Rule } from './rules/rule.js';
import { Schedule } from './schedule.js';
import { settle } from './settle.js';

/** The tasks that can go, what must be removed first, and the new conflicts of the other tasks. */
interface Plan {
  going: Task[];
  inTheWay: Removal[];
  conflicts: Conflict[];
}

export class Passes {
  readonly schedule: Schedule;
  readonly report: Report;
  readonly #build: BuildState;
  readonly #tempFiles: TempFiles;
  readonly #commit: Commit;
  readonly #survey: Survey;
  readonly #candidates: Candidates;
  /** A first pass has got as far as its work. */
  #hasBegun = false;
  /** Something has been written or removed, or was to be, since all jobs last ended. */
  #hasWorked = false;
  #leftBehind: string[] = [];

  constructor(private readonly call: Call) {
    const [wanted, records] = [new Wanted(call), new RecordSet(call)];
    this.#build = { call, wanted, records, outputs: new Outputs(call, wanted, records), candidates: new Map() };
    this.#survey = new Survey(this.#build);
    this.#tempFiles = new TempFiles(records);
    this.report = new Report(call, this.#tempFiles.files.troubles);
    this.#commit = new Commit(this.#build, this.#tempFiles, this.report);
    this.#candidates = new Candidates(this.#build);
    this.schedule = new Schedule(this.#build, this.#tempFiles, this.#commit, this.report, this.#candidates);
  }

  /**
   * Resolves once the copies are written, to the jobs of the other outputs, or to undefined for a later pass with
   * nothing to do. The first pass throws at any conflict.
   */
  start(run: Run): Promise<Job[] | undefined> {
    return this.#startExclusively(() => (this.#needsWholeSearch() ? { ...run, scope: undefined } : run));
  }

  /**
   * The second and last pass of a single run, which searches nothing. An input may have changed during the first, such as
   * an old output that has gone since, or a folder that has got a file.
   */
  async startForDependents(): Promise<Job[] | undefined> {
    const { wanted, outputs, records } = this.#build;
    for (const key of new Set(this.#leftBehind)) {
      const want = wanted.byKey.get(key);
      if (want && judge(want, outputs.stateOf(key), outputs, records).reason) this.#survey.touched.add(key);
    }
    if (this.#survey.touched.size === 0) return undefined;
    return this.#startExclusively(() => ({ scope: new Scope([]) }));
  }

  /** It may come while jobs are running. Their old files stay, and so do those that the old files refer to. */
  finish(): Promise<void> {
    return this.schedule.exclusively(async () => {
      if (!this.#build.records.isLocked) return;
      try {
        if (this.schedule.isIdle) this.#survey.hidden.warn();
        if (this.call.options.dryRun) return;
        await this.#commit.writeManifest();
        await this.#commit.remove(this.#candidates.take(this.schedule.isIdle));
        if (this.schedule.isIdle) warnOfLooseEnds(this.schedule.looseEnds.splice(0), this.#build);
      } finally {
        if (this.schedule.isIdle && !this.call.options.dryRun) await this.#settle();
        await this.#rest();
      }
    });
  }

  /** However the call ends, no job outlives it, and no lock. */
  async end(): Promise<void> {
    const jobs = [...this.schedule.running.values()].map(({ job }) => job);
    for (const job of jobs) job.cancel();
    await Promise.allSettled(jobs.map(({ done }) => done));
    await this.finish().catch(() => {});
    this.#build.records.unlock();
  }

  #startExclusively(runOf: () => Run): Promise<Job[] | undefined> {
    return this.schedule.exclusively(async () => {
      try {
        return await (this.#hasBegun ? this.#startAgain(runOf()) : this.#startFirst(runOf()));
      } catch (error) {
        await this.#rest();
        throw error;
      }
    });
  }

  /** It also looks for what `prune` and `clean` are about. A conflict refuses the whole call, unless a watch has reloaded. */
  async #startFirst(run: Run): Promise<Job[]> {
    const { call } = this;
    await this.#lock();
    const scans = await this.#survey.searchFirst(run);
    const { dirty, conflicts } = await this.#judge(run, scans);
    const tasks = await this.#accept(dirty, run);
    await runInSlices(this.#candidates.findOthers(scans), call.signal);
    const plan = await runInSlices(this.#check(tasks), call.signal);
    const all = [...conflicts, ...plan.conflicts];
    if (all.length > 0 && !call.config?.isReloaded) throw new ConflictError(all);
    this.report.refuse(all, true);
    this.#build.records.updateHistory();
    const jobs = await this.#carryOut(plan, scans, dirty);
    this.#hasBegun = true;
    return jobs;
  }

  /** A conflict stops only the outputs that it concerns. */
  async #startAgain(run: Run): Promise<Job[] | undefined> {
    const { records, wanted } = this.#build;
    const scans = await this.#survey.searchAgain(run);
    const judged = await this.#judge(run, scans);
    this.report.refuse(judged.conflicts, !run.scope);
    let { dirty } = judged;
    // A pass with nothing to do takes no lock, and so writes nothing at all.
    if (!this.#hasWork(dirty, scans, run.scope)) {
      this.#survey.touched.clear();
      if (this.schedule.isIdle) this.#survey.hidden.warn();
      return undefined;
    }
    // After another run, any output may have other files.
    if (!records.isLocked && (await this.#lock())) {
      for (const key of wanted.byKey.keys()) this.#survey.touched.add(key);
      dirty = await this.#dirty();
    }
    const tasks = this.schedule.withoutPostponed(await this.#accept(dirty, run));
    const plan = await runInSlices(this.#check(tasks), this.call.signal);
    this.report.refuse(plan.conflicts, false);
    return this.#carryOut(plan, scans, dirty);
  }

  /** Failures that are due count as dirty. It ends the part of a pass that an idle sweep has too. */
  async #judge({ scope }: Run, scans: readonly Scan[]): Promise<{ dirty: Dirty; conflicts: Conflict[] }> {
    const { schedule } = this;
    schedule.retry(schedule.retries.dueIn(scope, schedule.retrying));
    const dirty = await this.#dirty();
    this.call.events?.searched();
    return { dirty, conflicts: [...scans.flatMap((one) => one.conflicts), ...dirty.conflicts] };
  }

  /** Acts on the judgement: no touched output waits for one any more, and old files may become candidates. */
  async #accept(dirty: Dirty, { scope }: Run): Promise<Task[]> {
    const tasks = await runInSlices(this.schedule.accept(dirty), undefined);
    this.#survey.touched.clear();
    this.#candidates.releaseIn(scope);
    return tasks;
  }

  async #carryOut({ going, inTheWay }: Plan, scans: readonly Scan[], { renewed }: Dirty): Promise<Job[]> {
    const { call, schedule } = this;
    const { records } = this.#build;
    const sure = going.filter(({ reason }) => reason);
    if (call.options.onWarning) warnOfTasks(sure, this.#build);
    for (const { want, reason } of call.onWhy ? sure : []) tellWhy(want, reason as Reason, this.#build);
    if (call.options.dryRun) {
      reportPlan(going, inTheWay, this.#candidates.take(schedule.isIdle), this.report, this.#build);
      return [];
    }
    for (const { rule, mounts } of scans) for (const mount of mounts) records.of(rule).note({ mount });
    const renewals = renewed.flatMap((entry) => records.at(entry.path).map((record) => ({ record, entry })));
    for (const [record, own] of groupBy(renewals, (one) => one.record))
      record.add(own.map(({ entry }) => entry).filter(({ path }) => record.get(path)));
    await this.#commit.clearTheWay(inTheWay);
    this.#build.outputs.stamps.forget();
    this.#hasWorked ||= going.length > 0;
    return schedule.start(going, !this.#hasBegun);
  }

  /** A number depends on all other sources, and where the outputs were wiped, all must come back. */
  #needsWholeSearch(): boolean {
    const isWiped = (rule: Rule): boolean =>
      this.#build.wanted.foundBy(rule).steps.size > 0 && !mayStat(rule.author.fixed);
    const hasNumbers = (rule: Rule): boolean => rule.sources.mapping.numbers.length > 0;
    return this.#commit.isManifestLost || this.call.rules.some((rule) => isWiped(rule) || hasNumbers(rule));
  }

  /** Says whether another run has changed a record. */
  async #lock(): Promise<boolean> {
    const hasChanged = await this.#build.records.lock();
    if (!this.call.options.dryRun) await this.#commit.recover();
    return hasChanged;
  }

  async #settle(): Promise<void> {
    const { schedule, report } = this;
    const work = settle([...schedule.made], this.#hasWorked || report.removed.length > 0, report, this.#build);
    schedule.made.clear();
    this.#hasWorked = false;
    this.#leftBehind = await runInSlices(work, undefined);
  }

  /** Once nothing is being made, it lets other runs have their turn. */
  async #rest(): Promise<void> {
    const { records } = this.#build;
    const { isIdle } = this.schedule;
    try {
      this.#commit.saved.tell();
      if (!isIdle) return;
      this.#tempFiles.end();
      for (const record of records.all) await record.shorten();
    } finally {
      if (isIdle) records.unlock();
    }
  }

  #dirty(): Promise<Dirty> {
    return runInSlices(
      findDirty(this.#survey.touched, [...this.schedule.running.keys()], this.#build),
      this.call.signal,
    );
  }

  #hasWork({ changed, maybeDirty, gone }: Dirty, scans: readonly Scan[], scope: Scope | undefined): boolean {
    const { outputs } = this.#build;
    if (changed.length + maybeDirty.size + gone.length > 0 || scans.some(({ mounts }) => mounts.length > 0))
      return true;
    if (outputs.manifest?.hasChanged || this.#commit.isManifestLost) return true;
    return this.#candidates.hasStaleIn(scope);
  }

  /** Checks the tasks as one batch. */
  *#check(tasks: Task[]): Pausable<Plan> {
    for (const task of tasks) if (task.want.rule.hashes && !task.want.rule.makes(task.step)) yield* expectHash(task);
    const { verdicts, inTheWay } = yield* check(tasks, this.#candidates.unclean, this.#build);
    const going: Task[] = [];
    const conflicts: Conflict[] = [];
    for (const [index, task] of tasks.entries()) {
      task.verdict = verdicts[index];
      const { from, to } = task.step.pair;
      const reason = task.verdict?.conflict;
      if (reason) {
        const isNews = this.schedule.holdBack(task, reason);
        if (isNews) conflicts.push({ from, to: shownPath(to), reason });
      } else if (task.verdict?.same) this.schedule.takeAsItIs(task);
      else going.push(task);
    }
    return { going, inTheWay, conflicts };
  }
}

/** So that a conflict shows before anything is written. A source that cannot be read fails later, with the cause. */
function* expectHash(task: Task): Pausable<void> {
  try {
    task.hash = (yield* hashOfFile(task.step.origin)).slice(0, HASH_DIGITS);
    task.step = task.want.rule.withHash(task.step, task.hash);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
  }
}
