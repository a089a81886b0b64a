// The inputs that the outputs of one call share: what this process has read, what earlier ones have stored, and the whole
// project. It says which of them has changed for an output.

import type { Pausable } from '../../disk/pace.js';
import type { Scope } from '../../disk/paths.js';
import type { Access } from '../../observe/listener.js';
import { cwdOf } from '../../search/options.js';
import { filterFor, inputsAbout } from '../inputs/loading.js';
import {
  ARGUMENTS,
  compare,
  contentOfInput,
  NAMES_IN,
  pathOfInput,
  PROGRAM,
  RACY,
  SETTINGS_IN,
  stampOfInput,
  VARIABLE,
  wholeMarkOf,
} from '../inputs/marks.js';
import { lockfilesAround, packageAround, projectAround } from '../inputs/project.js';
import { Reads, tick } from '../inputs/reads.js';
import type { Read } from '../inputs/reads.js';
import type { Basis, Inputs } from '../record/entry.js';
import type { Call } from '../rules/call.js';
import { BASE_VARIABLES, TAGS } from '../rules/recipe.js';
import type { Rule } from '../rules/rule.js';
import { Changes, mayBeEdited, watchInput } from './changes.js';
import { ProjectFiles } from './project-files.js';
import type { KnownOutputs } from './project-files.js';
import type { RecordSet } from './record-set.js';

/** Among the reads of a process, this is no input. It says that a transform which declares nothing was unseen. */
const SPREAD = '$ unseen';

/** Caches outlive a call, and so does all that is known of them: by cwd the reads, the rules that have had a whole run,
 * and the files that were written. */
const OF_PROCESS = new Map<string, { reads: Reads; warm: Set<string>; written: Set<string> }>();

/** With no `input`, it cannot be told that nothing has changed. With `isOfAll`, the input counts only since everything does. */
export interface SharedChange {
  input?: string;
  isOfAll?: boolean;
}

export class SharedInputs {
  readonly own: Reads;
  readonly project: ProjectFiles;
  readonly changes: Changes;
  /** The paths that transforms have named to `build.depend`. */
  readonly declared = new Set<string>();
  /** By rule: the outputs and the listings of output folders that its tries have read. */
  readonly outputsRead = new Map<Rule, Set<string>>();
  /** Whether a path can be an input at all. */
  readonly counts: (path: string) => boolean;
  readonly #warm: Set<string>;
  readonly #written: Set<string>;
  /** The reads of other processes that this call keeps up to date. */
  readonly #stored = new Set<Reads>();
  readonly #prepared = new Set<Rule>();
  #watchedUpTo = 0;
  #changesTold = 0;

  constructor(
    private readonly call: Call,
    private readonly records: RecordSet,
    private readonly outputs: KnownOutputs,
  ) {
    const cwd = cwdOf(call.options);
    const { reads, warm, written } = OF_PROCESS.get(cwd) ?? { reads: new Reads(), warm: new Set(), written: new Set() };
    OF_PROCESS.set(cwd, { reads, warm, written });
    this.#written = written;
    this.own = reads;
    this.#warm = warm;
    this.counts = filterFor([cwd, ...call.rules.map((rule) => rule.cwd)]);
    const isOfRule = (path: string): boolean =>
      call.rules.some((rule) => rule.wouldTake(path) ?? rule.depends?.has(path));
    this.changes = new Changes(call, (path) => outputs.isInput(path) || this.hasRead(path) || isOfRule(path));
    const isWritten = (path: string): boolean => written.has(path) || call.loading.written.has(path);
    this.project = new ProjectFiles(call, outputs, this.changes, isWritten);
  }

  /** Notes what counts for every output of the rule, and gives the time at which the try begins. */
  beginTry(rule: Rule): number {
    const record = this.records.of(rule);
    if (rule.recipe.hasBasis && !this.#prepared.has(rule)) this.#prepare(rule);
    // The try may turn out to need the project. What has changed there so far did so before it.
    if (record.reads.has(this.project.id)) this.project.use(record);
    for (const input of this.outputsRead.get(rule) ?? []) {
      const read = this.own.byInput.get(input);
      if (read) this.lookAt(read);
    }
    this.changes.beginTry();
    return tick();
  }

  /** Whether a transform that declares nothing has used a process, a thread or an addon, or the config has. */
  get isUnseen(): boolean {
    return this.own.byInput.has(SPREAD) || this.call.loading.usesUnseen;
  }

  /** What such a tool has read may reach any other transform, also one that has ended already. */
  spreadUnseen(): void {
    if (this.own.byInput.has(SPREAD)) return;
    for (const rule of this.#prepared) if (rule.recipe.isInMemory) this.project.use(this.records.of(rule));
    this.own.add(SPREAD, []);
  }

  /** A transform reads an input, which may clear it. It reads a `module` only if Node `load`s that. */
  noteRead(input: string, access: Access, tags: readonly string[]): Read {
    const { own } = this;
    const known = own.byInput.get(input);
    if (known) this.lookAt(known);
    else this.#notePlaceFor(input);
    const read = own.add(input, tags);
    if (read.isModule ? access === 'load' : access !== 'module') own.suspects.delete(read);
    read.isModule ||= access === 'module' || access === 'load';
    if (!known && !read.isModule && !input.endsWith(NAMES_IN)) read.isWritten = this.#written.has(pathOfInput(input));
    return read;
  }

  noteWritten(path: string): void {
    this.#written.add(path);
    for (const input of inputsAbout(path)) {
      const read = this.own.byInput.get(input);
      if (read && !read.isWritten && !(read.isModule && input === path)) this.own.leaveOut(read);
    }
  }

  /** Looks at one of this process's own reads. What has changed in memory is suspect, until it is read anew. */
  lookAt(read: Read, stamp = stampOfInput(read.input)): void {
    if (read.mark === RACY || !this.changes.look(this.own, read, stamp)) return;
    const isInMemory = read.isModule || read.tags.some((tag) => tag.startsWith('by '));
    // Nothing may need a file that is gone. That is worth a new process, but not the failure of a library call.
    const mayMatter = stamp !== '' || (!!this.call.config && !!this.call.events);
    if (isInMemory && mayMatter && !read.input.startsWith(VARIABLE)) this.own.suspects.add(read);
    else this.own.suspects.delete(read);
  }

  /** Whether what the rule makes now may rest on caches that are older than its inputs. */
  isWarm({ tag }: Rule): boolean {
    return this.#warm.has(tag) || this.own.changedAfter(0, [TAGS.all, TAGS.base]) !== undefined;
  }

  /** An input of this output that has changed, and that no transform has read anew. */
  cachedInputOf(rule: Rule, { basis, files = [], questions = [] }: Inputs): string | undefined {
    if (!basis || !rule.recipe.isInMemory || this.own.suspects.size === 0) return undefined;
    // What only another call reads is not read anew in this one.
    const ofCall = [TAGS.base, ...this.call.rules.map(({ tag }) => `by ${tag}`)];
    const hasOneOf = (tags: readonly string[], read: Read): boolean => read.tags.some((tag) => tags.includes(tag));
    const isNamed = (input: string): boolean =>
      files.some(([one]) => one === input) ||
      questions.some(({ about, path }) => about === 'file' && path === input) ||
      !!rule.depends?.has(input);
    const counts = (read: Read): boolean =>
      hasOneOf(ofCall, read) && (hasOneOf(basis.tags, read) || isNamed(read.input));
    for (const read of this.own.suspects) if (read.changedAt < basis.at && counts(read)) return read.input;
    return undefined;
  }

  /** Call it in each pass, before the judge is asked. It says whether a change has been found since the last time. */
  refresh(scope: Scope | undefined): boolean {
    const { own, changes, outputs } = this;
    const unwatched = this.call.events ? own.log.slice(this.#watchedUpTo) : [];
    for (const read of new Set([...own.within(scope, this.call.loading.ownModules), ...unwatched])) {
      watchInput(read, this.call);
      this.lookAt(read, outputs.stamps.of(read.input));
    }
    this.#watchedUpTo = own.log.length;
    this.project.refresh(scope);
    for (const reads of this.#stored) this.#lookAtStored(reads, scope);
    const hasNews = changes.count > this.#changesTold;
    this.#changesTold = changes.count;
    return hasNews;
  }

  /** Why the basis of an output no longer holds. */
  changeOf(rule: Rule, basis: Basis | undefined): SharedChange | undefined {
    const record = this.records.of(rule);
    const isOwn = basis?.reads === this.own.id;
    const reads = isOwn ? this.own : basis && !basis.isProvisional && record.reads.get(basis.reads);
    if (!basis || !reads) return {};
    if (!isOwn && !this.#stored.has(reads)) this.#lookAtStored(reads, undefined);
    const hasSpread = rule.recipe.isInMemory && basis.tags.includes(TAGS.all) && reads.byInput.has(SPREAD);
    const read = reads.changedAfter(basis.at, hasSpread ? [...basis.tags, TAGS.environment] : basis.tags);
    if (read) return { input: read.input, isOfAll: read.input === VARIABLE };
    const files = hasSpread ? 'all' : basis.files;
    if (!files) return undefined;
    const isKnown = basis.project === this.project.id && (isOwn || record.reads.has(basis.project));
    if (!isKnown || !this.project.use(record)) return isKnown && isOwn ? undefined : {};
    const last = this.project.lastChangeIn(record, files === 'others' ? rule : undefined);
    return last && last.changedAt > basis.at ? { input: last.input, isOfAll: true } : undefined;
  }

  /** Call it before an output is noted in its record. */
  store(rule: Rule, basis: Basis): void {
    const record = this.records.of(rule);
    for (const [other, marks] of this.project.inUse) if (other === record) record.store(marks);
    if (!basis.isProvisional) record.store(this.own);
  }

  /** Call it once all outputs are made. What a later try has read, or found changed, counts for the earlier ones too. */
  *finish(): Pausable<void> {
    for (const { tag } of this.call.rules) this.#warm.add(tag);
    yield* this.own.noteContents();
    for (const [record, marks] of this.project.inUse) {
      yield* marks.noteContents();
      record.store(marks);
    }
    for (const record of this.records.all)
      for (const reads of record.reads.values()) record.store(reads.id === this.own.id ? this.own : reads);
  }

  /** Whether this process or an earlier one has read the file at an absolute path. */
  hasRead(path: string): boolean {
    const isRead = (reads: Reads): boolean => !!reads.byInput.get(path)?.tags.includes(TAGS.all);
    return isRead(this.own) || this.records.all.some((record) => [...record.reads.values()].some(isRead));
  }

  #notePlaceFor(input: string): void {
    const place = this.call.state.placeFor(pathOfInput(input));
    if (place) this.own.add(place, [TAGS.base]);
  }

  #lookAtStored(reads: Reads, scope: Scope | undefined): void {
    this.#stored.add(reads);
    for (const read of reads.within(scope)) {
      watchInput(read, this.call);
      const stamp = this.outputs.stamps.of(read.input);
      const outcome = compare(read.mark, stamp, () => contentOfInput(read.input));
      if (outcome === 'renewed') reads.setMark(read, wholeMarkOf(read.input));
      if (outcome !== 'changed' || (read.isWritten && !mayBeEdited(read.input, stamp))) continue;
      reads.noteChange(read, stamp);
      this.changes.count++;
    }
  }

  #prepare(rule: Rule): void {
    const { own, call } = this;
    const { loading } = call;
    if (rule.recipe.isInMemory && !call.config && !this.#warm.has(rule.tag)) loading.addLoadedScripts();
    for (const [input, mark] of loading.marks)
      if (!this.outputs.isOutputOrFolder(call.spelled(pathOfInput(input))))
        own.add(input, [TAGS.base], mark).isModule = true;
    for (const input of loading.marks.keys()) this.#notePlaceFor(input);
    this.#prepared.add(rule);
    for (const name of BASE_VARIABLES) own.add(VARIABLE + name, [TAGS.base]);
    for (const path of lockfilesAround(rule.cwd)) own.add(path, [TAGS.base]);
    own.add(VARIABLE, [TAGS.environment]);
    own.add(ARGUMENTS, [TAGS.arguments]);
    for (const folder of [packageAround(rule.cwd) ?? rule.cwd, projectAround(rule.cwd) ?? rule.cwd])
      own.add(folder + SETTINGS_IN, [TAGS.settings]);
    const [name, ...args] = rule.options.exec ?? [];
    if (name === undefined) return;
    const named = rule.recipe.filesIn(args).filter((path) => this.counts(path) && !this.outputs.isOwn(path));
    for (const input of [rule.cwd + PROGRAM + encodeURIComponent(name), ...named]) own.add(input, [`for ${rule.tag}`]);
  }
}
