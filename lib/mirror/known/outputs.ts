// The state of each output in this call, and what follows from it and the records: which files an output has, which
// output has a path, and who has read what.

import { folderOf, foldersAbove, isAtOrInside, noteFolders, PathMap } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { mayStat } from '../../disk/stat.js';
import type { Pair } from '../../errors.js';
import { addTo, deleteFrom } from '../../groups.js';
import { ALL_IN, NAMES_IN, pathOfInput } from '../inputs/marks.js';
import type { Author, Entry, Inputs, OutputDependency } from '../record/entry.js';
import type { Call } from '../rules/call.js';
import type { Rule } from '../rules/rule.js';
import { InputStamps } from './inputs.js';
import { Manifest } from './manifest.js';
import type { RecordSet } from './record-set.js';
import { SharedInputs } from './shared-inputs.js';
import type { Wanted, WantedOutput } from './wanted.js';

/** What an output was made from, or is being made from. */
interface Attempt {
  origin: string;
  inputs: Inputs;
}

export interface Current extends Attempt {
  kind: 'current';
  /** The record had nothing of it until this call made it. */
  isNew?: boolean;
  /** For an output that is its own source. No record has it, so it is never removed. */
  unrecorded?: Entry;
}

export interface Running extends Attempt {
  kind: 'running';
}

/** It keeps its old files. A watch tries it again once an input changes, or it `isDue`. */
export interface Failed extends Attempt {
  kind: 'failed';
  message: string;
  /** Its cause may pass by itself, so each sweep tries again. */
  mayPass: boolean;
  /** When its transform or program failed, and whether that try was itself a retry. */
  endedAt?: number;
  wasRetry: boolean;
  isDue?: boolean;
}

/** An output with none has not been judged, or is about to be made. */
export type State = Current | Running | Failed;

/** A file that no output needs. That of `clean` has no source, so its `from` is empty. */
export interface Unneeded {
  pair: Pair;
  path: string;
  author: Author;
}

/** An `unused` entry is no file of an output now. The others are the finds of the first pass, for `prune` and `clean`. */
export type Cause = 'unused' | 'leftover' | 'unclean' | 'unrecorded';

/** All that a call knows, which each stage may look at. */
export interface BuildState {
  call: Call;
  wanted: Wanted;
  records: RecordSet;
  outputs: Outputs;
  /** The files that may have to go, until it is known whether an output needs them. */
  candidates: Map<Unneeded, Cause>;
}

export class Outputs {
  readonly manifest: Manifest | undefined;
  readonly stamps: InputStamps;
  /** Only where some output has a basis. */
  readonly shared: SharedInputs | undefined;
  #foldersOfOutputs: Set<string> | undefined;
  readonly #states = new Map<string, State>();
  /** The keys of the outputs whose inputs have a path among their files or their questions. */
  readonly #dependents = new PathMap<Set<string>>();
  /** The same for the folders that count with all below them. */
  readonly #dependentsOfTrees = new Map<string, Set<string>>();
  readonly #pathsNeededBy = new Map<string, string[]>();

  constructor(
    private readonly call: Call,
    private readonly wanted: Wanted,
    private readonly records: RecordSet,
  ) {
    this.stamps = new InputStamps(call, this.isOwn);
    if (call.rules.some(({ recipe }) => recipe.hasBasis)) this.shared = new SharedInputs(call, records, this);
    if (call.manifest) this.manifest = new Manifest(call.manifest);
  }

  stateOf(key: string): State | undefined {
    return this.#states.get(key);
  }

  /** Only the schedule calls this. The manifest follows, and names only files that exist. */
  setState(key: string, state: State | undefined): void {
    if (state) this.#states.set(key, state);
    else this.#states.delete(key);
    if (!this.wanted.byKey.has(key)) {
      this.listen(key, state?.inputs);
      return this.manifest?.set(key, []);
    }
    // What it reads is not known yet. While a program writes at its path, the old file is away, and stays listed.
    if (state?.kind === 'running') return;
    if (state) this.listen(key, state.inputs);
    if (!this.manifest) return;
    const files = this.filesOf(key);
    this.manifest.set(key, state?.kind === 'current' ? files : files.filter(({ path }) => mayStat(path)));
  }

  /** The entry of what was last made of an output, by this call or another. */
  latestOf(key: string): Entry | undefined {
    const state = this.#states.get(key);
    if (state?.kind === 'current' && state.unrecorded) return state.unrecorded;
    const mains = this.records.mainsOf(key);
    if (mains.length > 1) mains.sort((a, b) => a.time - b.time);
    // A run that was killed may have noted a new name that the file never got.
    const whole = mains.length > 1 ? mains.findLast(({ isNull, path }) => isNull || mayStat(path)) : undefined;
    return whole ?? mains.at(-1);
  }

  /** Its main file, and then what that emitted. */
  filesOf(key: string, main = this.latestOf(key)): Entry[] {
    if (!main || main.isNull) return [];
    if (!main.emits) return [main];
    const emitted = new Map(this.records.entriesOf(key).flatMap((entry) => (entry.main ? [[entry.path, entry]] : [])));
    return [main, ...main.emits.flatMap((path) => emitted.get(path) ?? [])];
  }

  /** The output that is to have this absolute path as its name, or last had it as one of its files. */
  at(path: string): WantedOutput | undefined {
    const named = this.wanted.at(path);
    if (!named) return this.#wantWith(this.records.get(path));
    const isNull = named.rule.makes(named.step) && this.isCurrent(named.key) && this.latestOf(named.key)?.isNull;
    return isNull ? undefined : named;
  }

  /** The output that is up to date, and has a file there. The old paths of any other are free to be taken. */
  currentAt(path: string): WantedOutput | undefined {
    const want = this.#wantWith(this.records.get(path));
    return want && this.isCurrent(want.key) ? want : undefined;
  }

  /** The output that keeps others from a path: by its name, or by a file that is up to date. */
  holderOf(path: string): WantedOutput | undefined {
    return this.wanted.at(path) ?? this.currentAt(path);
  }

  isCurrent(key: string): boolean {
    return this.#states.get(key)?.kind === 'current';
  }

  /** Whether this call has written what is at an absolute path, or is to. */
  readonly isOwn = (path: string): boolean =>
    this.call.isBookkeeping(path) || !!this.wanted.at(path) || !!this.records.get(path);

  isOutputOrFolder(path: string): boolean {
    return this.isOwn(path) || this.isFolderOfOutputs(path);
  }

  /** Call it once a pass knows what is wanted. It gives the keys of the outputs for which a shared input has changed. */
  refresh(scope: Scope | undefined): string[] {
    const { shared } = this;
    this.#foldersOfOutputs = undefined;
    if (!shared?.refresh(scope)) return [];
    const hasChanged = ({ key, rule }: WantedOutput): boolean => {
      const basis = this.#states.get(key)?.inputs.basis;
      return !!basis && !!shared.changeOf(rule, basis);
    };
    return [...this.wanted.byKey.values()].filter(hasChanged).map(({ key }) => key);
  }

  /** Whether it is the folder of a `to`, or one inside that, and outputs are to lie below it. */
  isFolderOfOutputs(folder: string): boolean {
    if (!this.#foldersOfOutputs) {
      this.#foldersOfOutputs = new Set();
      for (const { step } of this.wanted.byKey.values()) noteFolders(step.destination, this.#foldersOfOutputs);
    }
    return this.#foldersOfOutputs.has(folder) && this.call.folders.some((fixed) => isAtOrInside(folder, fixed));
  }

  /** The output that a question is about. */
  subjectOf({ about, path }: Omit<OutputDependency, 'answer'>): WantedOutput | undefined {
    return about === 'file' ? this.at(path) : this.wanted.ofSource(path);
  }

  /** A name with no hash is known before its output is made. */
  isKnownAtOnce(question: Omit<OutputDependency, 'answer'>): boolean {
    return question.about === 'name' && !this.subjectOf(question)?.rule.hashes;
  }

  answerTo(question: Omit<OutputDependency, 'answer'>): string | null {
    const want = this.subjectOf(question);
    if (want && this.isKnownAtOnce(question)) return want.step.destination;
    const main = want && this.latestOf(want.key);
    if (!main || main.isNull) return null;
    if (question.about !== 'file') return main.path;
    const { comparable } = this.call.names;
    const isMain = comparable(main.path) === comparable(question.path);
    const entry = isMain ? main : this.records.get(question.path);
    const file = entry && (isMain || hasEmitted(main, entry)) ? entry.file : undefined;
    return file ? (file.hash ?? `${file.size}:${file.modified}`) : null;
  }

  /** Notes what an output has read, in place of what it had, and has a watch hear of changes there. */
  listen(key: string, inputs: Inputs | undefined): void {
    const dependentsFor = (input: string): Map<string, Set<string>> =>
      input.endsWith(ALL_IN) ? this.#dependentsOfTrees : this.#dependents;
    for (const input of this.#pathsNeededBy.get(key) ?? []) deleteFrom(dependentsFor(input), input, key);
    this.#pathsNeededBy.delete(key);
    if (!inputs?.files && !inputs?.questions) return;
    const paths = [...(inputs.files ?? []).map(([path]) => path), ...(inputs.questions ?? []).map(({ path }) => path)];
    this.#pathsNeededBy.set(key, paths);
    for (const input of paths) {
      addTo(dependentsFor(input), input, key);
      this.call.events?.enter(folderOf(input.endsWith(ALL_IN) ? pathOfInput(input) : input));
    }
  }

  /** The keys of the outputs that have read something in the scope. A watch keeps only the folders that each search enters. */
  dependentsIn(scope: Scope | undefined): string[] {
    const paths = this.#dependents.pathsIn(scope);
    for (const path of paths) this.call.events?.enter(folderOf(path));
    // A folder that was listed has changed where a name in it has.
    for (const path of scope?.paths ?? []) paths.push(folderOf(path) + NAMES_IN);
    const trees = [...this.#dependentsOfTrees].filter(([input]) => scope?.touches(pathOfInput(input)) ?? true);
    for (const [input] of trees) {
      this.call.events?.enter(folderOf(pathOfInput(input)));
      this.stamps.of(input);
    }
    return [...paths.flatMap((path) => this.dependentsOf(path)), ...trees.flatMap(([, keys]) => [...keys])];
  }

  get hasDependents(): boolean {
    return this.#dependents.size > 0;
  }

  dependentsOf(path: string): string[] {
    return [...(this.#dependents.get(path) ?? [])];
  }

  /** Whether an output has named the file at this absolute path: any output, or one of this rule. */
  isInput(path: string, rule?: Rule): boolean {
    const counts = (keys: Set<string> | undefined): boolean =>
      !!keys && (!rule || [...keys].some((key) => this.wanted.byKey.get(key)?.rule === rule));
    if (counts(this.#dependents.get(path))) return true;
    return (
      !this.isOwn(path) &&
      [...foldersAbove(path)].some((folder) => counts(this.#dependentsOfTrees.get(folder + ALL_IN)))
    );
  }

  /** The keys of the outputs that have read one of this one's sources or files. */
  dependentsOfOutput(key: string): string[] {
    const want = this.wanted.byKey.get(key);
    const paths = want ? [want.step.destination, ...this.wanted.originsOf(want)] : [];
    return [...paths, ...this.filesOf(key).map(({ path }) => path)].flatMap((path) => this.dependentsOf(path));
  }

  #wantWith(entry: Entry | undefined): WantedOutput | undefined {
    const want = entry && this.wanted.byKey.get(this.call.names.keyOfEntry(entry));
    const main = want && this.latestOf(want.key);
    return main && (main === entry || hasEmitted(main, entry)) ? want : undefined;
  }
}

/** One output may emit thousands of files, and each is asked for. */
const emitSets = new WeakMap<Entry, Set<string>>();

function hasEmitted(main: Entry, entry: Entry): boolean {
  if (!main.emits || !entry.main) return false;
  if (!emitSets.has(main)) emitSets.set(main, new Set(main.emits));
  return !!emitSets.get(main)?.has(entry.path);
}
