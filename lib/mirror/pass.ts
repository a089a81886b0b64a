// One pass of a mirror: search, compare with the record, plan the difference as a copy, and write it.

import { runInSlices } from '../disk/pace.js';
import { inFull, isAtOrInside, lastName, Scope } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import { ConflictError, OptionError } from '../errors.js';
import type { Pair } from '../errors.js';
import { quote } from '../messages.js';
import type { Patterns, Target } from '../pattern/index.js';
import type { Run } from '../search/searcher.js';
import { checksumOf, stateFolder, statePath } from '../state/files.js';
import { Places } from '../transfer/places.js';
import type { Batch, Plan } from '../transfer/plan.js';
import type { Entry } from '../transfer/select.js';
import { Sources } from '../transfer/sources.js';
import { gather, planBatch } from '../transfer/transfer.js';
import { compare, filesOf, stateOf, vacatedBy } from './compare.js';
import { Depends } from './depends.js';
import { checkFixedFolders, selfMatchTest } from './guards.js';
import type { Maker } from './maker.js';
import type { MirrorOptions, MirrorResult } from './options.js';
import { MirrorRecord } from './record.js';
import type { Output } from './record.js';
import { Writer } from './writer.js';

export interface Outcome {
  result: MirrorResult;
  errors: Error[];
  /** The absolute paths of the sources that are still to be done. */
  failed: string[];
}

export class Mirror {
  readonly #sources: Sources;
  readonly #record: MirrorRecord;
  readonly #depends: Depends | undefined;
  readonly #key: string;
  /** The values of each source, to tell under `watch` which ones an input is for. */
  readonly #values = new Map<string, Pair['params']>();

  constructor(
    from: Patterns,
    to: Target,
    private readonly options: MirrorOptions,
    private readonly maker: Maker | undefined,
  ) {
    const state = stateFolder(options.stateDir);
    const sources = (this.#sources = new Sources(
      from,
      to,
      { ...options, realpath: false, ifExists: 'overwrite' },
      true,
      state,
    ));
    if (maker && sources.mapping.counters.includes('@hash')) {
      throw new OptionError(
        `:{@hash} is the hash of the source, and not of what is made from it. Make the outputs first, and then mirror those.`,
      );
    }
    this.#record = new MirrorRecord(
      statePath(state, 'mirrors', sources.cwd, [from].flat(), String(to), options.root),
      sources,
    );
    const key = options.key ?? maker?.key;
    this.#key = key === undefined ? '' : ` ${checksumOf(key)}`;
    const isOwn = (path: string): boolean =>
      isAtOrInside(path, state) ||
      sources.isOwnOutput(path) ||
      !!this.#record.get(sources.comparable(path)) ||
      lastName(path).startsWith('.named-glob-');
    if (options.depends?.length) this.#depends = new Depends(options.depends, sources, isOwn);
  }

  /** Enters the folders that a pass would, and does nothing else. */
  async survey(run: Run): Promise<void> {
    await this.#depends?.searcher.all(run);
    await runInSlices(filesOf(await gather('copy', this.#sources, run)), this.options.signal);
  }

  /** With `lenient`, the pairs that have a conflict are left out and the others go. */
  pass(given: Run, lenient = false): Promise<Outcome> {
    return this.#record.use(async () => {
      const [sources, record, depends] = [this.#sources, this.#record, this.#depends];
      const { signal, dryRun, watch } = this.options;
      const run = { ...given, scope: this.#widen(given.scope, await depends?.refresh(given)) };
      checkFixedFolders(sources, []);
      const batch = await gather('copy', sources, run);
      const files = await runInSlices(filesOf(batch), signal);
      if (watch && depends) for (const { origin, pair } of files) this.#values.set(origin, pair.params);
      const otherInputs = ({ params }: Pair): string =>
        depends ? `${this.#key} ${depends.stampFor(params)}` : this.#key;
      const comparison = { sources, record, scope: run.scope, readsLinks: !!this.maker, otherInputs };
      const { changed, current, stale } = await runInSlices(compare(files, batch, comparison), signal);
      checkFixedFolders(sources, stale);

      const old = { untouched: [] as Pair[], changed: [] as Pair[], gone: [] as Pair[] };
      for (const output of stale) old[stateOf(output, batch)].push(toPair(output));
      const removed = old.untouched;
      const { planned, refusal } = await this.#plan([...changed.keys()], [...removed, ...old.gone], batch, lenient);
      const done = planned.actions.map(({ pair }) => pair);
      const skipped = current.concat(planned.skipped);
      for (const pair of old.changed) this.#disown(pair);
      if (dryRun) return { result: { done, skipped, removed }, errors: refusal ? [refusal] : [], failed: [] };

      const writer = new Writer(sources, record, this.maker, this.options);
      await writer.sweep(() => [
        ...files.map(({ pair }) => pair.to),
        ...record.keysIn(undefined),
        ...stale.map(([, to]) => to),
      ]);
      await writer.remove(removed, old.gone);
      await writer.write(planned, new Map([...changed].map(([{ pair }, inputs]) => [pair, inputs])));
      const failure = !watch || writer.hasFailures ? writer.failure(done, removed) : undefined;
      return {
        result: { done: writer.finished(done), skipped, removed: writer.finished(removed) },
        errors: [refusal, failure].filter((error) => error !== undefined),
        failed: [...(refusal?.conflicts ?? []), ...(failure?.pending ?? [])].map(({ from }) =>
          inFull(sources.cwd, from),
        ),
      };
    });
  }

  /** A number depends on all other sources, and a changed input brings in the sources that it is for. */
  #widen(scope: Scope | undefined, isAffected: ((params: Pair['params']) => boolean) | undefined): Scope | undefined {
    if (!scope || this.#sources.mapping.counters.includes('@n')) return undefined;
    if (!isAffected) return scope;
    return new Scope([
      ...scope.paths,
      ...[...this.#values].filter(([, params]) => isAffected(params)).map(([origin]) => origin),
    ]);
  }

  async #plan(
    entries: Entry[],
    removed: Pair[],
    batch: Batch,
    lenient: boolean,
  ): Promise<{ planned: Plan; refusal?: ConflictError }> {
    const { cwd } = batch;
    const conflicts = [...batch.conflicts];
    const whyRefused = selfMatchTest(this.#sources);
    for (const {
      pair: { from, to },
    } of entries) {
      const reason = whyRefused(inFull(cwd, to));
      if (reason) conflicts.push({ from, to, reason });
    }
    const places = new Places(vacatedBy(removed, this.#sources));
    try {
      return { planned: await planBatch(this.#sources, { ...batch, entries, conflicts, places, contents: undefined }) };
    } catch (error) {
      if (!lenient || !(error instanceof ConflictError)) throw error;
      const refused = new Set(error.conflicts.map(({ from }) => from));
      const rest = entries.filter(({ pair }) => !refused.has(pair.from));
      return { ...(await this.#plan(rest, removed, { ...batch, conflicts: [] }, true)), refusal: error };
    }
  }

  /** An output whose source is gone, and that someone has changed, is no longer the mirror's. */
  #disown({ from, to }: Pair): void {
    this.#record.note({ forget: to });
    if (!statOf(inFull(this.#sources.cwd, to))) return;
    const message = `${quote(to)} was changed since it was written, so it stays although ${quote(from)} is gone. Remove it if it is not needed.`;
    this.options.onWarning?.({ code: 'WARN_STATE', message });
  }
}

function toPair([from, to, params]: Output): Pair {
  return { from, to, params };
}
