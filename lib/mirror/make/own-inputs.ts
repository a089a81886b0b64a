// What one try of a transform says that it has read: files, and other outputs.

import { hashOfFile } from '../../disk/hash.js';
import { runAtOnce } from '../../disk/pace.js';
import { absolutePath, foldersAbove } from '../../disk/paths.js';
import { mayStat, stampOf, TICK_MS } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { checksumOf } from '../../state/files.js';
import { ALL_IN, NAMES_IN, PLACE, RACY, stampOfInput } from '../inputs/marks.js';
import type { Tree } from '../known/inputs.js';
import type { BuildState } from '../known/outputs.js';
import type { WantedOutput } from '../known/wanted.js';
import type { Inputs, OutputDependency } from '../record/entry.js';

export class OwnInputs {
  /** The absolute paths that it has named, its source and outputs among them. */
  readonly named = new Set<string>();
  readonly #files = new Map<string, string>();
  readonly #questions = new Map<string, OutputDependency>();
  readonly #lastStamps: Map<string, string>;
  readonly #startedAt = Date.now();

  /** `last` is what the try before went by. */
  constructor(
    private readonly want: WantedOutput,
    private readonly last: Inputs | undefined,
    private readonly build: BuildState,
  ) {
    this.#lastStamps = new Map(last?.files);
  }

  /** For the end of the try. A file that was named while missing may have come before it was read, and may go again. */
  get inputs(): Pick<Inputs, 'files' | 'questions'> {
    for (const [input, stamp] of this.#files) if (stamp === '' && mayStat(input, true)) this.#files.set(input, RACY);
    return {
      files: this.#files.size > 0 ? [...this.#files] : undefined,
      questions: this.#questions.size > 0 ? [...this.#questions.values()] : undefined,
    };
  }

  get outputsRead(): OutputDependency[] {
    return [...this.#questions.values()].filter(({ about }) => about === 'file');
  }

  note(question: OutputDependency): void {
    this.#questions.set(keyOf(question), question);
  }

  /** The transform has read what is at this absolute path by now. */
  depend(path: string): void {
    const { call, outputs } = this.build;
    const output = outputs.at(path);
    if (!this.named.has(path)) this.dependOnPlace(call.state.placeFor(path));
    this.named.add(path);
    if (output && output.key !== this.want.key) this.#dependOnOutput(path, output);
    if (!output && (path === call.manifest || !call.isBookkeeping(path))) this.#dependOnFile(path);
  }

  dependOnPlace(place: string | undefined): void {
    if (place) this.#files.set(place, stampOfInput(place));
  }

  /** The transform has listed this folder. */
  dependOnNames(folder: string): void {
    const stat = mayStat(folder, true);
    this.#note(folder + NAMES_IN, stampOfInput(folder), stat ? [[folder, stat]] : []);
  }

  /** Whether it has named this absolute path, or a folder above it. */
  has(path: string): boolean {
    if (this.#files.size === 0) return false;
    return this.#files.has(path) || [path, ...foldersAbove(path)].some((folder) => this.#files.has(folder + ALL_IN));
  }

  /** A compiler that fails gives no list of its inputs, so those of the try before still count. */
  addThoseOfLastTry(): void {
    for (const [path] of this.last?.files ?? []) if (!path.endsWith(PLACE)) this.depend(absolutePath(path));
    for (const question of this.last?.questions ?? [])
      if (!this.#questions.has(keyOf(question)))
        this.note({ ...question, answer: this.build.outputs.answerTo(question) });
  }

  /** Unless the transform has waited for it, an output that was written meanwhile may have been read before that. */
  #dependOnOutput(path: string, { key }: WantedOutput): void {
    const { outputs } = this.build;
    const hasWaited = [...this.#questions.values()].some(
      (question) => question.about === 'source' && outputs.subjectOf(question)?.key === key,
    );
    const isSure = hasWaited || (outputs.latestOf(key)?.time ?? 0) <= this.#startedAt;
    this.note({ about: 'file', path, answer: isSure ? outputs.answerTo({ about: 'file', path }) : RACY });
  }

  #dependOnFile(path: string): void {
    if (this.#files.has(path) || path === this.want.step.origin) return;
    const stat = mayStat(path, true);
    if (!stat) return void this.#files.set(path, this.#stampOfMissing(path));
    if (stat.kind !== 'folder') return this.#note(path, stampOf(stat), stat.kind === 'file' ? [[path, stat]] : []);
    const { stamp, members } = this.build.outputs.stamps.treeAt(path);
    this.#note(path + ALL_IN, stamp, members);
  }

  /** A file that has changed since the try began may no longer be what was read. The latest `members` come first. */
  #note(input: string, stamp: string, members: Tree['members']): void {
    const contents: string[] = [];
    for (const [path, stat] of members) {
      if (stat.changed <= this.#startedAt - TICK_MS / 2) break;
      if (this.#hasChanged(stat))
        contents.push(stat.kind === 'folder' ? stampOfInput(path) : runAtOnce(hashOfFile(path)));
    }
    const racy = RACY + checksumOf(contents.sort().join());
    // A transform that writes the file itself ends at the same content each time, and must come to rest.
    const isSure = contents.length === 0 || this.#lastStamps.get(input) === racy;
    this.#files.set(input, isSure ? stamp : racy);
  }

  /** It may have been there when it was read, if its folder has changed since the try began. */
  #stampOfMissing(path: string): string {
    const before = this.#lastStamps.get(path);
    if (before === '' || before === RACY) return '';
    const folder = [...foldersAbove(path)].map((above) => mayStat(above, true)).find(Boolean);
    return folder && this.#hasChanged(folder) ? RACY : '';
  }

  /** A time in the future is that of another clock, and says nothing. */
  #hasChanged({ changed }: Stat): boolean {
    return changed > this.#startedAt - TICK_MS / 2 && changed < Date.now() + TICK_MS;
  }
}

function keyOf({ about, path }: OutputDependency): string {
  return `${about} ${path}`;
}
