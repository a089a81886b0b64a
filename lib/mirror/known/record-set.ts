// The records of one call, which it locks and reads together, and a look into those of other mirrors.

import { runAtOnce, runInSlices } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { append, isInside } from '../../disk/paths.js';
import { mayList } from '../../disk/stat.js';
import { addTo } from '../../groups.js';
import { folderNamedIn } from '../../state/files.js';
import { statePath } from '../../state/folder.js';
import { moved } from '../record/entry.js';
import type { Author, Entry } from '../record/entry.js';
import { MirrorRecord } from '../record/record.js';
import type { Call } from '../rules/call.js';
import type { Rule } from '../rules/rule.js';
import { ConfigHistory } from './history.js';

/** The record of another mirror, which may have files in `folder`. It is read when one of those is asked for. */
interface Other {
  path: string;
  folder: string;
  record?: MirrorRecord;
}

export class RecordSet {
  /** In an order that all runs share, so that no two wait for each other. */
  readonly all: MirrorRecord[];
  readonly #byName = new Map<string, MirrorRecord>();
  /** Where there are several: those that have had an entry with this comparable path or this key. */
  readonly #index = new Map<string, Set<MirrorRecord>>();
  readonly #history: ConfigHistory | undefined;
  #releases: (() => void)[] = [];
  #others: Other[] | undefined;

  constructor(private readonly call: Call) {
    const { rules, state, names, options, identity } = call;
    const add = (name: string, spelling: Author): void => {
      if (this.#byName.has(name)) return;
      this.#byName.set(name, new MirrorRecord(`${state.path}/mirrors/${name}`, spelling, names, state, options));
    };
    for (const { recordName, author } of rules) add(recordName, author);
    if (identity) this.#history = new ConfigHistory(call, identity);
    for (const [name, spelling] of call.config?.isNarrowed ? [] : (this.#history?.earlier ?? [])) add(name, spelling);
    this.all = [...this.#byName.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
    for (const record of this.all.length > 1 ? this.all : []) {
      record.onPut = (entry) => {
        addTo(this.#index, names.comparable(entry.path), record);
        addTo(this.#index, names.keyOfEntry(entry), record);
      };
    }
  }

  of(rule: Rule): MirrorRecord {
    return this.#byName.get(rule.recordName) as MirrorRecord;
  }

  /** The records that may have an entry at this absolute path. */
  at(path: string): MirrorRecord[] {
    return this.#with(this.call.names.comparable(path));
  }

  /** The record that has this very entry. It has none once it is forgotten or replaced. */
  holding(entry: Entry): MirrorRecord | undefined {
    return this.at(entry.path).find((record) => record.get(entry.path) === entry);
  }

  /** The latest entry for an absolute path. */
  get(path: string): Entry | undefined {
    let latest: Entry | undefined;
    for (const record of this.at(path)) {
      const entry = record.get(path);
      if (entry && (!latest || entry.time > latest.time)) latest = entry;
    }
    return latest;
  }

  mainsOf(key: string): Entry[] {
    const records = this.#with(key);
    return records.length === 1
      ? (records[0] as MirrorRecord).mainsOf(key)
      : records.flatMap((one) => one.mainsOf(key));
  }

  entriesOf(key: string): Entry[] {
    return this.#with(key).flatMap((record) => record.entriesOf(key));
  }

  get isLocked(): boolean {
    return this.#releases.length > 0;
  }

  /** Takes the locks, and reads what other runs have noted since it last had them. It says whether they have. */
  async lock(): Promise<boolean> {
    const { signal, state, options } = this.call;
    if (!options.dryRun) state.prepare();
    for (const record of this.all) this.#releases.push(await record.lock(signal));
    this.#others = undefined;
    let hasChanged = false;
    for (const record of this.all) if (await runInSlices(record.load(), signal)) hasChanged = true;
    await runInSlices(this.#carryOver(), signal);
    return hasChanged;
  }

  /** Has a config remember the records that it writes to, and those that still have leftovers of it. */
  updateHistory(): void {
    const { rules } = this.call;
    if (!this.#history) return;
    const isOfConfig = ({ author }: Entry): boolean => this.call.isOfConfig(author);
    const inUse = new Set(rules.map(({ recordName }) => recordName));
    for (const [name, record] of this.#byName) {
      if (inUse.has(name)) this.#history.add(name, record.spelling);
      else if (![...record.entries.values()].some(isOfConfig)) this.#history.delete(name);
    }
  }

  unlock(): void {
    for (const release of this.#releases.splice(0)) release();
  }

  /** What the records of all other `to`s have at this path, those of other calls too. */
  othersAt(path: string, own: MirrorRecord): Entry[] {
    const { names, state } = this.call;
    const real = names.comparable(moved(path, own.spelling.fixed, own.spelling.real));
    const records = this.at(path).filter((record) => record !== own);
    this.#others ??= [state.path, ...state.earlier].flatMap((folder) => this.#listOthers(append(folder, 'mirrors')));
    for (const other of this.#others) {
      if (other.folder !== '' && !isInside(real, names.comparable(other.folder))) continue;
      if (!other.record) {
        other.record = new MirrorRecord(other.path, own.spelling, names, state, { dryRun: true });
        runAtOnce(other.record.load());
      }
      records.push(other.record);
    }
    return records.flatMap((record) => record.get(path) ?? []);
  }

  /** Version 1 kept a record for each rule. */
  *#carryOver(): Pausable<void> {
    const { rules, state } = this.call;
    for (const folder of state.earlier)
      for (const [name, record] of this.#byName) yield* record.carryOver(`${folder}/mirrors/${name}`, record.spelling);
    for (const rule of rules) {
      const identity = [[rule.from].flat(), String(rule.to), rule.options.root];
      for (const folder of [state.path, ...state.earlier])
        yield* this.of(rule).carryOver(statePath(folder, 'mirrors', rule.cwd, ...identity), rule.author);
    }
  }

  #with(pathOrKey: string): MirrorRecord[] {
    return this.all.length > 1 ? [...(this.#index.get(pathOrKey) ?? [])] : this.all;
  }

  #listOthers(folder: string): Other[] {
    const names = (mayList(folder) ?? []).filter((name) => /^\w+(\.code)?$/.test(name) && !this.#byName.has(name));
    return names.flatMap((name) => {
      const path = append(folder, name);
      try {
        const named = this.call.state.actual(folderNamedIn(path));
        // A `to` that is code may write anywhere.
        return named ? { path, folder: name.endsWith('.code') ? '' : named } : [];
      } catch {
        return [];
      }
    });
  }
}
