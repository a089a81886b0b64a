// The start of a pass: searches a scope, brings what is wanted up to date, and says which outputs must be judged.

import { runInSlices } from '../../disk/pace.js';
import { isAtOrInside } from '../../disk/paths.js';
import { systemError } from '../../errors.js';
import { quote } from '../../messages.js';
import type { Run } from '../../search/selector.js';
import { HiddenFiles } from '../known/hidden.js';
import type { BuildState } from '../known/outputs.js';
import { scan } from '../known/scan.js';
import type { Scan } from '../known/scan.js';
import type { Rule } from '../rules/rule.js';
import { Follower } from './follow.js';

/** Hears of a source folder that a watch must wait for. A single run throws instead. */
type OnMissing = (rule: Rule, folder: string, problem: string) => void;

export class Survey {
  /** The keys that wait for their judgement. They last through a pass that breaks off. */
  readonly touched = new Set<string>();
  readonly hidden: HiddenFiles;
  readonly #follower: Follower | undefined;

  constructor(private readonly build: BuildState) {
    const { events, config } = build.call;
    this.hidden = new HiddenFiles(build);
    if (events && config) this.#follower = new Follower(build);
  }

  /** It warns of what is odd about the patterns, and says which folders it waits for. */
  searchFirst(run: Run): Promise<Scan[]> {
    const { call, wanted, outputs } = this.build;
    return this.#thenTouchOthers(async () => {
      const scans = await this.#search(run, true, (_, folder, problem) =>
        call.options.onWarning?.({ code: 'WARN_NO_MATCH', message: `Waiting for ${quote(folder)}: ${problem}.` }),
      );
      // A watch must hear of an input before that is looked at.
      for (const { key, rule, step } of wanted.byKey.values())
        if (rule.makes(step)) outputs.listen(key, outputs.latestOf(key)?.inputs);
      return scans;
    }, run);
  }

  /** It reports each source folder that has gone. */
  searchAgain(run: Run): Promise<Scan[]> {
    const { call, wanted } = this.build;
    const onMissing: OnMissing = (rule, folder, problem) => {
      if (!wanted.foundBy(rule).missing.includes(folder))
        call.onError(systemError('ENOENT', `its outputs stay, because ${problem}`, folder));
    };
    return this.#thenTouchOthers(() => this.#search(run, false, onMissing), run);
  }

  /** Also touches what has read a file in the scope. */
  async #thenTouchOthers(search: () => Promise<Scan[]>, { scope }: Run): Promise<Scan[]> {
    try {
      const scans = await search();
      const { outputs } = this.build;
      for (const key of [...outputs.dependentsIn(scope), ...outputs.refresh(scope)]) this.touched.add(key);
      return scans;
    } finally {
      // Also after a failure, which an edit of the config may mend.
      this.#follower?.look(scope);
    }
  }

  async #search(run: Run, isFirst: boolean, onMissing: OnMissing): Promise<Scan[]> {
    const { call, wanted, records } = this.build;
    const scans: Scan[] = [];
    this.hidden.forget();
    this.build.outputs.stamps.forget();
    for (const rule of call.rules) {
      const found = await scan(rule, run, records.of(rule), call, isFirst);
      rule.useFilter(found.filter);
      for (const [folder, problem] of found.missing) {
        if (!call.events) throw systemError('ENOENT', `nothing was changed, because ${problem}`, folder);
        onMissing(rule, folder, problem);
      }
      scans.push(found);
    }
    await runInSlices(wanted.update(scans, run.scope, this.touched), call.signal);
    for (const { missing, warn } of isFirst ? scans : []) if (missing.size === 0) warn();
    for (const rule of call.rules) {
      if (isFirst && !call.events) rule.depends?.refuseMissingFolder(call.folders);
      const isOutput = (path: string, start: string): boolean => this.#isOutput(path, start, rule);
      const isAffected = await rule.depends?.refresh(run, call.events, isOutput);
      if (isAffected) this.#touchAllOf(rule, isAffected);
    }
    return scans;
  }

  #touchAllOf(rule: Rule, isAffected: (params: Record<string, string>) => boolean): void {
    const { wanted } = this.build;
    for (const want of wanted.byKey.values())
      if (want.rule === rule && isAffected(want.step.pair.params)) this.touched.add(want.key);
  }

  /** `depends` matches no output, or a watch would set itself off. In a folder of outputs, only what is asked for there counts. */
  #isOutput(path: string, start: string, { cwd }: Rule): boolean {
    const { call, outputs } = this.build;
    const { comparable } = call.names;
    const isIn = (one: string, folder: string): boolean => isAtOrInside(comparable(one), comparable(folder));
    if (outputs.isOwn(path)) return true;
    return call.folders.some((folder) => isIn(path, folder) && !isIn(start, folder) && !isIn(cwd, folder));
  }
}
