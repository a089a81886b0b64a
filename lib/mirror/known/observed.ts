// The observed reads of one call, from the log of this process and those in the records: which have changed, and for whom.

import { folderOf, isAtOrInside } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { realPathOf } from '../../disk/stat.js';
import { cwdOf } from '../../search/options.js';
import type { Events } from '../../watch/events.js';
import { InputFilter, NAMES_IN, pathOfInput, VARIABLE } from '../recipe/input.js';
import { moved, RETRACTED } from '../record/entry.js';
import type { Observed, Read } from '../record/entry.js';
import type { MirrorRecord } from '../record/record.js';
import type { Call } from '../rules/call.js';
import type { InputStamps } from './inputs.js';
import { countsFor, hasChanged, ReadLog } from './read-log.js';
import type { RecordSet } from './record-set.js';

export class ObservedReads {
  readonly log: ReadLog;
  readonly filter: InputFilter;
  /** For each log, the reads whose input has changed. It holds for one pass. */
  readonly #changed = new Map<object, [place: number, read: Read][]>();
  /** Under a watch: the reads that are watched and unchanged. They need no look until an event or a sweep reaches them. */
  #quiet: ReadonlySet<Read> = new Set();
  /** One output of each audience that this call has made, with its record. */
  readonly #audiences = new Map<string, [MirrorRecord, Observed]>();

  constructor(
    private readonly call: Call,
    private readonly records: RecordSet,
    private readonly stamps: InputStamps,
  ) {
    const cwd = cwdOf(call.options);
    this.log = ReadLog.of(cwd);
    this.log.forgetSuspicions();
    this.filter = new InputFilter([cwd, ...call.rules.map((rule) => rule.cwd)]);
    for (const given of call.config?.written ?? []) {
      const path = this.filter.pathOf(given);
      if (path !== undefined) this.log.noteWritten(moved(path, realPathOf(cwd), cwd));
    }
  }

  /** Call it in each pass, before the judge is asked. */
  refresh(scope: Scope | undefined): void {
    if (this.call.events) this.#quiet = this.#watch(this.call.events, scope);
    this.#changed.clear();
    this.log.refresh(this.stamps, this.#quiet);
  }

  /** The input of a read that an output may have used, and that has changed since. */
  changeFor(observed: Observed, record: MirrorRecord): string | undefined {
    const isOwn = observed.log === this.log.id;
    const reads = isOwn ? this.log.reads : record.logs.get(observed.log)?.reads;
    if (!reads) return undefined;
    if (!this.#changed.has(reads)) {
      // While its input stays as it is, to make outputs again for a suspect of this process would only give the same.
      const isSettled = (read: Read): boolean => isOwn && !!read.isSuspect && read.until === undefined;
      const isChanged = (read: Read): boolean =>
        read.until !== RETRACTED &&
        !isSettled(read) &&
        !this.#quiet.has(read) &&
        (!!read.isSuspect || hasChanged(read, this.stamps.of(read.input)));
      this.#changed.set(
        reads,
        [...reads.entries()].filter(([, read]) => isChanged(read)),
      );
    }
    return this.#changed.get(reads)?.find(([place, read]) => countsFor(read, place, observed))?.[1].input;
  }

  /** Call it before an output is noted in its record, which gets the reads that it lacks. */
  store(observed: Observed, record: MirrorRecord): void {
    const { id, reads, changes } = this.log;
    const { rule, ending } = observed;
    const audience = `${rule} ${ending}`;
    this.#audiences.set(audience, [record, observed]);
    const stored = record.logs.get(id);
    const lacking = [...new Set(changes.slice(stored?.cursors.get(audience) ?? 0))].flatMap(
      (place): [number, Read][] => {
        const [read, known] = [reads[place] as Read, stored?.reads.get(place)];
        const isIts = read.rule === rule || (read.ending === ending && read.word === undefined);
        const isNews = known ? known.until !== read.until : read.until !== RETRACTED;
        return isIts && isNews ? [[place, { ...read }]] : [];
      },
    );
    if (lacking.length > 0) record.note({ reads: [id, lacking] });
    record.logs.get(id)?.cursors.set(audience, changes.length);
  }

  /** Once all outputs are made: a later try may have shown that a read does not count. */
  storeAll(): void {
    for (const [record, observed] of [...this.#audiences.values()]) this.store(observed, record);
    this.#audiences.clear();
  }

  /** All that transforms have read. */
  get inputs(): Set<string> {
    return new Set(this.#all().map(({ input }) => input));
  }

  /** Has the watch hear of changes near the project, and leaves the rest to sweeps. It gives the reads that are quiet. */
  #watch(events: Events, scope: Scope | undefined): Set<Read> {
    const quiet = new Set<Read>();
    for (const read of this.#all()) {
      const { input, stamp } = read;
      const path = pathOfInput(input);
      if (scope && this.#quiet.has(read) && !scope.touches(path)) {
        quiet.add(read);
        continue;
      }
      const isNear = this.call.rules.some(({ cwd }) => isAtOrInside(path, cwd)) || (stamp !== '' && stamp !== 'folder');
      if (!isNear || input.startsWith(VARIABLE)) continue;
      events.enter(input.endsWith(NAMES_IN) ? path : folderOf(path));
      if (!read.isSuspect && !hasChanged(read, this.stamps.of(input))) quiet.add(read);
    }
    return quiet;
  }

  #all(): Read[] {
    const stored = this.records.all.flatMap(({ logs }) =>
      [...logs.values()].flatMap(({ reads }) => [...reads.values()]),
    );
    return [...stored, ...this.log.reads].filter(({ until }) => until !== RETRACTED);
  }
}
