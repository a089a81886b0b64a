// `mirror`: its rules, the state that they share, and the loop of a watch.

import { absolutePath, isAtOrInside, lastName } from '../disk/paths.js';
import { ignoresCase } from '../disk/stat.js';
import { onceEach } from '../errors.js';
import type { Conflict } from '../errors.js';
import { checkWritingOptions } from '../options.js';
import { foldCase } from '../pattern/index.js';
import type { Patterns, Target } from '../pattern/index.js';
import { cwdOf } from '../search/options.js';
import { dropOldState, stateFolder } from '../state/files.js';
import { Events } from '../watch/events.js';
import { checkClean } from './clean.js';
import { checkConfig, inRule, optionsOfRule } from './config.js';
import type { ConfigFile, MirrorConfig, MirrorOptions, MirrorResult } from './config.js';
import { Jobs } from './jobs.js';
import { Manifest } from './manifest.js';
import { Outputs } from './outputs.js';
import { Pass } from './pass.js';
import { MirrorRecord } from './record.js';
import { Rule } from './rule.js';

export async function runMirror(from: Patterns, to: Target, options: MirrorOptions = {}): Promise<MirrorResult> {
  checkWritingOptions('mirror', options);
  return new Mirror(options, undefined, (mirror) => [new Rule(0, from, to, mirror.options, mirror)]).run();
}

export async function runConfig(config: MirrorConfig, file?: ConfigFile): Promise<MirrorResult> {
  checkConfig(config);
  const rulesOf = (mirror: Mirror): Rule[] =>
    config.rules.map((rule, index) =>
      inRule(index, () => new Rule(index, rule.from, rule.to as Target, optionsOfRule(rule, mirror.options), mirror)),
    );
  return new Mirror(config, file, rulesOf).run();
}

export class Mirror {
  readonly options: MirrorOptions;
  readonly state: string;
  readonly rules: Rule[];
  /** By the name of their file. */
  readonly records = new Map<string, MirrorRecord>();
  readonly outputs: Outputs;
  readonly manifest: Manifest | undefined;
  readonly events: Events | undefined;
  readonly jobs: Jobs;
  /** Aborts with that of the options, and on an error that ends the whole call. */
  readonly signal: AbortSignal;
  readonly #stop = new AbortController();
  readonly #told = new Set<string>();
  #fatal: Error | undefined;
  #foldsCase: boolean | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  /** How many passes need the locks, and what gives those up. */
  #holders = 0;
  #releases: (() => void)[] = [];

  constructor(
    given: MirrorOptions,
    readonly configFile: ConfigFile | undefined,
    rulesOf: (mirror: Mirror) => Rule[],
  ) {
    const options = (this.options = { ...given, onWarning: onceEach(given.onWarning) });
    this.signal = this.#stop.signal;
    this.state = stateFolder(options.stateDir);
    this.outputs = new Outputs(this);
    this.jobs = new Jobs(this);
    if (options.watch) this.events = new Events(options, (_, error) => this.onError(error));
    if (options.manifest) this.manifest = new Manifest(absolutePath(cwdOf(options), options.manifest));
    this.rules = rulesOf(this);
    const folders = [...new Set(this.rules.flatMap((rule) => rule.sources.fixed ?? []))];
    this.manifest?.checkPlace(folders);
    // No output is a source, whichever rule makes it.
    for (const { sources } of this.rules) {
      sources.reserved.outputs = folders;
      sources.reserved.own = this.manifest ? [this.state, this.manifest.path] : [this.state];
    }
    for (const rule of this.rules) if (rule.options.clean) checkClean(rule, this);
  }

  /** The same text for all the spellings that the disk takes for one path. */
  readonly comparable = (path: string): string => {
    this.#foldsCase ??= this.rules.some(({ sources }) => ignoresCase(sources.fixed ?? sources.cwd));
    return this.#foldsCase ? foldCase(path) : path;
  };

  recordAt(name: string, { author }: Rule): MirrorRecord {
    if (!this.records.has(name))
      this.records.set(name, new MirrorRecord(`${this.state}/mirrors/${name}`, author, this.comparable, this.options));
    return this.records.get(name) as MirrorRecord;
  }

  /** Whether this call has written what is at an absolute path, or is to. */
  isOwn(path: string): boolean {
    return (
      isAtOrInside(path, this.state) ||
      path === this.manifest?.path ||
      lastName(path).startsWith('.named-glob-') ||
      !!this.outputs.at(path) ||
      [...this.records.values()].some((record) => record.get(path))
    );
  }

  /** Ends the whole call with this error. */
  fail(error: Error): void {
    this.#stop.abort((this.#fatal ??= error));
  }

  onError(error: Error): void {
    if (!this.signal.aborted) (this.options.onError ?? ((one) => process.emitWarning(one)))(error);
  }

  /** The conflicts that have not been reported. A full pass has all that there are. */
  newsAmong(conflicts: Conflict[], isFull: boolean): Conflict[] {
    const news = conflicts.filter((conflict) => !this.#told.has(JSON.stringify(conflict)));
    if (isFull) this.#told.clear();
    for (const conflict of conflicts) this.#told.add(JSON.stringify(conflict));
    return news;
  }

  /** Passes overlap while their outputs are being made. All else that they do takes turns. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  /** Waits for the records, in an order that all runs share. It says whether they were free, and so have to be read. */
  async hold(): Promise<boolean> {
    if (this.#holders++ > 0) return false;
    for (const name of [...this.records.keys()].sort())
      this.#releases.push(await (this.records.get(name) as MirrorRecord).lock(this.signal));
    return true;
  }

  get isHeldOnce(): boolean {
    return this.#holders === 1;
  }

  release(): void {
    if (--this.#holders === 0) for (const release of this.#releases.splice(0)) release();
  }

  async run(): Promise<MirrorResult> {
    const { signal, dryRun } = this.options;
    const stop = (): void => this.#stop.abort(signal?.reason);
    signal?.addEventListener('abort', stop);
    try {
      if (signal?.aborted) stop();
      if (!dryRun) dropOldState(this.state);
      if (this.events) return await this.#follow(this.events);
      const pass = new Pass(this, {}, true);
      await pass.start();
      const { result, errors } = await pass.end();
      if (this.#fatal) throw this.#fatal;
      if (errors[0]) throw Object.assign(errors[0], { removed: result.removed });
      return result;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  /** Resolves to the result of the last pass that did something. */
  async #follow(events: Events): Promise<MirrorResult> {
    const ending = new Set<Promise<void>>();
    let last: MirrorResult = { done: [], skipped: [], removed: [] };
    let broken = '';
    const end = async (pass: Pass, isFirst: boolean): Promise<void> => {
      for (let more = true; more; isFirst = false) {
        const { result, errors, isOver } = await pass.end();
        if (isFirst || result.done.length + result.removed.length > 0) last = result;
        if (last === result) this.options.onUpdate?.(result);
        for (const error of errors) this.onError(error);
        more = !isOver;
      }
    };
    this.signal.addEventListener('abort', () => events.stop());
    try {
      this.signal.throwIfAborted();
      let isFirst = true;
      for await (const run of events.runs()) {
        const pass = new Pass(this, run, isFirst);
        try {
          await this.inTurn(() => pass.start());
          const ended: Promise<void> = end(pass, isFirst)
            .catch((error: Error) => this.fail(error))
            .finally(() => ending.delete(ended));
          ending.add(ended);
          broken = '';
        } catch (error) {
          if (isFirst) throw error;
          events.searched();
          events.missed();
          // A sweep meets it again.
          if (broken !== (broken = String(error))) this.onError(error as Error);
        }
        isFirst = false;
      }
    } catch (error) {
      if (!this.signal.aborted) this.fail(error as Error);
    }
    await Promise.all(ending);
    if (this.#fatal) throw this.#fatal;
    return last;
  }
}
