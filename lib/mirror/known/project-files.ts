// The files of the whole project, for the outputs whose tool cannot be seen at work. Each record that has such outputs
// keeps a mark for each file, and when that last changed.

import { absolutePath, folderOf, isInside } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import { mayStat, stampOf } from '../../disk/stat.js';
import { FRESH, hasStamp, stampOfInput } from '../inputs/marks.js';
import { filesBelow, isOurLog, isPartOfProject, projectAround } from '../inputs/project.js';
import { Reads, tick } from '../inputs/reads.js';
import type { Read } from '../inputs/reads.js';
import type { MirrorRecord } from '../record/record.js';
import type { Call } from '../rules/call.js';
import type { Rule } from '../rules/rule.js';
import type { Changes } from './changes.js';
import type { InputStamps } from './inputs.js';

/** What the shared inputs must know of the outputs of a call. */
export interface KnownOutputs {
  stamps: InputStamps;
  isOwn(path: string): boolean;
  isOutputOrFolder(path: string): boolean;
  isInput(path: string, rule?: Rule): boolean;
}

export class ProjectFiles {
  readonly id: string;
  readonly #tops: string[];
  /** The marks that this call keeps up to date, each with the time of its first look. */
  readonly #inUse = new Map<MirrorRecord, { marks: Reads; since: number }>();
  /** By record and rule. Each holds until the next change. */
  readonly #lastChanges = new Map<string, { count: number; read: Read | undefined }>();
  /** It holds for one look at everything. */
  #all: { files: string[] | undefined } | undefined;
  #isTooLarge = false;

  constructor(
    private readonly call: Call,
    private readonly outputs: KnownOutputs,
    private readonly changes: Changes,
    private readonly isWritten: (path: string) => boolean,
  ) {
    const isOfScript = !call.config && call.rules.some(({ recipe }) => recipe.isInMemory) && !!process.argv[1];
    const ofScript = isOfScript ? projectAround(folderOf(absolutePath(process.argv[1] as string))) : undefined;
    const ofConfig = call.config && (projectAround(folderOf(call.config.path)) ?? folderOf(call.config.path));
    const all = [...call.rules.map(({ cwd }) => projectAround(cwd) ?? cwd), ofScript, ofConfig];
    const tops = [...new Set(all.flatMap((top) => (top === undefined ? [] : call.spelled(top))))];
    this.#tops = tops.filter((top) => !tops.some((other) => isInside(top, other)));
    this.id = call.state.idOf(this.#tops);
  }

  /** The marks of a record, brought up to date or made now. Undefined where the project is too large. */
  use(record: MirrorRecord): Reads | undefined {
    if (this.#isTooLarge) return undefined;
    const [known, stored] = [this.#inUse.get(record)?.marks, record.reads.get(this.id)];
    if (known && (known === stored || !stored)) return known;
    const marks = stored ?? new Reads(this.id);
    if (stored) this.#look(stored, undefined);
    else for (const path of this.#filesIn(undefined)) marks.add(path, []);
    if (!this.#isTooLarge) this.#inUse.set(record, { marks, since: tick() });
    return this.#isTooLarge ? undefined : marks;
  }

  /** Each record with its marks. */
  get inUse(): [MirrorRecord, Reads][] {
    return [...this.#inUse].map(([record, { marks }]) => [record, marks]);
  }

  refresh(scope: Scope | undefined): void {
    this.#all = undefined;
    for (const { marks } of this.#inUse.values()) this.#look(marks, scope);
  }

  /** The last change that counts. With a `rule`, its sources and declared files do not, since they count for their own outputs. */
  lastChangeIn(record: MirrorRecord, rule: Rule | undefined): Read | undefined {
    const { marks, since } = this.#inUse.get(record) as { marks: Reads; since: number };
    const key = `${record.path} ${since} ${rule?.index}`;
    const known = this.#lastChanges.get(key);
    if (known?.count === this.changes.count) return known.read;
    // Code in memory stays as it is, so a watch goes by what had changed at its start.
    const until = rule?.recipe.isInMemory && this.call.events ? since : Infinity;
    const isOfRule = (path: string): boolean =>
      !!rule && (!!rule.wouldTake(path) || !!rule.depends?.wouldTake(path) || this.outputs.isInput(path, rule));
    const latestFirst = [...marks.changed].sort((a, b) => b.changedAt - a.changedAt);
    const read = latestFirst.find(
      ({ input, changedAt }) => changedAt < until && this.#counts(input) && !isOfRule(input),
    );
    this.#lastChanges.set(key, { count: this.changes.count, read });
    return read;
  }

  #look(marks: Reads, scope: Scope | undefined): void {
    // A file that has come is a change of one that was missing.
    for (const path of this.#filesIn(scope)) if (!marks.byInput.has(path)) marks.add(path, [], '');
    for (const read of this.#isTooLarge ? [] : marks.within(scope)) {
      const stat = mayStat(read.input, true);
      const stamp = stat?.kind === 'file' ? stampOf(stat) : stampOfInput(read.input);
      if (hasStamp(read.mark, stamp) && !read.mark.startsWith(FRESH)) continue;
      if (!this.#counts(read.input)) continue;
      if (this.isWritten(read.input) || isOurLog(read.input)) marks.leaveOut(read);
      else this.changes.look(marks, read, stamp);
    }
  }

  /** It has a watch hear of changes there too. */
  #filesIn(scope: Scope | undefined): string[] {
    const { events } = this.call;
    // On Windows, a watch on a folder of outputs would hold up its removal.
    const enter = (folder: string): unknown => this.outputs.isOutputOrFolder(folder) || events?.enter(folder);
    const below = (tops: string[]): string[] | undefined => filesBelow(tops, this.#counts, events && enter);
    if (scope && !this.#tops.some((top) => scope.covers(top))) {
      const paths = [...scope.paths].filter((path) => this.#has(path) && mayStat(path));
      const folders = paths.filter((path) => mayStat(path)?.kind === 'folder');
      return [...paths.filter((path) => !folders.includes(path)), ...(below(folders) ?? [])];
    }
    this.#all ??= { files: below(this.#tops) };
    this.#isTooLarge ||= !this.#all.files;
    return this.#all.files ?? [];
  }

  readonly #counts = (path: string): boolean => !this.outputs.isOwn(path);

  #has(path: string): boolean {
    const top = this.#tops.find((one) => isInside(path, one));
    return top !== undefined && path.slice(top.length).split('/').every(isPartOfProject) && this.#counts(path);
  }
}
